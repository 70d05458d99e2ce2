//! Showing errors, warnings and findings, in the form that `--format` chose.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io;

use anstyle::{AnsiColor, Style};
use clap::ValueEnum;
use miette::{GraphicalReportHandler, GraphicalTheme};

use super::Status;
use super::terminal::{self, Stdout};
use crate::{Code, Diagnostic, Remedy, Result, sarif};

/// How many characters of a message the full form shows. `warn(.)` can hold a whole document.
const MESSAGE_LENGTH: usize = 4000;
/// How often people are shown one warning of one rule before it is only counted.
const REPEATS: usize = 3;

// Comments on the values would make clap spread the whole help over twice the lines.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Full,
    Short,
    Json,
    Github,
    Sarif,
}

/// The messages of one command.
pub struct Messages {
    format: Format,
    /// Whether the user left the format to the command.
    is_default: bool,
    /// Whether the command is `lint`, whose findings are its output.
    has_findings: bool,
    /// How often each warning came, by its code and its rule's place.
    repeats: BTreeMap<(Code, String), usize>,
    /// What waits for the end of the command, when the SARIF log is written.
    held: Vec<Diagnostic>,
    held_findings: Vec<Diagnostic>,
}

impl Messages {
    pub fn new(format: Option<Format>, has_findings: bool) -> Messages {
        let is_default = format.is_none();
        let format = format.unwrap_or(if has_findings { Format::Short } else { Format::Full });
        let (repeats, held, held_findings) = Default::default();
        Messages { format, is_default, has_findings, repeats, held, held_findings }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Prints errors and warnings on standard error.
    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        let mut text = String::new();
        for diagnostic in diagnostics {
            if self.is_only_counted(diagnostic) {
                continue;
            }
            let diagnostic = with_option(diagnostic.clone());
            // Only a document's fault is plain without its excerpt and its hint.
            let is_about_rules =
                diagnostic.document_location().is_none() || diagnostic.rule_location().is_some();
            if self.is_default && is_about_rules && diagnostic.is_error() {
                text += &full(&diagnostic, terminal::has_colour(io::stderr()));
            } else if self.has_findings || self.format != Format::Sarif {
                text += &self.render(&diagnostic, || terminal::has_colour(io::stderr()));
            }
            self.held.extend((self.format == Format::Sarif).then_some(diagnostic));
        }
        terminal::tell(&text);
    }

    /// Prints the findings of `lint` on standard output.
    pub fn list(&mut self, findings: &[Diagnostic]) -> Result<()> {
        if self.format == Format::Sarif {
            self.held_findings.extend_from_slice(findings);
            return Ok(());
        }
        let render = |finding| self.render(finding, || terminal::has_colour(io::stdout()));
        Stdout::ending_with(Status::No).print_coloured(&findings.iter().map(render).collect::<String>())
    }

    /// Tells how many warnings were left out so far.
    pub fn count_the_rest(&mut self) {
        for ((code, rule), count) in std::mem::take(&mut self.repeats) {
            if count > REPEATS {
                let more = count - REPEATS;
                terminal::tell(&format!("warning[{code}]: {more} more like this, from the rule at {rule}\n"));
            }
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.count_the_rest();
        match self.format {
            Format::Sarif if self.has_findings => {
                return terminal::print(sarif(&self.held_findings, &self.held) + "\n");
            }
            Format::Sarif => terminal::tell(&(sarif(&self.held, &[]) + "\n")),
            _ => {}
        }
        Ok(())
    }

    /// Programs get every warning, and so does the author of a `warn`.
    fn is_only_counted(&mut self, warning: &Diagnostic) -> bool {
        let is_own = warning.code() == Code::Warn && !warning.is_from_standard_library();
        let is_for_people = matches!(self.format, Format::Full | Format::Short);
        let Some(rule) = warning.rule_location().filter(|_| is_for_people && !is_own && !warning.is_error())
        else {
            return false;
        };
        let count = self.repeats.entry((warning.code(), rule.to_string())).or_default();
        *count += 1;
        *count > REPEATS
    }

    fn render(&self, diagnostic: &Diagnostic, has_colour: impl Fn() -> bool) -> String {
        match self.format {
            Format::Full => full(diagnostic, has_colour()),
            Format::Short | Format::Sarif => diagnostic.to_short() + "\n",
            Format::Json => diagnostic.to_json() + "\n",
            Format::Github => diagnostic.to_github() + "\n",
        }
    }
}

/// Adds to the hint what the command calls the setting that the library speaks of.
fn with_option(diagnostic: Diagnostic) -> Diagnostic {
    let Some(remedy) = diagnostic.remedy() else { return diagnostic };
    let option = match remedy {
        Remedy::Steps => "--max-steps N",
        Remedy::Growth => "--max-growth TIMES",
        Remedy::Depth => "--max-depth N",
        Remedy::Attributes => "--max-attributes N",
        Remedy::EntityExpansion => "--max-entity-expansion BYTES",
        Remedy::Nesting => "--max-nesting N",
        Remedy::Unpacked => "--max-unpacked BYTES",
        Remedy::Encoding => "--encoding NAME",
        Remedy::Entities => "--entities FILE",
        Remedy::AllowRead => "--allow-read DIR",
        Remedy::Param => "--param NAME=VALUE",
        Remedy::Namespace => "--ns PREFIX=URI",
        Remedy::Stream => "omega query --stream",
        Remedy::WholeDocument => "leave out --stream",
    };
    let hint = diagnostic.hint().map_or(String::new(), |hint| format!("{hint}\n"));
    diagnostic.with_hint(&format!("{hint}on the command line: {option}"))
}

fn full(diagnostic: &Diagnostic, has_colour: bool) -> String {
    let tint = if diagnostic.is_error() { AnsiColor::Red } else { AnsiColor::Yellow };
    let (style, theme) = match has_colour {
        true => (tint.on_default().bold(), GraphicalTheme::unicode()),
        false => (Style::new(), GraphicalTheme::unicode_nocolor()),
    };
    let mut message = diagnostic.message().to_owned();
    if let Some((end, _)) = message.char_indices().nth(MESSAGE_LENGTH) {
        message.replace_range(end.., "…");
    }
    let heading = format!("{style}{}[{}]{style:#}: {message}\n", diagnostic.level(), diagnostic.name());

    // miette draws the excerpts and the hint, below a heading of its own that is dropped here.
    let (handler, mut drawn) =
        (GraphicalReportHandler::new_themed(theme).with_wrap_lines(false), String::new());
    // What was drawn before a failure is still worth showing.
    let _ = handler.render_report(&mut drawn, &Untitled(diagnostic));
    heading + &drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect::<String>()
}

#[derive(Debug)]
struct Untitled<'a>(&'a Diagnostic);

impl Display for Untitled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("untitled")
    }
}

impl std::error::Error for Untitled<'_> {}

impl miette::Diagnostic for Untitled<'_> {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.0.help()
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        self.0.source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        self.0.labels()
    }
}
