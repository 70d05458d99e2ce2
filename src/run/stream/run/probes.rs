//! Questions about the string value of an element, answered as its text goes by.

use super::node::Node;
use crate::diagnostic::Span;
use crate::language::value::parse_number;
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
                if matches!(self.probe, Probe::StartsWith(_)) && text.starts_with(rest) {
                    return Some(Known::Boolean(true));
                } else if !rest.starts_with(text) {
                    return Some(Known::Boolean(false));
                }
                self.matched += text.len();
            }
            Probe::Contains(wanted) => {
                self.held.push_str(text);
                if self.held.contains(wanted) {
                    return Some(Known::Boolean(true));
                }
                self.held
                    .drain(..self.held.floor_char_boundary(self.held.len().saturating_sub(wanted.len())));
            }
        }
        None
    }

    /// Holds the digits, and one blank once they have ended.
    fn read_number(&mut self, text: &str) -> Option<Known> {
        for c in text.chars() {
            let has_ended = self.held.ends_with(' ');
            match c {
                ' ' | '\t' | '\n' | '\r' if has_ended || self.held.is_empty() => {}
                ' ' | '\t' | '\n' | '\r' => self.held.push(' '),
                '0'..='9' | '.' | '-' if !has_ended => self.held.push(c),
                _ => return Some(Known::Number(f64::NAN)),
            }
        }
        None
    }

    fn finish(&mut self) -> Known {
        match self.probe {
            Probe::Whole => Known::text(std::mem::take(&mut self.held)),
            Probe::Number => Known::Number(parse_number(&self.held)),
            Probe::Equals(wanted) | Probe::StartsWith(wanted) => Known::Boolean(self.matched == wanted.len()),
            Probe::Contains(wanted) => Known::Boolean(wanted.is_empty()),
        }
    }
}
