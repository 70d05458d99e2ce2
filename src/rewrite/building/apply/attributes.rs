//! Attributes: one that is set takes over from any other of its name, in that one's place.

use super::Application;
use super::marks::Is;
use crate::diagnostic::{Code, Result};
use crate::document::tree::{Flags, Kind, Name, Node};
use crate::rewrite::building::draft::{Item, ItemId, RowKind, Source};
use crate::rewrite::building::problems;

/// What makes two attributes of one element the same.
#[derive(Clone, Copy)]
struct Identity {
    name: Name,
    /// If this is known, the prefix does not matter.
    uri: Option<Name>,
}

impl Application<'_, '_> {
    /// Deleted attributes go last of all, so that a new one of the same name can take their place.
    pub(super) fn place_attributes(&mut self) -> Result<()> {
        if !self.items.iter().any(|item| item.kind == Kind::Attribute) {
            self.unbind_attributes(Is::DELETED);
            return Ok(());
        }
        self.note_moving_attributes();
        self.unbind_attributes(Is::ARRIVING);
        for index in 0..self.items.len() {
            let item = &self.items[index];
            let renamed = item.node.filter(|_| item.kind == Kind::Attribute && item.name.is_some());
            if let Some(node) = renamed.filter(|&node| self.memory.marks.get(node).parent.is_none()) {
                self.tree
                    .parent(node)
                    .into_iter()
                    .for_each(|owner| self.place_attribute(index as ItemId, owner));
            }
        }
        for row in 0..self.rows.len() {
            if let (RowKind::Attribute, Some(owner)) = (self.rows[row].kind, self.rows[row].parent) {
                self.place_attribute(self.members[self.rows[row].members.start as usize].item, owner);
            }
        }
        self.unbind_attributes(Is::DELETED);
        for index in (0..self.items.len()).rev() {
            if let Item { kind: Kind::Attribute, node: Some(node), value: Some(value), .. } =
                self.items[index]
            {
                self.set_value(node, value)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn unbind_attributes(&mut self, which: Is) {
        for &(_, node) in &self.memory.leaving {
            if self.tree.kind(node) == Kind::Attribute && self.memory.marks.is(node, which) {
                let is_default =
                    self.tree.flags(node) & (Flags::DEFAULTED | Flags::TOUCHED) == Flags::DEFAULTED;
                if is_default && which.contains(Is::DELETED) {
                    let (tree, span) = (&*self.tree, self.compiled_right.span);
                    let warning =
                        || problems::default_returns(tree.name_text(node), span).at(tree.offset(node));
                    self.tally.count(span, Code::NoEffect, warning);
                }
                self.tree.unbind(node);
            }
        }
    }

    /// A moved or copied attribute stays in its namespace.
    fn note_moving_attributes(&mut self) {
        for index in 0..self.items.len() {
            let item = &self.items[index];
            let Some(node) = item.node.filter(|_| item.kind == Kind::Attribute) else { continue };
            let mark = self.memory.marks.get(node);
            if mark.is.contains(Is::ARRIVING) && mark.uri.is_none() {
                self.memory.marks.edit(node).uri =
                    mark.old_parent.and_then(|owner| self.attribute_uri(owner, node));
            }
        }
    }

    fn attribute_uri(&self, owner: Node, attribute: Node) -> Option<Name> {
        let prefix = self.tree.prefix_of(self.tree.name(attribute));
        let is_declarable = !matches!(prefix, Name::EMPTY | Name::XML | Name::XMLNS);
        self.memory
            .marks
            .get(attribute)
            .uri
            .or_else(|| is_declarable.then(|| self.old_meaning(owner, prefix))?)
    }

    /// Another attribute of `owner` with this identity; one that is deleted only if there is no other.
    #[inline]
    fn namesake(&self, owner: Node, identity: Identity, own: Option<Node>) -> Option<Node> {
        let tree = &*self.tree;
        let is_same = |other: Node| match identity.uri {
            None => tree.name(other) == identity.name,
            Some(uri) => {
                tree.local_of(tree.name(other)) == tree.local_of(identity.name)
                    && self
                        .attribute_uri(owner, other)
                        .map_or(tree.name(other) == identity.name, |its| its == uri)
            }
        };
        let namesakes = tree.attributes(owner).filter(|&other| Some(other) != own && is_same(other));
        namesakes.min_by_key(|&other| self.memory.marks.is(other, Is::DELETED))
    }

    fn place_attribute(&mut self, id: ItemId, owner: Node) {
        let item = *self.item(id);
        let identity = match (item.node, item.name) {
            (Some(node), _) => Identity { name: self.tree.name(node), uri: self.memory.marks.get(node).uri },
            (None, Some(new)) => Identity { name: new.name, uri: new.uri },
            (None, None) => return,
        };
        if let Some(node) = item.node.filter(|&node| self.tree.parent(node) == Some(owner)) {
            while let Some(other) = item.name.and_then(|_| self.namesake(owner, identity, Some(node))) {
                self.tree.unbind(other);
            }
            return;
        }
        let namesake = self.namesake(owner, identity, None);
        let present = namesake.filter(|&other| !self.memory.marks.is(other, Is::DELETED));
        // A copy that differs in nothing from the attribute that it would replace is no change.
        let serves = |other: &Node| match (item.source, item.node) {
            (Source::Copy(_), Some(copy)) => {
                item.value.is_some() || self.tree.value_is(*other, &self.tree.value(copy))
            }
            (_, node) => node.is_none(),
        };
        if let Some(present) = present.filter(serves) {
            self.items[id as usize].node = Some(present);
            return;
        }
        let node = item.node.unwrap_or_else(|| self.make(&item));
        self.items[id as usize].node = Some(node);
        if identity.uri.is_some() {
            self.memory.marks.edit(node).uri = identity.uri;
        }
        match namesake {
            Some(other) => {
                self.tree.after(node, other);
                self.tree.unbind(other);
            }
            None => self.tree.bind(node, owner),
        }
    }
}
