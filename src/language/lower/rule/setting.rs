//! `PATH := E`.

use crate::diagnostic::{Code, Problem};
use crate::language::lower::{Branches, Scope};
use crate::language::syntax::ast;

/// The `once` phases that a setting becomes, each as the branches of one rule.
pub fn setting(scope: &mut Scope, written: &ast::Rule, _number: usize) -> Vec<Branches> {
    scope.report(Problem::error(Code::Syntax, "`:=` cannot be used here").label(written.span, "here"));
    Vec::new()
}
