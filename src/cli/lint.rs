//! `omega lint`: run rules as checks, and list their findings.

use clap::Args;

use super::Status;
use super::documents::{self, Selection};
use super::messages::Messages;
use super::options::RulesAndDocuments;
use crate::{Batch, Destination, Fate, Result};

const EXAMPLES: &str = "\
Examples:
  omega lint policy.om .
  omega lint -e 'once alt: img[not @alt] -> warn(\"no alt\")' site
  omega lint policy.om . --format github
  omega lint policy.om . --format sarif > omega.sarif";

/// List each warn and fail, and each place that a rule would change; status 1 if there is one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(
    override_usage = "omega lint [OPTIONS] RULES [DOC]...\n       omega lint [OPTIONS] -e RULE... [DOC]..."
)]
pub struct Lint {
    #[command(flatten)]
    given: RulesAndDocuments,

    #[command(flatten)]
    selection: Selection,
}

impl Lint {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let (program, options) = self.given.compile(messages)?;
        let if_empty = if self.given.deny_warnings { Status::Error } else { Status::Done };
        let (entries, mut status) =
            documents::find(&self.selection.finder(), self.given.documents(), if_empty, messages)?;
        let totals =
            Batch::new(program, options.lint(true)).run(&entries, &Destination::Nowhere, |document| {
                match document.fate {
                    Fate::Done(done) => {
                        messages.report(done.report.warnings());
                        if !done.report.findings().is_empty() {
                            status = status.max(Status::No);
                            messages.list(done.report.findings())?;
                        }
                    }
                    Fate::Skipped(warning) => messages.report(&[warning]),
                    Fate::Failed(error) => {
                        status = Status::Error;
                        messages.report(error.diagnostics());
                    }
                }
                Ok(())
            })?;
        messages.report(&totals.diagnostics);
        Ok(if totals.diagnostics.iter().any(|it| it.is_error()) { Status::Error } else { status })
    }
}
