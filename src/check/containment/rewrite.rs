//! Small rewrites of expressions that keep their meaning.

use crate::diagnostic::Span;
use crate::language::ir::{Binding, Expr, ExprKind, Function, Reads, Type, Var};

pub fn call(function: Function, arguments: Vec<Expr>) -> Expr {
    Expr::new(ExprKind::Call(function, arguments), Span::default())
}

pub fn not(inner: Expr) -> Expr {
    let span = inner.span;
    Expr::new(ExprKind::Not(Box::new(inner)), span)
}

pub fn all(parts: Vec<Expr>) -> Expr {
    join(parts, ExprKind::And, Function::True)
}

pub fn any(parts: Vec<Expr>) -> Expr {
    join(parts, ExprKind::Or, Function::False)
}

fn join(mut parts: Vec<Expr>, kind: fn(Vec<Expr>) -> ExprKind, neutral: Function) -> Expr {
    match parts.len() {
        0 => call(neutral, parts),
        1 => Expr { span: parts[0].span, ..call(Function::Boolean, vec![parts.remove(0)]) },
        _ => Expr { span: parts[0].span, kind: kind(parts) },
    }
}

/// `(nodes)[all of the conditions]`
pub fn such_that(nodes: Expr, conditions: Vec<Expr>) -> Expr {
    if conditions.is_empty() {
        return nodes;
    }
    Expr { span: nodes.span, kind: ExprKind::Filter(Box::new(nodes), vec![all(conditions)]) }
}

pub fn path(parts: Vec<Expr>) -> Expr {
    Expr::new(ExprKind::Path(parts), Span::default())
}

/// Replaces `var` wherever it is read.
pub fn replace(expr: &Expr, var: &Var, value: &Expr) -> Expr {
    match &expr.kind {
        ExprKind::Variable(read) if read.id == var.id => Expr { span: expr.span, ..value.clone() },
        _ => expr.map_children(|child| replace(child, var, value)),
    }
}

/// Replaces `var` where it is read with the context of `expr` itself.
pub fn replace_here(expr: &Expr, var: &Var, value: &Expr) -> Expr {
    if matches!(&expr.kind, ExprKind::Variable(read) if read.id == var.id) {
        return Expr { span: expr.span, ..value.clone() };
    }
    expr.map_in_context(|child| replace_here(child, var, value))
}

/// How many parts a `let` may grow to by being inlined.
const INLINED_SIZE: usize = 2000;

/// The expression without each `let` and `for` that can be done away with.
pub fn inline(expr: &Expr) -> Expr {
    inline_in(expr, true)
}

/// A `for` is a path only where its value is taken as a node set.
fn inline_in(expr: &Expr, is_a_set: bool) -> Expr {
    let takes_sets = match &expr.kind {
        ExprKind::Call(function, _) => function.reads() == Reads::Identity,
        ExprKind::Binary(operator, _) => !operator.is_arithmetic(),
        _ => expr.reads_of_operands() == Reads::Identity && (is_a_set || expr.results().is_empty()),
    };
    let takes_sets = takes_sets && !matches!(expr.kind, ExprKind::Each(_));
    let expr = expr.map_children(|child| inline_in(child, takes_sets));
    let inlined = match &expr.kind {
        ExprKind::Let(binding) => inline_let(binding).filter(|inlined| inlined.ty() == expr.ty()),
        ExprKind::For(binding) if is_a_set => inline_for(binding),
        _ => None,
    };
    inlined.filter(|inlined| size(inlined) <= INLINED_SIZE).unwrap_or(expr)
}

fn inline_let(Binding { var, value, body }: &Binding) -> Option<Expr> {
    if value.makes_nodes() {
        return None;
    }
    let body = if value.reads_context() { replace_here(body, var, value) } else { replace(body, var, value) };
    (!body.mentions(var)).then_some(body)
}

fn inline_for(Binding { var, value, body }: &Binding) -> Option<Expr> {
    let step = replace_here(body, var, &Expr::context(body.span));
    let is_path = [value, body].iter().all(|part| part.ty() == Type::Nodes)
        && !body.reads_context()
        && !step.mentions(var);
    is_path.then(|| Expr { span: body.span, ..path(vec![value.clone(), step]) })
}

pub fn size(expr: &Expr) -> usize {
    let mut total = 1;
    expr.for_each_child(|child, _| total += size(child));
    total
}

/// The same expression with its own variables named by their depth, so that copies compare equal.
pub fn canonical(expr: &Expr) -> Expr {
    rename_bound(expr, &[])
}

fn rename_bound(expr: &Expr, outer: &[u32]) -> Expr {
    let renamed = |var: &Var, depth: usize| Var { id: u32::MAX - depth as u32, name: "v".into(), ty: var.ty };
    let rebind = |Binding { var, value, body }: &Binding| {
        let body = rename_bound(body, &[outer, &[var.id]].concat());
        Box::new(Binding { var: renamed(var, outer.len()), value: rename_bound(value, outer), body })
    };
    let kind = match &expr.kind {
        ExprKind::Let(binding) => ExprKind::Let(rebind(binding)),
        ExprKind::For(binding) => ExprKind::For(rebind(binding)),
        ExprKind::Variable(var) => match outer.iter().rposition(|&id| id == var.id) {
            Some(depth) => ExprKind::Variable(renamed(var, depth)),
            None => return expr.clone(),
        },
        _ => return expr.map_children(|child| rename_bound(child, outer)),
    };
    Expr::new(kind, expr.span)
}
