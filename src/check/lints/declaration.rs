//! `void-pattern`: the XML declaration looks like an instruction, but is none.

use super::facts::Facts;
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{ExprKind, Test};

pub fn check(facts: &Facts) -> Option<Problem> {
    let is_declaration = |test: &Test| matches!(test, Test::Instruction(Some(target)) if target == "xml");
    let step = facts.pattern.steps.iter().find(|step| {
        step.select.any(&mut |part| matches!(&part.kind, ExprKind::Step(step) if is_declaration(&step.test)))
            && facts.fix.text(step.span).starts_with("processing-instruction")
    })?;
    let problem = Problem::error(Code::VoidPattern, "the XML declaration is no processing instruction")
        .label(step.span, "never matches")
        .hint("`declaration()` gives its text, and `declaration() := …` sets it");
    let only_deletes =
        facts.right_side.right_steps.len() == 1 && facts.written.left.span == facts.rule.left_span;
    Some(if only_deletes {
        facts.fix.offer(problem, "to remove it", r#"declaration() := """#)
    } else {
        problem
    })
}
