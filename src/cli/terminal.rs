//! Standard output and standard error: results, messages and colour.

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};

use miette::{GraphicalReportHandler, GraphicalTheme};

use super::Status;
use crate::{Code, Diagnostic, Error, Result};

/// How many characters of a message are shown; `warn(.)` can hold a whole document.
const MESSAGE_LENGTH: usize = 4000;

pub const RED: &str = "\x1b[31m";
pub const GREEN: &str = "\x1b[32m";
pub const YELLOW: &str = "\x1b[33m";
pub const CYAN: &str = "\x1b[36m";
pub const BOLD: &str = "\x1b[1m";
pub const PLAIN: &str = "\x1b[0m";

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    !is_refused && stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The text on one line, with its control characters but tabs spelt as escapes.
pub fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\t' {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Standard output. When its reader has gone, the program ends quietly with `if_closed`.
#[derive(Default)]
pub struct Stdout {
    pub if_closed: Status,
}

impl Stdout {
    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        (self.write_all(text.as_ref()).and_then(|()| self.flush())).map_err(cannot_write)
    }

    fn end_if_closed<T>(&self, result: io::Result<T>) -> io::Result<T> {
        match result {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                std::process::exit(self.if_closed as i32)
            }
            other => other,
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.end_if_closed(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.end_if_closed(io::stdout().flush())
    }
}

pub fn cannot_write(error: io::Error) -> Error {
    Error::new(Code::Io, format!("cannot write the output: {error}"))
}

/// Prints a result on standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Stdout::default().print(text)
}

/// Prints on standard error. If that fails, there is nowhere to say so.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Prints errors and warnings on standard error.
pub fn report(diagnostics: &[Diagnostic]) {
    tell(&render(diagnostics));
}

pub fn render(diagnostics: &[Diagnostic]) -> String {
    if diagnostics.is_empty() {
        return String::new();
    }
    let colour = has_colour(&io::stderr());
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    diagnostics.iter().map(|diagnostic| heading(diagnostic, colour) + &body(diagnostic, &handler)).collect()
}

fn heading(diagnostic: &Diagnostic, colour: bool) -> String {
    let (severity, tint) = if diagnostic.is_error() { ("error", RED) } else { ("warning", YELLOW) };
    let (code, message) = (diagnostic.code(), diagnostic.message());
    let message = match message.char_indices().nth(MESSAGE_LENGTH) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None => message.to_owned(),
    };
    if colour {
        format!("{BOLD}{tint}{severity}[{code}]{PLAIN}: {message}\n")
    } else {
        format!("{severity}[{code}]: {message}\n")
    }
}

/// The excerpts and the hint, as miette draws them below a heading of its own.
fn body(diagnostic: &Diagnostic, handler: &GraphicalReportHandler) -> String {
    let mut drawn = String::new();
    // What was drawn before a failure is still worth showing.
    let _ = handler.render_report(&mut drawn, &Untitled(diagnostic));
    drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect()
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
