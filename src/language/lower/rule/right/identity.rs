//! Which node a right step stands for.

use super::{Right, Spot, Within};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Expr, ExprKind, Subject, Var};
use crate::language::lower::rule::written::{ANONYMOUS, Head, Step, call};
use crate::language::lower::types::need_nodes;
use crate::language::syntax::ast::{self, Binder, Count, Qualifier, QualifierKind};

pub enum Identity {
    /// The node or list of this left step.
    Left(usize),
    /// The nodes of a `let` or a constant.
    Named(Var),
    Copy(Expr),
    Ensure(Expr),
    New,
    /// An error has been reported.
    Unknown,
}

impl<'a> Right<'_, '_, 'a> {
    /// `in_list` says whether the step is built under a list member.
    pub(super) fn identify(
        &mut self,
        step: &Step<'a>,
        from: Spot,
        in_list: bool,
        within: Within,
    ) -> Identity {
        let binder = step.binders().next();
        let reused = match (step.variable(), binder) {
            (Some(name), _) => Some(self.variable(name, step, within)),
            (None, Some((binder, span))) => self.binder(binder, span, step, within),
            (None, None) => None,
        };
        let source = self.only_source(step, reused.is_some());
        match (reused, source.map(|qualifier| (qualifier, copied(qualifier))), step.head) {
            (Some(reused), ..) => reused,
            (_, Some((qualifier, Some(arguments))), _) => self.copy(arguments, qualifier.span, in_list),
            // The step is lowered as a new node, and only the run can tell whether that is there already.
            (_, Some(_), _) if self.sought_by(step).is_some() => Identity::New,
            (_, Some(_), Head::Axis(axis @ (Axis::Child | Axis::Attribute), test)) if !step.deep => {
                Identity::Ensure(Expr::step(
                    axis,
                    self.scope.test(axis, test, step.head_span),
                    Vec::new(),
                    step.head_span,
                ))
            }
            (_, Some((qualifier, None)), _) => {
                self.report(self.misplaced_ensure(qualifier.span));
                Identity::Unknown
            }
            (_, _, Head::Primary(primary))
                if self.is_literal(primary) || !matches!(primary.kind, ast::ExprKind::Bracketed(_)) =>
            {
                Identity::New
            }
            _ if binder.is_some() => Identity::New,
            _ => self.pair(from, step).map_or(Identity::New, Identity::Left),
        }
    }

    /// The step's `[copy(E)]` or `[?]`. A second such qualifier, or a binder that reuses a node, is reported.
    pub(super) fn only_source(&mut self, step: &Step<'a>, reused: bool) -> Option<&'a Qualifier> {
        let mut sources = step.qualifiers.iter().filter(|qualifier| is_source(qualifier));
        let source = if reused { None } else { sources.next() };
        let second_binder = step.binders().nth(usize::from(step.variable().is_none())).map(|(_, span)| span);
        if let Some(surplus) = sources.next().map(|qualifier| qualifier.span).or(second_binder) {
            self.report(self.two_sources(surplus));
        }
        source
    }

    /// `$name` as a step that places it.
    fn variable(&mut self, name: &'a str, step: &Step<'a>, within: Within) -> Identity {
        let identity =
            if self.fresh_right_step(name).is_some() { Identity::Unknown } else { self.lookup(name, step) };
        self.place(name, step.head_span, step, within);
        identity
    }

    /// What `$name` holds, at the head of `step`.
    pub(super) fn lookup(&mut self, name: &str, step: &Step) -> Identity {
        if let Some(index) = self.outline.bound(name) {
            return Identity::Left(index);
        }
        let written = ast::Expr { kind: ast::ExprKind::Variable(name.into()), span: step.head_span };
        match self.scope.expression(&written).kind {
            ExprKind::Variable(var) if var.ty.may_be_nodes() => Identity::Named(var),
            ExprKind::Variable(_) => {
                self.report(self.value_as_step(name, step.head_span));
                Identity::Unknown
            }
            _ => Identity::Unknown,
        }
    }

    /// What a binder reuses; `None` if it is fresh. Only copies make a fresh list.
    pub(super) fn binder(
        &mut self,
        binder: &'a Binder,
        span: Span,
        step: &Step<'a>,
        within: Within,
    ) -> Option<Identity> {
        let name = &*binder.name.text;
        if binder.while_true.is_some() {
            self.report(self.misplaced_while(binder, span));
        }
        let identity = if let Some(index) = self.outline.bound(name) {
            let count = self.outline.steps[index].binder.map_or(Count::One, |(left, _)| left.count);
            if (count == Count::One) != (binder.count == Count::One) {
                self.report(self.other_count(binder, span, index, count));
            }
            Identity::Left(index)
        } else if self.rule.lets.iter().any(|(local, _)| local.text == name) {
            self.lookup(name, &Step { head_span: span, ..*step })
        } else if binder.count != Count::One && step.qualifiers.iter().all(|other| copied(other).is_none()) {
            self.report(self.unbound_list(binder, span));
            Identity::Unknown
        } else {
            self.place(name, span, step, Within::default());
            return None;
        };
        self.place(name, span, step, within);
        Some(identity)
    }

    /// Notes that the step gives `$name` its one place.
    pub(super) fn place(&mut self, name: &'a str, span: Span, step: &Step, within: Within) {
        if let Some(&(_, first)) = self.placed.iter().find(|(placed, _)| *placed == name && name != ANONYMOUS)
        {
            self.report(self.placed_twice(name, first, span, step));
        } else if let Some(keyword) = within.repeated_by {
            self.report(self.reused_under(keyword, name, span, step));
        }
        self.placed.push((name, span));
    }

    fn copy(&mut self, arguments: &[ast::Expr], span: Span, in_list: bool) -> Identity {
        let [argument] = arguments else {
            self.report(self.copy_arity(arguments, span));
            return Identity::Unknown;
        };
        let copied = self.value(argument, in_list);
        if let Err(problem) = need_nodes(&copied, "`copy`") {
            self.report(problem);
        }
        Identity::Copy(copied)
    }

    pub(super) fn subject(&self, identity: Identity) -> Subject<Expr> {
        match identity {
            Identity::Left(index) => {
                let step = &self.outline.steps[index];
                step.var
                    .clone()
                    .map_or(Subject::New, if step.is_list() { Subject::List } else { Subject::One })
            }
            Identity::Named(var) => Subject::List(var),
            Identity::Copy(nodes) => Subject::Copy(nodes),
            Identity::Ensure(path) => Subject::Ensure(path),
            Identity::New | Identity::Unknown => Subject::New,
        }
    }
}

/// Whether it is `[copy(E)]` or `[?]`.
pub fn is_source(qualifier: &Qualifier) -> bool {
    matches!(qualifier.kind, QualifierKind::Ensure(_)) || copied(qualifier).is_some()
}

fn copied(qualifier: &Qualifier) -> Option<&[ast::Expr]> {
    match &qualifier.kind {
        QualifierKind::Parts(parts) if parts.len() == 1 => call(&parts[0], "copy"),
        _ => None,
    }
}
