//! Rewrites of an expression that is evaluated at another node than the one it was written on.

use crate::language::ir::{Expr, ExprKind, Function, Var};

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
        ExprKind::Path(parts) if !parts.is_empty() => {
            joined(at_owner(&parts[0], owner), Expr::new(ExprKind::Path(parts[1..].to_vec()), span))
        }
        _ => expr.map_in_context(|child| at_owner(child, owner)),
    }
}

pub fn renamed(expr: &Expr, from: &Var, to: &Var) -> Expr {
    match &expr.kind {
        ExprKind::Variable(var) if var.id == from.id => Expr::variable(to, expr.span),
        _ => expr.map_children(|child| renamed(child, from, to)),
    }
}
