//! The surface syntax tree. Names are unresolved, and the two sides of a rule are still expressions.

use crate::diagnostic::Span;
use crate::document::write::Format;
use crate::language::ir::{Axis, Binary, Content, Hole};

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Rule(Box<Rule>),
    Phase {
        name: Option<Name>,
        once: bool,
        region: Region,
    },
    Convert(Region),
    Output(Format),
    /// `within P except Q` on a line of its own.
    Region(Region),
    Namespace {
        prefix: Name,
        uri: String,
    },
    DefaultNamespace(Vec<String>),
    Param {
        name: Name,
        default: Option<Expr>,
    },
    Constant {
        name: Name,
        value: Expr,
    },
    Function {
        name: Name,
        parameters: Vec<Name>,
        body: Expr,
    },
    Import {
        name: String,
        mode: Option<Name>,
    },
    /// A declaration with a syntax error, and the name that it was to declare. For an import there is
    /// no name, as it might have declared any.
    Broken(Option<Name>),
}

#[derive(Clone, Debug, Default)]
pub struct Region {
    pub within: Option<Expr>,
    pub except: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub once: bool,
    /// `PATH := E`, whose only part on the right is the value. It is `once` too.
    pub is_setting: bool,
    pub label: Option<Name>,
    pub left: Expr,
    pub mode: Option<Name>,
    pub lets: Vec<(Name, Expr)>,
    pub guard: Option<Expr>,
    /// The parts between the commas.
    pub right: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(f64),
    String(String),
    Variable(String),
    /// `()` or `⊥`.
    Empty,
    Bracketed(Box<Expr>),
    /// `(E, E, …)`
    Sequence(Vec<Expr>),
    /// `a || b`
    Concat(Vec<Expr>),
    Literal(Box<Markup>),
    Template(Box<Markup>),
    /// A hole by itself, as a part of a right side.
    Hole(Box<Hole<Expr>>),
    /// Also `not(…)`, `position()`, `last()`, `copy(…)`, `warn(…)` and `fail(…)`.
    Call(Name, Vec<Expr>),
    /// Any axis step is a path. A lone variable, call or bracket without qualifiers is not.
    Path(Path),
    Union(Vec<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// `not q`, without brackets.
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// Only a qualifier of the right side may lack `else`.
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Let {
        name: Name,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        name: Name,
        value: Box<Expr>,
        body: Box<Expr>,
    },
}

/// What a literal or a template holds. That of a literal is one node.
#[derive(Clone, Debug)]
pub struct Markup {
    pub content: Vec<Content<Hole<Expr>>>,
    /// Each `${a.b}` in it, which is text unless a variable has that name.
    pub properties: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Path {
    /// Starts with `/`, `//` or `∧`. The lone root has no steps.
    pub absolute: bool,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Preceded by `//`.
    pub deep: bool,
    pub head: Head,
    pub head_span: Span,
    pub qualifiers: Vec<Qualifier>,
    /// The head and its qualifiers, without the slashes.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Head {
    /// `.` is `self::node()`, and `..` is `parent::node()`.
    Axis(Axis, Test),
    /// A variable, bracket, call, literal or template.
    Primary(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Node,
    /// `*`
    Any,
    Element,
    Text,
    Cdata,
    Comment,
    Instruction(Option<String>),
    Name {
        prefix: Option<String>,
        local: String,
    },
    /// `p:*`
    AnyLocal {
        prefix: String,
    },
    /// `*:n`
    AnyPrefix {
        local: String,
    },
}

#[derive(Clone, Debug)]
pub struct Qualifier {
    pub kind: QualifierKind,
    /// With its square brackets.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum QualifierKind {
    Binder(Box<Binder>),
    /// `[?]`, or `[? by K, …]` with its keys.
    Ensure(Vec<Expr>),
    /// The parts between the commas; more than one only on the right side.
    Parts(Vec<Expr>),
}

/// `[?v]`, `[?k*]` or `[?k+]`, with the clauses of a list.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub count: Count,
    pub while_true: Option<Expr>,
    /// Each key, and whether it is `descending`.
    pub by: Vec<(Expr, bool)>,
    pub between: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    One,
    /// `*`
    Any,
    /// `+`
    Some,
}

impl Expr {
    /// The expressions directly inside this one.
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        let mut inside = Vec::new();
        match &self.kind {
            Variable(_) | Number(_) | String(_) | Empty => {}
            Bracketed(inner) | Not(inner) | Negate(inner) => inside.push(&**inner),
            Call(_, parts) | Union(parts) | And(parts) | Or(parts) | Sequence(parts) | Concat(parts) => {
                inside.extend(parts)
            }
            Binary(_, operands) => inside.extend(&**operands),
            If { condition, then, otherwise } => {
                inside.extend([&**condition, then].into_iter().chain(otherwise.as_deref()))
            }
            Let { value, body, .. } | For { value, body, .. } => inside.extend([&**value, body]),
            Path(path) => path.steps.iter().for_each(|step| step.add_expressions(&mut inside)),
            Hole(hole) => hole.for_each_part(&mut |part, _| inside.push(part)),
            Literal(markup) | Template(markup) => {
                for content in &markup.content {
                    content.for_each_hole(&mut |hole| hole.for_each_part(&mut |part, _| inside.push(part)));
                }
            }
        }
        inside
    }
}

impl Step {
    fn add_expressions<'a>(&'a self, inside: &mut Vec<&'a Expr>) {
        if let Head::Primary(primary) = &self.head {
            inside.push(primary);
        }
        for qualifier in &self.qualifiers {
            match &qualifier.kind {
                QualifierKind::Parts(parts) | QualifierKind::Ensure(parts) => inside.extend(parts),
                QualifierKind::Binder(binder) => {
                    let keys = binder.by.iter().map(|(key, _)| key);
                    inside.extend(binder.while_true.iter().chain(keys).chain(&binder.between));
                }
            }
        }
    }
}
