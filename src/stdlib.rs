//! The standard library: rule files that are built into the program.

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] = &[];

/// The files that the modules read with `doc()`, by their paths in the library.
pub const TABLES: &[(&str, &str)] = &[];
