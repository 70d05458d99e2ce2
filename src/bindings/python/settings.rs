//! Python's keyword arguments as the settings of the library. `omega._options` says which call takes which.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::signals::is_interrupted;
use super::values;
use crate::{Code, Compiler, Error, Finder, Layout, Limits, Options};

pub struct Settings {
    pub compiler: Compiler,
    pub options: Options,
    pub finder: Finder,
}

/// One value, or any iterable of them.
pub struct Several<T>(pub Vec<T>);

impl<'py, T: FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for Several<T> {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Several<T>> {
        let one = |value: &Bound<'py, PyAny>| value.extract::<T>().map_err(Into::into);
        let values = match given.try_iter() {
            Ok(values) if !given.is_instance_of::<PyString>() => values.map(|value| one(&value?)).collect(),
            _ => one(&given).map(|value| vec![value]),
        };
        values.map(Several)
    }
}

impl<'py> FromPyObject<'_, 'py> for Settings {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Settings> {
        Settings::new(Compiler::new(), &*given.cast::<PyDict>()?)
    }
}

impl Settings {
    /// What is given adds to the settings of `compiler`. `None` leaves a setting as it is.
    pub fn new(compiler: Compiler, given: &Bound<PyDict>) -> PyResult<Settings> {
        let (py, options) = (given.py(), Options::new().cancel_when(is_interrupted));
        let mut settings = Settings { compiler, options, finder: Finder::new() };
        for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
            let named = |error: PyErr| match error.is_instance_of::<PyTypeError>(py) {
                true => PyTypeError::new_err(format!("{name}: {}", error.value(py))),
                false => error,
            };
            settings = settings.with(name.extract()?, &value).map_err(named)?;
        }
        Ok(settings)
    }

    fn with(self, name: &str, value: &Bound<PyAny>) -> PyResult<Settings> {
        let Settings { mut compiler, mut options, mut finder } = self;
        let texts = || value.extract::<Several<String>>().map(|several| several.0);
        let paths = || value.extract::<Several<PathBuf>>().map(|several| several.0);
        match name {
            "namespaces" => {
                for (prefix, uri) in dict(value)?.extract::<BTreeMap<String, String>>()? {
                    compiler = compiler.namespace(prefix, uri);
                }
            }
            "variables" => {
                for (name, value) in dict(value)? {
                    let name: String = name.extract()?;
                    compiler = compiler.variable_value(&name, &values::variable(&name, &value)?);
                }
            }
            "default_namespace" => {
                compiler = texts()?.into_iter().fold(compiler, Compiler::default_namespace)
            }
            "read_files" if value.is_truthy()? => {}
            "read_files" => compiler = compiler.forbid_files(),
            "xpath1" => compiler = compiler.xpath1(value.is_truthy()?),
            "thorough" => compiler = compiler.thorough(value.is_truthy()?),

            "limits" => {
                let limits = limits(value)?;
                (compiler, options) = (compiler.limits(limits.clone()), options.limits(limits));
            }
            "entities" => {
                for path in paths()? {
                    let name = path.to_string_lossy();
                    let unread = |error| Error::new(Code::Io, format!("cannot read {name}: {error}"));
                    let bytes = fs::read(&path).map_err(unread)?;
                    (compiler, options) = (compiler.entities(&*name, &*bytes), options.entities(name, bytes));
                }
            }
            "deny_warnings" => {
                let yes = value.is_truthy()?;
                (compiler, options) = (compiler.deny_warnings(yes), options.deny_warnings(yes));
            }

            "params" => {
                let params: Vec<(String, String)> = value.extract()?;
                options =
                    params.into_iter().fold(options, |options, (name, value)| options.param(name, value));
            }
            "name" => options = options.name(value.extract::<String>()?),
            "path" => options = options.path(value.extract::<PathBuf>()?),
            "encoding" => options = options.encoding(value.extract::<String>()?),
            "allow_read" => options = paths()?.into_iter().fold(options, Options::allow_read),
            "layout" => options = options.layout(layout(value.extract()?)?),
            "require_match" => options = options.require_match(value.is_truthy()?),
            "trace" => options = options.trace(value.is_truthy()?),
            "threads" => options = options.threads(value.extract()?),

            "glob" => finder = texts()?.into_iter().fold(finder, Finder::glob),
            "no_ignore" => finder = finder.no_ignore(value.is_truthy()?),
            _ => return Err(PyTypeError::new_err("there is no such option")),
        }
        Ok(Settings { compiler, options, finder })
    }
}

/// A `dict` of any mapping.
fn dict<'py>(mapping: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(mapping.py());
    dict.update(mapping.cast()?)?;
    Ok(dict)
}

fn layout(name: &str) -> PyResult<Layout> {
    match name {
        "keep" => Ok(Layout::Keep),
        "none" => Ok(Layout::None),
        _ => Err(PyValueError::new_err(format!("layout must be 'keep' or 'none', not '{name}'"))),
    }
}

fn limits(given: &Bound<PyAny>) -> PyResult<Limits> {
    let mut limits = Limits::default();
    for (name, value) in dict(given)? {
        match name.extract::<&str>()? {
            "depth" => limits.depth = value.extract()?,
            "entity_expansion" => limits.entity_expansion = value.extract()?,
            "attributes" => limits.attributes = value.extract()?,
            "nesting" => limits.nesting = value.extract()?,
            "steps" => limits.steps = value.extract()?,
            "growth" => limits.growth = value.extract()?,
            "unpacked" => limits.unpacked = value.extract()?,
            _ => return Err(PyValueError::new_err(format!("there is no limit '{name}'"))),
        }
    }
    Ok(limits)
}
