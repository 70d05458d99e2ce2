//! Where the result of a run goes.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::inputs::Input;
use crate::cli::replace::Replacement;
use crate::cli::terminal::{Stdout, escaped};
use crate::cli::{cannot, diff, usage};
use crate::{Options, Program, Report, Result};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct DestinationOptions {
    /// Write to this file, which may be the input
    #[arg(short, long, value_name = "FILE", group = "writes")]
    output: Option<PathBuf>,

    /// Write each document into this folder, under its name or its path inside the folder given
    #[arg(long, value_name = "DIR", group = "writes")]
    out_dir: Option<PathBuf>,

    /// Replace each file that changes, atomically
    #[arg(short, long, group = "writes")]
    in_place: bool,

    /// Write nothing; list the files that would change, with status 1 if there are any
    #[arg(long, conflicts_with = "writes")]
    check: bool,

    /// Write nothing; print a unified diff for `git apply` or `patch -p1`
    #[arg(long, conflicts_with = "writes")]
    diff: bool,
}

pub enum Destination {
    Stdout,
    File(PathBuf),
    Folder(PathBuf),
    InPlace,
    Check { with_diff: bool },
    Diff,
}

/// A document that was run.
pub struct Rewritten {
    pub report: Report,
    /// For standard output: the diff, or the name of a file that would change.
    pub listing: Vec<u8>,
}

impl DestinationOptions {
    pub fn choose(self, are_many: bool) -> Result<Destination> {
        Ok(match (self.out_dir, self.output) {
            _ if self.check => Destination::Check { with_diff: self.diff },
            _ if self.diff => Destination::Diff,
            _ if self.in_place => Destination::InPlace,
            (Some(folder), _) => Destination::Folder(folder),
            _ if are_many => {
                return Err(usage("several documents or a folder need -i, --check, --diff or --out-dir"));
            }
            (_, Some(file)) if !matches!(file.to_str(), Some("-" | "/dev/stdout")) => Destination::File(file),
            _ => Destination::Stdout,
        })
    }
}

impl Destination {
    pub fn folder(&self) -> Option<&Path> {
        match self {
            Destination::Folder(folder) => Some(folder),
            _ => None,
        }
    }

    pub fn writes_nothing(&self) -> bool {
        matches!(self, Destination::Check { .. } | Destination::Diff)
    }

    /// Refuses, before anything is written, inputs that have no place here.
    pub fn accept(&self, inputs: &[Input]) -> Result<()> {
        let mut taken = HashMap::new();
        for input in inputs {
            match (self, input) {
                (Destination::InPlace | Destination::Folder(_), Input::Stdin) => {
                    return Err(usage("-i and --out-dir need a file or a folder, not standard input"));
                }
                (Destination::Folder(folder), Input::File { path, relative }) => {
                    if let Some(other) = taken.insert(relative, path) {
                        let (other, path, target) = (other.display(), path.display(), folder.join(relative));
                        let target = target.display();
                        return Err(usage(format!("{other} and {path} would both be written to {target}")));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn rewrite(&self, program: &Program, input: &Input, options: &Options) -> Result<Rewritten> {
        let report = match (self, input) {
            (Destination::Diff | Destination::Check { with_diff: true }, _) => {
                return with_diff(program, input, options);
            }
            (Destination::Check { .. }, _) => return with_name(program, input, options),
            (Destination::File(target), _) => to_file(program, input, options, target, |_| true)?,
            (Destination::InPlace, Input::File { path, .. }) => {
                to_file(program, input, options, path, Report::changed)?
            }
            (Destination::Folder(folder), Input::File { relative, .. }) => {
                let target = folder.join(relative);
                let parent = target.parent().unwrap_or(folder);
                fs::create_dir_all(parent).map_err(|error| cannot("create", parent, &error))?;
                to_file(program, input, options, &target, |_| true)?
            }
            _ => input.pipe(program, Stdout::default(), options)?,
        };
        Ok(Rewritten { report, listing: Vec::new() })
    }
}

fn to_file(
    program: &Program,
    input: &Input,
    options: &Options,
    target: &Path,
    is_wanted: fn(&Report) -> bool,
) -> Result<Report> {
    let mut replacement = Replacement::new(target);
    let report = input.pipe(program, &mut replacement, options)?;
    if is_wanted(&report) {
        replacement.commit().map_err(|error| cannot("write", target, &error))?;
    }
    Ok(report)
}

fn with_name(program: &Program, input: &Input, options: &Options) -> Result<Rewritten> {
    let report = input.pipe(program, io::sink(), options)?;
    let listing = if report.changed() { escaped(&input.name()) + "\n" } else { String::new() };
    Ok(Rewritten { report, listing: listing.into_bytes() })
}

fn with_diff(program: &Program, input: &Input, options: &Options) -> Result<Rewritten> {
    let old = input.read()?;
    let output = program.run_with(&old[..], options)?;
    let mut listing = Vec::new();
    if output.report().changed() {
        let edits = output.changes().into_iter().map(|change| (change.input, change.output));
        listing = diff::unified(&path_to_patch(input), &old, output.bytes(), edits);
    }
    Ok(Rewritten { report: output.report().clone(), listing })
}

/// Relative to the working folder and free of symbolic links if it can be, or the patch would be refused.
fn path_to_patch(input: &Input) -> PathBuf {
    let Input::File { path, .. } = input else { return input.name().into() };
    let inside =
        || Some(path.canonicalize().ok()?.strip_prefix(fs::canonicalize(".").ok()?).ok()?.to_owned());
    inside().unwrap_or_else(|| path.clone())
}
