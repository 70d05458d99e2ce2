//! The gaps that deleted and moved nodes leave, in the parents that something is placed in.

use std::cmp::Ordering;
use std::ops::Range;

use super::Application;
use super::marks::Is;
use crate::document::tree::{Kind, Node};
use crate::rewrite::building::draft::ItemId;

#[derive(Clone, Copy)]
pub struct Gap {
    pub parent: Node,
    /// The node that left it.
    pub node: Node,
    /// The sibling that it follows now.
    pub previous: Option<Node>,
}

impl Application<'_, '_> {
    /// Unbinds the children that are deleted or get another parent.
    pub(super) fn leave(&mut self) {
        for index in 0..self.memory.leaving.len() {
            let (parent, node) = self.memory.leaving[index];
            if self.tree.kind(node) == Kind::Attribute {
                continue;
            }
            if self.memory.marks.is(parent, Is::RECEIVING) {
                self.memory.gaps.push(Gap { parent, node, previous: Some(node) });
            } else {
                self.tree.unbind(node);
            }
        }
        self.open_gaps(0..self.memory.gaps.len());
    }

    /// Unbinds children of `parent` that keep it, but not their place.
    pub(super) fn leave_late(&mut self, parent: Node, nodes: &[Node]) {
        if nodes.is_empty() {
            return;
        }
        let known = self.gaps_in(parent);
        let gaps = nodes.iter().map(|&node| Gap { parent, node, previous: Some(node) });
        self.memory.gaps.splice(known.start..known.start, gaps);
        self.open_gaps(known.start..known.end + nodes.len());
    }

    /// Orders these gaps, and unbinds the nodes of those that still follow their own node.
    #[inline]
    fn open_gaps(&mut self, range: Range<usize>) {
        let (tree, gaps) = (&mut *self.tree, &mut self.memory.gaps[range]);
        gaps.sort_by(|a, b| {
            a.parent.cmp(&b.parent).then_with(|| match (a.previous, b.previous) {
                (Some(a), Some(b)) => tree.order(a, b),
                (a, b) => a.is_some().cmp(&b.is_some()),
            })
        });
        let mut last: Option<Gap> = None;
        for gap in gaps {
            if gap.previous == Some(gap.node) && tree.parent(gap.node).is_some() {
                gap.previous = tree.previous_sibling(gap.node);
                tree.unbind(gap.node);
                last = Some(*gap);
            } else if let Some(last) = last.filter(|last| gap.previous == Some(last.node)) {
                gap.previous = last.previous;
            }
        }
    }

    #[inline]
    pub(super) fn gaps_in(&self, parent: Node) -> Range<usize> {
        let gaps = &self.memory.gaps;
        gaps.partition_point(|gap| gap.parent < parent)..gaps.partition_point(|gap| gap.parent <= parent)
    }

    /// The gaps of `parent` that lie after `before` and before `after`.
    #[inline]
    pub(super) fn gaps_between(
        &self,
        parent: Node,
        before: Option<Node>,
        after: Option<Node>,
    ) -> Range<usize> {
        let all = self.gaps_in(parent);
        let count_before = |node: Node| {
            let precedes =
                |gap: &Gap| gap.previous.is_none_or(|p| self.tree.order(p, node) == Ordering::Less);
            all.start + self.memory.gaps[all.clone()].partition_point(precedes)
        };
        before.map_or(all.start, count_before)..after.map_or(all.end, count_before)
    }

    /// Among some gaps, that of the first of these items that left one.
    pub(super) fn gap_of_first(&mut self, gaps: Range<usize>, items: Range<ItemId>) -> Option<usize> {
        let memory = &mut *self.memory;
        gaps.clone().for_each(|index| memory.marks.edit(memory.gaps[index].node).gap = index as u32);
        self.items[items.start as usize..items.end as usize].iter().find_map(|item| {
            let index = memory.marks.get(item.node?).gap as usize;
            (gaps.contains(&index) && Some(memory.gaps[index].node) == item.node).then_some(index)
        })
    }

    /// Has the gaps from `index` on that follow `previous` follow `last` instead, which has been put there.
    #[inline]
    pub(super) fn shift_gaps(
        &mut self,
        index: usize,
        parent: Node,
        previous: Option<Node>,
        last: Option<Node>,
    ) {
        let here = |gap: &&mut Gap| gap.parent == parent && gap.previous == previous;
        self.memory.gaps[index..].iter_mut().take_while(here).for_each(|gap| gap.previous = last);
    }
}
