//! The files that `import` and `doc()` read. A document is parsed once for all runs of a program.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Files, Problem, Result, Site, Span};
use crate::document::read::Source;
use crate::language::lower::Imports;
use crate::language::stdlib;
use crate::language::value::Documents;
use crate::limits::Limits;

pub trait Reader: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

pub(super) struct Texts<'a>(pub &'a dyn Reader);

impl Imports for Texts<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        let not_text = |_| io::Error::new(io::ErrorKind::InvalidData, "a rule file must be saved as UTF-8");
        String::from_utf8(self.0.read(path)?).map_err(not_text)
    }
}

/// A folder on disk, or one of the standard library.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Location {
    Disk(PathBuf),
    Library(PathBuf),
}

pub struct DocumentCache {
    /// By rule file.
    folders: Vec<Location>,
    reader: Arc<dyn Reader>,
    limits: Limits,
    parsed: Mutex<FxHashMap<Location, Arc<Source>>>,
}

impl DocumentCache {
    pub fn new(files: &Files, reader: Arc<dyn Reader>, limits: Limits) -> DocumentCache {
        let folders = files.iter().map(|file| match &file.folder {
            Some(folder) => Location::Disk(folder.clone()),
            None => Location::Library(Path::new(&file.name).parent().unwrap_or(Path::new("")).to_owned()),
        });
        DocumentCache { folders: folders.collect(), reader, limits, parsed: Mutex::default() }
    }

    fn read(&self, location: &Location) -> io::Result<Vec<u8>> {
        match location {
            Location::Disk(path) => self.reader.read(path),
            Location::Library(path) => {
                let table = stdlib::TABLES.iter().find(|(name, _)| Path::new(name) == path);
                table.map(|(_, text)| text.as_bytes().to_vec()).ok_or(io::ErrorKind::NotFound.into())
            }
        }
    }
}

impl Documents for DocumentCache {
    fn load(&self, path: &str, call: Span) -> Result<Arc<Source>> {
        let within = |folder: &Path| {
            folder.join(path).components().filter(|c| *c != std::path::Component::CurDir).collect()
        };
        let location = match &self.folders[call.file.0 as usize] {
            Location::Disk(folder) => Location::Disk(within(folder)),
            Location::Library(folder) => Location::Library(within(folder)),
        };
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(source) = parsed.get(&location) {
            return Ok(source.clone());
        }
        let (Location::Disk(file) | Location::Library(file)) = &location;
        let bytes = self.read(&location).map_err(|error| {
            let problem = Problem::error(Code::Io, format!("cannot read {}: {error}", file.display()));
            let hint = if path.contains("://") {
                "doc() reads only local files"
            } else {
                "the path is relative to the rule file"
            };
            problem.label(call, "read here").hint(hint)
        })?;
        let source = Source::parse(bytes, &self.limits).map_err(|mut problem| {
            if let Some(Site::Located(place)) = &mut problem.site {
                place.file = Some(file.display().to_string());
            }
            problem.label(call, "read here")
        })?;
        Ok(parsed.entry(location).or_insert(Arc::new(source)).clone())
    }
}
