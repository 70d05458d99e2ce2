//! The errors of a right side's variables and kinds, each with a corrected rule where there is one.

use super::pairing::same_head;
use super::{Right, Spot};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Kinds, RightStepId};
use crate::language::lower::rule::binders::{rooted, spelt};
use crate::language::lower::rule::written::{Path, Step};
use crate::language::syntax::ast::{self, Binder, Count};
use crate::language::syntax::closest;
use crate::language::value::{format_number, parse_number};

impl Right<'_, '_, '_> {
    /// An error whose hint gives advice and the rule with `span` replaced.
    pub(super) fn fault(
        &self,
        code: Code,
        message: &str,
        (span, label): (Span, &str),
        advice: &str,
        instead: &str,
    ) -> Problem {
        self.offer(Problem::error(code, message).label(span, label), advice, span, instead)
    }

    /// Has the problem offer the rule with `span` replaced.
    pub(super) fn offer(&self, problem: Problem, advice: &str, span: Span, instead: &str) -> Problem {
        self.fix().offer(problem, advice, self.fix().replace(span, instead))
    }

    /// A value such as `1.10` or `007`, which a number does not spell as the rule does.
    pub(super) fn respelt_number(&self, value: &ast::Expr) -> Option<Problem> {
        let text = self.scope.source(value.span);
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.is_empty() || !digits.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '-')) {
            return None;
        }
        let mut terms = digits.split('-').map(parse_number);
        let first = terms.next()? * if digits == text { 1.0 } else { -1.0 };
        let number = terms.fold(first, |left, right| left - right);
        let written = format_number(number);
        if number.is_nan() || written == text {
            return None;
        }
        let message = format!("`{text}` is a number, and would be written as `{written}`");
        let report = if self.scope.environment().xpath1 { Problem::warning } else { Problem::error };
        let problem = report(Code::Type, message).label(value.span, "has no quotes");
        let problem = self.offer(problem, "to keep its spelling", value.span, &format!("\"{text}\""));
        Some(self.offer(problem, "for the number", value.span, &written))
    }

    pub(super) fn mixed_roots(&self, span: Span) -> Problem {
        let (fix, spine) = (self.fix(), &self.outline.spine);
        let message = "the left side starts at the root, but this path starts at the context node";
        let problem = Problem::error(Code::MixedRoots, message)
            .label(span, "relative")
            .label(self.rule.left.span, "absolute");
        let problem =
            fix.offer(problem, "start it at the root too", self.rooted_below(&spine[..spine.len() - 1]));
        let repeats_first = |part| {
            Path::at_top(part)
                .is_some_and(|path| path.steps.first().is_some_and(|first| self.is_first(first)))
        };
        if self.outline.steps.iter().any(|step| step.named) || self.rule.right.iter().any(repeats_first) {
            return problem;
        }
        fix.offer(problem, "to put it inside", self.rooted_below(spine))
    }

    fn is_first(&self, step: &Step) -> bool {
        same_head(&self.outline.steps[0], step)
    }

    /// The rule with its relative right paths continuing these steps of the spine.
    fn rooted_below(&self, spine: &[usize]) -> String {
        let (fix, right) = (self.fix(), &self.rule.right);
        let unnamed = spine.iter().map(|&index| &self.outline.steps[index]).take_while(|step| !step.named);
        let slashes = |deep| if deep { "//" } else { "/" };
        let way: String =
            unnamed.flat_map(|step| [slashes(step.written.deep), fix.text(step.written.head_span)]).collect();
        let prefix = |first: &Step| if self.is_first(first) { "/".into() } else { format!("{way}/") };
        let mut edits = rooted(right, prefix, &fix);
        // Commas do not link paths that start at the root, so a row must move into one qualifier.
        if right.len() > 1 && edits.len() == right.len() && edits.iter().all(|edit| edit.1 == edits[0].1) {
            let parent =
                edits[0].1.strip_suffix('/').filter(|way| !way.is_empty()).unwrap_or("/.").to_owned();
            edits.iter_mut().for_each(|edit| edit.1.clear());
            edits[0].1 = parent + "[";
            edits.push((right[right.len() - 1].span.after(), "]".into()));
        }
        fix.apply(edits)
    }

    pub(super) fn root_deleted(&self, span: Span) -> Problem {
        Problem::error(Code::IllegalBinding, "the root of a document cannot be deleted")
            .label(span, "deletes the root")
            .hint("name what is to go, as in `/comment()`")
    }

    pub(super) fn illegal_binding(&self, owner: RightStepId, needs: Kinds, span: Span) -> Problem {
        let (kinds, owner_span) = (self.spots[owner.0].kinds, self.right_side.right_steps[owner.0].span);
        let lacks = match needs {
            Kinds::PARENTS => "children",
            Kinds::ELEMENT => "attributes",
            Kinds::CHILDREN => "siblings",
            _ => "a parent",
        };
        let fix = self.fix();
        let slash = fix.find_before("/", span.start).filter(|slash| fix.is_blank_between(*slash, span));
        let problem =
            Problem::error(Code::IllegalBinding, format!("{} cannot have {lacks}", kinds.describe()))
                .label(span, "cannot stand here")
                .label(owner_span, kinds.describe());
        let problem = problem.hint(match needs {
            Kinds::PARENTS => {
                "only an element has children; to set the value of another node, write `[. = E]`"
            }
            Kinds::ELEMENT => "say it of an element",
            Kinds::CHILDREN => "only the children of a node stand in an order; join attributes with commas",
            _ => "leave out the `..`",
        });
        match (needs, slash) {
            (Kinds::PARENTS | Kinds::ELEMENT, Some(slash)) if kinds != Kinds::ROOT => {
                self.offer(problem, "to give both the same parent", slash, ", ")
            }
            _ => problem,
        }
    }

    pub(super) fn kind_change(&self, spot: Spot, kinds: Kinds, step: &Step) -> Problem {
        let (was, becomes) = (spot.kinds.describe(), kinds.describe());
        let problem = Problem::error(Code::KindChange, format!("{was} cannot become {becomes}"))
            .label(step.head_span, becomes);
        let Some(left) = spot.left.map(|index| &self.outline.steps[index]) else {
            return problem.hint("a node has one kind, so give it only one test");
        };
        let problem = problem.label(left.written.span, was);
        let Some((binder, span)) = step.binders().next() else {
            return problem
                .hint("make a new node of that kind, and give it the old one's value with `[. = E]`");
        };
        let name = &binder.name.text;
        let value = if left.is_list() {
            format!("[. = string-join(${name}, \"\")]")
        } else {
            format!("[. = ${name}]")
        };
        self.offer(problem, "make a new node with the old one's value", span, &value)
    }

    pub(super) fn has_no_name(&self, kinds: Kinds, span: Span) -> Problem {
        Problem::error(Code::KindChange, format!("{} has no name", kinds.describe()))
            .label(span, "names it")
            .hint("make a new element or attribute, and give it this node's value with `[. = E]`")
    }

    pub(super) fn placed_twice(&self, name: &str, first: Span, span: Span, step: &Step) -> Problem {
        let message = format!("`${name}` is placed twice, but a node has one place");
        let is_fresh =
            self.outline.bound(name).is_none() && self.rule.lets.iter().all(|(local, _)| local.text != name);
        let problem = if is_fresh {
            Problem::error(Code::DuplicateVariable, message).label(span, "placed again here").hint(format!(
                "write a step for each new node; a top-level path that starts with `${name}/` adds to the first"
            ))
        } else {
            let instead = self.copy_of(name, step);
            self.fault(
                Code::DuplicateVariable,
                &message,
                (span, "placed again here"),
                "make one a copy",
                &instead,
            )
        };
        problem.label(first, "first placed here")
    }

    pub(super) fn reused_under(&self, keyword: &str, name: &str, span: Span, step: &Step) -> Problem {
        let message = format!("a step under `{keyword}` cannot reuse `${name}`");
        let instead = self.copy_of(name, step);
        self.fault(
            Code::NotConstructible,
            &message,
            (span, "needs one certain place"),
            "use a copy",
            &instead,
        )
    }

    /// What makes a copy in place of a step's `$name` or `[?name]`.
    fn copy_of(&self, name: &str, step: &Step) -> String {
        let is_attribute =
            self.outline.bound(name).is_some_and(|index| self.outline.steps[index].kinds == Kinds::ATTRIBUTE);
        let head = step.variable().map_or("", |_| if is_attribute { "@*" } else { "node()" });
        format!("{head}[copy(${name})]")
    }

    pub(super) fn value_as_step(&self, name: &str, span: Span) -> Problem {
        let message = format!("`${name}` holds a value, and only nodes can be a step");
        let head = if self.fix().text(span).starts_with('$') { "text()" } else { "" };
        self.fault(
            Code::Type,
            &message,
            (span, "not nodes"),
            "set it as a value",
            &format!("{head}[. = ${name}]"),
        )
    }

    pub(super) fn misplaced_while(&self, binder: &Binder, span: Span) -> Problem {
        let (message, advice) =
            ("`while` belongs to a list on the left side", "move it to the left binder, leaving");
        self.fault(Code::Syntax, message, (span, "on the right side"), advice, &spelt(binder, binder.count))
    }

    pub(super) fn other_count(&self, binder: &Binder, span: Span, left: usize, count: Count) -> Problem {
        let (there, here) = if count == Count::One { ("one node", "a list") } else { ("a list", "one node") };
        let message = format!("`?{}` is {there} on the left side, and {here} on the right", binder.name.text);
        let problem = self.fault(
            Code::BadList,
            &message,
            (span, here),
            "write it as on the left",
            &spelt(binder, count),
        );
        problem.label(self.outline.steps[left].written.span, there)
    }

    pub(super) fn unbound_list(&self, binder: &Binder, span: Span) -> Problem {
        let name = &binder.name;
        let message = format!("the left side binds no list `?{}`", name.text);
        let lists = self.outline.steps.iter().filter(|step| step.is_list()).filter_map(|step| step.name());
        let mut unplaced = lists.clone().filter(|list| !list.starts_with('_') && !self.mentions.keeps(list));
        match unplaced.next().or_else(|| closest(&name.text, lists)) {
            Some(meant) => {
                let advice = format!("did you mean `?{meant}`? Then write");
                let written = self.fix().find(&name.text, name.span.start).unwrap_or(name.span);
                self.fault(Code::UnboundVariable, &message, (written, "not bound"), &advice, meant)
            }
            None => {
                let advice = "a new node is never a list";
                self.fault(
                    Code::UnboundVariable,
                    &message,
                    (span, "not bound"),
                    advice,
                    &spelt(binder, Count::One),
                )
            }
        }
    }

    pub(super) fn copy_arity(&self, arguments: &[ast::Expr], span: Span) -> Problem {
        let texts: Vec<_> = arguments.iter().map(|argument| self.fix().text(argument.span)).collect();
        let instead = format!("[copy({})]", if texts.is_empty() { ".".into() } else { texts.join(" | ") });
        self.fault(
            Code::Type,
            "`copy` takes one argument",
            (span, "in this call"),
            "give it all its nodes at once",
            &instead,
        )
    }
}
