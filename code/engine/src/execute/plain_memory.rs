//! Serves a thread's uses of plain memory, and its allocations.

use super::objects::{Tag, VALUE_OFFSET};
use super::requests::Served;
use super::windows::{Window, plain};
use super::{Executor, Pending};
use crate::abi::{Bytes, Kind, Op, Site, Touch, Type};
use crate::code::Pause;

impl Executor {
    /// Whether `new` made the memory, no thread can free it, and each use of it is a step anyway.
    pub(super) fn has_only_lasting_atomics(&self, bytes: Bytes) -> bool {
        self.heap.setup.extent.contains(&bytes.address)
            && self.heap.block(bytes.address).is_some_and(|block| !block.is_node)
            && bytes.length.is_multiple_of(2 * VALUE_OFFSET)
            && bytes
                .range()
                .step_by(2 * VALUE_OFFSET)
                .all(|at| Tag::at(at).is_some_and(Tag::is_atomic))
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
        self.is_real(bytes.address, site)?;
        if matches!(how, Touch::Borrow | Touch::Lend) && self.has_only_lasting_atomics(bytes) {
            return Ok(0);
        }
        self.expose(bytes);
        if self.in_setup || self.options.direct && !self.options.has_unsafe_code {
            return Ok(0);
        }
        if ty == Type::Plain {
            self.point_at(slot, bytes)?;
        }
        let kind = match how {
            Touch::Borrow | Touch::Lend => Kind::Borrow,
            Touch::Read => Kind::Read,
            Touch::Modify | Touch::Overwrite => Kind::Write,
        };
        // Without unsafe code no two threads can reach the same cell at once.
        let op = Op {
            glued: !self.options.has_unsafe_code,
            operand: (how == Touch::Overwrite || (how, ty) == (Touch::Lend, Type::Variable)).into(),
            ..plain(kind, bytes, ty, site)
        };
        let step = self.step(slot, op);
        if self.options.has_unsafe_code && !self.options.direct && ty != Type::Variable {
            self.threads[slot].just_touched.push(bytes);
        }
        self.threads[slot].pending = Pending::Touch(bytes, how, ty, self.known(slot, site));
        step
    }

    pub(super) fn allocate(&mut self, slot: usize, length: usize, align: usize) -> Served {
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

    pub(super) fn free(&mut self, slot: usize, address: usize) -> Served {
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
        let is_mentioned = |it: &Window| it.ty == Type::Variable && it.bytes.overlaps(block.bytes);
        let ty = if self.threads[slot].windows.iter().any(is_mentioned) {
            Type::Variable
        } else {
            Type::Plain
        };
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
            self.threads[slot].effects.push(plain(Kind::Retire, block.bytes, ty, site));
        } else if self.watches_pointers() && block.frozen.is_none() {
            self.mention_freed(slot, block.bytes)?;
        }
        self.heap.threads[slot].free(address);
        Ok(0)
    }
}
