//! The ways in which a right side can fail to say what to build.

use super::identity::Identity;
use super::qualifiers::position;
use super::steps::Cursor;
use super::{Right, Spot};
use crate::diagnostic::{Code, Problem, Span};
use crate::ir::{Axis, Binary, Expr, Kind, Shape};
use crate::lower::rule::kinds::Kinds;
use crate::lower::rule::written::{Head, Step, branches, call, equation};
use crate::syntax::ast::{self, ExprKind};

impl Right<'_, '_, '_> {
    fn vague(&self, message: &str, at: (Span, &str), advice: &str, instead: &str) -> Problem {
        self.fault(Code::NotConstructible, message, at, advice, instead)
    }

    /// A top-level part, or a part of a qualifier, that has none of the forms of a right side.
    pub(super) fn not_a_step(&self, part: &ast::Expr, top_level: bool) -> Problem {
        if let Some(name) = ["warn", "fail"].into_iter().find(|name| call(part, name).is_some()) {
            let (fix, right) = (self.fix(), &self.rule.right);
            let alone = fix.replace(right[0].span.to(right[right.len() - 1].span), fix.text(part.span));
            return Problem::error(Code::Syntax, format!("`{name}` must be the whole right side"))
                .label(part.span, "only a part of it")
                .hint(format!(
                    "give it a rule of its own: `{}{alone}`",
                    if self.rule.once { "" } else { "once " }
                ));
        }
        if top_level { self.not_a_path(part) } else { self.not_a_qualifier(part) }
    }

    fn not_a_path(&self, part: &ast::Expr) -> Problem {
        let fix = self.fix();
        let (text, at) = (fix.text(part.span), (part.span, "not a path"));
        let joined =
            |parts: &[ast::Expr]| parts.iter().map(|part| fix.text(part.span)).collect::<Vec<_>>().join(", ");
        let (advice, instead) = match (&part.kind, equation(part)) {
            (ExprKind::Empty, _) => ("to build nothing, write a dot", ".".to_string()),
            (ExprKind::Union(parts) | ExprKind::And(parts), _) => {
                ("to build them all, use commas", joined(parts))
            }
            (_, (target, Some(value)))
                if matches!(target.kind, ExprKind::Path(_) | ExprKind::Variable(_)) =>
            {
                (
                    "set a value in a qualifier",
                    format!("{}[. = {}]", fix.text(target.span), fix.text(value.span)),
                )
            }
            (ExprKind::If { condition, then, .. }, _) => {
                let rest = fix.text(Span { start: then.span.start, ..part.span });
                (
                    "make it a qualifier, or choose with `where`",
                    format!(".[if ({}) then {rest}]", fix.text(condition.span)),
                )
            }
            _ if call(part, "copy").is_some() => ("a copy is a qualifier", format!("node()[{text}]")),
            _ => (
                "to make text of a value, set it on a text node",
                format!("text()[. = {}]", operand(part, text)),
            ),
        };
        self.vague("the right side must be `.`, or paths with commas between them", at, advice, &instead)
    }

    fn not_a_qualifier(&self, part: &ast::Expr) -> Problem {
        let fix = self.fix();
        let (text, message) = (fix.text(part.span), "this qualifier does not say what to build");
        let as_value = format!(". = {}", operand(part, text));
        let at = (part.span, "a condition");
        match &part.kind {
            ExprKind::Literal(_) => self.fault(
                Code::Type,
                "a string cannot be a whole qualifier",
                (part.span, "a string"),
                "to set the value",
                &as_value,
            ),
            ExprKind::And(parts) => self.conjunction(part.span, parts),
            ExprKind::Binary(Binary::SameNodes, operands) => {
                let single = format!("{} = {}", fix.text(operands[0].span), fix.text(operands[1].span));
                self.vague(message, at, "a value is set with one `=`", &single)
            }
            ExprKind::Binary(Binary::Equal, operands)
                if call(&operands[0], "position").is_some() && position(&operands[1]).is_some() =>
            {
                self.vague(message, at, "a position is written alone", fix.text(operands[1].span))
            }
            ExprKind::Binary(Binary::Equal, operands)
                if matches!(operands[1].kind, ExprKind::Path(_))
                    && !matches!(operands[0].kind, ExprKind::Call(..)) =>
            {
                let turned = format!("{} = {}", fix.text(operands[1].span), fix.text(operands[0].span));
                self.vague(message, at, "the node that gets the value comes first", &turned)
            }
            _ if position(part).is_some() || call(part, "copy").is_some() => {
                Problem::error(Code::NotConstructible, message)
                    .label(part.span, "not allowed after a comma or `then`")
                    .hint("a position or `copy(…)` is a whole qualifier, on a step of its own")
            }
            ExprKind::Number(_) | ExprKind::Negate(_) => self.vague(
                "a position is a whole number other than 0",
                (part.span, "no position"),
                "to set the value",
                &as_value,
            ),
            _ => self.condition(part, message, &as_value),
        }
    }

    fn conjunction(&self, span: Span, parts: &[ast::Expr]) -> Problem {
        let fix = self.fix();
        let separate: Vec<_> = parts.iter().map(|part| fix.text(part.span)).collect();
        let mut hint = format!("to build each, write `{}`", fix.replace(span, &separate.join("][")));
        if let (target, Some(value)) = equation(&parts[0]) {
            let one = format!("{} = ({})", fix.text(target.span), fix.text(value.span.to(span)));
            hint += &format!("; for one value, write `{}`", fix.replace(span, &one));
        }
        Problem::error(Code::NotConstructible, "`and` does not say what to build")
            .label(span, "a condition")
            .hint(hint)
    }

    /// A qualifier that only asks something: it belongs on the left, unless it was meant as a value.
    fn condition(&self, part: &ast::Expr, message: &str, as_value: &str) -> Problem {
        let fix = self.fix();
        let problem =
            Problem::error(Code::NotConstructible, message).label(part.span, "only a condition or a value");
        let asks = match &part.kind {
            ExprKind::Binary(operator, _) => !operator.is_arithmetic(),
            ExprKind::Not(_) | ExprKind::Or(_) | ExprKind::Union(_) => true,
            _ => call(part, "not").is_some(),
        };
        let brackets = fix
            .find_before("[", part.span.start)
            .zip(fix.find("]", part.span.end))
            .map(|(open, close)| open.to(close));
        let whole = brackets.filter(|span| {
            fix.text(*span).trim_matches(['[', ']', ' ']) == fix.text(part.span).trim_matches(['[', ']', ' '])
        });
        match (whole.filter(|_| asks), self.outline.spine.last()) {
            (Some(qualifier), Some(&last)) => {
                let spine = self.outline.spine.iter().map(|&index| &self.outline.steps[index]);
                let step = spine
                    .into_iter()
                    .find(|step| step.named)
                    .unwrap_or(&self.outline.steps[last])
                    .written
                    .span;
                let moved = fix.apply([
                    (Span { start: step.end, ..step }, fix.text(qualifier).into()),
                    (qualifier, String::new()),
                ]);
                problem.hint(format!(
                    "a condition belongs on the left side: `{moved}`; to delete a node, bind it there with `[?_]` or `[?_*]`"
                ))
            }
            _ => problem.hint(format!("to set it as the value: `{}`", fix.replace(part.span, as_value))),
        }
    }

    /// A step whose axis gives its node no parent.
    pub(super) fn no_link(&self, step: &Step, identity: &Identity) -> Problem {
        let fix = self.fix();
        let reused = matches!(identity, Identity::Left(_));
        let slashes = fix.find_before("//", step.span.start).filter(|_| step.deep);
        match (step.head, slashes) {
            (Head::Primary(primary), _) if matches!(primary.kind, ExprKind::Call(..)) => {
                self.not_a_step(primary, true)
            }
            (_, Some(slashes)) => {
                let message = if reused {
                    "`//` keeps a node where it is, but the left side does not reach this one in the same way"
                } else {
                    "`//` does not say where to put a new node"
                };
                self.vague(message, (slashes, "any depth"), "make it a child", "/")
            }
            (Head::Axis(axis, _), _) => {
                let message = format!(
                    "the `{}` axis gives no node a place, unless the left side has the node there",
                    axis.name()
                );
                let name = fix.text(step.head_span).split_once("::").map_or("*", |(_, test)| test.trim());
                let (advice, instead) = match axis {
                    Axis::Following => ("make it a sibling", format!("following-sibling::{name}")),
                    Axis::Preceding => ("make it a sibling", format!("preceding-sibling::{name}")),
                    Axis::Parent | Axis::Ancestor if !reused => {
                        ("to wrap a node, write the wrapper before it; to reach its parent", "..".into())
                    }
                    Axis::Namespace => ("a declaration is set as an attribute", format!("@xmlns:{name}")),
                    _ => ("make it a child", name.to_string()),
                };
                self.vague(&message, (step.head_span, "not a place"), advice, &instead)
            }
            (Head::Primary(primary), _) => {
                let ExprKind::Bracketed(inner) = &primary.kind else { return self.not_a_step(primary, true) };
                let first = &branches(inner)[0];
                let (advice, instead) =
                    if reused { ("`*` keeps its name", "*") } else { ("choose one", fix.text(first.span)) };
                let message = "a bracketed step can only repeat the same step of the left side";
                match &first.kind {
                    ExprKind::Path(_) => {
                        self.vague(message, (step.head_span, "not one node"), advice, instead)
                    }
                    _ => self.not_a_step(inner, true),
                }
            }
        }
    }

    pub(super) fn nameless(&self, shape: &Shape<Expr>, spot: &Spot) -> Problem {
        let fix = self.fix();
        let head = Span {
            end: fix
                .find("[", shape.span.start)
                .map_or(shape.span.end, |open| open.start.min(shape.span.end)),
            ..shape.span
        };
        let axis = fix.text(head).split_once("::").map_or(String::new(), |(axis, _)| format!("{axis}::"));
        let named = match shape.kind {
            Some(Kind::Attribute) => "@name".to_string(),
            Some(Kind::Instruction) => format!("{axis}processing-instruction(\"name\")"),
            _ => format!("{axis}name"),
        };
        let mut hint = format!("name it, here or with `[name() = E]`: `{}`", fix.replace(head, &named));
        let deleted =
            self.outline.steps.iter().filter(|step| !step.kinds.excludes(spot.kinds) && !step.is_list());
        if let Some(name) = deleted
            .filter_map(|step| step.name())
            .find(|name| !name.starts_with('_') && !self.mentions.keeps(name))
        {
            hint += &format!(
                "; or reuse a node: `{}`",
                fix.replace(head, &format!("{}[?{name}]", fix.text(head)))
            );
        }
        Problem::error(Code::NotConstructible, "this step makes a new node, but gives it no name")
            .label(head, "no name")
            .hint(hint)
    }

    pub(super) fn two_sources(&self, span: Span) -> Problem {
        let message = "a step stands for one thing: a variable, a copy, or `[?]`";
        self.vague(message, (span, "a second one"), "keep only one", "")
    }

    pub(super) fn misplaced_ensure(&self, span: Span) -> Problem {
        self.vague(
            "`[?]` is for the child and attribute axes",
            (span, "on another axis"),
            "to add a node in any case",
            "",
        )
    }

    pub(super) fn not_an_attribute(&self, step: &Step) -> Problem {
        let test = self.fix().text(step.head_span).trim_start_matches("attribute::").trim_start_matches('@');
        self.vague(
            "the attribute axis has only attributes",
            (step.head_span, "another kind"),
            "make it a child",
            test,
        )
    }

    pub(super) fn unconditional(&self, what: &str, span: Span) -> Problem {
        Problem::error(Code::NotConstructible, format!("{what} cannot depend on `if`"))
            .label(span, "under `if`")
            .hint("write a rule for each case, and choose between them on the left side")
    }

    pub(super) fn misplaced_position(&self, span: Span, at: Cursor) -> Problem {
        let message = if self.spots[at.shape.0].kinds == Kinds::ATTRIBUTE {
            "attributes have no positions"
        } else {
            "a position can only be said once, of a plain child or sibling step"
        };
        self.vague(message, (span, "places nothing"), "leave it out", "")
    }

    pub(super) fn bad_separator(&self, written: &ast::Expr) -> Problem {
        let (message, at) =
            ("`between` takes one new child step, without a position", (written.span, "not such a step"));
        match written.kind {
            ExprKind::Path(_) => Problem::error(Code::NotConstructible, message)
                .label(at.0, at.1)
                .hint("write it as in `[?k+ between mo[. = \"+\"]]`"),
            _ => {
                let text = format!("text()[. = {}]", operand(written, self.fix().text(written.span)));
                self.vague(message, at, "to put text between the members", &text)
            }
        }
    }
}

/// The text of `expr`, as it can follow `=`.
fn operand(expr: &ast::Expr, text: &str) -> String {
    match &expr.kind {
        ExprKind::Binary(operator, _) if operator.is_arithmetic() => text.into(),
        ExprKind::Binary(..) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Not(_) => format!("({text})"),
        _ => text.into(),
    }
}
