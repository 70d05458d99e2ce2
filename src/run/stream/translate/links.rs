//! Paths as chains of relations, which can be followed either way.

use super::{E, Meaning, Start, Translator};
use crate::diagnostic::Result;
use crate::language::ir::{Axis, ExprKind, NameTest, Space, Test};
use crate::rewrite::plan::recognise;
use crate::run::stream::formula::{Direction, FALSE, Id, Kinds, Ranking, TRUE, Term};
use crate::run::stream::refusal;

#[derive(Clone)]
pub enum Link {
    /// Stays at the node, if this holds there.
    Test(Id),
    Step(Step),
    Ranked(Ranking),
    /// Leads from anywhere to all the nodes where this holds.
    Among(Id),
    Branches(Vec<Vec<Link>>),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub direction: Direction,
    pub or_self: bool,
    pub test: Id,
    /// It leads to one node at most.
    pub is_single: bool,
}

impl Step {
    pub fn new(direction: Direction, test: Id) -> Step {
        Step { direction, or_self: false, test, is_single: direction == Direction::Parent }
    }
}

impl Translator {
    /// Like [`Translator::links`], but with a `start` the result is one [`Link::Among`].
    pub(super) fn links_from(&mut self, expr: &E, start: Start) -> Result<Vec<Link>> {
        match start {
            Some(start) => Ok(vec![Link::Among(self.selection(expr, start)?)]),
            None => self.links(expr, None),
        }
    }

    pub(super) fn links(&mut self, expr: &E, start: Start) -> Result<Vec<Link>> {
        self.formulas.span = expr.span;
        match &expr.kind {
            ExprKind::Root => Ok(vec![Link::Among(self.formulas.kinds(Kinds::ROOT))]),
            ExprKind::Empty => Ok(vec![Link::Test(FALSE)]),
            ExprKind::Step(step) => self.step(step.axis.into(), &step.test, &step.predicates),
            ExprKind::Path(parts) => self.path(parts, start),
            ExprKind::Filter(base, predicates) => {
                let links = self.links(base, start)?;
                self.filtered(links, predicates)
            }
            ExprKind::Union(parts) => {
                let branches: Result<_> = parts.iter().map(|part| self.links(part, start)).collect();
                Ok(self.union(branches?))
            }
            ExprKind::Let(binding) => match (recognise::backward(binding), recognise::choice(binding)) {
                (Some(step), _) => self.step(step.axis, step.test, step.predicates),
                (_, Some(choice)) => self.choice(&choice, start),
                _ => self.bind(binding, start, |this| this.links(&binding.body, start)),
            },
            ExprKind::Variable(var) => match self.variable(var.id, expr.span)? {
                Meaning::Nodes(link) => Ok(vec![link]),
                Meaning::Value(_) => Err(refusal(expr.span, "this holds no nodes")),
            },
            ExprKind::Call(function, _) => Err(refusal(
                expr.span,
                &format!("the nodes of {}() do not come in the stream's order", function.name()),
            )),
            _ => Err(refusal(expr.span, "only paths, their filters and their unions can select nodes here")),
        }
    }

    fn path(&mut self, parts: &[E], start: Start) -> Result<Vec<Link>> {
        let mut links = self.links(&parts[0], start)?;
        for (before, part) in parts.iter().zip(&parts[1..]) {
            let start = (before.kind == ExprKind::Root).then(|| self.formulas.kinds(Kinds::ROOT));
            for link in self.moved(|this| this.links(part, start))? {
                self.extend(&mut links, link);
            }
        }
        Ok(links)
    }

    fn step(&mut self, axis: Axis, test: &Test, predicates: &[E]) -> Result<Vec<Link>> {
        let direction = match axis {
            Axis::Itself => None,
            Axis::Child | Axis::Attribute | Axis::Namespace => Some(Direction::Child),
            Axis::Descendant | Axis::DescendantOrSelf => Some(Direction::Descendant),
            Axis::FollowingSibling => Some(Direction::FollowingSibling),
            Axis::Following => Some(Direction::Following),
            Axis::Parent => Some(Direction::Parent),
            Axis::Ancestor | Axis::AncestorOrSelf => Some(Direction::Ancestor),
            Axis::PrecedingSibling => Some(Direction::PrecedingSibling),
            Axis::Preceding => Some(Direction::Preceding),
        };
        let is_one_name = |name: &NameTest| name.local.is_some() && name.space != Space::Any;
        let is_single = axis == Axis::Parent
            || axis == Axis::Attribute && matches!(test, Test::Name(name) if is_one_name(name));
        let (or_self, test) =
            (matches!(axis, Axis::DescendantOrSelf | Axis::AncestorOrSelf), self.test(axis, test));
        let link = direction
            .map_or(Link::Test(test), |direction| Link::Step(Step { direction, or_self, test, is_single }));
        self.filtered(vec![link], predicates)
    }

    fn test(&mut self, axis: Axis, test: &Test) -> Id {
        let (on_axis, principal) = match (axis, test) {
            (Axis::Attribute, Test::Name(name)) if name.selects_declarations() => {
                (Kinds::DECLARATION, Kinds::DECLARATION)
            }
            (Axis::Attribute, _) => (Kinds::ATTRIBUTE, Kinds::ATTRIBUTE),
            (Axis::Namespace, _) => (Kinds::NAMESPACE, Kinds::NAMESPACE),
            (Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf, _) => {
                (Kinds::all(), Kinds::ELEMENT)
            }
            _ => (!Kinds::ATTACHED, Kinds::ELEMENT),
        };
        let target =
            |target: &String| NameTest { prefix: None, local: Some(target.clone()), space: Space::AsWritten };
        let (kinds, more) = match test {
            Test::Node => (Kinds::all(), None),
            Test::Any => (principal, None),
            Test::Element => (Kinds::ELEMENT, None),
            Test::Text => (Kinds::TEXT, None),
            Test::Cdata => (Kinds::TEXT, Some(Term::Cdata)),
            Test::Comment => (Kinds::COMMENT, None),
            Test::Instruction(wanted) => (Kinds::INSTRUCTION, wanted.as_ref().map(target).map(Term::Named)),
            Test::Name(name) => (principal, Some(Term::Named(name.clone()))),
        };
        let parts = [self.formulas.kinds(on_axis & kinds), more.map_or(TRUE, |term| self.formulas.add(term))];
        self.formulas.all(parts)
    }

    pub(super) fn filtered(&mut self, mut links: Vec<Link>, predicates: &[E]) -> Result<Vec<Link>> {
        for predicate in predicates {
            let test = self.moved(|this| this.boolean(predicate, None))?;
            self.extend(&mut links, Link::Test(test));
        }
        Ok(links)
    }

    /// Adds a link, joining it with the last one where the two can be said as one.
    pub(super) fn extend(&mut self, links: &mut Vec<Link>, next: Link) {
        match (links.last_mut(), next) {
            (Some(Link::Among(nodes)), next) => *nodes = self.reached_from(*nodes, &[next]),
            (Some(Link::Test(test) | Link::Step(Step { test, .. })), Link::Test(more)) => {
                *test = self.formulas.all([*test, more])
            }
            (Some(Link::Ranked(Ranking { stages, .. })), Link::Test(more)) => {
                let last = stages.pop().into_iter().chain([more]);
                stages.push(self.formulas.all(last));
            }
            (Some(last @ Link::Test(TRUE)), next) => *last = next,
            (
                Some(Link::Step(
                    last @ Step { direction: Direction::Descendant, or_self: true, test: TRUE, .. },
                )),
                Link::Step(Step { direction: Direction::Child, test, .. }),
            ) => *last = Step::new(Direction::Descendant, test),
            (_, next) => links.push(next),
        }
    }

    fn union(&mut self, branches: Vec<Vec<Link>>) -> Vec<Link> {
        let mut merged: Vec<Vec<Link>> = Vec::new();
        for branch in branches {
            if !merged.iter_mut().any(|known| self.merge(known, &branch)) {
                merged.push(branch);
            }
        }
        if merged.len() == 1 { merged.remove(0) } else { vec![Link::Branches(merged)] }
    }

    /// Makes `known` select the nodes of `other` too, if both are one link of the same kind.
    fn merge(&mut self, known: &mut [Link], other: &[Link]) -> bool {
        let (test, more) = match (known, other) {
            ([Link::Test(test)], [Link::Test(more)]) | ([Link::Among(test)], [Link::Among(more)]) => {
                (test, *more)
            }
            ([Link::Step(step)], [Link::Step(more)])
                if (step.direction, step.or_self) == (more.direction, more.or_self) =>
            {
                step.is_single = step.direction == Direction::Parent;
                (&mut step.test, more.test)
            }
            _ => return false,
        };
        *test = self.formulas.any([*test, more]);
        true
    }
}
