//! The `omega` command, built on the public API alone. Each subcommand has a file.

mod analysis;
mod check;
mod completions;
mod documents;
mod explain;
mod interrupt;
mod lint;
mod lsp;
#[cfg(target_os = "linux")]
mod memory;
mod messages;
mod normalize;
mod options;
mod query;
mod run;
mod stdlib;
mod terminal;
mod test;

#[cfg(target_os = "linux")]
pub use memory::HugePages;
use std::ffi::OsString;
use std::io::Write;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use self::messages::{Format, Messages};
use crate::{Code, Error, Result};

const EXAMPLES: &str = "\
Examples:
  omega run -e 'b[?x] -> strong[?x]' page.xml    Rename, and print the result
  omega run fix.om --diff .                      Show what a rule file would change in a folder
  omega lint policy.om .                         List what breaks the rules, for CI
  omega query '//dependency/version' pom.xml     Print the nodes that a path selects

Exit status: 0 done or yes, 1 no, 2 an error, 3 unknown.";

/// Rewrite XML with rules that have XPath on both sides
#[derive(Parser)]
#[command(name = "omega", bin_name = "omega", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// The form of errors, warnings and findings: with excerpts, one line each, JSON lines, commands for
    /// GitHub Actions, or one SARIF log [default: full; for lint, short]
    #[arg(long, value_enum, global = true, help_heading = "Messages")]
    format: Option<Format>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Query(query::Query),
    Lint(lint::Lint),
    Check(check::Check),
    Explain(explain::Explain),
    /// Decide whether all that P selects is selected by Q
    #[command(after_help = analysis::EXAMPLES)]
    Contains(analysis::Two),
    /// Decide whether P and Q always select the same
    #[command(after_help = analysis::EXAMPLES)]
    Equivalent(analysis::Two),
    /// Decide whether P and Q never select the same node
    #[command(after_help = analysis::EXAMPLES)]
    Disjoint(analysis::Two),
    /// Decide whether P never selects anything
    #[command(after_help = analysis::EXAMPLES)]
    Empty(analysis::One),
    Normalize(normalize::Normalize),
    Test(test::Test),
    Stdlib(stdlib::Stdlib),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

/// The exit status. Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Done = 0,
    No = 1,
    Error = 2,
    Unknown = 3,
}

/// Runs the command with these arguments, of which the first is its own name, and gives its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let parsed = Arguments::try_parse_from(protect_expressions(arguments));
    let mut messages = match &parsed {
        Ok(Arguments { command, format }) => Messages::new(*format, matches!(command, Command::Lint(_))),
        Err(_) => Messages::new(None, false),
    };
    let result = match parsed {
        Ok(arguments) => arguments.command.execute(&mut messages),
        Err(error) => help_or_usage(&error),
    };
    let status = result.unwrap_or_else(|error| {
        messages.report(error.diagnostics());
        Status::Error
    });
    let finished = messages.finish().inspect_err(|error| terminal::tell(&format!("{error}\n")));
    finished.map_or(Status::Error, |()| status) as u8
}

impl Command {
    fn execute(self, messages: &mut Messages) -> Result<Status> {
        match self {
            Command::Run(command) => command.execute(messages),
            Command::Query(command) => command.execute(messages),
            Command::Lint(command) => command.execute(messages),
            Command::Check(command) => command.execute(messages),
            Command::Explain(command) => command.execute(messages),
            Command::Contains(command) => command.contains(),
            Command::Equivalent(command) => command.equivalent(),
            Command::Disjoint(command) => command.disjoint(),
            Command::Empty(command) => command.empty(),
            Command::Normalize(command) => command.execute(messages),
            Command::Test(command) => command.execute(messages),
            Command::Stdlib(command) => command.execute(),
            Command::Lsp(command) => command.execute(),
            Command::Completions(command) => command.execute(),
        }
    }
}

/// An argument such as `-1 + a` or `-(a)` is no option, so it gets a space before it that keeps clap from taking it for one.
fn protect_expressions(arguments: impl IntoIterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    let mut has_options = true;
    arguments.into_iter().map(move |argument| {
        has_options &= argument != "--";
        let rest = argument.to_str().and_then(|text| text.strip_prefix('-')).filter(|_| has_options);
        match rest.filter(|rest| rest.trim_start_matches('-').starts_with(|c: char| !c.is_alphabetic())) {
            Some(rest) => format!(" -{rest}").into(),
            None => argument,
        }
    })
}

fn help_or_usage(error: &clap::Error) -> Result<Status> {
    if error.use_stderr() && error.kind() != ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let text = error.to_string();
        let (message, advice) = text.split_once("\n\n").unwrap_or((&text, ""));
        let message = message.trim_start_matches("error: ").lines().map(str::trim).collect::<Vec<_>>();
        return Err(usage(message.join(" ")).with_hint(advice.trim()));
    }
    // There is nobody to tell if the help cannot be printed.
    let _ = error.print().and_then(|()| std::io::stdout().flush());
    Ok(if error.use_stderr() { Status::Error } else { Status::Done })
}

fn usage(message: impl Into<String>) -> Error {
    Error::new(Code::Usage, message)
}

/// `cannot read doc.xml: No such file or directory`
fn cannot(verb: &str, path: &std::path::Path, error: &std::io::Error) -> Error {
    Error::new(Code::Io, format!("cannot {verb} {}: {error}", terminal::escaped(&path.to_string_lossy())))
}
