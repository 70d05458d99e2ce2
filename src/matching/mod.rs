//! The left side of a rule: from a pattern to containment constraints, to a search, to solutions.

mod constraints;
mod search;
mod solve;

pub use constraints::{Constraint, Constraints, constraints};
pub use search::{Search, Selection, search};
pub use solve::Solutions;
