//! What the code that drives a lock or a program calls. The checker generates that code.

use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use crate::abi::{Bytes, Call, EntryMode, GIVES_UP, Host, Named, Request};
use crate::host::{ask, connect, here};
use crate::panic::fail;
pub use crate::print::Unspecified;
pub use crate::sync::atomic::futex::{wait, wake_all, wake_one};

static INSTANCE: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());

/// Runs a thread of a lock or a `Program`.
pub fn serve(host: Host, work: &dyn Fn() -> u64) {
    crate::thread::spawn::name_the_first(None);
    run(host, work);
}

/// Runs a thread, and hands its result to the checker.
fn run(host: Host, work: &dyn Fn() -> u64) {
    connect(host);
    scrub();
    ask(&Request::Finish(work()));
}

/// Clears what the last run left on the stack, which uninitialised memory would otherwise show.
#[inline(never)]
fn scrub() {
    std::hint::black_box(&mut [0_u8; 8192]);
}

/// Runs one thread of a program: `main` itself, or one that waits to be spawned.
pub fn serve_program(
    host: Host,
    call: Call,
    number: usize,
    title: &'static str,
    name: fn(),
    main: fn(),
) {
    crate::thread::spawn::name_the_first(Some(title));
    run(host, &|| {
        match (call, number) {
            (Call::New, _) => name(),
            (Call::Run, 0) => main(),
            (Call::Run, slot) => crate::thread::work_in(slot),
            (Call::Finally, _) => {}
        }
        0
    });
}

/// Runs a test that is marked `should_panic`.
#[track_caller]
pub fn expect_a_panic(test: fn(), expected: &str) {
    let Err(payload) = crate::panic::catch_unwind(test) else {
        panic!("the test did not panic as expected")
    };
    let message = crate::panic::message_of(&*payload);
    assert!(message.contains(expected), "the panic `{message}` does not contain `{expected}`");
}

/// What `main` or a test may return.
pub trait Succeeds {
    #[track_caller]
    fn succeed(self);
}

impl Succeeds for () {
    fn succeed(self) {}
}

impl Succeeds for std::process::ExitCode {
    fn succeed(self) {
        if self != Self::SUCCESS {
            fail(&format!("{GIVES_UP}a failing status"), here());
        }
    }
}

impl<T: Succeeds, E: std::fmt::Debug> Succeeds for Result<T, E> {
    fn succeed(self) {
        match self {
            Ok(value) => value.succeed(),
            Err(error) => fail(&format!("{GIVES_UP}the error {error:?}"), here()),
        }
    }
}

/// Makes `value` the instance that the threads use.
pub fn keep<T>(value: T) -> &'static T {
    let kept = Box::leak(Box::new(value));
    INSTANCE.store(std::ptr::from_mut(kept).cast(), Relaxed);
    ask(&Request::Hold(Bytes::of(&INSTANCE), false));
    kept
}

/// The instance.
///
/// # Safety
///
/// The last value given to [`keep`] must have been a `T`.
pub unsafe fn instance<T>() -> &'static T {
    // SAFETY: the caller promises the type, and the instance is never freed.
    unsafe { &*INSTANCE.load(Relaxed).cast() }
}

/// Stays in the remainder, and returns which of `ways` the thread takes out of it.
pub fn rest(ways: u64) -> u64 {
    ask(&Request::Rest(ways)).value
}

pub fn approach(entrance: EntryMode, name: &'static str) {
    ask(&Request::Approach(entrance, Bytes::of(name)));
}

pub fn critical_section() {
    ask(&Request::Critical);
}

/// Tells the checker that a number has a name.
pub fn constant(name: &str, value: u64) {
    ask(&Request::Name(Named::Constant, Bytes::of(name), value));
}

/// Supplies `finally` to programs that have none. Inherent methods take precedence.
pub trait NoFinally {
    fn finally(&self) -> usize {
        0
    }
}

impl<T> NoFinally for T {}

/// What an attempt on a lock may return.
pub trait Attempt {
    type Proof;
    fn won(self) -> Option<Self::Proof>;
}

impl Attempt for bool {
    type Proof = ();
    fn won(self) -> Option<()> {
        self.then_some(())
    }
}

impl<T> Attempt for Option<T> {
    type Proof = T;
    fn won(self) -> Self {
        self
    }
}

impl<T, E> Attempt for Result<T, E> {
    type Proof = T;
    fn won(self) -> Option<T> {
        self.ok()
    }
}

/// Names a `static mut`, to which no reference may be taken.
pub fn name_static<T>(name: &str, place: *const T) {
    ask(&Request::Name(Named::Object, Bytes::of(name), place.addr() as u64));
}
