//! Each rule after each pass, for `omega explain`.

use std::fmt::Write;

use crate::compile::{Compiled, CompiledRule, CompiledUnit};
use crate::language::ir::{Binds, Dialect, Expr, Origin, Pattern, Phase, Rule};
use crate::language::normalize::positions::eliminate_positions;
use crate::language::normalize::reverse_axes::{Contexts, eliminate_reverse_axes};
use crate::rewrite::building::operations;
use crate::rewrite::matching::constraints;
use crate::run::records::outlook;

pub fn explain(compiled: &Compiled) -> String {
    let mut text = String::new();
    let phases = compiled
        .units
        .iter()
        .flat_map(|unit| unit.lowered.program.phases.iter().zip(&unit.phases).map(move |p| (unit, p)));
    for (number, (unit, (phase, planned))) in (1..).zip(phases) {
        text += &heading(number, phase);
        for (rule, planned) in phase.rules.iter().zip(&planned.rules) {
            _ = write!(text, "\nrule {}: {}\n", rule.number + 1, compiled.files.text(rule.span));
            for (title, lines) in stages(rule, planned, unit) {
                _ = writeln!(text, "  {title}:");
                lines.lines().for_each(|line| _ = writeln!(text, "    {line}"));
            }
        }
    }
    text.trim_start().to_owned()
}

fn heading(number: usize, phase: &Phase<Expr>) -> String {
    let name = phase.name.as_ref().map_or(String::new(), |name| format!(" ({name})"));
    let strategy = if phase.is_once() { "once" } else { "leftmost-innermost" };
    let within = phase.within.iter().map(|path| format!(", within {path}"));
    let region: String = within.chain(phase.except.iter().map(|path| format!(", except {path}"))).collect();
    format!("\nphase {number}{name}: {strategy}{region}\nrecord by record: {}\n", outlook(phase))
}

fn stages(rule: &Rule<Expr>, planned: &CompiledRule, unit: &CompiledUnit) -> Vec<(&'static str, String)> {
    let (mut variables, mut names) = (unit.lowered.variables.clone(), unit.catalog.names.clone());
    let without_positions = rule.pattern.map(&mut |expr| eliminate_positions(expr, &mut variables));
    // The planner's input also searches among namespace nodes and declarations, which would bury the rest here.
    let forward =
        without_positions.map(&mut |expr| eliminate_reverse_axes(expr, Contexts::of(expr), &mut variables));
    let mut long_scans = planned.search.long_scans(&unit.catalog);
    planned
        .operations
        .expressions()
        .iter()
        .for_each(|value| unit.catalog.long_scans(value, false, &mut long_scans));
    long_scans.dedup();
    let mut stages = vec![
        ("desugared", steps(&rule.pattern)),
        ("without positions", steps(&without_positions)),
        ("without reverse axes", steps(&forward)),
        ("Ξ, of the rule as written", constraints(&rule.pattern).to_string()),
        ("Ξ, after the passes", constraints(&forward).to_string()),
        ("plan", planned.search.describe(&unit.catalog).join("\n")),
        ("Φ", operations(rule, &mut names).listing(&names)),
    ];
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
