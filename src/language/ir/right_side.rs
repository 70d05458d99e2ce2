//! The right side of a rule after pairing: which nodes it speaks of, and what it says of each.

use super::{Axis, NameTest, StepId, Test, Var};
use crate::diagnostic::Span;

/// An index into [`RightSide::right_steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RightStepId(pub usize);

#[derive(Clone, Debug)]
pub struct RightSide<E> {
    /// A tree: each right step but the first is named by exactly one other. The first is the context node.
    pub right_steps: Vec<RightStep<E>>,
    /// The left steps whose nodes are deleted.
    pub deleted: Vec<StepId>,
    /// Whether it is one literal, which takes the place of the focus.
    pub replaces_focus: bool,
    /// What `position()` and `last()` became in values: the nearest list member's rank, and that list's length.
    pub rank: Var,
    pub length: Var,
    /// Set if the rule is made from `PATH := E`.
    pub setting: Option<Setting>,
}

/// A setting that creates its node is two rules in two phases, since its value is computed at that node.
#[derive(Clone, Debug)]
pub enum Setting {
    /// Sets nodes that are there.
    Sets,
    /// Finds or makes the nodes of this right step, and hands them over with the nodes of its binders.
    Creates(RightStepId),
    /// Sets only the nodes that were handed over. These variables get the binders' nodes, by name.
    SetsCreated(Vec<Var>),
}

/// `[? by K, …]`, or `[?]` on a literal: the step stands for the children that have its keys, if there are any.
#[derive(Clone, Debug)]
pub struct Sought<E> {
    pub keys: Vec<Key>,
    /// From the parent: the children whose keys equal the keys' variables.
    pub lookup: E,
}

#[derive(Clone, Debug)]
pub struct Key {
    /// Child and attribute steps; none for `.`.
    pub path: Vec<(Axis, Test)>,
    /// Holds the string that the step gives the key.
    pub var: Var,
}

/// One step of the right side.
#[derive(Clone, Debug)]
pub struct RightStep<E> {
    pub subject: Subject<E>,
    /// The kind that its test demands, if it demands one.
    pub kind: Option<Kind>,
    /// In writing order. Of a list, each is said of every member, except the sibling rows.
    pub assertions: Vec<Assertion<E>>,
    /// `by`.
    pub order: Vec<Order<E>>,
    /// `between`.
    pub between: Option<RightStepId>,
    /// Whether it is a new element without a qualifier, followed by `/` and another element.
    pub is_container: bool,
    pub sought: Option<Sought<E>>,
    /// The literal that makes its new node. The kind, and a first name among the assertions, only repeat it.
    pub literal: Option<E>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Subject<E> {
    /// The node that a left step stands for, or the context node.
    One(Var),
    /// The nodes of a left list, or of a `let` or constant.
    List(Var),
    Root,
    /// A new node of the right step's kind.
    New,
    /// `[copy(E)]`.
    Copy(E),
    /// `[?]`: the first node that this selects from the owner, else a new one.
    Ensure(E),
    /// `..`: the parent that the owner has afterwards.
    Parent,
    /// The parent of the focus, in which one literal takes the place of the focus.
    FocusParent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Element,
    Attribute,
    Text,
    /// Text that is written as a CDATA section.
    Cdata,
    Comment,
    Instruction,
}

#[derive(Clone, Debug)]
pub enum Assertion<E> {
    Name(Naming<E>),
    /// `[. = E]`.
    Value(ValueSource<E>),
    /// A step on the attribute axis.
    Attribute(RightStepId),
    Row(Row),
    /// A node that is spoken of where it stands: `/`, `..`, `$v[…]`, or a step on an axis that already holds.
    Visit(RightStepId),
    /// `[if (E) then q]`.
    If(E, Vec<Assertion<E>>),
}

#[derive(Clone, Debug)]
pub enum Naming<E> {
    /// A name test or an instruction's target; `p:*` keeps the local name.
    Written(NameTest),
    /// `[name() = E]`.
    Name(E),
    /// `[local-name() = E]`.
    LocalName(E),
}

#[derive(Clone, Debug)]
pub struct ValueSource<E> {
    pub value: E,
    /// Written as `[path = E]`, the context is that of the right step this many owners up; as `[. = E]`, zero.
    pub context_up: usize,
    pub form: ValueForm,
    pub span: Span,
}

/// How a value is written, which decides what it means if it selects no node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueForm {
    /// One name, which may be a word without its quotes.
    Name,
    Path,
    /// A variable, union or choice that gives nodes.
    Nodes,
    /// It gives no nodes, or is `()`.
    Other,
}

/// Siblings joined by commas or sibling axes.
#[derive(Clone, Debug)]
pub struct Row {
    pub kind: RowKind,
    pub members: Vec<Member>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    /// Children of the owner. A reused member that turns out to be an attribute is set as one.
    Children,
    /// Siblings after the owner, which is the row's neighbour before.
    After,
    /// One right step, among the siblings before the owner.
    Before,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub right_step: RightStepId,
    pub attach: Attach,
    pub rank: Option<Rank>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attach {
    /// First in its row, or after a comma.
    Comma,
    /// Reached by a sibling axis from the member before it, or from the owner.
    Sibling,
    /// `$v[…]` at the start of a path: a member only if it would otherwise go with a deleted node.
    IfOrphaned,
}

/// A position on the right side.
#[derive(Clone, Debug)]
pub struct Rank {
    /// From 1; negative from the end, so `[last()]` is -1.
    pub index: i64,
    /// It is counted among the nodes that these select.
    pub axis: Axis,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order<E> {
    pub key: E,
    pub descending: bool,
}

impl<E> RightSide<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> RightSide<T> {
        RightSide {
            right_steps: self.right_steps.iter().map(|right_step| right_step.map(f)).collect(),
            deleted: self.deleted.clone(),
            replaces_focus: self.replaces_focus,
            rank: self.rank.clone(),
            length: self.length.clone(),
            setting: self.setting.clone(),
        }
    }
}

impl<E> RightStep<E> {
    fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> RightStep<T> {
        RightStep {
            subject: match &self.subject {
                Subject::One(var) => Subject::One(var.clone()),
                Subject::List(var) => Subject::List(var.clone()),
                Subject::Root => Subject::Root,
                Subject::New => Subject::New,
                Subject::Copy(nodes) => Subject::Copy(f(nodes)),
                Subject::Ensure(path) => Subject::Ensure(f(path)),
                Subject::Parent => Subject::Parent,
                Subject::FocusParent => Subject::FocusParent,
            },
            kind: self.kind,
            assertions: self.assertions.iter().map(|assertion| assertion.map(f)).collect(),
            order: self.order.iter().map(|by| Order { key: f(&by.key), descending: by.descending }).collect(),
            between: self.between,
            is_container: self.is_container,
            sought: self.sought.as_ref().map(|it| Sought { keys: it.keys.clone(), lookup: f(&it.lookup) }),
            literal: self.literal.as_ref().map(&mut *f),
            span: self.span,
        }
    }
}

impl<E> Assertion<E> {
    fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Assertion<T> {
        match self {
            Assertion::Name(Naming::Written(name)) => Assertion::Name(Naming::Written(name.clone())),
            Assertion::Name(Naming::Name(name)) => Assertion::Name(Naming::Name(f(name))),
            Assertion::Name(Naming::LocalName(name)) => Assertion::Name(Naming::LocalName(f(name))),
            Assertion::Value(ValueSource { value, context_up, form, span }) => {
                Assertion::Value(ValueSource {
                    value: f(value),
                    context_up: *context_up,
                    form: *form,
                    span: *span,
                })
            }
            Assertion::Attribute(right_step) => Assertion::Attribute(*right_step),
            Assertion::Row(row) => Assertion::Row(row.clone()),
            Assertion::Visit(right_step) => Assertion::Visit(*right_step),
            Assertion::If(condition, assertions) => {
                Assertion::If(f(condition), assertions.iter().map(|assertion| assertion.map(f)).collect())
            }
        }
    }
}
