//! Where the results of a batch go, and what is refused before anything is written.

use std::collections::HashMap;
use std::fmt;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::Entry;
use super::replace::behind_links;
use crate::api::{Error, Result};
use crate::diagnostic::Code;

/// Where a [`Batch`](crate::Batch) puts its results.
#[non_exhaustive]
pub enum Destination {
    /// One document goes to this writer, unpacked.
    Writer(Mutex<Box<dyn Write + Send>>),
    /// One document or zip archive goes to this file, which may be its own. A name that ends in `.gz` or `.svgz` gets gzip.
    File(PathBuf),
    /// Every entry goes into this folder, under its [`relative_path`](Entry::relative_path).
    Folder(PathBuf),
    /// Each file that changes is replaced.
    InPlace,
    /// Nothing is written, and only the reports tell what would change.
    Nowhere,
    /// Nothing is written, and each result has a [`diff`](crate::Rewritten::diff).
    Diff,
}

impl Destination {
    /// One document goes to this writer.
    pub fn writer(writer: impl Write + Send + 'static) -> Destination {
        Destination::Writer(Mutex::new(Box::new(writer)))
    }
}

impl fmt::Debug for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Destination::Writer(_) => f.write_str("Writer"),
            Destination::File(path) => write!(f, "File({path:?})"),
            Destination::Folder(path) => write!(f, "Folder({path:?})"),
            Destination::InPlace => f.write_str("InPlace"),
            Destination::Nowhere => f.write_str("Nowhere"),
            Destination::Diff => f.write_str("Diff"),
        }
    }
}

pub fn usage(message: impl Into<String>) -> Error {
    Error::new(Code::Usage, message)
}

/// An entry, and the file that its result goes to.
pub struct Job<'a> {
    pub entry: &'a Entry,
    pub target: Option<PathBuf>,
    /// Whether the target is the entry's own file.
    pub is_in_place: bool,
}

/// The files that a batch reads or writes, by their real paths, so that no result takes the place of another such file.
pub struct Claims(HashMap<PathBuf, Use>);

enum Use {
    Rules,
    /// The index of the entry.
    Input(usize),
    /// What messages call the document whose result it is.
    Target(String),
}

impl Claims {
    pub fn new(rule_files: Vec<PathBuf>, entries: &[Entry]) -> Claims {
        let inputs = entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| Some((entry.real_path()?, Use::Input(index))));
        Claims(inputs.chain(rule_files.iter().map(|path| (real_path(path), Use::Rules))).collect())
    }

    /// Takes `target` for the result of the document called `name`. It may be the input `own`, and says if it is.
    pub fn claim(
        &mut self,
        target: &Path,
        real: PathBuf,
        name: String,
        own: Option<usize>,
    ) -> Result<bool, String> {
        let shown = target.display();
        let is_own = match self.0.get(&real) {
            None => false,
            Some(Use::Input(index)) if Some(*index) == own => true,
            Some(Use::Input(_)) => {
                return Err(format!("the result of {name} would replace {shown}, which is an input"));
            }
            Some(Use::Rules) => {
                return Err(format!("the result of {name} would replace {shown}, a file of the rules"));
            }
            Some(Use::Target(other)) => {
                return Err(format!("{other} and {name} would both be written to {shown}"));
            }
        };
        self.0.insert(real, Use::Target(name));
        Ok(is_own)
    }
}

/// Finds each entry's target. Under a folder, `extension` takes the place of the entry's own.
pub fn jobs<'a>(
    entries: &'a [Entry],
    destination: &Destination,
    extension: Option<&str>,
    claims: &mut Claims,
) -> Result<Vec<Job<'a>>> {
    if matches!(destination, Destination::Writer(_) | Destination::File(_)) && entries.len() > 1 {
        return Err(usage("several documents cannot go to one place unless they are merged"));
    }
    let job = |(index, entry): (usize, &'a Entry)| {
        let (target, real) = match (destination, entry.path()) {
            (Destination::Writer(_) | Destination::Nowhere | Destination::Diff, _) => {
                return Ok(Job { entry, target: None, is_in_place: false });
            }
            (Destination::File(file), _) => (file.clone(), None),
            (_, None) => {
                return Err(usage("standard input has no file to replace, and no name to be written under"));
            }
            (Destination::InPlace, Some(path)) => (path.to_owned(), entry.real_path()),
            (Destination::Folder(folder), _) => {
                (folder.join(with_extension(&entry.relative, extension)), None)
            }
        };
        let real = real.unwrap_or_else(|| real_path(&target));
        let is_in_place = claims.claim(&target, real, entry.name(), Some(index)).map_err(usage)?;
        Ok(Job { entry, target: Some(target), is_in_place })
    };
    entries.iter().enumerate().map(job).collect()
}

/// `a.xml.gz` loses both its extensions to a new one.
fn with_extension(path: &Path, extension: Option<&str>) -> PathBuf {
    let Some(extension) = extension else { return path.to_owned() };
    let is_gzip = path.extension().is_some_and(|old| old.eq_ignore_ascii_case("gz"));
    if is_gzip { path.with_extension("") } else { path.to_owned() }.with_extension(extension)
}

pub fn is_named_gzip(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["gz", "svgz"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The path with all links followed, also if the file or some of its folders do not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let path = Path::new(".").join(behind_links(path).as_deref().unwrap_or(path));
        let existing = path
            .ancestors()
            .find_map(|above| Some((above.canonicalize().ok()?, path.strip_prefix(above).ok()?)));
        let Some((mut real, missing)) = existing else { return path };
        for part in missing {
            if part == ".." {
                real.pop();
            } else {
                real.push(part);
            }
        }
        real
    })
}

impl Entry {
    fn real_path(&self) -> Option<PathBuf> {
        self.real.clone().or_else(|| self.path().map(real_path))
    }
}
