//! The slow and obvious evaluators, which the tests hold everything else against.

mod axes;
mod content;
mod rules;
mod solutions;
mod xpath;

pub use axes::{along, passes};
pub use rules::{Inputs, Outcome, run};
pub use xpath::Evaluator;
