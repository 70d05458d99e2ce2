//! Passes from expressions to expressions that remove positions and reverse axes.
//!
//! The compiler takes the two linear passes as they are. [`normalize`] offers all the routes, for people to read.

mod counting;
mod equations;
mod join_free;
mod log;
mod paths;
pub mod positions;
mod readable;
pub mod reverse_axes;
mod route;
mod schema;
mod searches;
mod terms;

#[cfg(feature = "internals")]
pub use counting::{COUNTS, Counts};
#[cfg(feature = "internals")]
pub use equations::{EQUATIONS, Equation};
pub use log::Rewrite;
#[cfg(feature = "internals")]
pub use route::Normalized;
pub use route::{Pass, Route, normalize};
