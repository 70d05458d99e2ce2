//! The record of rewrites behind `--steps`, and the size limit of the exponential routes.

use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::Expr;

/// How many steps, operators and operands an exponential route may make.
pub const SIZE_LIMIT: usize = 100_000;

/// One use of an equation, on the part of the expression that it changed.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub equation: &'static str,
    pub before: Expr,
    pub after: Expr,
}

pub struct Log(Option<Vec<Rewrite>>);

impl Log {
    pub fn new(is_kept: bool) -> Log {
        Log(is_kept.then(Vec::new))
    }

    pub fn note(&mut self, equation: &'static str, before: &Expr, after: &Expr) {
        if let Some(rewrites) = &mut self.0 {
            rewrites.push(Rewrite { equation, before: before.clone(), after: after.clone() });
        }
    }

    /// An empty log for rewrites that may come to nothing.
    pub fn draft(&self) -> Log {
        Log::new(self.0.is_some())
    }

    pub fn accept(&mut self, draft: Log) {
        if let Some(rewrites) = &mut self.0 {
            rewrites.extend(draft.finish());
        }
    }

    pub fn finish(self) -> Vec<Rewrite> {
        self.0.unwrap_or_default()
    }
}

pub fn size(expr: &Expr) -> usize {
    let mut total = 1;
    expr.for_each_child(|child, _| total += size(child));
    total
}

pub fn too_large(route: &str, span: Span) -> Problem {
    Problem::error(
        Code::Limit,
        format!("{route} makes this expression larger than {SIZE_LIMIT} steps and operators"),
    )
    .label(span, "this route grows exponentially here")
    .hint("on the default route, the result is linear in the size of the expression")
}
