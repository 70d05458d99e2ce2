//! One branch of a rule, with what the proofs need of it, each worked out when it is first asked for.

use std::cell::OnceCell;
use std::sync::LazyLock;

use super::classes::NodeClasses;
use super::effects::{Effects, MustChange, reads_declarations};
use super::outline::{Fact, Words, outline};
use crate::check::containment::rewrite::{all, any, not, path};
use crate::check::containment::{Constraints, anywhere, holds};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Expr, ExprKind, Kinds, Origin, Pattern, Phase, Rule, Test, Type, Var};

/// The variable that marks the focus in a claim.
pub fn focus_mark() -> &'static Var {
    static FOCUS: LazyLock<Var> =
        LazyLock::new(|| Var { id: u32::MAX / 2, name: "focus".into(), ty: Type::Nodes });
    &FOCUS
}

pub fn step(axis: Axis, test: Test) -> Expr {
    Expr::step(axis, test, Vec::new(), Span::default())
}

pub struct RuleFacts<'a> {
    pub rule: &'a Rule<Expr>,
    pub(super) focus: NodeClasses,
    /// The outline of the left side at its context node, with the focus marked.
    pub(super) facts: Vec<Fact>,
    pub(super) needs: Words,
    pub(super) offers: Words,
    once: bool,
    effects: OnceCell<Effects>,
    firing: OnceCell<Vec<Fact>>,
}

impl<'a> RuleFacts<'a> {
    pub fn new(rule: &'a Rule<Expr>, phase: &Phase<Expr>) -> Self {
        let pattern = &rule.pattern;
        let focus = pattern.focus.map_or(NodeClasses::new(Kinds::ROOT | Kinds::ELEMENT, None), |id| {
            NodeClasses::of(&pattern.steps[id.0].select)
        });
        let facts = outline(&left_side(pattern).pin(pattern.focus, focus_mark()).assumed());
        let (needs, offers) = (Words::of(&facts, false), Words::of(&facts, true));
        RuleFacts {
            rule,
            focus,
            facts,
            needs,
            offers,
            once: phase.is_once(),
            effects: OnceCell::new(),
            firing: OnceCell::new(),
        }
    }

    pub fn may_share_focus(&self, other: &RuleFacts) -> bool {
        self.focus.overlaps(&other.focus)
    }

    pub(super) fn effects(&self) -> &Effects {
        self.effects.get_or_init(|| Effects::of(self.rule))
    }

    /// The left side, with the marked node as its focus.
    pub fn at_mark(&self) -> Constraints<'a> {
        left_side(&self.rule.pattern).pin(self.rule.pattern.focus, focus_mark())
    }

    /// True at a context node only if `left` has a solution there that the strategy does not pass over.
    pub(super) fn fires(&self, left: Constraints) -> Expr {
        match &self.effects().must_change {
            MustChange::Unsure => any(Vec::new()),
            MustChange::Always => left.required(),
            MustChange::When(_) if self.once => left.required(),
            MustChange::When(cases) => any(cases
                .iter()
                .map(|(id, case)| left.clone().require(*id, case.clone()).required())
                .collect()),
        }
    }

    /// The outline of [`RuleFacts::fires`], with the marked node as the focus.
    pub(super) fn firing(&self) -> &[Fact] {
        match self.effects().must_change {
            MustChange::Always => &self.facts,
            _ => self.firing.get_or_init(|| outline(&self.fires(self.at_mark()))),
        }
    }

    pub(super) fn can_fire(&self) -> bool {
        match &self.effects().must_change {
            MustChange::When(cases) => self.once || !cases.is_empty(),
            must_change => matches!(must_change, MustChange::Always),
        }
    }

    /// Whether the focus is surely a node of the logic's trees, which hold no declarations.
    fn has_plain_focus(&self) -> bool {
        let mut selects = self.rule.pattern.steps.iter().map(|step| &step.select);
        !self.focus.may_be(Kinds::ATTRIBUTE)
            || !self.focus.may_be(Kinds::ROOT) && !selects.any(|it| it.any(&mut reads_declarations))
    }
}

/// The left side of a rule. An absolute one has the root as its context node, which matters if that is the focus.
pub fn left_side(pattern: &Pattern<Expr>) -> Constraints<'_> {
    let left = Constraints::of(pattern);
    let is_absolute = pattern.steps.first().is_some_and(|first| first.origin == Origin::Root);
    if is_absolute && pattern.focus.is_none() {
        left.require(None, not(step(Axis::Parent, Test::Node)))
    } else {
        left
    }
}

/// True if the marked node, as the rule's focus, is where the phase's `within` and `except` let it be.
pub fn in_region(rule_facts: &RuleFacts, phase: &Phase<Expr>) -> Expr {
    let inside = |region: &Expr| {
        let subtree = step(Axis::DescendantOrSelf, Test::Node);
        let own = vec![Expr::context(region.span), step(Axis::Attribute, Test::Node)];
        let nodes = path(vec![region.clone(), subtree, Expr::new(ExprKind::Union(own), region.span)]);
        anywhere(holds(nodes, focus_mark()))
    };
    let within = phase.within.iter().map(inside).filter(|_| rule_facts.has_plain_focus());
    all(within.chain(phase.except.iter().map(inside).map(not)).collect())
}
