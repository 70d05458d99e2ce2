//! Literals as steps, and the right side that is one literal.

use super::{CONTEXT, Right};
use crate::diagnostic::{Code, Problem, Result};
use crate::language::ir::{
    Assertion, Attribute, Axis, Content, Expr, ExprKind, Form, Hole, Kind, Kinds, Origin, Pattern, Relation,
    RightSide, RightStep, RightStepId, Subject, Test,
};
use crate::language::lower::rule::written::{Head, Step};
use crate::language::syntax::ast;

impl Right<'_, '_, '_> {
    /// Whether the expression is a literal, a choice between literals, or a call that stands for one of these.
    pub(super) fn is_literal(&self, written: &ast::Expr) -> bool {
        match &written.kind {
            ast::ExprKind::Literal(_) => true,
            ast::ExprKind::Bracketed(inner) | ast::ExprKind::Let { body: inner, .. } => {
                self.is_literal(inner)
            }
            ast::ExprKind::If { then, otherwise: Some(otherwise), .. } => {
                self.is_literal(then) && self.is_literal(otherwise)
            }
            ast::ExprKind::Call(name, _) => self.scope.function_body(&name.text).is_some_and(gives_literal),
            _ => false,
        }
    }

    /// Tells a new step what its literal says of its kind and name, so that the checks know them too.
    pub(super) fn take_literal(&mut self, step: &Step, written: &ast::Expr, id: RightStepId) {
        let literal = self.value(written, self.spots[id.0].in_list);
        let kind = outermost(&literal).map(|content| match content {
            Content::Element(_) => Kind::Element,
            Content::Comment(_) => Kind::Comment,
            Content::Instruction(..) => Kind::Instruction,
            _ => Kind::Cdata,
        });
        if let Some(name) = written_name(&literal) {
            self.head(&Step { head: Head::Axis(Axis::Child, &name), ..*step }, id);
        }
        (self.spots[id.0].kinds, self.spots[id.0].nameless) =
            (kind.map_or(Kinds::CHILDREN, Kinds::of), false);
        let right_step = self.right_step(id);
        (right_step.kind, right_step.literal) = (kind, Some(literal));
    }

    /// The siblings that a position on a literal counts: those of its name, or else of its kind.
    pub(super) fn counted_by_literal(&mut self, step: &Step, id: RightStepId) -> Option<(Axis, Test)> {
        let right_step = &self.right_side.right_steps[id.0];
        let test = match (written_name(right_step.literal.as_ref()?), right_step.kind) {
            (Some(name), _) => self.scope.test(Axis::Child, &name, step.head_span),
            (None, Some(Kind::Element)) => Test::Any,
            (None, Some(Kind::Comment)) => Test::Comment,
            _ => Test::Node,
        };
        Some((Axis::Child, test))
    }
}

fn gives_literal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If(parts) => parts[1..].iter().all(gives_literal),
        ExprKind::Let(binding) => gives_literal(&binding.body),
        _ => outermost(expr).is_some(),
    }
}

pub(super) fn outermost(literal: &Expr) -> Option<&Content<Hole<Expr>>> {
    match &literal.kind {
        ExprKind::Markup(markup) => {
            if let Form::Literal(content) = &markup.form {
                Some(content)
            } else {
                None
            }
        }
        _ => None,
    }
}

/// The name of a literal's element, if it means what the same name means as a step.
fn written_name(literal: &Expr) -> Option<ast::Test> {
    let Content::Element(element) = outermost(literal)? else { return None };
    let [Content::Text(name)] = &element.name[..] else { return None };
    let declares = |attribute: &Attribute<_>| {
        matches!(attribute, Attribute::Written { name, .. }
            if matches!(name.first(), Some(Content::Text(name)) if name.starts_with("xmlns")))
    };
    let (prefix, local) =
        name.split_once(':').map_or((None, &**name), |(prefix, local)| (Some(prefix), local));
    let test = ast::Test::Name { prefix: prefix.map(str::to_owned), local: local.to_owned() };
    (!element.attributes.iter().any(declares)).then_some(test)
}

/// Has a right side that is one literal delete the focus, and put the literal into the focus's parent.
pub fn replace_focus(right_side: &mut RightSide<Expr>, pattern: &mut Pattern<Expr>) -> Result<()> {
    let Some(id) = pattern.focus else { return Ok(()) };
    let focus = &mut pattern.steps[id.0];
    if focus.origin == Origin::Root && focus.relation == Relation::Axis(Axis::Itself) {
        return Err(Problem::error(Code::Syntax, "the root cannot be replaced")
            .label(focus.span, "this is the whole document")
            .hint("write `/*` for its element, or build a new document after the line `convert`"));
    }
    focus.named = true;
    if !right_side.deleted.contains(&id) {
        right_side.deleted.push(id);
    }
    let is_child = matches!(focus.relation, Relation::Axis(Axis::Child | Axis::Attribute));
    if id.0 > 0 || focus.origin != Origin::Context || !is_child {
        // Each right step comes after its owner, so the literal moves back by one.
        let steps = &mut right_side.right_steps;
        let assertions = vec![Assertion::Visit(RightStepId(1))];
        let mut parent = RightStep { subject: Subject::FocusParent, ..steps[CONTEXT.0].clone() };
        if let [Assertion::Row(row)] = &mut parent.assertions[..] {
            row.members[0].right_step = RightStepId(2);
        }
        steps[CONTEXT.0].assertions = assertions;
        steps.insert(1, parent);
    }
    Ok(())
}
