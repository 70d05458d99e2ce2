//! Running a program on a document that is in memory.

use super::diagnostic::Setting;
use super::recording::{self, Recording};
use super::{Error, Input, Options, Output, Program, Report, Result};
use crate::diagnostic::{Code, Problem};
use crate::document::read::{Piece, Source};
use crate::run::engine;

impl Program {
    /// Rewrites a document, with the default [`Options`].
    pub fn run(&self, document: impl Into<Input>) -> Result<Output> {
        self.run_with(document, &Options::new())
    }

    /// Rewrites a document that is in memory.
    pub fn run_with(&self, document: impl Into<Input>, options: &Options) -> Result<Output> {
        let (source, recording, report) = self.rewrite_whole(document.into(), options)?;
        let bytes = recording::write(&source, recording.pieces(), Vec::with_capacity(source.text().len()))
            .map_err(|problem| options.setting().fail(problem))?;
        Ok(Output { bytes, report, source, recording })
    }

    pub(super) fn rewrite_whole(
        &self,
        input: Input,
        options: &Options,
    ) -> Result<(Source, Recording, Report)> {
        let source =
            input.parse(&options.engine.limits).map_err(|problem| options.setting().fail(problem))?;
        let setting =
            Setting { files: Some(&self.compiled().files), source: Some(&source), ..options.setting() };
        let mut recording = Recording::default();
        let mut record = |piece: Piece| {
            recording.push(piece);
            Ok(())
        };
        let run = || engine::run(self.compiled(), &options.engine, &source, &mut record);
        let outcome = self.limits().with_stack_to_run(run).map_err(|problem| setting.fail(problem))?;
        let report = self.accept(outcome, recording.differs_from(&source), setting, options)?;
        Ok((source, recording, report))
    }

    /// Holds a finished run to what the options require. Nothing may be written before this.
    pub(super) fn accept(
        &self,
        mut outcome: engine::Report,
        changed: bool,
        setting: Setting,
        options: &Options,
    ) -> Result<Report> {
        let warnings = setting.describe_all(std::mem::take(&mut outcome.warnings));
        if options.deny_warnings {
            Error::deny(&warnings)?;
        }
        let unmatched = if options.require_match { self.unmatched(&outcome) } else { Vec::new() };
        if !unmatched.is_empty() {
            return Err(Error::of([setting.describe_all(unmatched), warnings].concat()));
        }
        Ok(Report::new(outcome, changed, warnings))
    }

    fn unmatched(&self, outcome: &engine::Report) -> Vec<Problem> {
        let compiled = self.compiled();
        let mut problems: Vec<_> = (compiled.rules.iter().zip(&outcome.rules))
            .filter(|(rule, count)| !count.matched && !compiled.files.get(rule.span.file).is_built_in())
            .map(|(rule, _)| Problem::error(Code::Unmatched, "this rule never matched").label(rule.span, ""))
            .collect();
        if problems.is_empty() && !outcome.rules.iter().any(|count| count.matched) {
            problems.push(Problem::error(Code::Unmatched, "no rule matched"));
        }
        problems
    }
}
