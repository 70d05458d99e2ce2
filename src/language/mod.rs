//! The way of a rule's text: it is parsed, lowered, and freed of positions and reverse axes.

pub mod ir;
pub mod lower;
pub mod normalize;
pub mod stdlib;
pub mod syntax;
pub mod value;
