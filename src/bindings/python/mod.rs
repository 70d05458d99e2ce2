//! `omega._native`: what the Python package in `omega/` needs from Rust. That package gives it its public shape.

mod analysis;
mod job;
mod messages;
mod program;
mod query;
mod settings;
mod signals;
mod source;
mod values;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `omega` command, and gives its exit status. The first `skipped` arguments of the process are Python's.
#[pyfunction]
fn main(py: Python, mut arguments: Vec<OsString>, skipped: usize) -> u8 {
    if cfg!(windows) {
        // No shell expands `*.xml` there, and only the raw command line tells which arguments were quoted.
        arguments.splice(1.., wild::args_os().skip(skipped));
    }
    py.detach(|| crate::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<program::Compiled>()?;
    module.add_class::<query::Parsed>()?;
    module.add_class::<query::Items>()?;
    module.add_function(wrap_pyfunction!(analysis::decide, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::normalize, module)?)?;
    module.add_function(wrap_pyfunction!(source::find, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
