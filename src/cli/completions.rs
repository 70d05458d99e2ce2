//! `omega completions`: tab completion for shells.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Arguments, Status, terminal};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  omega completions bash > ~/.local/share/bash-completion/completions/omega
  omega completions fish > ~/.config/fish/completions/omega.fish";

/// Print a script that teaches a shell to complete Omega's commands and options
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "omega", &mut script);
        terminal::print(script)?;
        Ok(Status::Done)
    }
}
