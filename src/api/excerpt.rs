//! Short windows of source text for miette, which would print, or panic on, a very long line.

use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::Location;
use crate::diagnostic::{Place, RuleFile, Span};

/// How many characters of a rule's line are shown before a mark, and from the mark on.
const BEFORE: usize = 70;
const AFTER: usize = 110;

/// The text with a visible stand-in for each character that could steer a terminal. Tabs and line feeds stay.
pub fn printable(text: &str) -> String {
    let stand_in = |c: char| match c {
        '\t' | '\n' => c,
        '\0'..='\x1f' => char::from_u32(0x2400 + c as u32).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(stand_in).collect()
}

/// Like [`printable`], for text that must stay on one line.
pub fn printable_line(text: &str) -> String {
    printable(text).replace('\n', "\u{240a}")
}

/// Where a span of a rule file starts, with part of that line.
pub fn place_in_rules(file: &RuleFile, span: Span) -> Place {
    let (head, tail) = file.text.split_at(file.text.floor_char_boundary(span.start as usize));
    let before = head.rsplit('\n').next().unwrap_or(head).trim_start_matches('\u{feff}');
    let after = tail.split('\n').next().unwrap_or(tail).trim_end_matches('\r');

    let from = before.char_indices().rev().nth(BEFORE).map_or(0, |(at, _)| at);
    let to = after.char_indices().nth(AFTER).map_or(after.len(), |(at, _)| at);
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let opening = format!("{}{}", ellipsis(from > 0), &before[from..]);
    let marked = to.min(span.end.saturating_sub(span.start) as usize);
    Place {
        file: Some(file.name.clone()),
        line: memchr::memchr_iter(b'\n', head.as_bytes()).count() + 1,
        column: before.chars().count() + 1,
        excerpt: format!("{opening}{}{}", &after[..to], ellipsis(to < after.len())),
        mark: opening.len()..opening.len() + marked,
    }
}

/// Lines from several files, laid end to end, which is all that miette sees of them.
#[derive(Clone, Debug, Default)]
pub struct Excerpts {
    windows: Vec<Window>,
    labels: Vec<LabeledSpan>,
}

#[derive(Clone, Debug)]
struct Window {
    /// The place of the first label in this window.
    location: Location,
    offset: usize,
    text: String,
}

impl Window {
    /// It reaches past the text, since a mark may stand just after that.
    fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.text.len() + 2
    }
}

impl Excerpts {
    pub fn add(&mut self, location: &Location, place: &Place, label: &str) {
        let shown_length =
            |end| printable_line(&place.excerpt[..place.excerpt.floor_char_boundary(end)]).len();
        let (start, end) = (shown_length(place.mark.start), shown_length(place.mark.end));
        let text = printable_line(&place.excerpt) + "\n";

        let shared = self.windows.iter().find(|window| {
            window.text == text
                && window.location.line == location.line
                && window.location.file == location.file
        });
        let (offset, is_first) = match shared {
            Some(window) => (window.offset, false),
            None => (self.windows.last().map_or(0, |window| window.range().end), true),
        };
        let label = (!label.is_empty()).then(|| printable(label));
        let span = offset + start..offset + end.max(start);
        if is_first {
            self.windows.push(Window { location: location.clone(), offset, text });
            self.labels.push(LabeledSpan::new_primary_with_span(label, span));
        } else {
            self.labels.push(LabeledSpan::new_with_span(label, span));
        }
    }

    pub fn labels(&self) -> impl Iterator<Item = LabeledSpan> {
        self.labels.iter().cloned()
    }
}

impl SourceCode for Excerpts {
    /// Refusing a span that crosses two windows keeps miette from joining them.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let window = (self.windows.iter())
            .find(|window| window.offset <= span.offset() && span.offset() + span.len() < window.range().end)
            .ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            printable_line(&window.location.file),
            window.text.as_bytes(),
            (window.offset, window.text.len()).into(),
            window.location.line.saturating_sub(1),
            window.location.column.saturating_sub(1),
            1,
        )))
    }
}
