//! The part of a stream's text that is in memory.

use std::cell::Cell;
use std::io::{BufRead, BufReader, ErrorKind, Read};

use crate::diagnostic::{Problem, Result};
use crate::document::read::check::Checker;
use crate::document::read::encoding::{Decoder, Detected, Encoding, detect, wants_more};
use crate::document::read::inline::Inlined;
use crate::document::read::place::{Lines, Position};
use crate::document::read::refusal::check_characters;
use crate::document::read::token::{CDATA_CLOSE, CDATA_OPEN, Markup};

/// How many bytes are read at a time.
const BLOCK: usize = 1 << 16;
/// How many bytes stay before the next token, for the excerpt of an error.
const EXCERPT: usize = 160;

/// Reads and decodes.
pub struct Input<R> {
    reader: BufReader<R>,
    /// Read, but not yet decoded.
    bytes: Vec<u8>,
    decoder: Decoder,
    is_drained: bool,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R, forced: Option<&str>) -> Result<(Input<R>, Detected)> {
        let decoder = Decoder::new(Encoding::default());
        let reader = BufReader::with_capacity(BLOCK, reader);
        let mut input = Input { reader, bytes: Vec::new(), decoder, is_drained: false };
        while !input.is_drained && wants_more(&input.bytes) {
            input.read(input.bytes.len())?;
        }
        let detected = detect(&input.bytes, forced)?;
        input.bytes.drain(..detected.bom);
        input.decoder = Decoder::new(detected.encoding.clone());
        Ok((input, detected))
    }

    /// Waits for `wanted` bytes only if that is more than a block: a pipe may be slow, and a result may be due.
    fn read(&mut self, wanted: usize) -> Result<()> {
        let enough = self.bytes.len() + if wanted > BLOCK { wanted } else { 1 };
        while !self.is_drained && self.bytes.len() < enough {
            let block = match self.reader.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                block => block?,
            };
            let length = block.len();
            self.bytes.extend_from_slice(block);
            self.reader.consume(length);
            self.is_drained = length == 0;
        }
        Ok(())
    }
}

pub struct Window {
    pub text: String,
    /// A token that starts before this offset is whole, unless it is a text or may hold `<`.
    pub safe: usize,
    /// The text runs to the end of the stream.
    pub is_last: bool,
    inlined: Option<Inlined>,
    /// The line and column of the window's start.
    start: Position,
    /// The last position that was asked for. Events come in order, so each byte is counted once.
    latest: Cell<Position>,
}

impl Window {
    pub fn new() -> Window {
        let (start, latest) = (Position::START, Cell::new(Position::START));
        Window { text: String::new(), safe: 0, is_last: false, inlined: None, start, latest }
    }

    /// Decodes more, and says how much. The window doubles, so that trying a long token again and again stays
    /// linear.
    pub fn grow(&mut self, input: &mut Input<impl Read>) -> Result<usize> {
        let file = self.inlined.as_mut().map_or(&mut self.text, |inlined| &mut inlined.file);
        let before = file.len();
        // At first there are the bytes that told the encoding.
        if before > 0 || input.bytes.is_empty() {
            input.read(before)?;
        }
        let decoded = input.decoder.decode(&input.bytes, file, input.is_drained);
        let taken =
            check_characters(file, before).and(decoded).map_err(|problem| self.locate_in_file(problem))?;
        input.bytes.drain(..taken);
        self.is_last = input.is_drained;
        self.safe = self.safe_end(&self.text);
        Ok(self.file().len() - before)
    }

    /// The end of the last tag if it is whole, else the last `<` with enough after it to tell what it opens.
    fn safe_end(&self, text: &str) -> usize {
        let bytes = text.as_bytes();
        if self.is_last {
            return bytes.len();
        }
        let tag = memchr::memrchr(b'<', bytes).map(|at| (Markup::at(bytes, at), at));
        let tag = tag.filter(|(markup, _)| matches!(markup, Markup::StartTag | Markup::EndTag));
        // What looks like a tag may be the end of a CDATA section, after which the text can go on.
        let end = tag
            .and_then(|(markup, at)| markup.end(bytes, at))
            .filter(|&end| !text[..end].ends_with(CDATA_CLOSE));
        let before = &bytes[..bytes.len().saturating_sub(CDATA_OPEN.len())];
        end.or_else(|| memchr::memrchr(b'<', before)).unwrap_or(0)
    }

    /// Replaces the entities that hold markup in what has been decoded, if there are any.
    pub fn inline(&mut self, checker: &mut Checker) -> Result<()> {
        if !checker.prolog.dtd.has_markup {
            return Ok(());
        }
        let limit = (!self.is_last).then(|| self.safe_end(self.file()));
        let inlined = self.inlined.get_or_insert_with(|| {
            let inlined;
            (inlined, self.text) = Inlined::start(std::mem::take(&mut self.text), checker);
            inlined
        });
        inlined.pass_on(limit, &mut self.text, checker).map_err(|problem| self.locate_in_file(problem))?;
        self.safe = self.safe_end(&self.text);
        Ok(())
    }

    /// Forgets most of the text before `at`, and says how much.
    pub fn discard(&mut self, at: usize) -> usize {
        let offset = self.text.floor_char_boundary(at.saturating_sub(EXCERPT));
        let cut = self.inlined.as_ref().map_or((offset, offset), |inlined| inlined.cut_before(offset));

        self.start = Position { offset: 0, ..self.position(cut.1) };
        self.latest.set(self.start);
        self.text.drain(..cut.0);
        if let Some(inlined) = &mut self.inlined {
            inlined.discard(cut);
        }
        cut.0
    }

    /// The line and column of an offset. This is cheap for offsets that come in order.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let offset = self.inlined.as_ref().map_or(offset, |inlined| inlined.file_offset(offset));
        let position = self.position(offset);
        self.latest.set(position);
        (position.line, position.column)
    }

    /// The position of an offset of the file. An earlier one is counted from the window's start, since the start
    /// of its line may have been discarded.
    fn position(&self, offset: usize) -> Position {
        let latest = self.latest.get();
        if latest.offset <= offset { latest } else { self.start }.moved(self.file(), offset)
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines::new(&self.text, self.inlined.as_ref(), self.start)
    }

    fn locate_in_file(&self, problem: Problem) -> Problem {
        Lines::new(self.file(), None, self.start).locate(problem)
    }

    fn file(&self) -> &str {
        self.inlined.as_ref().map_or(&self.text, |inlined| &inlined.file)
    }
}
