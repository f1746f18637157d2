//! Holds the automata to the real code, on seeded random schedules that are run in full.
//!
//! A search runs each step once, and trusts that it does the same wherever it comes up again. If
//! threads share something in a way that the model does not see, that trust is misplaced. This is
//! how it shows.

use engine::explore::plan::Memory;
use engine::explore::replay::Run;
use engine::explore::state::MoveKind;
use engine::subject::automaton::Automaton;

const RUNS: u64 = 48;
const STEPS: usize = 160;

pub fn rehearse(automaton: &mut Automaton) {
    for seed in 0..if automaton.is_entangled || automaton.can_race { RUNS } else { 0 } {
        let (mut random, mut run) =
            (fastrand::Rng::with_seed(seed), Run::new(automaton, Memory::Sc));
        // Some runs switch threads at every step, and some seldom.
        let mut last = 0;
        for _ in 0..STEPS {
            let mut moves = run.moves(automaton);
            moves.retain(|by| by.kind != MoveKind::Spurious || random.u8(..8) == 0);
            let same = moves
                .iter()
                .find(|by| by.thread == last)
                .filter(|_| random.u64(..4) < seed % 4)
                .copied();
            let Some(by) = same.or_else(|| random.choice(moves)) else { break };
            last = by.thread;
            if run.step(automaton, by).is_err() {
                break;
            }
        }
        automaton.confirm(&run.history);
    }
}
