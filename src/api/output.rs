//! The result of a run in memory.

use std::fmt;

use super::recording::Recording;
use super::{Change, Report, changes};
use crate::document::read::Source;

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

    /// The document, if the input was text or in UTF-8.
    pub fn text(&self) -> Option<&str> {
        simdutf8::basic::from_utf8(&self.bytes).ok().filter(|_| self.source.encoding().is_utf8())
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
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = String::from_utf8_lossy(&self.bytes);
        f.debug_struct("Output").field("bytes", &bytes).field("report", &self.report).finish_non_exhaustive()
    }
}
