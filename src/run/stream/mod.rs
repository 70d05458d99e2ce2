//! Answering a query in one pass over a document of any size.
//!
//! The passes' forward-only output is read as relations and ranks, and becomes one formula that says of a node
//! whether it is selected. What the formula asks about earlier nodes is kept in accumulators beside the open
//! elements. What it asks about later ones is a pending value, shared by all who wait for it.

mod formula;
mod pending;
mod run;
mod translate;

pub use run::{Detail, Found, run};
pub use translate::{Plan, translate};

use crate::diagnostic::{Code, Problem, Remedy, Span};

fn refusal(span: Span, reason: &str) -> Problem {
    Problem::error(Code::NotStreamable, "this query cannot be answered in one pass with bounded memory")
        .label(span, reason)
        .hint("any query can be answered if the whole document is read first")
        .remedy(Remedy::WholeDocument)
}
