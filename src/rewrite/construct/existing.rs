//! Nodes that are there already, as events.

use smallvec::SmallVec;

use super::Construct;
use super::content::{Content, Place};
use crate::document::tree::event::{Event, Space, What};
use crate::document::tree::{Flags, Kind, Marks, Name, Node};

impl<'s, E, V: Construct<'s, E>> Content<'_, 's, E, V> {
    /// Adds a node as it is, or a root's children. What a literal made earlier is taken apart again, so that
    /// its names get their meaning in their new place.
    pub(super) fn existing(&mut self, top: Node, marks: Marks, place: Place) {
        let tree = self.tree;
        let mut open: SmallVec<[(Node, usize); 8]> = SmallVec::new();
        let mut next = if tree.kind(top) == Kind::Root { tree.first_child(top) } else { Some(top) };
        while let Some(node) = next {
            while let Some(&(_, start)) = open.last().filter(|(outer, _)| Some(*outer) != tree.parent(node)) {
                open.pop();
                self.close(start);
            }
            let own = if node == top {
                tree.marks(node) - Marks::PLACED - Marks::STARTS_LINE
            } else {
                tree.marks(node)
            };
            let what = self.taken_apart(node, place);
            let start = self.events().len();
            self.events().push(Event { what, marks: own | marks });
            if let What::Node(_) = what {
                next = if node == top { None } else { tree.next_beyond(top, node) };
                continue;
            }
            open.push((node, start));
            for attribute in tree.attributes(node).filter(|&a| !tree.marks(a).contains(Marks::PROVISIONAL)) {
                let what = match what {
                    What::Element { .. } if tree.flags(attribute).contains(Flags::NEW) => What::Attribute {
                        name: tree.name(attribute),
                        space: self.provisional_space(attribute).unwrap_or(Space::AsWritten),
                        value: tree.hold(tree.value(attribute)),
                    },
                    _ => What::Node(attribute),
                };
                self.events().push(Event { what, marks });
            }
            next = tree.next_inside(top, node);
        }
        open.into_iter().rev().for_each(|(_, start)| self.close(start));
    }

    fn taken_apart(&mut self, node: Node, place: Place) -> What<'s> {
        let (tree, name) = (self.tree, self.tree.name(node));
        let flags = tree.flags(node);
        if flags.contains(Flags::UNSETTLED) {
            let prefix = tree.prefix_of(name);
            let is_declared =
                tree.declaration(node, prefix).is_some_and(|d| !tree.marks(d).contains(Marks::PROVISIONAL));
            let space = if is_declared { Some(Space::AsWritten) } else { self.provisional_space(node) };
            return What::Element {
                name,
                space: space.unwrap_or_else(|| self.space(name, Kind::Element, place)),
                length: 0,
            };
        }
        let is_provisional = |attribute| tree.marks(attribute).contains(Marks::PROVISIONAL);
        match flags.contains(Flags::COPY | Flags::DECLARES) && tree.attributes(node).any(is_provisional) {
            true => What::Tags { original: node, length: 0 },
            false => What::Node(node),
        }
    }

    /// The namespace of a prefixed name, if only a provisional declaration holds it.
    fn provisional_space(&self, node: Node) -> Option<Space> {
        let (tree, prefix) = (self.tree, self.tree.prefix_of(self.tree.name(node)));
        let declaration = tree.declaration(node, prefix).filter(|_| prefix != Name::EMPTY)?;
        tree.marks(declaration)
            .contains(Marks::PROVISIONAL)
            .then(|| Space::Uri(tree.intern(&tree.value(declaration))))
    }
}
