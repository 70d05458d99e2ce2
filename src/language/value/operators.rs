//! The operators. None takes time in the product of its operands' sizes.
//!
//! A comparison that holds is never reported. One that fails is, if a text that is no number or an integer that
//! lost digits may be why. So the outcome does not depend on which nodes an evaluator looks at first.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::not_finite::Cause;
use super::number::{EXACT_INTEGERS, integer_digits, loses_digits};
use super::string::excerpt;
use super::{Item, Library, Numbers, Value, format_number, key_text, same_text};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::chars::is_blank;
use crate::document::tree::{Node, Tree};
use crate::language::ir::Binary;

/// Up to this many members, searching a slice is quicker than building a set.
const FEW: usize = 8;

/// Whether a comparison that a number read from a text has failed, or passed as `=`, needs a closer look.
#[inline]
pub fn is_doubtful(number: f64) -> bool {
    number.is_nan() || number.abs() >= EXACT_INTEGERS
}

/// One node or other value in a comparison or in arithmetic.
struct Operand<'a> {
    number: f64,
    /// What the number was read from.
    text: Option<Cow<'a, str>>,
    node: Option<Node>,
}

impl Operand<'_> {
    /// Its text, if that is neither blank nor a number.
    fn word(&self) -> Option<&str> {
        self.text.as_deref().filter(|text| self.number.is_nan() && !is_blank(text))
    }

    fn loses_digits(&self) -> bool {
        self.text.as_deref().is_some_and(|text| loses_digits(text, self.number))
    }

    fn is_long_integer(&self) -> bool {
        self.number.abs() >= EXACT_INTEGERS && self.text.as_deref().and_then(integer_digits).is_some()
    }

    fn blame(&self, problem: Problem, tree: &Tree) -> Problem {
        problem.at(self.node.and_then(|node| tree.offset(node)))
    }

    #[cold]
    fn imprecision(&self, hint: &str, tree: &Tree, span: Span) -> Problem {
        let text = excerpt(super::string::trim(self.text.as_deref().unwrap_or_default()));
        let problem =
            Problem::error(Code::Precision, format!("{text} has more digits than a number can hold"));
        self.blame(problem.label(span, "its last digits would be lost here").hint(hint), tree)
    }
}

const ROUNDED: &str = "`number(…)` around it says that the nearest number will do";

impl<'s> Library<'s> {
    pub fn binary(
        &mut self,
        operator: Binary,
        left: &Value<'s>,
        right: &Value<'s>,
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<Value<'s>> {
        if matches!(left, Value::Sequence(_)) || matches!(right, Value::Sequence(_)) {
            return self.binary_on_sequences(operator, [left, right], tree, span);
        }
        Ok(if operator.is_arithmetic() {
            Value::Number(self.calculate(operator, [left, right], tree, span)?)
        } else if operator.is_comparison() {
            Value::Boolean(self.compare(operator, left, right, tree, span)?)
        } else {
            Value::Boolean(relate(operator, left.nodes(span)?, right.nodes(span)?, tree))
        })
    }

    /// The number of a value that arithmetic is given.
    pub fn operand(&mut self, value: &Value<'s>, tree: &Tree<'s>, span: Span) -> Result<f64> {
        let operand = self.first(value, tree);
        self.exact(&operand, tree, span)
    }

    /// `number()`, which takes the nearest number in silence.
    pub fn number(&mut self, value: &Value<'s>, tree: &Tree<'s>) -> f64 {
        let operand = self.first(value, tree);
        self.note_cause(&operand);
        operand.number
    }

    /// Folds the numbers of all the nodes of a value, or its one number, for arithmetic.
    pub(super) fn fold_numbers<T>(
        &mut self,
        value: &Value<'s>,
        start: T,
        tree: &Tree<'s>,
        span: Span,
        step: impl Fn(T, f64) -> T,
    ) -> Result<T> {
        operands(self.numbers, value, tree)
            .try_fold(start, |sum, each| Ok(step(sum, self.exact(&each, tree, span)?)))
    }

    #[inline]
    pub fn arithmetic(&mut self, operator: Binary, left: f64, right: f64) -> f64 {
        let result = self.numbers.arithmetic(operator, left, right);
        if !result.is_finite() && left.is_finite() && right.is_finite() {
            self.not_finite.cause = if right == 0.0 { Cause::Division } else { Cause::Unknown };
        }
        result
    }

    fn calculate(
        &mut self,
        operator: Binary,
        sides: [&Value<'s>; 2],
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<f64> {
        let sides = sides.map(|side| self.first(side, tree));
        let (left, right) = (self.exact(&sides[0], tree, span)?, self.exact(&sides[1], tree, span)?);
        let result = self.arithmetic(operator, left, right);
        // A number holds a few long integers by chance, but not their neighbours.
        if let Some(long) = sides.iter().find(|side| self.is_strict() && side.is_long_integer()) {
            let exact = match operator {
                _ if left.fract() != 0.0 || right.fract() != 0.0 || left.abs().max(right.abs()) > 1e38 => {
                    None
                }
                Binary::Add => (left as i128).checked_add(right as i128),
                Binary::Subtract => (left as i128).checked_sub(right as i128),
                _ => None,
            };
            if exact.is_some_and(|exact| exact.to_string() != format_number(result)) {
                return Err(long.imprecision(ROUNDED, tree, span));
            }
        }
        Ok(result)
    }

    fn first<'a>(&self, value: &'a Value<'s>, tree: &'a Tree<'s>) -> Operand<'a> {
        let nothing = Operand { number: f64::NAN, text: Some(Cow::Borrowed("")), node: None };
        operands(self.numbers, value, tree).next().unwrap_or(nothing)
    }

    #[inline]
    fn exact(&mut self, operand: &Operand, tree: &Tree, span: Span) -> Result<f64> {
        self.note_cause(operand);
        match self.is_strict() && operand.loses_digits() {
            true => Err(operand.imprecision(ROUNDED, tree, span)),
            false => Ok(operand.number),
        }
    }

    #[inline]
    fn note_cause(&mut self, operand: &Operand) {
        if let Some(text) = operand.text.as_deref().filter(|_| operand.number.is_nan()) {
            self.not_finite.cause = match operand.node {
                Some(node) => Cause::Node(node),
                None if text.is_empty() => Cause::Nothing,
                None => Cause::Text(excerpt(text)),
            };
        }
    }

    /// XPath 1.0, section 3.4.
    fn compare(
        &mut self,
        operator: Binary,
        left: &Value<'s>,
        right: &Value<'s>,
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<bool> {
        use Value::{Boolean, Nodes, String};
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let wants_equal = operator == Binary::Equal;
        let as_booleans = || compare_numbers(operator, left.boolean().into(), right.boolean().into());
        Ok(match (left, right) {
            (Nodes(_), Boolean(_)) | (Boolean(_), Nodes(_)) => as_booleans(),
            (Boolean(_), _) | (_, Boolean(_)) if is_equality => as_booleans(),
            (Nodes(left), Nodes(right)) if wants_equal => share_a_value(left, right, tree),
            (Nodes(left), Nodes(right)) if is_equality => differ_in_a_value(left, right, tree),
            (Nodes(nodes), String(text)) | (String(text), Nodes(nodes)) if is_equality => {
                nodes.iter().any(|&node| tree.value_prints_as(node, text) == wants_equal)
            }
            (String(left), String(right)) if is_equality => same_text(left, right, tree) == wants_equal,
            (Value::Number(number), other) | (other, Value::Number(number)) if is_equality => {
                self.equals_number(other, *number, wants_equal, tree, span)?
            }
            _ => {
                let [left, right] = [left, right].map(|side| self.extent(side, tree));
                self.order(operator, &left, &right, tree, span)?
            }
        })
    }

    fn equals_number(
        &self,
        value: &Value<'s>,
        number: f64,
        wanted: bool,
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<bool> {
        let mut inexact = None;
        for operand in operands(self.numbers, value, tree) {
            if operand.number == number && self.is_strict() && operand.loses_digits() {
                inexact.get_or_insert(operand);
            } else if (operand.number == number) == wanted {
                return Ok(true);
            }
        }
        let hint = "to compare all the digits, compare texts: put the number in quotes, or use `string(…)`";
        inexact.map_or(Ok(false), |operand| Err(operand.imprecision(hint, tree, span)))
    }

    /// All that `<` and its like need to know of one side.
    pub fn extent(&self, value: &Value<'s>, tree: &Tree<'s>) -> Extent {
        let mut extent = Extent { least: f64::NAN, greatest: f64::NAN, word: None };
        for operand in operands(self.numbers, value, tree) {
            (extent.least, extent.greatest) =
                (extent.least.min(operand.number), extent.greatest.max(operand.number));
            if extent.word.is_none() {
                extent.word = operand.word().map(|word| (excerpt(word), operand.node));
            }
        }
        extent
    }

    /// `<`, `<=`, `>` or `>=`.
    pub fn order(
        &mut self,
        operator: Binary,
        left: &Extent,
        right: &Extent,
        tree: &Tree,
        span: Span,
    ) -> Result<bool> {
        let holds = match operator {
            Binary::Less | Binary::LessOrEqual => compare_numbers(operator, left.least, right.greatest),
            _ => compare_numbers(operator, left.greatest, right.least),
        };
        if holds || !self.is_strict() {
            return Ok(holds);
        }
        let offset = |node: &Option<Node>| node.and_then(|node| tree.offset(node));
        match (&left.word, &right.word) {
            (Some((one, node)), Some((other, other_node))) => {
                let message =
                    format!("`{}` orders numbers, and \"{one}\" and \"{other}\" are none", operator.symbol());
                Err(texts_in_order(message, span).at(offset(node).or(offset(other_node))))
            }
            (Some(_), None) if right.least.is_nan() => Ok(false),
            (None, Some(_)) if left.least.is_nan() => Ok(false),
            (Some((word, node)), None) | (None, Some((word, node))) => {
                self.warn_once(span, || {
                    Problem::warning(
                        Code::NotANumber,
                        format!("\"{word}\" is no number, so the comparison is false"),
                    )
                    .label(span, "this orders numbers")
                    .hint("`number(…)` around the text says that this is meant")
                    .at(offset(node))
                });
                Ok(false)
            }
            (None, None) => Ok(false),
        }
    }

    /// Refuses a parameter or constant that is ordered against something, though it is no number.
    pub fn check_bound(&self, name: &str, value: &Value, span: Span) -> Result<()> {
        match value {
            Value::String(text) if self.is_strict() && self.numbers.parse(text).is_nan() => {
                Err(texts_in_order(format!("`${name}` is \"{}\", which is no number", excerpt(text)), span))
            }
            _ => Ok(()),
        }
    }
}

/// An operator on its own, outside any run.
pub fn binary<'s>(
    operator: Binary,
    left: &Value<'s>,
    right: &Value<'s>,
    tree: &Tree<'s>,
    span: Span,
) -> Result<Value<'s>> {
    Library::without_files(&crate::limits::Limits::default()).binary(operator, left, right, tree, span)
}

/// The numbers on one side of an order.
#[derive(Clone)]
pub struct Extent {
    /// NaN if there is no number.
    pub least: f64,
    pub greatest: f64,
    /// The start of the first text that is neither blank nor a number, with its node.
    pub word: Option<(String, Option<Node>)>,
}

fn texts_in_order(message: String, span: Span) -> Problem {
    Problem::error(Code::Type, message).label(span, "this would always be false").hint(
        "order dates as `date(a) < date(b)`, versions as `compare(a, b, \"version\") < 0`, and other texts as `compare(a, b) < 0`",
    )
}

/// Each item of a value.
fn operands<'a>(numbers: Numbers, value: &'a Value, tree: &'a Tree) -> impl Iterator<Item = Operand<'a>> {
    let read =
        move |text: Cow<'a, str>, node| Operand { number: numbers.parse(&text), text: Some(text), node };
    let plain = |number| Operand { number, text: None, node: None };
    let (nodes, items, single) = match value {
        Value::Nodes(nodes) => (&nodes[..], &[][..], None),
        Value::Sequence(sequence) => (&[][..], &sequence.items[..], None),
        Value::String(text) => (&[][..], &[][..], Some(read(Cow::Borrowed(text), None))),
        _ => (&[][..], &[][..], Some(plain(value.number(tree)))),
    };
    let at_node = move |&node: &Node| read(tree.value(node), Some(node));
    let of_item = move |item: &'a Item| match item {
        Item::Node(node) => at_node(node),
        Item::String(text) => read(Cow::Borrowed(text), None),
        Item::Number(number) => plain(*number),
        Item::Boolean(truth) => plain(f64::from(*truth)),
    };
    single.into_iter().chain(nodes.iter().map(at_node)).chain(items.iter().map(of_item))
}

/// False unless the operator is a comparison.
#[inline]
pub fn compare_numbers(operator: Binary, left: f64, right: f64) -> bool {
    match operator {
        Binary::Equal => left == right,
        Binary::NotEqual => left != right,
        Binary::Less => left < right,
        Binary::LessOrEqual => left <= right,
        Binary::Greater => left > right,
        Binary::GreaterOrEqual => left >= right,
        _ => false,
    }
}

/// The comparison that says the same with its operands swapped.
pub fn mirrored(comparison: Binary) -> Binary {
    match comparison {
        Binary::Less => Binary::Greater,
        Binary::LessOrEqual => Binary::GreaterOrEqual,
        Binary::Greater => Binary::Less,
        Binary::GreaterOrEqual => Binary::LessOrEqual,
        other => other,
    }
}

fn share_a_value(left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    match few {
        [] => false,
        &[one] => {
            let value = tree.value(one);
            many.iter().any(|&node| tree.value_prints_as(node, &value))
        }
        _ => {
            let values: FxHashSet<_> = few.iter().map(|&node| key_text(tree.value(node), tree)).collect();
            many.iter().any(|&node| values.contains(&key_text(tree.value(node), tree)))
        }
    }
}

fn differ_in_a_value(left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let ([first, rest @ ..], [_, ..]) = (left, right) else { return false };
    let value = tree.value(*first);
    right.iter().chain(rest).any(|&node| !tree.value_prints_as(node, &value))
}

fn relate(operator: Binary, left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let shared = || count_shared(left, right);
    let precedes = |early: &[Node], late: &[Node]| {
        early.first().zip(late.last()).is_some_and(|(&early, &late)| tree.order(early, late).is_lt())
    };
    match operator {
        Binary::Subset => left.len() <= right.len() && shared() == left.len(),
        Binary::ProperSubset => left.len() < right.len() && shared() == left.len(),
        Binary::Superset => relate(Binary::Subset, right, left, tree),
        Binary::ProperSuperset => relate(Binary::ProperSubset, right, left, tree),
        Binary::SameNodes => left.len() == right.len() && shared() == left.len(),
        Binary::OtherNodes => !relate(Binary::SameNodes, left, right, tree),
        Binary::Before => precedes(left, right),
        Binary::After => precedes(right, left),
        _ => shared() > 0,
    }
}

fn count_shared(left: &[Node], right: &[Node]) -> usize {
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    if few.len() <= FEW {
        return few.iter().filter(|node| many.contains(node)).count();
    }
    let members: FxHashSet<_> = few.iter().collect();
    many.iter().filter(|node| members.contains(node)).count()
}
