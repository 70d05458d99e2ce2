//! A pattern as one condition on its context node, in the manner of Vion-Dury's section 3.1.

use super::rewrite::{all, any, call, not, path, replace, replace_here, such_that};
use crate::diagnostic::Span;
use crate::language::ir::{
    Axis, Binary, Binds, Expr, ExprKind, Function, Origin, Pattern, PatternStep, StepId, Test, Var,
};

/// `nodes` selects the node of `var`.
pub fn holds(nodes: Expr, var: &Var) -> Expr {
    Expr::binary(Binary::Meets, nodes, Expr::variable(var, Span::default()))
}

/// `condition` is true at the root or at some element, which is where a left side is tried.
pub fn anywhere(condition: Expr) -> Expr {
    let step = |axis, test| Expr::step(axis, test, Vec::new(), Span::default());
    let is_context = any(vec![step(Axis::Itself, Test::Element), not(step(Axis::Parent, Test::Node))]);
    let contexts = such_that(step(Axis::DescendantOrSelf, Test::Node), vec![is_context, condition]);
    path(vec![Expr::new(ExprKind::Root, Span::default()), contexts])
}

/// The text of a part of a pattern's condition.
pub fn as_written(construct: &Expr) -> String {
    match &construct.kind {
        ExprKind::Call(Function::Id, arguments) if arguments.len() == 2 => format!("while {}", arguments[1]),
        _ => construct.to_string(),
    }
}

/// What is asked of a solution beyond its being one. `None` for a step is the context node.
#[derive(Clone)]
pub struct Constraints<'a> {
    pattern: &'a Pattern<Expr>,
    /// Variables of the pattern whose values are known, and what the question calls them.
    known: Vec<(&'a Var, &'a Var)>,
    extra: Vec<(Option<StepId>, Expr)>,
}

impl<'a> Constraints<'a> {
    pub fn of(pattern: &'a Pattern<Expr>) -> Self {
        Constraints { pattern, known: Vec::new(), extra: Vec::new() }
    }

    /// Requires the step's node to be that of `var`. For a list, the logic cannot say so, and it is only assumed.
    pub fn pin(mut self, step: Option<StepId>, var: &'a Var) -> Self {
        self = self.trust(step, var);
        if step.is_some_and(|id| self.pattern.steps[id.0].is_list()) {
            return self;
        }
        self.require(step, holds(Expr::context(Span::default()), var))
    }

    pub fn trust(mut self, step: Option<StepId>, var: &'a Var) -> Self {
        self.known.push((step.map_or(&self.pattern.context, |id| &self.pattern.steps[id.0].var), var));
        self
    }

    /// The step's node, or some member of its list, satisfies `condition`.
    pub fn require(mut self, step: Option<StepId>, condition: Expr) -> Self {
        self.extra.push((step, condition));
        self
    }

    /// A condition that is true if there is such a solution, with the pattern's variables holding its nodes.
    pub fn assumed(&self) -> Expr {
        all(self.conditions(None, false))
    }

    /// A condition that is true only if there is such a solution. Which nodes the variables that are not
    /// known would hold is undecided, so what reads them counts as false.
    pub fn required(&self) -> Expr {
        all(self.conditions(None, true))
    }

    /// From its origin, the step has a node that satisfies all that is asked of it, and of the steps after it.
    fn step(&self, id: StepId, strict: bool) -> Expr {
        let step = &self.pattern.steps[id.0];
        let mut select = self.renamed(step.select.clone(), strict);
        let mut conditions = self.conditions(Some(id), strict);
        if let Binds::List { until_not: Some(until_not), .. } = &step.binds {
            // `while` is beyond the logic. A call with these arguments stands for the list, and equals no other.
            let own = self.renamed(all(step.conditions.clone()), strict);
            let until_not = self.renamed(until_not.clone(), strict);
            let list = call(Function::Id, vec![such_that(select.clone(), vec![own]), until_not.clone()]);
            let asked = self.extra.iter().filter(|(step, _)| *step == Some(id));
            let member = such_that(list, asked.map(|(_, condition)| condition.clone()).collect());
            conditions.push(until_not);
            select = all(vec![member, such_that(select, std::mem::take(&mut conditions))]);
        }
        let found = such_that(select, conditions);
        if step.origin != Origin::Root {
            return found;
        }
        such_that(Expr::new(ExprKind::Root, step.span), vec![found])
    }

    /// The step's own conditions, and `where` at the focus, with `.` for its variable where that is the same.
    pub fn written(&self, at: Option<StepId>) -> Vec<Expr> {
        let Pattern { steps, context, focus, lets, guard } = self.pattern;
        let (var, own) = at.map_or((context, &[][..]), |id| (&steps[id.0].var, &steps[id.0].conditions));
        let guard = guard.as_ref().filter(|_| at == *focus).map(|guard| {
            let bind = |body: Expr, (var, value): &(Var, Expr)| {
                if body.mentions(var) { Expr::bind(var.clone(), value.clone(), body) } else { body }
            };
            lets.iter().rev().fold(guard.clone(), bind)
        });
        let is_list = at.is_some_and(|id| steps[id.0].is_list());
        let here = |condition: Expr| match !is_list && condition.mentions(var) {
            true => replace_here(&condition, var, &Expr::context(condition.span)),
            false => condition,
        };
        own.iter().cloned().chain(guard).map(here).collect()
    }

    fn conditions(&self, at: Option<StepId>, strict: bool) -> Vec<Expr> {
        let steps = &self.pattern.steps;
        let written = self.written(at).into_iter().map(|condition| self.renamed(condition, strict));
        let extra = self.extra.iter().filter(|(step, _)| *step == at).map(|(_, condition)| condition.clone());
        let needed = |(index, step): &(usize, &PatternStep<Expr>)| {
            let from = if let Origin::Step(origin) = step.origin { Some(origin) } else { None };
            let optional = matches!(step.binds, Binds::List { non_empty: false, .. });
            from == at && (!optional || self.extra.iter().any(|(step, _)| *step == Some(StepId(*index))))
        };
        let next = steps.iter().enumerate().filter(needed).map(|(index, _)| self.step(StepId(index), strict));
        written.chain(extra).chain(next).collect()
    }

    fn renamed(&self, mut expr: Expr, strict: bool) -> Expr {
        for (own, known) in &self.known {
            if expr.mentions(own) {
                expr = replace(&expr, own, &Expr::variable(known, expr.span));
            }
        }
        if strict && self.pattern.reads_variables(&expr) {
            Expr::new(ExprKind::Empty, expr.span)
        } else {
            expr
        }
    }
}

impl Pattern<Expr> {
    /// Whether `expr` reads a variable that a solution gives its value.
    pub fn reads_variables(&self, expr: &Expr) -> bool {
        let mut own = self.steps.iter().map(|step| &step.var).chain([&self.context]);
        own.any(|var| expr.mentions(var))
    }
}
