//! What a run found out besides the new document.

use super::TraceStep;
use super::unmatched_names::{self, Sighting};
use crate::building::Tally;
use crate::compile::Compiled;
use crate::diagnostic::Problem;
use crate::xml::Source;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    /// It had a solution, even one that changed nothing.
    pub matched: bool,
    pub fired: u64,
}

#[derive(Debug, Default)]
pub struct Report {
    pub steps: u64,
    /// By written rule.
    pub rules: Vec<Count>,
    pub warnings: Vec<Problem>,
    pub trace: Vec<TraceStep>,
}

/// The facts of a run on one tree, before any is judged worth a warning.
pub struct Outcome {
    pub steps: u64,
    pub rules: Vec<Count>,
    pub trace: Vec<TraceStep>,
    pub tally: Tally,
    /// For each name that the user's rules test.
    pub names: Vec<Sighting>,
}

impl Outcome {
    pub fn new(compiled: &Compiled) -> Outcome {
        let rules = vec![Count::default(); compiled.rules.len()];
        Outcome { steps: 0, rules, trace: Vec::new(), tally: Tally::default(), names: Vec::new() }
    }

    /// Turns the offsets in the trace into lines, in one pass over the text.
    pub(super) fn trace_lines(&mut self, source: &Source) {
        let mut steps: Vec<_> = self.trace.iter_mut().collect();
        steps.sort_by_key(|step| step.line);
        let mut lines = source.lines();
        steps.into_iter().for_each(|step| step.line = lines.line_and_column(step.line).0);
    }

    /// `warnings` are the reader's.
    pub fn into_report(self, compiled: &Compiled, mut warnings: Vec<Problem>) -> Report {
        warnings.extend(self.tally.into_warnings());
        warnings.extend(unmatched_names::warnings(compiled, &self.names));
        Report { steps: self.steps, rules: self.rules, warnings, trace: self.trace }
    }
}
