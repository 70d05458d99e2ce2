//! XPath's four kinds of value and sequences, with the operators and functions on them.

mod coerce;
mod date;
mod decimal;
mod deep_equal;
mod files;
mod ids;
mod library;
mod not_finite;
mod number;
mod operators;
mod order;
mod picture;
mod pieces;
mod regex_syntax;
mod regexes;
mod replace;
mod sequence;
mod string;
mod units;

use std::borrow::Cow;

pub use coerce::{Nodes, Value};
pub use date::is_date;
pub use decimal::ExactSum;
pub use files::{Base, Confinement, Documents, Request, Surroundings};
pub use library::{Library, check_literal_arguments};
pub use number::{EXACT_INTEGERS, Numbers, format_number, loses_digits, parse_number};
pub use operators::{binary, compare_numbers, is_doubtful, mirrored};
pub use order::sorted_by_keys;
pub use sequence::{Item, Sequence};
pub use units::{has_whole_units, key_text, same_text, starts_with_whole_units};

use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::language::ir::Var;

/// What building a right side needs of an evaluator whose expressions are `E`.
pub trait Evaluate<'s, E> {
    fn evaluate(&mut self, tree: &Tree<'s>, expr: &E, context: Node) -> Result<Value<'s>>;
    /// The value of the one node that `expr` selects, if it can be told that there is just one without making it.
    fn only_value(&mut self, _tree: &Tree<'s>, _expr: &E, _context: Node) -> Option<Cow<'s, str>> {
        None
    }
    fn get(&self, var: &Var) -> &Value<'s>;
    fn set(&mut self, var: &Var, value: Value<'s>);
    fn library(&mut self) -> &mut Library<'s>;
}
