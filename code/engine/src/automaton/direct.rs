//! Runs the real code with no automaton, so that a step costs the same however long the run is.

use super::{Action, Automaton, Node, NodeId};
use crate::abi::{Call, MAX_THREADS, Op, Reply};
use crate::code::{Code, Shape, Standing};

/// How many nodes may pile up before those that no thread stands at are thrown away.
const SPARE_NODES: usize = 1024;

impl Automaton {
    pub fn direct(code: Box<dyn Code>) -> Self {
        Self { is_direct: true, is_entangled: true, ..Self::blank(code, Shape::Main, MAX_THREADS) }
    }

    pub(crate) fn restart(&mut self, narrating: bool) {
        self.learner.reset(narrating);
        self.nodes.clear();
        self.starts.clear();
        self.messages.clear();
    }

    /// The first node of a thread that has been spawned and has none yet.
    pub(crate) fn newcomer(&mut self) -> Option<NodeId> {
        let thread = Some(self.threads()).filter(|&next| next < self.learner.code.spawned())?;
        let stop = self.learner.code.start(thread, Call::Run);
        let node = self.push_stop(thread, Standing { effects: Vec::new(), ..stop });
        Some(*self.starts.push_mut(node))
    }

    pub(crate) fn run_on(&mut self, from: NodeId, reply: Reply) -> NodeId {
        let &Node { thread, digest: Some(digest), .. } = self.node(from) else { return from + 1 };
        let stop = self.learner.code.resume(thread, Call::Run, digest, reply);
        self.push_stop(thread, stop)
    }

    /// A node for each further effect of a step, and then the one at which the thread stands.
    fn push_stop(&mut self, thread: usize, stop: Standing) -> NodeId {
        let first = self.nodes.len() as NodeId;
        let last = Node {
            thread,
            phase: stop.phase,
            action: self.action(thread, &stop.pause),
            method: stop.method,
            is_entangled: true,
            is_at_the_door: false,
            spins_holding: false,
            call: Call::Run,
            digest: Some(stop.digest),
            parent: None,
            depth: 0,
        };
        for effect in stop.effects {
            let action = Action::Op(Op { glued: true, ..effect }, self.cell_for(thread, &effect));
            self.nodes.push(Node { action, digest: None, ..last });
        }
        self.nodes.push(last);
        first
    }

    /// If it is time to, keeps only these nodes, each under the number of its thread.
    pub(crate) fn keeps_only(&mut self, current: impl Iterator<Item = NodeId>) -> bool {
        let is_due = self.nodes.len() > SPARE_NODES;
        if is_due {
            self.nodes = current.map(|node| *self.node(node)).collect();
        }
        is_due
    }

    /// Notes what a thread printed in the step that it has just taken, and forgets the rest.
    pub fn note_printed(&mut self, node: NodeId, reply: Reply) {
        let text = self.learner.code.printed(self.node(node).thread, Call::Run);
        self.printed.clear();
        self.printed.extend((!text.is_empty()).then_some(((node, reply), text)));
    }
}
