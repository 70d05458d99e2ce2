//! Following a chain of links: forward to select nodes, and backward to test them.

use super::Translator;
use super::links::{Link, Step};
use crate::run::stream::formula::{Direction, FALSE, Id, Kinds, Monoid, Ranking, Role, Term};

impl Translator {
    /// Whether the links lead to a node from one where `source` holds.
    pub(super) fn reached_from(&mut self, source: Id, links: &[Link]) -> Id {
        links.iter().fold(source, |source, link| match link {
            Link::Test(test) => self.formulas.all([source, *test]),
            Link::Step(step) => {
                let source = self.able_to_move(step.direction, source);
                let moved = self.formulas.fold(step.direction.inverse(), Monoid::Any, source);
                let moved = self.able_to_arrive(step, moved);
                let reached = self.formulas.any([moved, if step.or_self { source } else { FALSE }]);
                self.formulas.all([step.test, reached])
            }
            Link::Ranked(ranking) => match self.without_open_end(ranking) {
                Some(links) => self.reached_from(source, &links),
                None => {
                    let source = self.able_to_move(ranking.direction, source);
                    self.formulas.add(Term::Pairs(ranking.clone(), Role::ReachedFrom(source)))
                }
            },
            Link::Among(nodes) if source == self.formulas.kinds(Kinds::ROOT) => *nodes,
            Link::Among(nodes) => {
                let has_source = self.formulas.everywhere(Monoid::Any, source);
                self.formulas.all([*nodes, has_source])
            }
            Link::Branches(branches) => {
                let each: Vec<_> = branches.iter().map(|branch| self.reached_from(source, branch)).collect();
                self.formulas.any(each)
            }
        })
    }

    /// Whether the links lead from a node to one where `target` holds.
    pub(super) fn reaches(&mut self, links: &[Link], target: Id) -> Id {
        links.iter().rfold(target, |target, link| match link {
            Link::Ranked(ranking) => match self.without_open_end(ranking) {
                Some(links) => self.reaches(&links, target),
                None => self.along_ranked(ranking, Monoid::Any, target),
            },
            Link::Branches(branches) => {
                let each: Vec<_> = branches.iter().map(|branch| self.reaches(branch, target)).collect();
                self.formulas.any(each)
            }
            Link::Test(test) => self.formulas.all([*test, target]),
            Link::Step(step) => self.along(step, Monoid::Any, target),
            Link::Among(nodes) => {
                let found = self.formulas.all([*nodes, target]);
                self.formulas.everywhere(Monoid::Any, found)
            }
        })
    }

    /// Joins the values of `item` at the nodes of a step.
    pub(super) fn along(&mut self, step: &Step, monoid: Monoid, item: Id) -> Id {
        let item = self.formulas.when(step.test, item);
        let moved = self.able_to_arrive(step, item);
        let moved = self.formulas.fold(step.direction, monoid, moved);
        let moved = self.able_to_move(step.direction, moved);
        if !step.or_self {
            return moved;
        }
        self.formulas.join(monoid, if step.direction.is_ahead() { [item, moved] } else { [moved, item] })
    }

    pub(super) fn along_ranked(&mut self, ranking: &Ranking, monoid: Monoid, item: Id) -> Id {
        let joined = self.formulas.add(Term::Pairs(ranking.clone(), Role::Reaches(monoid, item)));
        self.able_to_move(ranking.direction, joined)
    }

    /// Attributes have no siblings.
    fn able_to_move(&mut self, direction: Direction, value: Id) -> Id {
        if direction.is_sideways() { self.unless_attached(value) } else { value }
    }

    /// The test of an `-or-self` step lets attributes pass, but only as the node itself.
    fn able_to_arrive(&mut self, step: &Step, value: Id) -> Id {
        if step.or_self { self.unless_attached(value) } else { value }
    }

    fn unless_attached(&mut self, value: Id) -> Id {
        let is_child = self.formulas.kinds(!Kinds::ATTACHED);
        self.formulas.when(is_child, value)
    }
}
