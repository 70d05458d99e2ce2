//! What a caller can choose for one run.

use super::diagnostic::Setting;
use crate::document::write;
use crate::limits::Limits;
use crate::run::engine;

/// Whether the writer lays out what rules add, move and delete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// A deleted node takes its line with it, and one that arrives is indented like its siblings.
    #[default]
    Keep,
    /// No whitespace is added or removed.
    None,
}

/// The parameters, limits and conditions of a run.
///
/// ```
/// use omega::{Options, Program};
///
/// let program = Program::new("param to; version[?v] -> version[?v][. = $to]")?;
/// let options = Options::new().param("to", "2.0").require_match(true);
/// assert_eq!(program.run_with("<version>1.4</version>", &options)?.bytes(), b"<version>2.0</version>");
/// assert_eq!(program.run_with("<other/>", &options).unwrap_err().code(), omega::Code::Unmatched);
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) engine: engine::Options,
    pub(super) name: Option<String>,
    pub(super) require_match: bool,
    pub(super) deny_warnings: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: engine::Options { threads: 1, ..engine::Options::default() },
            name: None,
            require_match: false,
            deny_warnings: false,
        }
    }
}

impl Options {
    /// No parameters, the default limits, and one thread.
    pub fn new() -> Options {
        Options::default()
    }

    /// Sets a parameter that the rules declare. The value takes the type of its default, else is a string.
    pub fn param(mut self, name: impl Into<String>, value: impl ToString) -> Options {
        let name = name.into();
        self.engine.params.retain(|(other, _)| *other != name);
        self.engine.params.push((name, value.to_string()));
        self
    }

    /// What diagnostics call the document.
    pub fn name(mut self, name: impl Into<String>) -> Options {
        self.name = Some(name.into());
        self
    }

    /// The bounds on the document and the run.
    pub fn limits(mut self, limits: Limits) -> Options {
        self.engine.limits = limits;
        self
    }

    /// How changes are laid out.
    pub fn layout(mut self, layout: Layout) -> Options {
        self.engine.layout = match layout {
            Layout::Keep => write::Layout::Keep,
            Layout::None => write::Layout::None,
        };
        self
    }

    /// Records each step in [`Report::trace`](crate::Report::trace).
    pub fn trace(mut self, yes: bool) -> Options {
        self.engine.trace = yes;
        self
    }

    /// How many threads [`Program::pipe`](crate::Program::pipe) may use on one large document.
    pub fn threads(mut self, threads: usize) -> Options {
        self.engine.threads = threads.max(1);
        self
    }

    /// Fails with [`Code::Unmatched`](crate::Code::Unmatched) if a rule never matched. A match that changes
    /// nothing counts. Rules of the standard library are exempt, but some rule must match.
    pub fn require_match(mut self, yes: bool) -> Options {
        self.require_match = yes;
        self
    }

    /// Makes the warnings of the run errors.
    pub fn deny_warnings(mut self, yes: bool) -> Options {
        self.deny_warnings = yes;
        self
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting { document: self.name.as_deref(), ..Setting::default() }
    }
}
