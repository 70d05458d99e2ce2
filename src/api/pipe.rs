//! Running a program from a reader to a writer: record by record if the rules allow it, else on the whole tree.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;

use super::diagnostic::Setting;
use super::diff::{Diff, Differ};
use super::replay::{Rewinding, read_on_threads, read_up_to, spool};
use super::report::Spilled;
use super::{Options, Program, Report, Result, Stored};
use crate::diagnostic::Problem;
use crate::document::read::events::Events;
use crate::run::records::{self, Attempt, Cutting, Spill};

/// Below this size, a whole tree is small and quick anyway.
const SMALL: u64 = 1 << 20;
/// Below this size, a diff is made from the edits of a whole tree, which tell more than comparing lines can.
const SMALL_FOR_DIFF: u64 = 1 << 24;
/// A longer diff of a run in parts waits in a temporary file.
const DIFF_ROOM: usize = 1 << 20;
/// Up to this size, a rule's error is looked for again on the whole tree, so that it is the first of all.
const FITS_IN_MEMORY: u64 = 1 << 27;

/// How far running in parts got.
enum Route<T> {
    /// The run succeeded, and this gathered its parts.
    Parts(Report, T),
    /// The document is small or needs the whole tree, and these are its bytes.
    Whole(Vec<u8>),
}

impl Program {
    /// Rewrites the document that `reader` gives, into `writer`. Neither needs a buffer of its own.
    ///
    /// Nothing is written unless the run succeeds, with all that `options` require of it. A large
    /// document runs record by record in constant memory if the rules allow it; input and output
    /// then wait in the folder for temporary files. Input in gzip is unpacked.
    ///
    /// ```
    /// let program = omega::Program::new("script -> .")?;
    /// let mut page = Vec::new();
    /// let report = program.pipe(&b"<p>a<script/></p>"[..], &mut page, &omega::Options::new())?;
    /// assert_eq!((page.as_slice(), report.changed()), (&b"<p>a</p>"[..], true));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn pipe(&self, reader: impl Read, writer: impl Write, options: &Options) -> Result<Report> {
        self.pipe_stored(&mut Stored::new(reader, options)?, writer)
    }

    /// Like [`pipe`](Program::pipe), but a file can be read twice, so no copy of it is kept.
    pub fn pipe_file(&self, mut file: &File, writer: impl Write, options: &Options) -> Result<Report> {
        let end = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        match end.and_then(|end| Some((file.stream_position().ok()?, end))) {
            Some((start, end)) => self
                .pipe_stored(&mut Stored::of(Box::new(Rewinding::new(file, start, end)), options)?, writer),
            None => self.pipe(file, writer, options),
        }
    }

    /// Like [`pipe`](Program::pipe), for a document of an [`Entry`](crate::Entry).
    pub fn pipe_stored(&self, document: &mut Stored, mut writer: impl Write) -> Result<Report> {
        self.write_result(document, &mut writer, false)
    }

    /// Runs the rules and writes nothing, so that no temporary file is needed for the result.
    pub fn dry_run(&self, document: &mut Stored) -> Result<Report> {
        match self.try_parts(document, SMALL, || (), |(), _, _| Ok(()))? {
            Route::Parts(report, ()) => Ok(report),
            Route::Whole(bytes) => {
                let (source, recording, report) = self.rewrite_whole(bytes.into(), &document.options)?;
                if !source.encoding().is_utf8() {
                    // A result that cannot be encoded fails here as it would if it were written.
                    let written = recording.write(&source, io::sink());
                    written.map_err(|problem| document.options.setting().fail(problem))?;
                }
                Ok(report)
            }
        }
    }

    /// Runs the rules, and gives a unified diff of the bytes in place of the result. It is empty if nothing changes.
    ///
    /// It applies with `patch -p1` in the working folder, or for a file outside that with `patch -p0 -d /`.
    pub fn diff(&self, document: &mut Stored) -> Result<(Report, Diff)> {
        match self.try_parts(document, SMALL_FOR_DIFF, || Differ::new(DIFF_ROOM), Differ::push)? {
            Route::Parts(report, differ) => {
                let diff = differ.finish(|| document.path_to_patch());
                Ok((report, diff.map_err(|error| document.options.cannot("keep the diff", error.into()))?))
            }
            Route::Whole(old) => {
                let output = self.run_with(old, &document.options)?;
                let diff = output.diff_at(|| document.path_to_patch());
                Ok((output.report, diff))
            }
        }
    }

    /// With `only_if_changed`, a result that equals the input is not written, not even to a temporary file.
    pub(super) fn write_result(
        &self,
        document: &mut Stored,
        writer: &mut dyn Write,
        only_if_changed: bool,
    ) -> Result<Report> {
        let fresh = || Spooled { unchanged: 0, rest: (!only_if_changed).then(spool) };
        let (report, written) = match self.try_parts(document, SMALL, fresh, Spooled::take)? {
            Route::Parts(report, spooled) => (report, spooled.copy(document, writer).map_err(Problem::from)),
            Route::Whole(bytes) => {
                let (source, recording, report) = self.rewrite_whole(bytes.into(), &document.options)?;
                let written = if only_if_changed && !report.changed() {
                    Ok(())
                } else if source.encoding().is_utf8() {
                    recording.write_on_threads(&source, writer, document.options.engine.threads)
                } else {
                    // Encoding can fail, and must do so before the first byte is out.
                    recording
                        .write(&source, Vec::new())
                        .and_then(|bytes| Ok(writer.write_all(&bytes).and_then(|()| writer.flush())?))
                };
                (report, written)
            }
        };
        written.map(|()| report).map_err(|problem| document.options.cannot("write the output", problem))
    }

    /// Gives each part's bytes, before and after the run, to `take`, with something that `fresh` made for the attempt.
    fn try_parts<T>(
        &self,
        Stored { input, options }: &mut Stored,
        small: u64,
        fresh: impl Fn() -> T,
        take: impl Fn(&mut T, &[u8], &[u8]) -> io::Result<()>,
    ) -> Result<Route<T>> {
        let unread = |error: io::Error| options.cannot("read", error.into());
        let in_parts = |reader: &mut dyn Read, guesses| {
            let (cutting, mut parts) = (Cutting { guesses, ..Cutting::default() }, fresh());
            let mut spill = options.spills().then(Spill::default);
            let mut take = |before: &[u8], after: &[u8]| take(&mut parts, before, after);
            let attempt =
                records::run(self.compiled(), &options.engine, cutting, reader, &mut take, spill.as_mut());
            attempt
                .map(|attempt| (attempt, parts, spill))
                .map_err(|error| options.cannot("go on", error.into()))
        };
        let length = input.length();
        let (mut attempt, mut parts, mut spill) = {
            let (mut reader, mut bytes) = (options.watched(input.start().map_err(unread)?), Vec::new());
            if read_up_to(&mut reader, small, length, &mut bytes).map_err(unread)? {
                return Ok(Route::Whole(bytes));
            }
            in_parts(&mut bytes.chain(reader), true)?
        };
        if let Attempt::Unreadable = attempt {
            let checked = read_through(&mut options.watched(input.start().map_err(unread)?), options);
            checked.map_err(|problem| options.cannot("read", problem))?;
            (attempt, parts, spill) = in_parts(&mut options.watched(input.start().map_err(unread)?), false)?;
        }
        let setting = Setting { files: Some(&self.compiled().files), ..options.setting() };
        let failure = match attempt {
            Attempt::Done { report, changed } => {
                let mut report = self.accept(report, changed, setting, options)?;
                let keep = |spill| Spilled {
                    spill: Mutex::new(Some(spill)),
                    program: self.clone(),
                    options: options.clone(),
                };
                report.spilled = spill.map(keep).map(Arc::new);
                return Ok(Route::Parts(report, parts));
            }
            Attempt::Failed(problem) => Some(problem),
            Attempt::NeedsWholeTree | Attempt::Unreadable => None,
        };
        drop(parts);
        let (limit, mut bytes) = (if failure.is_some() { FITS_IN_MEMORY } else { u64::MAX }, Vec::new());
        if failure.is_none()
            && let Some(bytes) = input.file().and_then(|(file, span)| read_on_threads(file, span, options))
        {
            return Ok(Route::Whole(bytes));
        }
        let mut reader = options.watched(input.finish().map_err(unread)?);
        match (read_up_to(&mut reader, limit, length, &mut bytes).map_err(unread)?, failure) {
            (false, Some(mut problem)) => {
                // The error matters more than warnings that cannot be read back.
                let _ = spill.map(|spill| spill.give_back(|warnings| problem.earlier.extend(warnings)));
                Err(setting.fail(problem))
            }
            _ => Ok(Route::Whole(bytes)),
        }
    }
}

/// The result of a run in parts, until the run has succeeded.
struct Spooled {
    /// How many bytes at the start are not kept, as they can be read from the input again.
    unchanged: u64,
    /// What follows those. It starts with the first part that changes.
    rest: Option<SpooledTempFile>,
}

impl Spooled {
    fn take(&mut self, before: &[u8], after: &[u8]) -> io::Result<()> {
        if self.rest.is_none() && before == after {
            self.unchanged += before.len() as u64;
            return Ok(());
        }
        let kept = self.rest.get_or_insert_with(spool).write_all(after);
        kept.map_err(|error| {
            io::Error::other(format!("the result does not go into a temporary file: {error}"))
        })
    }

    fn copy(self, document: &mut Stored, writer: &mut dyn Write) -> io::Result<()> {
        let Some(mut rest) = self.rest else { return Ok(()) };
        rest.rewind()?;
        let result = document.input.finish()?.take(self.unchanged).chain(rest);
        io::copy(&mut BufReader::with_capacity(1 << 17, result), writer)?;
        writer.flush()
    }
}

/// Finds the first fault of a document in constant memory.
fn read_through(input: &mut dyn Read, options: &Options) -> Result<(), Problem> {
    let mut events = Events::new(input, &options.engine.limits)?;
    while events.next_event()?.is_some() {}
    Ok(())
}
