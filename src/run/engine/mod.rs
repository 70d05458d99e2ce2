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
mod splice;
mod trace;
mod trial;
mod unmatched_names;

pub use budget::step_limit;
pub use files::File;
pub use globals::check_params;
pub use report::{Count, Outcome, Report};
pub use splice::splice;
pub use trace::TraceStep;

use self::budget::Budget;
use self::phase::PhaseRun;
use crate::compile::{Compiled, CompiledUnit};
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
    /// Use an index for every scan that one could serve, resume among any solutions, and never splice.
    /// For tests on small trees.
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
    let (spliced, splices) = splice(compiled, options, &mut tree, None).unzip();
    let outcome =
        spliced.map_or_else(|| rewrite(compiled, options, &mut tree, None), Ok).map_err(|mut error| {
            trial::keep_working_fixes(&mut error, compiled, options, source);
            error.earlier.splice(0..0, source.warnings().iter().cloned());
            error
        })?;
    let mut report = outcome.into_report(compiled, source.warnings().to_vec());
    report
        .warnings
        .iter_mut()
        .for_each(|warning| trial::keep_working_fixes(warning, compiled, options, source));
    let written = match splices {
        Some(splices) => splices.write(0..source.text().len(), emit),
        None => write::write_as(&tree, compiled.output(), options.layout, emit),
    };
    written.map_err(|mut error| {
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
    let last = compiled.units.last().and_then(|unit| unit.phases.last());
    let last = last.filter(|_| compiled.output() == Format::Xml && !options.trace);
    for unit in &compiled.units {
        let mut machine = machine_for(unit, options, tree, fence)?;
        for phase in &unit.phases {
            if !phase.dispatch.may_apply(tree) {
                continue;
            }
            let (machine, builder, budget, outcome) =
                (&mut machine, &mut *builder, &mut budget, &mut outcome);
            let mut run =
                PhaseRun { phase, tree, machine, builder, budget, outcome, options, resumptions: Vec::new() };
            let ran = match &phase.conversion {
                Some(conversion) => {
                    run.convert(conversion, last.is_some_and(|last| std::ptr::eq(last, phase)))
                }
                None if phase.once => run.once(),
                None => run.innermost(),
            };
            run.take_effects(compiled).and(ran)?;
        }
        take_warnings(compiled, &mut machine, builder);
    }
    conclude(compiled, outcome, tree, fence, builder)
}

/// A machine that has the constants and parameters of one program of the chain.
fn machine_for<'s>(
    unit: &'s CompiledUnit,
    options: &Options,
    tree: &mut Tree<'s>,
    fence: Option<&'s Fence>,
) -> Result<Machine<'s>> {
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
    Ok(machine)
}

fn take_warnings(compiled: &Compiled, machine: &mut Machine, builder: &mut Builder) {
    for warning in machine.library().take_warnings() {
        let span = warning.labels[0].0;
        let rule = compiled.rules.iter().map(|rule| rule.span).find(|rule| rule.contains(span));
        if !compiled.files.get(span.file).is_built_in() {
            builder.tally.count(rule.unwrap_or(span), warning.code, || warning);
        }
    }
}

/// Checks the result of all phases, and completes the outcome.
fn conclude(
    compiled: &Compiled,
    mut outcome: Outcome,
    tree: &Tree,
    fence: Option<&Fence>,
    builder: &mut Builder,
) -> Result<Outcome> {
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
