//! Checks of lowered rules: mistakes that would otherwise give a wrong document in silence.

mod all;
mod corrections;
mod facts;
mod habits;
mod hoist;
mod no_effect;
mod proofs;
mod reads;
mod rename_or_add;
mod shifting_position;
mod unplaced_variable;

pub use self::all::all;
pub use self::corrections::Corrector;
use self::facts::Facts;
pub use self::proofs::{Effort, Study, focus_mark, in_region, proofs};
use crate::diagnostic::{Files, Problem};
use crate::ir::{Action, Expr, Phase, Rule};
use crate::lower::Lowered;

/// The checks that look at one rule at a time. A rule with an error gets no warning.
pub fn program(lowered: &Lowered, files: &Files) -> Vec<Problem> {
    let mut problems = Vec::new();
    for phase in &lowered.program.phases {
        for branches in phase.rules.chunk_by(|a, b| a.number == b.number) {
            let mut found: Vec<_> =
                branches.iter().filter_map(|rule| branch(rule, phase, lowered, files)).collect();
            found.sort_by_key(|problem| problem.code);
            found.dedup_by_key(|problem| problem.code);
            let has_error = found.first().is_some_and(Problem::is_error);
            problems.extend(found.into_iter().filter(|problem| problem.is_error() == has_error));
        }
    }
    problems
}

/// The first problem in the order of the codes.
fn branch(rule: &Rule<Expr>, phase: &Phase<Expr>, lowered: &Lowered, files: &Files) -> Option<Problem> {
    let Action::Rewrite(template) = &rule.action else { return None };
    let facts = Facts::new(rule, template, &lowered.written[rule.number], files);
    rename_or_add::check(&facts, phase.once)
        .or_else(|| unplaced_variable::check(&facts))
        .or_else(|| shifting_position::check(&facts, phase))
        .or_else(|| no_effect::check(&facts, phase))
        .or_else(|| hoist::check(&facts))
        .or_else(|| habits::check(&facts))
}
