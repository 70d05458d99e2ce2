//! From forward-only expressions to plans: trees of scans, checks, probes and caches for the machine to run.

mod caching;
mod catalog;
mod cost;
mod indexes;
mod invert;
mod joins;
mod lookups;
mod node_test;
mod op;
pub mod paths;
mod planner;
mod print;
pub mod recognise;

pub use catalog::{Catalog, Equality, FileTable, Index, IndexId, Scope};
pub use invert::{conditions_at_node, origins, way_up};
pub use joins::search_by_key;
pub use node_test::NodeTest;
pub use op::{Cache, Locality, Lookup, Op, Plan, Predicate, Ranks, Rest, Running, Scan, Slot, Total, Yield};
pub use planner::Planner;
