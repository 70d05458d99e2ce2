//! Comparing surface syntax word for word. Blanks, quotes and the spelling of an axis do not count.

use super::ast::{Binder, Expr, ExprKind, Head, Markup, Qualifier, QualifierKind, Step};
use crate::language::ir::Content;

fn same(a: &Qualifier, b: &Qualifier) -> bool {
    match (&a.kind, &b.kind) {
        (QualifierKind::Binder(a), QualifierKind::Binder(b)) => same_binder(a, b),
        (QualifierKind::Ensure(a), QualifierKind::Ensure(b))
        | (QualifierKind::Parts(a), QualifierKind::Parts(b)) => all(a, b, same_expression),
        _ => false,
    }
}

pub fn same_expression(a: &Expr, b: &Expr) -> bool {
    use ExprKind::*;
    match (&a.kind, &b.kind) {
        (Number(a), Number(b)) => a == b,
        (String(a), String(b)) | (Variable(a), Variable(b)) => a == b,
        (Empty, Empty) => true,
        (Bracketed(a), Bracketed(b)) | (Not(a), Not(b)) | (Negate(a), Negate(b)) => same_expression(a, b),
        (Call(f, a), Call(g, b)) => f.text == g.text && all(a, b, same_expression),
        (Path(a), Path(b)) => a.absolute == b.absolute && all(&a.steps, &b.steps, same_step),
        (Union(a), Union(b)) | (And(a), And(b)) | (Or(a), Or(b)) => all(a, b, same_expression),
        (Sequence(a), Sequence(b)) | (Concat(a), Concat(b)) => all(a, b, same_expression),
        (Literal(x), Literal(y)) | (Template(x), Template(y)) => {
            let outline =
                |markup: &Markup| Content::map_all(&markup.content, &mut |hole| hole.map(&mut |_| ()));
            outline(x) == outline(y) && all(&a.children(), &b.children(), |a, b| same_expression(a, b))
        }
        (Binary(f, a), Binary(g, b)) => f == g && all(&a[..], &b[..], same_expression),
        (If { condition, then, otherwise }, If { condition: c, then: t, otherwise: o }) => {
            same_expression(condition, c)
                && same_expression(then, t)
                && all(otherwise.as_slice(), o.as_slice(), |a, b| same_expression(a, b))
        }
        (Let { name, value, body }, Let { name: n, value: v, body: b })
        | (For { name, value, body }, For { name: n, value: v, body: b }) => {
            name.text == n.text && same_expression(value, v) && same_expression(body, b)
        }
        _ => false,
    }
}

fn same_step(a: &Step, b: &Step) -> bool {
    let heads = match (&a.head, &b.head) {
        (Head::Axis(axis, test), Head::Axis(other_axis, other_test)) => {
            axis == other_axis && test == other_test
        }
        (Head::Primary(a), Head::Primary(b)) => same_expression(a, b),
        _ => false,
    };
    heads && a.deep == b.deep && all(&a.qualifiers, &b.qualifiers, same)
}

fn same_binder(a: &Binder, b: &Binder) -> bool {
    a.name.text == b.name.text
        && a.count == b.count
        && all(a.while_true.as_slice(), b.while_true.as_slice(), same_expression)
        && all(&a.by, &b.by, |a, b| a.1 == b.1 && same_expression(&a.0, &b.0))
        && all(a.between.as_slice(), b.between.as_slice(), same_expression)
}

fn all<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}
