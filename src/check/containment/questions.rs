//! The four questions. For patterns, containment and equivalence hold up to a renaming of variables, as in
//! Vion-Dury's Propositions 1 and 2.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::constraints::{Constraints, holds};
use super::prover::{Claim, Prover, Unknown};
use super::replay::{Replay, Shows, Tuple, Witness};
use super::rewrite::{all, any, not};
use super::side::{Branch, Side};
use crate::diagnostic::Span;
use crate::language::ir::{Binary, Expr, StepId, Type, Var};

/// Decision-diagram nodes for one formula, and for all those of a question.
const BUDGET: usize = 8_000_000;
const TOTAL_BUDGET: usize = 3 * BUDGET;

/// How many documents are tried when no model stands up to the evaluator.
const ATTEMPTS: usize = 6000;

const MOST_RENAMINGS: usize = 5040;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds, under this renaming. Each pair is a variable of the first side, and one of the second.
    Yes(Vec<(Arc<str>, Arc<str>)>),
    /// It does not hold. The flag says that the witness shows a tuple of the second side, and not of the first.
    No(Witness, bool),
    Unknown(Unknown),
}

/// For each slot of one side, a different slot of the other.
type Renaming = Vec<usize>;

/// Whether `side` gives nothing, in any document and from any node.
pub fn empty(side: &Side) -> Verdict {
    let condition =
        any(side.branches.iter().map(|branch| Constraints::of(&branch.pattern).assumed()).collect());
    let claim = Claim { condition, marked: Vec::new(), single_marks: false };
    verdict(Inquiry::new(&[side]).refute(&claim, &|tuples| tuples[0].first().cloned()), Vec::new())
}

/// Whether the sides never give the same tuple. Variables correspond by name if both have the same
/// names, else in writing order.
pub fn disjoint(first: &Side, second: &Side) -> Verdict {
    let renaming =
        by_name(first, second).unwrap_or_else(|| (0..first.slots.len().min(second.slots.len())).collect());
    let marks = Marks::new(first, second);
    let pinned = |side: &Side, slots: &[usize]| {
        let branches = side.branches.iter().map(|branch| {
            let singles =
                branch.binders.iter().zip(slots).filter(|(id, _)| !branch.pattern.steps[id.0].is_list());
            let pins = singles.filter(|(_, slot)| !first.slots[**slot].is_list && renaming.contains(slot));
            pins.fold(Constraints::of(&branch.pattern), |all, (id, slot)| {
                all.pin(Some(*id), &marks.slots[*slot])
            })
            .assumed()
        });
        any(branches.collect())
    };
    let own: Vec<_> = (0..first.slots.len()).collect();
    let claim = marks.claim(all(vec![pinned(first, &own), pinned(second, &renaming)]), true);
    let shared = |tuples: &[BTreeSet<Tuple>]| {
        let agrees = |tuple: &Tuple, other: &Tuple| {
            renaming.iter().zip(other).all(|(slot, nodes)| tuple[*slot] == *nodes)
        };
        tuples[0].iter().find(|tuple| tuples[1].iter().any(|other| agrees(tuple, other))).cloned()
    };
    verdict(Inquiry::new(&[first, second]).refute(&claim, &shared), names(first, second, &renaming))
}

/// Whether, with each variable of `second` standing for a different one of `first`, all that `first`
/// gives is given by `second`.
pub fn contains(first: &Side, second: &Side) -> Verdict {
    let sides = [first, second];
    let mut inquiry = Inquiry::new(&sides);
    under_some_renaming(first, second, |renaming| {
        verdict(inquiry.contained(renaming), names(first, second, renaming))
    })
    .unwrap_or_else(|| empty(first))
}

/// Whether each contains the other, under one renaming.
pub fn equivalent(first: &Side, second: &Side) -> Verdict {
    let sides = [[first, second], [second, first]];
    let [mut forth, mut back] = sides.each_ref().map(|sides| Inquiry::new(sides));
    let both = |renaming: &Renaming| {
        let inverse =
            (0..renaming.len()).filter_map(|slot| renaming.iter().position(|own| *own == slot)).collect();
        let there = verdict(forth.contained(renaming), names(first, second, renaming));
        both_ways(there, || verdict(back.contained(&inverse), Vec::new()))
    };
    let same_count = first.slots.len() == second.slots.len();
    let found = if same_count { under_some_renaming(first, second, both) } else { None };
    found.unwrap_or_else(|| both_ways(empty(first), || empty(second)))
}

fn both_ways(there: Verdict, back: impl FnOnce() -> Verdict) -> Verdict {
    if matches!(there, Verdict::No(..)) {
        return there;
    }
    match back() {
        Verdict::Yes(_) => there,
        Verdict::No(witness, _) => Verdict::No(witness, true),
        unknown => unknown,
    }
}

fn verdict(refuted: Result<Option<Witness>, Unknown>, renaming: Vec<(Arc<str>, Arc<str>)>) -> Verdict {
    match refuted {
        Ok(None) => Verdict::Yes(renaming),
        Ok(Some(witness)) => Verdict::No(witness, false),
        Err(reason) => Verdict::Unknown(reason),
    }
}

fn names(first: &Side, second: &Side, renaming: &Renaming) -> Vec<(Arc<str>, Arc<str>)> {
    let mut pairs: Vec<_> =
        renaming.iter().zip(&second.slots).filter(|_| first.has_binders() || second.has_binders()).collect();
    pairs.sort();
    pairs.into_iter().map(|(slot, other)| (first.slots[*slot].name.clone(), other.name.clone())).collect()
}

fn by_name(first: &Side, second: &Side) -> Option<Renaming> {
    second.slots.iter().map(|slot| first.slots.iter().position(|own| own == slot)).collect()
}

/// Yes if it is for one renaming, and no, with the likeliest one's witness, if it is for all.
/// `None` if there is no renaming.
fn under_some_renaming(
    first: &Side,
    second: &Side,
    mut ask: impl FnMut(&Renaming) -> Verdict,
) -> Option<Verdict> {
    let mut renamings: Vec<Renaming> = vec![Vec::new()];
    let mut complete = true;
    for slot in &second.slots {
        let fitting = (0..first.slots.len()).filter(|own| first.slots[*own].is_list == slot.is_list);
        let longer = renamings.iter().flat_map(|so_far| {
            fitting.clone().filter(|own| !so_far.contains(own)).map(move |own| [&so_far[..], &[own]].concat())
        });
        renamings = longer.take(MOST_RENAMINGS + 1).collect();
        complete &= renamings.len() <= MOST_RENAMINGS;
    }
    let named = by_name(first, second);
    renamings.retain(|renaming| Some(renaming) != named.as_ref());
    let mut answer = None;
    for renaming in named.iter().chain(&renamings) {
        match ask(renaming) {
            yes @ Verdict::Yes(_) => return Some(yes),
            unknown @ Verdict::Unknown(_) => answer = Some(unknown),
            no => answer = answer.or(Some(no)),
        }
    }
    answer.map(|answer| if complete { answer } else { Verdict::Unknown(Unknown::Limit) })
}

/// The variables that a claim marks nodes with. Their ids are far above those of the sides.
struct Marks {
    context: Var,
    slots: Vec<Var>,
    /// By step, for those of the first side that stand but have no name.
    hidden: Vec<Var>,
    /// For each branch of the second side and each of its slots, a node that two lists differ on.
    members: Vec<Vec<Var>>,
}

impl Marks {
    fn new(first: &Side, second: &Side) -> Marks {
        let mut ids = u32::MAX / 2..;
        let mut fresh =
            |name: &str| Var { id: ids.next().unwrap_or_default(), name: name.into(), ty: Type::Nodes };
        let steps = first.branches.iter().map(|branch| branch.pattern.steps.len()).max().unwrap_or(0);
        Marks {
            context: fresh("context"),
            slots: first.slots.iter().map(|slot| fresh(&slot.name)).collect(),
            hidden: (0..steps).map(|_| fresh("step")).collect(),
            members: second
                .branches
                .iter()
                .map(|_| second.slots.iter().map(|_| fresh("member")).collect())
                .collect(),
        }
    }

    fn claim(&self, condition: Expr, single_marks: bool) -> Claim {
        let marked = self.slots.iter().chain(&self.hidden).chain(self.members.iter().flatten());
        Claim { condition, marked: marked.cloned().collect(), single_marks }
    }

    /// The variable for a step of the first side, if it stands for a node or holds a list.
    fn of(&self, branch: &Branch<Expr>, id: StepId) -> Option<&Var> {
        let slot = branch.binders.iter().position(|binder| *binder == id);
        slot.map(|slot| &self.slots[slot]).or(branch
            .pattern
            .steps
            .get(id.0)?
            .stands()
            .then(|| &self.hidden[id.0]))
    }

    /// `own` has the marked solution, and `other`, the second side's branch at `index`, has none that agrees.
    fn disagreement(
        &self,
        own: &Branch<Expr>,
        other: &Branch<Expr>,
        index: usize,
        renaming: &Renaming,
    ) -> Expr {
        let has_lists = other.binders.iter().any(|id| other.pattern.steps[id.0].is_list());
        let mut theirs = Constraints::of(&other.pattern).trust(None, &self.context);
        let mut ours = Constraints::of(&own.pattern).trust(None, &self.context);
        let mut pins: Vec<_> = renaming.iter().map(|slot| own.binders[*slot]).collect();
        for (id, slot) in other.binders.iter().zip(renaming) {
            theirs = theirs.pin(Some(*id), &self.slots[*slot]);
        }
        // A list, or a condition, may depend on a step without a name. The one in the same place is tried for it.
        for id in (0..other.pattern.steps.len()).map(StepId).filter(|id| !other.binders.contains(id)) {
            let step = &other.pattern.steps[id.0];
            let is_read =
                other.pattern.steps.iter().flat_map(|it| &it.conditions).any(|it| it.mentions(&step.var));
            match self.of(own, id).filter(|_| own.pattern.steps[id.0].stands()) {
                _ if !step.stands() || !has_lists && !is_read => {}
                Some(var) => {
                    theirs = theirs.pin(Some(id), var);
                    pins.push(id);
                }
                None if has_lists => return any(Vec::new()),
                None => {}
            }
        }
        for id in (0..own.pattern.steps.len()).map(StepId).filter(|id| has_lists || pins.contains(id)) {
            if let Some(var) = self.of(own, id) {
                ours = ours.pin(Some(id), var);
            }
        }
        let mut parts = vec![theirs.required()];
        for ((id, slot), member) in other.binders.iter().zip(renaming).zip(&self.members[index]) {
            if other.pattern.steps[id.0].is_list() {
                let is_member = holds(Expr::context(Span::default()), member);
                let in_ours = ours.clone().require(Some(own.binders[*slot]), is_member.clone());
                let in_theirs = theirs.clone().require(Some(*id), is_member);
                let exact =
                    in_ours.assumed() == in_ours.required() && in_theirs.assumed() == in_theirs.required();
                let same = Expr::binary(Binary::Equal, in_ours.assumed(), in_theirs.assumed());
                parts.push(if exact { same } else { any(Vec::new()) });
            }
        }
        all(vec![ours.assumed(), not(all(parts))])
    }
}

/// The work on one or two sides, which keeps its counterexamples for the next renaming.
struct Inquiry<'a> {
    sides: &'a [&'a Side],
    replay: Replay<'a>,
    prover: Prover,
    documents: Vec<String>,
}

impl<'a> Inquiry<'a> {
    fn new(sides: &'a [&'a Side]) -> Self {
        Inquiry {
            sides,
            replay: Replay::new(sides),
            prover: Prover::new(TOTAL_BUDGET, BUDGET),
            documents: Vec::new(),
        }
    }

    fn refute(&mut self, claim: &Claim, shows: Shows) -> Result<Option<Witness>, Unknown> {
        if self.prover.is_spent() {
            return Err(Unknown::Limit);
        }
        let related: Vec<_> = self.sides.iter().flat_map(|side| side.expressions()).collect();
        let witness =
            self.prover.refute(claim, &related, ATTEMPTS, |document| self.replay.witness(document, shows))?;
        self.documents.extend(witness.iter().map(|witness| witness.document.clone()));
        Ok(witness)
    }

    fn contained(&mut self, renaming: &Renaming) -> Result<Option<Witness>, Unknown> {
        let missing = |tuples: &[BTreeSet<Tuple>]| {
            let renamed = |tuple: &Tuple| renaming.iter().map(|slot| tuple[*slot].clone()).collect::<Tuple>();
            tuples[0].iter().find(|tuple| !tuples[1].contains(&renamed(tuple))).cloned()
        };
        if let Some(known) = self.documents.iter().find_map(|it| self.replay.witness(it.clone(), &missing)) {
            return Ok(Some(known));
        }
        let (first, second) = (self.sides[0], self.sides[1]);
        let marks = Marks::new(first, second);
        let unmatched = first.branches.iter().map(|own| {
            let others = second.branches.iter().enumerate();
            all(others.map(|(index, other)| marks.disagreement(own, other, index, renaming)).collect())
        });
        let has_lists = second.slots.iter().any(|slot| slot.is_list);
        self.refute(&marks.claim(any(unmatched.collect()), has_lists), &missing)
    }
}
