//! The files of a folder that git would not ignore.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;

use ignore::WalkBuilder;

use crate::api::Error;
use crate::diagnostic::Code;

pub struct Walk<'a> {
    pub takes_ignored: bool,
    /// A folder to leave out, spelt as the walk will meet it.
    pub except: Option<PathBuf>,
    pub errors: &'a mut Vec<Error>,
}

impl Walk<'_> {
    /// The plain files at any depth, by name. Symbolic links are not followed.
    pub fn files(&mut self, folder: &Path, real: &Path) -> Vec<PathBuf> {
        let is_in_repository = real.ancestors().any(|above| above.join(".git").exists());
        let ignored = (is_in_repository && !self.takes_ignored).then(|| ignored_by_git(folder)).flatten();
        // Where git cannot be asked, the `.gitignore` files are read here.
        let reads_gitignore = !self.takes_ignored && ignored.is_none();
        let (ignored, except, takes_ignored) =
            (ignored.unwrap_or_default(), self.except.clone(), self.takes_ignored);
        let (note_repository, repositories) = mpsc::channel();
        let is_wanted = move |entry: &ignore::DirEntry| {
            let path = entry.path();
            if matches!(entry.file_name().to_str(), Some(".git" | ".hg" | ".svn"))
                || Some(path) == except.as_deref()
                || ignored.contains(path)
            {
                return false;
            }
            // A repository inside has rules of its own, and so gets a walk of its own.
            let is_repository =
                entry.file_type().is_some_and(|kind| kind.is_dir()) && path.join(".git").exists();
            takes_ignored || !is_repository || note_repository.send(path.to_owned()).is_err()
        };
        let walk = WalkBuilder::new(folder)
            .standard_filters(false)
            .parents(reads_gitignore)
            .git_ignore(reads_gitignore)
            .git_exclude(reads_gitignore)
            .git_global(reads_gitignore && is_in_repository)
            // Inside a repository, a `.gitignore` above its top has no say.
            .require_git(is_in_repository)
            .filter_entry(is_wanted)
            .build();

        let mut files = Vec::new();
        for entry in walk {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                    files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) => self.errors.push(Error::new(Code::Io, format!("cannot read {error}"))),
            }
        }
        for inner in repositories.try_iter() {
            files.extend(self.files(&inner, &real.join(inner.strip_prefix(folder).unwrap_or(&inner))));
        }
        files.sort_unstable();
        files
    }
}

/// The untracked files and folders that git ignores, which only git knows exactly.
///
/// `None` if git is missing or refuses the repository, and if the folder is itself ignored: it was asked for by name.
fn ignored_by_git(folder: &Path) -> Option<HashSet<PathBuf>> {
    let mut git = Command::new("git");
    // A repository's own settings could name a program to run as its monitor.
    git.args([
        "-c",
        "core.fsmonitor=false",
        "ls-files",
        "-z",
        "--others",
        "--ignored",
        "--exclude-standard",
        "--directory",
    ]);
    // A hook has these set for its own repository and working folder.
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        git.env_remove(name);
    }
    let output = git
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    let names = output.stdout.split(|&byte| byte == 0).filter(|name| !name.is_empty());
    names.map(|name| (name != b"./").then(|| folder.join(path_of(name)))).collect()
}

#[cfg(unix)]
fn path_of(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

/// Git prints names in UTF-8 on other systems.
#[cfg(not(unix))]
fn path_of(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
