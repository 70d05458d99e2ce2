//! What a batch came to, over all its documents.

use super::{Fate, Rewritten};
use crate::api::{Count, Diagnostic};

/// The sums of a [`Batch`](crate::Batch). A document that was skipped counts nowhere.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Totals {
    /// How many documents changed, or would.
    pub changed: usize,
    /// How many stayed as they were.
    pub unchanged: usize,
    /// How many failed.
    pub failed: usize,
    /// One for each of [`Program::rules`](crate::Program::rules), over the documents that succeeded.
    pub counts: Vec<Count>,
    /// An `unmatched` for each rule that had to match in some document, and did not.
    pub diagnostics: Vec<Diagnostic>,
}

impl Totals {
    pub(super) fn add(&mut self, fate: &Fate<Rewritten>) {
        let report = match fate {
            Fate::Done(rewritten) => &rewritten.report,
            Fate::Skipped(_) => return,
            Fate::Failed(_) => return self.failed += 1,
        };
        *if report.changed() { &mut self.changed } else { &mut self.unchanged } += 1;
        for (sum, count) in self.counts.iter_mut().zip(report.counts()) {
            sum.matched |= count.matched;
            sum.fired += count.fired;
        }
    }
}
