//! Whole programs, run by the book: after each step, all solutions are searched again in the whole tree.

use std::rc::Rc;
use std::sync::Arc;

use super::Evaluator;
use super::solutions::{Solution, Solver};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::Source;
use crate::document::tree::{Names, Node, Store, Tree};
use crate::document::write::Format;
use crate::language::ir::{Action, Expr, Global, GlobalValue, Mode, Phase, Program, Strategy, Type};
use crate::language::value::{Documents, Evaluate, Library, Value, parse_number};
use crate::limits::Limits;
use crate::rewrite::building::{Builder, Draft, Operations, operations};
use crate::rewrite::construct::{Content, Goal, assemble};

/// What a run is given besides its program and its document.
pub struct Inputs<'a> {
    pub params: &'a [(String, String)],
    pub documents: &'a dyn Documents,
    pub limits: &'a Limits,
}

pub struct Outcome<T> {
    pub result: T,
    pub steps: u64,
    pub warnings: Vec<Problem>,
}

/// Runs a program, and gives the finished tree to `read`.
pub fn run<T>(
    program: &Program<Expr>,
    source: &Source,
    inputs: &Inputs,
    read: impl FnOnce(&Tree) -> Result<T>,
) -> Result<Outcome<T>> {
    let (store, mut names) = (Store::new(), Names::default());
    let mut operations_of = |phase: &Phase<Expr>| {
        phase
            .rules
            .iter()
            .filter(|rule| !matches!(rule.action, Action::Convert(_)))
            .map(|rule| operations(rule, &mut names))
            .collect()
    };
    let operations: Vec<Vec<_>> = program.phases.iter().map(&mut operations_of).collect();
    let mut run = Run {
        tree: Tree::new(&store, source, &names),
        evaluator: Evaluator::new(Library::new(inputs.documents, inputs.limits, source.text().len())),
        builder: Builder::new(),
        steps: 0,
        limit: inputs.limits.steps.unwrap_or(100_000 + 20 * source.node_count() as u64),
    };
    run.tree.be_thorough();
    if program.output != Format::Xml {
        run.tree.allow_any_top();
    }
    program.globals.iter().try_for_each(|global| run.define(global, inputs.params))?;
    for (phase, operations) in program.phases.iter().zip(&operations) {
        match &phase.strategy {
            Strategy::Repeat => while run.step(phase, operations)? {},
            Strategy::Once => run.once(phase, operations)?,
            Strategy::Convert(modes) => run.convert(phase, modes)?,
        }
        run.evaluator.workshop.warnings.drain(..).for_each(|warning| run.builder.tally.message(warning));
    }
    if let Some(error) = run.builder.tally.error() {
        return Err(error.clone());
    }
    let warnings = run.builder.finish(&run.tree)?.into_warnings();
    Ok(Outcome { result: read(&run.tree)?, steps: run.steps, warnings })
}

struct Run<'s> {
    tree: Tree<'s>,
    evaluator: Evaluator<'s>,
    builder: Builder<'s>,
    steps: u64,
    limit: u64,
}

impl<'s> Run<'s> {
    fn define(&mut self, global: &Global<Expr>, params: &[(String, String)]) -> Result<()> {
        let name = &*global.var.name;
        let given = params.iter().rfind(|(param, _)| param == name).map(|(_, text)| text.as_str());
        let value = match (&global.value, given) {
            (GlobalValue::Param(_), Some(text)) => match (global.var.ty, text) {
                (Type::Boolean, "true" | "false") => Value::Boolean(text == "true"),
                (Type::Number, _) if !parse_number(text).is_nan() => Value::Number(parse_number(text)),
                (Type::Boolean | Type::Number, _) => {
                    return Err(Problem::error(Code::Type, format!("the value does not fit `${name}`")));
                }
                _ => Value::String(text.to_owned().into()),
            },
            (GlobalValue::Param(None), None) => {
                return Err(Problem::error(Code::MissingParam, format!("`${name}` has no value")));
            }
            (GlobalValue::Param(Some(value)) | GlobalValue::Constant(value), _) => {
                self.evaluator.evaluate(&self.tree, value, self.tree.root())?
            }
        };
        self.evaluator.set(&global.var, value);
        Ok(())
    }

    /// Leftmost-innermost: applies the first solution that changes the tree, if there is one.
    fn step(&mut self, phase: &Phase<Expr>, operations: &[Operations<Expr>]) -> Result<bool> {
        let mut solutions = self.solver().of_phase(phase)?;
        solutions.sort_by(|a, b| self.tree.post_order(a.focus, b.focus));
        self.tree.clear_journal();
        for solution in solutions {
            let Some(draft) = self.draft(phase, operations, &solution)? else { continue };
            if self.builder.apply(&operations[solution.rule], draft, &mut self.tree)? {
                return self.count_step().map(|()| true);
            }
        }
        Ok(false)
    }

    fn once(&mut self, phase: &Phase<Expr>, operations: &[Operations<Expr>]) -> Result<()> {
        let mut solutions = self.solver().of_phase(phase)?;
        solutions.sort_by(|a, b| self.tree.order(a.focus, b.focus));
        let mut drafts: Vec<(Node, usize, Draft)> = Vec::new();
        for solution in solutions {
            // A rule that only reports leaves its focus to later rules, but not to its own later branches.
            let takes = |rule: usize| {
                !operations[rule].only_reports()
                    || phase.rules[rule].number == phase.rules[solution.rule].number
            };
            let is_taken = drafts.last().is_some_and(|&(focus, rule, _)| {
                focus == solution.focus && rule != solution.rule && takes(rule)
            });
            if !is_taken && let Some(draft) = self.draft(phase, operations, &solution)? {
                drafts.push((solution.focus, solution.rule, draft));
            }
        }
        self.tree.clear_journal();
        for (_, rule, draft) in drafts {
            if self.builder.apply_once(&operations[rule], draft, &mut self.tree)? {
                self.count_step()?;
            }
        }
        self.builder.finish_once(&mut self.tree);
        Ok(())
    }

    fn count_step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps > self.limit {
            return Err(Problem::error(
                Code::StepLimit,
                format!("the run took more than {} steps", self.limit),
            ));
        }
        Ok(())
    }

    /// `None` if the solution fails the rule's `where`.
    fn draft(
        &mut self,
        phase: &Phase<Expr>,
        operations: &[Operations<Expr>],
        solution: &Solution,
    ) -> Result<Option<Draft>> {
        if !self.solver().admits(&phase.rules[solution.rule].pattern, solution)? {
            return Ok(None);
        }
        self.builder.draft(&operations[solution.rule], &self.tree, &mut self.evaluator).map(Some)
    }

    fn solver(&mut self) -> Solver<'_, 's> {
        Solver { root: self.tree.root(), tree: &self.tree, evaluator: &mut self.evaluator }
    }

    /// Replaces the whole document with the result of its root.
    fn convert(&mut self, phase: &Phase<Expr>, modes: &Arc<[Mode]>) -> Result<()> {
        let (root, span) = (self.tree.root(), phase.rules.first().map(|rule| rule.span).unwrap_or_default());
        self.evaluator.conversion = Some(Rc::new(phase.clone()));
        self.evaluator.workshop.begin_conversion(modes, true, self.limit);
        Content::new(&mut self.evaluator, &self.tree).result(root, 0, [1, 1])?;
        let goal = Goal { root: None, outer: Some(root), is_provisional: false, is_final: false, span };
        let made = assemble(&self.tree, &mut self.evaluator.workshop, 0, goal)?;
        self.evaluator.workshop.events.clear();
        self.evaluator.workshop.end_conversion();
        self.tree.clear_journal();
        let root_name = |tree: &Tree| tree.first_element(root, |_| true).map(|element| tree.name(element));
        let old_name = root_name(&self.tree);
        self.tree.children(root).collect::<Vec<_>>().into_iter().for_each(|old| self.tree.unbind(old));
        made.nodes.into_iter().for_each(|new| self.tree.bind(new, root));
        self.tree.merge_text();
        if root_name(&self.tree) != old_name {
            self.tree.drop_external_dtd();
        }
        self.builder.suspects().top = Some((span, root));
        self.builder.suspects().prefixes.extend(made.unbound.into_iter().map(|prefix| (prefix, span)));
        Ok(())
    }
}
