//! The children of one node that must be visited again, earliest first.

use crate::tree::{Node, Tree};

/// A node, with the number of times that it had moved when it was queued. After another move the entry is void.
pub type Entry = (Node, u32);

#[derive(Default)]
pub struct Queue {
    /// The first `sorted` are in reverse document order; the rest are as they came.
    entries: Vec<Entry>,
    sorted: usize,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// The earliest node whose entry holds.
    #[inline]
    pub fn peek(&mut self, tree: &Tree, holds: impl Fn(Entry) -> bool) -> Option<Node> {
        if self.sorted < self.entries.len() && self.entries.len() > 1 {
            self.sort(tree, &holds);
        }
        while self.entries.pop_if(|entry| !holds(*entry)).is_some() {}
        self.sorted = self.entries.len();
        self.entries.last().map(|&(node, _)| node)
    }

    /// Removes the node that [`Queue::peek`] gave.
    #[inline]
    pub fn pop(&mut self) {
        self.entries.pop();
        self.sorted = self.entries.len();
    }

    /// Sorts the newcomers together with only those older entries that lie before one of them.
    fn sort(&mut self, tree: &Tree, holds: impl Fn(Entry) -> bool) {
        let newcomers = self.entries[self.sorted..].iter().filter(|&&entry| holds(entry));
        let Some(&(latest, _)) = newcomers.max_by(|a, b| tree.order(a.0, b.0)) else {
            return self.entries.truncate(self.sorted);
        };
        let is_later = |&entry: &Entry| holds(entry) && tree.order(entry.0, latest).is_gt();
        let start = self.entries[..self.sorted].iter().rposition(is_later).map_or(0, |index| index + 1);
        self.entries.extract_if(start.., |entry| !holds(*entry)).for_each(drop);
        self.entries[start..].sort_by(|a, b| tree.order(b.0, a.0));
    }
}
