//! What can be said without a document about whether a phase runs record by record.

use crate::language::ir::{AlsoReads, Axis, Expr, ExprKind, Origin, Phase, Relation, Rule};

/// For `explain`. The run itself finds out by watching what each rule reads.
pub fn outlook(phase: &Phase<Expr>) -> String {
    let mut obstacles: Vec<_> =
        phase.rules.iter().filter_map(|rule| obstacle(rule, !phase.within.is_empty())).collect();
    obstacles.sort_by_key(|(is_certain, _)| !is_certain);
    obstacles.dedup();
    let reasons: Vec<&str> = obstacles.iter().map(|(_, reason)| &**reason).collect();
    match obstacles.first() {
        None => "yes".to_owned(),
        Some((true, _)) => format!("no, it needs the whole tree: {}", reasons.join("; ")),
        Some((false, _)) => format!("no, unless all this stays inside one record: {}", reasons.join("; ")),
    }
}

/// Why a rule may look beyond its record, and whether it surely does.
fn obstacle(rule: &Rule<Expr>, is_confined: bool) -> Option<(bool, String)> {
    let (steps, number) = (&rule.pattern.steps, rule.number + 1);
    let mut far = None;
    rule.map(&mut |expr| far = far.take().or_else(|| far_reach(expr)));
    let from_root = steps.iter().any(|step| step.origin == Origin::Root && !step.on_spine);
    if let Some(reach) = far.or(from_root.then(|| "a path from the root".to_owned())) {
        return Some((!is_confined, format!("rule {number} reads {reach}")));
    }
    let first = steps.first().filter(|_| !is_confined)?;
    let is_absolute = first.origin == Origin::Root;
    if is_absolute
        && rule.pattern.focus.is_some_and(|focus| focus.0 == 0)
        && first.relation == Relation::Axis(Axis::Child)
    {
        return Some((true, format!("rule {number} has the root element as its focus")));
    }
    let sideways = |axis| matches!(axis, Axis::FollowingSibling | Axis::PrecedingSibling);
    let mut reads_siblings = steps.iter().any(|step| {
        step.origin == Origin::Step(crate::language::ir::StepId(0))
            && matches!(step.relation, Relation::Axis(axis) if sideways(axis))
    });
    for expr in first
        .conditions
        .iter()
        .chain(&rule.pattern.guard)
        .chain(rule.pattern.lets.iter().map(|(_, value)| value))
    {
        reads_siblings |=
            expr.any(&mut |part| matches!(&part.kind, ExprKind::Step(step) if sideways(step.axis)));
    }
    let has_position =
        matches!(&first.select.kind, ExprKind::Step(step) if step.predicates.iter().any(Expr::is_positional));
    let reason = match steps.iter().find(|step| step.is_list()) {
        _ if reads_siblings => "reads the siblings of its first step",
        _ if has_position => "counts the position of its first step",
        Some(_) if first.is_list() => "lists all the children of its context",
        Some(list) if matches!(list.relation, Relation::Deep(_) | Relation::Axis(Axis::Descendant)) => {
            "lists descendants"
        }
        _ => return None,
    };
    Some((false, format!("rule {number} {reason}")))
}

fn far_reach(expr: &Expr) -> Option<String> {
    let mut found = None;
    expr.any(&mut |part| {
        found = match &part.kind {
            ExprKind::Path(parts) if matches!(parts[0].kind, ExprKind::Root) => {
                Some(format!("`{part}`, from the root"))
            }
            ExprKind::Step(step) if matches!(step.axis, Axis::Following | Axis::Preceding) => {
                Some(format!("`{part}`, across the document"))
            }
            ExprKind::Call(function, _) if function.also_reads() == AlsoReads::Document => {
                Some(format!("`{}()`, across the document", function.name()))
            }
            _ => None,
        };
        found.is_some()
    });
    found
}
