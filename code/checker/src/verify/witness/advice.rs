//! Finds orderings that fix a failure, by trying them.

use engine::abi::{Kind, Order};
use engine::automaton::{Node, Phase};
use engine::weak::deepen::{Query, Searcher};
use engine::weak::request::Orderings;
use engine::weak::search::Goal;
use engine::weak::witness::{Outcome, Witness};

/// No more trials are begun once they have taken this many steps.
const MAX_STEPS: usize = 6_000_000;

/// The orderings at one place as they are, and as they should be.
#[derive(Clone, Copy)]
pub struct Change {
    pub from: Orderings,
    pub to: Orderings,
}

/// Changes under which `query`, which found `witness`, finds nothing. Each is needed, and is as
/// weak as it can be, as far as the first few entries show.
pub fn find(searcher: &mut Searcher<'_>, query: &Query<'_>, witness: &Witness) -> Vec<Change> {
    let nodes = witness.steps.iter().map(|step| searcher.automaton.node(step.node));
    let entries = nodes.clone().filter(|node| node.phase == Phase::Remainder).count();
    let (involved, all) = (sites(nodes), sites(searcher.automaton.specimens()));
    let goal = Goal { patience: 0, ..query.goal };
    let mut trials = Trials { searcher, query: Query { goal, ..*query }, steps: 0 };

    let mut singles: Vec<_> = involved.iter().flat_map(stronger).collect();
    singles.sort_by_key(|change| (cost(&change.to) - cost(&change.from), change.to.site.file));
    // One SeqCst is not the advice to give if a Release and an Acquire would do.
    for seq_cst in [false, true] {
        let is_seq_cst = |change: &Change| change.to.order == Order::SeqCst;
        let mut alone = singles.iter().filter(|change| is_seq_cst(change) == seq_cst);
        if let Some(&change) = alone.find(|&&change| trials.fixes(&[change], query.entries)) {
            return vec![change];
        }
        let strongest = |site| stronger(site).filter(|it| seq_cst || !is_seq_cst(it)).last();
        for depth in entries.clamp(2, query.entries)..=query.entries.min(entries + 2) {
            match trials.weakest(all.iter().filter_map(strongest).collect(), depth) {
                Some(together) if trials.fixes(&together, query.entries) => return together,
                Some(_) => {}
                None => break,
            }
        }
    }
    Vec::new()
}

struct Trials<'a, 's> {
    searcher: &'a mut Searcher<'s>,
    query: Query<'a>,
    steps: usize,
}

impl Trials<'_, '_> {
    fn fixes(&mut self, changes: &[Change], entries: usize) -> bool {
        if self.steps > MAX_STEPS {
            return false;
        }
        let overrides: Vec<_> = changes.iter().map(|change| change.to).collect();
        let answer = self.searcher.search(&Query { overrides: &overrides, entries, ..self.query });
        self.steps += answer.steps;
        let (Goal { safety, progress, .. }, found) = (self.query.goal, &answer.witnesses);
        answer.coverage.is_ok()
            && found.unfollowed.is_none()
            && (!safety || found.unsafe_one().is_none())
            && (!progress || answer.settled && found.steps_to(&Outcome::Stuck).is_none())
    }

    /// Takes back as much of `changes` as it can, if they fix the failure to begin with.
    fn weakest(&mut self, mut changes: Vec<Change>, entries: usize) -> Option<Vec<Change>> {
        self.fixes(&changes, entries).then_some(())?;
        for index in (0..changes.len()).rev() {
            let left_out = changes.remove(index);
            if !self.fixes(&changes, entries) {
                changes.insert(index, left_out);
            }
        }
        for index in 0..changes.len() {
            let strong = changes[index];
            let mut weaker =
                stronger(&strong.from).filter(|change| cost(&change.to) < cost(&strong.to));
            let enough = weaker.find(|&change| {
                changes[index] = change;
                self.fixes(&changes, entries)
            });
            changes[index] = enough.unwrap_or(strong);
        }
        Some(changes)
    }
}

/// The places at which these nodes name an ordering, in the order of the source.
fn sites<'a>(nodes: impl Iterator<Item = &'a Node>) -> Vec<Orderings> {
    let ordered = nodes.filter_map(Node::op).filter(|op| op.is_access() || op.kind == Kind::Fence);
    let mut sites = Vec::from_iter(ordered.map(Orderings::of));
    sites.sort_by_key(|at| (at.site.file, at.site.line, at.site.column, at.kind as u32));
    sites.dedup();
    // An ordering that differs from one call to the next is not written at the line.
    let places = sites.chunk_by(|a, b| (a.site, a.kind) == (b.site, b.kind));
    places.filter(|same| same.len() == 1).map(|same| same[0]).collect()
}

fn cost(orderings: &Orderings) -> u32 {
    2 * orderings.order.strength() + orderings.failure.strength()
}

/// The ways to strengthen a site, the cheapest first.
fn stronger(from: &Orderings) -> impl Iterator<Item = Change> + use<> {
    use Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
    let from = *from;
    let covers = |new: Order, old: Order| {
        new.strength() >= old.strength()
            && (new.acquires() || !old.acquires())
            && (new.releases() || !old.releases())
    };
    let fits = |order: &Order| match order {
        Acquire => from.kind != Kind::Store,
        Release => from.kind != Kind::Load,
        AcqRel => from.kind != Kind::Store && from.kind != Kind::Load,
        Relaxed | SeqCst => true,
    };
    let can_fail = matches!(from.kind, Kind::Cas | Kind::WeakCas);
    let mut all = Vec::new();
    for order in [Relaxed, Acquire, Release, AcqRel, SeqCst].into_iter().filter(fits) {
        for failure in [Relaxed, Acquire, SeqCst] {
            let to = Orderings { order, failure, ..from };
            let usable = match can_fail {
                true => failure != SeqCst || order == SeqCst,
                false => failure == from.failure,
            };
            if usable && covers(order, from.order) && covers(failure, from.failure) && to != from {
                all.push(Change { from, to });
            }
        }
    }
    all.sort_by_key(|change| cost(&change.to));
    all.into_iter()
}
