//! Puts the steps of a witness in an order in which to read them.
//!
//! An execution under Rust's orderings need not have a timeline. The order chosen here has each
//! thread's steps in sequence and each write above its readers, and is a timeline wherever it can be.

use rustc_hash::FxHashSet;

use super::event::{EventId, Mode, THREADS, WeakEvent};
use super::witness::{WeakEnding, Witness};

impl Witness {
    pub fn events_of(&self, step: usize) -> &[WeakEvent] {
        let range = &self.steps[step].events;
        &self.events[range.start as usize..range.end as usize]
    }

    pub fn step_of(&self, event: EventId) -> usize {
        self.steps.partition_point(|step| step.events.end <= event)
    }

    /// The steps, besides its thread's own, that must be shown above this one.
    fn causes(&self, step: usize) -> Vec<usize> {
        let atomic = self.events_of(step).iter().filter(|event| event.label.mode != Mode::Plain);
        let mut causes: Vec<_> =
            atomic.filter_map(|event| Some(self.step_of(event.source?))).collect();
        let thread = self.steps[step].thread;
        let previous = (0..step).rfind(|&earlier| self.steps[earlier].thread == thread);
        if let Some(slept) = previous.filter(|&previous| self.steps[previous].slept) {
            causes.extend((slept..step).find(|&waker| self.steps[waker].woke >> thread & 1 == 1));
        }
        causes
    }

    /// The steps that the ending depends on, in order.
    fn needed(&self) -> Vec<usize> {
        // A thread's steps are needed from the last one that is a cause, back to its first.
        let (mut causes, mut threads) = (FxHashSet::default(), [false; THREADS]);
        match self.ending {
            WeakEnding::Race(pair) => causes.extend(pair.map(|event| self.step_of(event))),
            WeakEnding::Panic(thread, _) => threads[thread] = true,
            WeakEnding::Fault(_) | WeakEnding::Stuck { .. } | WeakEnding::Returned(_) => {
                threads.fill(true)
            }
        }
        let mut needed = Vec::new();
        for (index, step) in self.steps.iter().enumerate().rev() {
            threads[step.thread] |= causes.contains(&index);
            if threads[step.thread] {
                causes.extend(self.causes(*needed.push_mut(index)));
            }
        }
        needed.reverse();
        needed
    }

    /// The indices of the steps to show, from top to bottom.
    pub fn layout(&self) -> Vec<usize> {
        // These keep their places at the end: a loop, a misuse of a box, and `finally`.
        let joined =
            self.steps.windows(2).position(|pair| pair[0].events.end < pair[1].events.start);
        let tail = match self.ending {
            WeakEnding::Stuck { loop_start, .. } => loop_start,
            WeakEnding::Fault(_) => self.steps.len() - 1,
            WeakEnding::Race(_) | WeakEnding::Panic(..) | WeakEnding::Returned(_) => {
                joined.map_or(self.steps.len(), |last| last + 1)
            }
        };
        let mut waiting = self.needed();
        let late = waiting.split_off(waiting.partition_point(|&step| step < tail));
        let (mut order, mut current) = (Vec::new(), 0);
        loop {
            let thread_of = |step: usize| self.steps[step].thread;
            let next_of = |thread| waiting.iter().copied().find(|&step| thread_of(step) == thread);
            let is_ready = |&step: &usize| !self.causes(step).iter().any(|it| waiting.contains(it));
            let cost =
                |&step: &_| (self.overtakes(step, &waiting), thread_of(step) != current, step);
            let Some(step) = (0..THREADS).filter_map(next_of).filter(is_ready).min_by_key(cost)
            else {
                return [order, late].concat();
            };
            current = thread_of(*order.push_mut(step));
            waiting.retain(|&other| other != step);
        }
    }

    /// How misleading it is to show `step` above all the `others`: 1 if one of them reads an older
    /// write, and 2 if one of them is an older write.
    fn overtakes(&self, step: usize, others: &[usize]) -> u8 {
        let mut worst = 0;
        for other in others.iter().filter(|&&it| it != step).flat_map(|&it| self.events_of(it)) {
            for event in self.events_of(step) {
                if event.label.mode != Mode::Plain
                    && event.shares_location(other)
                    && other.coherence() < event.coherence()
                {
                    worst = worst.max(1 + u8::from(other.writes()));
                }
            }
        }
        worst
    }
}
