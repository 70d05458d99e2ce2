//! The names that the user's rules test, for the warning `name-never-matched`.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Files, Span};
use crate::language::ir::{Action, Assertion, Axis, Expr, ExprKind, NameTest, Naming, Program, Space, Test};
use crate::rewrite::plan::{Catalog, NodeTest};

pub struct TestedName {
    pub name: NameTest,
    pub local: String,
    pub is_attribute: bool,
    pub test: NodeTest,
    pub span: Span,
}

/// Each name once. One that a rule can give to a node may match although the input lacks it, so it is left out.
pub fn tested_names(program: &Program<Expr>, files: &Files, catalog: &mut Catalog) -> Vec<TestedName> {
    let is_users = |span: Span| !files.get(span.file).is_built_in();
    if !program.phases.iter().flat_map(|phase| &phase.rules).any(|rule| is_users(rule.span)) {
        return Vec::new();
    }
    let made = made_names(program);
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    let mut visit = |expr: &Expr| {
        steps_in_document(expr, &mut |axis, test, span| {
            let is_attribute = axis == Axis::Attribute;
            if let Test::Name(name @ NameTest { local: Some(local), space, .. }) = test
                && is_users(span)
                && *space != Space::Any
                && axis != Axis::Namespace
                && !name.selects_declarations()
                && name.prefix.as_deref() != Some("xml")
                && !made.contains(&(&name.prefix, &name.local))
                && seen.insert((name.clone(), is_attribute))
            {
                let test = NodeTest::new(if is_attribute { axis } else { Axis::Child }, test, catalog);
                names.push(TestedName { name: name.clone(), local: local.clone(), is_attribute, test, span });
            }
        });
    };
    program.phases.iter().for_each(|phase| phase.for_each_expression(&mut visit));
    names
}

fn made_names(program: &Program<Expr>) -> FxHashSet<(&Option<String>, &Option<String>)> {
    let mut assertions: Vec<&Assertion<Expr>> = Vec::new();
    for rule in program.phases.iter().flat_map(|phase| &phase.rules) {
        if let Action::Rewrite(right_side) = &rule.action {
            assertions.extend(right_side.right_steps.iter().flat_map(|right_step| &right_step.assertions));
        }
    }
    let mut made = FxHashSet::default();
    while let Some(assertion) = assertions.pop() {
        match assertion {
            Assertion::Name(Naming::Written(name)) => _ = made.insert((&name.prefix, &name.local)),
            Assertion::If(_, inner) => assertions.extend(inner),
            _ => {}
        }
    }
    made
}

/// The steps of an expression, but not those of a path that starts in a call such as `doc()`.
fn steps_in_document(expr: &Expr, visit: &mut impl FnMut(Axis, &Test, Span)) {
    match &expr.kind {
        ExprKind::Path(parts) if matches!(parts[0].kind, ExprKind::Call(..)) => return,
        ExprKind::Step(step) => visit(step.axis, &step.test, expr.span),
        _ => {}
    }
    expr.for_each_child(|child, _| steps_in_document(child, visit));
}
