//! The slow and obvious evaluators, which the tests hold everything else against.

mod axes;
mod xpath;

pub use axes::{along, passes};
pub use xpath::Evaluator;
