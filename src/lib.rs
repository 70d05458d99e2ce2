//! Omega rewrites XML with rules that have XPath on both sides.
//!
//! The left side of a rule describes the tree before, and the right side the tree after. Bytes that no
//! rule touched come out as they went in.
//!
//! ```
//! let program = omega::Program::new("b[?x] -> strong[?x]; script -> .")?;
//! let output = program.run("<p class='a'>A <b>word</b>&#33;<script/></p>")?;
//! assert_eq!(output.text(), Some("<p class='a'>A <strong>word</strong>&#33;</p>"));
//! # Ok::<(), omega::Error>(())
//! ```
//!
//! - [`Program`] compiles and runs rules, with [`Options`] for a run and a [`Compiler`] for the rules.
//! - [`Compiler::contains`] and its like give an [`Answer`] about all documents.
//! - [`Query`] evaluates an expression on a [`Document`], and [`Stream`] in one pass over a reader.
//! - [`Table`] gives records, and [`Entry`] the documents of a file, a gzip file or a zip file.
//! - [`Error`] holds [`Diagnostic`]s, each with a [`Code`] and its places.
//!
//! The library never prints, exits or opens a connection. The default feature `cli` builds the `omega`
//! command; turn it off to build none of the command's dependencies.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

// A module imports only from those before it here.
mod diagnostic;
mod limits;

mod document;

mod language;

mod rewrite;

mod check;

mod compile;

mod run;

mod api;

/// The slow evaluator that the tests hold the engine against.
#[cfg(feature = "internals")]
mod reference;

/// The `omega` command, for its two entry points. Not a stable interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

mod bindings;

pub use api::*;
pub use diagnostic::{Code, Remedy};
pub use language::normalize::{Pass, Route};
pub use limits::Limits;

/// The manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../spec/library.md")]
struct Manual;

/// The compiler's stages, for this crate's own tests.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::check::containment;
    pub use crate::document::*;
    pub use crate::language::*;
    pub use crate::rewrite::*;
    pub use crate::run::*;

    macro_rules! expose {
        ($($module:ident)*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }

    expose!(diagnostic limits check compile reference);
}
