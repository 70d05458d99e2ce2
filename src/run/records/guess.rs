//! Finding a cut among the root's children without following the tags before it.
//!
//! A guess can be wrong: what looks like a record may be nested, or in a comment. Then the part that ends
//! there is not well-formed, so a wrong guess costs time but never gives a wrong result.

use std::ops::Range;

use memchr::{memmem::Finder, memrchr};

use super::markup::{markup_length, name_at};
use crate::document::read::chars::is_space;

/// After this many guesses in a row that agree with a true cut, guesses are trusted.
const TRIALS: usize = 3;

#[derive(Default)]
pub struct Guesser {
    /// `>`, the blanks at the last true cut, and the start of the tag after them.
    sign: Option<(Finder<'static>, usize)>,
    agreed: usize,
    pub is_forbidden: bool,
}

impl Guesser {
    pub fn is_trusted(&self) -> bool {
        self.agreed >= TRIALS && !self.is_forbidden
    }

    /// Takes note of the first true cut after `from` that lies among the root's children.
    pub fn learn(&mut self, bytes: &[u8], from: usize, blanks: Range<usize>) {
        let guessed = self.guess(bytes, from);
        self.is_forbidden |= guessed.as_ref().is_some_and(|guessed| guessed.start < blanks.start);
        self.agreed = if guessed.as_ref() == Some(&blanks) { self.agreed + 1 } else { 0 };
        let end = blanks.end + 1 + name_at(&bytes[blanks.end..]).len();
        self.sign = Some((Finder::new(&bytes[blanks.start - 1..end]).into_owned(), blanks.len()));
    }

    /// The first blanks after `from` that lie between the end of an element and what looks like a record.
    pub fn guess(&self, bytes: &[u8], from: usize) -> Option<Range<usize>> {
        let (sign, blanks) = self.sign.as_ref()?;
        let start = from.saturating_sub(1).min(bytes.len());
        let fits = |&at: &usize| {
            let ends_name = bytes
                .get(at + sign.needle().len())
                .is_some_and(|&byte| is_space(byte) || b"/>".contains(&byte));
            let tag = &bytes[memrchr(b'<', &bytes[..at]).unwrap_or(at)..=at];
            ends_name
                && matches!(tag, [b'<', b'/', ..] | [b'<', .., b'/', b'>'])
                && markup_length(tag) == Some(tag.len())
        };
        sign.find_iter(&bytes[start..]).map(|at| start + at).find(fits).map(|at| at + 1..at + 1 + blanks)
    }
}
