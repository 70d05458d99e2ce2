//! Rule 1 of placement: nodes that keep their parent swap among their own places, each with its comments.

use std::iter::successors;

use super::marks::Is;
use super::{Application, put};
use crate::document::tree::{Kind, Node};
use crate::rewrite::building::draft::{Link, RowKind, wide};

/// The place of a node that gives it to another.
struct Place {
    /// The sibling before it; `None` if it is first, or if it follows the place before directly.
    previous: Option<Node>,
    /// The nodes that go there, among all that move.
    arriving: std::ops::Range<usize>,
}

impl Application<'_, '_> {
    #[inline]
    pub(super) fn permute(&mut self) {
        for row in 0..self.rows.len() {
            if self.rows[row].permutes || self.rows[row].kind == RowKind::Sorted {
                self.permute_row(row);
            }
        }
    }

    fn permute_row(&mut self, row: usize) {
        let mut wanted = std::mem::take(&mut self.memory.nodes);
        let members =
            self.members[wide(&self.rows[row].members)].iter().filter(|member| member.link == Link::Comma);
        let keeps_parent = |node: &Node| !self.memory.marks.is(*node, Is::ARRIVING);
        wanted.clear();
        wanted.extend(members.filter_map(|member| self.node_of(member)).filter(keeps_parent));
        let family = |this: &Self, node| (this.tree.parent(node), this.tree.kind(node) == Kind::Attribute);
        wanted.sort_by_key(|&node| family(self, node));
        let mut rest = &wanted[..];
        while let Some(&first) = rest.first() {
            let siblings;
            (siblings, rest) =
                rest.split_at(rest.partition_point(|&node| family(self, node) == family(self, first)));
            if !siblings.is_sorted_by(|&a, &b| self.tree.order(a, b).is_le()) {
                self.reorder(siblings);
            }
        }
        self.memory.nodes = wanted;
    }

    fn reorder(&mut self, wanted: &[Node]) {
        let Some(parent) = self.tree.parent(wanted[0]) else { return };
        let mut present = wanted.to_vec();
        present.sort_by(|&a, &b| self.tree.order(a, b));
        let (mut places, mut moving, mut last_leaving) = (Vec::new(), Vec::new(), None);
        for (&leaving, &arriving) in present.iter().zip(wanted).filter(|(a, b)| a != b) {
            let (first, last) = self.with_comments(leaving);
            let previous = self.previous(first).filter(|&previous| Some(previous) != last_leaving);
            last_leaving = Some(last);
            let ((first, last), start) = (self.with_comments(arriving), moving.len());
            moving.extend(successors(Some(first), |&node| {
                self.tree.next_sibling(node).filter(|_| node != last)
            }));
            places.push(Place { previous, arriving: start..moving.len() });
        }
        moving.iter().for_each(|&node| self.tree.unbind(node));
        let mut previous = None;
        for place in places {
            previous = place.previous.or(previous);
            for &node in &moving[place.arriving] {
                put(self.tree, node, parent, previous.replace(node));
            }
        }
    }

    #[inline]
    fn previous(&self, node: Node) -> Option<Node> {
        match self.tree.kind(node) {
            Kind::Attribute => self.tree.previous_attribute(node),
            _ => self.tree.previous_sibling(node),
        }
    }

    /// The first and last of the siblings that go with a node: the comments on the lines above it, and after it on its line.
    fn with_comments(&self, node: Node) -> (Node, Node) {
        let tree = &*self.tree;
        let (mut first, mut last) = (node, node);
        if matches!(tree.kind(node), Kind::Attribute | Kind::Text) || tree.parent(node) == Some(tree.root()) {
            return (first, last);
        }
        let later = successors(tree.next_sibling(node), |&sibling| tree.next_sibling(sibling));
        for sibling in later.take_while(|&sibling| self.line_breaks_in_filler(sibling) == Some(0)) {
            last = if tree.kind(sibling) == Kind::Comment { sibling } else { last };
        }
        let mut breaks = 0;
        for sibling in successors(tree.previous_sibling(node), |&sibling| tree.previous_sibling(sibling)) {
            let Some(more) = self.line_breaks_in_filler(sibling) else { break };
            breaks += more;
            if tree.kind(sibling) == Kind::Comment {
                // An empty line parts it from the node; on the node's own line it is not above it.
                if breaks > 1
                    || breaks == 0 && tree.next_sibling(sibling).is_some_and(|n| self.leads_to(n, node))
                {
                    break;
                }
                breaks = 0;
                first = if self.starts_line(sibling) { sibling } else { first };
            }
        }
        (first, last)
    }

    /// Whether `from` is `node`, or the text before it.
    fn leads_to(&self, from: Node, node: Node) -> bool {
        from == node || self.tree.kind(from) == Kind::Text && self.tree.next_sibling(from) == Some(node)
    }

    /// Of a comment or blank text that no variable holds: how many lines it ends. A comment counts as none.
    fn line_breaks_in_filler(&self, node: Node) -> Option<usize> {
        match self.tree.kind(node) {
            _ if self.memory.marks.is(node, Is::KEPT | Is::DELETED) => None,
            Kind::Comment => Some(0),
            Kind::Text if self.tree.is_blank(node) => Some(self.tree.value(node).matches('\n').count()),
            _ => None,
        }
    }

    fn starts_line(&self, node: Node) -> bool {
        let text = self.tree.previous_sibling(node).filter(|&before| self.tree.kind(before) == Kind::Text);
        text.is_some_and(|text| self.tree.value(text).trim_end_matches([' ', '\t']).ends_with('\n'))
    }
}
