//! Reverse-axis elimination by rule R: search forward from the root for the nodes that lead back to this one.
//! This is RuleSet1 of Olteanu et al., corrected for the root and for attributes.

use crate::diagnostic::Span;
use crate::language::ir::{
    Axis, Binary, Dialect, Expr, ExprKind, Forward, ForwardAxis, NameTest, PositionFree, Space, Step, Test,
    Type, Variables,
};

/// Which nodes that hang on an element, besides its attributes, may be a context node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contexts {
    pub namespace_nodes: bool,
    pub declarations: bool,
}

impl Contexts {
    pub const ALL: Contexts = Contexts { namespace_nodes: true, declarations: true };

    /// Those that an expression can reach by itself.
    pub fn of<D: Dialect>(expr: &Expr<D>) -> Contexts {
        let has = |wanted: fn(Axis, &Test) -> bool| {
            expr.any(&mut |e| matches!(&e.kind, ExprKind::Step(step) if wanted(step.axis.into(), &step.test)))
        };
        Contexts {
            namespace_nodes: has(|axis, _| axis == Axis::Namespace),
            declarations: has(|axis, test| {
                axis == Axis::Attribute && matches!(test, Test::Name(name) if name.selects_declarations())
            }),
        }
    }
}

/// R: `r::m[q]` becomes `let $x := . return cand(r, m)[back(r) meets $x][q]`.
pub fn eliminate_reverse_axes(
    expr: &Expr<PositionFree>,
    contexts: Contexts,
    variables: &mut Variables,
) -> Expr<Forward> {
    let mut translate = |child: &Expr<PositionFree>| eliminate_reverse_axes(child, contexts, variables);
    let ExprKind::Step(Step { axis, test, predicates }) = &expr.kind else {
        return expr.rebuild(|_| ForwardAxis::Itself, |never| match never {}, translate);
    };
    let (span, mut predicates) = (expr.span, predicates.iter().map(&mut translate).collect::<Vec<_>>());
    if let Some(axis) = axis.forward() {
        return Expr::step(axis, test.clone(), predicates, span);
    }
    let start = variables.fresh("x", Type::Nodes);
    let leads_back =
        Expr::binary(Binary::Meets, way_back(*axis, contexts, span), Expr::variable(&start, span));
    predicates.insert(0, leads_back);
    Expr::bind(start, Expr::context(span), candidates(*axis, test, predicates, contexts, span))
}

/// `cand(r, m)` with its predicates: every node that the reverse step could select.
pub fn candidates(
    axis: Axis,
    test: &Test,
    predicates: Vec<Expr<Forward>>,
    contexts: Contexts,
    span: Span,
) -> Expr<Forward> {
    let root = || Expr::new(ExprKind::Root, span);
    // Only `ancestor-or-self::node()` can select what hangs on an element.
    if axis == Axis::AncestorOrSelf && *test == Test::Node {
        let all = with_attached(ForwardAxis::DescendantOrSelf, ForwardAxis::DescendantOrSelf, contexts, span);
        let itself = Expr::step(ForwardAxis::Itself, Test::Node, predicates, span);
        return Expr::new(ExprKind::Path(vec![root(), all, itself]), span);
    }
    let search = Expr::step(ForwardAxis::DescendantOrSelf, test.clone(), predicates, span);
    Expr::new(ExprKind::Path(vec![root(), search]), span)
}

/// `back(r)`: from a node, all the nodes whose reverse axis `r` holds it.
pub fn way_back(axis: Axis, contexts: Contexts, span: Span) -> Expr<Forward> {
    use ForwardAxis::*;
    match axis {
        Axis::Parent => {
            let mut below = vec![any(Child, span)];
            below.extend(attached(contexts, span));
            Expr::new(ExprKind::Union(below), span)
        }
        Axis::Ancestor => with_attached(Descendant, DescendantOrSelf, contexts, span),
        Axis::AncestorOrSelf => with_attached(DescendantOrSelf, DescendantOrSelf, contexts, span),
        Axis::PrecedingSibling => any(FollowingSibling, span),
        _ => with_attached(Following, Following, contexts, span),
    }
}

fn any(axis: ForwardAxis, span: Span) -> Expr<Forward> {
    Expr::step(axis, Test::Node, Vec::new(), span)
}

/// `nodes::node() | owners::node()/@*`
fn with_attached(nodes: ForwardAxis, owners: ForwardAxis, contexts: Contexts, span: Span) -> Expr<Forward> {
    let on_owners = |step| Expr::new(ExprKind::Path(vec![any(owners, span), step]), span);
    let branches = std::iter::once(any(nodes, span)).chain(attached(contexts, span).map(on_owners));
    Expr::new(ExprKind::Union(branches.collect()), span)
}

/// The steps to all that hangs on an element and can be a context node.
fn attached(contexts: Contexts, span: Span) -> impl Iterator<Item = Expr<Forward>> {
    let name = |prefix: Option<&str>, local: Option<&str>| {
        Test::Name(NameTest {
            prefix: prefix.map(String::from),
            local: local.map(String::from),
            space: Space::AsWritten,
        })
    };
    let steps = [
        (true, ForwardAxis::Attribute, Test::Any),
        (contexts.declarations, ForwardAxis::Attribute, name(None, Some("xmlns"))),
        (contexts.declarations, ForwardAxis::Attribute, name(Some("xmlns"), None)),
        (contexts.namespace_nodes, ForwardAxis::Namespace, Test::Any),
    ];
    steps
        .into_iter()
        .filter(|step| step.0)
        .map(move |(_, axis, test)| Expr::step(axis, test, Vec::new(), span))
}
