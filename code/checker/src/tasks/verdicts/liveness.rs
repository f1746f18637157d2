//! The verdicts on progress and starvation.

use std::collections::BTreeSet;

use engine::abi::{Kind, Type};
use engine::explore::graph::Graph;
use engine::explore::liveness::{self, Lasso, Victim};
use engine::explore::replay::Claim;
use engine::subject::automaton::{Action, Automaton, Phase};

use super::{Examiner, UNREPLAYED, capitalise};
use crate::findings::{Failure, Finding};
use crate::search::{lockstep, stall};
use crate::telling::{narrate, primitives};

impl Examiner<'_> {
    /// Whether no fair run keeps one of `victims` waiting for ever.
    pub(super) fn liveness(&mut self, victims: &[Victim], promise: &str) -> Finding {
        let graph = self.graph;
        let found = liveness::find_each(graph, victims);
        if !found.is_empty() {
            let confirmed = self.first_confirmed(graph, found);
            return confirmed.map_or_else(|| Finding::unknown(UNREPLAYED), |found| found.0);
        }
        if !self.is_a_program()
            && let Some(panic) = self.panic()
        {
            return panic;
        }
        if self.wait_outlasts_bound(victims) {
            let found = self.past_the_bound(victims);
            return self.beyond_the_bound(found);
        }
        let automaton = &self.subject.automaton;
        let lucky = automaton.performs(|op| {
            matches!(op.kind, Kind::WeakCas | Kind::Wait | Kind::Park) || op.ty == Type::Condvar
        });
        let locks = victims[0].is_owed_free_locks()
            && automaton.performs(|op| matches!(op.ty, Type::Mutex | Type::RwLock));
        let assumption = format!(
            "a fair scheduler{}{}",
            if locks {
                " that lets a waiter have a lock which is free again and again"
            } else if self.begins_by_locking() {
                " that lets a thread have the mutex with which its entry begins"
            } else {
                ""
            },
            if lucky { ", and finitely many spurious events" } else { "" }
        );
        self.nothing_found(promise, Some(assumption))
    }

    /// A fair run in which a program never ends, as it moves one of the bounded counters on for ever.
    pub fn endless_count(&mut self) -> Option<Finding> {
        let found = self.past_the_bound(&[Victim::Program])?;
        Some(self.beyond_the_bound(Some(found)))
    }

    /// Tries the loops that come of wrapping the counters, and then those that run up to their bound.
    fn past_the_bound(&mut self, victims: &[Victim]) -> Option<(Finding, Option<usize>)> {
        let found = self.wrapped().and_then(|wrapped| {
            self.first_confirmed(&wrapped, liveness::find_each(&wrapped, victims))
        });
        found.or_else(|| {
            victims.iter().find_map(|&victim| {
                let guesses = lockstep::guesses(&self.subject.automaton, self.graph, victim);
                self.first_confirmed(
                    self.graph,
                    guesses.into_iter().map(|one| (victim, one)).collect(),
                )
            })
        })
    }

    /// The first run that the real code bears out, and how often it was run round its loop.
    fn first_confirmed(
        &mut self,
        graph: &Graph,
        mut found: Vec<(Victim, Lasso)>,
    ) -> Option<(Finding, Option<usize>)> {
        // That nobody gets in is the graver failure, and a release that is stuck may be its cause.
        found.sort_by_key(|found| matches!(found.0, Victim::Releasing(_)));
        found.into_iter().find_map(|(victim, lasso)| {
            let (schedule, rounds) = self.narrator(graph).lasso(&lasso, Claim::FairWait(victim))?;
            let (kind, what) = describe(&self.subject.automaton, graph, victim, &lasso);
            let mut summary = format!("{}: {what}.", capitalise(&kind.to_string()));
            let (automaton, names) = (&self.subject.automaton, &self.subject.names);
            if automaton.is_entangled && kind != Failure::Starvation && kind != Failure::Livelock {
                summary.extend(
                    primitives::who_waits(automaton, names, graph, lasso.at)
                        .iter()
                        .map(|said| format!(" {said}")),
                );
            }
            Some((Finding::violated(kind, summary, schedule), rounds))
        })
    }
}

fn describe(
    automaton: &Automaton,
    graph: &Graph,
    victim: Victim,
    lasso: &Lasso,
) -> (Failure, String) {
    let entering: BTreeSet<_> =
        lasso.cycle.iter().filter(|edge| edge.enters()).map(|edge| edge.thread()).collect();
    if let Victim::Acquiring(thread) | Victim::Reading(thread) | Victim::Writing(thread) = victim
        && !entering.is_empty()
    {
        let others = narrate::threads(entering);
        let what =
            format!("thread {thread} never gets in, while {others} can enter again and again");
        return (Failure::Starvation, what);
    }
    let state = graph.state(lasso.at);
    let those_in = |phase| narrate::threads(state.threads_in(automaton, phase));
    let (stuck, goal, getting_there) = match victim {
        Victim::Everyone | Victim::Acquiring(_) | Victim::Reading(_) | Victim::Writing(_) => {
            (those_in(Phase::Entry), "enter", "anyone getting in")
        }
        Victim::Trying(thread) => {
            (narrate::threads([thread]), "return from its try", "returning from its try")
        }
        Victim::Releasing(thread) => {
            (narrate::threads([thread]), "finish releasing", "finishing its release")
        }
        Victim::Program => {
            let is_busy = |&thread: &usize| {
                let node = automaton.node(state.nodes[thread]);
                !node.is_idle() && !matches!(node.action, Action::Finished(_))
            };
            (
                narrate::threads((0..automaton.threads()).filter(is_busy)),
                "finish",
                "the program ending",
            )
        }
    };
    let kind = stall::classify(automaton, graph, victim, lasso.at).into();
    let what = if kind == Failure::Livelock {
        let moving: BTreeSet<_> = lasso.cycle.iter().map(|edge| edge.thread()).collect();
        let stuck = if victim == Victim::Program { narrate::threads(moving) } else { stuck };
        format!("{stuck} can keep taking steps for ever without {getting_there}")
    } else if kind == Failure::LostWakeup {
        let asleep = narrate::threads(
            (0..automaton.threads()).filter(|&t| stall::sleeps(automaton, state, t)),
        );
        format!("the wakeup for {asleep} has been missed, and no other is on its way")
    } else if kind == Failure::AbsentThread {
        let idle = those_in(Phase::Remainder);
        let comes = if idle.starts_with("threads") { "come" } else { "comes" };
        format!(
            "{stuck} cannot {goal} until {idle} {comes} out of the remainder, which need never happen"
        )
    } else {
        format!("{stuck} can never {goal}, whatever happens next")
    };
    (kind, what)
}
