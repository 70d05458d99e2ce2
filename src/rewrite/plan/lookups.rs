//! Choosing the indexes that can stand in for a scan or a filter.

use super::joins::{Join, is_order, join_of, key_and_value, text_join, text_test};
use super::node_test::intern;
use super::{
    Equality, Index, IndexId, Locality, Lookup, NodeTest, Op, Plan, Planner, Predicate, Rest, Scope, Yield,
};
use crate::language::ir::{Binary, Type};

/// What all the indexes of one lookup have in common.
#[derive(Clone, Copy)]
struct Site {
    scope: Scope,
    test: NodeTest,
    /// Where the node lies at which the sought values are evaluated.
    context: Locality,
}

impl Planner {
    /// Moves the predicates that an index can stand in for to the front, and describes that index.
    pub(super) fn lookup(
        &mut self,
        scope: Scope,
        test: NodeTest,
        predicates: &mut [Predicate],
        context: Locality,
    ) -> Option<Box<Lookup>> {
        let (site, leading) = (Site { scope, test, context }, sort_leading(predicates));
        let (predicates, all) = (&predicates[..leading], &*predicates);
        let mut joins: Vec<Join> = predicates.iter().filter_map(key_and_value).map(Join::of_texts).collect();
        let mut is_sole_join: fn(&Predicate) -> bool = |predicate| key_and_value(predicate).is_some();
        let mut alternatives = predicates.iter().filter_map(alternative_joins);
        let unites = joins.is_empty() && alternatives.clone().count() == 1;
        if unites {
            joins = alternatives.next().unwrap_or_default();
            is_sole_join = is_only_alternatives;
        } else if joins.len() != 1 {
            is_sole_join = |_| false;
        }
        let covered = predicates.iter().take_while(|it| is_closed(it) || is_sole_join(it)).count();
        let filters = conditions(&predicates[..covered], is_closed);
        if matches!(scope, Scope::Constant(_)) && joins.is_empty() && filters.is_empty() {
            return None;
        }
        let probes = self.probes(site, &filters, &joins, false);
        let wider = match scope {
            Scope::Children | Scope::Descendants if joins.len() <= 1 => self.open_lookup(site, all, covered),
            _ => None,
        };
        Some(Box::new(Lookup { probes, unites, covered, rest: self.rest(&all[covered..]), wider }))
    }

    /// The same for a filter on nodes that last, which needs a key or a computed position to be worth an index.
    pub(super) fn filter_lookup(
        &mut self,
        predicates: &mut [Predicate],
        context: Locality,
    ) -> Option<Box<Lookup>> {
        sort_leading(predicates);
        let site = Site { scope: Scope::Filtered(self.fresh_cache()), test: NodeTest::ANY, context };
        if predicates.first().is_some_and(|first| first.computed_rank().is_some()) {
            let probes = self.probes(site, &[], &[], true);
            return Some(Box::new(Lookup {
                probes,
                unites: false,
                covered: 0,
                rest: Rest::Other,
                wider: None,
            }));
        }
        self.open_lookup(site, predicates, 0).filter(|lookup| lookup.is_keyed())
    }

    /// A lookup whose filters and key may read anything but variables, if it covers more than `least` predicates.
    fn open_lookup(&mut self, site: Site, predicates: &[Predicate], least: usize) -> Option<Box<Lookup>> {
        let mut join = None;
        let covers = |predicate: &&Predicate| {
            has_no_variables(predicate)
                || join.is_none() && {
                    join = join_of(predicate).filter(|join| !join.key.may_complain()).map(|_| ());
                    join.is_some()
                }
        };
        let covered = predicates.iter().take_while(covers).count();
        if covered <= least {
            return None;
        }
        let joins: Vec<_> = predicates[..covered].iter().filter_map(join_of).collect();
        let probes = self.probes(site, &conditions(&predicates[..covered], has_no_variables), &joins, true);
        Some(Box::new(Lookup {
            probes,
            unites: false,
            covered,
            rest: self.rest(&predicates[covered..]),
            wider: None,
        }))
    }

    fn probes(
        &mut self,
        site: Site,
        filters: &[Plan],
        joins: &[Join],
        is_open: bool,
    ) -> Vec<(IndexId, Option<Plan>)> {
        let Site { scope, test, context } = site;
        let mut probe = |join: Option<&Join>| {
            let (key, equality) =
                (join.map(|join| join.key.clone()), join.map_or(Equality::Text, |join| join.equality));
            let is_the_same_in_every_run = !is_open
                && matches!(scope, Scope::Children | Scope::Descendants)
                && test.is_for_elements()
                && key.as_ref().is_some_and(|key| !key.may_complain())
                && filters.iter().chain(&key).all(|part| !part.any(&mut |part| part.holds_data));
            let index = Index {
                scope,
                test,
                filters: filters.to_vec(),
                key,
                equality,
                is_open,
                is_the_same_in_every_run,
            };
            let id = IndexId(intern(&mut self.catalog.indexes, index));
            (id, join.map(|join| self.tune(join.value.clone(), context)))
        };
        if joins.is_empty() {
            vec![probe(None)]
        } else {
            joins.iter().map(|join| probe(Some(join))).collect()
        }
    }

    fn rest(&mut self, predicates: &[Predicate]) -> Rest {
        match predicates {
            [] => Rest::Nothing,
            [only] => match only.comparison() {
                Some((own, Binary::Before | Binary::After, _)) if matches!(own.op, Op::Context) => {
                    Rest::Place
                }
                Some((own, operator, other))
                    if is_order(operator) && is_one_number(own) && is_number_like(other) =>
                {
                    Rest::Order(self.fresh_cache())
                }
                _ => Rest::Other,
            },
            _ => Rest::Other,
        }
    }
}

impl Predicate {
    /// What it reads of the node, the operator, and what it compares that with, which is the same for every node.
    pub fn comparison(&self) -> Option<(&Plan, Binary, &Plan)> {
        let Predicate::Holds(Plan { op: Op::Binary(operator, sides, _), .. }) = self else { return None };
        match (sides[0].contextual, sides[1].contextual, *operator) {
            (true, false, operator) => Some((&sides[0], operator, &sides[1])),
            (false, true, Binary::Before) => Some((&sides[1], Binary::After, &sides[0])),
            (false, true, Binary::After) => Some((&sides[1], Binary::Before, &sides[0])),
            (false, true, operator) if !operator.takes_nodes() => {
                Some((&sides[1], crate::language::value::mirrored(operator), &sides[0]))
            }
            _ => None,
        }
    }
}

fn is_one_number(key: &Plan) -> bool {
    key.free.is_empty() && (key.ty == Type::Number || key.ty == Type::Nodes && key.yields == Yield::AtMostOne)
}

fn is_number_like(value: &Plan) -> bool {
    matches!(value.ty, Type::Nodes | Type::Number | Type::String)
}

/// Among the predicates before the first rank, puts the filters first and then the keys. Gives how many those
/// predicates are. What can complain never moves ahead of another predicate, which may be its guard.
fn sort_leading(predicates: &mut [Predicate]) -> usize {
    let leading = predicates.iter().take_while(|predicate| matches!(predicate, Predicate::Holds(_))).count();
    predicates[..leading].sort_by_cached_key(|predicate| match predicate {
        _ if predicate.condition().is_some_and(Plan::may_complain) => 4,
        _ if is_closed(predicate) => 0,
        _ if key_and_value(predicate).is_some() || alternative_joins(predicate).is_some() => 1,
        _ if has_no_variables(predicate) || join_of(predicate).is_some() => 2,
        _ => 4,
    });
    leading
}

fn is_closed(predicate: &Predicate) -> bool {
    matches!(predicate, Predicate::Holds(condition) if condition.is_closed())
}

fn has_no_variables(predicate: &Predicate) -> bool {
    matches!(predicate, Predicate::Holds(condition) if condition.free.is_empty())
}

fn conditions(predicates: &[Predicate], wanted: fn(&Predicate) -> bool) -> Vec<Plan> {
    predicates
        .iter()
        .filter(|predicate| wanted(predicate))
        .filter_map(Predicate::condition)
        .cloned()
        .collect()
}

/// For an `or` that reads a variable, and whose every branch is or implies a `KEY = VALUE`: those.
pub fn alternative_joins(predicate: &Predicate) -> Option<Vec<Join<'_>>> {
    let Predicate::Holds(condition @ Plan { op: Op::Or(branches), .. }) = predicate else { return None };
    fn join(branch: &Plan) -> Option<(&Plan, &Plan)> {
        match &branch.op {
            Op::And(parts) => parts.iter().find_map(text_join).or_else(|| parts.iter().find_map(text_test)),
            _ => text_test(branch),
        }
    }
    let joins = branches.iter().map(|branch| join(branch).map(Join::of_texts));
    joins.collect::<Option<_>>().filter(|_| !condition.free.is_empty())
}

/// Whether its [`alternative_joins`] are all that the predicate asks.
fn is_only_alternatives(predicate: &Predicate) -> bool {
    let is_exact = |branch: &Plan| text_test(branch).is_some();
    alternative_joins(predicate).is_some()
        && matches!(predicate, Predicate::Holds(Plan { op: Op::Or(branches), .. }) if branches.iter().all(is_exact))
}
