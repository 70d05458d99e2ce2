//! The routes through the passes, as one function.

use super::log::{Log, Rewrite};
use super::{counting, join_free, readable, searches};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Expr, Variables};

/// The last pass that [`Compiler::normalize`](crate::Compiler::normalize) runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pass {
    /// Remove `position()` and `last()`.
    Position,
    /// Remove those, and then the reverse axes.
    #[default]
    Reverse,
}

/// The way that [`Compiler::normalize`](crate::Compiler::normalize) takes. By default both passes run, by their
/// linear rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Route {
    /// Where to stop.
    pub pass: Pass,
    /// Positions become the per-axis counts of Genevès and Rose.
    pub counting: bool,
    /// Reverse steps go by RuleSet2 of Olteanu et al., wherever it has a rule.
    pub join_free: bool,
    /// Keep each rewrite.
    pub steps: bool,
}

pub struct Normalized {
    pub expr: Expr,
    pub rewrites: Vec<Rewrite>,
    /// A warning for each reverse step that the join-free route had to leave to a linear rule.
    pub announcements: Vec<Problem>,
}

/// Fails only if an exponential route grows too large.
pub fn normalize(expr: &Expr, route: Route, variables: &mut Variables) -> Result<Normalized> {
    let mut log = Log::new(route.steps);
    let mut result = match route.counting {
        true => counting::count_positions(expr, variables, &mut log)?,
        false => readable::name_and_count(expr, variables, &mut log),
    };
    let mut joins = Vec::new();
    if route.pass == Pass::Reverse {
        if route.join_free {
            result = join_free::rare(&result, variables, &mut log)?;
        }
        (result, joins) = searches::search_forward(&result, variables, &mut log);
    }
    joins.sort();
    joins.dedup();
    let announcements = joins.into_iter().filter(|_| route.join_free).map(announcement).collect();
    Ok(Normalized { expr: result, rewrites: log.finish(), announcements })
}

fn announcement(step: Span) -> Problem {
    Problem::warning(Code::JoinKept, "RuleSet2 has no rule for this reverse step, so the linear rule is used")
        .label(step, "becomes a search with a join")
        .hint(
            "RuleSet2 moves a reverse step leftwards until it meets the root; it cannot move one out of \
             `not`, a function call, a position or a comparison of relative paths, or past the start of a \
             relative path",
        )
}
