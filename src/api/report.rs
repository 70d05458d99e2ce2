//! What a run did, apart from its output.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::diagnostic::Setting;
use super::{Diagnostic, Format, FurtherFile, Options, Program, Result};
use crate::run::engine;
use crate::run::records::Spill;

/// What a run did.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) changed: bool,
    pub(super) format: Format,
    pub(super) files: Vec<FurtherFile>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) findings: Vec<Diagnostic>,
    pub(super) spilled: Option<Arc<Spilled>>,
    steps: u64,
    counts: Vec<Count>,
    trace: Vec<Step>,
}

/// Warnings that wait in a temporary file, and what describing them needs.
pub struct Spilled {
    pub spill: Mutex<Option<Spill>>,
    pub program: Program,
    pub options: Options,
}

impl fmt::Debug for Spilled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Spilled")
    }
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
    /// Takes over the steps, the counts and the trace.
    pub(super) fn of(report: engine::Report) -> Report {
        let count = |count: &engine::Count| Count { matched: count.matched, fired: count.fired };
        let step =
            |step: engine::TraceStep| Step { rule: step.rule, line: step.line, primitives: step.primitives };
        Report {
            steps: report.steps,
            counts: report.rules.iter().map(count).collect(),
            trace: report.trace.into_iter().map(step).collect(),
            ..Report::default()
        }
    }

    /// Whether the output differs from the input.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// Whether the output is XML, HTML or text.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The files that the rules made with `write`, in the order in which they did.
    pub fn files(&self) -> &[FurtherFile] {
        &self.files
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

    /// Gives `visit` the warnings that [`Options::spill_warnings`] kept out of memory, some at a time. It does so once.
    pub fn take_spilled_warnings(&self, mut visit: impl FnMut(&[Diagnostic])) -> Result<()> {
        let Some(Spilled { spill, program, options }) = self.spilled.as_deref() else { return Ok(()) };
        let Some(spill) = spill.lock().unwrap_or_else(PoisonError::into_inner).take() else { return Ok(()) };
        let setting = Setting { files: program.setting().files, ..options.setting() };
        let given = spill.give_back(|warnings| visit(&setting.describe_all(warnings)));
        given.map_err(|error| options.cannot("read the warnings back", error.into()))
    }

    /// Under [`Options::lint`](crate::Options::lint): each `warn` and `fail`, and each place that a rule would change,
    /// by line and column. A finding's [`name`](Diagnostic::name) is its rule's label.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// The steps in their order, if [`Options::trace`](crate::Options::trace) asked for them.
    pub fn trace(&self) -> &[Step] {
        &self.trace
    }
}
