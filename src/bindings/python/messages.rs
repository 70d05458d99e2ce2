//! Diagnostics and errors as the classes of `omega._errors`, which can be pickled and subclassed.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::{Diagnostic, Error, Fix, Remedy};

const MODULE: &str = "omega._errors";

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        Python::attach(|py| exception(py, &error).map_or_else(|failure| failure, PyErr::from_value))
    }
}

pub fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    py.import(MODULE)?.call_method1("Error", (diagnostics(py, error.diagnostics())?,))
}

pub fn diagnostics<'py>(py: Python<'py>, all: &[Diagnostic]) -> PyResult<Bound<'py, PyTuple>> {
    if all.is_empty() {
        return Ok(PyTuple::empty(py));
    }
    let module = py.import(MODULE)?;
    PyTuple::new(py, all.iter().map(|one| diagnostic(&module, one)).collect::<PyResult<Vec<_>>>()?)
}

fn diagnostic<'py>(module: &Bound<'py, PyModule>, one: &Diagnostic) -> PyResult<Bound<'py, PyAny>> {
    let fixes = one.fixes().iter().map(|each| fix(module, each)).collect::<PyResult<Vec<_>>>()?;
    let hint = match (one.hint(), one.remedy().and_then(spelling)) {
        (Some(hint), Some(setting)) => Some(format!("{hint} (in Python: {setting})")),
        (hint, setting) => hint.or(setting).map(str::to_owned),
    };
    let (line, column) = one.location().map(|at| (at.line, at.column)).unzip();
    let (text, fixes) = (one.to_string(), PyTuple::new(module.py(), fixes)?);
    let fields = (one.name(), one.is_error(), one.message(), hint, one.file(), line, column, text, fixes);
    module.call_method1("Diagnostic", fields)
}

fn fix<'py>(module: &Bound<'py, PyModule>, fix: &Fix) -> PyResult<Bound<'py, PyAny>> {
    let Fix { title, text, location: at, end, .. } = fix;
    let fields = (title, text, &at.file, at.line, at.column, end.line, end.column);
    module.call_method1("Fix", fields)
}

fn spelling(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Steps => r#"limits={"steps": N}"#,
        Remedy::Growth => r#"limits={"growth": N}"#,
        Remedy::Depth => r#"limits={"depth": N}"#,
        Remedy::Attributes => r#"limits={"attributes": N}"#,
        Remedy::EntityExpansion => r#"limits={"entity_expansion": N}"#,
        Remedy::Nesting => r#"limits={"nesting": N}"#,
        Remedy::Unpacked => r#"limits={"unpacked": N}"#,
        Remedy::Encoding => "encoding=NAME",
        Remedy::Entities => "entities=FILE",
        Remedy::AllowRead => "allow_read=FOLDER",
        Remedy::Namespace => "namespaces={PREFIX: URI}",
        Remedy::Stream => "omega.stream(document, expression)",
        Remedy::WholeDocument => "omega.Document(document), which has query and records",
        _ => return None,
    })
}
