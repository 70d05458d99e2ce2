//! Finding what an old value and a new one have in common, at a cost that is linear in their length.

use std::ops::Range;

use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::document::read::unread;

/// How many tokens of each value are compared at a time.
const WINDOW: usize = 1024;

/// A stretch of the new value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub new: Range<usize>,
    /// Where the old value has the same characters.
    pub old: Option<usize>,
}

/// Cuts all of `new` into stretches, in order. No cut goes through an unread reference.
pub fn align(old: &str, new: &str) -> Vec<Stretch> {
    let mut stretches = Stretches(Vec::new());
    if unread::is_in(old) || unread::is_in(new) {
        stretches.add_differing(old, 0, new);
        return stretches.0;
    }
    if let Some(start) = new.find(old) {
        stretches.add(start, None);
        stretches.add(old.len(), Some(0));
        stretches.add(new.len() - start - old.len(), None);
        return stretches.0;
    }
    let prefix = common_length(old.chars().zip(new.chars()));
    let suffix = common_length(old[prefix..].chars().rev().zip(new[prefix..].chars().rev()));
    stretches.add(prefix, Some(0));
    stretches.add_differing(&old[..old.len() - suffix], prefix, &new[..new.len() - suffix]);
    stretches.add(suffix, Some(old.len() - suffix));
    stretches.0
}

fn common_length(pairs: impl Iterator<Item = (char, char)>) -> usize {
    pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
}

/// The first tokens of a text: words of ASCII letters and digits, unread references, and other characters.
fn tokens(mut text: &str) -> Vec<&str> {
    let next = || {
        let word = text.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let (token, rest) = text.split_at(word.max(unread::units(text).next()?.len()));
        text = rest;
        Some(token)
    };
    std::iter::from_fn(next).take(WINDOW).collect()
}

fn length(tokens: &[&str]) -> usize {
    tokens.iter().map(|token| token.len()).sum()
}

struct Stretches(Vec<Stretch>);

impl Stretches {
    fn end(&self) -> usize {
        self.0.last().map_or(0, |stretch| stretch.new.end)
    }

    fn add(&mut self, length: usize, old: Option<usize>) {
        let start = self.end();
        match self.0.last_mut() {
            _ if length == 0 => {}
            Some(last) if last.old.map(|old| old + last.new.len()) == old => last.new.end += length,
            _ => self.0.push(Stretch { new: start..start + length, old }),
        }
    }

    /// Aligns the rest of `new` with `old` from `at` on.
    fn add_differing(&mut self, old: &str, mut at: usize, new: &str) {
        while at < old.len() && self.end() < new.len() {
            let (before, after) = (tokens(&old[at..]), tokens(&new[self.end()..]));
            let is_last = before.len() < WINDOW && after.len() < WINDOW;
            for step in capture_diff_slices(Algorithm::Myers, &before, &after) {
                let is_equal = matches!(step, DiffOp::Equal { .. });
                self.add(length(&after[step.new_range()]), is_equal.then_some(at));
                at += length(&before[step.old_range()]);
                // The end of a window is aligned badly, so the next window starts before it.
                if !is_last && is_equal && step.old_range().end.max(step.new_range().end) > WINDOW / 2 {
                    break;
                }
            }
        }
        self.add(new.len() - self.end(), None);
    }
}
