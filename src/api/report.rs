//! What a run did, apart from its output.

use super::Diagnostic;
use crate::run::engine;

/// What a run did.
#[derive(Clone, Debug)]
pub struct Report {
    changed: bool,
    steps: u64,
    counts: Vec<Count>,
    warnings: Vec<Diagnostic>,
    trace: Vec<Step>,
}

/// What one rule did in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// Whether its left side ever matched, even if that changed nothing.
    pub matched: bool,
    /// How often it changed the tree.
    pub fired: u64,
}

/// One application of a rule that changed the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// An index into [`Program::rules`](crate::Program::rules).
    pub rule: usize,
    /// The line of the input at which it applied.
    pub line: usize,
    /// The edits, for people to read. Their wording may change.
    pub primitives: Vec<String>,
}

impl Report {
    pub(super) fn new(report: engine::Report, changed: bool, warnings: Vec<Diagnostic>) -> Report {
        let count = |count: &engine::Count| Count { matched: count.matched, fired: count.fired };
        let step =
            |step: engine::TraceStep| Step { rule: step.rule, line: step.line, primitives: step.primitives };
        Report {
            changed,
            steps: report.steps,
            counts: report.rules.iter().map(count).collect(),
            warnings,
            trace: report.trace.into_iter().map(step).collect(),
        }
    }

    /// Whether the output differs from the input.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// How many applications changed the tree.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// One for each of [`Program::rules`](crate::Program::rules).
    pub fn counts(&self) -> &[Count] {
        &self.counts
    }

    /// The warnings about the document and the run. Those about the rules are in
    /// [`Program::warnings`](crate::Program::warnings).
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The steps in their order, if [`Options::trace`](crate::Options::trace) asked for them.
    pub fn trace(&self) -> &[Step] {
        &self.trace
    }
}
