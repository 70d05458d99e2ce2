//! Plans whose values are sequences, and the one place where a sequence becomes a node set.

use super::{Eval, Interest};
use crate::diagnostic::{Code, Problem, Remedy, Span};
use crate::document::tree::Node;
use crate::language::ir::EachKind;
use crate::language::value::{Item, Nodes, Sequence, Value};
use crate::rewrite::plan::{Plan, Slot};

/// How much memory the first items of a sequence take.
#[derive(Default)]
struct Size {
    counted: usize,
    bytes: usize,
}

impl<'s> Eval<'_, 's> {
    pub(super) fn sequence(&mut self, parts: &[Plan], context: Node) -> Value<'s> {
        let mut items = Vec::with_capacity(parts.len());
        parts.iter().for_each(|part| self.add_items(part, context, &mut items));
        Value::sequence(items)
    }

    pub(super) fn rounds(&mut self, slot: Slot, [source, body]: &[Plan; 2], context: Node) -> Value<'s> {
        let (mut items, mut size) = (Vec::new(), Size::default());
        for item in self.value(source, context).into_rounds(self.tree) {
            self.machine.set_slot(slot, item.into_value());
            self.add_items(body, context, &mut items);
            if !self.has_room(&items, &mut size) {
                return Value::sequence(Vec::new());
            }
        }
        Value::Sequence(Sequence { items, is_of_rounds: true })
    }

    pub(super) fn each_item(
        &mut self,
        kind: EachKind,
        [rank, size]: [Slot; 2],
        [source, body]: &[Plan; 2],
        context: Node,
    ) -> Value<'s> {
        let source_value = self.value(source, context);
        if matches!(&source_value, Value::Sequence(sequence) if sequence.is_of_rounds) {
            self.note_order(source, &source_value);
        }
        let (given, mut items) = (source_value.into_filtered(self.tree), Vec::new());
        let (count, mut held) = (given.len() as f64, Size::default());
        for (index, item) in given.into_iter().enumerate() {
            let position = (index + 1) as f64;
            self.machine.set_slot(rank, Value::Number(position));
            self.machine.set_slot(size, Value::Number(count));
            // A text node is made for an item only if the body looks at it.
            let at = if body.contextual { item.to_node(self.tree) } else { context };
            match kind {
                EachKind::Map => self.add_items(body, at, &mut items),
                EachKind::Keep => match self.value(body, at) {
                    Value::Number(number) => items.extend((number == position).then_some(item)),
                    other => items.extend(other.boolean().then_some(item)),
                },
            }
            if !self.has_room(&items, &mut held) {
                return Value::sequence(Vec::new());
            }
        }
        Value::sequence(items)
    }

    /// Whether a loop may go on. Nested loops multiply, so what they gather has the bound that strings have.
    fn has_room(&mut self, items: &[Item], size: &mut Size) -> bool {
        let bytes =
            |item: &Item| size_of::<Item>() + if let Item::String(text) = item { text.len() } else { 0 };
        size.bytes += items[size.counted..].iter().map(bytes).sum::<usize>();
        size.counted = items.len();
        let most = self.machine.library.longest();
        if size.bytes > most {
            let problem = Problem::error(Code::StepLimit, format!("a sequence would take over {most} bytes"))
                .hint("each `for` inside another multiplies the items; choose them with a condition")
                .remedy(Remedy::Growth);
            self.or_fail::<()>(Err(problem));
        }
        self.machine.failure.is_none()
    }

    fn add_items(&mut self, plan: &Plan, context: Node, items: &mut Vec<Item<'s>>) {
        if !self.goes_on() {
            return;
        }
        let value = self.watched_value(plan, context, Interest::Itself);
        self.machine.library.note_item(&value);
        value.add_items_to(items);
    }

    pub(super) fn node_set(&mut self, plan: &Plan, span: Span, context: Node) -> Nodes {
        let value = self.value(plan, context);
        self.note_order(plan, &value);
        let nodes = value.into_node_set(self.tree, span);
        self.or_fail(nodes)
    }

    /// Sorting a sequence reads where its nodes stand.
    pub(super) fn note_order(&mut self, plan: &Plan, value: &Value) {
        if self.watches(plan.is_outside()) && matches!(value, Value::Sequence(_)) {
            self.note_lineages(&value.held_nodes().collect::<Nodes>());
        }
    }
}
