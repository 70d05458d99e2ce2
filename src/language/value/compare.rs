//! The binary operators. None takes time in the product of its operands' sizes.

use rustc_hash::FxHashSet;

use super::{Value, parse_number};
use crate::diagnostic::{Result, Span};
use crate::document::tree::{Node, Tree};
use crate::language::ir::Binary;

/// Up to this many members, searching a slice is quicker than building a set.
const FEW: usize = 8;

pub fn binary<'s>(
    operator: Binary,
    left: &Value<'s>,
    right: &Value<'s>,
    tree: &Tree<'s>,
    span: Span,
) -> Result<Value<'s>> {
    Ok(if operator.is_arithmetic() {
        Value::Number(arithmetic(operator, left.number(tree), right.number(tree)))
    } else if operator.is_comparison() {
        Value::Boolean(compare(operator, left, right, tree))
    } else {
        Value::Boolean(relate(operator, left.nodes(span)?, right.nodes(span)?, tree))
    })
}

/// NaN unless the operator is arithmetic.
#[inline]
pub fn arithmetic(operator: Binary, left: f64, right: f64) -> f64 {
    match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Modulo => left % right,
        _ => f64::NAN,
    }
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

/// XPath 1.0, section 3.4.
fn compare<'s>(operator: Binary, left: &Value<'s>, right: &Value<'s>, tree: &Tree<'s>) -> bool {
    use Value::{Boolean, Nodes, String};
    let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
    let wants_equal = operator == Binary::Equal;
    let as_booleans = || compare_numbers(operator, left.boolean().into(), right.boolean().into());
    match (left, right) {
        (Nodes(_), Boolean(_)) | (Boolean(_), Nodes(_)) => as_booleans(),
        (Boolean(_), _) | (_, Boolean(_)) if is_equality => as_booleans(),
        (Nodes(left), Nodes(right)) if wants_equal => share_a_value(left, right, tree),
        (Nodes(left), Nodes(right)) if is_equality => differ_in_a_value(left, right, tree),
        (Nodes(nodes), String(text)) | (String(text), Nodes(nodes)) if is_equality => {
            nodes.iter().any(|&node| tree.value_is(node, text) == wants_equal)
        }
        (String(left), String(right)) if is_equality => (left == right) == wants_equal,
        (Nodes(nodes), _) => {
            let bound = likeliest_bound(operator, right, tree);
            nodes.iter().any(|&node| compare_numbers(operator, parse_number(&tree.value(node)), bound))
        }
        (_, Nodes(_)) => compare(mirrored(operator), right, left, tree),
        _ => compare_numbers(operator, left.number(tree), right.number(tree)),
    }
}

/// Of the numbers in a right operand, the one that the comparison holds for if it holds for any.
fn likeliest_bound(operator: Binary, right: &Value, tree: &Tree) -> f64 {
    let Value::Nodes(nodes) = right else { return right.number(tree) };
    let pick = if matches!(operator, Binary::Less | Binary::LessOrEqual) { f64::max } else { f64::min };
    nodes.iter().map(|&node| parse_number(&tree.value(node))).fold(f64::NAN, pick)
}

fn share_a_value(left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    match few {
        [] => false,
        &[one] => {
            let value = tree.value(one);
            many.iter().any(|&node| tree.value_is(node, &value))
        }
        _ => {
            let values: FxHashSet<_> = few.iter().map(|&node| tree.value(node)).collect();
            many.iter().any(|&node| values.contains(&tree.value(node)))
        }
    }
}

fn differ_in_a_value(left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let ([first, rest @ ..], [_, ..]) = (left, right) else { return false };
    let value = tree.value(*first);
    right.iter().chain(rest).any(|&node| !tree.value_is(node, &value))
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
