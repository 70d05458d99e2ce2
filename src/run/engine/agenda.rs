//! The walk over a phase's possible foci. It goes only where a focus may lie, and after a step it goes back
//! only to what that step can have affected.
//!
//! Each node has a frontier among its children: those beyond it have yet to be scanned, and those behind it
//! are settled unless they are in its queue. A queued node's parent is queued too, or on the stack.

use super::queue::Queue;
use crate::compile::CompiledPhase;
use crate::document::tree::{Edit, Kind, NameSet, Node, Tree};
use crate::rewrite::eval::{Machine, Mark, Watcher};

pub enum Visit {
    /// Before the node's attributes and children.
    Enter(Node),
    /// After them. It is given again and again until [`Agenda::leave`].
    Leave(Node),
}

#[derive(Clone, Copy, Default)]
struct State {
    frontier: Option<Node>,
    /// Its place on the stack, from 1.
    depth: u32,
    /// Its queue's index, from 1.
    queue: u32,
    moves: u32,
    /// The region in which it was last entered; `None` before the first time.
    region: Option<Region>,
    is_queued: bool,
    is_scanned: bool,
}

/// Which of the phase's `within` paths select a node or an ancestor, a bit for each.
type Region = u8;
const EXCEPTED: Region = Region::MAX;

pub struct Agenda<'s> {
    phase: &'s CompiledPhase,
    /// By node.
    states: Vec<State>,
    stack: Vec<(Node, Region)>,
    /// The region in which the rules apply.
    active: Region,
    queues: Vec<Queue>,
    spare_queues: Vec<u32>,
    /// The way down to the focus that the last scan found, innermost first.
    trail: Vec<Node>,
    /// Nodes to be queued.
    unsettled: Vec<Node>,
    root: Option<Node>,
}

impl<'s> Agenda<'s> {
    pub fn new(phase: &'s CompiledPhase, tree: &Tree) -> Self {
        let (states, stack, queues, spare_queues, trail, unsettled) = Default::default();
        let active = (1 << phase.within.len()) - 1;
        Agenda {
            phase,
            states,
            stack,
            active,
            queues,
            spare_queues,
            trail,
            unsettled,
            root: Some(tree.root()),
        }
    }

    /// The next visit to a node that `within` and `except` allow.
    #[inline(always)]
    pub fn next(&mut self, tree: &Tree<'s>, machine: &mut Machine<'s>) -> Option<Visit> {
        loop {
            let Some(&(parent, region)) = self.stack.last() else {
                let root = self.root.take()?;
                match self.enter(tree, machine, root, 0) {
                    true => return Some(Visit::Enter(root)),
                    false => continue,
                }
            };
            match self.next_child(tree, parent, region) {
                Some(child) if self.enter(tree, machine, child, region) => return Some(Visit::Enter(child)),
                Some(_) => {}
                None if region == self.active => return Some(Visit::Leave(parent)),
                None => self.leave(),
            }
        }
    }

    /// Settles the node of the last [`Visit::Leave`].
    #[inline]
    pub fn leave(&mut self) {
        if let Some((node, _)) = self.stack.pop() {
            self.states[node.index()].depth = 0;
        }
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    fn state(&mut self, node: Node) -> &mut State {
        if self.states.len() <= node.index() {
            self.states.resize(node.index() + 256, State::default());
        }
        &mut self.states[node.index()]
    }

    /// Goes into a node unless it is excepted, and says whether the rules apply there.
    #[inline(always)]
    fn enter(&mut self, tree: &Tree<'s>, machine: &mut Machine<'s>, node: Node, outer: Region) -> bool {
        tree.fetch_ahead(node);
        let region = self.region(tree, machine, node, outer);
        let depth = self.stack.len() as u32 + 1;
        let is_leaf = !matches!(tree.kind(node), Kind::Root | Kind::Element)
            || !self.phase.dispatch.takes_leaves && tree.was_read_without_elements(node);
        let state = self.state(node);
        let starts_afresh = state.region.replace(region) != Some(region);
        if region == EXCEPTED {
            self.trail.clear();
            return false;
        }
        state.depth = depth;
        if starts_afresh {
            (state.frontier, state.is_scanned) = (None, is_leaf);
            if self.phase.dispatch.takes_attributes {
                tree.attributes(node).for_each(|attribute| self.enqueue(node, attribute));
            }
        }
        self.stack.push((node, region));
        region == self.active
    }

    #[inline]
    fn region(&self, tree: &Tree<'s>, machine: &mut Machine<'s>, node: Node, outer: Region) -> Region {
        // When a document is run in parts, a placeholder stands for the siblings in other parts, which are visited there.
        if machine.fence().is_some_and(|fence| fence.visit(node) == Mark::Placeholder) {
            return EXCEPTED;
        }
        let is_spared = |names: &NameSet| !names.contains(tree.local_of(tree.name(node)));
        if outer == self.active
            && (self.phase.except.is_empty() || self.phase.except_names.as_ref().is_some_and(is_spared))
        {
            return outer;
        }
        self.region_by_paths(tree, machine, node, outer)
    }

    fn region_by_paths(
        &self,
        tree: &Tree<'s>,
        machine: &mut Machine<'s>,
        node: Node,
        outer: Region,
    ) -> Region {
        let mut eval = machine.on(tree);
        let mut region = outer;
        for (index, within) in self.phase.within.iter().enumerate() {
            if outer & 1 << index == 0 && within.selects(&mut eval, node) {
                region |= 1 << index;
            }
        }
        let is_excepted = self.phase.except.iter().any(|except| except.selects(&mut eval, node));
        machine.leave_watcher(Watcher::Region(node));
        if is_excepted { EXCEPTED } else { region }
    }

    #[inline]
    fn next_child(&mut self, tree: &Tree, parent: Node, region: Region) -> Option<Node> {
        loop {
            let state = self.states[parent.index()];
            if state.is_scanned && state.queue == 0 {
                return None;
            }
            let queued = if state.queue == 0 { None } else { self.peek(tree, parent) };
            let is_behind = |node| {
                state.is_scanned
                    || tree.kind(node) == Kind::Attribute
                    || state.frontier.is_some_and(|f| tree.order(node, f).is_le())
            };
            if let Some(node) = queued.filter(|&node| is_behind(node)) {
                self.queues[state.queue as usize - 1].pop();
                self.states[node.index()].is_queued = false;
                return Some(node);
            }
            if state.is_scanned {
                return None;
            }
            let found = self.scan(tree, parent, state.frontier, region);
            let state = &mut self.states[parent.index()];
            (state.frontier, state.is_scanned) = (found.or(state.frontier), found.is_none());
            match (found, queued) {
                (Some(child), Some(_)) => self.enqueue(parent, child),
                (None, Some(_)) => {}
                (found, None) => return found,
            }
        }
    }

    #[inline]
    fn peek(&mut self, tree: &Tree, parent: Node) -> Option<Node> {
        let index = self.states[parent.index()].queue.checked_sub(1)?;
        let states = &self.states;
        let first =
            self.queues[index as usize].peek(tree, |(node, moves)| states[node.index()].moves == moves);
        if first.is_none() {
            self.spare_queues.push(index + 1);
            self.states[parent.index()].queue = 0;
        }
        first
    }

    /// The first child beyond the frontier that may be or hold a focus.
    #[inline]
    fn scan(&mut self, tree: &Tree, parent: Node, frontier: Option<Node>, region: Region) -> Option<Node> {
        let dispatch = &self.phase.dispatch;
        // Outside the region, a focus can lie only at or under an element that begins it.
        let entrances = self.phase.within_names.as_ref().filter(|_| region != self.active);
        if entrances.is_none() && dispatch.takes_leaves {
            return frontier.map_or_else(|| tree.first_child(parent), |node| tree.next_sibling(node));
        }
        let Some(sought) = entrances.or_else(|| dispatch.sought()) else {
            return frontier.map_or_else(
                || tree.first_element(parent, |_| true),
                |node| tree.next_element(node, |_| true),
            );
        };
        if let Some(child) =
            self.trail.pop_if(|child| frontier.is_none() && tree.parent(*child) == Some(parent))
        {
            return Some(child);
        }
        let seeks = |name| sought.contains(tree.local_of(name));
        let mut node =
            tree.next_element_inside(parent, frontier.unwrap_or(parent), frontier.is_none(), seeks)?;
        self.trail.clear();
        while let Some(outer) = tree.parent(node).filter(|&outer| outer != parent) {
            self.trail.push(std::mem::replace(&mut node, outer));
        }
        Some(node)
    }

    #[inline]
    fn enqueue(&mut self, parent: Node, node: Node) {
        let state = self.state(node);
        if std::mem::replace(&mut state.is_queued, true) {
            return;
        }
        let entry = (node, state.moves);
        if self.state(parent).queue == 0 {
            self.states[parent.index()].queue = self.spare_queues.pop().unwrap_or_else(|| {
                self.queues.push(Queue::default());
                self.queues.len() as u32
            });
        }
        self.queues[self.states[parent.index()].queue as usize - 1].push(entry);
    }

    /// Goes back to all that the edits in the tree's journal touched, and to the `woken` watchers.
    #[inline]
    pub fn revisit(&mut self, tree: &Tree, woken: &mut Vec<Watcher>) {
        self.trail.clear();
        tree.journal().iter().for_each(|edit| self.note_edit(tree, edit));
        for watcher in woken.drain(..) {
            match watcher {
                Watcher::Focus(node) | Watcher::Solutions(node) => self.unsettled.push(node),
                Watcher::Region(node) => self.step_out_of(node),
                Watcher::Subtree(node) => self.forget_subtree(tree, node),
                Watcher::Cache(_) => {}
            }
        }
        while let Some(node) = self.unsettled.pop() {
            self.unsettle(tree, node);
        }
    }

    #[inline]
    fn note_edit(&mut self, tree: &Tree, edit: &Edit) {
        let node = edit.node();
        let is_concerned = self.phase.dispatch.concerns(tree.kind(node));
        match *edit {
            Edit::Unbound { parent, previous, .. } => {
                let state = self.state(parent);
                if state.frontier == Some(node) {
                    state.frontier = previous;
                }
                if is_concerned {
                    self.step_out_of(node);
                    let state = self.state(node);
                    (state.moves, state.is_queued) = (state.moves + 1, false);
                }
                self.unsettled.push(parent);
            }
            Edit::Named { .. }
                if is_concerned && !(self.phase.within.is_empty() && self.phase.except.is_empty()) =>
            {
                self.step_out_of(node);
            }
            _ => self.unsettled.extend(if is_concerned { Some(node) } else { tree.parent(node) }),
        }
    }

    /// Makes the walk treat a node as if it had never entered it.
    #[inline]
    fn step_out_of(&mut self, node: Node) {
        match self.state(node).depth {
            0 => self.unsettled.push(node),
            depth => self.cut_stack(depth as usize - 1),
        }
    }

    fn forget_subtree(&mut self, tree: &Tree, top: Node) {
        self.step_out_of(top);
        let mut pending = vec![top];
        while let Some(node) = pending.pop() {
            self.state(node).region = None;
            pending.extend(tree.known_children(node));
        }
    }

    #[inline]
    fn cut_stack(&mut self, length: usize) {
        for (node, _) in self.stack.drain(length..) {
            self.states[node.index()].depth = 0;
            self.unsettled.push(node);
        }
    }

    /// Queues a node and its ancestors, up to one that is pending anyway.
    #[inline]
    fn unsettle(&mut self, tree: &Tree, mut node: Node) {
        loop {
            let State { depth, is_queued, .. } = *self.state(node);
            match tree.parent(node) {
                _ if depth > 0 => return self.cut_stack(depth as usize),
                _ if is_queued => return,
                Some(parent) => self.enqueue(parent, std::mem::replace(&mut node, parent)),
                None => return self.root = self.root.or(Some(node).filter(|&top| top == tree.root())),
            }
        }
    }
}
