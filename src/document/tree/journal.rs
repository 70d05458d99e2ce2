//! The log of what the primitives did: for revisiting, tracing, and taking back what changed nothing.

use rustc_hash::FxHashSet;

use super::{Flags, Kind, Name, Node, Spelling, Tree};

#[derive(Clone, Copy, Debug)]
pub enum Edit<'s> {
    /// `previous` and `next` were its neighbours: children, or attributes.
    Unbound {
        node: Node,
        parent: Node,
        previous: Option<Node>,
        next: Option<Node>,
    },
    Bound {
        node: Node,
        parent: Node,
        previous: Option<Node>,
        had_arrived: bool,
    },
    Named {
        node: Node,
        old: Name,
        new: Name,
    },
    Valued {
        node: Node,
        old: Option<&'s Spelling<'s>>,
        new: Option<&'s Spelling<'s>>,
    },
}

impl Edit<'_> {
    #[inline]
    pub fn node(&self) -> Node {
        let (Edit::Unbound { node, .. }
        | Edit::Bound { node, .. }
        | Edit::Named { node, .. }
        | Edit::Valued { node, .. }) = self;
        *node
    }
}

/// The place between two neighbouring nodes that are no text. Text may fill it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    FirstChild(Node),
    FirstAttribute(Node),
    After(Node),
}

/// What a slot holds, in runs of CDATA or plain text, and the node that ends it.
type Filling = (Vec<(bool, String)>, Option<Node>);

impl<'s> Tree<'s> {
    #[inline]
    pub fn journal(&self) -> &[Edit<'s>] {
        &self.journal
    }

    #[inline]
    pub fn clear_journal(&mut self) {
        self.journal.clear();
    }

    /// Takes back all edits but the first `length` of the journal.
    pub fn undo(&mut self, length: usize) {
        for edit in self.journal.split_off(length).into_iter().rev() {
            self.revert(edit);
        }
    }

    fn revert(&mut self, edit: Edit<'s>) {
        match edit {
            Edit::Unbound { node, parent, previous, .. } => self.relink(node, parent, previous),
            Edit::Bound { node, parent, previous, had_arrived } => {
                self.execute(Edit::Unbound { node, parent, previous, next: None });
                self.update(node, |data| data.flags.set(Flags::ARRIVED, had_arrived));
            }
            Edit::Named { node, old, new } => self.execute(Edit::Named { node, old: new, new: old }),
            Edit::Valued { node, old, new } => self.execute(Edit::Valued { node, old: new, new: old }),
        }
    }

    /// Whether the edits after the first `length` would leave another tree once text is merged.
    /// Text replaced by equal text is no change; any other new node is one. Ask before merging.
    pub fn has_changed(&mut self, length: usize) -> bool {
        match self.journal[length..] {
            [] => false,
            [Edit::Valued { .. }] => true,
            ref edits
                if edits.iter().all(|e| matches!(*e, Edit::Bound { node, .. } if !self.vanishes(node))) =>
            {
                true
            }
            _ => self.has_changed_markup(length) || self.has_changed_slots(length),
        }
    }

    /// Whether a node that is no text has another name, value or parent.
    fn has_changed_markup(&self, length: usize) -> bool {
        let mut moved = FxHashSet::default();
        self.journal[length..].iter().filter(|edit| self.kind(edit.node()) != Kind::Text).any(|edit| {
            match *edit {
                Edit::Named { .. } | Edit::Valued { .. } => true,
                Edit::Unbound { node, parent, .. } => {
                    !moved.contains(&node) && (self.parent(node) != Some(parent) || !moved.insert(node))
                }
                Edit::Bound { node, .. } => !moved.contains(&node),
            }
        })
    }

    /// Compares each slot that an edit touched, by stepping back through the edits and forward again.
    fn has_changed_slots(&mut self, length: usize) -> bool {
        // Finding one edit's slot passes over unmerged text, so many edits take their parents whole.
        const FEW: usize = 32;
        let edits = self.journal[length..].to_vec();
        let (mut slots, mut parents) = (FxHashSet::default(), FxHashSet::default());
        for &edit in edits.iter().rev() {
            if let Some((parent, previous)) = self.place_of(edit) {
                if edits.len() > FEW {
                    parents.insert(parent);
                } else {
                    slots.insert(self.slot_at(edit.node(), parent, previous));
                    slots.extend((self.kind(edit.node()) != Kind::Text).then_some(Slot::After(edit.node())));
                }
            }
            self.revert(edit);
        }
        for parent in parents {
            slots.extend([Slot::FirstChild(parent), Slot::FirstAttribute(parent)]);
            let members = self.attributes(parent).chain(self.children(parent));
            slots.extend(members.filter(|&node| self.kind(node) != Kind::Text).map(Slot::After));
        }
        let before: Vec<(Slot, Filling)> = slots.into_iter().map(|slot| (slot, self.filling(slot))).collect();
        edits.into_iter().for_each(|edit| self.execute(edit));
        before.into_iter().any(|(slot, filling)| self.filling(slot) != filling)
    }

    fn place_of(&self, edit: Edit) -> Option<(Node, Option<Node>)> {
        match edit {
            Edit::Unbound { parent, previous, .. } | Edit::Bound { parent, previous, .. } => {
                Some((parent, previous))
            }
            Edit::Named { node, .. } | Edit::Valued { node, .. } => {
                Some((self.parent(node)?, self.previous_sibling(node)))
            }
        }
    }

    fn slot_at(&self, node: Node, parent: Node, previous: Option<Node>) -> Slot {
        let mut backwards = std::iter::successors(previous, |&n| self.previous_sibling(n));
        match backwards.find(|&n| self.kind(n) != Kind::Text) {
            Some(anchor) => Slot::After(anchor),
            None if self.kind(node) == Kind::Attribute => Slot::FirstAttribute(parent),
            None => Slot::FirstChild(parent),
        }
    }

    fn filling(&self, slot: Slot) -> Filling {
        let mut next = match slot {
            Slot::FirstChild(parent) => self.first_child(parent),
            Slot::FirstAttribute(parent) => self.first_attribute(parent),
            Slot::After(node) if self.kind(node) == Kind::Attribute => self.next_attribute(node),
            Slot::After(node) => self.next_sibling(node),
        };
        let mut runs: Vec<(bool, String)> = Vec::new();
        while let Some(text) = next.filter(|&node| self.kind(node) == Kind::Text) {
            match runs.last_mut() {
                _ if self.vanishes(text) => {}
                Some((cdata, run)) if *cdata == self.is_cdata(text) => run.push_str(&self.value(text)),
                _ => runs.push((self.is_cdata(text), self.value(text).into_owned())),
            }
            next = self.next_sibling(text);
        }
        (runs, next)
    }
}
