//! Unified diffs of bytes, made from known edits: lines are compared only inside what an edit touched.

use std::io::Write;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use memchr::{memchr, memchr_iter, memrchr, memrchr_iter};
use similar::{Algorithm, DiffTag, capture_diff_slices};

const CONTEXT: usize = 3;
/// Comparing lines can take quadratic time. It is done in any block of up to `SMALL_BLOCK` lines,
/// and in larger ones until they add up to `LARGE_BLOCKS` lines.
const SMALL_BLOCK: usize = 400;
const LARGE_BLOCKS: usize = 50_000;

/// Bytes of the old text, and the bytes of the new text that replace them.
pub type Edit = (Range<usize>, Range<usize>);

/// A unified diff of two versions of the file at `path`, by their lines. It is empty if they are the same.
pub fn unified_diff(path: impl AsRef<Path>, old: &[u8], new: &[u8]) -> Vec<u8> {
    with_header(|| path.as_ref().to_owned(), hunks(old, new, std::iter::once((0..old.len(), 0..new.len()))))
}

pub fn with_header(path: impl FnOnce() -> PathBuf, hunks: Vec<u8>) -> Vec<u8> {
    if hunks.is_empty() {
        return hunks;
    }
    let path = path();
    [header("--- ", "a/", &path), header("+++ ", "b/", &path), hunks].concat()
}

/// The edits are in order, and all that lies between them is the same in both texts.
pub fn hunks(old: &[u8], new: &[u8], edits: impl Iterator<Item = Edit>) -> Vec<u8> {
    let (texts, mut budget, mut out) = (Texts { old, new }, LARGE_BLOCKS, Vec::new());
    let blocks: Vec<Edit> =
        texts.whole_lines(edits).into_iter().flat_map(|block| texts.differing(block, &mut budget)).collect();
    texts.write_hunks(&blocks, &mut Default::default(), &mut out);
    out
}

/// Makes the hunks of a document that comes in parts, and keeps only the text that the next hunk may show.
#[derive(Default)]
pub struct Differ {
    old: Vec<u8>,
    new: Vec<u8>,
    /// Up to here the lines of the two texts have been compared.
    compared: (usize, usize),
    blocks: Vec<Edit>,
    counted: (LineCounter, LineCounter),
    out: Vec<u8>,
}

impl Differ {
    /// Takes the next part, before and after the run.
    pub fn push(&mut self, before: &[u8], after: &[u8]) {
        self.old.extend_from_slice(before);
        self.new.extend_from_slice(after);
        if !(before.ends_with(b"\n") && self.new.ends_with(b"\n")) {
            return;
        }
        self.compare();
        let quiet = &self.old[self.blocks.last().map_or(0, |block| block.0.end)..];
        if memrchr_iter(b'\n', quiet).nth(2 * CONTEXT).is_some() {
            let context = memrchr_iter(b'\n', quiet).nth(CONTEXT).map_or(0, |at| quiet.len() - at - 1);
            self.write();
            self.counted.0.forget(&mut self.old, context);
            self.counted.1.forget(&mut self.new, context);
            self.compared = (context, context);
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.compare();
        self.write();
        self.out
    }

    fn compare(&mut self) {
        let (old, new) = (self.compared.0..self.old.len(), self.compared.1..self.new.len());
        self.compared = (old.end, new.end);
        if self.old[old.clone()] != self.new[new.clone()] {
            self.blocks.extend(
                Texts { old: &self.old, new: &self.new }.differing((old, new), &mut { LARGE_BLOCKS }),
            );
        }
    }

    fn write(&mut self) {
        Texts { old: &self.old, new: &self.new }.write_hunks(&self.blocks, &mut self.counted, &mut self.out);
        self.blocks.clear();
    }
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

    fn write_hunks(&self, blocks: &[Edit], counted: &mut (LineCounter, LineCounter), out: &mut Vec<u8>) {
        let are_near = |a: &Edit, b: &Edit| lines(&self.old[a.0.end..b.0.start]).nth(2 * CONTEXT).is_none();
        blocks.chunk_by(are_near).for_each(|hunk| self.write_hunk(hunk, counted, out));
    }

    fn write_hunk(&self, blocks: &[Edit], counted: &mut (LineCounter, LineCounter), out: &mut Vec<u8>) {
        let (first, last) = (&blocks[0], &blocks[blocks.len() - 1]);
        let start = memrchr_iter(b'\n', &self.old[..first.0.start]).nth(CONTEXT).map_or(0, |at| at + 1);
        let before = first.0.start - start;
        let after: usize = lines(&self.old[last.0.end..]).take(CONTEXT).map(<[u8]>::len).sum();
        let old = counted.0.span(self.old, start..last.0.end + after);
        let new = counted.1.span(self.new, first.1.start - before..last.1.end + after);
        out.extend(format!("@@ -{old} +{new} @@\n").bytes());

        let mut at = start;
        for run in blocks.chunk_by(|a, b| a.0.end == b.0.start) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            write_lines(b' ', &self.old[at..first.0.start], out);
            write_lines(b'-', &self.old[first.0.start..last.0.end], out);
            write_lines(b'+', &self.new[first.1.start..last.1.end], out);
            at = last.0.end;
        }
        write_lines(b' ', &self.old[at..at + after], out);
    }
}

/// How many lines lie before an offset that only moves forward.
#[derive(Default)]
struct LineCounter {
    offset: usize,
    lines: usize,
}

impl LineCounter {
    /// Drops all of `text` but its last `kept` bytes, and counts the lines that go.
    fn forget(&mut self, text: &mut Vec<u8>, kept: usize) {
        let end = text.len() - kept;
        self.lines += memchr_iter(b'\n', &text[self.offset..end]).count();
        self.offset = 0;
        text.drain(..end);
    }

    /// The first line and the number of lines, as a hunk's header spells them.
    fn span(&mut self, text: &[u8], range: Range<usize>) -> String {
        self.lines += memchr_iter(b'\n', &text[self.offset..range.start]).count();
        self.offset = range.start;
        match lines(&text[range]).count() {
            0 => format!("{},0", self.lines),
            1 => format!("{}", self.lines + 1),
            count => format!("{},{count}", self.lines + 1),
        }
    }
}

/// The lines of a text, each with its line feed.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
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

fn write_lines(sign: u8, text: &[u8], out: &mut Vec<u8>) {
    for line in lines(text) {
        out.push(sign);
        out.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            out.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

/// `--- a/path`, or `--- /path` for an absolute one, with the path quoted as git and patch expect.
fn header(opening: &str, side: &str, path: &Path) -> Vec<u8> {
    let parts: Vec<_> = (path.components())
        .filter(|part| matches!(part, Component::Normal(_) | Component::ParentDir))
        .map(|part| part.as_os_str().as_encoded_bytes())
        .collect();
    let side = if path.has_root() { "/" } else { side };
    let name = [side.as_bytes(), &parts.join(&b'/')].concat();
    let is_special = |c: char| c.is_control() || c == '"' || c == '\\';
    let mut out = Vec::from(opening);
    if str::from_utf8(&name).is_ok_and(|name| !name.contains(is_special)) {
        out.extend_from_slice(&name);
        // The tab tells patch that a space is part of the name.
        out.extend(name.contains(&b' ').then_some(b'\t'));
    } else {
        out.push(b'"');
        for &byte in &name {
            if byte.is_ascii() && !is_special(byte.into()) {
                out.push(byte);
            } else {
                write!(out, "\\{byte:03o}").expect("a vector takes any write");
            }
        }
        out.push(b'"');
    }
    out.push(b'\n');
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All lines differ from each other, so there is only one shortest diff.
    #[test]
    fn parts_give_the_hunks_of_the_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (mut differ, mut old, mut new) = (Differ::default(), Vec::new(), Vec::new());
            let mut given = (0, 0);
            for line in 0..random.usize(..120) {
                let end = if random.u8(..12) == 0 { "" } else { "\n" };
                old.extend(format!("line {line}{end}").bytes());
                match random.u8(..25) {
                    0 if !end.is_empty() && (new.is_empty() || new.ends_with(b"\n")) => {}
                    1 => new.extend(format!("changed {line}\nadded {line}{end}").bytes()),
                    _ => new.extend(format!("line {line}{end}").bytes()),
                }
                if random.u8(..5) == 0 {
                    differ.push(&old[given.0..], &new[given.1..]);
                    given = (old.len(), new.len());
                }
            }
            differ.push(&old[given.0..], &new[given.1..]);
            let whole = hunks(&old, &new, std::iter::once((0..old.len(), 0..new.len())));
            assert_eq!(String::from_utf8(differ.finish()), String::from_utf8(whole));
        }
    }
}
