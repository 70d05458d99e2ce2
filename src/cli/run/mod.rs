//! `omega run`: rewrite documents.

mod destination;
mod log;

use std::io::{self, IsTerminal};

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::destination::DestinationOptions;
use self::log::Log;
use super::documents::{self, Selection};
use super::messages::{self, Messages};
use super::options::RulesAndDocuments;
use super::terminal::{self, Stdout};
use super::{Status, interrupt};
use crate::{Batch, Code, Destination, Diagnostic, Fate, Finder, Handled, Program, Result, Rewritten};

const EXAMPLES: &str = "\
Examples:
  omega run rules.om doc.xml > new.xml
  omega run -e '/project/version := $v' -p v=2.0 -i pom.xml
  omega run -e 'script | style -> .' page.xhtml -o page.xhtml
  omega run bump.om -p version=5.11 --require-match -i pom.xml
  omega run fix.om --diff .                 Show what would change in a folder
  omega run fix.om -i --glob '*.dita' docs  Change it
  omega run fix.om -i report.docx           The members of a zip file
  omega run --merge -e '/testsuite[?k+] -> /testsuites/$k' reports
  omega run mathml/present < formula.mml    Rules from the standard library";

/// Rewrite documents with rules
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "omega run [OPTIONS] RULES [DOC]...\n       omega run [OPTIONS] -e RULE... [DOC]..."
)]
pub struct Run {
    #[command(flatten)]
    destination: DestinationOptions,

    #[command(flatten)]
    given: RulesAndDocuments,

    #[command(flatten)]
    selection: Selection,

    /// Fail (status 1) on a document in which some rule never matched; with =any, only if it matched in none
    #[arg(long, value_name = "WHERE", help_heading = "Running", value_enum)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "each")]
    require_match: Option<Where>,

    #[command(flatten)]
    log: Log,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Where {
    Each,
    Any,
}

impl Run {
    pub fn execute(mut self, messages: &mut Messages) -> Result<Status> {
        let (program, options) = self.given.compile(messages)?;
        let options =
            options.require_match(self.require_match == Some(Where::Each)).trace(self.log.has_trace());
        let options = options.spill_warnings(true);
        program.check_params(&options)?;
        self.log.follow(messages.format());

        let paths = self.given.documents();
        let are_many = paths.len() > 1 || paths.iter().any(|path| path.is_dir());
        let destination = self.destination.choose(program, are_many)?;
        let finder = self.destination.out_dir.iter().fold(self.selection.finder(), Finder::except);
        let if_empty = match (self.given.deny_warnings || self.destination.merge, self.require_match) {
            (true, _) => Status::Error,
            (false, Some(_)) => Status::No,
            (false, None) => Status::Done,
        };
        let (entries, mut status) = documents::find(&finder, paths, if_empty, messages)?;
        // A result made of only some of the documents would be wrong.
        if self.destination.merge && status == Status::Error {
            return Ok(status);
        }
        if matches!(destination, Destination::File(_) | Destination::Folder(_) | Destination::InPlace) {
            interrupt::watch();
        }

        let is_chatty =
            !self.log.quiet && !self.destination.merge && messages.format() != messages::Format::Sarif;
        let bar = progress_bar(entries.len(), is_chatty && are_many && io::stderr().is_terminal());
        let only_tells = self.destination.check || self.destination.diff;
        let tick = || bar.iter().for_each(|bar| bar.inc(1));
        let batch = (self.destination.ext.iter())
            .fold(Batch::new(program, options), |batch, extension| batch.extension(extension))
            .merge(self.destination.merge)
            .require_any_match(self.require_match == Some(Where::Any))
            .progress(&tick);
        let totals = batch.run(&entries, &destination, |document| {
            let is_silent = !self.log.has_trace()
                && matches!(&document.fate, Fate::Done(Rewritten { report, .. })
                    if report.warnings().is_empty() && !(report.changed() && only_tells));
            let show = || self.show(program, document, &mut status, messages);
            if let Some(bar) = bar.as_ref().filter(|_| !is_silent) { bar.suspend(show) } else { show() }
        })?;
        drop(bar);

        messages.count_the_rest();
        messages.report(&totals.diagnostics);
        let count = totals.changed + totals.unchanged;
        if self.log.has_stats() && count > 0 {
            terminal::tell(&self.log.stats(program.rules(), &totals.counts));
        }
        if is_chatty && (are_many || count + totals.failed > 1) {
            terminal::tell(&self.log.summary(&totals, only_tells));
        }
        Ok(status.max(status_of(&totals.diagnostics)))
    }

    /// Prints what became of a document, and raises the status accordingly.
    fn show(
        &self,
        program: &Program,
        document: Handled<Rewritten>,
        status: &mut Status,
        messages: &mut Messages,
    ) -> Result<()> {
        let Rewritten { report, diff, .. } = match document.fate {
            Fate::Done(rewritten) => rewritten,
            Fate::Skipped(warning) => {
                messages.report(&[warning]);
                return Ok(());
            }
            Fate::Failed(error) => {
                *status = status_of(error.diagnostics()).max(*status);
                messages.report(error.diagnostics());
                return Ok(());
            }
        };
        if self.log.has_trace() {
            terminal::tell(&self.log.trace(program.rules(), &document.name, &report));
        }
        report.take_spilled_warnings(|warnings| messages.report(warnings))?;
        messages.report(report.warnings());
        if self.destination.check && report.changed() {
            *status = Status::No.max(*status);
        }
        match (report.changed(), self.destination.diff, self.destination.check) {
            (true, true, _) => terminal::print_diff(diff, &mut Stdout::ending_with(*status)),
            (true, false, true) => {
                Stdout::ending_with(*status).print(terminal::file_name(&document.name) + "\n")
            }
            _ => Ok(()),
        }
    }
}

/// A rule that did not match is a "no", and no trouble.
fn status_of(diagnostics: &[Diagnostic]) -> Status {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    errors
        .map(|error| if error.code() == Code::Unmatched { Status::No } else { Status::Error })
        .max()
        .unwrap_or_default()
}

fn progress_bar(total: usize, is_shown: bool) -> Option<ProgressBar> {
    is_shown.then(|| {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")
            .expect("a valid template");
        ProgressBar::new(total as u64).with_style(style).with_finish(ProgressFinish::AndClear)
    })
}
