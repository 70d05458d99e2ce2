//! Writing a zip file again, with some of its members changed.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;
use zip::ZipWriter;
use zip::result::ZipError;

use super::archive::{Archive, damaged};
use crate::api::replay::spool;
use crate::diagnostic::{Code, Problem, Result};

/// The new contents of an archive's changed members, one after another.
pub struct Changes {
    pub contents: SpooledTempFile,
    /// For each changed member, in order, its index and where its content ends.
    pub ends: Vec<(usize, u64)>,
}

impl Archive {
    /// Writes the archive with these changes. The other members keep their packed bytes and their order.
    pub fn write(mut self, changes: Changes, out: &mut dyn Write) -> Result<()> {
        if changes.ends.is_empty() {
            let mut file = self.zip.into_inner();
            file.rewind()?;
            io::copy(&mut file, out)?;
            return Ok(());
        }
        if let Some(reason) = self.obstacle().map_err(damaged)? {
            return Err(Problem::error(Code::Io, format!("the archive is not written, as {reason}")));
        }
        let mut packed = self.pack(changes).map_err(damaged)?;
        let list_start = self.zip.central_directory_start();
        if has_signing_block(self.zip.into_inner(), list_start) {
            return Err(Problem::error(Code::Io, format!("the archive is not written, as {SIGNED}")));
        }
        packed.rewind()?;
        io::copy(&mut BufReader::with_capacity(1 << 17, packed), out)?;
        Ok(())
    }

    fn pack(&mut self, Changes { mut contents, ends }: Changes) -> Result<SpooledTempFile, ZipError> {
        let (mut writer, mut ends, mut start) = (ZipWriter::new(spool()), ends.into_iter().peekable(), 0);
        writer.set_raw_comment(self.zip.comment().into())?;
        contents.rewind()?;
        for index in 0..self.zip.len() {
            let member = self.zip.by_index_raw(index)?;
            let Some((_, end)) = ends.next_if(|(changed, _)| *changed == index) else {
                writer.raw_copy_file(member)?;
                continue;
            };
            let length = end - std::mem::replace(&mut start, end);
            writer.start_file(member.name()?, member.options().large_file(length >= u32::MAX.into()))?;
            io::copy(&mut (&mut contents).take(length), &mut writer)?;
        }
        writer.finish()
    }

    /// Why a changed copy would be broken or misleading.
    fn obstacle(&mut self) -> Result<Option<&'static str>, ZipError> {
        let is_encrypted = |index| self.zip.by_index_data(index).is_ok_and(|entry| entry.encrypted());
        Ok(if (0..self.zip.len()).any(is_encrypted) {
            Some("it is encrypted")
        } else if self.names().any(|name| is_signature(&name.to_ascii_lowercase())) {
            Some(SIGNED)
        } else if self.zip.has_duplicate_names() || self.zip.has_overlapping_files()? {
            Some("two of its members share a name or their bytes")
        } else {
            None
        })
    }
}

const SIGNED: &str = "it is signed, and a change would break the signature";

/// Where Java, OpenDocument, EPUB, Office, NuGet and Windows packages keep their signatures.
fn is_signature(name: &str) -> bool {
    let in_meta = name.strip_prefix("meta-inf/").filter(|rest| !rest.contains('/'));
    in_meta.is_some_and(|file| [".sf", "signatures.xml"].iter().any(|end| file.ends_with(end)))
        || ["_xmlsignatures/", "package/services/digital-signature/"]
            .iter()
            .any(|folder| name.starts_with(folder))
        || [".signature.p7s", "appxsignature.p7x"].contains(&name)
}

/// An Android package has its signature just before the list of members.
fn has_signing_block(mut file: impl Read + Seek, list_start: u64) -> bool {
    let mut magic = [0; 16];
    let read =
        file.seek(SeekFrom::Start(list_start.saturating_sub(16))).and_then(|_| file.read_exact(&mut magic));
    read.is_ok() && magic == *b"APK Sig Block 42"
}
