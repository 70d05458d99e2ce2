//! The type errors that can be known before the run.

mod spelling;

use std::fmt::Display;

use super::Scope;
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Binary, EachKind, Expr, ExprKind, Type};
use crate::language::value::check_literal_arguments;

impl Scope<'_> {
    /// `expr`, unless its own operands have the wrong types.
    pub fn checked(&mut self, expr: Expr) -> Expr {
        match self.check(&expr).and_then(|()| check_literals(&expr)).and_then(|()| self.check_spelling(&expr))
        {
            Ok(()) => expr,
            Err(problem) => self.refuse(problem, expr.span),
        }
    }

    /// Checks the outermost form of `expr`.
    pub fn check(&self, expr: &Expr) -> Result<()> {
        match &expr.kind {
            ExprKind::Path(parts) => parts.iter().enumerate().try_for_each(|(index, part)| {
                need_nodes(part, "a step of a path").map_err(|problem| match part.kind {
                    ExprKind::Call(..) if index > 0 => {
                        problem.hint("give the path to the function, as in `name(a/b)`")
                    }
                    _ if part.ty() == Type::Number => {
                        problem.hint("division is `div`, and a position is `[1]`")
                    }
                    _ => problem,
                })
            }),
            ExprKind::Filter(base, _) => need_nodes(base, "what a qualifier stands on"),
            ExprKind::Union(parts) => parts.iter().try_for_each(|part| {
                need_nodes(part, "each side of `|`")
                    .map_err(|problem| problem.hint("conditions are joined with `or`"))
            }),
            ExprKind::Each(each) if each.kind == EachKind::Map => need_nodes(&each.items, "a step of a path")
                .map_err(|problem| {
                    if each.items.ty() == Type::Number { problem.hint("division is `div`") } else { problem }
                }),
            ExprKind::For(binding) => need_nodes(&binding.value, "what `for` goes through")
                .map_err(|problem| problem.hint("`tokenize` splits a string into nodes")),
            ExprKind::Binary(operator, operands) if operator.takes_nodes() => operands
                .iter()
                .try_for_each(|operand| {
                    need_nodes(operand, format_args!("each side of `{}`", operator.symbol()))
                })
                .map_err(|problem| self.suggest_comparison(problem, *operator, expr.span)),
            ExprKind::Call(function, arguments) if function.needs_nodes() => {
                need_nodes(&arguments[0], format_args!("the argument of `{}()`", function.name()))
            }
            _ => Ok(()),
        }
    }

    fn suggest_comparison(&self, problem: Problem, operator: Binary, span: Span) -> Problem {
        let meant = match operator {
            Binary::SameNodes => "=",
            Binary::OtherNodes => "!=",
            _ => return problem,
        };
        let fixed = self.source(span).replacen(operator.symbol(), meant, 1);
        self.advise(problem, &format!("values are compared with `{meant}`: "), span, &fixed)
    }
}

/// Refuses a call with a bad regular expression or picture.
pub fn check_literals(expr: &Expr) -> Result<()> {
    let ExprKind::Call(function, arguments) = &expr.kind else { return Ok(()) };
    check_literal_arguments(*function, &literals(arguments), expr.span)
}

pub fn literals(arguments: &[Expr]) -> Vec<Option<&str>> {
    arguments
        .iter()
        .map(|argument| if let ExprKind::String(text) = &argument.kind { Some(&**text) } else { None })
        .collect()
}

pub fn need_nodes(expr: &Expr, what: impl Display) -> Result<()> {
    let found = match expr.ty() {
        Type::Nodes | Type::Sequence | Type::Any => return Ok(()),
        Type::String => "a string",
        Type::Number => "a number",
        Type::Boolean => "a boolean",
    };
    Err(Problem::error(Code::Type, format!("{what} must be nodes, not {found}"))
        .label(expr.span, format!("this is {found}")))
}
