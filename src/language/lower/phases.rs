//! Dividing a program's rules into phases, with those of its imports in place.

use super::load::Module;
use super::types::need_nodes;
use super::{Branches, Scope};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Axis, Expr, Phase};
use crate::language::syntax::ast::{self, ExprKind, Head, Region, StatementKind};

/// A module's rules run at each import of it, so files that each import the next one twice double them.
const MOST_IMPORTED_RULES: usize = 100_000;

/// The phases of the last module, the written rules by their numbers, and the rules that cannot be built.
pub fn phases(scope: &mut Scope, modules: &[Module]) -> (Vec<Phase<Expr>>, Vec<ast::Rule>, Vec<Branches>) {
    let lowered = vec![None; modules.len()];
    let mut divider =
        Divider { scope, modules, lowered, written: Vec::new(), unbuildable: Vec::new(), imported_rules: 0 };
    (divider.module(modules.len() - 1), divider.written, divider.unbuildable)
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

impl Divider<'_, '_> {
    fn module(&mut self, index: usize) -> Vec<Phase<Expr>> {
        let module = &self.modules[index];
        let mut plain =
            Phase { name: None, once: false, within: Vec::new(), except: Vec::new(), rules: Vec::new() };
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
                        (sequence.heading, sequence.open) =
                            (Phase { name, once: *once, ..plain.clone() }, false);
                        self.confine(&mut sequence.heading, region, index);
                    }
                    StatementKind::Rule(rule) => self.rule(&mut sequence, rule, index),
                    StatementKind::Import(_) => {
                        if let Some(&Some(imported)) = imports.next() {
                            self.import(&mut sequence, imported, statement.span);
                        }
                    }
                    _ => {}
                }
            }
            // A `phase` line in an `-e` of its own can only be meant for the next one.
            if !text.last().is_some_and(|last| matches!(last.kind, StatementKind::Phase { .. })) {
                (sequence.heading, sequence.open) = (plain.clone(), false);
            }
        }
        sequence.phases.retain(|phase| !phase.rules.is_empty());
        sequence.phases
    }

    fn rule(&mut self, sequence: &mut Sequence, rule: &ast::Rule, module: usize) {
        let once = rule.once || sequence.heading.once;
        if rule.once || !sequence.open {
            sequence.phases.push(Phase { once, ..sequence.heading.clone() });
        }
        sequence.open = !rule.once;
        let (number, errors) = (self.written.len(), self.scope.errors());
        let branches =
            self.scope.in_statement(module, true, |scope| super::rule::rule(scope, rule, number, once));
        if let Some(phase) = sequence.phases.last_mut().filter(|_| self.scope.errors() == errors) {
            phase.rules.extend(branches);
            self.written.push(rule.clone());
        } else if self.scope.has_only_since(errors, &[Code::NotConstructible, Code::MixedRoots]) {
            self.unbuildable.push(branches);
        }
    }

    fn import(&mut self, sequence: &mut Sequence, module: usize, span: Span) {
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
        sequence.open &= phases.is_empty();
        sequence.phases.extend_from_slice(phases);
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
