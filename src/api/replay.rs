//! Input that can be read again, for when a run in parts has to start over.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

pub trait Replay: Read {
    fn restart(&mut self) -> io::Result<()>;

    /// Appends all that is left, up to `limit` bytes, and says whether that was all.
    fn read_up_to(&mut self, limit: u64, bytes: &mut Vec<u8>) -> io::Result<bool> {
        Ok((self.take(limit).read_to_end(bytes)? as u64) < limit)
    }
}

/// Memory at first, and an unnamed temporary file once there is much.
pub fn spool() -> SpooledTempFile {
    SpooledTempFile::new(4 << 20)
}

/// A regular file, from where it stood at first.
pub struct Rewinding<'a> {
    file: &'a File,
    start: u64,
    length: u64,
}

impl<'a> Rewinding<'a> {
    pub fn new(mut file: &'a File) -> Option<Self> {
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file())?;
        let start = file.stream_position().ok()?;
        Some(Rewinding { file, start, length: metadata.len().saturating_sub(start) })
    }
}

impl Read for Rewinding<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Replay for Rewinding<'_> {
    fn restart(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.start)).map(drop)
    }

    fn read_up_to(&mut self, limit: u64, bytes: &mut Vec<u8>) -> io::Result<bool> {
        // Knowing the length spares the buffer its growth.
        bytes.try_reserve_exact(self.length.min(limit) as usize).map_err(|_| io::ErrorKind::OutOfMemory)?;
        Ok((self.file.take(limit).read_to_end(bytes)? as u64) < limit)
    }
}

/// Any other reader, with a copy of what it has given.
pub struct Remembering<'a> {
    reader: &'a mut dyn Read,
    copy: SpooledTempFile,
}

impl<'a> Remembering<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Remembering { reader, copy: spool() }
    }
}

impl Read for Remembering<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut length = self.copy.read(buffer)?;
        if length == 0 {
            length = self.reader.read(buffer)?;
            self.copy.write_all(&buffer[..length])?;
        }
        Ok(length)
    }
}

impl Replay for Remembering<'_> {
    fn restart(&mut self) -> io::Result<()> {
        self.copy.rewind()
    }
}
