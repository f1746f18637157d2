//! The way out to the checker, which also hands out all memory and hears of every panic.

use std::alloc::{GlobalAlloc, Layout};
use std::panic::{self, Location};
use std::sync::OnceLock;

use crate::abi::{Bytes, Host, Op, Reply, Request, Site};

static HOST: OnceLock<Host> = OnceLock::new();

pub fn connect(host: Host) {
    if HOST.set(host).is_ok() {
        panic::set_hook(Box::new(report));
    }
}

/// Reports a panic, and is left behind with its thread, so no destructor runs after a failure.
fn report(info: &panic::PanicHookInfo<'_>) {
    let message = info.payload_as_str().unwrap_or("explicit panic");
    // `std` would take the next panic for one inside this hook. Catching one makes it forget.
    _ = panic::catch_unwind(|| panic::resume_unwind(Box::new(())));
    if std::thread::panicking() {
        ask(&Request::Ruined);
    }
    ask(&Request::Panic(Bytes::of(message), info.location().map(site_of).unwrap_or_default()));
}

pub fn ask(request: &Request) -> Reply {
    HOST.get().map_or(Reply::default(), |host| host(request))
}

pub fn operate(op: Op) -> Reply {
    ask(&Request::Operate(op))
}

/// The checker names its copies of the source files `0.rs`, `1.rs` and so on.
fn site_of(location: &Location<'_>) -> Site {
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

    unsafe fn dealloc(&self, pointer: *mut u8, _: Layout) {
        ask(&Request::Free(pointer.addr()));
    }
}
