//! Ξ (Vion-Dury, section 3.1): a pattern as containment constraints on its variables.

use std::fmt;

use crate::language::ir::{
    Binary, Binds, Dialect, Expr, ExprKind, Origin, Pattern, PatternStep, StepId, Var,
};

pub struct Constraints<D: Dialect> {
    pub context: Var,
    pub focus: Var,
    /// In writing order.
    pub items: Vec<Constraint<D>>,
    pub lets: Vec<(Var, Expr<D>)>,
    pub guard: Option<Expr<D>>,
}

/// `path` starts at the variable `from`, or without one at the root.
#[allow(clippy::large_enum_variant, reason = "a rule has a handful, and only while it is compiled")]
pub enum Constraint<D: Dialect> {
    /// `$var ⊑ $from/path`. Only the variables that `stand` tell solutions apart.
    Member { var: Var, from: Option<Var>, path: Expr<D>, stands: bool, named: bool },
    /// `$var == $from/path/last`, where each run of `last` ends before `until_not` fails.
    List {
        var: Var,
        from: Option<Var>,
        path: Expr<D>,
        last: Expr<D>,
        non_empty: bool,
        until_not: Option<Expr<D>>,
    },
    /// `$at ⊑ $at[condition]`.
    Holds { at: Option<Var>, condition: Expr<D> },
}

/// A step that stands for nothing gets no variable where it can be part of a longer path instead.
pub fn constraints<D: Dialect>(pattern: &Pattern<Expr<D>>) -> Constraints<D> {
    let mut translation = Translation { pattern, items: Vec::new() };
    // No step leads back from such a focus, so nothing else would tie it to the root.
    if let (None, Some(first @ PatternStep { origin: Origin::Root, .. })) =
        (pattern.focus, pattern.steps.first())
    {
        let root = Expr::new(ExprKind::Root, first.span);
        let condition = Expr::binary(Binary::Meets, Expr::context(first.span), root);
        translation.items.push(Constraint::Holds { at: Some(pattern.context.clone()), condition });
    }
    for (index, step) in pattern.steps.iter().enumerate() {
        if !translation.is_folded(StepId(index)) {
            translation.step(step);
        } else if translation.successors(StepId(index)).next().is_none() {
            let (at, path) = translation.way_to(step);
            translation.items.push(Constraint::Holds { at, condition: join(path, qualified(step)) });
        }
    }
    let (context, focus) = (pattern.context.clone(), pattern.focus_var().clone());
    Constraints {
        context,
        focus,
        items: translation.items,
        lets: pattern.lets.clone(),
        guard: pattern.guard.clone(),
    }
}

struct Translation<'a, D: Dialect> {
    pattern: &'a Pattern<Expr<D>>,
    items: Vec<Constraint<D>>,
}

impl<D: Dialect> Translation<'_, D> {
    fn step(&mut self, step: &PatternStep<Expr<D>>) {
        let ((from, path), var) = (self.way_to(step), step.var.clone());
        if let Binds::List { non_empty, until_not } = &step.binds {
            if !non_empty && !path.is_context() {
                self.items.push(Constraint::Holds { at: from.clone(), condition: path.clone() });
            }
            let (last, non_empty, until_not) = (qualified(step), *non_empty, until_not.clone());
            return self.items.push(Constraint::List { var, from, path, last, non_empty, until_not });
        }
        let path = join(path, step.select.clone());
        self.items.push(Constraint::Member {
            var: var.clone(),
            from,
            path,
            stands: step.stands(),
            named: step.named,
        });
        let holds =
            |condition: &Expr<D>| Constraint::Holds { at: Some(var.clone()), condition: condition.clone() };
        self.items.extend(step.conditions.iter().map(holds));
    }

    /// The nearest variable before a step, and the path of the folded steps between them.
    fn way_to(&self, step: &PatternStep<Expr<D>>) -> (Option<Var>, Expr<D>) {
        let (mut origin, mut path) = (step.origin, Expr::context(step.span));
        loop {
            match origin {
                Origin::Root => return (None, path),
                Origin::Context => return (Some(self.pattern.context.clone()), path),
                Origin::Step(id) if !self.is_folded(id) => {
                    return (Some(self.pattern.steps[id.0].var.clone()), path);
                }
                Origin::Step(id) => {
                    let before = &self.pattern.steps[id.0];
                    (origin, path) = (before.origin, join(qualified(before), path));
                }
            }
        }
    }

    fn successors(&self, id: StepId) -> impl Iterator<Item = &PatternStep<Expr<D>>> {
        self.pattern.steps.iter().filter(move |step| step.origin == Origin::Step(id))
    }

    /// The steps before the focus keep their variables, since a search runs them backward one by one.
    fn is_folded(&self, id: StepId) -> bool {
        let (steps, step) = (&self.pattern.steps, &self.pattern.steps[id.0]);
        let mentions = |other: &PatternStep<Expr<D>>, var: &Var| {
            let until_not =
                if let Binds::List { until_not, .. } = &other.binds { until_not.as_ref() } else { None };
            other.conditions.iter().chain([&other.select]).chain(until_not).any(|expr| expr.mentions(var))
        };
        matches!(step.binds, Binds::Nothing)
            && !(step.on_spine && self.pattern.focus.is_some_and(|focus| id < focus))
            && self.successors(id).nth(1).is_none()
            && steps[id.0..].iter().all(|later| !mentions(later, &step.var) && !mentions(step, &later.var))
    }
}

fn qualified<D: Dialect>(step: &PatternStep<Expr<D>>) -> Expr<D> {
    match step.conditions.is_empty() {
        true => step.select.clone(),
        false => {
            Expr::new(ExprKind::Filter(Box::new(step.select.clone()), step.conditions.clone()), step.span)
        }
    }
}

/// `near/far`
fn join<D: Dialect>(near: Expr<D>, far: Expr<D>) -> Expr<D> {
    let span = near.span;
    let parts = |expr: Expr<D>| match expr.kind {
        ExprKind::Path(parts) => parts,
        _ if expr.is_context() => Vec::new(),
        _ => vec![expr],
    };
    let mut parts: Vec<_> = parts(near).into_iter().chain(parts(far)).collect();
    match parts.len() {
        0 => Expr::context(span),
        1 => parts.remove(0),
        _ => Expr::new(ExprKind::Path(parts), span),
    }
}

impl<D: Dialect> Constraints<D> {
    /// As the paper writes them: the variable of an unnamed step that only leads on to one other is spelt out.
    fn lines(&self) -> Vec<String> {
        let mut spelt_out: Vec<(&Var, Expr<D>)> = Vec::new();
        let mut lines = Vec::new();
        for item in &self.items {
            let from = |from: &Option<Var>, path: &Expr<D>| {
                let start = match from {
                    None => Expr::new(ExprKind::Root, path.span),
                    Some(var) if *var == self.context => Expr::context(path.span),
                    Some(var) => match spelt_out.iter().find(|(known, _)| *known == var) {
                        Some((_, path)) => path.clone(),
                        None => Expr::variable(var, path.span),
                    },
                };
                join(start, path.clone())
            };
            match item {
                Constraint::Member { var, from: start, path, named: false, .. }
                    if self.only_leads_on(var) =>
                {
                    let path = from(start, path);
                    spelt_out.push((var, path));
                }
                Constraint::Member { var, from: start, path, .. } => {
                    lines.push(format!("${} ⊑ {}", var.name, from(start, path)))
                }
                Constraint::List { var, from: start, path, last, non_empty, until_not } => {
                    let ending =
                        until_not.as_ref().map_or(String::new(), |condition| format!(" while {condition}"));
                    lines.push(format!(
                        "${} == {}{ending}",
                        var.name,
                        from(start, &join(path.clone(), last.clone()))
                    ));
                    lines.extend(non_empty.then(|| format!("${} ≠ ⊥", var.name)));
                }
                Constraint::Holds { at, condition } => {
                    let node = from(at, &Expr::context(condition.span));
                    lines.push(format!("{node} ⊑ {node}[{condition}]"));
                }
            }
        }
        lines.extend(self.lets.iter().map(|(var, value)| format!("${} := {value}", var.name)));
        lines.extend(self.guard.iter().map(|guard| format!("${0} ⊑ ${0}[{guard}]", self.focus.name)));
        lines
    }

    fn only_leads_on(&self, var: &Var) -> bool {
        let uses = self.items.iter().map(|item| match item {
            Constraint::Member { from, path, .. } | Constraint::List { from, path, .. } => {
                usize::from(from.as_ref() == Some(var)) + 2 * usize::from(path.mentions(var))
            }
            Constraint::Holds { at, condition } => {
                2 * usize::from(at.as_ref() == Some(var) || condition.mentions(var))
            }
        });
        *var != self.focus && uses.sum::<usize>() == 1
    }
}

impl<D: Dialect> fmt::Display for Constraints<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines().join("\n"))
    }
}
