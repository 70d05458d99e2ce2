//! From the outline of a left side, after pairing, to its [`Pattern`].

use super::context::{at_owner, joined, renamed};
use super::outline::{Clause, Filter, Outline, Term, unnamed};
use super::written::{ANONYMOUS, Head, equation, without_binders};
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{
    Axis, Binary, Binds, Expr, ExprKind, Function, Origin, Pattern, PatternStep, Relation, StepId, Test,
    Type, Var,
};
use crate::language::lower::Scope;
use crate::language::lower::types::need_nodes;
use crate::language::syntax::ast::{self, Count};

/// The pattern's steps and focus; its `let` and `where` are left to the caller.
pub fn pattern(scope: &mut Scope, outline: &Outline, context: Var) -> Pattern<Expr> {
    let mark = scope.mark();
    let ids = vec![StepId(0); outline.steps.len()];
    let mut left = Left { scope, outline, context, ids, steps: Vec::new() };
    outline.spine.iter().for_each(|&index| left.step(index, true));
    let Left { context, steps, .. } = left;
    scope.restore(mark);
    let standing = || steps.iter().enumerate().filter(|(_, step)| step.on_spine && step.stands());
    let focus = standing().find(|(_, step)| step.named).or(standing().next_back()).map(|(id, _)| StepId(id));
    Pattern { context, steps, focus, lets: Vec::new(), guard: None }
}

/// Lowers an expression that stands where no position is counted.
pub fn position_free(scope: &mut Scope, written: &ast::Expr) -> Expr {
    let expr = scope.expression(written);
    if expr.reads_position() {
        scope.report(
            Problem::error(Code::Type, "`position()` and `last()` have no list to count in here")
                .label(written.span, "outside any list")
                .hint(
                    "bind a list with `[?k+]` and number its members on the right side, \
                     or count with `count(preceding-sibling::*) + 1`",
                ),
        );
    }
    expr
}

struct Left<'l, 's, 'a> {
    scope: &'l mut Scope<'s>,
    outline: &'l Outline<'a>,
    context: Var,
    /// For each step of the outline that has been lowered, its place in `steps`.
    ids: Vec<StepId>,
    steps: Vec<PatternStep<Expr>>,
}

/// A qualifier, after the steps inside it have become steps of the pattern.
struct Lowered<'a> {
    positional: bool,
    conditions: Vec<Expr>,
    /// Set if it holds steps, so that `conditions` is only part of what it asks.
    whole: Option<&'a ast::Expr>,
    /// Each `path = E` whose `E` reads the position: the path's last step, and `E`.
    counting: Vec<(StepId, Expr)>,
}

impl<'a> Left<'_, '_, 'a> {
    fn step(&mut self, index: usize, on_spine: bool) {
        let step = &self.outline.steps[index];
        let id = StepId(self.steps.len());
        self.ids[index] = id;
        let var = step.var.clone().unwrap_or_else(|| self.scope.fresh(&unnamed(index), Type::Nodes));
        let select = match step.written.head {
            Head::Axis(axis, test) => Expr::step(
                axis,
                self.scope.test(axis, test, step.written.head_span),
                Vec::new(),
                step.written.span,
            ),
            Head::Primary(primary) => self.scope.expression(primary),
        };
        if let Err(problem) = need_nodes(&select, "a step of the left side") {
            self.scope.report(problem);
        }
        self.steps.push(PatternStep {
            origin: match step.origin {
                Origin::Step(StepId(origin)) => Origin::Step(self.ids[origin]),
                start => start,
            },
            var: var.clone(),
            named: step.named,
            binds: if step.var.is_some() || index == 0 { Binds::Node } else { Binds::Nothing },
            on_spine,
            relation: step.relation,
            select,
            conditions: Vec::new(),
            span: step.written.span,
        });
        let qualifiers = step.clauses.iter().filter_map(|clause| self.clause(clause, index)).collect();
        self.divide(id, qualifiers, step.written.deep);
        if let Some((binder, _)) = step.binder.filter(|_| step.is_list()) {
            let until_not = binder.while_true.as_ref().map(|written| position_free(self.scope, written));
            self.steps[id.0].binds = Binds::List { non_empty: binder.count == Count::Some, until_not };
            self.declare(var);
        }
    }

    fn declare(&mut self, var: Var) {
        if &*var.name != ANONYMOUS {
            self.scope.declare(var);
        }
    }

    fn clause(&mut self, clause: &Clause<'a>, owner: usize) -> Option<Lowered<'a>> {
        match clause {
            Clause::Filter(filter) => return Some(self.filter(filter, self.ids[owner])),
            // A list is known only after all of its step's qualifiers.
            Clause::Binder(index) if self.outline.steps[*index].is_list() && *index == owner => {}
            Clause::Binder(index) => {
                if *index != owner {
                    self.step(*index, false);
                }
                self.declare(self.steps[self.ids[*index].0].var.clone());
            }
            Clause::Misplaced(qualifier) => drop(self.scope.condition(qualifier)),
        }
        None
    }

    fn filter(&mut self, filter: &Filter<'a>, owner: StepId) -> Lowered<'a> {
        let mut lowered =
            Lowered { positional: false, conditions: Vec::new(), whole: None, counting: Vec::new() };
        if !self.outline.holds(&filter.steps) {
            let predicate = self.scope.predicate(filter.written);
            return Lowered { positional: predicate.is_positional(), conditions: vec![predicate], ..lowered };
        }
        lowered.whole = Some(filter.written);
        for term in &filter.terms {
            self.term(term, owner, &mut lowered);
        }
        lowered
    }

    fn term(&mut self, term: &Term, owner: StepId, lowered: &mut Lowered) {
        let Some(&last) = term.path.last().filter(|_| self.outline.holds(&term.steps)) else {
            let condition = self.scope.expression(term.written);
            lowered.positional |= condition.reads_position();
            lowered.conditions.push(as_boolean(condition));
            return;
        };
        term.path.iter().for_each(|&index| self.step(index, false));
        let Some(value) = equation(term.written).1 else { return };
        let (last, value, span) = (self.ids[last], self.scope.expression(value), term.written.span);
        if value.reads_position() {
            lowered.positional = true;
            lowered.counting.push((last, value));
        } else if self.steps[last.0].is_list()
            && (value.ty() == Type::Boolean || value.mentions(&self.steps[last.0].var))
        {
            // A comparison with a boolean, or with the list itself, is about the whole list and not each node.
            let list = Expr::variable(&self.steps[last.0].var, span);
            self.steps[owner.0].conditions.push(Expr::binary(Binary::Equal, list, value));
        } else {
            let value = at_owner(&value, &self.steps[owner.0].var);
            let equal = self.scope.checked(Expr::binary(Binary::Equal, Expr::context(span), value));
            self.steps[last.0].conditions.push(equal);
        }
    }

    /// Puts the qualifiers up to the last positional one into the step's `select`; the rest are conditions.
    fn divide(&mut self, id: StepId, mut qualifiers: Vec<Lowered>, deep: bool) {
        let counted =
            qualifiers.iter().rposition(|qualifier| qualifier.positional).map_or(0, |last| last + 1);
        let rest = qualifiers.split_off(counted);
        let mut predicates = Vec::new();
        for mut qualifier in qualifiers {
            for (last, value) in qualifier.counting {
                let member = self.scope.fresh("member", Type::Nodes);
                let span = value.span;
                let equal = Expr::binary(Binary::Equal, Expr::variable(&member, span), value);
                let selected = self.is_selected(id, [&predicates[..], &[equal]].concat(), deep);
                self.steps[last.0].conditions.push(Expr::bind(member, Expr::context(span), selected));
            }
            let whole = qualifier.whole.map(|written| self.scope.predicate(&without_binders(written)));
            predicates.extend(whole.or(qualifier.conditions.pop()).map(|whole| self.at_candidate(id, whole)));
        }
        // A position that depends on variables bound inside this step can be counted only after them.
        let inner = &self.steps[id.0 + 1..];
        if inner.iter().any(|step| predicates.iter().any(|predicate| predicate.mentions(&step.var))) {
            let selected = self.is_selected(id, std::mem::take(&mut predicates), deep);
            self.steps[id.0].conditions.push(selected);
        }
        let step = &mut self.steps[id.0];
        step.select = selection(step, predicates, deep);
        step.conditions.splice(0..0, rest.into_iter().flat_map(|qualifier| qualifier.conditions));
    }

    /// While a step selects, its own variable can only mean the node that is being tried.
    fn at_candidate(&mut self, id: StepId, predicate: Expr) -> Expr {
        let own = &self.steps[id.0].var;
        if !predicate.mentions(own) {
            return predicate;
        }
        let candidate = self.scope.fresh(&own.name, Type::Nodes);
        let body = renamed(&predicate, own, &candidate);
        Expr::bind(candidate, Expr::context(predicate.span), body)
    }

    /// The condition that a step's node is among those that its head selects with these predicates.
    fn is_selected(&self, id: StepId, predicates: Vec<Expr>, deep: bool) -> Expr {
        let step = &self.steps[id.0];
        let origin = match step.origin {
            Origin::Context => Expr::variable(&self.context, step.span),
            Origin::Root => Expr::new(ExprKind::Root, step.span),
            Origin::Step(origin) => Expr::variable(&self.steps[origin.0].var, step.span),
        };
        let selected = joined(origin, selection(step, predicates, deep));
        Expr::binary(Binary::Meets, Expr::variable(&step.var, step.span), selected)
    }
}

/// The step's head, which is all that its `select` holds so far, with these predicates.
fn selection(step: &PatternStep<Expr>, predicates: Vec<Expr>, deep: bool) -> Expr {
    let (head, span) = (&step.select, step.span);
    let select = match (&head.kind, step.relation) {
        (ExprKind::Step(head), Relation::Axis(_) | Relation::Deep(_)) => {
            Expr::step(head.axis, head.test.clone(), predicates, span)
        }
        _ if predicates.is_empty() => head.clone(),
        _ => Expr::new(ExprKind::Filter(Box::new(head.clone()), predicates), span),
    };
    if !deep {
        return select;
    }
    Expr::new(
        ExprKind::Path(vec![Expr::step(Axis::DescendantOrSelf, Test::Node, Vec::new(), span), select]),
        span,
    )
}

/// As an operand of `and`, a number is no position.
fn as_boolean(condition: Expr) -> Expr {
    let span = condition.span;
    match condition.ty() {
        Type::Number | Type::Any => Expr::new(ExprKind::Call(Function::Boolean, vec![condition]), span),
        _ => condition,
    }
}
