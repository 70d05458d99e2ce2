//! A logic of finite trees in first-child, next-sibling form, after Genevès, Layaïda and Schmitt.
//!
//! Attributes are the leading children of their element. A formula is true or false at a node.

mod formula;
mod walk;

pub use formula::{Atom, Comparison, Formula, Kind, Logic, Move, Term};
pub use walk::{Search, Selection};
