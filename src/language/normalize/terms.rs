//! The lemmas that bring a path without positions into the shape that RuleSet2 expects: a union of terms, each
//! a flat path with no `self` step but at its head, and with its reverse steps in reach.

use super::paths::{as_step, is_absolute, parts_of, path, qualified};
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Function, Step, Test, Type};

/// How many reverse steps of a path lie where a rule could reach them: not under `not`, say.
pub fn reachable(expr: &Expr) -> usize {
    let in_predicates = |predicates: &[Expr]| predicates.iter().map(reachable).sum::<usize>();
    match &expr.kind {
        ExprKind::Step(step) => usize::from(step.axis.is_reverse()) + in_predicates(&step.predicates),
        ExprKind::Filter(base, predicates) => reachable(base) + in_predicates(predicates),
        ExprKind::Path(parts) | ExprKind::Union(parts) | ExprKind::And(parts) | ExprKind::Or(parts) => {
            in_predicates(parts)
        }
        _ => 0,
    }
}

/// A value as a predicate, where a number would be a position.
pub fn as_test(expr: &Expr) -> Expr {
    match expr.ty() {
        Type::Number | Type::Any => {
            Expr::new(ExprKind::Call(Function::Boolean, vec![expr.clone()]), expr.span)
        }
        _ => expr.clone(),
    }
}

/// Lemma 1.8: the test `p θ c` is `p[. θ c]`, if `c` is no boolean and needs no context node.
pub fn comparison_as_path(test: &Expr) -> Option<Expr> {
    let ExprKind::Binary(operator, sides) = &test.kind else { return None };
    let is_fixed = |c: &Expr| match &c.kind {
        ExprKind::Negate(inner) => matches!(inner.kind, ExprKind::Number(_)),
        kind => matches!(kind, ExprKind::Number(_) | ExprKind::String(_)) || is_absolute(c),
    };
    let is_path = |p: &Expr| p.ty() == Type::Nodes && !is_absolute(p) && reachable(p) > 0;
    let at = (0..2).find(|&at| is_path(&sides[at]) && is_fixed(&sides[1 - at]))?;
    let mut own = sides.clone();
    let nodes = std::mem::replace(&mut own[at], Expr::context(test.span));
    let holds_for_some = operator.is_comparison() || *operator == Binary::Meets;
    holds_for_some.then(|| qualified(nodes, [Expr::new(ExprKind::Binary(*operator, own), test.span)]))
}

/// Opens the first union or filter among the parts of a term, if there is one.
pub fn distributed(term: &Expr) -> Option<Vec<Expr>> {
    let parts = parts_of(term);
    parts.iter().enumerate().find_map(|(at, part)| {
        let choices = match &part.kind {
            ExprKind::Union(branches) => branches.clone(),
            ExprKind::Empty => Vec::new(),
            ExprKind::Filter(base, predicates) if is_open(base) => {
                let qualifier = Expr::step(Axis::Itself, Test::Node, predicates.clone(), part.span);
                vec![path([(**base).clone(), qualifier], part.span)]
            }
            _ => return None,
        };
        Some(choices.into_iter().map(|choice| spliced(term, at..at + 1, choice)).collect())
    })
}

fn is_open(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Step(_) | ExprKind::Path(_) | ExprKind::Union(_) | ExprKind::Filter(..) | ExprKind::Root
    )
}

/// The term with some of its parts replaced.
pub fn spliced(term: &Expr, range: std::ops::Range<usize>, new: Expr) -> Expr {
    let parts = parts_of(term);
    let (before, after) = (&parts[..range.start], &parts[range.end..]);
    path(before.iter().cloned().chain([new]).chain(after.iter().cloned()), term.span)
}

/// Folds each `self` step into the step before it, and `//n` into `descendant::n`. `None` if nothing is selected.
pub fn folded(term: &Expr) -> Option<Expr> {
    let mut parts: Vec<Expr> = Vec::new();
    for part in parts_of(term) {
        match (parts.last_mut().map(|last| &mut last.kind), &part.kind) {
            (Some(ExprKind::Step(last)), ExprKind::Step(step)) if step.axis == Axis::Itself => {
                narrow(last, &step.test, part)?;
                let last = parts.pop()?;
                parts.push(qualified(last, step.predicates.iter().cloned()));
            }
            (Some(ExprKind::Step(last)), ExprKind::Step(step))
                if step.axis == Axis::Child
                    && *last
                        == (Step {
                            axis: Axis::DescendantOrSelf,
                            test: Test::Node,
                            predicates: Vec::new(),
                        }) =>
            {
                *last = Step { axis: Axis::Descendant, ..step.clone() }
            }
            _ => parts.push(part.clone()),
        }
    }
    Some(path(parts, term.span))
}

/// Makes `step` also ask for `self::test`. `None` if no node can pass both.
fn narrow(step: &mut Step, test: &Test, at: &Expr) -> Option<()> {
    let is_attached = matches!(step.axis, Axis::Attribute | Axis::Namespace);
    let is_element = |test: &Test| matches!(test, Test::Any | Test::Element | Test::Name(_));
    match (&step.test, test) {
        (_, Test::Node) => {}
        _ if is_attached => return None,
        (Test::Node, _) | (Test::Any, Test::Name(_)) => step.test = test.clone(),
        (own, other) if is_element(own) != is_element(other) => return None,
        (own, other) if own == other || *other == Test::Any => {}
        (Test::Name(own), Test::Name(other))
            if own.local.as_ref().zip(other.local.as_ref()).is_some_and(|(own, other)| own != other) =>
        {
            return None;
        }
        _ => step.predicates.push(Expr::step(Axis::Itself, test.clone(), Vec::new(), at.span)),
    }
    Some(())
}

/// Lemma 2: the root has no name, parent, sibling or attribute, and nothing lies before or after it.
pub fn is_void_at_root(term: &Expr) -> bool {
    let leaves_root = |step: &Step| {
        use Axis::*;
        let stays = step.test == Test::Node && matches!(step.axis, Itself | AncestorOrSelf);
        !stays && !matches!(step.axis, Child | Descendant | DescendantOrSelf)
    };
    let fails = |predicate: &Expr| as_step(&parts_of(predicate)[0]).is_some_and(leaves_root);
    let mut steps = parts_of(term)[1..].iter().map_while(as_step).peekable();
    let own = steps.next_if(|step| step.axis == Axis::Itself);
    is_absolute(term)
        && (own.is_some_and(|step| leaves_root(step) || step.predicates.iter().any(fails))
            || steps.next().is_some_and(leaves_root))
}
