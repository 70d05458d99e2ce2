//! Which lines differ. They are compared only inside what an edit touched.

use std::ops::Range;

use memchr::{memchr, memrchr};
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// Comparing lines can take quadratic time. It is done in any block of up to `SMALL_BLOCK` lines,
/// and in larger ones until they add up to `LARGE_BLOCKS` lines.
const SMALL_BLOCK: usize = 400;
const LARGE_BLOCKS: usize = 50_000;

/// Bytes of the old text, and the bytes of the new text that replace them.
pub type Edit = (Range<usize>, Range<usize>);

/// The blocks of whole lines that differ. The edits are in order, and all that lies between them is the same in
/// both texts.
pub fn blocks(old: &[u8], new: &[u8], edits: impl Iterator<Item = Edit>) -> Vec<Edit> {
    let (texts, mut budget) = (Texts { old, new }, LARGE_BLOCKS);
    texts.whole_lines(edits).into_iter().flat_map(|block| texts.differing(block, &mut budget)).collect()
}

struct Texts<'a> {
    old: &'a [u8],
    new: &'a [u8],
}

impl Texts<'_> {
    /// Widens the edits to whole lines, joining those that share a line.
    fn whole_lines(&self, edits: impl Iterator<Item = Edit>) -> Vec<Edit> {
        let starts_line = |text: &[u8], at: usize| at == 0 || text[at - 1] == b'\n';
        let mut blocks = Vec::new();
        let mut edits = edits.peekable();
        let mut kept_from = 0;
        while let Some((mut old, mut new)) = edits.next() {
            let kept = &self.old[kept_from..old.start];
            let before = kept.len() - memrchr(b'\n', kept).map_or(0, |at| at + 1);
            (old.start, new.start) = (old.start - before, new.start - before);
            while !(starts_line(self.old, old.end) && starts_line(self.new, new.end)) {
                let kept = &self.old[old.end..edits.peek().map_or(self.old.len(), |next| next.0.start)];
                if let Some(at) = memchr(b'\n', kept) {
                    (old.end, new.end) = (old.end + at + 1, new.end + at + 1);
                } else if let Some(next) = edits.next() {
                    (old.end, new.end) = (next.0.end, next.1.end);
                } else {
                    (old.end, new.end) = (self.old.len(), self.new.len());
                    break;
                }
            }
            kept_from = old.end;
            blocks.push((old, new));
        }
        blocks
    }

    /// The parts of a block of lines that really differ.
    fn differing(&self, (old, new): Edit, budget: &mut usize) -> Vec<Edit> {
        let old_lines: Vec<_> = lines(&self.old[old.clone()]).collect();
        let new_lines: Vec<_> = lines(&self.new[new.clone()]).collect();
        let (old_starts, new_starts) =
            (line_starts(old.start, &old_lines), line_starts(new.start, &new_lines));

        let head = old_lines.iter().zip(&new_lines).take_while(|(a, b)| a == b).count();
        let (old_lines, new_lines) = (&old_lines[head..], &new_lines[head..]);
        let tail = old_lines.iter().rev().zip(new_lines.iter().rev()).take_while(|(a, b)| a == b).count();
        let (old_lines, new_lines) =
            (&old_lines[..old_lines.len() - tail], &new_lines[..new_lines.len() - tail]);

        let in_bytes = |old: Range<usize>, new: Range<usize>| {
            let (old_starts, new_starts) = (&old_starts[head..], &new_starts[head..]);
            (old_starts[old.start]..old_starts[old.end], new_starts[new.start]..new_starts[new.end])
        };
        let size = old_lines.len() + new_lines.len();
        if size == 0 {
            return Vec::new();
        }
        if size <= 2 || old_lines.is_empty() || new_lines.is_empty() || size > SMALL_BLOCK.max(*budget) {
            return vec![in_bytes(0..old_lines.len(), 0..new_lines.len())];
        }
        if size > SMALL_BLOCK {
            *budget -= size;
        }
        let mut edits = Vec::new();
        let (mut old_at, mut new_at) = (0, 0);
        for operation in capture_diff_slices(Algorithm::Myers, old_lines, new_lines) {
            let (old_end, new_end) =
                (old_at + operation.old_range().len(), new_at + operation.new_range().len());
            if operation.tag() != DiffTag::Equal {
                edits.push(in_bytes(old_at..old_end, new_at..new_end));
            }
            (old_at, new_at) = (old_end, new_end);
        }
        edits
    }
}

/// The lines of a text, each with its line feed.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let line;
        (line, text) = text.split_at(memchr(b'\n', text).map_or(text.len(), |at| at + 1));
        (!line.is_empty()).then_some(line)
    })
}

/// Where each line starts, and where the last ends.
fn line_starts(start: usize, lines: &[&[u8]]) -> Vec<usize> {
    let ends = lines.iter().scan(start, |at, line| {
        *at += line.len();
        Some(*at)
    });
    std::iter::once(start).chain(ends).collect()
}
