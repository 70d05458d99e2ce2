//! A zip file as a folder of documents. A member's name is only ever a name, and never a path on disk.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use super::gzip::check_size;
use super::kinds::{self, Claim};
use crate::api::replay::{Bytes, Replay};
use crate::diagnostic::Result;

pub struct Archive {
    pub(super) zip: ZipArchive<BufReader<File>>,
    /// The size of the file.
    length: u64,
}

#[derive(Clone)]
pub struct Member {
    pub index: usize,
    pub name: String,
    pub claim: Claim,
}

/// The archive and the member that a path such as `report.docx!word/document.xml` names, unless a file has that name.
pub fn split(path: &Path) -> Option<(PathBuf, String)> {
    let text = path.to_str().filter(|text| text.contains('!') && path.symlink_metadata().is_err())?;
    let (at, _) = text.match_indices('!').find(|(at, _)| Path::new(&text[..*at]).is_file())?;
    let member = text[at + 1..].replace(std::path::MAIN_SEPARATOR, "/");
    Some((text[..at].into(), member.trim_start_matches('/').to_owned()))
}

pub fn damaged(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) if error.kind() != io::ErrorKind::UnexpectedEof => error,
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            io::Error::other(format!("it is encrypted, or packed in a way other than deflate ({error})"))
        }
        _ => io::Error::other(format!("the zip archive is damaged or cut short ({error})")),
    }
}

impl Archive {
    pub fn new(file: File) -> io::Result<Archive> {
        let length = file.metadata()?.len();
        Ok(Archive { zip: ZipArchive::new(BufReader::new(file)).map_err(damaged)?, length })
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.zip.file_names().filter_map(|name| Some(name.ok()?.into_owned()))
    }

    pub fn find(&self, name: &str) -> io::Result<Member> {
        let missing = || io::Error::new(io::ErrorKind::NotFound, format!("the archive has no member {name}"));
        let index = self.zip.index_for_name(name).ok_or_else(missing)?;
        Ok(Member { index, name: name.to_owned(), claim: Claim::Sure })
    }

    /// The members that a folder would give, in their order.
    pub fn documents(&mut self) -> io::Result<Vec<Member>> {
        let mut members = Vec::new();
        for index in 0..self.zip.len() {
            let entry = self.zip.by_index_data(index).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.into_owned();
            // An archive made on a Mac has a binary twin of each file there.
            if !entry.is_file() || entry.size() == 0 || name.starts_with("__MACOSX/") {
                continue;
            }
            let claim =
                kinds::judge(name.rsplit('/').next().unwrap_or(&name), || self.zip.by_index(index).ok());
            members.extend(claim.map(|claim| Member { index, name, claim }));
        }
        Ok(members)
    }

    /// Fails if these members together expand past the limit. No member is read beyond the size that it states.
    pub fn check_size(&self, members: &[Member], limit: Option<u64>) -> Result<()> {
        let sizes = members.iter().filter_map(|member| self.size_of(member.index));
        check_size(sizes.fold(0, u64::saturating_add), self.length, limit)
    }

    fn size_of(&self, index: usize) -> Option<u64> {
        self.zip.by_index_data(index).ok().map(|entry| entry.size())
    }

    pub fn open(&mut self, member: &Member) -> impl Replay + use<'_> {
        Opened { index: member.index, archive: self }
    }
}

struct Opened<'a> {
    archive: &'a mut Archive,
    index: usize,
}

impl Replay for Opened<'_> {
    fn start(&mut self) -> io::Result<Bytes<'_>> {
        let member = self.archive.zip.by_index(self.index).map_err(damaged)?;
        Ok(Box::new(Bounded { left: member.size(), member }))
    }

    fn length(&self) -> Option<u64> {
        self.archive.size_of(self.index)
    }
}

/// A member that may not give more than its stated size.
struct Bounded<R> {
    member: R,
    left: u64,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |cause: String| io::Error::other(format!("the zip archive is damaged ({cause})"));
        let count = self.member.read(buffer).map_err(|error| damaged(error.to_string()))?;
        let left = self.left.checked_sub(count as u64);
        self.left = left.ok_or_else(|| damaged("the member is longer than it says".to_owned()))?;
        Ok(count)
    }
}
