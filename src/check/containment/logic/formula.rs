//! Formulas, stored once each.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Search;
use crate::language::ir::{Binary, Expr, NameTest};
use crate::language::value::{compare_numbers, parse_number};

/// An index into a [`Logic`]; the lowest bit negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(u32);

impl Formula {
    pub const TRUE: Formula = Formula(0);
    pub const FALSE: Formula = Formula(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn unsigned(self) -> Formula {
        Formula(self.0 & !1)
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// To the first child.
    Down,
    Right,
    /// From a first child to its parent.
    Up,
    Left,
}

impl Move {
    pub fn converse(self) -> Move {
        match self {
            Move::Down => Move::Up,
            Move::Right => Move::Left,
            Move::Up => Move::Down,
            Move::Left => Move::Right,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
    Root,
}

/// A test of a string value against a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Is(String),
    /// The constant is finite, and held as its bits.
    Number(Binary, u64),
}

impl Comparison {
    pub fn holds(&self, value: &str) -> bool {
        match self {
            Comparison::Is(text) => value == text,
            Comparison::Number(operator, bits) => {
                compare_numbers(*operator, parse_number(value), f64::from_bits(*bits))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Kind(Kind),
    Cdata,
    /// An instruction's target counts as an unprefixed name.
    Name(Kind, NameTest),
    Compare(Comparison),
    /// A test of the string value alone, in which `.` stands for that string; see [`Logic::construct`].
    Probe(usize),
    /// There is a node that this move leads to.
    Has(Move),
    /// There is such a node, and the search succeeds from it.
    Beyond(Move, Search),
    AtRoot(Formula),
    /// The node is the one that the variable with this id holds.
    Mark(u32),
    /// Something that the logic cannot express about a construct, given a formula and a number.
    /// It is left open, so a formula that has no model has none whatever it really means.
    Open(usize, Formula, usize),
}

impl Atom {
    pub fn is_about_values(&self) -> bool {
        matches!(self, Atom::Compare(_) | Atom::Probe(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    True,
    And(Formula, Formula),
    Atom(Atom),
}

pub struct Logic {
    terms: Vec<Term>,
    known: FxHashMap<Term, Formula>,
    constructs: Vec<Expr>,
}

impl Default for Logic {
    fn default() -> Logic {
        Logic { terms: vec![Term::True], known: FxHashMap::default(), constructs: Vec::new() }
    }
}

impl Logic {
    /// The term of a formula, without its sign.
    pub fn term(&self, formula: Formula) -> &Term {
        &self.terms[(formula.0 >> 1) as usize]
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().filter_map(|term| if let Term::Atom(atom) = term { Some(atom) } else { None })
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// The expression behind an [`Atom::Probe`] or [`Atom::Open`].
    pub fn construct(&self, index: usize) -> &Expr {
        &self.constructs[index]
    }

    /// Equal expressions get equal indices.
    pub fn add_construct(&mut self, construct: Expr) -> usize {
        self.constructs.iter().position(|known| *known == construct).unwrap_or_else(|| {
            self.constructs.push(construct);
            self.constructs.len() - 1
        })
    }

    fn intern(&mut self, term: Term) -> Formula {
        *self.known.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            Formula((self.terms.len() as u32 - 1) << 1)
        })
    }

    pub fn atom(&mut self, atom: Atom) -> Formula {
        self.intern(Term::Atom(atom))
    }

    pub fn kind(&mut self, kind: Kind) -> Formula {
        self.atom(Atom::Kind(kind))
    }

    pub fn at_root(&mut self, formula: Formula) -> Formula {
        if formula.unsigned() == Formula::TRUE {
            return formula;
        }
        let atom = self.atom(Atom::AtRoot(formula.unsigned()));
        if formula.is_negated() { !atom } else { atom }
    }

    pub fn and(&mut self, left: Formula, right: Formula) -> Formula {
        let (low, high) = (left.min(right), left.max(right));
        if low == Formula::TRUE || low == high {
            high
        } else if low == Formula::FALSE || low == !high {
            Formula::FALSE
        } else {
            self.intern(Term::And(low, high))
        }
    }

    pub fn or(&mut self, left: Formula, right: Formula) -> Formula {
        !self.and(!left, !right)
    }

    pub fn implies(&mut self, left: Formula, right: Formula) -> Formula {
        self.or(!left, right)
    }

    pub fn same(&mut self, left: Formula, right: Formula) -> Formula {
        self.choose(left, right, !right)
    }

    pub fn choose(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    pub fn all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        formulas.into_iter().fold(Formula::TRUE, |all, formula| self.and(all, formula))
    }

    pub fn any(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        !self.all(formulas.into_iter().map(Not::not))
    }
}
