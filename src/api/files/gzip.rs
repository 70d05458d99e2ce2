//! Reading a gzip file as the document inside it, within the limit on what it may expand to.

use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use crate::api::replay::{Bytes, Replay};
use crate::diagnostic::{Code, Problem, Remedy};

/// What a file is, by its first bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Plain,
    Gzip,
    Zip,
}

impl Packing {
    pub fn of(bytes: &[u8]) -> Packing {
        match bytes {
            [0x1f, 0x8b, ..] => Packing::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Packing::Zip,
            _ => Packing::Plain,
        }
    }

    pub fn of_input(input: &mut dyn Replay) -> io::Result<Packing> {
        let mut head = Vec::with_capacity(4);
        input.start()?.take(4).read_to_end(&mut head)?;
        Ok(Packing::of(&head))
    }
}

/// Fails if `unpacked` bytes are too many for an archive of `packed` bytes.
pub fn check_size(unpacked: u64, packed: u64, limit: Option<u64>) -> Result<(), Problem> {
    let limit = limit.unwrap_or(packed.saturating_mul(200).max(1_000_000_000));
    if unpacked <= limit {
        return Ok(());
    }
    Err(Problem::error(Code::Limit, format!("the archive expands to more than {limit} bytes"))
        .hint("if you trust it, raise the limit on unpacking")
        .remedy(Remedy::Unpacked))
}

/// The bytes, unpacked if they are gzip.
pub fn unpacked(bytes: Vec<u8>, limit: Option<u64>) -> io::Result<Vec<u8>> {
    if Packing::of(&bytes) != Packing::Gzip {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    unpack(Box::new(&bytes[..]), Some(bytes.len() as u64), limit).read_to_end(&mut plain)?;
    Ok(plain)
}

/// An input that is known to be gzip.
pub struct Gzip<'a> {
    pub packed: Box<dyn Replay + 'a>,
    pub limit: Option<u64>,
}

impl Replay for Gzip<'_> {
    fn start(&mut self) -> io::Result<Bytes<'_>> {
        let length = self.packed.length();
        Ok(unpack(self.packed.start()?, length, self.limit))
    }

    fn finish(&mut self) -> io::Result<Bytes<'_>> {
        let length = self.packed.length();
        Ok(unpack(self.packed.finish()?, length, self.limit))
    }
}

fn unpack(packed: Bytes<'_>, length: Option<u64>, limit: Option<u64>) -> Bytes<'_> {
    let decoder = MultiGzDecoder::new(BufReader::with_capacity(1 << 16, packed.take(u64::MAX)));
    Box::new(Unpacking { decoder, length, limit, unpacked: 0 })
}

struct Unpacking<'a> {
    /// Its `Take` never ends, and serves to count the packed bytes.
    decoder: MultiGzDecoder<BufReader<io::Take<Bytes<'a>>>>,
    length: Option<u64>,
    limit: Option<u64>,
    unpacked: u64,
}

impl Read for Unpacking<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the gzip data is cut short"),
            io::ErrorKind::InvalidInput => io::Error::other(format!("the gzip data is damaged: {error}")),
            _ => error,
        })?;
        self.unpacked += count as u64;
        // The size of a pipe is what it has given so far.
        let packed = self.length.unwrap_or(u64::MAX - self.decoder.get_ref().get_ref().limit());
        check_size(self.unpacked, packed, self.limit).map_err(io::Error::other)?;
        Ok(count)
    }
}
