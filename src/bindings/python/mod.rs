//! `omega._native`: the little that the Python package in `omega/` needs from Rust.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyString, PyTuple};

use crate::diagnostic::RuleFile;
use crate::{Compiler, Diagnostic, Error, Input, Layout, Limits, Options, Output, Program};

/// Name, text and folder.
type RootFile = (String, String, Option<OsString>);
/// Contents by path.
type Contents = BTreeMap<OsString, Vec<u8>>;
/// Prefixes with their URIs, default namespaces, and whether files may be read.
type Settings = (Vec<(String, String)>, Vec<String>, bool);
/// The fields of Python's `Diagnostic`.
type Fields =
    (&'static str, bool, String, Option<String>, Option<String>, Option<usize>, Option<usize>, String);

#[pyclass(frozen, module = "omega._native", name = "Program")]
struct Native(Program);

/// The keyword arguments of Python's `Program.rewrite`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choices {
    name: Option<String>,
    layout: String,
    require_match: bool,
    deny_warnings: bool,
    limits: BTreeMap<String, usize>,
}

#[pymethods]
impl Native {
    #[staticmethod]
    fn compile(py: Python, root: RootFile, settings: Settings, known: Contents) -> PyResult<Native> {
        let (name, text, folder) = root;
        let root = RuleFile { name, text, folder: folder.map(PathBuf::from) };
        Native::make(py, || compiler(settings, known).compile_files(vec![root]))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, settings: Settings) -> PyResult<Native> {
        Native::make(py, || compiler(settings, Contents::new()).load(path))
    }

    fn then(&self, py: Python, next: &Native) -> PyResult<Native> {
        Native::make(py, || self.0.then(&next.0))
    }

    /// What `compile` needs to make this program again, if it is no chain.
    fn sources(&self) -> (RootFile, Contents) {
        let (RuleFile { name, text, folder }, read) = self.0.sources();
        let contents = read.into_iter().map(|(path, bytes)| (path.into_os_string(), bytes)).collect();
        ((name, text, folder.map(PathBuf::into_os_string)), contents)
    }

    fn rules(&self) -> Vec<(Option<&str>, &str, &str, usize)> {
        let rules = self.0.rules().iter();
        rules
            .map(|rule| (rule.label.as_deref(), &*rule.text, &*rule.location.file, rule.location.line))
            .collect()
    }

    fn warnings(&self) -> Vec<Fields> {
        self.0.warnings().iter().map(fields).collect()
    }

    fn run<'py>(
        &self,
        document: &Bound<'py, PyAny>,
        params: Vec<(String, String)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(self.execute(document, params, Options::new())?.0)
    }

    /// The output, whether it differs, each rule's `matched` and `fired`, and the warnings.
    fn rewrite<'py>(
        &self,
        document: &Bound<'py, PyAny>,
        params: Vec<(String, String)>,
        choices: Choices,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (result, output) = self.execute(document, params, choices.options()?)?;
        let report = output.report();
        let counts: Vec<_> = report.counts().iter().map(|count| (count.matched, count.fired)).collect();
        let warnings: Vec<_> = report.warnings().iter().map(fields).collect();
        (result, report.changed(), counts, warnings).into_pyobject(document.py())
    }
}

impl Native {
    /// The files that the rules name are read now, so that a pickle has them whatever becomes of them.
    fn make(py: Python, compile: impl FnOnce() -> crate::Result<Program> + Send) -> PyResult<Native> {
        py.detach(|| compile().inspect(Program::read_named_documents))
            .map(Native)
            .map_err(|error| raise(py, &error))
    }

    fn execute<'py>(
        &self,
        document: &Bound<'py, PyAny>,
        params: Vec<(String, String)>,
        options: Options,
    ) -> PyResult<(Bound<'py, PyAny>, Output)> {
        let py = document.py();
        let options = params.into_iter().fold(options, |options, (name, value)| options.param(name, value));
        let text = document.cast::<PyString>().ok();
        let input: Input = match (text, document.extract::<PyBackedBytes>()) {
            (Some(text), _) => text.to_str()?.into(),
            (None, Ok(bytes)) => bytes[..].into(),
            (None, Err(_)) => {
                let found = document.get_type().name()?;
                return Err(PyTypeError::new_err(format!("a document must be str or bytes, not {found}")));
            }
        };
        let output = py.detach(|| self.0.run_with(input, &options)).map_err(|error| raise(py, &error))?;
        let result = match text {
            Some(_) => PyString::from_bytes(py, output.bytes())?.into_any(),
            None => PyBytes::new(py, output.bytes()).into_any(),
        };
        Ok((result, output))
    }
}

impl Choices {
    fn options(self) -> PyResult<Options> {
        let layout = match self.layout.as_str() {
            "keep" => Layout::Keep,
            "none" => Layout::None,
            other => {
                return Err(PyValueError::new_err(format!("layout must be 'keep' or 'none', not '{other}'")));
            }
        };
        let mut limits = Limits::default();
        for (name, value) in self.limits {
            match name.as_str() {
                "depth" => limits.depth = value,
                "entity_expansion" => limits.entity_expansion = value,
                "attributes" => limits.attributes = value,
                "steps" => limits.steps = Some(value as u64),
                "growth" => limits.growth = value,
                _ => return Err(PyValueError::new_err(format!("there is no limit '{name}'"))),
            }
        }
        let options = Options::new().layout(layout).limits(limits);
        let options = options.require_match(self.require_match).deny_warnings(self.deny_warnings);
        Ok(self.name.into_iter().fold(options, Options::name))
    }
}

fn compiler((prefixes, defaults, reads_files): Settings, known: Contents) -> Compiler {
    let compiler =
        prefixes.into_iter().fold(Compiler::new(), |compiler, (prefix, uri)| compiler.namespace(prefix, uri));
    let compiler = defaults.into_iter().fold(compiler, Compiler::default_namespace);
    if !reads_files {
        return compiler.forbid_files();
    }
    compiler.files(move |path| known.get(path.as_os_str()).cloned().map_or_else(|| fs::read(path), Ok))
}

fn fields(diagnostic: &Diagnostic) -> Fields {
    let location = diagnostic.location();
    (
        diagnostic.code().as_str(),
        diagnostic.is_error(),
        diagnostic.message().to_owned(),
        diagnostic.hint().map(str::to_owned),
        location.map(|at| at.file.clone()),
        location.map(|at| at.line),
        location.map(|at| at.column),
        diagnostic.to_string(),
    )
}

/// The exception is a Python class, so that it can be pickled and subclassed.
fn raise(py: Python, error: &Error) -> PyErr {
    let diagnostics: Vec<_> = error.diagnostics().iter().map(fields).collect();
    let made =
        py.import("omega._errors").and_then(|module| module.call_method1("from_fields", (diagnostics,)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Native>()?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
