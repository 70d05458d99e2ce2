//! One rule on one tree: expressions are planned and evaluated, the left side matched, the right side built.

pub mod building;
pub mod construct;
pub mod eval;
pub mod matching;
pub mod plan;
