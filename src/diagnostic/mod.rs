//! What every stage reports with: places in rule files and documents, codes, and problems.

mod code;
mod correction;
mod files;
mod problem;
mod remedy;

pub use code::Code;
pub use correction::Correction;
pub use files::{FileId, Files, RuleFile, Span};
pub use problem::{Fix, Place, Problem, Result, Severity, Site};
pub use remedy::Remedy;
