//! From a written rule of a conversion to a pattern and its content.

use super::left::{self, position_free};
use super::written::{ANONYMOUS, Path, branches};
use super::{binders, local, outline};
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{Action, Conversion, Expr, Hole, Pattern, Rule, StepId, Type};
use crate::language::lower::Scope;
use crate::language::lower::markup::mode_name;
use crate::language::syntax::ast::{self, ExprKind};

/// One rule for each branch of the left side. They mean nothing if an error was reported.
pub fn conversion_rule(scope: &mut Scope, written: &ast::Rule, number: usize) -> Vec<Rule<Expr>> {
    scope.place.may_convert = true;
    if written.once {
        let (what, instead) = if written.is_setting {
            ("`:=`", "or write `-> {E}`")
        } else {
            ("`once`", "or leave the word out")
        };
        let problem = Problem::error(Code::Syntax, format!("{what} cannot stand in a conversion"))
            .label(written.span, "a conversion gives each node its result once, and edits nothing")
            .hint(format!("end the conversion with a line `phase` above this one, {instead}"));
        scope.report(problem);
        return Vec::new();
    }
    branches(&written.left).iter().filter_map(|left| branch(scope, written, left, number)).collect()
}

fn branch(scope: &mut Scope, written: &ast::Rule, left: &ast::Expr, number: usize) -> Option<Rule<Expr>> {
    let right_span = written.right.first()?.span.to(written.right.last()?.span);
    let mut outline = outline(scope, Path::at_top(left), left, written.span)?;
    binders::check(scope, &outline, written.span, &written.lets, &[]);
    let last = *outline.spine.last()?;
    if let Some((_, span)) = outline.steps[last].binder.filter(|_| outline.steps[last].is_list()) {
        let problem = Problem::error(Code::BadList, "a rule of a conversion is about one node");
        scope.report(
            problem.label(span, "this makes its last step a list").hint("write the rule for the parent"),
        );
        return None;
    }
    if outline.steps[last].var.is_none() {
        outline.steps[last].var = Some(scope.fresh("node", Type::Nodes));
    }
    let context = scope.fresh("context", Type::Nodes);

    let mark = scope.mark();
    let named = outline.steps.iter().filter(|step| step.named).filter_map(|step| step.var.clone());
    named.filter(|var| &*var.name != ANONYMOUS).for_each(|var| scope.declare(var));
    let lets: Vec<_> = written.lets.iter().map(|(name, value)| local(scope, name, value)).collect();
    let guard = written.guard.as_ref().map(|guard| position_free(scope, guard));
    let ranks = ["position", "last"].map(|name| scope.fresh(name, Type::Number));
    let holes = content(scope, &written.right);
    let content = holes.iter().map(|hole| hole.map(&mut |part| part.with_ranks(ranks.each_ref()))).collect();
    scope.restore(mark);

    let pattern = left::pattern(scope, &outline, context);
    let focus = pattern.steps.iter().rposition(|step| step.on_spine).map(StepId);
    scope.withdraw_excused(written.span);
    let mode = mode_name(written.mode.as_ref().map_or("", |mode| &mode.text));
    Some(Rule {
        number,
        label: written.label.as_ref().map(|label| label.text.clone()),
        pattern: Pattern { lets, guard, focus, ..pattern },
        action: Action::Convert(Conversion {
            mode,
            main_mode: "".into(),
            ranks,
            content,
            regions: Vec::new(),
        }),
        namespaces: scope.namespaces(),
        span: written.span,
        left_span: left.span,
        right_span,
    })
}

/// Each part of the row as a hole.
fn content(scope: &mut Scope, row: &[ast::Expr]) -> Vec<Hole<Expr>> {
    if matches!(row, [only] if Path::of(only).is_some_and(|path| path.is_dot())) {
        return Vec::new();
    }
    let hole = |part: &ast::Expr| match &part.kind {
        ExprKind::Hole(hole) => scope.hole(hole),
        ExprKind::Path(_) => {
            let source = scope.source(part.span);
            let problem =
                Problem::error(Code::Syntax, "the right side of a conversion is content, and no path")
                    .label(part.span, "this could build an element, or ask for the results of nodes");
            let is_name = source.chars().all(|c| c.is_alphanumeric() || "-_:".contains(c));
            let problem = match is_name {
                true => problem.offer(
                    "to build an element",
                    part.span,
                    format!("<{source}>{{node()}}</{source}>"),
                ),
                false => problem,
            };
            Hole::plain(
                scope.refuse(problem.offer("for the results", part.span, format!("{{{source}}}")), part.span),
                part.span,
            )
        }
        // What else stands here can only be meant as a value.
        _ => Hole::plain(scope.expression(part), part.span),
    };
    row.iter().map(hole).collect()
}
