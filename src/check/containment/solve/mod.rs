//! Whether a formula holds somewhere in some tree.

#[cfg_attr(not(feature = "solver"), path = "threadless.rs")]
mod diagrams;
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
    diagrams::within(budget, theory.bit_count() * 2, |diagrams| fixpoint::run(logic, &theory, diagrams))
        .unwrap_or(Outcome::OverBudget)
}
