//! Running a compiled program on a tree: the two strategies, the limits, and the report.

mod agenda;
mod budget;
mod convert;
mod files;
mod globals;
mod innermost;
mod once;
mod phase;
mod queue;
mod report;
mod resume;
mod trace;
mod trial;
mod unmatched_names;

pub use budget::step_limit;
pub use files::File;
pub use globals::check_params;
pub use report::{Count, Outcome, Report};
pub use trace::TraceStep;

use self::budget::Budget;
use self::phase::PhaseRun;
use crate::compile::Compiled;
use crate::diagnostic::Result;
use crate::document::read::Source;
use crate::document::tree::{Store, Tree};
use crate::document::write::{self, Format, Layout, Receiver};
use crate::language::value::{Evaluate, Library, Surroundings};
use crate::limits::Limits;
use crate::rewrite::building::Builder;
use crate::rewrite::eval::{Fence, Machine};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub params: Vec<(String, String)>,
    pub limits: Limits,
    pub surroundings: Surroundings,
    pub layout: Layout,
    pub trace: bool,
    pub threads: usize,
    /// Gather findings: each `warn` and `fail`, and each place that an editing rule changes. `fail` does not end the run.
    pub lint: bool,
    /// Use an index for every scan that one could serve, and resume among any solutions. For tests on small trees.
    #[cfg(feature = "internals")]
    pub index_eagerly: bool,
}

/// Rewrites a whole document. Nothing is emitted unless the rules succeed.
pub fn run(
    compiled: &Compiled,
    options: &Options,
    source: &Source,
    emit: &mut impl Receiver,
) -> Result<Report> {
    let store = Store::new();
    let mut tree = Tree::new(&store, source, &compiled.names);
    let outcome = rewrite(compiled, options, &mut tree, None).map_err(|mut error| {
        trial::keep_working_fixes(&mut error, compiled, options, source);
        error.earlier.splice(0..0, source.warnings().iter().cloned());
        error
    })?;
    let mut report = outcome.into_report(compiled, source.warnings().to_vec());
    report
        .warnings
        .iter_mut()
        .for_each(|warning| trial::keep_working_fixes(warning, compiled, options, source));
    write::write_as(&tree, compiled.output(), options.layout, emit).map_err(|mut error| {
        error.earlier = std::mem::take(&mut report.warnings);
        error
    })?;
    Ok(report)
}

/// Runs every phase on a tree that was made with the program's names. A part of a document has a `fence`.
pub fn rewrite<'s>(
    compiled: &'s Compiled,
    options: &Options,
    tree: &mut Tree<'s>,
    fence: Option<&'s Fence>,
) -> Result<Outcome> {
    check_params(compiled, &options.params)?;
    if compiled.output() != Format::Xml {
        tree.allow_any_top();
    }
    if options.trace {
        tree.be_thorough();
    }
    let mut builder = Builder::new();
    builder.lints = options.lint;
    run_units(compiled, options, tree, fence, &mut builder).map_err(|error| {
        let mut error = compiled.corrected(error);
        let findings = std::mem::take(&mut builder.tally.findings).into_iter().map(|(_, finding)| finding);
        error.earlier = builder.tally.into_warnings_so_far().into_iter().chain(findings).collect();
        error
    })
}

fn run_units<'s>(
    compiled: &'s Compiled,
    options: &Options,
    tree: &mut Tree<'s>,
    fence: Option<&'s Fence>,
    builder: &mut Builder<'s>,
) -> Result<Outcome> {
    let mut outcome = Outcome::new(compiled);
    let mut budget = Budget::new(compiled, options, tree.source());
    for unit in &compiled.units {
        let library = Library::new(&unit.documents, &options.limits, tree.source().text().len())
            .surrounded_by(&options.surroundings);
        let mut machine = Machine::new(&unit.catalog, library);
        machine.set_fence(fence);
        machine.threads = if fence.is_some() { 1 } else { options.threads };
        #[cfg(feature = "internals")]
        if options.index_eagerly {
            machine.index_eagerly();
        }
        globals::set(&unit.globals, &options.params, tree, &mut machine)?;
        for phase in &unit.phases {
            if !phase.dispatch.may_apply(tree) {
                continue;
            }
            let (machine, builder, budget, outcome) =
                (&mut machine, &mut *builder, &mut budget, &mut outcome);
            let mut run =
                PhaseRun { phase, tree, machine, builder, budget, outcome, options, resumptions: Vec::new() };
            let ran = match &phase.conversion {
                Some(conversion) => run.convert(conversion),
                None if phase.once => run.once(),
                None => run.innermost(),
            };
            run.take_effects(compiled).and(ran)?;
        }
        for warning in machine.library().take_warnings() {
            let span = warning.labels[0].0;
            let rule = compiled.rules.iter().map(|rule| rule.span).find(|rule| rule.contains(span));
            if !compiled.files.get(span.file).is_built_in() {
                builder.tally.count(rule.unwrap_or(span), warning.code, || warning);
            }
        }
    }
    if let Some(error) = builder.tally.error().filter(|_| fence.is_none()) {
        return Err(error.clone());
    }
    let mut phases = compiled.units.iter().flat_map(|unit| &unit.phases);
    if compiled.output() == Format::Html && phases.any(|phase| phase.conversion.is_some()) {
        convert::unconverted(tree).into_iter().for_each(|warning| builder.tally.message(warning));
    }
    outcome.tally = builder.finish(tree)?;
    fence.inspect(|fence| fence.cross_if(builder.needs_whole()));
    outcome.names = unmatched_names::survey(compiled, tree);
    outcome.trace_lines(tree.source());
    Ok(outcome)
}
