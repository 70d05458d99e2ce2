//! Literals that do not mean what they look like, such as `1.10`, `2024-01-05` and `"$v"`.

use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::chars::is_name_char;
use crate::language::ir::{Binary, Expr, ExprKind, Type};
use crate::language::lower::Scope;
use crate::language::syntax::corrected;
use crate::language::value::{format_number, loses_digits, parse_number};

impl Scope<'_> {
    /// Checks the outermost form of `expr`, as it is written.
    pub(super) fn check_spelling(&self, expr: &Expr) -> Result<()> {
        let problem = match &expr.kind {
            _ if self.environment().xpath1 => None,
            ExprKind::Number(number) => self.long_integer(*number, expr.span),
            ExprKind::String(text) => self.quoted_variable(text, expr.span),
            ExprKind::Or(parts) => self.bare_alternative(parts, "or", expr.span),
            ExprKind::And(parts) => self.bare_alternative(parts, "and", expr.span),
            ExprKind::Binary(Binary::Equal | Binary::NotEqual, sides) => self
                .respelt_number(&sides[0], &sides[1])
                .or_else(|| self.respelt_number(&sides[1], &sides[0])),
            ExprKind::Binary(operator, sides) if operator.is_comparison() => {
                self.ordered_word(*operator, sides, expr.span)
            }
            ExprKind::Binary(Binary::Add, _) => self.added_word(expr),
            ExprKind::Binary(operator, sides) if operator.is_arithmetic() => {
                self.bare_date(expr.span).or_else(|| {
                    let message = format!("`{}` takes numbers, so this is always NaN", operator.symbol());
                    let word = sides.iter().find(|side| word(side).is_some())?;
                    Some(Problem::error(Code::Type, message).label(word.span, "not a number"))
                })
            }
            _ => None,
        };
        problem.map_or(Ok(()), Err)
    }

    /// Adds a hint that offers each of `choices` in the place of `span`.
    fn offer(&self, problem: Problem, span: Span, choices: &[(&str, String)]) -> Problem {
        let file = &self.files.get(span.file).text;
        let hints: Vec<_> =
            choices.iter().map(|(why, text)| format!("{why}, {}", corrected(file, span, text))).collect();
        choices.iter().fold(problem.hint(hints.join("; ")), |problem, (_, text)| problem.fix(span, text))
    }

    fn long_integer(&self, number: f64, span: Span) -> Option<Problem> {
        let text = self.source(span);
        loses_digits(text, number).then(|| {
            let problem =
                Problem::error(Code::Precision, format!("{text} has more digits than a number can hold"))
                    .label(span, format!("this would be {}", format_number(number)));
            self.offer(problem, span, &[("to keep them all", format!("\"{text}\""))])
        })
    }

    /// `"$v"`, or `"Hello $v"` with a parameter or constant.
    fn quoted_variable(&self, text: &str, span: Span) -> Option<Problem> {
        if !self.source(span).starts_with(['"', '\'']) {
            return None;
        }
        let (at, name) = text.match_indices('$').find_map(|(at, _)| {
            let rest = &text[at + 1..];
            let longest = &rest[..rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())];
            let is_global = |name: &&str| self.environment().variables.contains_key(*name);
            let is_local =
                longest.len() + 1 == text.len() && self.place.locals.iter().any(|var| *var.name == *longest);
            // A `$` after it ends a formula of TeX, or a keyword such as `$Id$`.
            let is_plain = !text[..at].ends_with('\\') && !rest[longest.len()..].starts_with('$');
            let shortest = longest.split(['.', '-', ':']).next().unwrap_or(longest);
            let name = if is_local { Some(longest) } else { [longest, shortest].into_iter().find(is_global) };
            Some((at, name.filter(|_| is_plain)?))
        })?;
        let escaped = |text: &str| {
            text.replace('\\', r"\\")
                .replace('`', r"\`")
                .replace('$', r"\$")
                .replace('{', "{{")
                .replace('}', "}}")
        };
        let value = match (&text[..at], &text[at + 1 + name.len()..]) {
            ("", "") => format!("${name}"),
            (before, after) => format!("`{}{{${name}}}{}`", escaped(before), escaped(after)),
        };
        let problem =
            Problem::error(Code::Type, format!("inside quotes, `${name}` is text and not the variable"))
                .label(span, "this could mean either");
        Some(self.offer(
            problem,
            span,
            &[("for its value", value), ("for the text", format!("`{}`", escaped(text)))],
        ))
    }

    /// `@kind = "a" or "b"`
    fn bare_alternative(&self, parts: &[Expr], connective: &str, span: Span) -> Option<Problem> {
        let (mut comparison, mut bare) = (None, Vec::new());
        for part in parts {
            match &part.kind {
                ExprKind::Binary(operator @ (Binary::Equal | Binary::NotEqual), sides) => {
                    comparison = Some(format!("{} {} ", self.source(sides[0].span), operator.symbol()));
                }
                // A literal that a function stands for, or that has brackets, is not what is written here.
                _ if !span.contains(part.span) || self.source(part.span).ends_with(')') => {}
                ExprKind::String(_) => bare.push((part.span, comparison.clone())),
                ExprKind::Number(_) if comparison.is_some() => bare.push((part.span, comparison.clone())),
                _ => {}
            }
        }
        let problem =
            Problem::error(Code::Type, format!("`{connective}` joins conditions, and a literal is none"))
                .label(bare.first()?.0, "compared with nothing");
        let mut text = self.source(span).to_owned();
        for (literal, comparison) in bare.iter().rev() {
            let Some(comparison) = comparison else {
                return Some(
                    problem.hint("repeat the test for each text; a default is written `(@a, \"none\")[1]`"),
                );
            };
            text.insert_str((literal.start - span.start) as usize, comparison);
        }
        Some(self.offer(problem, span, &[("to compare it too", text)]))
    }

    /// `@v = 1.10`, which also holds for "1.1".
    fn respelt_number(&self, other: &Expr, literal: &Expr) -> Option<Problem> {
        let text = self.source(literal.span);
        let number = parse_number(text);
        let printed = format_number(number);
        let is_respelt = literal.ty() == Type::Number
            && !number.is_nan()
            && !loses_digits(text, number)
            && printed != text;
        let is_long = text.len() > 15 && !text.starts_with('0') && !text.contains('.');
        (is_respelt && !is_long && !matches!(other.ty(), Type::Number | Type::Boolean)).then(|| {
            let problem = Problem::error(
                Code::Type,
                format!("`{text}` is the number {printed}, however that is spelt"),
            )
            .label(literal.span, "has no quotes");
            self.offer(
                problem,
                literal.span,
                &[("for this text", format!("\"{text}\"")), ("for the number", printed)],
            )
        })
    }

    /// `@date >= "2020-01-01"`
    fn ordered_word(&self, operator: Binary, sides: &[Expr; 2], span: Span) -> Option<Problem> {
        let (side, text) = sides.iter().find_map(|side| Some((side, word(side)?)))?;
        let ([left, right], symbol) =
            (sides.each_ref().map(|side| self.source(side.span)), operator.symbol());
        let choice = if crate::language::value::is_date(text) {
            ("to order dates", format!("date({left}) {symbol} date({right})"))
        } else if text.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit()) {
            ("to order versions", format!("compare({left}, {right}, \"version\") {symbol} 0"))
        } else {
            ("to order by code point", format!("compare({left}, {right}) {symbol} 0"))
        };
        let problem =
            Problem::error(Code::Type, format!("`{symbol}` orders numbers, so this is always false"));
        Some(self.offer(problem.label(side.span, "not a number"), span, &[choice]))
    }

    /// `@width + "px"`
    fn added_word(&self, sum: &Expr) -> Option<Problem> {
        // A longer sum is reported whole, when its last term has been read.
        if self
            .source(Span { start: sum.span.end, end: sum.span.end + 2, ..sum.span })
            .trim()
            .starts_with('+')
        {
            return None;
        }
        let (mut terms, mut rest) = (Vec::new(), sum);
        while let ExprKind::Binary(Binary::Add, sides) = &rest.kind
            && (rest.span.start == sum.span.start)
        {
            terms.insert(0, &sides[1]);
            rest = &sides[0];
        }
        terms.insert(0, rest);
        let word = terms.iter().find(|term| word(term).is_some())?;
        let parts: Vec<_> = terms.iter().map(|term| self.source(term.span)).collect();
        let problem = Problem::error(Code::Type, "`+` adds numbers, so this sum is always NaN")
            .label(word.span, "not a number");
        Some(self.offer(problem, sum.span, &[("to join strings", format!("concat({})", parts.join(", ")))]))
    }

    /// `2024-01-05`
    fn bare_date(&self, span: Span) -> Option<Problem> {
        let text = self.source(span);
        let shape = text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
        shape.eq(*b"0000-00-00").then(|| {
            let problem = Problem::error(Code::Type, format!("`{text}` is a subtraction, not a date"))
                .label(span, "has no quotes");
            let choices = [("for the text", format!("\"{text}\""))];
            self.offer(problem, span, &choices)
        })
    }
}

/// The text of a string literal that is no number.
fn word(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::String(text) if parse_number(text).is_nan() => Some(text),
        _ => None,
    }
}
