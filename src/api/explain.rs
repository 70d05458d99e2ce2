//! Each rule after each pass, for `omega explain`.

use std::fmt::Write;

use crate::compile::{Compiled, CompiledUnit};
use crate::language::ir::{Action, Binds, Dialect, Expr, Origin, Pattern, Phase, Rule, Strategy};
use crate::language::normalize::positions::eliminate_positions;
use crate::language::normalize::reverse_axes::{Contexts, eliminate_reverse_axes};
use crate::rewrite::building::operations;
use crate::rewrite::matching::{Search, constraints};
use crate::rewrite::plan::Plan;
use crate::run::records::outlook;

pub fn explain(compiled: &Compiled) -> String {
    let mut text = String::new();
    let phases = compiled
        .units
        .iter()
        .flat_map(|unit| unit.lowered.program.phases.iter().zip(&unit.phases).map(move |p| (unit, p)));
    for (number, (unit, (phase, planned))) in (1..).zip(phases) {
        text += &heading(compiled, number, phase);
        // Each rule's search, with the plans of its values.
        let edits =
            planned.rules.iter().map(|rule| (&rule.search, Vec::from_iter(rule.operations.expressions())));
        let conversions = planned.conversion.iter().flat_map(|conversion| &conversion.rules).map(|rule| {
            let mut values = Vec::new();
            rule.content.iter().for_each(|hole| hole.for_each_part(&mut |part, _| values.push(part)));
            (&rule.search, values)
        });
        for (rule, planned) in phase.rules.iter().zip(edits.chain(conversions)) {
            _ = write!(text, "\nrule {}: {}\n", rule.number + 1, compiled.files.text(rule.span));
            for (title, lines) in stages(rule, planned, unit) {
                _ = writeln!(text, "  {title}:");
                lines.lines().for_each(|line| _ = writeln!(text, "    {line}"));
            }
        }
    }
    text.trim_start().to_owned()
}

fn heading(compiled: &Compiled, number: usize, phase: &Phase<Expr>) -> String {
    let name = phase.name.as_ref().map_or(String::new(), |name| format!(" ({name})"));
    let strategy = match phase.strategy {
        Strategy::Repeat => "leftmost-innermost",
        Strategy::Once => "once",
        Strategy::Convert(_) => "conversion",
    };
    let within = phase.within.iter().map(|path| format!(", within {path}"));
    let region: String = within.chain(phase.except.iter().map(|path| format!(", except {path}"))).collect();
    format!("\nphase {number}{name}: {strategy}{region}\nrecord by record: {}\n", outlook(compiled, phase))
}

fn stages(
    rule: &Rule<Expr>,
    (search, values): (&Search, Vec<&Plan>),
    unit: &CompiledUnit,
) -> Vec<(&'static str, String)> {
    let (mut variables, mut names) = (unit.lowered.variables.clone(), unit.catalog.names.clone());
    let without_positions = rule.pattern.map(&mut |expr| eliminate_positions(expr, &mut variables));
    // The planner's input also searches among namespace nodes and declarations, which would bury the rest here.
    let forward =
        without_positions.map(&mut |expr| eliminate_reverse_axes(expr, Contexts::of(expr), &mut variables));
    let mut long_scans = search.long_scans(&unit.catalog);
    values.into_iter().for_each(|value| unit.catalog.long_scans(value, false, &mut long_scans));
    long_scans.dedup();
    let mut stages = vec![
        ("desugared", steps(&rule.pattern)),
        ("without positions", steps(&without_positions)),
        ("without reverse axes", steps(&forward)),
        ("Ξ, of the rule as written", constraints(&rule.pattern).to_string()),
        ("Ξ, after the passes", constraints(&forward).to_string()),
        ("plan", search.describe(&unit.catalog).join("\n")),
    ];
    match &rule.action {
        Action::Convert(conversion) => {
            stages.extend((!conversion.mode.is_empty()).then(|| ("mode", conversion.mode.to_string())));
            let holes: Vec<String> = conversion.content.iter().map(ToString::to_string).collect();
            stages.push(("result", if holes.is_empty() { "nothing".to_owned() } else { holes.join("\n") }));
        }
        _ => stages.push(("Φ", operations(rule, &mut names).listing(&names))),
    }
    stages.extend((!long_scans.is_empty()).then(|| ("may be quadratic", long_scans.join("\n"))));
    stages
}

/// A line for each step of the left side.
fn steps<D: Dialect>(pattern: &Pattern<Expr<D>>) -> String {
    let mut text = String::new();
    for step in &pattern.steps {
        let from = match step.origin {
            Origin::Context => "the context".to_owned(),
            Origin::Root => "the root".to_owned(),
            Origin::Step(id) => format!("${}", pattern.steps[id.0].var.name),
        };
        let conditions: String =
            step.conditions.iter().map(|condition| format!(", if {condition}")).collect();
        let (count, ending) = match &step.binds {
            Binds::List { non_empty, until_not } => (if *non_empty { "+" } else { "*" }, until_not.as_ref()),
            _ => ("", None),
        };
        let ending = ending.map_or(String::new(), |condition| format!(", while {condition}"));
        _ = writeln!(text, "${}{count} from {from}: {}{conditions}{ending}", step.var.name, step.select);
    }
    pattern.lets.iter().for_each(|(var, value)| _ = writeln!(text, "let ${} := {value}", var.name));
    pattern.guard.iter().for_each(|guard| _ = writeln!(text, "where {guard}"));
    text
}
