//! Stepping along an axis. Where the test passes only elements, the rest of the document is never opened.

use std::cell::Cell;

use crate::document::tree::{Kind, Name, Node, Tree};
use crate::language::ir::Axis;
use crate::rewrite::plan::{Catalog, NodeTest};

pub(super) struct Walk {
    axis: Axis,
    test: NodeTest,
    from_end: bool,
    start: Node,
    /// The node last reached, whether it passed or not.
    pub at: Option<Node>,
    pub ended: bool,
    /// On `preceding`, the next ancestor to pass over; on `following`, the top of the tree.
    landmark: Option<Node>,
    /// How many nodes were looked at.
    pub effort: Cell<usize>,
}

impl Walk {
    #[inline]
    pub fn new(axis: Axis, test: NodeTest, from_end: bool, start: Node) -> Walk {
        Walk { axis, test, from_end, start, at: None, ended: false, landmark: None, effort: Cell::new(0) }
    }

    /// The next node that passes the test.
    #[inline(always)]
    pub fn next(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        let is_forward = matches!(self.axis, Axis::Child | Axis::FollowingSibling) && !self.from_end;
        if is_forward && self.test.is_for_elements() {
            self.next_element(tree, catalog)
        } else if self.axis == Axis::Attribute {
            self.next_attribute(tree, catalog)
        } else {
            self.next_node(tree, catalog)
        }
    }

    /// The commonest walk, forward among sibling elements. A name is tested before a node is made for it.
    fn next_element(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        let (test, effort) = (self.test, &self.effort);
        let want = |name: Name| {
            effort.set(effort.get() + 1);
            test.wants(tree, name, catalog)
        };
        loop {
            let found = match self.at {
                None if self.axis == Axis::Child => tree.first_element(self.start, want),
                at => tree.next_element(at.unwrap_or(self.start), want),
            };
            (self.at, self.ended) = (found.or(self.at), found.is_none());
            if found.is_none_or(|node| test.confirms(tree, node, catalog)) {
                return found;
            }
        }
    }

    #[inline]
    fn next_attribute(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        let mut next = self.at.map_or_else(|| tree.first_attribute(self.start), |at| tree.next_attribute(at));
        while let Some(attribute) = next.filter(|&attribute| !self.test.passes(tree, attribute, catalog)) {
            next = tree.next_attribute(attribute);
        }
        (self.at, self.ended) = (next.or(self.at), next.is_none());
        next
    }

    fn next_node(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        loop {
            let Some(node) = self.advance(tree, catalog) else {
                self.ended = true;
                return None;
            };
            self.at = Some(node);
            if self.test.passes(tree, node, catalog) {
                return Some(node);
            }
        }
    }

    #[inline]
    fn advance(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        let (test, effort, from) = (self.test, &self.effort, self.at.unwrap_or(self.start));
        let want = |name: Name| {
            effort.set(effort.get() + 1);
            test.wants(tree, name, catalog)
        };
        let elements = test.skips_leaves();
        effort.set(effort.get() + usize::from(!elements));
        match (self.axis, self.at, self.from_end) {
            (Axis::Child, None, false) if elements => tree.first_element(from, want),
            (Axis::Child, None, false) => tree.first_child(from),
            (Axis::Child, None, true) if elements => tree.last_element(from, want),
            (Axis::Child, None, true) => tree.last_child(from),
            (Axis::Child | Axis::FollowingSibling, _, false) if elements => tree.next_element(from, want),
            (Axis::Child | Axis::FollowingSibling, _, false) => tree.next_sibling(from),
            (Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling, ..) if elements => {
                tree.previous_element(from, want)
            }
            (Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling, ..) => {
                tree.previous_sibling(from)
            }
            (Axis::Attribute, ..) => self.next_attribute(tree, catalog),
            (Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf, None, _) => Some(from),
            (Axis::Itself | Axis::Parent, Some(_), _) => None,
            (Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf, ..) => tree.parent(from),
            (Axis::Descendant | Axis::DescendantOrSelf, ..) if elements => {
                tree.next_element_inside(self.start, from, true, want)
            }
            (Axis::Descendant | Axis::DescendantOrSelf, ..) => tree.next_inside(self.start, from),
            (Axis::Following, ..) => self.following(tree, catalog),
            (Axis::Preceding, ..) => self.preceding(tree),
            (Axis::Namespace, at, _) => {
                let nodes = tree.namespace_nodes(self.start);
                nodes
                    .get(
                        at.and_then(|at| nodes.iter().position(|&node| node == at))
                            .map_or(0, |index| index + 1),
                    )
                    .copied()
            }
        }
    }

    fn following(&mut self, tree: &Tree, catalog: &Catalog) -> Option<Node> {
        let top = *self.landmark.get_or_insert_with(|| tree.top(self.start));
        let (from, enter) = match self.at {
            Some(at) => (at, true),
            None => (holder(tree, self.start)?, is_attached(tree, self.start)),
        };
        if self.test.skips_leaves() {
            return tree.next_element_inside(top, from, enter, |name| {
                self.effort.set(self.effort.get() + 1);
                self.test.wants(tree, name, catalog)
            });
        }
        if enter { tree.next_inside(top, from) } else { tree.next_beyond(top, from) }
    }

    fn preceding(&mut self, tree: &Tree) -> Option<Node> {
        let elements = self.test.skips_leaves();
        let previous =
            |node| if elements { tree.previous_element(node, |_| true) } else { tree.previous_sibling(node) };
        let last = |node| if elements { tree.last_element(node, |_| true) } else { tree.last_child(node) };
        let mut from = match self.at {
            Some(at) => at,
            None => holder(tree, self.start).inspect(|&node| self.landmark = tree.parent(node))?,
        };
        self.effort.set(self.effort.get() + 1);
        loop {
            if let Some(sibling) = previous(from) {
                return std::iter::successors(Some(sibling), |&node| last(node)).last();
            }
            from = tree.parent(from)?;
            if Some(from) != self.landmark {
                return Some(from);
            }
            self.landmark = tree.parent(from);
        }
    }
}

/// Whether it hangs on an element without being its child.
#[inline]
pub(super) fn is_attached(tree: &Tree, node: Node) -> bool {
    matches!(tree.kind(node), Kind::Attribute | Kind::Namespace)
}

/// The node itself, or the element that it hangs on.
fn holder(tree: &Tree, node: Node) -> Option<Node> {
    if is_attached(tree, node) { tree.parent(node) } else { Some(node) }
}
