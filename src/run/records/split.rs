//! Finding where to cut. It only follows tags; checking them is left to whoever parses the parts.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use memchr::memchr;

use super::guess::Guesser;
use super::markup::{markup_length, name_at, whole_elements};
use super::part::{Part, Seam};
use crate::document::read::chars::is_space;

/// A part that would be longer than this has no place to cut, so it is no use going on.
const LONGEST: usize = 1 << 24;

/// Each part repeats the tags around it, so cuts stay above this depth.
const DEEPEST: usize = 64;

/// How many bytes of an element's first children make its header.
const HEADER: usize = 1 << 13;

/// An element that is open where the scan has got to.
#[derive(Clone)]
struct Open {
    /// Where its start tag begins in the whole input.
    id: u64,
    /// Its start tag, once that has left the buffer or been asked for.
    kept: Option<Box<Tag>>,
}

#[derive(Clone)]
pub struct Tag {
    pub id: u64,
    /// The start tag. If it starts a line, the line break and the indentation come before it.
    pub markup: Vec<u8>,
    /// Its first children, which every part gets if the rules read them.
    pub header: Arc<[u8]>,
    /// How many child elements the header has.
    pub header_length: usize,
    pub name: Vec<u8>,
}

/// The blanks between two sibling elements, and the elements around them.
struct Cut {
    blanks: Range<usize>,
    open: Vec<Open>,
}

pub struct Splitter<'a> {
    input: &'a mut dyn Read,
    size: usize,
    /// The sorted local names of the elements that are kept in one piece if that is possible.
    record_names: Vec<&'a str>,
    /// The ids of the elements with such names that have proved too long to keep whole.
    too_long: Vec<u64>,
    buffer: Vec<u8>,
    /// Where the buffer begins in the whole input.
    base: u64,
    at_end: bool,
    scan: Scan,
    /// How the next part begins; `None` for the first.
    seam: Option<Seam>,
    state: State,
    pub guesser: Guesser,
}

#[derive(Clone, Default)]
struct Scan {
    at: usize,
    open: Vec<Open>,
    /// Where the last token ended, if it was the end of an element.
    after_element: Option<usize>,
}

#[derive(PartialEq)]
enum State {
    Going,
    Finished,
    GaveUp,
}

impl<'a> Splitter<'a> {
    pub fn new(input: &'a mut dyn Read, size: usize, record_names: Vec<&'a str>) -> Self {
        let (buffer, scan) = Default::default();
        Splitter {
            input,
            size,
            record_names,
            too_long: Vec::new(),
            buffer,
            base: 0,
            at_end: false,
            scan,
            seam: None,
            state: State::Going,
            guesser: Guesser::default(),
        }
    }

    pub fn gave_up(&self) -> bool {
        self.state == State::GaveUp
    }

    /// The start of the input as a document, with at least `length` bytes after the root's start tag.
    /// It is `None` if the input has no place to cut, or a root element that `must_be_whole` by its name.
    pub fn head(
        &mut self,
        length: usize,
        must_be_whole: impl Fn(&str) -> bool,
    ) -> io::Result<Option<Vec<u8>>> {
        while self.scan.open.is_empty() && self.advance()? {}
        let name = |root: &Open| String::from_utf8_lossy(name_at(&self.buffer[root.id as usize..]));
        if self.scan.open.iter().any(|root| self.is_record(root) && must_be_whole(&name(root))) {
            return Ok(None);
        }
        let cut = self.find_cut(self.scan.at + length, 0)?;
        self.scan = Scan::default();
        Ok(match cut {
            Some(cut) => Some([&self.buffer[..cut.blanks.end], &self.seam_at(&cut).closing("_")].concat()),
            // A long document that is nearly all one part would save nothing, and might be run twice.
            None => (self.at_end && self.buffer.len() < 4 * length).then(|| self.buffer.clone()),
        })
    }

    pub fn next_part(&mut self) -> io::Result<Option<Part>> {
        if self.state != State::Going {
            return Ok(None);
        }
        let Some(cut) = self.next_cut()? else {
            self.state = if self.at_end { State::Finished } else { State::GaveUp };
            let body = std::mem::take(&mut self.buffer);
            return Ok(self.at_end.then(|| Part { start: self.seam.take(), body, end: None }));
        };
        let seam = self.seam_at(&cut);
        let kept = |tag: &Tag| Open { id: tag.id, kept: Some(Box::new(tag.clone())) };
        let open = seam.open.iter().map(kept).collect();
        // The scan goes back to the cut, over the little that it has seen beyond.
        self.scan = Scan { at: 0, open, after_element: None };
        let length = cut.blanks.start + seam.own_blanks();
        let mut rest = Vec::with_capacity(self.buffer.len() - length + (1 << 16));
        rest.extend_from_slice(&self.buffer[length..]);
        let mut body = std::mem::replace(&mut self.buffer, rest);
        body.truncate(length);
        self.base += length as u64;
        Ok(Some(Part { start: self.seam.replace(seam.clone()), body, end: Some(seam) }))
    }

    fn next_cut(&mut self) -> io::Result<Option<Cut>> {
        while self.guesser.is_trusted() && self.scan.open.len() == 1 {
            if let Some(blanks) = self.guesser.guess(&self.buffer, self.size) {
                return Ok(Some(Cut { blanks, open: self.scan.open.clone() }));
            }
            if self.buffer.len() > 4 * self.size || !self.fill()? {
                break;
            }
        }
        let was_high = self.scan.open.len() <= 1;
        let cut = self.find_cut(self.size, if was_high { 2 * self.size } else { self.size / 4 })?;
        if let Some(cut) = cut.as_ref().filter(|cut| cut.open.len() == 1) {
            self.guesser.learn(&self.buffer, self.size, cut.blanks.clone());
        }
        Ok(cut)
    }

    /// The highest cut among the first one after `from` and those within `slack` bytes of it.
    fn find_cut(&mut self, from: usize, slack: usize) -> io::Result<Option<Cut>> {
        let mut best: Option<Cut> = None;
        let (mut deadline, first) = (LONGEST, self.scan.clone());
        while self.scan.at < deadline {
            if let Some(start) = self.scan.after_element.filter(|&start| start >= from)
                && self.scan.open.len() < best.as_ref().map_or(DEEPEST, |best| best.open.len())
            {
                if let Some(cut) = self.cut_after(start)? {
                    // A cut among the root's children is high enough.
                    deadline = if cut.open.len() <= 1 { 0 } else { deadline.min(start + slack) };
                    best = Some(cut);
                } else if best.is_none() && self.give_up_a_record() {
                    self.scan = first.clone();
                }
            }
            if !self.advance()? {
                break;
            }
        }
        Ok(best)
    }

    fn cut_after(&mut self, start: usize) -> io::Result<Option<Cut>> {
        const LONGEST_BLANKS: usize = 1 << 10;
        while self.buffer.len() < start + LONGEST_BLANKS + 2 && self.fill()? {}
        let length =
            self.buffer[start..].iter().take(LONGEST_BLANKS).take_while(|&&byte| is_space(byte)).count();
        let starts_element =
            matches!(self.buffer[start + length..], [b'<', next, ..] if !b"/!?".contains(&next));
        let is_cut = starts_element && !self.scan.open.iter().any(|open| self.is_record(open));
        Ok(is_cut.then(|| Cut { blanks: start..start + length, open: self.scan.open.clone() }))
    }

    /// Allows cuts in the outermost record that is open, if that is long. Its rules may concern only its tag.
    fn give_up_a_record(&mut self) -> bool {
        let Some((depth, record)) = self.scan.open.iter().enumerate().find(|(_, open)| self.is_record(open))
        else {
            return false;
        };
        let longest = if depth == 0 { 4 * self.size } else { (64 * self.size).max(1 << 12) };
        let is_long = self.base + self.scan.at as u64 - record.id > longest as u64;
        self.too_long.extend(is_long.then_some(record.id));
        is_long
    }

    fn is_record(&self, open: &Open) -> bool {
        let name = open
            .kept
            .as_ref()
            .map_or_else(|| name_at(&self.buffer[(open.id - self.base) as usize..]), |tag| &tag.name);
        let local = name.rsplit(|&byte| byte == b':').next().unwrap_or(name);
        self.record_names.binary_search_by(|known| known.as_bytes().cmp(local)).is_ok()
            && self.too_long.binary_search(&open.id).is_err()
    }

    fn seam_at(&self, cut: &Cut) -> Seam {
        let tag = |(depth, open): (usize, &Open)| {
            // A header holds neither the cut nor an element that is open there.
            let inner = cut.open.get(depth + 1).map(|inner| inner.id.saturating_sub(self.base) as usize);
            open.kept
                .as_deref()
                .cloned()
                .unwrap_or_else(|| self.tag(open.id, inner.unwrap_or(cut.blanks.start)))
        };
        let open = cut.open.iter().enumerate().map(tag).collect();
        Seam { open, blanks: self.buffer[cut.blanks.clone()].to_vec() }
    }

    /// The start tag with this id, which is in the buffer. Its header ends at `limit` at the latest.
    fn tag(&self, id: u64, limit: usize) -> Tag {
        let start = (id - self.base) as usize;
        let end = start + markup_length(&self.buffer[start..]).unwrap_or(0);
        let (header_length, bytes) = whole_elements(&self.buffer[end..limit.clamp(end, end + HEADER)]);
        let indent = self.buffer[..start].iter().rev().take_while(|byte| b" \t".contains(byte)).count();
        let before = self.buffer[..start - indent].last().or(self.seam.as_ref().map(|seam| seam.last_byte()));
        let starts_line = before.is_none_or(|byte| b"\r\n".contains(byte));
        let lead =
            if starts_line { [b"\n", &self.buffer[start - indent..start]].concat() } else { Vec::new() };
        let markup = [&lead, &self.buffer[start..end]].concat();
        Tag {
            id,
            markup,
            header: self.buffer[end..end + bytes].into(),
            header_length,
            name: name_at(&self.buffer[start..]).to_vec(),
        }
    }

    /// Passes one piece of markup. False at the end of the input, or of what a part may hold.
    #[inline]
    fn advance(&mut self) -> io::Result<bool> {
        loop {
            let rest = &self.buffer[self.scan.at..];
            if let Some(start) = if rest.first() == Some(&b'<') { Some(0) } else { memchr(b'<', rest) }
                && let Some(length) = markup_length(&rest[start..])
            {
                let (start, scan) = (self.scan.at + start, &mut self.scan);
                (scan.at, scan.after_element) = (start + length, None);
                match self.buffer[start..scan.at] {
                    [_, b'!' | b'?', ..] => {}
                    [_, b'/', ..] => scan.after_element = scan.open.pop().map(|_| scan.at),
                    [.., b'/', _] => scan.after_element = Some(scan.at),
                    _ => scan.open.push(Open { id: self.base + start as u64, kept: None }),
                }
                return Ok(true);
            }
            if self.buffer.len() > LONGEST || !self.fill()? {
                return Ok(false);
            }
        }
    }

    /// Reads at least as much again as is not scanned yet, so that a long token is not searched too often.
    #[cold]
    fn fill(&mut self) -> io::Result<bool> {
        let wanted = (self.buffer.len() - self.scan.at).clamp(1 << 16, LONGEST);
        if !self.at_end {
            self.buffer.reserve(wanted);
            self.at_end = (&mut *self.input).take(wanted as u64).read_to_end(&mut self.buffer)? == 0;
        }
        Ok(!self.at_end)
    }
}
