//! Sums, extremes and ranks over the nodes of a table, answered without going through them each time.

use std::rc::Rc;

use super::caches::{Kept, Subject};
use super::probe::Hits;
use super::{Eval, Interest};
use crate::document::read::chars::is_blank;
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Binary, Type};
use crate::language::value::{ExactSum, Nodes, Value, compare_numbers, is_doubtful, loses_digits};
use crate::rewrite::plan::{Op, Plan, Predicate, Running, Total};

/// Fewer hits than this are quicker to go through.
const FEW: usize = 16;

/// Of some nodes, the few that settle what an order, `min` or `max` gives, and what those complain of.
#[derive(Clone, Copy, Default)]
pub(super) struct Extremes {
    least: Option<(f64, Node)>,
    greatest: Option<(f64, Node)>,
    /// The first that is blank, the first that is another text but no number, and the first that loses digits.
    odd: [Option<Node>; 3],
}

impl Extremes {
    /// Those of these nodes and then of the `later` ones.
    fn and(self, later: Extremes) -> Extremes {
        let pick = |own: Option<(f64, Node)>, other: Option<(f64, Node)>, beats: fn(&f64, &f64) -> bool| {
            other.filter(|other| own.is_none_or(|own| beats(&other.0, &own.0))).or(own)
        };
        Extremes {
            least: pick(self.least, later.least, f64::lt),
            greatest: pick(self.greatest, later.greatest, f64::gt),
            odd: std::array::from_fn(|index| self.odd[index].or(later.odd[index])),
        }
    }

    pub fn nodes(self, tree: &Tree) -> Nodes {
        let ends = [self.least, self.greatest].map(|end| end.map(|(_, node)| node));
        let mut nodes: Nodes = ends.into_iter().chain(self.odd).flatten().collect();
        let length = tree.sort_distinct(&mut nodes);
        nodes.truncate(length);
        nodes
    }
}

/// For each place in a bucket, from its start to its end, the total of the items before it.
pub(super) enum Totals {
    Numbers {
        /// They end before the first item that is not plainly a number.
        before: Vec<f64>,
        /// Whether no rounding can occur in any order, so that one total can be taken from another.
        is_exact: bool,
    },
    Extremes {
        before: Vec<Extremes>,
        from: Vec<Extremes>,
    },
    /// Listing the items raised an error or a warning.
    Unusable,
}

/// The keys of a bucket's nodes that are numbers, in ascending order.
pub(super) struct SortedKeys {
    numbers: Vec<f64>,
    /// The first key that is neither a number nor blank.
    word: Option<Node>,
    has_complaints: bool,
}

impl<'s> Eval<'_, 's> {
    pub(super) fn running(&mut self, running: &Running, context: Node) -> Value<'s> {
        let hits = self.first(&running.start, context).map(|start| (start, self.probe(&running.scan, start)));
        let effort = self.machine.effort;
        let (start, hits) = match hits {
            Some((start, Some(hits))) if hits.covered == running.scan.predicates.len() => (start, hits),
            Some((start, _)) => {
                let value = self.value(&running.whole, context);
                self.charge(&running.scan, start, self.machine.effort - effort);
                return value;
            }
            None => return self.value(&running.whole, context),
        };
        let Some(subject) = self.subject(running.id, &hits) else {
            return self.value(&running.whole, context);
        };
        let derive = |eval: &mut Self| Kept::Totals(Rc::new(eval.totals(running, &hits)));
        if let Some(Kept::Totals(totals)) = self.derived(subject, None, derive)
            && let Some(value) = self.total_of(&totals, &hits)
            && let Some(value) = self.with_own(running, value, context)
        {
            self.note_lineages_if_watching(start);
            return value;
        }
        self.machine.caches.charge(subject, hits.left.len());
        self.value(&running.whole, context)
    }

    /// Takes in the items of the context node, which come after all the others.
    fn with_own(&mut self, running: &Running, total: Value<'s>, context: Node) -> Option<Value<'s>> {
        let Some(own) = &running.own else { return Some(total) };
        let own = self.collect(own, context);
        match total {
            Value::Number(count) if running.total == Total::Count => {
                Some(Value::Number(count + own.len() as f64))
            }
            Value::Number(sum) => {
                let add = |sum, node| {
                    let number = Some(self.noted_number(node)).filter(|&number| !is_doubtful(number))?;
                    Some(self.catalog().numbers.arithmetic(Binary::Add, sum, number))
                };
                own.into_iter().try_fold(sum, add).map(Value::Number)
            }
            extremes => Some(Value::Nodes(extremes.held_nodes().chain(own).collect())),
        }
    }

    fn note_lineages_if_watching(&mut self, node: Node) {
        if self.watches(true) {
            self.note_lineages(&[node]);
        }
    }

    /// What to derive from, if the hits are those of one bucket, and enough to make that worth while.
    fn subject(&self, id: u32, hits: &Hits) -> Option<Subject> {
        let least = if self.machine.tables.is_eager() { 1 } else { FEW };
        hits.sole_bucket()
            .filter(|_| hits.left.len() >= least)
            .map(|(table, bucket)| Subject::Bucket(id, table, bucket))
    }

    /// All the nodes of the hits' bucket, which is watched whole.
    fn whole_bucket(&mut self, hits: &Hits) -> Vec<Node> {
        self.note_buckets(hits);
        let nodes: Vec<Node> = hits.bucket(self).to_vec();
        self.machine.effort += nodes.len();
        nodes
    }

    fn totals(&mut self, running: &Running, hits: &Hits) -> Totals {
        let nodes = self.whole_bucket(hits);
        let (totals, has_complaints) = self.on_trial(|eval| match running.total {
            Total::Extremes => eval.running_extremes(&running.items, &nodes),
            Total::Count | Total::Sum => eval.running_sums(running, &nodes),
        });
        if has_complaints { Totals::Unusable } else { totals }
    }

    fn running_sums(&mut self, running: &Running, nodes: &[Node]) -> Totals {
        let numbers = self.catalog().numbers;
        let (mut before, mut sum, mut exact) = (vec![0.0], 0.0, ExactSum::new(numbers));
        for &node in nodes {
            for item in self.collect(&running.items, node) {
                let number = if running.total == Total::Count { 1.0 } else { self.noted_number(item) };
                if is_doubtful(number) {
                    return Totals::Numbers { before, is_exact: false };
                }
                exact.add(number);
                sum = numbers.arithmetic(Binary::Add, sum, number);
            }
            before.push(sum);
        }
        Totals::Numbers { before, is_exact: exact.holds() }
    }

    fn running_extremes(&mut self, items: &Plan, nodes: &[Node]) -> Totals {
        let mut own = vec![Extremes::default(); nodes.len()];
        own.iter_mut().zip(nodes).for_each(|(extremes, &node)| self.add_extremes(extremes, items, node));
        let (mut before, mut from) = (vec![Extremes::default()], vec![Extremes::default()]);
        for (index, (&first, &last)) in own.iter().zip(own.iter().rev()).enumerate() {
            before.push(before[index].and(first));
            from.push(last.and(from[index]));
        }
        from.reverse();
        Totals::Extremes { before, from }
    }

    fn total_of(&self, totals: &Totals, hits: &Hits) -> Option<Value<'s>> {
        let (range, skipped) = (hits.left.clone(), hits.ancestors(self));
        match totals {
            // Nested nodes may give their items in another order than the document's, and sums round by their order.
            Totals::Numbers { before, is_exact: false } if range.start == 0 && hits.are_siblings => {
                before.get(range.end).map(|&sum| Value::Number(sum))
            }
            Totals::Numbers { before, is_exact: true } => {
                let minus = |left, right| self.catalog().numbers.arithmetic(Binary::Subtract, left, right);
                let all = minus(before[range.end], before[range.start]);
                Some(Value::Number(
                    skipped.iter().fold(all, |sum, &at| minus(sum, minus(before[at + 1], before[at]))),
                ))
            }
            Totals::Extremes { before, from } if skipped.is_empty() => {
                let extremes = if range.start == 0 { before[range.end] } else { from[range.start] };
                Some(Value::Nodes(extremes.nodes(self.tree)))
            }
            _ => None,
        }
    }

    pub(super) fn add_extremes(&mut self, extremes: &mut Extremes, nodes: &Plan, context: Node) {
        for node in self.collect(nodes, context) {
            let (number, text) = (self.noted_number(node), self.tree.value(node));
            let end = (!number.is_nan()).then_some((number, node));
            let odd = [is_blank(&text), number.is_nan() && !is_blank(&text), loses_digits(&text, number)];
            *extremes =
                extremes.and(Extremes { least: end, greatest: end, odd: odd.map(|is| is.then_some(node)) });
        }
    }

    fn noted_number(&mut self, node: Node) -> f64 {
        if self.watches(true) {
            self.machine.note(node, Interest::Value);
        }
        self.number_at(node)
    }

    /// How many hits pass a predicate such as `KEY < VALUE`, if their keys have been sorted.
    pub(super) fn count_in_order(
        &mut self,
        id: u32,
        hits: &Hits,
        predicate: &Predicate,
        context: Node,
    ) -> Option<usize> {
        let subject = self.subject(id, hits).filter(|_| hits.left.len() == hits.bucket(self).len())?;
        let ((key, operator, value), Op::Binary(_, _, span)) =
            (predicate.comparison()?, &predicate.condition()?.op)
        else {
            return None;
        };
        if !hits.ancestors(self).is_empty() {
            return None;
        }
        let derive = |eval: &mut Self| Kept::SortedKeys(Rc::new(eval.sorted_keys(key, hits)));
        let Some(Kept::SortedKeys(keys)) = self.derived(subject, None, derive) else { return None };
        let bound = self.watched_value(value, context, Interest::Value);
        let extent = self.machine.library.extent(&bound, self.tree);
        if keys.has_complaints || extent.word.is_some() || extent.least.is_nan() && value.ty == Type::String {
            return None;
        }
        // This comparison is false, but it gives the warning that a scan would.
        if let Some(word) = keys.word {
            self.binary(operator, &Value::node(word), &bound, *span);
        }
        Some(match operator {
            Binary::Less | Binary::LessOrEqual => {
                keys.numbers.partition_point(|&key| compare_numbers(operator, key, extent.greatest))
            }
            _ => {
                keys.numbers.len()
                    - keys.numbers.partition_point(|&key| !compare_numbers(operator, key, extent.least))
            }
        })
    }

    /// Notes that so many hits were tried for want of their sorted keys.
    pub(super) fn charge_order(&mut self, id: u32, hits: &Hits, tried: usize) {
        if let Some((table, bucket)) = hits.sole_bucket().filter(|_| tried >= FEW) {
            self.machine.caches.charge(Subject::Bucket(id, table, bucket), tried);
        }
    }

    fn sorted_keys(&mut self, key: &Plan, hits: &Hits) -> SortedKeys {
        let (nodes, mut word) = (self.whole_bucket(hits), None);
        let (mut numbers, has_complaints) = self.on_trial(|eval| {
            let number = |node| match eval.watched_value(key, node, Interest::Value) {
                Value::Nodes(own) => own.first().map(|&own| {
                    let number = eval.number_at(own);
                    word = word.or((number.is_nan() && !eval.tree.is_blank(own)).then_some(own));
                    number
                }),
                other => Some(other.number(eval.tree)),
            };
            nodes.into_iter().filter_map(number).filter(|number| !number.is_nan()).collect::<Vec<_>>()
        });
        numbers.sort_unstable_by(f64::total_cmp);
        SortedKeys { numbers, word, has_complaints }
    }
}
