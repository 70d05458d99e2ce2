//! The edges of a tree that is only a part of its document. A run that reads across one must not be trusted.

use std::cell::Cell;
use std::cmp::Ordering;

use super::Interest;
use crate::document::tree::{Edit, Flags, Kind, Node, Tree};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Whole,
    /// An element or root with more content in other parts, or one of its attributes.
    Shared,
    /// It stands in for the siblings that are in other parts.
    Placeholder,
}

#[derive(Default)]
pub struct Fence {
    /// By node.
    marks: Vec<Mark>,
    /// The placeholders and shared elements, each with the side on which its siblings belong to other parts.
    edges: Vec<(Node, Ordering)>,
    crossed: Cell<bool>,
}

impl Fence {
    pub fn mark(&mut self, node: Node, mark: Mark) {
        self.marks.resize(self.marks.len().max(node.index() + 1), Mark::Whole);
        self.marks[node.index()] = mark;
    }

    pub fn add_edge(&mut self, node: Node, outer_side: Ordering) {
        self.edges.push((node, outer_side));
    }

    #[inline]
    pub fn mark_of(&self, node: Node) -> Mark {
        self.marks.get(node.index()).copied().unwrap_or_default()
    }

    pub fn is_crossed(&self) -> bool {
        self.crossed.get()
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
            (Mark::Whole, _) | (Mark::Shared, Interest::Itself | Interest::Attribute(_)) => false,
            (Mark::Shared, Interest::Children(test)) => !test.is_for_attributes(),
            _ => true,
        });
    }

    /// Notes a step's edits. A node that is put beyond an edge has neighbours that no part knows, even if it leaves again.
    #[inline]
    pub fn edited(&self, tree: &Tree, edits: &[Edit]) {
        for edit in edits {
            if let Edit::Bound { node, parent, .. } = *edit
                && self.mark_of(parent) == Mark::Shared
            {
                let is_beyond = |&(edge, side): &(Node, Ordering)| {
                    tree.parent(edge) == Some(parent) && tree.order(node, edge) == side
                };
                self.cross_if(tree.parent(node) == Some(parent) && self.edges.iter().any(is_beyond));
                // New text ends the layout of all the blanks that it merges with, also across a seam.
                self.cross_if(tree.kind(node) == Kind::Text && tree.flags(node).contains(Flags::NEW));
            }
        }
    }

    /// Whether it is text beside a placeholder, which the next part has too, and may merge with more.
    #[inline(always)]
    pub fn is_edge_text(&self, tree: &Tree, node: Node) -> bool {
        tree.kind(node) == Kind::Text && self.is_at_edge(tree, node)
    }

    fn is_at_edge(&self, tree: &Tree, node: Node) -> bool {
        let is_outer = |other: Option<Node>| other.is_some_and(|other| self.mark_of(other) != Mark::Whole);
        is_outer(tree.previous_sibling(node)) || is_outer(tree.next_sibling(node))
    }

    /// Notes an attempt by rules that can rewrite text.
    #[inline]
    pub fn try_text(&self, tree: &Tree, focus: Node) {
        self.cross_if(self.is_edge_text(tree, focus) && tree.flags(focus).contains(Flags::TOUCHED));
    }
}
