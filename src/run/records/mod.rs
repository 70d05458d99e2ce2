//! Running a big document in parts, on all cores and in constant memory.
//!
//! The input is cut between sibling elements, as high up as possible. Each part is made a small document by
//! the tags of its ancestors, and runs behind a [`Fence`](crate::rewrite::eval::Fence). If no rule reads across
//! a fence and no edit disturbs one, the parts' outputs joined are the whole tree's output. If one does,
//! nothing has been written yet, and the caller runs the whole tree instead.

mod guess;
mod markup;
mod needs;
mod part;
mod predict;
mod seams;
mod shared;
mod spill;
mod split;
mod totals;
mod wide;

use std::io::Read;

pub use predict::outlook;
pub use spill::Spill;

use self::part::{Failure, Finished, Job};
use self::split::Splitter;
use self::totals::Totals;
use self::wide::Narrowing;
use crate::compile::Compiled;
use crate::diagnostic::Problem;
use crate::document::pool;
use crate::document::read::{Encoding, Source, detect};
use crate::document::write::Habits;
use crate::run::engine::{Options, Report};

/// How many bytes are looked at for the encoding.
const START: u64 = 1 << 12;

#[derive(Clone, Copy)]
pub struct Cutting {
    pub part_size: usize,
    /// Whether cuts may be guessed. After [`Attempt::Unreadable`], a run without guesses may still succeed.
    pub guesses: bool,
}

impl Default for Cutting {
    /// Parts small enough for their trees to stay in the processor's cache.
    fn default() -> Cutting {
        Cutting { part_size: 1 << 16, guesses: true }
    }
}

/// Takes the bytes of a part, before and after the run.
pub type Take<'t> = &'t mut dyn FnMut(&[u8], &[u8]) -> std::io::Result<()>;

pub enum Attempt {
    Done {
        report: Report,
        changed: bool,
    },
    /// The output so far is of no use.
    NeedsWholeTree,
    /// A part is ill-formed, or was cut wrongly: only reading from the start can tell, and say where.
    Unreadable,
    /// A rule failed. The whole tree would fail too, but perhaps earlier and with another error.
    Failed(Problem),
}

/// Gives `take` the bytes of each part, before and after the run, in order. Only [`Attempt::Done`] makes them
/// the result. If `warn` gives many messages, they go to `spill` and not into the report.
pub fn run(
    compiled: &Compiled,
    options: &Options,
    cutting: Cutting,
    input: &mut dyn Read,
    take: Take,
    mut spill: Option<&mut Spill>,
) -> std::io::Result<Attempt> {
    let take = &mut |before: &[u8], after: &[u8], messages: &mut Vec<Problem>| {
        spill.iter_mut().try_for_each(|spill| spill.take_from(messages))?;
        take(before, after)
    };
    let mut start = Vec::new();
    input.take(START).read_to_end(&mut start)?;
    match detect(&start, options.limits.reading.encoding.as_deref()) {
        _ if options.trace || predict::obstacle(compiled).is_some() => Ok(Attempt::NeedsWholeTree),
        // Parts that are read as UTF-8 would not warn of a false label.
        Ok(found) if found.is_mislabelled && !found.encoding.is_utf8() => Ok(Attempt::NeedsWholeTree),
        Ok(found) if found.encoding.is_unicode() && !found.encoding.is_utf8() => {
            let mut rest = (&start[found.bom..]).chain(input);
            let mut text = Narrowing::new(&mut rest, found.encoding.clone());
            let wide = Some((found.encoding, found.bom > 0));
            let attempt = run_parts(compiled, options, cutting, &mut text, wide, take)?;
            Ok(if text.has_failed { Attempt::Unreadable } else { attempt })
        }
        _ => run_parts(compiled, options, cutting, &mut start.chain(input), None, take),
    }
}

/// With `wide`, the input is UTF-8 that stands for a file in this encoding, with or without a byte order mark.
fn run_parts(
    compiled: &Compiled,
    options: &Options,
    cutting: Cutting,
    input: &mut dyn Read,
    wide: Option<(Encoding, bool)>,
    take: &mut impl FnMut(&[u8], &[u8], &mut Vec<Problem>) -> std::io::Result<()>,
) -> std::io::Result<Attempt> {
    let mut limits = options.limits.clone();
    if wide.is_some() {
        limits.reading.encoding = Some("UTF-8".into());
    }
    let mut splitter = Splitter::new(input, cutting.part_size, record_names(compiled));
    splitter.guesser.is_forbidden = !cutting.guesses;
    let Some(head) = splitter.head(Habits::REACH, |name| predict::needs_whole(compiled, name))? else {
        return Ok(Attempt::NeedsWholeTree);
    };
    let Ok(head) = Source::parse(head, &limits) else { return Ok(Attempt::Unreadable) };
    if !head.encoding().keeps_ascii() {
        return Ok(Attempt::NeedsWholeTree);
    }
    let mut job = Job::new(compiled, options, (&head, limits), wide);
    let mut totals = Totals::new(compiled);
    let mut consume = |result: Result<Finished, Failure>| {
        let finished = result.map_err(|failure| totals.place_failure(failure))?;
        let (input, output) = totals.add(finished)?;
        take(&input, output.as_ref().unwrap_or(&input), totals.messages()).map_err(Failure::Io)
    };
    let run = |job: &Job, part| options.limits.with_stack_to_run(|| job.run(part));
    let Some(first) = splitter.next_part()? else { return Ok(Attempt::NeedsWholeTree) };
    // The first part shows whether the others need headers, and no thread starts unless it succeeds.
    job.has_headers = predict::reads_header(compiled);
    let mut result = run(&job, first.clone());
    if !job.has_headers && result.as_ref().is_ok_and(|finished| finished.wants_headers) {
        job.has_headers = true;
        result = run(&job, first);
    }
    let next = || splitter.next_part().map_err(Failure::Io);
    let stop = consume(result)
        .and_then(|()| pool::map_on_threads(options.threads, next, |part| run(&job, part), consume));
    Ok(match stop {
        Ok(()) if splitter.gave_up() => Attempt::NeedsWholeTree,
        Ok(()) => totals.finish(compiled, &options.limits),
        Err(Failure::Io(error)) => return Err(error),
        Err(Failure::Crossed) => Attempt::NeedsWholeTree,
        Err(Failure::Unreadable) => Attempt::Unreadable,
        Err(Failure::Rule(problem)) => Attempt::Failed(problem),
    })
}

/// The local names of the elements that rules rewrite or work within. A cut inside one is likely to be in vain.
fn record_names(compiled: &Compiled) -> Vec<&str> {
    let mut names = Vec::new();
    for unit in &compiled.units {
        for phase in &unit.phases {
            let foci = phase.rules.iter().map(|rule| rule.search.test).filter(|_| phase.within.is_empty());
            let tests = foci.chain(phase.within.iter().take(1).map(|within| within.test));
            let locals = tests
                .filter_map(|test| test.local_names(crate::document::tree::Kind::Element, &unit.catalog));
            names.extend(locals.flatten().map(|name| unit.catalog.names.text(name)));
        }
    }
    names.sort_unstable();
    names.dedup();
    names
}
