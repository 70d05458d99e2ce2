//! The left side before pairing: every step in a place where a binder could stand.
//!
//! Which of them become steps of the pattern, and which stay conditions, is known only after pairing.

use std::ops::Range;

use super::written::{ANONYMOUS, Head, Path, Step, conjuncts, equation, selected};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Kinds, Origin, Relation, StepId, Type, Var};
use crate::language::lower::Scope;
use crate::language::syntax::ast::{Binder, Count, Expr, ExprKind, Qualifier, QualifierKind};

/// Pairing, the checks and matching all take more than linear time or stack in a left side's steps.
pub const MOST_STEPS: usize = 500;

/// What `explain` calls a step that has no binder: by its place on the left side.
pub fn unnamed(index: usize) -> String {
    format!("step{}", index + 1)
}

/// A node as both sides speak of it. Steps on the self axis share the node of their origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Context,
    Root,
    Step(usize),
    /// The parent of the context node.
    AboveContext,
    /// The parent of a step's node, where no step stands for it.
    Above(usize),
    /// Any node that the left side does not know, such as a new one.
    Other,
}

pub struct Outline<'a> {
    pub absolute: bool,
    /// Whether a leading `//` was dropped.
    pub anywhere: bool,
    /// In writing order, so the steps of a qualifier are a range.
    pub steps: Vec<LeftStep<'a>>,
    pub spine: Vec<usize>,
}

pub struct LeftStep<'a> {
    pub written: Step<'a>,
    /// Its [`StepId`] counts the steps of the outline.
    pub origin: Origin,
    pub relation: Relation,
    pub node: Node,
    pub parent: Node,
    pub kinds: Kinds,
    /// With the span of its brackets.
    pub binder: Option<(&'a Binder, Span)>,
    /// Set by a binder, by pairing, or by a rule that deletes this step without naming it.
    pub var: Option<Var>,
    /// Whether `var` is deleted unless the right side places it.
    pub named: bool,
    pub ends_path: bool,
    /// Whether it lies in a struck qualifier.
    pub struck: bool,
    /// The `E`, if it is a step of the path in `path = E`.
    pub compared_with: Option<&'a Expr>,
    pub clauses: Vec<Clause<'a>>,
}

/// A qualifier of a left step.
#[derive(Clone)]
pub enum Clause<'a> {
    /// The binder of this step: the qualified one, or for a second binder a step on the self axis.
    Binder(usize),
    Filter(Filter<'a>),
    /// `[?]` or commas.
    Misplaced(&'a Qualifier),
}

#[derive(Clone)]
pub struct Filter<'a> {
    pub written: &'a Expr,
    pub terms: Vec<Term<'a>>,
    pub steps: Range<usize>,
    pub struck: bool,
}

/// An operand of a qualifier's `and`.
#[derive(Clone)]
pub struct Term<'a> {
    pub written: &'a Expr,
    /// The steps of `path` or `path = E`; none for any other form.
    pub path: Vec<usize>,
    /// Those steps and the ones in their qualifiers.
    pub steps: Range<usize>,
}

impl LeftStep<'_> {
    pub fn is_list(&self) -> bool {
        self.binder.is_some_and(|(binder, _)| binder.count != Count::One)
    }

    pub fn name(&self) -> Option<&str> {
        self.var.as_ref().filter(|_| self.named).map(|var| &*var.name)
    }
}

impl<'a> Outline<'a> {
    pub fn new(scope: &mut Scope, mut spine: Path<'a>, span: Span) -> Outline<'a> {
        if spine.steps.is_empty() {
            spine.steps.push(Step::dot(span));
        }
        let (absolute, anywhere) = (spine.absolute, spine.anywhere);
        let mut outline = Outline { absolute, anywhere, steps: Vec::new(), spine: Vec::new() };
        outline.spine = outline.add_path(scope, &spine, Origin::Context, None);
        outline
    }

    /// Makes `p -> .` with no binder mean `p[?_] -> .`.
    pub fn delete_last_step(&mut self, scope: &mut Scope) {
        if let Some(&last) = self.spine.last().filter(|_| self.steps.iter().all(|step| !step.named)) {
            self.steps[last].var = Some(scope.fresh(ANONYMOUS, Type::Nodes));
            self.steps[last].named = true;
        }
    }

    /// Makes the last step the focus of a left side that has no binder.
    pub fn stand_on_last_step(&mut self, scope: &mut Scope) {
        if let Some(&last) = self.spine.last().filter(|_| self.steps.iter().all(|step| !step.named)) {
            self.steps[last].var = Some(scope.fresh(&unnamed(last), Type::Nodes));
        }
    }

    /// The step that binds `$name`.
    pub fn bound(&self, name: &str) -> Option<usize> {
        self.steps.iter().position(|step| name != ANONYMOUS && step.name() == Some(name))
    }

    /// Whether any of these steps has a binder or is paired.
    pub fn holds(&self, steps: &Range<usize>) -> bool {
        self.steps[steps.clone()].iter().any(|step| step.var.is_some())
    }

    pub fn node(&self, origin: Origin) -> Node {
        match origin {
            Origin::Context if !self.absolute => Node::Context,
            Origin::Context | Origin::Root => Node::Root,
            Origin::Step(StepId(index)) => self.steps[index].node,
        }
    }

    pub fn parent(&self, node: Node) -> Node {
        match node {
            Node::Context => Node::AboveContext,
            Node::Step(index) => self.steps[index].parent,
            _ => Node::Other,
        }
    }

    pub fn kinds(&self, node: Node) -> Kinds {
        match node {
            Node::Root => Kinds::ROOT,
            Node::Step(index) => self.steps[index].kinds,
            _ => Kinds::PARENTS,
        }
    }

    fn add_path(
        &mut self,
        scope: &mut Scope,
        path: &Path<'a>,
        from: Origin,
        compared_with: Option<&'a Expr>,
    ) -> Vec<usize> {
        let mut origin = if path.absolute { Origin::Root } else { from };
        let mut added = Vec::new();
        for (place, mut written) in path.steps.iter().copied().enumerate() {
            if self.steps.len() > MOST_STEPS {
                break;
            }
            if let Some(start) = self.start_of(path).filter(|_| place == 0) {
                origin = Origin::Step(StepId(start));
                if written.qualifiers.is_empty() {
                    continue;
                }
                written.head = Step::dot(written.span).head;
            }
            let index = self.add_step(scope, written, origin, written.binders().next());
            self.steps[index].ends_path = place + 1 == path.steps.len();
            self.steps[index].compared_with = compared_with;
            self.steps[index].clauses = self.clauses(scope, index);
            origin = Origin::Step(StepId(index));
            added.push(index);
        }
        added
    }

    /// The step whose node a path that begins with `$v` starts from.
    fn start_of(&self, path: &Path) -> Option<usize> {
        self.bound(path.leading_variable()?).filter(|&index| !self.steps[index].is_list())
    }

    fn add_step(
        &mut self,
        scope: &mut Scope,
        written: Step<'a>,
        origin: Origin,
        binder: Option<(&'a Binder, Span)>,
    ) -> usize {
        let (index, from) = (self.steps.len(), self.node(origin));
        let (relation, kinds) = relate(&written, self.kinds(from));
        let (node, parent) = match relation {
            Relation::Axis(Axis::Itself) => (from, self.parent(from)),
            Relation::Axis(Axis::Child | Axis::Attribute) | Relation::ChildOrAttribute => {
                (Node::Step(index), from)
            }
            Relation::Axis(Axis::FollowingSibling | Axis::PrecedingSibling) => {
                (Node::Step(index), self.parent(from))
            }
            _ => (Node::Step(index), Node::Above(index)),
        };
        self.steps.push(LeftStep {
            written,
            origin,
            relation,
            node,
            parent,
            kinds,
            binder,
            var: binder.map(|(binder, _)| scope.fresh(&binder.name.text, Type::Nodes)),
            named: binder.is_some(),
            ends_path: true,
            struck: false,
            compared_with: None,
            clauses: Vec::new(),
        });
        index
    }

    fn clauses(&mut self, scope: &mut Scope, owner: usize) -> Vec<Clause<'a>> {
        let qualifiers = self.steps[owner].written.qualifiers;
        let clause = |qualifier: &'a Qualifier| match &qualifier.kind {
            QualifierKind::Binder(_)
                if self.steps[owner].binder.is_some_and(|own| own.1 == qualifier.span) =>
            {
                Clause::Binder(owner)
            }
            QualifierKind::Binder(binder) => {
                let (dot, origin) = (Step::dot(qualifier.span), Origin::Step(StepId(owner)));
                Clause::Binder(self.add_step(scope, dot, origin, Some((binder, qualifier.span))))
            }
            QualifierKind::Parts(parts) if parts.len() == 1 => {
                Clause::Filter(self.filter(scope, &parts[0], owner))
            }
            _ => Clause::Misplaced(qualifier),
        };
        qualifiers.iter().map(clause).collect()
    }

    fn filter(&mut self, scope: &mut Scope, written: &'a Expr, owner: usize) -> Filter<'a> {
        let start = self.steps.len();
        // The qualifiers of a list's step are only conditions.
        let terms = if self.steps[owner].is_list() { Vec::new() } else { conjuncts(written) };
        let terms = terms.into_iter().map(|term| self.term(scope, term, owner)).collect();
        Filter { written, terms, steps: start..self.steps.len(), struck: false }
    }

    fn term(&mut self, scope: &mut Scope, written: &'a Expr, owner: usize) -> Term<'a> {
        let start = self.steps.len();
        let (target, value) = equation(written);
        let path = match Path::of(target) {
            Some(path) if matches!(target.kind, ExprKind::Path(_) | ExprKind::Bracketed(_)) => {
                self.add_path(scope, &path, Origin::Step(StepId(owner)), value)
            }
            _ => Vec::new(),
        };
        Term { written, path, steps: start..self.steps.len() }
    }
}

/// How a step is related to a node of the kinds `from`, and the kinds that it selects.
pub fn relate(step: &Step, from: Kinds) -> (Relation, Kinds) {
    match (step.head, step.alternatives()) {
        (Head::Axis(axis, test), _) if step.deep => {
            (Relation::Deep(axis), selected(Kinds::all(), axis, test))
        }
        (Head::Axis(axis, test), _) => (Relation::Axis(axis), selected(from, axis, test)),
        (_, Some(steps)) => {
            let kinds =
                steps.iter().fold(Kinds::empty(), |kinds, (axis, test)| kinds | selected(from, *axis, test));
            (if step.deep { Relation::Other } else { Relation::ChildOrAttribute }, kinds)
        }
        (_, None) => (Relation::Other, Kinds::all()),
    }
}
