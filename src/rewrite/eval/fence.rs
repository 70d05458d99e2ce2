//! The edges of a tree that is only a part of its document. A run that reads across one must not be trusted.
//!
//! Several parts hold the same ancestors, the same blanks where they meet, and perhaps the same header: the
//! first children of an ancestor. A step on these is taken alike by every part that holds them, so it is
//! allowed if it touches nothing else. No other step may change them.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::Interest;
use crate::document::tree::{Edit, Flags, Kind, Name, Node, Tree};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Whole,
    /// An element or root with more content in other parts, or one of its attributes.
    Shared,
    /// It stands in for the siblings that are in other parts, or is text around such a stand-in.
    Placeholder,
}

/// What a part took for granted about the children that a shared node has in other parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// Outside the header, no child element has this local name, or any name if that is `None`.
    NoOther(Option<Name>),
    /// Whether a search, told by the address of its plan, found a child here. If it found none, it must
    /// find none in every part.
    Search { plan: usize, found: bool },
}

/// What the parts must compare before their results can be joined.
#[derive(Default)]
pub struct Log {
    /// The rule of each step that an earlier part has taken, and counted, too.
    pub repeated_steps: Vec<usize>,
    /// Whether a scan has stopped at one of the first child elements of a shared element.
    pub has_read_first_children: bool,
    /// Whether a rule at another node has read each of the [`Fence::seam_texts`].
    pub has_read_seam_texts: [bool; 2],
    /// How many children of shared nodes the scans have looked at.
    pub effort: usize,
    pub claims: FxHashSet<(Node, Claim)>,
    /// The elements that steps put into a shared node or renamed there: that node, the element and its name.
    pub arrivals: Vec<(Node, Node, Name)>,
}

#[derive(Default)]
pub struct Fence {
    /// By node.
    marks: Vec<Mark>,
    /// The attributes of the shared elements.
    attributes: FxHashSet<Node>,
    /// The placeholders and shared elements, each with the side on which its siblings belong to other parts.
    edges: Vec<(Node, Ordering)>,
    /// The blanks that the previous part has too, and those that the next part has.
    pub seam_texts: [Option<Node>; 2],
    /// A bit for each of those that a step has deleted.
    pub deleted_seam_texts: Cell<u8>,
    /// The children of shared elements that every part holding those has.
    header: RefCell<FxHashSet<Node>>,
    /// Whether there is a header, or a shared element has had an attribute added. Marks do not show either.
    has_unmarked: Cell<bool>,
    /// The node that rules are being tried at.
    focus: Cell<Option<Node>>,
    /// Whether a rule has had a solution at a shared node.
    has_solved_shared: Cell<bool>,
    crossed: Cell<bool>,
    pub log: RefCell<Log>,
}

impl Fence {
    pub fn mark(&mut self, node: Node, mark: Mark) {
        self.marks.resize(self.marks.len().max(node.index() + 1), Mark::Whole);
        self.marks[node.index()] = mark;
    }

    /// Marks an element or root, and its attributes.
    pub fn share(&mut self, tree: &Tree, node: Node) {
        self.attributes.extend(tree.attributes(node));
        [node].into_iter().chain(tree.attributes(node)).for_each(|node| self.mark(node, Mark::Shared));
    }

    pub fn add_edge(&mut self, node: Node, outer_side: Ordering) {
        self.edges.push((node, outer_side));
    }

    pub fn add_to_header(&self, child: Node) {
        self.header.borrow_mut().insert(child);
        self.has_unmarked.set(true);
    }

    #[inline]
    pub fn mark_of(&self, node: Node) -> Mark {
        self.marks.get(node.index()).copied().unwrap_or_default()
    }

    pub fn is_in_header(&self, child: Node) -> bool {
        self.has_unmarked.get() && self.header.borrow().contains(&child)
    }

    /// Whether other parts have children of `parent` on this side of the part's own.
    pub fn has_edge(&self, tree: &Tree, parent: Node, side: Ordering) -> bool {
        self.edges.iter().any(|&(edge, own)| own == side && tree.parent(edge) == Some(parent))
    }

    pub fn is_crossed(&self) -> bool {
        self.crossed.get()
    }

    /// If so, an error may be due to the part's seeing only some children of that node.
    pub fn has_solved_shared(&self) -> bool {
        self.has_solved_shared.get()
    }

    #[inline]
    pub fn cross_if(&self, condition: bool) {
        if condition {
            self.crossed.set(true);
        }
    }

    /// Every part has the start tags of its shared elements, but not all their content.
    #[inline]
    pub fn read(&self, node: Node, interest: Interest) {
        self.cross_if(match (self.mark_of(node), interest) {
            (Mark::Whole, _) | (Mark::Shared, Interest::Name | Interest::Itself | Interest::Attribute(_)) => {
                false
            }
            (Mark::Shared, Interest::Children(test)) => !test.is_for_attributes(),
            _ => !self.attributes.contains(&node),
        });
    }

    /// Notes that rules, or the paths of a phase, are about to be tried at a node, and gives its mark.
    #[inline]
    pub fn visit(&self, node: Node) -> Mark {
        self.focus.set(Some(node));
        self.mark_of(node)
    }

    /// Whether the attempt under way is one that every part holding `shared` makes.
    pub fn is_tried_by_all(&self, tree: &Tree, shared: Node) -> bool {
        self.focus
            .get()
            .is_some_and(|focus| self.mark_of(focus) == Mark::Shared && tree.contains(focus, shared))
    }

    /// Notes an attempt by rules that can rewrite text.
    #[inline]
    pub fn try_text(&self, tree: &Tree, focus: Node) {
        self.cross_if(self.is_edge_text(tree, focus) && tree.flags(focus).contains(Flags::TOUCHED));
    }

    /// Notes a read of a node that may be text at an edge. The other part must leave such text as it is.
    pub fn read_text(&self, tree: &Tree, node: Node) {
        if self.is_edge_text(tree, node) {
            let side = self.seam_texts.iter().position(|&text| text == Some(node));
            self.cross_if(side.is_none() || tree.flags(node).contains(Flags::TOUCHED));
            side.into_iter().for_each(|side| self.log.borrow_mut().has_read_seam_texts[side] = true);
        }
    }

    /// Notes that a rule has a solution at `focus`.
    #[inline]
    pub fn solved(&self, tree: &Tree, focus: Node) {
        if self.mark_of(focus) == Mark::Shared {
            self.has_solved_shared.set(true);
        }
        self.cross_if(self.is_edge_text(tree, focus) && !self.seam_texts.contains(&Some(focus)));
    }

    /// Whether it is text beside a placeholder, which the next part has too, and may merge with more.
    #[inline(always)]
    pub fn is_edge_text(&self, tree: &Tree, node: Node) -> bool {
        tree.kind(node) == Kind::Text && self.is_at_edge(tree, node)
    }

    fn is_at_edge(&self, tree: &Tree, node: Node) -> bool {
        let is_outer =
            |other: Option<Node>| other.is_some_and(|other| self.mark_of(other) == Mark::Placeholder);
        is_outer(tree.previous_sibling(node)) || is_outer(tree.next_sibling(node))
    }

    /// Notes the edits of a step of this rule.
    #[inline]
    pub fn edited(&self, tree: &Tree, rule: usize, focus: Node, edits: &[Edit]) {
        let is_special = self.mark_of(focus) == Mark::Shared || self.seam_texts.contains(&Some(focus));
        if (is_special || self.has_unmarked.get()) && self.edited_in_common(tree, rule, focus, edits) {
            return;
        }
        for edit in edits {
            match *edit {
                Edit::Bound { node, parent, .. } if self.mark_of(parent) == Mark::Shared => {
                    self.arrived(tree, node, parent)
                }
                Edit::Named { node, new, .. } => {
                    self.cross_if(self.mark_of(node) != Mark::Whole);
                    if let Some(parent) =
                        tree.parent(node).filter(|&parent| self.mark_of(parent) == Mark::Shared)
                    {
                        self.log.borrow_mut().arrivals.push((parent, node, new));
                    }
                }
                // Merging joins the text around a placeholder, and is judged when the run has ended.
                _ => self.cross_if(self.mark_of(edit.node()) == Mark::Shared),
            }
        }
    }

    fn arrived(&self, tree: &Tree, node: Node, parent: Node) {
        // A node that is put beyond an edge has neighbours that no part knows, even if it leaves again.
        let is_beyond = |&(edge, side): &(Node, Ordering)| {
            tree.parent(edge) == Some(parent) && tree.order(node, edge) == side
        };
        self.cross_if(tree.parent(node) == Some(parent) && self.edges.iter().any(is_beyond));
        match tree.kind(node) {
            Kind::Attribute => self.cross_if(true),
            // New text ends the layout of all the blanks that it merges with, also across a seam.
            Kind::Text => self.cross_if(tree.flags(node).contains(Flags::NEW)),
            Kind::Element => {
                let next = self.has_unmarked.get().then(|| tree.next_element(node, |_| true)).flatten();
                self.cross_if(next.is_some_and(|next| self.is_in_header(next)));
                self.log.borrow_mut().arrivals.push((parent, node, tree.name(node)));
            }
            _ => {}
        }
    }

    /// Judges a step on what several parts hold, and tells whether it is one.
    #[inline(never)]
    fn edited_in_common(&self, tree: &Tree, rule: usize, focus: Node, edits: &[Edit]) -> bool {
        let owner = self.shared_owner(tree, focus);
        let is_repeated = if self.seam_texts.contains(&Some(focus)) {
            let is_deletion = |edit: &Edit| match *edit {
                Edit::Unbound { node, .. } => node == focus,
                Edit::Valued { node, new, .. } => node == focus && new.is_some_and(|new| new.length() == 0),
                Edit::Bound { .. } | Edit::Named { .. } => false,
            };
            self.cross_if(!edits.iter().all(is_deletion));
            let is_first = self.seam_texts[0] == Some(focus);
            self.deleted_seam_texts.update(|bits| bits | if is_first { 1 } else { 2 });
            is_first
        } else if let Some(element) = owner {
            self.edited_tag(tree, element, edits);
            self.has_edge(tree, element, Ordering::Less)
        } else if let Some(parent) = self.header_parent(tree, focus) {
            self.edited_header(tree, parent, edits);
            self.has_edge(tree, parent, Ordering::Less)
        } else {
            let is_common = |node| self.shared_owner(tree, node).or(self.header_parent(tree, node)).is_some();
            let leaves_header = |edit: &Edit| match *edit {
                Edit::Unbound { node, parent, .. } => {
                    self.is_in_header(node) || self.header_parent(tree, parent).is_some()
                }
                _ => false,
            };
            self.cross_if(edits.iter().any(|edit| is_common(edit.node()) || leaves_header(edit)));
            return false;
        };
        self.log.borrow_mut().repeated_steps.extend(is_repeated.then_some(rule));
        true
    }

    fn edited_tag(&self, tree: &Tree, element: Node, edits: &[Edit]) {
        for edit in edits {
            let node = edit.node();
            self.cross_if(self.shared_owner(tree, node) != Some(element));
            match *edit {
                Edit::Named { new, .. } if node == element => {
                    self.log
                        .borrow_mut()
                        .arrivals
                        .extend(tree.parent(node).map(|parent| (parent, node, new)));
                }
                _ => self.cross_if(node == element),
            }
            if self.mark_of(node) == Mark::Whole {
                self.has_unmarked.set(true);
            }
        }
    }

    fn edited_header(&self, tree: &Tree, shared: Node, edits: &[Edit]) {
        for edit in edits {
            if let Edit::Bound { node, parent, .. } = *edit
                && parent == shared
                && tree.kind(node) == Kind::Element
            {
                let previous = tree.previous_element(node, |_| true);
                let is_amid_header = previous.is_none_or(|previous| self.is_in_header(previous));
                let is_from_header = tree.flags(node).intersects(Flags::NEW | Flags::COPY)
                    || self.is_in_header(node)
                    || tree.home(node).is_some_and(|home| self.header_parent(tree, home).is_some());
                self.cross_if(!(is_amid_header && is_from_header));
                self.add_to_header(node);
            }
        }
        // No other part reads the blanks and comments among the header's elements.
        let is_between = |node| match tree.kind(node) {
            Kind::Text => tree.is_blank(node) && !tree.flags(node).contains(Flags::NEW),
            kind => matches!(kind, Kind::Comment | Kind::Instruction),
        };
        let is_inside = |node| {
            self.header_parent(tree, node) == Some(shared)
                || outer(tree, node) == Some(shared) && is_between(node)
        };
        self.cross_if(!edits.iter().all(|edit| is_inside(edit.node())));
    }

    /// The shared node that is this one, or has it as an attribute.
    fn shared_owner(&self, tree: &Tree, node: Node) -> Option<Node> {
        let element = if tree.kind(node) == Kind::Attribute { outer(tree, node)? } else { node };
        (self.mark_of(element) == Mark::Shared).then_some(element)
    }

    /// The shared element in whose header a node lies, or lay before it was deleted.
    fn header_parent(&self, tree: &Tree, node: Node) -> Option<Node> {
        let lineage = std::iter::successors(Some(node), |&node| outer(tree, node)).take(tree.node_count());
        let child = lineage.take_while(|&node| self.mark_of(node) == Mark::Whole).last()?;
        outer(tree, child).filter(|_| self.is_in_header(child))
    }
}

/// A node's parent, or the one that it was taken from.
fn outer(tree: &Tree, node: Node) -> Option<Node> {
    tree.parent(node).or(tree.home(node))
}
