//! Searches further and further, for as long as that is cheap.
//!
//! The budgets count steps and not seconds, so that a verdict is the same on every machine.

use rustc_hash::FxHashSet;

use super::event::THREADS;
use super::moves;
use super::request::Orderings;
use super::run::WeakRun;
use super::search::{Goal, Scope, WeakCutoff, WeakSearch};
use super::symmetry::Replies;
use super::unfold::unfold;
use super::witness::Witnesses;
use crate::abi::Site;
use crate::automaton::{Automaton, CellId, MAX_CALL_STEPS, NodeId, Role};
use crate::clock::Clock;
use crate::code::Shape;
use crate::reduce::{LearningBudget, Reduction, Values};
use crate::sample::values::Sample;

/// The fewest entries that can race, the number that is worth an effort, and the most that are tried.
const FEWEST_ENTRIES: usize = 2;
const WANTED_ENTRIES: usize = 5;
const MOST_ENTRIES: usize = 12;

/// The fewest and the most for the rounds of a loop that writes.
const FEWEST_ROUNDS: u8 = 2;
const MOST_ROUNDS: u8 = 6;

/// The steps that a pass may take: one without which there is no verdict, one that gives each
/// thread an entry, one of up to five entries for each pair of threads, and any other.
const NEEDED_STEPS: usize = 30_000_000;
const STEPS_FOR_ALL_THREADS: usize = 8_000_000;
const STEPS_FOR_FIVE_ENTRIES: usize = 600_000;
const SPARE_STEPS: usize = 50_000;

/// How often the automata are reduced afresh for new values, before they are left as they are.
const MOST_REDUCTIONS: usize = 4;

/// How often one thread enters alone before another tries, unless the caller says otherwise.
pub const HEAD_START: usize = 32;

/// How often it does so in order to come to a line that has not been run. A byte wraps before that.
const FURTHEST_LINE: usize = 300;

/// What to search.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub goal: Goal,
    pub overrides: &'a [Orderings],
    pub head_start: usize,
    /// Go no deeper than this many entries.
    pub entries: usize,
    /// The steps that a program's first pass may take.
    pub effort: usize,
}

impl Query<'_> {
    pub fn new(goal: Goal) -> Self {
        Self {
            goal,
            overrides: &[],
            head_start: HEAD_START,
            entries: MOST_ENTRIES,
            effort: NEEDED_STEPS,
        }
    }
}

/// What was searched to the end.
#[derive(Clone, Copy, Default)]
pub struct Depth {
    pub entries: usize,
    /// More entries than that, and how many threads made them.
    pub fewer_threads: Option<(usize, usize)>,
    /// The limit on the rounds of a loop, if one came up against it.
    pub rounds: Option<u8>,
    /// Beyond this many entries, that limit was one.
    pub one_round_beyond: Option<usize>,
    /// One more entry was tried after up to so many by a thread alone.
    pub head_start: Option<usize>,
}

pub struct WeakAnswer {
    pub witnesses: Witnesses,
    /// Or why not even the least was covered.
    pub coverage: Result<Depth, WeakCutoff>,
    /// Whether it is known how every wait ends.
    pub settled: bool,
    /// If not, a write that keeps a wait from repeating itself.
    pub restless: Option<NodeId>,
    pub steps: usize,
}

/// What is kept from one search of a file to the next.
pub struct Searcher<'a> {
    pub automaton: &'a mut Automaton,
    clock: &'a Clock,
    /// A reduction that shortens a counted spin, and the values that it is made for.
    reduced: Option<(Reduction, Values)>,
    /// Reducing is left until a counted spin has been met.
    may_reduce: bool,
    /// The counts that nothing has been seen to look at.
    ignored: Vec<CellId>,
}

impl<'a> Searcher<'a> {
    pub fn new(automaton: &'a mut Automaton, clock: &'a Clock) -> Self {
        let is_lock = automaton.shape == Shape::Lock;
        let is_unread = |&cell: &CellId| {
            is_lock
                && matches!(automaton.cells[cell as usize].role, Role::Atomic(op, _) if op.is_access())
                && automaton.is_write_only(cell)
        };
        let ignored = (0..automaton.cells.len() as CellId).filter(is_unread).collect();
        let may_reduce = is_lock && !automaton.is_unreduced;
        Self { automaton, clock, reduced: None, may_reduce, ignored }
    }

    fn reduce(&mut self, values: Values) {
        let reduction = Reduction::new(self.automaton, &values, LearningBudget::FULL, self.clock);
        self.reduced = reduction.shortens().then_some((reduction, values));
    }

    /// Searches again for as long as a short cut turns out to have been wrong.
    pub fn search(&mut self, query: &Query<'_>) -> WeakAnswer {
        let mut reductions = 0;
        loop {
            let (shape, ignored) = (self.automaton.shape, &self.ignored);
            let reduction = self.reduced.as_ref().map(|reduced| &reduced.0);
            let run = WeakRun::new(self.automaton, query.overrides, ignored, reduction);
            let mut search = WeakSearch::new(run, query.goal, self.clock);
            search.stops_at_spins = self.may_reduce;
            let coverage = match shape {
                Shape::Lock => more_entries(&mut search, query),
                Shape::Program | Shape::Main => more_rounds(&mut search, query.effort),
            };
            let WeakSearch { mut witnesses, settled, restless, steps, run, .. } = search;
            let uncovered = run.uncovered;
            if matches!(coverage, Err(WeakCutoff::CountedSpin)) {
                let values = Sample::take(self.automaton).values(MOST_ENTRIES);
                self.reduce(values);
                self.may_reduce = false;
                continue;
            }
            let unfolded = reduction.is_none_or(|reduction| {
                witnesses.found.values_mut().all(|witness| {
                    let run = WeakRun::new(self.automaton, query.overrides, ignored, None);
                    unfold(run, reduction, witness).map(|long| *witness = long).is_some()
                })
            });
            // A path that only weak memory opens may look at a count after all.
            let ignored = self.ignored.len();
            self.ignored.retain(|&cell| self.automaton.is_write_only(cell));
            if !unfolded || !uncovered.is_empty() {
                reductions += 1;
                let is_worth_it = !uncovered.is_empty() && reductions < MOST_REDUCTIONS;
                if let Some((_, mut values)) = self.reduced.take().filter(|_| is_worth_it) {
                    values.extend(uncovered);
                    self.reduce(values);
                }
            } else if self.ignored.len() == ignored {
                return WeakAnswer {
                    witnesses,
                    coverage,
                    settled: settled.is_some(),
                    restless,
                    steps,
                };
            }
        }
    }
}

fn more_entries(search: &mut WeakSearch<'_>, query: &Query<'_>) -> Result<Depth, WeakCutoff> {
    let all = search.run.automaton.threads();
    let Automaton { is_entangled, is_unreduced, .. } = *search.run.automaton;
    search.run.replies = (!is_entangled && !is_unreduced).then(Replies::default);
    let widest = Scope { entries: query.entries, threads: all, rounds: FEWEST_ROUNDS };
    let whole = deepen(search, widest, 0)?;
    let mut covered = whole;

    // Most executions have a thread that tries again, or many threads. With less of either, more
    // entries are cheap. Fewer threads also find all that a check of fewer would.
    let (wanted, mut deepest) = (query.entries.min(WANTED_ENTRIES), whole.entries);
    for threads in (2..=all).rev() {
        for rounds in (1..=FEWEST_ROUNDS).rev() {
            let is_narrower =
                if rounds == FEWEST_ROUNDS { threads < all } else { whole.rounds.is_some() };
            if !is_narrower || deepest >= wanted {
                continue;
            }
            let depth = deepen(search, Scope { entries: wanted, threads, rounds }, whole.entries)?;
            if depth.entries > deepest {
                deepest = depth.entries;
                covered.rounds = covered.rounds.or(depth.rounds);
                covered.one_round_beyond =
                    covered.one_round_beyond.or((rounds == 1).then_some(whole.entries));
                match threads == all {
                    true => covered.entries = deepest,
                    false => covered.fewer_threads = Some((deepest, threads)),
                }
            }
        }
    }
    search.run.replies = None;
    covered.head_start = head_starts(search, whole.entries, query.head_start)?;
    Ok(covered)
}

/// Makes passes with more and more entries, up to `most`, until one is too dear. A wider search has
/// covered `known` entries, so the passes before that only show how the cost grows.
fn deepen(search: &mut WeakSearch<'_>, most: Scope, known: usize) -> Result<Depth, WeakCutoff> {
    let (mut covered, mut last_cost, mut next_cost) = (Depth::default(), 1, 0);
    for entries in 1..=most.entries {
        let budget = match entries {
            ..=FEWEST_ENTRIES => NEEDED_STEPS,
            _ if entries <= most.threads.max(3).max(known) => STEPS_FOR_ALL_THREADS,
            _ if entries <= WANTED_ENTRIES => {
                STEPS_FOR_FIVE_ENTRIES * most.threads * (most.threads - 1) / 2
            }
            _ => SPARE_STEPS,
        };
        if entries > 3 && next_cost > 2 * budget {
            break;
        }
        let before = search.steps;
        match search.pass(Scope { entries, ..most }, budget) {
            Ok(()) => covered.entries = entries,
            Err(WeakCutoff::Steps | WeakCutoff::Time) if entries > FEWEST_ENTRIES || known > 0 => {
                break;
            }
            Err(stop) => return Err(stop),
        }
        covered.rounds = search.rounds_ran_out.then_some(FEWEST_ROUNDS);
        let cost = (search.steps - before).max(1);
        (last_cost, next_cost) = (cost, cost.saturating_mul(cost) / last_cost);
    }
    Ok(covered)
}

/// Takes thread 0 through entry after entry, and tries one by anybody after each from the `first`
/// to the `last`. A counter that has come round lets a newcomer mistake an old value for a new one.
/// Beyond the last, it goes on to the lines that only a later entry runs. Returns how far it got.
fn head_starts(
    search: &mut WeakSearch<'_>,
    first: usize,
    last: usize,
) -> Result<Option<usize>, WeakCutoff> {
    let (mut seen, mut covered) = (FxHashSet::default(), None);
    let tries = |search: &mut WeakSearch<'_>, alone: usize| {
        let scope = Scope { entries: 1, threads: THREADS, rounds: FEWEST_ROUNDS };
        match search.pass(scope, 50 * alone.max(HEAD_START)) {
            Err(stop @ (WeakCutoff::GoalMet | WeakCutoff::CountedSpin)) => Err(stop),
            other => Ok(other.is_ok()),
        }
    };
    let mut unrun = unrun_sites(&search.run);
    for alone in 1.. {
        let (before, steps) = (search.run.mark(), search.run.steps.len());
        if alone > last && (unrun.is_empty() || alone > FURTHEST_LINE) || !enter_alone(search) {
            break;
        }
        let run = &search.run;
        let sites = run.steps[steps..].iter().filter_map(|step| run.automaton.site(step.node));
        let is_new = sites.filter(|site| unrun.remove(site)).count() > 0;
        if is_new && alone > last {
            search.run.back_to(&before);
            tries(search, alone)?;
            enter_alone(search);
        }
        if is_new || (first..=last).contains(&alone) {
            if !tries(search, alone)? {
                break;
            }
            covered = Some(alone.min(last)).filter(|&alone| alone > first);
        }
        let mut summary = Vec::new();
        search.run.summarise(&mut summary);
        if alone <= 2 && !seen.insert(summary) {
            break;
        }
    }
    Ok(covered)
}

/// The accesses that the explorer has seen, and this search has not.
fn unrun_sites(run: &WeakRun<'_>) -> FxHashSet<Site> {
    let accesses = (0..)
        .zip(&run.automaton.nodes)
        .filter_map(|(id, node)| Some((id, node.op().filter(|op| op.is_access())?.site)));
    let (met, unmet): (Vec<_>, Vec<_>) = accesses.partition(|access| run.knows(access.0));
    let met: FxHashSet<_> = met.into_iter().map(|access| access.1).collect();
    unmet.into_iter().map(|access| access.1).filter(|site| !met.contains(site)).collect()
}

/// Takes thread 0 in and out once, if it can do that by itself.
fn enter_alone(search: &mut WeakSearch<'_>) -> bool {
    let run = &mut search.run;
    for _ in 0..MAX_CALL_STEPS {
        let only = moves::newest(run, 0).first().copied().filter(|only| !only.sleeps);
        if !only.is_some_and(|only| search.witnesses.take(run, 0, &only)) {
            return false;
        } else if run.is_idle(0) {
            return true;
        }
    }
    false
}

fn more_rounds(search: &mut WeakSearch<'_>, effort: usize) -> Result<Depth, WeakCutoff> {
    // This brings in every run of sequential consistency, however often it goes round its loops.
    search.settle();
    let mut covered = Depth::default();
    for rounds in FEWEST_ROUNDS..=MOST_ROUNDS {
        let budget = if rounds == FEWEST_ROUNDS { effort } else { SPARE_STEPS };
        match search.pass(Scope { entries: 0, threads: THREADS, rounds }, budget) {
            Ok(()) => covered.rounds = search.rounds_ran_out.then_some(rounds),
            Err(WeakCutoff::Steps | WeakCutoff::Time) if rounds > FEWEST_ROUNDS => break,
            Err(stop) => return Err(stop),
        }
        if covered.rounds.is_none() {
            break;
        }
    }
    Ok(covered)
}
