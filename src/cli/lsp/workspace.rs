//! The files that are open in the editor, which stand in for those on the disk.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lsp_types::Uri;
use tempfile::TempDir;

use crate::editor::{Draft, standard_files};
use crate::{Compiler, file_uri};

pub struct OpenFile {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    pub path: PathBuf,
    /// The path with links and `..` resolved, by which an import finds the file.
    real: PathBuf,
}

/// It is cheap to clone, so that another thread can check the files as they were.
#[derive(Clone, Default)]
pub struct Workspace {
    /// The one that changed last comes first.
    files: Vec<Arc<OpenFile>>,
    /// A copy of the standard library for the editor to show. It is made when a definition first leads there.
    library: Arc<OnceLock<Option<TempDir>>>,
}

impl Workspace {
    pub fn set(&mut self, uri: Uri, version: i32, text: String) {
        self.close(&uri);
        let path = path_of(&uri);
        self.files.insert(0, Arc::new(OpenFile { uri, version, text, real: real(&path), path }));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.files.retain(|file| file.uri != *uri);
    }

    pub fn get(&self, uri: &Uri) -> Option<&Arc<OpenFile>> {
        self.files.iter().find(|file| file.uri == *uri)
    }

    /// The open files that the user can change.
    pub fn own_files(&self) -> impl Iterator<Item = &Arc<OpenFile>> {
        let library = self.library.get().and_then(Option::as_ref);
        self.files.iter().filter(move |file| library.is_none_or(|folder| !file.path.starts_with(folder)))
    }

    /// A compiler whose imports see what is not saved yet.
    pub fn compiler(&self) -> Compiler {
        let files = self.files.clone();
        Compiler::new().files(move |path| match find(&files, path) {
            Some(file) => Ok(file.text.clone().into_bytes()),
            // A half-typed path may name a device or a pipe, and reading that might never end.
            None if !fs::metadata(path)?.is_file() => Err(io::Error::other("it is no plain file")),
            None => fs::read(path),
        })
    }

    pub fn draft(&self, file: &OpenFile) -> Draft {
        Draft::new(&self.compiler(), &file.text, &file.path).list_files()
    }

    /// The editor's own address for a file that is open, since it may not know the file by another.
    pub fn uri(&self, name: &str, is_standard: bool) -> Option<Uri> {
        let path = match is_standard {
            true => self
                .library
                .get_or_init(|| copy_library().ok())
                .as_ref()?
                .path()
                .join(name)
                .with_extension("om"),
            false => PathBuf::from(name),
        };
        match find(&self.files, &path) {
            Some(file) => Some(file.uri.clone()),
            None => file_uri(&path.to_string_lossy()).parse().ok(),
        }
    }
}

fn find<'a>(files: &'a [Arc<OpenFile>], path: &Path) -> Option<&'a Arc<OpenFile>> {
    let real = real(path);
    files.iter().find(|file| file.real == real || file.path == path)
}

fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A text that is in no file, such as `untitled:Untitled-1`, gets a name in the working folder.
fn path_of(uri: &Uri) -> PathBuf {
    let path = uri.path().as_estr().decode().into_string_lossy();
    match uri.authority().map(|host| host.as_str()).filter(|host| !host.is_empty()) {
        Some(host) if cfg!(windows) => format!("//{host}{path}").into(),
        _ if cfg!(windows) => path.trim_start_matches('/').into(),
        _ => path.as_ref().into(),
    }
}

fn copy_library() -> io::Result<TempDir> {
    let folder = TempDir::with_prefix("omega-stdlib-")?;
    for (name, text) in standard_files() {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
        fs::write(path, text)?;
    }
    Ok(folder)
}
