//! `omega run`: rewrite documents.

mod destination;
mod log;
mod tally;

use std::path::PathBuf;

use clap::Args;

use self::destination::{Destination, DestinationOptions};
use self::log::Log;
use self::tally::{Handled, Tally};
use super::inputs::{self, Selection};
use super::messages::Messages;
use super::options::{DocumentLimits, Inline, Jobs, Language, Running};
use super::{Status, parallel};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  omega run rules.om doc.xml > new.xml
  omega run -e 'script | style -> .' page.xhtml -o page.xhtml
  omega run bump.om -p version=5.11 --require-match -i pom.xml
  omega run fix.om --diff .                 Show what would change in a folder
  omega run fix.om -i --glob '*.dita' docs  Change it
  omega run mathml/present < formula.mml    Rules from the standard library";

/// Rewrite documents with rules
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "omega run [OPTIONS] RULES [DOC]...\n       omega run [OPTIONS] -e RULE... [DOC]..."
)]
pub struct Run {
    /// A rule file or a module of the standard library (unless -e is given), then the documents and
    /// folders; with none, or -, standard input is read
    #[arg(value_name = "RULES|DOC")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    inline: Inline,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    jobs: Jobs,

    /// Leave out the progress bar and the last line of a run over many files
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    destination: DestinationOptions,

    #[command(flatten)]
    running: Running,

    /// Fail on a document in which some rule never matched (status 1)
    #[arg(long, help_heading = "Running")]
    require_match: bool,

    /// Treat warnings as errors
    #[arg(long, help_heading = "Running")]
    deny_warnings: bool,

    #[command(flatten)]
    log: Log,

    #[command(flatten)]
    language: Language,

    #[command(flatten)]
    limits: DocumentLimits,
}

impl Run {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let (rule_file, paths) = match self.paths.split_first() {
            Some((first, rest)) if self.inline.rules.is_empty() => (Some(first.as_path()), rest),
            _ => (None, &self.paths[..]),
        };
        let compiler = self.language.compiler().deny_warnings(self.deny_warnings);
        // Freeing a large program would only delay the exit.
        let program = &*Box::leak(Box::new(self.inline.compile(&compiler, rule_file, messages)?));

        let are_many = inputs::are_many(paths);
        let destination = self.destination.choose(are_many)?;
        let inputs = self.selection.list(paths, destination.folder())?;
        destination.accept(&inputs)?;

        let threads = self.jobs.threads();
        let options = (self.running.options(self.limits.limits(&self.language)))
            .require_match(self.require_match)
            .deny_warnings(self.deny_warnings)
            .trace(self.log.has_trace())
            .threads((threads / inputs.len().max(1)).max(1));
        program.check_params(&options)?;

        let is_check = matches!(destination, Destination::Check { .. });
        let mut tally =
            Tally::new(program, &self.log, is_check, (are_many && !self.quiet).then_some(inputs.len()));
        let handle = |input: &inputs::Input| {
            let name = input.name();
            let result = destination.rewrite(program, input, &options.clone().name(&name));
            Handled { name, result }
        };
        let workers =
            if are_many && !destination.writes_nothing() { self.jobs.threads_to_write() } else { threads };
        parallel::in_order(&inputs, workers, handle, |handled| tally.add(handled, messages))?;
        Ok(tally.finish(destination.writes_nothing()))
    }
}
