//! Expressions taken as booleans: connectives, counts, and relations between node sets.

use super::Translator;
use super::positions::Bound;
use super::strings::Constant;
use crate::check::containment::logic::{Atom, Formula, Selection};
use crate::language::ir::{Binary, Expr, ExprKind, Function, Type};
use crate::language::value::mirrored;

/// Whether there are nodes in the left set only, and in the right set only.
struct Difference {
    left: Formula,
    right: Formula,
}

fn counted(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Call(Function::Count, arguments) => arguments.first().filter(|it| it.ty() == Type::Nodes),
        _ => None,
    }
}

impl Translator<'_> {
    pub fn condition(&mut self, expr: &Expr) -> Formula {
        if !self.has_fuel() {
            return Formula::FALSE;
        }
        if expr.ty() == Type::Nodes {
            return self.reach(expr, Formula::TRUE);
        }
        let known = match &expr.kind {
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.condition(part)).collect();
                Some(if matches!(expr.kind, ExprKind::And(_)) {
                    self.logic.all(parts)
                } else {
                    self.logic.any(parts)
                })
            }
            ExprKind::Not(inner) => Some(!self.condition(inner)),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.condition(part));
                Some(self.logic.choose(condition, then, otherwise))
            }
            ExprKind::Call(Function::True, _) => Some(Formula::TRUE),
            ExprKind::Call(Function::False, _) => Some(Formula::FALSE),
            ExprKind::Call(Function::Boolean, arguments) => arguments.first().map(|it| self.condition(it)),
            ExprKind::Call(Function::Count, _) => counted(expr).map(|nodes| self.condition(nodes)),
            ExprKind::Binary(operator, parts) if operator.is_comparison() => {
                self.comparison(*operator, &parts[0], &parts[1])
            }
            ExprKind::Binary(operator, parts) if operator.takes_nodes() => {
                self.relation(*operator, &parts[0], &parts[1])
            }
            _ => None,
        };
        known.or_else(|| self.probe(expr)).unwrap_or_else(|| self.open(expr))
    }

    fn comparison(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Option<Formula> {
        let types = [left.ty(), right.ty()];
        let equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        if types.contains(&Type::Any) || types.contains(&Type::Boolean) && !equality {
            return None;
        }
        if types.contains(&Type::Boolean) {
            let (left, right) = (self.condition(left), self.condition(right));
            return Some(self.logic.same(left, if operator == Binary::Equal { right } else { !right }));
        }
        if operator == Binary::NotEqual && !types.contains(&Type::Nodes) {
            return Some(!self.condition(&Expr::binary(Binary::Equal, left.clone(), right.clone())));
        }
        match (Constant::of(left), Constant::of(right)) {
            (None, Some(constant)) => self.against_constant(operator, left, &constant),
            (Some(_), None) => {
                Some(self.condition(&Expr::binary(mirrored(operator), right.clone(), left.clone())))
            }
            (Some(_), Some(_)) => None,
            (None, None) => match (counted(left), counted(right)) {
                (Some(these), Some(those)) => {
                    let open = self.open_symmetric(operator, left, right);
                    Some(self.compare_counts(operator, these, those, open))
                }
                _ => self.join(operator, left, right),
            },
        }
    }

    fn against_constant(&mut self, operator: Binary, left: &Expr, constant: &Constant) -> Option<Formula> {
        let Some(nodes) = counted(left) else { return self.compare_value(operator, left, constant) };
        let bound = Bound::new(operator, constant.number())?;
        if let Some(selection) = self.selection(nodes) {
            return Some(bound.formula(self.logic, |logic, count| logic.at_least(selection, count)));
        }
        let mut least = vec![Formula::TRUE, self.reach(nodes, Formula::TRUE)];
        for count in 2..=constant.number().max(0.0) as usize + 1 {
            let more = self.open_about(nodes, Formula::TRUE, count);
            least.push(self.logic.and(least[count - 1], more));
        }
        Some(bound.formula(self.logic, |_, count| least[count]))
    }

    /// A set that lies inside another is no larger; the rest is `open`.
    fn compare_counts(&mut self, operator: Binary, left: &Expr, right: &Expr, open: Formula) -> Formula {
        let Difference { left, right } = self.difference(left, right);
        let greater = matches!(operator, Binary::Greater | Binary::GreaterOrEqual);
        let less = matches!(operator, Binary::Less | Binary::LessOrEqual);
        let equal = !matches!(operator, Binary::Less | Binary::Greater);
        let with_left = self.logic.choose(right, open, greater.into());
        let without = self.logic.choose(right, less.into(), equal.into());
        self.logic.choose(left, with_left, without)
    }

    /// A comparison of two things that are not constant holds only if its node sets have nodes.
    fn join(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Option<Formula> {
        for (operator, nodes, other) in [(operator, left, right), (mirrored(operator), right, left)] {
            if nodes.ty() == Type::Nodes && nodes.reads_context() && !other.reads_context() {
                let holds = self.open(&Expr::binary(operator, Expr::context(nodes.span), other.clone()));
                return Some(self.reach(nodes, holds));
            }
        }
        let sets = [left, right].into_iter().filter(|side| side.ty() == Type::Nodes);
        let mut needed: Vec<_> = sets.map(|nodes| self.condition(nodes)).collect();
        if needed.is_empty() {
            let whole = Expr::binary(operator, left.clone(), right.clone());
            needed.extend(self.probe(&whole));
            if let [probe] = needed[..] {
                return Some(probe);
            }
        }
        needed.push(self.open_symmetric(operator, left, right));
        Some(self.logic.all(needed))
    }

    /// One atom for `a < b` and `b > a`.
    fn open_symmetric(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Formula {
        let (mut one, mut other) = ((operator, left), (mirrored(operator), right));
        if left.to_string() > right.to_string() {
            std::mem::swap(&mut one, &mut other);
        }
        self.open(&Expr::binary(one.0, one.1.clone(), other.1.clone()))
    }

    fn relation(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Option<Formula> {
        if left.ty() != Type::Nodes || right.ty() != Type::Nodes {
            return None;
        }
        match operator {
            Binary::Meets => return Some(self.meets(left, right)),
            Binary::After => return self.relation(Binary::Before, right, left),
            Binary::Before => {
                let open = self.open(&Expr::binary(operator, left.clone(), right.clone()));
                let (left, right) = (self.condition(left), self.condition(right));
                return Some(self.logic.all([left, right, open]));
            }
            _ => {}
        }
        let Difference { left, right } = self.difference(left, right);
        Some(match operator {
            Binary::Subset => !left,
            Binary::Superset => !right,
            Binary::ProperSubset => self.logic.and(!left, right),
            Binary::ProperSuperset => self.logic.and(left, !right),
            Binary::SameNodes => self.logic.and(!left, !right),
            _ => self.logic.or(left, right),
        })
    }

    fn meets(&mut self, left: &Expr, right: &Expr) -> Formula {
        if let ExprKind::Variable(var) = &right.kind
            && self.marked.iter().any(|marked| marked.id == var.id)
        {
            let mark = self.logic.atom(Atom::Mark(var.id));
            return self.reach(left, mark);
        }
        if let Some((left, right)) = self.on_one_axis(left, right) {
            return self.logic.some(left, right.test);
        }
        let open = self.open_symmetric(Binary::Meets, left, right);
        let (left, right) = (self.condition(left), self.condition(right));
        self.logic.all([left, right, open])
    }

    fn on_one_axis(&mut self, left: &Expr, right: &Expr) -> Option<(Selection, Selection)> {
        let (left, right) = (self.selection(left)?, self.selection(right)?);
        (left.axis == right.axis && left.absolute == right.absolute).then_some((left, right))
    }

    fn difference(&mut self, left: &Expr, right: &Expr) -> Difference {
        if left == right && !left.makes_nodes() {
            return Difference { left: Formula::FALSE, right: Formula::FALSE };
        }
        if let Some((left, right)) = self.on_one_axis(left, right) {
            return Difference {
                left: self.logic.some(left, !right.test),
                right: self.logic.some(right, !left.test),
            };
        }
        let (has_left, has_right) = (self.condition(left), self.condition(right));
        let mut outside = |these: &Expr, has_these, those: &Expr, has_those| {
            let inside = self.open(&Expr::binary(Binary::Subset, these.clone(), those.clone()));
            let inside = self.logic.and(has_those, inside);
            self.logic.and(has_these, !inside)
        };
        Difference {
            left: outside(left, has_left, right, has_right),
            right: outside(right, has_right, left, has_left),
        }
    }
}
