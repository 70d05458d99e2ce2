//! Drafting a list or a copy: its members, their order, and what stands between and around them.

use super::{Drafting, Frame, check_held};
use crate::diagnostic::Result;
use crate::document::tree::{Flags, Kind, Node};
use crate::language::ir::{self, Attach, Var};
use crate::language::value::{Value, sorted_by_keys};
use crate::rewrite::building::compiled_right::{self, ExprId, RightStepId, Subject};
use crate::rewrite::building::draft::{ItemId, Link, Member, RowKind, Source};
use crate::rewrite::building::problems;
use crate::rewrite::construct::Construct;

impl<'s, E, V: Construct<'s, E>> Drafting<'_, 's, E, V> {
    pub(super) fn list(&mut self, id: RightStepId, up: &Frame, placed: bool) -> Result<()> {
        let (right_step, start, outer) =
            (self.compiled_right.right_step(id), self.scratch.listed.len(), self.ranks);
        self.gather(id, up)?;
        if !right_step.order.is_empty() {
            self.sort(&right_step.order, start)?;
        }
        let (length, first) = (self.scratch.listed.len() - start, self.next_item());
        let in_row = placed && right_step.attach != Attach::IfOrphaned;
        let mut last = first;
        for rank in 1..=length {
            self.set_ranks([rank, length]);
            let frame = self.member(id, self.scratch.listed[start + rank - 1], up)?;
            last = frame.item;
            if placed {
                self.join(last, id, up.item);
            }
            if let Some(between) = right_step.between.filter(|_| rank < length) {
                self.separator(between, id, &frame, in_row)?;
            }
        }
        self.scratch.listed.truncate(start);
        self.set_ranks(outer);
        if !right_step.order.is_empty() && length > 1 {
            self.sorted_row(id, first, last);
        }
        self.around(id, up, (length > 0).then_some([first, last]), in_row)
    }

    /// Puts the members of a list on the stack.
    fn gather(&mut self, id: RightStepId, up: &Frame) -> Result<()> {
        let (tree, right_step) = (self.tree, self.compiled_right.right_step(id));
        if let Subject::List(held) = &right_step.subject {
            let nodes = &self.evaluator.get(&held.var).clone().into_node_set(tree, right_step.span)?;
            nodes.iter().take_while(|_| tree.is_large()).for_each(|&node| tree.fetch_node(node));
            nodes.iter().try_for_each(|&node| check_held(tree, held, node, right_step.span))?;
            self.scratch.listed.extend_from_slice(nodes);
        } else if let Subject::Copy(nodes) = right_step.subject {
            for node in self.evaluate(nodes, up.member)?.into_node_list(tree, right_step.span)? {
                match tree.kind(node) {
                    Kind::Root => self.scratch.listed.extend(tree.children(node)),
                    Kind::Namespace => return Err(problems::namespace_node(right_step.span)),
                    _ => self.scratch.listed.push(node),
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn member<'f>(&mut self, id: RightStepId, member: Node, up: &'f Frame<'f>) -> Result<Frame<'f>> {
        let tree = self.tree;
        let (source, node) = match self.compiled_right.right_step(id).subject {
            Subject::Copy(_) => {
                let is_settled = !tree.flags(member).contains(Flags::UNSETTLED);
                (Source::Copy(tree.parent(member).filter(|_| is_settled)), tree.copy(member))
            }
            _ => (Source::Listed, member),
        };
        let frame = Frame { up: Some(up), item: self.next_item(), node: Some(node), context: member, member };
        self.node(id, source, &frame)?;
        if source == Source::Copy(None) && !self.compiled_right.defaults.is_empty() {
            self.name_inside_copy(member, frame.item);
        }
        Ok(frame)
    }

    /// The separator counts as built under the member before it, so that the two are dropped together.
    fn separator(&mut self, id: RightStepId, list: RightStepId, before: &Frame, in_row: bool) -> Result<()> {
        let own_row = (!in_row).then(|| self.begin_row(RowKind::DirectlyAfter, before.item));
        let first = self.scratch.members.len();
        self.right_step(id, before, true)?;
        for member in &mut self.scratch.members[first..] {
            (member.right_step, member.link) = (list, Link::Separator);
        }
        own_row.into_iter().for_each(|row| self.end_row(row));
        self.item(before.item).end = self.next_item();
        Ok(())
    }

    fn sorted_row(&mut self, right_step: RightStepId, mut item: ItemId, last: ItemId) {
        let row = self.begin_row(RowKind::Sorted, 0);
        while item <= last {
            self.scratch.members.push(Member { item, right_step, link: Link::Comma });
            item = self.item(item).end;
        }
        self.end_row(row);
    }

    /// The sibling rows of a list. Those of an empty one take its place in the row, if it has one.
    fn around(&mut self, id: RightStepId, up: &Frame, ends: Option<[ItemId; 2]>, in_row: bool) -> Result<()> {
        let rows = &self.compiled_right.right_step(id).around;
        let frame = |item| Frame { up: Some(up), item, node: None, context: up.member, member: up.member };
        if let Some([first, last]) = ends {
            let anchor =
                |row: &compiled_right::Row| if row.kind == ir::RowKind::Before { first } else { last };
            return rows.iter().try_for_each(|row| self.row(row, &frame(anchor(row))));
        }
        let of_kind = |kind| rows.iter().filter(move |row| in_row && row.kind == kind);
        let rows = of_kind(ir::RowKind::Before).chain(of_kind(ir::RowKind::After));
        rows.flat_map(|row| &row.members).try_for_each(|&id| self.right_step(id, &frame(up.item), true))
    }

    /// Orders the members on the stack from `start` on.
    fn sort(&mut self, order: &[(ExprId, bool)], start: usize) -> Result<()> {
        let members = self.scratch.listed.split_off(start);
        let mut keys = Vec::with_capacity(members.len() * order.len());
        for (rank, &member) in (1..).zip(&members) {
            self.set_ranks([rank, members.len()]);
            for &(key, _) in order {
                let key = self.evaluate(key, member)?;
                keys.push(self.evaluator.library().sort_key(key, self.tree));
            }
        }
        self.scratch.listed.extend(sorted_by_keys(members, &keys, |index| order[index].1));
        Ok(())
    }

    #[inline]
    fn set_ranks(&mut self, ranks: [usize; 2]) {
        let Some(variables): Option<&[Var; 2]> = self.compiled_right.ranks.as_ref() else { return };
        self.ranks = ranks;
        for (var, number) in variables.iter().zip(ranks) {
            self.evaluator.set(var, Value::Number(number as f64));
        }
    }
}
