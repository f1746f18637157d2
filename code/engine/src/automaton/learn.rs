//! Learns where an edge leads, by running the real code up to it and one step more.
//!
//! A thread that has only used atomics is run alone, on the replies that first led to its node. One
//! that has data from other threads is *entangled*, and is run with them, through a whole history.

use rustc_hash::FxHashMap;

use super::history::History;
use super::{Action, Automaton, MAX_CALL_STEPS, MAX_THREAD_STEPS, Node, NodeId, Phase};

use crate::abi::{Call, Kind, Op, Reply, Site};
use crate::code::{Code, Digest, Pause, Refusal, Shape, Standing};

/// How many known steps the real code may be behind a history, and still be taken on from there.
const NEARLY: usize = 256;

/// Where the real code stands.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Nowhere,
    /// Its one thread is at this node.
    Alone(NodeId),
    /// It has been through a history of this length and hash.
    After(usize, u64),
}

pub struct Learner {
    pub code: Box<dyn Code>,
    position: Position,
    /// The threads that have been started since the last reset.
    started: Vec<(usize, Call)>,
    by_state: FxHashMap<(usize, Call, Phase, Digest), NodeId>,
    by_effect: FxHashMap<(Op, NodeId), NodeId>,
    finally: Option<NodeId>,
}

impl Learner {
    pub fn new(code: Box<dyn Code>) -> Self {
        let (by_state, by_effect) = Default::default();
        Self {
            code,
            position: Position::Nowhere,
            started: Vec::new(),
            by_state,
            by_effect,
            finally: None,
        }
    }

    pub(super) fn reset(&mut self, narrating: bool) {
        self.code.reset(narrating);
        self.started.clear();
        self.position = Position::Nowhere;
    }
}

/// The real code did not do what its node says.
struct Strayed(Site);

/// Whether two operations are the same but for what need not repeat: a version, or a borrowed line.
fn is_same(known: &Op, op: &Op) -> bool {
    let same_operands =
        op.kind == Kind::Commit || (known.operand, known.expected) == (op.operand, op.expected);
    let same_line = known.site == op.site || !op.is_access();
    let same_object =
        known.address == op.address || matches!(op.kind, Kind::WakeOne | Kind::WakeAll);
    (known.kind, known.order) == (op.kind, op.order) && same_object && same_operands && same_line
}

impl Automaton {
    /// Where the thread at `from` goes once its action has had `reply`, if that is known or it can
    /// be found out without a history.
    #[inline]
    pub(crate) fn try_next(&mut self, from: NodeId, reply: Reply) -> Option<NodeId> {
        match self.edges.get(&(from, reply)) {
            Some(&to) => Some(to),
            None if self.node(from).is_entangled => None,
            None => Some(self.learn_alone(from, reply)),
        }
    }

    /// The same, for a step that comes next after `history`. The step is added to that.
    #[inline]
    pub fn next(&mut self, history: &mut History, from: NodeId, reply: Reply) -> NodeId {
        // Running a thread alone would give up a long run that is nearly there.
        let steps = history.len();
        let known = match self.learner.position {
            Position::After(length, hash)
                if (length..length + NEARLY).contains(&steps) && history.hash(length) == hash =>
            {
                self.edges.get(&(from, reply)).copied()
            }
            Position::After(..) | Position::Alone(_) | Position::Nowhere => {
                self.try_next(from, reply)
            }
        };
        let to = known.unwrap_or_else(|| self.learn_after(history, from, reply));
        history.push(from, reply);
        to
    }

    /// The first node of a program's `finally`, which is run as thread 0.
    pub fn finally(&mut self) -> NodeId {
        let first = self.learner.finally.unwrap_or_else(|| self.learn_start(0, Call::Finally));
        *self.learner.finally.insert(first)
    }

    /// The twin of a node in a remainder or at the door, at which the thread has begun its entry code.
    pub(crate) fn in_entry(&self, resting: NodeId) -> NodeId {
        resting + 1
    }

    pub(super) fn learn_start(&mut self, thread: usize, call: Call) -> NodeId {
        self.learner.reset(true);
        let stop = self.learner.code.start(thread, call);
        // What a thread does before its first step concerns nobody else, unless it is publishing a node.
        self.add_stop(thread, call, None, Standing { effects: Vec::new(), ..stop })
    }

    #[cold]
    fn learn_alone(&mut self, from: NodeId, reply: Reply) -> NodeId {
        if self.learner.position != Position::Alone(from) {
            let mut steps: Vec<_> =
                std::iter::successors(self.node(from).parent, |step| self.node(step.0).parent)
                    .collect();
            steps.reverse();
            self.learner.reset(false);
            if let Err(strayed) =
                steps.iter().try_for_each(|&(node, reply)| self.replay(node, reply).map(drop))
            {
                return self.strayed(from, strayed);
            }
        }
        let to = self.learn(from, reply);
        let mut last = to;
        while let (None, Some(&next)) =
            (self.node(last).digest, self.edges.get(&(last, Reply::default())))
        {
            last = next;
        }
        // A round of a loop that folds may have left the real thread deeper in a recursion.
        let is_new = self.node(last).parent == Some((from, reply));
        self.learner.position = if is_new { Position::Alone(last) } else { Position::Nowhere };
        to
    }

    #[cold]
    fn learn_after(&mut self, history: &mut History, from: NodeId, reply: Reply) -> NodeId {
        let done = match self.learner.position {
            Position::After(length, hash)
                if length <= history.len() && history.hash(length) == hash =>
            {
                length
            }
            _ => {
                self.learner.reset(false);
                0
            }
        };
        if let Err(strayed) = history.steps()[done..]
            .iter()
            .try_for_each(|&(node, reply)| self.replay(node, reply).map(drop))
        {
            return self.strayed(from, strayed);
        }
        let to = self.learn(from, reply);
        history.push(from, reply);
        self.learner.position = Position::After(history.len(), history.hash(history.len()));
        history.truncate(history.len() - 1);
        to
    }

    fn learn(&mut self, from: NodeId, reply: Reply) -> NodeId {
        let &Node { thread, call, .. } = self.node(from);
        let to = match self.run(from, reply) {
            Ok(stop) => self.add_stop(thread, call, Some((from, reply)), stop),
            Err(strayed) => self.strayed(from, strayed),
        };
        *self.edges.entry((from, reply)).or_insert(to)
    }

    /// Has the real code take the step at `node`.
    fn run(&mut self, node: NodeId, reply: Reply) -> Result<Standing, Strayed> {
        self.replayed += 1;
        let &Node { thread, call, digest, .. } = self.node(node);
        if !self.learner.started.contains(&(thread, call)) {
            self.learner.started.push((thread, call));
            let first = self.learner.code.start(thread, call);
            self.expect(node, &first.pause)?;
        }
        Ok(self.learner.code.resume(
            thread,
            call,
            digest.expect("an effect has its one edge"),
            reply,
        ))
    }

    /// Takes a known step again, and checks that it leads where it did. Returns whether it ran any code.
    fn replay(&mut self, node: NodeId, reply: Reply) -> Result<bool, Strayed> {
        if self.node(node).digest.is_none() {
            return Ok(false);
        }
        let stop = self.run(node, reply)?;
        let mut next = self.edges.get(&(node, reply)).copied();
        while let Some(effect) = next.filter(|&next| self.node(next).digest.is_none()) {
            next = self.edges.get(&(effect, Reply::default())).copied();
        }
        next.map_or(Ok(()), |next| self.expect(next, &stop.pause)).map(|()| true)
    }

    fn expect(&mut self, node: NodeId, pause: &Pause) -> Result<(), Strayed> {
        let agrees = match (&self.node(node).action, pause) {
            (Action::Op(known, _), Pause::Op(op)) => is_same(known, op),
            (Action::Finished(known), Pause::Returned(result)) => known == result,
            (Action::Enter, Pause::Enter) | (Action::Leave, Pause::Leave) => true,
            (Action::Panic(..), Pause::Panicked(..)) | (Action::Endless(_), Pause::Endless(_)) => {
                true
            }
            (Action::TooDeep(_), _) => true,
            _ => false,
        };
        match pause {
            _ if agrees => return Ok(()),
            Pause::Unmodelled(refusal) if !self.has_raced => {
                _ = self.unmodelled.get_or_insert(refusal.clone())
            }
            _ => {}
        }
        Err(Strayed(if *pause == Pause::Unavailable {
            Site::default()
        } else {
            self.site(node).unwrap_or(Site { line: 1, ..Site::default() })
        }))
    }

    fn refuse(&mut self, Strayed(site): Strayed) {
        self.learner.position = Position::Nowhere;
        if !self.has_raced && site.line != 0 {
            self.has_strayed |= self.unmodelled.is_none();
            self.unmodelled.get_or_insert(Refusal {
                site,
                what: "code that does not do the same each time it reads the same values".into(),
                advice: "Something reaches this thread in a way that the checker cannot see. Share it through an atomic, \
                         a `Mutex` or `*cell.get()`, and do not let addresses or chance decide anything"
                    .into(),
            });
        }
    }

    /// A node that leads nowhere, for a step whose end cannot be known.
    fn strayed(&mut self, from: NodeId, strayed: Strayed) -> NodeId {
        self.refuse(strayed);
        let action = Action::TooDeep(Site::default());
        self.add(Node { action, digest: Some(Digest::START), parent: None, ..*self.node(from) })
    }

    /// Runs the real code through a history, with no loop folded, and keeps what it prints. If it
    /// strays from the automaton, that is recorded in `unmodelled`.
    pub fn confirm(&mut self, history: &History) {
        self.learner.reset(true);
        let mut step_of = FxHashMap::default();
        for &(node, reply) in history.steps() {
            let &Node { thread, call, .. } = self.node(node);
            if !self.node(node).is_glued() {
                step_of.insert((thread, call), (node, reply));
                self.printed.remove(&(node, reply));
            }
            match self.replay(node, reply) {
                Ok(false) => {}
                Ok(true) => {
                    let text = self.learner.code.printed(thread, call);
                    if let Some(&step) = step_of.get(&(thread, call)).filter(|_| !text.is_empty()) {
                        *self.printed.entry(step).or_default() += &text;
                    }
                }
                Err(strayed) => return self.refuse(strayed),
            }
        }
    }

    /// The node at which the thread now stands, behind one node for each further effect of its step.
    fn add_stop(
        &mut self,
        thread: usize,
        call: Call,
        parent: Option<(NodeId, Reply)>,
        stop: Standing,
    ) -> NodeId {
        let mut next = self.add_pause(thread, call, parent, &stop);
        let phase = parent.map_or(stop.phase, |step| self.node(step.0).phase);
        let phase = if phase == Phase::Remainder { Phase::Entry } else { phase };
        for effect in stop.effects.into_iter().rev() {
            let (op, after) = (Op { glued: true, ..effect }, next);
            next = self.learner.by_effect.get(&(op, after)).copied().unwrap_or_else(|| {
                let action = Action::Op(op, self.cell_for(thread, &op));
                self.add(Node { action, phase, digest: None, parent: None, ..*self.node(after) })
            });
            self.learner.by_effect.insert((op, after), next);
            self.edges.insert((next, Reply::default()), after);
        }
        next
    }

    pub(super) fn action(&mut self, thread: usize, pause: &Pause) -> Action {
        match pause {
            Pause::Op(op) => Action::Op(*op, self.cell_for(thread, op)),
            Pause::Enter => Action::Enter,
            Pause::Leave => Action::Leave,
            Pause::Returned(result) => Action::Finished(*result),
            Pause::Panicked(site, message) => {
                // A schedule has one line for a step, and `assert_eq!` writes three.
                let lines: Vec<_> = message.lines().map(str::trim).collect();
                self.messages.push(lines.join("; "));
                Action::Panic(*site, self.messages.len() - 1)
            }
            Pause::Endless(site) => Action::Endless(*site),
            Pause::Unavailable => Action::TooDeep(Site::default()),
            Pause::Unmodelled(_) if self.has_raced => Action::TooDeep(Site::default()),
            Pause::Unmodelled(refusal) => {
                Action::TooDeep(self.unmodelled.get_or_insert(refusal.clone()).site)
            }
        }
    }

    fn add_pause(
        &mut self,
        thread: usize,
        call: Call,
        parent: Option<(NodeId, Reply)>,
        stop: &Standing,
    ) -> NodeId {
        let &Standing { phase, method, spins_holding, .. } = stop;
        // A digest of local state could equal this only by a 128-bit coincidence.
        let digest = if let Pause::Returned(result) = stop.pause {
            Digest(result.into())
        } else {
            stop.digest
        };
        if let Some(&known) = self.learner.by_state.get(&(thread, call, phase, digest)) {
            if let Err(strayed) = self.expect(known, &stop.pause) {
                self.refuse(strayed);
            }
            return known;
        }
        let starts_over = phase == Phase::Remainder && stop.keeps_nothing;
        let before = parent.filter(|_| !starts_over).map(|step| self.node(step.0));
        let depth = before.filter(|_| phase != Phase::Remainder).map_or(0, |node| node.depth + 1);
        let is_entangled = before
            .is_some_and(|node| node.is_entangled || phase == Phase::Remainder)
            || matches!(&stop.pause, Pause::Op(op) if op.entangles());
        let most = if self.shape == Shape::Main { MAX_THREAD_STEPS } else { MAX_CALL_STEPS };
        let action = match &stop.pause {
            Pause::Op(op) if depth as usize >= most => Action::TooDeep(op.site),
            pause => self.action(thread, pause),
        };
        let parent = parent.filter(|_| !starts_over);
        let has_chosen = parent.map(|step| self.node(step.0)).is_some_and(|before| {
            before.phase == Phase::Remainder
                && before.op().is_some_and(|op| op.kind == Kind::Choose && op.site.line == 0)
        });
        let is_at_the_door = has_chosen
            && phase == Phase::Entry
            && matches!(&action, Action::Op(op, _) if op.locks_a_mutex());
        let node = self.add(Node {
            thread,
            phase,
            action,
            method,
            is_entangled,
            is_at_the_door,
            spins_holding,
            call,
            digest: Some(digest),
            parent,
            depth,
        });
        self.learner.by_state.insert((thread, call, phase, digest), node);
        // The entry code may loop back to its first step, and its node for that is always the next.
        if phase == Phase::Remainder || is_at_the_door {
            let twin =
                self.add(Node { phase: Phase::Entry, is_at_the_door: false, ..*self.node(node) });
            self.learner.by_state.insert((thread, call, Phase::Entry, digest), twin);
        }
        node
    }
}
