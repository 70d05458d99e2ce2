//! Predicates that read `position()` or `last()`, and comparisons of whole numbers with a constant.

use super::{LARGEST_COUNT, Translator};
use crate::check::containment::logic::{Formula, Kind, Logic, Move, Selection};
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Function, Position, Step, Type};
use crate::language::value::mirrored;

/// A whole number is in this relation to a constant.
#[derive(Clone, Copy)]
pub struct Bound {
    operator: Binary,
    /// The least whole numbers that reach the constant, and that pass it.
    reach: usize,
    pass: usize,
}

impl Bound {
    pub fn new(operator: Binary, constant: f64) -> Option<Bound> {
        // The casts take negative numbers to 0, which every count reaches.
        let (reach, pass) = (constant.ceil() as usize, (constant.floor() + 1.0) as usize);
        (constant <= LARGEST_COUNT as f64).then_some(Bound { operator, reach, pass })
    }

    /// The formula for this relation, given one that says "the number is at least n".
    pub fn formula(self, logic: &mut Logic, mut least: impl FnMut(&mut Logic, usize) -> Formula) -> Formula {
        let (reached, passed) = (least(logic, self.reach), least(logic, self.pass));
        match self.operator {
            Binary::Less => !reached,
            Binary::LessOrEqual => !passed,
            Binary::Greater => passed,
            Binary::GreaterOrEqual => reached,
            Binary::NotEqual => logic.or(!reached, passed),
            _ => logic.and(reached, !passed),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    FromStart,
    FromEnd,
    Size,
}

/// A positional predicate.
enum Ranking {
    Plain(Formula),
    Bounded(Measure, Bound),
    Not(Box<Ranking>),
    All(Vec<Ranking>),
}

impl Ranking {
    fn formula(&self, logic: &mut Logic, least: &impl Fn(&mut Logic, Measure, usize) -> Formula) -> Formula {
        match self {
            Ranking::Plain(formula) => *formula,
            Ranking::Bounded(measure, bound) => bound.formula(logic, |logic, n| least(logic, *measure, n)),
            Ranking::Not(inner) => !inner.formula(logic, least),
            Ranking::All(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.formula(logic, least)).collect();
                logic.all(parts)
            }
        }
    }

    /// Whether the predicate holds if the position, counted from either end, is `rank`.
    fn at(&self, logic: &mut Logic, rank: usize) -> Formula {
        self.formula(logic, &|_, _, least| (rank >= least).into())
    }

    fn bounds(&self) -> Vec<(Measure, Bound)> {
        match self {
            Ranking::Plain(_) => Vec::new(),
            Ranking::Bounded(measure, bound) => vec![(*measure, *bound)],
            Ranking::Not(inner) => inner.bounds(),
            Ranking::All(parts) => parts.iter().flat_map(Ranking::bounds).collect(),
        }
    }

    fn picks_one(&self) -> bool {
        matches!(self, Ranking::Bounded(measure, bound) if *measure != Measure::Size && bound.operator == Binary::Equal)
    }
}

/// The factors of `position()`, `last()` and 1 in a sum whose arithmetic is exact.
fn linear(expr: &Expr) -> Option<[f64; 3]> {
    match &expr.kind {
        ExprKind::Position(Position::Current) => Some([1.0, 0.0, 0.0]),
        ExprKind::Position(Position::Last) => Some([0.0, 1.0, 0.0]),
        ExprKind::Number(n) if (n * 1024.0).fract() == 0.0 && n.abs() < 1e9 => Some([0.0, 0.0, *n]),
        ExprKind::Negate(inner) => Some(linear(inner)?.map(|factor| -factor)),
        ExprKind::Binary(Binary::Add, parts) => sum(&parts[0], 1.0, &parts[1]),
        ExprKind::Binary(Binary::Subtract, parts) => sum(&parts[0], -1.0, &parts[1]),
        _ => None,
    }
}

fn sum(left: &Expr, sign: f64, right: &Expr) -> Option<[f64; 3]> {
    let (left, right) = (linear(left)?, linear(right)?);
    Some([0, 1, 2].map(|index| left[index] + sign * right[index]))
}

fn bounded(operator: Binary, left: &Expr, right: &Expr) -> Option<Ranking> {
    let [position, last, constant] = sum(left, -1.0, right)?;
    let (measure, sign, constant) = match (position as i64, last as i64) {
        (1 | -1, 0) => (Measure::FromStart, position, constant),
        (0, 1 | -1) => (Measure::Size, last, constant),
        (1, -1) | (-1, 1) => (Measure::FromEnd, last, constant - last),
        _ => return None,
    };
    let operator = if sign < 0.0 { mirrored(operator) } else { operator };
    Some(Ranking::Bounded(measure, Bound::new(operator, -constant * sign)?))
}

impl Translator<'_> {
    fn ranking(&mut self, predicate: &Expr) -> Option<Ranking> {
        match predicate.ty() {
            Type::Any => None,
            Type::Number => bounded(
                Binary::Equal,
                &Expr::new(ExprKind::Position(Position::Current), predicate.span),
                predicate,
            ),
            _ => self.ranking_as_boolean(predicate),
        }
    }

    fn ranking_as_boolean(&mut self, expr: &Expr) -> Option<Ranking> {
        if !expr.reads_position() {
            return Some(Ranking::Plain(self.condition(expr)));
        }
        let not = |inner| Ranking::Not(Box::new(inner));
        match &expr.kind {
            ExprKind::Not(inner) => self.ranking_as_boolean(inner).map(not),
            ExprKind::Call(Function::Boolean, arguments) => self.ranking_as_boolean(arguments.first()?),
            ExprKind::And(parts) => parts
                .iter()
                .map(|part| self.ranking_as_boolean(part))
                .collect::<Option<_>>()
                .map(Ranking::All),
            ExprKind::Or(parts) => {
                let parts = parts.iter().map(|part| self.ranking_as_boolean(part).map(not));
                parts.collect::<Option<_>>().map(Ranking::All).map(not)
            }
            ExprKind::Binary(operator, parts) if operator.is_comparison() => {
                bounded(*operator, &parts[0], &parts[1])
            }
            _ => None,
        }
    }

    /// Whether the predicate is `[1]` or `[last()]`.
    pub fn picks_an_end(&mut self, predicate: &Expr) -> bool {
        self.ranking(predicate).is_some_and(|it| it.picks_one() && it.at(self.logic, 1) == Formula::TRUE)
    }

    /// A child or attribute that satisfies `counted` passes the predicate of `step` at `index`.
    pub fn among_siblings(&mut self, step: &Step, index: usize, counted: Formula) -> Formula {
        let predicate = &step.predicates[index];
        let Some(ranking) = self.ranking(predicate) else {
            let so_far =
                Expr::step(step.axis, step.test.clone(), step.predicates[..=index].to_vec(), predicate.span);
            return self.open_about(&so_far, Formula::TRUE, 0);
        };
        let attribute = self.logic.kind(Kind::Attribute);
        let peer = self.logic.and(counted, if step.axis == Axis::Attribute { attribute } else { !attribute });
        ranking.formula(self.logic, &|logic, measure, least| match measure {
            Measure::FromStart => logic.beside(Move::Left, peer, least.saturating_sub(1)),
            Measure::FromEnd => logic.beside(Move::Right, peer, least.saturating_sub(1)),
            Measure::Size => {
                let enough = logic.at_least(Selection::on(step.axis, counted), least);
                logic.some(Selection::on(Axis::Parent, Formula::TRUE), enough)
            }
        })
    }

    /// `whole`, which is `nodes` with the predicates, selects a node that satisfies `wanted`.
    /// With `reversed`, positions count against the axis.
    pub fn reach_ranked(
        &mut self,
        whole: &Expr,
        mut nodes: Selection,
        reversed: bool,
        predicates: &[Expr],
        wanted: Formula,
    ) -> Formula {
        let (before, after) =
            predicates.split_at(predicates.iter().take_while(|q| !q.is_positional()).count());
        let counted = self.plain_conditions(before);
        nodes.test = self.logic.and(nodes.test, counted);
        let conditions = self.plain_conditions(after);
        let mut passing = self.logic.and(conditions, wanted);

        let mut rankings = after.iter().filter(|q| q.is_positional());
        let first = rankings.next().and_then(|predicate| self.ranking(predicate));
        let mut exact = true;
        let alone = matches!(nodes.axis, Axis::Itself | Axis::Parent)
            || first.as_ref().is_some_and(Ranking::picks_one);
        for predicate in rankings {
            match self.ranking(predicate).filter(|_| alone) {
                Some(ranking) => {
                    let holds = ranking.at(self.logic, 1);
                    passing = self.logic.and(passing, holds);
                }
                None => exact = false,
            }
        }
        let found = first.and_then(|ranking| self.rank_by_rank(nodes, reversed, &ranking, passing));
        let upper = found.unwrap_or_else(|| self.logic.some(nodes, passing));
        if exact && found.is_some() {
            return upper;
        }
        let open = self.open_about(whole, wanted, 1);
        self.logic.and(upper, open)
    }

    /// One case for each rank up to the last that the predicate tells apart; `None` unless it counts
    /// from one end only.
    fn rank_by_rank(
        &mut self,
        nodes: Selection,
        reversed: bool,
        ranking: &Ranking,
        wanted: Formula,
    ) -> Option<Formula> {
        let bounds = ranking.bounds();
        let measure = bounds.first()?.0;
        if bounds.iter().any(|bound| bound.0 != measure) {
            return None;
        }
        let last = bounds.iter().map(|(_, bound)| bound.pass).max()?.max(1);
        let mut found = Formula::FALSE;
        for rank in 1..=last {
            let holds = ranking.at(self.logic, rank);
            let wanted = self.logic.and(holds, wanted);
            let case = if measure == Measure::Size {
                let more = if rank < last { self.logic.at_least(nodes, rank + 1) } else { Formula::FALSE };
                let (enough, some) = (self.logic.at_least(nodes, rank), self.logic.some(nodes, wanted));
                self.logic.all([enough, !more, some])
            } else {
                self.logic.ranked(nodes, reversed != (measure == Measure::FromEnd), rank, rank < last, wanted)
            };
            found = self.logic.or(found, case);
        }
        Some(found)
    }
}
