//! Rules, a NUL byte and a document: a run that succeeds adds no fault, and changes nothing if no rule fired.

#![no_main]

use std::io;
use std::path::Path;
use std::sync::Arc;

use omega::internals::compile::{Effort, Reader, Unit, compile};
use omega::internals::diagnostic::RuleFile;
use omega::internals::engine::{self, Options};
use omega::internals::lower::Settings;
use omega::internals::read::{Output, Source};
use omega::internals::write::Format;

struct NoFiles;

impl Reader for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

fn run(input: &[u8]) -> Option<()> {
    let cut = input.iter().position(|&byte| byte == 0)?;
    let (text, document) = (str::from_utf8(&input[..cut]).ok()?.into(), &input[cut + 1..]);
    let mut options = Options::default();
    (options.limits.steps, options.limits.growth) = (Some(200), 1);
    let source = Source::parse(document.into(), &options.limits).ok()?;
    let roots = vec![RuleFile { name: "fuzz.om".into(), text, folder: None }];
    let unit = Unit { roots, settings: Settings::default(), reader: Arc::new(NoFiles) };
    let compiled = compile(vec![unit], Effort::Quick).ok()?;

    let mut output = Output::new(&source, Vec::new());
    let report = engine::run(&compiled, &options, &source, &mut output).ok()?;
    let bytes = output.finish().ok()?;
    if compiled.output() != Format::Xml {
        return None;
    }
    assert!(report.steps > 0 || bytes == document, "no rule fired, but the bytes changed");
    let result = Source::parse(bytes, &Settings::default().limits);
    let result = result.unwrap_or_else(|problem| panic!("the output is ill-formed: {problem:?}"));
    let (before, after) = (source.faults(), result.faults());
    assert!(after.kinds.iter().all(|&fault| before.has(fault)), "a new fault: {:?}", result.warnings());
    assert!(after.prefixes.is_subset(&before.prefixes), "a new undeclared prefix");
    assert!(result.most_roots() <= source.most_roots(), "more root elements");
    Some(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    run(input);
});
