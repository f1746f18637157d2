//! The verdict on bounded waiting, with its counts.

use std::collections::BTreeMap;

use engine::abi::Site;
use engine::explore::bypass::{self, Counts, UNBOUNDED, UNCOUNTED};
use engine::explore::counters;
use engine::explore::liveness::{Lasso, Victim};
use engine::explore::replay::Claim;

use super::{Examiner, unrepeated};
use crate::findings::{Assumption, Bypass, Count, Failure, Finding};

impl Examiner<'_> {
    pub(super) fn bounded_waiting(&mut self, threads: usize) -> Finding {
        let graph = self.graph;
        let victims: Vec<_> = (0..threads).map(Victim::Acquiring).collect();
        let counts = bypass::measure(graph, self.past_doorway());
        if counts.witness.is_none()
            && let Some(doubt) = self.beyond_the_bound(&victims)
        {
            return doubt;
        }
        let bypass = self.exact_counts(&counts, &victims);
        let finding = match &counts.witness {
            Some(witness) => self.overtaken(witness).unwrap_or_else(unrepeated),
            None => {
                let assumption =
                    self.begins_by_locking().then_some(Assumption::EntryBeginsWithTheMutex);
                self.nothing_found(&promise(&bypass), Vec::from_iter(assumption))
            }
        };
        // A search of fewer threads, or from a later start, does not see the worst case.
        let whole = graph.cutoff.is_none()
            && !self.is_a_probe
            && threads == self.subject.automaton.threads();
        Finding { bypass: whole.then_some(bypass), ..finding }
    }

    fn overtaken(&mut self, (thread, lasso): &(usize, Lasso)) -> Option<Finding> {
        let schedule = self.schedule_of(lasso, Claim::Overtaken(*thread))?;
        let summary = format!(
            "Thread {thread} is past its doorway, yet others can enter any number of times before it does."
        );
        Some(Finding::violated(Failure::Overtaking, summary, schedule))
    }

    /// The counts, with `Unknown` for each that the bound on a counter may have kept down.
    fn exact_counts(&self, counts: &Counts, victims: &[Victim]) -> Bypass {
        let (automaton, graph) = (&self.subject.automaton, self.graph);
        let mut trusted = UNCOUNTED;
        if graph.is_bounded() {
            // There must have been values enough for every thread to queue, and for one more entry.
            let values =
                graph.reach.map_or(graph.bound(), |reach| reach.entries.max(reach.changes / 4));
            trusted = u32::try_from(values.saturating_sub(victims.len() + 1)).unwrap_or(UNCOUNTED);
            let anywhere = vec![true; automaton.nodes.len()];
            if counters::wait_outlasts_bound(automaton, graph, victims, &anywhere) {
                trusted = trusted.min(counts.after_doorway);
            }
        }
        let exact = |count: u32| match count {
            UNBOUNDED => Count::Unbounded,
            _ if count == UNCOUNTED || count > trusted => Count::Unknown,
            _ => Count::AtMost(count),
        };
        let mut lines = BTreeMap::new();
        for (node, &count) in (0..).zip(&counts.after_node) {
            if let (Some(count), Some(site)) = (count, automaton.site(node)) {
                let most = lines.entry((site.file, site.line)).or_insert(count);
                *most = count.max(*most);
            }
        }
        let place = |(file, line)| self.subject.names.place(Site { file, line, column: 0 });
        let of_line = |(line, count)| Some((place(line)?, exact(count)));
        let mut after_line: Vec<_> = lines.into_iter().filter_map(of_line).collect();
        after_line.sort();
        Bypass {
            from_start: exact(counts.from_start),
            after_doorway: exact(counts.after_doorway),
            after_line,
        }
    }
}

fn promise(bypass: &Bypass) -> String {
    let doorway = times(bypass.after_doorway).unwrap_or("only a limited number of times".into());
    let start = times(bypass.from_start).map(|start| format!(", and {start} after its first step"));
    format!("Others enter {doorway} after a thread's doorway{}.", start.unwrap_or_default())
}

fn times(count: Count) -> Option<String> {
    match count {
        Count::Unbounded => Some("any number of times".to_owned()),
        Count::Unknown => None,
        Count::AtMost(0) => Some("not at all".to_owned()),
        Count::AtMost(1) => Some("at most once".to_owned()),
        Count::AtMost(2) => Some("at most twice".to_owned()),
        Count::AtMost(count) => Some(format!("at most {count} times")),
    }
}
