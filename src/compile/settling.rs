//! Recognising a phase that is done after one visit to each focus, since no rule reads what any rule writes.

use super::CompiledRule;
use crate::language::ir::{
    Action, AlsoReads, Assertion, Axis, Expr, ExprKind, NameTest, Naming, Phase, Reads, RightSide, Rule,
    Subject, Test,
};

/// Whether the rules only set attributes of their focus, each its own, from one solution, and read none of them.
/// Then a second attempt would change nothing, and no edit concerns another focus.
pub fn settles_at_once(phase: &Phase<Expr>, rules: &[CompiledRule]) -> bool {
    let Some(written) = phase.rules.iter().map(attributes_set).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let written = written.concat();
    let is_distinct = written.iter().enumerate().all(|(index, name)| !written[..index].contains(name));
    let mut is_read = false;
    phase.for_each_expression(&mut |expr| is_read |= expr.any(&mut |part| reads_attribute(part, &written)));
    is_distinct && !is_read && rules.iter().all(|rule| !rule.search.branches())
}

/// The unprefixed names of the attributes that a rule sets on its focus, if it does nothing else.
fn attributes_set(rule: &Rule<Expr>) -> Option<Vec<&str>> {
    let Action::Rewrite(right_side @ RightSide { right_steps, deleted, .. }) = &rule.action else {
        return None;
    };
    let (first, focus) = (rule.pattern.steps.first()?, rule.pattern.focus_var());
    let own = match &right_steps[0].assertions[..] {
        [Assertion::Visit(id)] => &right_steps[id.0],
        [Assertion::Row(row)]
            if first.var == *focus && first.relation == crate::language::ir::Relation::Axis(Axis::Child) =>
        {
            match &row.members[..] {
                [member] if member.rank.is_none() && first.origin == crate::language::ir::Origin::Context => {
                    &right_steps[member.right_step.0]
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    let is_focus = matches!(&own.subject, Subject::One(var) if var == focus);
    own.assertions
        .iter()
        .map(|assertion| attribute_set(right_side, assertion))
        .collect::<Option<_>>()
        .filter(|_| is_focus && deleted.is_empty())
}

fn attribute_set<'t>(right_side: &'t RightSide<Expr>, assertion: &Assertion<Expr>) -> Option<&'t str> {
    let Assertion::Attribute(id) = assertion else { return None };
    let right_step = &right_side.right_steps[id.0];
    match (&right_step.subject, &right_step.assertions[..]) {
        (
            Subject::New,
            [Assertion::Name(Naming::Written(NameTest { prefix: None, local, .. })), Assertion::Value(_)],
        ) => local.as_deref().filter(|&name| name != "xmlns"),
        _ => None,
    }
}

fn reads_attribute(expr: &Expr, names: &[&str]) -> bool {
    match &expr.kind {
        ExprKind::Step(step) if step.axis == Axis::Attribute => match &step.test {
            Test::Name(NameTest { local: Some(local), .. }) => names.contains(&&**local),
            _ => true,
        },
        ExprKind::Call(function, _) => {
            function.reads() >= Reads::Subtrees || function.also_reads() == AlsoReads::Document
        }
        _ => false,
    }
}
