//! The left side of a rule: from a pattern to containment constraints, to a search, to solutions.

mod children;
mod constraints;
mod dispatch;
mod membership;
mod schedule;
mod search;
mod solve;

pub use constraints::{Constraint, Constraints, constraints};
pub use dispatch::Dispatch;
pub use membership::Selection;
pub use search::{Search, search};
pub use solve::Saved;
