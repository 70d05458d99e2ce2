//! Writing a file so that it is at every moment wholly old or wholly new, even after a power cut.
//!
//! The new content is staged under a temporary name beside its target. Many staged files are synced together,
//! and then each takes its target's name.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::permissions;
use crate::api::{Error, Result};
use crate::diagnostic::Code;

/// The temporary files that exist now.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// It is shared while a temporary file is made or a document's files are renamed, and taken for good to stop both.
static GATE: RwLock<()> = RwLock::new(());

fn temporary_files() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of all unfinished writes, for a process that is about to end by a signal.
///
/// Their targets stay as they were. Any thread that goes on to write a file waits for ever.
pub fn abandon_writes() {
    std::mem::forget(GATE.write());
    for path in temporary_files().iter() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path);
    }
}

/// Writes a file as the command does: atomically, through symbolic links, and keeping the old file's permissions.
pub fn write_file(path: impl AsRef<Path>, content: &[u8]) -> Result<()> {
    let target = Target { path: path.as_ref(), ..Target::default() };
    let staged = Vec::from_iter(target.stage_bytes(content)?);
    sync(staged.iter())?;
    commit(staged)
}

/// A file to be written.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub path: &'a Path,
    /// The files that the content comes from. A new file is no more readable than they are.
    pub sources: &'a [Metadata],
    /// Whether the target is the first source, which must not have changed when it is replaced.
    pub is_source: bool,
    pub makes_folders: bool,
    pub is_gzip: bool,
}

impl Default for Target<'_> {
    fn default() -> Self {
        Target { path: Path::new(""), sources: &[], is_source: false, makes_folders: false, is_gzip: false }
    }
}

/// A target's new content. Nothing touches the disk before the first byte, and dropping it leaves no trace.
pub struct Replacement<'a> {
    target: Target<'a>,
    opened: Option<(Sink, Option<Staged>)>,
    /// Why a write failed. Whoever was writing does not know the target's name.
    failure: Option<Error>,
}

enum Sink {
    Plain(File),
    Gzip(Box<GzEncoder<File>>),
}

/// A whole temporary file that waits to take its target's name.
pub struct Staged {
    temporary: PathBuf,
    /// The target, with symbolic links followed.
    destination: PathBuf,
    name: PathBuf,
    /// What the target was when it was read as the source.
    read_as: Option<Metadata>,
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut files = temporary_files();
        if files.remove(&self.temporary) {
            // There is already a failure to report.
            let _ = fs::remove_file(&self.temporary);
        }
    }
}

impl<'a> Target<'a> {
    pub fn begin(self) -> Replacement<'a> {
        Replacement { target: self, opened: None, failure: None }
    }

    pub fn stage_bytes(self, content: &[u8]) -> Result<Option<Staged>> {
        let mut replacement = self.begin();
        replacement.write_all(content).map_err(|error| cannot_write(self.path, &error))?;
        replacement.stage()
    }

    /// A device, a pipe or a descriptor is written directly, and has nothing staged.
    fn open(&self) -> io::Result<(Sink, Option<Staged>)> {
        if let (true, Some(folder)) = (self.makes_folders, self.path.parent()) {
            fs::create_dir_all(folder)?;
        }
        let old = match fs::metadata(self.path) {
            Ok(old) => Some(old),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let (file, staged) = match behind_links(self.path)
            .filter(|_| old.as_ref().is_none_or(Metadata::is_file))
        {
            Some(destination) => self.create(destination, old).map(|(file, staged)| (file, Some(staged)))?,
            None => (File::options().append(true).open(self.path)?, None),
        };
        let sink = match self.is_gzip {
            true => Sink::Gzip(Box::new(GzEncoder::new(file, Compression::default()))),
            false => Sink::Plain(file),
        };
        Ok((sink, staged))
    }

    fn create(&self, destination: PathBuf, old: Option<Metadata>) -> io::Result<(File, Staged)> {
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let gate = GATE.read();
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".omega-")
            .suffix(".tmp")
            .disable_cleanup(true)
            .make_in(destination.parent().unwrap_or(Path::new(".")), |path| {
                permissions::create(path, old.is_some(), self.sources)
            })?
            .into_parts();
        temporary_files().insert(temporary.to_path_buf());
        drop(gate);
        let read_as = self.sources.first().filter(|_| self.is_source).cloned();
        let staged =
            Staged { temporary: temporary.to_path_buf(), destination, name: self.path.to_owned(), read_as };
        match old {
            Some(old) => permissions::inherit(&file, &staged.destination, &old)?,
            None => permissions::share_like(&file, self.sources)?,
        }
        Ok((file, staged))
    }
}

impl Replacement<'_> {
    /// The error to report in place of `error`, which came from something that wrote to this.
    pub fn explain(&mut self, error: Error) -> Error {
        self.failure.take().unwrap_or(error)
    }

    /// Ends the content.
    pub fn stage(mut self) -> Result<Option<Staged>> {
        let opened = self.opened.take().map_or_else(|| self.target.open(), Ok);
        let finished = opened.and_then(|(sink, staged)| match sink {
            Sink::Plain(_) => Ok(staged),
            Sink::Gzip(encoder) => encoder.finish().map(|_| staged),
        });
        finished.map_err(|error| cannot_write(self.target.path, &error))
    }

    fn try_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (sink, _) = match &mut self.opened {
            Some(opened) => opened,
            None => self.opened.insert(self.target.open()?),
        };
        match sink {
            Sink::Plain(file) => file.write_all(bytes),
            Sink::Gzip(encoder) => encoder.write_all(bytes),
        }
    }
}

impl Write for Replacement<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.try_write(bytes)
            .inspect_err(|error| self.failure = Some(cannot_write(self.target.path, error)))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits until the content of these files is on the disk.
pub fn sync<'a>(staged: impl Iterator<Item = &'a Staged>) -> Result<()> {
    let staged: Vec<_> = staged.collect();
    // One wait for a whole file system costs less than many, but also waits for the writes of other programs.
    #[cfg(target_os = "linux")]
    if staged.len() > 8 {
        use std::os::unix::fs::MetadataExt;

        let (mut folders, mut devices) = (BTreeSet::new(), BTreeSet::new());
        for file in staged.into_iter().filter(|file| folders.insert(file.temporary.parent())) {
            let synced = File::open(&file.temporary).and_then(|opened| {
                match devices.insert(opened.metadata()?.dev()) {
                    true => Ok(rustix::fs::syncfs(&opened)?),
                    false => Ok(()),
                }
            });
            synced.map_err(|error| cannot_write(&file.name, &error))?;
        }
        return Ok(());
    }
    staged.into_iter().try_for_each(|file| {
        // Only Windows needs the right to write for this, which the file's mode may not give elsewhere.
        let opened = File::options().read(true).write(cfg!(windows)).open(&file.temporary);
        opened.and_then(|opened| opened.sync_data()).map_err(|error| cannot_write(&file.name, &error))
    })
}

/// Gives the synced files of one document their names, unless someone has changed its source meanwhile.
pub fn commit(files: Vec<Staged>) -> Result<()> {
    for file in &files {
        let is_same =
            |old| fs::metadata(&file.destination).is_ok_and(|now| permissions::is_same_version(old, &now));
        if !file.read_as.as_ref().is_none_or(is_same) {
            return Err(cannot_write(&file.name, &io::Error::other("it has changed since it was read")));
        }
        // Another document's files may have made a folder of this name, which must not stop these halfway.
        if files.len() > 1 && file.destination.is_dir() {
            return Err(cannot_write(&file.name, &io::ErrorKind::IsADirectory.into()));
        }
    }
    let _gate = GATE.read();
    files.iter().try_for_each(|file| {
        fs::rename(&file.temporary, &file.destination).map_err(|error| cannot_write(&file.name, &error))?;
        temporary_files().remove(&file.temporary);
        Ok(())
    })
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::new(Code::Io, format!("cannot write {}: {error}", path.display()))
}

/// Where a chain of symbolic links ends, even if nothing is there yet. `None` if it leads through `/dev` or `/proc`,
/// whose files stand for devices and descriptors.
pub fn behind_links(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let link = fs::read_link(&path);
        // Finding the real folder is slow, and only an absolute path or a link is likely to lead there.
        if link.is_ok() || path.starts_with("/dev") || path.starts_with("/proc") {
            let folder = Path::new(".").join(&path).parent().and_then(|folder| folder.canonicalize().ok());
            let is_under = |top| folder.as_ref().is_some_and(|folder| folder.starts_with(top));
            if is_under("/proc") || is_under("/dev") && !is_under("/dev/shm") {
                return None;
            }
        }
        let Ok(link) = link else { break };
        path.pop();
        path.push(link);
    }
    Some(path)
}
