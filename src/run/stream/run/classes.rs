//! What there is to do at a node, told by its kind and local name alone. At most nodes that is nothing.

use super::node::Node;
use crate::run::stream::Plan;
use crate::run::stream::formula::{Direction, Formulas, Id, Kinds, Monoid, Role, Term};

#[derive(Default)]
pub struct Work {
    /// The accumulators that the node may add to, in order.
    pub accumulators: Vec<usize>,
    pub may_be_selected: bool,
    is_root: bool,
}

impl Work {
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.accumulators.is_empty() && !self.may_be_selected && !self.is_root
    }
}

/// A class is a kind of node with one of the names that the query mentions, or with any other name.
pub struct Classes {
    names: Vec<String>,
    work: Vec<Work>,
    /// For each class, whether the attributes of such an element may have work.
    attached_work: Vec<bool>,
    /// The kinds that have a class with work.
    pub kinds: Kinds,
}

impl Classes {
    /// `inputs` has the terms that each accumulator takes in.
    pub fn new(plan: &Plan, inputs: &[Vec<Id>]) -> Classes {
        let formulas = &plan.formulas;
        let mut names: Vec<String> =
            formulas.ids().filter_map(|id| local_name(formulas.term(id)).cloned()).collect();
        names.sort();
        names.dedup();
        let each_name = || names.iter().map(Some).chain([None]);
        let work_at = |truths: &[Option<bool>], kind| {
            let may_hold = |id: &Id| plan.kinds.contains(kind) && truths[id.index()] != Some(false);
            let accumulators = (0..inputs.len()).filter(|&at| inputs[at].iter().any(may_hold)).collect();
            Work {
                accumulators,
                may_be_selected: plan.selects.iter().any(may_hold),
                is_root: kind == Kinds::ROOT,
            }
        };
        let (mut work, mut attached_work, mut kinds) = (Vec::new(), Vec::new(), Kinds::empty());
        for kind in (0..u8::BITS).map(|bit| Kinds::from_bits_retain(1 << bit)) {
            for name in each_name() {
                let own = truths(formulas, kind, Some(name), None);
                work.push(work_at(&own, kind));
                kinds.set(kind, kinds.contains(kind) || !work_at(&own, kind).is_idle());
                let has_work = |kind| !work_at(&truths(formulas, kind, None, Some(&own)), kind).is_idle();
                attached_work.push(kind == Kinds::ELEMENT && Kinds::ATTACHED.iter().any(has_work));
            }
        }
        Classes { names, work, attached_work, kinds }
    }

    #[inline]
    pub fn of(&self, node: &Node) -> usize {
        let name = node.name.as_bytes();
        let is_local = |local: &String| {
            let Some(start) = name.len().checked_sub(local.len()) else { return false };
            (start == 0 || name[start - 1] == b':')
                && name[start] == local.as_bytes()[0]
                && name[start..] == *local.as_bytes()
        };
        let index = self.names.iter().position(is_local).unwrap_or(self.names.len());
        node.kind.bits().trailing_zeros() as usize * (self.names.len() + 1) + index
    }

    #[inline]
    pub fn work(&self, class: usize) -> &Work {
        &self.work[class]
    }

    #[inline]
    pub fn has_attached_work(&self, class: usize) -> bool {
        self.attached_work[class]
    }
}

fn local_name(term: &Term) -> Option<&String> {
    match term {
        Term::Named(test) => test.local.as_ref().filter(|local| !local.is_empty()),
        _ => None,
    }
}

/// For each term, whether it holds at a node of this kind, if that is certain. `name` is `None` if it is not known,
/// and `parent` has the same for the node's parent.
fn truths(
    formulas: &Formulas,
    kind: Kinds,
    name: Option<Option<&String>>,
    parent: Option<&[Option<bool>]>,
) -> Vec<Option<bool>> {
    let mut truths: Vec<Option<bool>> = Vec::new();
    for id in formulas.ids() {
        let of = |id: &Id| truths[id.index()];
        let never = |is_never: bool| is_never.then_some(false);
        let term = formulas.term(id);
        truths.push(match term {
            _ if !formulas.facts(id).kinds.contains(kind) => Some(false),
            Term::Kinds(_) => Some(true),
            Term::Named(_) => {
                never(local_name(term).is_some() && name.is_some_and(|name| name != local_name(term)))
            }
            Term::Not(inner) => of(inner).map(|truth| !truth),
            Term::Join(Monoid::All, parts) => never(parts.iter().any(|part| of(part) == Some(false))),
            Term::Join(_, parts) => never(parts.iter().all(|part| of(part) == Some(false))),
            Term::Choose([condition, _, otherwise]) => {
                never(of(condition) == Some(false) && of(otherwise) == Some(false))
            }
            Term::Fold(Direction::Parent, _, inner) => {
                never(parent.is_some_and(|parent| parent[inner.index()] == Some(false)))
            }
            Term::Pairs(ranking, Role::ReachedFrom(_)) => never(of(&ranking.member) == Some(false)),
            _ => None,
        });
    }
    truths
}
