//! Writing a file so that it is at every moment wholly old or wholly new.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::interrupt::Postponed;

/// Up to this size the content waits in memory, so a small file that stays as it is costs no write.
const HELD_BACK: usize = 1 << 20;

/// The new content of a file. Dropped without [`commit`](Self::commit), it leaves no trace.
pub struct Replacement<'a> {
    target: &'a Path,
    held: Vec<u8>,
    opened: Option<Opened>,
}

struct Opened {
    file: File,
    /// `None` for a device or a pipe, which is written directly.
    staging: Option<Staging>,
}

struct Staging {
    temporary: TempPath,
    destination: PathBuf,
    /// Declared last, so that the temporary file is gone before a signal takes effect.
    _signals: Postponed,
}

impl<'a> Replacement<'a> {
    pub fn new(target: &'a Path) -> Replacement<'a> {
        Replacement { target, held: Vec::new(), opened: None }
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.file()?;
        match self.opened.and_then(|opened| opened.staging) {
            Some(staging) => staging.temporary.persist(&staging.destination).map_err(|failure| failure.error),
            None => Ok(()),
        }
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let opened = match self.opened.take() {
            Some(opened) => opened,
            None => open(self.target)?,
        };
        let file = &mut self.opened.insert(opened).file;
        file.write_all(&std::mem::take(&mut self.held))?;
        Ok(file)
    }
}

impl Write for Replacement<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.opened.is_none() && self.held.len() + bytes.len() <= HELD_BACK {
            return self.held.write(bytes);
        }
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn open(target: &Path) -> io::Result<Opened> {
    let old = match fs::metadata(target) {
        Ok(old) if !old.is_file() => return Ok(Opened { file: File::create(target)?, staging: None }),
        Ok(old) => Some(old),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let destination = behind_links(target);
    let signals = Postponed::new()?;
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".omega-")
        .suffix(".tmp")
        .make_in(destination.parent().unwrap_or(Path::new(".")), |path| create(path, old.as_ref()))?
        .into_parts();
    let staging = Staging { temporary, destination, _signals: signals };
    if let Some(old) = old {
        inherit(&file, &old)?;
    }
    Ok(Opened { file, staging: Some(staging) })
}

/// Where a chain of symbolic links ends, even if nothing is there yet. The caller has ruled out a cycle.
fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    while let Ok(link) = fs::read_link(&path) {
        path.pop();
        path.push(link);
    }
    path
}

/// A file that will replace another is private until it has that one's owner and mode.
fn create(path: &Path, old: Option<&Metadata>) -> io::Result<File> {
    let mut options = File::options();
    if old.is_some() {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.write(true).create_new(true).open(path)
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; anyone else keeps at least the group, if they are in it.
        let _ =
            fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}
