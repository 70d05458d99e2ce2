//! Compiling rules, and running them on a document or on files.

use std::io::BufWriter;
use std::path::PathBuf;
use std::thread::available_parallelism;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use super::job::{Files, Job};
use super::messages::{diagnostics, exception};
use super::settings::{Settings, Several};
use super::signals::interruptible;
use super::source::{Outside, Source, entries};
use crate::{
    Batch, Code, Destination, Diagnostic, Error, Fate, Handled, Options, Program, Report, Result, Rewritten,
};

#[pyclass(frozen, module = "omega._native")]
pub struct Compiled(Program);

/// What `rewrite_files` is to do, apart from the options of each run.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Plan {
    in_place: bool,
    out_dir: Option<PathBuf>,
    merge_into: Option<PathBuf>,
    extension: Option<String>,
    require_any_match: bool,
    /// Whether a folder without a document is an error.
    require_documents: bool,
    threads: Option<usize>,
}

/// A rewritten document, and what is told about its run.
type Pair<'py> = (Bound<'py, PyAny>, Bound<'py, PyTuple>);

#[pymethods]
impl Compiled {
    #[staticmethod]
    fn compile(py: Python, text: &str, settings: Settings) -> PyResult<Compiled> {
        Compiled::make(py, || settings.compiler.compile(text))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, settings: Settings) -> PyResult<Compiled> {
        Compiled::make(py, || settings.compiler.load(path))
    }

    #[staticmethod]
    fn restore(py: Python, saved: &[u8]) -> PyResult<Compiled> {
        interruptible(py, || Program::from_bytes(saved)).map(Compiled)
    }

    fn save(&self) -> PyResult<Vec<u8>> {
        Ok(self.0.to_bytes()?)
    }

    fn then(&self, py: Python, following: &Compiled) -> PyResult<Compiled> {
        Compiled::make(py, || self.0.then(&following.0))
    }

    fn rules(&self) -> Vec<(Option<&str>, &str, &str, usize)> {
        let rules = self.0.rules().iter();
        rules
            .map(|rule| (rule.label.as_deref(), &*rule.text, &*rule.location.file, rule.location.line))
            .collect()
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        diagnostics(py, self.0.warnings())
    }

    fn explain(&self, py: Python) -> String {
        py.detach(|| self.0.explain())
    }

    /// The result and the warnings, for a caller that has no use for the rest of the report.
    fn run<'py>(&self, py: Python<'py>, source: Source, settings: Settings) -> PyResult<Pair<'py>> {
        let (is_text, program) = (matches!(source, Source::Text(_)), self.0.clone());
        let output =
            source.whole(py, settings.options, move |input, options| program.run_with(input, options))?;
        if !output.report().files().is_empty() {
            let error = Error::new(Code::Usage, "the rules made further files, which `run` would drop");
            return Err(error.with_hint("call `rewrite`, whose result has them in `files`").into());
        }
        Ok((content(py, output.bytes(), is_text)?, diagnostics(py, output.report().warnings())?))
    }

    fn rewrite<'py>(&self, py: Python<'py>, source: Source, settings: Settings) -> PyResult<Pair<'py>> {
        let (is_text, program) = (matches!(source, Source::Text(_)), self.0.clone());
        let output =
            source.whole(py, settings.options, move |input, options| program.run_with(input, options))?;
        Ok((content(py, output.bytes(), is_text)?, fields(py, output.report(), is_text)?))
    }

    /// Rewrites in as little memory as the rules allow, and gives the report.
    fn pipe<'py>(
        &self,
        py: Python<'py>,
        source: Outside,
        target: Outside,
        settings: Settings,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (path, write) = target.split();
        let program = self.0.clone();
        let job = source.start(write, settings.options, move |documents, caller, options| {
            let destination =
                path.map_or_else(|| Destination::writer(BufWriter::new(caller)), Destination::File);
            let mut reports = Vec::new();
            let totals = Batch::new(&program, options).run(&[documents.0], &destination, |document| {
                reports.extend(document.fate.into_result()?.map(|rewritten| rewritten.report));
                Ok(())
            })?;
            Ok((reports, totals))
        })?;
        let (reports, totals) = job.tidy_result(py)?;
        // A zip archive has a report for each member.
        let warnings: Vec<_> =
            reports.iter().flat_map(Report::warnings).chain(&totals.diagnostics).cloned().collect();
        let counts: Vec<_> = totals.counts.iter().map(|count| (count.matched, count.fired)).collect();
        let trace: Vec<_> = reports.iter().flat_map(trace).collect();
        (totals.changed > 0, counts, diagnostics(py, &warnings)?, PyTuple::empty(py), trace).into_pyobject(py)
    }

    /// The findings, and Omega's own warnings.
    fn lint<'py>(
        &self,
        py: Python<'py>,
        source: Source,
        settings: Settings,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (program, options) = (self.0.clone(), settings.options.lint(true));
        let (findings, warnings) = match source {
            Source::Outside(outside) => outside
                .start(None, options, move |documents, _, options| {
                    let mut findings = Vec::new();
                    let warnings = documents.each(&options, |stored| {
                        let report = program.dry_run(stored)?;
                        findings.extend_from_slice(report.findings());
                        Ok(report.warnings().to_vec())
                    })?;
                    Ok((findings, warnings))
                })?
                .result(py)?,
            in_memory => {
                let report =
                    in_memory.whole(py, options, move |input, options| program.lint(input, options))?;
                (report.findings().to_vec(), report.warnings().to_vec())
            }
        };
        (diagnostics(py, &findings)?, diagnostics(py, &warnings)?).into_pyobject(py)
    }

    /// What became of each document, and the diagnostics about them all.
    fn rewrite_files<'py>(
        &self,
        py: Python<'py>,
        paths: Several<PathBuf>,
        plan: Plan,
        settings: Settings,
    ) -> PyResult<(Vec<Bound<'py, PyTuple>>, Bound<'py, PyTuple>)> {
        let (program, Settings { options, finder, .. }) = (self.0.clone(), settings);
        let options =
            options.threads(plan.threads.unwrap_or_else(|| available_parallelism().map_or(1, Into::into)));
        let job = Job::start(Files::default(), options, move |_, options: Options| {
            let finder = plan.out_dir.iter().fold(finder, |finder, folder| finder.except(folder));
            let (entries, mut messages) = entries(&finder, &paths.0)?;
            if plan.require_documents {
                messages = messages.into_iter().map(Diagnostic::into_error).collect();
            }
            let batch = Batch::new(&program, options).merge(plan.merge_into.is_some());
            let batch = plan.extension.iter().fold(batch, |batch, extension| batch.extension(extension));
            let destination = match (plan.out_dir, plan.merge_into) {
                (Some(folder), _) => Destination::Folder(folder),
                (_, Some(file)) => Destination::File(file),
                _ if plan.in_place => Destination::InPlace,
                _ => Destination::Diff,
            };
            let mut handled = Vec::new();
            let totals =
                batch.require_any_match(plan.require_any_match).run(&entries, &destination, |document| {
                    handled.push(document);
                    Ok(())
                })?;
            messages.extend(totals.diagnostics);
            Ok((handled, messages))
        })?;
        let (handled, messages) = job.tidy_result(py)?;
        let outcomes = handled.into_iter().map(|document| outcome(py, document));
        Ok((outcomes.collect::<PyResult<_>>()?, diagnostics(py, &messages)?))
    }
}

impl Compiled {
    /// The files that the rules name are read now, so that a pickle has them whatever becomes of them.
    fn make(py: Python, compile: impl FnOnce() -> Result<Program> + Send) -> PyResult<Compiled> {
        interruptible(py, || compile().inspect(Program::read_named_files)).map(Compiled)
    }
}

fn content<'py>(py: Python<'py>, bytes: &[u8], is_text: bool) -> PyResult<Bound<'py, PyAny>> {
    Ok(if is_text { PyString::from_bytes(py, bytes)?.into_any() } else { PyBytes::new(py, bytes).into_any() })
}

/// Whether the document changed, each rule's count, the warnings, the further files and the trace.
fn fields<'py>(py: Python<'py>, report: &Report, is_text: bool) -> PyResult<Bound<'py, PyTuple>> {
    let counts: Vec<_> = report.counts().iter().map(|count| (count.matched, count.fired)).collect();
    let files = report.files().iter().map(|file| Ok((&file.path, content(py, &file.bytes, is_text)?)));
    let (files, trace) = (files.collect::<PyResult<Vec<_>>>()?, trace(report).collect::<Vec<_>>());
    (report.changed(), counts, diagnostics(py, report.warnings())?, files, trace).into_pyobject(py)
}

fn trace(report: &Report) -> impl Iterator<Item = (usize, usize, &[String])> {
    report.trace().iter().map(|step| (step.rule, step.line, &step.primitives[..]))
}

/// The fields of Python's `Outcome`.
fn outcome(py: Python, Handled { name, mut fate, .. }: Handled<Rewritten>) -> PyResult<Bound<PyTuple>> {
    let mut diff = Vec::new();
    if let Fate::Done(rewritten) = &mut fate {
        std::io::Read::read_to_end(&mut rewritten.diff, &mut diff)?;
    }
    let (changed, warnings, error) = match &fate {
        Fate::Done(Rewritten { report, .. }) => (report.changed(), report.warnings(), None),
        Fate::Skipped(warning) => (false, std::slice::from_ref(warning), None),
        Fate::Failed(error) => (false, &[][..], Some(exception(py, error)?)),
    };
    (name, changed, diagnostics(py, warnings)?, &diff[..], error).into_pyobject(py)
}
