//! Applying a draft. First all is decided and checked on the unchanged tree; then the primitives run.
//!
//! No primitive runs on a node that stays as it is, since the writer keeps the bytes of what was not touched.

mod destinations;
mod losses;
mod marks;
mod merge;
mod namesakes;
mod namespaces;
mod once;
mod placement;
mod values;

use rustc_hash::FxHashSet;

pub use self::losses::has_value;
use self::marks::Marks;
use self::merge::Made;
use self::namesakes::Namesakes;
use self::once::Fates;
use self::placement::{Entry, Gap};
use super::compiled_right::CompiledRight;
use super::draft::{Draft, Item, ItemId, Link, Member, Row, wide};
use super::drafting::HandedOver;
use super::naming::Qualified;
use super::reads::Starts;
use super::validate::Suspects;
use super::{Builder, Tally};
use crate::diagnostic::{Problem, Result, Span};
use crate::document::tree::{Node, Tree};

/// What applications keep from one to the next: buffers, and what they have learnt.
#[derive(Default)]
pub struct Memory {
    marks: Marks,
    /// The nodes that are deleted or get another parent, each after its old parent.
    leaving: Vec<(Node, Node)>,
    /// By parent, and then in document order.
    gaps: Vec<Gap>,
    line: Vec<Entry>,
    nodes: Vec<Node>,
    /// The first loss that this application would cause, if it turns out to change the tree.
    loss: Option<Problem>,
    scopes: namespaces::Memory,
    fates: Fates,
    made: Made,
    namesakes: Namesakes,
    /// The parents whose children this application has searched for the last of a name.
    pub searched: Vec<Node>,
    /// The values that were computed from themselves and have changed: rule, focus and node.
    fed: FxHashSet<(usize, Node, Node)>,
    /// The rule and focus of the last `warn` or `fail`.
    reported: Option<(usize, Node)>,
    pub suspects: Suspects,
}

impl Memory {
    pub fn end_phase(&mut self) {
        self.reported = None;
        self.fates.end_phase();
        self.forget_made();
    }

    /// To be called when no draft is left that was made before those nodes.
    pub fn forget_made(&mut self) {
        self.made = Made::default();
    }
}

pub struct Application<'a, 's> {
    compiled_right: &'a CompiledRight,
    tree: &'a mut Tree<'s>,
    context: Node,
    focus: Node,
    /// The foci of all the drafts of a `once` phase.
    foci: &'a [Node],
    standing: &'a [Node],
    deleted: &'a [(Node, u32)],
    items: &'a mut [Item<'s>],
    rows: &'a mut [Row],
    members: &'a mut [Member],
    memory: &'a mut Memory,
    qualified: &'a mut Qualified,
    handed_over: &'a mut HandedOver,
    tally: &'a mut Tally,
    /// Whether the rule is applied until nothing changes.
    repeats: bool,
    /// Whether every element that moves comes from inside the context node.
    moves_inside: bool,
    /// Where its edits begin in the journal.
    start: usize,
}

impl<'a, 's> Application<'a, 's> {
    #[inline]
    pub fn new(
        builder: &'a mut Builder<'s>,
        compiled_right: &'a CompiledRight,
        draft: &Draft,
        tree: &'a mut Tree<'s>,
    ) -> Self {
        let Builder { buffers, scratch, memory, tally, .. } = builder;
        memory.marks.clear();
        memory.leaving.clear();
        memory.gaps.clear();
        memory.searched.clear();
        Application {
            compiled_right,
            start: tree.journal().len(),
            tree,
            context: draft.context,
            focus: draft.focus,
            foci: &buffers.foci,
            standing: &buffers.standing[wide(&draft.standing)],
            deleted: &buffers.deleted[wide(&draft.deleted)],
            items: &mut buffers.items[wide(&draft.items)],
            rows: &mut buffers.rows[wide(&draft.rows)],
            members: &mut buffers.members[wide(&draft.members)],
            memory,
            qualified: &mut scratch.qualified,
            handed_over: &mut scratch.handed_over,
            tally,
            repeats: false,
            moves_inside: true,
        }
    }

    #[inline]
    pub fn repeating(&mut self) -> Result<bool> {
        self.repeats = true;
        self.run()
    }

    /// Whether it changed the tree.
    fn run(&mut self) -> Result<bool> {
        self.edit().map_err(|problem| problem.at(self.tree.offset(self.focus)))?;
        let changed = self.tree.has_changed(self.start);
        if let Some(loss) = self.memory.loss.take().filter(|_| changed) {
            return Err(loss);
        }
        if changed {
            self.memory.namesakes.follow(self.tree, self.start);
        } else if self.tree.journal().len() > self.start {
            self.tree.undo(self.start);
        }
        if changed || !self.repeats {
            self.tally.count_missing_values(self.compiled_right, self.items, self.tree);
        }
        Ok(changed)
    }

    fn edit(&mut self) -> Result<()> {
        if self.items.len() > 16 && self.tree.is_large() {
            let nodes = || self.items.iter().filter_map(|item| item.node);
            nodes().for_each(|node| self.tree.fetch_node(node));
            nodes().for_each(|node| self.tree.fetch_neighbours(node));
        }
        if !self.decide_destinations()? {
            return Ok(());
        }
        if self.compiled_right.watches {
            self.memory.loss = self.find_loss();
        }
        if self.compiled_right.may_double {
            self.refuse_second_container()?;
        }
        self.decide_contents()?;
        if !self.repeats {
            self.note_what_lives_on();
        }
        self.set_names_and_values()?;
        self.permute();
        if !self.memory.leaving.is_empty() {
            self.leave();
        }
        self.place_rows();
        self.place_attributes()?;
        if self.compiled_right.finds_late {
            self.refuse_overwriting_one_of_several()?;
        }
        self.settle_namespaces()
    }

    #[inline]
    fn item(&self, id: ItemId) -> &Item<'s> {
        &self.items[id as usize]
    }

    /// The node of a member that takes part in its row.
    #[inline]
    fn node_of(&self, member: &Member) -> Option<Node> {
        self.item(member.item).node.filter(|_| member.link != Link::Absent)
    }

    fn span_of(&self, item: ItemId) -> Span {
        self.compiled_right.right_step(self.item(item).right_step).span
    }

    #[inline]
    fn starts(&self, own: Node) -> Starts<'a> {
        Starts { own, context: self.context, standing: self.standing }
    }

    /// The parent that a node has when the application is over.
    #[inline]
    fn new_parent(&self, node: Node) -> Option<Node> {
        let mark = self.memory.marks.get(node);
        mark.parent.or_else(|| self.tree.parent(node).filter(|_| !mark.is.contains(marks::Is::DELETED)))
    }
}

/// Makes `node` the child of `parent` that comes directly after `previous`, or else first.
#[inline]
fn put(tree: &mut Tree, node: Node, parent: Node, previous: Option<Node>) {
    match (previous, tree.first_child(parent)) {
        (Some(previous), _) => tree.after(node, previous),
        (None, Some(first)) => tree.before(node, first),
        (None, None) => tree.bind(node, parent),
    }
}
