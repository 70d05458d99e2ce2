//! Which side of a rule reads a left variable.

use super::facts::Facts;
use crate::diagnostic::Span;
use crate::language::ir::{Expr, Subject, Var};
use crate::language::syntax::ast::{self, ExprKind};

impl Facts<'_> {
    /// Whether the right side reads it, at once or through `let`.
    pub fn is_read_on_right(&self, var: &Var) -> bool {
        let mut readers = vec![var];
        for (local, value) in &self.pattern.lets {
            if readers.iter().any(|read| value.mentions(read)) {
                readers.push(local);
            }
        }
        let is_step =
            |subject: &Subject<Expr>| matches!(subject, Subject::List(list) if readers[1..].contains(&list));
        let mut read = self.right_side.right_steps.iter().any(|right_step| is_step(&right_step.subject));
        self.right_side.map(&mut |value| read = read || readers.iter().any(|var| value.mentions(var)));
        read
    }

    /// Where the left side reads it: in a qualifier, a `let` or the `where`. The pattern cannot tell,
    /// since lowering adds readings of its own, and turns `$v/…` into steps.
    pub fn reads_on_left(&self, var: &Var) -> Vec<Span> {
        let rule = self.written;
        let mut found = Vec::new();
        reads(&rule.left, &var.name, &mut found);
        found.retain(|span| (self.rule.left_span.start..self.rule.left_span.end).contains(&span.start));
        rule.lets
            .iter()
            .map(|(_, value)| value)
            .chain(&rule.guard)
            .for_each(|expr| reads(expr, &var.name, &mut found));
        found
    }
}

/// Adds each `$name` in `expr` that is not bound inside it.
pub fn reads(expr: &ast::Expr, name: &str, found: &mut Vec<Span>) {
    match &expr.kind {
        ExprKind::Variable(read) => found.extend((read == name).then_some(expr.span)),
        ExprKind::Let { name: bound, value, .. } | ExprKind::For { name: bound, value, .. }
            if bound.text == name =>
        {
            reads(value, name, found);
        }
        _ => expr.children().into_iter().for_each(|inner| reads(inner, name, found)),
    }
}
