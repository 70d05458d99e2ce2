//! Where a value came from, so that the writer can keep the spelling of what did not change.

use std::borrow::Cow;
use std::ops::Range;

use crate::document::read::Source;

#[derive(Clone, Debug)]
pub enum Spelling<'s> {
    /// As read. `span` is all the node's markup: a run of text, `name="value"`, a comment or an instruction.
    Source { source: &'s Source, span: Range<usize>, value: &'s str },
    /// Made by a rule.
    New { value: &'s str, cdata: bool },
    /// Given another value. `from` is neither `New` nor `Changed`.
    Changed { from: &'s Spelling<'s>, value: &'s str },
    /// The bytes of the value of `of` that begin at `start`.
    Cut { of: &'s Spelling<'s>, start: usize, value: &'s str },
    /// Text that was moved, and then merged with its new neighbours.
    Moved { of: &'s Spelling<'s> },
    /// Two texts that were merged. These nest deeply: walk them with [`Spelling::pieces`].
    Joined { left: &'s Spelling<'s>, right: &'s Spelling<'s>, length: usize, blank: bool, cdata: bool },
}

impl<'s> Spelling<'s> {
    pub fn joined(left: &'s Spelling<'s>, right: &'s Spelling<'s>) -> Self {
        let (blank, cdata) = (left.is_blank() && right.is_blank(), left.is_cdata() && right.is_cdata());
        Spelling::Joined { left, right, length: left.length() + right.length(), blank, cdata }
    }

    /// Passes over the marks of moves.
    #[inline]
    fn unmoved(&self) -> &Spelling<'s> {
        let mut spelling = self;
        while let Spelling::Moved { of } = spelling {
            spelling = of;
        }
        spelling
    }

    /// The value, unless it is in several pieces.
    #[inline]
    fn whole(&self) -> Option<&'s str> {
        use Spelling::*;
        match self.unmoved() {
            Source { value, .. } | New { value, .. } | Changed { value, .. } | Cut { value, .. } => {
                Some(value)
            }
            Moved { .. } | Joined { .. } => None,
        }
    }

    #[inline]
    pub fn value(&self) -> Cow<'s, str> {
        match self.whole() {
            Some(value) => Cow::Borrowed(value),
            None => Cow::Owned(self.pieces().filter_map(|(piece, _)| piece.whole()).collect()),
        }
    }

    /// The length of the value in bytes.
    #[inline]
    pub fn length(&self) -> usize {
        match self.unmoved() {
            Spelling::Joined { length, .. } => *length,
            piece => piece.whole().map_or(0, str::len),
        }
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        match self.unmoved() {
            Spelling::Joined { blank, .. } => *blank,
            piece => piece.whole().is_some_and(crate::document::read::chars::is_blank),
        }
    }

    /// Whether a text is written as CDATA, blanks around it apart.
    pub fn is_cdata(&self) -> bool {
        let mut spelling = self;
        loop {
            spelling = match spelling {
                Spelling::Source { source, span, .. } => {
                    let written = source.text()[span.clone()].trim_ascii();
                    return written.starts_with("<![CDATA[") && written.ends_with("]]>");
                }
                Spelling::New { cdata, .. } | Spelling::Joined { cdata, .. } => return *cdata,
                Spelling::Changed { from: of, .. } | Spelling::Cut { of, .. } | Spelling::Moved { of } => of,
            };
        }
    }

    /// The parts that are neither `Joined` nor `Moved`, in order, each with the innermost `Moved` around it.
    pub fn pieces(&self) -> impl Iterator<Item = (&Spelling<'s>, Option<&Spelling<'s>>)> {
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![(self, None)];
        std::iter::from_fn(move || {
            let (mut spelling, mut moved) = pending.pop()?;
            loop {
                match spelling {
                    Spelling::Moved { of } => (spelling, moved) = (of, Some(spelling)),
                    Spelling::Joined { left, right, .. } => {
                        pending.push((right, moved));
                        spelling = left;
                    }
                    _ => return Some((spelling, moved)),
                }
            }
        })
    }
}
