//! Paths and filters whose parts are sequences or plain values. Inlining can make a part one, so both it and
//! the lowering of written forms come here.

use super::Scope;
use crate::diagnostic::Span;
use crate::language::ir::{Each, EachKind, Expr, ExprKind, Type};

impl Scope<'_> {
    /// `p/q/…`. If the last part gives other items than nodes, it is evaluated at each node of the rest.
    pub fn joined_path(&mut self, mut parts: Vec<Expr>, span: Span) -> ExprKind {
        // `(a/b)/c` is `a/b/c`.
        if let Some(Expr { kind: ExprKind::Path(start), .. }) = parts.first_mut() {
            let start = std::mem::take(start);
            parts.splice(..1, start);
        }
        let Some(body) = parts.pop_if(|last| gives_values(last)) else { return ExprKind::Path(parts) };
        let nodes = match <[Expr; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => self.checked(Expr::new(ExprKind::Path(parts), span)),
        };
        self.each(EachKind::Map, nodes, body)
    }

    /// `base[q]…`. A sequence that was written with commas keeps its order, so its positions are its own.
    pub fn filter(&mut self, base: Expr, predicates: Vec<Expr>) -> ExprKind {
        if base.ty() != Type::Sequence || matches!(base.kind, ExprKind::For(_)) {
            return ExprKind::Filter(Box::new(base), predicates);
        }
        let span = base.span;
        predicates
            .into_iter()
            .fold(base, |items, body| Expr::new(self.each(EachKind::Keep, items, body), span))
            .kind
    }

    pub fn each(&mut self, kind: EachKind, items: Expr, body: Expr) -> ExprKind {
        let ranks = ["position", "last"].map(|name| self.fresh(name, Type::Number));
        let body = body.with_ranks(ranks.each_ref());
        ExprKind::Each(Box::new(Each { kind, items, ranks, body }))
    }
}

/// Whether the last part of a path is a value to be worked out at each node, and no step.
fn gives_values(last: &Expr) -> bool {
    match (&last.kind, last.ty()) {
        // `price/2` is a division that was misspelt, and is refused as a step.
        (_, Type::Number) => last.reads_context(),
        (ExprKind::Markup(_), _) | (_, Type::String | Type::Boolean) => true,
        (ExprKind::Variable(_) | ExprKind::For(_), _) | (_, Type::Nodes) => false,
        (_, Type::Sequence | Type::Any) => last.item_type() != Type::Nodes,
    }
}
