//! A barrier. Its word is the set of threads that wait at it.

use super::condvar::featureless;
use crate::abi::{Order, Type};
use crate::host::here;
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{Change, THREADS, Word, me};

pub struct Barrier {
    word: Word,
    parties: usize,
}

#[derive(Debug)]
pub struct BarrierWaitResult(bool);

impl BarrierWaitResult {
    pub fn is_leader(&self) -> bool {
        self.0
    }
}

impl Barrier {
    pub const fn new(parties: usize) -> Self {
        Self { word: Word::new(Type::Barrier, 0), parties }
    }

    #[track_caller]
    pub fn wait(&self) -> BarrierWaitResult {
        let access = self.word.at(here());
        let word = access.look();
        let last = word.value.count_ones() as usize + 1 >= self.parties;
        if last {
            word.close(Change::new(THREADS, 0, Order::AcqRel, "arrives at {}, and opens it"), 1);
        } else {
            word.close(Change::new(0, me(), Order::Release, "arrives at {}"), 0);
            let open = access.wait(me(), 0, "waits at {}");
            open.close(Change::new(0, 0, Order::Acquire, "passes {}"), 0);
        }
        BarrierWaitResult(last)
    }
}

featureless!(Barrier);

inspectable! {
    [] Barrier: |barrier, walk| walk.object(barrier.word.address());
}
