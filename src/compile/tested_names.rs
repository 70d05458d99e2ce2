//! The names that the user's rules test, for the warning `name-never-matched`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Files, Span};
use crate::language::ir::{
    Action, Assertion, Axis, Binds, Expr, ExprKind, NameTest, Naming, Origin, Program, Rule, Space, Test,
};
use crate::rewrite::plan::{Catalog, NodeTest};

pub struct TestedName {
    pub name: NameTest,
    pub local: String,
    pub is_attribute: bool,
    pub test: NodeTest,
    pub span: Span,
    /// What else must fit at each place where the rules test it.
    pub uses: Vec<Use>,
}

#[derive(PartialEq)]
pub struct Use {
    /// The local name of the step before it, if that is its parent.
    pub parent: Option<String>,
    /// The tested names that its left side cannot match without, by their index.
    pub companions: Vec<usize>,
}

/// Each name once. One that a rule can give to a node may match although the input lacks it, so it is left out.
pub fn tested_names(program: &Program<Expr>, files: &Files, catalog: &mut Catalog) -> Vec<TestedName> {
    if program
        .phases
        .iter()
        .flat_map(|phase| &phase.rules)
        .all(|rule| files.get(rule.span.file).is_built_in())
    {
        return Vec::new();
    }
    let (names, indices, seen) = Default::default();
    let mut gatherer = Gatherer { files, catalog, made: made_names(program), names, indices, seen };
    for phase in &program.phases {
        phase.within.iter().chain(&phase.except).for_each(|path| _ = gatherer.expression(path, None, &[]));
        phase.rules.iter().for_each(|rule| gatherer.rule(rule));
    }
    gatherer.names
}

struct Gatherer<'a> {
    files: &'a Files,
    catalog: &'a mut Catalog,
    made: FxHashSet<(&'a Option<String>, &'a Option<String>)>,
    names: Vec<TestedName>,
    indices: FxHashMap<(NameTest, bool), usize>,
    /// The steps whose use has been noted.
    seen: FxHashSet<Span>,
}

impl Gatherer<'_> {
    fn rule(&mut self, rule: &Rule<Expr>) {
        let steps = &rule.pattern.steps;
        let needed = steps.iter().filter(|step| !matches!(step.binds, Binds::List { non_empty: false, .. }));
        let companions: Vec<usize> = needed.filter_map(|step| self.index(last_step(&step.select))).collect();
        let mut own_names: Vec<Option<usize>> = Vec::new();
        for step in steps {
            let from = if let Origin::Step(origin) = step.origin { own_names[origin.0] } else { None };
            let own = self.expression(&step.select, from, &companions);
            step.conditions.iter().for_each(|condition| _ = self.expression(condition, own, &companions));
            own_names.push(own);
        }
        rule.map(&mut |expr| self.expression(expr, None, &companions));
    }

    /// Notes the steps of an expression, but not those of a path that starts in a call such as `doc()`.
    /// `context` is the name of its context node, and the result that of its own nodes.
    fn expression(&mut self, expr: &Expr, context: Option<usize>, companions: &[usize]) -> Option<usize> {
        match &expr.kind {
            ExprKind::Path(parts) if matches!(parts[0].kind, ExprKind::Call(..)) => None,
            ExprKind::Path(parts) => {
                parts.iter().fold(context, |at, part| self.expression(part, at, companions))
            }
            ExprKind::Step(step) => {
                let own = self.index(expr);
                if let Some(own) = own.filter(|_| self.seen.insert(expr.span)) {
                    let parent = context.filter(|_| matches!(step.axis, Axis::Child | Axis::Attribute));
                    let parent = parent.map(|parent| self.names[parent].local.clone());
                    let found =
                        Use { parent, companions: companions.iter().copied().chain(context).collect() };
                    if self.names[own].uses.last() != Some(&found) {
                        self.names[own].uses.push(found);
                    }
                }
                step.predicates.iter().for_each(|predicate| _ = self.expression(predicate, own, companions));
                own
            }
            _ => {
                expr.for_each_child(|child, is_here| {
                    _ = self.expression(child, context.filter(|_| is_here), companions)
                });
                None
            }
        }
    }

    /// The index of the name that a step tests, if the warning is about such a name.
    fn index(&mut self, expr: &Expr) -> Option<usize> {
        let ExprKind::Step(step) = &expr.kind else { return None };
        let Test::Name(name @ NameTest { local: Some(local), space, .. }) = &step.test else { return None };
        if self.files.get(expr.span.file).is_built_in()
            || *space == Space::Any
            || step.axis == Axis::Namespace
            || name.selects_declarations()
            || name.prefix.as_deref() == Some("xml")
            || self.made.contains(&(&name.prefix, &name.local))
        {
            return None;
        }
        let is_attribute = step.axis == Axis::Attribute;
        Some(*self.indices.entry((name.clone(), is_attribute)).or_insert_with(|| {
            let test =
                NodeTest::new(if is_attribute { step.axis } else { Axis::Child }, &step.test, self.catalog);
            let (name, local, span) = (name.clone(), local.clone(), expr.span);
            self.names.push(TestedName { name, local, is_attribute, test, span, uses: Vec::new() });
            self.names.len() - 1
        }))
    }
}

fn last_step(select: &Expr) -> &Expr {
    match &select.kind {
        ExprKind::Path(parts) if !matches!(parts[0].kind, ExprKind::Call(..)) => &parts[parts.len() - 1],
        _ => select,
    }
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
