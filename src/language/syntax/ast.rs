//! The surface syntax tree. Names are unresolved, and the two sides of a rule are still expressions.

use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary};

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
    Import(String),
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
    pub label: Option<Name>,
    pub left: Expr,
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
    /// A variable, bracket or call.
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
    /// `[?]`
    Ensure,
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
