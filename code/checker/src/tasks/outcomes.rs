//! Every way in which a program can end.

use std::collections::BTreeMap;

use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph, StateId};
use engine::explore::liveness::{self, Victim};
use engine::explore::plan::Plan;
use engine::explore::replay::Claim;
use engine::explore::state::{Halt, Move, MoveKind, State};
use engine::subject::Shape;
use engine::subject::automaton::{Action, Automaton, MAX_CALL_STEPS};
use engine::weak::witness::Outcome;
use serde::{Deserialize, Serialize};

use super::weak::{self, Listed};
use super::{CompiledFile, Subject, Task};
use crate::findings::{Conduct, Execution, Schedule, Step};
use crate::telling::narrate::Narrator;
use crate::{Error, MAX_THREADS, Memory};

/// No search is limited by this. It is kept for the programs that name it.
pub const PROGRAM_PREEMPTIONS: usize = 3;

/// Asks how a program can end. An outcome is the threads' results, such as `0,1`, then `;` and the
/// result of `finally` if there is one; or `panic`; or `stuck`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcomes {
    /// From 1 to [`MAX_THREADS`].
    pub threads: usize,
    /// The explorer's memory, or `None` for Rust's orderings.
    pub memory: Option<Memory>,
}

type Found = BTreeMap<String, Schedule>;

/// How a program can end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Endings {
    /// Each outcome, with a schedule that gives it.
    pub outcomes: Found,
    /// Why there may be more, if the search did not finish.
    pub unfinished: Option<String>,
    /// What the code was seen to do.
    pub conduct: Conduct,
}

impl Task for Outcomes {
    type Answer = Endings;
    const NAME: &str = "outcomes";
    const SHAPE: Shape = Shape::Program;

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 1..=MAX_THREADS)
    }

    fn answer(&self, file: &CompiledFile, _: &dyn Fn(&Endings)) -> Result<Endings, Error> {
        Ok(column(file, &mut file.subject(self.threads)?, self.memory)?.endings)
    }
}

/// Asks how a program can end under each of several memory models. The answers are in that order.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutcomeTable {
    /// From 1 to [`MAX_THREADS`].
    pub threads: usize,
    /// As in [`Outcomes::memory`].
    pub memories: Vec<Option<Memory>>,
}

impl OutcomeTable {
    /// The table with a column for each of `memories`.
    pub fn new(threads: usize, memories: impl IntoIterator<Item = Option<Memory>>) -> Self {
        Self { threads, memories: memories.into_iter().collect() }
    }
}

/// How a program can end under one memory model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutcomeColumn {
    /// The outcomes, and their schedules.
    pub endings: Endings,
    /// Under Rust's orderings, how the steps of each outcome's schedule are related.
    pub executions: BTreeMap<String, Execution>,
    /// The bounds and assumptions that the absence of an outcome rests on.
    pub bound: Option<String>,
}

impl Task for OutcomeTable {
    type Answer = Vec<OutcomeColumn>;
    const NAME: &str = "outcome_table";
    const SHAPE: Shape = Shape::Program;

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 1..=MAX_THREADS)
    }

    fn answer(
        &self,
        file: &CompiledFile,
        _: &dyn Fn(&Self::Answer),
    ) -> Result<Self::Answer, Error> {
        let mut subject = file.subject(self.threads)?;
        self.memories.iter().map(|&memory| column(file, &mut subject, memory)).collect()
    }
}

fn column(
    file: &CompiledFile,
    subject: &mut Subject,
    memory: Option<Memory>,
) -> Result<OutcomeColumn, Error> {
    let (threads, has_finally) =
        (subject.automaton.threads(), file.source.text().contains("fn finally"));
    let label = |results: &[u64]| {
        let texts: Vec<_> = results.iter().map(|&result| (result as isize).to_string()).collect();
        let returned = texts[..threads].join(",");
        if has_finally { format!("{returned};{}", texts[threads]) } else { returned }
    };
    let (mut outcomes, mut executions) = (Found::new(), BTreeMap::new());
    let bounds = match memory {
        Some(memory) => {
            explored(subject, memory, &file.clock, &label, &mut outcomes).map(|()| Vec::new())
        }
        None => {
            let Listed { found, bounds } =
                weak::outcomes(&mut subject.automaton, &subject.names, &file.clock);
            for (outcome, schedule, execution) in found {
                let outcome = match outcome {
                    Outcome::Returned(results) => label(&results),
                    // A race, like any misuse of memory, counts as a panic.
                    Outcome::Race | Outcome::Panic => "panic".to_owned(),
                    Outcome::Stuck => "stuck".to_owned(),
                };
                executions.insert(outcome.clone(), execution);
                outcomes.insert(outcome, schedule);
            }
            bounds
        }
    };
    let bound =
        bounds.as_ref().ok().filter(|bounds| !bounds.is_empty()).map(|bounds| bounds.join("; "));
    let mut conduct = Conduct::default();
    super::conduct::record(subject, &mut conduct);
    let endings = Endings { outcomes, unfinished: bounds.err(), conduct };
    subject.vouch_for(OutcomeColumn { endings, executions, bound })
}

fn results(automaton: &Automaton, state: &State) -> Option<Vec<u64>> {
    let result = |&node| {
        if let Action::Finished(result) = automaton.node(node).action { Some(result) } else { None }
    };
    state.nodes[..automaton.threads()]
        .iter()
        .map(result)
        .collect::<Option<_>>()
        .filter(|_| state.buffers == 0)
}

/// Runs `finally` alone from a state in which every thread has returned.
fn finally(automaton: &mut Automaton, graph: &mut Graph, at: StateId) -> Result<u64, Halt> {
    let mut state = *graph.state(at);
    let mut history = graph.history(automaton, at);
    state.nodes[0] = automaton.finally();
    for _ in 0..MAX_CALL_STEPS {
        if let Action::Finished(result) = automaton.node(state.nodes[0]).action {
            return Ok(result);
        }
        let kind = if state.buffers == 0 { MoveKind::Step } else { MoveKind::Drain };
        state =
            graph.machine.apply_after(automaton, &mut history, &state, Move { thread: 0, kind })?.0;
    }
    Err(Halt::Blocked)
}

fn explored(
    subject: &mut Subject,
    memory: Memory,
    clock: &Clock,
    label: &dyn Fn(&[u64]) -> String,
    found: &mut Found,
) -> Result<(), String> {
    let mut graph = Graph::search(&mut subject.automaton, Plan::exact(memory.into()), clock);
    let unfinished = graph
        .cutoff
        .filter(|&cutoff| cutoff != Cutoff::Fault)
        .map(|cutoff| subject.explain(cutoff));
    let Subject { automaton, names, .. } = subject;
    let (mut nearest, mut late_panic) = (BTreeMap::new(), None);
    for id in graph.ids() {
        let state = *graph.state(id);
        if let Some(mut results) = results(automaton, &state) {
            match finally(automaton, &mut graph, id) {
                Ok(last) => results.push(last),
                Err(Halt::Fault(site, message)) => {
                    let action = format!("panics in `finally`: {message}");
                    late_panic
                        .get_or_insert((id, Step { thread: 0, action, place: names.place(site) }));
                    continue;
                }
                Err(_) => return Err("`finally` does not return".into()),
            }
            nearest.entry(label(&results)).or_insert(id);
        }
    }
    let mut narrator = Narrator { automaton, names, graph: &graph };
    for (outcome, id) in nearest {
        found.insert(outcome, narrator.path_to(id).ok_or("a schedule did not replay")?);
    }
    if let Some(lasso) = liveness::find(&graph, Victim::Program) {
        let run = narrator.lasso(&lasso, Claim::FairWait(Victim::Program));
        found.insert("stuck".into(), run.ok_or("a loop did not replay")?.0);
    }
    if let Some((at, step)) = late_panic {
        let mut schedule = narrator.path_to(at).ok_or("a schedule did not replay")?;
        schedule.trace.push(step);
        found.insert("panic".into(), schedule);
    }
    if graph.race.is_some() {
        found.insert("panic".into(), narrator.race().ok_or("a race did not replay")?.0);
    }
    if graph.fault.is_some() {
        found.insert("panic".into(), narrator.fault().ok_or("a panic did not replay")?.0);
    }
    unfinished.map_or(Ok(()), Err)
}
