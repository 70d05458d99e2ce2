//! Containment and the proofs about rules. The evaluator and the engine check every verdict.

mod ask;
mod command;
mod equations;
mod pairs;
mod patterns;
mod proofs;
mod random;
mod reports;
