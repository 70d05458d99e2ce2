//! Dividing a program's rules into phases, with those of its imports in place.

use super::declarations::declared_twice;
use super::load::Module;
use super::markup::{mode_name, only_in_a_conversion};
use super::types::need_nodes;
use super::{Branches, Scope, modes};
use crate::diagnostic::{Code, Problem, Span};
use crate::document::write::Format;
use crate::language::ir::{Action, Axis, Expr, Phase, Strategy};
use crate::language::syntax::ast::{self, ExprKind, Head, Region, StatementKind};

/// A module's rules run at each import of it, so files that each import the next one twice double them.
const MOST_IMPORTED_RULES: usize = 100_000;

/// The phases of the last module, the written rules by their numbers, and the rules that cannot be built.
pub fn phases(scope: &mut Scope, modules: &[Module]) -> (Vec<Phase<Expr>>, Vec<ast::Rule>, Vec<Branches>) {
    let lowered = vec![None; modules.len()];
    let mut divider =
        Divider { scope, modules, lowered, written: Vec::new(), unbuildable: Vec::new(), imported_rules: 0 };
    let mut phases = divider.module(modules.len() - 1);
    // With a rule left out, its mode may be missing too.
    let is_complete = divider.scope.errors() == 0;
    for phase in phases.iter_mut().filter(|phase| is_complete && is_conversion(phase)) {
        modes::check_regions(divider.scope, phase);
        phase.strategy = Strategy::Convert(modes::modes(divider.scope, &phase.rules));
    }
    // The prolog is set after all else.
    phases.sort_by_key(|phase| phase.rules.iter().any(|rule| matches!(rule.action, Action::Prolog(..))));
    (phases, divider.written, divider.unbuildable)
}

/// What the main file says is written. The `output` of an import does not count.
pub fn output(scope: &mut Scope, modules: &[Module]) -> Format {
    let mut given = modules.last().into_iter().flat_map(Module::statements).filter_map(|statement| {
        match statement.kind {
            StatementKind::Output(format) => Some((format, statement.span)),
            _ => None,
        }
    });
    let Some((format, first)) = given.next() else { return Format::Xml };
    if let Some((_, again)) = given.find(|(other, _)| *other != format) {
        scope.report(declared_twice(Code::Syntax, "output", again, first));
    }
    format
}

fn is_conversion(phase: &Phase<Expr>) -> bool {
    matches!(phase.strategy, Strategy::Convert(_))
}

struct Divider<'d, 'a> {
    scope: &'d mut Scope<'a>,
    modules: &'d [Module],
    /// The phases of each module that has been imported.
    lowered: Vec<Option<Vec<Phase<Expr>>>>,
    written: Vec<ast::Rule>,
    unbuildable: Vec<Branches>,
    imported_rules: usize,
}

/// The phases of one module so far.
struct Sequence {
    phases: Vec<Phase<Expr>>,
    /// What is in force for the next rule, as a phase without rules.
    heading: Phase<Expr>,
    /// Whether the next rule joins the last phase.
    open: bool,
}

impl Sequence {
    /// If so, the last phase is that conversion.
    fn is_converting(&self) -> bool {
        is_conversion(&self.heading)
    }
}

impl Divider<'_, '_> {
    fn module(&mut self, index: usize) -> Vec<Phase<Expr>> {
        let module = &self.modules[index];
        let mut plain = Phase {
            name: None,
            strategy: Strategy::Repeat,
            within: Vec::new(),
            except: Vec::new(),
            rules: Vec::new(),
        };
        for statement in module.statements() {
            if let StatementKind::Region(region) = &statement.kind {
                self.confine(&mut plain, region, index);
            }
        }
        let mut sequence = Sequence { phases: Vec::new(), heading: plain.clone(), open: false };
        let mut imports = module.imports.iter();
        for text in &module.texts {
            for statement in text {
                match &statement.kind {
                    StatementKind::Phase { name, once, region } => {
                        let name = name.as_ref().map(|name| name.text.clone());
                        let strategy = if *once { Strategy::Once } else { Strategy::Repeat };
                        (sequence.heading, sequence.open) =
                            (Phase { name, strategy, ..plain.clone() }, false);
                        self.confine(&mut sequence.heading, region, index);
                    }
                    StatementKind::Convert(region) => {
                        sequence.heading = Phase { strategy: Strategy::Convert([].into()), ..plain.clone() };
                        self.confine(&mut sequence.heading, region, index);
                        sequence.phases.push(sequence.heading.clone());
                        sequence.open = true;
                    }
                    StatementKind::Rule(rule) if sequence.is_converting() => {
                        self.conversion_rule(&mut sequence, rule, index)
                    }
                    StatementKind::Rule(rule) if rule.is_setting => self.setting(&mut sequence, rule, index),
                    StatementKind::Rule(rule) => self.rule(&mut sequence, rule, index),
                    StatementKind::Import { mode, .. } => {
                        if let Some(&Some(imported)) = imports.next() {
                            self.import(&mut sequence, imported, mode.as_ref(), statement.span);
                        }
                    }
                    _ => {}
                }
            }
            // A `phase` or `convert` line in an `-e` of its own can only be meant for the next one.
            if !text.last().is_some_and(|last| {
                matches!(last.kind, StatementKind::Phase { .. } | StatementKind::Convert(_))
            }) {
                (sequence.heading, sequence.open) = (plain.clone(), false);
            }
        }
        sequence.phases.retain(|phase| !phase.rules.is_empty() || is_conversion(phase));
        sequence.phases
    }

    fn rule(&mut self, sequence: &mut Sequence, rule: &ast::Rule, module: usize) {
        let strategy = if rule.once { Strategy::Once } else { sequence.heading.strategy.clone() };
        let once = strategy == Strategy::Once;
        if rule.once || !sequence.open {
            sequence.phases.push(Phase { strategy, ..sequence.heading.clone() });
        }
        sequence.open = !rule.once;
        let (number, errors) = (self.written.len(), self.scope.errors());
        if self.refuses_mode(rule) {
            return;
        }
        let branches =
            self.scope.in_statement(module, true, |scope| super::rule::rule(scope, rule, number, once));
        if let Some(phase) = sequence.phases.last_mut().filter(|_| self.scope.errors() == errors) {
            phase.rules.extend(branches);
            self.written.push(rule.clone());
        } else if self.scope.has_only_since(errors, &[Code::NotConstructible, Code::MixedRoots]) {
            self.unbuildable.push(branches);
        }
    }

    /// A mode, or a hole by itself, shows that a conversion was meant.
    fn refuses_mode(&mut self, rule: &ast::Rule) -> bool {
        let hole = rule.right.iter().find(|part| matches!(part.kind, ExprKind::Hole(_)));
        let mode = rule.mode.as_ref().map(|mode| ("a mode", mode.span));
        let found = mode.or(hole.map(|hole| ("a hole by itself", hole.span)));
        found.inspect(|&(what, span)| self.scope.report(only_in_a_conversion(what, span))).is_some()
    }

    fn setting(&mut self, sequence: &mut Sequence, rule: &ast::Rule, module: usize) {
        let (number, errors) = (self.written.len(), self.scope.errors());
        sequence.open = false;
        if self.refuses_mode(rule) {
            return;
        }
        let phases = self.scope.in_statement(module, true, |scope| super::rule::setting(scope, rule, number));
        if self.scope.errors() == errors {
            let phase = |rules| Phase { strategy: Strategy::Once, rules, ..sequence.heading.clone() };
            sequence.phases.extend(phases.into_iter().map(phase));
            self.written.push(rule.clone());
        }
    }

    fn conversion_rule(&mut self, sequence: &mut Sequence, rule: &ast::Rule, module: usize) {
        let (number, errors) = (self.written.len(), self.scope.errors());
        let branches =
            self.scope.in_statement(module, true, |scope| super::rule::conversion_rule(scope, rule, number));
        if let Some(phase) = sequence.phases.last_mut().filter(|_| self.scope.errors() == errors) {
            phase.rules.extend(branches);
            self.written.push(rule.clone());
        }
    }

    fn import(&mut self, sequence: &mut Sequence, module: usize, mode: Option<&ast::Name>, span: Span) {
        if self.lowered[module].is_none() {
            self.lowered[module] = Some(self.module(module));
        }
        let phases = self.lowered[module].as_deref().unwrap_or_default();
        if self.imported_rules > MOST_IMPORTED_RULES {
            return;
        }
        self.imported_rules += phases.iter().map(|phase| phase.rules.len()).sum::<usize>();
        if self.imported_rules > MOST_IMPORTED_RULES {
            let message = format!("the imports bring more than {MOST_IMPORTED_RULES} rules");
            return self
                .scope
                .report(Problem::error(Code::Limit, message).label(span, "the limit is passed here"));
        }
        if !sequence.is_converting() {
            mode.into_iter()
                .for_each(|mode| self.scope.report(only_in_a_conversion("an import as a mode", mode.span)));
            sequence.open &= phases.is_empty();
            return sequence.phases.extend_from_slice(phases);
        }
        match phases.split_last() {
            None if mode.is_none() => {}
            Some((last, earlier)) if is_conversion(last) && !earlier.iter().any(is_conversion) => {
                let own = sequence.phases.len() - 1;
                let mode = mode.map(|mode| mode_name(&mode.text)).filter(|mode| !mode.is_empty());
                sequence.phases[own].rules.extend(modes::imported_rules(last, mode.as_deref()));
                sequence.phases.splice(own..own, earlier.iter().cloned());
            }
            _ => self.scope.report(
                Problem::error(Code::Import, "a conversion can import only a file whose last phase is its one conversion")
                    .label(span, "this file is not such")
                    .hint("to run it first, import it above the line `convert`; to run it afterwards, below a line `phase`"),
            ),
        }
    }

    fn confine(&mut self, phase: &mut Phase<Expr>, region: &Region, module: usize) {
        for (word, written, paths) in
            [("within", &region.within, &mut phase.within), ("except", &region.except, &mut phase.except)]
        {
            let Some(mut written) = written.clone() else { continue };
            drop_leading_slashes(&mut written);
            let path = self.scope.in_statement(module, true, |scope| scope.expression(&written));
            match need_nodes(&path, format_args!("what follows `{word}`")) {
                Ok(()) => paths.push(path),
                Err(problem) => self.scope.report(problem),
            }
        }
    }
}

/// The path is tried from every element, which a leading `//` or `.//` would only repeat.
fn drop_leading_slashes(written: &mut ast::Expr) {
    match &mut written.kind {
        ExprKind::Bracketed(inner) => drop_leading_slashes(inner),
        ExprKind::Union(branches) => branches.iter_mut().for_each(drop_leading_slashes),
        ExprKind::Path(path) => {
            if let [dot, second, ..] = &path.steps[..]
                && matches!(dot.head, Head::Axis(Axis::Itself, ast::Test::Node))
                && dot.qualifiers.is_empty()
                && second.deep
            {
                path.steps.remove(0);
            }
            if let Some(first) = path.steps.first_mut().filter(|first| first.deep) {
                (first.deep, path.absolute) = (false, false);
            }
        }
        _ => {}
    }
}
