//! The result of a run in memory.

use std::fmt;
use std::path::{Path, PathBuf};

use super::recording::{self, Recording};
use super::{Change, Diff, FurtherFile, Report, changes};
use crate::document::read::{Piece, Source};
use crate::document::write;

/// What kind of file a result is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// XML. The main result has the encoding of the input.
    #[default]
    Xml,
    /// HTML, in UTF-8.
    Html,
    /// Plain text, in UTF-8.
    Text,
}

impl Format {
    pub(super) fn of(format: write::Format) -> Format {
        match format {
            write::Format::Xml => Format::Xml,
            write::Format::Html => Format::Html,
            write::Format::Text => Format::Text,
        }
    }

    /// `xml`, `html` or `text`, as the statement `output` has it.
    pub fn as_str(self) -> &'static str {
        match self {
            Format::Xml => "xml",
            Format::Html => "html",
            Format::Text => "text",
        }
    }
}

/// A rewritten document, with what changed in it.
///
/// ```
/// let program = omega::Program::new("b[?x] -> em[?x]")?;
/// let input = "<p>a <b >word</b></p>";
/// let output = program.run(input)?;
/// assert_eq!(output.text(), Some("<p>a <em >word</em></p>"));
/// assert_eq!(output.report().counts()[0].fired, 1);
///
/// let first = &output.changes()[0];
/// assert!(input[first.input.clone()].contains('b'));
/// # Ok::<(), omega::Error>(())
/// ```
pub struct Output {
    pub(super) bytes: Vec<u8>,
    pub(super) report: Report,
    pub(super) source: Source,
    pub(super) recording: Recording,
}

impl Output {
    /// The document, in the encoding of the input.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Like [`bytes`](Output::bytes), letting go of the input and the report.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The document, if it is in UTF-8, as it is for text input and for HTML or text output.
    pub fn text(&self) -> Option<&str> {
        simdutf8::basic::from_utf8(&self.bytes).ok().filter(|_| self.recording.is_utf8(&self.source))
    }

    /// Whether the result is XML, HTML or text.
    pub fn format(&self) -> Format {
        self.report.format()
    }

    /// The files that the rules made with `write`.
    pub fn files(&self) -> &[FurtherFile] {
        self.report.files()
    }

    /// Each rule's count, the warnings and the trace.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Where input and output differ, in order; all that lies between is the same in both.
    ///
    /// They follow the edits that the rules made, and are worked out by this call. Something that
    /// moved is deleted in one change and inserted in another.
    pub fn changes(&self) -> Vec<Change> {
        changes::between(&self.source, &self.recording, &self.bytes)
            .expect("these pieces were written once before")
    }

    /// A unified diff of the bytes, made from the [`changes`](Output::changes), for the file at `path`. It is empty if none differ.
    pub fn diff(&self, path: impl AsRef<Path>) -> Vec<u8> {
        self.diff_at(|| path.as_ref().to_owned()).into_bytes()
    }

    pub(super) fn diff_at(&self, path: impl FnOnce() -> PathBuf) -> Diff {
        if !self.report.changed() {
            return Diff::default();
        }
        let input = recording::write(&self.source, [Piece::Source(0..self.source.text().len())], Vec::new());
        let edits = self.changes().into_iter().map(|change| (change.input, change.output));
        Diff::of_edits(&input.expect("the input was read from these bytes"), &self.bytes, edits, path)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = String::from_utf8_lossy(&self.bytes);
        f.debug_struct("Output").field("bytes", &bytes).field("report", &self.report).finish_non_exhaustive()
    }
}
