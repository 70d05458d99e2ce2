//! Literals, templates and the calls that make content, from surface syntax to core forms.

use std::sync::Arc;

use super::Scope;
use super::types::need_nodes;
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Content, Expr, ExprKind, Form, Hole, Markup};
use crate::language::syntax::{ast, dollar_before_brace};

/// The name of a mode inside the compiler, where the main one has none.
pub fn mode_name(written: &str) -> Arc<str> {
    if written == "main" { "".into() } else { written.into() }
}

impl Scope<'_> {
    pub fn literal(&mut self, written: &ast::Markup) -> ExprKind {
        let node = self.content(written, false).remove(0);
        self.markup(Form::Literal(node))
    }

    pub fn template(&mut self, written: &ast::Markup) -> ExprKind {
        let parts = self.content(written, true);
        self.markup(Form::Template(parts))
    }

    fn markup(&self, form: Form<Expr>) -> ExprKind {
        ExprKind::Markup(Box::new(Markup { form, namespaces: self.namespaces() }))
    }

    fn content(&mut self, written: &ast::Markup, is_template: bool) -> Vec<Content<Hole<Expr>>> {
        for property in &written.properties {
            if self.lookup(&property.text).is_some() {
                let (name, span) = (&property.text, property.span);
                self.report(dollar_before_brace(
                    Code::Ambiguous,
                    name,
                    &format!("${name}"),
                    span,
                    is_template,
                ));
            }
        }
        Content::map_all(&written.content, &mut |hole| self.hole(hole))
    }

    pub fn hole(&mut self, written: &Hole<ast::Expr>) -> Hole<Expr> {
        let mut hole = written.map(&mut |part| self.expression(part));
        hole.mode = written.mode.as_deref().map(mode_name);
        if let Some(by) = hole.order.iter().find(|by| by.key.reads_position()) {
            let problem = Problem::error(Code::Type, "the key of a hole has no position to count");
            self.report(problem.label(by.key.span, "sort by a value of each item"));
        }
        if hole.mode.is_some() && !self.place.may_convert {
            self.report(only_in_a_conversion("a mode", hole.span));
        }
        hole
    }

    /// `copy`, `convert`, `warn`, `fail` or `write`, with as many arguments as it takes.
    pub fn content_call(&mut self, name: &str, mut arguments: Vec<Expr>, span: Span) -> Result<ExprKind> {
        let first = arguments.remove(0);
        let form = match (name, arguments.pop()) {
            ("copy", _) => need_nodes(&first, "the argument of `copy()`").map(|()| Form::Copy(first))?,
            ("warn", _) => Form::Warn(first),
            ("fail", _) => Form::Fail(first),
            ("write", Some(content)) => Form::Write(first, Hole::plain(content, span)),
            (_, None) => Form::Convert(Hole::plain(first, span)),
            (_, Some(Expr { kind: ExprKind::String(mode), .. })) => {
                Form::Convert(Hole { mode: Some(mode_name(&mode)), ..Hole::plain(first, span) })
            }
            (_, Some(other)) => {
                let problem = Problem::error(Code::Type, "a mode is named by a string in quotes");
                return Err(problem
                    .label(other.span, "this is computed")
                    .hint("choose between modes with `if`"));
            }
        };
        Ok(self.markup(form))
    }

    /// Refuses a call that has meaning only in a conversion, or a function that makes one, anywhere else.
    pub fn check_conversion_calls(&self, call: &Expr) -> Result<()> {
        let mut found = None;
        call.any(&mut |part| {
            found = if let ExprKind::Markup(markup) = &part.kind { markup.needs_conversion() } else { None };
            found.is_some()
        });
        match found.filter(|_| !self.place.may_convert) {
            None => Ok(()),
            Some("convert") => Err(only_in_a_conversion("`convert()`", call.span)),
            Some(name) => {
                let message = format!(
                    "`{name}` can only be the whole right side of a `once` rule, or stand in a conversion"
                );
                Err(Problem::error(Code::Syntax, message).label(call.span, "it has no value"))
            }
        }
    }
}

pub fn only_in_a_conversion(what: &str, span: Span) -> Problem {
    Problem::error(Code::Syntax, format!("{what} belongs in a conversion"))
        .label(span, "no `convert` line comes before this")
        .hint("begin a conversion with the line `convert`")
}
