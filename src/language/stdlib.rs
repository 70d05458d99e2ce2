//! The standard library: rule files that are built into the program.

macro_rules! files {
    ($extension:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../stdlib/", $name, $extension)))),*]
    };
}

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] = files![".om":
    "jats/html",
    "mathml/canonical",
    "mathml/core",
    "mathml/latex",
    "mathml/normalize",
    "mathml/present",
    "mathml/simplify",
    "mathml/strict",
    "omml/mathml",
    "xml/include",
    "xml/indent",
    "xml/json",
    "xml/prune-empty",
    "xml/strip-comments",
    "xml/strip-namespaces",
    "xml/trim",
];

/// The files that the modules import or read with `doc()`, by their paths in the library.
pub const TABLES: &[(&str, &str)] = files!["":
    "jats/html/links.om",
    "jats/html/style.om",
    "mathml/latex/rows.om",
    "mathml/latex/symbols.om",
    "mathml/latex/tokens.om",
    "mathml/parts/alphabets.xml",
    "mathml/parts/check-presentation.om",
    "mathml/parts/check.om",
    "mathml/parts/content.om",
    "mathml/parts/links.om",
    "mathml/parts/modernize.om",
    "mathml/parts/operators.xml",
    "mathml/parts/presentation.xml",
    "mathml/parts/restore.om",
    "mathml/parts/spellings.om",
    "mathml/parts/symbols.om",
    "mathml/parts/symbols.xml",
];
