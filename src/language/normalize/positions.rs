//! Position elimination by rules P: name the nodes that a predicate chooses from, and count among them.
//! This is the linear route of Genevès and Rose (section 9), with the direction of the step kept.

use crate::diagnostic::Span;
use crate::language::ir::{
    Binary, Expr, ExprKind, Full, Function, Position, PositionFree, Type, Var, Variables,
};

type Free = Expr<PositionFree>;

/// Outside any predicate, `position()` and `last()` are 1.
pub fn eliminate_positions(expr: &Expr<Full>, variables: &mut Variables) -> Free {
    Pass { variables }.expression(expr, None)
}

/// The nodes that a predicate chooses from.
struct Choice {
    set: Var,
    /// `<<` if they are counted in document order, else `>>`.
    earlier: Binary,
}

struct Pass<'a> {
    variables: &'a mut Variables,
}

impl Pass<'_> {
    fn expression(&mut self, expr: &Expr, choice: Option<&Choice>) -> Free {
        let span = expr.span;
        match (&expr.kind, choice) {
            (ExprKind::Position(Position::Current), Some(choice)) => {
                self.rank(&choice.set, choice.earlier, span)
            }
            (ExprKind::Position(Position::Last), Some(choice)) => count(Expr::variable(&choice.set, span)),
            (ExprKind::Position(_), None) => Expr::new(ExprKind::Number(1.0), span),
            (ExprKind::Step(step), _) => {
                let earlier = if step.axis.is_reverse() { Binary::After } else { Binary::Before };
                self.predicates(
                    Expr::step(step.axis, step.test.clone(), Vec::new(), span),
                    &step.predicates,
                    earlier,
                )
            }
            (ExprKind::Filter(base, predicates), _) => {
                let base = Box::new(self.expression(base, choice));
                self.predicates(
                    Expr::new(ExprKind::Filter(base, Vec::new()), span),
                    predicates,
                    Binary::Before,
                )
            }
            (ExprKind::Path(parts), _) => {
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(i, part)| self.expression(part, choice.filter(|_| i == 0)));
                Expr::new(ExprKind::Path(parts.collect()), span)
            }
            _ => expr.rebuild(|axis| axis, |_| ExprKind::Empty, |child| self.expression(child, choice)),
        }
    }

    /// P1: `S[q]` becomes `let $s := S return $s[q']` where `q` is positional.
    fn predicates(&mut self, mut nodes: Free, predicates: &[Expr], earlier: Binary) -> Free {
        for predicate in predicates {
            if !predicate.is_positional() {
                let translated = self.expression(predicate, None);
                append(&mut nodes, translated);
                continue;
            }
            let span = nodes.span;
            let choice = Choice { set: self.variables.fresh("s", Type::Nodes), earlier };
            let set = Box::new(Expr::variable(&choice.set, span));
            let chosen = Expr::new(ExprKind::Filter(set, vec![self.positional(predicate, &choice)]), span);
            nodes = Expr::bind(choice.set, unwrapped(nodes), chosen);
        }
        unwrapped(nodes)
    }

    fn positional(&mut self, predicate: &Expr, choice: &Choice) -> Free {
        let span = predicate.span;
        if let Some(index) = index_from_end(predicate) {
            let later = if choice.earlier == Binary::Before { Binary::After } else { Binary::Before };
            let index = Expr::new(ExprKind::Number(index), span);
            return Expr::binary(Binary::Equal, self.rank(&choice.set, later, span), index);
        }
        let value = self.expression(predicate, Some(choice));
        // P0: a number means `position() =` that number.
        match predicate.ty() {
            Type::Number => Expr::binary(Binary::Equal, self.rank(&choice.set, choice.earlier, span), value),
            Type::Any => {
                let var = self.variables.fresh("v", Type::Any);
                let call =
                    |function| Expr::new(ExprKind::Call(function, vec![Expr::variable(&var, span)]), span);
                let rank = self.rank(&choice.set, choice.earlier, span);
                let at_rank = Expr::binary(Binary::Equal, rank, Expr::variable(&var, span));
                let test =
                    ExprKind::If(Box::new([call(Function::IsNumber), at_rank, call(Function::Boolean)]));
                Expr::bind(var, value, Expr::new(test, span))
            }
            _ => value,
        }
    }

    /// `let $c := . return count($set[. << $c]) + 1`, or with `>>`.
    fn rank(&mut self, set: &Var, earlier: Binary, span: Span) -> Free {
        let current = self.variables.fresh("c", Type::Nodes);
        let is_earlier = Expr::binary(earlier, Expr::context(span), Expr::variable(&current, span));
        let others = Expr::new(ExprKind::Filter(Box::new(Expr::variable(set, span)), vec![is_earlier]), span);
        let one = Expr::new(ExprKind::Number(1.0), span);
        Expr::bind(current, Expr::context(span), Expr::binary(Binary::Add, count(others), one))
    }
}

fn count(nodes: Free) -> Free {
    let span = nodes.span;
    Expr::new(ExprKind::Call(Function::Count, vec![nodes]), span)
}

/// Adds a predicate to a step, a filter, or the filter that P1 made last.
fn append(nodes: &mut Free, predicate: Free) {
    match &mut nodes.kind {
        ExprKind::Step(step) => step.predicates.push(predicate),
        ExprKind::Filter(_, predicates) => predicates.push(predicate),
        ExprKind::Let(binding) => append(&mut binding.body, predicate),
        _ => unreachable!("P1 builds only steps, filters and lets around them"),
    }
}

fn unwrapped(nodes: Free) -> Free {
    match nodes.kind {
        ExprKind::Filter(base, predicates) if predicates.is_empty() => *base,
        _ => nodes,
    }
}

/// The `i` of a predicate that takes the i-th node from the end: `last()`, `last() - 2` or `last() + 1 - i`,
/// each also after `position() =`.
pub fn index_from_end(predicate: &Expr) -> Option<f64> {
    fn behind_last(expr: &Expr) -> Option<f64> {
        match &expr.kind {
            ExprKind::Position(Position::Last) => Some(0.0),
            ExprKind::Binary(operator @ (Binary::Add | Binary::Subtract), parts) => match parts[1].kind {
                ExprKind::Number(n) if n.fract() == 0.0 && n < 1e9 => {
                    Some(behind_last(&parts[0])? + if *operator == Binary::Add { -n } else { n })
                }
                _ => None,
            },
            _ => None,
        }
    }
    let wanted = match &predicate.kind {
        ExprKind::Binary(Binary::Equal, parts) if parts[0].kind == ExprKind::Position(Position::Current) => {
            &parts[1]
        }
        _ => predicate,
    };
    behind_last(wanted).map(|distance| distance + 1.0).filter(|&index| index >= 1.0)
}
