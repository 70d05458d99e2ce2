//! Any text as a rule file: parsing, lowering and checking end, and every problem points into a file.

#![no_main]

use std::io;
use std::path::Path;

use omega::internals::diagnostic::{Files, RuleFile};
use omega::internals::lower::{Imports, Settings};
use omega::internals::{check, lower};

struct NoFiles;

impl Imports for NoFiles {
    fn read(&self, _: &Path) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut files = Files::default();
    let file = files.add(RuleFile { name: "fuzz.om".into(), text: text.into(), folder: None });
    let lowered = lower::program(&mut files, &[file], &Settings::default(), &NoFiles);
    for problem in lowered.problems.iter().chain(&check::program(&lowered, &files)) {
        for (span, _) in &problem.labels {
            let text = &files.get(span.file).text;
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{problem:?}");
        }
    }
});
