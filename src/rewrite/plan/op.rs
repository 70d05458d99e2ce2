//! The form of a plan, and the facts about it that follow from its parts.

use smallvec::SmallVec;

use super::{IndexId, NodeTest};
use crate::diagnostic::Span;
use crate::document::tree::{Kind, Name, ShortPath};
use crate::language::ir::{AlsoReads, Axis, Binary, EachKind, Function, Markup, Type};
use crate::language::value::EXACT_INTEGERS;

/// Where the machine keeps a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub op: Op,
    pub ty: Type,
    pub yields: Yield,
    /// It reads the context node.
    pub contextual: bool,
    /// It reads nothing of the document but the subtrees of its context and variables.
    pub downward: bool,
    /// It opens a file, or reads a variable in which a document may have had a say.
    pub holds_data: bool,
    /// `=` compares all its items as strings.
    pub is_textual: bool,
    /// The slots, other than constants', that it reads and does not set.
    pub free: SmallVec<[Slot; 2]>,
    pub locality: Locality,
}

/// Where nodes lie, seen from the focus of the rule. Each variant promises less than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Locality {
    /// Strictly inside it; or in a constant, which never changes.
    Below,
    AtOrBelow,
    /// What is read of such nodes must be watched.
    Anywhere,
}

impl Locality {
    pub fn along(self, axis: Axis) -> Locality {
        match (self, axis) {
            (_, Axis::Itself | Axis::DescendantOrSelf) => self,
            (Locality::Below | Locality::AtOrBelow, Axis::Child | Axis::Attribute | Axis::Descendant) => {
                Locality::Below
            }
            (Locality::Below, Axis::FollowingSibling | Axis::PrecedingSibling) => Locality::Below,
            (Locality::Below, Axis::Parent) => Locality::AtOrBelow,
            _ => Locality::Anywhere,
        }
    }
}

/// What is known of the nodes that a plan gives, as it gives them. Each variant promises less than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Yield {
    AtMostOne,
    /// In document order, and none inside another.
    Flat,
    Ordered,
    /// Without repeats, but in any order.
    Distinct,
    /// In any order, and perhaps with repeats.
    Bag,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Number(f64),
    /// An index into the catalog's literals.
    String(u32),
    Variable(Slot),
    Constant(Slot),
    Context,
    Root,
    Empty,
    Scan(Box<Scan>),
    /// The second plan, evaluated at each node of the first in turn.
    Then(Box<[Plan; 2]>),
    /// The nodes of a plan, sorted and without repeats.
    Gather(Box<Plan>),
    /// A scan without ranks from all the nodes of a plan at once, so that no node is passed twice.
    Spread(Box<Plan>, Box<Scan>),
    Filter(Box<Plan>, Vec<Predicate>, Option<Box<Lookup>>),
    Union(Vec<Plan>),
    /// A value whose type is checked during the run.
    AsNodes(Box<Plan>, Span),
    And(Vec<Plan>),
    Or(Vec<Plan>),
    Not(Box<Plan>),
    Negate(Box<Plan>, Span),
    Binary(Binary, Box<[Plan; 2]>, Span),
    /// Whether the context has this attribute with this literal as its value. It makes no node.
    AttributeIs(Name, u32),
    If(Box<[Plan; 3]>),
    Let(Slot, Box<[Plan; 2]>),
    For(Slot, Box<[Plan; 2]>),
    Sequence(Vec<Plan>),
    /// The second plan, evaluated at each item of the first, with the slots for the item's rank and the number of items.
    Each(EachKind, [Slot; 2], Box<[Plan; 2]>),
    Markup(Box<Markup<Plan>>, Span),
    Call(Function, Vec<Plan>, Span),
    Cached(Box<Cache>),
    Running(Box<Running>),
}

/// One step along an axis. A reverse axis here is a search of the passes that the planner has recognised.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub axis: Axis,
    pub test: NodeTest,
    /// Applied in the order of the axis.
    pub predicates: Vec<Predicate>,
    /// On the child axis: from the last child to the first.
    pub from_end: bool,
    pub lookup: Option<Box<Lookup>>,
    /// It may read outside the subtree of the rule's focus.
    pub outside: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Predicate {
    Holds(Plan),
    /// Takes the node with this rank, counted from 1.
    Nth(usize),
    NthFromEnd(usize),
    /// Takes the first so many nodes.
    First(usize),
    /// Ends the scan before the first node where it is false.
    While(Plan),
    /// A condition on the node's place among the others.
    Ranked(Plan, Ranks),
}

/// The slots in which a [`Predicate::Ranked`] finds what it asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ranks {
    pub rank: Option<Slot>,
    pub rank_from_end: Option<Slot>,
    pub size: Option<Slot>,
}

/// Indexes that can stand in for a long scan.
#[derive(Clone, Debug, PartialEq)]
pub struct Lookup {
    /// The indexes, each with the value to look for if it has a key. The one with the fewest hits is used.
    pub probes: Vec<(IndexId, Option<Plan>)>,
    /// The probes are the branches of an `or`, so the hits of all are used.
    pub unites: bool,
    /// How many predicates every hit is known to pass.
    pub covered: usize,
    /// What the one predicate after those is, if the hits that pass it can be counted without trying each.
    pub rest: Rest,
    /// A lookup that covers more, by an index that edits cannot update. It is used once this one has proved slow.
    pub wider: Option<Box<Lookup>>,
}

/// The predicates that a [`Lookup`] does not cover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rest {
    Nothing,
    /// `. << E` or `. >> E`, where `E` is the same for every node.
    Place,
    /// `KEY < E` and its like, where `KEY` is one number. The id is that of the keys in sorted order.
    Order(u32),
    Other,
}

/// A value that is kept until something that it read changes.
#[derive(Clone, Debug, PartialEq)]
pub struct Cache {
    pub id: u32,
    /// The one node through which `body` depends on the context, or on the variable that this starts from.
    pub anchor: Option<Plan>,
    /// The one value through which `body` depends on variables.
    pub key: Option<Plan>,
    /// Whether the anchor and the key stand for all its variables, so that the value serves every focus.
    pub is_shared: bool,
    /// Most anchors may be asked about only once, so nothing is kept until the body has proved slow.
    pub only_if_slow: bool,
    /// Of the nodes, only those that decide an order, `min` or `max` are kept.
    pub only_extremes: bool,
    pub body: Plan,
}

/// An aggregate over all the nodes before or after one, such as `sum(preceding-sibling::i/@v)`.
/// It is read from running totals over the list that an index has of those nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Running {
    pub id: u32,
    pub total: Total,
    /// The same value, worked out node by node.
    pub whole: Plan,
    /// The one node that `scan` starts from.
    pub start: Plan,
    pub scan: Scan,
    /// What each node of the scan gives. It lies inside that node.
    pub items: Plan,
    /// Further items inside the context node, as in `sum((preceding-sibling::i | .)/@v)`.
    pub own: Option<Plan>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Total {
    Count,
    Sum,
    /// The items that decide an order, `min` or `max`.
    Extremes,
}

impl Lookup {
    pub fn is_keyed(&self) -> bool {
        self.probes[0].1.is_some()
    }

    pub fn widest(&self) -> &Lookup {
        self.wider.as_deref().unwrap_or(self)
    }
}

impl Scan {
    pub fn new(axis: Axis, test: NodeTest, predicates: Vec<Predicate>) -> Scan {
        Scan { axis, test, predicates, from_end: false, lookup: None, outside: true }
    }

    /// Whether a node's fate depends only on itself, and not on which others the scan passes.
    pub fn is_rankless(&self) -> bool {
        self.predicates.iter().all(|predicate| matches!(predicate, Predicate::Holds(_)))
    }

    /// Whether it wants only the nearest text, comment or instruction, which is seldom far.
    pub fn is_for_nearest_leaf(&self) -> bool {
        !self.test.may_pass(Kind::Element) && matches!(self.predicates[..], [Predicate::Nth(1)])
    }

    /// For `@name` or `@name[. = "literal"]`: the name and the literal.
    #[inline]
    pub fn attribute_test(&self) -> Option<(Name, Option<u32>)> {
        let name = self
            .test
            .written_name()
            .filter(|_| self.axis == Axis::Attribute && self.test.may_pass(Kind::Attribute))?;
        match &self.predicates[..] {
            [] => Some((name, None)),
            [Predicate::Holds(Plan { op: Op::Binary(Binary::Equal, sides, _), .. })] => {
                match (&sides[0].op, &sides[1].op) {
                    (Op::Context, &Op::String(literal)) => Some((name, Some(literal))),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn is_downward(&self) -> bool {
        use Axis::*;
        matches!(self.axis, Itself | Child | Attribute | Descendant | DescendantOrSelf)
    }

    fn yields(&self) -> Yield {
        match self.axis {
            _ if picks_one(&self.predicates) => Yield::AtMostOne,
            Axis::Itself | Axis::Parent => Yield::AtMostOne,
            Axis::Attribute if self.test.written_name().is_some() => Yield::AtMostOne,
            Axis::Child | Axis::Attribute | Axis::Namespace | Axis::FollowingSibling => Yield::Flat,
            Axis::Descendant | Axis::DescendantOrSelf | Axis::Following => Yield::Ordered,
            Axis::Ancestor | Axis::AncestorOrSelf | Axis::PrecedingSibling | Axis::Preceding => {
                Yield::Distinct
            }
        }
    }
}

fn is_text(ty: Type) -> bool {
    matches!(ty, Type::Nodes | Type::String)
}

fn picks_one(predicates: &[Predicate]) -> bool {
    predicates.iter().any(|predicate| matches!(predicate, Predicate::Nth(_) | Predicate::NthFromEnd(_)))
}

impl Predicate {
    pub fn condition(&self) -> Option<&Plan> {
        match self {
            Predicate::Holds(plan) | Predicate::While(plan) | Predicate::Ranked(plan, _) => Some(plan),
            Predicate::Nth(_) | Predicate::NthFromEnd(_) | Predicate::First(_) => None,
        }
    }

    pub fn condition_mut(&mut self) -> Option<&mut Plan> {
        match self {
            Predicate::Holds(plan) | Predicate::While(plan) | Predicate::Ranked(plan, _) => Some(plan),
            Predicate::Nth(_) | Predicate::NthFromEnd(_) | Predicate::First(_) => None,
        }
    }

    /// For `[E]` or `[position() = E]`, where the number `E` is the same for every node: `E`.
    pub fn computed_rank(&self) -> Option<&Plan> {
        let Predicate::Ranked(Plan { op: Op::Binary(Binary::Equal, sides, _), .. }, ranks) = self else {
            return None;
        };
        let [Plan { op: Op::Variable(slot), .. }, rank] = &**sides else { return None };
        let is_fixed = rank.ty == Type::Number && !rank.contextual && !rank.free.contains(slot);
        (ranks.rank == Some(*slot) && !self.needs_all() && is_fixed).then_some(rank)
    }

    /// Whether it must see all the nodes before it can pass one.
    #[inline]
    pub fn needs_all(&self) -> bool {
        match self {
            Predicate::Ranked(_, ranks) => ranks.rank_from_end.is_some() || ranks.size.is_some(),
            _ => matches!(self, Predicate::NthFromEnd(_)),
        }
    }
}

/// The parts of an [`Op`], as shared or mutable references, each with whether it has the same context.
macro_rules! parts {
    ($op:expr, $visit:ident, $iter:ident, $condition:ident, $parts:ident, $($mutable:tt)?) => {{
        let mut predicates: & $($mutable)? [Predicate] = & $($mutable)? [];
        match $op {
            Op::Number(_) | Op::String(_) | Op::Variable(_) | Op::Constant(_) | Op::Context | Op::Root | Op::Empty => {}
            Op::AttributeIs(..) => {}
            Op::Scan(scan) => predicates = & $($mutable)? scan.predicates,
            Op::Spread(base, scan) => {
                $visit(base, true);
                predicates = & $($mutable)? scan.predicates;
            }
            Op::Filter(base, own, _) => {
                $visit(base, true);
                predicates = own;
            }
            Op::Markup(markup, _) => markup.$parts(&mut $visit),
            Op::Then(parts) | Op::Each(_, _, parts) => parts.$iter().zip([true, false]).for_each(|(part, same)| $visit(part, same)),
            Op::Gather(inner) | Op::AsNodes(inner, _) | Op::Not(inner) | Op::Negate(inner, _) => $visit(inner, true),
            Op::Union(parts) | Op::And(parts) | Op::Or(parts) | Op::Sequence(parts) | Op::Call(_, parts, _) => {
                parts.$iter().for_each(|part| $visit(part, true))
            }
            Op::Binary(_, parts, _) | Op::Let(_, parts) | Op::For(_, parts) => {
                parts.$iter().for_each(|part| $visit(part, true))
            }
            Op::If(parts) => parts.$iter().for_each(|part| $visit(part, true)),
            Op::Cached(cache) => $visit(& $($mutable)? cache.body, true),
            Op::Running(running) => $visit(& $($mutable)? running.whole, true),
        }
        predicates.$iter().filter_map(Predicate::$condition).for_each(|condition| $visit(condition, false));
    }};
}

impl Op {
    /// Calls `visit` on each part, with whether it has the same context. Lookups and anchors only repeat parts.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Plan, bool)) {
        parts!(self, visit, iter, condition, for_each_part,)
    }

    pub fn for_each_part_mut(&mut self, mut visit: impl FnMut(&mut Plan, bool)) {
        parts!(self, visit, iter_mut, condition_mut, for_each_part_mut, mut)
    }

    pub fn predicates(&self) -> &[Predicate] {
        match self {
            Op::Scan(scan) | Op::Spread(_, scan) => &scan.predicates,
            Op::Filter(_, predicates, _) => predicates,
            _ => &[],
        }
    }

    fn sets(&self, slot: Slot) -> bool {
        let is_rank = |predicate: &Predicate| matches!(predicate, Predicate::Ranked(_, r) if [r.rank, r.rank_from_end, r.size].contains(&Some(slot)));
        matches!(self, Op::Let(own, _) | Op::For(own, ..) if *own == slot)
            || matches!(self, Op::Each(_, ranks, _) if ranks.contains(&slot))
            || self.predicates().iter().any(is_rank)
    }

    fn ty(&self) -> Type {
        match self {
            Op::Number(_) | Op::Negate(..) => Type::Number,
            Op::String(_) => Type::String,
            Op::Binary(operator, ..) if operator.is_arithmetic() => Type::Number,
            Op::And(_) | Op::Or(_) | Op::Not(_) | Op::Binary(..) | Op::AttributeIs(..) => Type::Boolean,
            Op::If(parts) => parts[1].ty.or(parts[2].ty),
            Op::For(..) | Op::Sequence(_) | Op::Each(..) => Type::Sequence,
            Op::Markup(markup, _) => markup.ty(),
            Op::Let(_, parts) => parts[1].ty,
            Op::Call(function, ..) => function.result(),
            Op::Cached(cache) => cache.body.ty,
            Op::Running(running) => running.whole.ty,
            _ => Type::Nodes,
        }
    }

    fn is_textual(&self) -> bool {
        match self {
            Op::Sequence(parts) => parts.iter().all(|part| part.is_textual),
            Op::Each(EachKind::Keep, _, parts) => parts[0].is_textual,
            Op::Each(EachKind::Map, _, parts) | Op::For(_, parts) | Op::Let(_, parts) => parts[1].is_textual,
            _ => is_text(self.ty()),
        }
    }

    fn yields(&self) -> Yield {
        match self {
            Op::Context | Op::Root | Op::Empty | Op::Call(Function::Doc, ..) => Yield::AtMostOne,
            Op::Scan(scan) => scan.yields(),
            Op::Then(parts) => super::paths::joint_yield(&parts[0], &parts[1]),
            Op::Spread(_, scan) if matches!(scan.axis, Axis::Descendant | Axis::Following) => Yield::Ordered,
            Op::Spread(..) => Yield::Distinct,
            Op::Filter(_, predicates, _) if picks_one(predicates) => Yield::AtMostOne,
            Op::Filter(base, ..) => base.yields,
            Op::Union(_) => Yield::Bag,
            Op::If(parts) => parts[1].yields.max(parts[2].yields),
            Op::Let(_, parts) => parts[1].yields,
            Op::Cached(cache) => cache.body.yields.min(Yield::Ordered),
            _ => Yield::Ordered,
        }
    }
}

impl Plan {
    pub fn new(op: Op) -> Plan {
        let (mut contextual, mut downward) = match &op {
            Op::Context | Op::AttributeIs(..) => (true, true),
            Op::Root => (true, false),
            Op::Markup(markup, _) => (false, !markup.is_part_of_a_run()),
            Op::Scan(scan) => (true, scan.is_downward()),
            Op::Spread(_, scan) => (false, scan.is_downward()),
            Op::Call(function, ..) => (function.reads_context(), !function.reads_context()),
            _ => (false, true),
        };
        let mut free = SmallVec::new();
        let mut holds_data = matches!(&op, Op::Variable(_) | Op::Constant(_))
            || matches!(&op, Op::Call(function, ..) if function.also_reads() != AlsoReads::Nothing);
        op.for_each_part(|part, same_context| {
            contextual |= same_context && part.contextual;
            downward &= part.downward;
            holds_data |= part.holds_data;
            for &slot in &part.free {
                if !free.contains(&slot) && !op.sets(slot) {
                    free.push(slot);
                }
            }
        });
        Plan {
            ty: op.ty(),
            is_textual: op.is_textual(),
            yields: op.yields(),
            op,
            contextual,
            downward,
            holds_data,
            free,
            locality: Locality::Anywhere,
        }
    }

    pub fn variable(slot: Slot, ty: Type, yields: Yield) -> Plan {
        Plan {
            ty,
            yields,
            is_textual: is_text(ty),
            free: smallvec::smallvec![slot],
            ..Plan::new(Op::Variable(slot))
        }
    }

    pub fn constant(slot: Slot, ty: Type) -> Plan {
        Plan { ty, is_textual: is_text(ty), ..Plan::new(Op::Constant(slot)) }
    }

    pub fn scan(axis: Axis, test: NodeTest, predicates: Vec<Predicate>) -> Plan {
        Plan::new(Op::Scan(Box::new(Scan::new(axis, test, predicates))))
    }

    pub fn binary(operator: Binary, left: Plan, right: Plan, span: Span) -> Plan {
        Plan::new(Op::Binary(operator, Box::new([left, right]), span))
    }

    /// Whether its nodes may lie outside the subtree of the rule's focus.
    #[inline]
    pub fn is_outside(&self) -> bool {
        self.locality == Locality::Anywhere
    }

    /// The same nodes, in document order.
    pub fn ordered(self) -> Plan {
        if self.yields <= Yield::Ordered { self } else { Plan::new(Op::Gather(Box::new(self))) }
    }

    /// Whether `test` holds for this plan or any of its parts, at any depth.
    pub fn any(&self, test: &mut impl FnMut(&Plan) -> bool) -> bool {
        let mut found = test(self);
        self.op.for_each_part(|part, _| found = found || part.any(test));
        found
    }

    /// The name, if this is just `@name`.
    #[inline]
    pub fn attribute_name(&self) -> Option<Name> {
        match &self.op {
            Op::Scan(scan) if scan.axis == Axis::Attribute && scan.predicates.is_empty() => {
                scan.test.written_name().filter(|_| scan.test.may_pass(Kind::Attribute))
            }
            _ => None,
        }
    }

    /// For `@name`, or `E/@name` where `E` is at most one node: `E` and the name.
    #[inline]
    pub fn owner_and_attribute(&self) -> Option<(Option<&Plan>, Name)> {
        match &self.op {
            Op::Then(parts) if parts[0].yields == Yield::AtMostOne => {
                Some((Some(&parts[0]), parts[1].attribute_name()?))
            }
            _ => Some((None, self.attribute_name()?)),
        }
    }

    /// The plan as a short path, with the variable that it starts from unless that is the context.
    #[inline]
    pub fn short_path(&self) -> Option<(Option<Slot>, ShortPath)> {
        let (mut start, mut path) = (None, ShortPath::default());
        self.extend_path(&mut start, &mut path).map(|()| (start, path))
    }

    fn extend_path(&self, start: &mut Option<Slot>, path: &mut ShortPath) -> Option<()> {
        match &self.op {
            Op::Then(parts) => return parts.iter().try_for_each(|part| part.extend_path(start, path)),
            _ if path.attribute.is_some() => return None,
            Op::Context => {}
            Op::Variable(slot) if start.is_none() && path.children.is_empty() && self.ty == Type::Nodes => {
                *start = Some(*slot)
            }
            Op::Scan(scan)
                if scan.axis == Axis::Child
                    && scan.predicates.is_empty()
                    && scan.test.is_for_elements()
                    && !scan.from_end =>
            {
                path.children.push(scan.test.written_name()?)
            }
            _ => path.attribute = Some(self.attribute_name()?),
        }
        Some(())
    }

    /// Whether all that it takes from the context is the root, so that it is the same throughout a tree.
    pub fn hangs_on_root(&self) -> bool {
        let mut hangs = match &self.op {
            Op::Context | Op::Scan(_) | Op::AttributeIs(..) => false,
            Op::Call(function, ..) => !function.reads_context(),
            _ => true,
        };
        self.op.for_each_part(|part, same_context| hangs &= !same_context || part.hangs_on_root());
        hangs
    }

    /// Whether it gives the root of a tree, or nothing. A constant of one node is always that of a file.
    pub fn is_root(&self) -> bool {
        matches!(self.op, Op::Root | Op::Call(Function::Doc, ..) | Op::Constant(_))
            && self.yields == Yield::AtMostOne
    }

    /// Whether it is made only of literals and parameters, so that no document has a say in it.
    pub fn is_fixed(&self) -> bool {
        !self.contextual && !self.holds_data
    }

    /// Whether it can raise an error or a warning at some node, so that it must stay behind the tests that guard it.
    pub fn may_complain(&self) -> bool {
        let is_text = |side: &Plan| {
            !matches!(side.ty, Type::Number | Type::Boolean) && !matches!(side.op, Op::String(_))
        };
        let is_long = |side: &Plan| !matches!(side.op, Op::Number(number) if number.abs() < EXACT_INTEGERS);
        self.any(&mut |part| match &part.op {
            Op::Call(function, arguments, _) => {
                function.risky(arguments).iter().any(|argument| !matches!(argument.op, Op::String(_)))
            }
            Op::Markup(..) => true,
            Op::Binary(Binary::Equal | Binary::NotEqual, sides, _) => {
                sides.iter().any(is_text) && sides.iter().any(|side| side.ty == Type::Number && is_long(side))
            }
            Op::Binary(operator, sides, _) => !operator.takes_nodes() && sides.iter().any(is_text),
            _ => false,
        })
    }

    /// Whether its value is settled by its context's subtree, so that an index can keep it.
    pub fn is_closed(&self) -> bool {
        self.downward && self.free.is_empty()
    }
}
