//! Reading the cases, and what is reported of them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};
use std::{fs, io};

use omega::internals::compile::{self, Compiled, Effort, Reader, Unit};
use omega::internals::diagnostic::{Code, Files, Fix, Problem, Result, RuleFile};
use omega::internals::engine::{self, Options};
use omega::internals::read::Source;

pub struct Case {
    pub code: String,
    pub source: String,
    pub expected: String,
    report: OnceLock<Report>,
}

pub struct Report {
    pub codes: Vec<Code>,
    pub fixes: Vec<Fix>,
    pub text: String,
    /// `None` unless a run succeeded.
    pub steps: Option<u64>,
}

/// The tests share the cases, so that each is diagnosed once.
pub static FILES: LazyLock<Vec<(PathBuf, Vec<Case>)>> = LazyLock::new(files);

fn files() -> Vec<(PathBuf, Vec<Case>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/errors/cases");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: PathBuf| {
        let code = path.file_stem().unwrap().to_str().unwrap();
        let cases =
            fs::read_to_string(&path).unwrap().split("\n\n").map(|block| Case::parse(code, block)).collect();
        (path, cases)
    };
    paths.into_iter().map(read).collect()
}

pub fn all() -> Vec<&'static Case> {
    FILES.iter().flat_map(|(_, cases)| cases).collect()
}

impl Case {
    fn parse(code: &str, block: &str) -> Case {
        let (expected, source) =
            block.lines().map(|line| format!("{line}\n")).partition(|line| line.starts_with("#>"));
        Case { code: code.into(), source, expected, report: OnceLock::new() }
    }

    pub fn report(&self) -> &Report {
        self.report.get_or_init(|| diagnose(&self.source, Effort::Deep))
    }

    /// The case with each fix of its diagnostics made, one at a time.
    pub fn corrections(&self) -> Vec<String> {
        let corrected = |fix: &Fix| {
            let mut source = self.source.clone();
            source.replace_range(fix.span.start as usize..fix.span.end as usize, &fix.text);
            source
        };
        self.report().fixes.iter().map(corrected).collect()
    }
}

struct NoFiles;

impl Reader for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// Compiles the rules, and runs them if they have a `#<` line.
pub fn diagnose(source: &str, effort: Effort) -> Report {
    let roots = vec![RuleFile { name: "case.om".into(), text: source.into(), folder: Some(".".into()) }];
    let unit = Unit { roots, settings: Default::default(), reader: Arc::new(NoFiles) };
    let compiled = match compile::compile(vec![unit], effort) {
        Ok(compiled) => compiled,
        Err(failure) => return Report::new(&failure.problems, &failure.files, None),
    };
    let document = source.lines().find_map(|line| line.strip_prefix("#< "));
    let (problems, steps) = match document.map(|document| run(&compiled, document)) {
        Some(Ok(report)) => (report.warnings, Some(report.steps)),
        Some(Err(error)) => (vec![error], None),
        None => (Vec::new(), None),
    };
    Report::new(&[compiled.warnings, problems].concat(), &compiled.files, steps)
}

fn run(compiled: &Compiled, document: &str) -> Result<engine::Report> {
    let mut options = Options::default();
    (options.limits.steps, options.limits.depth, options.limits.growth) = (Some(20), 50, 1);
    let source = Source::parse(document.into(), &options.limits)?;
    engine::run(compiled, &options, &source, &mut |_: omega::internals::read::Piece| Ok(()))
}

impl Report {
    fn new(problems: &[Problem], files: &Files, steps: Option<u64>) -> Report {
        Report {
            codes: problems.iter().map(|problem| problem.code).collect(),
            fixes: problems.iter().flat_map(|problem| problem.fixes.clone()).collect(),
            text: problems.iter().map(|problem| describe(problem, files)).collect(),
            steps,
        }
    }
}

fn describe(problem: &Problem, files: &Files) -> String {
    let severity = if problem.is_error() { "error" } else { "warning" };
    let mut text = format!("{severity} {}: {}\n", problem.code, problem.message);
    for (span, label) in &problem.labels {
        writeln!(text, "  `{}`: {label}", files.text(*span)).unwrap();
    }
    if let Some(hint) = &problem.hint {
        writeln!(text, "  hint: {hint}").unwrap();
    }
    text.lines().map(|line| format!("#> {line}\n")).collect()
}
