//! Refusing an application that would lose what its rule did not name, or that has two readings here.

use std::iter::successors;

use smallvec::SmallVec;

use super::Application;
use super::marks::Is;
use crate::diagnostic::{Problem, Result, Span};
use crate::document::tree::{Flags, Kind, Name, Node, Tree};
use crate::rewrite::building::compiled_right::{Assertion, Deleted, Naming, Subject};
use crate::rewrite::building::draft::{ItemId, NewValue, Source};
use crate::rewrite::building::problems;
use crate::rewrite::building::reads::{Taken, outwards};

/// Whether its string value is more than blanks.
pub fn has_value(tree: &Tree, node: Node) -> bool {
    !tree.value(node).trim_ascii().is_empty()
}

impl<'a, 's> Application<'a, 's> {
    /// What goes with the deleted nodes although the rule seems to mean to keep it.
    pub(super) fn find_loss(&mut self) -> Option<Problem> {
        self.mark_robbed();
        let (tree, new_names) = (&*self.tree, self.new_names());
        for (index, &(node, variable)) in self.deleted.iter().enumerate() {
            let (deleted, is) =
                (&self.compiled_right.deleted[variable as usize], self.memory.marks.get(node).is);
            if !deleted.watched || !is.contains(Is::DELETED) {
                continue;
            }
            let is_suspect = tree.kind(node) == Kind::Element
                && (is.contains(Is::ROBBED)
                    || self.compiled_right.replaces_focus && node == self.focus
                    || new_names.binary_search(&self.local_name(node)).is_ok());
            if let Some(lost) = is_suspect.then(|| self.unmentioned_content(node)).flatten() {
                return Some(problems::dropped_content(tree, node, lost, deleted).at(tree.offset(node)));
            }
            if self.is_unread_member(index, deleted) {
                return Some(
                    problems::only_first_read(tree, node, deleted.taken.1, deleted).at(tree.offset(node)),
                );
            }
        }
        self.items.iter().find_map(|item| self.passed_over(item.value?))
    }

    /// Marks the nodes out of which something moves, at any depth.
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
        let elements = self.items.iter().filter(|item| item.is_new() && item.kind == Kind::Element);
        let mut names: SmallVec<_> = elements.filter_map(|item| Some(self.local_name(item.node?))).collect();
        names.sort_unstable();
        names
    }

    fn local_name(&self, node: Node) -> Name {
        self.tree.local_of(self.tree.name(node))
    }

    /// Whether an expression of the right side reads the node's value, or copies it.
    pub(super) fn is_read_on_right(&self, node: Node, except: Option<Span>) -> bool {
        let others = self.compiled_right.read.iter().filter(|(span, _)| Some(*span) != except);
        others.into_iter().any(|(_, read)| read.reach(self.tree, self.starts(self.focus), node))
    }

    fn is_read(&self, node: Node) -> bool {
        self.is_read_on_right(node, None)
            || self.compiled_right.guarded.reach(self.tree, self.starts(self.focus), node)
    }

    fn is_held(&self, node: Node) -> bool {
        self.memory.marks.is(node, Is::KEPT | Is::DELETED)
    }

    /// The first text or element inside `element` that no variable holds, nothing reads and no step names.
    /// A step that names an element accounts for the element, but not for text in it.
    pub(super) fn unmentioned_content(&self, element: Node) -> Option<Node> {
        let tree = &*self.tree;
        let mut next = tree.first_child(element).filter(|_| !self.is_read(element));
        while let Some(node) = next {
            let (is_lost, goes_in) = match tree.kind(node) {
                _ if self.is_held(node) => (false, false),
                Kind::Text => (!tree.is_blank(node) && !self.is_read(node), false),
                Kind::Element if !self.is_read(node) => self.judge_element(node),
                _ => (false, false),
            };
            if is_lost {
                return Some(node).filter(|_| !tree.ancestors(element).any(|outer| self.is_read(outer)));
            }
            next = if goes_in { tree.next_inside(element, node) } else { tree.next_beyond(element, node) };
        }
        None
    }

    /// Whether an element that nothing holds or reads is a loss itself, and whether its content decides that.
    fn judge_element(&self, element: Node) -> (bool, bool) {
        let tree = &*self.tree;
        let is_used = |part: Node| self.is_held(part) || self.is_read_on_right(part, None);
        if self.memory.marks.is(element, Is::ROBBED)
            || tree.attributes(element).chain(tree.children(element)).any(is_used)
        {
            return (false, true);
        }
        if self.compiled_right.mentions.named.reach(tree, self.starts(self.focus), element) {
            return (false, has_value(tree, element));
        }
        let has_content = |child: Node| match tree.kind(child) {
            Kind::Text => !tree.is_blank(child),
            kind => kind == Kind::Element,
        };
        (!tree.children(element).any(has_content), true)
    }

    /// Whether the deleted node at `index` follows another of its list, and only the first of them is read.
    fn is_unread_member(&self, index: usize, deleted: &Deleted) -> bool {
        let (tree, (node, variable)) = (&*self.tree, self.deleted[index]);
        let before = || Some(self.deleted[index.checked_sub(1)?]).filter(|&(_, other)| other == variable);
        match deleted.taken.0 {
            Taken::Nothing | Taken::All => false,
            Taken::First => before().is_some_and(|(before, _)| {
                has_value(tree, node) && !tree.value_is(before, &tree.value(node))
            }),
            Taken::FirstBeyond => before().is_some(),
        }
    }

    /// The loss of a value whose path selects several nodes inside a deleted one.
    fn passed_over(&self, value: NewValue) -> Option<Problem> {
        let (tree, node) = (&*self.tree, value.passed_over?);
        let span = self.compiled_right.value(value.id).span;
        let holder =
            outwards(tree, node).find(|&outer| self.is_held(outer)).filter(|&holder| holder != node)?;
        let deleted = self.watched().find(|&(deleted, _)| deleted == holder)?.1;
        let own = self.compiled_right.value(value.id).read_by;
        let is_read = outwards(tree, node).any(|outer| self.is_read_on_right(outer, Some(own)));
        (!is_read).then(|| problems::only_first_read(tree, node, span, deleted).at(tree.offset(node)))
    }

    /// The nodes that are deleted by a variable whose name does not say that a loss is meant.
    fn watched(&self) -> impl Iterator<Item = (Node, &'a Deleted)> {
        let all = &self.compiled_right.deleted;
        let deleted = self.deleted.iter().map(move |&(node, variable)| (node, &all[variable as usize]));
        deleted.filter(|&(node, deleted)| deleted.watched && self.memory.marks.is(node, Is::DELETED))
    }

    /// To be called before the value of item `id` replaces that of `old`: an attribute, a text or the like.
    #[inline]
    pub(super) fn overwrite(&mut self, id: usize, old: Node, value: NewValue<'s>) -> Result<()> {
        let right = self.compiled_right;
        if (value.is_missing || right.watches || right.finds_late) && has_value(self.tree, old) {
            self.items[id].overwrites = true;
            self.check_overwriting(old, value).map_err(|problem| problem.at(self.tree.offset(old)))?;
        }
        Ok(())
    }

    fn check_overwriting(&self, old: Node, value: NewValue) -> Result<()> {
        let (tree, source, starts) =
            (&*self.tree, self.compiled_right.value(value.id), self.starts(value.context));
        let owner = tree.parent(old).filter(|_| matches!(tree.kind(old), Kind::Text | Kind::Element));
        if value.is_missing {
            return Err(problems::emptied(tree, owner.unwrap_or(old), value.context, source.span));
        }
        let Some((_, deleted)) = self.watched().find(|&(node, _)| source.may_read.enter(tree, starts, node))
        else {
            return Ok(());
        };
        let is_known = |node: Node| {
            source.may_read.reach(tree, starts, node)
                || self.compiled_right.mentions.pinned.reach(tree, starts, node)
                || self.is_read_on_right(node, None)
        };
        // A default, and the original of a copy, are still there afterwards.
        if tree.flags(old).intersects(Flags::DEFAULTED | Flags::COPY)
            || is_known(old)
            || owner.is_some_and(is_known)
        {
            return Ok(());
        }
        Err(problems::replaced(tree, owner.unwrap_or(old), value.text, source.span, deleted))
    }

    /// To be called before the attribute of item `id` takes the name of `other`.
    pub(super) fn displace(&self, id: ItemId, other: Node) -> Result<()> {
        let (tree, item) = (&*self.tree, self.item(id));
        let Some(node) = item.node.filter(|_| item.is_reused()) else { return Ok(()) };
        // Two members of a list may be given one computed name by chance.
        let is_fellow = || {
            let is_computed =
                |said: &Assertion| matches!(said, Assertion::Name(Naming::Name(_) | Naming::LocalName(_)));
            self.compiled_right.right_step(item.right_step).assertions.iter().any(is_computed)
                && self
                    .items
                    .iter()
                    .any(|fellow| fellow.node == Some(other) && fellow.right_step == item.right_step)
        };
        let is_meant = self.memory.marks.is(other, Is::DELETED)
            || self.memory.marks.is(other, Is::KEPT) && !is_fellow()
            || tree.flags(other).contains(Flags::DEFAULTED)
            || !has_value(tree, other)
            || tree.value_is(other, &item.value.map_or_else(|| tree.value(node), |value| value.text.into()))
            || self.compiled_right.mentions.pinned.reach(tree, self.starts(self.focus), other)
            || item.value.is_some_and(|value| {
                self.compiled_right.value(value.id).may_read.reach(tree, self.starts(value.context), other)
            });
        if is_meant {
            Ok(())
        } else {
            Err(problems::displaced(tree, other, self.span_of(id)).at(tree.offset(other)))
        }
    }

    /// Refuses to make a container beside one of its name in which a condition has searched.
    pub(super) fn refuse_second_container(&self) -> Result<()> {
        let tree = &*self.tree;
        for (id, item) in self.items.iter().enumerate().filter(|(_, item)| item.source == Source::New) {
            let step = self.compiled_right.right_step(item.right_step);
            let Some(node) = item.node.filter(|_| step.is_container) else { continue };
            let Some(parent) = self.memory.marks.get(node).parent else { continue };
            let is_alike = |name| tree.local_of(name) == self.local_name(node);
            let mut alike =
                successors(tree.first_element(parent, is_alike), |&n| tree.next_element(n, is_alike));
            // A wrapper is plainly new, unless a condition has named it.
            let wraps = self.items.get(id + 1).is_some_and(|inner| inner.is_reused());
            let is_searched = |&other: &Node| {
                let (mentions, starts) = (&self.compiled_right.mentions, self.starts(self.focus));
                !self.memory.marks.is(other, Is::DELETED | Is::ARRIVING)
                    && (mentions.searched.reach(tree, starts, other)
                        || !wraps && mentions.searched_deep.reach(tree, starts, other))
            };
            if let Some(other) = alike.find(is_searched) {
                return Err(problems::second_container(tree, other, step.span).at(tree.offset(other)));
            }
        }
        Ok(())
    }

    /// Refuses a `[?]` that took the first of several children, if a value of that one has been replaced.
    pub(super) fn refuse_overwriting_one_of_several(&self) -> Result<()> {
        let tree = &*self.tree;
        for (id, item) in self.items.iter().enumerate().filter(|(_, item)| item.source == Source::Reused) {
            let step = self.compiled_right.right_step(item.right_step);
            // The other items of a literal have its step too, so only its top is looked at.
            let is_unkeyed = match (&step.subject, &step.sought) {
                (Subject::Ensure(..), _) => !step.takes_all && item.kind != Kind::Attribute,
                (_, sought) => {
                    sought.as_ref().is_some_and(|it| it.keys.is_empty()) && self.memory.made.is_top(id)
                }
            };
            let Some(node) = item.node.filter(|_| is_unkeyed && self.overwrites_inside(id)) else { continue };
            let mut siblings = tree.parent(node).into_iter().flat_map(|parent| tree.children(parent));
            let is_alike = |other: Node| match &step.subject {
                Subject::Ensure(filter, _) => filter.matches(tree, other),
                _ => tree.kind(other) == item.kind && tree.name(other) == tree.name(node),
            };
            let is_rival =
                |other: Node| other != node && is_alike(other) && !self.memory.marks.is(other, Is::ARRIVING);
            if siblings.any(is_rival) {
                return Err(problems::one_of_several(tree, node, step.span).at(tree.offset(node)));
            }
        }
        Ok(())
    }

    /// Whether an item, or one that is found through it, has replaced a value.
    fn overwrites_inside(&self, id: usize) -> bool {
        let mut at = id;
        while at < self.items[id].end as usize {
            let item = &self.items[at];
            let step = self.compiled_right.right_step(item.right_step);
            let has_keys = step.sought.as_ref().is_some_and(|sought| !sought.keys.is_empty());
            if has_keys || matches!(step.subject, Subject::One(_) | Subject::List(_)) {
                at = item.end as usize;
            } else if item.overwrites {
                return true;
            } else {
                at += 1;
            }
        }
        false
    }
}
