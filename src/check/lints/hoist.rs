//! `hoist`: the right side leaves out the first step, so a node moves out of it.

use super::facts::{Facts, Node, Placed};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Assertion, Naming, Relation, RightStepId, StepId, Subject};

pub fn check(facts: &Facts) -> Option<Problem> {
    let first = StepId(0);
    let (step, left_out) = (facts.step(first), Node::Step(first));
    if step.named || facts.node(first) != left_out || facts.is_reused(left_out) {
        return None;
    }
    let context = facts.origin(step.origin);
    let moved = facts.right_steps().find(|(_, placed)| {
        facts.depth_below(placed.node, left_out).is_some_and(|depth| depth > 0)
            && holder(facts, *placed) == Some(context)
    });
    let Some((id, placed)) = moved else { return namesake(facts, context) };
    let (name, span) = (facts.fix.text(facts.head(step.span)), facts.right_side.right_steps[id.0].span);
    let problem = Problem::error(
        Code::Hoist,
        format!("the right side leaves out `{name}`, so this node would move up out of it"),
    );
    Some(with_offers(
        problem.label(span, "moves up").label(step.span, "not on the right side"),
        facts,
        id,
        placed,
        span,
    ))
}

/// `a/@k -> @k[. = 1]`: the right side starts with the last step, which there means a new node further up.
fn namesake(facts: &Facts, context: Node) -> Option<Problem> {
    let (fix, first, last) = (&facts.fix, facts.step(StepId(0)), facts.spine().next_back()?);
    let is_below = facts.depth_below(facts.node(last), Node::Step(StepId(0))).is_some_and(|depth| depth > 0);
    if !is_below || facts.pattern.steps.iter().any(|step| step.named) {
        return None;
    }
    let old = facts.head(facts.step(last).span);
    let new = facts.right_steps().find_map(|(id, placed)| {
        let right_step = &facts.right_side.right_steps[id.0];
        let is_new_here = matches!(right_step.subject, Subject::New) && placed.parent == Some(context);
        Some(facts.head(right_step.span)).filter(|&new| is_new_here && fix.text(new) == fix.text(old))
    })?;
    let (name, outer) = (facts.unused_name("x"), fix.text(facts.head(first.span)));
    let changed = fix.apply([(old.after(), format!("[?{name}]")), (new, format!("${name}"))]);
    let message = format!("the right side leaves out `{outer}`, so this is a new node outside it");
    let problem =
        Problem::error(Code::Hoist, message).label(new, "new").label(first.span, "not on the right side");
    Some(fix.offer(problem, "to change the one that matched", changed))
}

/// The nearest node above a right step that is not new.
fn holder(facts: &Facts, placed: Placed) -> Option<Node> {
    match placed.parent? {
        Node::RightStep(id) if matches!(facts.right_side.right_steps[id.0].subject, Subject::New) => {
            holder(facts, facts.results[id.0])
        }
        parent => Some(parent),
    }
}

fn with_offers(problem: Problem, facts: &Facts, id: RightStepId, placed: Placed, span: Span) -> Problem {
    let fix = &facts.fix;
    let above = facts.spine().take_while(|&step| {
        let is_above = facts.depth_below(placed.node, Node::Step(step)).is_some_and(|depth| depth > 0);
        is_above && !facts.step(step).named && !matches!(facts.step(step).relation, Relation::Deep(_))
    });
    let mut prefix: String =
        above.flat_map(|step| [fix.text(facts.head(facts.step(step).span)), "/"]).collect();
    let part = facts
        .written
        .right
        .iter()
        .map(|part| part.span)
        .rfind(|part| part.start <= span.start)
        .unwrap_or(span);
    let text = fix.text(part);
    let slashes = text.len() - text.strip_prefix(".//").unwrap_or(text).trim_start_matches('/').len();
    let start = Span { end: part.start + slashes as u32, ..part }.after();
    let is_deep =
        matches!(placed.node, Node::Step(step) if matches!(facts.step(step).relation, Relation::Deep(_)));
    if is_deep && start.start == span.start {
        prefix.push('/');
    }
    let mut problem = facts.offer(problem, "to keep it inside", [(start, prefix)]);
    let right_step = &facts.right_side.right_steps[id.0];
    if let (Subject::One(var), [Assertion::Name(Naming::Written(_))], true) =
        (&right_step.subject, &right_step.assertions[..], part == span)
    {
        let name = fix.text(facts.head(span)).trim_start_matches('@');
        problem = facts.offer(
            problem,
            "to rename it where it stands",
            [(span, format!("${}[self::{name}]", var.name))],
        );
    }
    let (first, outer) = (facts.step(StepId(0)).span, facts.unused_name("s"));
    let kept = (facts.rule.right_span.after(), format!(", ${outer}"));
    let before = (Span { end: facts.rule.right_span.start, ..facts.rule.right_span }, format!("${outer}, "));
    let binder = || (facts.head(first).after(), format!("[?{outer}]"));
    let problem = facts.offer(problem, "to move it out before", [binder(), kept]);
    facts.offer(problem, "or after", [binder(), before])
}
