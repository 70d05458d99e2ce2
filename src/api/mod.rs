//! The public API: compiling, running and querying, with errors that carry their source.

mod analysis;
mod changes;
mod compiler;
mod diagnostic;
mod document;
mod error;
mod excerpt;
mod input;
mod node;
mod normalize;
mod options;
mod output;
mod pipe;
mod program;
mod query;
mod recording;
mod replay;
mod report;
mod run;
mod snapshot;
mod stream;

pub use analysis::{Answer, Counterexample, OrderExample, Overlap};
pub use changes::Change;
pub use compiler::{Compiler, standard_library};
pub use diagnostic::{Diagnostic, Location};
pub use document::Document;
pub use error::{Error, Result};
pub use input::Input;
pub use node::Node;
pub use normalize::{Normalized, Rewrite};
pub use options::{Layout, Options};
pub use output::Output;
pub use program::{Program, Rule};
pub use query::{Query, Value};
pub use report::{Count, Report, Step};
pub use stream::{Match, Stream, Streamed};
