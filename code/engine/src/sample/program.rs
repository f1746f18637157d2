//! Samples a program's schedules, by running it directly, and shrinks one that fails.

use fastrand::Rng;

use super::schedulers::{Guided, Pct, Random, Scheduler};
use crate::automaton::{Action, Automaton};
use crate::clock::Clock;
use crate::machine::run::Run;
use crate::machine::state::{Halt, Move, MoveKind};

/// How long the other threads may go on once `main` has returned.
const STEPS_AFTER_MAIN: usize = 1000;

/// The steps that shrinking may take, besides four runs of the failing schedule.
const SHRINKING_STEPS: usize = 50_000;

/// How a run ended.
#[derive(Clone, Copy, PartialEq)]
pub enum TrialEnding {
    Finished,
    /// The last move panics.
    Panic,
    /// The last move races.
    Race,
    /// `main` has not returned, and no thread can move.
    Stuck,
    /// It came to a limit, or to code that cannot be run.
    Abandoned,
}

pub struct Trial {
    pub moves: Vec<Move>,
    pub ending: TrialEnding,
}

impl Trial {
    /// The run that follows those moves of `lead_in` that can be made.
    fn run(
        automaton: &mut Automaton,
        lead_in: &[Move],
        scheduler: &mut dyn Scheduler,
        mut most_steps: usize,
        expired: &dyn Fn() -> bool,
    ) -> Self {
        let mut run = Run::direct(automaton, false);
        lead_in.iter().for_each(|&by| _ = run.step(automaton, by));
        let (mut made, mut moves, mut last) = (Vec::new(), Vec::new(), None);
        let ending = loop {
            run.machine.list_moves(automaton, &run.state, &mut moves);
            let has_ended = matches!(automaton.node(run.state.node(0)).action, Action::Finished(_));
            if has_ended {
                most_steps = most_steps.min(made.len() + STEPS_AFTER_MAIN);
            }
            let is_stuck = moves.first().is_none_or(|by| by.is_spurious());
            if is_stuck || made.len() >= most_steps || made.len() % 256 == 255 && expired() {
                break match (has_ended, is_stuck) {
                    (true, _) => TrialEnding::Finished,
                    (false, true) => TrialEnding::Stuck,
                    (false, false) => TrialEnding::Abandoned,
                };
            }
            let by = scheduler.choose(&moves, last.as_ref());
            match run.step(automaton, *made.push_mut(by)) {
                Ok(event) if event.race.is_some() => break TrialEnding::Race,
                Ok(event) => last = Some(event),
                Err(Halt::Blocked) => _ = made.pop(),
                Err(Halt::Fault(..)) => break TrialEnding::Panic,
                Err(_) => break TrialEnding::Abandoned,
            }
        };
        Self { moves: made, ending }
    }

    /// The most steps of a run that is made after this one.
    fn patience(&self) -> usize {
        2 * self.moves.len() + 1000
    }

    fn switches(&self) -> usize {
        self.moves.chunk_by(|a, b| a.thread == b.thread).count()
    }

    /// A trial that ends in the same way, with as few switches between threads as can be found.
    fn shrunk(self, automaton: &mut Automaton, clock: &Clock) -> Self {
        let most_steps = self.patience();
        let steps_left = std::cell::Cell::new(SHRINKING_STEPS + 4 * self.moves.len());
        let mut attempt = |given: &[Move], best: &Self| {
            Some(()).filter(|()| steps_left.get() > 0)?;
            let expired = || clock.expired(|| "shrinking a schedule that fails".to_owned());
            let trial = Self::run(automaton, &[], &mut Guided::new(given), most_steps, &expired);
            steps_left.set(steps_left.get().saturating_sub(trial.moves.len()));
            (trial.ending == best.ending && trial.switches() < best.switches()).then_some(trial)
        };
        // Most of a run is aftermath, in which any schedule will do.
        let lengths = std::iter::successors(Some(0), |length| Some(length * 3 + 4));
        let mut prefixes = lengths.take_while(|&length| length < self.moves.len());
        let found =
            prefixes.find_map(|length| Some((attempt(&self.moves[..length], &self)?, length)));
        let length = self.moves.len();
        let (mut best, length) = found.unwrap_or((self, length));
        let (mut given, mut end) = (best.moves[..length].to_vec(), length);
        while end > 0 && steps_left.get() > 0 {
            let thread = given[end - 1].thread;
            let start = given[..end]
                .iter()
                .rposition(|by| by.thread != thread)
                .map_or(0, |other| other + 1);
            let fewer = [&given[..start], &given[end..]].concat();
            if let Some(better) = attempt(&fewer, &best) {
                (best, given) = (better, fewer);
            }
            end = start;
        }
        best
    }

    /// Whether a program that is stuck would end if those of its threads that sleep were woken.
    pub fn ends_if_woken(&self, automaton: &mut Automaton) -> bool {
        let wakeup = |thread| Move { kind: MoveKind::Spurious, ..Move::step(thread) };
        let woken = [self.moves.clone(), (0..automaton.threads()).map(wakeup).collect()].concat();
        let rest = Self::run(automaton, &woken, &mut Guided::new(&[]), self.patience(), &|| false);
        rest.ending == TrialEnding::Finished
    }
}

/// Takes uniform, bursty and PCT schedules in turn.
pub struct Sampler {
    random: Rng,
    /// How many runs have come to the program's end.
    pub finished: usize,
    /// The most steps and threads of any run.
    pub(crate) longest: usize,
    pub threads: usize,
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), finished: 0, longest: 0, threads: 1 }
    }

    /// Stops at the first failure, which it shrinks, or once it has used up the `schedules` or the `steps`.
    pub fn sample(
        &mut self,
        automaton: &mut Automaton,
        schedules: usize,
        mut steps: usize,
        clock: &Clock,
    ) -> Option<Trial> {
        for _ in 0..schedules {
            let (random, count) = (self.random.fork(), self.finished);
            let luck = if count % 8 == 0 { u32::MAX } else { 8 };
            let mut scheduler: Box<dyn Scheduler> = match count % 4 {
                0 => Box::new(Random { random, burst: 1, luck }),
                2 => Box::new(Random { random, burst: 2 << self.random.u8(..6), luck: 32 }),
                _ => Box::new(Pct::new(random, 1 + count / 2 % 4, self.longest)),
            };
            let expired = || clock.expired(|| format!("sampling: no failure in {count} schedules"));
            let trial = Trial::run(automaton, &[], &mut *scheduler, steps, &expired);
            self.longest = self.longest.max(trial.moves.len());
            self.threads = self.threads.max(automaton.threads());
            steps -= trial.moves.len();
            match trial.ending {
                TrialEnding::Finished => self.finished += 1,
                TrialEnding::Abandoned => break,
                TrialEnding::Panic | TrialEnding::Race | TrialEnding::Stuck => {
                    return Some(trial.shrunk(automaton, clock));
                }
            }
        }
        None
    }
}
