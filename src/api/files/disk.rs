//! Where `import` and the file functions get their files: from the disk, from the caller, or nowhere.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::archive::{self, Archive};
use super::gzip;
use crate::api::replay::Replay;
use crate::compile::Reader;

pub type Supplier = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

#[derive(Clone)]
pub enum Access {
    Disk,
    Supplied(Arc<Supplier>),
    Forbidden,
}

impl Access {
    /// `unpacked` bounds what an archive may expand to.
    pub fn reader(&self, unpacked: Option<u64>) -> Arc<dyn Reader> {
        match self {
            Access::Disk => Arc::new(Disk { unpacked }),
            Access::Supplied(read) => Arc::new(Supplied(read.clone())),
            Access::Forbidden => Arc::new(Forbidden),
        }
    }
}

struct Supplied(Arc<Supplier>);

impl Reader for Supplied {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0(path)
    }
}

struct Forbidden;

impl Reader for Forbidden {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "reading files is forbidden here"))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(String, bool)>> {
        self.read(folder).map(|_| Vec::new())
    }
}

/// The file system, in which a gzip file stands for its content, and a zip file with a `!` after it is a folder.
struct Disk {
    unpacked: Option<u64>,
}

impl Reader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Some((file, name)) = archive::split(path) else {
            return gzip::unpacked(fs::read(path)?, self.unpacked);
        };
        let mut archive = Archive::new(File::open(file)?)?;
        let member = archive.find(&within("", name.as_ref()).0)?;
        archive.check_size(std::slice::from_ref(&member), self.unpacked).map_err(io::Error::other)?;
        let mut bytes = Vec::new();
        archive.open(&member).finish()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// A member comes as `/real/book.xlsx!/xl/strings.xml`, so that it lies inside the folder `/real/book.xlsx!`.
    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        let Some((file, name)) = archive::split(path) else { return fs::canonicalize(path) };
        Ok(member_path(&fs::canonicalize(file)?, "").join(within("", name.as_ref()).0))
    }

    fn is_plain_file(&self, path: &Path) -> bool {
        path.is_file() || archive::split(path).is_some()
    }

    fn beside(&self, file: &Path, path: &Path) -> PathBuf {
        let folder_of = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
        let Some((archive, name)) = archive::split(file).filter(|_| !path.has_root()) else {
            return folder_of(file).join(path);
        };
        match within(name.rsplit_once('/').map_or("", |(folder, _)| folder), path) {
            (name, 0) => member_path(&archive, &name),
            (name, above) => folder_of(&archive).join("../".repeat(above - 1)).join(name),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(String, bool)>> {
        let Some((file, name)) = archive::split(folder) else {
            let describe = |entry: fs::DirEntry| {
                Ok((entry.file_name().to_string_lossy().into_owned(), entry.file_type()?.is_dir()))
            };
            return fs::read_dir(Path::new(".").join(folder))?.map(|entry| describe(entry?)).collect();
        };
        let prefix = within("", name.as_ref()).0 + "/";
        let child = |name: String| {
            let rest = name.strip_prefix(prefix.trim_start_matches('/')).filter(|rest| !rest.is_empty())?;
            Some(rest.split_once('/').map_or((rest.to_owned(), false), |(first, _)| (first.to_owned(), true)))
        };
        let mut children: Vec<_> = Archive::new(File::open(file)?)?.names().filter_map(child).collect();
        children.sort();
        children.dedup();
        Ok(children)
    }
}

/// `report.docx!word/document.xml`
pub fn member_path(archive: &Path, member: &str) -> PathBuf {
    let mut path = archive.as_os_str().to_owned();
    path.push(format!("!{member}"));
    path.into()
}

/// The member's name that `path` leads to from a folder of an archive, and how many of its `..` lead out of the archive.
fn within(folder: &str, path: &Path) -> (String, usize) {
    let (mut parts, mut above) = (Vec::new(), 0);
    for part in Path::new(folder).components().chain(path.components()) {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            Component::ParentDir => above += usize::from(parts.pop().is_none()),
            _ => {}
        }
    }
    (parts.join("/"), above)
}
