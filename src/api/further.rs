//! The further files that `write` makes, and which paths they may have.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use super::Format;
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::unread;
use crate::run::engine;

/// A file that a rule made with `write`. The library does not write it unless a batch has a folder for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FurtherFile {
    /// Relative, with `/` between its parts, none of which is hidden or `..`. No other file of the run has it.
    pub path: String,
    /// What kind of file it is.
    pub format: Format,
    /// Its content, in UTF-8.
    pub bytes: Vec<u8>,
}

/// Fails with [`Code::ForbiddenPath`] on the first path that is not allowed.
pub fn check(files: Vec<engine::File>) -> Result<Vec<FurtherFile>> {
    let (mut paths, mut folders) = (BTreeSet::new(), BTreeSet::new());
    let accept = |engine::File { path: given, format, bytes, span, offset }| {
        let given = unread::printed(given);
        let refuse = |reason: &str| {
            Problem::error(Code::ForbiddenPath, format!("a rule writes {given:?}, which {reason}"))
                .label(span, "written here")
                .at(offset)
        };
        let path = tidy(&given).map_err(refuse)?;
        let mut above = path.match_indices('/').map(|(at, _)| &path[..at]);
        if folders.contains(&path) || above.clone().any(|folder| paths.contains(folder)) {
            return Err(refuse("needs one name for both a file and a folder"));
        }
        folders.extend(above.by_ref().map(str::to_owned));
        if !paths.insert(path.clone()) {
            return Err(
                refuse("is written twice").hint("give each file a name of its own, as with `generate-id()`")
            );
        }
        Ok(FurtherFile { path, format: Format::of(format), bytes })
    };
    files.into_iter().map(accept).collect()
}

/// A backslash separates parts on every system, so that rules mean the same on all.
fn tidy(path: &str) -> Result<String, &'static str> {
    const LEAVES: &str = "leaves the output folder";
    let (path, mut parts) = (path.replace('\\', "/"), Vec::new());
    for part in Path::new(&path).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(parts.pop().ok_or(LEAVES)?),
            Component::RootDir | Component::Prefix(_) => return Err(LEAVES),
            Component::Normal(name) if name.as_encoded_bytes().starts_with(b".") => {
                return Err("has a hidden part");
            }
            Component::Normal(name) => parts.push(name.to_string_lossy()),
        }
    }
    // On Windows a colon names a stream of another file.
    if parts.is_empty()
        || path.ends_with('/')
        || path.contains(|c: char| c.is_control() || cfg!(windows) && c == ':')
    {
        return Err("is no name for a file");
    }
    Ok(parts.join("/"))
}
