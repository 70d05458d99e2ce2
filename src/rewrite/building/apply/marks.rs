//! What one application knows of each node that it meets. Looking up and clearing take constant time.

use crate::document::tree::{Name, Node};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Is: u16 {
        /// A step of the right side reuses it.
        const KEPT = 1;
        const DELETED = 1 << 1;
        /// It is new, a copy, or gets another parent.
        const ARRIVING = 1 << 2;
        /// Children may be placed in it.
        const RECEIVING = 1 << 3;
        /// A child of it is deleted or moves away.
        const LOSING = 1 << 4;
        /// Something inside it, at any depth, moves away.
        const ROBBED = 1 << 5;
        const NAMED = 1 << 6;
        const VALUED = 1 << 7;
        /// The search for a node inside itself has come by.
        const VISITED = 1 << 8;
        /// That search found a way out from here.
        const SAFE = 1 << 9;
        /// Its value is set, and comments or instructions stay in it.
        const ANNOTATED = 1 << 10;
        /// One child, and more than one, arrives in it.
        const GAINS_ONE = 1 << 11;
        const GAINS_MORE = 1 << 12;
        /// A step with `[? by …]`, or a part of one, has found it.
        const FOUND = 1 << 13;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub is: Is,
    /// The last row that places it.
    pub row: Option<u32>,
    /// The parent that a row gives it.
    pub parent: Option<Node>,
    /// The parent that it leaves; of a copy, the parent of its original.
    pub old_parent: Option<Node>,
    /// Of a new element: the node whose gap it takes.
    pub replaces: Option<Node>,
    /// The namespace that its name must end up in.
    pub uri: Option<Name>,
    /// Where its gap was last seen among the gaps.
    pub gap: u32,
}

#[derive(Default)]
pub struct Marks {
    /// By node: where its mark is, if it has one. Stale entries are told by the node beside the mark.
    slots: Vec<u32>,
    marks: Vec<(Node, Mark)>,
}

impl Marks {
    #[inline]
    pub fn clear(&mut self) {
        self.marks.clear();
    }

    #[inline]
    fn slot(&self, node: Node) -> Option<usize> {
        let slot = *self.slots.get(node.index())? as usize;
        self.marks.get(slot).filter(|(marked, _)| *marked == node).map(|_| slot)
    }

    #[inline]
    pub fn get(&self, node: Node) -> Mark {
        self.slot(node).map_or_else(Mark::default, |slot| self.marks[slot].1)
    }

    /// Whether it has any of these flags.
    #[inline]
    pub fn is(&self, node: Node, flags: Is) -> bool {
        self.get(node).is.intersects(flags)
    }

    #[inline]
    pub fn edit(&mut self, node: Node) -> &mut Mark {
        let slot = self.slot(node).unwrap_or_else(|| {
            if self.slots.len() <= node.index() {
                self.slots.resize(node.index() + 256, 0);
            }
            self.slots[node.index()] = self.marks.len() as u32;
            self.marks.push((node, Mark::default()));
            self.marks.len() - 1
        });
        &mut self.marks[slot].1
    }

    /// Sets a flag, and tells whether it is new.
    #[inline]
    pub fn set(&mut self, node: Node, flag: Is) -> bool {
        let mark = self.edit(node);
        let was_set = mark.is.contains(flag);
        mark.is |= flag;
        !was_set
    }
}
