//! The children of one node that must be visited again, earliest first.

use std::collections::VecDeque;

use crate::document::tree::{Node, Tree};

/// A node, with the number of times that it had moved when it was queued. After another move the entry is void.
pub type Entry = (Node, u32);

#[derive(Default)]
pub struct Queue {
    /// In document order.
    sorted: VecDeque<Entry>,
    newcomers: Vec<Entry>,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.newcomers.push(entry);
    }

    /// The earliest node that has not moved since it was queued.
    #[inline]
    pub fn peek(&mut self, tree: &Tree, holds: impl Fn(Entry) -> bool) -> Option<Node> {
        if !self.newcomers.is_empty() {
            self.take_in(tree, &holds);
        }
        while self.sorted.front().is_some_and(|&entry| !holds(entry)) {
            self.sorted.pop_front();
        }
        self.sorted.front().map(|&(node, _)| node)
    }

    /// Removes the node that [`Queue::peek`] gave.
    #[inline]
    pub fn pop(&mut self) {
        self.sorted.pop_front();
    }

    /// Most new entries belong at one end of the queue, so the search for their place starts at the ends.
    fn take_in(&mut self, tree: &Tree, holds: impl Fn(Entry) -> bool) {
        let Queue { sorted, newcomers } = self;
        let order = |a: &Entry, b: &Entry| tree.order(a.0, b.0);
        newcomers.retain(|&entry| holds(entry));
        newcomers.sort_by(order);
        while sorted.back().is_some_and(|&entry| !holds(entry)) {
            sorted.pop_back();
        }
        let early =
            sorted.back().map_or(0, |last| newcomers.partition_point(|entry| order(entry, last).is_lt()));
        sorted.extend(newcomers.drain(early..));
        let Some(&latest) = newcomers.last() else { return };
        while let Some(&entry) =
            sorted.front().filter(|&&entry| !holds(entry) || order(&entry, &latest).is_lt())
        {
            sorted.pop_front();
            newcomers.extend(holds(entry).then_some(entry));
        }
        newcomers.sort_by(order);
        newcomers.drain(..).rev().for_each(|entry| sorted.push_front(entry));
    }
}
