//! From the paths on the command line to a list of documents.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::WalkBuilder;

use super::{cannot, usage};
use crate::{Code, Error, Options, Program, Report, Result};

/// What is taken from a folder when no `--glob` says otherwise.
const EXTENSIONS: &str = "atom axaml bpmn csproj dae dbk dita ditamap docbook fb2 fo fodp fods fodt fsproj fxml gml gpx \
    graphml iml kml mathml mml musicxml ncx nuspec nxml opf opml plist pom props qrc rdf resx rng rss sbml sch \
    storyboard svg targets tei tmx ui vbproj vcxproj wsdl wxs xaml xht xhtml xib xlf xliff xml xsd xsl xslt";

/// One document to handle.
pub enum Input {
    Stdin,
    File {
        /// As the user would name it.
        path: PathBuf,
        /// Its path inside the folder that was named, or its name if it was named itself.
        relative: PathBuf,
    },
    /// Something that could not be listed. It is reported in its turn, and the others go on.
    Unreadable(Error),
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Input::File { path, .. } => path.to_string_lossy().into_owned(),
            Input::Stdin | Input::Unreadable(_) => "<stdin>".to_owned(),
        }
    }

    pub fn open(&self) -> Result<Box<dyn Read>> {
        match self {
            Input::Stdin => Ok(Box::new(io::stdin())),
            Input::File { path, .. } => {
                Ok(Box::new(File::open(path).map_err(|error| cannot("read", path, &error))?))
            }
            Input::Unreadable(error) => Err(error.clone()),
        }
    }

    pub fn pipe(&self, program: &Program, writer: impl io::Write, options: &Options) -> Result<Report> {
        match self {
            Input::File { path, .. } => {
                let file = File::open(path).map_err(|error| cannot("read", path, &error))?;
                program.pipe_file(&file, writer, options)
            }
            _ => program.pipe(self.open()?, writer, options),
        }
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open()?.read_to_end(&mut bytes).map_err(|error| cannot("read", self.name().as_ref(), &error))?;
        Ok(bytes)
    }
}

/// Whether the paths can stand for anything but one document.
pub fn are_many(paths: &[PathBuf]) -> bool {
    paths.len() > 1 || paths.iter().any(|path| path.is_dir())
}

#[derive(Args)]
pub struct Selection {
    /// Which files to take from a folder, or with a leading ! to leave; may be repeated [default: the
    /// usual XML extensions]
    #[arg(short = 'g', long = "glob", value_name = "GLOB")]
    globs: Vec<String>,
}

impl Selection {
    /// The documents in a stable order, each once however many paths lead to it. A folder's own
    /// subfolder `except` is left out.
    pub fn list(&self, paths: &[PathBuf], except: Option<&Path>) -> Result<Vec<Input>> {
        let mut listing = Listing {
            wanted: glob_set(self.globs.iter().map(String::as_str).filter(|glob| !glob.starts_with('!')))?,
            unwanted: glob_set(self.globs.iter().filter_map(|glob| glob.strip_prefix('!')))?,
            except: except.and_then(|folder| folder.canonicalize().ok()),
            seen: HashSet::new(),
            inputs: Vec::new(),
        };
        match paths {
            [] => listing.inputs.push(Input::Stdin),
            _ => paths.iter().for_each(|path| listing.add(path)),
        }
        Ok(listing.inputs)
    }
}

/// As in `.gitignore`, a glob without a slash matches a name at any depth.
fn glob_set<'a>(globs: impl Iterator<Item = &'a str>) -> Result<GlobSet> {
    let invalid = |error: globset::Error| usage(format!("--glob: {error}"));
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

struct Listing {
    wanted: GlobSet,
    unwanted: GlobSet,
    except: Option<PathBuf>,
    /// Canonical paths.
    seen: HashSet<PathBuf>,
    inputs: Vec<Input>,
}

impl Listing {
    fn add(&mut self, path: &Path) {
        if path == Path::new("-") {
            if self.seen.insert(path.to_owned()) {
                self.inputs.push(Input::Stdin);
            }
            return;
        }
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if real.is_dir() {
            self.add_folder(path, &real);
        } else if self.seen.insert(real) {
            let relative = path.file_name().unwrap_or_default().into();
            self.inputs.push(Input::File { path: path.to_owned(), relative });
        }
    }

    fn add_folder(&mut self, folder: &Path, real: &Path) {
        let except = self.except.as_ref().and_then(|except| except.strip_prefix(real).ok());
        let except = except.filter(|inner| *inner != Path::new("")).map(|inner| folder.join(inner));
        for entry in walk(folder, real, except) {
            let path = match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => entry.into_path(),
                Ok(_) => continue,
                Err(error) => {
                    self.inputs.push(Input::Unreadable(Error::new(Code::Io, format!("cannot read {error}"))));
                    continue;
                }
            };
            let relative = path.strip_prefix(folder).unwrap_or(&path).to_owned();
            let path = path.strip_prefix(".").unwrap_or(&path).to_owned();
            if self.takes(&path, &relative) && self.seen.insert(real.join(&relative)) {
                self.inputs.push(Input::File { path, relative });
            }
        }
    }

    fn takes(&self, path: &Path, relative: &Path) -> bool {
        let is_wanted = if self.wanted.is_empty() {
            let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default();
            extension == "xml" || EXTENSIONS.split(' ').any(|known| known.eq_ignore_ascii_case(extension))
        } else {
            self.wanted.is_match(relative) || self.wanted.is_match(path)
        };
        is_wanted && !relative.ancestors().chain([path]).any(|part| self.unwanted.is_match(part))
    }
}

/// All that is in a folder and that git would not ignore, by name. Symbolic links are not followed.
pub fn walk(folder: &Path, real: &Path, except: Option<PathBuf>) -> ignore::Walk {
    // Inside a repository, a `.gitignore` above its top has no say.
    let is_in_repository = real.ancestors().any(|above| above.join(".git").exists());
    WalkBuilder::new(folder)
        .hidden(false)
        .ignore(false)
        .git_global(false)
        .require_git(is_in_repository)
        .filter_entry(move |entry| {
            !matches!(entry.file_name().to_str(), Some(".git" | ".hg" | ".svn"))
                && Some(entry.path()) != except.as_deref()
        })
        .sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()))
        .build()
}
