//! Keeping NaN and Infinity out of documents. They are fine as values, so only writing one is an error,
//! and until then their cause and the strings that they went into are remembered.

use std::borrow::Cow;

use super::string::excerpt;
use super::{Library, Value, format_number};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::chars::is_blank;
use crate::document::tree::{Node, Tree};

/// A string is written soon after it is made, so only the latest few are kept.
const KEPT: usize = 16;

/// Why a number is not finite.
#[derive(Clone, Default)]
pub(super) enum Cause {
    #[default]
    Unknown,
    /// No node, or an empty string.
    Nothing,
    Node(Node),
    Text(String),
    Division,
}

#[derive(Default)]
pub(super) struct NotFinite {
    /// That of the latest such number.
    pub cause: Cause,
    /// Strings that spell such a number, though the rules did not ask for that with `string()`.
    strings: Vec<(String, Cause)>,
}

impl NotFinite {
    /// Takes note of a string that a function has made of its arguments.
    #[inline]
    pub fn made(&mut self, result: &str, arguments: &[Value]) {
        let is_not_finite = |value: &Value| matches!(value, Value::Number(number) if !number.is_finite());
        if arguments.iter().any(is_not_finite) {
            self.keep(result, self.cause.clone());
        } else if !self.strings.is_empty() {
            let cause =
                |value: &Value| if let Value::String(text) = value { self.cause_in(text) } else { None };
            if let Some(cause) = arguments.iter().find_map(cause) {
                self.keep(result, cause.clone());
            }
        }
    }

    /// Remembers a string, if it does spell NaN or Infinity.
    #[cold]
    pub fn keep(&mut self, text: &str, cause: Cause) {
        let lower = text.to_ascii_lowercase();
        if lower.contains("nan") || lower.contains("infinity") {
            self.strings.retain(|(known, _)| known != text);
            self.strings.drain(..self.strings.len().saturating_sub(KEPT));
            self.strings.push((text.to_owned(), cause));
        }
    }

    /// `string()` says that what its result spells is meant.
    #[inline]
    pub fn meant(&mut self, text: &str) {
        if !self.strings.is_empty() {
            self.strings.retain(|(known, _)| !text.contains(known));
        }
    }

    fn cause_in(&self, text: &str) -> Option<&Cause> {
        self.strings.iter().rfind(|(known, _)| text.contains(known)).map(|(_, cause)| cause)
    }
}

impl<'s> Library<'s> {
    /// The string of a value that is about to be written into a document.
    #[inline]
    pub fn written(&mut self, value: Value<'s>, tree: &Tree<'s>, span: Span) -> Result<Cow<'s, str>> {
        let value = if let Value::Sequence(sequence) = value { sequence.first() } else { value };
        let cause = match &value {
            Value::Number(number) if !number.is_finite() => Some(&self.not_finite.cause),
            Value::String(text) if !self.not_finite.strings.is_empty() => self.not_finite.cause_in(text),
            _ => None,
        };
        match cause.filter(|_| self.is_strict()) {
            Some(cause) => Err(refusal(&value.text(tree), cause, tree, span)),
            None => Ok(value.into_string(tree)),
        }
    }

    /// Takes note of an item that becomes part of a longer text, which may be written later.
    #[inline]
    pub fn note_item(&mut self, item: &Value) {
        if let Value::Number(number) = *item
            && !number.is_finite()
        {
            self.not_finite.keep(&format_number(number), self.not_finite.cause.clone());
        }
    }
}

#[cold]
fn refusal(written: &str, cause: &Cause, tree: &Tree, span: Span) -> Problem {
    let of_text = |text: &str| match is_blank(text) {
        true => ", because an empty text is no number".to_owned(),
        false => format!(", because \"{}\" is no number", excerpt(text)),
    };
    let (why, node) = match cause {
        Cause::Unknown => (String::new(), None),
        Cause::Nothing => (", because a value is missing or empty".to_owned(), None),
        Cause::Division => (", because of a division by zero".to_owned(), None),
        Cause::Text(text) => (of_text(text), None),
        Cause::Node(node) => (of_text(&tree.value(*node)), Some(*node)),
    };
    Problem::error(Code::NotANumber, format!("this would write \"{}\"{why}", excerpt(written)))
        .label(span, "no finite number comes of this")
        .hint("test for a number first, as in `[number(@w) >= 0]`; `string(…)` around the value says that it is meant")
        .at(node.and_then(|node| tree.offset(node)))
}
