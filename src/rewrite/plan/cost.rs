//! Finding the scans that no index or cache shortens, and that make a rule quadratic on a wide document.

use super::joins::is_wide;
use super::{Catalog, Op, Plan, Predicate, Scan};
use crate::language::ir::{Axis, Binary, Reads, Type};

impl Catalog {
    /// Why a plan that runs at each focus may take time in the size of the document.
    /// `takes_all` says whether all its nodes are wanted, and not just a first one.
    pub fn long_scans(&self, plan: &Plan, takes_all: bool, reasons: &mut Vec<String>) {
        match &plan.op {
            Op::Cached(cache)
                if cache.body.free.is_empty() || cache.key.is_some() || !cache.body.contextual =>
            {
                return;
            }
            Op::Scan(scan) | Op::Spread(_, scan) => reasons.extend(self.long_scan(scan, takes_all)),
            _ => {}
        }
        let parts_take_all = match &plan.op {
            Op::And(_) | Op::Or(_) | Op::Not(_) | Op::Binary(Binary::Meets, ..) => false,
            Op::Call(function, ..) => function.reads() >= Reads::AllValues,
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
            .as_ref()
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
            _ if lookup.probes[0].1.is_some() => None,
            Some(predicate) if ends_early(predicate) => None,
            Some(predicate) => Some(format!(
                "each focus tries {}, since no index answers [{}]; an index needs `KEY = VALUE` on strings, with KEY inside the node",
                what(),
                self.describe(predicate.condition()?)
            )),
            None => (takes_all && is_wide(scan.axis)).then(|| format!("each focus reads {}", what())),
        }
    }
}
