//! Whether a formula holds somewhere in some tree.

#[cfg(feature = "solver")]
mod diagrams;
#[cfg(feature = "solver")]
mod fixpoint;
mod labels;
mod theory;
mod values;

use super::logic::{Formula, Logic};
use super::sketch::Sketch;
pub use theory::{Trees, Values};
pub use values::samples;

pub enum Outcome {
    NoModel,
    Model(Sketch),
    OverBudget,
}

/// Takes the decision-diagram nodes that it makes out of `budget`.
pub fn solve(
    logic: &mut Logic,
    formula: Formula,
    trees: Trees,
    values: Values,
    budget: &mut usize,
) -> Outcome {
    if formula == Formula::FALSE {
        return Outcome::NoModel;
    }
    let Some(theory) = theory::Theory::new(logic, formula, trees, values) else { return Outcome::OverBudget };
    find_model(logic, &theory, budget).unwrap_or(Outcome::OverBudget)
}

#[cfg(feature = "solver")]
fn find_model(logic: &mut Logic, theory: &theory::Theory, budget: &mut usize) -> Option<Outcome> {
    diagrams::within(budget, theory.bit_count() * 2, |diagrams| fixpoint::run(logic, theory, diagrams))
}

#[cfg(not(feature = "solver"))]
fn find_model(_: &mut Logic, _: &theory::Theory, budget: &mut usize) -> Option<Outcome> {
    *budget = 0;
    None
}
