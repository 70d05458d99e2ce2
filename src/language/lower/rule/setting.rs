//! `PATH := E`, as `once` rules that its author could have written.
//!
//! `a/b := E` is `a/b[?n] -> $n[. = E]`. Where steps are to be created, as in `a/b[?] := E`, one phase does
//! `a[?n] -> $n/b[?]`, and the next sets the nodes that the first has found or made.

use super::left::position_free;
use super::written::{ANONYMOUS, branches, call};
use super::{branch, left, outline};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{
    Action, Axis, Binary, Expr, Prolog, RightStepId, Rule, Setting, StepId, Type, Var,
};
use crate::language::lower::rule::written::Path;
use crate::language::lower::{Branches, Scope};
use crate::language::syntax::ast::{
    self, Binder, Count, ExprKind, Head, Qualifier, QualifierKind, Step, Test,
};

/// The variable of the node that is set, or under which steps are created. No rule can spell this name.
const NODE: &str = "·";

/// The `once` phases that a setting becomes, each as the branches of one rule.
pub fn setting(scope: &mut Scope, written: &ast::Rule, number: usize) -> Vec<Branches> {
    let parts = [("doctype", Prolog::Doctype), ("declaration", Prolog::Declaration)];
    if let Some((_, part)) =
        parts.iter().find(|(name, _)| call(&written.left, name).is_some_and(<[_]>::is_empty))
    {
        return vec![Vec::from_iter(prolog(scope, written, *part, number))];
    }
    let mut lowering = Lowering { scope, written, number };
    let (mut phases, mut present, mut created) = (Vec::new(), Vec::new(), Vec::new());
    for left in branches(&written.left) {
        let Some(path) = lowering.path(left) else { continue };
        let Some(first) = path.steps.iter().position(creates) else {
            present.extend(lowering.sets(path, left.span, Setting::Sets));
            continue;
        };
        let Some(creating) = lowering.creates(&path, first, left.span) else { continue };
        created.extend(lowering.sets_created(&creating, &path, left.span));
        phases.push(vec![creating]);
    }
    // A rule for created nodes takes each focus of its name, so it must not come before another.
    present.append(&mut created);
    phases.push(present);
    phases
}

fn creates(step: &Step) -> bool {
    step.qualifiers.iter().any(|qualifier| matches!(qualifier.kind, QualifierKind::Ensure(_)))
}

fn prolog(scope: &mut Scope, written: &ast::Rule, part: Prolog, number: usize) -> Option<Rule<Expr>> {
    let (root, value) = (path(true, Vec::new(), written.left.span), written.right.first()?);
    let outline = outline(scope, Path::at_top(&root), &root, written.span)?;
    let context = scope.fresh("context", Type::Nodes);
    Some(Rule {
        number,
        label: written.label.as_ref().map(|label| label.text.clone()),
        pattern: left::pattern(scope, &outline, context),
        action: Action::Prolog(part, position_free(scope, value)),
        namespaces: scope.namespaces(),
        span: written.span,
        left_span: written.left.span,
        right_span: value.span,
    })
}

struct Lowering<'l, 's> {
    scope: &'l mut Scope<'s>,
    written: &'l ast::Rule,
    number: usize,
}

impl Lowering<'_, '_> {
    /// A branch of the left side, as a path with at least one step.
    fn path(&mut self, left: &ast::Expr) -> Option<ast::Path> {
        let problem = Problem::error(Code::Syntax, "what stands before `:=` must be a path")
            .label(left.span, "not a path");
        let problem = match &left.kind {
            ExprKind::Path(path) if !path.steps.is_empty() => return Some(path.clone()),
            ExprKind::Bracketed(_) => {
                return Some(ast::Path {
                    absolute: false,
                    steps: vec![step(Head::Primary(left.clone()), left.span)],
                });
            }
            ExprKind::Variable(_) => {
                let source = self.scope.source(self.written.span);
                problem.offer("to declare a constant", self.written.span, format!("let {source}"))
            }
            ExprKind::Call(name, _) if matches!(&*name.text, "name" | "local-name") => {
                problem.hint("to rename a node, bind it on both sides of a rule: `old[?x] -> new[?x]`")
            }
            _ => problem.hint("name the nodes that get the value, as in `/project/version := \"2\"`"),
        };
        self.scope.report(problem);
        None
    }

    fn rule(&mut self, left: ast::Expr, right: ast::Expr) -> Option<Rule<Expr>> {
        let rule = ast::Rule { left, right: vec![right], ..self.written.clone() };
        let mut lowered = branch(self.scope, &rule, &rule.left, self.number, true)?;
        // The last step is the focus, whatever other binders there are.
        let steps = &lowered.pattern.steps;
        let last = steps.iter().rposition(|step| step.on_spine && step.stands());
        lowered.pattern.focus = last.map(StepId);
        Some(lowered)
    }

    /// The rule that gives the nodes of `path` the value.
    fn sets(&mut self, mut path: ast::Path, span: Span, setting: Setting) -> Option<Rule<Expr>> {
        let (name, value) = (self.bind_last(&mut path.steps)?, self.written.right.first()?);
        let dot = self::path(false, vec![step(Head::Axis(Axis::Itself, Test::Node), value.span)], value.span);
        let equation = ast::Expr {
            kind: ExprKind::Binary(Binary::Equal, Box::new([dot, value.clone()])),
            span: value.span,
        };
        let mut node = variable(name, value.span);
        node.qualifiers.push(Qualifier { kind: QualifierKind::Parts(vec![equation]), span: value.span });
        let mut rule = self
            .rule(self::path(path.absolute, path.steps, span), self::path(false, vec![node], value.span))?;
        if let Action::Rewrite(right_side) = &mut rule.action {
            right_side.setting = Some(setting);
        }
        Some(rule)
    }

    /// The rule that finds or makes the steps of `path` from `first` on.
    fn creates(&mut self, path: &ast::Path, first: usize, span: Span) -> Option<Rule<Expr>> {
        let (mut known, mut missing) = (path.steps[..first].to_vec(), path.steps[first..].to_vec());
        let (start, last) = (missing[0].span, missing[missing.len() - 1].span);
        if first == 0 && (!path.absolute || missing[0].deep) {
            let problem = Problem::error(Code::NotConstructible, "this would be created in every element")
                .label(start, "has no parent to be created in")
                .hint("begin the path with its parent, as in `dependency/scope[?]`");
            self.scope.report(problem);
            return None;
        }
        // Below a step that is created, nothing can be there unless it is created too.
        for step in &mut missing {
            let is_plain = matches!(
                step.head,
                Head::Axis(
                    Axis::Child | Axis::Attribute,
                    Test::Name { .. } | Test::Comment | Test::Instruction(Some(_))
                )
            );
            if !is_plain || step.deep || !creates(step) && !step.qualifiers.is_empty() {
                let problem = Problem::error(Code::NotConstructible, "a setting cannot create this step")
                    .label(step.span, "at or after the first `[?]`")
                    .hint("from there on, write only children and attributes by name, and `[? by …]` on one with qualifiers");
                self.scope.report(problem);
                return None;
            }
            if !creates(step) {
                step.qualifiers
                    .push(Qualifier { kind: QualifierKind::Ensure(Vec::new()), span: step.span.after() });
            }
        }
        if first > 0 {
            missing.insert(0, variable(self.bind_last(&mut known)?, Span { end: start.start, ..start }));
        }
        let (left, right) =
            (self::path(path.absolute, known, span), self::path(first == 0, missing, start.to(last)));
        let mut rule = self.rule(left, right)?;
        if let Action::Rewrite(right_side) = &mut rule.action {
            let target = right_side.right_steps.iter().rposition(|step| step.span == last)?;
            right_side.setting = Some(Setting::Creates(RightStepId(target)));
        }
        Some(rule)
    }

    /// The rule that sets the nodes which `creating` hands over.
    fn sets_created(&mut self, creating: &Rule<Expr>, path: &ast::Path, span: Span) -> Option<Rule<Expr>> {
        let last = path.steps.last()?;
        let bound = creating.pattern.steps.iter().filter(|step| step.named && step.stands());
        let names = bound.map(|step| &*step.var.name).filter(|name| ![NODE, ANONYMOUS].contains(name));
        let vars: Vec<Var> = names.map(|name| self.scope.fresh(name, Type::Nodes)).collect();
        let mark = self.scope.mark();
        vars.iter().for_each(|var| self.scope.declare(var.clone()));
        let steps = vec![Step { qualifiers: Vec::new(), ..last.clone() }];
        let rule = self.sets(ast::Path { absolute: false, steps }, span, Setting::SetsCreated(vars));
        self.scope.restore(mark);
        rule
    }

    /// The name of the last step's binder, which is added if it has none.
    fn bind_last(&mut self, steps: &mut [Step]) -> Option<String> {
        let last = steps.last_mut()?;
        let own = last.qualifiers.iter().find_map(|qualifier| match &qualifier.kind {
            QualifierKind::Binder(binder) => Some((binder, qualifier.span)),
            _ => None,
        });
        if let Some((binder, span)) = own {
            if binder.count == Count::One && binder.name.text != ANONYMOUS {
                return Some(binder.name.text.clone());
            }
            let problem = Problem::error(
                Code::BadList,
                "a setting takes the nodes of its path one by one, and keeps them",
            );
            self.scope.report(problem.label(span, "cannot stand on this step").hint("leave the binder out"));
            return None;
        }
        let name = ast::Name { text: NODE.into(), span: last.span.after() };
        let binder = Binder { name, count: Count::One, while_true: None, by: Vec::new(), between: None };
        last.qualifiers
            .push(Qualifier { kind: QualifierKind::Binder(Box::new(binder)), span: last.span.after() });
        Some(NODE.into())
    }
}

fn path(absolute: bool, steps: Vec<Step>, span: Span) -> ast::Expr {
    ast::Expr { kind: ExprKind::Path(ast::Path { absolute, steps }), span }
}

fn step(head: Head, span: Span) -> Step {
    Step { deep: false, head, head_span: span, qualifiers: Vec::new(), span }
}

fn variable(name: String, span: Span) -> Step {
    step(Head::Primary(ast::Expr { kind: ExprKind::Variable(name), span }), span)
}
