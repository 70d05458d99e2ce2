//! The orders that people expect of texts: of sort keys, and of versions.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::number::{EXACT_INTEGERS, integer_digits};
use super::string::trim;
use super::{Library, Value, date};
use crate::document::read::unread;
use crate::document::tree::Tree;

/// What `by` sorts by. All keys are in one total order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey<'s> {
    class: Class,
    /// It orders the texts, and the keys that are equal as numbers or dates.
    text: Cow<'s, str>,
}

/// Sorts members stably. `keys` has equally many for each in turn, and `descends` tells the direction of each of those.
pub fn sorted_by_keys<T>(members: Vec<T>, keys: &[SortKey], descends: impl Fn(usize) -> bool) -> Vec<T> {
    let width = keys.len().checked_div(members.len()).unwrap_or(1);
    let mut keyed: Vec<_> = keys.chunks(width).zip(members).collect();
    keyed.sort_by(|(a, _), (b, _)| {
        let mut orders =
            (0..width).map(|at| if descends(at) { b[at].cmp(&a[at]) } else { a[at].cmp(&b[at]) });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    keyed.into_iter().map(|(_, member)| member).collect()
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Empty,
    Number(Magnitude),
    Date(Magnitude),
    Text,
}

/// A number that is not NaN, with what it lacks of the long integer that it was read from.
#[derive(PartialEq)]
struct Magnitude(f64, i128);

impl Eq for Magnitude {}

impl Ord for Magnitude {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Magnitude {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'s> Library<'s> {
    /// Nodes go by what their text is: empty, a number, a date, or anything else. Strings go by code point.
    pub fn sort_key(&self, value: Value<'s>, tree: &Tree<'s>) -> SortKey<'s> {
        let is_node = match value {
            Value::Number(number) => {
                let class = if number.is_nan() { Class::Empty } else { Class::Number(Magnitude(number, 0)) };
                return SortKey { class, text: Cow::Borrowed("") };
            }
            Value::Sequence(sequence) => return self.sort_key(sequence.first(), tree),
            Value::Nodes(_) => self.is_strict(),
            _ => false,
        };
        let text = unread::printed(value.into_string(tree));
        let class = match trim(&text) {
            "" if is_node || text.is_empty() => Class::Empty,
            trimmed if is_node => classify(trimmed),
            _ => Class::Text,
        };
        SortKey { class, text }
    }
}

fn classify(text: &str) -> Class {
    let number = super::parse_number(text);
    if number.is_nan() {
        return date::seconds(text).map_or(Class::Text, |seconds| Class::Date(Magnitude(seconds, 0)));
    }
    let is_long = number.abs() >= EXACT_INTEGERS && integer_digits(text).is_some();
    let exact = is_long.then(|| text.parse::<i128>().ok()).flatten();
    Class::Number(Magnitude(number, exact.map_or(0, |exact| exact - number as i128)))
}

/// A string whose order by code point is the order of versions.
///
/// A word starts with `-`, the end is `.` and a number starts with `:`, so `1-rc` is before `1`, and that
/// before `1.1`. A number has its length before its digits. Zeros before a word or the end are left out.
pub fn version_key(version: &str) -> String {
    let version = trim(version).to_lowercase();
    // What follows a `+` names a build, and has no bearing on the order.
    let version = version.split('+').next().unwrap_or_default();
    let mut rest = version.strip_prefix('v').filter(|rest| rest.starts_with(is_digit)).unwrap_or(version);
    let (mut key, mut zeros) = (String::new(), 0);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        rest = &rest[start..];
        let is_number = rest.starts_with(is_digit);
        let end = rest.find(|c: char| !c.is_alphanumeric() || is_digit(c) != is_number);
        let part;
        (part, rest) = rest.split_at(end.unwrap_or(rest.len()));
        match part.trim_start_matches('0') {
            "" => zeros += 1,
            // Maven's names for a release itself.
            "final" | "ga" | "release" => {}
            digits if is_number => {
                key += &":000".repeat(std::mem::take(&mut zeros));
                key += &format!(":{:03}{digits}", digits.len().min(999));
            }
            word => {
                zeros = 0;
                key.extend(["-", word]);
            }
        }
    }
    key + "."
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}
