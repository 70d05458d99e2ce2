//! Writing the hunks of a unified diff as the lines go by. A hunk's header counts its lines, so its body waits in a
//! spool, and no hunk has to fit into memory.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use memchr::{memchr_iter, memrchr_iter};
use tempfile::SpooledTempFile;

use super::compare::lines;

const CONTEXT: usize = 3;

pub struct Hunks {
    /// How many bytes each spool holds in memory.
    room: usize,
    done: BufWriter<SpooledTempFile>,
    /// How many lines of the old text, and of the new, came before the open hunk or the context of the next.
    before: [usize; 2],
    /// How many of each the open hunk has so far. It is `None` between hunks.
    open: Option<[usize; 2]>,
    body: Spool,
    /// The added lines, which follow all the removed ones that they adjoin.
    added: Spool,
    /// The unchanged lines since the last change, as far as a hunk may show them.
    quiet: Vec<u8>,
}

/// Bytes that wait to be moved on. Most are few, and never leave `latest`.
#[derive(Default)]
struct Spool {
    earlier: Option<File>,
    latest: Vec<u8>,
}

impl Spool {
    fn add_lines(&mut self, sign: u8, text: &[u8], room: usize) -> io::Result<usize> {
        let mut count = 0;
        for line in lines(text) {
            self.latest.push(sign);
            self.latest.extend_from_slice(line);
            if !line.ends_with(b"\n") {
                self.latest.extend_from_slice(b"\n\\ No newline at end of file\n");
            }
            count += 1;
        }
        if self.latest.len() > room {
            self.file()?;
        }
        Ok(count)
    }

    /// Its file, which then has all its bytes.
    fn file(&mut self) -> io::Result<&mut File> {
        let file = match self.earlier.take() {
            Some(file) => file,
            None => tempfile::tempfile()?,
        };
        let file = self.earlier.insert(file);
        file.write_all(&self.latest)?;
        self.latest.clear();
        Ok(file)
    }

    fn move_into(&mut self, out: &mut impl Write) -> io::Result<()> {
        if let Some(mut file) = self.earlier.take() {
            file.rewind()?;
            io::copy(&mut file, out)?;
        }
        out.write_all(&self.latest)?;
        self.latest.clear();
        Ok(())
    }
}

impl Hunks {
    pub fn new(room: usize) -> Hunks {
        let (before, open, body, added, quiet) = Default::default();
        Hunks {
            room,
            done: BufWriter::with_capacity(1 << 16, SpooledTempFile::new(room)),
            before,
            open,
            body,
            added,
            quiet,
        }
    }

    /// Takes whole lines that both texts have.
    pub fn same(&mut self, text: &[u8]) -> io::Result<()> {
        self.quiet.extend_from_slice(text);
        if self.open.is_some() && lines(&self.quiet).nth(2 * CONTEXT).is_some() {
            self.close()?;
        }
        if self.open.is_none() {
            let passed = memrchr_iter(b'\n', &self.quiet).nth(CONTEXT).map_or(0, |at| at + 1);
            let count = memchr_iter(b'\n', &self.quiet[..passed]).count();
            self.before = self.before.map(|lines| lines + count);
            self.quiet.drain(..passed);
        }
        Ok(())
    }

    /// Takes whole lines of the old text, and those that replace them.
    pub fn changed(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        if !self.quiet.is_empty() {
            self.show_quiet(self.quiet.len())?;
        }
        let counts = self.open.get_or_insert_default();
        counts[0] += self.body.add_lines(b'-', old, self.room)?;
        counts[1] += self.added.add_lines(b'+', new, self.room)?;
        Ok(())
    }

    /// All the hunks, to be read from the start.
    pub fn finish(mut self) -> io::Result<SpooledTempFile> {
        if self.open.is_some() {
            self.close()?;
        }
        let mut done = self.done.into_inner()?;
        done.rewind()?;
        Ok(done)
    }

    /// Adds the first so many bytes of the unchanged lines to the hunk.
    fn show_quiet(&mut self, length: usize) -> io::Result<()> {
        match self.added.earlier {
            Some(_) => self.added.move_into(self.body.file()?)?,
            None => self.added.move_into(&mut self.body.latest)?,
        }
        let count = self.body.add_lines(b' ', &self.quiet[..length], self.room)?;
        self.open = Some(self.open.unwrap_or_default().map(|lines| lines + count));
        self.quiet.drain(..length);
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.show_quiet(lines(&self.quiet).take(CONTEXT).map(<[u8]>::len).sum())?;
        let counts = self.open.take().unwrap_or_default();
        let [old, new] = [0, 1].map(|side| span(self.before[side], counts[side]));
        writeln!(self.done, "@@ -{old} +{new} @@")?;
        self.before = [0, 1].map(|side| self.before[side] + counts[side]);
        self.body.move_into(&mut self.done)
    }
}

/// The first line and the number of lines, as a hunk's header spells them.
fn span(before: usize, count: usize) -> String {
    match count {
        0 => format!("{before},0"),
        1 => format!("{}", before + 1),
        _ => format!("{},{count}", before + 1),
    }
}
