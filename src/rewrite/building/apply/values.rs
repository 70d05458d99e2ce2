//! Names, values and attributes. Of several names or values for one node the last holds, so items are taken from the end.

use std::iter::successors;

use super::Application;
use super::losses::has_value;
use super::marks::Is;
use crate::diagnostic::{Code, Result};
use crate::document::tree::{Flags, Kind, Name, Node, Spelling};
use crate::rewrite::building::draft::{Item, ItemId, NewValue, RowKind, Source};
use crate::rewrite::building::problems::{self, describe};
use crate::rewrite::building::reads::{ReadPaths, outwards};

/// Comments and instructions are no part of an element's value, so they stay when it is set.
pub(super) fn is_aside(kind: Kind) -> bool {
    matches!(kind, Kind::Comment | Kind::Instruction)
}

impl<'s> Application<'_, 's> {
    /// Works out what `[. = E]` does to each element: nothing, a new value for its one text, or a new text.
    pub(super) fn decide_contents(&mut self) -> Result<()> {
        for index in (0..self.rows.len()).rev() {
            let row = &self.rows[index];
            let (RowKind::Content, Some(element)) = (row.kind, row.parent) else { continue };
            let (owner, id) = (row.owner, self.members[row.members.start as usize].item as usize);
            let Some(value) = self.items[id].value.filter(|_| self.memory.marks.set(element, Is::VALUED))
            else {
                continue;
            };
            let (tree, is) = (&*self.tree, self.memory.marks.get(element).is);
            // Only a setting empties an element whose children hold no text.
            let empties = || {
                self.compiled_right.setting.is_some()
                    && value.text.is_empty()
                    && !value.is_missing
                    && tree.has_element(element, |_| true)
            };
            let differs = !tree.value_is(element, value.text);
            if !is.contains(Is::LOSING) && !differs && !empties() {
                continue;
            }
            let only_text = tree.first_child(element).filter(|&child| {
                let mut later = successors(tree.next_sibling(child), |&sibling| tree.next_sibling(sibling));
                tree.kind(child) == Kind::Text
                    && later.all(|sibling| is_aside(tree.kind(sibling)))
                    && !is.intersects(Is::LOSING | Is::RECEIVING)
                    && !self.memory.marks.is(child, Is::KEPT)
            });
            self.items[id].node = only_text;
            match only_text {
                Some(text) => self.overwrite(id, text, value)?,
                None => {
                    self.drop_children(id, owner, element, value)?;
                    self.add_text(index, element, value.text);
                }
            }
            if differs {
                self.refuse_self_feeding(element, value)?;
            }
        }
        Ok(())
    }

    /// Deletes the text and elements that the value of item `id` replaces. `owner` is the item of the element.
    fn drop_children(&mut self, id: usize, owner: ItemId, element: Node, value: NewValue<'s>) -> Result<()> {
        let mut next = self.tree.first_child(element);
        while let Some(child) = next {
            next = self.tree.next_sibling(child);
            if self.memory.marks.is(child, Is::KEPT | Is::DELETED) {
                continue;
            }
            if is_aside(self.tree.kind(child)) {
                self.memory.marks.set(element, Is::ANNOTATED);
                continue;
            }
            if self.tree.kind(child) == Kind::Element {
                self.refuse_flattening(owner, element, child, value)?;
            }
            if !self.tree.value_is(child, value.text) {
                self.overwrite(id, child, value)?;
            }
            self.memory.marks.set(child, Is::DELETED);
            self.note_leaving(child);
        }
        Ok(())
    }

    fn refuse_flattening(&self, owner: ItemId, element: Node, child: Node, value: NewValue) -> Result<()> {
        let (tree, source, owner) = (&*self.tree, self.compiled_right.value(value.id), self.item(owner));
        let is_copy = matches!(owner.source, Source::Copy(_));
        let original = if is_copy { value.context } else { element };
        let is_own_text = source.reads.reach(tree, self.starts(value.context), original);
        let is_renamed = || self.items.iter().any(|item| item.node == Some(element) && item.name.is_some());
        let is_emptied = value.text.is_empty() && (!value.is_missing || has_value(tree, element));
        if !is_own_text && (is_copy || is_emptied || is_renamed()) {
            return Ok(());
        }
        let (parent, child) = (describe(tree, element), describe(tree, child));
        Err(problems::flattening(&parent, &child, is_own_text, source.span).at(tree.offset(element)))
    }

    fn add_text(&mut self, row: usize, element: Node, value: &'s str) {
        if value.is_empty() {
            return;
        }
        let text = self.tree.new_leaf(Kind::Text, Name::EMPTY, Spelling::New { value, cdata: false });
        self.items[self.members[self.rows[row].members.start as usize].item as usize].node = Some(text);
        self.rows[row].is_open = true;
        self.memory.marks.set(element, Is::RECEIVING);
    }

    /// All but the values of attributes, which wait until it is known which attribute each item is.
    pub(super) fn set_names_and_values(&mut self) -> Result<()> {
        let renamed = self.follow_renamed_declarations();
        for index in (0..self.items.len()).rev() {
            let item = &self.items[index];
            let Some(node) = item.node else { continue };
            if let Some(new) = item.name.filter(|_| self.memory.marks.set(node, Is::NAMED)) {
                self.memory.marks.edit(node).uri = new.uri;
                self.tree.set_name(node, new.name);
            }
            if item.kind != Kind::Attribute && item.source != Source::New {
                let (value, is_content) = (item.value, item.source == Source::Content);
                let cdata = !is_content && self.compiled_right.right_step(item.right_step).cdata;
                match value {
                    Some(value) if is_content => self.tree.set_value(node, value.text),
                    Some(value) => self.set_value(index, node, value)?,
                    None => {}
                }
                if cdata {
                    self.tree.set_cdata(node);
                }
            }
        }
        self.apply_renamed(renamed);
        Ok(())
    }

    #[inline]
    fn set_value(&mut self, id: usize, node: Node, value: NewValue<'s>) -> Result<()> {
        if self.memory.marks.set(node, Is::VALUED) && !self.tree.value_is(node, value.text) {
            self.overwrite(id, node, value)?;
            self.refuse_self_feeding(node, value)?;
            self.tree.set_value(node, value.text);
        }
        Ok(())
    }

    /// To be called when the value of `node` is about to change.
    #[inline]
    fn refuse_self_feeding(&mut self, node: Node, value: NewValue) -> Result<()> {
        let source = self.compiled_right.value(value.id);
        let is_fed_again = self.repeats
            && self.compiled_right.deleted.is_empty()
            && !source.reads.is_empty()
            && self.reads_value(&source.reads, value.context, node, 2)
            && !self.memory.fed.insert((self.compiled_right.number, self.focus, node));
        if !is_fed_again || self.reads_value(&self.compiled_right.guarded, value.context, node, usize::MAX) {
            return Ok(());
        }
        Err(problems::self_feeding(&describe(self.tree, node), value.text, source.span)
            .at(self.tree.offset(node)))
    }

    /// Whether the read paths reach a node, its text, or one of the nearest elements whose value it is a part of.
    fn reads_value(&self, read_paths: &ReadPaths, own: Node, node: Node, levels: usize) -> bool {
        let tree = &*self.tree;
        let levels = if matches!(tree.kind(node), Kind::Element | Kind::Text) { levels } else { 1 };
        let text = tree.first_child(node).filter(|&child| tree.kind(child) == Kind::Text);
        outwards(tree, node)
            .take(levels)
            .chain(text)
            .any(|node| read_paths.reach(tree, self.starts(own), node))
    }
}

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
                let owner = self.tree.parent(node);
                owner.into_iter().try_for_each(|owner| self.place_attribute(index as ItemId, owner))?;
            }
        }
        for row in 0..self.rows.len() {
            if let (RowKind::Attribute, Some(owner)) = (self.rows[row].kind, self.rows[row].parent) {
                self.place_attribute(self.members[self.rows[row].members.start as usize].item, owner)?;
            }
        }
        self.unbind_attributes(Is::DELETED);
        for index in (0..self.items.len()).rev() {
            if let Item { kind: Kind::Attribute, node: Some(node), value: Some(value), .. } =
                self.items[index]
            {
                self.set_value(index, node, value)?;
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
        if identity.uri.is_none()
            && tree.appends_unopened(owner)
            && tree.attribute_value(owner, identity.name).is_none()
        {
            return None;
        }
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

    fn place_attribute(&mut self, id: ItemId, owner: Node) -> Result<()> {
        let item = *self.item(id);
        let identity = match (item.node, item.name) {
            (Some(node), _) => Identity { name: self.tree.name(node), uri: self.memory.marks.get(node).uri },
            (None, Some(new)) => Identity { name: new.name, uri: new.uri },
            (None, None) => return Ok(()),
        };
        if let Some(node) = item.node.filter(|&node| self.tree.parent(node) == Some(owner)) {
            while let Some(other) = item.name.and_then(|_| self.namesake(owner, identity, Some(node))) {
                self.displace(id, other)?;
                self.tree.unbind(other);
            }
            return Ok(());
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
            return Ok(());
        }
        let node = item.node.unwrap_or_else(|| self.make(&item));
        self.items[id as usize].node = Some(node);
        if identity.uri.is_some() {
            self.memory.marks.edit(node).uri = identity.uri;
        }
        match namesake {
            Some(other) => {
                self.displace(id, other)?;
                self.tree.after(node, other);
                self.tree.unbind(other);
            }
            None => self.tree.bind(node, owner),
        }
        Ok(())
    }
}
