//! Expressions. A [`Dialect`] says which constructs are left, so a pass's type shows what it removed.

use std::convert::Infallible;
use std::fmt::Debug;
use std::sync::Arc;

use super::{Axis, ForwardAxis, Function, Markup, Test};
use crate::diagnostic::Span;

pub trait Dialect: Clone + Debug + PartialEq {
    type Axis: Copy + Debug + PartialEq + Into<Axis> + From<ForwardAxis>;
    type Position: Copy + Debug + PartialEq;

    fn position(position: Self::Position) -> Position;
}

/// Everything that a user can write.
#[derive(Clone, Debug, PartialEq)]
pub struct Full;

/// No `position()` and no `last()`; every predicate is taken as a boolean.
#[derive(Clone, Debug, PartialEq)]
pub struct PositionFree;

/// No positions, and no reverse axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Forward;

impl Dialect for Full {
    type Axis = Axis;
    type Position = Position;

    fn position(position: Position) -> Position {
        position
    }
}

impl Dialect for PositionFree {
    type Axis = Axis;
    type Position = Infallible;

    fn position(position: Infallible) -> Position {
        match position {}
    }
}

impl Dialect for Forward {
    type Axis = ForwardAxis;
    type Position = Infallible;

    fn position(position: Infallible) -> Position {
        match position {}
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// `position()`.
    Current,
    /// `last()`.
    Last,
}

/// Equality ignores spans.
#[derive(Clone, Debug)]
pub struct Expr<D: Dialect = Full> {
    pub kind: ExprKind<D>,
    pub span: Span,
}

/// User functions are inlined, `[-i]` is `[position() = last() + 1 - i]`, and `//` is
/// `/descendant-or-self::node()/`.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind<D: Dialect = Full> {
    Number(f64),
    String(String),
    Variable(Var),
    /// `/`: the top of the context node's tree.
    Root,
    /// `()`.
    Empty,
    /// `axis::test[q]…`; `.` is `self::node()`.
    Step(Step<D>),
    /// `p/q/…`: each part, of any form that gives nodes, is evaluated at every node of the one before.
    Path(Vec<Expr<D>>),
    /// `(p)[q]…`: positions count in document order.
    Filter(Box<Expr<D>>, Vec<Expr<D>>),
    Union(Vec<Expr<D>>),
    And(Vec<Expr<D>>),
    Or(Vec<Expr<D>>),
    Not(Box<Expr<D>>),
    Negate(Box<Expr<D>>),
    Binary(Binary, Box<[Expr<D>; 2]>),
    /// Condition, then, else.
    If(Box<[Expr<D>; 3]>),
    Let(Box<Binding<D>>),
    /// A sequence: the results of the body, round by round.
    For(Box<Binding<D>>),
    /// `(E, E, …)`
    Sequence(Vec<Expr<D>>),
    Each(Box<Each<D>>),
    Markup(Box<Markup<Expr<D>>>),
    /// An argument that defaults to the context node is spelt out, so `name()` is `name(.)`.
    Call(Function, Vec<Expr<D>>),
    Position(D::Position),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step<D: Dialect = Full> {
    pub axis: D::Axis,
    pub test: Test,
    pub predicates: Vec<Expr<D>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binding<D: Dialect = Full> {
    pub var: Var,
    pub value: Expr<D>,
    pub body: Expr<D>,
}

/// An expression that is evaluated at each item of a sequence. An item that is no node is a text node there.
#[derive(Clone, Debug, PartialEq)]
pub struct Each<D: Dialect = Full> {
    pub kind: EachKind,
    pub items: Expr<D>,
    /// What `position()` and `last()` have become in the body.
    pub ranks: [Var; 2],
    pub body: Expr<D>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EachKind {
    /// `p/E`, where `E` gives no nodes: the items of the body at each node.
    Map,
    /// `S[q]`, where `S` is a sequence: the items at which the body holds.
    Keep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    /// `⊑`
    Subset,
    /// `⊒`
    Superset,
    /// `⊏`
    ProperSubset,
    /// `⊐`
    ProperSuperset,
    /// `==`
    SameNodes,
    /// `≠`
    OtherNodes,
    /// `<<`
    Before,
    /// `>>`
    After,
    Meets,
}

impl Binary {
    pub fn is_arithmetic(self) -> bool {
        matches!(self, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Modulo)
    }

    /// One of XPath's six comparisons of values.
    pub fn is_comparison(self) -> bool {
        use Binary::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// Whether it relates two node sets by identity or order.
    pub fn takes_nodes(self) -> bool {
        !self.is_arithmetic() && !self.is_comparison()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Nodes,
    String,
    Number,
    Boolean,
    /// Items in an order of their own, or any other value, which counts as its items.
    Sequence,
    /// Known only during the run.
    Any,
}

/// A variable. Its `id` is unique in the program; its name need not be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub id: u32,
    pub name: Arc<str>,
    pub ty: Type,
}

/// The supply of a program's variables.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    count: u32,
}

impl Variables {
    pub fn fresh(&mut self, name: &str, ty: Type) -> Var {
        self.count += 1;
        Var { id: self.count - 1, name: name.into(), ty }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }
}

impl<D: Dialect> PartialEq for Expr<D> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl<D: Dialect> Expr<D> {
    pub fn new(kind: ExprKind<D>, span: Span) -> Self {
        Expr { kind, span }
    }

    pub fn step(axis: impl Into<D::Axis>, test: Test, predicates: Vec<Self>, span: Span) -> Self {
        Expr::new(ExprKind::Step(Step { axis: axis.into(), test, predicates }), span)
    }

    /// `.`
    pub fn context(span: Span) -> Self {
        Expr::step(ForwardAxis::Itself, Test::Node, Vec::new(), span)
    }

    pub fn variable(var: &Var, span: Span) -> Self {
        Expr::new(ExprKind::Variable(var.clone()), span)
    }

    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        let span = left.span;
        Expr::new(ExprKind::Binary(operator, Box::new([left, right])), span)
    }

    /// `let $var := value return body`
    pub fn bind(var: Var, value: Self, body: Self) -> Self {
        let span = body.span;
        Expr::new(ExprKind::Let(Box::new(Binding { var, value, body })), span)
    }

    pub fn is_context(&self) -> bool {
        matches!(&self.kind, ExprKind::Step(Step { axis, test: Test::Node, predicates })
            if (*axis).into() == Axis::Itself && predicates.is_empty())
    }

    /// Calls `visit` on each direct subexpression, with whether it shares this one's context.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Self, bool)) {
        use ExprKind::*;
        match &self.kind {
            Number(_) | String(_) | Variable(_) | Root | Empty | Position(_) => {}
            Step(step) => step.predicates.iter().for_each(|q| visit(q, false)),
            Path(parts) => parts.iter().enumerate().for_each(|(i, part)| visit(part, i == 0)),
            Filter(base, predicates) => {
                visit(base, true);
                predicates.iter().for_each(|q| visit(q, false));
            }
            Union(parts) | And(parts) | Or(parts) | Sequence(parts) | Call(_, parts) => {
                parts.iter().for_each(|e| visit(e, true))
            }
            Not(inner) | Negate(inner) => visit(inner, true),
            Binary(_, parts) => parts.iter().for_each(|e| visit(e, true)),
            If(parts) => parts.iter().for_each(|e| visit(e, true)),
            Let(binding) | For(binding) => {
                visit(&binding.value, true);
                visit(&binding.body, true);
            }
            Each(each) => {
                visit(&each.items, true);
                visit(&each.body, false);
            }
            Markup(markup) => markup.for_each_part(&mut visit),
        }
    }

    /// Whether `test` holds for this expression or any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(|child, _| found = found || child.any(test));
        found
    }

    /// The same form in another dialect, with `convert` applied to each direct subexpression.
    /// `axis` and `position` supply what the dialects spell differently.
    pub fn rebuild<T: Dialect>(
        &self,
        axis: impl FnOnce(D::Axis) -> T::Axis,
        position: impl FnOnce(D::Position) -> ExprKind<T>,
        mut convert: impl FnMut(&Self) -> Expr<T>,
    ) -> Expr<T> {
        use ExprKind::*;
        let convert = &mut convert;
        let mut binding = |b: &Binding<D>| {
            Box::new(Binding { var: b.var.clone(), value: convert(&b.value), body: convert(&b.body) })
        };
        let kind = match &self.kind {
            Let(b) => Let(binding(b)),
            For(b) => For(binding(b)),
            Sequence(parts) => Sequence(parts.iter().map(convert).collect()),
            Each(each) => Each(Box::new(self::Each {
                kind: each.kind,
                items: convert(&each.items),
                ranks: each.ranks.clone(),
                body: convert(&each.body),
            })),
            Markup(markup) => Markup(Box::new(markup.map(convert))),
            Number(n) => Number(*n),
            String(s) => String(s.clone()),
            Variable(var) => Variable(var.clone()),
            Root => Root,
            Empty => Empty,
            Step(step) => Step(self::Step {
                axis: axis(step.axis),
                test: step.test.clone(),
                predicates: step.predicates.iter().map(convert).collect(),
            }),
            Path(parts) => Path(parts.iter().map(convert).collect()),
            Filter(base, predicates) => {
                Filter(Box::new(convert(base)), predicates.iter().map(convert).collect())
            }
            Union(parts) => Union(parts.iter().map(convert).collect()),
            And(parts) => And(parts.iter().map(convert).collect()),
            Or(parts) => Or(parts.iter().map(convert).collect()),
            Not(inner) => Not(Box::new(convert(inner))),
            Negate(inner) => Negate(Box::new(convert(inner))),
            Binary(operator, parts) => Binary(*operator, Box::new(parts.each_ref().map(convert))),
            If(parts) => If(Box::new(parts.each_ref().map(convert))),
            Call(function, arguments) => Call(*function, arguments.iter().map(convert).collect()),
            Position(p) => position(*p),
        };
        Expr::new(kind, self.span)
    }

    /// The same form, with `convert` applied to each direct subexpression.
    pub fn map_children(&self, convert: impl FnMut(&Self) -> Self) -> Self {
        self.rebuild(|axis| axis, ExprKind::Position, convert)
    }

    /// The same form, with `convert` applied to the direct subexpressions that share its context.
    pub fn map_in_context(&self, mut convert: impl FnMut(&Self) -> Self) -> Self {
        let mut sharing = Vec::new();
        self.for_each_child(|_, same_context| sharing.push(same_context));
        let mut sharing = sharing.into_iter();
        self.map_children(|child| if sharing.next() == Some(true) { convert(child) } else { child.clone() })
    }

    /// The same expression with these two variables for `position()` and `last()` outside its own predicates.
    pub fn with_ranks(&self, ranks: [&Var; 2]) -> Self {
        match self.kind {
            ExprKind::Position(position) => {
                Expr::variable(ranks[usize::from(D::position(position) == Position::Last)], self.span)
            }
            _ => self.map_in_context(|child| child.with_ranks(ranks)),
        }
    }

    /// The same expression in the dialect that has everything.
    pub fn widen(&self) -> Expr<Full> {
        self.rebuild(Into::into, |p| ExprKind::Position(D::position(p)), Expr::widen)
    }
}
