//! Document order on a changing tree: offsets while nothing has moved, else labels under the common parent.

use std::cmp::Ordering;

use super::node::Data;
use super::{Flags, Kind, Node, Tree};

impl Tree<'_> {
    /// Document order. Separate trees are ordered by the age of their tops.
    #[inline]
    pub fn order(&self, a: Node, b: Node) -> Ordering {
        let (first, second) = (self.data(a), self.data(b));
        let as_read = first.source == second.source
            && !(self.reordered && first.source == 0)
            && !(first.flags | second.flags).intersects(Flags::NEW | Flags::COPY);
        // Ties are a root with its first child, or defaulted attributes: both were made in order.
        match self.link(a, |n| n.parent()) {
            _ if as_read => (first.start, a).cmp(&(second.start, b)),
            Some(parent)
                if self.link(b, |n| n.parent()) == Some(parent)
                    && !self.flags(parent).contains(Flags::LABELS_STALE) =>
            {
                first.label.cmp(&second.label)
            }
            _ => self.order_by_labels(a, b),
        }
    }

    /// The order in which an element comes after its attributes and descendants.
    pub fn post_order(&self, a: Node, b: Node) -> Ordering {
        let order = self.order(a, b);
        let (outer, inner) = if order.is_le() { (a, b) } else { (b, a) };
        let nested = self.parent(a) != self.parent(b) && self.contains(outer, inner);
        if nested { order.reverse() } else { order }
    }

    /// Sorts into document order and removes repeats, giving the new length.
    pub fn sort_distinct(&self, nodes: &mut [Node]) -> usize {
        nodes.sort_by(|&a, &b| self.order(a, b));
        let mut length = 0;
        for index in 0..nodes.len() {
            if length == 0 || nodes[length - 1] != nodes[index] {
                nodes[length] = nodes[index];
                length += 1;
            }
        }
        length
    }

    fn order_by_labels(&self, mut a: Node, mut b: Node) -> Ordering {
        let mut if_nested = Ordering::Equal;
        if self.parent(a) != self.parent(b) {
            let (depth_a, depth_b) = (self.ancestors(a).count(), self.ancestors(b).count());
            if_nested = depth_a.cmp(&depth_b);
            a = self.ancestors(a).take(depth_a.saturating_sub(depth_b)).last().unwrap_or(a);
            b = self.ancestors(b).take(depth_b.saturating_sub(depth_a)).last().unwrap_or(b);
        }
        while a != b {
            match (self.parent(a), self.parent(b)) {
                (Some(parent), Some(other)) if parent == other => {
                    self.refresh_labels(parent);
                    return rank(&self.data(a)).cmp(&rank(&self.data(b)));
                }
                (Some(parent), Some(other)) => (a, b) = (parent, other),
                _ => return a.cmp(&b),
            }
        }
        if_nested
    }

    /// Labels a node that has just been linked, or leaves that for when order is next asked.
    #[inline]
    pub(super) fn label(&self, node: Node, parent: Node) {
        if self.flags(parent).contains(Flags::LABELS_STALE) {
            return;
        }
        let label = |node: Option<Node>| node.map(|node| i64::from(self.data(node).label));
        let low = label(self.link(node, |n| n.previous_sibling())).unwrap_or(-1);
        let high = label(self.link(node, |n| n.next_sibling())).unwrap_or(u32::MAX.into());
        match high - low {
            ..2 => self.update(parent, |parent| parent.flags |= Flags::LABELS_STALE),
            // A short stride leaves room for a run of nodes that each go after the last.
            room if low >= 0 => self.update(node, |data| data.label = (low + (room / 2).min(8)) as u32),
            room => self.update(node, |data| data.label = (high - (room / 2).min(8)).min(1 << 30) as u32),
        }
    }

    fn refresh_labels(&self, parent: Node) {
        if !self.flags(parent).contains(Flags::LABELS_STALE) {
            return;
        }
        for siblings in [self.attributes(parent).collect::<Vec<_>>(), self.children(parent).collect()] {
            let stride = u32::MAX / (siblings.len() as u32 + 1);
            for (rank, node) in (1..).zip(siblings) {
                self.update(node, |data| data.label = rank * stride);
            }
        }
        self.update(parent, |parent| parent.flags.remove(Flags::LABELS_STALE));
    }
}

/// Under one parent: namespace nodes, then attributes, then children.
fn rank(data: &Data) -> (u8, u32) {
    let class = match data.kind {
        Kind::Namespace => 0,
        Kind::Attribute => 1,
        _ => 2,
    };
    (class, data.label)
}
