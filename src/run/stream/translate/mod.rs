//! From the passes' output to formulas, or to the reason why there is none.

mod follow;
mod gather;
mod links;
mod ranks;
mod values;

use super::formula::{Formulas, Id, Kinds, Monoid};
use super::refusal;
use crate::compile;
use crate::diagnostic::{Result, Span};
use crate::language::ir::{Binding, Expr, Forward, Type, Variables};
use crate::language::normalize::reverse_axes::Contexts;
use crate::language::value::Numbers;
use links::Link;

type E = Expr<Forward>;

pub struct Plan {
    pub(super) formulas: Formulas,
    /// Whether a node is selected.
    pub(super) selects: Option<Id>,
    /// At the root, the value of a query that gives no nodes.
    pub(super) value: Option<Id>,
    /// At the root, how many context nodes there are, up to two.
    pub(super) contexts: Option<(Id, Span)>,
    /// The kinds of node that the query can reach.
    pub(super) kinds: Kinds,
}

/// `context` is a path to the one context node, which is otherwise the root.
pub fn translate(
    query: &Expr,
    context: Option<&Expr>,
    variables: &mut Variables,
    numbers: Numbers,
) -> Result<Plan> {
    let mut forward = |expr| compile::forward(expr, variables);
    let mut translator =
        Translator { formulas: Formulas::new(numbers), bound: Vec::new(), ranked: Vec::new(), level: 0 };
    let mut start = translator.formulas.kinds(Kinds::ROOT);
    let mut contexts = None;
    if let Some(path) = context {
        start = translator.selection(&forward(path), start)?;
        contexts = Some((translator.formulas.everywhere(Monoid::Count(2), start), path.span));
    }
    let (selects, value) = match query.ty() {
        Type::Nodes => (Some(translator.selection(&forward(query), start)?), None),
        _ => (None, Some(translator.value(&forward(query), Some(start))?)),
    };
    let reached = || context.into_iter().chain([query]).map(Contexts::of);
    let mut kinds = Kinds::all();
    kinds.set(Kinds::NAMESPACE, reached().any(|contexts| contexts.namespace_nodes));
    kinds.set(Kinds::DECLARATION, reached().any(|contexts| contexts.declarations));
    Ok(Plan { formulas: translator.formulas, selects, value, contexts, kinds })
}

/// Outside all predicates and later steps, the formula that holds at just the context node.
type Start = Option<Id>;

struct Translator {
    formulas: Formulas,
    bound: Vec<Bound>,
    /// The sets that the positional predicates around here count in.
    ranked: Vec<u32>,
    /// How often the context node has moved on the way here.
    level: usize,
}

/// A variable of a `let` in scope.
struct Bound {
    id: u32,
    level: usize,
    meaning: Meaning,
}

#[derive(Clone)]
enum Meaning {
    Value(Id),
    Nodes(Link),
}

impl Translator {
    fn selection(&mut self, expr: &E, start: Id) -> Result<Id> {
        let links = self.links(expr, Some(start))?;
        Ok(self.reached_from(start, &links))
    }

    /// Translates something that has a context node of its own.
    fn moved<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        self.level += 1;
        let translated = translate(self);
        self.level -= 1;
        translated
    }

    fn bind<T>(
        &mut self,
        binding: &Binding<Forward>,
        start: Start,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let value = &binding.value;
        let meaning = match value.ty() {
            Type::Nodes => match <[Link; 1]>::try_from(self.links_from(value, start)?) {
                Ok([link]) if !matches!(link, Link::Branches(_)) => Meaning::Nodes(link),
                _ => {
                    return Err(refusal(
                        value.span,
                        "a variable can hold only one step, or a path from the root",
                    ));
                }
            },
            _ => match self.value(value, start)? {
                id if self.formulas.facts(id).is_ranked => {
                    return Err(refusal(value.span, "a variable cannot hold a position"));
                }
                id => Meaning::Value(id),
            },
        };
        self.bound.push(Bound { id: binding.var.id, level: self.level, meaning });
        let translated = body(self);
        self.bound.pop();
        translated
    }

    fn variable(&self, id: u32, span: Span) -> Result<Meaning> {
        let is_usable = |bound: &&Bound| match &bound.meaning {
            _ if bound.level == self.level => true,
            Meaning::Value(id) => self.formulas.facts(*id).is_constant,
            Meaning::Nodes(link) => matches!(link, Link::Among(_)),
        };
        let bound = self.bound.iter().rfind(|bound| bound.id == id).filter(is_usable);
        bound
            .map(|bound| bound.meaning.clone())
            .ok_or_else(|| refusal(span, "this joins two nodes through a variable"))
    }
}
