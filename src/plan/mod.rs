//! From forward-only expressions to plans: trees of scans, checks, probes and caches for the machine to run.

mod catalog;
mod cost;
mod form;
mod invert;
mod joins;
mod node_test;
pub mod paths;
mod planner;
mod print;
pub mod recognise;
mod tune;

pub use catalog::{Catalog, Index, IndexId, Scope};
pub use form::{Cache, Locality, Lookup, Op, Plan, Ranks, Scan, Sieve, Slot, Yield};
pub use invert::origins;
pub use joins::search_by_key;
pub use node_test::NodeTest;
pub use planner::Planner;
