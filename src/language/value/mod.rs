//! XPath's four kinds of value, with the operators and functions on them.

mod coerce;
mod compare;
mod date;
mod deep_equal;
mod library;
mod lookup;
mod number;
mod picture;
mod pieces;
mod regex_syntax;
mod regexes;
mod string;

pub use coerce::{Nodes, Value};
pub use compare::{arithmetic, binary, compare_numbers, mirrored};
pub use library::{Library, check_literal_arguments};
pub use lookup::Documents;
pub use number::{format_number, parse_number};

use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::language::ir::Var;

/// What building a right side needs of an evaluator whose expressions are `E`.
pub trait Evaluate<'s, E> {
    fn evaluate(&mut self, tree: &Tree<'s>, expr: &E, context: Node) -> Result<Value<'s>>;
    fn get(&self, var: &Var) -> &Value<'s>;
    fn set(&mut self, var: &Var, value: Value<'s>);
}
