//! Positions. Where a node's rank is the same from every context node it is a count around that node;
//! elsewhere the step becomes a [`Ranking`], which is run on pairs of nodes.

use super::links::{Link, Step};
use super::{Start, Translator};
use crate::diagnostic::Result;
use crate::language::ir::Binary;
use crate::rewrite::plan::recognise::{self, Choice};
use crate::run::stream::formula::{Direction, Id, Measure, Monoid, Ranking, Side, TRUE, Term};
use crate::run::stream::refusal;

use Direction::*;

/// Where the members before and after a node lie.
type Around = [&'static [Direction]; 2];

const ALONE: Around = [&[], &[]];
const SIBLINGS: Around = [&[PrecedingSibling], &[FollowingSibling]];
const DOCUMENT: Around = [&[Preceding, Ancestor], &[Descendant, Following]];

impl Translator {
    pub(super) fn measure(&mut self, measure: recognise::Measure) -> Id {
        let sides: &[Side] = match measure {
            recognise::Measure::Rank => &[Side::Before],
            recognise::Measure::RankFromEnd => &[Side::After],
            recognise::Measure::Size => &[Side::Before, Side::After],
        };
        sides.iter().fold(self.formulas.number(1.0), |total, &side| {
            let others = self.formulas.add(Term::Measure(Measure { side, monoid: Monoid::EXACT_COUNT }));
            let others = self.formulas.counted(others);
            self.formulas.binary(Binary::Add, others, total)
        })
    }

    pub(super) fn choice(&mut self, choice: &Choice, start: Start) -> Result<Vec<Link>> {
        let mut links = self.links(choice.nodes, start)?;
        self.ranked.push(choice.set.id);
        let predicate = self.moved(|this| this.boolean(choice.by_rank, None));
        self.ranked.pop();
        let predicate = predicate?;
        self.formulas.span = choice.by_rank.span;
        // Steps that lead to one node do not change what the positions count.
        let single = links
            .iter()
            .take_while(|link| matches!(link, Link::Test(_) | Link::Step(Step { is_single: true, .. })));
        let counted = links.split_off(single.count());
        let chosen = match (&counted[..], start) {
            ([], _) => Link::Test(self.counted_around(predicate, TRUE, ALONE)),
            ([Link::Step(step @ Step { direction: Child, .. })], _) => {
                let test = self.counted_around(predicate, step.test, SIBLINGS);
                Link::Step(Step { test, is_single: self.formulas.picks_one(predicate), ..*step })
            }
            ([Link::Among(nodes)], _) => Link::Among(self.counted_around(predicate, *nodes, DOCUMENT)),
            (_, Some(start)) => {
                let nodes = self.reached_from(start, &[std::mem::take(&mut links), counted].concat());
                Link::Among(self.counted_around(predicate, nodes, DOCUMENT))
            }
            (_, None) => self.ranked_link(&counted, predicate).ok_or_else(|| {
                refusal(
                    choice.nodes.span,
                    "from many context nodes, positions can be counted only along one axis",
                )
            })?,
        };
        self.extend(&mut links, chosen);
        self.filtered(links, choice.predicates)
    }

    /// The members that pass a predicate, with its measures as counts of the members around them.
    fn counted_around(&mut self, predicate: Id, member: Id, [before, after]: Around) -> Id {
        let measures: Vec<_> = self.formulas.measures(predicate).collect();
        let counts = measures.into_iter().map(|(id, Measure { side, monoid })| {
            (id, self.count_in(if side == Side::Before { before } else { after }, monoid, member))
        });
        let counts = counts.collect();
        let passes = self.formulas.substituted(predicate, &counts);
        self.formulas.all([member, passes])
    }

    fn count_in(&mut self, directions: &[Direction], monoid: Monoid, member: Id) -> Id {
        let folds: Vec<_> =
            directions.iter().map(|&direction| self.formulas.fold(direction, monoid, member)).collect();
        self.formulas.join(monoid, folds)
    }

    fn ranked_link(&mut self, links: &[Link], predicate: Id) -> Option<Link> {
        let (step, levels) = match links {
            [Link::Ranked(ranking)] => {
                return Some(Link::Ranked(Ranking {
                    stages: [&ranking.stages[..], &[predicate]].concat(),
                    ..ranking.clone()
                }));
            }
            [Link::Step(step)] => (*step, None),
            _ if links.iter().all(|link| matches!(link, Link::Step(Step { direction: Child, .. }))) => {
                (Step::new(Descendant, self.reached_from(TRUE, links)), Some(links.len() as u32))
            }
            _ => return None,
        };
        let Step { direction, or_self, test: mut member, .. } = step;
        let far = direction.near_side().other();
        if self.formulas.measures(predicate).all(|(_, measure)| measure.side == far) {
            // The far end of these axes is the same from every context node.
            let around: Option<Around> = match direction {
                FollowingSibling | PrecedingSibling => Some(SIBLINGS),
                Following => Some(DOCUMENT),
                Ancestor => Some([&[Ancestor], &[]]),
                _ => None,
            };
            if let Some(around) = around {
                return Some(Link::Step(Step {
                    test: self.counted_around(predicate, member, around),
                    ..step
                }));
            }
            // What precedes a member precedes its context node too, so only the first few need be kept.
            if let Some((_, enough)) = self.formulas.cutoff(predicate, far).filter(|_| direction == Preceding)
            {
                let earlier = self.count_in(&[Preceding], Monoid::EXACT_COUNT, member);
                let is_late = self.formulas.at_least(earlier, enough as f64);
                let is_early = self.formulas.not(is_late);
                member = self.formulas.all([member, is_early]);
            }
        }
        Some(Link::Ranked(Ranking { direction, or_self, levels, member, stages: vec![predicate] }))
    }

    /// `following-sibling::a[position() > k]` is `following-sibling::a[k]/following-sibling::a`,
    /// with which a context node is done after `k` members.
    pub(super) fn without_open_end(&mut self, ranking: &Ranking) -> Option<Vec<Link>> {
        let onwards: &[Direction] = match ranking.direction {
            Following => &[Descendant, Following],
            direction if direction.is_sideways() => &[direction],
            _ => return None,
        };
        let [stage] = ranking.stages[..] else { return None };
        let conditions = self.formulas.conjuncts(stage);
        let (ranked, plain): (Vec<_>, Vec<_>) =
            conditions.iter().partition(|&&id| self.formulas.facts(id).is_ranked);
        let [minimum] = ranked[..] else { return None };
        let (measure, skipped) =
            self.formulas.as_minimum(minimum).filter(|(m, _)| m.side == ranking.direction.near_side())?;

        let rank = self.measure(if measure.side == Side::Before {
            recognise::Measure::Rank
        } else {
            recognise::Measure::RankFromEnd
        });
        let wanted = self.formulas.number(skipped as f64);
        let last_skipped =
            Ranking { stages: vec![self.formulas.binary(Binary::Equal, rank, wanted)], ..ranking.clone() };
        let test = self.formulas.all(plain.into_iter().chain([ranking.member]));
        let branches =
            onwards.iter().map(|&direction| vec![Link::Step(Step::new(direction, test))]).collect();
        Some(vec![Link::Ranked(last_skipped), Link::Branches(branches)])
    }
}
