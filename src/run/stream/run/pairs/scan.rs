//! The walk of one context node along its axis, nearest member first, with the counts that its predicates need.

use std::rc::Rc;

use crate::run::stream::formula::{Formulas, Id, Measure, Monoid, Ranking, Side, Term};
use crate::run::stream::pending::{Gates, Lazy, Promise};

/// A node that may be on the axis of a context node.
pub struct Member {
    /// Whether it passes the test and the predicates before the first position.
    pub passes: Lazy,
    /// The values here of [`Stages::leaves`].
    pub leaves: Vec<Lazy>,
    pub end: End,
}

pub struct Scan {
    /// One for each of the stages' measures.
    tallies: Vec<Tally>,
    /// It has met no member yet.
    pub is_fresh: bool,
    pub end: End,
}

/// One end of the step. In a pair that is chosen, each end's promise is fed what the other end gives.
pub struct End {
    pub given: Lazy,
    pub promise: Promise,
}

enum Tally {
    /// Of the members met so far.
    Nearer(Lazy),
    /// To the members met so far, of those to come.
    Farther(Promise),
}

pub struct Stages<'a> {
    formulas: &'a Formulas,
    gates: &'a Gates<'a>,
    predicates: &'a [Id],
    /// With its stage and its term.
    measures: Vec<(usize, Id, Measure)>,
    near: Side,
    /// The parts of the predicates that are about the member alone.
    pub leaves: Rc<[Id]>,
    /// A measure, and the count at which no farther member can be chosen or matter.
    stop: Option<(usize, u64)>,
}

impl<'a> Stages<'a> {
    pub fn new(formulas: &'a Formulas, gates: &'a Gates<'a>, ranking: &'a Ranking) -> Self {
        let (predicates, near) = (&ranking.stages[..], ranking.direction.near_side());
        let stages = || predicates.iter().copied().enumerate();
        let measures: Vec<_> =
            stages().flat_map(|(at, id)| formulas.measures(id).map(move |(id, m)| (at, id, m))).collect();
        let leaves = predicates
            .iter()
            .flat_map(|&id| formulas.leaves(id))
            .filter(|&id| !formulas.facts(id).is_ranked)
            .collect();
        let looks_far = |stage| measures.iter().any(|&(at, _, measure)| at == stage && measure.side != near);
        let stop = stages().take_while(|&(stage, _)| !looks_far(stage)).find_map(|(stage, id)| {
            let (measure, count) = formulas.cutoff(id, near)?;
            Some((measures.iter().position(|&(at, _, other)| (at, other) == (stage, measure))?, count))
        });
        Stages { formulas, gates, predicates, measures, near, leaves, stop }
    }

    /// How many members a scan goes through at most, if the first stage says so.
    pub fn reach(&self) -> Option<usize> {
        self.stop.filter(|&(measure, _)| self.measures[measure].0 == 0).map(|(_, count)| count as usize)
    }

    pub fn looks_far(&self) -> bool {
        self.measures.iter().any(|(_, _, measure)| measure.side != self.near)
    }

    pub fn start(&self, end: End) -> Scan {
        let tally = |&(_, _, measure): &(_, _, Measure)| match measure.side == self.near {
            true => Tally::Nearer(Lazy::NOTHING),
            false => Tally::Farther(Promise::default()),
        };
        Scan { tallies: self.measures.iter().map(tally).collect(), is_fresh: true, end }
    }

    pub fn meet(&self, scan: &mut Scan, member: &Member) {
        scan.is_fresh = false;
        let mut passes = member.passes.clone();
        for (stage, &predicate) in self.predicates.iter().enumerate() {
            if passes.is_nothing() {
                return;
            }
            let tallies = self.measures.iter().zip(&mut scan.tallies).filter(|((at, ..), _)| *at == stage);
            let counts: smallvec::SmallVec<[_; 2]> = tallies
                .map(|(&(_, id, measure), tally)| (id, self.count(tally, measure.monoid, &passes)))
                .collect();
            passes = self.gates.join(Monoid::All, [passes, self.value(predicate, &counts, member)]);
        }
        for (end, other) in [(&scan.end, &member.end), (&member.end, &scan.end)] {
            if end.promise.is_wanted() {
                self.gates.feed(&end.promise, self.gates.when(passes.clone(), other.given.clone()));
            }
        }
    }

    /// Adds a member to a tally, and gives the count of the others on that side of it.
    fn count(&self, tally: &mut Tally, monoid: Monoid, passes: &Lazy) -> Lazy {
        match tally {
            Tally::Nearer(count) => {
                std::mem::replace(count, self.gates.join(monoid, [count.clone(), passes.clone()]))
            }
            Tally::Farther(promise) => {
                self.gates.feed(promise, passes.clone());
                self.gates.since_now(promise, monoid)
            }
        }
    }

    fn value(&self, id: Id, counts: &[(Id, Lazy)], member: &Member) -> Lazy {
        let (term, facts) = (self.formulas.term(id), self.formulas.facts(id));
        if facts.is_ranked && !matches!(term, Term::Measure(_)) {
            return self.gates.combine(term, || facts.span, |part| self.value(part, counts, member));
        }
        let mut known =
            counts.iter().map(|(id, count)| (id, count)).chain(self.leaves.iter().zip(&member.leaves));
        known.find(|(leaf, _)| **leaf == id).expect("each leaf has been computed").1.clone()
    }

    /// Whether no later member can be chosen.
    pub fn has_stopped(&self, scan: &Scan) -> bool {
        self.stop.is_some_and(|(measure, enough)| match &scan.tallies[measure] {
            Tally::Nearer(count) => count.known().is_some_and(|count| count.count() >= enough as f64),
            Tally::Farther(_) => false,
        })
    }

    pub fn finish(&self, scan: &Scan) {
        for tally in &scan.tallies {
            if let Tally::Farther(promise) = tally {
                self.gates.seal(promise);
            }
        }
        self.gates.seal(&scan.end.promise);
    }
}
