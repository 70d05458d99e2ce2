//! The types of node that can head a finite subtree, found from the leaves up, and a model made of them.
//!
//! Bit `i` of a type is variable `2i` for a node, and `2i + 1` for its first child or next sibling.

#[cfg(feature = "solver")]
use oxidd::{BooleanFunction, BooleanFunctionQuant, Function, FunctionSubst};
use rustc_hash::FxHashMap;

use super::Outcome;
use super::diagrams::{Bdd, BooleanOperator, Bounded, Diagrams, OptBool, OutOfMemory, Subst};
use super::theory::Theory;
use crate::check::containment::logic::{Atom, Formula, Logic, Move, Term};
use crate::check::containment::sketch::{Item, Sketch};

/// A link is never built whole, but kept in parts of about this many nodes.
const CLUSTER_SIZE: usize = 500;

const LARGEST_MODEL: usize = 2000;

const MOVES: [Move; 2] = [Move::Down, Move::Right];

pub fn run(logic: &mut Logic, theory: &Theory, diagrams: &Diagrams) -> Bounded<Outcome> {
    let mut encoder = Encoder::new(logic, theory, diagrams)?;
    let (shape, goal) = (encoder.shape()?, encoder.here(theory.goal)?);
    let links = [encoder.link(MOVES[0])?, encoder.link(MOVES[1])?];
    let has = [encoder.here(theory.has[0])?, encoder.here(theory.has[1])?];

    // `rounds[i]` holds, as successors, the types that head a subtree of height at most `i + 1`.
    let mut rounds: Vec<Bdd> = Vec::new();
    let mut types = diagrams.constant(false);
    loop {
        let mut next = shape.clone();
        for (link, has) in links.iter().zip(&has) {
            let linked =
                rounds.last().map_or(Ok(diagrams.constant(false)), |last| link.preimage(last, diagrams))?;
            next = next.and(&has.imp(&linked)?)?;
        }
        if let Some(root) = pick(&next.and(&goal)?, 0) {
            return model(theory, diagrams, &links, &rounds, root).map(Outcome::Model);
        }
        if next == types {
            return Ok(Outcome::NoModel);
        }
        rounds.push(next.substitute(&encoder.to_successor)?);
        types = next;
    }
}

/// What a node and its successor by one move must agree on. Each cluster comes with the successor's
/// variables that no later one reads.
struct Link(Vec<(Bdd, Bdd)>);

impl Link {
    fn preimage(&self, successors: &Bdd, diagrams: &Diagrams) -> Bounded<Bdd> {
        let mut product = successors.clone();
        for (cluster, finished) in &self.0 {
            product = product.apply_exists(BooleanOperator::And, cluster, finished)?;
        }
        diagrams.check()?;
        Ok(product)
    }
}

struct Encoder<'a> {
    logic: &'a mut Logic,
    theory: &'a Theory,
    diagrams: &'a Diagrams,
    encoded: FxHashMap<Formula, Bdd>,
    to_successor: Subst<Bdd>,
}

impl<'a> Encoder<'a> {
    fn new(logic: &'a mut Logic, theory: &'a Theory, diagrams: &'a Diagrams) -> Bounded<Self> {
        let own: Vec<_> = (0..theory.bit_count() as u32).map(|bit| 2 * bit).collect();
        let successors = own.iter().map(|own| diagrams.literal(own + 1, true)).collect::<Bounded<_>>()?;
        let encoded = FxHashMap::from_iter([(Formula::TRUE, diagrams.constant(true))]);
        Ok(Encoder { logic, theory, diagrams, encoded, to_successor: Subst::new(own, successors) })
    }

    fn here(&mut self, formula: Formula) -> Bounded<Bdd> {
        let mut stack = vec![formula.unsigned()];
        while let Some(&top) = stack.last() {
            if self.encoded.contains_key(&top) {
                stack.pop();
                continue;
            }
            let bdd = match self.logic.term(top) {
                Term::True => self.diagrams.constant(true),
                Term::Atom(atom) => self.atom(top, atom)?,
                Term::And(left, right) => {
                    let parts = [left.unsigned(), right.unsigned()];
                    if let Some(missing) = parts.iter().find(|part| !self.encoded.contains_key(part)) {
                        stack.push(*missing);
                        continue;
                    }
                    self.signed(*left)?.and(&self.signed(*right)?)?
                }
            };
            self.encoded.insert(top, bdd);
        }
        self.signed(formula)
    }

    fn there(&mut self, formula: Formula) -> Bounded<Bdd> {
        self.here(formula)?.substitute(&self.to_successor)
    }

    fn signed(&self, formula: Formula) -> Bounded<Bdd> {
        let bdd = &self.encoded[&formula.unsigned()];
        if formula.is_negated() { bdd.not() } else { Ok(bdd.clone()) }
    }

    fn atom(&self, formula: Formula, atom: &Atom) -> Bounded<Bdd> {
        let Theory { labels, classes, bits, .. } = self.theory;
        let Some(bit) = bits.get(&formula) else {
            return match atom {
                Atom::Compare(test) => self.classes(|index| test.holds(&classes[index].sample)),
                _ => self.labels(|index| labels[index].satisfies(atom) == Some(true)),
            };
        };
        self.diagrams.literal(2 * bit, true)
    }

    fn labels(&self, keep: impl Fn(usize) -> bool) -> Bounded<Bdd> {
        self.codes(0, self.theory.label_bits, (0..self.theory.labels.len()).filter(|&index| keep(index)))
    }

    fn classes(&self, keep: impl Fn(usize) -> bool) -> Bounded<Bdd> {
        let Theory { label_bits, class_bits, classes, .. } = self.theory;
        self.codes(*label_bits, *class_bits, (0..classes.len()).filter(|&index| keep(index)))
    }

    /// The `width` bits from `start` spell one of the codes, the highest bit first.
    fn codes(&self, start: u32, width: u32, mut codes: impl Iterator<Item = usize>) -> Bounded<Bdd> {
        codes.try_fold(self.diagrams.constant(false), |any, code| {
            let literals = (0..width).map(|bit| (2 * (start + bit), code >> (width - 1 - bit) & 1 == 1));
            any.or(&self.diagrams.cube(literals)?)
        })
    }

    fn shape(&mut self) -> Bounded<Bdd> {
        let mut shape = self.labels(|_| true)?.and(&self.classes(|_| true)?)?;
        let mut bits: Vec<_> = self.theory.bits.keys().copied().collect();
        bits.sort();
        for formula in bits {
            let Term::Atom(atom @ Atom::Probe(_)) = self.logic.term(formula) else { continue };
            let answers: Vec<_> =
                self.theory.classes.iter().map(|it| it.satisfies(self.logic, atom)).collect();
            let [may_fail, may_hold] =
                [true, false].map(|not| self.classes(|index| answers[index] != Some(not)));
            shape = shape.and(&self.here(formula)?.ite(&may_hold?, &may_fail?)?)?;
        }
        let mut rest = self.diagrams.constant(true);
        for &formula in self.theory.shape.iter().rev() {
            rest = rest.and(&self.here(formula)?)?;
        }
        shape.and(&rest)
    }

    fn link(&mut self, to: Move) -> Bounded<Link> {
        let back = self.logic.atom(Atom::Has(to.converse()));
        // Each part, with the formula that it reads of the successor.
        let mut parts = vec![(self.there(back)?, back)];
        for law in self.theory.laws.iter().filter(|law| law.to == to) {
            parts.push((self.here(law.here)?.imp(&self.there(law.there)?)?, law.there));
        }
        for &(modality, along, body) in &self.theory.modalities {
            if along == to {
                parts.push((self.here(modality)?.equiv(&self.there(body)?)?, body));
            } else if along == to.converse() {
                parts.push((self.there(modality)?.equiv(&self.here(body)?)?, modality));
            }
        }

        let mut clusters = vec![self.diagrams.constant(true)];
        let mut last_reader = vec![0; self.theory.bit_count()];
        for (part, read) in parts {
            let last = clusters.len() - 1;
            let joined = clusters[last].and(&part)?;
            if joined.node_count() <= CLUSTER_SIZE {
                clusters[last] = joined;
            } else {
                clusters.push(part);
            }
            self.for_each_bit(read, |bit| last_reader[bit as usize] = clusters.len() - 1);
        }
        let finished = |cluster: usize| {
            let bits = (0..last_reader.len()).filter(|&bit| last_reader[bit] == cluster);
            self.diagrams.cube(bits.map(|bit| (2 * bit as u32 + 1, true)))
        };
        let clusters =
            clusters.into_iter().enumerate().map(|(index, cluster)| Ok((cluster, finished(index)?)));
        clusters.collect::<Bounded<_>>().map(Link)
    }

    fn for_each_bit(&self, formula: Formula, mut visit: impl FnMut(u32)) {
        let Theory { label_bits, class_bits, bits, .. } = self.theory;
        let (mut stack, mut seen) = (vec![formula], rustc_hash::FxHashSet::default());
        while let Some(formula) = stack.pop().map(Formula::unsigned) {
            match (self.logic.term(formula), bits.get(&formula)) {
                _ if !seen.insert(formula) => {}
                (Term::True, _) => {}
                (Term::And(left, right), _) => stack.extend([*left, *right]),
                (_, Some(bit)) => visit(*bit),
                (Term::Atom(Atom::Compare(_)), _) => {
                    (*label_bits..label_bits + class_bits).for_each(&mut visit)
                }
                _ => (0..*label_bits).for_each(&mut visit),
            }
        }
    }
}

/// A type in the set, with false bits where it can: the node's own for `side` 0, else the successor's.
fn pick(types: &Bdd, side: usize) -> Option<Vec<bool>> {
    let cube = types.pick_cube(|_, _, _| false)?;
    Some(cube.iter().skip(side).step_by(2).map(|bit| *bit == OptBool::True).collect())
}

/// Each successor comes from the earliest round that has one to fit, which keeps the tree finite and low.
fn model(
    theory: &Theory,
    diagrams: &Diagrams,
    links: &[Link; 2],
    rounds: &[Bdd],
    root: Vec<bool>,
) -> Bounded<Sketch> {
    let code = |bits: &[bool]| bits.iter().fold(0, |code, bit| code * 2 + usize::from(*bit));
    let (label_bits, class_bits) = (theory.label_bits as usize, theory.class_bits as usize);
    let mut items = Vec::new();
    let mut pending = vec![(root, 0)];
    while let Some((bits, depth)) = pending.pop() {
        if items.len() == LARGEST_MODEL {
            return Err(OutOfMemory);
        }
        let label = theory.labels[code(&bits[..label_bits])].clone();
        let value = theory.classes[code(&bits[label_bits..][..class_bits])].sample.clone();
        items.push(Item { depth, label, value });

        let own = diagrams.cube(bits.iter().enumerate().map(|(bit, truth)| (2 * bit as u32, *truth)))?;
        for (index, depth) in [(1, depth), (0, depth + 1)] {
            if bits[theory.bits[&theory.has[index]] as usize] {
                pending.push((successor(&links[index], &own, rounds, diagrams)?, depth));
            }
        }
    }
    Ok(Sketch::new(items))
}

fn successor(link: &Link, own: &Bdd, rounds: &[Bdd], diagrams: &Diagrams) -> Bounded<Vec<bool>> {
    let fitting =
        link.0.iter().try_fold(diagrams.constant(true), |all, (part, _)| all.and(&part.restrict(own)?))?;
    for round in rounds {
        if let Some(bits) = pick(&round.and(&fitting)?, 1) {
            return Ok(bits);
        }
    }
    Err(OutOfMemory)
}
