//! From a written rule to a pattern and a right side (Vion-Dury, section 3).
//!
//! The left side is outlined first. Lowering the right side pairs its steps with that outline, and only
//! then is it known which left qualifiers are steps of the pattern and which are conditions.

mod binders;
mod context;
mod conversion;
mod left;
mod outline;
mod right;
mod setting;
mod written;

pub use self::conversion::conversion_rule;
use self::left::position_free;
use self::outline::{MOST_STEPS, Outline};
pub use self::setting::setting;
use self::written::{ANONYMOUS, Path, branches, call, equation};
use super::Scope;
use crate::diagnostic::{Code, Correction, Problem, Span};
use crate::language::ir::{Action, Expr, Pattern, Rule, StepId, Type, Var};
use crate::language::syntax::ast;

/// One rule for each branch of the left side. They mean nothing if an error was reported.
pub fn rule(scope: &mut Scope, written: &ast::Rule, number: usize, once: bool) -> Vec<Rule<Expr>> {
    branches(&written.left).iter().filter_map(|left| branch(scope, written, left, number, once)).collect()
}

/// The branches of a left side that stands alone. It is read from one context node, so a leading `//` stays.
pub fn patterns(scope: &mut Scope, left: &ast::Expr) -> Vec<Pattern<Expr>> {
    let lower = |branch: &ast::Expr| {
        let outline = outline(scope, Path::of(branch), branch, left.span)?;
        binders::check(scope, &outline, left.span, &[], &[]);
        let context = scope.fresh("context", Type::Nodes);
        Some(left::pattern(scope, &outline, context))
    };
    branches(left).iter().filter_map(lower).collect()
}

fn branch(
    scope: &mut Scope,
    written: &ast::Rule,
    left: &ast::Expr,
    number: usize,
    once: bool,
) -> Option<Rule<Expr>> {
    let right_span = written.right.first()?.span.to(written.right.last()?.span);
    let mut outline = outline(scope, Path::at_top(left), left, written.span)?;
    binders::check(scope, &outline, written.span, &written.lets, &written.right);
    let context = scope.fresh("context", Type::Nodes);

    if is_message(written) {
        outline.stand_on_last_step(scope);
    }

    let mark = scope.mark();
    let bound = outline.steps.iter().filter_map(|step| step.var.clone());
    bound.filter(|var| &*var.name != ANONYMOUS).for_each(|var| scope.declare(var));
    let lets: Vec<_> = written.lets.iter().map(|(name, value)| local(scope, name, value)).collect();
    let guard = written.guard.as_ref().map(|guard| position_free(scope, guard));
    let mut mentions = right::Mentions::of(&written.right);
    if written.is_setting {
        // A binder in a setting only names its node, unless its name says that the node is to go.
        let binders = outline.steps.iter().filter_map(|step| Some(&*step.binder?.0.name.text));
        mentions.keep(binders.filter(|name| !name.starts_with('_')));
    }
    let mut action = message(scope, written, once).unwrap_or_else(|| {
        Action::Rewrite(right::right_side(scope, written, &mut outline, &mentions, &context))
    });
    scope.restore(mark);

    let mut pattern = Pattern { lets, guard, ..left::pattern(scope, &outline, context) };
    scope.withdraw_excused(written.span);
    if let Action::Rewrite(right_side) = &mut action {
        let deleted = pattern
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| step.named && !mentions.keeps(&step.var.name));
        right_side.deleted = deleted.map(|(id, _)| StepId(id)).collect();
        if right_side.replaces_focus
            && let Err(problem) = right::replace_focus(right_side, &mut pattern)
        {
            scope.report(problem);
        }
    }
    Some(Rule {
        number,
        label: written.label.as_ref().map(|label| label.text.clone()),
        pattern,
        action,
        namespaces: scope.namespaces(),
        span: written.span,
        left_span: left.span,
        right_span,
    })
}

fn outline<'a>(
    scope: &mut Scope,
    spine: Option<Path<'a>>,
    left: &'a ast::Expr,
    whole: Span,
) -> Option<Outline<'a>> {
    if let Some(spine) = spine {
        let outline = Outline::new(scope, spine, left.span);
        if outline.steps.len() <= MOST_STEPS {
            return Some(outline);
        }
        let problem = Problem::error(Code::Limit, format!("this left side has more than {MOST_STEPS} steps"));
        scope.report(
            problem.label(left.span, "too long").hint("move conditions into `where`, or split the rule"),
        );
        return None;
    }
    let fix = Correction::new(scope.source(whole), whole);
    let problem =
        Problem::error(Code::Syntax, "the left side of a rule must be a path").label(left.span, "not a path");
    scope.report(match equation(left) {
        (target, Some(value)) if matches!(target.kind, ast::ExprKind::Path(_)) => {
            let path = format!("{}[. = {}]", fix.text(target.span), fix.text(value.span));
            fix.offer(problem, "compare in a qualifier", fix.replace(left.span, &path))
        }
        _ => problem.hint("put a condition into a qualifier, as in `a[@k > 1]`, or after `where`"),
    });
    None
}

fn local(scope: &mut Scope, name: &ast::Name, value: &ast::Expr) -> (Var, Expr) {
    let value = position_free(scope, value);
    let var = scope.fresh(&name.text, value.ty());
    scope.declare(var.clone());
    (var, value)
}

fn is_message(rule: &ast::Rule) -> bool {
    matches!(&rule.right[..], [part] if ["warn", "fail", "write"].iter().any(|name| call(part, name).is_some()))
}

/// The action, if the whole right side is `warn(E)`, `fail(E)` or `write(PATH, E)`.
fn message(scope: &mut Scope, rule: &ast::Rule, once: bool) -> Option<Action<Expr>> {
    let [part] = &rule.right[..] else { return None };
    let (name, arguments) =
        ["warn", "fail", "write"].into_iter().find_map(|name| Some((name, call(part, name)?)))?;
    if !once {
        let problem = Problem::error(Code::Syntax, format!("`{name}` is allowed only in a `once` phase"));
        let problem = problem.label(part.span, "changes nothing, so it would repeat for ever");
        let fix = Correction::new(scope.source(rule.span), rule.span);
        scope.report(fix.offer(problem, "run the rule once", fix.once()));
    }
    if name == "write" {
        // Only the call itself is allowed here, and none like it among its arguments.
        arguments.iter().for_each(|argument| drop(position_free(scope, argument)));
        scope.place.may_convert = true;
        return Some(Action::Write(position_free(scope, part)));
    }
    let text = match arguments {
        [text] => position_free(scope, text),
        _ => {
            let problem = Problem::error(Code::Type, format!("`{name}` takes one argument, its message"));
            scope
                .report(problem.label(part.span, "in this call").hint("join several parts with `concat(…)`"));
            Expr::context(part.span)
        }
    };
    Some(if name == "warn" { Action::Warn(text) } else { Action::Fail(text) })
}
