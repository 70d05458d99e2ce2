//! `omega stdlib`: the modules that come with Omega.

use clap::Args;

use super::{Status, terminal, usage};
use crate::{Result, standard_file, standard_library};

const EXAMPLES: &str = "\
Examples:
  omega stdlib
  omega stdlib mathml/present > mine.om";

/// List the modules of the standard library, or print one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Stdlib {
    /// The module to print, or a file that a module uses
    name: Option<String>,
}

impl Stdlib {
    pub fn execute(self) -> Result<Status> {
        let Some(wanted) = self.name else {
            terminal::print(standard_library().flat_map(|(name, _)| [name, "\n"]).collect::<String>())?;
            return Ok(Status::Done);
        };
        let text = standard_file(&wanted).ok_or_else(|| {
            usage(format!("the standard library has no `{wanted}`; `omega stdlib` lists its modules"))
        })?;
        terminal::print(text)?;
        Ok(Status::Done)
    }
}
