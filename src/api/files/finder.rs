//! From the paths that a user names to the files that hold documents.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use super::Entry;
use super::kinds;
use super::walk::Walk;
use crate::api::diagnostic::Setting;
use crate::api::{Diagnostic, Error, Result};
use crate::diagnostic::{Code, Problem};

/// Finds the documents of files and folders, as the command does.
///
/// A folder gives its files with one of the [`extensions`](crate::extensions) or an XML declaration, at any depth,
/// but not what git ignores. Inside a repository, `git` is run to tell which files those are.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Finder {
    globs: Vec<String>,
    takes_ignored: bool,
    skips_non_xml: bool,
    except: Option<PathBuf>,
}

/// What a [`Finder`] found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Found {
    /// In the order of the paths, and within a folder by name. A file comes once, however many paths lead to it.
    pub entries: Vec<Entry>,
    /// One `no-documents` for each folder that gave nothing.
    pub warnings: Vec<Diagnostic>,
    /// One for each folder that could not be listed.
    pub errors: Vec<Error>,
}

impl Finder {
    /// Takes the usual XML files, and respects what git ignores.
    pub fn new() -> Finder {
        Finder::default()
    }

    /// Takes the files that match in place of the usual ones, or with a leading `!` leaves files and folders out.
    ///
    /// A glob with no slash matches a name at any depth, and one with a slash a path inside the folder.
    pub fn glob(mut self, glob: impl Into<String>) -> Finder {
        self.globs.push(glob.into());
        self
    }

    /// Takes the files that git ignores too.
    pub fn no_ignore(mut self, yes: bool) -> Finder {
        self.takes_ignored = yes;
        self
    }

    /// Judges a file that is named as if a folder gave it, for lists that another program makes.
    pub fn skip_non_xml(mut self, yes: bool) -> Finder {
        self.skips_non_xml = yes;
        self
    }

    /// Leaves out a subfolder, such as the one that results are written to.
    pub fn except(mut self, folder: impl Into<PathBuf>) -> Finder {
        self.except = Some(folder.into());
        self
    }

    /// A path is a file, a member of a zip file, a folder, or `-` for standard input.
    pub fn find(&self, paths: &[impl AsRef<Path>]) -> Result<Found> {
        let globs = self.globs.iter().map(String::as_str);
        let mut search = Search {
            finder: self,
            wanted: glob_set(globs.clone().filter(|glob| !glob.starts_with('!')))?,
            unwanted: glob_set(globs.filter_map(|glob| glob.strip_prefix('!')))?,
            seen: HashMap::new(),
            found: Found::default(),
        };
        paths.iter().for_each(|path| search.add_path(path.as_ref()));
        Ok(search.found)
    }
}

fn glob_set<'a>(globs: impl Iterator<Item = &'a str>) -> Result<GlobSet> {
    let invalid = |error: globset::Error| Error::new(Code::Usage, error.to_string());
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        let anchored = if glob.trim_end_matches('/').contains('/') {
            glob.trim_start_matches("./").trim_start_matches('/').to_owned()
        } else {
            format!("**/{glob}")
        };
        set.add(
            GlobBuilder::new(anchored.trim_end_matches('/'))
                .literal_separator(true)
                .build()
                .map_err(invalid)?,
        );
    }
    set.build().map_err(invalid)
}

struct Search<'a> {
    finder: &'a Finder,
    wanted: GlobSet,
    unwanted: GlobSet,
    /// The index of each entry, by its canonical path.
    seen: HashMap<PathBuf, usize>,
    found: Found,
}

impl Search<'_> {
    fn add_path(&mut self, path: &Path) {
        if path == Path::new("-") {
            return self.add(Entry::stdin(), PathBuf::new());
        }
        let entry = Entry::new(path);
        let real = fs::canonicalize(entry.path().unwrap_or(path)).unwrap_or_else(|_| path.to_owned());
        if real.is_dir() {
            self.add_folder(path, &real);
        } else if !(self.finder.skips_non_xml && entry.is_whole && real.is_file()) {
            self.add(entry, real);
        } else if let Some(entry) = self.take(path, &entry.relative) {
            self.add(entry, real);
        }
    }

    fn add(&mut self, entry: Entry, real: PathBuf) {
        let entries = &mut self.found.entries;
        let index = *self.seen.entry(real.clone()).or_insert(entries.len());
        let Some(known) = entries.get_mut(index) else {
            return entries.push(Entry { real: entry.path.is_some().then_some(real), ..entry });
        };
        known.members.extend(entry.members);
        known.members.dedup();
        known.is_whole |= entry.is_whole;
        known.found_as = known.found_as.and(entry.found_as);
    }

    fn add_folder(&mut self, folder: &Path, real: &Path) {
        let except = self.finder.except.as_ref().and_then(|except| except.canonicalize().ok());
        let except = except.as_ref().and_then(|except| except.strip_prefix(real).ok());
        let except = except.filter(|inner| *inner != Path::new("")).map(|inner| folder.join(inner));
        let mut walk =
            Walk { takes_ignored: self.finder.takes_ignored, except, errors: &mut self.found.errors };
        let mut is_empty = true;
        for path in walk.files(folder, real) {
            let relative = path.strip_prefix(folder).unwrap_or(&path).to_owned();
            if let Some(entry) = self.take(path.strip_prefix(".").unwrap_or(&path), &relative) {
                is_empty = false;
                self.add(entry, real.join(relative));
            }
        }
        if is_empty {
            self.found.warnings.extend(Setting::default().describe_all(vec![self.no_documents(folder)]));
        }
    }

    fn take(&self, path: &Path, relative: &Path) -> Option<Entry> {
        if !self.unwanted.is_empty()
            && relative.ancestors().chain([path]).any(|part| self.unwanted.is_match(part))
        {
            return None;
        }
        // A folder gives `x.xml.gz` where it would give `x.xml`.
        let is_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        let plain = |path: &Path| if is_gzip { path.with_extension("") } else { path.to_owned() };
        let is_any = |globs: &GlobSet| {
            [relative, path].into_iter().any(|it| globs.is_match(it) || globs.is_match(plain(it)))
        };
        if is_gzip && is_any(&self.unwanted) {
            return None;
        }
        let open = || {
            let file = File::open(path).ok()?;
            Some(if is_gzip { Box::new(MultiGzDecoder::new(file)) as Box<dyn Read> } else { Box::new(file) })
        };
        let found_as = match self.wanted.is_empty() {
            true => Some(kinds::judge(&plain(path).file_name()?.to_string_lossy(), open)?),
            false if is_any(&self.wanted) => None,
            false => return None,
        };
        if path.metadata().is_ok_and(|metadata| metadata.len() == 0) {
            return None;
        }
        let (path, relative) = (Some(path.to_owned()), relative.to_owned());
        Some(Entry { path, relative, found_as, ..Entry::stdin() })
    }

    fn no_documents(&self, folder: &Path) -> Problem {
        let problem =
            Problem::warning(Code::NoDocuments, format!("the folder {} gave no document", folder.display()));
        match self
            .finder
            .globs
            .iter()
            .find(|glob| !glob.starts_with(['!', '/']) && !glob.starts_with("**/") && glob.contains('/'))
        {
            Some(glob) => problem
                .hint(format!("a glob with a slash starts at the folder; for any depth, write `**/{glob}`")),
            None if self.finder.takes_ignored => problem,
            None => problem.hint("files that git ignores are left out"),
        }
    }
}
