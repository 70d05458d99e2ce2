//! Moving the lines of untouched markup left or right, straight from the source.

use std::ops::Range;

use bumpalo::Bump;

use super::lines::{is_break, is_mixed, last_indent, leading};
use super::sink::{Receiver, Sink, Target};
use crate::diagnostic::Result;
use crate::document::read::{Element, Source, find};
use crate::document::tree::Origin;

/// The local names of the elements whose whitespace is content.
pub const PREFORMATTED: [&str; 8] =
    ["pre", "programlisting", "screen", "literallayout", "codeblock", "preformat", "synopsis", "textarea"];

/// Indentation that starts with `from` starts with `to` instead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shift<'a> {
    from: &'a str,
    to: &'a str,
}

/// An untouched element whose lines are moved. Writing it needs only the source, so it can be left to any thread.
pub struct Shifted<'a> {
    pub span: Range<usize>,
    /// Its index in the tape.
    pub element: u32,
    pub from: &'a str,
    pub to: &'a str,
}

impl Shifted<'_> {
    pub fn write(&self, source: &Source, receiver: &mut impl Receiver) -> Result<()> {
        let mut sink = Sink::new(source, Target::File, None, receiver);
        // The allocator is quickest with blocks of under a kilobyte.
        sink.reserve((self.span.len() * 2).min(1000));
        Shift { from: self.from, to: self.to }.shift_content(&mut sink, self.span.clone(), self.element);
        sink.finish()
    }
}

impl<'a> Shift<'a> {
    /// The shift for a node that now starts a line at `indent`.
    pub fn to(indent: &'a str, origin: &Origin<'a>) -> Shift<'a> {
        let from = base_indent(origin).filter(|&from| from != indent);
        from.map(|from| Shift { from, to: indent }).unwrap_or_default()
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.from.is_empty() && self.to.is_empty()
    }

    #[inline]
    pub fn apply(self, indent: &'a str, bump: &'a Bump) -> &'a str {
        let rest = if self.is_none() { None } else { self.past_from(indent) };
        rest.map_or(indent, |rest| concat(self.to, rest, bump))
    }

    /// Indentation is too short for a call to compare it, and some processors stall on that of an empty string.
    #[inline]
    fn past_from(self, line: &str) -> Option<&str> {
        let (start, rest) = line.split_at_checked(self.from.len())?;
        start.bytes().zip(self.from.bytes()).all(|(a, b)| a == b).then_some(rest)
    }

    /// Writes a run of untouched siblings, from an element that has no text but blanks.
    /// No element of the run comes before `earliest` on the tape.
    #[inline]
    pub fn content(self, sink: &mut Sink, run: Range<usize>, earliest: u32) {
        if self.is_none() { sink.range(run) } else { self.shift_content(sink, run, earliest) }
    }

    /// Writes a whole untouched root or element.
    #[inline]
    pub fn whole(self, sink: &mut Sink, origin: Origin) {
        let (Shift { from, to }, span) = (self, origin.span);
        let shifted = origin.element.filter(|_| !self.is_none()).map(|element| Shifted {
            span: span.clone(),
            element,
            from,
            to,
        });
        if !shifted.is_some_and(|shifted| sink.hand_over(shifted)) {
            self.content(sink, span, origin.element.unwrap_or(0));
        }
    }

    /// Goes from one line break to the next, and looks only at the elements that have one inside.
    fn shift_content(self, sink: &mut Sink, run: Range<usize>, earliest: u32) {
        let (source, elements) = (sink.source, sink.source.elements());
        let (text, bytes) = (source.text(), &source.text().as_bytes()[..run.end]);
        let mut index = earliest + count_before(&elements[earliest as usize..], run.start) as u32;
        // The text is written up to `written`. From `at` to the next element it has only end tags, blanks,
        // comments and instructions.
        let (mut written, mut at) = (run.start, run.start);
        let mut line_end = find(bytes, at, *b"\n\r");
        while line_end < run.end {
            let next = elements.get(index as usize).filter(|element| (element.start as usize) < run.end);
            let gap_end = next.map_or(run.end, |element| element.start as usize);
            match next {
                _ if line_end < gap_end
                    && bytes[at..gap_end].iter().any(|byte| matches!(byte, b'!' | b'?')) =>
                {
                    sink.short_range(written..at);
                    self.markup(sink, source, at..gap_end);
                    (written, at) = (gap_end, gap_end);
                }
                _ if line_end < gap_end => {
                    while line_end < gap_end {
                        if self.moves(&text[line_end + 1..]) {
                            sink.line(written..line_end + 1, self.to);
                            written = line_end + 1 + self.from.len();
                        }
                        line_end = find(bytes, line_end + 1, *b"\n\r");
                    }
                    at = gap_end;
                }
                Some(element) if element.end as usize <= line_end => {
                    (at, index) = (element.end as usize, element.next)
                }
                Some(element) => {
                    let (start, content) = (element.start as usize, element.content as usize);
                    if line_end < content {
                        sink.short_range(written..start);
                        self.markup(sink, source, start..content);
                        written = content;
                    }
                    let stays = element.content != element.end
                        && (is_mixed(source, index) || keeps_its_blanks(source, index));
                    (at, index) =
                        if stays { (element.end as usize, element.next) } else { (content, index + 1) };
                }
                None => break,
            }
            if line_end < at {
                line_end = find(bytes, at, *b"\n\r");
            }
        }
        sink.short_range(written.min(run.end)..run.end);
    }

    /// Writes blanks, tags or parts of tags, comments and instructions. Lines that start inside
    /// a value, comment or instruction stay, and so do those that are blank.
    #[inline]
    pub fn markup(self, sink: &mut Sink, source: &Source, range: Range<usize>) {
        if self.is_none() { sink.copy(source, range) } else { self.shift_markup(sink, source, range) }
    }

    fn shift_markup(self, sink: &mut Sink, source: &Source, range: Range<usize>) {
        let (text, mut written, mut at) = (source.text(), range.start, range.start);
        let bytes = &text.as_bytes()[..range.end];
        let matters = |byte: &u8| matches!(byte, b'"' | b'\'' | b'<' | b'\n' | b'\r');
        while let Some(found) = bytes.get(at..).and_then(|rest| rest.iter().position(matters)) {
            at += found;
            let past = |open: &str, close: &str| {
                let inside = at + open.len();
                text[inside..].find(close).map_or(range.end, |found| inside + found + close.len())
            };
            at = match bytes[at..] {
                [quote @ (b'"' | b'\''), ..] => {
                    memchr::memchr(quote, &bytes[at + 1..]).map_or(range.end, |found| at + found + 2)
                }
                [b'<', b'!', b'-', ..] => past("<!--", "-->"),
                [b'<', b'?', ..] => past("<?", "?>"),
                [byte, ..] if is_break(byte) && self.moves(&text[at + 1..]) => {
                    sink.copy(source, written..at + 1);
                    sink.push(self.to);
                    written = at + 1 + self.from.len();
                    written
                }
                _ => at + 1,
            };
        }
        sink.copy(source, written..range.end);
    }

    /// Whether the line that `rest` starts with is shifted.
    #[inline]
    fn moves(self, rest: &str) -> bool {
        self.past_from(rest).is_some()
            && !rest.as_bytes().get(leading(rest).len()).copied().is_some_and(is_break)
    }
}

/// How many elements start before `offset`. It is quick if they are few: halving a long tape misses the cache at every step.
fn count_before(elements: &[Element], offset: usize) -> usize {
    let is_before = |element: &Element| (element.start as usize) < offset;
    let mut bound = 1;
    while elements.get(bound).is_some_and(is_before) {
        bound *= 2;
    }
    elements[..bound.min(elements.len())].partition_point(is_before)
}

pub fn concat<'a>(first: &'a str, second: &'a str, bump: &'a Bump) -> &'a str {
    if first.is_empty() || second.is_empty() {
        return if first.is_empty() { second } else { first };
    }
    let joined = bump.alloc_slice_fill_copy(first.len() + second.len(), b' ');
    joined[..first.len()].copy_from_slice(first.as_bytes());
    joined[first.len()..].copy_from_slice(second.as_bytes());
    std::str::from_utf8(joined).expect("both parts are strings")
}

/// The indentation that the later lines of an element were written against, as far as it can be told.
fn base_indent<'a>(origin: &Origin<'a>) -> Option<&'a str> {
    /// How far back the start of a line is looked for.
    const REACH: usize = 1024;
    let (text, start) = (origin.source.text(), origin.span.start);
    let of_end_tag = || {
        let end_tag = origin.source.content(origin.element?).end;
        last_indent(&text[start..end_tag])
    };
    // The first line of a fragment is the rest of some other line, so its blanks tell nothing.
    let of_its_line = || {
        let near = &text.as_bytes()[start.saturating_sub(REACH)..start];
        let line = memchr::memrchr2(b'\n', b'\r', near).map(|found| start - near.len() + found + 1);
        let is_first = start == 0 || start < REACH && !origin.source.is_fragment();
        line.or(is_first.then_some(0)).map(|line| leading(&text[line..]))
    };
    last_indent(&text[..start]).or_else(of_end_tag).or_else(of_its_line)
}

/// Whether the whitespace in an element of this name, as written, is content.
#[inline]
pub fn is_preformatted(name: &str) -> bool {
    PREFORMATTED
        .iter()
        .any(|local| name.strip_suffix(local).is_some_and(|p| p.is_empty() || p.ends_with(':')))
}

fn keeps_its_blanks(source: &Source, index: u32) -> bool {
    let element = &source.elements()[index as usize];
    is_preformatted(&source.element_names()[element.name as usize])
        || element.has_attributes
            && source.attributes(index).any(|a| a.name == "xml:space" && a.raw == "preserve")
}
