//! Checks of one rule at a time, for mistakes that would otherwise give a wrong document in silence.

mod corrections;
mod declaration;
mod facts;
mod hoist;
mod no_effect;
mod reads;
mod rename_or_add;
mod shifting_position;
mod two_containers;
mod unplaced_variable;

pub use self::corrections::Corrector;
use self::facts::Facts;
use crate::diagnostic::{Files, Problem};
use crate::language::ir::{Action, Expr, Phase, Rule};
use crate::language::lower::Lowered;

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
    let Action::Rewrite(right_side) = &rule.action else { return None };
    let facts = Facts::new(rule, right_side, &lowered.written[rule.number], phase.is_once(), files);
    if right_side.setting.is_some() {
        return declaration::check(&facts).or_else(|| two_containers::check(&facts));
    }
    if right_side.replaces_focus {
        return unplaced_variable::check(&facts).or_else(|| shifting_position::check(&facts, phase));
    }
    declaration::check(&facts)
        .or_else(|| rename_or_add::check(&facts))
        .or_else(|| two_containers::check(&facts))
        .or_else(|| unplaced_variable::check(&facts))
        .or_else(|| shifting_position::check(&facts, phase))
        .or_else(|| hoist::check(&facts))
        .or_else(|| no_effect::check(&facts, phase))
}
