//! Which child elements a rule needs at its focus. The children are listed once, and that rules out most of the
//! rules of a large phase without running their searches.

use std::cell::Cell;

use crate::document::tree::{Kind, Name, Node, Tree};
use crate::language::ir::{Axis, Binary, Function, Type};
use crate::rewrite::plan::{Catalog, NodeTest, Op, Plan, paths};

#[derive(Clone, Debug, Default)]
pub struct Children {
    /// Local names that must all occur.
    pub names: Vec<Name>,
    /// The [`bit`]s of `names`.
    bits: u64,
    count: Option<usize>,
}

/// A summary of an element's children, to test many rules against.
#[derive(Clone, Copy)]
pub struct Glance {
    bits: u64,
    count: usize,
}

fn bit(local: Name) -> u64 {
    1 << (local.index() % 64)
}

impl Children {
    pub fn required_by<'p>(conditions: impl Iterator<Item = &'p Plan>, catalog: &Catalog) -> Children {
        let mut children = Children::default();
        for condition in conditions {
            children.names.extend(first_child_name(condition, catalog));
            children.count = children.count.or(child_count(condition));
        }
        children.bits = children.names.iter().fold(0, |bits, &name| bits | bit(name));
        children
    }

    pub fn asks_anything(&self) -> bool {
        self.bits != 0 || self.count.is_some()
    }

    #[inline]
    pub fn may_be(&self, glance: Glance) -> bool {
        self.bits & !glance.bits == 0 && self.count.is_none_or(|count| count == glance.count)
    }
}

impl Glance {
    /// `None` if there are so many children that a look at each attempt would be slow.
    #[inline]
    pub fn at(tree: &Tree, element: Node) -> Option<Glance> {
        const FEW: usize = 12;
        let seen = Cell::new(Glance { bits: 0, count: 0 });
        let has_more = tree.has_element(element, |name| {
            let Glance { bits, count } = seen.get();
            seen.set(Glance { bits: bits | bit(tree.local_of(name)), count: count + 1 });
            count == FEW
        });
        (!has_more).then(|| seen.get())
    }
}

/// The `a` of `a/…` or `a/… = "literal"`.
fn first_child_name(condition: &Plan, catalog: &Catalog) -> Option<Name> {
    let path = match &condition.op {
        Op::Binary(Binary::Equal, sides, _) if matches!(sides[1].ty, Type::String | Type::Number) => {
            &sides[0]
        }
        _ => condition,
    };
    let (start, scans) = paths::unroll(path);
    let first = scans
        .first()
        .filter(|scan| start.op == Op::Context && scan.axis == Axis::Child && scan.test.is_for_elements())?;
    match first.test.local_names(Kind::Element, catalog)?[..] {
        [name] => Some(name),
        _ => None,
    }
}

/// The `n` of `count(*) = n`.
fn child_count(condition: &Plan) -> Option<usize> {
    let Op::Binary(Binary::Equal, sides, _) = &condition.op else { return None };
    let (Op::Call(Function::Count, nodes, _), Op::Number(count)) = (&sides[0].op, &sides[1].op) else {
        return None;
    };
    (nodes[0] == Plan::scan(Axis::Child, NodeTest::ELEMENT, Vec::new())).then_some(*count as usize)
}
