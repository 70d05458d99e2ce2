//! The nodes that a table has for one key.

use std::ops::Deref;

use smallvec::SmallVec;

use crate::document::tree::Node;

/// Nodes in document order. A few take no memory of their own, and an edit near either end moves only that end.
#[derive(Default)]
pub(super) struct Bucket {
    /// Its nodes, after some room.
    slots: SmallVec<[Node; 4]>,
    room: u32,
    /// Where the last search ended; the next mostly ends close by.
    finger: u32,
}

impl Deref for Bucket {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        &self.slots[self.room as usize..]
    }
}

impl FromIterator<Node> for Bucket {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Bucket {
        Bucket { slots: nodes.into_iter().collect(), room: 0, finger: 0 }
    }
}

impl Bucket {
    #[inline]
    pub fn push(&mut self, node: Node) {
        self.slots.push(node);
    }

    pub fn insert(&mut self, index: usize, node: Node) {
        let length = self.len();
        if index >= length / 2 {
            return self.slots.insert(self.room as usize + index, node);
        }
        if self.room == 0 {
            self.slots.insert_many(0, std::iter::repeat_n(node, length / 2));
            self.room = (length / 2) as u32;
        }
        self.room -= 1;
        let front = &mut self.slots[self.room as usize..][..=index];
        front.rotate_left(1);
        front[index] = node;
    }

    pub fn remove(&mut self, index: usize) {
        let start = self.room as usize;
        if index >= self.len() / 2 {
            self.slots.remove(start + index);
        } else {
            self.slots.copy_within(start..start + index, start + 1);
            self.room += 1;
        }
    }

    /// How many nodes at the front `is_early` holds for.
    #[inline]
    pub fn split(&mut self, is_early: impl Fn(Node) -> bool) -> usize {
        let (nodes, finger) = (&**self, self.finger as usize);
        let fits = |&at: &usize| {
            at <= nodes.len()
                && (at == 0 || is_early(nodes[at - 1]))
                && nodes.get(at).is_none_or(|&next| !is_early(next))
        };
        let near = [finger + 1, finger].into_iter().find(fits);
        let found = near.unwrap_or_else(|| nodes.partition_point(|&node| is_early(node)));
        self.finger = found as u32;
        found
    }

    /// Where a node is. It may have moved, so order is no guide.
    pub fn find(&mut self, node: Node) -> Option<usize> {
        let (earlier, later) = self.split_at((self.finger as usize).saturating_sub(2).min(self.len()));
        let found = later.iter().position(|&other| other == node).map(|offset| earlier.len() + offset);
        let found = found.or_else(|| earlier.iter().rposition(|&other| other == node))?;
        self.finger = found as u32;
        Some(found)
    }
}
