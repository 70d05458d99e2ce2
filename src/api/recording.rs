//! The writer's pieces, held back until the run is known to have succeeded.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use crate::diagnostic::{Code, Problem, Result};
use crate::document::pool;
use crate::document::read::{self, Piece, Source};
use crate::document::write::{Receiver, Shifted};

/// About so many bytes of output are put together by one thread at a time.
const BATCH: usize = 1 << 17;

#[derive(Default)]
pub struct Recording {
    parts: Vec<Part>,
    /// All the new text.
    text: String,
    /// The old and the new indentation of the shifted elements. Neighbours mostly share an entry.
    shifts: Vec<[Box<str>; 2]>,
    /// The whole output, if the writer gave it in one piece.
    file: Option<Vec<u8>>,
}

enum Part {
    /// A range of the new text.
    New(Range<usize>),
    Source(Range<usize>),
    Shifted {
        span: Range<u32>,
        element: u32,
        shift: u32,
    },
}

impl Part {
    /// About how many bytes it gives.
    fn size(&self) -> usize {
        match self {
            Part::New(range) | Part::Source(range) => range.len(),
            Part::Shifted { span, .. } => span.len(),
        }
    }
}

impl Receiver for Recording {
    #[inline]
    fn take(&mut self, piece: Piece) -> Result<()> {
        match (piece, self.parts.last_mut()) {
            (Piece::File(bytes), _) => self.file = Some(bytes.to_vec()),
            (Piece::New(text), last) => {
                let start = self.text.len();
                self.text.push_str(text);
                match last {
                    Some(Part::New(last)) => last.end = self.text.len(),
                    _ => self.parts.push(Part::New(start..self.text.len())),
                }
            }
            (Piece::Source(range), _) if range.is_empty() => {}
            (Piece::Source(range), Some(Part::Source(last))) if last.end == range.start => {
                last.end = range.end
            }
            (Piece::Source(range), _) => self.parts.push(Part::Source(range)),
        }
        Ok(())
    }

    fn take_shifted(&mut self, Shifted { span, element, from, to }: Shifted) -> bool {
        let is_same = |own: &str, other: &str| own.bytes().eq(other.bytes());
        if !self.shifts.last().is_some_and(|[old, new]| is_same(old, from) && is_same(new, to)) {
            self.shifts.push([from.into(), to.into()]);
        }
        let (span, shift) = (span.start as u32..span.end as u32, self.shifts.len() as u32 - 1);
        self.parts.push(Part::Shifted { span, element, shift });
        true
    }
}

impl Recording {
    /// Whether the output came in one piece, which has nothing of the source.
    pub fn is_one_file(&self) -> bool {
        self.file.is_some()
    }

    /// Gives `emit` the pieces in order.
    pub fn replay(&self, source: &Source, emit: &mut impl FnMut(Piece) -> Result<()>) -> Result<()> {
        self.replay_parts(&self.parts, source, emit)?;
        self.file.iter().try_for_each(|file| emit(Piece::File(file)))
    }

    fn replay_parts(
        &self,
        parts: &[Part],
        source: &Source,
        emit: &mut impl FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        let shifted = |part: &Part| {
            let Part::Shifted { span, element, shift } = part else { return None };
            let [from, to] = &self.shifts[*shift as usize];
            Some(Shifted { span: span.start as usize..span.end as usize, element: *element, from, to })
        };
        for few in parts.chunks(8) {
            few.iter().filter_map(shifted).for_each(|shifted| source.fetch(shifted.element, shifted.span));
            for part in few {
                match part {
                    Part::New(range) => emit(Piece::New(&self.text[range.clone()]))?,
                    Part::Source(range) => emit(Piece::Source(range.clone()))?,
                    Part::Shifted { .. } => {
                        shifted(part).into_iter().try_for_each(|it| it.write(source, emit))?
                    }
                }
            }
        }
        Ok(())
    }

    /// Writes the output as a file in the source's encoding.
    pub fn write<W: Write>(&self, source: &Source, sink: W) -> Result<W> {
        let mut output = read::Output::new(source, sink);
        self.replay(source, &mut |piece| output.push(piece))?;
        output.finish()
    }

    /// Likewise, while up to so many other threads put the bytes together.
    pub fn write_on_threads(&self, source: &Source, sink: &mut dyn Write, threads: usize) -> Result<()> {
        if threads <= 1 || self.parts.len() < 1 << 12 || !source.is_as_in_file() {
            return self.write(source, sink).map(drop);
        }
        write(source, [], &mut *sink)?;
        let mut rest = &self.parts[..];
        let next = || {
            let mut size = 0;
            let fits = |part: &&Part| {
                size += part.size();
                size <= BATCH
            };
            Ok(rest.split_off(..rest.iter().take_while(fits).count().max(1)))
        };
        let put = |text: Result<Cow<str>>| Ok::<(), Problem>(sink.write_all(text?.as_bytes())?);
        pool::map_on_threads(threads, next, |parts| self.text_of(parts, source), put)?;
        Ok(sink.flush()?)
    }

    fn text_of<'a>(&'a self, parts: &[Part], source: &'a Source) -> Result<Cow<'a, str>> {
        let mut text = match parts {
            [Part::New(range)] => return Ok(self.text[range.clone()].into()),
            [Part::Source(range)] => return Ok(source.text()[range.clone()].into()),
            _ => String::with_capacity(BATCH + BATCH / 4),
        };
        self.replay_parts(parts, source, &mut |piece| {
            text.push_str(piece.text(source));
            Ok(())
        })?;
        Ok(text.into())
    }

    /// Whether the output is in UTF-8.
    pub fn is_utf8(&self, source: &Source) -> bool {
        self.file
            .as_ref()
            .map_or(source.encoding().is_utf8(), |file| simdutf8::basic::from_utf8(file).is_ok())
    }

    /// Whether the pieces spell anything but the source's text.
    pub fn differs_from(&self, source: &Source) -> bool {
        let (whole, mut at) = (source.text(), 0);
        if let Some(file) = &self.file {
            // The other encodings are told apart only by writing them.
            return match source.is_as_in_file() && !source.has_bom() {
                true => whole.as_bytes() != file,
                false => {
                    write(source, [Piece::Source(0..whole.len())], Vec::new()).ok().as_ref() != Some(file)
                }
            };
        }
        let compared = self.replay(source, &mut |piece| {
            let is_in_place = matches!(&piece, Piece::Source(range) if range.start == at);
            let text = piece.text(source);
            if !is_in_place && !whole[at..].starts_with(text) {
                return Err(Problem::error(Code::InvalidResult, "this ends the comparison"));
            }
            at += text.len();
            Ok(())
        });
        compared.is_err() || at != whole.len()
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
