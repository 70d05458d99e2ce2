//! All that the solver needs for one question: what makes a tree a document, and the bits of a node's type.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::labels;
use super::values::{Class, FILLER, all_strings, entails, some_strings};
use crate::check::containment::logic::{Atom, Comparison, Formula, Kind, Logic, Move, Selection, Term};
use crate::check::containment::sketch::Label;
use crate::language::ir::{Axis, NameTest, Space};

/// A question with more variables than this is not attempted.
const MOST_ATOMS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trees {
    Documents,
    /// Between two steps of a run the root may hold anything but attributes, and a prefix may be unbound.
    InRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// An element has any value. Every document is a model, and some models are no document.
    Loose,
    /// The same, but an element with at most one text node inside has the value of that text.
    Tied,
    /// Tied, and all values are sample strings. Some documents are no model, so this proves nothing.
    Sampled,
}

/// Where the move leads from a node that satisfies `here`, `there` holds.
pub struct Law {
    pub to: Move,
    pub here: Formula,
    pub there: Formula,
}

pub struct Theory {
    /// Holds at the root of a model.
    pub goal: Formula,
    /// Holds at every node.
    pub shape: Vec<Formula>,
    pub laws: Vec<Law>,
    /// Each [`Atom::Beyond`], with its move and what it says of the node there.
    pub modalities: Vec<(Formula, Move, Formula)>,
    /// The variable of each atom that labels and classes leave open.
    pub bits: FxHashMap<Formula, u32>,
    pub labels: Vec<Label>,
    pub classes: Vec<Class>,
    /// The variables from `0` spell the label, and those from `label_bits` the class.
    pub label_bits: u32,
    pub class_bits: u32,
    pub has: [Formula; 2],
}

/// The atoms that formulas depend on, breadth first: as an order of variables that is several times
/// faster than depth first.
#[derive(Default)]
struct Closure {
    seen: FxHashSet<Formula>,
    atoms: Vec<(Formula, Atom)>,
    modalities: Vec<(Formula, Move, Formula)>,
}

impl Closure {
    fn extend(&mut self, logic: &mut Logic, formulas: &[Formula]) -> Option<()> {
        let mut queue: VecDeque<_> = formulas.iter().copied().collect();
        while let Some(next) = queue.pop_front() {
            let mut stack = vec![next];
            while let Some(formula) = stack.pop().map(Formula::unsigned) {
                if !self.seen.insert(formula) {
                    continue;
                }
                match logic.term(formula).clone() {
                    Term::True => {}
                    Term::And(left, right) => stack.extend([left, right]),
                    Term::Atom(atom) => queue.extend(self.add(logic, formula, atom)),
                }
                if self.atoms.len() > MOST_ATOMS {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Gives the formula that the atom is about, if it has one.
    fn add(&mut self, logic: &mut Logic, formula: Formula, atom: Atom) -> Option<Formula> {
        self.atoms.push((formula, atom.clone()));
        match atom {
            Atom::AtRoot(body) => Some(body),
            Atom::Beyond(to, search) => {
                let body = logic.unfold(search);
                self.modalities.push((formula, to, body));
                Some(body)
            }
            _ => None,
        }
    }
}

fn bits_for(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

impl Theory {
    pub fn new(logic: &mut Logic, formula: Formula, trees: Trees, values: Values) -> Option<Theory> {
        let has = [Move::Down, Move::Right, Move::Up, Move::Left].map(|to| logic.atom(Atom::Has(to)));
        let goal = goal(logic, formula, trees);
        let mut closure = Closure::default();
        closure.extend(logic, &has)?;
        closure.extend(logic, &[goal])?;

        let (mut shape, mut laws) = structure(logic, has);
        for (formula, atom) in &closure.atoms {
            constrain(logic, *formula, atom, &mut shape, &mut laws);
        }
        let tests: Vec<_> =
            closure.atoms.iter().filter(|(_, atom)| atom.is_about_values()).cloned().collect();
        if !tests.is_empty() {
            shape.extend(value_laws(logic, &tests, values));
        }
        closure.extend(logic, &shape)?;
        closure.extend(logic, &laws.iter().flat_map(|law| [law.here, law.there]).collect::<Vec<_>>())?;
        for &(modality, to, _) in &closure.modalities {
            let exists = logic.atom(Atom::Has(to));
            shape.push(logic.implies(modality, exists));
        }

        let atoms: Vec<_> = closure.atoms.iter().map(|(_, atom)| atom.clone()).collect();
        let labels = labels(&atoms, trees);
        let mut classes =
            if values == Values::Sampled { some_strings(logic, &atoms) } else { all_strings(&atoms) };
        if tests.is_empty() {
            classes.truncate(1);
        }
        let (label_bits, class_bits) = (bits_for(labels.len()), bits_for(classes.len()));
        let open = closure
            .atoms
            .iter()
            .filter(|(_, atom)| !matches!(atom, Atom::Compare(_)) && labels[0].satisfies(atom).is_none());
        let bits = open.map(|(formula, _)| *formula).zip(label_bits + class_bits..).collect();
        let (modalities, has) = (closure.modalities, [has[0], has[1]]);
        Some(Theory { goal, shape, laws, modalities, bits, labels, classes, label_bits, class_bits, has })
    }

    pub fn bit_count(&self) -> usize {
        (self.label_bits + self.class_bits) as usize + self.bits.len()
    }
}

fn goal(logic: &mut Logic, formula: Formula, trees: Trees) -> Formula {
    let mut parts = vec![logic.kind(Kind::Root), logic.inside(formula, 1)];
    if trees == Trees::Documents {
        let [elements, texts] =
            [Kind::Element, Kind::Text].map(|kind| Selection::on(Axis::Child, logic.kind(kind)));
        parts.extend([logic.at_least(elements, 1), !logic.at_least(elements, 2), !logic.at_least(texts, 1)]);
    }
    logic.all(parts)
}

/// What holds of every tree.
fn structure(logic: &mut Logic, [down, right, up, left]: [Formula; 4]) -> (Vec<Formula>, Vec<Law>) {
    let [root, element, attribute, text] =
        [Kind::Root, Kind::Element, Kind::Attribute, Kind::Text].map(|kind| logic.kind(kind));
    let (alone, attached) = (logic.all([!right, !up, !left]), logic.same(up, !left));
    let shape = vec![logic.choose(root, alone, attached), logic.any([!down, root, element])];
    let laws = vec![
        Law { to: Move::Down, here: root, there: !attribute },
        Law { to: Move::Right, here: !attribute, there: !attribute },
        Law { to: Move::Right, here: text, there: !text },
    ];
    (shape, laws)
}

/// What an atom needs beyond [`structure`] to mean what it should.
fn constrain(
    logic: &mut Logic,
    formula: Formula,
    atom: &Atom,
    shape: &mut Vec<Formula>,
    laws: &mut Vec<Law>,
) {
    match atom {
        Atom::AtRoot(body) => {
            let (root, agrees) = (logic.kind(Kind::Root), logic.same(formula, *body));
            shape.push(logic.implies(root, agrees));
            for to in [Move::Down, Move::Right] {
                laws.extend([formula, !formula].map(|truth| Law { to, here: truth, there: truth }));
            }
        }
        Atom::Name(Kind::Attribute, name) if names_one_attribute(name) => {
            let again = logic.beside(Move::Right, formula, 1);
            shape.push(logic.implies(formula, !again));
        }
        _ => {}
    }
}

fn names_one_attribute(name: &NameTest) -> bool {
    name.local.is_some()
        && match &name.space {
            Space::AsWritten => true,
            Space::Any => false,
            Space::Uris(uris) => uris.len() == 1,
        }
}

fn value_laws(logic: &mut Logic, tests: &[(Formula, Atom)], values: Values) -> Vec<Formula> {
    let (text, empty) = (logic.kind(Kind::Text), logic.atom(Atom::Compare(Comparison::Is(String::new()))));
    let mut laws = vec![logic.implies(text, !empty)];
    for ((premise, known), (conclusion, asked)) in
        tests.iter().flat_map(|a| tests.iter().map(move |b| (a, b)))
    {
        if let (Atom::Probe(known), Atom::Probe(asked)) = (known, asked)
            && let Some(truth) = entails(logic.construct(*known), logic.construct(*asked))
        {
            laws.push(logic.implies(*premise, if truth { *conclusion } else { !*conclusion }));
        }
    }
    if values == Values::Loose {
        return laws;
    }

    let (element, root) = (logic.kind(Kind::Element), logic.kind(Kind::Root));
    let container = logic.or(element, root);
    let texts = Selection::on(Axis::Descendant, text);
    let (one, several) = (logic.at_least(texts, 1), logic.at_least(texts, 2));
    let mut ties = vec![logic.same(empty, !one)];
    let jumble = Class { sample: FILLER.repeat(2), alone: true };
    for (test, atom) in tests {
        let of_text = logic.some(texts, *test);
        let tied = logic.same(*test, of_text);
        ties.push(logic.any([!one, several, tied]));
        if let (Values::Sampled, Some(truth)) = (values, jumble.satisfies(logic, atom)) {
            ties.push(logic.implies(several, if truth { *test } else { !*test }));
        }
    }
    laws.extend(ties.into_iter().map(|tie| logic.implies(container, tie)));
    laws
}
