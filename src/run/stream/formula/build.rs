//! Making formulas, with the simplifications that let most nodes go unvisited.

use super::{Direction, FALSE, Formulas, Id, Kinds, Monoid, Operation, TRUE, Term};
use crate::language::ir::Binary;
use crate::language::value::compare_numbers;

impl Formulas {
    pub fn kinds(&mut self, kinds: Kinds) -> Id {
        self.add(Term::Kinds(kinds))
    }

    pub fn number(&mut self, number: f64) -> Id {
        self.add(Term::Number(number.to_bits()))
    }

    pub fn as_number(&self, id: Id) -> Option<f64> {
        match *self.term(id) {
            Term::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn not(&mut self, id: Id) -> Id {
        match *self.term(id) {
            Term::Kinds(kinds) => self.kinds(!kinds),
            Term::Not(inner) => inner,
            _ => self.add(Term::Not(id)),
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.join(Monoid::All, parts)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.join(Monoid::Any, parts)
    }

    pub fn join(&mut self, monoid: Monoid, parts: impl IntoIterator<Item = Id>) -> Id {
        let neutral = if monoid == Monoid::All { TRUE } else { FALSE };
        let mut parts: Vec<Id> = parts.into_iter().collect();
        if matches!(monoid, Monoid::Any | Monoid::All) {
            parts = self.connected(monoid, parts);
        }
        parts.retain(|&part| part != neutral);
        match parts[..] {
            [] => neutral,
            [only] if !monoid.is_total() => only,
            [TRUE, ..] if monoid == Monoid::Any => TRUE,
            _ => self.add(Term::Join(monoid, parts)),
        }
    }

    /// The operands of `and` or `or`, flat, with one test of kinds first and those that start waiting last.
    fn connected(&mut self, monoid: Monoid, parts: Vec<Id>) -> Vec<Id> {
        let is_all = monoid == Monoid::All;
        let mut kinds = if is_all { Kinds::all() } else { Kinds::empty() };
        let (mut pending, mut rest) = (parts, Vec::new());
        while let Some(part) = pending.pop() {
            match self.term(part) {
                Term::Join(inner, parts) if *inner == monoid => pending.extend(parts),
                Term::Kinds(own) => kinds = if is_all { kinds & *own } else { kinds | *own },
                _ => rest.push(part),
            }
        }
        rest.sort_by_key(|&part| {
            (self.facts(part).looks_ahead, !matches!(self.term(part), Term::Named(_)), part)
        });
        rest.dedup();
        rest.insert(0, self.kinds(kinds));
        rest
    }

    /// The value where the condition holds, and nothing elsewhere.
    pub fn when(&mut self, condition: Id, value: Id) -> Id {
        if self.facts(value).is_boolean {
            self.all([condition, value])
        } else {
            self.choose(condition, value, FALSE)
        }
    }

    pub fn choose(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match condition {
            TRUE => then,
            FALSE => otherwise,
            _ => self.add(Term::Choose([condition, then, otherwise])),
        }
    }

    pub fn fold(&mut self, direction: Direction, monoid: Monoid, term: Id) -> Id {
        let enough = match direction {
            Direction::Parent => Some(Kinds::PARENTS),
            Direction::Ancestor => Some(Kinds::ROOT),
            _ => None,
        };
        match (self.term(term), enough) {
            (Term::Kinds(kinds), Some(enough)) if monoid == Monoid::Any && kinds.contains(enough) => {
                self.kinds(!Kinds::ROOT)
            }
            _ => self.add(Term::Fold(direction, monoid, term)),
        }
    }

    /// Over the whole document.
    pub fn everywhere(&mut self, monoid: Monoid, term: Id) -> Id {
        let below = self.fold(Direction::Descendant, monoid, term);
        let has_root = self.facts(term).kinds.contains(Kinds::ROOT);
        // Adding the root's own number last would round differently.
        let below = if has_root && monoid.is_total() {
            self.fold(Direction::Descendant, Monoid::List, term)
        } else {
            below
        };
        let whole = self.join(monoid, [if has_root { term } else { FALSE }, below]);
        self.add(Term::AtRoot(whole))
    }

    pub fn binary(&mut self, operator: Binary, left: Id, right: Id) -> Id {
        match (self.as_number(left), self.as_number(right)) {
            (Some(left), Some(right)) if operator.is_arithmetic() => {
                self.number(self.numbers.arithmetic(operator, left, right))
            }
            (Some(left), Some(right)) => {
                if compare_numbers(operator, left, right) {
                    TRUE
                } else {
                    FALSE
                }
            }
            _ => self
                .threshold(operator, left, right)
                .unwrap_or_else(|| self.add(Term::Apply(Operation::Binary(operator), vec![left, right]))),
        }
    }
}
