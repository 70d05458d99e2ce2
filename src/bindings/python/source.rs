//! Where a document comes from, in the forms that `omega._sources` brings it to.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyString, PyTuple};

use super::job::{Caller, Files, Job};
use super::messages::diagnostics;
use super::settings::{Settings, Several};
use super::signals::interruptible;
use crate::{Code, Diagnostic, Entry, Error, Fate, Finder, Found, Input, Options, Result, Stored};

pub enum Source {
    Text(String),
    Bytes(Vec<u8>),
    Outside(Outside),
}

/// A document that is not in memory, or the place for a result.
pub enum Outside {
    Path(PathBuf),
    /// A function that gives the next bytes of a file object, or that writes all of its argument to one.
    File(Py<PyAny>),
}

impl<'py> FromPyObject<'_, 'py> for Outside {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Outside> {
        match given.is_callable() {
            true => Ok(Outside::File(given.to_owned().unbind())),
            false => given.extract().map(Outside::Path),
        }
    }
}

impl<'py> FromPyObject<'_, 'py> for Source {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Source> {
        if given.is_instance_of::<PyString>() {
            return given.extract().map(Source::Text);
        }
        match given.extract::<PyBackedBytes>() {
            Ok(bytes) => Ok(Source::Bytes(bytes.to_vec())),
            Err(_) => given.extract().map(Source::Outside),
        }
    }
}

impl Source {
    /// Does `work` on the one document that this is, in memory.
    pub fn whole<T: Send + 'static>(
        self,
        py: Python,
        options: Options,
        work: impl Fn(Input, &Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let input: Input = match self {
            Source::Text(text) => text.into(),
            Source::Bytes(bytes) => bytes.into(),
            Source::Outside(outside) => {
                let whole = move |stored: &mut Stored| work(stored.read()?.into(), stored.options());
                return outside
                    .start(None, options, |documents, _, options| documents.only(&options, whole))?
                    .result(py);
            }
        };
        interruptible(py, move || work(input, &options))
    }
}

impl Outside {
    pub fn split(self) -> (Option<PathBuf>, Option<Py<PyAny>>) {
        match self {
            Outside::Path(path) => (Some(path), None),
            Outside::File(function) => (None, Some(function)),
        }
    }

    /// Starts `work` on its documents. `write` is the function that writes to the caller's file object.
    pub fn start<T: Send + 'static>(
        self,
        write: Option<Py<PyAny>>,
        options: Options,
        work: impl FnOnce(Documents, Caller, Options) -> Result<T> + Send + 'static,
    ) -> PyResult<Job<T>> {
        let (path, read) = self.split();
        Job::start(Files { read, write }, options, |caller, options| {
            let documents = Documents(path.map_or_else(|| Entry::reader(caller.reader()), Entry::new));
            work(documents, caller, options)
        })
    }
}

/// A file object, a file, a zip archive or a folder.
pub struct Documents(pub Entry);

impl Documents {
    /// Does `work` on each in turn, up to the first failure. Gives its warnings, and those of finding them.
    pub fn each(
        self,
        options: &Options,
        mut work: impl FnMut(&mut Stored) -> Result<Vec<Diagnostic>>,
    ) -> Result<Vec<Diagnostic>> {
        let (entries, mut warnings) = match self.0.path().filter(|path| path.is_dir()) {
            Some(folder) => entries(&Finder::new(), &[folder.to_owned()])?,
            None => (vec![self.0], Vec::new()),
        };
        for document in entries.iter().flat_map(|entry| entry.each_document(options, &mut work)) {
            match document.fate {
                Fate::Done(more) => warnings.extend(more),
                Fate::Skipped(warning) => warnings.push(warning),
                Fate::Failed(error) => return Err(error),
            }
        }
        Ok(warnings)
    }

    fn only<T>(self, options: &Options, work: impl Fn(&mut Stored) -> Result<T>) -> Result<T> {
        let not_one = || {
            let archive = self.0.path().unwrap_or("".as_ref()).display();
            Error::new(Code::Usage, format!("{archive} is an archive, and one document is needed"))
                .with_hint(&format!("name a member, as in '{archive}!word/document.xml'"))
        };
        let mut work = Some(work);
        let mut handled = self.0.each_document(options, |stored| work.take().ok_or_else(not_one)?(stored));
        handled.pop().and_then(|last| last.fate.into_result().transpose()).unwrap_or_else(|| Err(not_one()))
    }
}

/// The files that the command would take for these paths, with the warnings, unless a folder cannot be listed.
pub fn entries(finder: &Finder, paths: &[PathBuf]) -> Result<(Vec<Entry>, Vec<Diagnostic>)> {
    let Found { entries, warnings, errors, .. } = finder.find(paths)?;
    errors.into_iter().next().map_or(Ok((entries, warnings)), Err)
}

#[pyfunction]
pub fn find(
    py: Python,
    paths: Several<PathBuf>,
    settings: Settings,
) -> PyResult<(Vec<PathBuf>, Bound<PyTuple>)> {
    let search = move |_, _| entries(&settings.finder, &paths.0);
    let (entries, warnings) = Job::start(Files::default(), Options::new(), search)?.result(py)?;
    Ok((entries.iter().filter_map(Entry::path).map(Into::into).collect(), diagnostics(py, &warnings)?))
}
