//! The modes of a conversion: what an import does to them, and which rules each one tries.

use std::sync::Arc;

use super::Scope;
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Action, Conversion, Expr, ExprKind, Hole, Mode, Origin, Phase, Region, Rule};
use crate::language::syntax::closest;

/// The rules of an imported conversion, as they stand in the importing one.
pub fn imported_rules(phase: &Phase<Expr>, mode: Option<&str>) -> Vec<Rule<Expr>> {
    let region = |is_excepted| move |path: &Expr| Region { path: path.clone(), is_excepted };
    let regions: Vec<_> =
        phase.within.iter().map(region(false)).chain(phase.except.iter().map(region(true))).collect();
    let import = |rule: &Rule<Expr>| {
        let mut rule =
            rule.map(&mut |expr| mode.map_or_else(|| expr.clone(), |mode| with_modes_inside(expr, mode)));
        if let Action::Convert(conversion) = &mut rule.action {
            conversion.regions.extend(regions.iter().cloned());
            if let Some(outer) = mode {
                conversion.mode = inside(outer, &conversion.mode);
                conversion.main_mode = inside(outer, &conversion.main_mode);
                conversion.content.iter_mut().for_each(|hole| move_inside(hole, outer));
            }
        }
        rule
    };
    phase.rules.iter().filter(|rule| mode.is_none() || !is_for_the_root(rule)).map(import).collect()
}

fn is_for_the_root(rule: &Rule<Expr>) -> bool {
    let is_root =
        matches!(&rule.pattern.steps[..], [step] if step.origin == Origin::Root && step.select.is_context());
    is_root && conversion(rule).is_some_and(|conversion| conversion.mode.is_empty())
}

fn conversion(rule: &Rule<Expr>) -> Option<&Conversion<Expr>> {
    if let Action::Convert(conversion) = &rule.action { Some(conversion) } else { None }
}

/// What a file's `mode` is called once the file is imported as `outer`.
fn inside(outer: &str, mode: &str) -> Arc<str> {
    if mode.is_empty() { outer.into() } else { format!("{outer}/{mode}").into() }
}

fn move_inside(hole: &mut Hole<Expr>, outer: &str) {
    hole.mode = hole.mode.as_ref().map(|mode| inside(outer, mode));
}

fn with_modes_inside(expr: &Expr, outer: &str) -> Expr {
    let mut expr = expr.map_children(|child| with_modes_inside(child, outer));
    if let ExprKind::Markup(markup) = &mut expr.kind {
        markup.for_each_hole_mut(&mut |hole| move_inside(hole, outer));
    }
    expr
}

/// Every mode that a rule has, the main one first. It reports each hole that asks for another.
pub fn modes(scope: &mut Scope, rules: &[Rule<Expr>]) -> Arc<[Mode]> {
    let conversions = || rules.iter().filter_map(conversion);
    let mut names: Vec<Arc<str>> = vec!["".into()];
    for name in conversions().flat_map(|own| [&own.main_mode, &own.mode]) {
        if !names.contains(name) {
            names.push(name.clone());
        }
    }
    // A rule of the importing file can name a mode of the imported one, and then is no mode of its own.
    let rules_of = |mode: &str| {
        let has_it = |own: &Conversion<Expr>| *own.mode == *mode || Mode::is_inner_name(mode, &own.mode);
        conversions().enumerate().filter(|(_, own)| has_it(own)).map(|(index, _)| index).collect::<Vec<_>>()
    };
    let mode = |name: &Arc<str>| {
        let mut rules = rules_of(name);
        let is_main = name.is_empty() || conversions().any(|own| own.main_mode == *name);
        if !is_main {
            rules.extend(rules_of(name.rsplit_once('/').map_or("", |(outer, _)| outer)));
        }
        Mode { name: name.clone(), rules }
    };
    let modes: Arc<[Mode]> = names.iter().map(mode).collect();
    for rule in rules {
        let mut check = |hole: &Hole<Expr>| {
            if let Some(name) = hole.mode.as_ref().filter(|name| Mode::find(&modes, name).is_none()) {
                scope.report(unknown_mode(name, &modes, hole.span));
            }
        };
        conversion(rule).into_iter().flat_map(|own| &own.content).for_each(&mut check);
        rule.map(&mut |expr| {
            expr.any(&mut |part| {
                if let ExprKind::Markup(markup) = &part.kind {
                    markup.for_each_hole(&mut check);
                }
                false
            })
        });
    }
    modes
}

fn unknown_mode(name: &str, modes: &[Mode], span: Span) -> Problem {
    let known = || modes[1..].iter().map(|mode| &*mode.name);
    let hint = match closest(name, known()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("give a rule this mode, as in `title as {name} -> …`"),
    };
    Problem::error(Code::Syntax, format!("no rule has the mode `{name}`"))
        .label(span, "asked for here")
        .hint(hint)
}

/// A run notes the regions that a node lies in as the bits of one word.
pub fn check_regions(scope: &mut Scope, phase: &Phase<Expr>) {
    let imported =
        phase.rules.iter().filter_map(conversion).flat_map(|it| &it.regions).map(|region| &region.path);
    let mut paths: Vec<&Expr> = Vec::new();
    for path in phase.within.iter().chain(&phase.except).chain(imported) {
        if !paths.contains(&path) {
            paths.push(path);
        }
        if paths.len() > u64::BITS as usize {
            let message =
                format!("a conversion can have at most {} paths after `within` and `except`", u64::BITS);
            let problem = Problem::error(Code::Limit, message).label(path.span, "one too many");
            return scope.report(problem.hint("join several of them with `|`"));
        }
    }
}
