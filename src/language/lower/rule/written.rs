//! Views of a rule's syntax as paths and steps, which both sides read in the same way.

use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary, Kind, Kinds};
use crate::language::syntax::ast::{self, Binder, Count, Expr, ExprKind, Qualifier, QualifierKind, Test};

/// The variable that may be bound many times, and is never read.
pub const ANONYMOUS: &str = "_";

/// A path without its bare `.` steps, so `.` and `/` have none.
pub struct Path<'a> {
    pub absolute: bool,
    /// Whether a leading `//` or `.//` was dropped.
    pub anywhere: bool,
    /// Whether a slash follows its first step, if only before a dot.
    continued: bool,
    pub steps: Vec<Step<'a>>,
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub deep: bool,
    pub head: Head<'a>,
    pub head_span: Span,
    pub qualifiers: &'a [Qualifier],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Head<'a> {
    Axis(Axis, &'a Test),
    Primary(&'a Expr),
}

impl<'a> Path<'a> {
    /// `None` unless it is a path, a variable, a bracket or a call.
    pub fn of(expr: &'a Expr) -> Option<Path<'a>> {
        let (absolute, steps) = match &expr.kind {
            ExprKind::Path(path) => {
                (path.absolute, path.steps.iter().map(Step::of).filter(|step| !step.is_dot()).collect())
            }
            ExprKind::Bracketed(inner) if matches!(inner.kind, ExprKind::Path(_)) => return Path::of(inner),
            ExprKind::Variable(_) | ExprKind::Bracketed(_) | ExprKind::Call(..) => {
                return Some(Path::of_one(expr));
            }
            _ => return None,
        };
        let continued = matches!(&expr.kind, ExprKind::Path(path) if path.steps.iter().skip_while(|step| Step::of(step).is_dot()).count() > 1);
        Some(Path { absolute, anywhere: false, continued, steps })
    }

    /// The path whose one step is this expression.
    pub fn of_one(expr: &'a Expr) -> Path<'a> {
        let steps = vec![Step::bare(Head::Primary(expr), expr.span)];
        Path { absolute: false, anywhere: false, continued: false, steps }
    }

    /// A whole side is tried at every context node, so a leading `//` adds nothing to it.
    pub fn at_top(expr: &'a Expr) -> Option<Path<'a>> {
        let mut path = Path::of(expr)?;
        if let Some(first) = path.steps.first_mut().filter(|first| first.deep) {
            first.deep = false;
            (path.absolute, path.anywhere) = (false, true);
        }
        Some(path)
    }

    pub fn is_dot(&self) -> bool {
        !self.absolute && self.steps.is_empty()
    }

    /// The `$v` of `$v[…]` or `$v/…`.
    pub fn leading_variable(&self) -> Option<&'a str> {
        let first = self.steps.first().filter(|first| !self.absolute && !self.anywhere && !first.deep)?;
        first.variable().filter(|_| self.continued || !first.qualifiers.is_empty())
    }
}

impl<'a> Step<'a> {
    fn of(step: &'a ast::Step) -> Step<'a> {
        let head = match &step.head {
            ast::Head::Axis(axis, test) => Head::Axis(*axis, test),
            ast::Head::Primary(expr) => Head::Primary(expr),
        };
        let (deep, head_span, span) = (step.deep, step.head_span, step.span);
        Step { deep, head, head_span, qualifiers: &step.qualifiers, span }
    }

    fn bare(head: Head<'a>, span: Span) -> Step<'a> {
        Step { deep: false, head, head_span: span, qualifiers: &[], span }
    }

    pub fn dot(span: Span) -> Step<'a> {
        Step::bare(Head::Axis(Axis::Itself, &Test::Node), span)
    }

    fn is_dot(&self) -> bool {
        matches!(self.head, Head::Axis(Axis::Itself, Test::Node)) && !self.deep && self.qualifiers.is_empty()
    }

    /// Whether it is the name of a child, with no qualifier.
    pub fn is_bare_name(&self) -> bool {
        matches!(self.head, Head::Axis(Axis::Child, Test::Name { .. })) && self.qualifiers.is_empty()
    }

    pub fn variable(&self) -> Option<&'a str> {
        match self.head {
            Head::Primary(Expr { kind: ExprKind::Variable(name), .. }) => Some(name),
            _ => None,
        }
    }

    /// Each binder, with the span of its brackets.
    pub fn binders(&self) -> impl Iterator<Item = (&'a Binder, Span)> + use<'a> {
        self.qualifiers.iter().filter_map(|qualifier| match &qualifier.kind {
            QualifierKind::Binder(binder) => Some((&**binder, qualifier.span)),
            _ => None,
        })
    }

    /// For a bracket whose branches are all single child or attribute steps: those steps.
    pub fn alternatives(&self) -> Option<Vec<(Axis, &'a Test)>> {
        let Head::Primary(Expr { kind: ExprKind::Bracketed(inner), .. }) = self.head else { return None };
        let single = |branch: &'a Expr| {
            let path = Path::of(branch).filter(|path| !path.absolute)?;
            match path.steps[..] {
                [
                    Step {
                        deep: false, head: Head::Axis(axis @ (Axis::Child | Axis::Attribute), test), ..
                    },
                ] => Some((axis, test)),
                _ => None,
            }
        };
        branches(inner).iter().map(single).collect()
    }
}

pub fn branches(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Union(branches) => branches,
        _ => std::slice::from_ref(expr),
    }
}

/// The operands of `and`, through any brackets.
pub fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        ExprKind::Bracketed(inner) if !matches!(inner.kind, ExprKind::Union(_)) => conjuncts(inner),
        _ => vec![expr],
    }
}

/// `target = E` as its two operands, and anything else as a target alone.
pub fn equation(expr: &Expr) -> (&Expr, Option<&Expr>) {
    match &expr.kind {
        ExprKind::Binary(Binary::Equal, operands) => (&operands[0], Some(&operands[1])),
        _ => (expr, None),
    }
}

/// The arguments, if it is a call of the function `name`.
pub fn call<'a>(expr: &'a Expr, name: &str) -> Option<&'a [Expr]> {
    match &expr.kind {
        ExprKind::Call(function, arguments) if function.text == name => Some(arguments),
        _ => None,
    }
}

/// The condition that a left qualifier amounts to, once its binders are taken out.
pub fn without_binders(expr: &Expr) -> Expr {
    let kind = match &expr.kind {
        ExprKind::And(parts) => ExprKind::And(parts.iter().map(without_binders).collect()),
        ExprKind::Bracketed(inner) => ExprKind::Bracketed(Box::new(without_binders(inner))),
        ExprKind::Binary(Binary::Equal, operands) => match &operands[0].kind {
            ExprKind::Path(path) if ends_in_optional_list(path) => return without_binders(&operands[0]),
            _ => ExprKind::Binary(
                Binary::Equal,
                Box::new([without_binders(&operands[0]), operands[1].clone()]),
            ),
        },
        ExprKind::Path(path) => {
            let mut steps: Vec<_> = path.steps.iter().map(step_without_binders).collect();
            if let Some(last) = steps.last_mut().filter(|_| ends_in_optional_list(path)) {
                (last.head, last.qualifiers) = (ast::Head::Axis(Axis::Itself, Test::Node), Vec::new());
            }
            ExprKind::Path(ast::Path { absolute: path.absolute, steps })
        }
        other => other.clone(),
    };
    Expr { kind, span: expr.span }
}

fn ends_in_optional_list(path: &ast::Path) -> bool {
    path.steps
        .last()
        .is_some_and(|last| Step::of(last).binders().any(|(binder, _)| binder.count == Count::Any))
}

fn step_without_binders(step: &ast::Step) -> ast::Step {
    let qualifier = |kind, span| Qualifier { kind: QualifierKind::Parts(vec![Expr { kind, span }]), span };
    let mut qualifiers = Vec::new();
    for written in &step.qualifiers {
        if let QualifierKind::Parts(parts) = &written.kind {
            qualifiers.extend(parts.iter().map(|part| qualifier(without_binders(part).kind, part.span)));
        }
    }
    // `[?k+ while E]` has a member if `E` holds for the first node.
    if let Some(condition) = Step::of(step).binders().find_map(|(binder, _)| binder.while_true.as_ref()) {
        let span = condition.span;
        let negated = Expr { kind: ExprKind::Not(Box::new(condition.clone())), span };
        qualifiers.push(qualifier(ExprKind::Number(1.0), span));
        qualifiers.push(qualifier(ExprKind::Not(Box::new(negated)), span));
    }
    ast::Step { qualifiers, head: step.head.clone(), ..*step }
}

/// The kind that a test asks for, if it asks for one.
pub fn demanded(axis: Axis, test: &Test) -> Option<Kind> {
    match test {
        Test::Text => Some(Kind::Text),
        Test::Cdata => Some(Kind::Cdata),
        Test::Comment => Some(Kind::Comment),
        Test::Instruction(_) => Some(Kind::Instruction),
        Test::Element => Some(Kind::Element),
        _ if axis == Axis::Attribute => Some(Kind::Attribute),
        Test::Node => None,
        _ => Some(Kind::Element),
    }
}

/// What a step selects from a node of the kinds `from`.
pub fn selected(from: Kinds, axis: Axis, test: &Test) -> Kinds {
    let asked = demanded(axis, test).filter(|_| axis != Axis::Attribute);
    from.reached_by(axis) & asked.map_or(Kinds::all(), Kinds::of)
}
