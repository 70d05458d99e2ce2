//! Reading a draft as plain edits, where applying it would come to just those and could refuse nothing.

use super::compiled_right::{Assertion, CompiledRight, Outcome, RightStep, Subject};
use super::draft::{Draft, Item, ItemId, Link, Member, NewName, Row, RowKind, Source, wide};
use super::reads::Taken;
use super::{Builder, Operations};
use crate::document::tree::{Kind, Marks, Name, Node, Tree};
use crate::document::write::{NewTag, PlainEdit};
use crate::language::ir::{self, Axis, Setting};

impl<E> Operations<E> {
    /// False if its drafts are sure not to be plain.
    pub fn may_be_plain(&self) -> bool {
        let right = &*self.compiled_right;
        let has_children = |step: &RightStep, said: &Assertion| match said {
            Assertion::Row(row) => row.kind != ir::RowKind::Children || matches!(step.subject, Subject::New),
            _ => false,
        };
        let is_plain = |step: &RightStep| {
            !matches!(step.subject, Subject::Parent | Subject::Copy(_) | Subject::Ensure(..))
                && (step.order.is_empty() && step.between.is_none() && step.around.is_empty() && !step.cdata)
                && !step.assertions.iter().any(|said| has_children(step, said))
        };
        // The steps that stand for the nodes inside a literal say nothing.
        let is_written =
            |step: &&RightStep| !step.assertions.is_empty() || !matches!(step.subject, Subject::New);
        matches!((right.outcome, &right.setting), (Outcome::Rewrite, None | Some(Setting::Sets)))
            && !(right.seeks || right.may_double)
            && right.right_steps.iter().filter(is_written).all(is_plain)
    }
}

impl<'s> Builder<'s> {
    /// Adds the edits of a draft, unless it is not plain. With `meets_others`, they name all the nodes that
    /// it counts on, since no one has checked that other drafts leave those alone.
    #[inline]
    pub fn plain_edits<E>(
        &self,
        operations: &Operations<E>,
        (draft, meets_others): (&Draft, bool),
        tree: &Tree<'s>,
        edits: &mut Vec<PlainEdit<'s>>,
    ) -> Option<()> {
        let mut reader = Reader {
            right: &operations.compiled_right,
            tree,
            draft,
            items: &self.buffers.items[wide(&draft.items)],
            rows: &self.buffers.rows[wide(&draft.rows)],
            members: &self.buffers.members[wide(&draft.members)],
            deleted: &self.buffers.deleted[wide(&draft.deleted)],
            moved: 0..0,
            edits,
        };
        reader.rows.iter().try_for_each(|row| reader.row(row))?;
        reader.items.iter().try_for_each(|item| reader.item(item))?;
        reader.deletions()?;
        if meets_others || !reader.deleted.is_empty() {
            reader.keep(&self.buffers.standing[wide(&draft.standing)], meets_others);
        }
        Some(())
    }

    /// Forgets a draft whose plain edits have been made. Only one that `counts` has its empty paths reported.
    #[inline]
    pub fn finish_plain<E>(&mut self, operations: &Operations<E>, tree: &Tree, counts: bool) {
        if counts {
            self.tally.count_missing_values(&operations.compiled_right, &self.buffers.items, tree);
        }
        self.buffers.clear();
    }
}

struct Reader<'a, 's> {
    right: &'a CompiledRight,
    tree: &'a Tree<'s>,
    draft: &'a Draft,
    items: &'a [Item<'s>],
    rows: &'a [Row],
    members: &'a [Member],
    deleted: &'a [(Node, u32)],
    /// The items for the children of the focus, if they outlive it.
    moved: std::ops::Range<ItemId>,
    edits: &'a mut Vec<PlainEdit<'s>>,
}

impl<'a, 's> Reader<'a, 's> {
    #[inline]
    fn of(&self, member: &Member) -> &'a Item<'s> {
        &self.items[member.item as usize]
    }

    #[inline]
    fn deletes_only_attributes(&self) -> bool {
        self.deleted.iter().all(|&(node, _)| self.tree.kind(node) == Kind::Attribute)
    }

    #[inline]
    fn row(&mut self, row: &Row) -> Option<()> {
        let (tree, owner, members) =
            (self.tree, &self.items[row.owner as usize], &self.members[wide(&row.members)]);
        // What a new element holds is read along with that.
        let Some(parent) = owner.node else { return (owner.source == Source::New).then_some(()) };
        let is_free = |member: &Member| {
            member.right_step == members[0].right_step
                && self.right.right_step(member.right_step).position.is_none()
        };
        let stays = |member: &Member| match member.link {
            Link::Absent => self.deletes_only_attributes(),
            link => {
                link == Link::Comma
                    && self.of(member).node.is_some_and(|node| tree.parent(node) == Some(parent))
            }
        };
        match (row.kind, members) {
            (RowKind::Attribute, [member])
                if member.link == Link::Comma && self.of(member).node.is_none() =>
            {
                let (name, _) = self.new_attribute(self.of(member))?;
                self.set_attribute(parent, name, self.of(member))
            }
            (RowKind::Content, [member]) => self.set_text(parent, self.of(member)),
            (RowKind::Children | RowKind::Attribute, _) if members.iter().all(|m| is_free(m) && stays(m)) => {
                Some(())
            }
            (RowKind::Children, [member]) if self.of(member).source == Source::New => {
                self.new_element(parent, member)
            }
            (RowKind::Children, _) if members.iter().all(is_free) => {
                self.move_children(parent, members)?;
                self.edits.push(PlainEdit::Unwrap(self.draft.focus));
                Some(())
            }
            _ => None,
        }
    }

    /// Takes members that are all the children of the focus, which is all that leaves `parent`.
    fn move_children(&mut self, parent: Node, members: &[Member]) -> Option<()> {
        let (tree, focus) = (self.tree, self.draft.focus);
        let untouched = |member: &Member| {
            let item = self.of(member);
            let is_bare = item.end == member.item + 1 && item.name.is_none() && item.value.is_none();
            item.node.filter(|_| is_bare && item.is_reused() && member.link == Link::Comma)
        };
        let is_all = matches!(self.deleted, [(only, _)] if *only == focus)
            && self.moved.is_empty()
            && tree.parent(focus) == Some(parent)
            && members.iter().map(untouched).eq(tree.children(focus).map(Some));
        self.moved = members.first().filter(|_| is_all)?.item..members.last()?.item + 1;
        Some(())
    }

    fn new_element(&mut self, parent: Node, member: &Member) -> Option<()> {
        let (tree, item) = (self.tree, self.of(member));
        let NewName { name, uri, .. } = item.name.filter(|_| item.kind == Kind::Element)?;
        let has_parents_prefix = || tree.prefix_of(tree.name(parent)) == tree.prefix_of(name);
        let needs_no_declaration = match uri {
            Some(uri) => has_parents_prefix() && tree.uri(parent) == uri,
            None => tree.prefix_of(name) == Name::EMPTY,
        };
        let has_lines = |item: &Item| item.marks.intersects(Marks::STARTS_LINE | Marks::ENDS_ON_A_LINE);
        let inside = &self.items[member.item as usize..item.end as usize];
        if !needs_no_declaration || member.link != Link::Comma || inside.iter().any(has_lines) {
            return None;
        }
        let (mut tag, mut content) = (NewTag { name, attributes: Vec::new() }, &[][..]);
        for row in self.rows.iter().filter(|row| row.owner == member.item) {
            match (row.kind, &self.members[wide(&row.members)]) {
                (RowKind::Attribute, [own]) => {
                    let (name, value) = self.new_attribute(self.of(own))?;
                    tag.attributes.iter().all(|&(other, _)| other != name).then_some(())?;
                    tag.attributes.push((name, value));
                }
                (RowKind::Children | RowKind::Content, members) if content.is_empty() => content = members,
                _ => return None,
            }
        }
        let position = self.right.right_step(member.right_step).position.as_ref();
        let text = match content {
            [] => "",
            [only] if self.of(only).node.is_none() => {
                let own = self.of(only);
                own.value
                    .filter(|_| own.kind == Kind::Text && !self.right.right_step(own.right_step).cdata)?
                    .text
            }
            _ => {
                (position.is_none() && item.marks.contains(Marks::END_TAG)).then_some(())?;
                self.move_children(parent, content)?;
                self.edits.push(PlainEdit::Retag(self.draft.focus, tag));
                return Some(());
            }
        };
        // Else it would take a gap, follow the rule's first step, or look for a place among its namesakes.
        let goes_to_an_end = parent != self.draft.context
            && self.deletes_only_attributes()
            && position.is_none_or(|at| at.index == 1 && at.axis == Axis::Child && at.filter.has_name())
            && !tree.has_element(parent, |other| tree.local_of(other) == tree.local_of(name));
        (goes_to_an_end && !(text.is_empty() && item.marks.contains(Marks::END_TAG))).then_some(())?;
        self.edits.push(PlainEdit::Insert { parent, is_first: position.is_some(), tag, text });
        Some(())
    }

    #[inline]
    fn new_attribute(&self, item: &Item<'s>) -> Option<(Name, &'s str)> {
        let new = item.name.filter(|new| item.source == Source::New && new.uri.is_none())?;
        self.is_ordinary(new.name).then_some((new.name, item.value?.text))
    }

    /// Whether an attribute of this name has nothing to do with namespaces or layout.
    #[inline]
    fn is_ordinary(&self, name: Name) -> bool {
        self.tree.prefix_of(name) == Name::EMPTY && name != Name::XMLNS
    }

    /// Whether it must be checked that the value of this item replaces no other.
    #[inline]
    fn is_wary(&self, item: &Item) -> bool {
        self.right.watches || item.value.is_some_and(|value| value.is_missing)
    }

    #[inline]
    fn set_attribute(&mut self, owner: Node, name: Name, item: &Item<'s>) -> Option<()> {
        (!self.is_wary(item) || self.tree.attribute_value(owner, name).is_none()).then_some(())?;
        self.edits.push(PlainEdit::SetAttribute(owner, name, item.value?.text));
        Some(())
    }

    fn set_text(&mut self, node: Node, item: &Item<'s>) -> Option<()> {
        let value = item.value.filter(|_| !self.is_wary(item) && self.tree.kind(node) != Kind::Root)?;
        self.edits.push(PlainEdit::SetText(node, value.text));
        Some(())
    }

    /// The name and value of a node that is there.
    #[inline]
    fn item(&mut self, item: &Item<'s>) -> Option<()> {
        let tree = self.tree;
        let node = match item.source {
            _ if item.value.is_some_and(|value| value.passed_over.is_some()) => return None,
            Source::New | Source::Content => return Some(()),
            Source::Context | Source::Root | Source::FocusParent | Source::Reused | Source::Listed => {
                item.node?
            }
            _ => return None,
        };
        if item.name.is_none() && item.value.is_none() {
            return Some(());
        }
        let old = tree.name(node);
        match (item.kind, item.name) {
            (Kind::Attribute, None) if self.is_ordinary(old) => {
                self.set_attribute(tree.parent(node)?, old, item)
            }
            (Kind::Text, None) => self.set_text(node, item),
            (kind, Some(NewName { name, uri: None, .. })) if item.value.is_none() && item.is_reused() => {
                let keeps_namespace = match kind {
                    Kind::Attribute => self.is_ordinary(old) && self.is_ordinary(name),
                    _ => kind == Kind::Element && tree.prefix_of(old) == tree.prefix_of(name),
                };
                keeps_namespace.then(|| self.edits.push(PlainEdit::Rename(node, name)))
            }
            _ => None,
        }
    }

    #[inline]
    fn deletions(&mut self) -> Option<()> {
        for &(node, variable) in self.deleted.iter().filter(|_| self.moved.is_empty()) {
            let deleted = &self.right.deleted[variable as usize];
            let may_lose = deleted.watched
                && (self.right.replaces_focus
                    || matches!(deleted.taken.0, Taken::First | Taken::FirstBeyond)
                        && self.deleted.len() > 1);
            let is_plain = match self.tree.kind(node) {
                Kind::Attribute => self.is_ordinary(self.tree.name(node)),
                kind => kind == Kind::Element,
            };
            (is_plain && !may_lose).then(|| self.edits.push(PlainEdit::Delete(node)))?;
        }
        Some(())
    }

    /// Names the nodes that must stay: those that are reused, and among other drafts all that the solution has.
    fn keep(&mut self, standing: &[Node], meets_others: bool) {
        let reused = (0..).zip(self.items).filter(|(id, item)| item.is_reused() && !self.moved.contains(id));
        self.edits.extend(reused.filter_map(|(_, item)| item.node).map(PlainEdit::Keep));
        if meets_others {
            let context = (!self.right.first_is_child).then_some(self.draft.context);
            let nodes = standing.iter().copied().chain([self.draft.focus]).chain(context);
            let stays = |node: &Node| self.deleted.iter().all(|(deleted, _)| deleted != node);
            self.edits.extend(nodes.filter(stays).map(PlainEdit::Keep));
        }
    }
}
