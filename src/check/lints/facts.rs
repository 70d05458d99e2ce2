//! What can be told of a lowered rule's nodes before the run: where each was, and where it ends up.

use crate::diagnostic::{Correction, Files, Problem, Span};
use crate::language::ir::{
    Assertion, Attach, Axis, Expr, ExprKind, Origin, Pattern, PatternStep, Relation, RightSide, RightStepId,
    Row, RowKind, Rule, StepId, Subject, Var,
};
use crate::language::syntax::ast;

/// A node that a rule speaks of. Steps on the self axis share the node of their origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Context,
    Root,
    Step(StepId),
    /// A node or list that only the right side knows.
    RightStep(RightStepId),
    /// The parent of a step's node, or of the context node, where no step stands for it.
    Above(Option<StepId>),
}

pub struct Facts<'r> {
    pub rule: &'r Rule<Expr>,
    pub written: &'r ast::Rule,
    pub pattern: &'r Pattern<Expr>,
    pub right_side: &'r RightSide<Expr>,
    pub fix: Correction<'r>,
    /// Whether its phase is `once`.
    pub is_once: bool,
    /// By right step.
    pub results: Vec<Placed<'r>>,
    /// The deleted variables, without those whose node another variable places.
    deleted: Vec<StepId>,
}

/// Where a right step ends up.
#[derive(Clone, Copy)]
pub struct Placed<'r> {
    pub node: Node,
    /// The parent that the right side gives it; `None` if it is spoken of where it stands.
    pub parent: Option<Node>,
    pub row: Option<InRow<'r>>,
    pub is_attribute: bool,
}

#[derive(Clone, Copy)]
pub struct InRow<'r> {
    pub owner: RightStepId,
    pub row: &'r Row,
    pub index: usize,
}

impl<'r> Facts<'r> {
    pub fn new(
        rule: &'r Rule<Expr>,
        right_side: &'r RightSide<Expr>,
        written: &'r ast::Rule,
        is_once: bool,
        files: &'r Files,
    ) -> Facts<'r> {
        let fix = Correction::new(files.text(rule.span), rule.span);
        let mut facts = Facts {
            rule,
            written,
            pattern: &rule.pattern,
            right_side,
            fix,
            is_once,
            results: Vec::new(),
            deleted: Vec::new(),
        };
        let standing = |id| Placed {
            node: facts.subject(RightStepId(id)),
            parent: None,
            row: None,
            is_attribute: false,
        };
        facts.results = (0..right_side.right_steps.len()).map(standing).collect();
        // A right step comes after its owner.
        for (id, right_step) in right_side.right_steps.iter().enumerate() {
            facts.place(RightStepId(id), &right_step.assertions);
        }
        facts.deleted =
            right_side.deleted.iter().copied().filter(|&id| !facts.is_reused(facts.node(id))).collect();
        facts
    }

    fn subject(&self, id: RightStepId) -> Node {
        match &self.right_side.right_steps[id.0].subject {
            Subject::One(var) if var.id == self.pattern.context.id => self.origin(Origin::Context),
            Subject::One(var) | Subject::List(var) => {
                self.step_of(var).map_or(Node::RightStep(id), |step| self.node(step))
            }
            Subject::Root => Node::Root,
            Subject::FocusParent => self.parent(self.focus()).unwrap_or(Node::RightStep(id)),
            _ => Node::RightStep(id),
        }
    }

    fn place(&mut self, owner: RightStepId, assertions: &'r [Assertion<Expr>]) {
        let node = self.results[owner.0].node;
        let beside = self.results[owner.0].parent.or(self.parent(node));
        for assertion in assertions {
            match assertion {
                Assertion::Attribute(right_step) => {
                    self.results[right_step.0] =
                        Placed { parent: Some(node), is_attribute: true, ..self.results[right_step.0] };
                }
                Assertion::Row(row) => {
                    let parent = if row.kind == RowKind::Children {
                        node
                    } else {
                        beside.unwrap_or(Node::RightStep(owner))
                    };
                    for (index, member) in row.members.iter().enumerate() {
                        let result = &mut self.results[member.right_step.0];
                        result.parent = (member.attach != Attach::IfOrphaned).then_some(parent);
                        result.row = Some(InRow { owner, row, index });
                    }
                }
                Assertion::Visit(right_step)
                    if matches!(self.right_side.right_steps[right_step.0].subject, Subject::Parent) =>
                {
                    self.results[right_step.0].node = beside.unwrap_or(Node::RightStep(*right_step));
                }
                Assertion::If(_, assertions) => self.place(owner, assertions),
                Assertion::Visit(_) | Assertion::Name(_) | Assertion::Value(_) => {}
            }
        }
    }

    pub fn step(&self, id: StepId) -> &'r PatternStep<Expr> {
        &self.pattern.steps[id.0]
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = StepId> + Clone + use<> {
        (0..self.pattern.steps.len()).map(StepId)
    }

    pub fn spine(&self) -> impl DoubleEndedIterator<Item = StepId> + Clone {
        self.steps().filter(|&id| self.step(id).on_spine)
    }

    pub fn right_steps(&self) -> impl Iterator<Item = (RightStepId, Placed<'r>)> + Clone {
        self.results.iter().enumerate().map(|(id, placed)| (RightStepId(id), *placed))
    }

    pub fn step_of(&self, var: &Var) -> Option<StepId> {
        self.steps().find(|&id| self.step(id).var.id == var.id)
    }

    pub fn origin(&self, origin: Origin) -> Node {
        match origin {
            Origin::Step(id) => self.node(id),
            Origin::Context if self.pattern.steps[0].origin != Origin::Root => Node::Context,
            Origin::Context | Origin::Root => Node::Root,
        }
    }

    pub fn node(&self, id: StepId) -> Node {
        let step = self.step(id);
        if step.relation == Relation::Axis(Axis::Itself) { self.origin(step.origin) } else { Node::Step(id) }
    }

    pub fn focus(&self) -> Node {
        self.origin(self.pattern.focus.map_or(Origin::Context, Origin::Step))
    }

    /// The parent that a node has before the rule is applied.
    pub fn parent(&self, node: Node) -> Option<Node> {
        let Node::Step(id) = node else { return (node == Node::Context).then_some(Node::Above(None)) };
        let from = self.origin(self.step(id).origin);
        match self.step(id).relation {
            Relation::Axis(Axis::Child | Axis::Attribute) | Relation::ChildOrAttribute => Some(from),
            Relation::Axis(Axis::FollowingSibling | Axis::PrecedingSibling) => self.parent(from),
            _ => Some(Node::Above(Some(id))),
        }
    }

    pub fn is_attribute(&self, node: Node) -> bool {
        matches!(node, Node::Step(id) if selects_attributes(&self.step(id).select))
    }

    /// Whether a step of the right side stands for it.
    pub fn is_reused(&self, node: Node) -> bool {
        self.results.iter().any(|placed| placed.node == node)
    }

    pub fn deleted(&self) -> impl Iterator<Item = StepId> {
        self.deleted.iter().copied()
    }

    /// Whether a right step is a reused node that keeps its parent.
    pub fn keeps_parent(&self, placed: Placed) -> bool {
        placed.parent.is_none() || placed.parent == self.parent(placed.node)
    }

    /// How many levels at least `node` lies below `top`, if it surely is `top` or inside it.
    pub fn depth_below(&self, node: Node, top: Node) -> Option<usize> {
        match node {
            _ if node == top => Some(0),
            Node::Step(id) => {
                descend(&self.step(id).select, self.depth_below(self.origin(self.step(id).origin), top)?)
            }
            _ => None,
        }
    }

    /// Whether the left side has `first` as an earlier sibling of `second`.
    pub fn precedes(&self, first: Node, second: Node) -> bool {
        let reached = |mut node, axis, start| {
            while let Node::Step(id) = node
                && self.step(id).relation == Relation::Axis(axis)
            {
                node = self.origin(self.step(id).origin);
                if node == start {
                    return true;
                }
            }
            false
        };
        reached(second, Axis::FollowingSibling, first) || reached(first, Axis::PrecedingSibling, second)
    }

    /// Has the problem offer the rule with these edits.
    pub fn offer<const N: usize>(
        &self,
        problem: Problem,
        advice: &str,
        edits: [(Span, String); N],
    ) -> Problem {
        self.fix.offer(problem, advice, self.fix.apply(edits))
    }

    /// A right step as written, up to its first qualifier.
    pub fn right_head(&self, id: RightStepId) -> Span {
        self.head(self.right_side.right_steps[id.0].span)
    }

    /// The name in a step's binder.
    pub fn binder(&self, id: StepId) -> Span {
        let (fix, step) = (&self.fix, self.step(id));
        let marks = std::iter::successors(fix.find("?", step.span.start), |mark| fix.find("?", mark.end));
        let mut names = marks.filter_map(|mark| {
            fix.find(&step.var.name, mark.end).filter(|name| fix.is_blank_between(mark, *name))
        });
        let ends = |name: &Span| {
            fix.text(Span { start: name.end, ..step.span }).trim_start().starts_with([']', '*', '+'])
        };
        names.find(ends).unwrap_or(step.span)
    }

    /// `stem`, repeated until no variable of the rule begins so.
    pub fn unused_name(&self, stem: &str) -> String {
        let (text, mut name) = (self.fix.text(self.rule.span), stem.to_owned());
        while ['$', '?'].iter().any(|mark| text.contains(&format!("{mark}{name}"))) {
            name += stem;
        }
        name
    }

    /// A step as written, up to its first qualifier.
    pub fn head(&self, span: Span) -> Span {
        let text = self.fix.text(span);
        let mut open = 0;
        let outside_brackets = |c: char| {
            open += i32::from(c == '(') - i32::from(c == ')');
            c == '[' && open == 0
        };
        let length = text[..text.find(outside_brackets).unwrap_or(text.len())].trim_end().len();
        Span { end: span.start + length as u32, ..span }
    }
}

/// The least depth of what `select` reaches from a node `depth` levels inside another; `None` if it may leave it.
pub fn descend(select: &Expr, depth: usize) -> Option<usize> {
    match &select.kind {
        ExprKind::Step(step) => match step.axis {
            Axis::Child | Axis::Attribute | Axis::Descendant | Axis::Namespace => Some(depth + 1),
            Axis::Itself | Axis::DescendantOrSelf => Some(depth),
            Axis::FollowingSibling | Axis::PrecedingSibling => (depth > 0).then_some(depth),
            Axis::Parent => depth.checked_sub(1),
            _ => None,
        },
        ExprKind::Path(parts) => parts.iter().try_fold(depth, |depth, part| descend(part, depth)),
        ExprKind::Filter(base, _) => descend(base, depth),
        ExprKind::Union(branches) => branches.iter().map(|branch| descend(branch, depth)).min()?,
        _ => None,
    }
}

fn selects_attributes(select: &Expr) -> bool {
    match &select.kind {
        ExprKind::Step(step) => step.axis == Axis::Attribute,
        ExprKind::Path(parts) => parts.last().is_some_and(selects_attributes),
        ExprKind::Filter(base, _) => selects_attributes(base),
        ExprKind::Union(branches) => branches.iter().all(selects_attributes),
        _ => false,
    }
}
