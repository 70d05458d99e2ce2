//! Putting new trees together from the top down, before they have a place. That changes no document, so it
//! needs neither `&mut` nor the journal.

use super::arena::id_of;
use super::node::Data;
use super::{Flags, Kind, Marks, Name, Node, Spelling, Tree};

impl<'s> Tree<'s> {
    #[inline]
    pub fn marks(&self, node: Node) -> Marks {
        self.data(node).marks
    }

    #[inline]
    pub fn set_marks(&self, node: Node, marks: Marks) {
        self.update(node, |data| data.marks = marks);
    }

    /// Gives a node that gets a new parent these marks, in place of what a literal said of its old place.
    #[inline]
    pub fn mark_arrival(&self, node: Node, marks: Marks) {
        let old = self.marks(node);
        if !(old | marks).is_empty() {
            self.set_marks(node, (old - Marks::PLACED - Marks::STARTS_LINE) | marks);
        }
    }

    /// The root of a tree of its own.
    pub fn new_root(&self) -> Node {
        self.allocate(Data::new(Kind::Root, Name::EMPTY))
    }

    /// Says that an element's prefix gets its meaning only where the element is put.
    pub fn unsettle(&self, element: Node) {
        self.update(element, |data| data.flags |= Flags::UNSETTLED);
    }

    /// A copy of an element without its attributes and children. It keeps the spelling of its tags.
    pub fn copy_tags(&self, original: Node) -> Node {
        let data = self.data(original);
        let edited = Flags::TOUCHED | Flags::TAG_EDITED | Flags::CHILDREN_EDITED;
        let flags =
            (data.flags | edited | Flags::COPY | Flags::OPEN | Flags::ATTRIBUTES_OPEN) - Flags::UNSORTED;
        self.allocate(Data { flags, link: None, home: data.home.or(self.parent(original)), ..data })
    }

    /// Likewise, but with copies of `kept` and then with `added` as its attributes.
    pub fn copy_with_attributes(
        &self,
        original: Node,
        kept: impl Iterator<Item = Node>,
        added: impl IntoIterator<Item = Node>,
    ) -> Node {
        let (copy, mut last) = (self.copy_tags(original), None);
        let copies = kept.map(|attribute| {
            let own = self.copy(attribute);
            self.set_arrived(own, self.flags(attribute).contains(Flags::ARRIVED));
            own
        });
        copies.chain(added).for_each(|own| self.append_attribute(copy, last.replace(own), own));
        copy
    }

    /// Makes a node that has no children yet the last child of `parent`.
    #[inline]
    pub fn append(&self, parent: Node, child: Node) {
        let mut arena = self.arena.borrow_mut();
        id_of(&arena, parent).append(id_of(&arena, child), &mut arena);
        drop(arena);
        self.update(parent, |data| data.flags |= Flags::LABELS_STALE);
    }

    /// Makes a node the attribute of `owner` that comes after `last`, its last one so far.
    #[inline]
    pub fn append_attribute(&self, owner: Node, last: Option<Node>, attribute: Node) {
        self.update(attribute, |data| data.link = Some(owner));
        match last {
            None => self.update(owner, |data| data.link = Some(attribute)),
            Some(last) => {
                let mut arena = self.arena.borrow_mut();
                id_of(&arena, last).insert_after(id_of(&arena, attribute), &mut arena);
            }
        }
        let declares = if self.is_declaration(attribute) { Flags::DECLARES } else { Flags::empty() };
        self.update(owner, |data| data.flags |= Flags::LABELS_STALE | declares);
        self.declares.set(self.declares.get() || !declares.is_empty());
    }

    /// Says whether the writer takes a copy as new in its parent, or as standing where its original was read.
    #[inline]
    pub fn set_arrived(&self, copy: Node, has_arrived: bool) {
        self.update(copy, |data| data.flags.set(Flags::ARRIVED, has_arrived));
    }

    /// Gives a copied attribute, which has no owner yet, another name or value.
    pub fn revise(&self, copy: Node, name: Name, value: Option<&'s str>) {
        let spelling = value.map(|value| self.changed_spelling(copy, value));
        self.update(copy, |data| {
            data.flags |= if data.name == name { Flags::TOUCHED } else { Flags::TOUCHED | Flags::TAG_EDITED };
            (data.name, data.spelling) = (name, spelling.or(data.spelling));
        });
    }

    /// A text that is made of several, with the first one's old parent as its own.
    pub fn new_joined_text(&self, spelling: &'s Spelling<'s>, home: Option<Node>) -> Node {
        self.allocate(Data { spelling: Some(spelling), home, ..Data::new(Kind::Text, Name::EMPTY) })
    }
}
