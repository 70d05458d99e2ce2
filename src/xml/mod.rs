//! Reading XML: from bytes to checked text with an index of its elements. The only user of quick-xml.

mod tape;

pub use tape::{Element, NO_PARENT};
