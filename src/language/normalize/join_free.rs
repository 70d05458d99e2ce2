//! The algorithm `rare` of Olteanu et al. with RuleSet2: move the first reverse step leftwards until it is gone.
//! It needs no join, but the result can be exponential.

use rustc_hash::FxHashMap;

use super::equations::{ATTACHED, Meeting, Rule, rule_for};
use super::log::{Log, SIZE_LIMIT, size, too_large};
use super::paths::{Attached, as_step, is_absolute, parts_of, path, qualified, union};
use super::schema::Filler;
use super::terms::{as_test, comparison_as_path, distributed, folded, is_void_at_root, reachable, spliced};
use crate::diagnostic::{Result, Span};
use crate::language::ir::{Axis, Expr, ExprKind, Step, Test, Variables};

/// Most of the terms on the way come to nothing, so more may be made than kept.
const WORK_LIMIT: usize = 20 * SIZE_LIMIT;

/// Takes an expression without positions. The reverse steps that RuleSet2 has no rule for stay.
pub fn rare(expr: &Expr, variables: &mut Variables, log: &mut Log) -> Result<Expr> {
    let mut pass = Rare { attached: Attached::default(), variables, log, work: 0, overflow: None };
    let result = pass.expression(expr, true, false);
    pass.overflow.map_or(Ok(result), |span| Err(too_large("the join-free route", span)))
}

struct Rare<'a> {
    attached: Attached,
    variables: &'a mut Variables,
    log: &'a mut Log,
    /// The size of all the terms so far.
    work: usize,
    overflow: Option<Span>,
}

/// The name of an equation or lemma, and the terms that it turns one term into.
type Rewritten = (&'static str, Vec<Expr>);

impl Rare<'_> {
    /// With `in_reach`, this is part of a path around it, which will be rewritten as a whole.
    fn expression(&mut self, expr: &Expr, attached: bool, in_reach: bool) -> Expr {
        if let Some(path) = comparison_as_path(expr).filter(|_| in_reach) {
            self.log.note("1.8", expr, &path);
            return self.expression(&path, attached, in_reach);
        }
        let is_path = matches!(expr.kind, ExprKind::Step(_) | ExprKind::Path(_) | ExprKind::Filter(..));
        let is_junction = matches!(expr.kind, ExprKind::Union(_) | ExprKind::And(_) | ExprKind::Or(_));
        let mut contexts = self.attached.contexts_of_children(expr, attached);
        let inner_in_reach = is_path || in_reach && is_junction;
        let expr = expr
            .map_children(|child| self.expression(child, contexts.next().unwrap_or(true), inner_in_reach));
        let stands_alone = is_path && (!in_reach || is_absolute(&expr));
        if stands_alone && reachable(&expr) > 0 { self.path(expr, attached) } else { expr }
    }

    /// Keeps the path as it is if that leaves no more joins to make.
    fn path(&mut self, whole: Expr, attached: bool) -> Expr {
        let (mut pending, mut done, mut kept) = (vec![whole.clone()], Vec::new(), 0);
        let (mut seen, mut log) = (FxHashMap::<String, Vec<Expr>>::default(), self.log.draft());
        while let Some(term) = pending.pop().filter(|_| self.overflow.is_none()) {
            let alike = seen.entry(term.to_string()).or_default();
            if alike.contains(&term) {
                continue;
            }
            alike.push(term.clone());
            self.work += size(&term);
            match self.rewrite(&term, attached) {
                Some((equation, terms)) => {
                    log.note(equation, &term, &union(terms.clone(), term.span));
                    pending.extend(terms.into_iter().rev());
                }
                None => {
                    kept += size(&term);
                    done.push(term);
                }
            }
            if kept > SIZE_LIMIT || self.work > WORK_LIMIT {
                self.overflow = Some(whole.span);
            }
        }
        let result = union(done, whole.span);
        if reachable(&result) >= reachable(&whole) {
            return whole;
        }
        self.log.accept(log);
        result
    }

    /// One rewrite of a term, at the first reverse step that has a rule.
    fn rewrite(&mut self, term: &Expr, attached: bool) -> Option<Rewritten> {
        if is_void_at_root(term) {
            return Some(("1", Vec::new()));
        }
        if reachable(term) == 0 {
            return None;
        }
        if let Some(terms) = distributed(term) {
            return Some(("union", terms));
        }
        match folded(term) {
            Some(folded) if folded == *term => {}
            folded => return Some(("fold", folded.into_iter().collect())),
        }
        let (name, terms) = (0..parts_of(term).len()).find_map(|at| self.rewrite_part(term, at, attached))?;
        Some((name, terms.iter().filter_map(folded).collect()))
    }

    fn rewrite_part(&mut self, term: &Expr, at: usize, attached: bool) -> Option<Rewritten> {
        let parts = parts_of(term);
        let step = as_step(&parts[at])?;
        if step.axis == Axis::AncestorOrSelf && at > 0 {
            return Some(("1.6", split_or_self(term, at, Axis::Ancestor)));
        }
        if step.axis.is_reverse() {
            let before = at.checked_sub(1)?;
            return self.meet(term, before, as_step(&parts[before])?, step, false, attached);
        }
        (0..step.predicates.len()).find_map(|index| self.rewrite_predicate(term, at, index, attached))
    }

    fn rewrite_predicate(
        &mut self,
        term: &Expr,
        at: usize,
        index: usize,
        attached: bool,
    ) -> Option<Rewritten> {
        let parts = parts_of(term);
        let (mut owner, span) = (as_step(&parts[at])?.clone(), parts[at].span);
        let predicate = owner.predicates.remove(index);
        if reachable(&predicate) == 0 || is_absolute(&predicate) {
            return None;
        }
        let instead = |predicates: Vec<Expr>| {
            let mut owner = owner.clone();
            owner.predicates.splice(index..index, predicates);
            spliced(term, at..at + 1, Expr::new(ExprKind::Step(owner), span))
        };
        let each = |choices: &[Expr]| choices.iter().map(|choice| instead(vec![as_test(choice)])).collect();
        match &predicate.kind {
            ExprKind::And(all) => return Some(("and", vec![instead(all.iter().map(as_test).collect())])),
            ExprKind::Or(any) | ExprKind::Union(any) => return Some(("or", each(any))),
            _ => {}
        }
        let (head, rest) = parts_of(&predicate).split_first()?;
        let rest = Some(path(rest.to_vec(), span)).filter(|rest| !rest.is_context());
        match as_step(head) {
            Some(first) if first.axis == Axis::Itself => {
                let lifted =
                    path([Expr::new(ExprKind::Step(owner), span), qualified(head.clone(), rest)], span);
                Some(("self", vec![spliced(term, at..at + 1, lifted)]))
            }
            Some(first) if first.axis.is_reverse() && rest.is_some() => {
                Some(("1.5", vec![instead(vec![qualified(head.clone(), rest)])]))
            }
            Some(first) if first.axis == Axis::AncestorOrSelf => {
                Some(("1.6", each(&split_or_self(&predicate, 0, Axis::Ancestor))))
            }
            Some(first) if first.axis.is_reverse() => self.meet(term, at, &owner, first, true, attached),
            _ => {
                let attached = self.attached.selected_by_path(&parts[..=at], attached);
                self.rewrite(&predicate, attached).map(|(name, terms)| (name, each(&terms)))
            }
        }
    }

    /// Applies the rule for the step `n` at `at` and the reverse step `m` that follows or qualifies it.
    fn meet(
        &mut self,
        term: &Expr,
        at: usize,
        n: &Step,
        m: &Step,
        in_predicate: bool,
        attached: bool,
    ) -> Option<Rewritten> {
        let parts = parts_of(term);
        if n.axis == Axis::DescendantOrSelf {
            return Some(("1.7", split_or_self(term, at, Axis::Descendant)));
        }
        // An attribute before a forward step is rewritten first, which saves the terms with `att`.
        if let Some(before) = at.checked_sub(1)
            && let (Some(first), Some(second)) = (as_step(&parts[before]), as_step(&parts[at]))
            && let Some(rule) =
                rule_for(meeting(first, second, false, false)).filter(|_| !second.axis.is_reverse())
        {
            return Some(self.apply(rule, term, before..at + 1, [first, second], false));
        }
        let rule = rule_for(meeting(n, m, at == 1 && is_absolute(term), in_predicate))?;
        let attached = self.attached.selected_by_path(&parts[..at], attached);
        let start = if rule.meeting.at_root { 0 } else { at };
        Some(self.apply(rule, term, start..at + if in_predicate { 1 } else { 2 }, [n, m], attached))
    }

    fn apply(
        &mut self,
        rule: &Rule,
        term: &Expr,
        range: std::ops::Range<usize>,
        [n, m]: [&Step; 2],
        attached: bool,
    ) -> Rewritten {
        let span = term.span;
        let hole = |name: &str, axis| {
            let step = match name {
                "n" => n,
                "m" => m,
                _ => return ATTACHED.clone(),
            };
            let axis = match axis {
                Axis::Attribute => step.axis,
                // The root has no name.
                Axis::DescendantOrSelf if rule.meeting.at_root && step.test != Test::Node => Axis::Descendant,
                _ => axis,
            };
            Expr::new(ExprKind::Step(Step { axis, ..step.clone() }), span)
        };
        let mut filler = Filler { span, variables: self.variables, renamed: FxHashMap::default() };
        let terms = rule
            .terms
            .iter()
            .filter_map(|schema| if attached { Some(schema.clone()) } else { for_children(schema) });
        (rule.number, terms.map(|schema| spliced(term, range.clone(), filler.fill(&schema, &hole))).collect())
    }
}

fn meeting(first: &Step, second: &Step, at_root: bool, in_predicate: bool) -> Meeting {
    Meeting { at_root, first: first.axis, second: second.axis, in_predicate }
}

/// A term of a right side, for a context node that is not attached: `[att]` fails, and `[not(att)]` holds.
fn for_children(schema: &Expr) -> Option<Expr> {
    let is_att = |e: &Expr| as_step(e).is_some_and(|step| step.test.to_string() == "att");
    let mut head = parts_of(schema)[0].clone();
    if let ExprKind::Step(step) = &mut head.kind {
        if step.predicates.iter().any(is_att) {
            return None;
        }
        step.predicates.retain(|predicate| !predicate.any(&mut |e| is_att(e)));
    }
    Some(spliced(schema, 0..1, head))
}

/// Lemmas 1.6 and 1.7: a step on an `-or-self` axis is one on `axis` or one on `self`.
fn split_or_self(term: &Expr, at: usize, axis: Axis) -> Vec<Expr> {
    let part = &parts_of(term)[at];
    let on =
        |axis| as_step(part).map(|step| Expr::new(ExprKind::Step(Step { axis, ..step.clone() }), part.span));
    [axis, Axis::Itself].into_iter().filter_map(on).map(|step| spliced(term, at..at + 1, step)).collect()
}
