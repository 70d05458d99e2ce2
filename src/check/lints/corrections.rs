//! Hints for the problems of a run, built from the rule that raised them.

use super::facts::{Facts, Node};
use super::reads::reads;
use super::two_containers::containers_from;
use crate::diagnostic::{Code, Correction, Files, Problem, Span};
use crate::document::read::chars;
use crate::language::ir::{
    Action, Assertion, Axis, Binds, Expr, ExprKind, Function, Origin, Relation, RightStepId, StepId, Subject,
};
use crate::language::lower::Lowered;

/// The rules of a chain of programs, to be found by a place in their text.
pub struct Corrector<'r> {
    pub units: Vec<&'r Lowered>,
    pub files: &'r Files,
}

impl<'r> Corrector<'r> {
    /// Adds corrected rules to the hint, where there are any.
    pub fn correct(&self, problem: Problem) -> Problem {
        self.offers(&problem).unwrap_or(problem)
    }

    fn offers(&self, problem: &Problem) -> Option<Problem> {
        let span = problem.labels.first().filter(|_| problem.fixes.is_empty())?.0;
        let facts = || self.rule_at(span);
        // An edit to one branch of a union would not fit the others.
        let alone = || facts().filter(|facts| facts.written.left.span == facts.rule.left_span);
        let problem = problem.clone();
        match problem.code {
            Code::SelfFeeding => {
                let problem =
                    problem.hint("rules repeat until nothing changes: add a condition on the value");
                facts().map(|facts| facts.fix.offer(problem, "or apply the rule once", facts.fix.once()))
            }
            Code::Flattening => flattening(problem, &alone()?, span),
            Code::DroppedContent => dropped_content(problem, &alone()?, span),
            Code::EmptyValue => Some(empty_value(problem, &facts()?, span)),
            Code::Ambiguous => ambiguous(problem, &facts()?, span),
            Code::StepLimit => self.run_once(problem),
            _ => None,
        }
    }

    /// The user's rule that `span` lies in.
    fn rule_at(&self, span: Span) -> Option<Facts<'r>> {
        if self.files.get(span.file).is_built_in() {
            return None;
        }
        self.units.iter().find_map(|unit| {
            let written = unit.written.iter().find(|rule| rule.span.contains(span))?;
            let rules =
                unit.program.phases.iter().flat_map(|p| p.rules.iter().map(|rule| (rule, p.is_once())));
            let (rule, once) = rules
                .filter(|(rule, _)| rule.span == written.span)
                .min_by_key(|(rule, _)| (!rule.left_span.contains(span), !rule.right_span.contains(span)))?;
            let Action::Rewrite(right_side) = &rule.action else { return None };
            Some(Facts::new(rule, right_side, written, once, self.files))
        })
    }

    fn run_once(&self, problem: Problem) -> Option<Problem> {
        let spans: Vec<Span> = problem.labels.iter().map(|(span, _)| *span).collect();
        let repeats =
            |&span: &Span| self.rule_at(span).is_some_and(|facts| !facts.is_once && facts.rule.span == span);
        let fix =
            Correction::of_neighbours(self.files, spans.clone()).filter(|_| spans.iter().all(repeats))?;
        let each_once = spans.iter().map(|&span| (Span { end: span.start, ..span }, "once ".to_owned()));
        Some(fix.offer(problem, "to rewrite each node only once", fix.apply(each_once)))
    }
}

/// The right step that is given the value at `span`, and whether it is written as `[. = E]`.
fn valued(facts: &Facts, span: Span) -> Option<(RightStepId, bool)> {
    facts.right_side.right_steps.iter().enumerate().find_map(|(id, right_step)| {
        right_step.assertions.iter().find_map(|assertion| match assertion {
            Assertion::Value(value) if value.span == span => Some((RightStepId(id), value.context_up == 0)),
            _ => None,
        })
    })
}

fn value_at<'r>(facts: &Facts<'r>, span: Span) -> Option<&'r Expr> {
    let mut assertions = facts.right_side.right_steps.iter().flat_map(|right_step| &right_step.assertions);
    assertions.find_map(|assertion| match assertion {
        Assertion::Value(value) if value.span == span => Some(&value.value),
        _ => None,
    })
}

fn flattening(mut problem: Problem, facts: &Facts, value: Span) -> Option<Problem> {
    let (right_step, is_own) = valued(facts, value)?;
    let Node::Step(step) = facts.results[right_step.0].node else { return None };
    let left = facts.step(step);
    if left.is_list() {
        return None;
    }
    // Only a value that is made from the element's own text can be made from each text in it instead.
    let reads_itself = |part: &Expr| part.is_context() || part.kind == ExprKind::Variable(left.var.clone());
    let is_own_text = is_own && value_at(facts, value)?.any(&mut |part| reads_itself(part));
    problem.hint = None;
    if facts.written.is_setting && is_own_text {
        problem = facts.offer(
            problem,
            "to change each text and keep the markup",
            [(left.span.after(), "//text()".into())],
        );
    } else if let Some(rule) = is_own_text.then(|| on_each_text(facts, step, right_step, value)).flatten() {
        problem = facts.fix.offer(problem, "to change each text and keep the markup", rule);
    }
    let problem =
        facts.offer(problem, "to leave such elements alone", [(left.span.after(), "[not *]".into())]);
    Some(facts.offer(problem, "to drop the children", [(left.span.after(), "[*[?_*]]".into())]))
}

/// The rule with the qualifier `[. = value]` moved from an element to the texts in it.
fn on_each_text(facts: &Facts, step: StepId, right_step: RightStepId, value: Span) -> Option<String> {
    let (fix, left, right) = (&facts.fix, facts.step(step), facts.rule.right_span);
    let qualifier = fix.find_before("[", value.start)?.to(fix.find("]", value.end)?);
    if fix.text(Span { end: value.start, ..qualifier }).replace(' ', "") != "[.="
        || !fix.is_blank_between(value, Span { start: qualifier.end - 1, ..qualifier })
    {
        return None;
    }
    let text = facts.unused_name("t");
    let own_reads = reads_on_right(facts, &left.var.name).into_iter().filter(|read| value.contains(*read));
    let value = fix.part(value).apply(own_reads.map(|read| (read, ".".to_owned())));
    let each = format!("${text}[. = {value}]");

    let written = facts.right_side.right_steps[right_step.0].span;
    let head = fix.text(facts.head(written));
    let binder = format!("[?{}]", left.var.name);
    let rest = fix.part(written).replace(qualifier, "").replace(&binder, "");
    let only_sets_value = written == right
        && rest == head
        && (head.starts_with('$') || head == fix.text(facts.head(left.span)));
    let is_named_elsewhere = !facts.reads_on_left(&left.var).is_empty() || value.contains('$');
    if only_sets_value
        && facts.pattern.steps.len() == 1
        && !is_named_elsewhere
        && facts.written.guard.is_none()
    {
        let element = fix.text(left.span).replace(&binder, "");
        return Some(fix.apply([(left.span, format!("{element}//text()[?{text}]")), (right, each)]));
    }
    // A bare `$v` would move the node.
    let stub = if head.starts_with('$') && rest == head { "/." } else { "" };
    Some(fix.apply([
        (left.span.after(), format!("[.//text()[?{text}*]]")),
        (qualifier, stub.to_owned()),
        (right.after(), format!(", {each}")),
    ]))
}

fn reads_on_right(facts: &Facts, name: &str) -> Vec<Span> {
    let mut found = Vec::new();
    facts.written.right.iter().for_each(|part| reads(part, name, &mut found));
    found
}

fn dropped_content(mut problem: Problem, facts: &Facts, span: Span) -> Option<Problem> {
    let step_at = |span: Span| facts.deleted().find(|&id| facts.step(id).span == span);
    let fix = &facts.fix;
    let id = match (step_at(span), problem.labels.get(1).and_then(|(span, _)| step_at(*span))) {
        (Some(id), _) if facts.right_side.replaces_focus && facts.focus() == Node::Step(id) => {
            problem.hint = None;
            problem = around_literal(problem, facts);
            if !fix.text(facts.step(id).span).contains(&format!("?{}", facts.step(id).var.name)) {
                let bound = [(facts.step(id).span.after(), "[?_]".to_owned())];
                return Some(facts.offer(problem, "to replace it with all its content", bound));
            }
            id
        }
        (Some(id), _) => {
            problem.hint = None;
            if let Some(rule) = keeping(facts, id) {
                problem = fix.offer(problem, "to keep it", rule);
            }
            id
        }
        (None, Some(id)) => {
            problem.hint = None;
            if let Some(rule) = joining(facts, id, span) {
                problem = fix.offer(problem, "to keep all the values", rule);
            }
            id
        }
        (None, None) => return displaced(problem, facts, span),
    };
    let var = &facts.step(id).var;
    let uses = facts.reads_on_left(var).into_iter().chain(reads_on_right(facts, &var.name));
    let renamed = uses.map(|read| (read, format!("$_{}", var.name)));
    let meant = fix.apply(renamed.chain([(facts.binder(id), format!("_{}", var.name))]));
    Some(fix.offer(problem, "if the loss is meant", meant))
}

/// The readings of a right side that is one literal, in which the content of the focus stays.
fn around_literal(mut problem: Problem, facts: &Facts) -> Problem {
    let (fix, right) = (&facts.fix, facts.rule.right_span);
    let literal = fix.text(right);
    let tag = literal.strip_suffix("/>").filter(|tag| tag.rfind('<') == Some(0));
    if let Some((tag, name)) = tag.and_then(|tag| Some((tag, tag[1..].split_whitespace().next()?))) {
        let filled = format!("{}>{{node()}}</{name}>", tag.trim_end());
        problem = facts.offer(problem, "to keep the content", [(right, filled)]);
    }
    let heads = facts.spine().map(|id| {
        let step = facts.step(id);
        let slashes = if matches!(step.relation, Relation::Deep(_)) { "//" } else { "/" };
        let start = if id.0 == 0 && step.origin != Origin::Root { "" } else { slashes };
        format!("{start}{}", fix.text(facts.head(step.span)))
    });
    let has_binder = fix.text(facts.rule.left_span).contains("[?");
    let way = if has_binder { format!("${}", facts.pattern.focus_var().name) } else { heads.collect() };
    let once = if facts.is_once { "" } else { "once " };
    fix.offer(
        problem,
        "to add it inside",
        format!("{once}{}", fix.replace(right, &format!("{way}/{literal}"))),
    )
}

/// The rule with all the nodes of a deleted step, or of a path from it, joined into the value at `value`.
fn joining(facts: &Facts, id: StepId, value: Span) -> Option<String> {
    let (fix, step) = (&facts.fix, facts.step(id));
    let joined = |span: Span| (span, format!("string-join({}, \", \")", fix.text(span)));
    if value_at(facts, value).is_some_and(|path| matches!(path.kind, ExprKind::Path(_) | ExprKind::Step(_))) {
        return Some(fix.apply([joined(value)]));
    }
    // Only a step in a qualifier can become a list without changing what the rule is about.
    let as_list = (!step.is_list()).then(|| (facts.binder(id).after(), "+".to_owned()));
    let reads = reads_on_right(facts, &step.var.name);
    (!reads.is_empty() && (step.is_list() || facts.focus() != Node::Step(id)))
        .then(|| fix.apply(reads.into_iter().map(joined).chain(as_list)))
}

/// The readings of a rule whose attribute at `span` takes the name of another.
fn displaced(problem: Problem, facts: &Facts, span: Span) -> Option<Problem> {
    let (id, placed) = facts.right_steps().find(|(id, _)| facts.right_side.right_steps[id.0].span == span)?;
    let (Node::Step(step), name) = (placed.node, facts.fix.text(facts.right_head(id))) else { return None };
    let left = facts.step(step);
    if left.is_list() || !facts.keeps_parent(placed) || !name.strip_prefix('@').is_some_and(chars::is_qname) {
        return None;
    }
    let mut problem = problem;
    problem.hint = None;
    let problem = facts.offer(
        problem,
        "to leave such elements alone",
        [(left.span.after(), format!("[not ../{name}]"))],
    );
    Some(facts.offer(
        problem,
        "if the other is meant to go",
        [(left.span.after(), format!("[../{name}[?_*]]"))],
    ))
}

/// The readings of a new container, of a `[?]` among several, or of a copy in no namespace.
fn ambiguous(mut problem: Problem, facts: &Facts, span: Span) -> Option<Problem> {
    let id =
        facts.right_steps().map(|(id, _)| id).find(|id| facts.right_side.right_steps[id.0].span == span)?;
    let (fix, step, head) = (&facts.fix, &facts.right_side.right_steps[id.0], facts.right_head(id));
    match &step.subject {
        Subject::New if step.is_container => {
            problem.hint = None;
            let present = containers_from(facts, id).into_iter().map(|head| (head.after(), "[?]".to_owned()));
            let problem = fix.offer(problem, "to use those that are there", fix.apply(present));
            let binder = format!("[?{}]", facts.unused_name("new"));
            Some(facts.offer(problem, "to make a new one in any case", [(head.after(), binder)]))
        }
        Subject::Ensure(_) => {
            let mark = fix.find("[?]", span.start).filter(|mark| span.contains(*mark))?;
            let key = step.assertions.iter().find_map(|assertion| match assertion {
                Assertion::Value(_) => Some("."),
                Assertion::Attribute(id) => Some(fix.text(facts.right_head(*id))),
                Assertion::Row(row) => Some(fix.text(facts.right_head(row.members[0].right_step))),
                _ => None,
            })?;
            Some(facts.offer(
                problem,
                "to make sure that there is such a one",
                [(mark, format!("[? by {key}]"))],
            ))
        }
        Subject::Copy(nodes) => {
            let mut read = None;
            nodes.any(&mut |part| {
                if let ExprKind::Call(Function::Doc, path) = &part.kind {
                    read = Some((
                        part.span,
                        format!("parse-xml-fragment(unparsed-text({}))", fix.text(path[0].span)),
                    ));
                }
                read.is_some()
            });
            if let Some(edit) = read.filter(|(call, _)| span.contains(*call)) {
                problem.hint = None;
                problem = facts.offer(problem, "to put it into that namespace", [edit]);
            }
            Some(facts.offer(problem, "to leave it in none", [(span.after(), r#"[@xmlns = ""]"#.into())]))
        }
        _ => None,
    }
}

/// The rule with a deleted variable on its right side: as the new element of its name, or else where it stands.
fn keeping(facts: &Facts, id: StepId) -> Option<String> {
    let (fix, step) = (&facts.fix, facts.step(id));
    let name = &step.var.name;
    let namesake = facts.right_side.right_steps.iter().find(|right_step| {
        matches!(right_step.subject, Subject::New)
            && fix.text(facts.head(right_step.span)) == fix.text(facts.head(step.span))
            && !fix.text(right_step.span).contains("[?")
    });
    if let Some(right_step) = namesake {
        let count = if step.is_list() { "*" } else { "" };
        return Some(fix.replace(facts.head(right_step.span).after(), &format!("[?{name}{count}]")));
    }
    let right = facts.rule.right_span;
    let is_in_context = step.origin == Origin::Context && step.relation == Relation::Axis(Axis::Child);
    (fix.text(right) != ".").then(|| match is_in_context {
        true => fix.replace(right, &format!("${name}, {}", fix.text(right))),
        false => fix.replace(right.after(), &format!(", ${name}/.")),
    })
}

/// The likely readings of a path that selected nothing.
fn empty_value(problem: Problem, facts: &Facts, value: Span) -> Problem {
    let (fix, path) = (&facts.fix, facts.fix.text(value));
    let is_name = chars::is_qname;
    let mut readings = Vec::new();
    let is_optional = |&id: &StepId| {
        matches!(facts.step(id).binds, Binds::List { non_empty: false, .. })
            && value_at(facts, value).is_some_and(|value| value.mentions(&facts.step(id).var))
    };
    let star = facts.steps().find(is_optional).and_then(|id| fix.find("*", facts.binder(id).end));
    readings.extend(star.map(|star| ("to ask for at least one".to_owned(), fix.replace(star, "+"))));
    let mut offer = |what: &str, path: String| readings.push((what.to_owned(), fix.replace(value, &path)));
    if is_name(path) {
        offer("for the word itself", format!("\"{path}\""));
    }
    let last = path.rsplit('/').next().unwrap_or(path);
    if is_name(last) {
        offer("for an attribute", format!("{}@{last}", &path[..path.len() - last.len()]));
    }
    let context = context_of(facts, value);
    let named = facts.steps().filter(|&id| facts.step(id).named && &*facts.step(id).var.name != "_");
    for id in named.filter(|_| !path.starts_with(['$', '/'])).take(3) {
        let (step, head) = (facts.step(id), fix.text(facts.head(facts.step(id).span)));
        let (what, var) = (format!("to read from `{head}`"), format!("${}", step.var.name));
        match path.strip_prefix(head).filter(|rest| rest.is_empty() || rest.starts_with('/')) {
            Some(rest) => offer(&what, format!("{var}{rest}")),
            None if Some(facts.node(id)) == context || facts.is_attribute(facts.node(id)) => {}
            None => offer(&what, format!("{var}/{path}")),
        }
    }
    if problem.is_error() && star.is_none() {
        offer("if an empty value is meant", format!("string({path})"));
    }
    readings.into_iter().fold(problem, |problem, (advice, rule)| fix.offer(problem, advice, rule))
}

/// The node that a value is read from, where a left step stands for it.
fn context_of(facts: &Facts, value: Span) -> Option<Node> {
    let (right_step, is_own) = valued(facts, value)?;
    let placed = facts.results[right_step.0];
    match if is_own { placed.node } else { placed.parent? } {
        Node::RightStep(_) => Some(facts.focus()),
        reused => Some(reused),
    }
}
