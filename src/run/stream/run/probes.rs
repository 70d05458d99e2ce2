//! Questions about the string value of an element, answered as its text goes by.

use super::node::Node;
use crate::diagnostic::Span;
use crate::document::read::unread;
use crate::language::value::{Numbers, has_whole_units, is_doubtful, starts_with_whole_units};
use crate::run::stream::formula::{Monoid, Probe};
use crate::run::stream::pending::{Gates, Known, Lazy, Promise};
use crate::run::stream::refusal;

/// How many bytes of the open elements' text may be held for functions.
const MOST_HELD: usize = 16 << 20;

pub struct Probes<'a> {
    gates: &'a Gates<'a>,
    open: Vec<Open<'a>>,
}

struct Open<'a> {
    reader: Reader<'a>,
    promise: Promise,
    depth: u32,
    span: Span,
}

impl<'a> Probes<'a> {
    pub fn new(gates: &'a Gates<'a>) -> Self {
        Probes { gates, open: Vec::new() }
    }

    pub fn ask(&mut self, probe: &'a Probe, node: &Node, depth: u32, span: Span) -> Lazy {
        let mut reader = Reader { probe, matched: 0, held: String::new() };
        if node.is_leaf() {
            return Lazy::Known(reader.read(&node.value()).unwrap_or_else(|| reader.finish()));
        }
        let (promise, value) = self.gates.promise(Monoid::First);
        self.open.push(Open { reader, promise, depth, span });
        value
    }

    #[inline]
    pub fn is_reading(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn read(&mut self, text: &str) {
        let (gates, mut held) = (self.gates, 0);
        self.open.retain_mut(|open| {
            if let Some(answer) = open.reader.read(text) {
                open.answer(answer, gates);
            }
            held += open.reader.held.len();
            if held > MOST_HELD {
                let reason = format!("more than {} MB of text would have to be kept", MOST_HELD >> 20);
                gates.calculator.fail(refusal(open.span, &reason));
            }
            open.promise.is_wanted()
        });
    }

    #[inline]
    pub fn close(&mut self, depth: u32) {
        while let Some(mut open) = self.open.pop_if(|open| open.depth == depth) {
            let answer = open.reader.finish();
            open.answer(answer, self.gates);
        }
    }
}

impl Open<'_> {
    fn answer(&self, answer: Known, gates: &Gates) {
        gates.feed(&self.promise, Lazy::Known(answer));
        gates.seal(&self.promise);
    }
}

struct Reader<'a> {
    probe: &'a Probe,
    /// How many bytes of the wanted text have come.
    matched: usize,
    held: String,
}

impl Reader<'_> {
    /// Takes the next piece of the value, and gives the answer if the rest cannot change it.
    fn read(&mut self, text: &str) -> Option<Known> {
        match self.probe {
            Probe::Whole => self.held.push_str(text),
            Probe::Number => return self.read_number(text),
            Probe::Equals(wanted) | Probe::StartsWith(wanted) => {
                let rest = &wanted[self.matched..];
                let ends_inside = unread::is_in(text) && !starts_with_whole_units(text, rest);
                let text = &*unread::printed(text);
                if matches!(self.probe, Probe::StartsWith(_)) && text.starts_with(rest) {
                    return Some(Known::Boolean(!ends_inside));
                } else if !rest.starts_with(text) {
                    return Some(Known::Boolean(false));
                }
                self.matched += text.len();
            }
            Probe::Contains(wanted) => {
                self.held.push_str(text);
                if has_whole_units(&self.held, wanted) {
                    return Some(Known::Boolean(true));
                }
                // A reference is held in two more bytes than it prints as, and is kept whole.
                let kept = self.held.floor_char_boundary(self.held.len().saturating_sub(2 * wanted.len()));
                self.held.drain(..unread::cut_by(&self.held, kept).unwrap_or(kept));
            }
        }
        None
    }

    /// Holds the digits, and one blank once they have ended.
    fn read_number(&mut self, text: &str) -> Option<Known> {
        for (at, c) in text.char_indices() {
            let has_ended = self.held.ends_with(' ');
            match c {
                ' ' | '\t' | '\n' | '\r' if has_ended || self.held.is_empty() => {}
                ' ' | '\t' | '\n' | '\r' => self.held.push(' '),
                '0'..='9' | '.' | '-' | '+' | 'e' | 'E' if !has_ended => self.held.push(c),
                _ => {
                    return Some(Known::text(
                        self.held.chars().chain(text[at..].chars().take(60)).collect::<String>(),
                    ));
                }
            }
        }
        None
    }

    fn finish(&mut self) -> Known {
        match self.probe {
            Probe::Whole => Known::text(std::mem::take(&mut self.held)),
            Probe::Number => match Numbers::Xpath1.parse(&self.held) {
                number if is_doubtful(number) => Known::text(std::mem::take(&mut self.held)),
                number => Known::Number(number),
            },
            Probe::Equals(wanted) | Probe::StartsWith(wanted) => Known::Boolean(self.matched == wanted.len()),
            Probe::Contains(wanted) => Known::Boolean(wanted.is_empty()),
        }
    }
}
