//! Formulas about one node. Equal ones are stored once, and each comes after those that it is made of.

mod build;
mod counts;
mod term;

pub use term::{
    Direction, Id, Kinds, Measure, Monoid, NamePart, Operation, Probe, Ranking, Role, Side, Term,
};

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::language::ir::Type;
use crate::language::value::Numbers;

/// Also the empty result of every [`Monoid`] but `All`.
pub const FALSE: Id = Id(0);
pub const TRUE: Id = Id(1);

pub struct Formulas {
    terms: Vec<(Term, Facts)>,
    ids: FxHashMap<Term, Id>,
    /// The part of the query that new terms come from.
    pub span: Span,
    pub numbers: Numbers,
    /// Whether some term is likely to raise an error at nodes that a condition keeps out.
    pub may_fail: bool,
}

#[derive(Clone, Copy)]
pub struct Facts {
    /// At any other kind of node it is false.
    pub kinds: Kinds,
    pub is_boolean: bool,
    /// It does not depend on the document.
    pub is_constant: bool,
    /// It has a [`Measure`], and so is about a node and the context node that it is counted from.
    pub is_ranked: bool,
    /// It carries a value from beyond the node's ancestors' tags and its own content.
    pub is_distant: bool,
    /// It may have to wait for later events.
    pub looks_ahead: bool,
    pub span: Span,
}

impl Formulas {
    pub fn new(numbers: Numbers) -> Formulas {
        let mut formulas = Formulas {
            terms: Vec::new(),
            ids: FxHashMap::default(),
            span: Span::default(),
            numbers,
            may_fail: false,
        };
        formulas.kinds(Kinds::empty());
        formulas.kinds(Kinds::all());
        formulas
    }

    #[inline]
    pub fn term(&self, id: Id) -> &Term {
        &self.terms[id.index()].0
    }

    #[inline]
    pub fn facts(&self, id: Id) -> Facts {
        self.terms[id.index()].1
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + ExactSizeIterator + use<> {
        (0..self.terms.len() as u32).map(Id)
    }

    pub fn add(&mut self, term: Term) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let (id, facts) = (Id(self.terms.len() as u32), self.facts_of(&term));
        if facts.kinds.is_empty() && id != FALSE {
            return FALSE;
        }
        self.ids.insert(term.clone(), id);
        self.terms.push((term, facts));
        id
    }

    fn facts_of(&self, term: &Term) -> Facts {
        let parts: Vec<Facts> = term.parts().into_iter().map(|part| self.facts(part)).collect();
        let any = |fact: fn(&Facts) -> bool| parts.iter().any(fact);
        let is_boolean = match term {
            Term::Kinds(_)
            | Term::Named(_)
            | Term::Cdata
            | Term::Not(_)
            | Term::Pairs(_, Role::ReachedFrom(_)) => true,
            Term::Pairs(_, Role::Reaches(monoid, _))
            | Term::Join(monoid, _)
            | Term::Fold(_, monoid, _)
            | Term::Measure(Measure { monoid, .. }) => {
                matches!(monoid, Monoid::Any | Monoid::All)
            }
            Term::Text(probe) => !matches!(probe, Probe::Whole | Probe::Number),
            Term::Apply(Operation::Binary(operator) | Operation::SomePair(operator), _) => {
                operator.is_comparison()
            }
            Term::Apply(Operation::Call(function), _) => function.result() == Type::Boolean,
            Term::AtRoot(_) => parts[0].is_boolean,
            _ => false,
        };
        let is_constant = match term {
            Term::Kinds(kinds) => kinds.is_empty() || kinds.is_all(),
            Term::Number(_) | Term::String(_) => true,
            Term::Not(_) | Term::Join(..) | Term::Choose(_) | Term::Apply(..) => {
                !any(|part| !part.is_constant)
            }
            _ => false,
        };
        let is_far = match term {
            Term::Fold(direction, monoid, _) => monoid.is_ordered() && !direction.is_near(),
            other => matches!(other, Term::AtRoot(_)),
        };
        let is_ahead = match term {
            Term::Fold(direction, ..) => direction.is_ahead(),
            other => matches!(other, Term::Text(_) | Term::Pairs(..)),
        };
        Facts {
            kinds: kinds_of(term, &parts),
            is_boolean,
            is_constant,
            is_ranked: matches!(term, Term::Measure(_))
                || !matches!(term, Term::Pairs(..)) && any(|p| p.is_ranked),
            is_distant: !is_boolean && (is_far || any(|part| part.is_distant)),
            looks_ahead: is_ahead || !matches!(term, Term::Fold(..)) && any(|part| part.looks_ahead),
            span: self.span,
        }
    }
}

fn kinds_of(term: &Term, parts: &[Facts]) -> Kinds {
    let kinds = parts.iter().map(|part| part.kinds);
    match term {
        Term::Kinds(kinds) => *kinds,
        Term::Cdata => Kinds::TEXT,
        Term::Join(Monoid::All, _) => kinds.fold(Kinds::all(), Kinds::intersection),
        Term::Join(..) => kinds.collect(),
        Term::Choose(_) => parts[0].kinds & parts[1].kinds | parts[2].kinds,
        Term::Fold(..) | Term::AtRoot(_) if parts[0].kinds.is_empty() => Kinds::empty(),
        Term::Fold(Direction::Child | Direction::Descendant, ..) => Kinds::PARENTS,
        Term::Pairs(_, Role::ReachedFrom(_)) => parts[0].kinds,
        _ => Kinds::all(),
    }
}
