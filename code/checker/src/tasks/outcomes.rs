//! Every way in which a program can end.

use std::collections::BTreeMap;

use engine::automaton::{Action, Automaton, MAX_CALL_STEPS};
use engine::clock::Clock;
use engine::code::Shape;
use engine::explore::graph::Graph;
use engine::explore::liveness::{self, Victim};
use engine::explore::replay::Claim;
use engine::explore::transitions::StateId;
use engine::machine::plan::Plan;
use engine::machine::state::{Halt, Move, MoveKind, State};
use engine::weak::deepen::{Query, Searcher};
use engine::weak::search::EVERY_OUTCOME;
use engine::weak::witness::Outcome;
use serde::{Deserialize, Serialize};

use super::Task;
use crate::findings::{Assumption, Conduct, Execution, Finding, Schedule, Step};
use crate::verify::operations;
use crate::verify::prove::examine::Examiner;
use crate::verify::prove::weak;
use crate::verify::witness::execution::Shown;
use crate::verify::{CompiledFile, Subject};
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
        (subject.automaton.threads(), file.compiled.targets[0].has_finally);
    let label = |results: &[u64]| {
        let texts: Vec<_> = results.iter().map(|&result| (result as isize).to_string()).collect();
        let returned = texts[..threads].join(",");
        if has_finally { format!("{returned};{}", texts[threads]) } else { returned }
    };
    let (mut outcomes, mut executions) = (Found::new(), BTreeMap::new());
    let bounds = match memory {
        Some(memory) => explored(subject, memory, &file.clock, &label, &mut outcomes),
        None => {
            let Subject { automaton, names } = subject;
            let answer = Searcher::new(automaton, &file.clock).search(&Query::new(EVERY_OUTCOME));
            let bounds = match weak::bounds(automaton, names, &answer) {
                Ok(_) if !answer.settled => Err(weak::unsettled(automaton, names, &answer)),
                bounds => bounds,
            };
            for (outcome, witness) in answer.witnesses.found {
                let shown = Shown::new(automaton, names, &witness, &[]);
                let (schedule, execution) = (shown.schedule(), shown.into_execution());
                let outcome = match outcome {
                    Outcome::Returned(results) => label(&results),
                    // A race, like any misuse of memory, counts as a panic.
                    Outcome::Race | Outcome::Panic => "panic".to_owned(),
                    Outcome::Stuck => "stuck".to_owned(),
                };
                executions.insert(outcome.clone(), execution);
                outcomes.insert(outcome, schedule);
            }
            bounds.map_err(|limit| limit.to_string())
        }
    };
    let bound = bounds.clone().ok().and_then(|bounds| Finding::holds("", bounds).bound);
    let mut conduct = Conduct::default();
    operations::record(subject, &mut conduct);
    let endings = Endings { outcomes, unfinished: bounds.err(), conduct };
    subject.vouch_for(OutcomeColumn { endings, executions, bound })
}

fn results(automaton: &Automaton, state: &State) -> Option<Vec<u64>> {
    let result = |node| {
        if let Action::Finished(result) = automaton.node(node).action { Some(result) } else { None }
    };
    state.nodes().map(result).collect::<Option<_>>().filter(|_| state.buffers() == 0)
}

/// Runs `finally` alone from a state in which every thread has returned.
fn finally(automaton: &mut Automaton, graph: &mut Graph, at: StateId) -> Result<u64, Halt> {
    let mut state = graph.state(at).to_buf();
    let mut history = graph.history(automaton, at);
    state.place(0, automaton.finally(), false);
    for _ in 0..MAX_CALL_STEPS {
        if let Action::Finished(result) = automaton.node(state.node(0)).action {
            return Ok(result);
        }
        let kind = if state.buffers() == 0 { MoveKind::Step } else { MoveKind::Drain };
        graph.machine.apply(automaton, Some(&mut history), &mut state, Move { thread: 0, kind })?;
    }
    Err(Halt::Blocked)
}

/// Returns what the absence of an outcome rests on.
fn explored(
    subject: &mut Subject,
    memory: Memory,
    clock: &Clock,
    label: &dyn Fn(&[u64]) -> String,
    found: &mut Found,
) -> Result<Vec<Assumption>, String> {
    let mut graph = Graph::search(&mut subject.automaton, Plan::exact(memory.into()), clock);
    let unfinished = Examiner::new(subject, &graph).limit().map(|limit| limit.to_string());
    let Subject { automaton, names, .. } = subject;
    let (mut nearest, mut late_panic) = (BTreeMap::new(), None);
    for id in graph.ids() {
        if let Some(mut results) = results(automaton, graph.state(id)) {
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
    let mut examiner = Examiner::new(subject, &graph);
    if let Some(lasso) = liveness::find(&graph, Victim::Program) {
        let schedule = examiner.schedule_of(&lasso, Claim::FairWait(Victim::Program));
        found.insert("stuck".into(), schedule.ok_or("a loop did not replay")?);
    }
    for (outcome, id) in nearest {
        found.insert(outcome, examiner.path_to(id).ok_or("a schedule did not replay")?);
    }
    if let Some((at, step)) = late_panic {
        let mut schedule = examiner.path_to(at).ok_or("a schedule did not replay")?;
        schedule.trace.push(step);
        found.insert("panic".into(), schedule);
    }
    if graph.fault.or(graph.race).is_some() {
        let failure = examiner.panic().or_else(|| examiner.race()).filter(|it| it.kind.is_some());
        found.insert("panic".into(), failure.ok_or("a panic did not replay")?.schedule);
    }
    let buffers = Assumption::StoreBuffers(graph.plan().buffer_entries);
    unfinished.map_or(Ok(Vec::from_iter(graph.buffer_filled.then_some(buffers))), Err)
}
