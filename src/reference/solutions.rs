//! The solutions of a left side, by the book: every assignment is tried from every context node.

use std::cmp::Ordering;

use super::Evaluator;
use crate::diagnostic::Result;
use crate::document::tree::{Kind, Node, Tree};
use crate::language::ir::{Binds, Expr, Origin, Pattern, PatternStep, Phase, Relation};
use crate::language::value::{Evaluate, Nodes, Value};

/// For each step of a pattern, or of its first ones: its node, or its list.
type Assignment = Vec<Nodes>;

pub struct Solution {
    pub rule: usize,
    context: Node,
    pub focus: Node,
    nodes: Assignment,
}

pub struct Solver<'a, 's> {
    pub tree: &'a Tree<'s>,
    pub evaluator: &'a mut Evaluator<'s>,
    /// The root of the document that is searched.
    pub root: Node,
}

impl<'s> Solver<'_, 's> {
    /// The solutions whose focus the phase allows: by rule, and then by their standing nodes.
    pub fn of_phase(&mut self, phase: &Phase<Expr>) -> Result<Vec<Solution>> {
        let mut all = Vec::new();
        for (index, rule) in phase.rules.iter().enumerate() {
            all.extend(self.of_pattern(index, &rule.pattern)?);
        }
        self.confine_to_phase(&mut all, phase).map(|()| all)
    }

    pub fn of_pattern(&mut self, rule: usize, pattern: &Pattern<Expr>) -> Result<Vec<Solution>> {
        let (root, mut found) = (self.root, Vec::new());
        let is_absolute = pattern.steps.first().is_some_and(|step| step.origin == Origin::Root);
        for context in self.contexts().into_iter().filter(|&context| context == root || !is_absolute) {
            for nodes in self.assignments(pattern, context)? {
                let focus = pattern.focus.map_or(context, |id| nodes[id.0][0]);
                found.push(Solution { rule, context, focus, nodes });
            }
        }
        found.sort_by(|a, b| self.compare(pattern, &a.nodes, &b.nodes));
        found.dedup_by(|a, b| a.focus == b.focus && self.compare(pattern, &a.nodes, &b.nodes).is_eq());
        Ok(found)
    }

    pub fn confine_to_phase(&mut self, solutions: &mut Vec<Solution>, phase: &Phase<Expr>) -> Result<()> {
        phase.within.iter().try_for_each(|path| self.confine(solutions, path, true))?;
        phase.except.iter().try_for_each(|path| self.confine(solutions, path, false))
    }

    /// Keeps the solutions whose focus is, or is not, in or inside what `path` selects from any context.
    pub fn confine(&mut self, solutions: &mut Vec<Solution>, path: &Expr, is_inside: bool) -> Result<()> {
        let mut selected = Vec::new();
        for context in self.contexts() {
            selected.extend(self.value(path, context)?.into_node_set(self.tree, path.span)?);
        }
        solutions
            .retain(|own| selected.iter().any(|&outer| self.tree.contains(outer, own.focus)) == is_inside);
        Ok(())
    }

    /// Gives the evaluator a solution with its `let`s, and tells whether it passes the rule's `where`.
    pub fn admits(&mut self, pattern: &Pattern<Expr>, solution: &Solution) -> Result<bool> {
        self.assign(pattern, solution.context, &solution.nodes);
        for (var, value) in &pattern.lets {
            let value = self.value(value, solution.focus)?;
            self.evaluator.set(var, value);
        }
        self.all_hold(&pattern.guard, solution.focus)
    }

    /// The root and all elements, in post-order.
    fn contexts(&self) -> Vec<Node> {
        let elements = self.tree.descendants(self.root).filter(|&node| self.tree.kind(node) == Kind::Element);
        let mut contexts: Vec<Node> = elements.chain([self.root]).collect();
        contexts.sort_by(|&a, &b| self.tree.post_order(a, b));
        contexts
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
                    Origin::Root => self.root,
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
        let mut selected = self.value(&step.select, origin)?.into_node_set(self.tree, step.span)?;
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
        self.evaluator.evaluate(self.tree, expr, context)
    }
}
