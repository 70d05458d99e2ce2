//! Why compiling, reading or running failed.

use std::fmt::{self, Display};

use super::diagnostic::{Diagnostic, Setting};
use crate::diagnostic::{Code, Problem};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One or more errors, with the warnings that were found beside them.
///
/// It prints as its first error. Through [`miette::Diagnostic`] the others are `related`.
///
/// ```
/// let error = omega::Program::new("a[?x] -> $y").unwrap_err();
/// assert_eq!(error.code(), omega::Code::UnboundVariable);
/// assert_eq!((error.line(), error.column()), (Some(1), Some(10)));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    /// It is never empty, and the errors come first.
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// An error that points at no place, for a caller that reports its own failures beside Omega's.
    pub fn new(code: Code, message: impl Into<String>) -> Error {
        Setting::default().fail(Problem::error(code, message))
    }

    /// The same, with this hint on its first error.
    #[must_use]
    pub fn with_hint(mut self, hint: &str) -> Error {
        self.diagnostics[0] = self.first().clone().with_hint(hint);
        self
    }

    pub(super) fn of(mut diagnostics: Vec<Diagnostic>) -> Error {
        assert!(!diagnostics.is_empty(), "a failure has a cause");
        diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
        Error { diagnostics }
    }

    /// Fails with the warnings as errors, if there are any.
    pub(super) fn deny(warnings: &[Diagnostic]) -> Result<()> {
        match warnings {
            [] => Ok(()),
            _ => Err(Error::of(warnings.iter().cloned().map(Diagnostic::into_error).collect())),
        }
    }

    /// The first error.
    pub fn first(&self) -> &Diagnostic {
        &self.diagnostics[0]
    }

    /// All the errors, then the warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The code of the first error.
    pub fn code(&self) -> Code {
        self.first().code()
    }

    /// The line of the first error's [`location`](Diagnostic::location).
    pub fn line(&self) -> Option<usize> {
        self.first().location().map(|location| location.line)
    }

    /// The column of the first error's [`location`](Diagnostic::location).
    pub fn column(&self) -> Option<usize> {
        self.first().location().map(|location| location.column)
    }
}

impl Setting<'_> {
    pub fn fail(&self, mut problem: Problem) -> Error {
        let mut problems = std::mem::take(&mut problem.earlier);
        problems.insert(0, problem);
        Error::of(self.describe_all(problems))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first().fmt(f)
    }
}

impl std::error::Error for Error {}

impl miette::Diagnostic for Error {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.code()))
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.first().help()
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        self.first().source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        self.first().labels()
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        Some(Box::new(self.diagnostics[1..].iter().map(|other| other as &dyn miette::Diagnostic)))
    }
}
