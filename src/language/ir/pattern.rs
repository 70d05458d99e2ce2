//! The left side of a rule, as a tree of steps (Vion-Dury, section 3.1).
//!
//! Forms of rules are generic in their expressions `E`, so that each pass is a `map` over them.

use super::{Axis, Var};
use crate::diagnostic::Span;

/// An index into [`Pattern::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub usize);

#[derive(Clone, Debug)]
pub struct Pattern<E> {
    /// Holds the context node: the root, if the pattern is absolute.
    pub context: Var,
    /// The spine, and the steps of each qualifier that holds a binder or a paired step, in writing order.
    /// Every other qualifier is a condition. The first step of the spine is the first here.
    pub steps: Vec<PatternStep<E>>,
    /// `None` when the focus is the context node.
    pub focus: Option<StepId>,
    /// Evaluated in order, at the focus.
    pub lets: Vec<(Var, E)>,
    /// `where`, evaluated at the focus.
    pub guard: Option<E>,
}

#[derive(Clone, Debug)]
pub struct PatternStep<E> {
    pub origin: Origin,
    /// Holds its node, or its list. A step without a binder gets a variable too.
    pub var: Var,
    /// Whether the rule's author named `var`.
    pub named: bool,
    pub binds: Binds<E>,
    pub on_spine: bool,
    pub relation: Relation,
    /// From the origin's node: the axis and test (after any `//`), and the qualifiers up to the last
    /// positional one, with their binders erased.
    pub select: E,
    /// The remaining qualifiers that are conditions. None is positional; each is taken as a boolean.
    pub conditions: Vec<E>,
    pub span: Span,
}

/// The node that a step starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Context,
    Root,
    /// An earlier step, which is no list.
    Step(StepId),
}

#[derive(Clone, Debug)]
pub enum Binds<E> {
    /// Some node must exist, but which one does not tell solutions apart.
    Nothing,
    /// It stands for one node.
    Node,
    /// All the nodes that it selects, in document order.
    List {
        non_empty: bool,
        /// `while`: the list ends, along the axis, before the first selected node where this is false.
        until_not: Option<E>,
    },
}

/// How a step's node is related to its origin, as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Axis(Axis),
    /// `//` and then this axis.
    Deep(Axis),
    /// A bracketed step whose branches are all single child or attribute steps.
    ChildOrAttribute,
    /// Any other bracketed step, variable or call.
    Other,
}

impl<E> Pattern<E> {
    pub fn focus_var(&self) -> &Var {
        self.focus.map_or(&self.context, |id| &self.steps[id.0].var)
    }

    /// The focus's step, the one that it starts from, and so on back to the context node or the root.
    pub fn way_from_focus(&self) -> Vec<StepId> {
        let origin =
            |id: &StepId| if let Origin::Step(id) = self.steps[id.0].origin { Some(id) } else { None };
        std::iter::successors(self.focus, origin).collect()
    }

    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Pattern<T> {
        Pattern {
            context: self.context.clone(),
            steps: self.steps.iter().map(|step| step.map(f)).collect(),
            focus: self.focus,
            lets: self.lets.iter().map(|(var, value)| (var.clone(), f(value))).collect(),
            guard: self.guard.as_ref().map(f),
        }
    }
}

impl<E> PatternStep<E> {
    pub fn is_list(&self) -> bool {
        matches!(self.binds, Binds::List { .. })
    }

    pub fn stands(&self) -> bool {
        matches!(self.binds, Binds::Node)
    }

    fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> PatternStep<T> {
        PatternStep {
            origin: self.origin,
            var: self.var.clone(),
            named: self.named,
            on_spine: self.on_spine,
            relation: self.relation,
            select: f(&self.select),
            conditions: self.conditions.iter().map(&mut *f).collect(),
            binds: match &self.binds {
                Binds::Nothing => Binds::Nothing,
                Binds::Node => Binds::Node,
                Binds::List { non_empty, until_not } => {
                    Binds::List { non_empty: *non_empty, until_not: until_not.as_ref().map(f) }
                }
            },
            span: self.span,
        }
    }
}
