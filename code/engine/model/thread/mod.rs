//! `std::thread`: handles and parking here, and the rest beside.

pub(crate) mod local;
mod scope;
pub(crate) mod spawn;

use std::any::type_name;
use std::fmt;
use std::hash::{Hash, Hasher};
pub use std::thread::{AccessError, Result};
use std::time::Duration;

pub use local::LocalKey;
pub use scope::{Scope, ScopedJoinHandle, scope};
pub(crate) use spawn::work_in;
pub use spawn::{Builder, JoinHandle, spawn};

use crate::abi::{Kind, Op, Request};
use crate::collections::TableHasher;
use crate::host::{self, here, operate, refuse};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::print::Unspecified;
use crate::word::choose;

/// The thread's number, and how many threads had that number before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ThreadId(u16, u16);

impl fmt::Debug for ThreadId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ThreadId").field(&self.0).field(&Unspecified).finish()
    }
}

impl Hash for ThreadId {
    #[track_caller]
    fn hash<H: Hasher>(&self, state: &mut H) {
        if type_name::<H>() != type_name::<TableHasher>() {
            let what = "the hash of a `ThreadId`, other than in a `HashMap` or a `HashSet`";
            refuse(what, "Give each thread a number of its own");
        }
        (self.0, self.1).hash(state);
    }
}

#[derive(Clone, Debug)]
pub struct Thread(ThreadId);

/// The number of the thread that ran `new`, which takes no part afterwards.
const CREATOR: u16 = 255;

impl Thread {
    #[track_caller]
    pub fn id(&self) -> ThreadId {
        if self.0.1 >= spawn::REUSED {
            refuse("the `id` of a thread that comes after more than 255 others", "Spawn fewer");
        }
        self.0
    }

    pub fn name(&self) -> Option<&str> {
        spawn::name_of(self.0)
    }

    #[track_caller]
    pub fn unpark(&self) {
        if spawn::has_ended(self.0) {
            choose(1, here(), "unparks a thread that has ended");
        } else if self.0.0 != CREATOR {
            operate(Op { operand: self.0.0.into(), ..Op::bare(Kind::Unpark, here()) });
        }
    }
}

inspectable! {
    [] ThreadId: |id, walk| walk.word(u64::from(id.0) << 16 | u64::from(id.1)) => |f| write!(f, "thread {}", id.0);
    [] Thread: |thread, walk| thread.0.inspect(walk) => |f| thread.0.show(f);
}

pub fn current() -> Thread {
    Thread(
        host::thread()
            .map_or(ThreadId(CREATOR, 0), |slot| ThreadId(slot as u16, spawn::generation())),
    )
}

#[track_caller]
pub fn park() {
    operate(Op::bare(Kind::Park, here()));
}

#[track_caller]
pub fn park_timeout(time: Duration) {
    let kind = if host::can_run_out(time) { Kind::ParkBriefly } else { Kind::Park };
    operate(Op::bare(kind, here()));
}

/// The scheduler may switch threads at every step anyway.
pub fn yield_now() {}

/// No length of time guarantees that another thread runs.
#[track_caller]
pub fn sleep(_: Duration) {
    host::ask(&Request::Sleep(here()));
}

pub fn panicking() -> bool {
    crate::panic::is_unwinding()
}

#[track_caller]
pub fn available_parallelism() -> std::io::Result<std::num::NonZeroUsize> {
    refuse("the number of processors", "Write a small number in its place")
}
