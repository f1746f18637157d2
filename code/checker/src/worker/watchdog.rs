//! Keeps a worker within its limits, in the same way on every system.

use std::process;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::system::child::{self, TICK};
use crate::system::{os, usage};

/// The memory that one task may use, in bytes, unless it is told otherwise.
pub const MEMORY_LIMIT: u64 = 3 << 30;

/// How far past its limit a search may go while it winds up by itself.
const GRACE: Duration = Duration::from_secs(2);

/// A worker that uses less processor time than this in a second is waiting for something.
const STIRRING: Duration = Duration::from_micros(500);

/// The statuses with which the watchdog ends a worker.
pub const OUT_OF_TIME: i32 = 124;
pub const OUT_OF_MEMORY: i32 = 123;
/// The code waited, for as long as it might have run.
pub const BLOCKED: i32 = 122;

/// Returns a status when `work`, the only other thread that stays, has gone over a limit. If that
/// thread crashes, so does the process.
pub fn watch(work: &JoinHandle<()>, time: Duration, memory: u64) -> i32 {
    let time = time.saturating_add(GRACE);
    let work_done = || os::time_of_living(work).unwrap_or_else(|| process::abort());
    // This is counted in ticks, of which a suspended process has none.
    let mut idle = Duration::ZERO;
    loop {
        let before = work_done();
        for _ in 0..1000 / TICK.as_millis() {
            thread::sleep(TICK);
            if os::memory() > memory {
                return OUT_OF_MEMORY;
            }
            if usage::charged() > time {
                return OUT_OF_TIME;
            }
        }
        let busy = work_done() > before + STIRRING || child::is_running() || usage::is_excused();
        idle = if busy { Duration::ZERO } else { idle + Duration::from_secs(1) };
        if idle >= time {
            return BLOCKED;
        }
    }
}
