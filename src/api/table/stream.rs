//! The rows of a document of any size, in one pass.

use std::cell::RefCell;
use std::io::{self, Read};
use std::sync::mpsc::sync_channel;
use std::thread;

use super::{Row, Table};
use crate::api::diagnostic::Setting;
use crate::api::node::View;
use crate::api::{Document, Options, Result, Stored, Stream, Streamed};
use crate::diagnostic::{Code, FileId, Problem, Site};
use crate::run::query::{Batch, check_stays_inside};
use crate::run::stream::Detail;

/// How many batches may wait for the thread that evaluates them.
const QUEUE: usize = 8;
const LARGE: usize = 1 << 24;

/// A [`Table`] that is filled in one pass, holding only a few records at a time. It is `Send + Sync`.
///
/// ```
/// let stream = omega::Compiler::new().table("/r/e", &[("n", "@n")])?.streamed()?;
/// let mut csv = String::new();
/// stream.for_each(&b"<r><e n='1'/><e n='2'/></r>"[..], &omega::Options::new(), |rows| {
///     csv += &stream.table().to_csv(&rows, true);
///     Ok(())
/// })?;
/// assert_eq!(csv, "1\n2\n");
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Debug)]
pub struct RowStream {
    table: Table,
    records: Stream,
}

impl Table {
    /// Fails with [`Code::NotStreamable`] unless the records can be selected in one pass, and each field stays inside its record.
    pub fn streamed(self) -> Result<RowStream> {
        let query = &self.query;
        let inside = query.with_stack(|| query.compiled.lowered[1..].iter().try_for_each(check_stays_inside));
        inside.map_err(|problem| query.setting().fail(problem))?;
        let records = query.compiler.stream(&query.compiled.files.get(FileId(0)).text)?;
        Ok(RowStream { table: self, records })
    }
}

/// Why the rows stopped coming.
enum Stop {
    Evaluating(Problem),
    Visiting(io::Error),
}

impl RowStream {
    /// The table that it fills.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Whether the first record of a document is over 16 MB, such as its root element. A record is held whole, so a
    /// [`Stream::context`] serves such a document better. The document can be read again afterwards.
    pub fn starts_large(&self, document: &mut Stored) -> bool {
        let (Ok(input), mut size) = (document.input.start(), 0) else { return false };
        // It ends early, or at a fault that reading the document again will report.
        let _ = self.records.run(input, &document.options, Detail::Markup, |found| {
            size += found.markup.len();
            if found.is_unfinished && size <= LARGE { Ok(()) } else { Err(unwanted()) }
        });
        size > LARGE
    }

    /// Gives `visit` the rows in their order, some at a time. No row waits for more input than decides it.
    ///
    /// If `options` allow two [`threads`](Options::threads), the fields are evaluated, and `visit` is called, on a second one.
    pub fn for_each(
        &self,
        input: impl Read,
        options: &Options,
        mut visit: impl FnMut(Vec<Row>) -> io::Result<()> + Send,
    ) -> Result<Streamed> {
        let mut warnings = Vec::new();
        let mut handle = |batch: Batch| {
            visit(self.rows(batch, options, &mut warnings).map_err(Stop::Evaluating)?).map_err(Stop::Visiting)
        };
        let (streamed, handled) = if options.engine.threads > 1 {
            let (send, batches) = sync_channel(QUEUE);
            thread::scope(|scope| {
                let worker =
                    thread::Builder::new().spawn_scoped(scope, || batches.into_iter().try_for_each(handle));
                let worker = worker.map_err(|error| options.cannot("start a thread", error.into()))?;
                let streamed = self.select(input, options, move |batch| send.send(batch).is_ok());
                Ok((streamed, worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
            })?
        } else {
            let mut handled = Ok(());
            let streamed = self.select(input, options, |batch| {
                handled = std::mem::replace(&mut handled, Ok(())).and_then(|()| handle(batch));
                handled.is_ok()
            });
            (streamed, handled)
        };
        let setting = Setting { files: Some(&self.table.query.compiled.files), ..options.setting() };
        handled.map_err(|stop| match stop {
            Stop::Evaluating(problem) => setting.fail(problem),
            Stop::Visiting(error) => options.cannot("write the output", error.into()),
        })?;
        let (mut streamed, warnings) = (streamed?, setting.describe_all(warnings));
        options.deny(&warnings)?;
        streamed.warnings.extend(warnings);
        Ok(streamed)
    }

    /// Hands on the records that are decided before each read, as that may have to wait. `hand_on` says whether to go on.
    fn select(
        &self,
        input: impl Read,
        options: &Options,
        hand_on: impl FnMut(Batch) -> bool,
    ) -> Result<Streamed> {
        let batches = RefCell::new(Batches { open: Batch::default(), hand_on });
        let (detail, span) = (
            if self.table.keeps_nodes { Detail::Everything } else { Detail::Record },
            self.table.query.compiled.lowered[0].span,
        );
        let streamed = self.records.run(Pausing { input, batches: &batches }, options, detail, |found| {
            batches.borrow_mut().open.add(found, span)
        });
        // The records before a fault are still given. If that fails, its own error is the one reported.
        let _ = batches.into_inner().flush();
        streamed
    }

    /// Keeps the first warning of each place in the fields.
    fn rows(
        &self,
        mut batch: Batch,
        options: &Options,
        warnings: &mut Vec<Problem>,
    ) -> Result<Vec<Row>, Problem> {
        let Some(source) = batch.parse(&options.engine.limits) else { return Ok(Vec::new()) };
        let document = Document::of_records(source?, options);
        View::open(&self.table.query, &document).with_dependent(|ground, opened| {
            let mut rows = Vec::with_capacity(batch.records.len());
            self.table.query.with_stack(|| {
                for (record, node) in batch.nodes(&opened.tree) {
                    let in_stream = |at| record.place(opened.line_and_column(node).unwrap_or(at), at);
                    let describe = |inner| {
                        let mut described = opened.describe(ground, inner);
                        if let Some(at) = &mut described.location {
                            (at.line, at.column) = in_stream((at.line, at.column));
                            described.path = record.path.clone() + &opened.path_below(Some(node), inner);
                        }
                        described
                    };
                    let locate = |problem: Problem| {
                        let mut problem =
                            document.source.lines().locate(problem.at(opened.tree.offset(node)));
                        if let Some(Site::Located(place)) = &mut problem.site
                            && place.file.is_none()
                        {
                            (place.line, place.column) = in_stream((place.line, place.column));
                            // The text before the record is the batch's, and not the document's.
                            place.excerpt.drain(..place.mark.start);
                            place.mark = 0..place.mark.len();
                        }
                        problem
                    };
                    rows.push(self.table.row(ground, opened, node, &describe).map_err(locate)?);
                    for warning in opened.take_warnings() {
                        if !warnings.iter().any(|known| known.labels == warning.labels) {
                            warnings.push(locate(warning));
                        }
                    }
                }
                Ok(rows)
            })
        })
    }
}

fn unwanted() -> Problem {
    Problem::error(Code::Cancelled, "the records are no longer wanted")
}

struct Batches<F> {
    open: Batch,
    hand_on: F,
}

impl<F: FnMut(Batch) -> bool> Batches<F> {
    fn flush(&mut self) -> io::Result<()> {
        match self.open.records.is_empty() || (self.hand_on)(std::mem::take(&mut self.open)) {
            true => Ok(()),
            false => Err(io::Error::other(unwanted())),
        }
    }
}

struct Pausing<'a, R, F> {
    input: R,
    batches: &'a RefCell<Batches<F>>,
}

impl<R: Read, F: FnMut(Batch) -> bool> Read for Pausing<'_, R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.batches.borrow_mut().flush()?;
        self.input.read(buffer)
    }
}
