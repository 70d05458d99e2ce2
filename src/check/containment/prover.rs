//! Proving that a condition is never true, or finding a document that shows it to be.

use std::fmt;

use super::constraints::as_written;
use super::logic::{Atom, Formula, Logic};
use super::search::{Vocabulary, shrink};
use super::sketch::Sketch;
use super::solve::{Outcome, Trees, Values, solve};
use super::translate::translate;
use crate::language::ir::{Expr, Var};

/// That `condition` is false at every node of every document, whichever nodes the `marked` variables hold.
pub struct Claim {
    pub condition: Expr,
    pub marked: Vec<Var>,
    /// Whether models must give each variable just one node. Most questions can do without, which is faster.
    pub single_marks: bool,
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Debug)]
pub enum Unknown {
    /// The text of a construct that is beyond the logic.
    Construct(String),
    /// It depends on how the string value of an element is made up of its text.
    StringValues,
    /// No model could be written as a document that shows it.
    Unconfirmed,
    Limit,
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unknown::Construct(text) => write!(f, "`{text}` is outside what can be decided"),
            Unknown::StringValues => {
                f.write_str("it depends on how an element's value is split into text nodes")
            }
            Unknown::Unconfirmed => f.write_str("the solver's model is no document that shows it"),
            Unknown::Limit => f.write_str("the question is over the solver's size limit"),
        }
    }
}

/// Works within a budget of decision-diagram nodes, so that its verdicts repeat on every machine.
pub struct Prover {
    /// For all questions together.
    left: usize,
    each: usize,
}

impl Prover {
    pub fn new(total: usize, each: usize) -> Prover {
        Prover { left: total, each }
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Whether it holds, by proof, of all the trees that a run can pass through.
    pub fn proves(&mut self, claim: &Claim) -> bool {
        if self.is_spent() {
            return false;
        }
        let Some((mut logic, formula)) = formula(claim) else { return false };
        matches!(self.solve(&mut logic, formula, Trees::InRun, Values::Loose), Outcome::NoModel)
    }

    fn solve(&mut self, logic: &mut Logic, formula: Formula, trees: Trees, values: Values) -> Outcome {
        let allowed = self.left.min(self.each);
        let mut budget = allowed;
        let outcome = solve(logic, formula, trees, values, &mut budget);
        self.left = self.left.saturating_sub(allowed - budget + logic.size());
        outcome
    }

    /// `Ok(None)` if the claim is proved of all documents; else what `confirm` makes of a small document
    /// that it accepts. If it accepts no model, `attempts` more are made of the names and values in `related`.
    pub fn refute<T>(
        &mut self,
        claim: &Claim,
        related: &[&Expr],
        attempts: usize,
        mut confirm: impl FnMut(String) -> Option<T>,
    ) -> Result<Option<T>, Unknown> {
        let mut shows = |sketch: &Sketch| confirm(sketch.write()).is_some();
        let (mut seeds, mut reason) = (Vec::new(), Unknown::Limit);
        let mut found = None;
        if let Some((mut logic, formula)) = formula(claim) {
            let reads_values = logic.atoms().any(Atom::is_about_values);
            let stages = [Values::Loose, Values::Tied, Values::Sampled];
            for values in stages.into_iter().take(if reads_values { 3 } else { 1 }) {
                match self.solve(&mut logic, formula, Trees::Documents, values) {
                    Outcome::NoModel if values != Values::Sampled => return Ok(None),
                    Outcome::NoModel | Outcome::OverBudget => break,
                    Outcome::Model(model) => {
                        reason = gap(&logic);
                        seeds.extend([model.filled(), model]);
                        found = seeds[seeds.len() - 2..].iter().find(|seed| shows(seed)).cloned();
                    }
                }
                if found.is_some() {
                    break;
                }
            }
        }
        let found = found.or_else(|| {
            if !matches!(reason, Unknown::Unconfirmed) && !self.is_spent() {
                seeds.extend(related.iter().take(8).filter_map(|expr| self.example(expr)));
            }
            Vocabulary::of(related).search(&seeds, attempts, &mut shows)
        });
        let smallest = shrink(found.ok_or(reason)?, shows);
        confirm(smallest.write()).map(Some).ok_or(Unknown::Unconfirmed)
    }

    /// A document in which `condition` is likely to be true somewhere.
    fn example(&mut self, condition: &Expr) -> Option<Sketch> {
        let mut logic = Logic::default();
        let formula = translate(&mut logic, condition, &[])?;
        match solve(&mut logic, formula, Trees::Documents, Values::Loose, &mut self.each.min(200_000)) {
            Outcome::Model(model) => Some(model.filled()),
            _ => None,
        }
    }
}

fn formula(claim: &Claim) -> Option<(Logic, Formula)> {
    let mut logic = Logic::default();
    let mut formula = translate(&mut logic, &claim.condition, &claim.marked)?;
    let marks: Vec<_> =
        logic.atoms().filter(|atom| claim.single_marks && matches!(atom, Atom::Mark(_))).cloned().collect();
    let repeated: Vec<_> = marks
        .into_iter()
        .map(|mark| {
            let mark = logic.atom(mark);
            logic.inside(mark, 2)
        })
        .collect();
    let repeated = logic.any(repeated);
    let single = logic.at_root(!repeated);
    formula = logic.and(formula, single);
    Some((logic, formula))
}

/// What may keep a model from being a document that shows anything.
fn gap(logic: &Logic) -> Unknown {
    let open =
        logic.atoms().find_map(|atom| if let Atom::Open(index, ..) = atom { Some(*index) } else { None });
    let probe =
        logic.atoms().find_map(|atom| if let Atom::Probe(index) = atom { Some(*index) } else { None });
    match open.or(probe) {
        Some(index) => Unknown::Construct(as_written(logic.construct(index))),
        None if logic.atoms().any(Atom::is_about_values) => Unknown::StringValues,
        None => Unknown::Unconfirmed,
    }
}
