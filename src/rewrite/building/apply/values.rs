//! Names and values. Of several for one node the last holds, so items are taken from the end.

use super::Application;
use super::marks::Is;
use crate::diagnostic::Result;
use crate::document::tree::{Kind, Name, Node, Spelling};
use crate::rewrite::building::draft::{NewValue, RowKind, Source};
use crate::rewrite::building::problems::{self, describe};
use crate::rewrite::building::reads::{ReadPaths, outwards};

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
            let is = self.memory.marks.get(element).is;
            if !is.contains(Is::LOSING) && self.tree.value_is(element, value.text) {
                continue;
            }
            let is_copy = matches!(self.item(owner).source, Source::Copy(_));
            let first = self.tree.first_child(element);
            let only_text = first.filter(|&child| {
                self.tree.kind(child) == Kind::Text
                    && self.tree.next_sibling(child).is_none()
                    && !is.intersects(Is::LOSING | Is::RECEIVING)
                    && !self.memory.marks.is(child, Is::KEPT)
            });
            self.items[id].node = only_text;
            if only_text.is_none() {
                self.drop_children(element, if is_copy { value.context } else { element }, value)?;
                self.add_text(index, element, value.text);
            }
            if !self.tree.value_is(element, value.text) {
                self.refuse_self_feeding(element, value)?;
            }
        }
        Ok(())
    }

    /// `original` is the element as the value may have read it.
    fn drop_children(&mut self, element: Node, original: Node, value: NewValue) -> Result<()> {
        let source = self.compiled_right.value(value.id);
        let mut next = self.tree.first_child(element);
        while let Some(child) = next {
            next = self.tree.next_sibling(child);
            if self.memory.marks.is(child, Is::KEPT | Is::DELETED) {
                continue;
            }
            let tree = &*self.tree;
            if tree.kind(child) == Kind::Element
                && source.reads.reach(tree, self.starts(value.context), original)
            {
                let problem =
                    problems::flattening(&describe(tree, element), &describe(tree, child), source.span);
                return Err(problem.at(tree.offset(element)));
            }
            self.memory.marks.set(child, Is::DELETED);
            self.note_leaving(child);
        }
        Ok(())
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
        let renamed = self.names_through_renamed_declarations();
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
                    Some(value) => self.set_value(node, value)?,
                    None => {}
                }
                if cdata {
                    self.tree.set_cdata(node);
                }
            }
        }
        for (node, name) in renamed {
            if !self.memory.marks.is(node, Is::NAMED) {
                self.tree.set_name(node, name);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn set_value(&mut self, node: Node, value: NewValue<'s>) -> Result<()> {
        if self.memory.marks.set(node, Is::VALUED) && !self.tree.value_is(node, value.text) {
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
