//! Runs what a search found on the unreduced automata, with no bound on any value, and then on the
//! real code. Nothing is reported that does not survive this.

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::liveness::{Lasso, Victim};
use super::machine::{Machine, Moves};
use super::plan::{CounterBound, Memory, Plan};
use super::state::{Actors, Event, Halt, Move, MoveKind, State, Status};
use crate::abi::Reply;
use crate::subject::automaton::{Action, Automaton, CellId, NodeId};
use crate::subject::history::History;

/// How often a loop is run if it repeats a state.
const EXACT_ROUNDS: usize = 3;

/// A loop that moves a counter on is run for this many steps, and at least this many rounds.
const GROWING_STEPS: usize = 60_000;
const GROWING_ROUNDS: usize = 300;

/// How many rounds of a reduced loop the real threads are given to come back to the same nodes.
const SETTLING_ROUNDS: usize = 8;

/// A run from the start.
pub struct Run {
    machine: Machine,
    pub state: State,
    pub events: Vec<Event>,
    pub history: History,
}

impl Run {
    pub fn new(automaton: &Automaton, memory: Memory) -> Self {
        Self::ignoring(automaton, memory, Vec::new())
    }

    fn ignoring(automaton: &Automaton, memory: Memory, ignored: Vec<CellId>) -> Self {
        let machine =
            Machine::new(Plan { buffer_entries: usize::MAX, ignored, ..Plan::exact(memory) });
        Self {
            state: Machine::start(automaton),
            machine,
            events: Vec::new(),
            history: History::default(),
        }
    }

    pub fn step(&mut self, automaton: &mut Automaton, by: Move) -> Result<Event, Halt> {
        if !self.moves(automaton).contains(&by) {
            return Err(Halt::Blocked);
        }
        let (state, event) =
            self.machine.apply_after(automaton, &mut self.history, &self.state, by)?;
        self.state = state;
        self.events.push(event);
        Ok(event)
    }

    pub fn steps(
        &mut self,
        automaton: &mut Automaton,
        moves: impl IntoIterator<Item = Move>,
    ) -> Result<(), Halt> {
        moves.into_iter().try_for_each(|by| self.step(automaton, by).map(drop))
    }

    pub fn moves(&self, automaton: &Automaton) -> Moves {
        self.machine.moves(automaton, &self.state)
    }

    pub fn status(&self, automaton: &Automaton) -> Status {
        Machine::status(automaton, &self.state, &self.moves(automaton))
    }
}

/// What every round of a loop must show.
#[derive(Clone, Copy)]
pub enum Claim {
    /// The victim waits throughout, and the round is fair.
    FairWait(Victim),
    /// The thread waits throughout, and another enters.
    Overtaken(usize),
    /// Only that it can be repeated.
    Repeats,
}

/// A run that the real code has been through.
pub struct Replayed {
    /// The stem and one round of the loop.
    pub events: Vec<Event>,
    pub loop_start: Option<usize>,
    /// How often the loop was run, if it never came back to a state.
    pub rounds: Option<usize>,
}

/// A real run that goes round a loop many times, from `start` on, in `length` steps each.
pub struct Looped<'a> {
    pub steps: &'a [(NodeId, Reply)],
    pub start: usize,
    pub length: usize,
}

/// Follows moves of a graph on the unreduced automata.
pub struct Replay<'a> {
    automaton: &'a mut Automaton,
    graph: &'a Graph,
    run: Run,
}

impl<'a> Replay<'a> {
    pub fn new(automaton: &'a mut Automaton, graph: &'a Graph) -> Self {
        Self { run: Run::new(automaton, graph.plan().memory), automaton, graph }
    }

    /// Makes the moves of `stem`, and returns the real moves of `cycle`.
    fn follow(&mut self, stem: &[Move], cycle: &[Move]) -> Option<Vec<Move>> {
        let (stem, cycle) = unreduced(self.automaton, self.graph, stem, cycle)?;
        self.run.steps(self.automaton, stem).ok()?;
        Some(cycle)
    }

    fn finish(
        mut self,
        shown: usize,
        loop_start: Option<usize>,
        rounds: Option<usize>,
    ) -> Replayed {
        self.automaton.confirm(&self.run.history);
        self.run.events.truncate(shown);
        Replayed { events: self.run.events, loop_start, rounds }
    }

    /// The run along `stem`, and the state in which it ends.
    pub fn path(mut self, stem: &[Move]) -> Option<(Replayed, State)> {
        self.follow(stem, &[])?;
        let state = self.run.state;
        Some((self.finish(usize::MAX, None, None), state))
    }

    /// The run along `stem`, and how the move `last` then goes wrong.
    pub fn fault(mut self, stem: &[Move], last: Move) -> Option<(Replayed, Halt)> {
        self.follow(stem, &[])?;
        let halt = self.run.step(self.automaton, last).err()?;
        Some((self.finish(usize::MAX, None, None), halt))
    }

    /// The run along `lasso`, if round after round of it runs the same lines and bears out `claim`.
    /// If it moves a counter on, `goes_on` must also say that it does so in far later rounds.
    pub fn lasso(
        mut self,
        lasso: &Lasso,
        claim: Claim,
        goes_on: &dyn Fn(&mut Automaton, Looped<'_>) -> bool,
    ) -> Option<Replayed> {
        let cycle = self.follow(&lasso.stem, &lasso.cycle_moves())?;
        let start = self.run.events.len();
        let is_wrapped = matches!(self.graph.plan().counter_bound, CounterBound::Wrapped(_));
        let is_guess = lasso.cycle.last().is_some_and(|last| is_wrapped || last.to() != lasso.at);
        let most =
            if is_guess { GROWING_ROUNDS.max(GROWING_STEPS / cycle.len()) } else { EXACT_ROUNDS };
        let (first_step, mut seen, mut grows) =
            (self.run.history.len(), FxHashSet::default(), is_guess);
        for round in 1..=most {
            self.round(&cycle, claim)?;
            if !seen.insert(self.run.state) && round >= EXACT_ROUNDS {
                grows = false;
                break;
            }
        }
        let automaton = &*self.automaton;
        let line = |event: &Event| {
            (automaton.site(event.node), automaton.node(event.node).phase, event.slept)
        };
        let looped = &self.run.events[start..];
        let mut repeats =
            looped.iter().zip(&looped[cycle.len()..]).all(|(a, b)| line(a) == line(b));
        if repeats && grows {
            let steps = self.run.history.steps();
            let length = (steps.len() - first_step) / most;
            repeats = goes_on(self.automaton, Looped { steps, start: first_step, length });
        }
        let loop_start = (!cycle.is_empty()).then_some(start);
        repeats.then(|| self.finish(start + cycle.len(), loop_start, grows.then_some(most)))
    }

    fn round(&mut self, cycle: &[Move], claim: Claim) -> Option<()> {
        let mut statuses = vec![self.run.status(self.automaton)];
        let mut entered = false;
        for &by in cycle {
            let event = self.run.step(self.automaton, by).ok()?;
            entered |=
                event.reply.is_some() && self.automaton.node(event.node).action == Action::Enter;
            statuses.push(self.run.status(self.automaton));
        }
        let waits = |victim: Victim| statuses.iter().all(|&status| victim.waits(status));
        let borne_out = match claim {
            Claim::FairWait(victim) => {
                waits(victim)
                    && !(entered && victim.is_served_by_any_entry())
                    && neglected(&statuses, cycle) == 0
            }
            Claim::Overtaken(thread) => entered && waits(Victim::Acquiring(thread)),
            Claim::Repeats => true,
        };
        borne_out.then_some(())
    }
}

/// A stem and a loop of `graph`, with the rounds put back that its reduction left out of spins.
fn unreduced(
    automaton: &mut Automaton,
    graph: &Graph,
    stem: &[Move],
    cycle: &[Move],
) -> Option<(Vec<Move>, Vec<Move>)> {
    let plan = graph.plan();
    let Some(reduction) = plan.reduction.as_ref().filter(|reduction| reduction.shortens()) else {
        return Some((stem.to_vec(), cycle.to_vec()));
    };
    let mut run = Run::ignoring(automaton, plan.memory, plan.ignored.clone());
    let mut at = 0;
    let mut follow = |run: &mut Run, moves: &[Move]| {
        for &by in moves {
            let event = run.step(automaton, by).ok()?;
            at = graph.follow(at, by)?;
            let Some(reply) = event.reply else { continue };
            let [real, reduced] =
                [&run.state, graph.state(at)].map(|s| s.nodes[usize::from(by.thread)]);
            for (_, again) in reduction.catch_up(automaton, real, reduced, reply)?.0 {
                let kind = if again.spurious { MoveKind::Spurious } else { MoveKind::Step };
                run.step(automaton, Move { kind, ..by }).ok()?;
            }
        }
        Some(())
    };
    follow(&mut run, stem)?;
    // The real threads may start the loop in another round of a spin than they later come back to.
    let mut starts = Vec::new();
    let start = loop {
        starts.push((run.state.nodes, run.events.len()));
        follow(&mut run, cycle)?;
        let same = starts.iter().find(|start| start.0 == run.state.nodes);
        if let Some(start) = same.or(starts.get(SETTLING_ROUNDS)) {
            break start.1;
        }
    };
    let mut stem: Vec<_> = run.events.iter().map(|event| event.by).collect();
    let cycle = stem.split_off(start);
    Some((stem, cycle))
}

/// Those that are obliged to move all the way round a loop, and never do.
pub fn neglected(statuses: &[Status], moves: &[Move]) -> Actors {
    let obliged = statuses.iter().fold(Actors::MAX, |all, status| all & status.obliged);
    moves.iter().fold(obliged, |left, by| left & !by.actor())
}
