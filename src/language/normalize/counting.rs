//! Position elimination by the per-axis counts of Genevès and Rose: Figures 3, 4 and 8 and section 7, corrected.
//! Each positional predicate repeats those before it, so the result can be exponential.

use std::sync::LazyLock;

use super::log::{Log, SIZE_LIMIT, size, too_large};
use super::paths::qualified;
use super::schema::{self, Filler};
use crate::diagnostic::{Result, Span};
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Function, Position, Step, Type, Var, Variables};

/// What `position()` and `last()` become. `$v` is the node that the step starts from, and `n` its test with
/// the earlier predicates; for a filter, `s` is all that comes before the predicate.
pub struct Counts {
    /// `None` for a filter.
    pub axis: Option<Axis>,
    pub position: &'static str,
    pub last: &'static str,
}

const fn on(axis: Axis, position: &'static str, last: &'static str) -> Counts {
    Counts { axis: Some(axis), position, last }
}

#[rustfmt::skip]
pub const COUNTS: [Counts; 14] = [
    on(Axis::Itself, "1", "1"),
    on(Axis::Parent, "1", "1"),
    on(Axis::Child, "count(p-s::n) + 1", "count(../n)"),
    on(Axis::Descendant, "count((preceding::n | anc::n)[. >> $v]) + 1", "count($v/desc::n)"),
    on(Axis::DescendantOrSelf, "count((preceding::n | anc::n)[not(. << $v)]) + 1", "count($v/desc-or-self::n)"),
    on(Axis::FollowingSibling, "count(p-s::n[. >> $v]) + 1", "count($v/f-s::n)"),
    on(Axis::Following, "count((preceding::n | anc::n)[. >> $v]) - count($v/desc::n) + 1", "count($v/following::n)"),
    on(Axis::Ancestor, "count($v/anc::n) - count(anc::n)", "count($v/anc::n)"),
    on(Axis::AncestorOrSelf, "count($v/anc-or-self::n) - count(anc::n)", "count($v/anc-or-self::n)"),
    on(Axis::PrecedingSibling, "count($v/p-s::n) - count(p-s::n)", "count($v/p-s::n)"),
    on(Axis::Preceding, "let $c := . return count($v/preceding::n[. >> $c]) + 1", "count($v/preceding::n)"),
    on(Axis::Attribute, "let $c := . return count($v/@n[. << $c]) + 1", "count($v/@n)"),
    on(Axis::Namespace, "let $c := . return count($v/namespace::n[. << $c]) + 1", "count($v/namespace::n)"),
    Counts { axis: None, position: "let $c := . return count($v/s[. << $c]) + 1", last: "count($v/s)" },
];

/// Each formula of [`COUNTS`], inside a `let` that declares `$v`.
static SCHEMAS: LazyLock<Vec<[Expr; 2]>> = LazyLock::new(|| {
    let parse = |formula| schema::parse(&format!("let $v := . return {formula}"));
    COUNTS.iter().map(|counts| [parse(counts.position), parse(counts.last)]).collect()
});

pub fn count_positions(expr: &Expr, variables: &mut Variables, log: &mut Log) -> Result<Expr> {
    let mut pass = Counting { variables, log, made: 0, overflow: None };
    let result = pass.expression(expr, None);
    pass.overflow.map_or(Ok(result), |span| Err(too_large("the counting route", span)))
}

/// The nodes that a predicate chooses from: a step or filter with its earlier predicates, and where it starts.
#[derive(Clone, Copy)]
struct Choice<'a> {
    nodes: &'a Expr,
    axis: Option<Axis>,
    start: &'a Var,
}

struct Counting<'a> {
    variables: &'a mut Variables,
    log: &'a mut Log,
    /// The size of all the copies so far.
    made: usize,
    overflow: Option<Span>,
}

impl Counting<'_> {
    fn expression(&mut self, expr: &Expr, choice: Option<Choice>) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Position(which) => self.count(*which, choice, span),
            ExprKind::Step(Step { axis, test, predicates }) => self.predicates(
                expr,
                Expr::step(*axis, test.clone(), Vec::new(), span),
                Some(*axis),
                predicates,
            ),
            ExprKind::Filter(base, predicates) => {
                let base = Box::new(self.expression(base, choice));
                self.predicates(expr, Expr::new(ExprKind::Filter(base, Vec::new()), span), None, predicates)
            }
            ExprKind::Path(_) => {
                let mut choice = choice;
                expr.map_children(|part| self.expression(part, choice.take()))
            }
            _ => expr.map_children(|child| self.expression(child, choice)),
        }
    }

    fn predicates(
        &mut self,
        written: &Expr,
        mut nodes: Expr,
        axis: Option<Axis>,
        predicates: &[Expr],
    ) -> Expr {
        let start = self.variables.fresh("v", Type::Nodes);
        for predicate in predicates {
            let explicit = explicit(predicate);
            let translated = first_child(&nodes, &explicit).unwrap_or_else(|| {
                self.expression(&explicit, Some(Choice { nodes: &nodes, axis, start: &start }))
            });
            nodes = qualified(nodes, [translated]);
        }
        if nodes.mentions(&start) {
            nodes = Expr::bind(start, Expr::context(written.span), nodes);
        }
        if predicates.iter().any(Expr::is_positional) {
            self.log.note(if axis.is_some() { "Figure 4" } else { "Figure 8" }, written, &nodes);
        }
        nodes
    }

    fn count(&mut self, which: Position, choice: Option<Choice>, span: Span) -> Expr {
        let one = Expr::new(ExprKind::Number(1.0), span);
        let Some(Choice { nodes, axis, start }) = choice.filter(|_| self.overflow.is_none()) else {
            return one;
        };
        let index = COUNTS.iter().position(|counts| counts.axis == axis).expect("every axis has its counts");
        let ExprKind::Let(schema) = &SCHEMAS[index][usize::from(which == Position::Last)].kind else {
            unreachable!("each schema declares $v")
        };
        let renamed = [(schema.var.id, start.clone())].into_iter().collect();
        let count =
            Filler { span, variables: self.variables, renamed }.fill(&schema.body, &|_, axis| match &nodes
                .kind
            {
                ExprKind::Step(step) => Expr::new(ExprKind::Step(Step { axis, ..step.clone() }), span),
                ExprKind::Filter(base, predicates) if predicates.is_empty() => (**base).clone(),
                _ => nodes.clone(),
            });
        self.made += size(&count);
        self.overflow = (self.made > SIZE_LIMIT).then_some(nodes.span);
        count
    }
}

/// P0: a predicate whose value is a number `e` means `position() = e`.
fn explicit(predicate: &Expr) -> Expr {
    let new = |kind| Expr::new(kind, predicate.span);
    let at = || Expr::binary(Binary::Equal, new(ExprKind::Position(Position::Current)), predicate.clone());
    let call = |function| new(ExprKind::Call(function, vec![predicate.clone()]));
    match predicate.ty() {
        Type::Number => at(),
        Type::Any => new(ExprKind::If(Box::new([call(Function::IsNumber), at(), call(Function::Boolean)]))),
        _ => predicate.clone(),
    }
}

/// Section 7: `child::n[position() = 1]` is `child::n[not(preceding-sibling::n)]`.
fn first_child(nodes: &Expr, predicate: &Expr) -> Option<Expr> {
    let span = predicate.span;
    let ExprKind::Step(Step { axis: Axis::Child, test, predicates }) = &nodes.kind else { return None };
    let is_first = *predicate == explicit(&Expr::new(ExprKind::Number(1.0), span));
    // With predicates to repeat it takes the general way, where their size is counted.
    (is_first && predicates.is_empty()).then(|| {
        let earlier = Expr::step(Axis::PrecedingSibling, test.clone(), Vec::new(), span);
        Expr::new(ExprKind::Not(Box::new(earlier)), span)
    })
}
