//! What a caller can choose for one run.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diagnostic::Setting;
use super::{Diagnostic, Error, Result, threads};
use crate::diagnostic::{Code, Problem};
use crate::document::read::{self, unread};
use crate::document::write;
use crate::limits::{Cancel, Limits};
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
    pub(super) path: Option<PathBuf>,
    pub(super) require_match: bool,
    deny_warnings: bool,
    spills_warnings: bool,
    /// Whether other documents run too, so that a `:=` need not match in this one.
    pub(super) is_one_of_many: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: engine::Options { threads: 1, ..engine::Options::default() },
            name: None,
            path: None,
            is_one_of_many: false,
            require_match: false,
            deny_warnings: false,
            spills_warnings: false,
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

    /// The document's file: its [`name`](Options::name), what `file-path()` gives, and where its own paths start.
    pub fn path(mut self, path: impl AsRef<Path>) -> Options {
        let name = path.as_ref().to_string_lossy();
        self.engine.surroundings.path = Some(name.as_ref().into());
        self.path = Some(path.as_ref().to_owned());
        self.name(name)
    }

    /// The files whose documents `collection()` gives.
    pub fn collection(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Options {
        self.engine.surroundings.collection = paths.into_iter().map(Into::into).collect();
        self
    }

    /// Lets a path that comes from a document lead into this folder too.
    pub fn allow_read(mut self, folder: impl Into<PathBuf>) -> Options {
        let folders = &mut self.engine.surroundings.allow_read;
        *folders = folders.iter().cloned().chain([folder.into()]).collect();
        self
    }

    /// Reads and writes bytes in this encoding, whatever the document declares. Only a byte order mark wins over it.
    pub fn encoding(mut self, name: impl Into<String>) -> Options {
        self.engine.limits.reading.encoding = Some(name.into());
        self
    }

    /// Takes the entity declarations of a file as if they ended the document's internal subset. `name` is for messages.
    pub fn entities(mut self, name: impl Into<String>, declarations: impl Into<Vec<u8>>) -> Options {
        self.engine.limits.reading.entities.push((name.into(), declarations.into().into()));
        self
    }

    /// The bounds on the document and the run.
    pub fn limits(mut self, limits: Limits) -> Options {
        self.engine.limits = Limits { reading: std::mem::take(&mut self.engine.limits.reading), ..limits };
        self
    }

    /// Checks the document in place of rewriting it: see [`Report::findings`](crate::Report::findings).
    pub fn lint(mut self, yes: bool) -> Options {
        self.engine.lint = yes;
        self
    }

    /// Ends the work with [`Code::Cancelled`] soon after this test holds. Nothing is written then.
    /// It is asked very often, on the threads that work, so it should be quick.
    pub fn cancel_when(mut self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Options {
        self.engine.surroundings.cancel = Cancel(Some(Arc::new(is_cancelled)));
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

    /// How many threads [`Program::pipe`](crate::Program::pipe) may use on one large document, and a batch on many.
    /// More than four for each core are not started.
    pub fn threads(mut self, threads: usize) -> Options {
        self.engine.threads = threads::bounded(threads);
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

    /// Lets the messages of `warn` wait in a temporary file if a large document has over a thousand. They are then
    /// not among a report's warnings, but come from [`Report::take_spilled_warnings`](crate::Report::take_spilled_warnings).
    pub fn spill_warnings(mut self, yes: bool) -> Options {
        self.spills_warnings = yes;
        self
    }

    /// Fails as any use of these options would, on an unknown encoding or a broken file of entities.
    pub fn check(&self) -> Result<()> {
        self.engine.params.iter().try_for_each(|(name, value)| check_value(name, value))?;
        read::check_settings(&self.engine.limits).map_err(|problem| Setting::default().fail(problem))
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting { document: self.name.as_deref(), ..Setting::default() }
    }

    /// An error about the document. For a failure of input or output, `verb` says what could not be done.
    pub(super) fn cannot(&self, verb: &str, mut problem: Problem) -> Error {
        if problem.code == Code::Io {
            problem.message = format!("cannot {verb}: {}", problem.message);
        }
        self.setting().fail(problem)
    }

    /// Fails with the warnings as errors, if there are any and they are denied.
    pub(super) fn deny(&self, warnings: &[Diagnostic]) -> Result<()> {
        if self.deny_warnings { Error::deny(warnings) } else { Ok(()) }
    }

    /// Warnings that are denied or that are findings must all be at hand.
    pub(super) fn spills(&self) -> bool {
        self.spills_warnings && !self.deny_warnings && !self.engine.lint
    }

    pub(super) fn check_cancelled(&self) -> Result<(), Problem> {
        self.engine.surroundings.cancel.check()
    }

    /// A reader that fails once the work is cancelled.
    pub(super) fn watched<R: Read>(&self, reader: R) -> Watched<'_, R> {
        Watched { reader, options: self }
    }
}

/// Values use the refused character to mark unread references, so a parameter could otherwise forge one.
pub fn check_value(name: &str, value: &str) -> Result<()> {
    match unread::is_in(value) {
        true => {
            Err(Error::new(Code::Usage, format!("the parameter `{name}` holds U+FFFF, which XML cannot")))
        }
        false => Ok(()),
    }
}

pub struct Watched<'a, R> {
    reader: R,
    options: &'a Options,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.options.check_cancelled().map_err(io::Error::other)?;
        self.reader.read(buffer)
    }
}
