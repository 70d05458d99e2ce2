//! Queries and records, on a parsed document or in one pass.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::job::{Files, Job, Progress};
use super::messages::diagnostics;
use super::settings::{Settings, Several};
use super::signals::interruptible;
use super::source::{Outside, Source, entries};
use super::values::{detached, to_python};
use crate::{Cell, Code, Compiler, Diagnostic, Document, Error, Fate};

/// Each field's name and expression.
type Fields = Vec<(String, String)>;
/// A value, and the warnings of working it out.
type Answer<'py> = (Bound<'py, PyAny>, Bound<'py, PyTuple>);

#[pyclass(frozen, module = "omega._native")]
pub struct Parsed {
    document: Document,
    compiler: Compiler,
    warnings: Vec<Diagnostic>,
}

#[pymethods]
impl Parsed {
    #[staticmethod]
    fn parse(py: Python, source: Source, settings: Settings) -> PyResult<Parsed> {
        let document = source.whole(py, settings.options, Document::parse_with)?;
        Ok(Parsed { warnings: document.warnings().to_vec(), document, compiler: settings.compiler })
    }

    /// Several documents are merged. One stays as it is, with its prolog.
    #[staticmethod]
    fn load(py: Python, paths: Several<PathBuf>, settings: Settings) -> PyResult<Parsed> {
        let Settings { compiler, options, finder } = settings;
        let mut job = Job::start(Files::default(), options, move |_, options| {
            let (entries, mut warnings) = entries(&finder, &paths.0)?;
            let mut documents = Vec::new();
            for handled in
                entries.iter().flat_map(|entry| entry.each_document(&options, |stored| stored.parse()))
            {
                match handled.fate {
                    Fate::Done(document) => documents.push(document),
                    Fate::Skipped(warning) => warnings.push(warning),
                    Fate::Failed(error) => return Err(error),
                }
            }
            warnings.extend(documents.iter().flat_map(Document::warnings).cloned());
            let document = match documents.len() {
                0 => return Err(Error::new(Code::NoDocuments, "these paths gave no document")),
                1 => documents.remove(0),
                _ => Document::merge(documents, &options)?,
            };
            Ok(Parsed { document, compiler, warnings })
        })?;
        job.result(py)
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        diagnostics(py, &self.warnings)
    }

    fn query<'py>(&self, py: Python<'py>, expression: &str, names: &Bound<PyDict>) -> PyResult<Answer<'py>> {
        let settings = Settings::new(self.compiler.clone(), names)?;
        let (value, warnings) = interruptible(py, || {
            let query = settings.compiler.query(expression)?;
            let mut answers = query.answer(&self.document, None)?;
            let value = answers.values.swap_remove(0);
            answers.warnings.extend(value.is_empty().then(|| query.suggestion(&self.document)).flatten());
            Ok((detached(value), answers.warnings))
        })?;
        Ok((to_python(py, value)?, diagnostics(py, &warnings)?))
    }

    fn records<'py>(
        &self,
        py: Python<'py>,
        path: &str,
        fields: Fields,
        names: &Bound<PyDict>,
    ) -> PyResult<Answer<'py>> {
        let settings = Settings::new(self.compiler.clone(), names)?;
        let (rows, warnings) = interruptible(py, || {
            let table = settings.compiler.table(path, &fields)?;
            let mut found = table.rows(&self.document)?;
            found
                .warnings
                .extend(found.rows.is_empty().then(|| table.query().suggestion(&self.document)).flatten());
            Ok((found.rows.into_iter().map(Cell::List).collect(), found.warnings))
        })?;
        Ok((to_python(py, Cell::List(rows))?, diagnostics(py, &warnings)?))
    }
}

/// An iterator over what one pass finds. The work starts at once, and stays only a little ahead.
#[pyclass(module = "omega._native")]
pub struct Items {
    job: Job<Vec<Diagnostic>>,
    warnings: Vec<Diagnostic>,
}

#[pymethods]
impl Items {
    /// The nodes that an expression selects, or else its one value.
    #[staticmethod]
    fn nodes(py: Python, source: Outside, expression: &str, settings: Settings) -> PyResult<Items> {
        let stream = interruptible(py, || settings.compiler.stream(expression))?;
        let job = source.start(None, settings.options, move |documents, caller, options| {
            documents.each(&options, |stored| {
                let options = stored.options().clone();
                let streamed = stream
                    .for_each(stored.reader()?, &options, |node| caller.give(Cell::Node(node.into())))?;
                // A caller that has gone needs no last value.
                drop(streamed.value.map(|value| caller.give(detached(value))));
                Ok(streamed.warnings)
            })
        })?;
        Ok(Items { job, warnings: Vec::new() })
    }

    /// A list of cells for each record.
    #[staticmethod]
    fn records(
        py: Python,
        source: Outside,
        path: &str,
        fields: Fields,
        settings: Settings,
    ) -> PyResult<Items> {
        let stream = interruptible(py, || settings.compiler.table(path, &fields)?.streamed())?;
        let job = source.start(None, settings.options, move |documents, caller, options| {
            documents.each(&options, |stored| {
                let options = stored.options().clone();
                let give = |rows: Vec<_>| rows.into_iter().try_for_each(|row| caller.give(Cell::List(row)));
                Ok(stream.for_each(stored.reader()?, &options, give)?.warnings)
            })
        })?;
        Ok(Items { job, warnings: Vec::new() })
    }

    /// These are known once the last item has been taken.
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        diagnostics(py, &self.warnings)
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self.job.advance(py)? {
            Progress::Item(item) => return to_python(py, item).map(Some),
            Progress::Done(warnings) => self.warnings = warnings,
            Progress::Over => {}
        }
        Ok(None)
    }
}
