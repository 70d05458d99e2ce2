//! The way out: joins pieces, escapes new text, and keeps neighbours from spelling something new.

use std::cell::OnceCell;
use std::io::Write;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lines::split_lines;
use super::{Habits, Shifted};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::{Fault, Output, Piece, Prolog, Source, html_entity, unread};

/// New text is handed on when there is so much of it.
const LONG: usize = 1 << 16;

/// Takes what the writer gives.
pub trait Receiver {
    fn take(&mut self, piece: Piece) -> Result<()>;

    /// Whether it has taken an element whose pieces it will work out itself.
    fn take_shifted(&mut self, _: Shifted) -> bool {
        false
    }
}

impl<F: FnMut(Piece) -> Result<()>> Receiver for F {
    #[inline]
    fn take(&mut self, piece: Piece) -> Result<()> {
        self(piece)
    }
}

impl<W: Write> Receiver for Output<'_, W> {
    #[inline]
    fn take(&mut self, piece: Piece) -> Result<()> {
        self.push(piece)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// A file in the source's encoding, with its line ends.
    File,
    /// A string, which holds any character and has line feeds.
    String,
}

/// Where characters stand, which decides how they are escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Text,
    Cdata,
    /// In an attribute value, which this quote encloses.
    Attribute(&'static str),
}

/// The last stage of the writer. After a failure it drops what it is given, and [`Sink::finish`] reports it.
pub struct Sink<'a> {
    /// The source that ranges are of.
    pub source: &'a Source,
    target: Target,
    /// The prolog of the output, if it is not the source's. The text is then refitted to it afterwards.
    new_prolog: Option<&'a Prolog>,
    /// The characters that only some decoders have, and that the source was found to hold.
    in_source: FxHashSet<char>,
    habits: OnceCell<Habits>,
    emit: &'a mut dyn Receiver,
    /// At most one of `range` and `new` is waiting.
    range: Range<usize>,
    new: String,
    /// The last two bytes that were written, which must not spell `]]>` or one line end with the next.
    tail: [u8; 2],
    in_cdata: bool,
    failure: Option<Problem>,
}

impl<'a> Sink<'a> {
    pub fn new(
        source: &'a Source,
        target: Target,
        habits: Option<Habits>,
        emit: &'a mut dyn Receiver,
    ) -> Sink<'a> {
        let (habits, new) = (habits.map(OnceCell::from).unwrap_or_default(), String::new());
        Sink {
            source,
            target,
            new_prolog: None,
            in_source: FxHashSet::default(),
            habits,
            emit,
            range: 0..0,
            new,
            tail: [0; 2],
            in_cdata: false,
            failure: None,
        }
    }

    /// Makes room for so much new text.
    pub fn reserve(&mut self, bytes: usize) {
        self.new.reserve(bytes);
    }

    /// Sets the prolog of the output, if that is not the source's.
    pub fn under(self, new_prolog: Option<&'a Prolog>) -> Sink<'a> {
        Sink { new_prolog, ..self }
    }

    #[inline]
    fn prolog(&self) -> &'a Prolog {
        self.new_prolog.unwrap_or(self.source.prolog())
    }

    pub fn habits(&self) -> &Habits {
        self.habits.get_or_init(|| Habits::of(self.source))
    }

    pub fn line_end(&self) -> &'static str {
        if self.target == Target::File { self.habits().line_end.unwrap_or("\n") } else { "\n" }
    }

    /// Whether ranges of `source` can be written as they are.
    #[inline]
    pub fn is_own(&self, source: &Source) -> bool {
        std::ptr::eq(source, self.source)
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush();
        self.failure.map_or(Ok(()), Err)
    }

    #[inline]
    fn flush(&mut self) {
        let piece = match self.new.as_str() {
            "" if self.range.is_empty() => return,
            "" => Piece::Source(self.range.clone()),
            new => Piece::New(new),
        };
        if self.failure.is_none() {
            self.failure = self.emit.take(piece).err();
        }
        self.range = 0..0;
        self.new.clear();
    }

    /// Writes a range of the source.
    #[inline]
    pub fn range(&mut self, range: Range<usize>) {
        let bytes = &self.source.text().as_bytes()[range.clone()];
        if bytes.is_empty() {
            return;
        }
        if self.range.end == range.start && !self.range.is_empty() {
            self.range.end = range.end;
        } else {
            self.part_line_ends(bytes);
            self.flush();
            self.range = range;
        }
        self.remember(bytes);
    }

    /// Offers the receiver a shifted element, and tells whether it has taken that.
    #[inline]
    pub fn hand_over(&mut self, shifted: Shifted) -> bool {
        self.flush();
        let is_taken = self.emit.take_shifted(shifted);
        if is_taken {
            self.remember(b">");
        }
        is_taken
    }

    /// Like [`Sink::range`], for one among much new text. Copying a short one costs less than a piece of its own.
    #[inline]
    pub fn short_range(&mut self, range: Range<usize>) {
        const SHORT: usize = 512;
        match range.len() <= SHORT && self.range.is_empty() && self.source.is_as_in_file() {
            true => self.push(&self.source.text()[range]),
            false => self.range(range),
        }
    }

    /// Writes a range that ends with a line end, and the indentation of the next line.
    #[inline(always)]
    pub fn line(&mut self, range: Range<usize>, indent: &str) {
        let is_amid_new = !self.new.is_empty() && self.tail[1] != b'\r' && self.source.is_as_in_file();
        if !is_amid_new || indent.is_empty() || self.new.len() + range.len() > LONG {
            self.short_range(range);
            return self.push(indent);
        }
        self.new.push_str(&self.source.text()[range]);
        self.new.push_str(indent);
        self.tail = [b' '; 2];
    }

    /// Writes what needs no escaping.
    #[inline]
    pub fn push(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        self.part_line_ends(text.as_bytes());
        if !self.range.is_empty() || self.new.len() > LONG {
            self.flush();
        }
        self.new.push_str(text);
        self.remember(text.as_bytes());
    }

    /// Writes a name between the marks that begin or end a tag, or before an attribute's value.
    #[inline(always)]
    pub fn name_between(&mut self, before: &str, name: &str, after: &str) {
        if !self.range.is_empty() || !name.is_ascii() || !(1..LONG).contains(&self.new.len()) {
            self.push(before);
            self.verbatim(name);
            return self.push(after);
        }
        self.new.push_str(before);
        self.new.push_str(name);
        self.new.push_str(after);
        // All that matters of the end is that it is neither `]` nor a line end.
        self.tail = [0; 2];
    }

    /// A lone CR and the LF after it would be read as one line end, so the CR gets an LF of its own.
    #[inline]
    fn part_line_ends(&mut self, next: &[u8]) {
        if self.tail[1] == b'\r' && next[0] == b'\n' {
            self.flush();
            self.new.push('\n');
        }
    }

    #[inline]
    fn remember(&mut self, bytes: &[u8]) {
        self.tail = bytes.last_chunk().copied().unwrap_or([self.tail[1], bytes[0]]);
    }

    /// Whether `text` would complete a `]]>` that began before it.
    #[inline]
    pub fn would_end_cdata(&self, text: &str) -> bool {
        self.tail[1] == b']' && (text.starts_with("]>") || self.tail[0] == b']' && text.starts_with('>'))
    }

    /// Writes markup of any source. What the DOCTYPE could give a meaning to must not be in it.
    #[inline]
    pub fn copy(&mut self, source: &Source, range: Range<usize>) {
        if self.is_own(source) { self.range(range) } else { self.verbatim(&source.text()[range]) }
    }

    /// Writes a name, or what is in a comment or instruction: text that cannot have references.
    #[inline]
    pub fn verbatim(&mut self, text: &str) {
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            self.push(text)
        } else {
            self.checked(text)
        }
    }

    fn checked(&mut self, text: &str) {
        let text = &*unread::printed(text);
        if let Some(c) = text.chars().find(|&c| !self.can_stand_unescaped(c)) {
            let (encoding, code) = (self.prolog().encoding().name(), u32::from(c));
            let lack = match c.is_control() {
                true => format!("U+{code:04X} is a control character"),
                false => format!("the document's encoding, {encoding}, has no U+{code:04X}"),
            };
            let reason = "a name, comment or processing instruction cannot hold a character reference";
            self.fail(format!("{lack}, and {reason}"), None);
        }
        for (index, line) in split_lines(text).enumerate() {
            if index > 0 {
                self.push(self.line_end());
            }
            self.push(line);
        }
    }

    /// A disputed character may stand where no reference can, if the document has it already.
    fn can_stand_unescaped(&mut self, c: char) -> bool {
        let is_known = self.can_encode(c) || self.in_source.contains(&c);
        is_known
            || self.new_prolog.is_none() && self.source.file_text().contains(c) && self.in_source.insert(c)
    }

    #[inline]
    fn can_encode(&self, c: char) -> bool {
        match c {
            '\t' | '\n' | '\r' | ' '..='~' => true,
            _ if self.target == Target::String => c >= ' ',
            ..' ' => false,
            // XML 1.1 reads two of these as line ends, and allows the others only as references.
            '\u{7F}'..='\u{9F}' | '\u{2028}' if self.prolog().is_version_1_1() => false,
            _ => self.prolog().encoding().can_encode(c),
        }
    }

    /// Refuses a comment from another file that would give the document a fault that it lacks.
    pub fn check_comment(&mut self, text: &str) {
        let is_faulty = text.contains("--") || text.ends_with('-');
        if is_faulty && !self.source.faults().has(Fault::Hyphens) {
            self.fail("a comment cannot hold `--`".into(), Some("leave the comment out of the copy"));
        }
    }

    /// Opens or closes a CDATA section, unless it is open or closed already.
    #[inline]
    pub fn set_cdata(&mut self, open: bool) {
        if self.in_cdata != open {
            self.in_cdata = open;
            self.push(if open { "<![CDATA[" } else { "]]>" });
        }
    }

    #[inline]
    pub fn in_cdata(&self) -> bool {
        self.in_cdata
    }

    /// Writes characters so that they are read back as they are. It may leave a CDATA section open.
    pub fn escape(&mut self, mut text: &str, context: Context) {
        let is_special = |sink: &Sink, c: char| match c {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' | unread::MARK => true,
            _ => !sink.can_encode(c),
        };
        let is_plain =
            |byte: u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\'');
        if !text.is_empty() && text.bytes().all(is_plain) {
            return self.plain(text, context);
        }
        while !text.is_empty() {
            let mut length = text.find(|c| is_special(self, c)).unwrap_or(text.len());
            if length > 0 {
                self.plain(&text[..length], context);
            } else {
                length = self.special(text, context);
            }
            text = &text[length..];
        }
    }

    #[inline]
    fn plain(&mut self, text: &str, context: Context) {
        self.set_cdata(context == Context::Cdata);
        self.push(text);
    }

    /// Writes the character or unread reference that `text` starts with, and gives its length.
    fn special(&mut self, text: &str, context: Context) -> usize {
        let Some(c) = text.chars().next() else { return 0 };
        let (spelt, cdata) = (&text[..c.len_utf8()], context == Context::Cdata);
        if let Some(reference) = unread::at_start(text) {
            self.reference(unread::name(reference), context);
            return reference.len();
        }
        match (c, context) {
            (unread::MARK, _) => self.fail("a value holds U+FFFF, which XML does not allow".into(), None),
            ('&', _) if !cdata => self.plain("&amp;", context),
            ('<', _) if !cdata => self.plain("&lt;", context),
            ('>', Context::Text) if !self.in_cdata && self.would_end_cdata(spelt) => self.push("&gt;"),
            ('>', Context::Cdata) if self.in_cdata && self.would_end_cdata(spelt) => {
                self.push("]]><![CDATA[>")
            }
            ('"', Context::Attribute("\"")) => self.push("&quot;"),
            ('\'', Context::Attribute("'")) => self.push("&apos;"),
            ('\n', Context::Text | Context::Cdata) => self.plain(self.line_end(), context),
            ('\t' | '\n', Context::Attribute(_)) | ('\r', _) => self.character_reference(c),
            _ if self.can_encode(c) => self.plain(spelt, context),
            (..' ', _) if self.target == Target::File && !self.source.allows_control(c) => {
                self.fail(format!("XML does not allow the character U+{:04X}", u32::from(c)), None)
            }
            _ => self.character_reference(c),
        }
        spelt.len()
    }

    fn character_reference(&mut self, c: char) {
        self.plain(&format!("&#{};", u32::from(c)), Context::Text);
    }

    /// Writes `&name;`. Where the document cannot have that, one of HTML's names gives its characters.
    pub fn reference(&mut self, name: &str, context: Context) {
        let in_attribute = matches!(context, Context::Attribute(_));
        if self.target == Target::String
            || self.new_prolog.is_some()
            || self.source.can_refer_to(name, in_attribute)
        {
            self.plain("&", Context::Text);
            self.verbatim(name);
            self.push(";");
        } else if self.source.can_refer_to(name, false) {
            let message = format!("an attribute value cannot refer to `&{name};`");
            self.fail(message, Some("XML allows external entities, and those with markup, only in text"));
        } else if let Some(characters) = html_entity(name) {
            self.escape(characters, context);
        } else {
            let message =
                format!("the result would refer to `&{name};`, which this document does not declare");
            self.fail(message, Some("declare the entity in the DOCTYPE, or write its text in its place"));
        }
    }

    #[cold]
    fn fail(&mut self, message: String, hint: Option<&str>) {
        let problem = Problem::error(Code::InvalidResult, message);
        // A string is only shown, so it takes whatever the tree holds.
        if self.target == Target::File {
            self.failure.get_or_insert(hint.into_iter().fold(problem, Problem::hint));
        }
    }
}
