//! Passes from expressions to expressions that remove positions and reverse axes.

pub mod positions;
pub mod reverse_axes;
