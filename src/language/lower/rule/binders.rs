//! What can be wrong with the binders of a left side.

use super::outline::{LeftStep, Outline};
use super::written::{ANONYMOUS, Path, Step};
use crate::diagnostic::{Code, Correction, Problem, Span};
use crate::language::lower::Scope;
use crate::language::syntax::ast::{self, Binder, Count};

/// `whole` is the rule, or a left side that stands alone.
pub fn check(
    scope: &mut Scope,
    outline: &Outline,
    whole: Span,
    lets: &[(ast::Name, ast::Expr)],
    right: &[ast::Expr],
) {
    let fix = Correction::new(scope.source(whole), whole);
    let mut problems = Vec::new();
    for (index, step) in outline.steps.iter().enumerate() {
        let Some((binder, span)) = step.binder else { continue };
        problems.extend(misplaced_clause(binder, span, &fix));
        problems.extend(misplaced_list(step, binder, span, &fix).or_else(|| {
            (index == 0 && step.is_list()).then(|| first_list(outline, binder, right, &fix)).flatten()
        }));
    }
    let binders = outline.steps.iter().filter_map(|step| Some(&step.binder?.0.name));
    let mut names: Vec<_> = binders.chain(lets.iter().map(|(name, _)| name)).collect();
    names.sort_by_key(|name| (&name.text, name.span));
    for pair in names.windows(2).filter(|pair| pair[0].text == pair[1].text && pair[0].text != ANONYMOUS) {
        problems.push(bound_twice(pair[0], pair[1], &names, &fix));
    }
    problems.into_iter().for_each(|problem| scope.report(problem));
}

/// `[?name]` with another count, and none of a list's clauses.
pub fn spelt(binder: &Binder, count: Count) -> String {
    let mark = match count {
        Count::One => "",
        Count::Any => "*",
        Count::Some => "+",
    };
    format!("[?{}{mark}]", binder.name.text)
}

fn misplaced_clause(binder: &Binder, span: Span, fix: &Correction) -> Option<Problem> {
    let keyword = if binder.by.is_empty() { binder.between.as_ref().map(|_| "between")? } else { "by" };
    let corrected = fix.replace(span, &spelt(binder, binder.count));
    let problem = Problem::error(Code::Syntax, format!("`{keyword}` belongs to a list on the right side"));
    let problem =
        problem.label(span, "on the left side").hint("put the clause where the right side places the list");
    Some(fix.offer(problem, "without it", corrected))
}

fn misplaced_list(step: &LeftStep, binder: &Binder, span: Span, fix: &Correction) -> Option<Problem> {
    let is_list = |(binder, _): &(&Binder, Span)| binder.count != Count::One;
    if let Some((_, second)) =
        step.written.binders().nth(1).filter(|_| step.written.binders().any(|b| is_list(&b)))
    {
        let problem = Problem::error(Code::BadList, "a step that binds a list can have no second binder");
        return Some(fix.offer(
            problem.label(second, "a second binder"),
            "leave it out",
            fix.replace(second, ""),
        ));
    }
    (step.is_list() && !step.ends_path).then(|| {
        let placed = [Count::Any, Count::Some].map(|count| fix.find(&spelt(binder, count), span.end));
        let binders = placed.into_iter().flatten().chain([span]);
        let single = fix.apply(binders.map(|span| (span, spelt(binder, Count::One))));
        let problem = Problem::error(Code::BadList, "a list must be the last step of its path")
            .label(span, "more steps follow this list")
            .hint("put the steps after it into a qualifier");
        fix.offer(problem, "or bind one node at a time", single)
    })
}

fn first_list(outline: &Outline, binder: &Binder, right: &[ast::Expr], fix: &Correction) -> Option<Problem> {
    let (step, name) = (outline.steps[0].written, binder.name.span);
    let count = fix.find("*", name.end).filter(|_| binder.count == Count::Any);
    let mut edits: Vec<_> = count.map(|star| (star, "+".to_string())).into_iter().collect();
    let (message, advice) = if outline.anywhere {
        let slashes = fix.find_before("//", step.span.start)?;
        let dot = fix.find_before(".", slashes.start).filter(|dot| dot.end == slashes.start);
        edits.push((dot.unwrap_or(slashes).to(slashes), "/*//".to_string()));
        edits.extend(rooted(right, |_| "/*/".into(), fix));
        (
            "a list cannot follow a leading `//`, which is dropped: each parent would get a list of its own",
            "for one list of the whole document, start at the root element",
        )
    } else if binder.count == Count::Any {
        ("a `*` list as the first step matches at every node, even with no member", "ask for at least one")
    } else {
        return None;
    };
    let problem = Problem::error(Code::BadList, message).label(step.span, "the first step");
    Some(fix.offer(problem, advice, fix.apply(edits)))
}

/// The edits that put a prefix before the first step of each right path that starts at the context node.
pub fn rooted(
    right: &[ast::Expr],
    prefix: impl Fn(&Step) -> String,
    fix: &Correction,
) -> Vec<(Span, String)> {
    let edit = |part: &ast::Expr| {
        let path = Path::at_top(part).filter(|path| !path.absolute && path.leading_variable().is_none())?;
        let first = path.steps.first()?;
        let lead = Span { end: first.span.start, ..part.span };
        Some((if fix.text(lead).contains('(') { lead.after() } else { lead }, prefix(first)))
    };
    right.iter().filter_map(edit).collect()
}

fn bound_twice(first: &ast::Name, second: &ast::Name, names: &[&ast::Name], fix: &Correction) -> Problem {
    let name = &second.text;
    let unused = (2..).map(|n| format!("{name}{n}")).find(|new| names.iter().all(|name| name.text != *new));
    let written = fix.find(name, second.span.start).unwrap_or(second.span);
    let corrected = fix.replace(written, &unused.unwrap_or_default());
    let problem = Problem::error(Code::DuplicateVariable, format!("`${name}` is bound twice"))
        .label(second.span, "bound again here")
        .label(first.span, "first bound here")
        .hint(format!("to have a node twice in the result, use `copy(${name})`"));
    fix.offer(problem, "to give each a name of its own", corrected)
}
