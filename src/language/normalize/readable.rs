//! Rules P, one step at a time, with what they make tidied for a reader.

use super::log::Log;
use super::positions::{eliminate_positions, index_from_end};
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Function, Step, Variables};

pub fn name_and_count(expr: &Expr, variables: &mut Variables, log: &mut Log) -> Expr {
    let inside = each_step(expr, variables, log);
    eliminate_positions(&inside, variables).widen()
}

fn each_step(expr: &Expr, variables: &mut Variables, log: &mut Log) -> Expr {
    let mut expr = expr.map_children(|child| each_step(child, variables, log));
    if let Some(shorter) = child_from_end(&expr) {
        log.note("P-", &expr, &shorter);
        expr = shorter;
    }
    let (ExprKind::Step(Step { predicates, .. }) | ExprKind::Filter(_, predicates)) = &expr.kind else {
        return expr;
    };
    // A filter that reads the position of the predicate around it is translated with that one.
    if expr.reads_position() || !predicates.iter().any(Expr::is_positional) {
        return expr;
    }
    let counted = tidy(&eliminate_positions(&expr, variables).widen());
    log.note("P", &expr, &counted);
    counted
}

/// `child::n[-i]` is `child::n[count(following-sibling::n) = i - 1]`. After a predicate it would repeat that.
fn child_from_end(expr: &Expr) -> Option<Expr> {
    let ExprKind::Step(Step { axis: Axis::Child, test, predicates }) = &expr.kind else { return None };
    let (first, rest) = predicates.split_first()?;
    let later = Expr::step(Axis::FollowingSibling, test.clone(), Vec::new(), first.span);
    let counted = has_count(later, index_from_end(first)? - 1.0);
    Some(Expr::step(Axis::Child, test.clone(), [&[counted], rest].concat(), expr.span))
}

fn has_count(nodes: Expr, wanted: f64) -> Expr {
    let span = nodes.span;
    if wanted == 0.0 {
        return Expr::new(ExprKind::Not(Box::new(nodes)), span);
    }
    let count = Expr::new(ExprKind::Call(Function::Count, vec![nodes]), span);
    Expr::binary(Binary::Equal, count, Expr::new(ExprKind::Number(wanted), span))
}

fn tidy(expr: &Expr) -> Expr {
    at_rank(expr).unwrap_or_else(|| expr.map_children(tidy))
}

/// `(let $c := . return count($s[. << $c]) + 1) = k` counts to `k - 1`, and for 1 is `not($s << .)`.
fn at_rank(expr: &Expr) -> Option<Expr> {
    let ExprKind::Binary(Binary::Equal, sides) = &expr.kind else { return None };
    let (ExprKind::Let(binding), &ExprKind::Number(rank)) = (&sides[0].kind, &sides[1].kind) else {
        return None;
    };
    let ExprKind::Binary(Binary::Add, sum) = &binding.body.kind else { return None };
    let (ExprKind::Call(Function::Count, counted), ExprKind::Number(1.0)) = (&sum[0].kind, &sum[1].kind)
    else {
        return None;
    };
    if rank == 1.0
        && binding.value.is_context()
        && let ExprKind::Filter(set, predicates) = &counted[0].kind
        && let [Expr { kind: ExprKind::Binary(order @ (Binary::Before | Binary::After), pair), .. }] =
            &predicates[..]
        && pair[0].is_context()
        && pair[1] == Expr::variable(&binding.var, expr.span)
        && !set.mentions(&binding.var)
    {
        return Some(has_count(Expr::binary(*order, (**set).clone(), Expr::context(expr.span)), 0.0));
    }
    let others = has_count(counted[0].clone(), rank - 1.0);
    (rank.fract() == 0.0).then(|| Expr::bind(binding.var.clone(), binding.value.clone(), others))
}
