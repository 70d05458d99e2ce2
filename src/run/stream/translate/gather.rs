//! Counting the nodes of a path, or taking their values. Folding step by step is right only where each node
//! is reached in one way, and for values in document order.

use super::links::{Link, Step};
use super::{E, Start, Translator};
use crate::diagnostic::Result;
use crate::run::stream::formula::{Direction, Id, Kinds, Monoid, Term};
use crate::run::stream::refusal;

/// What is known of the nodes that the steps so far lead to.
#[derive(Clone, Copy, PartialEq)]
enum Spread {
    Single,
    /// None is inside another.
    Flat,
    Nested,
}

impl Translator {
    /// Joins the values of `item` at the nodes of a path. Also tells whether there is one node at most.
    pub(super) fn gather(
        &mut self,
        path: &E,
        start: Start,
        monoid: Monoid,
        item: Term,
    ) -> Result<(Id, bool)> {
        let links = self.links_from(path, start)?;
        self.formulas.span = path.span;
        let item = self.formulas.add(item);
        if let ([Link::Among(nodes)], false) = (&links[..], monoid == Monoid::List) {
            let item = self.formulas.when(*nodes, item);
            return Ok((self.formulas.everywhere(monoid, item), false));
        }
        let (monoids, spread) = self.monoids(&links, monoid).map_err(|reason| refusal(path.span, reason))?;
        let gathered = links.iter().zip(monoids).rfold(item, |item, (link, monoid)| match link {
            Link::Step(step) => self.along(step, monoid, item),
            Link::Test(test) => self.formulas.when(*test, item),
            Link::Ranked(ranking) => self.along_ranked(ranking, monoid, item),
            Link::Among(_) | Link::Branches(_) => unreachable!("these have no monoid"),
        });
        Ok((gathered, spread == Spread::Single))
    }

    /// The monoid for each link.
    fn monoids(&self, links: &[Link], wanted: Monoid) -> Result<(Vec<Monoid>, Spread), &'static str> {
        const DISTANT: &str = "the values of these nodes would all have to be kept";
        const TANGLED: &str =
            "in a predicate this path can be tested or compared with a constant, but not counted or read";
        let (mut spread, mut monoids, mut has_left) = (Spread::Single, Vec::new(), false);
        for link in links {
            let step = match link {
                Link::Step(step) => *step,
                Link::Ranked(ranking) => Step {
                    is_single: ranking.stages.iter().any(|&stage| self.formulas.picks_one(stage)),
                    ..Step::new(ranking.direction, ranking.member)
                },
                Link::Test(_) => {
                    monoids.push(wanted);
                    continue;
                }
                _ => return Err(if wanted == Monoid::List { DISTANT } else { TANGLED }),
            };
            let adds_in_order =
                spread == Spread::Single && matches!(step.direction, Direction::Child | Direction::Parent);
            let monoid = if wanted.is_total() && !adds_in_order { Monoid::List } else { wanted };
            if monoid == Monoid::List
                && !step.is_single
                && (!step.direction.is_near() || has_left && wanted == Monoid::List)
            {
                return Err(DISTANT);
            }
            let runs_backward =
                matches!(link, Link::Ranked(_)) && !step.direction.is_ahead() && !step.is_single;
            if runs_backward && monoid.is_ordered() {
                return Err(TANGLED);
            }
            has_left |= !matches!(step.direction, Direction::Child | Direction::Descendant);
            spread = self.spread_after(&step, spread, monoid.is_ordered()).ok_or(TANGLED)?;
            monoids.push(monoid);
        }
        Ok((monoids, spread))
    }

    fn spread_after(&self, step: &Step, spread: Spread, needs_order: bool) -> Option<Spread> {
        let is_attached = Kinds::ATTACHED.contains(self.formulas.facts(step.test).kinds);
        match (step.direction, spread) {
            (_, Spread::Single) if step.is_single => Some(Spread::Single),
            (Direction::Child, Spread::Nested) if !is_attached => (!needs_order).then_some(Spread::Nested),
            (Direction::Child, _) => Some(Spread::Flat),
            (Direction::Descendant, Spread::Single | Spread::Flat) => Some(Spread::Nested),
            // Its nodes are met as they end.
            (Direction::Preceding, _) if needs_order => None,
            (direction, Spread::Single) => {
                Some(if direction.is_sideways() { Spread::Flat } else { Spread::Nested })
            }
            _ => None,
        }
    }
}
