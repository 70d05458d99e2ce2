//! The first half of planning: a draft in the expression's own shape. The searches and counts that the passes
//! wrote become backward scans and ranks again.

use rustc_hash::FxHashMap;

use super::recognise::{self, Choice, Measure};
use super::{Catalog, Locality, NodeTest, Op, Plan, Predicate, Ranks, Slot, Yield, joins, paths};
use crate::diagnostic::Span;
use crate::document::tree::Names;
use crate::language::ir::{
    Axis, Binary, Binding, Each, EachKind, Expr, ExprKind, Forward, Function, Global, GlobalValue, Reads,
    Test, Type, Var,
};

type E = Expr<Forward>;

pub struct Planner {
    pub catalog: Catalog,
    /// How each variable that is in scope is read.
    variables: FxHashMap<u32, Plan>,
    literals: FxHashMap<String, u32>,
    /// The sets in which the positional predicates around this place count, innermost last.
    choices: Vec<(u32, Ranks)>,
    /// Where the nodes of each slot lie.
    localities: Vec<Locality>,
    /// How many slots are those of the lowered program's variables. A `let` or `for` gets a fresh one.
    declared: usize,
}

impl Planner {
    /// For a program that was lowered with this many variables, and runs after those that have `names`.
    pub fn new(variables: usize, names: Names) -> Planner {
        let catalog = Catalog { names, slots: vec![None; variables], ..Catalog::default() };
        let localities = vec![Locality::Anywhere; variables];
        Planner {
            catalog,
            variables: FxHashMap::default(),
            literals: FxHashMap::default(),
            choices: Vec::new(),
            localities,
            declared: variables,
        }
    }

    /// Makes known a parameter or constant.
    pub fn declare_constant(&mut self, var: &Var) {
        self.declare(var, Plan::constant(Slot(var.id), var.ty));
    }

    /// Makes known a parameter or constant, and plans its value. Those that it reads must be known.
    pub fn global(&mut self, global: &Global<E>) -> Global<Plan> {
        let mut steps = None;
        let is_constant = matches!(global.value, GlobalValue::Constant(_));
        let planned = global.map(&mut |value| {
            let mut draft = self.draft(value);
            // Of a table in another file, only the root is kept. Its steps go wherever it is read, so that a
            // look-up uses the file's shared index, and no document has to list the whole table.
            let (start, scans) = paths::unroll(&draft);
            if is_constant && start.is_root() && scans.iter().all(|scan| scan.is_downward()) {
                steps = Some(scans.into_iter().cloned().collect::<Vec<_>>());
                draft = start.clone();
            }
            self.tune(draft, Locality::Anywhere)
        });
        self.declare_constant(&global.var);
        if let Some(scans) = steps {
            let slot = Slot(global.var.id);
            if !scans.is_empty() {
                self.catalog.slots[slot.0 as usize] = Some(format!("{}:file", global.var.name).into());
            }
            let root = Plan { yields: Yield::AtMostOne, ..Plan::new(Op::Constant(slot)) };
            self.variables.insert(global.var.id, paths::roll(root, scans));
        }
        match &planned.value {
            GlobalValue::Constant(value) | GlobalValue::Param(Some(value)) => self.define(&global.var, value),
            GlobalValue::Param(None) => self.set_holds_data(&global.var, false),
        }
        planned
    }

    /// Tells where the value of a declared variable comes from, so that a path made of it can be trusted.
    pub fn define(&mut self, var: &Var, value: &Plan) {
        self.set_holds_data(var, !value.is_fixed());
        self.variables.entry(var.id).and_modify(|plan| plan.is_textual |= value.is_textual);
    }

    fn set_holds_data(&mut self, var: &Var, holds_data: bool) {
        self.variables.entry(var.id).and_modify(|plan| plan.holds_data = holds_data);
    }

    /// Makes known a variable of a rule.
    pub fn declare_variable(&mut self, var: &Var, yields: Yield, locality: Locality) -> Slot {
        let slot = Slot(var.id);
        self.declare(var, Plan::variable(slot, var.ty, yields));
        self.set_locality(slot, locality);
        slot
    }

    fn declare(&mut self, var: &Var, plan: Plan) {
        self.catalog.slots[var.id as usize] = Some(var.name.clone());
        self.variables.insert(var.id, plan);
    }

    /// Whether the slot is that of a rule's variable, which has another value at each focus.
    pub(super) fn is_of_rule(&self, slot: Slot) -> bool {
        (slot.0 as usize) < self.declared
    }

    pub fn locality(&self, slot: Slot) -> Locality {
        self.localities[slot.0 as usize]
    }

    pub fn set_locality(&mut self, slot: Slot, locality: Locality) {
        self.localities[slot.0 as usize] = locality;
    }

    pub fn fresh_slot(&mut self) -> Slot {
        self.catalog.slots.push(None);
        self.localities.push(Locality::Anywhere);
        Slot(self.catalog.slots.len() as u32 - 1)
    }

    /// A plan that is ready to run, wherever its context lies.
    pub fn plan(&mut self, expr: &E) -> Plan {
        let draft = self.draft(expr);
        self.tune(draft, Locality::Anywhere)
    }

    /// A plan that can still be taken apart and joined with others; [`Planner::tune`] finishes it.
    pub fn draft(&mut self, expr: &E) -> Plan {
        if let Some(plan) = self.measure(expr) {
            return plan;
        }
        let op = match &expr.kind {
            ExprKind::Number(number) => Op::Number(*number),
            ExprKind::String(text) => Op::String(self.literal(text)),
            ExprKind::Variable(var) => return self.variable(var),
            ExprKind::Root => Op::Root,
            ExprKind::Empty => Op::Empty,
            ExprKind::Step(_) if expr.is_context() => Op::Context,
            ExprKind::Step(step) => return self.step(step.axis.into(), &step.test, &step.predicates),
            ExprKind::Path(parts) => return self.path(parts),
            ExprKind::Filter(base, predicates) => {
                let base = self.nodes(base);
                return joins::search_by_key(self.conditions(base, predicates), false);
            }
            ExprKind::Union(parts) => {
                let branches = parts.iter().map(|part| self.nodes(part)).collect();
                return paths::union(branches, &mut self.catalog);
            }
            ExprKind::And(parts) => Op::And(parts.iter().map(|part| self.draft(part)).collect()),
            ExprKind::Or(parts) => return self.disjunction(parts),
            ExprKind::Not(inner) => Op::Not(Box::new(self.draft(inner))),
            ExprKind::Negate(inner) => Op::Negate(Box::new(self.draft(inner)), expr.span),
            ExprKind::Binary(operator, parts) => return self.binary(*operator, parts, expr.span),
            ExprKind::If(parts) => Op::If(Box::new(parts.each_ref().map(|part| self.draft(part)))),
            ExprKind::Let(binding) => return self.binding(binding),
            ExprKind::For(binding) => {
                let items = self.draft(&binding.value).ordered();
                let (slot, body) =
                    self.within(binding, &Plan { ty: binding.var.ty, ..items.clone() }, Yield::AtMostOne);
                Op::For(slot, Box::new([items, body]))
            }
            ExprKind::Sequence(parts) => Op::Sequence(parts.iter().map(|part| self.draft(part)).collect()),
            ExprKind::Each(each) => self.each(each),
            ExprKind::Markup(markup) => {
                self.catalog.reads_namespaces |= markup.ty() == Type::Nodes;
                Op::Markup(Box::new(markup.map(&mut |part| self.draft(part))), expr.span)
            }
            ExprKind::Call(function, arguments) => return self.call(*function, arguments, expr.span),
            ExprKind::Position(never) => match *never {},
        };
        Plan::new(op)
    }

    /// A draft that gives nodes, or an error during the run.
    pub fn nodes(&mut self, expr: &E) -> Plan {
        let plan = self.draft(expr);
        if plan.ty == Type::Nodes { plan } else { Plan::new(Op::AsNodes(Box::new(plan), expr.span)) }
    }

    fn each(&mut self, each: &Each<Forward>) -> Op {
        let items =
            if each.kind == EachKind::Map { self.nodes(&each.items) } else { self.draft(&each.items) };
        let ranks = each.ranks.each_ref().map(|var| {
            let slot = self.fresh_slot();
            self.catalog.slots[slot.0 as usize] = Some(var.name.clone());
            self.variables.insert(var.id, Plan::variable(slot, var.ty, Yield::Ordered));
            slot
        });
        Op::Each(each.kind, ranks, Box::new([items, self.draft(&each.body)]))
    }

    fn literal(&mut self, text: &str) -> u32 {
        let literals = &mut self.catalog.literals;
        *self.literals.entry(text.to_owned()).or_insert_with(|| {
            literals.push(text.into());
            literals.len() as u32 - 1
        })
    }

    fn variable(&mut self, var: &Var) -> Plan {
        if !self.variables.contains_key(&var.id) {
            self.declare_variable(var, Yield::Ordered, Locality::Anywhere);
        }
        self.variables[&var.id].clone()
    }

    fn step(&mut self, axis: Axis, test: &Test, predicates: &[E]) -> Plan {
        self.catalog.reads_namespaces |= axis == Axis::Namespace;
        let scan = Plan::scan(axis, NodeTest::new(axis, test, &mut self.catalog), Vec::new());
        self.conditions(scan, predicates)
    }

    fn path(&mut self, parts: &[E]) -> Plan {
        let mut plans: Vec<Plan> = parts.iter().map(|part| self.nodes(part)).collect();
        for index in 1..plans.len() {
            let (before, after) = plans.split_at_mut(index);
            let is_from_root = index >= 2 && before[index - 2].is_root();
            paths::narrow_double_slash(&mut before[index - 1], &after[0], is_from_root);
        }
        let path = plans.into_iter().fold(Plan::new(Op::Context), paths::then);
        joins::search_by_key(path, false)
    }

    fn conditions(&mut self, nodes: Plan, predicates: &[E]) -> Plan {
        predicates.iter().fold(nodes, |nodes, predicate| {
            let condition = self.draft(predicate);
            self.condition(nodes, condition)
        })
    }

    /// `nodes[condition]`, with a predicate for each part of a conjunction.
    pub fn condition(&mut self, nodes: Plan, condition: Plan) -> Plan {
        match condition.op {
            Op::And(parts) => parts.into_iter().fold(nodes, |nodes, part| self.condition(nodes, part)),
            op => {
                let condition = Plan { op, ..condition };
                let predicates = joins::implied_key(&condition).into_iter().chain([condition]);
                predicates.map(Predicate::Holds).fold(nodes, paths::filter)
            }
        }
    }

    /// `nodes`, ended along their axis before the first node where `condition` is false.
    pub fn until_not(&mut self, nodes: Plan, condition: Plan) -> Plan {
        match nodes.op {
            Op::Scan(scan) => paths::sift(*scan, Predicate::While(condition)),
            op => paths::filter(Plan { op, ..nodes }, Predicate::While(condition)),
        }
    }

    /// `a or b` is `a | b` where both are plain scans of one axis.
    fn disjunction(&mut self, parts: &[E]) -> Plan {
        let parts: Vec<Plan> = parts.iter().map(|part| self.draft(part)).collect();
        if !parts.iter().all(|part| matches!(&part.op, Op::Scan(scan) if scan.predicates.is_empty())) {
            return Plan::new(Op::Or(parts));
        }
        Plan::new(Op::Or(vec![paths::union(parts, &mut self.catalog)]))
    }

    fn binary(&mut self, operator: Binary, parts: &[E; 2], span: Span) -> Plan {
        let is_a_set = |part: &E| match part.kind {
            ExprKind::For(_) => !operator.is_arithmetic(),
            _ => operator.takes_nodes() && part.ty() == Type::Sequence,
        };
        let [left, right] =
            parts.each_ref().map(|part| if is_a_set(part) { self.nodes(part) } else { self.draft(part) });
        if operator != Binary::Equal {
            return Plan::binary(operator, left, right, span);
        }
        // A few literals are tried one by one, which spares making their sequence at every node.
        if let Op::Sequence(texts) = &right.op
            && (1..=8).contains(&texts.len())
            && texts.iter().all(|text| matches!(text.op, Op::String(_)))
            && (matches!(left.op, Op::Context | Op::Variable(_)) && left.ty == Type::Nodes
                || left.attribute_name().is_some())
        {
            let equal = |text: &Plan| Plan::binary(operator, left.clone(), text.clone(), span);
            return Plan::new(Op::Or(texts.iter().map(equal).collect()));
        }
        match joins::semijoin(self, &left, &right, span)
            .or_else(|| joins::semijoin(self, &right, &left, span))
        {
            Some(probe) => probe,
            None => Plan::binary(operator, left, right, span),
        }
    }

    fn call(&mut self, function: Function, arguments: &[E], span: Span) -> Plan {
        use Function::*;
        self.catalog.reads_namespaces |= function == NamespaceUri || function.reads() >= Reads::Subtrees;
        self.catalog.reads_files |= function.opens_files();
        self.catalog.reads_collection |= function == Collection && arguments.is_empty();
        let arguments: Vec<Plan> = arguments
            .iter()
            .map(|argument| match function {
                Count if argument.ty() == Type::Sequence => self.nodes(argument),
                _ => self.draft(argument),
            })
            .collect();
        let count = |nodes: &Plan| Plan::new(Op::Call(Count, vec![nodes.clone()], span));
        match (function, arguments.first().map(|first| &first.op)) {
            (Count, Some(Op::Union(branches))) if are_disjoint(branches) => {
                let sum =
                    branches.iter().map(count).reduce(|sum, next| Plan::binary(Binary::Add, sum, next, span));
                sum.unwrap_or(Plan::new(Op::Number(0.0)))
            }
            (Count, _) => {
                count(&joins::owners_of_attribute(&arguments[0]).unwrap_or_else(|| arguments[0].clone()))
            }
            _ => Plan::new(Op::Call(function, arguments, span)),
        }
    }

    fn binding(&mut self, binding: &Binding<Forward>) -> Plan {
        if let Some(search) = recognise::backward(binding) {
            return self.step(search.axis, search.test, search.predicates);
        }
        if let Some(choice) = recognise::choice(binding) {
            return self.choice(&choice);
        }
        let value = self.draft(&binding.value);
        let (slot, body) = self.within(binding, &value, value.yields.min(Yield::Ordered));
        Plan::new(Op::Let(slot, Box::new([value, body])))
    }

    /// The body of a `let` or `for`. Its variable gets a slot of its own, since copies of one expression share ids.
    fn within(&mut self, binding: &Binding<Forward>, value: &Plan, yields: Yield) -> (Slot, Plan) {
        let slot = self.fresh_slot();
        self.catalog.slots[slot.0 as usize] = Some(binding.var.name.clone());
        let outer = self.variables.insert(binding.var.id, Plan::variable(slot, value.ty, yields));
        self.define(&binding.var, value);
        let body = self.draft(&binding.body);
        self.variables.remove(&binding.var.id);
        self.variables.extend(outer.map(|plan| (binding.var.id, plan)));
        (slot, body)
    }

    fn choice(&mut self, choice: &Choice) -> Plan {
        let nodes = self.nodes(choice.nodes);
        self.choices.push((choice.set.id, Ranks::default()));
        let condition = self.draft(choice.by_rank);
        let mut ranks = self.choices.pop().unwrap_or_default().1;
        let chosen = match nodes.op {
            Op::Scan(scan) if scan.axis.is_reverse() => {
                std::mem::swap(&mut ranks.rank, &mut ranks.rank_from_end);
                paths::sift(*scan, ranked(condition, ranks))
            }
            op => paths::filter(Plan { op, ..nodes }, ranked(condition, ranks)),
        };
        self.conditions(chosen, choice.predicates)
    }

    /// The passes write `position()` and `last()` as counts. This reads them from slots that the predicate sets.
    fn measure(&mut self, expr: &E) -> Option<Plan> {
        let (set, measure) = recognise::measure(expr)?;
        let index = self.choices.iter().rposition(|(id, _)| *id == set.id)?;
        let mut ranks = self.choices[index].1;
        let (place, name) = match measure {
            Measure::Rank => (&mut ranks.rank, "rank"),
            Measure::RankFromEnd => (&mut ranks.rank_from_end, "rank-from-end"),
            Measure::Size => (&mut ranks.size, "size"),
        };
        let slot = *place.get_or_insert_with(|| self.fresh_slot());
        self.catalog.slots[slot.0 as usize] = Some(name.into());
        self.choices[index].1 = ranks;
        Some(Plan::variable(slot, Type::Number, Yield::Ordered))
    }
}

/// The cheapest predicate for a condition on ranks: a comparison with a constant needs no counting beyond it.
fn ranked(condition: Plan, ranks: Ranks) -> Predicate {
    if let Op::Binary(operator, sides, _) = &condition.op
        && let (Op::Variable(slot), Op::Number(n)) = (&sides[0].op, &sides[1].op)
        && *n >= 1.0
        && n.fract() == 0.0
    {
        let n = *n as usize;
        match operator {
            Binary::Equal if Some(*slot) == ranks.rank => return Predicate::Nth(n),
            Binary::Equal if Some(*slot) == ranks.rank_from_end => return Predicate::NthFromEnd(n),
            Binary::LessOrEqual if Some(*slot) == ranks.rank => return Predicate::First(n),
            Binary::Less if Some(*slot) == ranks.rank && n > 1 => return Predicate::First(n - 1),
            _ => {}
        }
    }
    Predicate::Ranked(condition, ranks)
}

/// Whether the branches are scans into different ones of the regions that a node divides its document into.
fn are_disjoint(branches: &[Plan]) -> bool {
    let regions = |plan: &Plan| match &plan.op {
        Op::Scan(scan) => match scan.axis {
            Axis::Preceding | Axis::PrecedingSibling => 0b00001,
            Axis::Ancestor | Axis::Parent => 0b00010,
            Axis::Itself => 0b00100,
            Axis::AncestorOrSelf => 0b00110,
            Axis::Descendant | Axis::Child => 0b01000,
            Axis::DescendantOrSelf => 0b01100,
            Axis::Following | Axis::FollowingSibling => 0b10000,
            Axis::Attribute | Axis::Namespace => u8::MAX,
        },
        _ => u8::MAX,
    };
    branches.iter().map(regions).try_fold(0, |seen, own| (seen & own == 0).then_some(seen | own)).is_some()
}
