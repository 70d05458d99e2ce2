//! The files that `import`, `doc()` and their like read, and which of them a document may name.
//! A file is read once for all runs of a program.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use globset::GlobBuilder;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Files, Problem, Remedy, Result, Site, Span};
use crate::document::read::{Source, chars, normalize_line_ends};
use crate::language::lower::Imports;
use crate::language::stdlib;
use crate::language::value::{Base, Confinement, Documents, Request};
use crate::limits::Limits;

/// All access to files. What it provides by default touches no disk.
pub trait Reader: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one path that all spellings of a file or folder have, with links followed.
    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        let mut real = PathBuf::new();
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if real.file_name().is_some() => drop(real.pop()),
                _ => real.push(part),
            }
        }
        Ok(real)
    }

    /// Whether it is no folder, pipe or device.
    fn is_plain_file(&self, _real: &Path) -> bool {
        true
    }

    /// `path`, taken from the folder of `file`.
    fn beside(&self, file: &Path, path: &Path) -> PathBuf {
        file.parent().unwrap_or(file).join(path)
    }

    /// The names in a folder, each with whether it is a folder and no link.
    fn list(&self, _folder: &Path) -> io::Result<Vec<(String, bool)>> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "folders cannot be listed here"))
    }
}

pub(super) struct Texts<'a>(pub &'a dyn Reader);

impl Imports for Texts<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        rule_text(&self.0.read(path)?)
    }
}

/// A rule file is UTF-8, unless a byte order mark says UTF-16. A mark stays, so that offsets are those of a UTF-8 file.
pub fn rule_text(bytes: &[u8]) -> io::Result<String> {
    let encoding = encoding_rs::Encoding::for_bom(bytes).map_or(encoding_rs::UTF_8, |(named, _)| named);
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let not_text = || io::Error::new(io::ErrorKind::InvalidData, "a rule file must be saved as UTF-8");
    text.map(String::from).ok_or_else(not_text)
}

/// A path of the reader's, or of the standard library.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Location {
    Given(PathBuf),
    Library(PathBuf),
}

impl Location {
    fn path(&self) -> &Path {
        let (Location::Given(path) | Location::Library(path)) = self;
        path
    }
}

pub struct DocumentCache {
    /// By rule file.
    folders: Vec<Location>,
    reader: Arc<dyn Reader>,
    limits: Limits,
    /// These two are by real location.
    parsed: Mutex<FxHashMap<Location, Arc<Source>>>,
    texts: Mutex<FxHashMap<Location, Arc<str>>>,
    /// The real paths of those that have been asked for.
    real: Mutex<FxHashMap<PathBuf, PathBuf>>,
    /// By the folder that a glob starts in, and the glob.
    globs: Mutex<FxHashMap<[PathBuf; 2], Arc<[PathBuf]>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl DocumentCache {
    pub fn new(files: &Files, reader: Arc<dyn Reader>, limits: Limits) -> DocumentCache {
        let folders = files.iter().map(|file| match &file.folder {
            Some(folder) => Location::Given(folder.clone()),
            None => Location::Library(Path::new(&file.name).parent().unwrap_or(Path::new("")).to_owned()),
        });
        let (parsed, texts, real, globs) = Default::default();
        DocumentCache { folders: folders.collect(), reader, limits, parsed, texts, real, globs }
    }

    fn locate(&self, path: &Path, request: &Request) -> Location {
        let tidy = |path: PathBuf| path.components().filter(|part| *part != Component::CurDir).collect();
        match (request.relative_to, &self.folders[request.call.file.0 as usize]) {
            // A document without a file of its own does not name the library's tables.
            (Base::Rules, Location::Library(_)) if request.confined.is_some() => {
                Location::Given(path.to_owned())
            }
            (Base::Rules, Location::Library(folder)) => Location::Library(tidy(folder.join(path))),
            (Base::Rules, Location::Given(folder)) => Location::Given(tidy(folder.join(path))),
            (Base::File(file), _) => Location::Given(tidy(self.reader.beside(file, path))),
            (Base::WorkingFolder, _) => Location::Given(path.to_owned()),
        }
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        if let Some(known) = lock(&self.real).get(path) {
            return Ok(known.clone());
        }
        let real = self.reader.real(or_working_folder(path))?;
        lock(&self.real).insert(path.to_owned(), real.clone());
        Ok(real)
    }

    /// Gives what `make` has made of the file's bytes before, or else calls it now. Also gives the file's path.
    fn open<T: Clone>(
        &self,
        request: &Request,
        made: &Mutex<FxHashMap<Location, T>>,
        make: impl FnOnce(Vec<u8>, &Path) -> Result<T>,
    ) -> Result<(PathBuf, T)> {
        let location = self.locate(request.path, request);
        let unreadable = |error| unreadable(location.path(), &error, request);
        let real = match (&location, request.confined) {
            (Location::Given(path), Some(confinement)) => {
                let real = self.real(path).map_err(unreadable)?;
                self.confine(&real, confinement).map_err(|why| forbidden(path, why, request.call))?;
                if !self.reader.is_plain_file(&real) {
                    return Err(forbidden(path, Why::NoPlainFile, request.call));
                }
                Location::Given(real)
            }
            // A pipe has no real path, and the user may name one.
            (Location::Given(path), None) => {
                Location::Given(self.real(path).unwrap_or_else(|_| path.clone()))
            }
            (Location::Library(_), _) => location.clone(),
        };
        // The lock is held while the file is read, so that no two threads read it.
        let mut made = lock(made);
        if !made.contains_key(&real) {
            let bytes =
                self.read(if request.confined.is_some() { &real } else { &location }).map_err(unreadable)?;
            let value =
                make(bytes, location.path()).map_err(|problem| problem.label(request.call, "read here"))?;
            made.insert(real.clone(), value);
        }
        Ok((location.path().to_owned(), made[&real].clone()))
    }

    fn read(&self, location: &Location) -> io::Result<Vec<u8>> {
        match location {
            Location::Given(path) => self.reader.read(path),
            Location::Library(path) => {
                let table = stdlib::TABLES.iter().find(|(name, _)| Path::new(name) == path);
                table.map(|(_, text)| text.as_bytes().to_vec()).ok_or(io::ErrorKind::NotFound.into())
            }
        }
    }

    /// Whether a document may name this real path.
    fn confine(&self, real: &Path, confinement: Confinement) -> Result<(), Why> {
        let rules =
            self.folders.iter().filter(|folder| matches!(folder, Location::Given(_))).map(Location::path);
        let given = rules.chain([Path::new(".")]).chain(confinement.folders.iter().map(PathBuf::as_path));
        let of_documents =
            confinement.documents.into_iter().flatten().map(|file| self.reader.beside(file, Path::new(".")));
        let mut why = Why::Outside;
        for folder in
            given.map(Path::to_owned).chain(of_documents).filter_map(|folder| self.real(&folder).ok())
        {
            let Ok(below) = real.strip_prefix(folder) else { continue };
            if below.components().all(|part| matches!(part, Component::Normal(_))) {
                if !below.iter().any(|name| name.as_encoded_bytes().starts_with(b".")) {
                    return Ok(());
                }
                why = Why::Hidden;
            }
        }
        Err(why)
    }

    /// Adds the files below `folder` that the parts of a glob match. Only a part that starts with a dot takes hidden names.
    fn walk(&self, folder: &Path, parts: &[&str], request: &Request, found: &mut Vec<PathBuf>) -> Result<()> {
        let [part, rest @ ..] = parts else { return Ok(()) };
        if !rest.is_empty() && !part.contains(['*', '?', '[', '{']) {
            return self.walk(&folder.join(part), rest, request, found);
        }
        if let Some((confinement, real)) = request.confined.zip(self.real(folder).ok()) {
            self.confine(&real, confinement).map_err(|why| forbidden(folder, why, request.call))?;
        }
        let entries = match self.reader.list(or_working_folder(folder)) {
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                Vec::new()
            }
            listed => listed.map_err(|error| unreadable(folder, &error, request))?,
        };
        let glob = GlobBuilder::new(part).build().map_err(|error| {
            Problem::error(Code::Type, format!("collection(): {error}")).label(request.call, "in this call")
        })?;
        let (matcher, is_deep) = (glob.compile_matcher(), *part == "**");
        if is_deep {
            self.walk(folder, if rest.is_empty() { &["*"] } else { rest }, request, found)?;
        }
        for (name, is_folder) in entries {
            if name.starts_with('.') && !part.starts_with('.') || !matcher.is_match(&name) {
                continue;
            }
            match (is_deep, rest.is_empty(), is_folder) {
                (true, _, true) => self.walk(&folder.join(name), parts, request, found)?,
                (false, false, _) => self.walk(&folder.join(name), rest, request, found)?,
                (false, true, false) => found.push(folder.join(name)),
                (true, _, false) | (false, true, true) => {}
            }
        }
        Ok(())
    }
}

impl Documents for DocumentCache {
    fn load(&self, path: &str, call: Span) -> Result<Arc<Source>> {
        let request = Request { path: Path::new(path), relative_to: Base::Rules, confined: None, call };
        self.document(&request).map(|(_, source)| source)
    }

    fn document(&self, request: &Request) -> Result<(PathBuf, Arc<Source>)> {
        self.open(request, &self.parsed, |bytes, path| {
            let mut limits = self.limits.clone();
            // The encoding that the caller names is that of the documents, not of the rules' own tables.
            if matches!(request.relative_to, Base::Rules) && request.confined.is_none() {
                limits.reading.encoding = None;
            }
            if matches!(self.locate(request.path, request), Location::Library(_)) {
                limits.reading = Default::default();
            }
            let source = Source::parse(bytes, &limits).map_err(|mut problem| match &mut problem.site {
                site if request.confined.is_some() => {
                    let line = match site {
                        Some(Site::Located(place)) => format!(", at line {}", place.line),
                        _ => String::new(),
                    };
                    Problem::error(problem.code, format!("{} cannot be read as XML{line}", path.display()))
                        .hint("a document named this file, so none of it is quoted; run a query on it to see why")
                }
                Some(Site::Located(place)) => {
                    place.file = Some(path.display().to_string());
                    problem
                }
                _ => problem,
            })?;
            Ok(Arc::new(source))
        })
    }

    fn text(&self, request: &Request) -> Result<Arc<str>> {
        let decode = |bytes: Vec<u8>, path: &Path| {
            let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
            let why = match chars::find_illegal(&text) {
                _ if is_malformed => "it is not UTF-8",
                Some(_) => "it holds a character that XML cannot",
                None => return Ok(normalize_line_ends(&text).into()),
            };
            Err(Problem::error(Code::Io, format!("cannot read {} as text: {why}", path.display())))
        };
        self.open(request, &self.texts, decode).map(|(_, text)| text)
    }

    fn matches(&self, request: &Request) -> Result<Arc<[PathBuf]>> {
        let root: PathBuf = request
            .path
            .components()
            .take_while(|part| matches!(part, Component::Prefix(_) | Component::RootDir))
            .collect();
        let glob = request.path.strip_prefix(&root).unwrap_or(request.path);
        let key = [self.locate(&root, request).path().to_owned(), glob.to_owned()];
        if let Some(known) = lock(&self.globs).get(&key) {
            return Ok(known.clone());
        }
        let parts: Vec<_> =
            glob.iter().filter_map(|part| part.to_str()).filter(|&part| part != ".").collect();
        let mut found = Vec::new();
        self.walk(&key[0], &parts, request, &mut found)?;
        found.sort();
        found.dedup();
        Ok(lock(&self.globs).entry(key).or_insert(found.into()).clone())
    }
}

fn or_working_folder(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

/// Why a document may not name a file.
enum Why {
    Outside,
    Hidden,
    NoPlainFile,
}

fn forbidden(path: &Path, why: Why, call: Span) -> Problem {
    let reason = match why {
        Why::Outside => "lies outside the working folder, the rules' folder and the document's folder",
        Why::Hidden => "is hidden, or lies in a hidden folder",
        Why::NoPlainFile => "is no plain file",
    };
    let problem =
        Problem::error(Code::ForbiddenPath, format!("a document names {}, which {reason}", path.display()))
            .label(call, "this path comes from a document")
            .hint("a path that is made only of literals and parameters may lead anywhere");
    if matches!(why, Why::NoPlainFile) { problem } else { problem.remedy(Remedy::AllowRead) }
}

fn unreadable(path: &Path, error: &io::Error, request: &Request) -> Problem {
    let problem = Problem::error(Code::Io, format!("cannot read {}: {error}", path.display()))
        .label(request.call, "read here");
    match request.relative_to {
        _ if request.path.to_string_lossy().contains("://") => problem.hint("only local files can be read"),
        Base::Rules => problem
            .hint("the path is relative to the rule file; with `.` as a second argument, to the document"),
        Base::File(file) => problem.hint(format!("the path is relative to {}", file.display())),
        Base::WorkingFolder => problem,
    }
}
