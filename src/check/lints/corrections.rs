//! Hints for the problems of a run, built from the rule that raised them.

use super::facts::{Facts, Node};
use super::reads::reads;
use crate::diagnostic::{Code, Files, Problem, Span};
use crate::language::ir::{Action, Assertion, Axis, Origin, Relation, RightStepId, StepId, Subject};
use crate::language::lower::Lowered;

/// The rules of a chain of programs, to be found by a place in their text.
pub struct Corrector<'r> {
    pub units: Vec<&'r Lowered>,
    pub files: &'r Files,
}

impl<'r> Corrector<'r> {
    /// Puts corrected rules into the hint, where there are any.
    pub fn correct(&self, mut problem: Problem) -> Problem {
        if let Some(hint) = self.hint(&problem) {
            problem.hint = Some(hint);
        }
        problem
    }

    fn hint(&self, problem: &Problem) -> Option<String> {
        let (span, advice) = (problem.labels.first()?.0, problem.hint.as_ref()?);
        let facts = || Some(self.rule_at(span)?.0);
        // An edit to one branch of a union would not fit the others.
        let alone = || facts().filter(|facts| facts.written.left.span == facts.rule.left_span);
        match problem.code {
            Code::SelfFeeding => Some(format!(
                "rules repeat until nothing changes: add a condition on the value, or apply the rule once: `once {}`",
                facts()?.fix.apply([])
            )),
            Code::Flattening => flattening(&alone()?, span),
            Code::DroppedContent => dropped_content(&alone()?, span),
            Code::EmptyValue => empty_value(&facts()?, span).map(|rules| format!("{advice}; {rules}")),
            Code::StepLimit => self.run_once(problem).map(|rules| format!("{advice}; {rules}")),
            _ => None,
        }
    }

    /// The user's rule that `span` lies in, and whether its phase is `once`.
    fn rule_at(&self, span: Span) -> Option<(Facts<'r>, bool)> {
        self.files.get(span.file).folder.as_ref()?;
        self.units.iter().find_map(|unit| {
            let written = unit.written.iter().find(|rule| rule.span.contains(span))?;
            let rules = unit.program.phases.iter().flat_map(|p| p.rules.iter().map(|rule| (rule, p.once)));
            let (rule, once) = rules
                .filter(|(rule, _)| rule.span == written.span)
                .min_by_key(|(rule, _)| !rule.left_span.contains(span))?;
            let Action::Rewrite(right_side) = &rule.action else { return None };
            Some((Facts::new(rule, right_side, written, self.files), once))
        })
    }

    fn run_once(&self, problem: &Problem) -> Option<String> {
        let repeating = |span| self.rule_at(span).filter(|(facts, once)| !once && facts.rule.span == span);
        let texts = problem.labels.iter().map(|(span, _)| Some(repeating(*span)?.0.fix.apply([])));
        Some(match &texts.collect::<Option<Vec<_>>>()?[..] {
            [rule] => format!("to rewrite each node only once: `once {rule}`"),
            rules => format!("to rewrite each node only once: `phase once; {}`", rules.join("; ")),
        })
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

fn flattening(facts: &Facts, value: Span) -> Option<String> {
    let (right_step, is_own) = valued(facts, value)?;
    let Node::Step(step) = facts.results[right_step.0].node else { return None };
    let left = facts.step(step);
    if left.is_list() {
        return None;
    }
    let dropped = format!("to drop the children: `{}`", facts.fix.replace(left.span.after(), "[*[?_*]]"));
    Some(match is_own.then(|| on_each_text(facts, step, right_step, value)).flatten() {
        Some(rule) => format!("to change each text and keep the markup: `{rule}`; {dropped}"),
        None => dropped,
    })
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

fn dropped_content(facts: &Facts, span: Span) -> Option<String> {
    let id = facts.steps().find(|&id| facts.step(id).span == span)?;
    let (fix, var) = (&facts.fix, &facts.step(id).var);
    let uses = facts.reads_on_left(var).into_iter().chain(reads_on_right(facts, &var.name));
    let renamed = uses.map(|read| (read, format!("$_{}", var.name)));
    let meant = fix.apply(renamed.chain([(facts.binder(id), format!("_{}", var.name))]));
    let kept = keeping(facts, id).map_or(String::new(), |rule| format!("to keep it: `{rule}`; "));
    Some(format!("{kept}if the text is meant to go: `{meant}`"))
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
fn empty_value(facts: &Facts, value: Span) -> Option<String> {
    let (fix, path) = (&facts.fix, facts.fix.text(value));
    let is_name = crate::document::read::chars::is_qname;
    let mut readings = Vec::new();
    let mut offer =
        |what: &str, path: String| readings.push(format!("{what}: `{}`", fix.replace(value, &path)));
    if is_name(path) {
        offer("for the word itself", format!("\"{path}\""));
    }
    let last = path.rsplit('/').next()?;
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
    (!readings.is_empty()).then(|| readings.join("; "))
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
