//! Expressions that stand on a right side where only steps can, and what they may have been meant as.

use super::Right;
use super::qualifiers::position;
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Binary, Function, RightStepId, Type};
use crate::language::lower::call::is_reserved;
use crate::language::lower::rule::written::{call, equation};
use crate::language::syntax::ast::{Expr, ExprKind};

const VAGUE: &str = "this qualifier does not say what to build";

impl Right<'_, '_, '_> {
    /// Reports a part of a qualifier on `owner`, or of the top level, that has none of a right side's forms.
    pub(super) fn refuse(&mut self, part: &Expr, owner: Option<RightStepId>) {
        let target = equation(part).0;
        let problem = match (&target.kind, owner) {
            (ExprKind::Call(name, _), _) if matches!(&*name.text, "warn" | "fail") => {
                self.partial_message(&name.text, target.span)
            }
            (ExprKind::Call(name, _), _) if !self.is_function(&name.text) => {
                return drop(self.scope.expression(target));
            }
            (_, Some(owner)) => self.not_a_qualifier(part, owner),
            (_, None) => self.not_a_path(part),
        };
        self.report(problem);
    }

    fn is_function(&self, name: &str) -> bool {
        is_reserved(name)
            || Function::named(name).is_some()
            || self.scope.environment().functions.contains_key(name)
    }

    fn partial_message(&self, name: &str, span: Span) -> Problem {
        let (fix, right) = (self.fix(), &self.rule.right);
        let alone = fix.replace(right[0].span.to(right[right.len() - 1].span), fix.text(span));
        let once = if self.rule.once { "" } else { "once " };
        let problem = Problem::error(Code::Syntax, format!("`{name}` must be the whole right side"));
        fix.offer(
            problem.label(span, "only a part of it"),
            "give it a rule of its own",
            format!("{once}{alone}"),
        )
    }

    pub(super) fn not_a_path(&self, part: &Expr) -> Problem {
        let fix = self.fix();
        let text = fix.text(part.span);
        let (advice, instead) = match (&part.kind, equation(part)) {
            (ExprKind::Empty, _) => ("to build nothing, write a dot", ".".to_string()),
            (ExprKind::Union(parts) | ExprKind::And(parts), _) => {
                ("to build them all, use commas", self.joined(parts, ", "))
            }
            (_, (target, Some(value))) if is_path(target) => {
                let set = format!("{}[. = {}]", fix.text(target.span), fix.text(value.span));
                ("set a value in a qualifier", set)
            }
            (ExprKind::If { .. }, _) => ("choose with `where`, or make it a qualifier", format!(".[{text}]")),
            _ if call(part, "copy").is_some() => ("a copy is a qualifier", format!("node()[{text}]")),
            _ => {
                ("to make text of a value, set it on a text node", format!("text()[{}]", self.as_value(part)))
            }
        };
        let message = "the right side must be `.`, or paths with commas between them";
        self.vague(message, (part.span, "not a path"), advice, &instead)
    }

    fn not_a_qualifier(&self, part: &Expr, owner: RightStepId) -> Problem {
        let set = |code, message, label| {
            self.fault(code, message, (part.span, label), "to set the value", &self.as_value(part))
        };
        if let Some((advice, instead)) = self.respelt(part) {
            return self.vague(VAGUE, (part.span, "only a condition"), advice, &instead);
        }
        match &part.kind {
            ExprKind::String(_) => set(Code::Type, "a string alone is not a qualifier", "this sets nothing"),
            ExprKind::And(parts) => self.conjunction(part.span, parts),
            _ if position(part).is_some() || call(part, "copy").is_some() => {
                Problem::error(Code::NotConstructible, VAGUE)
                    .label(part.span, "not allowed beside a comma or after `then`")
                    .hint("a position or `copy(…)` is a whole qualifier, on a step of its own")
            }
            ExprKind::Number(_) => {
                set(Code::NotConstructible, "a position is a whole number other than 0", "no position")
            }
            _ if is_condition(part) => self.condition(part, owner),
            _ => set(Code::NotConstructible, VAGUE, "only a value"),
        }
    }

    /// Advice and the qualifier that says the same in a form that builds, if there is one.
    fn respelt(&self, part: &Expr) -> Option<(&'static str, String)> {
        let ExprKind::Binary(operator, operands) = &part.kind else { return None };
        let [left, right] = &**operands;
        let (left_text, right_text) = (self.fix().text(left.span), self.fix().text(right.span));
        Some(match (operator, position(right)) {
            (Binary::SameNodes, _) if is_path(left) => {
                ("a value is set with one `=`", format!("{left_text} = {right_text}"))
            }
            (Binary::Equal, Some(_)) if call(left, "position").is_some() => {
                ("a position is written alone", right_text.into())
            }
            (Binary::Subtract, Some(back @ 1..)) if call(left, "last").is_some() => {
                ("a position from the end is negative", format!("-{}", back.saturating_add(1)))
            }
            (Binary::Equal, _) if is_path(right) && !matches!(left.kind, ExprKind::Call(..)) => {
                ("the node that gets the value comes first", format!("{right_text} = {left_text}"))
            }
            _ => return None,
        })
    }

    fn conjunction(&self, span: Span, parts: &[Expr]) -> Problem {
        let fix = self.fix();
        let problem = Problem::error(Code::NotConstructible, "`and` does not say what to build")
            .label(span, "only a condition");
        let problem = match parts.iter().all(|part| is_path(equation(part).0)) {
            true => self.offer(problem, "to build each", span, &self.joined(parts, "][")),
            false => problem
                .hint("give each thing to build a qualifier of its own, and put conditions on the left side"),
        };
        let (target, Some(value)) = equation(&parts[0]) else { return problem };
        let one = format!("{} = ({})", fix.text(target.span), fix.text(value.span.to(span)));
        self.offer(problem, "for one value", span, &one)
    }

    /// A qualifier that only asks something.
    fn condition(&self, part: &Expr, owner: RightStepId) -> Problem {
        let fix = self.fix();
        let problem = Problem::error(Code::NotConstructible, VAGUE).label(part.span, "only a condition");
        let opening =
            fix.find_before("[", part.span.start).filter(|opening| fix.is_blank_between(*opening, part.span));
        let closing =
            fix.find("]", part.span.end).filter(|closing| fix.is_blank_between(part.span, *closing));
        let (Some(opening), Some(closing)) = (opening, closing) else {
            return problem.hint("a condition belongs on the left side, or after `if`");
        };
        let reused = self.spots[owner.0].left;
        let step =
            reused.unwrap_or_else(|| self.outline.steps.iter().position(|step| step.named).unwrap_or(0));
        let moved = |to: String| {
            fix.apply([
                (self.outline.steps[step].written.span.after(), to),
                (opening.to(closing), String::new()),
            ])
        };
        let is_deletable =
            |path: &&Expr| is_path(path) && reused.is_some_and(|step| !self.outline.steps[step].is_list());
        let mut problem = problem.hint("a condition belongs on the left side");
        if let Some(path) = negated(part).filter(is_deletable) {
            problem = fix.offer(problem, "to delete it", moved(format!("[{}[?_+]]", fix.text(path.span))));
        }
        fix.offer(problem, "to ask for it", moved(format!("[{}]", fix.text(part.span))))
    }

    fn joined(&self, parts: &[Expr], separator: &str) -> String {
        parts.iter().map(|part| self.fix().text(part.span)).collect::<Vec<_>>().join(separator)
    }

    /// `. = expr`.
    pub(super) fn as_value(&self, expr: &Expr) -> String {
        let text = self.fix().text(expr.span);
        if is_condition(expr) { format!(". = ({text})") } else { format!(". = {text}") }
    }
}

fn is_path(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Path(_) | ExprKind::Variable(_))
}

fn is_condition(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Binary(operator, _) => !operator.is_arithmetic(),
        ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Union(_) => true,
        ExprKind::Call(name, _) => {
            name.text == "not" || Function::named(&name.text).is_some_and(|f| f.result() == Type::Boolean)
        }
        _ => false,
    }
}

/// The `q` of `not q` or `not(q)`.
fn negated(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Not(inner) => Some(inner),
        _ => call(expr, "not")?.first(),
    }
}
