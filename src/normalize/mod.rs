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

pub use counting::{COUNTS, Counts};
pub use equations::{EQUATIONS, Equation};
pub use log::Rewrite;
pub use route::{Normalized, Pass, Route, normalize};
