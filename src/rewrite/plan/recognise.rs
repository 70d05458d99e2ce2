//! Reading the passes' output as relations. Evaluated as written, a search from the root or a count
//! among siblings is quadratic; read as an axis scanned backward or as a rank, it is not.

use std::sync::LazyLock;

use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary, Binding, Expr, ExprKind, Forward, Function, Test, Var};
use crate::language::normalize::reverse_axes::{Contexts, candidates, way_back};

type E = Expr<Forward>;

/// A search for the nodes that a forward relation leads from to the context node.
/// It needs no search: the relation can be scanned backward, which is what `axis` does.
pub struct Backward<'a> {
    pub axis: Axis,
    pub test: &'a Test,
    pub predicates: &'a [E],
}

/// `let $x := . return /descendant-or-self::m[RELATION meets $x][q]…`, made with [`Contexts::ALL`].
pub fn backward(binding: &Binding<Forward>) -> Option<Backward<'_>> {
    static RELATIONS: LazyLock<Vec<(Axis, E)>> = LazyLock::new(|| {
        let reverse = Axis::ALL.into_iter().filter(|axis| axis.is_reverse());
        reverse.map(|axis| (axis, way_back(axis, Contexts::ALL, Span::default()))).collect()
    });
    let ExprKind::Path(parts) = &binding.body.kind else { return None };
    let (ExprKind::Step(search), before) = parts.split_last().map(|(last, before)| (&last.kind, before))?
    else {
        return None;
    };
    let (join, predicates) = search.predicates.split_first()?;
    let ExprKind::Binary(Binary::Meets, sides) = &join.kind else { return None };
    let &(axis, _) = RELATIONS.iter().find(|(_, relation)| *relation == sides[0])?;
    let ExprKind::Path(everywhere) =
        candidates(axis, &search.test, Vec::new(), Contexts::ALL, join.span).kind
    else {
        return None;
    };
    let searches_everywhere = everywhere.split_last().is_some_and(|(last, expected)| {
        expected == before && matches!(&last.kind, ExprKind::Step(step) if step.axis == search.axis)
    });
    let joins_context = binding.value.is_context()
        && is_variable(&sides[1], &binding.var)
        && !predicates.iter().any(|predicate| predicate.mentions(&binding.var));
    (searches_everywhere && joins_context).then_some(Backward { axis, test: &search.test, predicates })
}

/// A choice among `nodes` by a predicate that reads the set only through [`measure`]s.
pub struct Choice<'a> {
    pub set: &'a Var,
    pub nodes: &'a E,
    pub by_rank: &'a E,
    /// The predicates after it, which do not read the set.
    pub predicates: &'a [E],
}

/// `let $s := NODES return $s[q]…`
pub fn choice(binding: &Binding<Forward>) -> Option<Choice<'_>> {
    let ExprKind::Filter(base, predicates) = &binding.body.kind else { return None };
    let (set, (by_rank, predicates)) = (&binding.var, predicates.split_first()?);
    let fits =
        is_variable(base, set) && only_measures(by_rank, set) && !predicates.iter().any(|q| q.mentions(set));
    fits.then_some(Choice { set, nodes: &binding.value, by_rank, predicates })
}

/// What a predicate can ask about its node's place in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Its rank in document order, from 1.
    Rank,
    /// Its rank against document order, from 1.
    RankFromEnd,
    Size,
}

/// `count($s)`, or `let $c := . return count($s[. << $c]) + 1` with `<<` or `>>`. Gives `$s` too.
pub fn measure(expr: &E) -> Option<(&Var, Measure)> {
    let ExprKind::Let(binding) = &expr.kind else {
        return variable(counted(expr)?).map(|set| (set, Measure::Size));
    };
    let ExprKind::Binary(Binary::Add, sum) = &binding.body.kind else { return None };
    let ExprKind::Filter(set, predicates) = &counted(&sum[0])?.kind else { return None };
    let [Expr { kind: ExprKind::Binary(order, sides), .. }] = &predicates[..] else { return None };
    let measure = match order {
        Binary::Before => Measure::Rank,
        Binary::After => Measure::RankFromEnd,
        _ => return None,
    };
    let is_own = binding.value.is_context() && sides[0].is_context() && is_variable(&sides[1], &binding.var);
    variable(set).filter(|_| is_own && sum[1].kind == ExprKind::Number(1.0)).map(|set| (set, measure))
}

fn only_measures(expr: &E, set: &Var) -> bool {
    if measure(expr).is_some_and(|(measured, _)| measured == set) {
        return true;
    }
    let mut fits = !is_variable(expr, set);
    expr.for_each_child(|child, same_context| {
        fits = fits && if same_context { only_measures(child, set) } else { !child.mentions(set) };
    });
    fits
}

fn counted(expr: &E) -> Option<&E> {
    match &expr.kind {
        ExprKind::Call(Function::Count, arguments) => arguments.first(),
        _ => None,
    }
}

fn variable(expr: &E) -> Option<&Var> {
    match &expr.kind {
        ExprKind::Variable(var) => Some(var),
        _ => None,
    }
}

fn is_variable(expr: &E, var: &Var) -> bool {
    variable(expr) == Some(var)
}
