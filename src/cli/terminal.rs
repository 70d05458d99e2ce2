//! Standard output and standard error, and what may reach a terminal through them.

use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::sync::LazyLock;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use super::Status;
use crate::{Code, Error, Result, printable};

static STDOUT_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());

/// Whether to write colours. The stream is used as it is, since anstream would strip a document's bytes too.
pub fn has_colour(stream: impl RawStream) -> bool {
    // Making the stream also turns on escape codes in a Windows console.
    stream.is_terminal() && AutoStream::auto(stream).current_choice() == ColorChoice::AlwaysAnsi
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

/// A file's name for the start of a line. A CI log takes a line that starts with two colons for a command.
pub fn file_name(name: &str) -> String {
    escaped(&if name.trim_start().starts_with("::") { format!("./{name}") } else { name.to_owned() })
}

/// Standard output. A file or a pipe gets the very bytes, and a terminal stand-ins for control characters.
#[derive(Default)]
pub struct Stdout {
    /// The status with which the program ends, quietly, when its reader has gone.
    if_closed: Status,
    /// For a terminal, the start of a character or of a CRLF that the next write completes.
    unfinished: Vec<u8>,
}

impl Stdout {
    pub fn ending_with(if_closed: Status) -> Stdout {
        Stdout { if_closed, unfinished: Vec::new() }
    }

    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        (self.write_all(text.as_ref()).and_then(|()| self.flush())).map_err(cannot_write)
    }

    /// Prints text whose only control characters are the command's own colours.
    pub fn print_coloured(&mut self, text: &str) -> Result<()> {
        (self.end_if_closed(io::stdout().write_all(text.as_bytes())).and_then(|()| self.flush()))
            .map_err(cannot_write)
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
        if !*STDOUT_IS_TERMINAL {
            return self.end_if_closed(io::stdout().write(bytes));
        }
        let mut text = std::mem::take(&mut self.unfinished);
        text.extend_from_slice(bytes);
        let cut_short = text.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
        self.unfinished = text.split_off(text.len() - cut_short.max(text.ends_with(b"\r").into()));
        io::stdout()
            .write_all(printable(&String::from_utf8_lossy(&text).replace("\r\n", "\n")).as_bytes())?;
        Ok(bytes.len())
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

/// A diff as a terminal should show it, or as it is if standard output is none.
pub fn print_diff(diff: impl Read, out: &mut Stdout) -> Result<()> {
    use anstyle::{AnsiColor, Style};
    /// So many bytes are printed at a time, and then the rest of their last line.
    const BATCH: u64 = 1 << 16;

    let paint = |(number, line): (usize, &str)| {
        let style = match line.bytes().next() {
            _ if number < 2 => Style::new().bold(),
            Some(b'@') => AnsiColor::Cyan.on_default(),
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'+') => AnsiColor::Green.on_default(),
            _ => Style::new(),
        };
        format!("{style}{}{style:#}\n", printable(line))
    };
    let (mut diff, mut batch, mut numbers) = (BufReader::new(diff), Vec::new(), 0..);
    loop {
        batch.clear();
        let read = diff
            .by_ref()
            .take(BATCH)
            .read_to_end(&mut batch)
            .and_then(|_| diff.read_until(b'\n', &mut batch));
        read.map_err(|error| Error::new(Code::Io, format!("cannot read the diff back: {error}")))?;
        if batch.is_empty() {
            return Ok(());
        } else if has_colour(io::stdout()) {
            out.print_coloured(
                &numbers.by_ref().zip(String::from_utf8_lossy(&batch).lines()).map(paint).collect::<String>(),
            )?;
        } else {
            out.print(&batch)?;
        }
    }
}
