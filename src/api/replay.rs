//! Input that can be read again from its start, for when a run in parts has to start over.

use std::borrow::Borrow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

pub type Bytes<'a> = Box<dyn Read + 'a>;

pub trait Replay {
    /// Reads from the start.
    fn start(&mut self) -> io::Result<Bytes<'_>>;

    /// Reads from the start for the last time, so that no copy needs to be kept.
    fn finish(&mut self) -> io::Result<Bytes<'_>> {
        self.start()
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
