//! The verdicts on progress and starvation.

use std::collections::BTreeSet;

use engine::abi::{Kind, Type};
use engine::automaton::{Action, Automaton, Phase};
use engine::explore::graph::Graph;
use engine::explore::liveness::{self, Lasso, Victim};
use engine::explore::replay::{self, Claim};

use super::{Examiner, unrepeated};
use crate::findings::{Assumption, Failure, Finding};
use crate::verify::Subject;
use crate::verify::witness::names::threads;
use crate::verify::witness::waits::{Guards, Waits};
use crate::verify::witness::{narrate, stall};

impl Examiner<'_> {
    /// Whether no fair run keeps one of `victims` waiting for ever.
    pub(super) fn liveness(&mut self, victims: &[Victim], promise: &str) -> Finding {
        let mut found = liveness::find_each(self.graph, victims);
        // That nobody gets in is the graver failure, and a release that is stuck may be its cause.
        found.sort_by_key(|found| matches!(found.0, Victim::Releasing(_)));
        // Threads that are meant to loop for ever look like a livelock, and it is their deadlock that matters.
        if self.is_a_program() && found.iter().any(|found| !found.1.cycle.is_empty()) {
            found.splice(..0, liveness::standstill(self.graph).map(|it| (Victim::Program, it)));
        }
        if !found.is_empty() {
            let stall = found.iter().find_map(|(victim, lasso)| self.stall(*victim, lasso));
            return stall.unwrap_or_else(unrepeated);
        }
        if !self.is_a_program()
            && let Some(panic) = self.panic()
        {
            return panic;
        }
        if let Some(doubt) = self.beyond_the_bound(victims) {
            return doubt;
        }
        let automaton = &self.subject.automaton;
        let is_lucky = automaton.performs(|op| {
            matches!(op.kind, Kind::WeakCas | Kind::Wait | Kind::Park) || op.ty == Type::Condvar
        });
        let has_locks = victims[0].is_owed_free_locks()
            && automaton.performs(|op| matches!(op.ty, Type::Mutex | Type::RwLock));
        let assumptions = [
            Some(Assumption::FairScheduler),
            has_locks.then_some(Assumption::FreeLocksAreTaken),
            (!has_locks && self.begins_by_locking()).then_some(Assumption::FirstMutexIsTaken),
            is_lucky.then_some(Assumption::FinitelyManySpuriousEvents),
        ];
        self.nothing_found(promise, assumptions.into_iter().flatten().collect())
    }

    /// The finding for a run, if the real code bears it out.
    fn stall(&mut self, victim: Victim, lasso: &Lasso) -> Option<Finding> {
        let Subject { automaton, names } = &mut *self.subject;
        let replayed = replay::lasso(automaton, self.graph, lasso, Claim::FairWait(victim))?;
        let (kind, what) = describe(automaton, self.graph, victim, lasso);
        let schedule = narrate::schedule(automaton, names, &replayed);
        let mut finding = Finding::violated(kind, stall::summary(kind, &what), schedule);
        if automaton.is_entangled && kind != Failure::Starvation && kind != Failure::Livelock {
            let mut guards = Guards::default();
            replayed.events.iter().for_each(|event| guards.note(automaton, event));
            Waits::new(automaton, names, &replayed.run.machine, &replayed.run.state, &guards)
                .explain(&mut finding);
        }
        Some(finding)
    }
}

fn describe(
    automaton: &Automaton,
    graph: &Graph,
    victim: Victim,
    lasso: &Lasso,
) -> (Failure, String) {
    let entering: BTreeSet<_> =
        lasso.cycle.iter().filter(|edge| edge.enters).map(|edge| edge.thread()).collect();
    if let Some(thread) = victim.starving()
        && !entering.is_empty()
    {
        let others = threads(entering);
        let what =
            format!("thread {thread} never gets in, while {others} can enter again and again");
        return (Failure::Starvation, what);
    }
    let state = graph.state(lasso.at);
    let those_in = |phase| threads(state.threads_in(automaton, phase));
    let mut has_background = false;
    let (stuck, goal, getting_there) = match victim {
        Victim::Everyone | Victim::Acquiring(_) | Victim::Reading(_) | Victim::Writing(_) => {
            (those_in(Phase::Entry), "enter", "anyone getting in")
        }
        Victim::Trying(thread) => {
            (threads([thread]), "return from its try", "returning from its try")
        }
        Victim::Releasing(thread) => {
            (threads([thread]), "finish releasing", "finishing its release")
        }
        Victim::Program => {
            let node = |thread| automaton.node(state.node(thread));
            let is_busy = |&thread: &usize| {
                !node(thread).is_idle() && !matches!(node(thread).action, Action::Finished(_))
            };
            let moves = |&thread: &usize| lasso.cycle.iter().any(|edge| edge.thread() == thread);
            let joins = |thread| {
                node(thread).op().is_some_and(|op| matches!(op.ty, Type::Thread | Type::Scope))
            };
            // If some thread is blocked other than in a join, those that still move are in the background.
            let mut busy = Vec::from_iter((0..automaton.threads()).filter(is_busy));
            has_background = busy.iter().any(|thread| !moves(thread) && !joins(*thread));
            if has_background {
                busy.retain(|thread| *thread == 0 || !moves(thread));
            }
            (threads(busy), "finish", "the program ending")
        }
    };
    let kind = stall::classify(automaton, graph, victim, lasso.at, has_background);
    let what = if kind == Failure::Livelock {
        let moving: BTreeSet<_> = lasso.cycle.iter().map(|edge| edge.thread()).collect();
        let stuck = if victim == Victim::Program { threads(moving) } else { stuck };
        format!("{stuck} can keep taking steps for ever without {getting_there}")
    } else if kind == Failure::LostWakeup {
        let asleep =
            threads((0..automaton.threads()).filter(|&t| stall::sleeps(automaton, state, t)));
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
