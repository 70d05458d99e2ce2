//! The ways in which a right step can fail to say what to build.

use super::identity::Identity;
use super::steps::Cursor;
use super::{Right, Spot};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Axis, Expr, Kind, Kinds, RightStep};
use crate::language::lower::rule::written::{Head, Step, branches};
use crate::language::syntax::ast::{self, ExprKind};

impl Right<'_, '_, '_> {
    pub(super) fn vague(&self, message: &str, at: (Span, &str), advice: &str, instead: &str) -> Problem {
        self.fault(Code::NotConstructible, message, at, advice, instead)
    }

    /// A step whose axis gives its node no parent.
    pub(super) fn no_link(&self, step: &Step, identity: &Identity) -> Problem {
        let fix = self.fix();
        let reused = matches!(identity, Identity::Left(_));
        let slashes = fix.find_before("//", step.span.start).filter(|_| step.deep);
        match (step.head, slashes) {
            (Head::Primary(primary), _) if matches!(primary.kind, ExprKind::Call(..)) => {
                self.not_a_path(primary)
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
                let ExprKind::Bracketed(inner) = &primary.kind else { return self.not_a_path(primary) };
                let first = &branches(inner)[0];
                let (advice, instead) =
                    if reused { ("`*` keeps its name", "*") } else { ("choose one", fix.text(first.span)) };
                let message = "a bracketed step can only repeat the same step of the left side";
                match &first.kind {
                    ExprKind::Path(_) => {
                        self.vague(message, (step.head_span, "not one node"), advice, instead)
                    }
                    _ => self.not_a_path(inner),
                }
            }
        }
    }

    pub(super) fn nameless(&self, right_step: &RightStep<Expr>, spot: &Spot) -> Problem {
        let fix = self.fix();
        let head = Span {
            end: fix
                .find("[", right_step.span.start)
                .map_or(right_step.span.end, |open| open.start.min(right_step.span.end)),
            ..right_step.span
        };
        let axis = fix.text(head).split_once("::").map_or(String::new(), |(axis, _)| format!("{axis}::"));
        let named = match right_step.kind {
            Some(Kind::Attribute) => "@name".to_string(),
            Some(Kind::Instruction) => format!("{axis}processing-instruction(\"name\")"),
            _ => format!("{axis}name"),
        };
        let problem =
            Problem::error(Code::NotConstructible, "this step makes a new node, but gives it no name");
        let problem = problem.label(head, "no name").hint("name it, here or with `[name() = E]`");
        let problem = self.offer(problem, "for example", head, &named);
        let deleted =
            self.outline.steps.iter().filter(|step| !step.kinds.excludes(spot.kinds) && !step.is_list());
        let mut names = deleted.filter_map(|step| step.name());
        match names.find(|name| !name.starts_with('_') && !self.mentions.keeps(name)) {
            Some(name) => {
                self.offer(problem, "to reuse a node", head, &format!("{}[?{name}]", fix.text(head)))
            }
            None => problem,
        }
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
        let message = if self.spots[at.right_step.0].kinds == Kinds::ATTRIBUTE {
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
                let text = format!("text()[{}]", self.as_value(written));
                self.vague(message, at, "to put text between the members", &text)
            }
        }
    }
}
