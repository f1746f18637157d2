//! Code for tests: a function from a thread's replies to what it does next.

use crate::abi::{Call, Op, Reply};
use crate::code::{Code, Digest, EntryMethod, Pause, Phase, Shape, Standing};

/// The part of a thread's code that is running.
#[derive(Clone, Copy, PartialEq)]
pub enum Routine {
    Acquire,
    Release,
    Run,
    Finally,
}

pub enum Next {
    /// An operation, and a name for the local state.
    Op(Op, [u64; 2]),
    Returned(u64),
}

pub trait Script: 'static {
    /// Runs a part from its start, answering its operations from `replies`.
    fn run(&self, thread: usize, part: Routine, replies: &[Reply]) -> Next;
}

pub struct Scripted<S> {
    script: S,
    shape: Shape,
    /// By thread, with `finally` last.
    threads: [(Phase, Vec<Reply>); 6],
}

impl<S: Script> Scripted<S> {
    pub fn new(script: S, shape: Shape) -> Box<Self> {
        Box::new(Self {
            script,
            shape,
            threads: std::array::from_fn(|_| (Phase::Running, Vec::new())),
        })
    }

    fn stop(&mut self, thread: usize, call: Call) -> Standing {
        let (phase, replies) = &mut self.threads[if call == Call::Finally { 5 } else { thread }];
        let part = match *phase {
            Phase::Remainder | Phase::Entry | Phase::Critical => Routine::Acquire,
            Phase::Exit => Routine::Release,
            Phase::Running if call == Call::Finally => Routine::Finally,
            Phase::Running => Routine::Run,
        };
        let (pause, [high, low]) = match (self.script.run(thread, part, replies), *phase) {
            (_, Phase::Critical) => (Pause::Leave, [u64::MAX; 2]),
            (Next::Op(op, state), _) => (Pause::Op(op), state),
            (Next::Returned(_), Phase::Remainder | Phase::Entry) => (Pause::Enter, [u64::MAX; 2]),
            (Next::Returned(result), Phase::Running) => (Pause::Returned(result), [0; 2]),
            (Next::Returned(_), Phase::Exit) => return self.start(thread, call),
        };
        let digest = Digest::START.with(high).with(low);
        Standing {
            pause,
            effects: Vec::new(),
            digest,
            phase: *phase,
            method: EntryMethod::default(),
            keeps_nothing: true,
            spins_holding: false,
        }
    }
}

impl<S: Script> Code for Scripted<S> {
    fn reset(&mut self, _: bool) {}

    fn start(&mut self, thread: usize, call: Call) -> Standing {
        let phase = if self.shape == Shape::Lock { Phase::Remainder } else { Phase::Running };
        self.threads[if call == Call::Finally { 5 } else { thread }] = (phase, Vec::new());
        self.stop(thread, call)
    }

    fn resume(&mut self, thread: usize, call: Call, _: Digest, reply: Reply) -> Standing {
        let enters = self.stop(thread, call).pause == Pause::Enter;
        let (phase, replies) = &mut self.threads[if call == Call::Finally { 5 } else { thread }];
        match *phase {
            _ if enters => *phase = Phase::Critical,
            Phase::Critical => (*phase, *replies) = (Phase::Exit, Vec::new()),
            Phase::Remainder => (*phase, *replies) = (Phase::Entry, vec![reply]),
            Phase::Entry | Phase::Exit | Phase::Running => replies.push(reply),
        }
        self.stop(thread, call)
    }

    fn printed(&mut self, _: usize, _: Call) -> String {
        String::new()
    }

    fn spawned(&self) -> usize {
        0
    }

    fn initial(&self, _: &Op) -> u64 {
        0
    }
}
