//! The left side of a rule: from a pattern to containment constraints, to a search, to solutions.

mod children;
mod constraints;
mod dispatch;
mod search;
mod solve;

pub use constraints::{Constraint, Constraints, constraints};
pub use dispatch::Dispatch;
pub use search::{Search, Selection, search};
pub use solve::Saved;
