//! The compiler's pipeline: from rule files to plans and operations.

mod conversion;
mod documents;
mod hints;
mod independence;
mod phase;
mod query;
mod settling;
mod target_reads;
mod tested_names;

use std::sync::Arc;

pub use crate::check::Effort;
pub use conversion::{CompiledConversion, ConversionRule};
pub use documents::{DocumentCache, Reader, rule_text};
pub use independence::Independence;
pub use phase::{CompiledPhase, CompiledRule};
pub use query::{Query, query, query_with_fields};
pub use target_reads::TargetRead;
pub use tested_names::TestedName;

use crate::check;
use crate::diagnostic::{Files, Problem, RuleFile, Span};
use crate::document::tree::Names;
use crate::document::write::Format;
use crate::language::ir::{Expr, ExprKind, Form, Forward, Global, Variables};
use crate::language::lower::{self, Lowered, Settings};
use crate::language::normalize::positions::eliminate_positions;
use crate::language::normalize::reverse_axes::{Contexts, eliminate_reverse_axes};
use crate::language::value::Numbers;
use crate::rewrite::plan::{Catalog, Plan, Planner};

/// One program of a chain, as it is given.
#[derive(Clone)]
pub struct Unit {
    /// They share their declarations, and each starts a phase.
    pub roots: Vec<RuleFile>,
    pub settings: Settings,
    pub reader: Arc<dyn Reader>,
}

/// A chain of programs, ready to run on one tree.
pub struct Compiled {
    pub files: Files,
    pub warnings: Vec<Problem>,
    pub units: Vec<CompiledUnit>,
    /// The written rules of all the units.
    pub rules: Vec<RuleInfo>,
    /// The names of all the units, for the tree to start from.
    pub names: Names,
    hints: hints::Hints,
}

impl Compiled {
    /// What is written. Only the last program of a chain has a say.
    pub fn output(&self) -> Format {
        self.units.last().map_or(Format::Xml, |unit| unit.lowered.program.output)
    }

    /// Whether a rule calls `write`.
    pub fn writes_files(&self) -> bool {
        let (mut writes, phases) = (false, self.units.iter().flat_map(|unit| &unit.lowered.program.phases));
        let mut is_write =
            |part: &Expr| matches!(&part.kind, ExprKind::Markup(m) if matches!(m.form, Form::Write(..)));
        phases.for_each(|phase| phase.for_each_expression(&mut |expr| writes |= expr.any(&mut is_write)));
        writes
    }
}

pub struct CompiledUnit {
    pub lowered: Lowered,
    pub catalog: Catalog,
    pub globals: Vec<Global<Plan>>,
    pub phases: Vec<CompiledPhase>,
    pub tested_names: Vec<TestedName>,
    pub documents: DocumentCache,
}

pub struct RuleInfo {
    /// Whether it is written with `:=`.
    pub is_setting: bool,
    pub label: Option<String>,
    pub span: Span,
}

/// At least one error, with any warnings, and the files that they point into.
#[derive(Debug)]
pub struct Failure {
    pub files: Files,
    pub problems: Vec<Problem>,
}

pub fn compile(units: Vec<Unit>, effort: Effort) -> Result<Compiled, Failure> {
    hints::compile(units, effort)
}

/// `edit` is a fix that is being tried, for the imported file that it may be in.
fn pipeline(units: Vec<Unit>, effort: Effort, edit: Option<&hints::Edit>) -> Result<Compiled, Failure> {
    let (files, warnings, names, hints) = Default::default();
    let mut compiled = Compiled { files, warnings, units: Vec::new(), rules: Vec::new(), names, hints };
    for Unit { roots, settings, reader } in units {
        let roots: Vec<_> = roots.into_iter().map(|file| compiled.files.add(file)).collect();

        // Parse, desugar, and pair the two sides.
        let imports = hints::Edited(&documents::Texts(&*reader), edit);
        let mut lowered = lower::program(&mut compiled.files, &roots, &settings, &imports);
        compiled.warnings.extend(check::all(&lowered, &compiled.files, effort));
        if compiled.warnings.iter().any(Problem::is_error) {
            return Err(Failure { files: compiled.files, problems: compiled.warnings });
        }

        // The rules of a chain are numbered through.
        lowered
            .program
            .phases
            .iter_mut()
            .flat_map(|phase| &mut phase.rules)
            .for_each(|rule| rule.number += compiled.rules.len());

        // Every expression loses its positions and reverse axes on its way to the planner.
        // Left sides go by Ξ to searches, and right sides by Φ to operations.
        let mut variables = lowered.variables.clone();
        let mut planner = Planner::new(variables.count(), compiled.names);
        let mut passes = |expr: &Expr| forward(expr, &mut variables);
        planner.catalog.numbers = Numbers::of(settings.xpath1);
        let globals = lowered.program.globals.iter().map(|g| planner.global(&g.map(&mut passes))).collect();
        let phases = lowered.program.phases.iter();
        let phases = phases.map(|phase| phase::compile(phase, &mut passes, &mut planner)).collect();

        let info = |rule: &crate::language::syntax::ast::Rule| RuleInfo {
            label: rule.label.as_ref().map(|l| l.text.clone()),
            span: rule.span,
            is_setting: rule.is_setting,
        };
        compiled.rules.extend(lowered.written.iter().map(info));
        let tested_names =
            tested_names::tested_names(&lowered.program, &compiled.files, &mut planner.catalog);
        compiled.names = planner.catalog.names.clone();
        let documents = DocumentCache::new(&compiled.files, reader, settings.limits);
        compiled.units.push(CompiledUnit {
            lowered,
            catalog: planner.catalog,
            globals,
            phases,
            tested_names,
            documents,
        });
    }
    Ok(compiled)
}

/// The two elimination passes. Their order is fixed: a forward search would renumber a reverse step's positions.
pub fn forward(expr: &Expr, variables: &mut Variables) -> Expr<Forward> {
    let without_positions = eliminate_positions(expr, variables);
    eliminate_reverse_axes(&without_positions, Contexts::ALL, variables)
}
