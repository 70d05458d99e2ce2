//! Counts that are compared with constants stop counting as soon as the answer is known. That is what lets
//! `record[last()]` drop each record when the next one starts.

use rustc_hash::FxHashMap;

use super::{FALSE, Formulas, Id, Measure, Monoid, Operation, Role, Side, TRUE, Term};
use crate::language::ir::Binary;
use crate::language::value::mirrored;

/// A constant plus counts with their signs.
#[derive(Default)]
struct Linear {
    counts: Vec<(Id, i32)>,
    constant: f64,
    operands: usize,
}

impl Formulas {
    /// The number that a count by [`Monoid::EXACT_COUNT`] comes to.
    pub fn counted(&mut self, count: Id) -> Id {
        if count == FALSE { self.number(0.0) } else { self.add(Term::Apply(Operation::Counted, vec![count])) }
    }

    /// A comparison as bounds on one count, if it is that.
    pub(super) fn threshold(&mut self, operator: Binary, left: Id, right: Id) -> Option<Id> {
        let mut linear = Linear::default();
        self.add_up(left, 1, &mut linear).filter(|()| operator.is_comparison())?;
        self.add_up(right, -1, &mut linear)?;
        linear.counts.retain(|&(_, sign)| sign != 0);
        let sign = linear.counts.first().map_or(1, |&(_, sign)| sign);
        if sign.abs() != 1 || linear.counts.iter().any(|&(_, other)| other != sign) {
            return None;
        }
        let count = self.join(Monoid::EXACT_COUNT, linear.counts.iter().map(|&(count, _)| count));
        let (operator, bound) =
            if sign > 0 { (operator, -linear.constant) } else { (mirrored(operator), linear.constant) };
        let (reaches, passes) = (self.at_least(count, bound), self.at_least(count, bound + 1.0));
        let stays_within = self.not(passes);
        let equals = self.all([reaches, stays_within]);
        Some(match operator {
            Binary::GreaterOrEqual => reaches,
            Binary::Greater => passes,
            Binary::Less => self.not(reaches),
            Binary::LessOrEqual => stays_within,
            Binary::Equal => equals,
            _ => self.not(equals),
        })
    }

    fn add_up(&self, id: Id, sign: i32, linear: &mut Linear) -> Option<()> {
        const MOST_OPERANDS: usize = 64;
        linear.operands += 1;
        match self.term(id) {
            _ if linear.operands > MOST_OPERANDS => return None,
            Term::Apply(Operation::Binary(operator @ (Binary::Add | Binary::Subtract)), parts) => {
                self.add_up(parts[0], sign, linear)?;
                self.add_up(parts[1], if *operator == Binary::Add { sign } else { -sign }, linear)?;
            }
            Term::Apply(Operation::Counted, parts) => {
                match linear.counts.iter_mut().find(|known| known.0 == parts[0]) {
                    Some((_, total)) => *total += sign,
                    None => linear.counts.push((parts[0], sign)),
                }
            }
            _ => {
                linear.constant +=
                    f64::from(sign) * self.as_number(id).filter(|n| n.fract() == 0.0 && n.abs() < 1e12)?
            }
        }
        Some(())
    }

    pub fn at_least(&mut self, count: Id, wanted: f64) -> Id {
        match wanted as u64 {
            0 => TRUE,
            1 => self.recounted(count, Monoid::Any),
            cap => match (self.recounted(count, Monoid::Count(cap)), self.number(wanted)) {
                (capped, _) if self.facts(capped).is_boolean => FALSE,
                (capped, wanted) => {
                    self.add(Term::Apply(Operation::Binary(Binary::GreaterOrEqual), vec![capped, wanted]))
                }
            },
        }
    }

    fn recounted(&mut self, count: Id, monoid: Monoid) -> Id {
        match self.term(count).clone() {
            Term::Join(Monoid::EXACT_COUNT, parts) => {
                let parts: Vec<_> = parts.into_iter().map(|part| self.recounted(part, monoid)).collect();
                self.join(monoid, parts)
            }
            Term::Fold(direction, Monoid::EXACT_COUNT, inner) => {
                let inner = self.recounted(inner, monoid);
                self.fold(direction, monoid, inner)
            }
            Term::Pairs(ranking, Role::Reaches(Monoid::EXACT_COUNT, inner)) => {
                let inner = self.recounted(inner, monoid);
                self.add(Term::Pairs(ranking, Role::Reaches(monoid, inner)))
            }
            Term::Choose([condition, inner, FALSE]) => {
                let inner = self.recounted(inner, monoid);
                self.when(condition, inner)
            }
            Term::AtRoot(inner) => {
                let inner = self.recounted(inner, monoid);
                self.add(Term::AtRoot(inner))
            }
            Term::Measure(measure) => self.add(Term::Measure(Measure { monoid, ..measure })),
            _ => count,
        }
    }

    /// The measure and `n`, if the term says that at least `n` members lie on one side.
    pub fn as_minimum(&self, id: Id) -> Option<(Measure, u64)> {
        let (counted, wanted) = match self.term(id) {
            Term::Apply(Operation::Binary(Binary::GreaterOrEqual), parts) => {
                (parts[0], self.as_number(parts[1])? as u64)
            }
            _ => (id, 1),
        };
        let monoid = if wanted == 1 { Monoid::Any } else { Monoid::Count(wanted) };
        match *self.term(counted) {
            Term::Measure(measure) if measure.monoid == monoid => Some((measure, wanted)),
            _ => None,
        }
    }

    /// A minimum on one side that rules a node out: with that many members there, the term is false.
    pub fn cutoff(&self, id: Id, side: Side) -> Option<(Measure, u64)> {
        self.decisive_minimum(id, side, false)
    }

    /// Whether a positional predicate holds for one member at most.
    pub fn picks_one(&self, id: Id) -> bool {
        let conditions = self.conjuncts(id);
        let minima = || conditions.iter().filter_map(|&condition| self.as_minimum(condition));
        [Side::Before, Side::After].into_iter().filter_map(|side| self.cutoff(id, side)).any(
            |(cutoff, most)| {
                most == 1 || minima().any(|(measure, least)| measure.side == cutoff.side && least + 1 == most)
            },
        )
    }

    pub fn conjuncts(&self, id: Id) -> Vec<Id> {
        match self.term(id) {
            Term::Join(Monoid::All, parts) => parts.clone(),
            _ => vec![id],
        }
    }

    fn decisive_minimum(&self, id: Id, side: Side, outcome: bool) -> Option<(Measure, u64)> {
        match self.term(id) {
            Term::Not(inner) => self.decisive_minimum(*inner, side, !outcome),
            Term::Join(monoid @ (Monoid::Any | Monoid::All), parts) if self.facts(id).is_ranked => {
                let minima = parts.iter().map(|&part| self.decisive_minimum(part, side, outcome));
                match (*monoid == Monoid::Any) == outcome {
                    true => minima.flatten().min_by_key(|&(_, n)| n),
                    false => minima.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|&(_, n)| n),
                }
            }
            _ => self.as_minimum(id).filter(|(measure, _)| outcome && measure.side == side),
        }
    }

    /// The measures in a term, and its largest parts that have none.
    pub fn leaves(&self, id: Id) -> Vec<Id> {
        let (mut pending, mut leaves) = (vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            if self.facts(id).is_ranked && !matches!(self.term(id), Term::Measure(_)) {
                pending.extend(self.term(id).parts());
            } else if !leaves.contains(&id) {
                leaves.push(id);
            }
        }
        leaves
    }

    pub fn measures(&self, id: Id) -> impl Iterator<Item = (Id, Measure)> {
        self.leaves(id).into_iter().filter_map(|leaf| match *self.term(leaf) {
            Term::Measure(measure) => Some((leaf, measure)),
            _ => None,
        })
    }

    pub fn substituted(&mut self, id: Id, values: &FxHashMap<Id, Id>) -> Id {
        if !self.facts(id).is_ranked {
            return id;
        }
        let term = self.term(id).clone();
        let parts: Vec<_> = term.parts().into_iter().map(|part| self.substituted(part, values)).collect();
        match term {
            Term::Not(_) => self.not(parts[0]),
            Term::Join(monoid, _) => self.join(monoid, parts),
            Term::Choose(_) => self.choose(parts[0], parts[1], parts[2]),
            Term::Apply(operation, _) => self.add(Term::Apply(operation, parts)),
            _ => values[&id],
        }
    }
}
