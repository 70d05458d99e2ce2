//! Input that can be read again from its start, for when a run in parts has to start over.

use std::borrow::Borrow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

use super::Options;

pub type Bytes<'a> = Box<dyn Read + 'a>;

pub trait Replay {
    /// Reads from the start.
    fn start(&mut self) -> io::Result<Bytes<'_>>;

    /// Reads from the start for the last time, so that no copy needs to be kept.
    fn finish(&mut self) -> io::Result<Bytes<'_>> {
        self.start()
    }

    /// The plain file that has the bytes as they are, and where.
    fn file(&self) -> Option<(&File, Range<u64>)> {
        None
    }

    /// How many bytes there are, if that is known in advance.
    fn length(&self) -> Option<u64> {
        None
    }
}

/// Appends what `reader` has, up to `limit` bytes, and says whether that was all.
pub fn read_up_to(
    reader: &mut dyn Read,
    limit: u64,
    length: Option<u64>,
    bytes: &mut Vec<u8>,
) -> io::Result<bool> {
    // Knowing the length spares the buffer its growth.
    bytes
        .try_reserve_exact(length.unwrap_or(0).min(limit) as usize)
        .map_err(|_| io::ErrorKind::OutOfMemory)?;
    Ok((reader.take(limit).read_to_end(bytes)? as u64) < limit)
}

/// Reads the rest of a file on several threads, which share the wait for fresh memory. After any trouble, such as
/// a file that does not end with `span`, it gives `None`, and plain reading finds the cause.
#[cfg(unix)]
pub fn read_on_threads(file: &File, span: Range<u64>, options: &Options) -> Option<Vec<u8>> {
    use std::os::unix::fs::FileExt;
    const BLOCK: usize = 1 << 21;

    let length = u32::try_from(span.end - span.start).ok()? as usize;
    // Zeroed memory is not touched until it is read into, but asking for it cannot fail gracefully.
    Vec::<u8>::new().try_reserve_exact(length).ok()?;
    let mut bytes = vec![0; length];
    let mut blocks = bytes.chunks_mut(BLOCK).zip((span.start..).step_by(BLOCK));
    let next = || options.check_cancelled().map(|()| blocks.next()).map_err(io::Error::other);
    let threads = options.engine.threads.min(length / BLOCK);
    crate::document::pool::map_on_threads(
        threads,
        next,
        |(block, at)| file.read_exact_at(block, at),
        |read| read,
    )
    .ok()?;
    (file.read_at(&mut [0], span.end).ok()? == 0).then_some(bytes)
}

#[cfg(not(unix))]
pub fn read_on_threads(_: &File, _: Range<u64>, _: &Options) -> Option<Vec<u8>> {
    None
}

/// A buffer that moves from memory to an unnamed temporary file once it is large.
pub fn spool() -> SpooledTempFile {
    SpooledTempFile::new(4 << 20)
}

/// A plain file, from the position that it had at first.
pub struct Rewinding<F> {
    file: F,
    start: u64,
    length: u64,
}

impl<F: Borrow<File>> Rewinding<F> {
    pub fn new(file: F, start: u64, end: u64) -> Self {
        Rewinding { file, start, length: end.saturating_sub(start) }
    }
}

impl<F: Borrow<File>> Replay for Rewinding<F> {
    fn start(&mut self) -> io::Result<Bytes<'_>> {
        let mut file: &File = self.file.borrow();
        file.seek(SeekFrom::Start(self.start))?;
        Ok(Box::new(file))
    }

    fn file(&self) -> Option<(&File, Range<u64>)> {
        Some((self.file.borrow(), self.start..self.start + self.length))
    }

    fn length(&self) -> Option<u64> {
        Some(self.length)
    }
}

/// Any other reader, with a copy of what it has given.
pub struct Remembering<R> {
    reader: R,
    copy: SpooledTempFile,
}

impl<R: Read> Remembering<R> {
    pub fn new(reader: R) -> Self {
        Remembering { reader, copy: spool() }
    }
}

impl<R: Read> Read for Remembering<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut length = self.copy.read(buffer)?;
        if length == 0 {
            length = self.reader.read(buffer)?;
            self.copy.write_all(&buffer[..length])?;
        }
        Ok(length)
    }
}

impl<R: Read> Replay for Remembering<R> {
    fn start(&mut self) -> io::Result<Bytes<'_>> {
        self.copy.rewind()?;
        Ok(Box::new(self))
    }

    fn finish(&mut self) -> io::Result<Bytes<'_>> {
        self.copy.rewind()?;
        Ok(Box::new((&mut self.copy).chain(&mut self.reader)))
    }
}
