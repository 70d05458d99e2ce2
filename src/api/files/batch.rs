//! Running one program on many files, and putting the results in place.

use std::fmt;
use std::fs::{self, Metadata};
use std::io::{Seek, Write};
use std::path::Path;
use std::sync::PoisonError;
use std::time::{Duration, Instant};

use super::archive::{Archive, Member};
use super::entry::Opened;
use super::finished::{Finished, commit};
use super::repack::Changes;
use super::replace::{Target, behind_links};
use super::targets::{self, Claims, Job, is_named_gzip, real_path, usage};
use super::{Destination, Entry, Fate, Handled, Stored, Totals};
use crate::api::replay::spool;
use crate::api::{Diff, Document, Error, Format, Options, Program, Report, Result, in_order};
use crate::diagnostic::{Code, Problem};

/// Staged files share one wait for the disk until there are this many, or the first has waited this long.
const MOST_STAGED: usize = 4096;
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// Runs a program on many files as the command does, on the [`threads`](Options::threads) of its options.
///
/// A file is written only if its run succeeds, and is at every moment wholly old or wholly new. No result replaces
/// another input or a file of the rules, and rules read all other files as they were before the batch.
///
/// ```no_run
/// use omega::{Batch, Destination, Fate, Finder, Options, Program};
///
/// let program = Program::new("b[?x] -> strong[?x]")?;
/// let found = Finder::new().find(&["site", "report.docx"])?;
/// let totals = Batch::new(&program, Options::new()).run(&found.entries, &Destination::InPlace, |document| {
///     if let Fate::Failed(error) = document.fate {
///         eprintln!("{error}");
///     }
///     Ok(())
/// })?;
/// println!("{} changed", totals.changed);
/// # Ok::<(), omega::Error>(())
/// ```
#[must_use]
pub struct Batch<'a> {
    program: &'a Program,
    options: Options,
    merges: bool,
    requires_any_match: bool,
    extension: Option<String>,
    progress: Option<&'a (dyn Fn() + Sync)>,
}

/// A document of a [`Batch`] whose run succeeded, and whose result is in place.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rewritten {
    /// What the run did.
    pub report: Report,
    /// Under [`Destination::Diff`], the unified diff of a document that would change.
    pub diff: Diff,
}

impl From<Report> for Rewritten {
    fn from(report: Report) -> Rewritten {
        Rewritten { report, diff: Diff::default() }
    }
}

impl<'a> Batch<'a> {
    /// Each document runs with these options, and its own path.
    pub fn new(program: &'a Program, options: Options) -> Batch<'a> {
        Batch { program, options, merges: false, requires_any_match: false, extension: None, progress: None }
    }

    /// Runs once, on [one document made of all](Document::merge). Its result goes to a writer or a file.
    pub fn merge(mut self, yes: bool) -> Batch<'a> {
        self.merges = yes;
        self
    }

    /// Gives an error in [`Totals::diagnostics`] for each rule that matched in no document.
    pub fn require_any_match(mut self, yes: bool) -> Batch<'a> {
        self.requires_any_match = yes;
        self
    }

    /// The extension of the results in a [`Destination::Folder`], in place of their own, `html` or `txt`.
    pub fn extension(mut self, extension: &str) -> Batch<'a> {
        self.extension = Some(extension.trim_start_matches('.').to_owned());
        self
    }

    /// Calls `tick` whenever an entry has run.
    pub fn progress(mut self, tick: &'a (dyn Fn() + Sync)) -> Batch<'a> {
        self.progress = Some(tick);
        self
    }

    /// Tells `deliver` what became of each document, in order. An error of `deliver` stops the batch.
    ///
    /// The batch itself fails only before anything is written, or if it is cancelled. Of a zip archive that is not
    /// written, only the failures are delivered.
    pub fn run(
        mut self,
        entries: &[Entry],
        destination: &Destination,
        mut deliver: impl FnMut(Handled<Rewritten>) -> Result<()>,
    ) -> Result<Totals> {
        self.program.check_params(&self.options)?;
        self.check_destination(destination)?;
        self.extension = self.extension.or(match self.program.format() {
            Format::Xml => None,
            Format::Html => Some("html".to_owned()),
            Format::Text => Some("txt".to_owned()),
        });
        if self.program.reads_collection() {
            self.options = self.options.among(entries);
        }
        let counts = vec![Default::default(); self.program.compiled().rules.len()];
        let mut totals = Totals { counts, ..Totals::default() };
        let mut deliver = |document: Handled<Rewritten>| {
            totals.add(&document.fate);
            deliver(document)
        };
        match self.merges {
            true => self.run_merged(entries, destination, &mut deliver)?,
            false => self.run_each(entries, destination, &mut deliver)?,
        }
        // A document that failed may be the one in which a rule matches.
        if totals.failed == 0 {
            let matched: Vec<_> = totals.counts.iter().map(|count| count.matched).collect();
            // The run of a lone document has said for itself that a `:=` matched nowhere.
            let are_many = totals.changed + totals.unchanged > usize::from(entries.len() == 1 || self.merges);
            let unmatched = self.program.unmatched(&matched, self.requires_any_match, are_many);
            totals.diagnostics = self.program.setting().describe_all(unmatched);
            if let Err(error) = self.options.deny(&totals.diagnostics) {
                totals.diagnostics = error.diagnostics().to_vec();
            }
        }
        Ok(totals)
    }

    fn check_destination(&self, destination: &Destination) -> Result<()> {
        let has_folder = matches!(destination, Destination::Folder(_) | Destination::Nowhere);
        if self.extension.as_ref().is_some_and(|extension| extension.contains(std::path::is_separator)) {
            Err(usage("an extension cannot hold a slash"))
        } else if !has_folder && self.program.writes_files() {
            Err(usage("these rules call `write`, and so need a folder for their results"))
        } else {
            Ok(())
        }
    }

    fn claims(&self, entries: &[Entry], destination: &Destination) -> Claims {
        if matches!(destination, Destination::Writer(_) | Destination::Nowhere | Destination::Diff) {
            return Claims::new(Vec::new(), &[]);
        }
        let entities = self.options.engine.limits.reading.entities.iter().map(|(name, _)| name.into());
        Claims::new(self.program.rule_files().into_iter().chain(entities).collect(), entries)
    }

    fn run_each(
        &mut self,
        entries: &[Entry],
        destination: &Destination,
        deliver: &mut dyn FnMut(Handled<Rewritten>) -> Result<()>,
    ) -> Result<()> {
        let mut claims = self.claims(entries, destination);
        let jobs = targets::jobs(entries, destination, self.extension.as_deref(), &mut claims)?;
        if let Some(job) = jobs.iter().find(|job| job.is_in_place && self.program.format() != Format::Xml) {
            return Err(usage(format!(
                "HTML or text would take the place of its source, {}",
                job.entry.name()
            )));
        }
        let threads = self.options.engine.threads;
        self.options.engine.threads = (threads / entries.len().max(1)).max(1);
        self.options.is_one_of_many = entries.len() > 1;

        // Rules that read files must not meet the results of this batch, so then nothing is replaced before its end.
        let holds_all = self.program.reads_files();
        let (mut waiting, mut since) = (Vec::new(), Instant::now());
        let work = |job: &Job| {
            let finished = self.run_job(job, destination);
            self.progress.inspect(|tick| tick());
            finished.unwrap_or_else(|error| Finished {
                documents: vec![job.entry.failed(error)],
                ..Finished::default()
            })
        };
        in_order(&jobs, threads, work, |mut finished| {
            self.options.check_cancelled().map_err(|problem| self.options.setting().fail(problem))?;
            if let Destination::Folder(folder) = destination
                && let Err(error) = finished.stage_further_files(folder, &mut claims)
            {
                finished.fail(error);
            }
            if waiting.is_empty() {
                since = Instant::now();
            }
            waiting.push(finished);
            let is_due = waiting.len() >= MOST_STAGED || since.elapsed() >= LONGEST_WAIT;
            if waiting[0].staged.is_empty() || is_due && !holds_all {
                commit(std::mem::take(&mut waiting), threads, deliver)?;
            }
            Ok(())
        })?;
        commit(waiting, threads, deliver)
    }

    fn run_job(&self, job: &Job, destination: &Destination) -> Result<Finished> {
        let (entry, program, options) = (job.entry, self.program, &self.options);
        let only_if_changed = matches!(destination, Destination::InPlace);
        if let Some(path) = entry.path().filter(|_| only_if_changed && entry.found_as.is_none())
            && fs::metadata(path).is_ok_and(|file| !file.is_file() || behind_links(path).is_none())
        {
            return Err(Error::new(
                Code::Io,
                format!("cannot replace {}: it is no plain file", path.display()),
            ));
        }
        let (opened, source) = entry.open(options)?;
        let is_one_document =
            matches!(opened, Opened::Document { .. }) || !entry.is_whole && entry.members.len() == 1;
        let Some(path) = &job.target else {
            if matches!(destination, Destination::Writer(_)) && !is_one_document {
                return Err(usage(format!(
                    "{} is an archive, and only one document can be printed",
                    entry.name()
                ))
                .with_hint(&format!(
                    "name a member, as in '{}!word/document.xml', or write to a file",
                    entry.name()
                )));
            }
            let documents = entry.each_of(opened, options, |stored, _| match destination {
                Destination::Writer(writer) => program
                    .pipe_stored(stored, &mut *writer.lock().unwrap_or_else(PoisonError::into_inner))
                    .map(Into::into),
                Destination::Diff => program.diff(stored).map(|(report, diff)| Rewritten { report, diff }),
                _ => program.dry_run(stored).map(Into::into),
            });
            return Ok(Finished { documents, ..Finished::default() });
        };

        let (is_file, makes_folders) =
            (matches!(destination, Destination::File(_)), matches!(destination, Destination::Folder(_)));
        let target = Target {
            path,
            sources: source.as_slice(),
            is_source: job.is_in_place,
            makes_folders,
            is_gzip: false,
        };
        let is_xml = program.format() == Format::Xml;
        let is_gzip = match opened {
            Opened::Archive(..) if !is_xml && !is_one_document => {
                return Err(usage(format!(
                    "HTML or text cannot take the place of the members of {}",
                    entry.name()
                ))
                .with_hint(&format!(
                    "name the member to convert, as in '{}!word/document.xml'",
                    entry.name()
                )));
            }
            // A member that is written alone must not take the place of its whole archive.
            Opened::Archive(archive, members)
                if is_xml && !(is_file && is_one_document) || job.is_in_place =>
            {
                return self.rewrite_archive(entry, archive, &members, target, only_if_changed);
            }
            Opened::Document { is_gzip, .. } if !is_file && self.extension.is_none() => is_gzip,
            _ => is_named_gzip(path),
        };
        let mut staged = Vec::new();
        let documents = entry.each_of(opened, options, |stored, _| {
            let mut replacement = Target { is_gzip, ..target }.begin();
            let report = program.write_result(stored, &mut replacement, only_if_changed);
            let report = report.map_err(|error| replacement.explain(error))?;
            if report.changed() || !only_if_changed {
                staged.extend(replacement.stage()?);
            }
            Ok(report.into())
        });
        Ok(Finished { documents, staged, source: target.sources.first().cloned() })
    }

    /// The archive is written whole, or not at all.
    fn rewrite_archive(
        &self,
        entry: &Entry,
        mut archive: Archive,
        members: &[Member],
        target: Target,
        only_if_changed: bool,
    ) -> Result<Finished> {
        let mut changes = Changes { contents: spool(), ends: Vec::new() };
        let mut documents =
            entry.each_member(&mut archive, members, &self.options, |stored: &mut Stored, member| {
                let report = self.program.write_result(stored, &mut changes.contents, true)?;
                if let Some(member) = member.filter(|_| report.changed()) {
                    let end = changes.contents.stream_position();
                    changes.ends.push((
                        member.index,
                        end.map_err(|error| stored.options.cannot("write", error.into()))?,
                    ));
                }
                Ok(report.into())
            });
        let mut staged = Vec::new();
        if documents.iter().any(|document| matches!(document.fate, Fate::Failed(_))) {
            documents.retain(|document| !matches!(document.fate, Fate::Done(_)));
        } else if !(only_if_changed && changes.ends.is_empty()) {
            let mut replacement = target.begin();
            let written = archive.write(changes, &mut replacement);
            let fail = |problem: Problem| Options::new().name(entry.name()).setting().fail(problem);
            written.map_err(|problem| replacement.explain(fail(problem)))?;
            staged.extend(replacement.stage()?);
        }
        Ok(Finished { documents, staged, source: target.sources.first().cloned() })
    }

    fn run_merged(
        &self,
        entries: &[Entry],
        destination: &Destination,
        deliver: &mut dyn FnMut(Handled<Rewritten>) -> Result<()>,
    ) -> Result<()> {
        let name = "the merged documents";
        match destination {
            Destination::Writer(_) => {}
            Destination::File(path) => {
                self.claims(entries, destination)
                    .claim(path, real_path(path), name.to_owned(), None)
                    .map_err(usage)?;
            }
            _ => return Err(usage("merged documents give one result, which goes to a file or is printed")),
        }
        let (merged, left_out) = Document::merge_entries(entries, &self.options);
        left_out.into_iter().try_for_each(&mut *deliver)?;
        let Some(merged) = merged else { return Ok(()) };
        let finish = || {
            let output = self.program.run_document(merged)?;
            let mut staged = Vec::new();
            if let Destination::File(path) = destination {
                let sources: Vec<Metadata> =
                    entries.iter().filter_map(Entry::path).flat_map(Path::metadata).collect();
                let target =
                    Target { path, sources: &sources, is_gzip: is_named_gzip(path), ..Target::default() };
                staged.extend(target.stage_bytes(output.bytes())?);
            } else if let Destination::Writer(writer) = destination {
                let mut writer = writer.lock().unwrap_or_else(PoisonError::into_inner);
                let written = writer.write_all(output.bytes()).and_then(|()| writer.flush());
                written.map_err(|error| self.options.cannot("write the output", error.into()))?;
            }
            Ok((output.report, staged))
        };
        let (fate, staged) = match finish() {
            Ok((report, staged)) => (Fate::Done(report.into()), staged),
            Err(error) => (Fate::Failed(error), Vec::new()),
        };
        commit(
            vec![Finished { documents: vec![Handled { name: name.to_owned(), fate }], staged, source: None }],
            1,
            deliver,
        )
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("options", &self.options).finish_non_exhaustive()
    }
}
