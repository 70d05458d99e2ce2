//! Rewrites of an expression that is evaluated at another node than the one it was written on.

use crate::language::ir::{Expr, ExprKind, Function, Position, Var};

/// `from/to`, as one flat path.
pub fn joined(from: Expr, to: Expr) -> Expr {
    let span = to.span;
    let parts = |expr: Expr| match expr.kind {
        ExprKind::Path(parts) => parts,
        _ => vec![expr],
    };
    Expr::new(ExprKind::Path(parts(from).into_iter().chain(parts(to)).collect()), span)
}

/// What `expr` gives at the node that `owner` holds, whatever the context node is.
pub fn at_owner(expr: &Expr, owner: &Var) -> Expr {
    let span = expr.span;
    let start = || Expr::variable(owner, span);
    match &expr.kind {
        ExprKind::Step(_) if expr.is_context() => start(),
        ExprKind::Step(_) | ExprKind::Call(Function::Id, _) => joined(start(), expr.clone()),
        ExprKind::Call(function, _) if function.reads_context() => {
            let holds = Expr::new(ExprKind::Filter(Box::new(start()), vec![expr.clone()]), span);
            Expr::new(ExprKind::Call(Function::Boolean, vec![holds]), span)
        }
        _ => map_in_context(expr, |child| at_owner(child, owner)),
    }
}

/// `expr` with variables for `position()` and `last()` outside its own predicates.
pub fn with_rank(expr: &Expr, rank: &Var, length: &Var) -> Expr {
    match expr.kind {
        ExprKind::Position(Position::Current) => Expr::variable(rank, expr.span),
        ExprKind::Position(Position::Last) => Expr::variable(length, expr.span),
        _ => map_in_context(expr, |child| with_rank(child, rank, length)),
    }
}

pub fn renamed(expr: &Expr, from: &Var, to: &Var) -> Expr {
    match &expr.kind {
        ExprKind::Variable(var) if var.id == from.id => Expr::variable(to, expr.span),
        _ => expr.map_children(|child| renamed(child, from, to)),
    }
}

/// Converts the direct subexpressions that have the same context as `expr`.
fn map_in_context(expr: &Expr, mut convert: impl FnMut(&Expr) -> Expr) -> Expr {
    let kind = match &expr.kind {
        ExprKind::Step(_) => return expr.clone(),
        ExprKind::Path(parts) => match parts.split_first() {
            Some((first, rest)) => {
                return joined(convert(first), Expr::new(ExprKind::Path(rest.to_vec()), expr.span));
            }
            None => return expr.clone(),
        },
        ExprKind::Filter(base, predicates) => ExprKind::Filter(Box::new(convert(base)), predicates.clone()),
        _ => return expr.map_children(convert),
    };
    Expr::new(kind, expr.span)
}
