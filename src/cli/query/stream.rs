//! `omega query --stream`: one document after another, each in one pass.

use std::cell::RefCell;
use std::io::{self, BufWriter, Read, Write};

use super::print::Printed;
use super::{Answer, Outcome, Query};
use crate::cli::messages::Messages;
use crate::cli::terminal::{self, Stdout};
use crate::{Compiler, Options, Result, Row, RowStream, Stored, Stream, Value};

/// How the query is answered.
#[allow(clippy::large_enum_variant, reason = "a command has only one")]
enum Pass {
    /// By one formula over the whole stream, at the root or at the only context node.
    Whole(Stream),
    /// On each record alone: the fields, or the expression at each context node. A record is held in memory, so
    /// the formula is kept for a context node that proves to be huge.
    Records(RowStream, Option<Stream>),
}

impl Query {
    pub(super) fn execute_in_one_pass(
        &self,
        compiler: &Compiler,
        mut options: Options,
        outcome: &mut Outcome,
        messages: &mut Messages,
    ) -> Result<()> {
        let pass = self.plan_pass(compiler)?;
        let entries = self.entries(outcome, messages)?;
        if let Pass::Records(rows, _) = &pass {
            if rows.table().query().reads_collection() {
                options = options.among(&entries);
            }
            if !self.fields.is_empty() {
                terminal::print(self.style.header(rows.table()))?;
            }
        }
        for entry in entries {
            let answers = entry.each_document(&options, |document| match &pass {
                Pass::Records(rows, Some(whole)) if rows.starts_large(document) => {
                    self.pass_over(document, whole)
                }
                Pass::Records(rows, _) => self.pass_over_records(document, rows),
                Pass::Whole(whole) => self.pass_over(document, whole),
            });
            outcome.add(answers, messages)?;
        }
        Ok(())
    }

    fn plan_pass(&self, compiler: &Compiler) -> Result<Pass> {
        if !self.fields.is_empty() {
            return Ok(Pass::Records(self.table(compiler)?.streamed()?, None));
        }
        let whole = compiler.stream(&self.expression).and_then(|mut stream| {
            if let Some(path) = &self.context {
                stream = stream.context(path)?;
            }
            if self.style.count { stream.count() } else { Ok(stream) }
        });
        let Some(path) = self.context.as_ref().filter(|path| path.trim() != "/") else {
            return whole.map(Pass::Whole);
        };
        let records = compiler
            .table(path, &[("EXPR", &self.expression)])
            .and_then(|table| table.keep_nodes(true).streamed());
        match records {
            Ok(rows) => Ok(Pass::Records(rows, whole.ok())),
            Err(_) => whole.map(Pass::Whole),
        }
    }

    fn pass_over(&self, document: &mut Stored, stream: &Stream) -> Result<Answer> {
        let (name, options) = (document.name().to_owned(), document.options().clone());
        let output = RefCell::new(BufWriter::with_capacity(1 << 16, Stdout::default()));
        let (reader, mut writer) =
            (Paced { inner: document.reader()?, output: &output }, Paced { inner: (), output: &output });
        let streamed = if self.style.is_plain() {
            stream.write(reader, &mut writer, &options)
        } else {
            stream.for_each(reader, &options, |found| {
                let mut printed = Printed::default();
                self.style.matched(&name, &found, &mut printed);
                writer.write_all(printed.text.as_bytes())
            })
        }?;
        writer.flush().map_err(terminal::cannot_write)?;
        let mut printed = Printed { is_hit: streamed.nodes > 0, ..Printed::default() };
        match streamed.value {
            Some(Value::Number(count)) if self.style.count => {
                self.style.number_of(&name, count as usize, &mut printed)
            }
            Some(value) => self.style.value(&name, &value, &mut printed)?,
            None => {}
        }
        Ok(Answer { printed, warnings: streamed.warnings, suggestion: None })
    }

    fn pass_over_records(&self, document: &mut Stored, stream: &RowStream) -> Result<Answer> {
        let (name, options) = (document.name().to_owned(), document.options().clone());
        let (mut out, mut is_hit, mut failure) = (Stdout::default(), false, None);
        let mut print = |rows: Vec<Row>| {
            let mut printed = Printed::default();
            if self.fields.is_empty() {
                rows.iter().flatten().try_for_each(|cell| self.style.cell(&name, cell, &mut printed))?;
            } else {
                printed = self.style.records(stream.table(), &rows);
            }
            is_hit |= printed.is_hit;
            out.print(printed.text)
        };
        let streamed = stream.for_each(document.reader()?, &options, |rows| {
            print(rows).map_err(|error| io::Error::other(failure.insert(error).clone()))
        });
        let warnings = streamed.map_err(|error| failure.unwrap_or(error))?.warnings;
        Ok(Answer { printed: Printed { is_hit, ..Printed::default() }, warnings, suggestion: None })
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
