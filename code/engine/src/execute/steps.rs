//! Turns a thread's operation on an atomic or a lock into a step.

use super::folding::Mark;
use super::objects::{Tag, VALUE_OFFSET};
use super::requests::{Served, refuse};
use super::{Executor, Pending, raw, statics};
use crate::abi::{Bytes, Kind, Op, Setting, Type};
use crate::code::Pause;
use crate::code::place_of;

impl Executor {
    /// To be called before memory that may outlive the run can change.
    pub(super) fn expose(&mut self, bytes: Bytes) {
        if self.heap.setup.extent.contains(&bytes.address) {
            self.setup_exposed = true;
        } else if self.is_fixed(bytes.address) {
            // What a static points to may be what `new` made.
            self.setup_exposed = true;
            statics::save(bytes);
        }
    }

    /// Puts an object's identity in place of the address of its tag.
    pub(super) fn identify(&mut self, slot: usize, op: &mut Op) -> Result<(), Pause> {
        if op.ty == Type::Counts {
            op.glued = self.detail.settings & Setting::ReadsCounts.bit() == 0;
            // The contents may begin with a tag of their own.
            op.address -= 1;
            return Ok(());
        }
        let (address, wakes) = (op.address, matches!(op.kind, Kind::WakeOne | Kind::WakeAll));
        self.is_real(address, op.site)?;
        let Some(tag) = Tag::at(address) else {
            let what = "an atomic that was not made by its `new`, or is no longer there";
            return if wakes {
                Ok(())
            } else {
                refuse(op.site, what, "Look for a pointer that outlives its node")
            };
        };
        op.address = self.objects.identify(address, tag);
        if self.objects.is_full(op.address) {
            return refuse(
                self.known(slot, op.site),
                "so many atomics and locks",
                "Use fewer than 65,000",
            );
        }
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
        if op.kind == Kind::Await && op.can_sleep() && old & op.operand != 0 {
            return Err(Pause::Endless(op.site));
        }
        if let Some(new) = op.written(old) {
            self.expose(value);
            raw::write_number(value.address, value.length, new);
        }
        Ok(old)
    }

    pub(super) fn operate(&mut self, slot: usize, mut op: Op) -> Served {
        if self.in_setup {
            return self.construct(&op);
        }
        if op.kind == Kind::Survey && !self.options.has_unsafe_code {
            return Ok(0);
        }
        self.need(Setting::Parks, matches!(op.kind, Kind::Park | Kind::ParkBriefly))?;
        if op.is_on_an_object() {
            self.identify(slot, &mut op)?;
        }
        self.step(slot, op)
    }

    pub(super) fn step(&mut self, slot: usize, op: Op) -> Served {
        if !op.glued {
            self.depends_on_its_thread(slot)?;
            self.need(Setting::LocksOutput, self.threads[slot].printing > 0)?;
        }
        self.flush(slot, None);
        if self.options.has_unsafe_code
            && !self.options.direct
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

    pub(super) fn fold_if_repeated(&mut self, slot: usize, op: &Op) {
        if !self.options.direct
            && let Some(base) = self.threads[slot].local.repeats(op)
        {
            let state = self.whole_state_at(slot, base).with(self.belongings(slot));
            self.threads[slot].local.digest = base.and(state).mark(Mark::Head);
            self.threads[slot].just_touched.clear();
        }
    }

    pub(super) fn before(&mut self, slot: usize, op: &Op) {
        self.threads[slot].releases += usize::from(op.order.releases());
        if op.kind == Kind::Commit || op.is_access() && op.kind != Kind::Load {
            self.hand_on(slot);
        }
    }

    pub(super) fn append(&mut self, slot: usize, mut op: Op) -> Result<(), Pause> {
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
}
