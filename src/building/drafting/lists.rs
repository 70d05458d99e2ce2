//! Drafting a list or a copy: its members, their order, and what stands between and around them.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::{Drafting, Frame, check_held};
use crate::building::draft::{ItemId, Link, Member, RowKind, Source};
use crate::building::problems;
use crate::building::recipe::{self, ExprId, ShapeId, Subject};
use crate::diagnostic::Result;
use crate::ir::{self, Attach, Var};
use crate::tree::{Flags, Kind, Node};
use crate::value::{Evaluate, Value};

/// A key of `by`.
#[derive(PartialEq, PartialOrd)]
enum Key<'s> {
    NotANumber,
    Number(f64),
    Text(Cow<'s, str>),
}

impl<'s, E, V: Evaluate<'s, E>> Drafting<'_, 's, E, V> {
    pub(super) fn list(&mut self, id: ShapeId, up: &Frame, placed: bool) -> Result<()> {
        let (shape, start, outer) = (self.recipe.shape(id), self.scratch.listed.len(), self.ranks);
        self.gather(id, up)?;
        if !shape.order.is_empty() {
            self.sort(&shape.order, start)?;
        }
        let (length, first) = (self.scratch.listed.len() - start, self.next_item());
        let in_row = placed && shape.attach != Attach::IfOrphaned;
        let mut last = first;
        for rank in 1..=length {
            self.set_ranks([rank, length]);
            let frame = self.member(id, self.scratch.listed[start + rank - 1], up)?;
            last = frame.item;
            if placed {
                self.join(last, id, up.item);
            }
            if let Some(between) = shape.between.filter(|_| rank < length) {
                self.separator(between, id, &frame, in_row)?;
            }
        }
        self.scratch.listed.truncate(start);
        self.set_ranks(outer);
        if !shape.order.is_empty() && length > 1 {
            self.sorted_row(id, first, last);
        }
        self.around(id, up, (length > 0).then_some([first, last]), in_row)
    }

    /// Puts the members of a list on the stack.
    fn gather(&mut self, id: ShapeId, up: &Frame) -> Result<()> {
        let (tree, shape) = (self.tree, self.recipe.shape(id));
        if let Subject::List(held) = &shape.subject {
            let nodes = self.evaluator.get(&held.var).nodes(shape.span)?;
            nodes.iter().try_for_each(|&node| check_held(tree, held, node, shape.span))?;
            self.scratch.listed.extend_from_slice(nodes);
        } else if let Subject::Copy(nodes) = shape.subject {
            for node in self.evaluate(nodes, up.member)?.into_nodes(shape.span)? {
                match tree.kind(node) {
                    Kind::Root => self.scratch.listed.extend(tree.children(node)),
                    Kind::Namespace => return Err(problems::namespace_node(shape.span)),
                    _ => self.scratch.listed.push(node),
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn member<'f>(&mut self, id: ShapeId, member: Node, up: &'f Frame<'f>) -> Result<Frame<'f>> {
        let tree = self.tree;
        let (source, node) = match self.recipe.shape(id).subject {
            Subject::Copy(_) => {
                let is_settled = !tree.flags(member).contains(Flags::UNSETTLED);
                (Source::Copy(tree.parent(member).filter(|_| is_settled)), tree.copy(member))
            }
            _ => (Source::Listed, member),
        };
        let frame = Frame { up: Some(up), item: self.next_item(), node: Some(node), context: member, member };
        self.node(id, source, &frame)?;
        Ok(frame)
    }

    /// The separator counts as built under the member before it, so that the two are dropped together.
    fn separator(&mut self, id: ShapeId, list: ShapeId, before: &Frame, in_row: bool) -> Result<()> {
        let own_row = (!in_row).then(|| self.begin_row(RowKind::DirectlyAfter, before.item));
        let first = self.scratch.members.len();
        self.shape(id, before, true)?;
        for member in &mut self.scratch.members[first..] {
            (member.shape, member.link) = (list, Link::Separator);
        }
        own_row.into_iter().for_each(|row| self.end_row(row));
        self.item(before.item).end = self.next_item();
        Ok(())
    }

    fn sorted_row(&mut self, shape: ShapeId, mut item: ItemId, last: ItemId) {
        let row = self.begin_row(RowKind::Sorted, 0);
        while item <= last {
            self.scratch.members.push(Member { item, shape, link: Link::Comma });
            item = self.item(item).end;
        }
        self.end_row(row);
    }

    /// The sibling rows of a list. Those of an empty one take its place in the row, if it has one.
    fn around(&mut self, id: ShapeId, up: &Frame, ends: Option<[ItemId; 2]>, in_row: bool) -> Result<()> {
        let rows = &self.recipe.shape(id).around;
        let frame = |item| Frame { up: Some(up), item, node: None, context: up.member, member: up.member };
        if let Some([first, last]) = ends {
            let anchor = |row: &recipe::Row| if row.kind == ir::RowKind::Before { first } else { last };
            return rows.iter().try_for_each(|row| self.row(row, &frame(anchor(row))));
        }
        let of_kind = |kind| rows.iter().filter(move |row| in_row && row.kind == kind);
        let rows = of_kind(ir::RowKind::Before).chain(of_kind(ir::RowKind::After));
        rows.flat_map(|row| &row.members).try_for_each(|&id| self.shape(id, &frame(up.item), true))
    }

    /// Orders the members on the stack from `start` on.
    fn sort(&mut self, order: &[(ExprId, bool)], start: usize) -> Result<()> {
        let members = self.scratch.listed.split_off(start);
        let mut keys = Vec::with_capacity(members.len() * order.len());
        for (rank, &member) in (1..).zip(&members) {
            self.set_ranks([rank, members.len()]);
            for &(key, _) in order {
                keys.push(match self.evaluate(key, member)? {
                    Value::Number(number) if number.is_nan() => Key::NotANumber,
                    Value::Number(number) => Key::Number(number),
                    other => Key::Text(other.into_string(self.tree)),
                });
            }
        }
        let mut keyed: Vec<(&[Key], Node)> = keys.chunks(order.len()).zip(members).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let compare = |((a, b), &(_, descending)): ((&Key, &Key), &(ExprId, bool))| {
                if descending { b.partial_cmp(a) } else { a.partial_cmp(b) }
            };
            a.iter().zip(*b).zip(order).filter_map(compare).find(|o| o.is_ne()).unwrap_or(Ordering::Equal)
        });
        self.scratch.listed.extend(keyed.into_iter().map(|(_, member)| member));
        Ok(())
    }

    #[inline]
    fn set_ranks(&mut self, ranks: [usize; 2]) {
        let Some(variables): Option<&[Var; 2]> = self.recipe.ranks.as_ref() else { return };
        self.ranks = ranks;
        for (var, number) in variables.iter().zip(ranks) {
            self.evaluator.set(var, Value::Number(number as f64));
        }
    }
}
