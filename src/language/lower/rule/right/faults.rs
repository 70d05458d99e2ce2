//! The errors of a right side's variables and kinds, each with a corrected rule where there is one.

use super::pairing::same_head;
use super::{Right, Spot};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::RightStepId;
use crate::language::lower::rule::binders::{rooted, spelt};
use crate::language::lower::rule::kinds::Kinds;
use crate::language::lower::rule::written::Step;
use crate::language::syntax::ast::{self, Binder, Count};
use crate::language::syntax::closest;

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
        let hint = format!("{advice}: `{}`", self.fix().replace(span, instead));
        Problem::error(code, message).label(span, label).hint(hint)
    }

    pub(super) fn mixed_roots(&self, span: Span) -> Problem {
        let fix = self.fix();
        let spine = &self.outline.spine;
        let unnamed = spine[..spine.len() - 1]
            .iter()
            .map(|&index| &self.outline.steps[index])
            .take_while(|step| !step.named);
        let slashes = |deep| if deep { "//" } else { "/" };
        let prefix: String =
            unnamed.flat_map(|step| [slashes(step.written.deep), fix.text(step.written.head_span)]).collect();
        let prefix = |first: &Step| {
            if same_head(&self.outline.steps[0], first) { "/".into() } else { format!("{prefix}/") }
        };
        let corrected = fix.apply(rooted(&self.rule.right, prefix, &fix));
        Problem::error(
            Code::MixedRoots,
            "the left side starts at the root, but this path starts at the context node",
        )
        .label(span, "relative")
        .label(self.rule.left.span, "absolute")
        .hint(format!("start it at the root too: `{corrected}`"))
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
        let hint = match (needs, slash) {
            (Kinds::PARENTS | Kinds::ELEMENT, Some(slash)) if kinds != Kinds::ROOT => {
                format!(
                    "join them with a comma, so that both get the same parent: `{}`",
                    fix.replace(slash, ", ")
                )
            }
            (Kinds::PARENTS, _) => {
                "only an element has children; to set the value of another node, write `[. = E]`".into()
            }
            (Kinds::ELEMENT, _) => "say it of an element".into(),
            (Kinds::CHILDREN, _) => {
                "only the children of a node stand in an order; join attributes with commas".into()
            }
            _ => "leave out the `..`".into(),
        };
        Problem::error(Code::IllegalBinding, format!("{} cannot have {lacks}", kinds.describe()))
            .label(span, "cannot stand here")
            .label(owner_span, kinds.describe())
            .hint(hint)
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
        problem
            .hint(format!("make a new node with the old one's value: `{}`", self.fix().replace(span, &value)))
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
