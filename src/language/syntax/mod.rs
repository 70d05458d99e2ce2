//! Rule files and expressions as they are written. The only user of pest.

pub mod ast;
mod expression;
mod markup;
mod mistakes;
mod parse;
mod plain;
mod reader;
mod same;
mod spelling;
mod statement;

pub use expression::KIND_TESTS;
pub use markup::dollar_before_brace;
pub use parse::{parse_expression, parse_file};
pub use plain::plain;
pub use reader::too_deep;
pub use same::same_expression;
pub use spelling::{Corrected, closest, corrected};
