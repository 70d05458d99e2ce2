//! The values of formulas at the node that is being visited.

use super::classes::Work;
use super::folds::Fold;
use super::node::Node;
use super::pairs::Pairs;
use super::probes::Probes;
use crate::diagnostic::Result;
use crate::language::value::Value;
use crate::run::stream::formula::{Formulas, Id, Kinds, Monoid, Role, Term};
use crate::run::stream::pending::{Gates, Known, Lazy};
use crate::run::stream::{Plan, refusal};

pub struct Evaluator<'a> {
    plan: &'a Plan,
    formulas: &'a Formulas,
    gates: &'a Gates<'a>,
    /// In the order of their terms, so each comes after those that it reads.
    accumulators: Vec<(Id, Accumulator<'a>)>,
    slots: Vec<Slot>,
    /// The slots that hold a value of this node.
    filled: Vec<Id>,
    /// What this node gives to folds over the past. They take it when no more can read them at this node.
    gifts: Vec<(usize, Lazy)>,
    probes: Probes<'a>,
    /// The plan's value and its count of context nodes.
    answers: [Option<Lazy>; 2],
    depth: u32,
}

enum Accumulator<'a> {
    Fold(Fold, Id),
    Pairs(Box<Pairs<'a>>),
}

#[derive(Clone, Default)]
struct Slot {
    /// How many terms that are in use have this one as a part. With several, its value is remembered.
    uses: usize,
    accumulator: usize,
    value: Option<Lazy>,
}

impl<'a> Evaluator<'a> {
    pub fn new(plan: &'a Plan, gates: &'a Gates<'a>) -> Self {
        let formulas = &plan.formulas;
        let mut slots = vec![Slot::default(); formulas.ids().len()];
        let wanted = [plan.selects, plan.value, plan.contexts.map(|(count, _)| count)];
        wanted.into_iter().flatten().for_each(|id| slots[id.index()].uses += 1);
        for id in formulas.ids().rev() {
            if slots[id.index()].uses > 0 {
                // A stage's parts are read through it, but by the accumulator.
                let times = 1 + usize::from(formulas.facts(id).is_ranked);
                formulas.term(id).parts().into_iter().for_each(|part| slots[part.index()].uses += times);
            }
        }
        let mut accumulators = Vec::new();
        for (id, slot) in formulas.ids().zip(&mut slots).filter(|(_, slot)| slot.uses > 0) {
            slot.accumulator = accumulators.len();
            match formulas.term(id) {
                &Term::Fold(direction, monoid, input) => {
                    let fold =
                        Fold::new(direction, monoid, formulas.facts(input).kinds, formulas.facts(id).span);
                    accumulators.push((id, Accumulator::Fold(fold, input)));
                }
                Term::Pairs(ranking, role) => accumulators
                    .push((id, Accumulator::Pairs(Box::new(Pairs::new(formulas, gates, ranking, *role))))),
                Term::String(text) => slot.value = Some(Lazy::Known(Known::text(text))),
                _ => {}
            }
        }
        let (filled, gifts, probes) = (Vec::new(), Vec::new(), Probes::new(gates));
        Evaluator {
            plan,
            formulas,
            gates,
            accumulators,
            slots,
            filled,
            gifts,
            probes,
            answers: [None, None],
            depth: 0,
        }
    }

    /// For each accumulator, the terms of which one must hold for a node to matter to it.
    pub fn inputs(&self) -> Vec<Vec<Id>> {
        let inputs = self.accumulators.iter().map(|(id, _)| match self.formulas.term(*id) {
            Term::Pairs(ranking, Role::ReachedFrom(source)) => vec![ranking.member, *source],
            term => term.parts()[..1].to_vec(),
        });
        inputs.collect()
    }

    /// Tells the accumulators of a node, and gives whether it is selected. The root has the depth 1.
    pub fn visit(&mut self, node: &Node, depth: u32, work: &Work) -> Lazy {
        self.depth = depth;
        work.accumulators.iter().for_each(|&index| self.tell(index, node));
        if node.kind == Kinds::ROOT {
            self.start(node);
        }
        let selected = self
            .plan
            .selects
            .filter(|_| work.may_be_selected)
            .map_or(Lazy::NOTHING, |id| self.used(id, node));
        while let Some((index, gift)) = self.gifts.pop() {
            if let Accumulator::Fold(fold, _) = &mut self.accumulators[index].1 {
                fold.remember(gift, depth, self.gates);
            }
        }
        while let Some(id) = self.filled.pop() {
            self.slots[id.index()].value = None;
        }
        self.gates.compact_if_due();
        selected
    }

    fn start(&mut self, root: &Node) {
        for id in self.formulas.ids() {
            if self.slots[id.index()].uses > 0 && matches!(self.formulas.term(id), Term::AtRoot(_)) {
                self.value(id, root);
            }
        }
        self.answers = [self.plan.value, self.plan.contexts.map(|(count, _)| count)]
            .map(|id| Some(self.used(id?, root)));
    }

    #[inline]
    fn tell(&mut self, index: usize, node: &Node) {
        let (fold, input) = match &self.accumulators[index].1 {
            Accumulator::Fold(fold, input) => (fold, *input),
            Accumulator::Pairs(_) => return self.tell_pairs(index, node),
        };
        if !fold.wants(self.depth) {
            return;
        }
        let (monoid, value) = (fold.monoid, self.value(input, node));
        let value = self.gates.for_join(monoid, value);
        match &mut self.accumulators[index].1 {
            _ if value.is_nothing() => {}
            Accumulator::Fold(fold, _) if fold.is_ahead() => fold.feed(value, self.depth, self.gates),
            _ => self.gifts.push((index, value)),
        }
    }

    fn tell_pairs(&mut self, index: usize, node: &Node) {
        let Term::Pairs(ranking, role) = self.formulas.term(self.accumulators[index].0) else { return };
        let (depth, is_member) = (self.depth, self.used(ranking.member, node));
        if !is_member.is_nothing() && self.pairs(index).wants_member() {
            let leaves = self.pairs(index).leaves();
            let leaves = leaves.iter().map(|&leaf| self.used(leaf, node)).collect();
            let target = if let Role::Reaches(_, target) = role {
                self.used(*target, node)
            } else {
                Lazy::truth(true)
            };
            self.pairs(index).add_member(is_member, leaves, target, node.kind, depth);
        }
        if let Role::ReachedFrom(source) = role {
            let source = self.used(*source, node);
            self.pairs(index).add_source(source, depth);
        }
    }

    fn pairs(&mut self, index: usize) -> &mut Pairs<'a> {
        match &mut self.accumulators[index].1 {
            Accumulator::Pairs(pairs) => pairs,
            Accumulator::Fold(..) => unreachable!("the term is one of pairs"),
        }
    }

    #[inline]
    fn value(&mut self, id: Id, node: &Node) -> Lazy {
        match self.test(id, node) {
            Some(truth) => Lazy::truth(truth),
            None => self.remembered(id, node),
        }
    }

    /// The value of a term for a use that cannot pass an error on.
    #[inline]
    fn used(&mut self, id: Id, node: &Node) -> Lazy {
        self.gates.raising(self.value(id, node))
    }

    /// The truth of a term, if it is a node test.
    #[inline(always)]
    fn test(&self, id: Id, node: &Node) -> Option<bool> {
        match self.formulas.term(id) {
            Term::Kinds(kinds) => Some(kinds.contains(node.kind)),
            Term::Named(test) => Some(node.has_name(test)),
            _ => None,
        }
    }

    /// Most conjunctions are node tests and one thing more, which needs no joining.
    #[inline]
    fn all(&mut self, mut parts: &[Id], node: &Node) -> Lazy {
        while let [first, rest @ ..] = parts
            && let Some(truth) = self.test(*first, node)
        {
            parts = rest;
            if !truth || rest.is_empty() {
                return Lazy::truth(truth);
            }
        }
        match parts {
            [only] => self.remembered(*only, node),
            _ => self.gates.join(Monoid::All, parts.iter().map(|&part| self.value(part, node))),
        }
    }

    fn remembered(&mut self, id: Id, node: &Node) -> Lazy {
        let Slot { uses, accumulator, ref value } = self.slots[id.index()];
        if let Some(value) = value {
            return value.clone();
        }
        let (formulas, gates) = (self.formulas, self.gates);
        let value = match formulas.term(id) {
            Term::Join(Monoid::All, parts) => self.all(parts, node),
            Term::Cdata => Lazy::truth(node.is_cdata()),
            Term::Number(bits) => Lazy::Known(Known::Number(f64::from_bits(*bits))),
            Term::Name(part) => Lazy::Known(Known::text(node.name_part(*part))),
            Term::Text(probe) => self.probes.ask(probe, node, self.depth, formulas.facts(id).span),
            Term::Fold(..) | Term::Pairs(..) => match &mut self.accumulators[accumulator].1 {
                Accumulator::Fold(fold, _) => fold.read(node, self.depth, gates),
                Accumulator::Pairs(pairs) => pairs.read(self.depth),
            },
            // It is first asked for at the root, and stays.
            Term::AtRoot(inner) => {
                let value = self.value(*inner, node);
                return self.slots[id.index()].value.insert(value).clone();
            }
            term => gates.combine(term, || formulas.facts(id).span, |part| self.value(part, node)),
        };
        if uses > 1 {
            self.slots[id.index()].value = Some(value.clone());
            self.filled.push(id);
        }
        value
    }

    #[inline]
    pub fn reads_text(&self) -> bool {
        self.probes.is_reading()
    }

    pub fn text(&mut self, text: &str) {
        self.probes.read(text);
    }

    /// Whether anything can be decided by the end of a start tag.
    pub fn waits_for_tags(&self) -> bool {
        self.accumulators
            .iter()
            .any(|(_, accumulator)| matches!(accumulator, Accumulator::Fold(fold, _) if fold.ends_with_tag))
    }

    pub fn end_attributes(&mut self, depth: u32) {
        for (_, accumulator) in &mut self.accumulators {
            if let Accumulator::Fold(fold, _) = accumulator {
                fold.end_attributes(depth, self.gates);
            }
        }
    }

    pub fn close(&mut self, depth: u32) {
        self.probes.close(depth);
        for (_, accumulator) in &mut self.accumulators {
            match accumulator {
                Accumulator::Fold(fold, _) => fold.close(depth, self.gates),
                Accumulator::Pairs(pairs) => pairs.close(depth),
            }
        }
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        if let (Some(count), Some((_, span))) = (&self.answers[1], self.plan.contexts)
            && count.known().is_some_and(|count| count.count() > 1.0)
        {
            return Err(refusal(span, "this selects more than one context node"));
        }
        self.gates.calculator.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Decides all that still waits, and gives the plan's value.
    pub fn finish(&mut self) -> Result<Option<Value<'static>>> {
        self.close(0);
        self.check()?;
        let [value, contexts] = &self.answers;
        let has_context = !contexts.as_ref().is_some_and(Lazy::is_nothing);
        Ok(value.as_ref().and_then(Lazy::known).filter(|_| has_context).map(Known::to_value))
    }
}
