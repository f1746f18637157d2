//! Makes steps of safe code's uses of memory that a raw pointer also gets at.
//!
//! A file with unsafe code mentions the memory that each use of a variable can reach. The use of a
//! reference that the thread has made from a raw pointer, and kept, is a step. Any other mention
//! costs nothing, until some run shows a raw pointer on the same memory. The work then starts again,
//! with a step for each mention of that name.
//!
//! A mention that is certainly an access races like any other. So does what a mention is seen to
//! write. A conflict with one that is only possible makes the verdict unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::Block;
use super::requests::Served;
use super::windows::plain;
use super::{Detail, Executor};
use crate::abi::{Bytes, Certainty, Kind, Mention, Site, Touch, Type};
use crate::code::Pause;

/// The name for a use that has none in the text.
const UNNAMED: u8 = 0;

/// Memory, with the thread that used it, in all runs so far.
#[derive(Default)]
pub struct Exposure {
    pointed_at: FxHashSet<(Bytes, usize)>,
    /// With a bit for each name.
    mentioned: FxHashMap<(Bytes, usize), u64>,
}

fn meet(one: &(Bytes, usize), other: &(Bytes, usize)) -> bool {
    one.1 != other.1 && one.0.overlaps(other.0)
}

impl Executor {
    pub(super) fn watches_pointers(&self) -> bool {
        self.options.has_unsafe_code && !self.options.direct
    }

    /// Takes note that a thread follows a raw pointer.
    pub(super) fn point_at(&mut self, slot: usize, bytes: Bytes) -> Result<(), Pause> {
        let Exposure { pointed_at, mentioned } = &mut self.exposure;
        if self.options.direct || bytes.has_tags() || !pointed_at.insert((bytes, slot)) {
            return Ok(());
        }
        let met = mentioned.iter().filter(|known| meet(known.0, &(bytes, slot)));
        let variables = met.fold(self.detail.variables, |all, known| all | known.1);
        self.require(Detail { variables, ..self.detail })
    }

    /// Comes to the first of `mentions` that is a step. The rest are kept for `next_mention`.
    pub(super) fn mention(&mut self, slot: usize, mentions: Vec<Mention>, site: Site) -> Served {
        self.threads[slot].mentioned = if self.in_setup { Vec::new() } else { mentions };
        self.next_mention(slot, site)
    }

    pub(super) fn next_mention(&mut self, slot: usize, site: Site) -> Served {
        while let Some(mention @ Mention { bytes, name, .. }) = self.threads[slot].mentioned.pop() {
            let (access, doubt) = match mention.writes {
                true => (Touch::Modify, Touch::Lend),
                false => (Touch::Read, Touch::Borrow),
            };
            let just_touched = &self.threads[slot].just_touched;
            // What holds an atomic or a lock is shared by design, and is used through those.
            if bytes.has_tags() || just_touched.iter().any(|touched| touched.covers(bytes)) {
                continue;
            }
            let (is_kept, variables) =
                (self.may_have_kept(slot, bytes), self.detail.variables | 1 << name);
            let is_active = variables == self.detail.variables;
            match mention.certainty {
                Certainty::Certain if is_kept && mention.is_borrowed => {
                    self.reuse(slot, bytes, access, site)?
                }
                Certainty::Partial if is_kept && mention.is_borrowed => {
                    self.reuse(slot, bytes, Touch::Read, site)?
                }
                Certainty::Certain if is_active => {
                    self.touch(slot, bytes, access, Type::Variable, site)?
                }
                _ if is_active => self.touch(slot, bytes, doubt, Type::Variable, site)?,
                // It must be a step in every round of a loop, and not just once the pointer has been followed.
                _ if is_kept => self.require(Detail { variables, ..self.detail }).map(|()| 0)?,
                Certainty::OnlyIfKept => 0,
                _ => self.note_mention(slot, bytes, 1 << name)?,
            };
        }
        Ok(0)
    }

    /// Whoever has a lock may use its data.
    pub(super) fn mention_held(&mut self, slot: usize, bytes: Bytes) -> Served {
        let data = Mention {
            bytes,
            writes: true,
            certainty: Certainty::Possible,
            is_borrowed: false,
            name: UNNAMED,
        };
        self.mention(slot, vec![data], self.threads[slot].last_site)
    }

    /// Safe code frees a block.
    pub(super) fn mention_freed(&mut self, slot: usize, bytes: Bytes) -> Served {
        if self.detail.variables & 1 << UNNAMED == 0 {
            return self.note_mention(slot, bytes, 1 << UNNAMED);
        }
        let thread = &mut self.threads[slot];
        thread.effects.push(plain(Kind::Retire, bytes, Type::Variable, thread.last_site));
        Ok(0)
    }

    /// All that a value of unknown parts may lead to. One that `owns` nothing, such as an iterator,
    /// leads only onwards from where it points. Where there may be cells, only that very byte counts.
    pub(super) fn behind(&self, slot: usize, mention: Mention, owns: bool) -> Vec<Mention> {
        let (mut found, mut seen) = (Vec::<Bytes>::new(), FxHashSet::default());
        let mut unscanned = vec![mention.bytes];
        while let Some(bytes) = unscanned.pop() {
            let words = bytes.words().filter(|_| !bytes.has_tags());
            let mut words = words.map(|word| word.1 as usize).peekable();
            while let Some(address) = words.next() {
                let (first, stack) = (Bytes { address, length: 1 }, self.stack_owner(address));
                let block = self.heap.block(address);
                // An iterator over a slice holds its two ends.
                let is_the_end = |&end: &usize| match block {
                    Some(block) => (address..=block.bytes.range().end).contains(&end),
                    None => end >= address && stack.is_some() && self.stack_owner(end) == stack,
                };
                let part = match block {
                    None if stack.is_none() && !self.may_have_kept(slot, first) => continue,
                    _ if mention.certainty == Certainty::OnlyIfKept => first,
                    Some(block) if owns => block.data(),
                    _ => {
                        let last = block.map_or(address + 1, |block| block.bytes.range().end);
                        (address..words.next_if(is_the_end).unwrap_or(last)).into()
                    }
                };
                found.extend((part.length > 0).then_some(part));
                unscanned.extend(
                    block.map(Block::data).filter(|data| owns && seen.insert(data.address)),
                );
            }
        }
        found.into_iter().map(|bytes| Mention { bytes, ..mention }).collect()
    }

    fn note_mention(&mut self, slot: usize, part: Bytes, name: u64) -> Served {
        let names = self.exposure.mentioned.entry((part, slot)).or_default();
        if std::mem::replace(names, *names | name) & name == 0
            && self.exposure.pointed_at.iter().any(|known| meet(known, &(part, slot)))
        {
            self.require(Detail { variables: self.detail.variables | name, ..self.detail })?;
        }
        Ok(0)
    }
}
