//! Questions about expressions, which need no document.

use pyo3::prelude::*;

use super::job::{Files, Job};
use super::settings::Settings;
use super::signals::interruptible;
use crate::{Answer, Route};

/// The verdict, a counterexample's document and context, and the reason why there is no verdict.
type Fields = (String, Option<String>, Option<String>, Option<String>);

/// The solver cannot be stopped, so it runs on a thread that Ctrl-C can leave behind.
#[pyfunction]
pub fn decide(
    py: Python,
    question: String,
    first: String,
    second: String,
    settings: Settings,
) -> PyResult<Fields> {
    let Settings { compiler, options, .. } = settings;
    let mut job = Job::start(Files::default(), options, move |_, _| match question.as_str() {
        "contains" => compiler.contains(&first, &second),
        "equivalent" => compiler.equivalent(&first, &second),
        "disjoint" => compiler.disjoint(&first, &second),
        _ => compiler.empty(&first),
    })?;
    let answer = job.result(py)?;
    let verdict = answer.to_string();
    Ok(match answer {
        Answer::Yes { .. } => (verdict, None, None, None),
        Answer::No(shown) => (verdict, Some(shown.document), Some(shown.context), None),
        Answer::Unknown { reason, .. } => (verdict, None, None, Some(reason)),
    })
}

#[pyfunction]
pub fn normalize(py: Python, expression: &str, settings: Settings) -> PyResult<String> {
    interruptible(py, || Ok(settings.compiler.normalize(expression, Route::default())?.expression))
}
