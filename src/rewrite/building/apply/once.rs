//! A draft of a `once` phase meets a tree that earlier drafts have changed.

use super::Application;
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Edit, Kind, Node};
use crate::rewrite::building::compiled_right::Outcome;
use crate::rewrite::building::draft::{ItemId, Link, RowKind, Source, wide};
use crate::rewrite::building::problems;

impl Application<'_, '_> {
    /// Whether it changed the tree. With `lints`, `warn` and `fail` give findings.
    pub fn once(&mut self, lints: bool) -> Result<bool> {
        match self.compiled_right.outcome {
            Outcome::Rewrite => {}
            Outcome::Fail(_) => return self.report(Problem::error(Code::Fail, ""), lints).map(|()| false),
            Outcome::Warn(_) => return self.report(Problem::warning(Code::Warn, ""), lints).map(|()| false),
        }
        if self.is_gone(self.focus) {
            return Ok(false);
        }
        if self.compiled_right.first_is_child {
            self.context = self.tree.parent(self.standing[0]).unwrap_or(self.context);
        }
        // A rule that only deletes loses nothing when one of its nodes has gone already.
        if !self.memory.gone.is_empty() && !self.compiled_right.only_deletes() && !self.drop_what_is_gone() {
            let focus = problems::describe(self.tree, self.focus);
            return Err(problems::skipped(&focus, self.compiled_right.span).at(self.tree.offset(self.focus)));
        }
        self.run().inspect(|_| self.note_what_is_gone())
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
        let is_marked = |node: Node| self.memory.gone.get(node.index()) == Some(&true);
        is_marked(node)
            || self.tree.kind(node) == Kind::Attribute && self.tree.parent(node).is_none_or(is_marked)
    }

    /// Marks all under the deleted nodes, so that asking never costs the depth. No node comes back.
    fn note_what_is_gone(&mut self) {
        let (tree, memory) = (&*self.tree, &mut *self.memory);
        let unbound = tree.journal()[self.start..].iter().filter(|edit| matches!(edit, Edit::Unbound { .. }));
        memory.nodes.clear();
        memory.nodes.extend(unbound.map(Edit::node).filter(|&node| tree.parent(node).is_none()));
        while let Some(node) = memory.nodes.pop() {
            if memory.gone.len() <= node.index() {
                memory.gone.resize(node.index() + 256, false);
            }
            memory.gone[node.index()] = true;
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

    fn drop_item(&mut self, id: ItemId) {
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
