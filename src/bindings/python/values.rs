//! XPath's values as Python's, and back.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyList, PyString, PyTuple, PyType};

use crate::{Cell, Match, Value};

/// Up to here, a number holds every integer.
const EXACT: f64 = (1u64 << 53) as f64;

static NODE: PyOnceLock<Py<PyType>> = PyOnceLock::new();

/// A value that no longer needs its document, and so can leave its thread.
pub fn detached(value: Value) -> Cell {
    match value {
        Value::Nodes(nodes) => {
            Cell::List(nodes.iter().map(|node| Cell::Node(node.to_match().into())).collect())
        }
        Value::String(text) => Cell::String(text),
        Value::Number(number) => Cell::Number(number),
        Value::Boolean(truth) => Cell::Boolean(truth),
        Value::Sequence(items) => Cell::List(items.into_iter().map(detached).flat_map(flattened).collect()),
    }
}

fn flattened(cell: Cell) -> Vec<Cell> {
    if let Cell::List(items) = cell { items } else { vec![cell] }
}

pub fn to_python(py: Python, cell: Cell) -> PyResult<Bound<PyAny>> {
    match cell {
        Cell::Missing => Ok(py.None().into_bound(py)),
        Cell::String(text) => text.into_bound_py_any(py),
        Cell::Number(number) if number.fract() == 0.0 && number.abs() <= EXACT => {
            (number as i64).into_bound_py_any(py)
        }
        Cell::Number(number) => number.into_bound_py_any(py),
        Cell::Boolean(truth) => truth.into_bound_py_any(py),
        Cell::Node(node) => {
            let Match { value, markup, path, location, .. } = *node;
            let place =
                location.map_or((None, None, None), |at| (Some(at.file), Some(at.line), Some(at.column)));
            NODE.import(py, "omega._values", "Node")?.call1((value, markup, path, place.0, place.1, place.2))
        }
        Cell::List(items) => {
            let items = items.into_iter().map(|item| to_python(py, item));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
    }
}

/// The value of the variable `name`.
pub fn variable(name: &str, value: &Bound<PyAny>) -> PyResult<Value<'static>> {
    if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        return value
            .try_iter()?
            .map(|each| item(name, &each?))
            .collect::<PyResult<_>>()
            .map(Value::Sequence);
    }
    item(name, value)
}

fn item(name: &str, value: &Bound<PyAny>) -> PyResult<Value<'static>> {
    if value.is_instance_of::<PyString>() {
        value.extract().map(Value::String)
    } else if let Ok(truth) = value.extract() {
        Ok(Value::Boolean(truth))
    } else if value.is_instance_of::<PyFloat>() {
        value.extract().map(Value::Number)
    } else if value.hasattr("__index__")? {
        let exact = value.extract::<i64>().ok().filter(|integer| integer.unsigned_abs() <= EXACT as u64);
        let too_long = || {
            PyValueError::new_err(format!("${name} has more digits than a number holds: give it as a str"))
        };
        exact.map(|integer| Value::Number(integer as f64)).ok_or_else(too_long)
    } else {
        let found = value.get_type().name()?;
        Err(PyTypeError::new_err(format!(
            "${name} must be str, int, float, bool or a list of them, not {found}"
        )))
    }
}
