//! Serves a thread's requests until it comes to one that is a step.

use super::folding::Mark;
use super::labels::Sender;
use super::objects::Tag;
use super::{Detail, Executor, Pending};
use crate::abi::{Bytes, Coverage, Kind, Op, Reply, Request, Setting, Site};
use crate::code::Digest;
use crate::code::Phase;
use crate::code::{EntryMethod, Pause, Refusal};

/// How often a thread may go round loops between two steps.
const MAX_IDLE_ROUNDS: u32 = 5_000_000;

/// After so many of those rounds, sleeping is a step.
const RESTLESS_ROUNDS: u32 = 64;

/// The most that one step's printing is kept of.
const MAX_PRINTED: usize = 200;

/// A reply at once, or a step.
pub(super) type Served = Result<u64, Pause>;

pub(super) fn refuse<T>(site: Site, what: &str, advice: &str) -> Result<T, Pause> {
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
            Request::Mention(mention, site) => return self.mention(slot, vec![mention], site),
            Request::MentionBehind(mention, owns, site) => {
                return self.mention(slot, self.behind(slot, mention, owns), site);
            }
            Request::Address(address) => return Ok(self.placed(address) as u64),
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
                if holds && self.watches_pointers() {
                    return self.mention_held(slot, bytes);
                }
            }
            Request::Peek(address) => {
                let object = self.object_at(address);
                return Ok(self
                    .objects
                    .latest
                    .get(&object)
                    .copied()
                    .unwrap_or(self.objects.first_value(object)));
            }
            Request::Identify(address) => {
                let object = self.object_at(address);
                return Ok(self.version(Digest(object as u128)));
            }
            // A reader is shown the data of a lock by its version.
            Request::Version(_) | Request::OwnVersion if self.options.direct => {
                self.changes = self.changes.wrapping_add(self.narrating.into());
                return Ok(if self.narrating { self.changes.into() } else { 0 });
            }
            Request::Version(bytes) => return Ok(self.version(self.contents(bytes))),
            Request::OwnVersion => {
                let known = thread.local.digest;
                return Ok(self.version(known));
            }
            Request::Points(bytes) => return Ok(self.points_at_a_thread(bytes).into()),

            // A thread that only sleeps and prints, round after round, has to let the others run.
            Request::Sleep(site) if thread.idle_rounds > RESTLESS_ROUNDS && !self.in_setup => {
                self.step(slot, Op::bare(Kind::Survey, site))?;
            }
            Request::Sleep(_) => {}
            Request::Reach(_, site) | Request::Call(_, site) if self.options.direct => {
                thread.loop_site = site
            }
            Request::Head(..) if self.options.direct => {
                thread.idle_rounds += 1;
                if thread.idle_rounds > 10 * MAX_IDLE_ROUNDS {
                    return Err(Pause::Endless(thread.loop_site));
                }
            }
            Request::TailCall(_) if self.options.direct => {}
            Request::Call(record, _) if thread.local.continues(record) => {}
            Request::Reach(record, site) | Request::Call(record, site) => {
                // An unmarked loop may take all its steps inside a marked one.
                if !self.in_setup {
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
            Request::LeaveOut(name) => _ = self.labels.borrow_mut().left_out.insert(name),

            Request::Allocate(length, align) if self.options.direct && !self.in_setup => {
                return Ok(self.heap.pool.allocate(length, align) as u64);
            }
            Request::Free(address, length, align) if self.options.direct => {
                self.heap.pool.free(address, length, align)
            }
            Request::Allocate(length, align) => return self.allocate(slot, length, align),
            Request::Free(address, ..) => return self.free(slot, address),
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
                self.depends_on_its_thread(slot)?;
                let thread = &mut self.threads[slot];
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

            Request::Need(setting) => self.need(setting, true)?,
            Request::DropsShared(true) => thread.drops_shared += 1,
            Request::DropsShared(false) => thread.drops_shared -= 1,
            Request::Spawn(thread, work) => {
                self.spawned = self.spawned.max(thread + 1);
                if self.spawned > self.threads() {
                    self.require(Detail { threads: self.spawned, ..self.detail })?;
                }
                if self.narrating {
                    self.hand_senders_to(thread, work);
                }
            }
            Request::Slots => return Ok(self.spawned as u64),
            Request::Settings => {
                let direct = u64::from(self.options.direct) * Setting::Direct.bit();
                return Ok(direct | self.options.settings | self.detail.settings);
            }
            Request::Incomplete(what, site) => {
                self.labels.borrow_mut().incomplete.get_or_insert((what.text(), site));
            }

            Request::Thread => {
                return Ok(if self.in_setup { u64::MAX } else { thread.number as u64 });
            }
            Request::Rest(ways) => {
                self.start_afresh(slot);
                let thread = &mut self.threads[slot];
                (thread.phase, thread.method) = (Phase::Remainder, EntryMethod::default());
                if ways > 1 {
                    return self.step(
                        slot,
                        Op { operand: ways, ..Op::bare(Kind::Choose, Site::default()) },
                    );
                }
            }
            Request::Approach(mode, name) => thread.method = EntryMethod { mode, name },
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

            Request::Naming => {
                return Ok((self.narrating || self.in_setup || self.options.always_labels).into());
            }
            Request::Name(what, name, number) => self.name(slot, what, name.text(), number),
            Request::Show(address, version, text) => {
                let object = self.object_at(address);
                self.labels.borrow_mut().data.insert((object, version), text.text());
            }
            Request::Sender(event, channel, number, made_at) if self.narrating => {
                return Ok(self.track(event, number, Sender { channel, made_at, owner: slot }));
            }
            Request::Sender(..) => {}
            Request::Print(text) if self.narrating && thread.printed.len() <= MAX_PRINTED => {
                thread.printed += &text.text();
                if thread.printed.len() > MAX_PRINTED {
                    thread.printed.truncate(thread.printed.ceil_char_boundary(MAX_PRINTED));
                    thread.printed.push('…');
                }
            }
            Request::Print(_) => {}
            Request::Printing(more) => {
                thread.printing += more;
                return Ok(thread.printing as u64);
            }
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
    pub(super) fn known(&self, slot: usize, site: Site) -> Site {
        if site.line == 0 { self.threads[slot].last_site } else { site }
    }

    pub(super) fn object_at(&mut self, address: usize) -> usize {
        Tag::at(address).map_or(0, |tag| self.objects.identify(address, tag))
    }

    /// Stops the run, unless it already has this much detail.
    pub(super) fn require(&mut self, detail: Detail) -> Result<(), Pause> {
        if detail == self.detail {
            return Ok(());
        }
        let known = self.needed.get();
        self.needed.set(Detail {
            threads: known.threads.max(detail.threads),
            settings: known.settings | detail.settings,
            variables: known.variables | detail.variables,
        });
        refuse(Site::default(), "this without more detail", "Check it again")
    }

    pub(super) fn need(&mut self, setting: Setting, is_needed: bool) -> Result<(), Pause> {
        let settings = self.detail.settings | if is_needed { setting.bit() } else { 0 };
        self.require(Detail { settings, ..self.detail })
    }

    /// For what would differ if another thread had dropped the last `Arc`, or dropped it later.
    pub(super) fn depends_on_its_thread(&mut self, slot: usize) -> Result<(), Pause> {
        self.need(Setting::ReadsCounts, self.threads[slot].drops_shared > 0)
    }

    /// What a thread has beside its variables: its blocks, its thread-locals, and the places in its
    /// stack whose versions it will have to wipe.
    pub(super) fn belongings(&self, slot: usize) -> u64 {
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

    pub(super) fn head(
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
            && self.labels.borrow().left_out.is_empty()
        {
            return self.step(slot, Op::bare(Kind::Survey, site)).map(drop);
        } else if thread.idle_rounds.is_power_of_two() {
            thread.idle_landmark = thread.local.digest;
        }
        if thread.idle_rounds > MAX_IDLE_ROUNDS { Err(Pause::Endless(site)) } else { Ok(()) }
    }
}
