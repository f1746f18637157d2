//! Judges a schedule that a person wrote.

use engine::automaton::Action;
use engine::code::Shape;
use engine::explore::graph::Graph;
use engine::explore::liveness::Victim;
use engine::explore::replay;
use engine::machine::plan::Plan;
use engine::machine::run::Run;
use engine::machine::state::{Event, Halt, Move, MoveKind};
use serde::{Deserialize, Serialize};

use super::{Task, game};
use crate::findings::{Failure, Schedule};
use crate::verify::witness::{narrate, stall};
use crate::verify::{CompiledFile, Subject};
use crate::{Error, MAX_THREADS, Memory};

/// To name a stall, a search follows counters this far, or else this far beyond the schedule.
const COUNTER_VALUES: usize = 12;
const MAX_STATES: usize = 4_000_000;

/// One choice of the scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Choice {
    /// The thread takes its next step. A `wake_one` wakes the sleeper with the lowest number.
    Step(usize),
    /// The thread's oldest buffered store reaches memory.
    Drain(usize),
    /// The thread's weak compare-and-swap fails, or it wakes, for no reason.
    Spurious(usize),
}

/// Asks what a schedule does to a lock.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Play {
    /// From 2 to [`MAX_THREADS`].
    pub threads: usize,
    /// The memory to run on.
    pub memory: Memory,
    /// The choices, in order.
    pub choices: Vec<Choice>,
    /// The choices from this index on are to repeat for ever.
    pub loop_start: Option<usize>,
}

/// What came of a [`Play`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Played {
    /// The steps that were taken.
    pub schedule: Schedule,
    /// The failure that they show, or why they show none.
    pub shows: Result<crate::Failure, String>,
}

impl Task for Play {
    type Answer = Played;
    const NAME: &str = "play";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 2..=MAX_THREADS)
    }

    fn answer(&self, file: &CompiledFile, _: &dyn Fn(&Played)) -> Result<Played, Error> {
        let subject = file.playable(&file.compiled.targets[0], self.threads)?;
        let mut subject = subject.ok_or_else(|| Error::new("a `cfg` leaves nothing to play"))?;
        // The steps are to be those of the game, whose search may find that more detail is needed.
        if subject.automaton.shape == Shape::Main {
            game::search(&mut subject.automaton, self.memory, &file.clock);
        }
        let (mut run, mut events) = (Run::new(&subject.automaton, self.memory.into()), Vec::new());
        let shows = self.failure_shown(&mut subject, &mut run, &mut events, file).map(Into::into);
        let Subject { automaton, names, .. } = &mut subject;
        automaton.confirm(&run.history);
        let trace: Vec<_> =
            events.iter().map(|event| narrate::step(automaton, names, event)).collect();
        let loop_start = self.loop_start.filter(|&start| start < trace.len());
        subject.vouch_for(Played { schedule: Schedule { trace, loop_start }, shows })
    }
}

impl Play {
    fn failure_shown(
        &self,
        subject: &mut Subject,
        run: &mut Run,
        events: &mut Vec<Event>,
        file: &CompiledFile,
    ) -> Result<Failure, String> {
        let automaton = &mut subject.automaton;
        let threads = automaton.threads();
        let mut states = vec![run.state.clone()];
        let mut statuses = vec![run.status(automaton)];
        for (index, &choice) in self.choices.iter().enumerate() {
            let (thread, obstacle) = match choice {
                Choice::Step(thread) if thread < threads && run.state.is_asleep(thread) => {
                    (thread, "is asleep")
                }
                Choice::Step(thread) if self.memory == Memory::Sc => (thread, "is blocked"),
                Choice::Step(thread) => (thread, "must drain its store buffer first"),
                Choice::Drain(thread) => (thread, "has nothing in its store buffer"),
                Choice::Spurious(thread) => {
                    (thread, "has nothing that can fail or wake spuriously")
                }
            };
            let obstacle = if thread < threads { obstacle } else { "does not exist" };
            let fits = |by: &Move| match by.kind {
                MoveKind::Step | MoveKind::Picking(_) => choice == Choice::Step(by.thread.into()),
                MoveKind::Drain => choice == Choice::Drain(by.thread.into()),
                MoveKind::Spurious => choice == Choice::Spurious(by.thread.into()),
            };
            let by = run.moves(automaton).into_iter().find(fits).ok_or(Halt::Blocked);
            match by.and_then(|by| run.step(automaton, by)).inspect(|&event| events.push(event)) {
                Ok(_) if run.state.has_collision(automaton) => return Ok(Failure::TwoInside),
                Ok(_) if automaton.shape == Shape::Main && game::panics(automaton, &run.state) => {
                    return Ok(Failure::Panic);
                }
                Ok(event) if event.race.is_some() => return Ok(Failure::DataRace),
                Ok(_) => {
                    states.push(run.state.clone());
                    statuses.push(run.status(automaton));
                }
                Err(Halt::Fault(..)) => return Ok(Failure::Panic),
                Err(_) => {
                    let step = index + 1;
                    return Err(format!(
                        "Step {step} cannot be taken: thread {thread} {obstacle}."
                    ));
                }
            }
        }
        let start = self.loop_start.unwrap_or(self.choices.len()).min(self.choices.len());
        let (looped, states) = (&events[start..], &states[start..]);
        if states[0] != run.state {
            return Err(
                "The loop does not end in the state in which it began, so it cannot repeat.".into(),
            );
        }
        if looped.iter().any(|event| event.by.is_spurious())
            || run.state.buffers() != 0 && !looped.is_empty()
        {
            return Err(
                "A loop may not rely on spurious events or on stores that stay buffered.".into()
            );
        }
        let statuses = &statuses[start..];
        let moves: Vec<_> = looped.iter().map(|event| event.by).collect();
        let neglected = match automaton.shape {
            Shape::Lock => replay::neglected(statuses, &moves),
            Shape::Program | Shape::Main => {
                statuses.chunks(1).fold(0, |all, one| all | replay::neglected(one, &moves))
            }
        };
        let neglected = (0..threads).find(|&t| neglected & Move::step(t).actor() != 0);
        let threads = || 0..threads;
        let victim = (threads().map(Victim::Acquiring).chain(threads().map(Victim::Releasing)))
            .chain([Victim::Program])
            .find(|victim| statuses.iter().all(|&status| victim.waits(status)));
        let entered = looped.iter().any(|event| automaton.node(event.node).action == Action::Enter);
        match (victim, neglected) {
            (None, _) | (_, Some(_)) if looped.is_empty() => {
                Err("The schedule ends with nothing yet gone wrong.".into())
            }
            (None, _) => Err("No thread waits all the way round the loop.".into()),
            (_, Some(thread)) => Err(format!(
                "The loop is not fair: thread {thread} could take a step in it and never does."
            )),
            (Some(Victim::Acquiring(_)), None) if entered => Ok(Failure::Starvation),
            (Some(victim), None) => {
                let name = |values| {
                    let plan = Plan::first_values(self.memory.into(), values);
                    let plan = Plan { max_states: MAX_STATES, ..plan };
                    let graph = Graph::search(automaton, plan, &file.clock);
                    let edge = |at, by| graph.edges(at).iter().find(|edge| edge.by == by);
                    let at = events.iter().try_fold(0, |at, event| Some(edge(at, event.by)?.to))?;
                    Some(stall::classify(automaton, &graph, victim, at, false))
                };
                let few = if victim == Victim::Program { usize::MAX / 2 } else { COUNTER_VALUES };
                [few, few + events.len()]
                    .into_iter()
                    .find_map(name)
                    .ok_or_else(|| "The schedule goes further than the search can follow.".into())
            }
        }
    }
}
