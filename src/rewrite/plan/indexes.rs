//! The second half of planning: where indexes and caches go, and which reads leave the focus's subtree.

use super::joins::{is_wide, key_and_value};
use super::node_test::intern;
use super::paths::unroll;
use super::{
    Cache, Index, IndexId, Locality, Lookup, NodeTest, Op, Plan, Planner, Predicate, Scan, Scope, Yield,
};
use crate::language::ir::{AlsoReads, Axis, Binary, Function, Type};

/// Where in its whole plan a part stands.
#[derive(Clone, Copy)]
struct Place {
    context: Locality,
    /// How many predicates are around it.
    depth: usize,
    /// A scan around it can reach one node from many.
    converges: bool,
    /// It is the path of a cache, or the start of a longer path, so it needs no cache of its own.
    covered: bool,
}

impl Planner {
    /// Finishes a draft. `context` says where its context node will lie.
    pub fn tune(&mut self, mut plan: Plan, context: Locality) -> Plan {
        self.tune_part(&mut plan, Place { context, depth: 0, converges: false, covered: false });
        plan
    }

    fn tune_part(&mut self, plan: &mut Plan, place: Place) {
        if let Op::Cached(cache) = &mut plan.op {
            cache.anchor = cache.anchor.take().map(|anchor| self.tune(anchor, place.context));
            return self
                .tune_op(&mut cache.body, Place { context: Locality::Anywhere, covered: true, ..place });
        }
        let Some(anchor) = cache_anchor(plan, place) else { return self.tune_op(plan, place) };
        let mut body = std::mem::replace(plan, Plan::new(Op::Empty));
        // A value that outlives the attempt must notice every edit, inside that focus too.
        let key = sole_key(&body).map(|key| self.tune(key.clone(), place.context));
        let context = if body.free.is_empty() || key.is_some() { Locality::Anywhere } else { place.context };
        self.tune_op(&mut body, Place { context, covered: true, ..place });
        let anchor = anchor.map(|anchor| self.tune(anchor, place.context));
        self.catalog.caches += 1;
        *plan = Plan::new(Op::Cached(Box::new(Cache { id: self.catalog.caches - 1, anchor, key, body })));
    }

    /// Keeps the nodes of a draft for each context node, since many nodes will be looked up in them.
    pub fn remember(&mut self, body: Plan) -> Plan {
        self.catalog.caches += 1;
        let anchor = Some(Plan::new(Op::Context));
        Plan::new(Op::Cached(Box::new(Cache { id: self.catalog.caches - 1, anchor, key: None, body })))
    }

    fn tune_op(&mut self, plan: &mut Plan, place: Place) {
        if let Some(op) = attribute_comparison(&plan.op) {
            plan.op = op;
        }
        let (start, part) = (Place { covered: true, ..place }, Place { covered: false, ..place });
        plan.locality = match &mut plan.op {
            Op::Context | Op::AttributeIs(..) => place.context,
            Op::Variable(slot) => self.locality(*slot),
            Op::Constant(_) => Locality::Below,
            Op::Root => Locality::Anywhere,
            Op::Scan(scan) => self.tune_scan(scan, place),
            Op::Spread(base, scan) => {
                self.tune_part(base, start);
                self.tune_scan(scan, after(base, place))
            }
            Op::Then(parts) => {
                self.tune_part(&mut parts[0], start);
                let place = after(&parts[0], part);
                self.tune_part(&mut parts[1], place);
                parts[1].locality
            }
            Op::Gather(inner) => {
                self.tune_part(inner, start);
                inner.locality
            }
            Op::Filter(base, predicates, lookup) => {
                if let Op::Constant(slot) = base.op {
                    *lookup = self.lookup(Scope::Constant(slot), NodeTest::ANY, predicates, place);
                }
                self.tune_part(base, part);
                self.tune_predicates(predicates, after(base, place));
                base.locality
            }
            Op::Let(slot, parts) | Op::For(slot, parts) => {
                self.tune_part(&mut parts[0], part);
                self.set_locality(*slot, parts[0].locality);
                self.tune_part(&mut parts[1], part);
                parts[1].locality
            }
            Op::Each(_, _, parts) => {
                self.tune_part(&mut parts[0], part);
                let place = after(&parts[0], part);
                self.tune_part(&mut parts[1], place);
                parts[0].locality.max(parts[1].locality)
            }
            op => {
                let mut locality = if matches!(op, Op::Call(function, ..) if function.also_reads() == AlsoReads::Document)
                {
                    Locality::Anywhere
                } else {
                    Locality::Below
                };
                let is_aggregate = place.covered && matches!(op, Op::Call(..));
                op.for_each_part_mut(|own, same_context| {
                    let context = if same_context { place.context } else { Locality::Anywhere };
                    self.tune_part(own, Place { context, ..if is_aggregate { start } else { part } });
                    if own.ty.may_be_nodes() {
                        locality = locality.max(own.locality);
                    }
                });
                locality
            }
        };
    }

    /// Says where its nodes lie.
    fn tune_scan(&mut self, scan: &mut Scan, place: Place) -> Locality {
        let scope = match scan.axis {
            Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => Some(Scope::Children),
            Axis::Descendant | Axis::Following | Axis::Preceding => Some(Scope::Descendants),
            _ => None,
        };
        scan.lookup = scope.and_then(|scope| self.lookup(scope, scan.test, &mut scan.predicates, place));
        let context = place.context.along(scan.axis);
        scan.outside = context == Locality::Anywhere;
        let converges = place.converges || !matches!(scan.axis, Axis::Itself | Axis::Child | Axis::Attribute);
        self.tune_predicates(&mut scan.predicates, Place { context, converges, ..place });
        context
    }

    fn tune_predicates(&mut self, predicates: &mut [Predicate], place: Place) {
        let place = Place { depth: place.depth + 1, covered: false, ..place };
        predicates
            .iter_mut()
            .filter_map(Predicate::condition_mut)
            .for_each(|condition| self.tune_part(condition, place));
    }

    /// Moves the predicates that an index can stand in for to the front, and describes that index.
    fn lookup(
        &mut self,
        scope: Scope,
        test: NodeTest,
        predicates: &mut [Predicate],
        place: Place,
    ) -> Option<Box<Lookup>> {
        let leading =
            predicates.iter().take_while(|predicate| matches!(predicate, Predicate::Holds(_))).count();
        let predicates = &mut predicates[..leading];
        let is_filter = |predicate: &Predicate| predicate.condition().is_some_and(Plan::is_closed);
        let is_key = |predicate: &Predicate| key_and_value(predicate).is_some();
        let is_quiet = |predicate: &Predicate| !predicate.condition().is_some_and(Plan::may_complain);
        // What can complain never moves ahead of another predicate, which may be its guard.
        predicates.sort_by_key(|predicate| match is_quiet(predicate) {
            true => (!is_filter(predicate), !is_key(predicate)),
            false => (true, true),
        });
        let keys: Vec<_> = predicates.iter().filter_map(key_and_value).collect();
        let covered =
            predicates.iter().take_while(|it| is_filter(it) || keys.len() == 1 && is_key(it)).count();
        let filters =
            predicates[..covered].iter().filter(|it| is_filter(it)).filter_map(Predicate::condition);
        let filters: Vec<Plan> = filters.cloned().collect();
        let index = |planner: &mut Planner, key: Option<&Plan>| {
            let index = Index { scope, test, filters: filters.clone(), key: key.cloned() };
            IndexId(intern(&mut planner.catalog.indexes, index))
        };
        let probes = match keys[..] {
            [] if matches!(scope, Scope::Constant(_)) && filters.is_empty() => return None,
            [] => vec![(index(self, None), None)],
            _ => keys
                .iter()
                .map(|&(key, value)| (index(self, Some(key)), Some(self.tune(value.clone(), place.context))))
                .collect(),
        };
        Some(Box::new(Lookup { probes, covered }))
    }
}

/// The place of what is evaluated at the nodes of `base`.
fn after(base: &Plan, place: Place) -> Place {
    let only_children = || unroll(base).1.iter().all(|scan| scan.axis == Axis::Child);
    let converges = place.converges || !base.contextual || !base.downward || !only_children();
    Place { context: base.locality, converges, ..place }
}

/// `@name = "literal"`
fn attribute_comparison(op: &Op) -> Option<Op> {
    let Op::Binary(Binary::Equal, sides, _) = op else { return None };
    let Op::String(literal) = sides[1].op else { return None };
    Some(Op::AttributeIs(sides[0].attribute_name()?, literal))
}

/// Whether a part is worth keeping, and if so the node, if any, that its value hangs on.
fn cache_anchor(plan: &Plan, place: Place) -> Option<Option<Plan>> {
    let anchor = match &plan.op {
        Op::Call(function, arguments, _) => aggregate_anchor(*function, arguments)?,
        Op::Then(_) | Op::Spread(..) | Op::Gather(_) if !place.covered && is_long_search(plan) => {
            Some(Plan::new(Op::Root))
        }
        // Sieves within predicates would evaluate it at one node again and again, exponentially often in all.
        Op::Scan(_) | Op::Then(_) | Op::Spread(..) | Op::Filter(..) | Op::Gather(_)
            if place.depth >= 2 && place.converges && !place.covered && has_nested_scan(plan) =>
        {
            plan.contextual.then(|| Plan::new(Op::Context))
        }
        _ => return None,
    };
    let makes_nodes = |part: &Plan| {
        matches!(&part.op, Op::Call(function, ..) if function.makes_nodes())
            || matches!(&part.op, Op::AsNodes(inner, _) if inner.ty == Type::Sequence)
            || matches!(&part.op, Op::Markup(markup, _) if markup.ty() == Type::Nodes)
    };
    let is_part_of_a_run =
        plan.any(&mut |part| matches!(&part.op, Op::Markup(markup, _) if markup.is_part_of_a_run()));
    (!is_part_of_a_run && (plan.ty != Type::Nodes || !plan.any(&mut |part| makes_nodes(part))))
        .then_some(anchor)
}

/// A sum, count or the like over nodes that many contexts share.
fn aggregate_anchor(function: Function, arguments: &[Plan]) -> Option<Option<Plan>> {
    let (nodes, others) = arguments.split_first()?;
    if !function.is_aggregate() || others.iter().any(|other| other.contextual) {
        return None;
    }
    let (start, scans) = unroll(nodes);
    // An index counts the nodes of one scan without listing them.
    let steps = scans.len() + usize::from(!matches!(start.op, Op::Context));
    if nodes.yields == Yield::AtMostOne
        || function == Function::Count && steps <= 2 && scans.last().is_none_or(|s| s.is_rankless())
    {
        return None;
    }
    match (&start.op, scans.first()) {
        _ if !nodes.contextual => Some(None),
        (Op::Root, _) => Some(Some(Plan::new(Op::Root))),
        (Op::Context, Some(&up)) if matches!(up.axis, Axis::Parent | Axis::Ancestor) => {
            Some(Plan::new(Op::Scan(Box::new(up.clone()))))
                .filter(|up| up.yields == Yield::AtMostOne)
                .map(Some)
        }
        _ => None,
    }
}

/// The `V` of an aggregate over `//a[KEY = V]/…` that reads no other variable, so that equal keys can share it.
fn sole_key(plan: &Plan) -> Option<&Plan> {
    let Op::Call(_, arguments, _) = &plan.op else { return None };
    let scans = unroll(arguments.first().filter(|nodes| nodes.contextual)?).1;
    let (_, value) = scans.into_iter().flat_map(|scan| &scan.predicates).find_map(key_and_value)?;
    let reads = |part: &Plan| {
        let mut count = 0;
        part.any(&mut |part| {
            count += usize::from(matches!(part.op, Op::Variable(slot) if plan.free.contains(&slot)));
            false
        });
        count
    };
    (reads(plan) == reads(value)).then_some(value)
}

/// A path from the root without variables, which no single index answers.
fn is_long_search(plan: &Plan) -> bool {
    let (start, scans) = unroll(plan);
    let fans_out = |scan: &&Scan| is_wide(scan.axis) || scan.axis == Axis::DescendantOrSelf;
    let is_long = scans.len() > 2 || scans.len() == 2 && fans_out(&scans[0]);
    matches!(start.op, Op::Root) && plan.free.is_empty() && is_long
}

fn has_nested_scan(plan: &Plan) -> bool {
    let scans = |part: &Plan| matches!(part.op, Op::Scan(_) | Op::Spread(..) | Op::Filter(..));
    let has_predicate_with_predicate = |part: &Plan| {
        let mut conditions = part.op.predicates().iter().filter_map(Predicate::condition);
        conditions
            .any(|condition| condition.any(&mut |inner| scans(inner) && !inner.op.predicates().is_empty()))
    };
    plan.any(&mut |part| has_predicate_with_predicate(part))
}
