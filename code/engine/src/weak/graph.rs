//! An execution that grows and shrinks by one event at a time.
//!
//! It keeps happens-before as a view on each event. That settles coherence and atomicity before an
//! event is added ([`ExecutionGraph::oldest_visible`], [`ExecutionGraph::can_follow`]), and races just after.

use super::event::{EventId, Label, LocationId, Mode, Rank, THREADS, WeakEvent};

#[derive(Default)]
pub struct Location {
    pub initial: u64,
    /// In modification order. The write of rank `r` is at `r - 1`.
    writes: Vec<EventId>,
    /// In the order in which they were added.
    pub accesses: Vec<EventId>,
    plain_accesses: usize,
    /// For the location that says whether a box is allocated, the accesses to what is in the box.
    users: Vec<EventId>,
}

#[derive(Default)]
pub struct ExecutionGraph {
    pub events: Vec<WeakEvent>,
    pub threads: [Vec<EventId>; THREADS],
    pub locations: Vec<Location>,
}

impl ExecutionGraph {
    pub(crate) fn add_location(&mut self, initial: u64) {
        self.locations.push(Location { initial, ..Location::default() });
    }

    #[inline]
    pub fn event(&self, id: EventId) -> &WeakEvent {
        &self.events[id as usize]
    }

    /// The id that the next event will have.
    pub(crate) fn next_id(&self) -> EventId {
        self.events.len() as EventId
    }

    pub(crate) fn last_of(&self, thread: usize) -> Option<&WeakEvent> {
        self.threads[thread].last().map(|&id| self.event(id))
    }

    pub fn accesses(&self, location: LocationId) -> impl DoubleEndedIterator<Item = &WeakEvent> {
        self.locations[location as usize].accesses.iter().map(|&id| self.event(id))
    }

    pub fn newest(&self, location: LocationId) -> Rank {
        self.locations[location as usize].writes.len() as Rank
    }

    pub(crate) fn write_at(&self, location: LocationId, rank: Rank) -> Option<EventId> {
        self.locations[location as usize].writes.get(rank.checked_sub(1)? as usize).copied()
    }

    pub fn value(&self, location: LocationId, rank: Rank) -> u64 {
        let written = self.write_at(location, rank).and_then(|id| self.event(id).label.written);
        written.unwrap_or(self.locations[location as usize].initial)
    }

    pub(crate) fn newest_value(&self, location: LocationId) -> u64 {
        self.value(location, self.newest(location))
    }

    pub(crate) fn is_written_since(&self, location: LocationId, since: EventId) -> bool {
        let accesses = self.locations[location as usize].accesses.iter().rev();
        accesses.take_while(|&&id| id >= since).any(|&id| self.event(id).writes())
    }

    /// Coherence: the thread's next access cannot go back behind one that happens before it.
    pub(crate) fn oldest_visible(&self, thread: usize, location: LocationId) -> Rank {
        let Some(last) = self.last_of(thread) else { return 0 };
        let known = self.accesses(location).filter(|access| last.view.contains(access));
        known.map(|access| access.rank).max().unwrap_or(0)
    }

    /// Atomicity: no write comes between a read-modify-write and the write that it read.
    pub(crate) fn can_follow(&self, location: LocationId, rank: Rank) -> bool {
        self.write_at(location, rank + 1).is_none_or(|next| !self.event(next).label.reads)
    }

    /// Adds an event that reads the write of rank `after`, or writes just after it, or both.
    pub fn push(&mut self, thread: usize, label: Label, after: Rank) {
        let id = self.next_id();
        let mut event = WeakEvent { label, thread, ..WeakEvent::default() };
        if let Some(last) = self.last_of(thread) {
            (event.view, event.acquirable, event.fenced) =
                (last.view, last.acquirable, last.fenced);
            event.index = last.index + 1;
        }
        event.view.0[thread] = event.index + 1;
        if let Some(location) = label.location {
            if label.reads {
                (event.source, event.found) =
                    (self.write_at(location, after), self.value(location, after));
            }
            event.rank = after + Rank::from(event.writes());
            let place = &mut self.locations[location as usize];
            if event.writes() {
                if (after as usize) < place.writes.len() {
                    for &other in &place.accesses {
                        let rank = &mut self.events[other as usize].rank;
                        *rank += Rank::from(*rank > after);
                    }
                }
                place.writes.insert(after as usize, id);
            }
            place.accesses.push(id);
            place.plain_accesses += usize::from(label.mode == Mode::Plain);
        }
        if let Some(block) = label.block {
            self.locations[block as usize].users.push(id);
        }
        self.synchronise(&mut event);
        self.threads[thread].push(id);
        self.events.push(event);
    }

    /// `sw`, in terms of views.
    fn synchronise(&self, event: &mut WeakEvent) {
        match event.label.mode {
            Mode::Plain => {}
            Mode::Fence(order) => {
                if order.acquires() {
                    event.view.join(&event.acquirable);
                }
                if order.releases() {
                    event.fenced = event.view;
                }
            }
            Mode::Atomic(order) => {
                let received = event.source.map(|id| self.event(id).released).unwrap_or_default();
                event.acquirable.join(&received);
                if order.acquires() {
                    event.view.join(&received);
                }
                if event.writes() {
                    // A read-modify-write continues the release sequence of what it read.
                    event.released = if order.releases() { event.view } else { event.fenced };
                    event.released.join(&received);
                }
            }
        }
    }

    /// Takes back the last event.
    pub fn pop(&mut self) {
        let Some(WeakEvent { label, thread, rank, .. }) = self.events.pop() else { return };
        self.threads[thread].pop();
        if let Some(block) = label.block {
            self.locations[block as usize].users.pop();
        }
        let Some(location) = label.location else { return };
        let place = &mut self.locations[location as usize];
        place.accesses.pop();
        place.plain_accesses -= usize::from(label.mode == Mode::Plain);
        if label.written.is_some() {
            place.writes.remove(rank as usize - 1);
            if rank as usize <= place.writes.len() {
                for &other in &place.accesses {
                    let later = &mut self.events[other as usize].rank;
                    *later -= Rank::from(*later > rank);
                }
            }
        }
    }

    /// An event that races with the last one: they conflict, one of them is plain, and it does not
    /// happen before the last. Allocating or freeing a box is a plain write to all that is in it.
    pub fn race(&self) -> Option<EventId> {
        let last = self.events.last()?;
        let place = &self.locations[last.label.location? as usize];
        let unordered = |id: &&EventId| !last.view.contains(self.event(**id));
        let conflicts = |id: &&EventId| {
            let other = self.event(**id);
            (last.writes() || other.writes())
                && [last, other].iter().any(|e| e.label.mode == Mode::Plain)
        };
        let rivals = if place.plain_accesses > 0 { &place.accesses[..] } else { &[] };
        let lifetime =
            last.label.block.map_or(&[][..], |block| &self.locations[block as usize].writes);
        let rivals = rivals.iter().rev().filter(conflicts);
        rivals.chain(&place.users).chain(lifetime).find(unordered).copied()
    }
}
