//! Channels. The word says who must wait, and has a version of the messages and the ends.

use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::marker::PhantomData;
pub use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
use std::time::Duration;

use crate::abi::{Bytes, Order, Request, Site, Type};
use crate::host::{ask, here, internally, own_version, refuse, version};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Change, Open, Word, me};

const NOTHING_YET: u64 = 1 << 16;
const FULL: u64 = 1 << 17;

struct Message<T> {
    value: T,
    /// What the sender knew.
    version: u64,
    /// The sender, as a set, if it waits until the message is taken.
    waiter: u64,
}

struct Queue<T> {
    messages: VecDeque<Message<T>>,
    room: usize,
    senders: u64,
    connected: bool,
}

impl<T> Queue<T> {
    fn word(&self) -> u64 {
        let ends = version(&[self.senders, self.connected.into()]);
        let all = self.messages.iter().fold(ends, |all, message| version(&[all, message.version]));
        let waiters = self.messages.iter().fold(0, |set, message| set | message.waiter);
        let nothing_yet = self.messages.is_empty() && self.senders > 0;
        let full = self.connected && self.messages.len() >= self.room.max(1);
        all << 32
            | (waiters * u64::from(self.connected))
            | (NOTHING_YET * u64::from(nothing_yet))
            | (FULL * u64::from(full))
    }
}

struct Channel<T> {
    word: Word,
    queue: UnsafeCell<Queue<T>>,
}

/// One end's hold on a channel, which is never freed.
struct End<T>(*const Channel<T>);

// SAFETY: as for the real ones; only one real thread runs.
unsafe impl<T: Send> Send for End<T> {}
// SAFETY: as above.
unsafe impl<T: Send> Sync for End<T> {}

/// What a step did: its ordering, what to say of it, what the thread keeps, and its result.
type Done<R> = (Order, &'static str, u64, R);

impl<T> End<T> {
    fn pair(room: usize) -> (Self, Self) {
        let queue = Queue { messages: VecDeque::new(), room, senders: 1, connected: true };
        let word = Word::new(Type::Channel, queue.word());
        let channel = Box::into_raw(Box::new(Channel { word, queue: UnsafeCell::new(queue) }));
        ask(&Request::Freeze(channel.addr(), true));
        (Self(channel), Self(channel))
    }

    fn channel(&self) -> &Channel<T> {
        // SAFETY: it is never freed.
        unsafe { &*self.0 }
    }

    fn step<R>(&self, word: Open, act: impl FnOnce(&mut Queue<T>) -> Done<R>) -> R {
        ask(&Request::Hold(Bytes::of(self.channel()), false));
        // SAFETY: no other thread runs before the step is closed.
        let queue = unsafe { &mut *self.channel().queue.get() };
        let (order, words, kept, result) = internally(|| act(queue));
        word.close(Change::new(ALL, queue.word(), order, words), kept);
        result
    }

    fn send(&self, value: T, waits: bool, site: Site) -> Result<(), TrySendError<T>> {
        let (access, version) = (self.channel().word.at(site), own_version());
        let word = access.wait(if waits { FULL } else { 0 }, 0, "waits for room in {}");
        let full = word.value & FULL != 0;
        let meets = self.step(word, |queue| {
            if !queue.connected {
                let words = "cannot send on {}, whose receiver has gone";
                return (Order::Relaxed, words, 1, Err(TrySendError::Disconnected(value)));
            }
            if full {
                return (Order::Relaxed, "finds {} full", 2, Err(TrySendError::Full(value)));
            }
            let waiter = if queue.room == 0 { me() } else { 0 };
            queue.messages.push_back(Message { value, version, waiter });
            let order = if queue.room == usize::MAX { Order::Release } else { Order::AcqRel };
            (order, "sends on {}", 0, Ok(waiter != 0))
        })?;
        if !meets {
            return Ok(());
        }
        self.step(access.wait(me(), 0, "waits for its message on {} to be taken"), |queue| {
            match queue.messages.pop_front_if(|message| message.waiter == me()) {
                Some(message) => {
                    let error = TrySendError::Disconnected(message.value);
                    (Order::Relaxed, "finds that the receiver of {} has gone", 1, Err(error))
                }
                None => (Order::Acquire, "sees its message on {} taken", 0, Ok(())),
            }
        })
    }

    fn send_waiting(&self, value: T, site: Site) -> Result<(), SendError<T>> {
        self.send(value, true, site).map_err(|error| match error {
            TrySendError::Full(value) | TrySendError::Disconnected(value) => SendError(value),
        })
    }

    fn receive(&self, waits: bool, site: Site) -> Result<T, TryRecvError> {
        let blocking = if waits { NOTHING_YET } else { 0 };
        let word = self.channel().word.at(site).wait(blocking, 0, "waits for a message on {}");
        self.step(word, |queue| match queue.messages.pop_front() {
            Some(message) => {
                let order = if queue.room == usize::MAX { Order::Acquire } else { Order::AcqRel };
                (order, "receives on {}", message.version << 2, Ok(message.value))
            }
            None if queue.senders > 0 => {
                (Order::Relaxed, "finds {} empty", 1, Err(TryRecvError::Empty))
            }
            None => (
                Order::Acquire,
                "finds that every sender on {} has gone",
                2,
                Err(TryRecvError::Disconnected),
            ),
        })
    }
}

pub struct Sender<T>(End<T>);
pub struct SyncSender<T>(Sender<T>);
pub struct Receiver<T>(End<T>, PhantomData<std::cell::Cell<()>>);

pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (one, other) = End::pair(usize::MAX);
    (Sender(one), Receiver(other, PhantomData))
}

pub fn sync_channel<T>(room: usize) -> (SyncSender<T>, Receiver<T>) {
    let (one, other) = End::pair(room);
    (SyncSender(Sender(one)), Receiver(other, PhantomData))
}

impl<T> Sender<T> {
    #[track_caller]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.0.send_waiting(value, here())
    }
}

impl<T> SyncSender<T> {
    #[track_caller]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.0.send(value)
    }

    #[track_caller]
    pub fn try_send(&self, value: T) -> Result<(), TrySendError<T>> {
        // SAFETY: `room` never changes.
        if unsafe { &*self.0.0.channel().queue.get() }.room == 0 {
            refuse("`try_send` on a channel with no room", "Use `send`, or give it room for one");
        }
        self.0.0.send(value, false, here())
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        self.0.step(self.0.channel().word.at(Site::default()).glued().look(), |queue| {
            queue.senders += 1;
            (Order::Relaxed, "", 0, ())
        });
        Self(End(self.0.0))
    }
}

impl<T> Clone for SyncSender<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.step(self.0.channel().word.at(Site::default()).look(), |queue| {
            queue.senders -= 1;
            (Order::Release, "drops a sender on {}", 0, ())
        });
    }
}

impl<T> Receiver<T> {
    #[track_caller]
    pub fn recv(&self) -> Result<T, RecvError> {
        self.0.receive(true, here()).map_err(|_| RecvError)
    }

    #[track_caller]
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        self.0.receive(false, here())
    }

    /// The time can be up at any moment.
    #[track_caller]
    pub fn recv_timeout(&self, _: Duration) -> Result<T, RecvTimeoutError> {
        self.try_recv().map_err(|error| match error {
            TryRecvError::Empty => RecvTimeoutError::Timeout,
            TryRecvError::Disconnected => RecvTimeoutError::Disconnected,
        })
    }

    #[track_caller]
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self, true, here())
    }

    #[track_caller]
    pub fn try_iter(&self) -> Iter<'_, T> {
        Iter(self, false, here())
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        let word = self.0.channel().word.at(Site::default()).look();
        // The thread need know what was left only if dropping that can do something.
        let kept = if std::mem::needs_drop::<T>() { word.value } else { 0 };
        let left = self.0.step(word, |queue| {
            queue.connected = false;
            let left =
                if queue.room == 0 { VecDeque::new() } else { std::mem::take(&mut queue.messages) };
            (Order::AcqRel, "drops the receiver on {}", kept, left)
        });
        drop(left);
    }
}

pub struct Iter<'a, T>(&'a Receiver<T>, bool, Site);
pub struct IntoIter<T>(Receiver<T>, Site);
pub use Iter as TryIter;

impl<T> Iterator for Iter<'_, T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        self.0.0.receive(self.1, self.2).ok()
    }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        self.0.0.receive(true, self.1).ok()
    }
}

impl<'a, T> IntoIterator for &'a Receiver<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;
    #[track_caller]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T> IntoIterator for Receiver<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    #[track_caller]
    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self, here())
    }
}

macro_rules! ends {
    ($($name:ident),*) => {$(
        impl<T> std::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }

        inspectable! { [T] $name<T>: |end, walk| end.0.inspect(walk); }
    )*};
}

ends!(Sender, SyncSender, Receiver);

inspectable! {
    [T] End<T>: |end, walk| walk.object(end.channel().word.address());
}
