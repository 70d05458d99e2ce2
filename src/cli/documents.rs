//! The options that say which documents a command takes, and how they are read.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::messages::Messages;
use super::options::Language;
use super::{Status, cannot};
use crate::{Compiler, Entry, Finder, Limits, Options, Result};

#[derive(Args)]
#[command(next_help_heading = "Documents")]
pub struct Selection {
    /// Which files to take from a folder, or with a leading ! to leave; may be repeated [default: the
    /// usual XML extensions, and files that start with an XML declaration]
    #[arg(short = 'g', long = "glob", value_name = "GLOB")]
    globs: Vec<String>,

    /// Also take the files that git ignores
    #[arg(long)]
    no_ignore: bool,

    /// Pass over a file that is named if a folder would not give it, as a list of changed files needs
    #[arg(long)]
    skip_non_xml: bool,
}

impl Selection {
    pub fn finder(&self) -> Finder {
        self.globs
            .iter()
            .fold(Finder::new().no_ignore(self.no_ignore).skip_non_xml(self.skip_non_xml), Finder::glob)
    }
}

/// Finds the documents, and reports the folders that gave none or could not be listed. Gives the status so far.
///
/// A folder without documents has the status `if_empty`, and is an error unless that is [`Status::Done`].
pub fn find(
    finder: &Finder,
    paths: &[PathBuf],
    if_empty: Status,
    messages: &mut Messages,
) -> Result<(Vec<Entry>, Status)> {
    if paths.is_empty() {
        return Ok((vec![Entry::stdin()], Status::Done));
    }
    let (found, mut status) = (finder.find(paths)?, Status::Done);
    for warning in found.warnings {
        status = if_empty;
        messages.report(&[if if_empty == Status::Done { warning } else { warning.into_error() }]);
    }
    for error in &found.errors {
        status = Status::Error;
        messages.report(error.diagnostics());
    }
    Ok((found.entries, status))
}

#[derive(Args)]
#[command(next_help_heading = "Documents")]
pub struct Reading {
    /// Read and write in this encoding, whatever a document declares; only a byte order mark wins over it
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// Take the entity declarations of this file; may be repeated
    #[arg(long, value_name = "FILE")]
    entities: Vec<PathBuf>,

    /// Let documents name files in this folder too, as in doc(@href); may be repeated
    #[arg(long, value_name = "DIR")]
    allow_read: Vec<PathBuf>,

    /// How many threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// How deeply elements may nest
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().depth)]
    max_depth: usize,

    /// How many bytes entities may expand to, beyond ten times the document's size
    #[arg(long, value_name = "BYTES", help_heading = "Limits", default_value_t = Limits::default().entity_expansion)]
    max_entity_expansion: usize,

    /// How many attributes one tag may have
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().attributes)]
    max_attributes: usize,

    /// How many times the input's size the tree or a string may grow to
    #[arg(long, value_name = "TIMES", help_heading = "Limits", default_value_t = Limits::default().growth)]
    max_growth: usize,

    /// How many bytes a gzip or zip file may expand to [default: 200 times its size, and at least 1 GB]
    #[arg(long, value_name = "BYTES", help_heading = "Limits")]
    max_unpacked: Option<u64>,
}

impl Reading {
    pub fn threads(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    /// The compiler, whose limits and entities hold for the files that rules read, and the options for the documents.
    pub fn prepare(&self, language: &Language, max_steps: Option<u64>) -> Result<(Compiler, Options)> {
        let mut limits = language.limits();
        (limits.depth, limits.attributes) = (self.max_depth, self.max_attributes);
        (limits.entity_expansion, limits.unpacked) = (self.max_entity_expansion, self.max_unpacked);
        (limits.growth, limits.steps) = (self.max_growth, max_steps);
        let mut compiler = language.compiler().limits(limits.clone());
        let mut options = Options::new().limits(limits).threads(self.threads());
        options = self.encoding.iter().fold(options, Options::encoding);
        for folder in &self.allow_read {
            folder.metadata().map_err(|error| cannot("read", folder, &error))?;
            options = options.allow_read(folder);
        }
        for file in &self.entities {
            let declarations = std::fs::read(file).map_err(|error| cannot("read", file, &error))?;
            compiler = compiler.entities(file.to_string_lossy(), &declarations[..]);
            options = options.entities(file.to_string_lossy(), declarations);
        }
        options.check()?;
        Ok((compiler, options))
    }
}
