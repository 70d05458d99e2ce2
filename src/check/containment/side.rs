//! A path or a pattern, as one side of a question.

use std::sync::Arc;

use crate::diagnostic::{Code, Problem, Result};
use crate::language::ir::{Binds, Expr, Origin, Pattern, PatternStep, Relation, StepId, Type, Variables};

/// What a path's one variable is called.
const RESULT: &str = ".";

/// A variable that the sides are compared on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub name: Arc<str>,
    pub is_list: bool,
}

#[derive(Clone, Debug)]
pub struct Branch<E> {
    pub pattern: Pattern<E>,
    /// The step that binds each slot.
    pub binders: Vec<StepId>,
}

impl<E> Branch<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Branch<T> {
        Branch { pattern: self.pattern.map(f), binders: self.binders.clone() }
    }
}

/// From a context node it gives tuples, with a value for each slot. A path has one slot, for its result.
#[derive(Clone, Debug)]
pub struct Side {
    pub slots: Vec<Slot>,
    pub branches: Vec<Branch<Expr>>,
    /// The supply that its variables came from. Sides that are compared must share one.
    pub variables: Variables,
}

impl Side {
    pub fn path(path: Expr, variables: &mut Variables) -> Result<Side> {
        if !path.ty().may_be_nodes() {
            let problem =
                Problem::error(Code::Type, "only paths and patterns can be compared, and this is a value");
            return Err(problem
                .label(path.span, "gives no nodes")
                .hint("put a condition into a qualifier: `self::node()[…]`"));
        }
        let step = PatternStep {
            origin: Origin::Context,
            var: variables.fresh(RESULT, Type::Nodes),
            named: true,
            binds: Binds::Node,
            on_spine: true,
            relation: Relation::Other,
            span: path.span,
            select: path,
            conditions: Vec::new(),
        };
        let context = variables.fresh("context", Type::Nodes);
        Side::pattern(
            vec![Pattern { context, steps: vec![step], focus: None, lets: Vec::new(), guard: None }],
            variables,
        )
    }

    /// The branches must bind the same variables. One that binds none gives the node of its last step.
    pub fn pattern(patterns: Vec<Pattern<Expr>>, variables: &Variables) -> Result<Side> {
        let mut side = Side { slots: Vec::new(), branches: Vec::new(), variables: variables.clone() };
        for mut pattern in patterns {
            let bound = bound(&mut pattern);
            if side.branches.is_empty() {
                side.slots = bound.iter().map(|(slot, _)| slot.clone()).collect();
            }
            let binder = |slot| bound.iter().find(|(own, _)| own == slot).map(|(_, id)| *id);
            let binders: Option<Vec<_>> = side.slots.iter().map(binder).collect();
            let Some(binders) = binders.filter(|binders| binders.len() == bound.len()) else {
                let span = pattern.steps.first().map(|step| step.span).unwrap_or_default();
                let problem = Problem::error(
                    Code::Type,
                    "the branches of a pattern must bind the same variables to be compared",
                );
                return Err(problem
                    .label(span, "this branch differs from the first")
                    .hint("compare one branch at a time"));
            };
            side.branches.push(Branch { pattern, binders });
        }
        Ok(side)
    }

    pub fn has_binders(&self) -> bool {
        self.slots.iter().any(|slot| &*slot.name != RESULT)
    }

    pub fn expressions(&self) -> Vec<&Expr> {
        let steps = self.branches.iter().flat_map(|branch| &branch.pattern.steps);
        steps.flat_map(|step| [&step.select].into_iter().chain(&step.conditions)).collect()
    }
}

fn bound(pattern: &mut Pattern<Expr>) -> Vec<(Slot, StepId)> {
    let named = pattern.steps.iter().enumerate().filter(|(_, step)| step.named && &*step.var.name != "_");
    let slots: Vec<_> = named
        .map(|(id, step)| (Slot { name: step.var.name.clone(), is_list: step.is_list() }, StepId(id)))
        .collect();
    let Some(last) = pattern.steps.iter().rposition(|step| step.on_spine).filter(|_| slots.is_empty()) else {
        return slots;
    };
    pattern.steps[last].binds = Binds::Node;
    vec![(Slot { name: RESULT.into(), is_list: false }, StepId(last))]
}
