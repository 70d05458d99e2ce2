//! An outline is a condition simplified to a small tree of facts. Comparing outlines is cheap, and picks the
//! claims that are worth giving to the solver. It may be wrong either way, since only a proof leads to a report.

use super::classes::{NodeClasses, token};
use crate::language::ir::{Axis, Binary, Expr, ExprKind, Function, Kinds, NameTest, Space, Type};
use crate::language::value::mirrored;

/// A fact about one node.
#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    Has(Axis, NodeClasses, Vec<Fact>),
    Is(NodeClasses),
    /// The node's value is compared with a constant.
    Value(Binary, Expr),
    Not(Vec<Fact>),
    Either(Vec<Vec<Fact>>),
    Focus,
    Other(Expr),
}

pub fn outline(condition: &Expr) -> Vec<Fact> {
    match &condition.kind {
        ExprKind::And(parts) | ExprKind::Call(Function::Boolean | Function::True, parts) => {
            parts.iter().flat_map(outline).collect()
        }
        ExprKind::Or(parts) | ExprKind::Call(Function::False, parts) => {
            vec![Fact::Either(parts.iter().map(outline).collect())]
        }
        ExprKind::Not(inner) => match &inner.kind {
            ExprKind::Or(parts) | ExprKind::Union(parts) => {
                parts.iter().map(|part| Fact::Not(outline(part))).collect()
            }
            _ => vec![Fact::Not(outline(inner))],
        },
        ExprKind::Binary(Binary::Meets, parts) if parts[0].is_context() => vec![Fact::Focus],
        ExprKind::Binary(operator, parts) if operator.is_comparison() => {
            let [left, right] = &**parts;
            comparison(*operator, left, right)
                .or_else(|| comparison(mirrored(*operator), right, left))
                .unwrap_or_else(|| vec![Fact::Other(condition.clone())])
        }
        ExprKind::Number(position) if *position < 1.0 => vec![Fact::Either(Vec::new())],
        _ => reach(condition, Vec::new()),
    }
}

fn comparison(operator: Binary, left: &Expr, constant: &Expr) -> Option<Vec<Fact>> {
    match (&left.kind, &constant.kind) {
        (ExprKind::Call(Function::Count, nodes), ExprKind::Number(0.0)) if operator == Binary::Equal => {
            Some(vec![Fact::Not(nodes.iter().flat_map(outline).collect())])
        }
        (
            ExprKind::Call(function @ (Function::Name | Function::LocalName), nodes),
            ExprKind::String(name),
        ) if operator == Binary::Equal => {
            let (prefix, local) = name
                .split_once(':')
                .map_or((None, &**name), |(prefix, local)| (Some(prefix.to_owned()), local));
            let space = if *function == Function::Name { Space::AsWritten } else { Space::Any };
            let name = NameTest { prefix, local: Some(local.to_owned()), space };
            Some(reach(
                nodes.first()?,
                vec![Fact::Is(NodeClasses::named(Kinds::ELEMENT | Kinds::ATTRIBUTE, &name))],
            ))
        }
        (_, ExprKind::String(_) | ExprKind::Number(_)) if left.ty() == Type::Nodes => {
            Some(reach(left, vec![Fact::Value(operator, constant.clone())]))
        }
        _ => None,
    }
}

fn reach(nodes: &Expr, mut there: Vec<Fact>) -> Vec<Fact> {
    match &nodes.kind {
        ExprKind::Step(step) => {
            there.extend(step.predicates.iter().flat_map(outline));
            let classes = NodeClasses::of_test(step.axis, &step.test);
            match (step.axis, &there[..]) {
                (Axis::Itself, _) if classes == NodeClasses::all() => there,
                (Axis::Itself, _) => [vec![Fact::Is(classes)], there].concat(),
                (Axis::DescendantOrSelf, [Fact::Has(Axis::Child, classes, inner)]) => {
                    vec![Fact::Has(Axis::Descendant, classes.clone(), inner.clone())]
                }
                _ => vec![Fact::Has(step.axis, classes, there)],
            }
        }
        ExprKind::Root => vec![Fact::Has(Axis::AncestorOrSelf, NodeClasses::of(nodes), there)],
        ExprKind::Path(parts) => parts.iter().rev().fold(there, |there, part| reach(part, there)),
        ExprKind::Filter(base, predicates) => {
            there.extend(predicates.iter().flat_map(outline));
            reach(base, there)
        }
        // Copies of what follows would multiply along a path of unions.
        ExprKind::Union(parts) if size(&there) < 40 => {
            vec![Fact::Either(parts.iter().map(|part| reach(part, there.clone())).collect())]
        }
        ExprKind::Empty => vec![Fact::Either(Vec::new())],
        _ => vec![Fact::Other(nodes.clone())],
    }
}

fn size(facts: &[Fact]) -> usize {
    let inner = |fact: &Fact| match fact {
        Fact::Has(_, _, inner) | Fact::Not(inner) => size(inner),
        Fact::Either(cases) => cases.iter().map(|case| size(case)).sum(),
        _ => 0,
    };
    facts.iter().map(|fact| 1 + inner(fact)).sum()
}

/// A set of names and strings, kept as hashed bits. It may seem to hold a word that was never put in.
#[derive(Clone, Copy, Default)]
pub struct Words(u128);

impl Words {
    /// The words that the facts insist on; with `optional`, also those of which one will do.
    pub fn of(facts: &[Fact], optional: bool) -> Words {
        let word = |token: u64| [0, 21, 42].iter().fold(0, |bits, shift| bits | 1 << (token >> shift & 127));
        Words(facts.iter().fold(0, |all, fact| {
            all | match fact {
                Fact::Has(_, classes, inner) => classes.name().map_or(0, word) | Words::of(inner, optional).0,
                Fact::Is(classes) => classes.name().map_or(0, word),
                Fact::Value(Binary::Equal, Expr { kind: ExprKind::String(text), .. }) => word(token(text)),
                Fact::Either(cases) if optional => {
                    cases.iter().fold(0, |all, case| all | Words::of(case, true).0)
                }
                _ => 0,
            }
        }))
    }

    /// The words that the facts rule out somewhere.
    pub fn denied(facts: &[Fact]) -> Words {
        facts.iter().fold(Words::default(), |all, fact| match fact {
            Fact::Has(_, _, inner) => all.with(Words::denied(inner)),
            Fact::Not(inner) => all.with(Words::of(inner, true)),
            _ => all,
        })
    }

    pub fn with(self, other: Words) -> Words {
        Words(self.0 | other.0)
    }

    pub fn includes(self, other: Words) -> bool {
        other.0 & !self.0 == 0
    }
}

/// A node of an outline.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    classes: &'a NodeClasses,
    facts: &'a [Fact],
    parent: Option<&'a Spot<'a>>,
    /// Whether the focus of a goal is sought inside this outline's focus, rather than at it.
    inward: bool,
}

/// Whether `facts` seem to imply that `goal` holds at some node.
pub fn suggest(facts: &[Fact], goal: &[Fact], inward: bool) -> bool {
    let classes = NodeClasses::new(Kinds::ROOT | Kinds::ELEMENT, None);
    Spot { classes: &classes, facts, parent: None, inward }.anywhere(&|spot| spot.suggests(goal))
}

/// Whether the facts seem to contradict each other.
pub fn clash(facts: &[Fact]) -> bool {
    let classes = NodeClasses::new(Kinds::ROOT | Kinds::ELEMENT, None);
    Spot { classes: &classes, facts, parent: None, inward: false }
        .anywhere(&|spot| spot.facts.iter().any(|it| spot.denies(it)))
}

impl Spot<'_> {
    fn step(&self, fits: impl Fn(Axis) -> bool, test: &dyn Fn(&Spot) -> bool) -> bool {
        self.facts.iter().any(|fact| match fact {
            Fact::Has(axis, classes, facts) if fits(*axis) => {
                let parent = match axis {
                    Axis::Child | Axis::Attribute => Some(self),
                    Axis::FollowingSibling | Axis::PrecedingSibling => self.parent,
                    _ => None,
                };
                test(&Spot { classes, facts, parent, inward: self.inward })
            }
            _ => false,
        })
    }

    fn in_each_case(&self, test: &dyn Fn(&Spot) -> bool) -> bool {
        self.facts.iter().any(|fact| {
            matches!(fact, Fact::Either(cases) if !cases.is_empty() && cases.iter().all(|facts| test(&Spot { facts, ..*self })))
        })
    }

    fn anywhere(&self, test: &dyn Fn(&Spot) -> bool) -> bool {
        test(self)
            || self.step(|_| true, &|next| next.anywhere(test))
            || self.in_each_case(&|case| case.anywhere(test))
    }

    fn below(&self, test: &dyn Fn(&Spot) -> bool) -> bool {
        self.step(|axis| matches!(axis, Axis::Child | Axis::Descendant), &|next| {
            test(next) || next.below(test)
        })
    }

    fn is(&self, classes: &NodeClasses) -> bool {
        self.classes.seems_within(classes)
            || self.facts.iter().any(|it| matches!(it, Fact::Is(own) if own.seems_within(classes)))
    }

    fn is_in_focus(&self) -> bool {
        self.facts.contains(&Fact::Focus) || self.parent.is_some_and(Spot::is_in_focus)
    }

    fn suggests(&self, goals: &[Fact]) -> bool {
        goals.iter().all(|goal| self.suggests_one(goal) || self.in_each_case(&|case| case.suggests_one(goal)))
    }

    fn suggests_one(&self, goal: &Fact) -> bool {
        match goal {
            Fact::Is(classes) => self.is(classes),
            Fact::Has(axis, classes, inner) => self.has(*axis, &|next| next.is(classes) && next.suggests(inner)),
            Fact::Either(cases) => cases.iter().any(|case| self.suggests(case)),
            Fact::Focus if self.inward => self.parent.is_some_and(Spot::is_in_focus),
            Fact::Not(denied) => denied.iter().any(|fact| self.denies(fact)),
            Fact::Value(operator, constant) => self.facts.iter().any(|fact| {
                matches!(fact, Fact::Value(own, known) if (*operator != Binary::Equal || known == constant) && (own == operator || *own == Binary::Equal))
            }),
            Fact::Focus | Fact::Other(_) => self.facts.contains(goal),
        }
    }

    fn has(&self, axis: Axis, test: &dyn Fn(&Spot) -> bool) -> bool {
        self.step(|own| own == axis, test)
            || match axis {
                Axis::Descendant => self.below(test),
                Axis::DescendantOrSelf => test(self) || self.below(test),
                Axis::Parent => self.parent.is_some_and(test),
                Axis::Ancestor => self.parent.is_some_and(|parent| test(parent) || parent.has(axis, test)),
                _ => false,
            }
    }

    /// Whether the node's facts seem to rule this one out.
    fn denies(&self, fact: &Fact) -> bool {
        let own = || self.facts.iter().filter(|own| !std::ptr::eq(*own, fact));
        let alone =
            Spot { facts: std::slice::from_ref(fact), parent: None, classes: &NodeClasses::all(), ..*self };
        let clashes =
            |known: &[Fact], more: &[Fact]| more.iter().any(|it| Spot { facts: known, ..alone }.denies(it));
        own().any(|own| matches!(own, Fact::Not(denied) if !matches!(fact, Fact::Not(_)) && alone.suggests(denied)))
            || match fact {
                Fact::Is(classes) => !self.classes.seems_to_overlap(classes) || own().any(|it| matches!(it, Fact::Is(own) if !own.seems_to_overlap(classes))),
                Fact::Not(denied) => self.suggests(denied),
                Fact::Either(cases) => cases.iter().all(|case| case.iter().any(|fact| self.denies(fact))),
                Fact::Value(operator, constant) => own().any(|it| matches!(it, Fact::Value(own, known) if excludes((*own, known), (*operator, constant)))),
                Fact::Has(_, classes, _) if classes.kinds().is_empty() => true,
                Fact::Has(Axis::Child | Axis::Descendant, ..) => !self.classes.may_be(Kinds::ROOT | Kinds::ELEMENT),
                Fact::Has(Axis::FollowingSibling | Axis::PrecedingSibling, ..) => self.classes.kinds() == Kinds::ATTRIBUTE,
                Fact::Has(Axis::Parent, classes, _) => self.parent.is_some_and(|parent| !parent.classes.seems_to_overlap(classes)),
                Fact::Has(Axis::Attribute, classes, inner) => {
                    !self.classes.may_be(Kinds::ELEMENT)
                        || classes.name().is_some()
                            && own().any(|it| matches!(it, Fact::Has(Axis::Attribute, own, known) if own == classes && clashes(known, inner)))
                }
                _ => false,
            }
    }
}

/// Whether no value seems to pass both comparisons.
fn excludes(one: (Binary, &Expr), other: (Binary, &Expr)) -> bool {
    use Binary::*;
    match (one, other) {
        ((Equal, a), (Equal, b)) => a != b,
        ((Equal, a), (NotEqual, b)) | ((NotEqual, a), (Equal, b)) => a == b,
        ((Greater | GreaterOrEqual | Equal, low), (Less | LessOrEqual | Equal, high))
        | ((Less | LessOrEqual | Equal, high), (Greater | GreaterOrEqual, low)) => {
            matches!((&low.kind, &high.kind), (ExprKind::Number(low), ExprKind::Number(high)) if low >= high)
        }
        _ => false,
    }
}
