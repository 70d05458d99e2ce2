//! The standard library: rule files that are built into the program.

macro_rules! files {
    ($extension:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../stdlib/", $name, $extension)))),*]
    };
}

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] = files![".om":
    "mathml/canonical",
    "mathml/core",
    "mathml/normalize",
    "mathml/present",
    "mathml/simplify",
    "mathml/strict",
    "xml/prune-empty",
    "xml/strip-comments",
    "xml/strip-namespaces",
    "xml/trim",
];

/// The files that the modules import or read with `doc()`, by their paths in the library.
pub const TABLES: &[(&str, &str)] = files!["":
    "mathml/parts/alphabets.xml",
    "mathml/parts/check-presentation.om",
    "mathml/parts/check.om",
    "mathml/parts/convert.om",
    "mathml/parts/modernize.om",
    "mathml/parts/operators.xml",
    "mathml/parts/restore-content.om",
    "mathml/parts/presentation.xml",
    "mathml/parts/restore.om",
    "mathml/parts/symbols.om",
    "mathml/parts/symbols.xml",
];
