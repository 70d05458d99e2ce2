//! Plans as `explain` shows them: like XPath, with backward scans, ranks, indexes and caches spelt out.

use super::{Catalog, Lookup, Op, Plan, Predicate, Scan, Slot};
use crate::language::ir::{Axis, EachKind};
use crate::language::value::format_number;

impl Catalog {
    pub fn describe(&self, plan: &Plan) -> String {
        let each = |plans: &[Plan], glue: &str| {
            plans.iter().map(|plan| self.operand(plan)).collect::<Vec<_>>().join(glue)
        };
        match &plan.op {
            Op::Number(number) => format_number(*number),
            Op::String(index) => format!("{:?}", self.literals[*index as usize]),
            Op::Variable(slot) | Op::Constant(slot) => self.describe_slot(*slot),
            Op::Context => ".".to_owned(),
            Op::Root => "root".to_owned(),
            Op::Empty => "()".to_owned(),
            Op::Scan(scan) => self.scan(scan),
            Op::Then(parts) => each(&parts[..], "/"),
            Op::Gather(inner) => format!("sort({})", self.describe(inner)),
            Op::Spread(base, scan) => format!("{}/{}", self.operand(base), self.scan(scan)),
            Op::Filter(base, predicates, lookup) => {
                format!("({}){}", self.describe(base), self.predicates(predicates, lookup))
            }
            Op::Union(parts) => each(parts, " | "),
            Op::AsNodes(inner, _) => self.describe(inner),
            Op::And(parts) => each(parts, " and "),
            Op::Or(parts) => each(parts, " or "),
            Op::Not(inner) => format!("not({})", self.describe(inner)),
            Op::Negate(inner, _) => format!("-{}", self.operand(inner)),
            Op::Binary(operator, parts, _) => each(&parts[..], &format!(" {} ", operator.symbol())),
            Op::AttributeIs(name, index) => {
                format!("@{} = {:?}", self.names.text(*name), self.literals[*index as usize])
            }
            Op::If(parts) => {
                format!("if ({}) then {}", self.describe(&parts[0]), each(&parts[1..], " else "))
            }
            Op::Let(slot, parts) => {
                format!("let {} := {}", self.describe_slot(*slot), each(&parts[..], " return "))
            }
            Op::Sequence(parts) => format!("({})", each(parts, ", ")),
            Op::Each(EachKind::Map, _, parts) => each(&parts[..], "/"),
            Op::Each(EachKind::Keep, _, parts) => format!("{}]", each(&parts[..], "[")),
            Op::Markup(markup, _) => markup.map(&mut |part| self.describe(part)).to_string(),
            Op::For(slot, parts) => {
                format!("for {} in {}", self.describe_slot(*slot), each(&parts[..], " return "))
            }
            Op::Call(function, arguments, _) => format!("{}({})", function.name(), each(arguments, ", ")),
            Op::Cached(cache) => format!("cached({})", self.describe(&cache.body)),
            Op::Running(running) => format!("running({})", self.describe(&running.whole)),
        }
    }

    pub fn describe_slot(&self, slot: Slot) -> String {
        self.slots[slot.0 as usize].as_ref().map_or_else(|| "$key".to_owned(), |name| format!("${name}"))
    }

    fn operand(&self, plan: &Plan) -> String {
        use Op::*;
        match plan.op {
            Union(_) | And(_) | Or(_) | Binary(..) | AttributeIs(..) | If(_) | Let(..) | For(..) => {
                format!("({})", self.describe(plan))
            }
            _ => self.describe(plan),
        }
    }

    fn scan(&self, scan: &Scan) -> String {
        let relation = match scan.axis {
            Axis::Child if scan.from_end => "child-from-end::".to_owned(),
            Axis::Child => String::new(),
            Axis::Attribute => "@".to_owned(),
            Axis::Parent => "child⁻¹::".to_owned(),
            Axis::Ancestor => "descendant⁻¹::".to_owned(),
            Axis::AncestorOrSelf => "descendant-or-self⁻¹::".to_owned(),
            Axis::PrecedingSibling => "following-sibling⁻¹::".to_owned(),
            Axis::Preceding => "following⁻¹::".to_owned(),
            axis => format!("{}::", axis.name()),
        };
        format!("{relation}{}{}", scan.test.describe(self), self.predicates(&scan.predicates, &scan.lookup))
    }

    fn predicates(&self, predicates: &[Predicate], lookup: &Option<Box<Lookup>>) -> String {
        let is_keyed = lookup.as_ref().is_some_and(|lookup| lookup.widest().is_keyed());
        let describe = |predicate: &Predicate| match predicate {
            Predicate::Holds(plan) | Predicate::Ranked(plan, _) => format!("[{}]", self.describe(plan)),
            Predicate::Nth(n) => format!("[stop at {n}]"),
            Predicate::NthFromEnd(n) => format!("[{n} from the end]"),
            Predicate::First(n) => format!("[first {n}]"),
            Predicate::While(plan) => format!("[while {}]", self.describe(plan)),
        };
        predicates.iter().map(describe).chain(is_keyed.then(|| " {by key index}".to_owned())).collect()
    }
}
