//! From pieces of source and new text to the bytes of a file, in the source's own encoding.

use std::io::Write;
use std::ops::Range;

use super::encoding::Mode;
use super::source::Source;
use crate::diagnostic::Result;

/// How many bytes are gathered before they are written.
const BUFFER: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// A range of the source's text.
    Source(Range<usize>),
    New(&'a str),
    /// The whole output, encoded already, as the only piece. It may be HTML, or in another encoding.
    File(&'a [u8]),
}

impl<'a> Piece<'a> {
    /// The text of a piece that is no whole file.
    #[inline]
    pub fn text(self, source: &'a Source) -> &'a str {
        match self {
            Piece::Source(range) => &source.text()[range],
            Piece::New(text) => text,
            Piece::File(_) => "",
        }
    }
}

/// Buffers on its own. Nothing is complete before [`Output::finish`].
pub struct Output<'s, W: Write> {
    source: &'s Source,
    sink: W,
    /// Adjacent ranges are joined, so that what the file spelt otherwise is seen whole.
    pending: Range<usize>,
    buffer: Vec<u8>,
    /// The mode that the output is in, if the encoding has modes.
    mode: Option<Mode>,
}

impl<'s, W: Write> Output<'s, W> {
    pub fn new(source: &'s Source, sink: W) -> Output<'s, W> {
        let buffer = if source.has_bom { source.encoding().bom() } else { Vec::new() };
        Output {
            source,
            sink,
            pending: 0..0,
            buffer,
            mode: source.encoding().has_shifts().then_some(Mode::ASCII),
        }
    }

    /// Fails on a character that the encoding lacks.
    #[inline]
    pub fn push(&mut self, piece: Piece) -> Result<()> {
        match piece {
            Piece::Source(range) if range.start == self.pending.end => self.pending.end = range.end,
            Piece::Source(range) if range.is_empty() => {}
            Piece::Source(range) => {
                self.write_pending()?;
                self.pending = range;
            }
            Piece::New("") => {}
            Piece::New(text) => {
                self.write_pending()?;
                self.write_text(text)?;
            }
            Piece::File(bytes) => {
                self.buffer.clear();
                self.sink.write_all(bytes)?;
            }
        }
        Ok(())
    }

    /// Writes what is left, and gives the sink back.
    pub fn finish(mut self) -> Result<W> {
        self.write_pending()?;
        self.write_buffer()?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    #[inline]
    fn write_pending(&mut self) -> Result<()> {
        let range = self.pending.clone();
        self.pending.start = range.end;
        let source = self.source;
        if source.is_as_in_file() {
            return self.write_utf8(&source.text().as_bytes()[range]);
        }
        let Some(inlined) = &source.inlined else { return self.write_file(source.text(), range) };
        inlined.restore(source.text(), range, |piece| match piece {
            Piece::Source(range) => self.write_file(&inlined.file, range),
            Piece::New(text) => self.write_text(text),
            Piece::File(_) => Ok(()),
        })
    }

    /// Writes a range of the text as the file had it.
    #[inline]
    fn write_file(&mut self, file: &str, mut range: Range<usize>) -> Result<()> {
        let oddities = &self.source.oddities;
        if let Some(mode) = &mut self.mode {
            mode.copy(file, range, (&self.source.shifts, oddities), &mut self.buffer);
            return Ok(());
        }
        let first = oddities.partition_point(|oddity| oddity.span.start < range.start);
        for oddity in oddities[first..].iter().take_while(|oddity| oddity.span.end <= range.end) {
            self.write_text(&file[range.start..oddity.span.start])?;
            self.buffer.extend_from_slice(&oddity.bytes);
            range.start = oddity.span.end;
        }
        self.write_text(&file[range])
    }

    #[inline]
    fn write_text(&mut self, text: &str) -> Result<()> {
        let encoding = self.source.encoding();
        if encoding.is_utf8() {
            return self.write_utf8(text.as_bytes());
        }
        match self.mode.as_mut().map(|mode| mode.write(text, &mut self.buffer)) {
            Some(true) => {}
            Some(false) => return Err(encoding.lacks(text)),
            None => encoding.encode(text, &mut self.buffer)?,
        }
        if self.buffer.len() >= BUFFER { self.write_buffer() } else { Ok(()) }
    }

    #[inline]
    fn write_utf8(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER {
            self.write_buffer()?;
            if bytes.len() > BUFFER {
                return Ok(self.sink.write_all(bytes)?);
            }
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn write_buffer(&mut self) -> Result<()> {
        self.sink.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
