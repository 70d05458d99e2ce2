//! Calls: of the built-in functions, of the program's own, and of those that do not exist.

use std::ops::RangeInclusive;

use super::Scope;
use super::declarations::Definition;
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Expr, ExprKind, Function, Position};
use crate::language::syntax::ast::{self, Name};
use crate::language::syntax::{KIND_TESTS, closest};

/// What is written like a call, but is no function.
const FORMS: [&str; 7] = ["not", "position", "last", "copy", "warn", "fail", "if"];

/// Functions of XSLT and later XPaths that have another name here.
const RENAMED: [(&str, &str); 18] = [
    ("base-uri", "file-path"),
    ("document-uri", "file-path"),
    ("dateTime", "date"),
    ("format-dateTime", "format-date"),
    ("parse-ietf-date", "date"),
    ("document", "doc"),
    ("exists", "boolean"),
    ("empty", "not"),
    ("length", "string-length"),
    ("lower", "lower-case"),
    ("upper", "upper-case"),
    ("join", "string-join"),
    ("split", "tokenize"),
    ("ceil", "ceiling"),
    ("copy-of", "copy"),
    ("parse-xml", "parse-xml-fragment"),
    ("codepoints-to-string", "character"),
    ("string-to-codepoints", "codepoint"),
];

pub fn is_reserved(name: &str) -> bool {
    FORMS.contains(&name) || KIND_TESTS.contains(&name)
}

impl Scope<'_> {
    pub fn call(&mut self, name: &Name, written: &[ast::Expr], span: Span) -> Expr {
        let function = Function::named(&name.text);
        let arguments = written
            .iter()
            .enumerate()
            .map(|(index, own)| self.argument(function, index, own))
            .collect::<Vec<_>>();
        let called = match self.environment().functions.get(&*name.text).copied() {
            Some(meaning) => match self.definition(meaning) {
                Definition::Function(function) => {
                    check_arity(name, function.arity()..=function.arity(), &arguments, span)
                        .and_then(|()| self.inline(&function, arguments, span))
                }
                _ => Ok(Expr::new(ExprKind::Empty, span)),
            },
            None => self.built_in(name, arguments, span),
        };
        let called = called.and_then(|call| self.check_conversion_calls(&call).map(|()| call));
        called.unwrap_or_else(|problem| self.refuse(problem, span))
    }

    /// Two literals that are refused elsewhere are plainly meant here: a long integer in `number()`, and a
    /// `"$name"` that is searched for.
    fn argument(&mut self, function: Option<Function>, index: usize, written: &ast::Expr) -> Expr {
        let kind = match (function, index, &written.kind) {
            (Some(Function::Number), _, ast::ExprKind::Number(number)) => ExprKind::Number(*number),
            (Some(function), 1, ast::ExprKind::String(text)) if function != Function::Concat => {
                ExprKind::String(text.clone())
            }
            _ => return self.expression(written),
        };
        Expr::new(kind, written.span)
    }

    fn built_in(&mut self, name: &Name, mut arguments: Vec<Expr>, span: Span) -> Result<Expr> {
        let kind = match (&*name.text, Function::named(&name.text)) {
            (_, Some(function)) => {
                check_arity(name, function.arity(), &arguments, span)?;
                if arguments.is_empty() && function.defaults_to_context() {
                    arguments.push(Expr::context(span));
                }
                ExprKind::Call(function, arguments)
            }
            ("not", _) => {
                check_arity(name, 1..=1, &arguments, span)?;
                ExprKind::Not(Box::new(arguments.remove(0)))
            }
            (word @ ("position" | "last"), _) => {
                check_arity(name, 0..=0, &arguments, span)?;
                ExprKind::Position(if word == "last" { Position::Last } else { Position::Current })
            }
            (word @ ("copy" | "convert" | "warn" | "fail" | "write"), _) => {
                let arity = if word == "write" { 2..=2 } else { 1..=1 + usize::from(word == "convert") };
                check_arity(name, arity, &arguments, span)?;
                self.content_call(word, arguments, span)?
            }
            (word, _) if self.environment().may_lack(word) => {
                self.fail();
                ExprKind::Empty
            }
            _ => return Err(self.unknown_function(name, &arguments)),
        };
        Ok(self.checked(Expr::new(kind, span)))
    }

    fn unknown_function(&self, name: &Name, arguments: &[Expr]) -> Problem {
        let problem =
            Problem::error(Code::UnknownFunction, format!("there is no function `{}()`", name.text))
                .label(name.span, "not built in, defined or imported");
        let argument =
            |index: usize| arguments.get(index).map_or("…", |argument| self.source(argument.span));
        let local = name.text.rsplit(':').next().unwrap_or_default();
        let instead = match local {
            "key" => format!(
                "write the lookup as a path, which is answered from an index: `//a[@id = $r/{}]`, where `$r` is the node that refers",
                argument(1)
            ),
            "current" => {
                "name the node with a binder, as in `r[?r]`, or with `let $r := .`, and write `$r`".into()
            }
            "distinct-values" => "keep the first node of each value: `a[not(. = preceding::a)]`".into(),
            "avg" => format!("write `sum({0}) div count({0})`", argument(0)),
            "attribute" => "attributes are `@*`".into(),
            "root" => "the root is `/`".into(),
            _ => return self.suggest_function(problem, name, local),
        };
        problem.hint(instead)
    }

    fn suggest_function(&self, problem: Problem, name: &Name, local: &str) -> Problem {
        let built_in = Function::ALL.iter().map(|function| function.name());
        let known = built_in
            .chain(FORMS)
            .chain(["convert", "write"])
            .chain(KIND_TESTS)
            .chain(self.environment().functions.keys().copied());
        let renamed = || RENAMED.iter().find(|(other, _)| *other == local).map(|(_, ours)| *ours);
        match known.clone().find(|known| *known == local).or_else(renamed).or_else(|| closest(local, known)) {
            Some(meant) => self.advise(problem, &format!("did you mean `{meant}`? "), name.span, meant),
            None => problem,
        }
    }
}

fn check_arity(name: &Name, arity: RangeInclusive<usize>, arguments: &[Expr], span: Span) -> Result<()> {
    if arity.contains(&arguments.len()) {
        return Ok(());
    }
    let wanted = match arity.into_inner() {
        (0, 0) => "no arguments".into(),
        (1, 1) => "1 argument".into(),
        (least, most) if least == most => format!("{least} arguments"),
        (least, usize::MAX) => format!("{least} or more arguments"),
        (least, most) => format!("{least} or {most} arguments"),
    };
    let problem = Problem::error(Code::Type, format!("`{}()` takes {wanted}", name.text));
    Err(problem.label(span, format!("called with {}", arguments.len())))
}
