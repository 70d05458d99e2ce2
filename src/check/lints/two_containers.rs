//! `ambiguous`: two qualifiers of one step each build a container of the same name.

use super::facts::{Facts, Placed};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Assertion, RightStepId, RowKind, Subject};

pub fn check(facts: &Facts) -> Option<Problem> {
    facts.right_side.right_steps.iter().find_map(|owner| {
        let alone_in_row = |assertion: &Assertion<_>| match assertion {
            Assertion::Row(row) if row.kind == RowKind::Children && row.members.len() == 1 => {
                Some(row.members[0].right_step)
            }
            _ => None,
        };
        let is_in_qualifier = |id: &RightStepId| owner.span.contains(facts.right_side.right_steps[id.0].span);
        let children: Vec<_> =
            owner.assertions.iter().filter_map(alone_in_row).filter(is_in_qualifier).collect();
        children.iter().enumerate().find_map(|(index, &first)| {
            let later = children[index + 1..].iter().copied().filter(|&other| are_one(facts, first, other));
            let twins: Vec<_> = [first].into_iter().chain(later).collect();
            (twins.len() > 1).then(|| report(facts, &twins))
        })
    })
}

/// Whether two new steps of one name each lead on to an element, or to attributes that one element could hold.
fn are_one(facts: &Facts, first: RightStepId, second: RightStepId) -> bool {
    let (fix, steps) = (&facts.fix, [first, second].map(|id| &facts.right_side.right_steps[id.0]));
    let attribute = |index: usize| {
        let step = steps[index];
        let is_bare = matches!(step.subject, Subject::New) && facts.head(step.span) == step.span;
        step.assertions.iter().filter(|_| is_bare).find_map(|assertion| match assertion {
            Assertion::Attribute(id) => Some(fix.text(facts.right_head(*id))),
            _ => None,
        })
    };
    fix.text(steps[0].span) == fix.text(steps[1].span)
        && (0..2).all(|index| steps[index].is_container || attribute(index).is_some())
        && (attribute(0).is_none() || attribute(0) != attribute(1))
}

fn report(facts: &Facts, twins: &[RightStepId]) -> Problem {
    let (fix, heads) = (&facts.fix, twins.iter().map(|&id| facts.right_head(id)).collect::<Vec<_>>());
    let message = format!("this could mean one `{}`, or one for each qualifier", fix.text(heads[0]));
    let problem =
        Problem::error(Code::Ambiguous, message).label(heads[1], "another").label(heads[0], "a new element");
    let shared =
        twins.iter().flat_map(|&id| containers_from(facts, id)).map(|head| (head.after(), "[?]".into()));
    let problem = fix.offer(problem, "for one", fix.apply(shared));
    let comma = |&head: &Span| {
        let opening = fix.find_before("[", head.start)?;
        let closing =
            fix.find_before("]", opening.start).filter(|&end| fix.is_blank_between(end, opening))?;
        Some((closing.to(opening), ", ".to_owned()))
    };
    match heads[1..].iter().map(comma).collect::<Option<Vec<_>>>() {
        Some(commas) => fix.offer(problem, "for several", fix.apply(commas)),
        None => problem,
    }
}

/// The head of a right step, and those of the containers that its path goes on through.
pub fn containers_from(facts: &Facts, first: RightStepId) -> Vec<Span> {
    let next = |&id: &RightStepId| {
        let is_next = |(child, placed): &(RightStepId, Placed)| {
            placed.row.is_some_and(|row| row.owner == id)
                && facts.right_side.right_steps[child.0].is_container
        };
        facts.right_steps().find(is_next).map(|(child, _)| child)
    };
    std::iter::successors(Some(first), next).map(|id| facts.right_head(id)).collect()
}
