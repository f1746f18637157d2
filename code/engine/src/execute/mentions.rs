//! Makes steps of safe code's uses of memory that a raw pointer also gets at.
//!
//! A file with unsafe code mentions the memory that each use of a variable can reach. If the thread
//! has itself followed a raw pointer there, the variable holds a reference that it has kept, and the
//! mention is a step. Any other costs nothing, until some run shows another thread's raw pointer on
//! the same memory. The work then starts again, with a step for each mention of that name.
//!
//! A mention that is certainly an access races like any other. So does what a mention is seen to
//! write. A conflict with one that is only possible makes the verdict unknown.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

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
            // What holds an atomic or a lock is shared by design, and is used through those.
            if bytes.has_tags() {
                continue;
            } else if self.has_pointed_at(slot, bytes) {
                let how = match mention.certainty {
                    Certainty::OnlyIfKept | Certainty::Possible => doubt,
                    Certainty::IfKept => Touch::Read,
                    Certainty::Certain => access,
                };
                self.reuse(slot, bytes, how, site)?
            } else if mention.certainty == Certainty::OnlyIfKept {
                continue;
            } else if self.detail.variables & 1 << name != 0 {
                let how = if mention.certainty == Certainty::Certain { access } else { doubt };
                self.touch(slot, bytes, how, Type::Variable, site)?
            } else {
                self.note_mention(slot, bytes, 1 << name)?
            };
        }
        Ok(0)
    }

    /// Whoever has a lock may use its data.
    pub(super) fn mention_held(&mut self, slot: usize, bytes: Bytes) -> Served {
        let data = Mention { bytes, writes: true, certainty: Certainty::Possible, name: UNNAMED };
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
    /// leads only onwards from where it points.
    pub(super) fn behind(&self, slot: usize, mention: Mention, owns: bool) -> Vec<Mention> {
        let (mut found, mut scanned) =
            (IndexSet::<_, FxBuildHasher>::default(), vec![mention.bytes]);
        while let Some(bytes) = scanned.pop() {
            let words = bytes.words().filter(|_| !bytes.has_tags());
            let mut words = words.map(|word| word.1 as usize).peekable();
            while let Some(address) = words.next() {
                let (first, stack) = (Bytes { address, length: 1 }, self.stack_owner(address));
                if mention.certainty == Certainty::OnlyIfKept && self.has_pointed_at(slot, first) {
                    found.insert(first);
                } else if let Some(block) = self.heap.block(address) {
                    let part =
                        if owns { block.data() } else { (address..block.bytes.range().end).into() };
                    scanned.extend((found.insert(part) && owns).then_some(part));
                } else if stack.is_some() || self.has_pointed_at(slot, first) {
                    // An iterator over a slice holds its two ends.
                    let is_the_end = |&end: &usize| {
                        end >= address && stack.is_some() && self.stack_owner(end) == stack
                    };
                    found.insert(
                        words.next_if(is_the_end).map_or(first, |end| (address..end).into()),
                    );
                }
            }
        }
        found.retain(|part| part.length > 0);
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
