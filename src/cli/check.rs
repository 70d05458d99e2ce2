//! `omega check`: the diagnostics that need no document.

use std::path::PathBuf;

use clap::Args;

use super::messages::Messages;
use super::options::{Inline, Language};
use super::{Status, terminal};
use crate::{Overlap, Program, Result, Rule};

const EXAMPLES: &str = "\
Examples:
  omega check rules.om
  omega check --deny-warnings rules/*.om
  omega check --overlaps rules.om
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

    /// Also list the pairs of rules that can fire at one focus, with a document on which their order matters
    #[arg(long)]
    overlaps: bool,

    #[command(flatten)]
    language: Language,
}

impl Check {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let compiler = self.language.compiler().thorough(true).deny_warnings(self.deny_warnings);
        let files = self.files.iter().map(|file| Some(file.as_path()));
        let mut status = Status::Done;
        for file in files.chain(self.files.is_empty().then_some(None)) {
            let program = self.inline.compile(&compiler, file, messages);
            if let Err(error) = program.and_then(|it| if self.overlaps { list_overlaps(&it) } else { Ok(()) })
            {
                messages.report(error.diagnostics());
                status = Status::Error;
            }
        }
        Ok(status)
    }
}

fn list_overlaps(program: &Program) -> Result<()> {
    terminal::print(program.overlaps()?.iter().map(describe).collect::<String>())
}

fn describe(Overlap { first, second, example }: &Overlap) -> String {
    let rule = |Rule { text, location, .. }: &Rule| {
        format!("  {location}: {}", text.lines().map(str::trim).collect::<Vec<_>>().join(" "))
    };
    let mut lines = vec!["these rules can fire at one focus:".to_owned(), rule(first), rule(second)];
    match example {
        Some(example) => lines.extend([
            format!("  their order matters on  {}", example.document),
            format!("  as written, it becomes  {}", example.result),
            format!("  swapped, it becomes     {}", example.swapped),
        ]),
        None => lines.push("  no document was found on which their order matters".to_owned()),
    }
    lines.iter().map(|line| terminal::escaped(line) + "\n").collect()
}
