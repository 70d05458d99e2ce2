//! Finding the scans that no index or cache shortens, and that make a rule quadratic on a wide document.

use super::caching::is_lasting;
use super::joins::is_wide;
use super::{Catalog, Lookup, Op, Plan, Predicate, Rest, Scan, Yield};
use crate::language::ir::{Axis, Binary, Function, Reads, Type};

impl Catalog {
    /// Why a plan that runs at each focus may take time in the size of the document.
    /// `takes_all` says whether all its nodes are wanted, and not just a first one.
    pub fn long_scans(&self, plan: &Plan, takes_all: bool, reasons: &mut Vec<String>) {
        match &plan.op {
            Op::Cached(cache) if cache.is_shared || !cache.body.contextual && cache.anchor.is_none() => {
                return;
            }
            Op::Running(_) => return,
            Op::Call(Function::Count, arguments, _) if is_counted_by_index(&arguments[0]) => return,
            Op::Filter(base, _, None) if is_lasting(base) && base.contextual => {
                reasons.push(format!("each focus goes through all of {}", self.describe(base)));
                return;
            }
            Op::Filter(_, _, Some(_)) => return,
            Op::Scan(scan) | Op::Spread(_, scan) => reasons.extend(self.long_scan(scan, takes_all)),
            _ => {}
        }
        let parts_take_all = match &plan.op {
            Op::And(_) | Op::Or(_) | Op::Not(_) | Op::Binary(Binary::Meets, ..) => false,
            Op::Call(function, ..) => function.is_aggregate() || function.reads() >= Reads::AllValues,
            Op::Binary(operator, ..) => !operator.is_arithmetic(),
            Op::For(..)
            | Op::Sequence(_)
            | Op::Each(..)
            | Op::Markup(..)
            | Op::Gather(_)
            | Op::Spread(..) => true,
            _ => takes_all,
        };
        plan.op.for_each_part(|part, same_context| {
            let is_step = matches!(plan.op, Op::Then(_));
            self.long_scans(
                part,
                parts_take_all && (same_context || is_step) && part.ty == Type::Nodes,
                reasons,
            );
        });
    }

    fn long_scan(&self, scan: &Scan, takes_all: bool) -> Option<String> {
        let lookup = scan
            .lookup
            .as_deref()
            .map(Lookup::widest)
            .filter(|_| scan.outside && (is_wide(scan.axis) || scan.axis == Axis::Child))?;
        let rest = &scan.predicates[lookup.covered..];
        let ends_early = |predicate: &Predicate| {
            matches!(
                predicate,
                Predicate::Nth(_) | Predicate::NthFromEnd(_) | Predicate::First(_) | Predicate::While(_)
            )
        };
        let what = || format!("every {} on the {} axis", scan.test.describe(self), scan.axis.name());
        match rest.first() {
            _ if lookup.is_keyed() => None,
            _ if !takes_all
                && (lookup.rest == Rest::Place
                    || matches!(lookup.rest, Rest::Order(_)) && scan.is_downward()) =>
            {
                None
            }
            Some(predicate) if ends_early(predicate) || predicate.computed_rank().is_some() => None,
            Some(predicate) => Some(format!(
                "each focus tries {}, since no index answers [{}]; an index needs `KEY = VALUE` where KEY reads no variable and VALUE nothing of the node",
                what(),
                self.describe(predicate.condition()?)
            )),
            None => (takes_all && is_wide(scan.axis)).then(|| format!("each focus reads {}", what())),
        }
    }
}

/// Whether the nodes are those of one scan from one node, which an index counts without listing them.
fn is_counted_by_index(nodes: &Plan) -> bool {
    let scan = match &nodes.op {
        Op::Then(parts) if parts[0].yields == Yield::AtMostOne => return is_counted_by_index(&parts[1]),
        Op::Scan(scan) => scan,
        _ => return false,
    };
    scan.lookup.as_deref().is_some_and(|lookup| match lookup.widest().rest {
        Rest::Nothing | Rest::Place => true,
        Rest::Order(_) => scan.is_downward(),
        Rest::Other => false,
    })
}
