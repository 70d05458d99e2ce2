//! The right side of a rule: Φ (Vion-Dury, section 3.3), and applying its operations to a tree.
//!
//! [`operations`] takes a rule *before* the passes, since the run's diagnostics need to know what its
//! values and conditions read. [`Operations::map`] then turns the expressions into those of an evaluator.
//! A [`Builder`] first drafts a solution, which evaluates everything on the unchanged tree, and then applies the draft.

mod apply;
mod builder;
mod compiled_right;
mod draft;
mod drafting;
mod filter;
mod listing;
mod naming;
mod operations;
mod plain;
mod problems;
mod reads;
mod tally;
mod validate;
mod wish;

pub use builder::Builder;
pub use draft::Draft;
pub use operations::{Operations, operations};
pub use tally::Tally;
