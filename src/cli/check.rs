//! `omega check`: the diagnostics that need no document.

use std::path::PathBuf;

use clap::Args;

use super::options::{Inline, Language};
use super::{Status, terminal};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  omega check rules.om
  omega check --deny-warnings rules/*.om
  omega check -e 'b -> strong'";

/// Report the errors and warnings of rules, without running them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// Rule files, or modules of the standard library; each is checked on its own
    #[arg(value_name = "RULES", conflicts_with = "rule")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    inline: Inline,

    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,

    #[command(flatten)]
    language: Language,
}

impl Check {
    pub fn execute(self) -> Result<Status> {
        let compiler = self.language.compiler().thorough(true).deny_warnings(self.deny_warnings);
        let files = self.files.iter().map(|file| Some(file.as_path()));
        let mut status = Status::Done;
        for file in files.chain(self.files.is_empty().then_some(None)) {
            if let Err(error) = self.inline.compile(&compiler, file) {
                terminal::report(error.diagnostics());
                status = Status::Error;
            }
        }
        Ok(status)
    }
}
