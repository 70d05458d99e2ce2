//! From surface syntax to core forms: imports, scopes, names, types and phases.

mod call;
mod declarations;
mod expression;
mod inline;
mod load;
mod markup;
mod modes;
mod names;
mod phases;
mod rule;
mod scope;
mod sequences;
mod types;

pub use load::{Imports, Module, modules};
pub use scope::Scope;

use crate::diagnostic::{FileId, Files, Problem};
use crate::language::ir::{Expr, Namespaces, Pattern, Program, Rule, Variables};
use crate::language::syntax::{self, ast};
use crate::limits::Limits;

/// How to read the given texts. Only the limits reach their imports.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub xpath1: bool,
    pub namespaces: Namespaces,
    pub limits: Limits,
    /// The strings that variables stand for in an expression that does not bind them.
    pub constants: Vec<(String, Constant)>,
}

/// What one written rule becomes.
pub type Branches = Vec<Rule<Expr>>;

pub struct Lowered {
    pub program: Program<Expr>,
    /// The rules as they were written, by `Rule::number`.
    pub written: Vec<ast::Rule>,
    /// The rules that were left out only because their right side does not say what to build, or where.
    pub unbuildable: Vec<Branches>,
    pub variables: Variables,
    pub problems: Vec<Problem>,
}

/// Lowers `roots`, which share their declarations and each start a phase. A rule with an error is left out.
pub fn program(files: &mut Files, roots: &[FileId], settings: &Settings, imports: &dyn Imports) -> Lowered {
    let (modules, mut problems) = load::modules(files, roots, settings, imports);
    let mut variables = Variables::default();
    let mut scope = Scope::new(files, settings, &mut variables);
    let globals = scope.declarations(&modules);
    let (phases, written, unbuildable) = phases::phases(&mut scope, &modules);
    let output = phases::output(&mut scope, &modules);
    problems.extend(scope.into_problems());
    Lowered {
        program: Program { globals, phases, output },
        written,
        unbuildable,
        variables,
        problems: in_order(problems, &modules),
    }
}

/// Lowers the expression that is the whole of `file`.
pub fn query(
    files: &Files,
    file: FileId,
    settings: &Settings,
    variables: &mut Variables,
) -> Result<Expr, Vec<Problem>> {
    alone(files, file, settings, variables, |scope, written| scope.expression(written))
}

/// Lowers the left side that is the whole of `file`: a pattern for each branch.
pub fn pattern(
    files: &Files,
    file: FileId,
    settings: &Settings,
    variables: &mut Variables,
) -> Result<Vec<Pattern<Expr>>, Vec<Problem>> {
    alone(files, file, settings, variables, |scope, left| {
        scope.in_statement(0, true, |scope| rule::patterns(scope, left))
    })
}

/// Parses `file` as one expression, and gives it to `lower` with a scope that has no declarations.
fn alone<T>(
    files: &Files,
    file: FileId,
    settings: &Settings,
    variables: &mut Variables,
    lower: impl FnOnce(&mut Scope, &ast::Expr) -> T,
) -> Result<T, Vec<Problem>> {
    let written = syntax::parse_expression(&files.get(file).text, file, settings.xpath1, &settings.limits)
        .map_err(|problem| vec![problem])?;
    let mut scope = Scope::new(files, settings, variables);
    let lowered = lower(&mut scope, &written);
    if scope.errors() == 0 { Ok(lowered) } else { Err(in_order(scope.into_problems(), &[])) }
}

/// Statement by statement, and within one by code. Each branch of a union finds the same faults; one is kept.
fn in_order(mut problems: Vec<Problem>, modules: &[load::Module]) -> Vec<Problem> {
    let mut starts: Vec<_> = modules.iter().flat_map(|m| m.statements()).map(|s| s.span).collect();
    starts.sort();
    problems.sort_by_cached_key(|problem| {
        let span = problem.labels.first().map(|(span, _)| *span).unwrap_or_default();
        let before = &starts[..starts.partition_point(|s| (s.file, s.start) <= (span.file, span.start))];
        let statement = before.last().filter(|s| s.file == span.file && span.start <= s.end);
        let start = statement.map_or(if modules.is_empty() { 0 } else { span.start }, |s| s.start);
        (span.file, start, problem.code, span, problem.message.clone())
    });
    problems.dedup();
    problems
}

/// The value that a caller gives a variable of a query.
#[derive(Clone, Debug)]
pub enum Constant {
    String(String),
    Number(f64),
    Boolean(bool),
    Sequence(Vec<Constant>),
}
