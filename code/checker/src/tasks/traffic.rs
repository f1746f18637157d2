//! Cache-line transfers per hand-off, in a simple model of coherence.
//!
//! Every thread has its own processor, with a cache that never evicts, and always wants the lock.
//! In each round every thread takes one step, in a seeded random order. A line has one writer or
//! many readers. A transfer is a load of a line that the cache lacks, or a store or
//! read-modify-write, even a failing one, of a line that it does not have to itself. Time is not
//! modelled, so a transfer delays nobody and pausing between tries has no effect.

use engine::abi::{Kind, Op};
use engine::automaton::{Action, Node, Phase};
use engine::code::place_of;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use engine::machine::plan::Memory;
use engine::machine::run::Run;

use super::{Task, solo};
use crate::verify::CompiledFile;
use crate::verify::witness::names::Names;
use crate::{Error, MAX_CROWD};

/// The size of a cache line in the model, in bytes.
pub const LINE_BYTES: usize = 64;

/// How many rounds a thread stays in the critical section.
pub const CRITICAL_ROUNDS: usize = 4;

/// How many hand-offs are counted, after as many for warming up.
pub const HAND_OFFS: usize = 256;

/// Asks for the mean number of transfers per hand-off among `threads` threads.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Traffic {
    /// From 2 to [`MAX_CROWD`].
    pub threads: usize,
}

/// Where an atomic would lie without the tags that the model puts before it and its neighbours.
fn real_address(names: &Names, op: &Op) -> usize {
    const TAGGED_BYTES: usize = 16;
    let (objects, address) = (&names.labels.borrow().objects, place_of(op.address));
    let before =
        (1..).take_while(|count| objects.contains_key(&(address - count * TAGGED_BYTES))).count();
    address - before * (TAGGED_BYTES - usize::from(op.bytes))
}

impl Task for Traffic {
    type Answer = f64;
    const NAME: &str = "traffic";

    fn threads(&self) -> (usize, std::ops::RangeInclusive<usize>) {
        (self.threads, 2..=MAX_CROWD)
    }

    fn answer(&self, file: &CompiledFile, _: &dyn Fn(&f64)) -> Result<f64, Error> {
        let mut subject = file.subject(self.threads)?;
        let automaton = &mut subject.automaton;
        let mut run = Run::new(automaton, Memory::Sc);
        let mut holders = FxHashMap::<usize, u64>::default();
        let mut order: Vec<_> = (0..self.threads).collect();
        let mut random = fastrand::Rng::with_seed(0);
        let (mut entries, mut transfers, mut busy_until) = (0, 0_u32, 0);
        for round in 0.. {
            if entries >= 2 * HAND_OFFS {
                break;
            }
            if file.clock.expired(|| format!("{entries} hand-offs")) {
                return Err(Error::new("the threads stopped getting in"));
            }
            random.shuffle(&mut order);
            for &thread in &order {
                let &Node { phase, action, .. } = automaton.node(run.state.node(thread));
                match action {
                    _ if phase == Phase::Critical && round < busy_until => continue,
                    Action::Enter => (entries, busy_until) = (entries + 1, round + CRITICAL_ROUNDS),
                    Action::Op(op, _) if op.is_access() => {
                        let line = real_address(&subject.names, &op) / LINE_BYTES;
                        let caches = holders.entry(line).or_default();
                        let after =
                            if op.kind == Kind::Load { *caches | 1 << thread } else { 1 << thread };
                        transfers += u32::from(after != *caches && entries >= HAND_OFFS);
                        *caches = after;
                    }
                    Action::Op(..) | Action::Leave => {}
                    _ => {
                        return subject.vouch_for(()).and(Err(Error::new("a thread cannot go on")));
                    }
                }
                solo::step(&mut run, automaton, thread);
            }
        }
        subject.vouch_for(f64::from(transfers) / HAND_OFFS as f64)
    }
}
