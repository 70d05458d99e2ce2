//! `no-effect`: a right side that says only what the left side has found.

use super::facts::{Facts, InRow, Node, Placed};
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{
    Assertion, Attach, Expr, ExprKind, Kind, Phase, RightStepId, RowKind, Subject, Test,
};

pub fn check(facts: &Facts, phase: &Phase<Expr>) -> Option<Problem> {
    // In a `once` phase, a rule that changes nothing still keeps later rules from its focus.
    let shields = phase.is_once() && phase.rules.last().is_some_and(|last| last.number != facts.rule.number);
    if shields
        || facts.deleted().next().is_some()
        || !facts.right_steps().all(|(id, placed)| is_as_it_was(facts, id, placed))
    {
        return None;
    }
    let omitted = facts.spine().next_back().filter(|&last| !facts.is_reused(facts.node(last)));
    let problem = Problem::warning(Code::NoEffect, "this rule changes nothing")
        .label(facts.rule.right_span, "already true")
        .label(facts.rule.left_span, "of all that this matches");
    Some(match omitted {
        Some(last) => {
            let problem = problem.hint("a step without a binder stays even if the right side leaves it out");
            facts.offer(problem, "to delete it", [(facts.step(last).span.after(), "[?_]".into())])
        }
        None => problem.hint(
            "what the right side repeats stays as it is, and so does what it leaves out; \
             say a new name, value or place, or bind a node with `[?_]` to delete it",
        ),
    })
}

fn is_as_it_was(facts: &Facts, id: RightStepId, placed: Placed) -> bool {
    let right_step = &facts.right_side.right_steps[id.0];
    matches!(right_step.subject, Subject::One(_) | Subject::List(_) | Subject::Root | Subject::Parent)
        && right_step.order.is_empty()
        && right_step.between.is_none()
        && right_step.assertions.iter().all(only_places)
        && (right_step.kind == Some(Kind::Cdata))
            == (right_step.kind.is_some() && was_cdata(facts, placed.node))
        && facts.keeps_parent(placed)
        && placed.row.is_none_or(|at| keeps_order(facts, placed.node, at))
}

fn only_places(assertion: &Assertion<Expr>) -> bool {
    match assertion {
        Assertion::Name(_) | Assertion::Value(_) => false,
        Assertion::If(_, assertions) => assertions.iter().all(only_places),
        Assertion::Attribute(_) | Assertion::Row(_) | Assertion::Visit(_) => true,
    }
}

fn was_cdata(facts: &Facts, node: Node) -> bool {
    matches!(node, Node::Step(id) if matches!(&facts.step(id).select.kind, ExprKind::Step(step) if step.test == Test::Cdata))
}

/// Whether the left side has a member where its row wants it.
fn keeps_order(facts: &Facts, node: Node, InRow { owner, row, index }: InRow) -> bool {
    let (member, owner) = (&row.members[index], facts.results[owner.0].node);
    let previous = row.members[..index].iter().rfind(|member| member.attach != Attach::IfOrphaned);
    member.rank.is_none()
        && match (previous.map(|previous| facts.results[previous.right_step.0].node), row.kind) {
            (_, RowKind::Before) => facts.precedes(node, owner),
            (Some(previous), _) => facts.precedes(previous, node),
            (None, RowKind::After) => facts.precedes(owner, node),
            (None, RowKind::Children) => true,
        }
}
