//! From forward-only expressions to plans.

pub mod recognise;
