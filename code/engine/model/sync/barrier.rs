//! A barrier. It is the set of threads that wait at it, and its first word also counts them.

use crate::abi::{Order, Type};
use crate::host::here;
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Change, GROUP, ThreadSet, VERSION, me};

pub struct Barrier {
    waiting: ThreadSet,
    parties: usize,
}

#[derive(Debug)]
pub struct BarrierWaitResult {
    is_leader: bool,
}

impl BarrierWaitResult {
    pub fn is_leader(&self) -> bool {
        self.is_leader
    }
}

impl Barrier {
    pub const fn new(parties: usize) -> Self {
        Self { waiting: ThreadSet::new(Type::Barrier, 0), parties }
    }

    #[track_caller]
    pub fn wait(&self) -> BarrierWaitResult {
        let word = self.waiting.of(0, here()).0.look();
        let arrived = (word.value >> 32) + 1;
        if arrived as usize >= self.parties {
            let opening = Change::new(ALL, 0, Order::AcqRel, "arrives at {}, and opens it");
            word.close(opening, 1);
            self.waiting.groups(here()).skip(1).for_each(|group| group.1.also(opening));
            return BarrierWaitResult { is_leader: true };
        }
        let (own, bit) = self.waiting.of(me(), here());
        let counted = arrived << 32 | if me() < GROUP { bit } else { 0 };
        word.close(Change::new(VERSION, counted, Order::Release, "arrives at {}"), 0);
        if me() >= GROUP {
            own.also(Change::new(0, bit, Order::Relaxed, ""));
        }
        let open = own.wait(bit, 0, "waits at {}");
        open.close(Change::new(0, 0, Order::Acquire, "passes {}"), 0);
        BarrierWaitResult { is_leader: false }
    }
}

inspectable! {
    [] Barrier: |barrier, walk| walk.object(barrier.waiting.address());
}
