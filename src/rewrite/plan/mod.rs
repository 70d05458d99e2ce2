//! From forward-only expressions to plans: trees of scans, checks, probes and caches for the machine to run.

mod catalog;
mod cost;
mod indexes;
mod invert;
mod joins;
mod node_test;
mod op;
pub mod paths;
mod planner;
mod print;
pub mod recognise;

pub use catalog::{Catalog, Index, IndexId, Scope};
pub use invert::origins;
pub use joins::search_by_key;
pub use node_test::NodeTest;
pub use op::{Cache, Locality, Lookup, Op, Plan, Predicate, Ranks, Scan, Slot, Yield};
pub use planner::Planner;
