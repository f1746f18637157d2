//! Names a thread's local state, so that equal names have equal futures.
//!
//! The state is determined by the replies that the thread has had, so a digest of them identifies
//! it, but a waiting loop would then never come back to a state it has been in. At the head of a
//! loop the state is also determined by something shorter: the state when the loop was reached, and
//! the variables that the loop can change. The digest is reset to that. If those variables cannot
//! be read one by one, all of the thread's memory stands in for them. That also folds the loops
//! which could not be marked, in macros and iterators: they show as one step that comes up again.

use crate::abi::{Kind, Op, Site};
use crate::code::Digest;

/// Ends each group of words in a digest. The groups can then be told apart from the end backwards,
/// so no two histories give the same sequence.
#[derive(Clone, Copy)]
pub enum Mark {
    Reply,
    Reach,
    Round,
    Head,
    Kept,
    Fresh,
}

impl Digest {
    pub(super) fn mark(self, mark: Mark) -> Self {
        self.with(mark as u64)
    }
}

/// One execution of a loop statement.
#[derive(Clone, Copy)]
struct Loop {
    record: usize,
    site: Site,
    base: Digest,
    /// The digest before its iterator was last advanced.
    before: Digest,
    /// How many steps there were before it.
    steps: usize,
}

/// One thread's digest, and the loops that it is in.
#[derive(Default)]
pub struct LocalState {
    pub digest: Digest,
    loops: Vec<Loop>,
    /// The steps since the heads of those loops, each with the digest that it had.
    steps: Vec<((Site, Kind, usize), Digest)>,
    /// The next function to be called is this loop going on, by recursion.
    continued: Option<Loop>,
}

impl LocalState {
    /// The thread has nothing left but what `kept` stands for.
    pub fn restart(&mut self, kept: u64) {
        self.digest = Digest::START.with(kept).mark(Mark::Fresh);
        self.loops.clear();
        self.steps.clear();
        self.continued = None;
    }

    pub fn reach(&mut self, record: usize, site: Site) {
        let place = u64::from(site.line) << 32 | u64::from(site.column);
        let base = self.digest.with(site.file.into()).with(place).mark(Mark::Reach);
        let new = Loop { record, site, base, before: base, steps: self.steps.len() };
        self.loops.retain(|other| other.record != record);
        self.loops.push(new);
    }

    fn find(&mut self, record: usize) -> &mut Loop {
        self.loops
            .iter_mut()
            .rfind(|each| each.record == record)
            .expect("a loop is reached before it is run")
    }

    /// The digest with which a loop was reached.
    pub fn base(&mut self, record: usize) -> Digest {
        self.find(record).base
    }

    /// Returns where the loop is.
    pub fn head(&mut self, record: usize, variables: Digest) -> Site {
        let Loop { base, steps, site, .. } = *self.find(record);
        self.digest = base.and(variables).mark(Mark::Head);
        self.steps.truncate(steps);
        site
    }

    pub fn advance(&mut self, record: usize, done: bool) {
        let now = self.digest;
        let each = self.find(record);
        match done {
            true => each.base = if now == each.before { each.base } else { now }.mark(Mark::Round),
            false => each.before = now,
        }
    }

    /// Whether the function with this record was called as the last act of one that it goes on with.
    pub fn continues(&mut self, record: usize) -> bool {
        let Some(old) = self.continued.take() else { return false };
        self.loops.retain(|other| other.record != record);
        self.loops.push(Loop { record, ..old });
        true
    }

    pub fn tail_call(&mut self, record: usize) {
        self.continued = Some(*self.find(record));
    }

    /// Takes note of a step. If it has come up twice since any head, it is the head of a loop that
    /// has no mark, and this returns the digest that it had the second time.
    pub fn repeats(&mut self, op: &Op) -> Option<Digest> {
        self.continued = None;
        if op.glued || op.site.line == 0 {
            return None;
        }
        let step = (op.site, op.kind, op.address);
        let mut earlier = self.steps.iter().enumerate().rev().filter(|other| other.1.0 == step);
        if let (Some((index, &(_, base))), Some(_)) = (earlier.next(), earlier.next()) {
            self.steps.truncate(index + 1);
            return Some(base);
        }
        self.steps.push((step, self.digest));
        None
    }
}
