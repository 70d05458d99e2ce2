//! RuleSet2 of Olteanu et al., with its numbers there: corrected, and completed for attributes (A1 to A10).

use std::sync::LazyLock;

use super::paths::{as_step, parts_of};
use super::schema;
use crate::language::ir::{Axis, Expr, ExprKind};

/// Two paths that select the same nodes from every context node.
///
/// `n` and `m` stand for any node tests with any predicates that are not positional, `@n` also for a step
/// on the namespace axis, and `att` for [`Equation::ATTACHED`].
pub struct Equation {
    pub number: &'static str,
    pub left: &'static str,
    pub right: &'static str,
}

impl Equation {
    /// True of attributes and namespace nodes, and harmlessly of the root.
    pub const ATTACHED: &str =
        "not(self::* | self::text() | self::comment() | self::processing-instruction())";
}

macro_rules! equations {
    ($($number:literal: $left:literal = $right:literal,)*) => {
        /// Those for the root come first, as they are tried first.
        pub const EQUATIONS: &[Equation] = &[$(Equation { number: $number, left: $left, right: $right },)*];
    };
}

equations! {
    "16a": "/desc::n/anc::m" = "/desc-or-self::m[desc::n]",
    "21a": "/desc::n[anc::m]" = "/desc-or-self::m/desc::n",
    "36a": "/desc::n/preceding::m" = "/desc::m[following::n]",
    "41a": "/desc::n[preceding::m]" = "/desc::m/following::n",

    "6": "desc::n/parent::m" = "desc-or-self::m[n]",
    "7": "n/parent::m" = "self::m[n]",
    "9": "f-s::n/parent::m" = "self::node()[f-s::n]/parent::m",
    "10": "following::n/parent::m" =
        "following::m[n] | anc-or-self::node()[f-s::n]/parent::m | self::node()[att]/parent::m[n]",
    "11": "desc::n[parent::m]" = "desc-or-self::m/n",
    "12": "n[parent::m]" = "self::m/n",
    "14": "f-s::n[parent::m]" = "self::node()[parent::m]/f-s::n",
    "15": "following::n[parent::m]" =
        "following::m/n | anc-or-self::node()[parent::m]/f-s::n | self::node()[att]/parent::m/n",

    "16": "desc::n/anc::m" = "self::node()[desc::n]/anc::m | desc-or-self::m[desc::n]",
    "17": "n/anc::m" = "self::node()[n]/anc-or-self::m",
    "19": "f-s::n/anc::m" = "self::node()[f-s::n]/anc::m",
    "20": "following::n/anc::m" =
        "following::m[desc::n] | anc-or-self::node()[f-s::node()/desc-or-self::n]/anc::m \
         | self::node()[att]/parent::node()[desc::n]/anc-or-self::m",
    "21": "desc::n[anc::m]" = "self::node()[anc::m]/desc::n | desc-or-self::m/desc::n",
    "22": "n[anc::m]" = "self::node()[anc-or-self::m]/n",
    "24": "f-s::n[anc::m]" = "self::node()[anc::m]/f-s::n",
    "25": "following::n[anc::m]" =
        "following::m/desc::n | anc-or-self::node()[anc::m]/f-s::node()/desc-or-self::n \
         | self::node()[att]/parent::node()[anc-or-self::m]/desc::n",

    "26": "desc::n/p-s::m" = "desc::m[f-s::n]",
    "27": "n/p-s::m" = "m[f-s::n]",
    "29": "f-s::n/p-s::m" = "self::m[f-s::n] | self::node()[f-s::n]/p-s::m | f-s::m[f-s::n]",
    "30": "following::n/p-s::m" =
        "following::m[f-s::n] | anc-or-self::node()[f-s::n]/p-s::m | anc-or-self::m[f-s::n]",
    "31": "desc::n[p-s::m]" = "desc::m/f-s::n",
    "32": "n[p-s::m]" = "m/f-s::n",
    "34": "f-s::n[p-s::m]" = "self::m/f-s::n | f-s::m/f-s::n | self::node()[p-s::m]/f-s::n",
    "35": "following::n[p-s::m]" =
        "following::m/f-s::n | anc-or-self::node()[p-s::m]/f-s::n | anc-or-self::m/f-s::n",

    "36": "desc::n/preceding::m" =
        "self::node()[desc::n]/preceding::m | desc::node()[f-s::node()/desc-or-self::n]/desc-or-self::m",
    "37": "n/preceding::m" = "self::node()[n]/preceding::m | node()[f-s::n]/desc-or-self::m",
    "39": "f-s::n/preceding::m" =
        "self::node()[f-s::n]/preceding::m | f-s::node()[f-s::n]/desc-or-self::m \
         | self::node()[f-s::n]/desc-or-self::m",
    "40": "following::n/preceding::m" =
        "self::node()[following::n]/preceding::m | following::m[following::n] \
         | self::node()[not(att)][following::n]/desc-or-self::m | anc::m[following::n]",
    "41": "desc::n[preceding::m]" =
        "self::node()[preceding::m]/desc::n | desc::node()[desc-or-self::m]/f-s::node()/desc-or-self::n",
    "42": "n[preceding::m]" = "self::node()[preceding::m]/n | node()[desc-or-self::m]/f-s::n",
    "44": "f-s::n[preceding::m]" =
        "self::node()[preceding::m]/f-s::n | f-s::node()[desc-or-self::m]/f-s::n \
         | self::node()[desc-or-self::m]/f-s::n",
    "45": "following::n[preceding::m]" =
        "self::node()[preceding::m]/following::n | following::m/following::n \
         | self::node()[not(att)][desc-or-self::m]/following::n | anc::m/following::n",

    "A1": "@n/parent::m" = "self::m[@n]",
    "A2": "@n[parent::m]" = "self::m/@n",
    "A3": "@n/anc::m" = "self::node()[@n]/anc-or-self::m",
    "A4": "@n[anc::m]" = "self::node()[anc-or-self::m]/@n",
    "A5": "@n/preceding::m" = "self::node()[@n]/preceding::m",
    "A6": "@n[preceding::m]" = "self::node()[preceding::m]/@n",
    "A7": "@n/p-s::m" = "()",
    "A8": "@n[p-s::m]" = "()",
    "A9": "@n/following::m" = "self::node()[@n]/desc::m | self::node()[@n]/following::m",
    "A10": "@n/f-s::m" = "()",
}

/// The form of a left side: the axes of `n` and `m`, and how they are put together.
#[derive(Clone, Copy, PartialEq)]
pub struct Meeting {
    pub at_root: bool,
    pub first: Axis,
    pub second: Axis,
    pub in_predicate: bool,
}

/// An equation as a rewrite from left to right.
pub struct Rule {
    pub number: &'static str,
    pub meeting: Meeting,
    pub terms: Vec<Expr>,
}

pub static ATTACHED: LazyLock<Expr> = LazyLock::new(|| schema::parse(Equation::ATTACHED));

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| EQUATIONS.iter().filter_map(rule).collect());

pub fn rule_for(meeting: Meeting) -> Option<&'static Rule> {
    let first = if meeting.first == Axis::Namespace { Axis::Attribute } else { meeting.first };
    let wanted = |rule: &Rule| Meeting { at_root: meeting.at_root && rule.meeting.at_root, first, ..meeting };
    RULES.iter().find(|rule| rule.meeting == wanted(rule))
}

fn rule(equation: &Equation) -> Option<Rule> {
    let (left, right) = (schema::parse(equation.left), schema::parse(equation.right));
    let mut steps = parts_of(&left).iter().filter_map(as_step);
    let first = steps.next()?;
    let meeting = Meeting {
        at_root: super::paths::is_absolute(&left),
        first: first.axis,
        second: steps.next().or_else(|| as_step(first.predicates.first()?))?.axis,
        in_predicate: !first.predicates.is_empty(),
    };
    let terms = match right.kind {
        ExprKind::Union(terms) => terms,
        ExprKind::Empty => Vec::new(),
        _ => vec![right],
    };
    Some(Rule { number: equation.number, meeting, terms })
}
