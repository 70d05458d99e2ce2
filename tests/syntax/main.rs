//! Parsing, lowering and printing: everything between a rule file's text and its core forms.

mod expressions;
mod files;
mod limits;
mod mistakes;
mod round_trip;

use std::io;
use std::path::Path;

use omega::internals::diagnostic::{Code, FileId, Files, Problem, RuleFile};
use omega::internals::ir::{Expr, Variables};
use omega::internals::lower::{self, Imports, Lowered, Settings};

/// Files to import, by path.
struct Disk<'a>(&'a [(&'a str, &'a str)]);

impl Imports for Disk<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        let found = self.0.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, text)| text.to_string()).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn add(files: &mut Files, text: &str) -> FileId {
    files.add(RuleFile { name: "main.om".into(), text: text.into(), folder: Some("".into()) })
}

fn query(text: &str, xpath1: bool) -> Result<Expr, Vec<Problem>> {
    let mut files = Files::default();
    let file = add(&mut files, text);
    lower::query(&files, file, &Settings { xpath1, ..Settings::default() }, &mut Variables::default())
}

fn program(texts: &[&str], disk: &[(&str, &str)]) -> Lowered {
    let mut files = Files::default();
    let roots: Vec<_> = texts.iter().map(|text| add(&mut files, text)).collect();
    lower::program(&mut files, &roots, &Settings::default(), &Disk(disk))
}

fn codes(text: &str, disk: &[(&str, &str)]) -> Vec<Code> {
    program(&[text], disk).problems.iter().map(|problem| problem.code).collect()
}
