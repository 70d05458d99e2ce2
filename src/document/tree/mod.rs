//! The tree that rules see: an indextree arena that is filled from the source only where someone looks.
//!
//! Reading takes `&Tree` and may open elements. Only the primitives in `edit` take `&mut Tree`.

mod arena;
mod assemble;
mod edit;
pub mod event;
mod fetch;
mod journal;
mod merge;
mod name_set;
mod names;
mod namespaces;
mod navigate;
mod node;
mod open;
mod order;
mod paths;
mod prolog;
mod references;
mod spelling;
mod text;

pub use arena::{Store, Tree};
pub use journal::Edit;
pub use name_set::NameSet;
pub use names::{Name, Names, XML_NAMESPACE};
pub use node::{Flags, Kind, Marks, Node, Origin};
pub use paths::ShortPath;
pub use spelling::Spelling;
