//! Chooses the searches for a lock. Most need just one, which is small and plain.
//!
//! If that one outgrows its budget, the automata are reduced. If a cell keeps taking new values,
//! the strategy looks for evidence that it is a counter. A counter is then followed as far as is
//! cheap, and any other cell through all its values. If the values turn out to branch, they are
//! followed until their [`Reach`] is enough, cheap or not.

use std::collections::BTreeSet;
use std::sync::Arc;

use engine::automaton::{Automaton, CellId, Role};
use engine::clock::Clock;
use engine::explore::graph::{Cutoff, Graph};
use engine::explore::reach::Reach;
use engine::machine::plan::{MAX_STATES, Plan};
use engine::reduce::{LearningBudget, Reduction, Values};
use engine::sample::values::{COUNTER_EVIDENCE, Sample};

/// The budget of a search on unreduced automata.
const PLAIN_STATES: usize = 100_000;

/// How many values a counter is followed through at first, and at most.
const FIRST_VALUES: usize = 8;
const MOST_VALUES: usize = 2048;

/// Where each new step is learnt by running a whole schedule, depth costs far more.
const MOST_ENTANGLED_VALUES: usize = 32;

/// A counter is followed further only while the search should stay below this many states.
const COMFORTABLE_STATES: usize = 150_000;

/// The most states for following values that branch far enough to give a verdict.
const BRANCHING_STATES: usize = 3_000_000;

/// The most states for following a counter of sixteen bits all the way round.
const WRAP_AROUND_STATES: usize = 3_000_000;
/// Store buffers that fill up are tried again at this size, if that is cheap.
const LONG_BUFFER: usize = 8;

/// Keeps what one search learns about a lock for the next.
#[derive(Default)]
pub struct Strategy {
    sample: Option<Sample>,
    counters: BTreeSet<CellId>,
    /// The values that reads have returned, once the search in hand is of reduced automata.
    values: Option<Values>,
    /// It has found that two threads get in, so the other verdicts are worth less effort.
    is_broken: bool,
}

impl Strategy {
    /// Covers as much of `scope` as it can, which is a plan with no bound on any value. A search that
    /// a bound leaves too shallow to trust is returned as one that was cut off.
    pub fn search(&mut self, automaton: &mut Automaton, scope: &Plan, clock: &Clock) -> Graph {
        let mut graph = self.deepest(automaton, scope, clock);
        if is_shallow(&graph) {
            graph.cutoff = Some(Cutoff::States(graph.len()));
        }
        graph
    }

    fn deepest(&mut self, automaton: &mut Automaton, scope: &Plan, clock: &Clock) -> Graph {
        let Plan { memory, active_threads, exclusion_only, max_states, .. } = *scope;
        let mut plan = Plan {
            active_threads,
            exclusion_only,
            max_states: plain_states(automaton),
            ..Plan::first_values(memory, FIRST_VALUES)
        };
        let mut first = Graph::search(automaton, plan.clone(), clock);
        let outgrown = is_outgrown(&first);
        if !outgrown && !first.is_bounded() && !first.buffer_filled
            || matches!(first.cutoff, Some(Cutoff::Decided | Cutoff::Time))
        {
            return first;
        }

        let mut fewest = active_threads + 1;
        if outgrown || !first.bounded_cells.is_empty() {
            let sample = self.sample.get_or_insert_with(|| Sample::take(automaton));
            self.counters.extend(&sample.counters);
            if sample.has_packed_counter() {
                fewest *= fewest;
            }
        }
        let values = if outgrown && active_threads > 3 { fewest } else { fewest.max(FIRST_VALUES) };
        plan = Plan { max_states, counter_values: values, other_values: COUNTER_EVIDENCE, ..plan };
        self.values = outgrown.then(|| self.values_seen(automaton, &first));
        self.is_broken = first.collision.is_some();
        let mut graph = self.run(automaton, plan, true, clock);
        if self.is_broken && graph.collision.is_none() {
            first.reach = Reach::of(automaton, &first);
            return first;
        }
        // The time went on merging local states, so only the first search shows what grew.
        if graph.cutoff == Some(Cutoff::Time) && graph.len() < first.len() && outgrown {
            first.cutoff = graph.cutoff;
            return first;
        }
        drop(first);

        if is_in_vain(&graph) && is_outgrown(&graph) && !self.counters.is_empty() && values > fewest
        {
            let plan = Plan { counter_values: fewest, ..graph.into_plan() };
            graph = self.run(automaton, plan, true, clock);
        }
        while is_shallow(&graph) {
            let mut plan =
                Plan { max_states: max_states.min(BRANCHING_STATES), ..graph.into_plan() };
            plan.counter_values = plan.counter_values * 3 / 2;
            plan.max_blocks += 1;
            graph = self.run(automaton, plan, true, clock);
        }
        while let Some(plan) = further(automaton, &graph) {
            let deeper = self.run(automaton, plan, false, clock);
            if is_in_vain(&deeper) {
                break;
            }
            graph = deeper;
        }
        graph
    }

    /// Those for which to reduce the automata at first. A counter's depend on the plan.
    fn values_seen(&self, automaton: &Automaton, outgrown: &Graph) -> Values {
        let mut values = self.sample.as_ref().map(|sample| sample.values(0)).unwrap_or_default();
        let read = outgrown.machine.values_read(automaton);
        values.extend(read.filter(|read| !self.counters.contains(&read.0)));
        values
    }

    /// Searches until nothing that the plan assumes has turned out to be wrong. If it `may_reduce`, a
    /// search that grows large is made again on reduced automata.
    fn run(
        &mut self,
        automaton: &mut Automaton,
        mut plan: Plan,
        may_reduce: bool,
        clock: &Clock,
    ) -> Graph {
        let budget = if self.is_broken { LearningBudget::SLIGHT } else { LearningBudget::FULL };
        loop {
            plan.counters = self.counters.clone();
            plan.ignored = Vec::from_iter(self.counters.iter().copied());
            plan.ignored.retain(|&cell| automaton.is_write_only(cell));
            if let (Some(values), Some(sample)) = (&mut self.values, &self.sample) {
                values.extend(sample.first_counter_values(automaton, &plan));
            }
            let reduce = |values| Arc::new(Reduction::new(automaton, values, budget, clock));
            plan.reduction = self.values.as_ref().map(reduce);
            let is_a_trial = may_reduce && self.values.is_none();
            let max_states = if is_a_trial { plain_states(automaton) } else { plan.max_states };
            let mut graph = Graph::search(automaton, Plan { max_states, ..plan.clone() }, clock);
            graph.machine.plan.max_states = plan.max_states;

            if let Some(values) = self.values.as_mut().filter(|_| graph.machine.outran_reduction) {
                values.extend(graph.machine.values_read(automaton));
            } else if !plan.ignored.iter().all(|&cell| automaton.is_write_only(cell)) {
                continue;
            } else if is_a_trial && is_outgrown(&graph) {
                self.values = Some(self.values_seen(automaton, &graph));
            } else if !graph.bounded_cells.is_subset(&self.counters) {
                // The search has itself seen these take enough values.
                self.counters.extend(&graph.bounded_cells);
            } else {
                graph.reach = Reach::of(automaton, &graph);
                return graph;
            }
        }
    }
}

fn plain_states(automaton: &Automaton) -> usize {
    if automaton.is_unreduced { MAX_STATES } else { PLAIN_STATES }
}

fn is_outgrown(graph: &Graph) -> bool {
    matches!(graph.cutoff, Some(Cutoff::States(_)))
}

/// Whether a search neither came to its end nor found a failure.
fn is_in_vain(graph: &Graph) -> bool {
    graph.is_too_big() && graph.collision.is_none() && graph.fault.is_none()
}

fn is_shallow(graph: &Graph) -> bool {
    graph.reach.is_some_and(|reach| !reach.is_enough())
}

/// The next search that is worth making, if a bound cut `graph` short.
fn further(automaton: &Automaton, graph: &Graph) -> Option<Plan> {
    let (states, values) = (graph.len(), graph.plan().counter_values);
    let changes = graph.reach.map_or(values, |reach| reach.changes);
    let cheap = states * 4 < COMFORTABLE_STATES;
    let plan = Plan { max_states: 2 * COMFORTABLE_STATES, ..graph.plan().clone() };
    if graph.cutoff.is_some() || graph.collision.is_some() {
        None
    } else if cheap && graph.buffer_filled && plan.buffer_entries < LONG_BUFFER {
        Some(Plan { buffer_entries: LONG_BUFFER, ..plan })
    } else if graph.bounded_cells.is_empty()
        || graph.leaks
        || automaton.is_entangled && changes >= MOST_ENTANGLED_VALUES
    {
        None
    } else if cheap && graph.reach.is_some() && changes < MOST_ENTANGLED_VALUES {
        Some(Plan { counter_values: values * 4, ..plan })
    } else if cheap && values < MOST_VALUES {
        let counter_values = (values * 4).min(MOST_VALUES);
        Some(Plan { counter_values, ..plan })
    } else {
        None
    }
}

/// A search with no bound, if `graph` has one only on counters of sixteen bits, and that would fit.
pub fn all_the_way_round(automaton: &Automaton, graph: &Graph) -> Option<Plan> {
    let plan = graph.plan();
    let is_short = |&cell: &CellId| matches!(automaton.cells[cell as usize].role, Role::Atomic(op, _) if op.bytes == 2);
    let fits = !graph.bounded_cells.is_empty()
        && graph.bounded_cells.iter().all(is_short)
        && graph.cutoff.is_none()
        && graph.collision.is_none()
        && !(graph.leaks || automaton.is_entangled || plan.reduction.is_some())
        && graph.len() / plan.counter_values * (1 << 16) < WRAP_AROUND_STATES;
    let counter_values = usize::MAX;
    fits.then(|| Plan { counter_values, max_states: WRAP_AROUND_STATES * 4 / 3, ..plan.clone() })
}
