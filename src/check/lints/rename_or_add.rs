//! `rename-or-add`: a new node where the author may have meant the old one under a new name.

use super::facts::{Facts, InRow, Node, Placed};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{
    self, Assertion, Axis, Binary, Content, Expr, ExprKind as Form, Kind, Member, Naming, Origin, Relation,
    RightStep, RightStepId, RowKind, StepId, Subject,
};
use crate::language::syntax::ast::ExprKind;

pub fn check(facts: &Facts) -> Option<Problem> {
    let has_binder = facts.pattern.steps.iter().any(|step| step.named);
    if has_binder { unused_variable(facts) } else { omitted_step(facts) }
        .or_else(|| tested_sibling(facts))
        .or_else(|| appended_text(facts))
}

/// No binder on the left; the right side omits the last step, and creates a sibling of it.
fn omitted_step(facts: &Facts) -> Option<Problem> {
    let last = facts.spine().next_back()?;
    let old = facts.node(last);
    let parent = facts.parent(old).filter(|_| !facts.is_reused(old))?;
    let (new, _) = facts.right_steps().find(|(id, placed)| {
        matches!(facts.right_side.right_steps[id.0].subject, Subject::New | Subject::Copy(_))
            && placed.parent == Some(parent)
            && placed.is_attribute == facts.is_attribute(old)
    })?;
    let (fix, right_step) = (&facts.fix, &facts.right_side.right_steps[new.0]);
    let (old, new) = (facts.head(facts.step(last).span), facts.head(right_step.span));
    if right_step.sought.is_some() {
        let message = format!("this could be meant inside `{}`, or beside it", fix.text(old));
        let problem =
            Problem::error(Code::RenameOrAdd, message).label(new, "a sibling").label(old, "stays as it is");
        let before = |separator| [(Span { end: new.start, ..new }, format!("{}{separator}", fix.text(old)))];
        return Some(facts.offer(
            facts.offer(problem, "to put it inside", before("/")),
            "to put it beside",
            before(", "),
        ));
    }
    let message =
        format!("this could rename `{}`, replace it, or add `{}` beside it", fix.text(old), fix.text(new));
    let problem =
        Problem::error(Code::RenameOrAdd, message).label(new, "a new node").label(old, "stays as it is");
    Some(three_readings(problem, facts, last, right_step))
}

/// The rule as a rename, a replacement and an addition.
fn three_readings(mut problem: Problem, facts: &Facts, last: StepId, new: &RightStep<Expr>) -> Problem {
    let (fix, new_head) = (&facts.fix, facts.head(new.span));
    let own = fix
        .text(Span { start: new_head.end, ..new.span })
        .strip_prefix("[?")
        .and_then(|rest| rest.split_once(']'));
    let name = own.map_or_else(|| facts.unused_name("x"), |(name, _)| name.to_string());
    let ends = match &facts.written.left.kind {
        ExprKind::Union(branches) => {
            branches.iter().map(|branch| branch.span).filter(|span| !fix.text(*span).contains("[?")).collect()
        }
        _ => vec![facts.head(facts.step(last).span)],
    };
    let bound = |name: &str| ends.iter().map(|end| (end.after(), format!("[?{name}]"))).collect::<Vec<_>>();

    if matches!((&new.subject, new.kind), (Subject::New, Some(Kind::Element | Kind::Attribute))) {
        let reused = own.is_none().then(|| (new_head.after(), format!("[?{name}]")));
        problem = fix.offer(problem, "to rename it", fix.apply(bound(&name).into_iter().chain(reused)));
    }
    problem = fix.offer(problem, "to replace it", fix.apply(bound("_")));
    let kept = match repetition(facts, last, new.span) {
        Some(edit) => fix.apply([edit]),
        None => {
            fix.apply(bound("old").into_iter().chain([(facts.rule.right_span.after(), ", $old/.".into())]))
        }
    };
    fix.offer(problem, "to add beside it", format!("{}{kept}", if facts.is_once { "" } else { "once " }))
}

/// The edit that repeats the left side's last step just before the new one, where that pairs them.
fn repetition(facts: &Facts, last: StepId, new: Span) -> Option<(Span, String)> {
    let (fix, step) = (&facts.fix, facts.step(last));
    let is_plain =
        matches!(step.relation, Relation::Axis(Axis::Child | Axis::Attribute) | Relation::ChildOrAttribute);
    if !is_plain
        || facts.written.left.span != facts.rule.left_span
        || fix.text(facts.head(new)).contains("::")
    {
        return None;
    }
    let old = fix.text(facts.head(step.span));
    match fix.find_before("/", new.start).filter(|slash| fix.is_blank_between(*slash, new)) {
        Some(_) if !matches!(step.origin, Origin::Step(_)) => None,
        Some(slash) => Some((slash, format!("[{old}]/"))),
        None => Some((Span { end: new.start, ..new }, format!("{old}, "))),
    }
}

/// A variable is never used, and a new element with nothing said of it takes its gap.
fn unused_variable(facts: &Facts) -> Option<Problem> {
    facts.right_steps().find(|(id, _)| is_bare_element(facts, *id))?;
    let is_unused = |old: StepId| {
        let var = &facts.step(old).var;
        !var.name.starts_with('_') && !facts.is_read_on_right(var) && facts.reads_on_left(var).is_empty()
    };
    let unused: Vec<_> = facts.deleted().filter(|&old| is_unused(old)).collect();
    let mut bare = facts.right_steps().filter(|(id, _)| is_bare_element(facts, *id));
    let (old, new) = bare.find_map(|(new, placed)| {
        Some((*unused.iter().find(|&&old| takes_gap(facts, placed, facts.node(old)))?, new))
    })?;
    let (fix, step, new) = (&facts.fix, facts.step(old), facts.right_side.right_steps[new.0].span);
    let name = &step.var.name;
    let binder = facts.binder(old);
    let renamed = format!("{}[?{name}{}]", fix.text(facts.head(new)), if step.is_list() { "*" } else { "" });
    let message = format!(
        "`${name}` is deleted with its content, and an empty `{}` takes its place",
        fix.text(facts.head(new))
    );
    let problem = Problem::error(Code::RenameOrAdd, message)
        .label(new, "a new, empty element")
        .label(binder, "never used");
    let problem = facts.offer(problem, "to rename it and keep its content", [(new, renamed)]);
    Some(facts.offer(problem, "to replace it by an empty element", [(binder, format!("_{name}"))]))
}

fn is_bare_element(facts: &Facts, id: RightStepId) -> bool {
    let right_step = &facts.right_side.right_steps[id.0];
    let about_others = |assertion: &Assertion<Expr>| match assertion {
        Assertion::Name(Naming::Written(_)) | Assertion::Visit(_) => true,
        Assertion::Row(row) => row.kind != RowKind::Children,
        _ => false,
    };
    let is_empty = |literal: &Expr| {
        matches!(&literal.kind, Form::Markup(markup)
            if matches!(&markup.form, ir::Form::Literal(Content::Element(it)) if it.attributes.is_empty() && it.content.is_empty()))
    };
    matches!(right_step.subject, Subject::New)
        && right_step.literal.as_ref().is_none_or(is_empty)
        && right_step.kind == Some(Kind::Element)
        && right_step.assertions.iter().all(about_others)
}

/// Whether a new node goes into the parent of `old`, with no position or neighbour that keeps it from the gap.
fn takes_gap(facts: &Facts, new: Placed, old: Node) -> bool {
    let Some(InRow { owner, row, index }) =
        new.row.filter(|_| new.parent == facts.parent(old) && !facts.is_attribute(old))
    else {
        return false;
    };
    let placed = |member: &Member| facts.results[member.right_step.0];
    let stays = |member: &&Member| facts.keeps_parent(placed(member));
    let (before, after) = row.members.split_at(index + 1);
    let beside = |kind| (row.kind == kind).then_some(facts.results[owner.0].node);
    let previous = before.iter().rfind(stays).map(|member| placed(member).node).or(beside(RowKind::After));
    let next = after.iter().find(stays).map(|member| placed(member).node).or(beside(RowKind::Before));
    before.iter().rev().take_while(|member| !stays(member)).all(|member| member.rank.is_none())
        && previous.is_none_or(|previous| !facts.precedes(old, previous))
        && next.is_none_or(|next| !facts.precedes(next, old))
}

/// `g[f/@i = "a"][not f/@i = "b"] -> g/f[@i = "b"]`: the guard speaks of adding, but the step pairs with the `f`
/// that was only tested.
fn tested_sibling(facts: &Facts) -> Option<Problem> {
    let paths = facts.written.right.iter().filter_map(|part| match &part.kind {
        ExprKind::Path(path) => Some(&path.steps),
        _ => None,
    });
    let spine: Vec<Span> = paths.flatten().map(|step| step.span).collect();
    facts.right_steps().find_map(|(id, placed)| {
        let (Node::Step(old), span) = (placed.node, facts.right_side.right_steps[id.0].span) else { return None };
        let step = facts.step(old);
        if step.named || step.on_spine || step.relation != Relation::Axis(Axis::Child) || !spine.contains(&span) {
            return None;
        }
        let tested = facts.right_steps().find_map(|(inner, placed)| {
            let Node::Step(tested) = placed.node else { return None };
            let is_tested = facts.depth_below(placed.node, Node::Step(old)).is_some()
                && facts.step(tested).conditions.iter().any(compares_own_value);
            let undoes = |assertion: &Assertion<Expr>| {
                matches!(assertion, Assertion::Value(new) if is_ruled_out(facts, old, &new.value))
            };
            (is_tested && facts.right_side.right_steps[inner.0].assertions.iter().any(undoes)).then_some(tested)
        })?;
        let (fix, head, name) = (&facts.fix, facts.right_head(id), facts.unused_name("x"));
        let message = format!("this could change the `{}` that the left side tests, or add another", fix.text(head));
        let problem = Problem::error(Code::RenameOrAdd, message)
            .label(head, "overwrites the tested value")
            .label(step.span, "pairs with it");
        let binder = || (head.after(), format!("[?{name}]"));
        let key = [(head.after(), format!("[? by {}]", way_down(facts, old, tested)))];
        let problem = facts.offer(problem, "to make sure that there is such a one", key);
        let problem = facts.offer(problem, "to add another", [binder()]);
        let bound = (facts.head(step.span).after(), format!("[?{name}]"));
        Some(facts.offer(problem, "to change the tested one", [bound, binder()]))
    })
}

fn compares_own_value(condition: &Expr) -> bool {
    matches!(&condition.kind, Form::Binary(Binary::Equal, operands) if operands[0].is_context())
}

/// Whether the left side has a `not` that speaks of the name of `step` and of `value`.
fn is_ruled_out(facts: &Facts, step: StepId, value: &Expr) -> bool {
    let Form::Step(own) = &facts.step(step).select.kind else { return false };
    let conditions = facts.pattern.steps.iter().flat_map(|step| &step.conditions).chain(&facts.pattern.guard);
    let rules_out = |expr: &Expr| {
        matches!(expr.kind, Form::Not(_))
            && expr.any(&mut |inner| matches!(&inner.kind, Form::Step(other) if other.test == own.test))
            && expr.any(&mut |inner| inner == value)
    };
    conditions.into_iter().any(|condition| condition.any(&mut |inner| rules_out(inner)))
}

/// The path from a left step to one below it, without qualifiers.
fn way_down(facts: &Facts, top: StepId, mut step: StepId) -> String {
    let mut heads = Vec::new();
    while let (true, Origin::Step(origin)) = (step != top, facts.step(step).origin) {
        heads.insert(0, facts.fix.text(facts.head(facts.step(step).span)));
        step = origin;
    }
    if heads.is_empty() { ".".into() } else { heads.join("/") }
}

/// `version -> version[text() = "2"]`, where nothing on the left speaks of the element's content.
fn appended_text(facts: &Facts) -> Option<Problem> {
    let fix = &facts.fix;
    facts.right_steps().find_map(|(id, placed)| {
        let (right_step, row) = (&facts.right_side.right_steps[id.0], placed.row?.row);
        let Node::Step(parent) = placed.parent? else { return None };
        let is_text = matches!(right_step.subject, Subject::New) && right_step.kind == Some(Kind::Text);
        let is_qualifier = right_step
            .assertions
            .iter()
            .any(|assertion| matches!(assertion, Assertion::Value(value) if value.context_up > 0));
        if !(is_text && is_qualifier && row.kind == RowKind::Children && row.members.len() == 1) {
            return None;
        }
        let (left, element) = (facts.step(parent).span, fix.text(facts.head(facts.step(parent).span)));
        let after = fix.text(Span { end: facts.rule.right_span.start, ..left });
        let knows_content = ["text()", "node()", "not ", "not("].iter().any(|word| after.contains(word))
            || facts.deleted().any(|deleted| facts.parent(facts.node(deleted)) == placed.parent);
        (!knows_content && fix.text(right_step.span) == "text()").then(|| {
            let added = format!("this could set the text of `{element}`, or add text after it");
            let problem = Problem::error(Code::RenameOrAdd, added).label(right_step.span, "a new text");
            let problem = problem.hint("to add text, write the step as `text()[. = …]`");
            facts.offer(problem, "to set its value", [(right_step.span, ".".into())])
        })
    })
}
