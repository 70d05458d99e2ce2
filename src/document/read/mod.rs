//! Reading XML: from bytes to checked text with an index of its elements. The only user of quick-xml.

mod ahead;
mod attributes;
pub mod chars;
mod check;
mod cursor;
mod declaration;
mod doctype;
mod dtd;
mod encoding;
pub mod events;
mod inline;
mod leaves;
mod merged;
mod output;
mod place;
mod prolog;
mod reference;
pub mod refit;
mod refusal;
mod scan;
mod source;
mod tape;
mod token;
mod tolerated;
pub mod unread;
mod value;

pub use attributes::{Attribute, written_attributes};
pub use check::{XML_NAMESPACE, XMLNS_NAMESPACE};
pub use dtd::html_entity;
pub use encoding::{Decoder, Encoding, detect, starts_with_declaration};
pub use leaves::{Leaf, LeafKind};
pub use output::{Output, Piece};
pub use place::Lines;
pub use prolog::{Prolog, check_settings};
pub use source::Source;
pub use tape::{Element, NO_PARENT};
pub use token::{Markup, find};
pub use tolerated::{Fault, Faults};
#[cfg(feature = "internals")]
pub use value::Units;
pub use value::{Unit, UnitKind, normalize_line_ends};
