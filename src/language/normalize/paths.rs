//! Taking paths apart, putting them together, and telling whether they can select attributes.

use std::slice;

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::language::ir::{Axis, Expr, ExprKind, Step, Test};

pub fn parts_of(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Path(parts) => parts,
        _ => slice::from_ref(expr),
    }
}

/// One flat path, without the steps that are only `.`.
pub fn path(parts: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    let mut flat = Vec::new();
    for part in parts {
        match part.kind {
            ExprKind::Path(inner) => flat.extend(inner),
            _ => flat.push(part),
        }
    }
    flat.retain(|part| !part.is_context());
    match flat.len() {
        0 => Expr::context(span),
        1 => flat.remove(0),
        _ => Expr::new(ExprKind::Path(flat), span),
    }
}

pub fn union(mut terms: Vec<Expr>, span: Span) -> Expr {
    match terms.len() {
        0 => Expr::new(ExprKind::Empty, span),
        1 => terms.remove(0),
        _ => Expr::new(ExprKind::Union(terms), span),
    }
}

/// `nodes` with more predicates, none of them positional. One that it has already is left out.
pub fn qualified(mut nodes: Expr, more: impl IntoIterator<Item = Expr>) -> Expr {
    let span = nodes.span;
    for predicate in more {
        match &mut nodes.kind {
            ExprKind::Step(Step { predicates, .. }) | ExprKind::Filter(_, predicates) => {
                if !predicates.contains(&predicate) {
                    predicates.push(predicate);
                }
            }
            _ => nodes = Expr::new(ExprKind::Filter(Box::new(nodes), vec![predicate]), span),
        }
    }
    nodes
}

pub fn as_step(expr: &Expr) -> Option<&Step> {
    match &expr.kind {
        ExprKind::Step(step) => Some(step),
        _ => None,
    }
}

pub fn reverse_step(expr: &Expr) -> Option<&Step> {
    as_step(expr).filter(|step| step.axis.is_reverse())
}

pub fn is_absolute(expr: &Expr) -> bool {
    parts_of(expr)[0].kind == ExprKind::Root
}

/// Tells which expressions may select an attribute or namespace node: one that is attached to an element.
#[derive(Default)]
pub struct Attached {
    /// The variables that are known to hold none.
    plain: FxHashSet<u32>,
}

impl Attached {
    /// `context` is whether the context node may be one. A wrong answer is always `true`.
    pub fn selected_by(&mut self, expr: &Expr, context: bool) -> bool {
        match &expr.kind {
            ExprKind::Root | ExprKind::Empty => false,
            ExprKind::Variable(var) => !self.plain.contains(&var.id),
            ExprKind::Step(step) => match step.axis {
                Axis::Attribute | Axis::Namespace => true,
                Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf => {
                    context && step.test == Test::Node
                }
                _ => false,
            },
            ExprKind::Path(parts) => self.selected_by_path(parts, context),
            ExprKind::Filter(base, _) => self.selected_by(base, context),
            ExprKind::Union(parts) => parts.iter().any(|part| self.selected_by(part, context)),
            ExprKind::Let(binding) | ExprKind::For(binding) => {
                self.note(binding.var.id, &binding.value, context);
                self.selected_by(&binding.body, context)
            }
            _ => true,
        }
    }

    pub fn selected_by_path(&mut self, parts: &[Expr], context: bool) -> bool {
        parts.iter().fold(context, |context, part| self.selected_by(part, context))
    }

    fn note(&mut self, var: u32, value: &Expr, context: bool) {
        match self.selected_by(value, context) {
            true => self.plain.remove(&var),
            false => self.plain.insert(var),
        };
    }

    /// For each child of `expr` in order, whether its context node may be attached.
    pub fn contexts_of_children(&mut self, expr: &Expr, mut context: bool) -> std::vec::IntoIter<bool> {
        match &expr.kind {
            ExprKind::Step(_) => context = self.selected_by(expr, context),
            ExprKind::Let(binding) | ExprKind::For(binding) => {
                self.note(binding.var.id, &binding.value, context)
            }
            _ => {}
        }
        let mut contexts = Vec::new();
        expr.for_each_child(|child, is_first| {
            contexts.push(context);
            if matches!(expr.kind, ExprKind::Path(_)) || is_first && matches!(expr.kind, ExprKind::Filter(..))
            {
                context = self.selected_by(child, context);
            }
        });
        contexts.into_iter()
    }
}
