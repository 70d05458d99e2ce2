//! Unified diffs of bytes, made from known edits or from the parts of a run.

mod compare;
mod hunks;

use std::fmt;
use std::io::{self, Chain, Cursor, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::SpooledTempFile;

use self::compare::Edit;
use self::hunks::Hunks;

/// A unified diff, to be [read](Read). A long one waits in a temporary file.
#[derive(Default)]
pub struct Diff(Option<Chain<Cursor<Vec<u8>>, SpooledTempFile>>);

impl Diff {
    /// Whether nothing differs.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn new(hunks: Hunks, path: impl FnOnce() -> PathBuf) -> io::Result<Diff> {
        let mut hunks = hunks.finish()?;
        if hunks.read(&mut [0])? == 0 {
            return Ok(Diff(None));
        }
        hunks.rewind()?;
        let path = path();
        let headers = [header("--- ", "a/", &path), header("+++ ", "b/", &path)].concat();
        Ok(Diff(Some(Cursor::new(headers).chain(hunks))))
    }

    /// The diff of two texts in memory. The edits are in order, and all that lies between them is the same in both.
    pub(super) fn of_edits(
        old: &[u8],
        new: &[u8],
        edits: impl Iterator<Item = Edit>,
        path: impl FnOnce() -> PathBuf,
    ) -> Diff {
        let mut hunks = Hunks::new(usize::MAX);
        feed(&mut hunks, old, new, edits).and_then(|()| Diff::new(hunks, path)).expect(IN_MEMORY)
    }

    /// The bytes of a diff that [`Diff::of_edits`] made.
    pub(super) fn into_bytes(mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes).expect(IN_MEMORY);
        bytes
    }
}

const IN_MEMORY: &str = "a spool with unlimited room uses no file";

impl Read for Diff {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.as_mut().map_or(Ok(0), |bytes| bytes.read(buffer))
    }
}

impl fmt::Debug for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Diff").field("is_empty", &self.is_empty()).finish_non_exhaustive()
    }
}

/// A unified diff of two versions of the file at `path`, by their lines. It is empty if they are the same.
pub fn unified_diff(path: impl AsRef<Path>, old: &[u8], new: &[u8]) -> Vec<u8> {
    Diff::of_edits(old, new, everything(old, new), || path.as_ref().to_owned()).into_bytes()
}

fn everything(old: &[u8], new: &[u8]) -> impl Iterator<Item = Edit> {
    (old != new).then_some((0..old.len(), 0..new.len())).into_iter()
}

fn feed(hunks: &mut Hunks, old: &[u8], new: &[u8], edits: impl Iterator<Item = Edit>) -> io::Result<()> {
    let mut at = 0;
    for (removed, added) in compare::blocks(old, new, edits) {
        hunks.same(&old[at..removed.start])?;
        at = removed.end;
        hunks.changed(&old[removed], &new[added])?;
    }
    hunks.same(&old[at..])
}

/// Makes the diff of a document that comes in parts. It keeps their text only until a line ends.
pub struct Differ {
    old: Vec<u8>,
    new: Vec<u8>,
    hunks: Hunks,
}

impl Differ {
    /// With more than `room` bytes, the diff goes to a temporary file.
    pub fn new(room: usize) -> Differ {
        Differ { old: Vec::new(), new: Vec::new(), hunks: Hunks::new(room) }
    }

    /// Takes the next part, before and after the run.
    pub fn push(&mut self, before: &[u8], after: &[u8]) -> io::Result<()> {
        self.old.extend_from_slice(before);
        self.new.extend_from_slice(after);
        if before.ends_with(b"\n") && self.new.last().is_none_or(|&last| last == b'\n') {
            self.compare()
        } else {
            Ok(())
        }
    }

    pub fn finish(mut self, path: impl FnOnce() -> PathBuf) -> io::Result<Diff> {
        self.compare()?;
        Diff::new(self.hunks, path)
    }

    fn compare(&mut self) -> io::Result<()> {
        feed(&mut self.hunks, &self.old, &self.new, everything(&self.old, &self.new))?;
        self.old.clear();
        self.new.clear();
        Ok(())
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
        for round in 0..300 {
            let (mut differ, mut old, mut new) =
                (Differ::new([20, 1 << 20][round % 2]), Vec::new(), Vec::new());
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
                    differ.push(&old[given.0..], &new[given.1..]).unwrap();
                    given = (old.len(), new.len());
                }
            }
            differ.push(&old[given.0..], &new[given.1..]).unwrap();
            let [old, new] = [old, new].map(|text| String::from_utf8(text).unwrap());
            let expected =
                similar::TextDiff::from_lines(&old, &new).unified_diff().header("a/f", "b/f").to_string();
            assert_eq!(io::read_to_string(differ.finish(|| "f".into()).unwrap()).unwrap(), expected);
        }
    }
}
