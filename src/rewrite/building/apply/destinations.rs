//! Which node each item is, which parent each row has, and which nodes leave theirs.

use super::Application;
use super::marks::Is;
use crate::diagnostic::Result;
use crate::document::tree::{Kind, Name, Node, Spelling};
use crate::language::ir::Attach;
use crate::rewrite::building::compiled_right::Subject;
use crate::rewrite::building::draft::{Item, ItemId, Link, Member, Row, RowKind, Source, wide};
use crate::rewrite::building::problems;
use crate::rewrite::building::reads::outwards;
use crate::rewrite::building::wish::Layout;

impl<'s> Application<'_, 's> {
    /// False if the solution is passed over, since it would give a node two parents or two places in a row.
    pub(super) fn decide_destinations(&mut self) -> Result<bool> {
        self.make_nodes();
        let marks = &mut self.memory.marks;
        for &(node, _) in self.deleted {
            if !marks.is(node, Is::KEPT) {
                marks.set(node, Is::DELETED);
            }
        }
        let has_siblings = self.rows.iter().any(|row| matches!(row.kind, RowKind::After | RowKind::Before));
        if has_siblings || self.compiled_right.finds_late {
            (0..self.rows.len()).for_each(|row| self.note_row(row));
        }
        if self.compiled_right.finds_late {
            self.adopt_orphans();
            self.find_late_nodes()?;
        }
        for row in 0..self.rows.len() {
            if !self.assign_parent(row)? {
                return Ok(false);
            }
        }
        for &(node, _) in self.deleted {
            if self.memory.marks.is(node, Is::DELETED) {
                self.note_leaving(node);
            }
        }
        self.refuse_cycles()?;
        Ok(true)
    }

    fn make_nodes(&mut self) {
        for index in 0..self.items.len() {
            let item = &self.items[index];
            match (item.source, item.node) {
                (Source::Context, _) => self.items[index].node = Some(self.context),
                (Source::FocusParent, _) => self.items[index].node = self.tree.parent(self.focus),
                (Source::Reused | Source::Listed, Some(node)) => self.memory.marks.edit(node).is |= Is::KEPT,
                (Source::Copy(parent), Some(node)) => self.memory.marks.edit(node).old_parent = parent,
                // An attribute is made only if its element turns out to have none of that name.
                (Source::New, _) if item.kind != Kind::Attribute => {
                    self.items[index].node = Some(self.make(item))
                }
                _ => {}
            }
        }
    }

    #[inline]
    pub(super) fn make(&self, item: &Item<'s>) -> Node {
        let name = item.name.map_or(Name::EMPTY, |new| new.name);
        if item.kind == Kind::Element {
            return self.tree.new_element(name);
        }
        let (value, cdata) = (
            item.value.map_or("", |value| value.text),
            self.compiled_right.right_step(item.right_step).cdata,
        );
        self.tree.new_leaf(item.kind, name, Spelling::New { value, cdata })
    }

    /// Tells a row's members that it places them.
    fn note_row(&mut self, row: usize) {
        for member in wide(&self.rows[row].members).filter(|_| self.rows[row].kind != RowKind::Sorted) {
            if let Some(node) = self.node_of(&self.members[member]) {
                self.memory.marks.edit(node).row = Some(row as u32);
            }
        }
    }

    /// Lets `$v[…]` join its row if no other step places it and it would go with a deleted node.
    fn adopt_orphans(&mut self) {
        for row in 0..self.rows.len() {
            for index in wide(&self.rows[row].members) {
                let member = self.members[index];
                let is_candidate = member.link == Link::Absent
                    && self.compiled_right.right_step(member.right_step).attach == Attach::IfOrphaned;
                if let Some(node) =
                    self.item(member.item).node.filter(|&node| is_candidate && self.is_orphaned(node))
                {
                    self.members[index].link = Link::Comma;
                    self.memory.marks.edit(node).row = Some(row as u32);
                }
            }
        }
    }

    fn is_orphaned(&self, node: Node) -> bool {
        let is_outside = |node| self.compiled_right.deletes_inside && node == self.context;
        outwards(self.tree, node)
            .take_while(|&node| !is_outside(node))
            .map(|node| self.memory.marks.get(node))
            .take_while(|mark| mark.row.is_none())
            .any(|mark| mark.is.contains(Is::DELETED))
    }

    fn find_late_nodes(&mut self) -> Result<()> {
        let mut layout = Layout::default();
        if self.compiled_right.seeks {
            self.memory.made.begin_application();
            layout = Layout::of(self.rows, self.members);
        }
        for id in 0..self.items.len() as ItemId {
            match self.item(id).source {
                Source::Parent(child) => {
                    let parent =
                        self.parent_of_item(child).ok_or_else(|| problems::no_parent(self.span_of(id)))?;
                    let item = &mut self.items[id as usize];
                    (item.node, item.kind) = (Some(parent), self.tree.kind(parent));
                    if item.name.is_some() && item.kind == Kind::Root {
                        return Err(problems::nameless_kind(Kind::Root, self.span_of(id)));
                    }
                }
                Source::Ensure(owner) => self.ensure(id, owner),
                Source::Sought(owner, searched) => self.seek(id, owner, searched, &layout)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn parent_of_item(&self, id: ItemId) -> Option<Node> {
        if let Some(node) = self.item(id).node {
            return self.destination(node);
        }
        let holds_it = |row: &&Row| self.members[wide(&row.members)].iter().any(|m| m.item == id);
        self.item(self.rows.iter().find(holds_it)?.owner).node
    }

    /// `[?]` found nothing when it was drafted. An earlier step or solution may have made the node since.
    fn ensure(&mut self, id: ItemId, owner: ItemId) {
        let item = *self.item(id);
        let (Subject::Ensure(filter, _), Some(parent)) =
            (&self.compiled_right.right_step(item.right_step).subject, self.item(owner).node)
        else {
            return;
        };
        let name = |item: &Item| (item.kind, item.name.map(|new| (new.name, new.uri)));
        let is_twin = |other: &&Item| {
            matches!(other.source, Source::Ensure(above) if self.item(above).node == Some(parent))
                && name(other) == name(&item)
        };
        let twin = || {
            self.items[..id as usize]
                .iter()
                .rev()
                .take(self.compiled_right.right_steps.len())
                .find(is_twin)?
                .node
        };
        let may_be_there = !self.repeats || self.compiled_right.seeks;
        let (tree, key) = (&*self.tree, (parent, item.name.map_or(Name::EMPTY, |new| new.name)));
        let is_still_there = |&node: &Node| tree.parent(node) == Some(parent) && filter.matches(tree, node);
        let search = || {
            let known = self.memory.made.ensured.get(&key).copied().filter(is_still_there);
            known.or_else(|| filter.all_in(tree, parent).next())
        };
        let present = may_be_there.then(search).flatten();
        let found = present.or_else(twin);
        self.memory.made.ensured.extend(present.map(|node| (key, node)));
        self.items[id as usize] = match found {
            Some(node) => {
                let mark = self.memory.marks.edit(node);
                mark.is = (mark.is | Is::KEPT) - Is::DELETED;
                Item { source: Source::Reused, node: Some(node), name: None, ..item }
            }
            None => Item { node: Some(self.make(&item)), ..item },
        };
    }

    /// The parent that a node will have, by following the rows that place it and its neighbours.
    fn destination(&self, mut node: Node) -> Option<Node> {
        // Rows that hang on each other in a circle leave their nodes with the parent that they have.
        for _ in 0..self.compiled_right.right_steps.len() {
            let Some(row) = self.memory.marks.get(node).row.map(|row| &self.rows[row as usize]) else {
                break;
            };
            match (row.kind, self.item(row.owner).node) {
                (_, None) => break,
                (RowKind::Children | RowKind::Attribute, owner) => return owner,
                (_, Some(neighbour)) => node = neighbour,
            }
        }
        self.tree.parent(node)
    }

    /// The parent of a row's members; `None` if the row places nothing.
    fn parent_of_row(&self, index: usize) -> Result<Option<Node>> {
        let row = &self.rows[index];
        let (owner, mut members) = (self.item(row.owner), self.members[wide(&row.members)].iter());
        let takes_part = |member: &&Member| {
            member.link != Link::Absent && self.item(member.item).source != Source::Dropped
        };
        let Some(first) = members.find(takes_part).filter(|_| owner.source != Source::Dropped) else {
            return Ok(None);
        };
        let what = match (row.kind, owner.kind) {
            (RowKind::Sorted, _) => return Ok(None),
            (RowKind::Children | RowKind::Content, Kind::Element | Kind::Root)
            | (RowKind::Attribute, Kind::Element) => return Ok(owner.node),
            (RowKind::Children | RowKind::Content, _) => "children",
            (RowKind::Attribute, _) => "attributes",
            (_, Kind::Attribute | Kind::Root) => "siblings",
            _ => return Ok(owner.node.and_then(|node| self.destination(node))),
        };
        let problem = problems::cannot_have(owner.kind, what, self.span_of(first.item));
        Err(problem.at(owner.node.and_then(|node| self.tree.offset(node))))
    }

    /// False if a member has another parent already, or is in the row twice.
    fn assign_parent(&mut self, index: usize) -> Result<bool> {
        let Some(parent) = self.parent_of_row(index)? else { return Ok(true) };
        let row = self.rows[index].clone();
        let has_anchor = matches!(row.kind, RowKind::After | RowKind::Before);
        let mut is_open = false;
        for at in wide(&row.members) {
            let member = self.members[at];
            let Some(node) = self.node_of(&member) else { continue };
            let kind = self.item(member.item).kind;
            if kind == Kind::Root || kind == Kind::Attribute && row.kind != RowKind::Attribute {
                return Err(problems::cannot_be_child(kind, self.span_of(member.item)));
            }
            let is_anchor = has_anchor && self.item(row.owner).node == Some(node);
            let mark = self.memory.marks.edit(node);
            let is_second =
                mark.parent.is_some_and(|other| other != parent || mark.row == Some(index as u32));
            if is_anchor || is_second {
                return Ok(false);
            }
            (mark.parent, mark.row) = (Some(parent), Some(index as u32));
            if self.tree.parent(node) != Some(parent) {
                mark.is |= Is::ARRIVING;
                self.note_leaving(node);
                self.tree.mark_arrival(node, self.item(member.item).marks);
                if kind != Kind::Attribute && !self.memory.marks.set(parent, Is::GAINS_ONE) {
                    self.memory.marks.set(parent, Is::GAINS_MORE);
                }
                is_open = true;
            }
            is_open |= member.link == Link::Sibling
                || self.compiled_right.right_step(member.right_step).position.is_some();
        }
        if is_open && row.kind != RowKind::Attribute {
            self.memory.marks.set(parent, Is::RECEIVING);
        }
        (self.rows[index].parent, self.rows[index].is_open) = (Some(parent), is_open);
        Ok(true)
    }

    #[inline]
    pub(super) fn note_leaving(&mut self, node: Node) {
        let Some(parent) = self.tree.parent(node) else { return };
        if self.memory.marks.edit(node).old_parent.replace(parent).is_none() {
            self.memory.leaving.push((parent, node));
            if self.tree.kind(node) != Kind::Attribute {
                self.memory.marks.set(parent, Is::LOSING);
            }
        }
    }

    /// Walks outwards from each new parent. If all that moves comes from inside the context node, the walk ends there.
    fn refuse_cycles(&mut self) -> Result<()> {
        const NEAR: usize = 8;
        let destination = |this: &Self, index: usize| {
            let node = this.memory.leaving[index].1;
            this.memory.marks.get(node).parent.filter(|_| this.tree.kind(node) == Kind::Element)
        };
        self.moves_inside =
            (0..self.memory.leaving.len()).filter(|&at| destination(self, at).is_some()).all(|at| {
                self.tree.ancestors(self.memory.leaving[at].1).take(NEAR).any(|node| node == self.context)
            });
        for index in 0..self.memory.leaving.len() {
            let start = destination(self, index);
            for flag in [Is::VISITED, Is::SAFE] {
                let mut next = start;
                while let Some(node) = next.filter(|&node| !self.is_safe(node)) {
                    if !self.memory.marks.set(node, flag) {
                        let node = problems::describe(self.tree, node);
                        return Err(problems::inside_itself(&node, self.compiled_right.span));
                    }
                    next = self.new_parent(node);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn is_safe(&self, node: Node) -> bool {
        self.moves_inside && node == self.context || self.memory.marks.is(node, Is::SAFE)
    }
}
