//! A thread of the checked file, as a stack that runs until it has a request.
//!
//! A fiber is abandoned without unwinding, so no destructor sees a state that the real program
//! could not reach. Its stack may be hashed, so nothing of the checker's own may get onto it.

use std::cell::Cell;
use std::ops::Range;
use std::ptr;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, Yielder};

use super::registers;
use crate::abi::{Call, Entry, Reply, Request};

/// What passes between the checker and the fiber that is running.
struct Mailbox {
    yielder: Cell<*const Yielder<(), ()>>,
    request: Cell<*const Request>,
    reply: Cell<Reply>,
    /// The ends of the frames that are in use.
    lowest: Cell<usize>,
    highest: Cell<usize>,
    work: Cell<Option<(Entry, Call, usize)>>,
}

thread_local! {
    static MAILBOX: Mailbox = const {
        Mailbox {
            yielder: Cell::new(ptr::null()),
            request: Cell::new(ptr::null()),
            reply: Cell::new(Reply { value: 0, spurious: false }),
            lowest: Cell::new(0),
            highest: Cell::new(0),
            work: Cell::new(None),
        }
    };
}

extern "C" fn host(request: &Request) -> Reply {
    let yielder = MAILBOX.with(|mailbox| {
        mailbox.request.set(request);
        mailbox.lowest.set(std::hint::black_box(&raw const request).expose_provenance());
        mailbox.yielder.get()
    });
    // SAFETY: the library calls back only from a fiber, and `Fiber::resume` set its yielder.
    unsafe { &*yielder }.suspend(());
    registers::clear_scratch();
    MAILBOX.with(|mailbox| mailbox.reply.get())
}

extern "C" fn work() {
    let marker = 0_usize;
    let work = MAILBOX.with(|mailbox| {
        mailbox.highest.set(std::hint::black_box(&raw const marker).expose_provenance());
        mailbox.work.get()
    });
    if let Some((entry, call, number)) = work {
        // SAFETY: this runs the file's code, which is what a worker process is for.
        unsafe { entry(host, call, number) };
    }
    loop {
        host(&Request::Ruined);
    }
}

pub struct Fiber {
    idle: Option<DefaultStack>,
    running: Option<Coroutine<(), (), ()>>,
    yielder: *const Yielder<(), ()>,
    pub extent: Range<usize>,
    /// The frames in use, and the lowest address that any has had.
    pub frames: Range<usize>,
    deepest: usize,
}

impl Fiber {
    pub fn new(bytes: usize) -> std::io::Result<Self> {
        let stack = DefaultStack::new(bytes)?;
        let extent = stack.limit().get()..stack.base().get();
        let (frames, deepest) = (extent.end..extent.end, extent.end);
        Ok(Self { idle: Some(stack), running: None, yielder: ptr::null(), extent, frames, deepest })
    }

    pub fn abandon(&mut self) {
        if let Some(mut coroutine) = self.running.take() {
            // SAFETY: the frames left behind are the file's own, which at worst leak.
            unsafe { coroutine.force_reset() };
            self.idle = Some(coroutine.into_stack());
            let used = self.frames.end.saturating_sub(self.deepest);
            // SAFETY: frames have stood there, and none does now.
            unsafe { ptr::with_exposed_provenance_mut::<u8>(self.deepest).write_bytes(0, used) };
            self.frames.start = self.frames.end;
        }
    }

    pub fn start(&mut self, entry: Entry, call: Call, number: usize) -> Request {
        self.abandon();
        MAILBOX.with(|mailbox| mailbox.work.set(Some((entry, call, number))));
        let stack = self.idle.take().expect("a fiber that is not running has its stack");
        self.running = Some(Coroutine::with_stack(stack, |yielder, ()| {
            MAILBOX.with(|mailbox| mailbox.yielder.set(yielder));
            registers::call_with_none_saved(work);
        }));
        let request = self.resume(Reply::default());
        (self.yielder, self.frames.end) =
            MAILBOX.with(|mailbox| (mailbox.yielder.get(), mailbox.highest.get()));
        request
    }

    pub fn resume(&mut self, reply: Reply) -> Request {
        MAILBOX.with(|mailbox| {
            mailbox.yielder.set(self.yielder);
            mailbox.reply.set(reply);
            self.running.as_mut().expect("the fiber has been started").resume(());
            self.frames.start = mailbox.lowest.get();
            self.deepest = self.deepest.min(self.frames.start);
            // SAFETY: the request is in a frame of the fiber, which is suspended.
            unsafe { *mailbox.request.get() }
        })
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        self.abandon();
    }
}
