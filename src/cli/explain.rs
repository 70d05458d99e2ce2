//! `omega explain`: each rule after each pass of the compiler.

use std::path::PathBuf;

use clap::Args;

use super::messages::Messages;
use super::options::{Inline, Language};
use super::{Status, terminal};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  omega explain rules.om
  omega explain -e 'table/tr[?a]/td[?b][2] -> table/tr[?a]/th[?b]'";

/// Show each rule after each pass of the compiler, and how it will run
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    /// A rule file, or a module of the standard library
    #[arg(value_name = "RULES", conflicts_with = "rule")]
    file: Option<PathBuf>,

    #[command(flatten)]
    inline: Inline,

    #[command(flatten)]
    language: Language,
}

impl Explain {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let program = self.inline.compile(&self.language.compiler(), self.file.as_deref(), messages)?;
        terminal::print(program.explain())?;
        Ok(Status::Done)
    }
}
