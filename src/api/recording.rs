//! The writer's pieces, held back until the run is known to have succeeded.

use std::io::Write;
use std::ops::Range;

use crate::diagnostic::Result;
use crate::document::read::{self, Piece, Source};

#[derive(Default)]
pub struct Recording {
    parts: Vec<Part>,
    /// All the new text.
    text: String,
    /// The whole output, if the writer gave it in one piece.
    file: Option<Vec<u8>>,
}

/// New text, and the range of the source that follows it.
struct Part {
    text_end: usize,
    copied: Range<usize>,
}

impl Recording {
    #[inline]
    pub fn push(&mut self, piece: Piece) {
        match (piece, self.parts.last_mut()) {
            (Piece::File(bytes), _) => self.file = Some(bytes.to_vec()),
            (Piece::New(text), _) => self.text.push_str(text),
            (Piece::Source(range), _) if range.is_empty() => {}
            (Piece::Source(range), Some(last))
                if last.copied.end == range.start && last.text_end == self.text.len() =>
            {
                last.copied.end = range.end;
            }
            (Piece::Source(copied), _) => self.parts.push(Part { text_end: self.text.len(), copied }),
        }
    }

    /// The pieces in order, with neighbours of one kind joined. New pieces may be empty.
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let mut at = 0;
        let parts = self.parts.iter().flat_map(move |part| {
            let start = std::mem::replace(&mut at, part.text_end);
            [Piece::New(&self.text[start..part.text_end]), Piece::Source(part.copied.clone())]
        });
        let rest = Piece::New(&self.text[self.parts.last().map_or(0, |part| part.text_end)..]);
        parts.chain([self.file.as_deref().map_or(rest, Piece::File)])
    }

    /// Whether the output is in UTF-8.
    pub fn is_utf8(&self, source: &Source) -> bool {
        self.file
            .as_ref()
            .map_or(source.encoding().is_utf8(), |file| simdutf8::basic::from_utf8(file).is_ok())
    }

    /// Whether the pieces spell anything but the source's text.
    pub fn differs_from(&self, source: &Source) -> bool {
        let whole = source.text();
        if let Some(file) = &self.file {
            let input = || write(source, [Piece::Source(0..whole.len())], Vec::new());
            return input().ok().as_ref() != Some(file);
        }
        let end = self.pieces().try_fold(0, |at, piece| {
            let text = match piece {
                Piece::Source(range) if range.start == at => return Some(range.end),
                Piece::Source(range) => &whole[range],
                Piece::New(text) => text,
                Piece::File(_) => return None,
            };
            whole[at..].starts_with(text).then_some(at + text.len())
        });
        end != Some(whole.len())
    }
}

/// Writes pieces as a file in the source's encoding.
pub fn write<'a, W: Write>(
    source: &Source,
    pieces: impl IntoIterator<Item = Piece<'a>>,
    sink: W,
) -> Result<W> {
    let mut output = read::Output::new(source, sink);
    pieces.into_iter().try_for_each(|piece| output.push(piece))?;
    output.finish()
}
