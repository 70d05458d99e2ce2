//! Writing texts and attribute values: what came from a source keeps its spelling, and the rest is escaped.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::{Stretch, align};
use super::lines::leading;
use super::sink::{Context, Sink};
use crate::document::read::chars::{is_char, is_space};
use crate::document::read::{Source, Unit, UnitKind, normalize_line_ends};
use crate::document::tree::{Spelling, Tree};

/// The units and the alignment of a value longer than this are cached, since each piece cut from it needs them.
const SHORT: usize = 256;

enum Task<'a> {
    /// These bytes of a value.
    Slice(&'a Spelling<'a>, Range<usize>),
    /// Characters that a change put in, and whether the text that it changed was CDATA.
    Inserted(&'a str, bool),
}

/// A unit of a source, and where in the value it starts.
struct Part<'a> {
    start: usize,
    unit: Unit<'a>,
    in_cdata: bool,
}

/// What kind of node a value was read from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Read {
    Text,
    Attribute,
    /// Its spelling cannot be used: a comment, an instruction or a default.
    Other,
}

pub struct Values<'a, 's> {
    tree: &'a Tree<'s>,
    tasks: Vec<Task<'a>>,
    parts: Memo<'a, Part<'a>>,
    stretches: Memo<'a, Stretch>,
}

type Memo<'a, T> = FxHashMap<*const Spelling<'a>, Rc<Vec<T>>>;

fn recall<'a, T>(memo: &mut Memo<'a, T>, of: &Spelling<'a>, find: impl FnOnce() -> Vec<T>) -> Rc<Vec<T>> {
    if of.length() <= SHORT {
        return Rc::new(find());
    }
    Rc::clone(memo.entry(of).or_insert_with(|| Rc::new(find())))
}

impl<'a, 's> Values<'a, 's> {
    pub fn new(tree: &'a Tree<'s>) -> Self {
        Values { tree, tasks: Vec::new(), parts: Memo::default(), stretches: Memo::default() }
    }

    /// Writes characters that a rule gave.
    #[inline]
    pub fn escape(&self, sink: &mut Sink, text: &str, context: Context) {
        let mut at = 0;
        for (span, name) in self.tree.assumed_references(text) {
            sink.escape(&text[at..span.start], context);
            sink.reference(name, context);
            at = span.end;
        }
        sink.escape(&text[at..], context);
    }

    /// Writes a value in text or in an attribute.
    pub fn write(&mut self, sink: &mut Sink, spelling: &'a Spelling<'a>, context: Context) {
        let length = spelling.length();
        match (context == Context::Text).then(|| around_section(spelling)).flatten() {
            Some((before, after)) => {
                let value = spelling.value();
                let start = if value.starts_with(before) { before.len() } else { 0 };
                let end = length - if value[start..].ends_with(after) { after.len() } else { 0 };
                sink.escape(&value[..start], context);
                self.write_range(sink, spelling, start..end, Context::Cdata);
                sink.escape(&value[end..], context);
            }
            None => self.write_range(sink, spelling, 0..length, context),
        }
        sink.set_cdata(false);
    }

    fn write_range(
        &mut self,
        sink: &mut Sink,
        spelling: &'a Spelling<'a>,
        range: Range<usize>,
        context: Context,
    ) {
        let within = |cdata: bool| if cdata && context == Context::Text { Context::Cdata } else { context };
        self.slice(spelling, range);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Inserted(text, cdata) => {
                    let context = within(cdata || sink.in_cdata());
                    self.escape(sink, text, context)
                }
                Task::Slice(_, range) if range.is_empty() => {}
                Task::Slice(spelling, range) => match *spelling {
                    Spelling::New { value, cdata } => self.escape(sink, &value[range], within(cdata)),
                    Spelling::Source { source, ref span, value } => {
                        self.read(sink, spelling, (source, span.clone(), value), range, context);
                    }
                    Spelling::Changed { from, value } if is_plain(from) => {
                        self.escape(sink, &value[range], context)
                    }
                    Spelling::Changed { from, value } => {
                        self.changed(spelling, (from, value), range, context)
                    }
                    Spelling::Cut { of, start, .. } => self.slice(of, start + range.start..start + range.end),
                    Spelling::Moved { of } => self.slice(of, range),
                    Spelling::Joined { left, right, .. } => {
                        let middle = left.length();
                        self.slice(
                            right,
                            range.start.saturating_sub(middle)..range.end.saturating_sub(middle),
                        );
                        self.slice(left, range.start..range.end.min(middle));
                    }
                },
            }
        }
    }

    fn slice(&mut self, of: &'a Spelling<'a>, range: Range<usize>) {
        self.tasks.push(Task::Slice(of, range));
    }

    fn changed(
        &mut self,
        spelling: &Spelling<'a>,
        (from, value): (&'a Spelling<'a>, &'a str),
        range: Range<usize>,
        context: Context,
    ) {
        let stretches = recall(&mut self.stretches, spelling, || {
            let old = from.value();
            // By chance the two would share a space, which the old value may have spelt as a line end.
            match matches!(context, Context::Attribute(_)) && old.contains(' ') && is_wholly_new(&old, value)
            {
                true => vec![Stretch { new: 0..value.len(), old: None }],
                false => align(&old, value),
            }
        });
        let first = stretches.partition_point(|stretch| stretch.new.end <= range.start);
        let last = stretches.partition_point(|stretch| stretch.new.start < range.end);
        let cdata = from.is_cdata();
        for Stretch { new, old } in stretches[first..last].iter().rev() {
            let wanted = new.start.max(range.start)..new.end.min(range.end);
            self.tasks.push(match old {
                Some(old) => Task::Slice(from, old + wanted.start - new.start..old + wanted.end - new.start),
                None => Task::Inserted(&value[wanted], cdata),
            });
        }
    }

    /// Writes `range` of a value that was read from `span`.
    fn read(
        &mut self,
        sink: &mut Sink,
        spelling: &Spelling<'a>,
        (source, span, value): (&'a Source, Range<usize>, &'a str),
        range: Range<usize>,
        context: Context,
    ) {
        let read = read_from(source.text(), &span);
        let is_whole = (read, context) == (Read::Text, Context::Text) && range.len() == value.len();
        if is_whole && sink.is_own(source) {
            sink.set_cdata(false);
            if !sink.would_end_cdata(&source.text()[span.clone()]) {
                return sink.range(span);
            }
        }
        let parts = recall(&mut self.parts, spelling, || parts(source, span, read));
        // A declared type may have collapsed spaces that the units still have.
        if parts.last().map(|part| part.start + part.unit.value.len()) != Some(value.len()) {
            return sink.escape(&value[range], context);
        }
        let first = parts.partition_point(|part| part.start + part.unit.value.len() <= range.start);
        for part in parts[first..].iter().take_while(|part| part.start < range.end) {
            let wanted = range.start.saturating_sub(part.start)..range.end - part.start;
            part.write(sink, source, read, wanted, context);
        }
    }
}

impl Part<'_> {
    /// Writes the bytes `wanted` of its value. The range may reach on into the parts after it.
    fn write(&self, sink: &mut Sink, source: &Source, read: Read, wanted: Range<usize>, context: Context) {
        let Unit { kind, span, value } = &self.unit;
        let (text, spelt) = (&value[wanted.start..wanted.end.min(value.len())], &source.text()[span.clone()]);
        let same_place = (read == Read::Text) != matches!(context, Context::Attribute(_));
        let context = if self.in_cdata && same_place { Context::Cdata } else { context };
        let is_at_home = same_place && sink.is_own(source);
        sink.set_cdata(context == Context::Cdata);
        let keeps_spelling = match (kind, context) {
            (UnitKind::Literal, Context::Attribute(quote)) => is_at_home && !text.contains(quote),
            (UnitKind::Literal, _) => is_at_home && !sink.would_end_cdata(text),
            (UnitKind::Reference, _) => {
                text.len() == value.len() && (is_at_home || needs_no_doctype(spelt, value))
            }
            // Without the indentation after it, a line end in a value is better off as the space that it means.
            (UnitKind::LineEnd, Context::Attribute(_)) => {
                same_place && wanted.end > leading(&source.text()[span.end..]).len()
            }
            _ => is_at_home,
        };
        let name = spelt.strip_prefix('&').and_then(|rest| rest.strip_suffix(';')).unwrap_or_default();
        match kind {
            UnitKind::Reference if !keeps_spelling && text.len() == value.len() && source.assumes(name) => {
                sink.reference(name, context)
            }
            _ if !keeps_spelling => sink.escape(text, context),
            UnitKind::Literal => {
                sink.range(span.start + wanted.start..span.start + wanted.start + text.len())
            }
            _ => sink.copy(source, span.clone()),
        }
    }
}

/// Whether a reference with this value is allowed in every document, and means the same there.
fn needs_no_doctype(reference: &str, value: &str) -> bool {
    let is_one_character = reference.starts_with("&#") && !reference[1..].contains('&');
    is_one_character && value.chars().all(is_char)
        || matches!(reference, "&amp;" | "&lt;" | "&gt;" | "&quot;" | "&apos;")
}

/// The blanks before and after the one CDATA section that a text was read as, if rules have added to that
/// text or changed it. It stays one section.
fn around_section<'a>(spelling: &Spelling<'a>) -> Option<(&'a str, &'a str)> {
    if !matches!(spelling, Spelling::Changed { .. } | Spelling::Joined { .. }) {
        return None;
    }
    let mut read = spelling.pieces().filter(|(piece, _)| !matches!(piece, Spelling::New { .. }));
    let (mut piece, _) = read.next()?;
    if let Spelling::Changed { from, .. } = piece {
        if matches!(from, Spelling::Joined { .. }) {
            return read.next().is_none().then(|| around_section(from)).flatten();
        }
        piece = from;
    }
    let Spelling::Source { source, span, value } = piece else { return None };
    let written = &source.text()[span.clone()];
    let inside = written.trim_ascii().strip_prefix("<![CDATA[")?.strip_suffix("]]>")?;
    let length = |blanks: &str| normalize_line_ends(blanks).len();
    let before = length(&written[..written.len() - written.trim_ascii_start().len()]);
    let after = length(&written[written.trim_ascii_end().len()..]);
    (!inside.contains("]]>") && read.next().is_none())
        .then(|| (&value[..before], &value[value.len() - after..]))
}

/// Whether two values have no word in common, whether words end at blanks or at all punctuation.
fn is_wholly_new(old: &str, new: &str) -> bool {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split(|c: char| !c.is_alphanumeric()).chain(text.split(' ')).filter(|word| !word.is_empty())
    }
    let known: FxHashSet<&str> = words(old).collect();
    !words(new).any(|word| known.contains(word))
}

fn read_from(text: &str, span: &Range<usize>) -> Read {
    let markup = &text[span.clone()];
    if markup.is_empty() || markup.starts_with("<!--") || markup.starts_with("<?") {
        return Read::Other;
    }
    // A blank comes before every attribute, and before no text: it would be part of that text.
    if text.as_bytes()[..span.start].last().copied().is_some_and(is_space) {
        Read::Attribute
    } else {
        Read::Text
    }
}

/// What stands between the quotes of the attribute at `span`.
pub fn quoted(text: &str, span: &Range<usize>) -> Range<usize> {
    let open = text[span.clone()].bytes().position(|byte| matches!(byte, b'"' | b'\''));
    open.map_or(span.clone(), |open| span.start + open + 1..span.end - 1)
}

/// Whether a value was written just as escaping would write it, so that no spelling can be lost.
#[inline]
fn is_plain(spelling: &Spelling) -> bool {
    let Spelling::Source { source, span, value } = spelling else { return false };
    let text = source.text();
    let written = if read_from(text, span) == Read::Attribute { quoted(text, span) } else { span.clone() };
    value.len() <= SHORT && text[written] == **value && value.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

fn parts(source: &Source, span: Range<usize>, read: Read) -> Vec<Part<'_>> {
    let units = match read {
        Read::Text => source.text_units(span),
        Read::Attribute => source.attribute_units(quoted(source.text(), &span)),
        Read::Other => return Vec::new(),
    };
    let (mut parts, mut start, mut in_cdata) = (Vec::new(), 0, false);
    for unit in units {
        if matches!(unit.kind, UnitKind::CdataOpen | UnitKind::CdataClose) {
            in_cdata = unit.kind == UnitKind::CdataOpen;
            continue;
        }
        let length = unit.value.len();
        parts.push(Part { start, unit, in_cdata });
        start += length;
    }
    parts
}
