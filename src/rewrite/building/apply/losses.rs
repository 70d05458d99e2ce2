//! The warnings about what an application loses: `dropped-content` and `empty-value`.

use smallvec::SmallVec;

use super::Application;
use super::marks::Is;
use crate::diagnostic::Code;
use crate::document::tree::{Kind, Name, Node};
use crate::rewrite::building::draft::{Item, Source};
use crate::rewrite::building::problems::{self, describe};

impl Application<'_, '_> {
    /// Finds the deleted elements that the rule seems to mean to keep, and that still hold text.
    pub(super) fn find_losses(&mut self) {
        if !self.compiled_right.deleted.iter().any(|deleted| deleted.watched) {
            return;
        }
        self.mark_robbed();
        let new_names = self.new_names();
        for &(node, variable) in self.deleted {
            let is = self.memory.marks.get(node).is;
            let is_suspect = self.compiled_right.deleted[variable as usize].watched
                && is.contains(Is::DELETED)
                && self.tree.kind(node) == Kind::Element
                && (is.contains(Is::ROBBED) || new_names.binary_search(&self.local_name(node)).is_ok());
            if let Some(text) = is_suspect.then(|| self.unread_text(node)).flatten() {
                self.memory.losses.push((node, text, variable));
            }
        }
    }

    fn mark_robbed(&mut self) {
        let (memory, end) = (&mut *self.memory, self.compiled_right.deletes_inside.then_some(self.context));
        for &(parent, node) in &memory.leaving {
            let mut next = Some(parent).filter(|_| memory.marks.is(node, Is::ARRIVING));
            while let Some(outer) =
                next.filter(|&outer| Some(outer) != end && memory.marks.set(outer, Is::ROBBED))
            {
                next = self.tree.parent(outer);
            }
        }
    }

    /// The local names of the new elements.
    fn new_names(&self) -> SmallVec<[Name; 8]> {
        let is_new = |item: &&Item| matches!(item.source, Source::New | Source::Ensure(_));
        let elements = self.items.iter().filter(is_new).filter(|item| item.kind == Kind::Element);
        let mut names: SmallVec<_> = elements.filter_map(|item| Some(self.local_name(item.node?))).collect();
        names.sort_unstable();
        names
    }

    fn local_name(&self, node: Node) -> Name {
        self.tree.local_of(self.tree.name(node))
    }

    /// The first text in an element that is not blank, that no other variable holds and that nothing reads.
    fn unread_text(&self, element: Node) -> Option<Node> {
        let tree = &*self.tree;
        let is_read = |node| self.compiled_right.read.reach(tree, self.starts(self.focus), node);
        let mut next = tree.first_child(element).filter(|_| !is_read(element));
        while let Some(node) = next {
            let is_settled = self.memory.marks.is(node, Is::KEPT | Is::DELETED)
                || tree.kind(node) == Kind::Text && tree.is_blank(node)
                || is_read(node);
            if !is_settled && tree.kind(node) == Kind::Text {
                return Some(node).filter(|_| !tree.ancestors(element).any(is_read));
            }
            next = if is_settled { tree.next_beyond(element, node) } else { tree.next_inside(element, node) };
        }
        None
    }

    #[inline]
    pub(super) fn report_losses(&mut self) {
        let tree = &*self.tree;
        for &(element, text, variable) in &self.memory.losses {
            let deleted = &self.compiled_right.deleted[variable as usize];
            self.tally.count(self.compiled_right.span, Code::DroppedContent, || {
                problems::dropped_content(
                    &describe(tree, element),
                    &tree.value(text),
                    &deleted.held.var,
                    deleted.span,
                )
                .at(tree.offset(element))
            });
        }
    }

    #[inline]
    pub(super) fn report_missing_values(&mut self) {
        let tree = &*self.tree;
        for value in self.items.iter().filter_map(|item| item.value).filter(|value| value.is_missing) {
            let span = self.compiled_right.value(value.id).span;
            self.tally.count(span, Code::EmptyValue, || {
                problems::empty_value(&describe(tree, value.context), span).at(tree.offset(value.context))
            });
        }
    }
}
