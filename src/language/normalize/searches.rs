//! The linear rules for reverse steps, for a reader: (5') and (4') where they save a variable, else R,
//! and no terms for attributes where the context node cannot be one.

use super::log::Log;
use super::paths::{Attached, as_step, is_absolute, parts_of, path, qualified, reverse_step};
use super::reverse_axes::{Contexts, candidates, way_back};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Step, Test, Type, Variables};

/// (5') nests a path one level deeper for each reverse step, and R does not.
const MOST_NESTED: usize = 4;

/// Takes an expression without positions. Also gives the span of each reverse step that became a join.
pub fn search_forward(expr: &Expr, variables: &mut Variables, log: &mut Log) -> (Expr, Vec<Span>) {
    let has_other_trees = expr.meets_other_trees();
    let (contexts, attached, joins) = (Contexts::of(expr), Attached::default(), Vec::new());
    let mut pass = Searches { contexts, has_other_trees, attached, variables, log, joins };
    (pass.expression(expr, true, false), pass.joins)
}

struct Searches<'a> {
    contexts: Contexts,
    /// Whether it reaches other trees, so that a path which starts at the root may end under another root.
    has_other_trees: bool,
    attached: Attached,
    variables: &'a mut Variables,
    log: &'a mut Log,
    joins: Vec<Span>,
}

impl Searches<'_> {
    /// With `is_test`, only whether the value is true counts.
    fn expression(&mut self, expr: &Expr, attached: bool, is_test: bool) -> Expr {
        let rewritten = (self.absolute(expr).map(|after| ("5'", after)))
            .or_else(|| self.test(expr, attached, is_test).map(|after| ("4'", after)))
            .or_else(|| self.step(expr, attached).map(|after| ("R", after)));
        if let Some((equation, after)) = rewritten {
            self.log.note(equation, expr, &after);
            return self.expression(&after, attached, is_test);
        }
        let mut contexts = self.attached.contexts_of_children(expr, attached);
        let mut is_first = true;
        expr.map_children(|child| {
            let is_test = match expr.kind {
                ExprKind::Step(_) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Not(_) => true,
                ExprKind::Filter(..) => !std::mem::take(&mut is_first),
                _ => false,
            };
            self.expression(child, contexts.next().unwrap_or(true), is_test)
        })
    }

    /// (5'): `P/r::m[q]` is `cand[q][back meets P]`, if `P` starts at the root.
    fn absolute(&mut self, expr: &Expr) -> Option<Expr> {
        let parts = parts_of(expr);
        let mut reverse = parts.iter().enumerate().filter_map(|(at, part)| Some((at, reverse_step(part)?)));
        let (at, step) = reverse.next()?;
        if !is_absolute(expr) || self.has_other_trees || reverse.count() >= MOST_NESTED {
            return None;
        }
        let (before, span) = (&parts[..at], parts[at].span);
        let attached = self.attached.selected_by_path(before, false);
        let mut back = self.way_back(step.axis, attached, span);
        if let (ExprKind::Step(back), Some(last)) = (&mut back.kind, as_step(&before[at - 1]))
            && !attached
        {
            back.test = last.test.clone();
        }
        let join = Expr::binary(Binary::Meets, back, path(before.to_vec(), span));
        let found = self.search(step, attached, [join], span);
        Some(path([found].into_iter().chain(parts[at + 1..].to_vec()), expr.span))
    }

    /// (4'): the test `r::m[q]/s` is `cand[q][s]/back meets .`.
    fn test(&mut self, expr: &Expr, attached: bool, is_test: bool) -> Option<Expr> {
        let (first, rest) = parts_of(expr).split_first()?;
        let (step, span) = (reverse_step(first)?, first.span);
        if !is_test || rest.iter().any(|part| reverse_step(part).is_some()) {
            return None;
        }
        let rest = Some(path(rest.to_vec(), span)).filter(|rest| !rest.is_context());
        let found = self.search(step, attached, rest, span);
        let reached = path([found, self.way_back(step.axis, attached, span)], span);
        Some(Expr::binary(Binary::Meets, reached, Expr::context(span)))
    }

    /// R: `r::m[q]` is `let $x := . return cand[q][back meets $x]`.
    fn step(&mut self, expr: &Expr, attached: bool) -> Option<Expr> {
        let (step, span) = (reverse_step(expr)?, expr.span);
        let start = self.variables.fresh("x", Type::Nodes);
        let back = self.way_back(step.axis, attached, span);
        let join = Expr::binary(Binary::Meets, back, Expr::variable(&start, span));
        Some(Expr::bind(start, Expr::context(span), self.search(step, attached, [join], span)))
    }

    /// The candidates for a reverse step, with its predicates and `more`.
    fn search(
        &mut self,
        step: &Step,
        attached: bool,
        more: impl IntoIterator<Item = Expr>,
        span: Span,
    ) -> Expr {
        self.joins.push(span);
        let may_be_root =
            step.test == Test::Node && !matches!(step.axis, Axis::Preceding | Axis::PrecedingSibling);
        let mut parts = if attached && step.axis == Axis::AncestorOrSelf && may_be_root {
            parts_of(&candidates(step.axis, &step.test, Vec::new(), self.contexts, span).widen()).to_vec()
        } else {
            let axis = if may_be_root { Axis::DescendantOrSelf } else { Axis::Descendant };
            vec![Expr::new(ExprKind::Root, span), Expr::step(axis, step.test.clone(), Vec::new(), span)]
        };
        let last = parts.pop().map(|last| qualified(last, step.predicates.iter().cloned().chain(more)));
        path(parts.into_iter().chain(last), span)
    }

    fn way_back(&self, axis: Axis, attached: bool, span: Span) -> Expr {
        let back = way_back(axis, self.contexts, span).widen();
        match back.kind {
            ExprKind::Union(mut branches) if !attached => branches.swap_remove(0),
            _ => back,
        }
    }
}
