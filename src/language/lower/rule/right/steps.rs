//! Right steps: the right step that each one makes or speaks of, and the row that it joins.

use super::identity::Identity;
use super::pairing::same_head;
use super::qualifiers::position;
use super::{CONTEXT, Commas, Right, RowId, Spot, Within};
use crate::diagnostic::Span;
use crate::language::ir::{
    Assertion, Attach, Axis, Expr, Kinds, Member, Relation, RightStepId, Row, RowKind, Subject,
};
use crate::language::lower::rule::outline::Node;
use crate::language::lower::rule::written::{Head, Path, Step};
use crate::language::syntax::ast::{Qualifier, QualifierKind, Test};

/// Where a path has got to.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub right_step: RightStepId,
    /// The row that the step has just put the right step into, as its last member.
    pub(super) row: Option<RowId>,
}

/// How a step's node is tied to the node that the step starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Child,
    Attribute,
    Following,
    Preceding,
    /// It is spoken of where it stands.
    Stays,
    /// A child, if it would otherwise go with a deleted node.
    IfOrphaned,
}

impl Cursor {
    fn at(right_step: RightStepId) -> Cursor {
        Cursor { right_step, row: None }
    }
}

impl<'a> Right<'_, '_, 'a> {
    /// Builds a path, and gives its last right step.
    pub(super) fn path(
        &mut self,
        path: &Path<'a>,
        span: Span,
        from: RightStepId,
        within: Within,
        commas: &mut Commas,
    ) -> RightStepId {
        let mut steps = path.steps.iter();
        let mut cursor = Cursor::at(from);
        if path.absolute {
            let root = Spot::standing(self.outline, Node::Root);
            cursor.right_step = self.visit(from, Subject::Root, root, span);
        } else if let Some(first) = steps.next() {
            cursor = match path.leading_variable().filter(|_| within.qualifier.is_none()) {
                Some(name) => self.where_it_stands(name, first, commas),
                None => self.step(first, cursor, within, commas),
            };
        }
        let mut previous = path.steps.first().filter(|_| !path.absolute);
        for step in steps {
            let owner = cursor.right_step;
            cursor = self.step(step, cursor, within, &mut Commas::default());
            let is_container = previous.is_some_and(|previous| previous.is_bare_name())
                && matches!(self.right_side.right_steps[owner.0].subject, Subject::New)
                && self.spots[cursor.right_step.0].parent_right_step == Some(owner)
                && self.spots[cursor.right_step.0].kinds == Kinds::ELEMENT;
            self.right_step(owner).is_container |= is_container;
            previous = Some(step);
        }
        cursor.right_step
    }

    fn step(&mut self, step: &Step<'a>, from: Cursor, within: Within, commas: &mut Commas) -> Cursor {
        let start = self.spots[from.right_step.0];
        if matches!(step.head, Head::Axis(Axis::Itself, _)) && !step.deep {
            self.same_node(step, from.right_step, within);
            return from;
        }
        let beside = matches!(step.head, Head::Axis(Axis::FollowingSibling | Axis::PrecedingSibling, _));
        let identity =
            self.identify(step, start, if beside { start.among_list } else { start.in_list }, within);
        if matches!((&identity, step.head), (Identity::New, Head::Axis(Axis::Parent, Test::Node)))
            && !step.deep
        {
            let parent = self.parent(from.right_step, within, step.span);
            self.qualifiers(step, Cursor::at(parent), within);
            return Cursor::at(parent);
        }
        let (identity, link) = match self.link(step, &identity, start) {
            Some(link) => (identity, link),
            None => {
                if !matches!(identity, Identity::Unknown) {
                    self.report(self.no_link(step, &identity));
                }
                (Identity::Unknown, Link::Stays)
            }
        };
        let cursor = self.attach(identity, link, from, commas, step.span);
        match step.head {
            Head::Primary(written) if self.is_literal(written) => {
                self.take_literal(step, written, cursor.right_step)
            }
            _ => self.head(step, cursor.right_step),
        }
        self.qualifiers(step, cursor, within);
        self.keys(step, cursor.right_step, link == Link::Child);
        cursor
    }

    /// `None` if the step does not say where its node is.
    fn link(&self, step: &Step, identity: &Identity, from: Spot) -> Option<Link> {
        let left = match identity {
            Identity::Left(index) => Some(&self.outline.steps[*index]),
            _ => None,
        };
        let by_kind = match left {
            Some(left) if left.kinds == Kinds::ATTRIBUTE => Link::Attribute,
            _ => Link::Child,
        };
        let related = |relation| {
            left.is_some_and(|left| left.relation == relation && self.outline.node(left.origin) == from.node)
        };
        match step.head {
            Head::Axis(axis, _) if step.deep => related(Relation::Deep(axis)).then_some(Link::Stays),
            Head::Axis(Axis::Child, _) => Some(Link::Child),
            Head::Axis(Axis::Attribute, _) => Some(Link::Attribute),
            Head::Axis(Axis::FollowingSibling, _) => Some(Link::Following),
            Head::Axis(Axis::PrecedingSibling, _) => Some(Link::Preceding),
            Head::Axis(axis, _) => related(Relation::Axis(axis)).then_some(Link::Stays),
            _ if step.variable().is_some() && !step.deep => Some(by_kind),
            _ if step.variable().is_some() => [Axis::Child, Axis::Attribute]
                .into_iter()
                .any(|axis| related(Relation::Deep(axis)))
                .then_some(Link::Stays),
            Head::Primary(written) if self.is_literal(written) => {
                (matches!(identity, Identity::New) && !step.deep).then_some(Link::Child)
            }
            Head::Primary(_) => match left.filter(|left| same_head(left, step))?.relation {
                Relation::ChildOrAttribute => Some(by_kind),
                other => related(other).then_some(Link::Stays),
            },
        }
    }

    /// Adds the step's right step, and has the right step that owns it say so.
    fn attach(
        &mut self,
        identity: Identity,
        link: Link,
        from: Cursor,
        commas: &mut Commas,
        span: Span,
    ) -> Cursor {
        let start = self.spots[from.right_step.0];
        let mut spot = self.spot(&identity);
        let needs = match link {
            Link::Child => Kinds::PARENTS,
            Link::Attribute => Kinds::ELEMENT,
            Link::Following | Link::Preceding => Kinds::CHILDREN,
            Link::Stays | Link::IfOrphaned => Kinds::all(),
        };
        if start.kinds.excludes(needs) {
            self.report(self.illegal_binding(from.right_step, needs, span));
        }
        (spot.parent, spot.parent_right_step, spot.among_list) = match link {
            Link::Child | Link::Attribute => (start.node, Some(from.right_step), start.in_list),
            Link::Following | Link::Preceding => (start.parent, start.parent_right_step, start.among_list),
            Link::Stays | Link::IfOrphaned => (spot.parent, None, start.in_list),
        };
        let row = match link {
            Link::Attribute | Link::Stays => None,
            Link::Child | Link::IfOrphaned => {
                Some(self.row(&mut commas.children, from.right_step, RowKind::Children))
            }
            Link::Following => match from.row {
                Some(row) if self.row_mut(row).kind != RowKind::Before => Some(row),
                _ => Some(self.row(&mut commas.after, from.right_step, RowKind::After)),
            },
            Link::Preceding => Some(self.row(&mut None, from.right_step, RowKind::Before)),
        };
        let subject = self.subject(identity);
        spot.in_list = spot.among_list || matches!(subject, Subject::List(_) | Subject::Copy(_));
        spot.depth = 1 + row.map_or(start.depth, |RowId(owner, _)| self.spots[owner.0].depth);
        let right_step = self.add(subject, spot, span);
        let attach = match link {
            Link::Following | Link::Preceding => Attach::Sibling,
            Link::IfOrphaned => Attach::IfOrphaned,
            _ => Attach::Comma,
        };
        match row {
            Some(row) => self.row_mut(row).members.push(Member { right_step, attach, rank: None }),
            None if link == Link::Attribute => {
                self.assertion(from.right_step, Assertion::Attribute(right_step))
            }
            None => self.assertion(from.right_step, Assertion::Visit(right_step)),
        }
        Cursor { right_step, row }
    }

    fn spot(&self, identity: &Identity) -> Spot {
        let unknown = Spot { kinds: Kinds::all(), ..Spot::standing(self.outline, Node::Other) };
        match *identity {
            Identity::Left(index) => {
                let step = &self.outline.steps[index];
                Spot { left: Some(index), kinds: step.kinds, ..Spot::standing(self.outline, step.node) }
            }
            Identity::New | Identity::Ensure(_) => Spot { nameless: true, ..unknown },
            Identity::Named(_) | Identity::Copy(_) => unknown,
            Identity::Unknown => Spot { kinds: Kinds::empty(), ..unknown },
        }
    }

    /// The row that `open` holds, which is begun if there is none.
    fn row(&mut self, open: &mut Option<RowId>, owner: RightStepId, kind: RowKind) -> RowId {
        *open.get_or_insert_with(|| {
            self.assertion(owner, Assertion::Row(Row { kind, members: Vec::new() }));
            RowId(owner, self.right_step(owner).assertions.len() - 1)
        })
    }

    pub(super) fn row_mut(&mut self, RowId(owner, index): RowId) -> &mut Row {
        match &mut self.right_step(owner).assertions[index] {
            Assertion::Row(row) => row,
            _ => unreachable!("assertions move only when the qualifier that holds the row is complete"),
        }
    }

    fn visit(&mut self, owner: RightStepId, subject: Subject<Expr>, spot: Spot, span: Span) -> RightStepId {
        let Spot { depth, in_list, .. } = self.spots[owner.0];
        let right_step =
            self.add(subject, Spot { depth: depth + 1, in_list, among_list: in_list, ..spot }, span);
        self.assertion(owner, Assertion::Visit(right_step));
        right_step
    }

    /// `..`. A qualifier adds to no right step outside itself, since it may be conditional, or said of each member.
    fn parent(&mut self, child: RightStepId, within: Within, span: Span) -> RightStepId {
        let spot = self.spots[child.0];
        if spot.kinds == Kinds::ROOT {
            self.report(self.illegal_binding(child, Kinds::ROOT, span));
        }
        match spot
            .parent_right_step
            .filter(|parent| within.qualifier.is_none_or(|outermost| parent.0 >= outermost))
        {
            Some(parent) => parent,
            None => self.visit(child, Subject::Parent, Spot::standing(self.outline, spot.parent), span),
        }
    }

    /// A step on the self axis.
    fn same_node(&mut self, step: &Step<'a>, right_step: RightStepId, within: Within) {
        self.only_source(step, true);
        let reused = step.binders().next().and_then(|(binder, span)| self.binder(binder, span, step, within));
        match reused {
            Some(Identity::Left(index))
                if self.outline.steps[index].node == self.spots[right_step.0].node => {}
            None | Some(Identity::Unknown) => {}
            Some(other) => self.report(self.no_link(step, &other)),
        }
        self.self_test(step, right_step, within);
        self.qualifiers(step, Cursor::at(right_step), within);
    }

    /// `$name[…]` or `$name/…` at the start of a top-level path.
    fn where_it_stands(&mut self, name: &'a str, step: &Step<'a>, commas: &mut Commas) -> Cursor {
        self.only_source(step, true);
        let cursor = match self.fresh_right_step(name) {
            Some(right_step) => Cursor::at(right_step),
            None => self.reach(name, step, commas),
        };
        self.qualifiers(step, cursor, Within::default());
        cursor
    }

    fn reach(&mut self, name: &'a str, step: &Step<'a>, commas: &mut Commas) -> Cursor {
        let identity = self.lookup(name, step);
        let (spot, context) = (self.spot(&identity), Cursor::at(CONTEXT));
        if self.mentions.places(name) || self.placed.iter().any(|(placed, _)| *placed == name) {
            return self.attach(identity, Link::Stays, context, commas, step.span);
        }
        self.placed.push((name, step.head_span));
        if spot.parent == Node::Context || spot.left.is_some_and(|index| self.is_orphaned(index)) {
            let link = if spot.kinds == Kinds::ATTRIBUTE { Link::Attribute } else { Link::Child };
            return self.attach(identity, link, context, commas, step.span);
        }
        if let Some(index) = spot.left.filter(|&index| self.is_given_position(step, index)) {
            // It moves within the parent that it has.
            let standing = self.visit(CONTEXT, self.subject(Identity::Left(index)), spot, step.span);
            let parent = Cursor::at(self.parent(standing, Within::default(), step.span));
            return self.attach(identity, Link::Child, parent, &mut Commas::default(), step.span);
        }
        let deletes =
            self.outline.steps.iter().filter_map(|step| step.name()).any(|name| !self.mentions.keeps(name));
        let link = if deletes && spot.node != Node::Root { Link::IfOrphaned } else { Link::Stays };
        Cursor::at(self.attach(identity, link, context, commas, step.span).right_step)
    }

    /// Whether a left step's node surely lies in a deleted node, with no node between them that is kept.
    fn is_orphaned(&self, index: usize) -> bool {
        let step = &self.outline.steps[index];
        let Node::Step(parent) = step.parent else { return false };
        let holders = || {
            self.outline
                .steps
                .iter()
                .filter(|step| step.node == Node::Step(parent))
                .filter_map(|step| step.name())
        };
        holders().next().is_some() && !holders().any(|name| self.mentions.keeps(name))
    }

    /// Whether the step gives the one node of a left step a position that the left side did not ask for.
    fn is_given_position(&self, step: &Step, index: usize) -> bool {
        let positions = |step: &Step| -> Vec<i64> {
            let part = |qualifier: &Qualifier| match &qualifier.kind {
                QualifierKind::Parts(parts) if parts.len() == 1 => position(&parts[0]),
                _ => None,
            };
            step.qualifiers.iter().filter_map(part).collect()
        };
        let left = &self.outline.steps[index];
        !left.is_list() && positions(step).iter().any(|given| !positions(&left.written).contains(given))
    }

    pub(super) fn fresh_right_step(&self, name: &str) -> Option<RightStepId> {
        self.fresh.iter().find(|(fresh, _)| *fresh == name).map(|(_, right_step)| *right_step)
    }
}
