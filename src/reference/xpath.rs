//! Expressions, evaluated by the book. Only a memo keeps nested ones from taking exponential time.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{along, passes};
use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Binding, Each, EachKind, Expr, ExprKind, Phase, Position, Step, Var};
use crate::language::value::{Evaluate, Item, Library, Nodes, Sequence, Value};
use crate::rewrite::construct::{Content, Workshop};

pub struct Evaluator<'s> {
    library: Library<'s>,
    /// By variable: its value, and the time at which it was set.
    pub(super) variables: FxHashMap<u32, (Value<'s>, u64)>,
    pub(super) workshop: Workshop<'s>,
    /// The conversion that is under way.
    pub(super) conversion: Option<Rc<Phase<Expr>>>,
    /// The focus of the literal or template whose holes are being evaluated.
    outer: Option<Focus>,
    unset: Value<'s>,
    time: u64,
}

impl<'s> Evaluator<'s> {
    pub fn new(library: Library<'s>) -> Self {
        let (workshop, (variables, conversion, outer, unset, time)) =
            (Workshop::new(&library), Default::default());
        Evaluator { library, variables, workshop, conversion, outer, unset, time }
    }

    pub(super) fn set_by_id(&mut self, variable: u32, value: Value<'s>) {
        self.time += 1;
        self.variables.insert(variable, (value, self.time));
    }
}

impl<'s> Evaluate<'s, Expr> for Evaluator<'s> {
    fn evaluate(&mut self, tree: &Tree<'s>, expr: &Expr, context: Node) -> Result<Value<'s>> {
        let focus = self.outer.filter(|outer| outer.node == context).unwrap_or(Focus {
            node: context,
            position: 1,
            size: 1,
        });
        let mut run = Run { evaluator: self, tree, reads: FxHashMap::default(), memo: FxHashMap::default() };
        run.value(expr, focus)
    }

    fn get(&self, var: &Var) -> &Value<'s> {
        self.variables.get(&var.id).map_or(&self.unset, |(value, _)| value)
    }

    fn set(&mut self, var: &Var, value: Value<'s>) {
        self.set_by_id(var.id, value);
    }

    fn library(&mut self) -> &mut Library<'s> {
        &mut self.library
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Focus {
    node: Node,
    position: usize,
    size: usize,
}

/// The evaluation of one expression on an unchanging tree.
struct Run<'a, 's> {
    evaluator: &'a mut Evaluator<'s>,
    tree: &'a Tree<'s>,
    /// `None` for a subexpression that is not remembered.
    reads: FxHashMap<*const Expr, Option<Rc<[u32]>>>,
    /// By subexpression, focus, and the last time that one of its free variables was set.
    memo: FxHashMap<(*const Expr, Focus, u64), Value<'s>>,
}

impl<'s> Run<'_, 's> {
    fn value(&mut self, expr: &Expr, focus: Focus) -> Result<Value<'s>> {
        Ok(match &expr.kind {
            ExprKind::Number(number) => Value::Number(*number),
            ExprKind::String(text) => Value::String(text.clone().into()),
            ExprKind::Variable(var) => self.evaluator.get(var).clone(),
            ExprKind::Position(Position::Current) => Value::Number(focus.position as f64),
            ExprKind::Position(Position::Last) => Value::Number(focus.size as f64),
            ExprKind::Root => Value::node(self.tree.top(focus.node)),
            ExprKind::Empty => Value::default(),
            ExprKind::Step(step) => self.step(step, focus.node)?,
            ExprKind::Path(parts) => self.path(parts, focus)?,
            ExprKind::Filter(base, predicates) => {
                let nodes = self.nodes(base, focus)?;
                Value::Nodes(self.filter(nodes, predicates)?)
            }
            ExprKind::Union(parts) => {
                let sets: Result<Vec<_>> = parts.iter().map(|part| self.nodes(part, focus)).collect();
                Value::Nodes(self.in_order(sets?.into_iter().flatten().collect()))
            }
            ExprKind::And(parts) => Value::Boolean(!self.any_is(false, parts, focus)?),
            ExprKind::Or(parts) => Value::Boolean(self.any_is(true, parts, focus)?),
            ExprKind::Not(inner) => Value::Boolean(!self.value(inner, focus)?.boolean()),
            ExprKind::Negate(inner) => {
                let value = self.value(inner, focus)?;
                Value::Number(-self.evaluator.library.operand(&value, self.tree, expr.span)?)
            }
            ExprKind::Binary(operator, parts) => {
                let (left, right) = (self.value(&parts[0], focus)?, self.value(&parts[1], focus)?);
                self.evaluator.library.binary(*operator, &left, &right, self.tree, expr.span)?
            }
            ExprKind::If(parts) => {
                let branch = if self.value(&parts[0], focus)?.boolean() { 1 } else { 2 };
                self.value(&parts[branch], focus)?
            }
            ExprKind::Let(binding) => {
                let value = self.value(&binding.value, focus)?;
                self.evaluator.set(&binding.var, value);
                self.value(&binding.body, focus)?
            }
            ExprKind::For(binding) => self.rounds(binding, focus)?,
            ExprKind::Sequence(parts) => {
                let mut items = Vec::new();
                parts.iter().try_for_each(|part| self.add_items(part, focus, &mut items))?;
                Value::sequence(items)
            }
            ExprKind::Each(each) => self.each(each, focus)?,
            ExprKind::Markup(markup) => {
                let outer = self.evaluator.outer.replace(focus);
                let value = Content::new(self.evaluator, self.tree).value(markup, expr.span, focus.node);
                self.evaluator.outer = outer;
                value?
            }
            ExprKind::Call(function, arguments) => {
                let values: Result<Vec<_>> = arguments.iter().map(|e| self.value(e, focus)).collect();
                let mut values = values?;
                values.iter_mut().for_each(|value| value.make_argument(*function, self.tree));
                self.evaluator.library.call(*function, &values, self.tree, focus.node, expr.span)?
            }
        })
    }

    fn nodes(&mut self, expr: &Expr, focus: Focus) -> Result<Nodes> {
        self.value(expr, focus)?.into_node_set(self.tree, expr.span)
    }

    fn any_is(&mut self, wanted: bool, parts: &[Expr], focus: Focus) -> Result<bool> {
        for part in parts {
            if self.value(part, focus)?.boolean() == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn step(&mut self, step: &Step, node: Node) -> Result<Value<'s>> {
        let mut nodes = along(self.tree, step.axis, node);
        nodes.retain(|&node| passes(self.tree, step.axis, &step.test, node));
        let nodes = self.filter(nodes.into(), &step.predicates)?;
        Ok(Value::Nodes(self.in_order(nodes)))
    }

    fn path(&mut self, parts: &[Expr], focus: Focus) -> Result<Value<'s>> {
        let mut nodes = self.nodes(&parts[0], focus)?;
        for part in &parts[1..] {
            let mut reached = Nodes::new();
            for focus in foci(&nodes) {
                reached.extend(self.remembered(part, focus)?.into_node_set(self.tree, part.span)?);
            }
            nodes = self.in_order(reached);
        }
        Ok(Value::Nodes(nodes))
    }

    fn filter(&mut self, mut nodes: Nodes, predicates: &[Expr]) -> Result<Nodes> {
        for predicate in predicates {
            let mut kept = Nodes::new();
            for focus in foci(&nodes) {
                kept.extend(self.passes(predicate, focus)?.then_some(focus.node));
            }
            nodes = kept;
        }
        Ok(nodes)
    }

    fn rounds(&mut self, binding: &Binding, focus: Focus) -> Result<Value<'s>> {
        let mut items = Vec::new();
        for item in self.value(&binding.value, focus)?.into_rounds(self.tree) {
            self.evaluator.set(&binding.var, item.into_value());
            self.add_items(&binding.body, focus, &mut items)?;
        }
        Ok(Value::Sequence(Sequence { items, is_of_rounds: true }))
    }

    fn each(&mut self, each: &Each, focus: Focus) -> Result<Value<'s>> {
        let given = match each.kind {
            EachKind::Map => Value::Nodes(self.nodes(&each.items, focus)?).into_items(),
            EachKind::Keep => self.value(&each.items, focus)?.into_filtered(self.tree),
        };
        let (size, mut items) = (given.len(), Vec::new());
        for (position, item) in (1..).zip(given) {
            self.evaluator.set(&each.ranks[0], Value::Number(position as f64));
            self.evaluator.set(&each.ranks[1], Value::Number(size as f64));
            let focus = Focus { node: item.to_node(self.tree), position, size };
            match each.kind {
                EachKind::Map => self.add_items(&each.body, focus, &mut items)?,
                EachKind::Keep => items.extend(self.passes(&each.body, focus)?.then_some(item)),
            }
        }
        Ok(Value::sequence(items))
    }

    fn add_items(&mut self, expr: &Expr, focus: Focus, items: &mut Vec<Item<'s>>) -> Result<()> {
        let value = self.value(expr, focus)?;
        self.evaluator.library.note_item(&value);
        value.add_items_to(items);
        Ok(())
    }

    fn passes(&mut self, predicate: &Expr, focus: Focus) -> Result<bool> {
        Ok(match self.remembered(predicate, focus)? {
            Value::Number(number) => number == focus.position as f64,
            other => other.boolean(),
        })
    }

    fn in_order(&self, mut nodes: Nodes) -> Nodes {
        let length = self.tree.sort_distinct(&mut nodes);
        nodes.truncate(length);
        nodes
    }

    /// Evaluates a subexpression that has a focus of its own.
    fn remembered(&mut self, expr: &Expr, focus: Focus) -> Result<Value<'s>> {
        let reads =
            self.reads.entry(expr).or_insert_with(|| is_worth_a_memo(expr).then(|| free_variables(expr)));
        let Some(reads) = reads else { return self.value(expr, focus) };
        let times = reads.iter().filter_map(|id| self.evaluator.variables.get(id)).map(|(_, time)| *time);
        let key = (std::ptr::from_ref(expr), focus, times.max().unwrap_or(0));
        if let Some(value) = self.memo.get(&key) {
            return Ok(value.clone());
        }
        let value = self.value(expr, focus)?;
        self.memo.insert(key, value.clone());
        Ok(value)
    }
}

fn foci(nodes: &[Node]) -> impl Iterator<Item = Focus> {
    nodes.iter().zip(1..).map(|(&node, position)| Focus { node, position, size: nodes.len() })
}

/// Whether it moves the focus again, and would give the same nodes a second time.
fn is_worth_a_memo(expr: &Expr) -> bool {
    let mut moves_focus = |e: &Expr| {
        let mut moves = false;
        e.for_each_child(|_, same_context| moves |= !same_context);
        moves
    };
    expr.any(&mut moves_focus) && !expr.makes_nodes()
}

fn free_variables(expr: &Expr) -> Rc<[u32]> {
    let (mut used, mut bound) = (Vec::new(), Vec::new());
    expr.any(&mut |e| {
        match &e.kind {
            ExprKind::Variable(var) => used.push(var.id),
            _ => bound.extend(e.bound_variables().iter().map(|var| var.id)),
        }
        false
    });
    used.into_iter().filter(|id| !bound.contains(id)).collect()
}
