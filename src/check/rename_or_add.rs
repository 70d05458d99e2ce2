//! `rename-or-add`: a new node where the author may have meant the old one under a new name.

use super::facts::{Facts, InRow, Node, Placed};
use crate::diagnostic::{Code, Problem};
use crate::ir::{Expr, Kind, Member, Naming, RowKind, Say, Shape, ShapeId, StepId, Subject};

pub fn check(facts: &Facts) -> Option<Problem> {
    if facts.pattern.steps.iter().any(|step| step.named) {
        unused_variable(facts)
    } else {
        omitted_step(facts)
    }
}

/// No binder on the left; the right side omits the last step, and creates a sibling of it.
fn omitted_step(facts: &Facts) -> Option<Problem> {
    let last = facts.spine().next_back()?;
    let old = facts.node(last);
    let parent = facts.parent(old).filter(|_| !facts.is_reused(old))?;
    let (new, _) = facts.shapes().find(|(id, placed)| {
        matches!(facts.template.shapes[id.0].subject, Subject::New | Subject::Copy(_))
            && placed.parent == Some(parent)
            && placed.is_attribute == facts.is_attribute(old)
    })?;
    let (fix, shape) = (&facts.fix, &facts.template.shapes[new.0]);
    let (old, new) = (facts.head(facts.step(last).span), facts.head(shape.span));
    let (old_text, new_text) = (fix.text(old), fix.text(new));
    let name = (0..).map(|n| if n == 0 { "x".into() } else { format!("x{n}") });
    let name = name.into_iter().find(|name| !fix.text(facts.rule.span).contains(&format!("${name}")))?;
    let binder = format!("[?{name}]");
    let mut hint = String::new();
    if can_be_renamed(shape) {
        hint += &format!(
            "to rename it: `{}`; ",
            fix.apply([(old.after(), binder.clone()), (new.after(), binder.clone())])
        );
    }
    hint += &format!("to replace it: `{}`; ", fix.replace(old.after(), "[?_]"));
    let kept = fix.apply([(old.after(), binder), (facts.rule.right_span.after(), format!(", ${name}/."))]);
    hint += &format!("to keep it and add the other: `{kept}`");
    let message = format!("this could rename `{old_text}`, replace it, or add `{new_text}` beside it");
    Some(
        Problem::error(Code::RenameOrAdd, message)
            .label(new, "a new node")
            .label(old, "stays as it is")
            .hint(hint),
    )
}

fn can_be_renamed(shape: &Shape<Expr>) -> bool {
    matches!((&shape.subject, shape.kind), (Subject::New, Some(Kind::Element | Kind::Attribute)))
}

/// A variable is never used, and a new element with nothing said of it takes its gap.
fn unused_variable(facts: &Facts) -> Option<Problem> {
    let is_unused = |old: StepId| {
        let var = &facts.step(old).var;
        !var.name.starts_with('_') && !facts.is_read_on_right(var) && facts.reads_on_left(var).is_empty()
    };
    let mut bare = facts.shapes().filter(|(id, _)| is_bare_element(facts, *id));
    let (old, new) = bare.find_map(|(new, placed)| {
        Some((facts.deleted().find(|&old| takes_gap(facts, placed, facts.node(old)) && is_unused(old))?, new))
    })?;
    let (fix, step, new) = (&facts.fix, facts.step(old), facts.template.shapes[new.0].span);
    let name = &step.var.name;
    let binder = facts.binder(old)?;
    let renamed = format!("{}[?{name}{}]", fix.text(facts.head(new)), if step.is_list() { "*" } else { "" });
    let hint = format!(
        "to rename it and keep its content: `{}`; to replace it by an empty element: `{}`",
        fix.replace(new, &renamed),
        fix.replace(binder, &format!("_{name}")),
    );
    let message = format!(
        "`${name}` is deleted with its content, and an empty `{}` takes its place",
        fix.text(facts.head(new))
    );
    Some(
        Problem::error(Code::RenameOrAdd, message)
            .label(new, "a new, empty element")
            .label(binder, "never used")
            .hint(hint),
    )
}

fn is_bare_element(facts: &Facts, id: ShapeId) -> bool {
    let shape = &facts.template.shapes[id.0];
    let about_others = |say: &Say<Expr>| match say {
        Say::Name(Naming::Written(_)) | Say::Visit(_) => true,
        Say::Row(row) => row.kind != RowKind::Children,
        _ => false,
    };
    matches!(shape.subject, Subject::New)
        && shape.kind == Some(Kind::Element)
        && shape.says.iter().all(about_others)
}

/// Whether a new node goes into the parent of `old`, with no position or neighbour that keeps it from the gap.
fn takes_gap(facts: &Facts, new: Placed, old: Node) -> bool {
    let Some(InRow { owner, row, index }) =
        new.row.filter(|_| new.parent == facts.parent(old) && !facts.is_attribute(old))
    else {
        return false;
    };
    let placed = |member: &Member| facts.results[member.shape.0];
    let stays = |member: &&Member| facts.keeps_parent(placed(member));
    let (before, after) = row.members.split_at(index + 1);
    let beside = |kind| (row.kind == kind).then_some(facts.results[owner.0].node);
    let previous = before.iter().rfind(stays).map(|member| placed(member).node).or(beside(RowKind::After));
    let next = after.iter().find(stays).map(|member| placed(member).node).or(beside(RowKind::Before));
    before.iter().rev().take_while(|member| !stays(member)).all(|member| member.rank.is_none())
        && previous.is_none_or(|previous| !facts.precedes(old, previous))
        && next.is_none_or(|next| !facts.precedes(next, old))
}
