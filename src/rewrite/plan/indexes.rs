//! The second half of planning: placing indexes and caches, and finding which reads leave the focus's subtree.

use super::caching::{self, Keeping};
use super::joins::is_order;
use super::paths::unroll;
use super::{Cache, Locality, NodeTest, Op, Plan, Planner, Predicate, Running, Scan, Scope, Total, Yield};
use crate::language::ir::{AlsoReads, Axis, Binary, Function, Type};

/// Where in its whole plan a part stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub context: Locality,
    /// How many predicates are around it.
    pub depth: usize,
    /// A scan around it can reach one node from many.
    pub converges: bool,
    /// It is the path of a cache, or the start of a longer path, so it needs no cache of its own.
    pub covered: bool,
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
        let total = match &plan.op {
            Op::Call(Function::Sum, ..) => Some(Total::Sum),
            Op::Call(Function::Count, ..) => Some(Total::Count),
            _ => None,
        };
        if total.is_some_and(|total| self.run_totals(plan, total, place)) {
            return;
        }
        match caching::worth_keeping(plan, place, self) {
            Some(keeping) => self.keep(plan, keeping, false, place),
            None => self.tune_op(plan, place),
        }
    }

    /// Tunes one side of an order, or an argument of `min` or `max`. Of many nodes, only a few decide those.
    fn tune_extremes(&mut self, plan: &mut Plan, place: Place) {
        if plan.ty != Type::Nodes || plan.yields == Yield::AtMostOne {
            return self.tune_part(plan, place);
        }
        if self.run_totals(plan, Total::Extremes, place) {
            return;
        }
        match caching::shared_nodes(plan, place, self)
            .filter(|_| !place.covered && !caching::has_effects(plan))
        {
            Some(keeping) => self.keep(plan, keeping, true, place),
            None => self.tune_part(plan, place),
        }
    }

    fn keep(&mut self, plan: &mut Plan, keeping: Keeping, only_extremes: bool, place: Place) {
        let Keeping { anchor, key, is_shared, only_if_slow } = keeping;
        let mut body = std::mem::replace(plan, Plan::new(Op::Empty));
        let [anchor, key] = [anchor, key].map(|part| part.map(|part| self.tune(part, place.context)));
        // The nodes of a value that outlives the attempt may lie anywhere.
        let context = if is_shared { Locality::Anywhere } else { place.context };
        self.tune_op(&mut body, Place { context, covered: true, ..place });
        let id = self.fresh_cache();
        let cache = Cache { id, anchor, key, is_shared, only_if_slow, only_extremes, body };
        *plan = Plan::new(Op::Cached(Box::new(cache)));
    }

    /// Has an aggregate read from running totals, if it is over what lies before or after one node.
    fn run_totals(&mut self, plan: &mut Plan, total: Total, place: Place) -> bool {
        let nodes = match &plan.op {
            Op::Call(_, arguments, _) if total != Total::Extremes => &arguments[0],
            _ => &*plan,
        };
        let (before, own) = caching::before_and_own(nodes).unzip();
        let Some((start, mut scan, items)) = caching::running_parts(before.as_ref().unwrap_or(nodes), total)
        else {
            return false;
        };
        let start = self.tune(start, place.context);
        self.tune_scan(&mut scan, Place { context: start.locality, ..place });
        if scan.lookup.as_ref().is_none_or(|lookup| lookup.widest().covered < scan.predicates.len()) {
            return false;
        }
        let mut whole = std::mem::replace(plan, Plan::new(Op::Empty));
        self.tune_op(&mut whole, place);
        let running = Running { id: self.fresh_cache(), total, whole, start, scan, items, own };
        *plan = Plan::new(Op::Running(Box::new(running)));
        true
    }

    pub(super) fn fresh_cache(&mut self) -> u32 {
        self.catalog.caches += 1;
        self.catalog.caches - 1
    }

    /// Keeps the nodes of a draft for each context node, since many nodes will be looked up in them.
    pub fn remember(&mut self, body: Plan) -> Plan {
        let (id, anchor, is_shared) =
            (self.fresh_cache(), Some(Plan::new(Op::Context)), body.free.is_empty());
        let cache =
            Cache { id, anchor, key: None, is_shared, only_if_slow: false, only_extremes: false, body };
        Plan::new(Op::Cached(Box::new(cache)))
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
                let keeping = caching::parents_for(parts).and_then(|(parents, keeping)| {
                    parts[0] = parents;
                    keeping
                });
                match keeping {
                    Some(keeping) => self.keep(&mut parts[0], keeping, false, start),
                    None => self.tune_part(&mut parts[0], start),
                }
                let place = after(&parts[0], part);
                self.tune_part(&mut parts[1], place);
                parts[1].locality
            }
            Op::Gather(inner) => {
                self.tune_part(inner, start);
                inner.locality
            }
            Op::Filter(base, predicates, lookup) => {
                *lookup = match base.op {
                    Op::Constant(slot) => {
                        self.lookup(Scope::Constant(slot), NodeTest::ANY, predicates, place.context)
                    }
                    _ if caching::is_lasting(base) => self.filter_lookup(predicates, place.context),
                    _ => None,
                };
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
                let wants_extremes = match op {
                    Op::Binary(operator, ..) => is_order(*operator),
                    _ => matches!(op, Op::Call(Function::Min | Function::Max, ..)),
                };
                op.for_each_part_mut(|own, same_context| {
                    let context = if same_context { place.context } else { Locality::Anywhere };
                    let place = Place { context, ..if is_aggregate { start } else { part } };
                    if wants_extremes {
                        self.tune_extremes(own, place)
                    } else {
                        self.tune_part(own, place)
                    }
                    if own.ty.may_be_nodes() {
                        locality = locality.max(own.locality);
                    }
                });
                locality
            }
        };
    }

    /// Gives the scan its lookup, and says where the nodes that it selects lie.
    fn tune_scan(&mut self, scan: &mut Scan, place: Place) -> Locality {
        let scope = match scan.axis {
            Axis::Child | Axis::FollowingSibling | Axis::PrecedingSibling => Some(Scope::Children),
            Axis::Descendant | Axis::Following | Axis::Preceding => Some(Scope::Descendants),
            _ => None,
        };
        scan.lookup =
            scope.and_then(|scope| self.lookup(scope, scan.test, &mut scan.predicates, place.context));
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
