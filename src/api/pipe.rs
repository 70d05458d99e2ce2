//! Running a program from a reader to a writer: record by record if the rules allow it, else on the whole tree.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::diagnostic::Setting;
use super::recording;
use super::replay::{Remembering, Replay, Rewinding, spool};
use super::{Error, Options, Program, Report, Result};
use crate::diagnostic::{Code, Problem};
use crate::document::read::events::Events;
use crate::run::records::{self, Attempt, Cutting};

/// Below this, a whole tree is small and quick anyway.
const SMALL: u64 = 1 << 20;
/// Up to this, a rule's error is looked for again on the whole tree, so that it is the first of all.
const FITS_IN_MEMORY: u64 = 1 << 27;

impl Program {
    /// Rewrites the document that `reader` gives, into `writer`. Neither needs a buffer of its own.
    ///
    /// Nothing is written unless the run succeeds, with all that `options` require of it. A large
    /// document runs record by record in constant memory if the rules allow it; input and output
    /// then wait in the folder for temporary files.
    ///
    /// ```
    /// let program = omega::Program::new("script -> .")?;
    /// let mut page = Vec::new();
    /// let report = program.pipe(&b"<p>a<script/></p>"[..], &mut page, &omega::Options::new())?;
    /// assert_eq!((page.as_slice(), report.changed()), (&b"<p>a</p>"[..], true));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn pipe(&self, mut reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Report> {
        self.pipe_replay(&mut Remembering::new(&mut reader), &mut writer, options)
    }

    /// Like [`pipe`](Program::pipe), but a file can be read twice, so no copy of it is kept.
    pub fn pipe_file(&self, file: &File, mut writer: impl Write, options: &Options) -> Result<Report> {
        match Rewinding::new(file) {
            Some(mut file) => self.pipe_replay(&mut file, &mut writer, options),
            None => self.pipe(file, writer, options),
        }
    }

    fn pipe_replay(
        &self,
        input: &mut dyn Replay,
        writer: &mut dyn Write,
        options: &Options,
    ) -> Result<Report> {
        let unread = |error: io::Error| cannot("read", error.into(), options);
        let mut bytes = Vec::new();
        if input.read_up_to(SMALL, &mut bytes).map_err(unread)? {
            return self.pipe_whole(bytes, writer, options);
        }
        let (mut attempt, mut output) = self.in_parts(&mut bytes.chain(&mut *input), true, options)?;
        if let Attempt::Unreadable = attempt {
            input.restart().map_err(unread)?;
            read_through(input, options).map_err(|problem| cannot("read", problem, options))?;
            input.restart().map_err(unread)?;
            (attempt, output) = self.in_parts(input, false, options)?;
        }
        let setting = Setting { files: Some(&self.compiled().files), ..options.setting() };
        let failure = match attempt {
            Attempt::Done { report, changed } => {
                let report = self.accept(report, changed, setting, options)?;
                let copied = output
                    .rewind()
                    .and_then(|()| io::copy(&mut BufReader::with_capacity(1 << 17, output), writer));
                copied
                    .and_then(|_| writer.flush())
                    .map_err(|error| cannot("write the output", error.into(), options))?;
                return Ok(report);
            }
            Attempt::Failed(problem) => Some(problem),
            Attempt::NeedsWholeTree | Attempt::Unreadable => None,
        };
        drop(output);
        let (limit, mut bytes) = (if failure.is_some() { FITS_IN_MEMORY } else { u64::MAX }, Vec::new());
        let is_all = input.restart().and_then(|()| input.read_up_to(limit, &mut bytes)).map_err(unread)?;
        match failure {
            Some(problem) if !is_all => Err(setting.fail(problem)),
            _ => self.pipe_whole(bytes, writer, options),
        }
    }

    fn in_parts(
        &self,
        input: &mut dyn Read,
        guesses: bool,
        options: &Options,
    ) -> Result<(Attempt, SpooledTempFile)> {
        let (cutting, mut output) = (Cutting { guesses, ..Cutting::default() }, spool());
        match records::run(self.compiled(), &options.engine, cutting, input, &mut output) {
            Ok(attempt) => Ok((attempt, output)),
            Err(error) => {
                Err(cannot("read the input, or keep the output in a temporary file", error.into(), options))
            }
        }
    }

    fn pipe_whole(&self, bytes: Vec<u8>, writer: &mut dyn Write, options: &Options) -> Result<Report> {
        let (source, recording, report) = self.rewrite_whole(bytes.into(), options)?;
        let written = if source.encoding().is_utf8() {
            recording::write(&source, recording.pieces(), writer).map(drop)
        } else {
            // Encoding can fail, and must do so before the first byte is out.
            recording::write(&source, recording.pieces(), Vec::new())
                .and_then(|bytes| Ok(writer.write_all(&bytes).and_then(|()| writer.flush())?))
        };
        written.map_err(|problem| cannot("write the output", problem, options))?;
        Ok(report)
    }
}

/// Finds the first fault of a document in constant memory.
fn read_through(input: &mut dyn Read, options: &Options) -> Result<(), Problem> {
    let mut events = Events::new(input, &options.engine.limits)?;
    while events.next_event()?.is_some() {}
    Ok(())
}

fn cannot(verb: &str, mut problem: Problem, options: &Options) -> Error {
    if problem.code == Code::Io {
        problem.message = format!("cannot {verb}: {}", problem.message);
    }
    options.setting().fail(problem)
}
