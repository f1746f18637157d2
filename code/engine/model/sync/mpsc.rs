//! Channels. The word says who must wait, and has a version of the messages and the ends.

use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::marker::PhantomData;
pub use std::sync::mpsc::{RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError};
use std::time::Duration;

use crate::abi::{Bytes, Kind, Order, Request, SenderEvent, Setting, Site, Type};
use crate::host::{ask, can_run_out, here, internally, is, own_version, refuse, version};
use crate::inspect::{Inspect, Walk, inspectable};
use crate::word::{ALL, Access, Change, EMPTY, Open, Word};

const FULL: u64 = 1 << 17;
const UNTAKEN: u64 = 1 << 18;

/// What is handed over: a message to the receiver, and the room that it took back to a sender.
const MESSAGE: u64 = 0;
const ROOM: u64 = 1;

const UNBOUNDED: usize = usize::MAX;

struct Queue<T> {
    /// Each with what its sender knew.
    messages: VecDeque<(T, u64)>,
    room: usize,
    senders: u64,
    connected: bool,
    /// With no room, a sender waits for its message to be taken, and others wait for that sender.
    has_a_waiter: bool,
}

impl<T> Queue<T> {
    fn word(&self) -> u64 {
        let ends = version(&[self.senders, self.connected.into(), self.has_a_waiter.into()]);
        let described = self.messages.iter().take(if is(Setting::Direct) { 0 } else { usize::MAX });
        let all = described.fold(ends, |all, message| version(&[all, message.1]));
        let full =
            if self.room == 0 { self.has_a_waiter } else { self.messages.len() >= self.room };
        all << 32
            | (EMPTY * u64::from(self.messages.is_empty() && self.senders > 0))
            | (FULL * u64::from(self.connected && full))
            | (UNTAKEN * u64::from(self.connected && !self.messages.is_empty()))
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
impl<T> std::panic::UnwindSafe for End<T> {}
impl<T> std::panic::RefUnwindSafe for End<T> {}

/// What a step did: its ordering, what to say of it, what the thread keeps, and its result.
type Done<R> = (Order, &'static str, u64, R);

impl<T> End<T> {
    fn pair(room: usize) -> (Self, Self) {
        let queue = Queue {
            messages: VecDeque::new(),
            room,
            senders: 1,
            connected: true,
            has_a_waiter: false,
        };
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

    fn at(&self, site: Site) -> Access {
        self.channel().word.at(site)
    }

    fn room(&self) -> usize {
        // SAFETY: it never changes.
        unsafe { &*self.channel().queue.get() }.room
    }

    /// A send takes its place in the queue by a SeqCst exchange, and so acquires the earlier sends.
    fn send(&self, value: T, waits: bool, site: Site) -> Result<(), TrySendError<T>> {
        let (access, version, room) = (self.at(site), own_version(), self.room());
        let word = match waits {
            true if room == UNBOUNDED => access.look(),
            true => access.wait_parked(FULL, "waits for room in {sender}"),
            false => access.fenced().attempt(FULL),
        };
        if word.value & FULL != 0 {
            word.close(Change::none("finds {} full"), 2);
            return Err(TrySendError::Full(value));
        }
        self.step(word, |queue| {
            if !queue.connected {
                let words = "cannot send on {}, whose receiver has gone";
                return (Order::Acquire, words, 1, Err(TrySendError::Disconnected(value)));
            }
            queue.messages.push_back((value, version));
            queue.has_a_waiter = room == 0;
            (Order::AcqRel, "sends on {sender}", 0, Ok(()))
        })?;
        access.hand_over(Kind::Post, MESSAGE, 0);
        if room == 0 {
            let word = access.wait_parked(UNTAKEN, "waits for its message on {sender} to be taken");
            self.step(word, |queue| {
                queue.has_a_waiter = false;
                match queue.messages.pop_front() {
                    Some((value, _)) => {
                        let words = "finds that the receiver of {} has gone";
                        (Order::Acquire, words, 1, Err(TrySendError::Disconnected(value)))
                    }
                    None => (Order::Relaxed, "sees its message on {sender} taken", 0, Ok(())),
                }
            })?;
        }
        if room != UNBOUNDED {
            access.hand_over(Kind::Collect, ROOM, room as u64);
        }
        Ok(())
    }

    /// Taking a message synchronises with the send of that message, and with no later one.
    fn receive(&self, waits: bool, site: Site) -> Result<T, TryRecvError> {
        let access = self.at(site);
        let word = match waits {
            true => access.wait_parked(EMPTY, "waits for a message on {}"),
            false => access.fenced().attempt(EMPTY),
        };
        let word = word.unless(EMPTY, "finds {} empty").ok_or(TryRecvError::Empty)?;
        let value = self.step(word, |queue| match queue.messages.pop_front() {
            Some((value, known)) => (Order::Relaxed, "receives on {}", known << 2, Ok(value)),
            None => {
                let words = "finds that every sender on {} has gone";
                (Order::Acquire, words, 2, Err(TryRecvError::Disconnected))
            }
        })?;
        access.hand_over(Kind::Collect, MESSAGE, 0);
        if self.room() != UNBOUNDED {
            access.hand_over(Kind::Post, ROOM, 0);
        }
        Ok(value)
    }
}

/// In a run that is made for a reader, the number tells it from the channel's other senders.
pub struct Sender<T>(End<T>, u64);
pub struct SyncSender<T>(Sender<T>);
pub struct Receiver<T>(End<T>, PhantomData<std::cell::Cell<()>>);

#[track_caller]
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = sync_channel(UNBOUNDED);
    (sender.0, receiver)
}

#[track_caller]
pub fn sync_channel<T>(room: usize) -> (SyncSender<T>, Receiver<T>) {
    let (one, other) = End::pair(room);
    (SyncSender(Sender::new(one)), Receiver(other, PhantomData))
}

impl<T> Sender<T> {
    #[track_caller]
    fn new(end: End<T>) -> Self {
        let mut sender = Self(end, 0);
        sender.1 = sender.tell(SenderEvent::Made);
        sender
    }

    #[track_caller]
    fn tell(&self, event: SenderEvent) -> u64 {
        ask(&Request::Sender(event, self.0.channel().word.address(), self.1, here())).value
    }

    #[track_caller]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.tell(SenderEvent::Used);
        self.0.send(value, true, here()).map_err(|error| match error {
            TrySendError::Full(value) | TrySendError::Disconnected(value) => SendError(value),
        })
    }
}

impl<T> SyncSender<T> {
    #[track_caller]
    pub fn send(&self, value: T) -> Result<(), SendError<T>> {
        self.0.send(value)
    }

    #[track_caller]
    pub fn try_send(&self, value: T) -> Result<(), TrySendError<T>> {
        if self.0.0.room() == 0 {
            refuse("`try_send` on a channel with no room", "Use `send`, or give it room for one");
        }
        self.0.0.send(value, false, here())
    }
}

impl<T> Clone for Sender<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        self.0.step(self.0.at(Site::default()).glued().look(), |queue| {
            queue.senders += 1;
            (Order::Relaxed, "", 0, ())
        });
        Self::new(End(self.0.0))
    }
}

impl<T> Clone for SyncSender<T> {
    #[track_caller]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.step(self.0.at(Site::default()).look(), |queue| {
            queue.senders -= 1;
            (Order::Release, "drops a sender on {}", 0, ())
        });
        self.tell(SenderEvent::Dropped);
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
    pub fn recv_timeout(&self, time: Duration) -> Result<T, RecvTimeoutError> {
        self.0.receive(!can_run_out(time), here()).map_err(|error| match error {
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
        let word = self.0.at(Site::default()).look();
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

inspectable! {
    [T] Receiver<T>: |end, walk| walk.object(end.0.channel().word.address());
    [T] SyncSender<T>: |end, walk| end.0.inspect(walk);
    [T] Sender<T>: |end, walk| {
        walk.word(end.0.channel().word.address() as u64);
        walk.handle(end.0.channel().word.address());
    };
}
