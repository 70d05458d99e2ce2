//! Expressions that depend on nothing but one string, and their values for a given string.

use std::sync::LazyLock;

use super::replay::{NoDocuments, read};
use crate::document::read::Source;
use crate::document::tree::{Names, Store, Tree};
use crate::language::ir::{Expr, ExprKind, Type};
use crate::language::value::{Library, Value, binary};
use crate::limits::Limits;

/// The node sets that `expr` reads, if it reads nothing but the string of the first node of each.
pub fn subjects(expr: &Expr) -> Option<Vec<&Expr>> {
    let converts = match &expr.kind {
        ExprKind::Number(_) | ExprKind::String(_) => return Some(Vec::new()),
        ExprKind::Call(function, _) if function.is_of_strings() => true,
        ExprKind::Negate(_) => true,
        ExprKind::Binary(operator, _) if !operator.takes_nodes() => operator.is_arithmetic(),
        _ => return None,
    };
    let mut found = Some(Vec::new());
    expr.for_each_child(|child, _| {
        let inner = if converts && child.ty() == Type::Nodes { Some(vec![child]) } else { subjects(child) };
        found = found.take().zip(inner).map(|(found, inner)| [found, inner].concat());
    });
    found
}

/// The expression with `.` for each of its [`subjects`].
pub fn of_context(expr: &Expr) -> Expr {
    if expr.ty() == Type::Nodes { Expr::context(expr.span) } else { expr.map_children(of_context) }
}

/// The truth of an expression from [`of_context`], where `.` is `subject`; `None` on an error.
pub fn holds_of(expr: &Expr, subject: &str) -> Option<bool> {
    evaluate(expr, subject, |value, _| value.boolean())
}

pub fn evaluate<T>(
    expr: &Expr,
    subject: &str,
    take: impl for<'s> FnOnce(Value<'s>, &Tree<'s>) -> T,
) -> Option<T> {
    static EMPTY: LazyLock<Option<Source>> = LazyLock::new(|| read("<z/>".to_owned()));
    let (store, names) = (Store::new(), Names::default());
    let tree = Tree::new(&store, EMPTY.as_ref()?, &names);
    let mut library = Library::new(&NoDocuments, &Limits::default(), 0);
    Some(take(value(expr, subject, &tree, &mut library)?, &tree))
}

fn value<'s>(expr: &Expr, subject: &str, tree: &Tree<'s>, library: &mut Library<'s>) -> Option<Value<'s>> {
    let mut inner = |expr| value(expr, subject, tree, library);
    match &expr.kind {
        ExprKind::Number(number) => Some(Value::Number(*number)),
        ExprKind::String(text) => Some(Value::String(text.clone().into())),
        ExprKind::Negate(operand) => Some(Value::Number(-inner(operand)?.number(tree))),
        ExprKind::Binary(operator, parts) => {
            binary(*operator, &inner(&parts[0])?, &inner(&parts[1])?, tree, expr.span).ok()
        }
        ExprKind::Call(function, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(inner).collect::<Option<_>>()?;
            library.call(*function, &arguments, tree, tree.root(), expr.span).ok()
        }
        _ => expr.is_context().then(|| Value::String(subject.to_owned().into())),
    }
}
