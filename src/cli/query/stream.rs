//! `omega query --stream`: one document after another, each in one pass.

use std::cell::RefCell;
use std::io::{self, BufWriter, Read, Write};

use super::{Query, json_line, status};
use crate::cli::Status;
use crate::cli::inputs::Input;
use crate::cli::terminal::{self, Stdout};
use crate::{Match, Options, Result, Stream, Value};

impl Query {
    pub(super) fn execute_in_one_pass(&self, messages: &mut super::Messages) -> Result<Status> {
        let mut stream = self.language.compiler().stream(&self.expression)?;
        if let Some(path) = &self.context {
            stream = stream.context(path)?;
        }
        if self.count {
            stream = stream.count()?;
        }
        let (mut is_found, mut has_failed) = (false, false);
        for input in self.selection.list(&self.paths, None)? {
            match self.pass_over(&input, &stream, messages) {
                Ok(found) => is_found |= found,
                Err(error) => {
                    has_failed = true;
                    messages.report(error.diagnostics());
                }
            }
        }
        Ok(status(has_failed, is_found))
    }

    /// Gives whether there was anything but an empty set of nodes.
    fn pass_over(&self, input: &Input, stream: &Stream, messages: &mut super::Messages) -> Result<bool> {
        let name = input.name();
        let options = Options::new().limits(self.limits.limits(&self.language)).name(&name);
        let output = RefCell::new(BufWriter::with_capacity(1 << 16, Stdout::default()));
        let (reader, mut writer) =
            (Paced { inner: input.open()?, output: &output }, Paced { inner: (), output: &output });
        let streamed = if self.json || self.with_filename {
            stream.for_each(reader, &options, |found| writer.write_all(self.matched(&name, found).as_bytes()))
        } else {
            stream.write(reader, &mut writer, &options)
        }?;
        writer.flush().map_err(terminal::cannot_write)?;
        messages.report(&streamed.warnings);
        let Some(value) = streamed.value else { return Ok(streamed.nodes > 0) };
        terminal::print(self.scalar(&name, &value))?;
        Ok(!(self.count && matches!(value, Value::Number(0.0))))
    }

    fn matched(&self, file: &str, found: Match) -> String {
        match self.json {
            true => json_line(file, found.location, &found.path, &found.value),
            false => self.located(file, found.location, found.markup),
        }
    }
}

/// Buffered output that is flushed before each read, as that may have to wait.
struct Paced<'a, R> {
    inner: R,
    output: &'a RefCell<BufWriter<Stdout>>,
}

impl<R: Read> Read for Paced<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.flush()?;
        self.inner.read(buffer)
    }
}

impl<R> Write for Paced<'_, R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.borrow_mut().flush()
    }
}
