//! What a run found out besides the new document.

use rustc_hash::FxHashSet;

use super::TraceStep;
use super::unmatched_names::{self, Sighting};
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem};
use crate::document::read::Source;
use crate::language::ir::Rule;
use crate::rewrite::building::Tally;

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
    pub files: Vec<super::File>,
    /// Only under [`Options::lint`](super::Options::lint). Each comes with the index of its written rule.
    pub findings: Vec<(usize, Problem)>,
    pub trace: Vec<TraceStep>,
}

/// The facts of a run on one tree, before any is judged worth a warning.
pub struct Outcome {
    pub steps: u64,
    pub rules: Vec<Count>,
    pub trace: Vec<TraceStep>,
    pub tally: Tally,
    pub files: Vec<super::File>,
    /// For each name that the user's rules test.
    pub names: Vec<Sighting>,
    /// The rule and offset of each place that has been reported as one that would be rewritten.
    pub(super) rewritten: FxHashSet<(usize, usize)>,
}

impl Outcome {
    pub fn new(compiled: &Compiled) -> Outcome {
        let rules = vec![Count::default(); compiled.rules.len()];
        let (trace, tally, files, names, rewritten) = Default::default();
        Outcome { steps: 0, rules, trace, tally, files, names, rewritten }
    }

    /// Takes in the outcome of a later part of the same document.
    pub fn add(&mut self, later: Outcome) {
        self.steps += later.steps;
        for (total, count) in self.rules.iter_mut().zip(later.rules) {
            *total = Count { matched: total.matched || count.matched, fired: total.fired + count.fired };
        }
        self.tally.add(later.tally);
        self.files.extend(later.files);
        self.names.resize(later.names.len(), Sighting::Absent);
        self.names.iter_mut().zip(later.names).for_each(|(total, name)| total.add(name));
    }

    /// Whether the outcome of a whole document holds an error that none of its parts could raise.
    pub fn fails(&self) -> bool {
        self.tally.error().is_some()
    }

    /// All that may become a warning.
    pub fn problems_mut(&mut self) -> impl Iterator<Item = &mut Problem> {
        self.tally.problems_mut().chain(self.names.iter_mut().filter_map(|name| match name {
            Sighting::Otherwise(warning) => Some(warning),
            _ => None,
        }))
    }

    /// Turns the offsets in the trace into lines, in one pass over the text.
    pub(super) fn trace_lines(&mut self, source: &Source) {
        let mut steps: Vec<_> = self.trace.iter_mut().collect();
        steps.sort_by_key(|step| step.line);
        let mut lines = source.lines();
        steps.into_iter().for_each(|step| step.line = lines.line_and_column(step.line).0);
    }

    /// `warnings` are the reader's.
    pub fn into_report(mut self, compiled: &Compiled, mut warnings: Vec<Problem>) -> Report {
        let findings = std::mem::take(&mut self.tally.findings);
        let mut tallied = self.tally.into_warnings();
        // The parts of a document give their messages part by part, and a whole tree phase by phase.
        let phases = || compiled.units.iter().flat_map(|unit| &unit.lowered.program.phases);
        tallied.sort_by_cached_key(|warning| {
            let span = warning.labels.first().filter(|_| warning.code == Code::Warn).map(|(span, _)| *span);
            let holds = |rule: &Rule<_>| {
                span.is_some_and(|s| {
                    s.file == rule.span.file && (rule.span.start..=rule.span.end).contains(&s.start)
                })
            };
            phases().position(|phase| phase.rules.iter().any(holds)).unwrap_or(usize::MAX)
        });
        warnings.extend(tallied.into_iter().map(|warning| compiled.corrected(warning)));
        warnings.extend(unmatched_names::warnings(compiled, &self.names));
        Report {
            steps: self.steps,
            rules: self.rules,
            warnings,
            findings,
            files: self.files,
            trace: self.trace,
        }
    }
}
