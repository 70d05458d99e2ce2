//! All that is wrong with a program before it meets a document: lints, and proofs by containment.

pub mod containment;
mod lints;
mod proofs;

pub use self::lints::Corrector;
#[cfg(feature = "internals")]
pub use self::lints::program;
pub use self::proofs::{Effort, RuleFacts, focus_mark, in_region, proofs};
use crate::diagnostic::{FileId, Files, Problem, Span};
use crate::language::ir::{Action, Expr, Phase, Program, Rule, Strategy};
use crate::language::lower::Lowered;

/// The problems of lowering, of the checks and of the proofs.
pub fn all(lowered: &Lowered, files: &Files, effort: Effort) -> Vec<Problem> {
    let mut found = lints::program(lowered, files);
    if lowered.problems.iter().any(Problem::is_error) {
        found.extend(proofs(&left_sides(lowered), files, effort));
    } else {
        found.extend(proofs(&lowered.program, files, effort));
    }
    let unbuildable = lowered.unbuildable.iter().flatten().map(|rule| rule.span);
    let mut rules: Vec<_> = lowered.written.iter().map(|rule| rule.span).chain(unbuildable).collect();
    rules.sort();
    let rule_of = |problem: &Problem| {
        let before = &rules[..rules.partition_point(|rule| start(*rule) <= place(problem))];
        before.last().copied().map(start).unwrap_or_default()
    };
    found.sort_by_key(|problem| (rule_of(problem), problem.code));
    // What follows from a rule's first error is not worth a report, nor is a second import of the rule.
    found.dedup_by(|later, first| later == first || first.is_error() && rule_of(later) == rule_of(first));

    let mut merged = Vec::new();
    let mut of_lowering = lowered.problems.iter().cloned().peekable();
    for problem in found {
        merged.extend(std::iter::from_fn(|| of_lowering.next_if(|other| place(other) < rule_of(&problem))));
        merged.push(problem);
    }
    merged.extend(of_lowering);
    merged
}

/// With rules missing, nothing can be proved of a phase. Each left side alone may still be void.
fn left_sides(lowered: &Lowered) -> Program<Expr> {
    let phases = lowered.program.phases.iter();
    let whole = phases.flat_map(|phase| phase.rules.chunk_by(|a, b| a.number == b.number));
    let silenced =
        |rule: &Rule<Expr>| Rule { action: Action::Warn(Expr::context(rule.right_span)), ..rule.clone() };
    let alone = |branches: &[Rule<Expr>]| Phase {
        name: None,
        strategy: Strategy::Once,
        within: Vec::new(),
        except: Vec::new(),
        rules: branches.iter().map(silenced).collect(),
    };
    let phases = whole.chain(lowered.unbuildable.iter().map(Vec::as_slice)).map(alone).collect();
    Program { globals: lowered.program.globals.clone(), phases, output: lowered.program.output }
}

fn start(span: Span) -> (FileId, u32) {
    (span.file, span.start)
}

fn place(problem: &Problem) -> (FileId, u32) {
    problem.labels.first().map(|(span, _)| start(*span)).unwrap_or_default()
}
