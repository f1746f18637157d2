//! Serves a thread's requests until it comes to one that is a step.

use super::digest::{Digest, Mark};
use super::objects::{Tag, VALUE_OFFSET, place_of};
use super::windows::plain;
use super::{Executor, Pending, raw, statics};
use crate::abi::{Bytes, Coverage, Kind, Named, Op, Reply, Request, Site, Touch, Type};
use crate::subject::automaton::Phase;
use crate::subject::{Pause, Refusal, WayIn};

/// How often a thread may go round loops between two steps.
const MAX_IDLE_ROUNDS: u32 = 5_000_000;

/// The most that one step's printing is kept of.
const MAX_PRINTED: usize = 200;

/// A reply at once, or a step.
pub(super) type Served = Result<u64, Pause>;

fn refuse<T>(site: Site, what: &str, advice: &str) -> Result<T, Pause> {
    Err(Pause::Unmodelled(Refusal { site, what: what.into(), advice: advice.into() }))
}

impl Executor {
    pub(super) fn serve(&mut self, slot: usize, mut request: Request) -> Pause {
        loop {
            match self.answer(slot, request) {
                Ok(value) => request = self.fibers[slot].resume(Reply { value, spurious: false }),
                Err(pause) => return pause,
            }
        }
    }

    pub(super) fn answer(&mut self, slot: usize, request: Request) -> Served {
        let thread = &mut self.threads[slot];
        match request {
            Request::Operate(op) => return self.operate(slot, op),
            Request::Conclude(op, kept) => {
                thread.local.digest = thread.before_await.with(kept).mark(Mark::Kept);
                self.append(slot, op)?;
            }
            Request::Append(op) => self.append(slot, op)?,
            Request::Touch(bytes, how, ty, site) => return self.touch(slot, bytes, how, ty, site),
            Request::Reuse(bytes, how, site) => return self.reuse(slot, bytes, how, site),
            Request::Iterate(bytes, site) => return self.reuse_between_ends(slot, bytes, site),
            Request::Written(bytes) => {
                self.flush(slot, Some(bytes));
                self.threads[slot].windows.retain(|window| window.bytes != bytes);
                self.overlook(slot, bytes);
            }
            Request::Hold(bytes, holds) => {
                thread.held.retain(|held| *held != bytes);
                thread.held.extend(holds.then_some(bytes));
                thread.loops_holding = false;
                self.expose(bytes);
                self.overlook(slot, bytes);
            }
            Request::Peek(address) => {
                let object = Tag::at(address).map_or(0, |tag| self.objects.identify(address, tag));
                return Ok(self
                    .objects
                    .latest
                    .get(&object)
                    .copied()
                    .unwrap_or(self.objects.first_value(object)));
            }
            Request::Version(bytes) => return Ok(self.version(self.contents(bytes))),
            Request::OwnVersion => {
                let known = thread.local.digest;
                return Ok(self.version(known));
            }
            Request::Points(bytes) => return Ok(self.points_at_a_thread(bytes).into()),

            Request::Reach(record, site) => {
                // An unmarked loop may take all its steps inside a marked one.
                if !self.in_setup && !thread.local.is_continuing() {
                    self.fold_if_repeated(
                        slot,
                        &Op { address: record, ..Op::bare(Kind::Survey, site) },
                    );
                }
                self.threads[slot].local.reach(record, site);
            }
            Request::Head(record, words, coverage) => self.head(slot, record, words, coverage)?,
            Request::Advance(record, done) => thread.local.advance(record, done),
            Request::TailCall(record) => thread.local.tail_call(record),
            Request::LeaveOut(name) => _ = self.layout.borrow_mut().left_out.insert(name),

            Request::Allocate(length, align) => return self.allocate(slot, length, align),
            Request::Free(address) => return self.free(slot, address),
            Request::NextIsNode(site) => thread.node_site = Some(site),
            Request::Internal(begins) => {
                thread.internal = if begins { thread.internal + 1 } else { thread.internal - 1 }
            }
            Request::Freeze(address, freezes) => {
                self.heap.freeze(address, freezes.then_some(thread.local.digest))
            }
            Request::IsFixed(address) => {
                return Ok((self.in_setup || self.is_fixed(address)).into());
            }
            Request::Lend(from) => {
                let lent = from..if from == 0 { 0 } else { self.fibers[slot].frames.end };
                return Ok(std::mem::replace(&mut thread.lent, lent).start as u64);
            }
            Request::Local(key, value) => {
                if value != 0 {
                    thread.locals.retain(|local| local.0 != key);
                    thread.locals.push((key, value));
                }
                return Ok(thread
                    .locals
                    .iter()
                    .find(|local| local.0 == key)
                    .map_or(0, |local| local.1 as u64));
            }

            Request::Thread => {
                return Ok(if self.in_setup { u64::MAX } else { thread.number as u64 });
            }
            Request::Rest(ways) => {
                self.start_afresh(slot);
                let thread = &mut self.threads[slot];
                (thread.phase, thread.way) = (Phase::Remainder, WayIn::default());
                if ways > 1 {
                    return self.step(
                        slot,
                        Op { operand: ways, ..Op::bare(Kind::Choose, Site::default()) },
                    );
                }
            }
            Request::Approach(entrance, name) => thread.way = WayIn { entrance, name },
            Request::Critical => {
                self.flush(slot, None);
                self.threads[slot].pending = Pending::Enter;
                return Err(Pause::Enter);
            }
            Request::Idle => {
                thread.locals.clear();
                self.start_afresh(slot);
            }
            Request::Finish(result) => {
                self.flush(slot, None);
                return Err(Pause::Returned(result));
            }

            Request::Naming => return Ok((self.narrating || self.in_setup).into()),
            Request::Name(what, name, number) => self.name(what, name.text(), number),
            Request::Print(text) if self.narrating && thread.printed.len() < MAX_PRINTED => {
                thread.printed += &text.text()
            }
            Request::Print(_) => {}
            Request::Panic(message, site) => {
                return Err(Pause::Panicked(self.known(slot, site), message.text()));
            }
            Request::Refuse(what, advice, site) => {
                return refuse(self.known(slot, site), &what.text(), &advice.text());
            }
            Request::Ruined => {
                self.ruined = true;
                return Err(Pause::Unavailable);
            }
        }
        Ok(0)
    }

    /// What has no line of its own, as a drop has not, goes by the line of the step before it.
    fn known(&self, slot: usize, site: Site) -> Site {
        if site.line == 0 { self.threads[slot].last_site } else { site }
    }

    fn name(&mut self, what: Named, name: String, number: u64) {
        let mut layout = self.layout.borrow_mut();
        match what {
            Named::Object => _ = layout.objects.entry(number as usize).or_insert(name),
            Named::Handle => _ = layout.handles.entry(number as usize).or_insert(name),
            Named::Struct if name.is_empty() => {}
            Named::Struct => _ = layout.structs.entry(number as usize).or_insert(name),
            Named::Constant => layout.constants.push((name, number)),
        }
    }

    /// What a thread has beside its variables: its blocks, its thread-locals, and the places in its
    /// stack whose versions it will have to wipe.
    fn belongings(&self, slot: usize) -> u64 {
        let (thread, stack) = (&self.threads[slot], &self.fibers[slot].extent);
        let watched =
            thread.windows.iter().map(|window| (window.bytes.address, window.bytes.length));
        let pairs =
            thread.locals.iter().copied().chain(watched.filter(|place| stack.contains(&place.0)));
        let digests = pairs.map(|pair| Digest::START.with(pair.0 as u64).with(pair.1 as u64));
        digests.fold(self.heap.threads[slot].state, |all, one| all ^ one.word())
    }

    pub(super) fn start_afresh(&mut self, slot: usize) {
        self.flush(slot, None);
        self.vacate(slot, self.fibers[slot].extent.clone());
        let kept = self.belongings(slot);
        let thread = &mut self.threads[slot];
        thread.local.restart(kept);
        (thread.keeps_nothing, thread.releases, thread.last_site) = (kept == 0, 0, Site::default());
        thread.windows.clear();
        thread.borrowed.clear();
        thread.just_touched.clear();
        thread.made.clear();
        thread.owned.clear();
    }

    fn head(
        &mut self,
        slot: usize,
        record: usize,
        words: Bytes,
        coverage: Coverage,
    ) -> Result<(), Pause> {
        let variables = match coverage {
            _ if self.in_setup => Digest::START,
            Coverage::Complete => Digest(xxhash_rust::xxh3::xxh3_128(words.view())),
            Coverage::Partial => {
                let place = self.threads[slot].local.base(record);
                self.whole_state_at(slot, place)
            }
        };
        let variables = variables.with(self.belongings(slot));
        let thread = &mut self.threads[slot];
        let site = thread.local.head(record, variables);
        thread.idle_rounds += 1;
        thread.just_touched.clear();
        thread.loops_holding = !thread.held.is_empty();
        // A loop that watches the data of a lock which it holds takes no step, yet spins like any
        // other. With unsafe code or a variable left out, the digest may not show all that could end it.
        if thread.loops_holding
            && thread.idle_rounds > 1
            && thread.local.digest == thread.idle_landmark
            && !self.in_setup
            && !self.options.has_unsafe_code
            && self.layout.borrow().left_out.is_empty()
        {
            return self.step(slot, Op::bare(Kind::Survey, site)).map(drop);
        } else if thread.idle_rounds.is_power_of_two() {
            thread.idle_landmark = thread.local.digest;
        }
        if thread.idle_rounds > MAX_IDLE_ROUNDS { Err(Pause::Endless(site)) } else { Ok(()) }
    }

    /// To be called before memory that may outlive the run can change.
    fn expose(&mut self, bytes: Bytes) {
        if self.heap.setup.extent.contains(&bytes.address) {
            self.setup_exposed = true;
        } else if self.is_fixed(bytes.address) {
            // What a static points to may be what `new` made.
            self.setup_exposed = true;
            statics::save(bytes);
        }
    }

    /// Puts an object's identity in place of the address of its tag.
    fn identify(&mut self, slot: usize, op: &mut Op) -> Result<(), Pause> {
        if op.ty == Type::Counts {
            op.glued = !self.options.watches_arcs;
            // The contents may begin with a tag of their own.
            op.address -= 1;
            return Ok(());
        }
        let is_a_std_lock = matches!(
            op.ty,
            Type::Mutex | Type::RwLock | Type::Condvar | Type::Barrier | Type::Channel | Type::Once
        );
        let holds_a_handle = op.ty == Type::Once && self.options.parks;
        if is_a_std_lock && !holds_a_handle && !self.options.allows_std_locks {
            let what = format!("`std`'s {:?} in this exercise", op.ty);
            return refuse(
                self.known(slot, op.site),
                &what,
                "Build it from what the exercise allows",
            );
        }
        let (address, wakes) = (op.address, matches!(op.kind, Kind::WakeOne | Kind::WakeAll));
        let Some(tag) = Tag::at(address) else {
            let what = "an atomic that was not made by its `new`, or is no longer there";
            return if wakes {
                Ok(())
            } else {
                refuse(op.site, what, "Look for a pointer that outlives its node")
            };
        };
        op.address = self.objects.identify(address, tag);
        if op.kind == Kind::Retire {
            (op.ty, op.bytes) = (tag.ty(), tag.width());
            op.span = if place_of(op.address) == address { VALUE_OFFSET as u32 } else { 0 };
            self.close_windows(slot, Bytes { address, length: VALUE_OFFSET });
            self.objects.retire(address, tag, op.address);
        } else if !wakes && !self.is_fixed(address) {
            self.objects.label(address, tag, op.address);
        }
        Ok(())
    }

    /// In `new`, an operation is performed on the object's own memory, where first values are kept.
    pub(super) fn construct(&mut self, op: &Op) -> Served {
        if !op.is_on_an_object() || matches!(op.kind, Kind::Retire | Kind::WakeOne | Kind::WakeAll)
        {
            return Ok(0);
        }
        let value = Bytes { address: op.address + VALUE_OFFSET, length: op.bytes.into() };
        let old = raw::read_number(value.address, value.length);
        if op.kind == Kind::Await && old & op.operand != 0 {
            return Err(Pause::Endless(op.site));
        }
        if let Some(new) = op.written(old) {
            self.expose(value);
            raw::write_number(value.address, value.length, new);
        }
        Ok(old)
    }

    fn operate(&mut self, slot: usize, mut op: Op) -> Served {
        if self.in_setup {
            return self.construct(&op);
        }
        if op.kind == Kind::Survey && !self.options.has_unsafe_code {
            return Ok(0);
        }
        if op.is_on_an_object() {
            self.identify(slot, &mut op)?;
        }
        self.step(slot, op)
    }

    fn step(&mut self, slot: usize, op: Op) -> Served {
        self.flush(slot, None);
        if self.options.has_unsafe_code
            && op.is_access()
            && usize::from(op.bytes) == size_of::<usize>()
        {
            self.publish(slot, &op);
        }
        self.fold_if_repeated(slot, &op);
        let site = self.known(slot, op.site);
        self.before(slot, &op);
        let thread = &mut self.threads[slot];
        (thread.pending, thread.last_site) = (Pending::Op(op), site);
        Err(Pause::Op(Op { site, ..op }))
    }

    fn fold_if_repeated(&mut self, slot: usize, op: &Op) {
        if let Some(base) = self.threads[slot].local.repeats(op) {
            let state = self.whole_state_at(slot, base).with(self.belongings(slot));
            self.threads[slot].local.digest = base.and(state).mark(Mark::Head);
            self.threads[slot].just_touched.clear();
        }
    }

    fn before(&mut self, slot: usize, op: &Op) {
        self.threads[slot].releases += usize::from(op.order.releases());
        if op.kind == Kind::Commit || op.is_access() && op.kind != Kind::Load {
            self.hand_on(slot);
        }
    }

    fn append(&mut self, slot: usize, mut op: Op) -> Result<(), Pause> {
        if self.in_setup {
            return self.construct(&op).map(drop);
        }
        self.flush(slot, None);
        if op.is_on_an_object() {
            self.identify(slot, &mut op)?;
        } else {
            self.close_windows(slot, Bytes { address: op.address, length: op.span as usize });
        }
        self.before(slot, &op);
        let site = self.known(slot, op.site);
        self.threads[slot].effects.push(Op { site, ..op });
        Ok(())
    }

    /// Whether `new` made the memory, no thread can free it, and each use of it is a step anyway.
    fn has_only_lasting_atomics(&self, bytes: Bytes) -> bool {
        let is_atomic = |tag: Tag| {
            matches!(tag.ty(), Type::Bool | Type::Unsigned | Type::Signed | Type::Pointer)
        };
        self.heap.setup.extent.contains(&bytes.address)
            && self.heap.block(bytes.address).is_some_and(|block| !block.is_node)
            && bytes.length.is_multiple_of(2 * VALUE_OFFSET)
            && bytes.range().step_by(2 * VALUE_OFFSET).all(|at| Tag::at(at).is_some_and(is_atomic))
    }

    pub(super) fn touch(
        &mut self,
        slot: usize,
        bytes: Bytes,
        how: Touch,
        ty: Type,
        site: Site,
    ) -> Served {
        if bytes.address < 4096 {
            return Err(Pause::Panicked(
                self.known(slot, site),
                "a null pointer is followed".into(),
            ));
        }
        if matches!(how, Touch::Borrow | Touch::Lend) && self.has_only_lasting_atomics(bytes) {
            return Ok(0);
        }
        self.expose(bytes);
        if self.in_setup {
            return Ok(0);
        }
        let kind = match how {
            Touch::Borrow | Touch::Lend => Kind::Borrow,
            Touch::Read => Kind::Read,
            Touch::Modify | Touch::Overwrite => Kind::Write,
        };
        // Without unsafe code no two threads can reach the same cell at once.
        let op = Op {
            glued: !self.options.has_unsafe_code,
            operand: (how == Touch::Overwrite).into(),
            ..plain(kind, bytes, ty, site)
        };
        let step = self.step(slot, op);
        if self.options.has_unsafe_code {
            self.threads[slot].just_touched.push(bytes);
        }
        self.threads[slot].pending = Pending::Touch(bytes, how, ty, self.known(slot, site));
        step
    }

    fn allocate(&mut self, slot: usize, length: usize, align: usize) -> Served {
        let thread = &mut self.threads[slot];
        let node_site = thread.node_site.take();
        let block = match node_site {
            _ if thread.internal > 0 => self.heap.internal.allocate(length, align),
            _ if self.in_setup => self.heap.allocate_in_setup(length, align),
            Some(site) if self.recycles_nodes => {
                return self.step(
                    slot,
                    Op {
                        operand: length as u64,
                        expected: align as u64,
                        ..Op::bare(Kind::Allocate, site)
                    },
                );
            }
            _ => self.heap.threads[slot].allocate(length, align),
        };
        let Some(block) = block else { return Ok(0) };
        block.is_node = self.in_setup && self.recycles_nodes && node_site.is_some();
        if self.options.has_unsafe_code && thread.internal == 0 {
            thread.made.push((block.bytes, thread.releases));
        }
        Ok(block.bytes.address as u64)
    }

    fn free(&mut self, slot: usize, address: usize) -> Served {
        let Some(&block) = self.heap.block(address) else {
            self.heap.internal.free(address);
            return Ok(0);
        };
        if self.in_setup {
            return Ok(0);
        }
        self.flush(slot, None);
        self.threads[slot].made.retain(|made| made.0.address != address);
        self.disown(slot, block.bytes);
        let was_used = self.close_windows(slot, block.bytes);
        if block.is_node {
            return self.step(
                slot,
                Op {
                    span: block.bytes.length as u32,
                    address,
                    ..Op::bare(Kind::Free, Site::default())
                },
            );
        }
        if was_used {
            let site = self.threads[slot].last_site;
            self.threads[slot].effects.push(plain(Kind::Retire, block.bytes, Type::Plain, site));
        }
        self.heap.threads[slot].free(address);
        Ok(0)
    }
}
