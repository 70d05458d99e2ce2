//! Striking the qualifiers that the right side only repeats, and pairing the steps that have no binder.

use super::qualifiers::position;
use super::{Right, Spot};
use crate::language::ir::{Axis, Type};
use crate::language::lower::rule::outline::{Clause, LeftStep, Node, unnamed};
use crate::language::lower::rule::written::{Head, Step, call};
use crate::language::syntax::ast::{self, ExprKind};
use crate::language::syntax::same_expression;

impl Right<'_, '_, '_> {
    /// Strikes a left qualifier of this node that is `written` word for word, if one is left.
    pub(super) fn strike(&mut self, spot: Spot, written: &ast::Expr) -> bool {
        if position(written).is_some() && !self.keeps_parent(spot) {
            return false;
        }
        let steps = &mut self.outline.steps;
        let on_node = steps.iter().enumerate().filter(|(_, step)| step.node == spot.node);
        let mut clauses = on_node.flat_map(|(index, step)| {
            step.clauses.iter().enumerate().map(move |(at, clause)| (index, at, clause))
        });
        let found = clauses.find_map(|(index, at, clause)| match clause {
            Clause::Filter(filter) if !filter.struck && same_expression(filter.written, written) => {
                steps[filter.steps.clone()].iter().all(|step| !step.named).then_some((index, at))
            }
            _ => None,
        });
        let Some((index, at)) = found else { return false };
        if let Clause::Filter(filter) = &mut steps[index].clauses[at] {
            filter.struck = true;
            let inside = filter.steps.clone();
            steps[inside].iter_mut().for_each(|step| step.struck = true);
        }
        true
    }

    /// Pairs a right step that starts from `from` with the first left step that is free for it.
    pub(super) fn pair(&mut self, from: Spot, step: &Step) -> Option<usize> {
        if matches!(step.head, Head::Axis(Axis::Parent, _)) && !self.keeps_parent(from) {
            return None;
        }
        let index = (0..self.outline.steps.len()).find(|&index| {
            let left = &self.outline.steps[index];
            left.var.is_none()
                && !left.struck
                && self.outline.node(left.origin) == from.node
                && same_head(left, step)
                && !self.compares_existence(index)
        })?;
        self.outline.steps[index].var = Some(self.scope.fresh(&unnamed(index), Type::Nodes));
        Some(index)
    }

    /// `path = E` with a boolean `E` may hold because the path selects nothing.
    fn compares_existence(&mut self, index: usize) -> bool {
        self.outline.steps[index].compared_with.is_some_and(|value| {
            !matches!(value.kind, ExprKind::String(_))
                && call(value, "true").is_none()
                && self.scope.expression(value).ty() == Type::Boolean
        })
    }

    pub(super) fn keeps_parent(&self, spot: Spot) -> bool {
        spot.node != Node::Other && spot.parent == self.outline.parent(spot.node)
    }
}

/// Whether two steps have the same axis and test, or are the same bracket.
pub fn same_head(left: &LeftStep, right: &Step) -> bool {
    left.written.deep == right.deep
        && match (left.written.head, right.head) {
            (Head::Axis(axis, test), Head::Axis(right_axis, right_test)) => {
                axis == right_axis && test == right_test
            }
            (Head::Primary(left), Head::Primary(right)) => same_expression(left, right),
            _ => false,
        }
}
