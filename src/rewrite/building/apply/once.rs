//! A draft of a `once` phase meets a tree that earlier drafts have changed.

use rustc_hash::FxHashSet;

use super::Application;
use super::marks::Is;
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Edit, Kind, Node};
use crate::language::ir::{Prolog, Setting};
use crate::rewrite::building::compiled_right::Outcome;
use crate::rewrite::building::draft::{Item, ItemId, Link, RowKind, Source, wide};
use crate::rewrite::building::problems;
use crate::rewrite::building::reads::outwards;

bitflags::bitflags! {
    #[derive(Clone, Copy, Default)]
    struct Fate: u8 {
        /// It has left the document.
        const GONE = 1;
        /// It is the focus of a draft.
        const FOCUS = 1 << 1;
        /// It is a focus that has gone, and its text as it was lives on in a value.
        const READ = 1 << 2;
        /// It is a focus that has gone, and it lives on in a copy as it was.
        const COPIED = 1 << 3;
    }
}

/// What the drafts that have been applied have done to each node.
#[derive(Default)]
pub struct Fates {
    by_node: Vec<Fate>,
    has_gone: bool,
    knows_foci: bool,
}

impl Fates {
    #[inline]
    fn get(&self, node: Node) -> Fate {
        self.by_node.get(node.index()).copied().unwrap_or_default()
    }

    #[inline]
    fn add(&mut self, node: Node, fate: Fate) {
        if self.by_node.len() <= node.index() {
            self.by_node.resize(node.index() + 256, Fate::empty());
        }
        self.by_node[node.index()] |= fate;
    }

    pub fn end_phase(&mut self) {
        *self = Fates::default();
    }
}

impl Application<'_, '_> {
    /// Whether it changed the tree. With `lints`, `warn` and `fail` give findings.
    pub fn once(&mut self, lints: bool) -> Result<bool> {
        match self.compiled_right.outcome {
            // The second rule of a setting drafts nothing at a node that was not handed over.
            Outcome::Rewrite if self.items.is_empty() => return Ok(false),
            Outcome::Rewrite => {}
            Outcome::Prolog(part, _) => return self.set_prolog(part),
            Outcome::Write(_) => return Ok(false),
            _ if self.is_gone(self.focus) => return Ok(false),
            Outcome::Fail(_) => return self.report(Problem::error(Code::Fail, ""), lints).map(|()| false),
            Outcome::Warn(_) => return self.report(Problem::warning(Code::Warn, ""), lints).map(|()| false),
        }
        if self.is_gone(self.focus) {
            return self.refuse_lost_result().map(|()| false);
        }
        if self.compiled_right.first_is_child {
            self.context = self.tree.parent(self.standing[0]).unwrap_or(self.context);
        }
        // A rule that only deletes loses nothing when one of its nodes has gone already.
        if self.memory.fates.has_gone && !self.compiled_right.only_deletes() && !self.drop_what_is_gone() {
            let focus = problems::describe(self.tree, self.focus);
            return Err(problems::skipped(&focus, self.compiled_right.span).at(self.tree.offset(self.focus)));
        }
        let changed = self.run()?;
        self.note_what_is_gone();
        if let Some(Setting::Creates(_)) = self.compiled_right.setting {
            self.hand_over();
        }
        Ok(changed)
    }

    /// Leaves the nodes that a setting has found or made for its second rule.
    fn hand_over(&mut self) {
        let right = self.compiled_right;
        let binders =
            || right.standing.iter().map(|var| var.name.clone()).zip(self.standing.iter().copied()).collect();
        for item in self.items.iter().filter(|item| right.right_step(item.right_step).takes_all) {
            self.handed_over.extend(item.node.map(|node| ((right.number, node), binders())));
        }
    }

    fn set_prolog(&mut self, part: Prolog) -> Result<bool> {
        let Some(value) = self.items[0].value else { return Ok(false) };
        let old = if part == Prolog::Doctype { self.tree.doctype() } else { self.tree.xml_declaration() };
        if old == value.text.trim_ascii() {
            return Ok(false);
        }
        if value.is_missing {
            return Err(problems::emptied_prolog(old, self.compiled_right.value(value.id).span));
        }
        match part {
            Prolog::Doctype => self.tree.set_doctype(value.text),
            Prolog::Declaration => self.tree.set_xml_declaration(value.text),
        }
        Ok(true)
    }

    fn report(&mut self, mut problem: Problem, lints: bool) -> Result<()> {
        let (rule, place) = (self.compiled_right, Some((self.compiled_right.number, self.focus)));
        // Without a binder, the solutions at one focus differ in nothing that the message could tell.
        if std::mem::replace(&mut self.memory.reported, place) == place && !rule.has_binder {
            return Ok(());
        }
        problem.message = self.items[0].value.map_or("", |value| value.text).to_owned();
        let problem = problem.label(rule.span, "this rule").at(self.tree.offset(self.focus));
        match (lints, problem.is_error()) {
            (true, _) => self.tally.findings.push((rule.number, problem)),
            (false, true) => return Err(problem),
            (false, false) => self.tally.message(problem),
        }
        Ok(())
    }

    #[inline]
    fn is_gone(&self, node: Node) -> bool {
        let is_marked = |node: Node| self.memory.fates.get(node).contains(Fate::GONE);
        is_marked(node)
            || self.tree.kind(node) == Kind::Attribute && self.tree.parent(node).is_none_or(is_marked)
    }

    /// Marks the foci of other drafts that go with a deleted node, of which this draft has taken a value or a copy.
    #[inline]
    pub(super) fn note_what_lives_on(&mut self) {
        if self.memory.leaving.is_empty() || self.compiled_right.read.is_empty() {
            return;
        }
        if !std::mem::replace(&mut self.memory.fates.knows_foci, true) {
            self.foci.iter().for_each(|&focus| self.memory.fates.add(focus, Fate::FOCUS));
        }
        let (tree, mut open) = (&*self.tree, std::mem::take(&mut self.memory.nodes));
        open.clear();
        open.extend(
            self.memory
                .leaving
                .iter()
                .map(|&(_, node)| node)
                .filter(|&n| self.memory.marks.is(n, Is::DELETED)),
        );
        while let Some(node) = open.pop() {
            // An attribute is no part of its element's value, but it is of a copy.
            let attributes = (!self.compiled_right.copied.is_empty()).then(|| tree.attributes(node));
            for focus in std::iter::once(node).chain(attributes.into_iter().flatten()) {
                if focus != self.focus && self.memory.fates.get(focus).contains(Fate::FOCUS) {
                    let fate = self.how_it_lives_on(focus);
                    self.memory.fates.add(focus, fate);
                }
            }
            open.extend(
                tree.known_children(node)
                    .filter(|&child| !self.memory.marks.is(child, Is::KEPT | Is::DELETED)),
            );
        }
        self.memory.nodes = open;
    }

    fn how_it_lives_on(&self, node: Node) -> Fate {
        let (tree, copied) = (&*self.tree, &self.compiled_right.copied);
        if outwards(tree, node).any(|outer| copied.reach(tree, self.starts(self.focus), outer)) {
            return Fate::COPIED;
        }
        let is_part_of_value = matches!(tree.kind(node), Kind::Element | Kind::Text);
        let mut wholes = outwards(tree, node).take(if is_part_of_value { usize::MAX } else { 1 });
        if wholes.any(|outer| self.is_read_on_right(outer, None)) { Fate::READ } else { Fate::empty() }
    }

    /// Refuses to pass over a draft whose focus has gone, if what it would change lives on unchanged.
    #[cold]
    fn refuse_lost_result(&self) -> Result<()> {
        let (tree, fate) = (&*self.tree, self.memory.fates.get(self.focus));
        let changes_more = |item: &Item| match (item.source, item.node, item.value) {
            (Source::New | Source::Ensure(_) | Source::Sought(..) | Source::Copy(_), ..) => true,
            (_, Some(node), Some(value)) => !tree.value_is(node, value.text),
            _ => item.name.is_some(),
        };
        let is_lost = fate.contains(Fate::COPIED)
            && (!self.deleted.is_empty() || self.items.iter().any(changes_more))
            || fate.intersects(Fate::READ | Fate::COPIED) && self.changes_text();
        if !is_lost {
            return Ok(());
        }
        let focus = problems::describe(tree, self.focus);
        Err(problems::lost_result(&focus, self.compiled_right.span).at(tree.offset(self.focus)))
    }

    /// Whether the text that the draft writes differs from the text that it deletes or replaces.
    fn changes_text(&self) -> bool {
        let (tree, mut old, mut new) = (&*self.tree, String::new(), String::new());
        let held = self.items.iter().filter(|item| item.is_reused()).filter_map(|item| item.node);
        let held: FxHashSet<Node> = held.chain(self.deleted.iter().map(|&(node, _)| node)).collect();
        let counts = |node: Node| node == self.focus || matches!(tree.kind(node), Kind::Element | Kind::Text);
        for &(top, _) in self.deleted.iter().filter(|&&(node, _)| counts(node)) {
            let mut next = Some(top);
            while let Some(node) = next {
                let is_apart = node != top && held.contains(&node);
                if !is_apart
                    && (tree.kind(node) == Kind::Text || node == top && tree.kind(node) != Kind::Element)
                {
                    old += &tree.value(node);
                }
                next = if is_apart { tree.next_beyond(top, node) } else { tree.next_inside(top, node) };
            }
        }
        for row in self.rows.iter().filter(|row| row.kind == RowKind::Content) {
            let owner = self.item(row.owner);
            old.extend(owner.node.filter(|_| owner.is_reused()).map(|node| tree.value(node)));
        }
        for item in self.items.iter().filter(|item| item.kind == Kind::Text || item.node == Some(self.focus))
        {
            let Some(value) = item.value else { continue };
            old.extend(item.node.filter(|_| item.is_reused()).map(|node| tree.value(node)));
            new += value.text;
        }
        old.trim_ascii() != new.trim_ascii()
    }

    /// Marks all under the deleted nodes, so that asking never costs the depth. No node comes back.
    fn note_what_is_gone(&mut self) {
        let (tree, memory) = (&*self.tree, &mut *self.memory);
        let unbound = tree.journal()[self.start..].iter().filter(|edit| matches!(edit, Edit::Unbound { .. }));
        memory.nodes.clear();
        memory.nodes.extend(unbound.map(Edit::node).filter(|&node| tree.parent(node).is_none()));
        while let Some(node) = memory.nodes.pop() {
            memory.fates.add(node, Fate::GONE);
            memory.fates.has_gone = true;
            memory.nodes.extend(tree.known_children(node));
        }
    }

    /// Drops the list members that have left the document; false if another node has.
    fn drop_what_is_gone(&mut self) -> bool {
        if self.is_gone(self.context) || self.standing.iter().any(|&node| self.is_gone(node)) {
            return false;
        }
        let mut has_dropped = false;
        for id in 0..self.items.len() {
            let item = self.items[id];
            if item.is_reused() && item.node.is_some_and(|node| self.is_gone(node)) {
                if item.source == Source::Reused {
                    return false;
                }
                self.drop_item(id as ItemId);
                has_dropped = true;
            }
        }
        if has_dropped {
            (0..self.rows.len()).for_each(|row| self.mend_row(row));
        }
        true
    }

    pub(super) fn drop_item(&mut self, id: ItemId) {
        let end = self.item(id).end;
        for item in &mut self.items[id as usize..end as usize] {
            (item.source, item.node, item.name, item.value) = (Source::Dropped, None, None, None);
        }
    }

    /// Drops the separators that end a list now, and has a row beside a list hang on a member that is left.
    fn mend_row(&mut self, index: usize) {
        let row = self.rows[index].clone();
        let mut list_that_goes_on = None;
        for at in wide(&row.members).rev() {
            let member = self.members[at];
            if member.link != Link::Separator && self.item(member.item).source != Source::Dropped {
                list_that_goes_on = Some(member.right_step);
            } else if row.kind != RowKind::DirectlyAfter && list_that_goes_on != Some(member.right_step) {
                self.drop_item(member.item);
            }
        }
        let owner = *self.item(row.owner);
        let is_outside_member = wide(&row.members).any(|at| self.members[at].item >= owner.end);
        if owner.source == Source::Dropped && is_outside_member {
            let is_member = |id: &ItemId| self.item(*id).right_step == owner.right_step;
            let is_left = |id: &ItemId| self.item(*id).source == Source::Listed;
            let next =
                |id: &ItemId| Some(self.item(*id).end).filter(|&next| (next as usize) < self.items.len());
            let neighbour = match row.kind {
                RowKind::Before => {
                    std::iter::successors(Some(row.owner), next).take_while(is_member).find(is_left)
                }
                _ => (0..row.owner)
                    .rev()
                    .take_while(|&id| self.item(id).right_step >= owner.right_step)
                    .filter(is_member)
                    .find(is_left),
            };
            self.rows[index].owner = neighbour.unwrap_or(row.owner);
        }
    }
}
