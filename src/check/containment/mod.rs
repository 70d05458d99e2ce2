//! Containment, equivalence, disjointness and emptiness of paths and patterns.
//!
//! A question becomes a formula of a tree logic that is true where the answer is no. If the solver finds
//! that it has no model, the answer is yes. A model is written out as a document and replayed with the
//! evaluator before it counts as a no. So each answer is right, or else unknown.

mod constraints;
mod logic;
mod probe;
mod prover;
mod questions;
mod replay;
pub mod rewrite;
mod search;
mod side;
mod sketch;
mod solve;
mod translate;

pub use constraints::{Constraints, anywhere, holds};
#[cfg(feature = "internals")]
pub use prover::Unknown;
pub use prover::{Claim, Prover};
pub use questions::{Verdict, contains, disjoint, empty, equivalent};
#[cfg(feature = "internals")]
pub use replay::Witness;
pub use side::Side;
