//! From expressions to formulas.
//!
//! What the logic cannot express becomes an open atom between a lower and an upper bound that it can.
//! With each open atom given its real meaning the formula is exact, so one translation serves on both
//! sides of a negation.

mod conditions;
mod paths;
mod positions;
mod strings;

use super::logic::{Atom, Formula, Logic};
use super::rewrite::{canonical, inline};
use crate::language::ir::{Expr, Var};

/// The largest position or count that is followed exactly. Each unit costs the solver a variable.
const LARGEST_COUNT: usize = 128;

/// How many subexpressions one translation may visit, and how many terms it may make.
const FUEL: usize = 200_000;

/// The formula for `condition`, taken as a boolean; `None` if it is too large.
/// `p meets $v`, for a variable among `marked`, says that `p` selects the one node of `$v`.
pub fn translate(logic: &mut Logic, condition: &Expr, marked: &[Var]) -> Option<Formula> {
    let mut translator = Translator { logic, marked, visited: 0 };
    let formula = translator.condition(&inline(condition));
    translator.has_fuel().then_some(formula)
}

struct Translator<'a> {
    logic: &'a mut Logic,
    marked: &'a [Var],
    visited: usize,
}

impl Translator<'_> {
    fn has_fuel(&mut self) -> bool {
        self.visited += 1;
        self.visited + self.logic.size() < FUEL
    }

    /// `construct`, as a boolean, is true.
    fn open(&mut self, construct: &Expr) -> Formula {
        self.open_about(construct, Formula::TRUE, 1)
    }

    /// At least `count` of the nodes of `construct` satisfy `wanted`. With a count of 0, the step
    /// `construct` selects this node from its parent.
    fn open_about(&mut self, construct: &Expr, wanted: Formula, count: usize) -> Formula {
        if wanted == Formula::FALSE {
            return wanted;
        }
        let index = self.logic.add_construct(canonical(construct));
        self.logic.atom(Atom::Open(index, wanted, count))
    }
}
