//! Running a big document in parts, on all cores and in constant memory.
//!
//! The input is cut between sibling elements, as high up as possible. Each part is made a small document by
//! the tags of its ancestors, and runs behind a [`Fence`](crate::rewrite::eval::Fence). If no rule reads across
//! a fence and no edit disturbs one, the parts' outputs joined are the whole tree's output. If one does,
//! nothing has been written yet, and the caller runs the whole tree instead.

mod guess;
mod markup;
mod part;
pub mod pool;
mod predict;
mod seams;
mod split;
mod totals;

use std::io::{Read, Write};

pub use predict::outlook;

use self::part::{Failure, Job};
use self::split::Splitter;
use self::totals::Totals;
use crate::compile::Compiled;
use crate::diagnostic::Problem;
use crate::document::read::Source;
use crate::document::write::Habits;
use crate::run::engine::{Options, Report};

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

/// Writes to `spool`, which only [`Attempt::Done`] makes the result.
pub fn run(
    compiled: &Compiled,
    options: &Options,
    cutting: Cutting,
    input: &mut dyn Read,
    spool: &mut dyn Write,
) -> std::io::Result<Attempt> {
    run_with(compiled, options, cutting, input, &mut |_, after| spool.write_all(after))
}

/// Gives `take` the bytes of each part, before and after the run, in order. Only [`Attempt::Done`] makes them
/// the result.
pub fn run_with(
    compiled: &Compiled,
    options: &Options,
    cutting: Cutting,
    input: &mut dyn Read,
    take: &mut dyn FnMut(&[u8], &[u8]) -> std::io::Result<()>,
) -> std::io::Result<Attempt> {
    let mut splitter = Splitter::new(input, cutting.part_size, record_names(compiled));
    splitter.guesser.is_forbidden = !cutting.guesses;
    let Some(head) = splitter.head(Habits::REACH)? else { return Ok(Attempt::NeedsWholeTree) };
    let Ok(head) = Source::parse(head, &options.limits) else { return Ok(Attempt::Unreadable) };
    if options.trace || !head.encoding().keeps_ascii() {
        return Ok(Attempt::NeedsWholeTree);
    }
    let job = Job::new(compiled, options, &head);
    let mut totals = Totals::new(compiled);
    let stop = pool::map_in_order(
        options.threads,
        || splitter.next_part().map_err(Failure::Io),
        |part| options.limits.with_stack_to_run(|| job.run(part)),
        |result| {
            let finished = result.map_err(|failure| totals.place_failure(failure))?;
            take(&finished.input, finished.output()).map_err(Failure::Io)?;
            totals.add(finished);
            Ok(())
        },
    );
    Ok(match stop {
        Ok(()) if splitter.gave_up() => Attempt::NeedsWholeTree,
        Ok(()) => totals.finish(compiled, &options.limits),
        Err(Failure::Io(error)) => return Err(error),
        Err(Failure::Crossed) => Attempt::NeedsWholeTree,
        Err(Failure::Unreadable) => Attempt::Unreadable,
        Err(Failure::Rule(problem)) => Attempt::Failed(problem),
    })
}

/// The local names of the elements that rules rewrite or work within. A cut inside one would be in vain.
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
