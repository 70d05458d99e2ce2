//! Plans as booleans, numbers, strings and values. Each reads no more than its answer needs.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Eval, Interest};
use crate::diagnostic::Span;
use crate::document::tree::Node;
use crate::language::ir::{AlsoReads, Binary, Fails, Function, Reads, Type};
use crate::language::value::{
    EXACT_INTEGERS, Nodes, Value, compare_numbers, is_doubtful, mirrored, same_text,
};
use crate::rewrite::construct::Content;
use crate::rewrite::plan::{Op, Plan, Slot, Yield};

impl<'s> Eval<'_, 's> {
    pub fn value(&mut self, plan: &Plan, context: Node) -> Value<'s> {
        match &plan.op {
            Op::String(index) => Value::String(Cow::Borrowed(self.literal(*index))),
            Op::Variable(slot) | Op::Constant(slot) => self.machine.slot(*slot).clone(),
            Op::If(parts) => {
                let branch = self.branch(parts, context);
                self.value(branch, context)
            }
            Op::Let(slot, parts) => {
                self.bind(*slot, &parts[0], context);
                self.value(&parts[1], context)
            }
            Op::For(slot, parts) => self.rounds(*slot, parts, context),
            Op::Sequence(parts) => self.sequence(parts, context),
            Op::Each(kind, ranks, parts) => self.each_item(*kind, *ranks, parts, context),
            Op::Markup(markup, span) => {
                // Content reports its own failures, and must not take an earlier one for its own.
                let value = self
                    .machine
                    .check()
                    .and_then(|()| Content::new(self.machine, self.tree).value(markup, *span, context));
                self.or_fail(value)
            }
            Op::Cached(cache) => (*self.cached(cache, context)).clone(),
            Op::Running(running) => self.running(running, context),
            Op::Call(function, arguments, span) => self.call(*function, arguments, *span, context),
            _ => match plan.ty {
                Type::Boolean => Value::Boolean(self.boolean(plan, context)),
                Type::Number => Value::Number(self.number(plan, context)),
                _ => Value::Nodes(self.collect(plan, context)),
            },
        }
    }

    /// The plan's value. If it holds nodes, the caller will read `interest` of each, and that is noted.
    #[inline]
    pub(super) fn watched_value(&mut self, plan: &Plan, context: Node, interest: Interest) -> Value<'s> {
        let value = self.value(plan, context);
        if self.watches(plan.is_outside()) {
            value.held_nodes().for_each(|node| self.machine.note(node, interest));
        }
        value
    }

    pub fn boolean(&mut self, plan: &Plan, context: Node) -> bool {
        match &plan.op {
            Op::Scan(scan) => self.finds_any(scan, context),
            Op::Then(parts) if parts[0].yields == Yield::AtMostOne && matches!(parts[1].op, Op::Scan(_)) => {
                self.first(&parts[0], context).is_some_and(|node| self.boolean(&parts[1], node))
            }
            Op::And(parts) => parts.iter().all(|part| self.boolean(part, context)),
            Op::Or(parts) => parts.iter().any(|part| self.boolean(part, context)),
            Op::Not(inner) => !self.boolean(inner, context),
            Op::AttributeIs(name, literal) => {
                if self.watches(plan.is_outside()) {
                    self.machine.note(context, Interest::Attribute(*name));
                }
                self.tree
                    .attribute_value(context, *name)
                    .is_some_and(|value| same_text(&value, self.literal(*literal), self.tree))
            }
            Op::Binary(operator, sides, span) if operator.is_comparison() => {
                self.compare(*operator, &sides[0], &sides[1], *span, context)
            }
            Op::Binary(operator, sides, span) if operator.takes_nodes() => {
                self.relate(*operator, sides, *span, context)
            }
            Op::If(parts) => {
                let branch = self.branch(parts, context);
                self.boolean(branch, context)
            }
            Op::Let(slot, parts) => {
                self.bind(*slot, &parts[0], context);
                self.boolean(&parts[1], context)
            }
            Op::Variable(slot) | Op::Constant(slot) => self.machine.slot(*slot).boolean(),
            Op::Gather(inner) => self.boolean(inner, context),
            Op::Call(Function::Boolean, arguments, _) => self.boolean(&arguments[0], context),
            Op::Call(Function::NormalizeSpace | Function::Trim, arguments, _)
                if arguments[0].ty == Type::Nodes =>
            {
                self.first_for_value(&arguments[0], context).is_some_and(|node| !self.tree.is_blank(node))
            }
            _ if plan.ty == Type::Nodes => !self.each(plan, context, &mut |_, _| false),
            _ => self.value(plan, context).boolean(),
        }
    }

    /// The value of a plan whose type is number.
    pub(super) fn number(&mut self, plan: &Plan, context: Node) -> f64 {
        match &plan.op {
            Op::Number(number) => *number,
            Op::Negate(inner, span) => match self.operand(inner, context) {
                Ok(number) => -number,
                Err(text) => {
                    let number = self.machine.library.operand(&text, self.tree, *span);
                    -self.or_fail(number)
                }
            },
            Op::Binary(operator, sides, span) => {
                match (self.operand(&sides[0], context), self.operand(&sides[1], context)) {
                    (Ok(left), Ok(right)) => self.machine.library.arithmetic(*operator, left, right),
                    (left, right) => {
                        let [left, right] =
                            [left, right].map(|side| side.map_or_else(|text| text, Value::Number));
                        self.binary(*operator, &left, &right, *span).number(self.tree)
                    }
                }
            }
            _ => self.value(plan, context).number(self.tree),
        }
    }

    /// The number that arithmetic is given; or the value, if the library must have a closer look at its text.
    #[inline]
    fn operand(&mut self, plan: &Plan, context: Node) -> Result<f64, Value<'s>> {
        match plan.ty {
            Type::Number => Ok(self.number(plan, context)),
            Type::Nodes => {
                let node = self.first_for_value(plan, context).ok_or_else(Value::default)?;
                Some(self.number_at(node))
                    .filter(|&number| !is_doubtful(number))
                    .ok_or_else(|| Value::node(node))
            }
            _ => Err(self.watched_value(plan, context, Interest::Value)),
        }
    }

    #[inline]
    pub(super) fn number_at(&self, node: Node) -> f64 {
        self.catalog().numbers.parse(&self.tree.value(node))
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: &Value<'s>,
        right: &Value<'s>,
        span: Span,
    ) -> Value<'s> {
        let result = self.machine.library.binary(operator, left, right, self.tree, span);
        self.or_fail(result)
    }

    #[inline]
    pub(super) fn string(&mut self, plan: &Plan, context: Node) -> Cow<'s, str> {
        match &plan.op {
            Op::String(index) => Cow::Borrowed(self.literal(*index)),
            _ if plan.ty == Type::Nodes => self.first_text(plan, context).unwrap_or_default(),
            _ => self.watched_value(plan, context, Interest::Value).into_string(self.tree),
        }
    }

    /// The value of the plan's first node. No node is made for an attribute, since that would make one for
    /// every attribute of its element.
    #[inline]
    pub(super) fn first_text(&mut self, plan: &Plan, context: Node) -> Option<Cow<'s, str>> {
        let Some((owner, name)) = plan.owner_and_attribute() else {
            let mut first = None;
            let take = |value| first.replace(value).is_some();
            if self.each_on_tape(plan, context, take).is_some() {
                return first;
            }
            return self.first_for_value(plan, context).map(|node| self.tree.value(node));
        };
        let owner = owner.map_or(Some(context), |owner| self.first(owner, context))?;
        if self.watches(plan.is_outside()) {
            self.machine.note(owner, Interest::Attribute(name));
        }
        self.tree.attribute_value(owner, name)
    }

    fn first_for_value(&mut self, plan: &Plan, context: Node) -> Option<Node> {
        self.first(plan, context).inspect(|&node| self.note_value(plan, node))
    }

    #[inline]
    pub(super) fn note_value(&mut self, plan: &Plan, node: Node) {
        if self.watches(plan.is_outside()) {
            self.machine.note(node, Interest::Value);
        }
    }

    #[inline]
    pub(super) fn literal(&self, index: u32) -> &'s str {
        &self.catalog().literals[index as usize]
    }

    pub(super) fn branch<'p>(&mut self, parts: &'p [Plan; 3], context: Node) -> &'p Plan {
        if self.boolean(&parts[0], context) { &parts[1] } else { &parts[2] }
    }

    #[inline]
    pub fn bind(&mut self, slot: Slot, plan: &Plan, context: Node) {
        let value = self.value(plan, context);
        self.machine.set_slot(slot, value);
    }

    /// Whether an early node of a kept set already makes an order hold. While rules edit that set,
    /// its extremes would be worked out again after every step.
    fn holds_early(&mut self, operator: Binary, own: &Plan, set: &Plan, context: Node) -> bool {
        let (Op::Cached(cache), Type::Nodes | Type::Number) = (&set.op, own.ty) else { return false };
        if !cache.only_extremes || own.ty == Type::Nodes && own.yields != Yield::AtMostOne {
            return false;
        }
        let Ok(number) = self.operand(own, context) else { return false };
        self.is_spared(cache, context, |eval| {
            eval.any_value(&cache.body, context, |eval, node| {
                compare_numbers(operator, number, eval.number_at(node))
            })
        })
    }

    fn compare(&mut self, operator: Binary, left: &Plan, right: &Plan, span: Span, context: Node) -> bool {
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let wanted = operator == Binary::Equal;
        if !is_equality
            && self.machine.watch.keeps
            && (self.holds_early(operator, left, right, context)
                || self.holds_early(mirrored(operator), right, left, context))
        {
            return true;
        }
        match (left.ty, right.ty) {
            (Type::Nodes | Type::String, Type::Nodes | Type::String)
                if is_equality && is_one_text(left) && is_one_text(right) =>
            {
                let mut text = |side: &Plan| match side.ty {
                    Type::Nodes => self.first_text(side, context),
                    _ => Some(self.string(side, context)),
                };
                let texts = text(left).zip(text(right));
                texts.is_some_and(|(left, right)| same_text(&left, &right, self.tree) == wanted)
            }
            (Type::Nodes, Type::String) if is_equality => {
                let text = self.string(right, context);
                self.any_equals(left, context, &text, wanted)
            }
            (Type::Nodes, Type::Nodes) if is_equality && right.yields == Yield::AtMostOne => self
                .first_text(right, context)
                .is_some_and(|text| self.any_equals(left, context, &text, wanted)),
            (Type::Nodes, Type::Nodes) if is_equality && left.yields == Yield::AtMostOne => {
                self.compare(operator, right, left, span, context)
            }
            (Type::Nodes, Type::Number) => {
                let number = self.number(right, context);
                let mut doubtful = Nodes::new();
                let holds = |eval: &Self, node| match eval.number_at(node) {
                    own if if is_equality { own.abs() >= EXACT_INTEGERS } else { own.is_nan() } => {
                        doubtful.push(node);
                        false
                    }
                    own => compare_numbers(operator, own, number),
                };
                self.any_value(left, context, holds)
                    || !doubtful.is_empty()
                        && self
                            .binary(operator, &Value::Nodes(doubtful), &Value::Number(number), span)
                            .boolean()
            }
            (Type::String | Type::Number, Type::Nodes) => {
                self.compare(mirrored(operator), right, left, span, context)
            }
            (Type::Number, Type::Number) => {
                let bound = self.number(right, context);
                let number = match &left.op {
                    // Counting beyond the bound cannot change the answer.
                    Op::Call(Function::Count, arguments, _) if arguments[0].ty == Type::Nodes => {
                        self.count(&arguments[0], context, (bound as usize).saturating_add(1)) as f64
                    }
                    _ => self.number(left, context),
                };
                compare_numbers(operator, number, bound)
            }
            _ => {
                if !is_equality {
                    [left, right].into_iter().for_each(|side| self.check_bound(side, span));
                }
                let [left, right] =
                    [left, right].map(|side| self.watched_value(side, context, Interest::Value));
                self.binary(operator, &left, &right, span).boolean()
            }
        }
    }

    /// A parameter in an order must be a number, whatever the other side is.
    fn check_bound(&mut self, side: &Plan, span: Span) {
        if let Op::Constant(slot) = side.op {
            let name = self.catalog().slots[slot.0 as usize].as_deref().unwrap_or_default();
            let checked = self.machine.library.check_bound(name, self.machine.slot(slot), span);
            self.or_fail(checked);
        }
    }

    /// Whether the value of some node is `text`, or with `wanted` false is not.
    #[inline]
    fn any_equals(&mut self, nodes: &Plan, context: Node, text: &str, wanted: bool) -> bool {
        let tree = self.tree;
        match self.each_on_tape(nodes, context, |value| same_text(&value, text, tree) != wanted) {
            Some(found_none) => !found_none,
            None => self.any_value(nodes, context, |_, node| tree.value_prints_as(node, text) == wanted),
        }
    }

    #[inline]
    fn any_value(&mut self, nodes: &Plan, context: Node, mut holds: impl FnMut(&Self, Node) -> bool) -> bool {
        if nodes.yields == Yield::AtMostOne {
            return self.first_for_value(nodes, context).is_some_and(|node| holds(self, node));
        }
        !self.each(nodes, context, &mut |eval, node| {
            eval.note_value(nodes, node);
            !holds(eval, node)
        })
    }

    fn relate(&mut self, operator: Binary, sides: &[Plan; 2], span: Span, context: Node) -> bool {
        let is_one = |plan: &Plan| plan.ty == Type::Nodes && plan.yields == Yield::AtMostOne;
        match (operator, sides) {
            (Binary::Meets, [nodes, one] | [one, nodes]) if is_one(one) && nodes.ty == Type::Nodes => {
                self.first(one, context).is_some_and(|node| self.selects(nodes, context, node))
            }
            _ => {
                let [left, right] = sides.each_ref().map(|side| self.value(side, context));
                // Order changes when a node, or anything around it, moves.
                if matches!(operator, Binary::Before | Binary::After)
                    && self.watches(sides.iter().any(Plan::is_outside))
                {
                    [&left, &right]
                        .into_iter()
                        .for_each(|side| self.note_lineages(side.nodes(span).unwrap_or_default()));
                }
                self.binary(operator, &left, &right, span).boolean()
            }
        }
    }

    fn call(&mut self, function: Function, arguments: &[Plan], span: Span, context: Node) -> Value<'s> {
        use Function::*;
        let of_nodes = arguments.first().filter(|first| first.ty == Type::Nodes);
        match (function, of_nodes) {
            (Count, Some(nodes)) => return Value::Number(self.count(nodes, context, usize::MAX) as f64),
            (Name | LocalName, Some(nodes)) => {
                return Value::String(self.name(function, nodes, context).into());
            }
            (Boolean, _) => return Value::Boolean(self.boolean(&arguments[0], context)),
            _ => {}
        }
        let interest = match function.reads() {
            Reads::Identity | Reads::Name => Interest::Itself,
            Reads::FirstValue | Reads::AllValues => Interest::Value,
            Reads::Subtrees | Reads::Markup => Interest::Anything,
        };
        match function.also_reads() {
            AlsoReads::Ancestors if self.watches(true) => self.note_language(context),
            AlsoReads::Document if self.watches(true) => self.note_ids(),
            AlsoReads::Nothing
            | AlsoReads::Ancestors
            | AlsoReads::Document
            | AlsoReads::Prolog
            | AlsoReads::Files => {}
        }
        // An error is shown at the node that caused it, so a function that can raise one is given the node.
        let takes_strings = function.is_of_strings()
            && function.result() != Type::Number
            && function.fails() != Fails::OnValue;
        let mut values: SmallVec<[Value<'s>; 3]> = arguments
            .iter()
            .map(|argument| match takes_strings && argument.owner_and_attribute().is_some() {
                true => self.first_text(argument, context).map_or_else(Value::default, Value::String),
                false => self.watched_value(argument, context, interest),
            })
            .collect();
        values.iter_mut().for_each(|value| value.make_argument(function, self.tree));
        let library = &mut self.machine.library;
        let result = match function.opens_files() && arguments.first().is_some_and(Plan::is_fixed) {
            true => library.call_with_fixed_path(function, &values, self.tree, span),
            false => library.call(function, &values, self.tree, context, span),
        };
        self.or_fail(result)
    }

    fn name(&mut self, function: Function, nodes: &Plan, context: Node) -> &'s str {
        let Some(node) = self.first(nodes, context) else { return "" };
        if self.watches(nodes.is_outside()) {
            self.machine.note(node, Interest::Itself);
        }
        let name = self.tree.name(node);
        self.tree.text_of(if function == Function::Name { name } else { self.tree.local_of(name) })
    }
}

/// Whether it is one string, or one attribute, whose value costs nothing to read whole.
#[inline]
fn is_one_text(plan: &Plan) -> bool {
    plan.ty == Type::String || plan.owner_and_attribute().is_some()
}
