//! Parameters, constants and functions. Each is lowered once, when it is first needed, so their order in a
//! file does not matter.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::Scope;
use super::call::is_reserved;
use super::inline::Macro;
use super::load::Module;
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Expr, Global, GlobalValue, Namespaces, Type, Var};
use crate::language::syntax::ast::{self, Name, Statement, StatementKind};

/// The names that hold in one module.
#[derive(Default)]
pub struct Environment<'a> {
    pub namespaces: Arc<Namespaces>,
    pub xpath1: bool,
    pub variables: Names<'a>,
    pub functions: Names<'a>,
    /// What declarations with errors were to declare; `None` is any name.
    lost: Vec<Option<&'a str>>,
}

type Names<'a> = BTreeMap<&'a str, Meaning>;

/// The index of a declaration, and of a rival if two imports bring the name.
#[derive(Clone, Copy)]
pub struct Meaning {
    index: usize,
    rival: Option<usize>,
}

impl Environment<'_> {
    pub fn new(namespaces: Namespaces, xpath1: bool) -> Self {
        Environment { namespaces: Arc::new(namespaces), xpath1, ..Environment::default() }
    }

    /// Whether an error that is already reported may be why `name` is unknown.
    pub fn may_lack(&self, name: &str) -> bool {
        self.lost.iter().any(|lost| lost.is_none_or(|lost| lost == name))
    }
}

#[derive(Default)]
pub struct Declarations<'a> {
    all: Vec<Declaration<'a>>,
    /// Those being lowered, each needed by the one before.
    open: Vec<usize>,
    globals: Vec<Global<Expr>>,
}

struct Declaration<'a> {
    name: &'a Name,
    statement: &'a Statement,
    module: usize,
    definition: Option<Definition>,
}

impl Declaration<'_> {
    fn title(&self) -> String {
        match self.statement.kind {
            StatementKind::Function { .. } => format!("{}()", self.name.text),
            _ => format!("${}", self.name.text),
        }
    }
}

#[derive(Clone)]
pub enum Definition {
    Global(Var),
    Function(Rc<Macro>),
    Faulty,
}

impl<'a> Scope<'a> {
    /// The body of one of the program's own functions, once the declarations have been lowered.
    pub fn function_body(&self, name: &str) -> Option<&Expr> {
        match &self.declarations.all[self.environment().functions.get(name)?.index].definition {
            Some(Definition::Function(function)) => Some(&function.body),
            _ => None,
        }
    }

    /// Lowers every declaration, used or not, and returns the globals, each after those that it reads.
    pub fn declarations(&mut self, modules: &'a [Module]) -> Vec<Global<Expr>> {
        self.environments.clear();
        for (index, module) in modules.iter().enumerate() {
            let is_root = index + 1 == modules.len();
            let given = if is_root { self.settings.namespaces.clone() } else { Namespaces::default() };
            let mut environment =
                Environment::new(self.declared_namespaces(module, given), is_root && self.settings.xpath1);
            self.gather_imports(&mut environment, module);
            for statement in module.statements() {
                self.gather(&mut environment, statement, index);
            }
            self.environments.push(environment);
        }
        for index in 0..self.declarations.all.len() {
            self.definition(Meaning { index, rival: None });
        }
        std::mem::take(&mut self.declarations.globals)
    }

    fn gather_imports(&self, environment: &mut Environment<'a>, module: &Module) {
        let merge = |into: &mut Names<'a>, from: &Names<'a>| {
            for (name, meaning) in from {
                let known = into.entry(name).or_insert(*meaning);
                if known.index != meaning.index {
                    known.rival = Some(meaning.index);
                }
            }
        };
        for import in &module.imports {
            let Some(imported) = import.map(|index| &self.environments[index]) else {
                environment.lost.push(None);
                continue;
            };
            merge(&mut environment.variables, &imported.variables);
            merge(&mut environment.functions, &imported.functions);
            environment.lost.extend(imported.lost.first().map(|_| None));
        }
    }

    /// A module's own declaration hides one that it imports.
    fn gather(&mut self, environment: &mut Environment<'a>, statement: &'a Statement, module: usize) {
        let (name, names, code) = match &statement.kind {
            StatementKind::Param { name, .. } | StatementKind::Constant { name, .. } => {
                (name, &mut environment.variables, Code::DuplicateVariable)
            }
            StatementKind::Function { name, .. } if is_reserved(&name.text) => {
                let problem =
                    Problem::error(Code::Syntax, format!("`{}(…)` is part of the language", name.text));
                return self.report(problem.label(name.span, "choose another name for this function"));
            }
            StatementKind::Function { name, .. } => (name, &mut environment.functions, Code::Syntax),
            StatementKind::Broken(name) => {
                return environment.lost.push(name.as_ref().map(|name| &*name.text));
            }
            _ => return,
        };
        let all = &mut self.declarations.all;
        let earlier = names.insert(&name.text, Meaning { index: all.len(), rival: None });
        all.push(Declaration { name, statement, module, definition: None });
        if let Some(earlier) =
            earlier.map(|meaning| &all[meaning.index]).filter(|earlier| earlier.module == module)
        {
            let problem = declared_twice(code, &earlier.title(), name.span, earlier.name.span);
            self.report(problem);
        }
    }

    pub fn definition(&mut self, Meaning { index, rival }: Meaning) -> Definition {
        let Declarations { all, open, .. } = &self.declarations;
        let declaration = &all[index];
        let definition = if let Some(rival) = rival {
            let problem =
                Problem::error(Code::Import, format!("two imports define `{}`", declaration.title()))
                    .label(declaration.name.span, "one definition")
                    .label(all[rival].name.span, "the other")
                    .hint("rename one of them, or define it in the file that uses it");
            self.report(problem);
            Definition::Faulty
        } else if let Some(definition) = &declaration.definition {
            definition.clone()
        } else if let Some(start) = open.iter().position(|&other| other == index) {
            let chain: Vec<_> =
                open[start..].iter().chain([&index]).map(|&other| all[other].title()).collect();
            let problem = Problem::error(Code::RecursiveFunction, format!("`{}` is defined through itself", chain[0]))
                .label(declaration.name.span, chain.join(" needs "))
                .hint("only rules repeat: write a rule that does one step, or walk the tree with `//` or `ancestor::`");
            self.report(problem);
            Definition::Faulty
        } else {
            self.define(index)
        };
        if matches!(definition, Definition::Faulty) {
            self.fail();
        }
        definition
    }

    fn define(&mut self, index: usize) -> Definition {
        let Declaration { statement, module, .. } = self.declarations.all[index];
        let errors = self.errors();
        self.declarations.open.push(index);
        let definition = self.in_statement(module, false, |scope| match &statement.kind {
            StatementKind::Function { parameters, body, .. } => scope.function(parameters, body),
            StatementKind::Constant { name, value } => {
                let value = scope.without_context(value, "a constant");
                scope.global(name, value.ty(), GlobalValue::Constant(value), statement.span)
            }
            StatementKind::Param { name, default } => {
                let default =
                    default.as_ref().map(|value| scope.without_context(value, "a parameter's default"));
                let ty = default.as_ref().map_or(Type::String, Expr::ty);
                scope.global(name, ty, GlobalValue::Param(default), statement.span)
            }
            _ => Definition::Faulty,
        });
        self.declarations.open.pop();
        let definition = if self.errors() == errors { definition } else { Definition::Faulty };
        self.declarations.all[index].definition.insert(definition).clone()
    }

    fn global(&mut self, name: &Name, ty: Type, value: GlobalValue<Expr>, span: Span) -> Definition {
        let var = self.fresh(&name.text, ty);
        self.declarations.globals.push(Global { var: var.clone(), value, span });
        Definition::Global(var)
    }

    fn without_context(&mut self, written: &ast::Expr, what: &str) -> Expr {
        let value = self.expression(written);
        if let Some(reader) = value.context_reader() {
            let source = self.source(written.span);
            let inside = reader.file == written.span.file
                && (written.span.start..written.span.end).contains(&reader.start);
            let problem = Problem::error(Code::Type, format!("{what} has no context node"))
                .label(if inside { reader } else { written.span }, "this needs one");
            let is_word = source.chars().all(|c| c.is_alphanumeric() || "-_./:".contains(c)) && source != ".";
            self.report(match is_word {
                true => self.advise(problem, "for a string, ", written.span, &format!("\"{source}\"")),
                false => problem.hint("to read the document, use a function, or a `let` between a rule's left side and its arrow"),
            });
        }
        value
    }

    fn function(&mut self, names: &[Name], body: &ast::Expr) -> Definition {
        self.place.may_convert = true;
        for (index, name) in names.iter().enumerate() {
            if let Some(earlier) = names[..index].iter().find(|earlier| earlier.text == name.text) {
                self.report(declared_twice(
                    Code::DuplicateVariable,
                    &format!("${}", name.text),
                    name.span,
                    earlier.span,
                ));
            }
            let parameter = self.fresh(&name.text, Type::Any);
            self.declare(parameter);
        }
        let parameters = self.place.locals.clone();
        Definition::Function(Rc::new(Macro::new(parameters, self.expression(body))))
    }
}

pub fn declared_twice(code: Code, title: &str, again: Span, first: Span) -> Problem {
    Problem::error(code, format!("`{title}` is declared twice"))
        .label(again, "again here")
        .label(first, "first here")
}
