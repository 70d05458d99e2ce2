//! What is known at one place in a program: its variables, functions and namespaces.

use std::sync::Arc;

use super::Settings;
use super::declarations::{Declarations, Definition, Environment};
use crate::diagnostic::{Code, Files, Problem, Span};
use crate::language::ir::{Namespaces, Type, Var, Variables};
use crate::language::syntax::{Corrected, closest};

/// Its methods report what is wrong and go on, so that one run finds every error.
pub struct Scope<'a> {
    pub files: &'a Files,
    pub settings: &'a Settings,
    pub variables: &'a mut Variables,
    pub declarations: Declarations<'a>,
    /// One for each module.
    pub environments: Vec<Environment<'a>>,
    pub place: Place,
    /// How deep the lowering has recursed, through the declarations that it needed on the way.
    pub depth: usize,
    /// How many expression nodes inlining has made.
    pub inlined: usize,
    errors: usize,
    /// What `errors` was after the last one that got no report.
    last_unreported: usize,
    problems: Vec<Problem>,
}

/// What belongs to the statement being lowered.
#[derive(Default)]
pub struct Place {
    pub module: usize,
    /// Whether it is a rule, `within` or `except`.
    pub in_rule: bool,
    /// Whether it is a rule of a conversion, or a function that one may call.
    pub may_convert: bool,
    pub locals: Vec<Var>,
    /// The names of misplaced binders, whose uses need no second report.
    pub excused: Vec<String>,
}

impl<'a> Scope<'a> {
    pub fn new(files: &'a Files, settings: &'a Settings, variables: &'a mut Variables) -> Scope<'a> {
        Scope {
            files,
            settings,
            variables,
            declarations: Declarations::default(),
            environments: vec![Environment::new(settings.namespaces.clone(), settings.xpath1)],
            place: Place::default(),
            depth: 0,
            inlined: 0,
            errors: 0,
            last_unreported: 0,
            problems: Vec::new(),
        }
    }

    pub fn fresh(&mut self, name: &str, ty: Type) -> Var {
        self.variables.fresh(name, ty)
    }

    /// Makes `var` visible by its name, until a `restore` to an earlier mark.
    pub fn declare(&mut self, var: Var) {
        self.place.locals.push(var);
    }

    pub fn mark(&self) -> usize {
        self.place.locals.len()
    }

    pub fn restore(&mut self, mark: usize) {
        self.place.locals.truncate(mark);
    }

    /// The variable, constant or parameter of this name.
    pub fn lookup(&mut self, name: &str) -> Option<Var> {
        if let Some(local) = self.place.locals.iter().rfind(|var| &*var.name == name) {
            return Some(local.clone());
        }
        match self.definition(self.environment().variables.get(name).copied()?) {
            Definition::Global(var) => Some(var),
            _ => Some(self.fresh(name, Type::Any)),
        }
    }

    /// Reports that `$name` is not bound.
    pub fn unbound(&mut self, name: &str, span: Span) {
        if self.environment().may_lack(name) || self.place.excused.iter().any(|excused| excused == name) {
            return self.fail();
        }
        let locals = self.place.locals.iter().map(|var| &*var.name);
        let known = || locals.clone().chain(self.environment().variables.keys().copied());
        let difference = name.match_indices('-').map(|(at, _)| (&name[..at], &name[at + 1..]));
        let problem = Problem::error(Code::UnboundVariable, format!("`${name}` is not bound here"));
        let problem = problem.label(span, "no variable of this name");
        let problem = if let Some((left, right)) =
            { difference }.find(|(left, _)| known().any(|known| known == *left))
        {
            let spaced = format!("${left} - {right}");
            self.advise(problem, "`-` can be part of a name; to subtract, ", span, spaced.trim_end())
        } else if name == "_" {
            problem.hint("`?_` only deletes; to read the node as well, give it a name such as `?_x`")
        } else if let Some(meant) = closest(name, known()) {
            self.advise(problem, &format!("did you mean `${meant}`? "), span, &format!("${meant}"))
        } else if self.place.in_rule {
            problem.hint(format!(
                "bind it before this place with `[?{name}]` or `let ${name} := …`, or declare `param {name}`"
            ))
        } else {
            problem.hint(format!("define it with `let ${name} := …`"))
        };
        self.report(problem);
    }

    pub fn report(&mut self, problem: Problem) {
        self.errors += usize::from(problem.is_error());
        self.problems.push(problem);
    }

    /// Takes back the reports that a misplaced binder's variable is not bound, made before the binder was met.
    pub fn withdraw_excused(&mut self, statement: Span) {
        let is_excused = |span: Span| {
            let name = self.files.text(span).trim_matches(['$', '[', '?', '*', '+', ']']);
            span.file == statement.file
                && span.start >= statement.start
                && self.place.excused.iter().any(|excused| excused == name)
        };
        if !self.place.excused.is_empty() {
            self.problems
                .retain(|problem| problem.code != Code::UnboundVariable || !is_excused(problem.labels[0].0));
        }
    }

    /// Counts an error whose cause has been reported elsewhere.
    pub fn fail(&mut self) {
        self.errors += 1;
        self.last_unreported = self.errors;
    }

    /// How many errors there have been. It also grows with each use of a faulty declaration.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether all errors since there were `errors` of them have been reported with one of these codes.
    pub fn has_only_since(&self, errors: usize, codes: &[Code]) -> bool {
        errors >= self.last_unreported
            && self
                .problems
                .iter()
                .rev()
                .take(self.errors - errors)
                .all(|problem| codes.contains(&problem.code))
    }

    pub fn into_problems(self) -> Vec<Problem> {
        self.problems
    }

    pub fn source(&self, span: Span) -> &'a str {
        self.files.text(span)
    }

    /// Gives a problem `replacement` as its fix, and as its hint `advice` and the corrected line.
    pub fn advise(&self, problem: Problem, advice: &str, span: Span, replacement: &str) -> Problem {
        problem.advised(advice, &self.files.get(span.file).text, span, replacement)
    }

    pub fn namespaces(&self) -> Arc<Namespaces> {
        self.environment().namespaces.clone()
    }

    pub fn environment(&self) -> &Environment<'a> {
        &self.environments[self.place.module]
    }

    /// Runs `lower` for a statement of `module`, where none of the present local variables is visible.
    pub fn in_statement<T>(&mut self, module: usize, in_rule: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, Place { module, in_rule, ..Place::default() });
        let lowered = lower(self);
        self.place = outer;
        lowered
    }
}
