//! `omega normalize`: an expression without positions and reverse axes.

use clap::{Args, ValueEnum};

use super::messages::Messages;
use super::options::Language;
use super::{Status, terminal, usage};
use crate::{Pass, Result, Rewrite, Route};

const EXAMPLES: &str = "\
Examples:
  omega normalize '//price/preceding-sibling::name[1]'
  omega normalize --join-free --steps '//name/preceding::title[ancestor::journal]'
  omega normalize --counting --pass position '//a[b][last()]'";

/// Print an expression that means the same, but has no positions and no reverse axes
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Normalize {
    /// XPath 1.0, with Omega's additions
    #[arg(value_name = "EXPR", value_parser = super::options::expression)]
    expression: String,

    /// The last pass to run
    #[arg(long, value_enum, default_value_t = PassName::Reverse)]
    pass: PassName,

    /// Remove positions by the per-axis counts of Genevès and Rose; the result can be exponential
    #[arg(long)]
    counting: bool,

    /// Remove reverse axes by RuleSet2 of Olteanu et al.; the result can be exponential
    #[arg(long)]
    join_free: bool,

    /// Print each rewrite, with the number of its equation, before the result
    #[arg(long)]
    steps: bool,

    #[command(flatten)]
    language: Language,
}

#[derive(Clone, Copy, ValueEnum)]
enum PassName {
    /// Remove position() and last()
    Position,
    /// Remove those, and then the reverse axes
    Reverse,
}

impl Normalize {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let pass = match self.pass {
            PassName::Position if self.join_free => {
                return Err(usage(
                    "--join-free is a way to remove reverse axes, so it needs `--pass reverse`",
                ));
            }
            PassName::Position => Pass::Position,
            PassName::Reverse => Pass::Reverse,
        };
        let route = Route { pass, counting: self.counting, join_free: self.join_free, steps: self.steps };
        let normalized = self.language.compiler().normalize(&self.expression, route)?;
        messages.report(&normalized.warnings);
        let steps: String = normalized.rewrites.iter().zip(1..).map(step).collect();
        terminal::print(steps + &normalized.expression + "\n")?;
        Ok(Status::Done)
    }
}

fn step((rewrite, number): (&Rewrite, usize)) -> String {
    let Rewrite { equation, before, after, .. } = rewrite;
    format!("step {number}, by ({equation}):\n    {before}\n  = {after}\n")
}
