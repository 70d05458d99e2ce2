//! `unplaced-variable`: a node that was bound only to be looked at, and would be deleted for it.

use super::facts::{Facts, Node};
use super::reads::reads;
use crate::diagnostic::{Code, Correction, Problem, Span};
use crate::language::ir::{Binds, Origin, Relation, StepId};

pub fn check(facts: &Facts) -> Option<Problem> {
    facts.deleted().filter(|&id| !is_exempt(facts, id)).find_map(|id| {
        let step = facts.step(id);
        let on_left = facts.reads_on_left(&step.var);
        let why = if facts.is_read_on_right(&step.var) {
            let near = step.on_spine || facts.depth_below(facts.node(id), facts.focus()).is_some();
            (!near).then_some("it lies outside the nodes that the rule rewrites")?
        } else {
            (!on_left.is_empty()).then_some("only the left side reads it")?
        };
        let message = format!("`${}` would be deleted, though {why}", step.var.name);
        let binder = facts.binder(id);
        let problem = Problem::error(Code::UnplacedVariable, message)
            .label(binder, "no step of the right side keeps it");
        Some(with_offers(problem, facts, id, binder, on_left))
    })
}

fn is_exempt(facts: &Facts, id: StepId) -> bool {
    let node = facts.node(id);
    facts.step(id).var.name.starts_with('_')
        || node == facts.focus()
        || facts.deleted().any(|other| other != id && facts.depth_below(node, facts.node(other)).is_some())
}

fn with_offers(
    problem: Problem,
    facts: &Facts,
    id: StepId,
    binder: Span,
    mut spellings: Vec<Span>,
) -> Problem {
    let (fix, name) = (&facts.fix, &facts.step(id).var.name);
    let only_after_path = spellings.iter().all(|read| read.start >= facts.written.left.span.end);
    let problem = match as_let(facts, id, binder).filter(|_| only_after_path) {
        Some(rule) => fix.offer(problem, "to only read it, name it with `let`", rule),
        None => {
            let rule = match fix.text(facts.rule.right_span) {
                "." => fix.replace(facts.rule.right_span, &format!("${name}/.")),
                _ => fix.replace(facts.rule.right_span.after(), &format!(", ${name}/.")),
            };
            fix.offer(problem, "to only read it, name it with `let`, or keep it where it stands", rule)
        }
    };
    facts.written.right.iter().for_each(|part| reads(part, name, &mut spellings));
    let renamed = spellings.into_iter().map(|read| (read, format!("$_{name}")));
    fix.offer(problem, "to delete it", fix.apply(renamed.chain([(binder, format!("_{name}"))])))
}

/// The rule with a `let` in place of the binder, if the way to its step can be told from the focus.
fn as_let(facts: &Facts, id: StepId, binder: Span) -> Option<String> {
    let (fix, step) = (&facts.fix, facts.step(id));
    let brackets = fix.find_before("[", binder.start)?.to(fix.find("]", binder.end)?);
    let own = [Span { end: brackets.start, ..step.span }, Span { start: brackets.end, ..step.span }];
    let own = own.map(|part| fix.text(part)).concat();
    let is_compared =
        fix.text(Span { start: step.span.end, ..facts.rule.left_span }).trim_start().starts_with('=');
    if own.contains('?') || is_compared || fix.text(brackets).contains("while") {
        return None;
    }
    let path = format!("{}{own}", way_to(facts, id)?);
    let local = format!(" let ${} := {path}", step.var.name);
    // Without its binder, an optional list would become a condition.
    let is_optional = matches!(step.binds, Binds::List { non_empty: false, .. });
    let gone = if is_optional { whole_qualifier(fix, step.span)? } else { brackets };
    Some(fix.apply([(gone, String::new()), (facts.written.left.span.after(), local)]))
}

/// The qualifier, if `step` is all that it holds.
fn whole_qualifier(fix: &Correction, step: Span) -> Option<Span> {
    let (opening, closing) = (fix.find_before("[", step.start)?, fix.find("]", step.end)?);
    (fix.is_blank_between(opening, step) && fix.is_blank_between(step, closing)).then(|| opening.to(closing))
}

/// What to write before a step to reach it from the focus.
fn way_to(facts: &Facts, id: StepId) -> Option<String> {
    let step = facts.step(id);
    let is_deep = matches!(step.relation, Relation::Deep(_));
    let slashes = if is_deep { "//" } else { "/" };
    match step.origin {
        origin if facts.origin(origin) == facts.focus() && facts.focus() != Node::Root => {
            Some(if is_deep { ".//" } else { "" }.into())
        }
        Origin::Root => Some(slashes.into()),
        Origin::Context => None,
        Origin::Step(from) => {
            let origin = facts.step(from);
            if origin.named && &*origin.var.name != "_" {
                Some(format!("${}{slashes}", origin.var.name))
            } else if facts.parent(facts.focus()) == Some(facts.node(from)) {
                Some(format!("..{slashes}"))
            } else {
                let is_plain = facts.head(origin.span) == origin.span;
                is_plain.then_some(format!(
                    "{}{}{slashes}",
                    way_to(facts, from)?,
                    facts.fix.text(origin.span)
                ))
            }
        }
    }
}
