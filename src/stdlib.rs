//! The standard library: rule files that are built into the program.

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] = &[];
