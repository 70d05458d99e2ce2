//! A file and the documents in it: itself, what it holds as gzip, or its members as a zip archive.

use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::archive::{self, Archive, Member};
use super::disk::member_path;
use super::gzip::{Gzip, Packing};
use super::kinds::Claim;
use crate::api::diagnostic::UNNAMED;
use crate::api::replay::{Remembering, Replay, Rewinding, read_up_to};
use crate::api::{Diagnostic, Document, Error, Options, Result, in_order};
use crate::diagnostic::{Code, Problem};

/// A file that holds documents, or standard input.
///
/// A gzip file holds the document inside it. A zip file holds those of its members that a folder would
/// give, and a path such as `report.docx!word/document.xml` names one of them.
///
/// ```no_run
/// use omega::{Entry, Fate, Options, Query};
///
/// let query = Query::new("count(//w:p)")?;
/// let counted = Entry::new("report.docx").each_document(&Options::new(), |stored| {
///     Ok(query.evaluate(&stored.parse()?)?.to_string())
/// });
/// for document in counted {
///     if let Fate::Done(count) = document.fate {
///         println!("{}: {count}", document.name);
///     }
/// }
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Entry {
    /// The file on disk, as the user would name it. Standard input has none.
    pub(super) path: Option<PathBuf>,
    /// Its path inside the folder that gave it, or else its name.
    pub(super) relative: PathBuf,
    /// What is read in place of standard input, if there is no file.
    pub(super) reader: Option<Given>,
    /// Its canonical path, if whoever found it knows that already.
    #[cfg(feature = "folders")]
    pub(super) real: Option<PathBuf>,
    /// The members that were named.
    pub(super) members: Vec<String>,
    /// Whether the file itself was named or found, and not only members of it.
    pub(super) is_whole: bool,
    /// Whether a folder gave it for looking like XML, so that it is not opened as a zip file.
    pub(super) found_as: Option<Claim>,
}

/// A caller's reader, which the clones of an entry share.
#[derive(Clone)]
pub(super) struct Given(Arc<Mutex<dyn Read + Send>>);

impl Read for Given {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(buffer)
    }
}

impl fmt::Debug for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Reader")
    }
}

/// What became of one document.
#[derive(Debug)]
#[non_exhaustive]
pub struct Handled<T> {
    /// What messages call the document.
    pub name: String,
    /// The result.
    pub fate: Fate<T>,
}

/// The result of work on a document.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for each document, and most results are as large")]
pub enum Fate<T> {
    /// The work succeeded.
    Done(T),
    /// A folder or an archive gave a file that proved not to be XML. This warning says so.
    Skipped(Diagnostic),
    /// The document could not be read, or the work failed.
    Failed(Error),
}

impl<T> Fate<T> {
    /// The value, `None` for a skipped document, or the error.
    pub fn into_result(self) -> Result<Option<T>> {
        match self {
            Fate::Done(value) => Ok(Some(value)),
            Fate::Skipped(_) => Ok(None),
            Fate::Failed(error) => Err(error),
        }
    }
}

/// One document of an [`Entry`], open for reading.
pub struct Stored<'a> {
    pub(in crate::api) input: Box<dyn Replay + 'a>,
    pub(in crate::api) options: Options,
}

/// An entry's file, once its first bytes have told what it is.
pub(super) enum Opened {
    Document {
        input: Box<dyn Replay>,
        #[cfg(feature = "folders")]
        is_gzip: bool,
    },
    Archive(Archive, Vec<Member>),
}

impl Entry {
    /// A file, or a member of a zip file. Nothing is opened yet.
    pub fn new(path: impl AsRef<Path>) -> Entry {
        let (path, members) = match archive::split(path.as_ref()) {
            Some((archive, member)) => (archive, vec![member]),
            None => (path.as_ref().to_owned(), Vec::new()),
        };
        let relative = path.file_name().unwrap_or_default().into();
        Entry { path: Some(path), relative, is_whole: members.is_empty(), members, ..Entry::stdin() }
    }

    /// The process's standard input.
    pub fn stdin() -> Entry {
        Entry {
            path: None,
            reader: None,
            relative: PathBuf::new(),
            #[cfg(feature = "folders")]
            real: None,
            members: Vec::new(),
            is_whole: true,
            found_as: None,
        }
    }

    /// The document that a reader gives. It can be read once, and is called by the [`name`](Options::name) of the options.
    pub fn reader(reader: impl Read + Send + 'static) -> Entry {
        Entry { reader: Some(Given(Arc::new(Mutex::new(reader)))), ..Entry::stdin() }
    }

    /// The file on disk, unless this is standard input or a reader.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Its path inside the folder that gave it, or else its name.
    pub fn relative_path(&self) -> &Path {
        &self.relative
    }

    /// Does `work` on each of its documents in turn.
    pub fn each_document<T>(
        &self,
        options: &Options,
        mut work: impl FnMut(&mut Stored) -> Result<T>,
    ) -> Vec<Handled<T>> {
        match self.open(options) {
            Ok((opened, _)) => self.each_of(opened, options, |stored, _| work(stored)),
            Err(error) => vec![self.failed(error)],
        }
    }

    pub(super) fn name(&self) -> String {
        let stand_in = if self.reader.is_some() { UNNAMED } else { "<stdin>" };
        self.path().map_or(stand_in.into(), Path::to_string_lossy).into_owned()
    }

    pub(super) fn failed<T>(&self, error: Error) -> Handled<T> {
        Handled { name: self.name(), fate: Fate::Failed(error) }
    }

    /// Also gives the file's metadata from before its first byte was read.
    pub(super) fn open(&self, options: &Options) -> Result<(Opened, Option<Metadata>)> {
        self.try_open(options).map_err(|problem| match problem.code {
            Code::Io => Error::new(Code::Io, format!("cannot read {}: {problem}", self.name())),
            _ => Options::new().name(self.name()).setting().fail(problem),
        })
    }

    fn try_open(&self, options: &Options) -> Result<(Opened, Option<Metadata>), Problem> {
        let limit = options.engine.limits.unpacked;
        let Some(path) = &self.path else {
            let reader: Box<dyn Read> =
                self.reader.clone().map_or(Box::new(io::stdin()), |given| Box::new(given));
            return Ok((Opened::new(Box::new(Remembering::new(reader)), limit)?, None));
        };
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok((Opened::new(Box::new(Remembering::new(file)), limit)?, Some(metadata)));
        }
        let packing = Packing::of_input(&mut Rewinding::new(&file, 0, 0))?;
        if self.members.is_empty() && (packing != Packing::Zip || self.found_as.is_some()) {
            let input = Box::new(Rewinding::new(file, 0, metadata.len()));
            return Ok((Opened::packed_as(packing, input, limit), Some(metadata)));
        }
        let mut archive = Archive::new(file)?;
        let mut members =
            self.members.iter().map(|name| archive.find(name)).collect::<io::Result<Vec<_>>>()?;
        if self.is_whole {
            members.extend(archive.documents()?);
        }
        members.sort_by_key(|member| member.index);
        members.dedup_by_key(|member| member.index);
        archive.check_size(&members, limit)?;
        Ok((Opened::Archive(archive, members), Some(metadata)))
    }

    /// `work` is also told which member it has, if the file is an archive.
    pub(super) fn each_of<T>(
        &self,
        opened: Opened,
        options: &Options,
        mut work: impl FnMut(&mut Stored, Option<&Member>) -> Result<T>,
    ) -> Vec<Handled<T>> {
        match opened {
            Opened::Archive(mut archive, members) => self.each_member(&mut archive, &members, options, work),
            Opened::Document { input, .. } => {
                let options = match self.path() {
                    Some(path) => options.clone().path(path),
                    None => options.clone().name(options.name.clone().unwrap_or_else(|| self.name())),
                };
                vec![Stored { input, options }.handle(self.found_as, |stored| work(stored, None))]
            }
        }
    }

    pub(super) fn each_member<T>(
        &self,
        archive: &mut Archive,
        members: &[Member],
        options: &Options,
        mut work: impl FnMut(&mut Stored, Option<&Member>) -> Result<T>,
    ) -> Vec<Handled<T>> {
        let handle = |member: &Member| {
            let mut options =
                options.clone().path(member_path(self.path().unwrap_or(Path::new("")), &member.name));
            options.is_one_of_many |= members.len() > 1;
            let stored = Stored { input: Box::new(archive.open(member)), options };
            stored.handle(Some(member.claim), |stored| work(stored, Some(member)))
        };
        members.iter().map(handle).collect()
    }
}

impl Opened {
    fn new(mut input: Box<dyn Replay>, limit: Option<u64>) -> Result<Opened, Problem> {
        Ok(Opened::packed_as(sniff(&mut *input)?, input, limit))
    }

    fn packed_as(packing: Packing, input: Box<dyn Replay>, limit: Option<u64>) -> Opened {
        Opened::Document {
            input: unpacking(packing, input, limit),
            #[cfg(feature = "folders")]
            is_gzip: packing == Packing::Gzip,
        }
    }
}

/// For input that is no file, and so cannot be opened as a zip archive.
fn sniff(input: &mut dyn Replay) -> Result<Packing, Problem> {
    match Packing::of_input(input)? {
        Packing::Zip => {
            Err(Problem::error(Code::Usage, "this is a zip archive, which can only be read as a file")
                .hint("give its path"))
        }
        packing => Ok(packing),
    }
}

fn unpacking<'a>(packing: Packing, input: Box<dyn Replay + 'a>, limit: Option<u64>) -> Box<dyn Replay + 'a> {
    if packing == Packing::Gzip { Box::new(Gzip { packed: input, limit }) } else { input }
}

impl<'a> Stored<'a> {
    /// The document that a reader gives, which is unpacked if it is gzip.
    pub fn new(reader: impl Read + 'a, options: &Options) -> Result<Stored<'a>> {
        Stored::of(Box::new(Remembering::new(reader)), options)
    }

    pub(in crate::api) fn of(mut input: Box<dyn Replay + 'a>, options: &Options) -> Result<Stored<'a>> {
        let packing = sniff(&mut *input).map_err(|problem| options.cannot("read", problem))?;
        Ok(Stored {
            input: unpacking(packing, input, options.engine.limits.unpacked),
            options: options.clone(),
        })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        self.options.name.as_deref().unwrap_or(UNNAMED)
    }

    /// The options that it was opened with, and its path.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Its bytes, unpacked, as a stream.
    pub fn reader(&mut self) -> Result<impl Read + use<'_, 'a>> {
        let reader = self.input.finish().map_err(|error| self.options.cannot("read", error.into()))?;
        Ok(self.options.watched(reader))
    }

    /// All its bytes, unpacked.
    pub fn read(&mut self) -> Result<Vec<u8>> {
        let (length, mut bytes) = (self.input.length(), Vec::new());
        let read = read_up_to(&mut self.reader()?, u64::MAX, length, &mut bytes);
        read.map(|_| bytes).map_err(|error| self.options.cannot("read", error.into()))
    }

    /// Reads and checks it.
    pub fn parse(&mut self) -> Result<Document> {
        Document::parse_with(self.read()?, &self.options)
    }

    /// The name that a diff gives it. `patch` refuses a name that leads through `..` or a symbolic link.
    pub(in crate::api) fn path_to_patch(&self) -> PathBuf {
        let Some(path) = &self.options.path else { return self.name().into() };
        let (file, member) =
            archive::split(path).map_or((path.clone(), None), |(file, name)| (file, Some(name)));
        let real = file.canonicalize().unwrap_or(file);
        let inside = Path::new(".").canonicalize().ok().and_then(|here| real.strip_prefix(here).ok());
        let file = inside.unwrap_or(&real);
        member.map_or_else(|| file.to_owned(), |name| member_path(file, &name))
    }

    fn handle<T>(mut self, claim: Option<Claim>, work: impl FnOnce(&mut Stored) -> Result<T>) -> Handled<T> {
        let fate = match work(&mut self) {
            Ok(value) => Fate::Done(value),
            Err(error) if claim == Some(Claim::Doubtful) && self.is_refused_by(&error) => {
                let warning = error.first().clone().into_not_xml();
                match self.options.deny(std::slice::from_ref(&warning)) {
                    Ok(()) => Fate::Skipped(warning),
                    Err(error) => Fate::Failed(error),
                }
            }
            Err(error) => Fate::Failed(error),
        };
        Handled { name: self.name().to_owned(), fate }
    }

    /// Whether the error says that this document, and not one that a rule read, is no XML.
    fn is_refused_by(&self, error: &Error) -> bool {
        matches!(error.code(), Code::IllFormed | Code::Encoding) && error.first().rule_location().is_none()
    }
}

impl fmt::Debug for Stored<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stored").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Document {
    /// Reads the documents of these entries, on the [`threads`](Options::threads) of `options`, and [merges](Document::merge) them.
    ///
    /// Also gives those that were skipped or failed. If one failed there is no document, as it would be incomplete.
    pub fn merge_entries<T>(entries: &[Entry], options: &Options) -> (Option<Document>, Vec<Handled<T>>) {
        let (mut documents, mut left_out) = (Vec::new(), Vec::new());
        let parse = |entry: &Entry| entry.each_document(options, |stored| stored.parse());
        let parsed = in_order(entries, options.engine.threads, parse, |handled| {
            for Handled { name, fate } in handled {
                match fate {
                    Fate::Done(document) => documents.push(document),
                    Fate::Skipped(warning) => left_out.push(Handled { name, fate: Fate::Skipped(warning) }),
                    Fate::Failed(error) => left_out.push(Handled { name, fate: Fate::Failed(error) }),
                }
            }
            Ok(())
        });
        if documents.is_empty() || left_out.iter().any(|document| matches!(document.fate, Fate::Failed(_))) {
            return (None, left_out);
        }
        match parsed.and_then(|()| Document::merge(documents, options)) {
            Ok(merged) => (Some(merged), left_out),
            Err(error) => (None, vec![Handled { name: UNNAMED.to_owned(), fate: Fate::Failed(error) }]),
        }
    }
}

impl Options {
    /// Makes the documents of these entries what `collection()` gives. The archives among them are opened for this.
    pub fn among(self, entries: &[Entry]) -> Options {
        let mut paths = Vec::new();
        for entry in entries.iter().filter(|entry| entry.path().is_some_and(Path::is_file)) {
            // A file that will be skipped is no document, but a broken one stays, and fails `collection()` too.
            let probe = |stored: &mut Stored, member: Option<&Member>| {
                let claim = member.map_or(entry.found_as, |member| Some(member.claim));
                if claim == Some(Claim::Doubtful) { stored.parse().map(drop) } else { Ok(()) }
            };
            let documents = match entry.open(&self) {
                Ok((opened, _)) => entry.each_of(opened, &self, probe),
                Err(error) => vec![entry.failed(error)],
            };
            let kept = documents.into_iter().filter(|document| !matches!(document.fate, Fate::Skipped(_)));
            paths.extend(kept.map(|document| PathBuf::from(document.name)));
        }
        self.collection(paths)
    }
}
