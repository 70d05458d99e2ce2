//! Running a program on a document that is in memory.

use super::diagnostic::Setting;
use super::options::check_value;
use super::recording::Recording;
use super::{Diagnostic, Document, Error, Input, Options, Output, Program, Report, Result, further};
use crate::compile::RuleInfo;
use crate::diagnostic::{Code, Problem};
use crate::document::read::Source;
use crate::run::engine;

impl Program {
    /// Rewrites a document, with the default [`Options`].
    pub fn run(&self, document: impl Into<Input>) -> Result<Output> {
        self.run_with(document, &Options::new())
    }

    /// Rewrites a document that is in memory.
    pub fn run_with(&self, document: impl Into<Input>, options: &Options) -> Result<Output> {
        Output::of(self.rewrite_whole(document.into(), options)?, options)
    }

    /// Rewrites a document that is read already, such as a merged one, with the options that it was read with.
    pub fn run_document(&self, Document { source, options, .. }: Document) -> Result<Output> {
        Output::of(self.rewrite_source(source, &options)?, &options)
    }

    /// Runs the rules as checks, and gives the [`findings`](Report::findings) in place of a document.
    ///
    /// ```
    /// let program = omega::Program::new(r#"once alt: img[not @alt] -> fail("no alt")"#)?;
    /// let report = program.lint("<p><img/></p>", &omega::Options::new().name("a.xml"))?;
    /// assert_eq!(report.findings()[0].to_short(), "a.xml:1:4: error[alt]: no alt");
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn lint(&self, document: impl Into<Input>, options: &Options) -> Result<Report> {
        Ok(self.rewrite_whole(document.into(), &options.clone().lint(true))?.2)
    }

    pub(super) fn rewrite_whole(
        &self,
        input: Input,
        options: &Options,
    ) -> Result<(Source, Recording, Report)> {
        let source = input.parse(options).map_err(|problem| options.cannot("read", problem))?;
        self.rewrite_source(source, options)
    }

    fn rewrite_source(&self, source: Source, options: &Options) -> Result<(Source, Recording, Report)> {
        let setting =
            Setting { files: Some(&self.compiled().files), source: Some(&source), ..options.setting() };
        let mut recording = Recording::default();
        let run = || engine::run(self.compiled(), &options.engine, &source, &mut recording);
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
        options.engine.params.iter().try_for_each(|(name, value)| check_value(name, value))?;
        let mut warnings = setting.describe_all(std::mem::take(&mut outcome.warnings));
        let matched: Vec<_> = outcome.rules.iter().map(|count| count.matched).collect();
        let unmatched = self.unmatched(&matched, options.require_match, !options.is_one_of_many);
        warnings.extend(setting.describe_all(unmatched));
        options.deny(&warnings)?;
        if warnings.iter().any(Diagnostic::is_error) {
            return Err(Error::of(warnings));
        }
        let findings = self.findings(std::mem::take(&mut outcome.findings), setting);
        let files =
            further::check(std::mem::take(&mut outcome.files)).map_err(|problem| setting.fail(problem))?;
        let mut report = Report::of(outcome);
        (report.changed, report.format, report.files) = (changed, self.format(), files);
        (report.warnings, report.findings) = (warnings, findings);
        Ok(report)
    }

    /// Labels the findings, and puts them in the order of their places.
    fn findings(&self, found: Vec<(usize, Problem)>, setting: Setting) -> Vec<Diagnostic> {
        let (rules, problems): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let label = |(rule, finding): (usize, Diagnostic)| {
            let is_edit = !matches!(finding.code(), Code::Warn | Code::Fail);
            finding.labelled(
                self.compiled().rules[rule].label.clone().or_else(|| is_edit.then(|| "rewrite".to_owned())),
            )
        };
        let mut findings: Vec<_> = rules.into_iter().zip(setting.describe_all(problems)).map(label).collect();
        findings.sort_by_key(|finding| finding.document_location().map(|at| (at.line, at.column)));
        findings
    }

    /// The errors for rules that had to match, or else, if no other document follows, the warnings for settings.
    pub(super) fn unmatched(&self, matched: &[bool], is_required: bool, is_final: bool) -> Vec<Problem> {
        let compiled = self.compiled();
        let own = (compiled.rules.iter().zip(matched))
            .filter(|(rule, matched)| !**matched && !compiled.files.get(rule.span.file).is_built_in())
            .map(|(rule, _)| rule);
        if !is_required {
            let warn = |rule: &RuleInfo| {
                Problem::warning(Code::Unmatched, "this path selected nothing, so nothing was set")
                    .label(rule.span, "")
                    .hint("check its spelling; to create what is missing, put `[?]` on the last step")
            };
            return own.filter(|rule| is_final && rule.is_setting).map(warn).collect();
        }
        let mut problems: Vec<_> = own
            .map(|rule| Problem::error(Code::Unmatched, "this rule never matched").label(rule.span, ""))
            .collect();
        if problems.is_empty() && !matched.contains(&true) {
            problems.push(Problem::error(Code::Unmatched, "no rule matched"));
        }
        problems
    }
}

impl Output {
    fn of((source, recording, report): (Source, Recording, Report), options: &Options) -> Result<Output> {
        let bytes = recording
            .write(&source, Vec::with_capacity(source.text().len()))
            .map_err(|problem| options.setting().fail(problem))?;
        Ok(Output { bytes, report, source, recording })
    }
}
