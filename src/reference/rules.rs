//! Whole programs, run by the book: after each step, all solutions are searched again in the whole tree.

use std::cmp::Ordering;

use super::Evaluator;
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::Source;
use crate::document::tree::{Kind, Names, Node, Store, Tree};
use crate::language::ir::{
    Binds, Expr, Global, GlobalValue, Origin, Pattern, PatternStep, Phase, Program, Relation, Type,
};
use crate::language::value::{Documents, Evaluate, Library, Nodes, Value, parse_number};
use crate::limits::Limits;
use crate::rewrite::building::{Builder, Draft, Operations, operations};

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
    let mut operations_of =
        |phase: &Phase<Expr>| phase.rules.iter().map(|rule| operations(rule, &mut names)).collect();
    let operations: Vec<Vec<_>> = program.phases.iter().map(&mut operations_of).collect();
    let mut run = Run {
        tree: Tree::new(&store, source, &names),
        evaluator: Evaluator::new(Library::new(inputs.documents, inputs.limits, source.text().len())),
        builder: Builder::new(),
        steps: 0,
        limit: inputs.limits.steps.unwrap_or(100_000 + 20 * source.node_count() as u64),
    };
    program.globals.iter().try_for_each(|global| run.define(global, inputs.params))?;
    for (phase, operations) in program.phases.iter().zip(&operations) {
        if phase.once {
            run.once(phase, operations)?;
        } else {
            while run.step(phase, operations)? {}
        }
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

/// For each step of a pattern, or of its first ones: its node, or its list.
type Assignment = Vec<Nodes>;

struct Solution {
    rule: usize,
    context: Node,
    focus: Node,
    nodes: Assignment,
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
                self.value(value, self.tree.root())?
            }
        };
        self.evaluator.set(&global.var, value);
        Ok(())
    }

    /// Leftmost-innermost: applies the first solution that changes the tree, if there is one.
    fn step(&mut self, phase: &Phase<Expr>, operations: &[Operations<Expr>]) -> Result<bool> {
        let mut solutions = self.solutions(phase)?;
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
        let mut solutions = self.solutions(phase)?;
        solutions.sort_by(|a, b| self.tree.order(a.focus, b.focus));
        let mut drafts: Vec<(Node, usize, Draft)> = Vec::new();
        for solution in solutions {
            let is_taken = drafts
                .last()
                .is_some_and(|&(focus, rule, _)| focus == solution.focus && rule != solution.rule);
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
        let pattern = &phase.rules[solution.rule].pattern;
        self.assign(pattern, solution.context, &solution.nodes);
        for (var, value) in &pattern.lets {
            let value = self.value(value, solution.focus)?;
            self.evaluator.set(var, value);
        }
        if !self.all_hold(&pattern.guard, solution.focus)? {
            return Ok(None);
        }
        self.builder.draft(&operations[solution.rule], &self.tree, &mut self.evaluator).map(Some)
    }

    /// The solutions whose focus the phase allows: by rule, and then by their standing nodes.
    fn solutions(&mut self, phase: &Phase<Expr>) -> Result<Vec<Solution>> {
        let root = self.tree.root();
        let mut contexts: Vec<Node> =
            self.tree.descendants(root).filter(|&n| self.tree.kind(n) == Kind::Element).collect();
        contexts.push(root);
        contexts.sort_by(|&a, &b| self.tree.post_order(a, b));
        let mut all = Vec::new();
        for (rule, pattern) in phase.rules.iter().map(|rule| &rule.pattern).enumerate() {
            let is_absolute = pattern.steps.first().is_some_and(|step| step.origin == Origin::Root);
            let mut found = Vec::new();
            for &context in contexts.iter().filter(|&&context| context == root || !is_absolute) {
                for nodes in self.assignments(pattern, context)? {
                    found.push(Solution {
                        rule,
                        context,
                        focus: pattern.focus.map_or(context, |id| nodes[id.0][0]),
                        nodes,
                    });
                }
            }
            found.sort_by(|a, b| self.compare(pattern, &a.nodes, &b.nodes));
            found.dedup_by(|a, b| a.focus == b.focus && self.compare(pattern, &a.nodes, &b.nodes).is_eq());
            all.extend(found);
        }
        for (path, is_wanted) in
            phase.within.iter().map(|p| (p, true)).chain(phase.except.iter().map(|p| (p, false)))
        {
            let mut selected = Vec::new();
            for &context in &contexts {
                selected.extend(self.value(path, context)?.into_nodes(path.span)?);
            }
            all.retain(|solution| {
                selected.iter().any(|&outer| self.tree.contains(outer, solution.focus)) == is_wanted
            });
        }
        Ok(all)
    }

    /// One assignment for each choice of the standing nodes, with its lists united over the passing steps.
    fn assignments(&mut self, pattern: &Pattern<Expr>, context: Node) -> Result<Vec<Assignment>> {
        let mut partial = vec![Assignment::new()];
        for step in &pattern.steps {
            let mut longer = Vec::new();
            for (nodes, seen) in partial.iter().zip(self.united(pattern, &partial)) {
                self.assign(pattern, context, &seen);
                let origin = match step.origin {
                    Origin::Context => context,
                    Origin::Root => self.tree.root(),
                    Origin::Step(id) => nodes[id.0][0],
                };
                longer.extend(
                    self.choices(step, origin)?.into_iter().map(|choice| [&nodes[..], &[choice]].concat()),
                );
            }
            partial.clear();
            for (seen, nodes) in self.united(pattern, &longer).into_iter().zip(longer) {
                self.assign(pattern, context, &seen);
                if self.meets_conditions(pattern, &nodes)? {
                    partial.push(nodes);
                }
            }
        }
        Ok(self.united(pattern, &partial))
    }

    /// What a step can hold from one origin: any one of its nodes, or its list.
    fn choices(&mut self, step: &PatternStep<Expr>, origin: Node) -> Result<Vec<Nodes>> {
        let mut selected = self.value(&step.select, origin)?.into_nodes(step.span)?;
        let Binds::List { non_empty, until_not } = &step.binds else {
            return Ok(selected.into_iter().map(|node| Nodes::from_slice(&[node])).collect());
        };
        if matches!(step.relation, Relation::Axis(axis) | Relation::Deep(axis) if axis.is_reverse()) {
            selected.reverse();
        }
        let mut list = Nodes::new();
        for node in selected {
            if self.all_hold(&step.conditions, node)? {
                if !self.all_hold(until_not, node)? {
                    break;
                }
                list.push(node);
            }
        }
        Ok(if *non_empty && list.is_empty() { Vec::new() } else { vec![list] })
    }

    /// Checks the conditions that the last step of `nodes` has given all their variables.
    fn meets_conditions(&mut self, pattern: &Pattern<Expr>, nodes: &[Nodes]) -> Result<bool> {
        for (index, step) in
            pattern.steps[..nodes.len()].iter().enumerate().filter(|(_, step)| !step.is_list())
        {
            let last_needed = |condition: &Expr| {
                pattern.steps.iter().rposition(|other| condition.mentions(&other.var)).unwrap_or(0).max(index)
            };
            let due = step.conditions.iter().filter(|condition| last_needed(condition) == nodes.len() - 1);
            if !self.all_hold(due, nodes[index][0])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same assignments, with each list united over all that have the same standing nodes.
    fn united(&self, pattern: &Pattern<Expr>, assignments: &[Assignment]) -> Vec<Assignment> {
        let mut united = assignments.to_vec();
        for own in &mut united {
            for index in (0..own.len()).filter(|&index| pattern.steps[index].is_list()) {
                let alike = assignments.iter().filter(|other| self.compare(pattern, own, other).is_eq());
                let mut list: Nodes = alike.flat_map(|other| other[index].iter().copied()).collect();
                let length = self.tree.sort_distinct(&mut list);
                own[index] = Nodes::from_slice(&list[..length]);
            }
        }
        united
    }

    /// By the standing nodes in document order, step by step.
    fn compare(&self, pattern: &Pattern<Expr>, a: &[Nodes], b: &[Nodes]) -> Ordering {
        let standing = a.iter().zip(b).zip(&pattern.steps).filter(|(_, step)| step.stands());
        standing
            .map(|((a, b), _)| self.tree.order(a[0], b[0]))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }

    fn assign(&mut self, pattern: &Pattern<Expr>, context: Node, nodes: &[Nodes]) {
        self.evaluator.set(&pattern.context, Value::node(context));
        for (step, nodes) in pattern.steps.iter().zip(nodes) {
            self.evaluator.set(&step.var, Value::Nodes(nodes.clone()));
        }
    }

    fn all_hold<'e>(&mut self, conditions: impl IntoIterator<Item = &'e Expr>, node: Node) -> Result<bool> {
        for condition in conditions {
            if !self.value(condition, node)?.boolean() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn value(&mut self, expr: &Expr, context: Node) -> Result<Value<'s>> {
        self.evaluator.evaluate(&self.tree, expr, context)
    }
}
