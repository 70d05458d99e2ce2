//! Prints what became of each document, and adds it all up.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::destination::Rewritten;
use super::log::Log;
use crate::cli::Status;
use crate::cli::terminal::{self, Stdout};
use crate::{Code, Count, Program, Report, Result};

pub struct Handled {
    pub name: String,
    pub result: Result<Rewritten>,
}

pub struct Tally<'a> {
    program: &'a Program,
    log: &'a Log,
    /// Whether a change means status 1.
    is_check: bool,
    has_summary: bool,
    progress: Option<ProgressBar>,
    status: Status,
    counts: Vec<Count>,
    changed: usize,
    unchanged: usize,
    failed: usize,
}

impl<'a> Tally<'a> {
    /// With a `total`, there is a last line, and on a terminal a progress bar.
    pub fn new(program: &'a Program, log: &'a Log, is_check: bool, total: Option<usize>) -> Tally<'a> {
        Tally {
            program,
            log,
            is_check,
            has_summary: total.is_some(),
            progress: total.filter(|_| io::stderr().is_terminal()).map(progress_bar),
            status: Status::Done,
            counts: vec![Count::default(); if log.has_stats() { program.rules().len() } else { 0 }],
            changed: 0,
            unchanged: 0,
            failed: 0,
        }
    }

    pub fn add(
        &mut self,
        Handled { name, result }: Handled,
        shown: &mut crate::cli::messages::Messages,
    ) -> Result<()> {
        let (messages, diagnostics, listing) = match result {
            Ok(Rewritten { report, listing }) => {
                self.count(&report);
                let trace =
                    self.log.has_trace().then(|| self.log.trace(self.program.rules(), &name, &report));
                (trace.unwrap_or_default(), report.warnings().to_vec(), listing)
            }
            Err(error) => {
                self.failed += 1;
                let status = if error.code() == Code::Unmatched { Status::No } else { Status::Error };
                self.status = self.status.max(status);
                (String::new(), error.diagnostics().to_vec(), Vec::new())
            }
        };
        if let Some(bar) = &self.progress {
            bar.inc(1);
        }
        if messages.is_empty() && diagnostics.is_empty() && listing.is_empty() {
            return Ok(());
        }
        let mut print = || {
            terminal::tell(&messages);
            shown.report(&diagnostics);
            terminal::print_diff(&listing, &mut Stdout::ending_with(self.status))
        };
        match &self.progress {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn count(&mut self, report: &Report) {
        if report.changed() {
            self.changed += 1;
            self.status = self.status.max(if self.is_check { Status::No } else { Status::Done });
        } else {
            self.unchanged += 1;
        }
        for (sum, count) in self.counts.iter_mut().zip(report.counts()) {
            sum.matched |= count.matched;
            sum.fired += count.fired;
        }
    }

    pub fn finish(self, wrote_nothing: bool) -> Status {
        let Tally { changed, unchanged, failed, progress, .. } = self;
        drop(progress);
        if self.log.has_stats() && changed + unchanged > 0 {
            terminal::tell(&self.log.stats(self.program.rules(), &self.counts));
        }
        if self.has_summary {
            terminal::tell(&self.log.summary(changed, unchanged, failed, wrote_nothing));
        }
        self.status
    }
}

fn progress_bar(total: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left").expect("a valid template");
    ProgressBar::new(total as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}
