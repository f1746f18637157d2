//! Puts the steps of a witness in an order in which to read them.
//!
//! An execution under Rust's orderings need not have a timeline. The order chosen here has each
//! thread's steps in sequence and each write above its readers, and is a timeline wherever it can be.
//!
//! This runs once for a report. `#[inline]` leaves it to be compiled with its caller, unoptimised.

use super::event::{Event, EventId, Mode, THREADS};
use super::witness::{Ending, Witness};

impl Witness {
    pub fn events_of(&self, step: usize) -> &[Event] {
        let range = &self.steps[step].events;
        &self.events[range.start as usize..range.end as usize]
    }

    pub fn step_of(&self, event: EventId) -> usize {
        self.steps.partition_point(|step| step.events.end <= event)
    }

    /// The steps, besides its thread's own, that must be shown above this one.
    #[inline]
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

    /// For each thread, the steps that the ending depends on.
    #[inline]
    fn needed(&self) -> [Vec<usize>; THREADS] {
        let last_of = |thread| self.steps.iter().rposition(|step| step.thread == thread);
        let roots: Vec<_> = match self.ending {
            Ending::Race(pair) => pair.map(|event| self.step_of(event)).into(),
            Ending::Panic(thread, _) => last_of(thread).into_iter().collect(),
            Ending::Fault(_) | Ending::Stuck { .. } | Ending::Returned(_) => {
                (0..THREADS).filter_map(last_of).collect()
            }
        };
        let mut ends = [0; THREADS];
        let need = |ends: &mut [usize; THREADS], step: usize| {
            let end = &mut ends[self.steps[step].thread];
            *end = (step + 1).max(*end);
        };
        roots.into_iter().for_each(|step| need(&mut ends, step));
        let mut needed: [Vec<usize>; THREADS] = Default::default();
        for (index, step) in self.steps.iter().enumerate().rev() {
            if index < ends[step.thread] {
                self.causes(index).into_iter().for_each(|cause| need(&mut ends, cause));
                needed[step.thread].push(index);
            }
        }
        needed
    }

    /// The indices of the steps to show, from top to bottom.
    #[inline]
    pub fn layout(&self) -> Vec<usize> {
        // These keep their places at the end: a loop, a misuse of a box, and `finally`.
        let joined =
            self.steps.windows(2).position(|pair| pair[0].events.end < pair[1].events.start);
        let tail = match self.ending {
            Ending::Stuck { loop_start, .. } => loop_start,
            Ending::Fault(_) => self.steps.len() - 1,
            Ending::Race(_) | Ending::Panic(..) | Ending::Returned(_) => {
                joined.map_or(self.steps.len(), |last| last + 1)
            }
        };
        // Each thread's next step is the last in its list.
        let mut waiting = self.needed();
        let late: Vec<_> = (tail..self.steps.len())
            .filter(|step| waiting.iter().any(|own| own.contains(step)))
            .collect();
        waiting.iter_mut().for_each(|own| own.retain(|&step| step < tail));
        let (mut order, mut current) = (Vec::new(), 0);
        loop {
            let is_waiting = |step: usize| {
                waiting[self.steps[step].thread].last().is_some_and(|&next| next <= step)
            };
            let ready = waiting.iter().filter_map(|own| own.last().copied());
            let ready = ready.filter(|&step| !self.causes(step).into_iter().any(is_waiting));
            let best = ready.min_by_key(|&step| {
                (
                    self.overtakes(step, waiting.iter().flatten().copied()),
                    self.steps[step].thread != current,
                    step,
                )
            });
            let Some(step) = best else { break };
            current = self.steps[step].thread;
            order.extend(waiting[current].pop());
        }
        order.extend(late);
        order
    }

    /// How misleading it is to show `step` above all the `others`: 1 if one of them reads an older
    /// write, and 2 if one of them is an older write.
    #[inline]
    fn overtakes(&self, step: usize, others: impl Iterator<Item = usize>) -> u8 {
        let mut worst = 0;
        for other in others.filter(|&other| other != step).flat_map(|other| self.events_of(other)) {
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
