//! Shell transcripts, run against the built command. README.md has their format.
#![cfg(unix)]

mod transcript;

use transcript::Case;

fn run_all(transcripts: &str) {
    let only = std::env::var("OMEGA_CASE").unwrap_or_default();
    let cases: Vec<_> = Case::all(transcripts).filter(|case| case.name.contains(&only)).collect();
    let failed: Vec<_> =
        cases.iter().filter_map(|case| Some(format!("=== {}\n{}", case.name, case.run().err()?))).collect();
    assert!(!cases.is_empty() || !only.is_empty(), "the file has no case");
    assert!(failed.is_empty(), "{}\n{} of {} cases failed", failed.join("\n"), failed.len(), cases.len());
}

macro_rules! files {
    ($($name:ident: $file:literal,)*) => {$(
        #[test]
        fn $name() {
            run_all(include_str!($file));
        }
    )*};
}

files! {
    conversion: "conversion.txt",
    files: "files.txt",
    literals: "literals.txt",
    mathml: "mathml.txt",
    modules: "modules.txt",
    more_commands: "more-commands.txt",
    more_documents: "more-documents.txt",
    more_rules: "more-rules.txt",
    surprises: "surprises.txt",
}
