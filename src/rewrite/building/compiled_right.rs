//! What Φ makes of a rule: its right side with names interned, and all that is known before the run.

use super::filter::Filter;
use super::reads::{Mentions, ReadPaths, Taken};
use crate::diagnostic::Span;
use crate::document::tree::{Kind, Name};
use crate::language::ir::{Attach, Axis, Prolog, RowKind, Setting, ValueForm, Var};

/// An index into the expressions of [`Operations`](super::Operations).
#[derive(Clone, Copy, Debug)]
pub struct ExprId(pub usize);

/// An index into [`CompiledRight::right_steps`].
pub type RightStepId = u32;

/// An index into [`CompiledRight::values`].
pub type ValueId = u32;

#[derive(Debug)]
pub struct CompiledRight {
    pub number: usize,
    pub span: Span,
    pub outcome: Outcome,
    pub context: Var,
    pub focus: Var,
    pub standing: Vec<Var>,
    /// Whether the first of `standing` is the spine's first step.
    pub first_stands: bool,
    /// Whether the context node is the parent of that step's node.
    pub first_is_child: bool,
    /// The first is the context node.
    pub right_steps: Vec<RightStep>,
    pub values: Vec<Value>,
    pub deleted: Vec<Deleted>,
    /// Whether the right side is one literal, which takes the place of the focus.
    pub replaces_focus: bool,
    /// Whether all that is deleted lies inside the context node.
    pub deletes_inside: bool,
    /// Whether some node is found only while applying: by `..`, by `[?]`, or because it is orphaned.
    pub finds_late: bool,
    /// The variables for a list member's rank and the list's length, if a value reads them.
    pub ranks: Option<[Var; 2]>,
    /// The prefixes that the rule file declares, with their URIs.
    pub prefixes: Vec<(Name, Name)>,
    /// `default namespace`; empty if there is none.
    pub defaults: Vec<Name>,
    /// Whether the left side names a node.
    pub has_binder: bool,
    pub setting: Option<Setting>,
    /// Whether a step is [`Sought`].
    pub seeks: bool,
    /// Whether the checks for lost content look at any of `deleted`.
    pub watches: bool,
    /// Whether a step may make a container beside one that a condition searches.
    pub may_double: bool,
    /// The nodes whose string values the conditions read.
    pub guarded: ReadPaths,
    /// The nodes whose string values the right side reads, for each of its expressions.
    pub read: Vec<(Span, ReadPaths)>,
    /// The nodes that the right side copies.
    pub copied: ReadPaths,
    pub mentions: Mentions,
}

#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    Rewrite,
    Warn(ExprId),
    Fail(ExprId),
    Prolog(Prolog, ValueId),
    /// The call of `write`, whose file is made while it is drafted.
    Write(ExprId),
}

/// A variable that the right side reuses or deletes.
#[derive(Debug)]
pub struct Held {
    pub var: Var,
    /// Whether its nodes may belong to another document.
    pub may_be_foreign: bool,
}

#[derive(Debug)]
pub struct Deleted {
    pub held: Held,
    /// Whether `dropped-content` looks at it.
    pub watched: bool,
    /// Of a list: how much of it the right side takes, and the expression that takes most.
    pub taken: (Taken, Span),
    pub span: Span,
}

#[derive(Debug)]
pub struct RightStep {
    pub subject: Subject,
    /// The kind that its test demands.
    pub kind: Option<Kind>,
    pub cdata: bool,
    /// For a list, these are carried out for each member.
    pub assertions: Vec<Assertion>,
    /// The sibling rows of a list, which go before or after all its members together.
    pub around: Vec<Row>,
    /// `by`: each key, and whether it is descending.
    pub order: Vec<(ExprId, bool)>,
    pub between: Option<RightStepId>,
    pub attach: Attach,
    pub position: Option<Position>,
    /// Whether the left side finds its nodes under the parent that the right side gives them.
    pub keeps_parent: bool,
    /// Whether it only names an element on the way to another, as `build` does in `build/plugins`.
    pub is_container: bool,
    pub sought: Option<Sought>,
    /// Whether a `[?]` stands for all the children of its name, as the last step of a setting does.
    pub takes_all: bool,
    /// Whether a step that is sought or takes all lies below it, with only `[?]` steps between them.
    pub leads_on: bool,
    pub literal: Option<Literal>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Literal {
    pub expr: ExprId,
    /// The step that stands for all the nodes inside it. The next one does so for CDATA sections.
    pub inner: RightStepId,
    /// What stands for all its values.
    pub value: ValueId,
}

#[derive(Debug)]
pub enum Subject {
    Context,
    Root,
    Parent,
    FocusParent,
    One(Held),
    List(Held),
    New,
    Copy(ExprId),
    /// `[?]`. The expression selects the first node that passes the filter, perhaps through an index.
    Ensure(Filter, ExprId),
}

/// `[? by …]`, or `[?]` on a literal.
#[derive(Debug)]
pub struct Sought {
    pub keys: Vec<Key>,
    /// From the parent: the children whose keys equal the keys' variables, perhaps through an index.
    pub lookup: ExprId,
    /// Stands for the step where a message is about the text that it gives a node.
    pub text: ValueId,
}

#[derive(Debug)]
pub struct Key {
    /// A test for each child or attribute step.
    pub path: Vec<Filter>,
    pub var: Var,
}

#[derive(Debug)]
pub enum Assertion {
    Name(Naming),
    Value(ValueId),
    Attribute(RightStepId),
    Row(Row),
    Visit(RightStepId),
    If(ExprId, Vec<Assertion>),
}

#[derive(Debug)]
pub struct Row {
    pub kind: RowKind,
    pub members: Vec<RightStepId>,
    /// Whether commas join several reused steps, whose nodes may have to swap places.
    pub permutes: bool,
}

#[derive(Debug)]
pub struct Position {
    pub index: i64,
    pub axis: Axis,
    pub filter: Filter,
}

#[derive(Clone, Copy, Debug)]
pub enum Naming {
    Written(NameSpec),
    Name(ExprId),
    LocalName(ExprId),
}

/// What a rule says of a name.
#[derive(Clone, Copy, Debug, Default)]
pub struct NameSpec {
    /// `None` keeps the prefix.
    pub prefix: Option<Name>,
    /// `None` keeps the local name.
    pub local: Option<Name>,
    /// `prefix:local`, if that is interned already.
    pub whole: Option<Name>,
}

#[derive(Debug)]
pub struct Value {
    pub expr: ExprId,
    /// How many owners up its context is.
    pub context_up: usize,
    pub form: ValueForm,
    pub span: Span,
    /// The nodes whose string values it surely reads, and those that it may read.
    pub reads: ReadPaths,
    pub may_read: ReadPaths,
    /// What stands for it in [`CompiledRight::read`].
    pub read_by: Span,
}

impl RightStep {
    /// A step of which nothing is said.
    pub fn bare(subject: Subject, span: Span) -> RightStep {
        let (kind, cdata, assertions, around, order, between, position, literal) = Default::default();
        let (keeps_parent, is_container, sought, takes_all, leads_on) = Default::default();
        RightStep {
            subject,
            kind,
            cdata,
            assertions,
            around,
            order,
            between,
            attach: Attach::Comma,
            position,
            keeps_parent,
            is_container,
            sought,
            takes_all,
            leads_on,
            literal,
            span,
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.subject, Subject::List(_) | Subject::Copy(_))
    }
}

impl CompiledRight {
    /// Whether the nodes of `step` are given by the sought step `top` itself, and not by the rest of its path.
    pub fn gives(&self, top: RightStepId, step: RightStepId) -> bool {
        self.right_step(top).span.contains(self.right_step(step).span)
    }

    /// Whether the right side is `.`.
    pub fn only_deletes(&self) -> bool {
        matches!(&self.right_steps[..], [context] if context.assertions.is_empty())
    }

    #[inline]
    pub fn right_step(&self, id: RightStepId) -> &RightStep {
        &self.right_steps[id as usize]
    }

    #[inline]
    pub fn value(&self, id: ValueId) -> &Value {
        &self.values[id as usize]
    }
}
