//! The way out to the checker, which also hands out all memory.

use std::alloc::{GlobalAlloc, Layout};
use std::panic::Location;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::abi::{Bytes, Host, Op, Reply, Request, Setting, Site};

static HOST: OnceLock<Host> = OnceLock::new();
static SETTINGS: AtomicU64 = AtomicU64::new(0);

pub fn connect(host: Host) {
    if HOST.set(host).is_ok() {
        std::panic::set_hook(Box::new(crate::panic::hook));
    }
    SETTINGS.store(ask(&Request::Settings).value, Relaxed);
}

pub fn is(setting: Setting) -> bool {
    SETTINGS.load(Relaxed) & setting.bit() != 0
}

/// Whether a wait can end because this time is up. A wait for no time at all always can.
pub fn can_run_out(time: std::time::Duration) -> bool {
    time.is_zero() || !is(Setting::NoTimeouts)
}

/// Whether the run is being made for a reader.
pub fn is_narrated() -> bool {
    ask(&Request::Naming).value != 0
}

/// The calling thread's own value for a key, or zero.
pub fn local(key: &'static u8) -> usize {
    set_local(key, 0)
}

/// The value is not zero.
pub fn set_local(key: &'static u8, value: usize) -> usize {
    ask(&Request::Local(std::ptr::from_ref(key).addr(), value)).value as usize
}

pub fn ask(request: &Request) -> Reply {
    HOST.get().map_or(Reply::default(), |host| host(request))
}

pub fn operate(op: Op) -> Reply {
    ask(&Request::Operate(op))
}

/// The checker names its copies of the source files `0.rs`, `1.rs` and so on.
pub fn site_of(location: &Location<'_>) -> Site {
    let name = location.file().rsplit(['/', '\\']).next().unwrap_or_default();
    match name.strip_suffix(".rs").and_then(|stem| stem.parse().ok()) {
        Some(file) => Site { file, line: location.line(), column: location.column() },
        None => Site::default(),
    }
}

#[track_caller]
pub fn here() -> Site {
    site_of(Location::caller())
}

/// Gives up on the file, because it does `what`. The advice is a sentence without its full stop.
#[track_caller]
pub fn refuse(what: &str, advice: &str) -> ! {
    ask(&Request::Refuse(Bytes::of(what), Bytes::of(advice), here()));
    unreachable!("a refusal has no reply")
}

/// The number of the calling thread, or `None` in `new`.
pub fn thread() -> Option<usize> {
    Some(ask(&Request::Thread).value).filter(|&number| number != u64::MAX).map(|n| n as usize)
}

/// A number for what `value` holds and owns. Equal numbers mean equal contents.
pub fn version<T: ?Sized>(value: &T) -> u64 {
    ask(&Request::Version(Bytes::of(value))).value
}

/// A number for all that the calling thread knows.
pub fn own_version() -> u64 {
    ask(&Request::OwnVersion).value
}

/// Runs `work` with memory whose addresses are no part of any thread's state.
pub fn internally<R>(work: impl FnOnce() -> R) -> R {
    ask(&Request::Internal(true));
    let result = work();
    ask(&Request::Internal(false));
    result
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: the checker's blocks are aligned and disjoint, and one is reused only after it is freed.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let address = ask(&Request::Allocate(layout.size(), layout.align())).value;
        std::ptr::with_exposed_provenance_mut(address as usize)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ask(&Request::Free(pointer.addr(), layout.size(), layout.align()));
    }
}
