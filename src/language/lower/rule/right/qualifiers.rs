//! What the qualifiers of a right step say of its node.

use super::identity::is_source;
use super::literal::outermost;
use super::steps::Cursor;
use super::{Commas, Right, Spot, Within};
use crate::diagnostic::{Code, Problem};
use crate::document::read::chars;
use crate::language::ir::{
    self, Assertion, Axis, Content, Expr, Kinds, Naming, Order, Rank, RightStepId, Type, ValueForm,
    ValueSource,
};
use crate::language::lower::rule::outline::Node;
use crate::language::lower::rule::written::{ANONYMOUS, Head, Path, Step, call, equation};
use crate::language::syntax::ast::{self, Binder, ExprKind, Qualifier, QualifierKind};

/// The index of `[i]`, `[-i]` or `[last()]`.
pub fn position(written: &ast::Expr) -> Option<i64> {
    let whole = |expr: &ast::Expr| match expr.kind {
        ExprKind::Number(number) if number >= 1.0 && number.fract() == 0.0 => Some(number as i64),
        _ => None,
    };
    match &written.kind {
        ExprKind::Negate(inner) => whole(inner).map(|index| -index),
        _ if call(written, "last").is_some_and(<[_]>::is_empty) => Some(-1),
        _ => whole(written),
    }
}

impl<'a> Right<'_, '_, 'a> {
    pub(super) fn qualifiers(&mut self, step: &Step<'a>, at: Cursor, within: Within) {
        let (right_step, spot) = (at.right_step, self.spots[at.right_step.0]);
        let said = |qualifier: &&Qualifier| match &qualifier.kind {
            QualifierKind::Parts(parts) if parts.len() == 1 => {
                !is_source(qualifier) && !self.strike(spot, &parts[0])
            }
            _ => true,
        };
        // All striking comes before any pairing.
        let said: Vec<_> = step.qualifiers.iter().filter(said).collect();
        let within = Within { qualifier: Some(right_step.0), ..within };
        for qualifier in said {
            match &qualifier.kind {
                QualifierKind::Binder(binder) => self.binder_clauses(binder, right_step),
                QualifierKind::Ensure(_) => {}
                QualifierKind::Parts(parts) => match (&parts[..], position(&parts[0])) {
                    ([_], Some(index)) => self.rank(index, step, at, qualifier),
                    _ => self.parts(parts, right_step, within),
                },
            }
        }
    }

    fn binder_clauses(&mut self, binder: &'a Binder, right_step: RightStepId) {
        let name = &*binder.name.text;
        let is_fresh =
            self.outline.bound(name).is_none() && !self.rule.lets.iter().any(|(local, _)| local.text == name);
        if is_fresh && name != ANONYMOUS {
            self.fresh.push((name, right_step));
        }
        for (key, descending) in &binder.by {
            let order = Order { key: self.value(key, true), descending: *descending };
            self.right_step(right_step).order.push(order);
        }
        if let Some(written) = &binder.between {
            self.right_step(right_step).between = self.between(written, right_step);
        }
    }

    /// Builds the step as a child of a stand-in for the list's parent, and takes it out of that row.
    fn between(&mut self, written: &'a ast::Expr, list: RightStepId) -> Option<RightStepId> {
        let is_child = |path: &Path| {
            let child = |step: &Step| matches!(step.head, Head::Axis(Axis::Child, _)) && !step.deep;
            !path.absolute
                && path.steps.first().is_some_and(|first| child(first) || first.variable().is_some())
        };
        let literal = self.is_literal(written).then(|| Path::of_one(written));
        let Some(path) = literal.or_else(|| Path::of(written).filter(is_child)) else {
            self.report(self.bad_separator(written));
            return None;
        };
        let spot = self.spots[list.0];
        if spot.kinds.excludes(Kinds::CHILDREN) {
            self.report(self.illegal_binding(list, Kinds::CHILDREN, written.span));
        }
        let (mark, first) = (self.right_step(list).assertions.len(), RightStepId(self.spots.len()));
        self.spots[list.0] = Spot { node: Node::Other, kinds: Kinds::all(), ..spot };
        let within = Within { qualifier: Some(first.0), repeated_by: Some("between") };
        self.path(&path, written.span, list, within, &mut Commas::default());
        self.spots[list.0] = spot;
        let assertions = self.right_step(list).assertions.split_off(mark);
        if !matches!(&assertions[..], [Assertion::Row(row)] if row.members.len() == 1 && row.members[0].rank.is_none())
        {
            self.report(self.bad_separator(written));
        }
        Some(first)
    }

    fn rank(&mut self, index: i64, step: &Step, at: Cursor, qualifier: &Qualifier) {
        let counted = match step.head {
            Head::Axis(axis, test) if axis != Axis::Itself => {
                Some((axis, self.scope.test(axis, test, step.head_span)))
            }
            _ if step.variable().is_some() => Some((Axis::Child, ir::Test::Node)),
            _ => self.counted_by_literal(step, at.right_step),
        };
        let member = at.row.and_then(|row| self.row_mut(row).members.last_mut());
        match (member.filter(|member| member.rank.is_none()), counted) {
            (Some(member), Some((axis, test))) => member.rank = Some(Rank { index, axis, test }),
            _ => self.report(self.misplaced_position(qualifier.span, at)),
        }
    }

    fn parts(&mut self, parts: &'a [ast::Expr], right_step: RightStepId, within: Within) {
        let mut commas = Commas::default();
        parts.iter().for_each(|part| self.part(part, right_step, within, &mut commas));
    }

    fn part(&mut self, part: &'a ast::Expr, right_step: RightStepId, within: Within, commas: &mut Commas) {
        let (target, value) = equation(part);
        let own = |name| {
            call(target, name).is_some_and(|nodes| {
                nodes.iter().all(|node| Path::of(node).is_some_and(|path| path.is_dot()))
            })
        };
        let in_list = self.spots[right_step.0].in_list;
        match (&part.kind, value) {
            (ExprKind::If { condition, then, otherwise }, _) => {
                self.conditional(condition, then, otherwise.as_deref(), right_step, within);
            }
            (ExprKind::Bracketed(inner), _) if !matches!(inner.kind, ExprKind::Union(_)) => {
                self.part(inner, right_step, within, commas)
            }
            (_, Some(value)) if own("name") || own("local-name") => {
                let naming = if own("name") { Naming::Name } else { Naming::LocalName };
                let name = self.value(value, in_list);
                self.name_by_value(right_step, naming(name), part.span);
            }
            _ if self.is_literal(part) => {
                _ = self.path(&Path::of_one(part), part.span, right_step, within, commas)
            }
            _ => match Path::of(target).filter(|_| !matches!(target.kind, ExprKind::Call(..))) {
                Some(path) => {
                    let last = self.path(&path, target.span, right_step, within, commas);
                    value.into_iter().for_each(|value| self.set_value(last, value, right_step));
                }
                None => self.refuse(part, Some(right_step)),
            },
        }
    }

    /// Sets the value of `target`, in a qualifier that stands on `context`.
    fn set_value(&mut self, target: RightStepId, written: &ast::Expr, context: RightStepId) {
        let spot = self.spots[target.0];
        let errors = self.scope.errors();
        let value = self.value(written, spot.in_list);
        if let Some(problem) = self.respelt_number(written).filter(|_| self.scope.errors() == errors) {
            self.report(problem);
        }
        if matches!(outermost(&value), Some(Content::Element(_))) {
            let problem =
                Problem::error(Code::Type, "a value is text, so the tags of this literal would be lost");
            self.report(problem.label(written.span, "only its text would be written").hint(
                "to add it as a child, make it a step, as in `a -> a/<b/>[?]`; to replace the node, write `a[?_] -> <a>…</a>`",
            ));
        }
        let form = match &written.kind {
            _ if value.ty() != Type::Nodes => ValueForm::Other,
            ExprKind::Path(_) if chars::is_qname(self.scope.source(written.span)) => ValueForm::Name,
            ExprKind::Path(_) => ValueForm::Path,
            _ if value.any(&mut |part| part.kind == ir::ExprKind::Empty) => ValueForm::Other,
            ExprKind::Call(..) if matches!(value.kind, ir::ExprKind::Call(..)) => ValueForm::Other,
            _ => ValueForm::Nodes,
        };
        let context_up = spot.depth.saturating_sub(self.spots[context.0].depth);
        self.assertion(target, Assertion::Value(ValueSource { value, context_up, form, span: written.span }));
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &'a ast::Expr,
        otherwise: Option<&'a ast::Expr>,
        right_step: RightStepId,
        within: Within,
    ) {
        let condition = self.value(condition, self.spots[right_step.0].in_list);
        let negated =
            otherwise.map(|_| Expr::new(ir::ExprKind::Not(Box::new(condition.clone())), condition.span));
        let named = self.branch(condition, then, right_step, within);
        let always_named = negated
            .zip(otherwise)
            .is_some_and(|(negated, otherwise)| self.branch(negated, otherwise, right_step, within) && named);
        self.spots[right_step.0].nameless &= !always_named;
    }

    /// Lowers `written` as assertions that count only where `condition` holds. True if they give the node a name.
    fn branch(
        &mut self,
        condition: Expr,
        written: &'a ast::Expr,
        right_step: RightStepId,
        within: Within,
    ) -> bool {
        let (mark, spot) = (self.right_step(right_step).assertions.len(), self.spots[right_step.0]);
        self.parts(std::slice::from_ref(written), right_step, Within { repeated_by: Some("if"), ..within });
        let assertions = self.right_step(right_step).assertions.split_off(mark);
        self.assertion(right_step, Assertion::If(condition, assertions));
        !std::mem::replace(&mut self.spots[right_step.0], spot).nameless
    }
}
