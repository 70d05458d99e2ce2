//! Reading the cases, and what is reported of them.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use omega::internals::diagnostic::{Code, Files, Problem, RuleFile};
use omega::internals::{check, lower};

pub struct Case {
    pub code: String,
    pub source: String,
    pub expected: String,
}

pub struct Report {
    pub codes: Vec<Code>,
    pub hints: Vec<Option<String>>,
    pub text: String,
}

pub fn files() -> Vec<(PathBuf, Vec<Case>)> {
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

pub fn all() -> Vec<Case> {
    files().into_iter().flat_map(|(_, cases)| cases).collect()
}

impl Case {
    fn parse(code: &str, block: &str) -> Case {
        let (expected, source) =
            block.lines().map(|line| format!("{line}\n")).partition(|line| line.starts_with("#>"));
        Case { code: code.into(), source, expected }
    }

    pub fn report(&self) -> Report {
        diagnose(&self.source)
    }

    /// The case with its last line replaced by each rule that the first hint quotes.
    pub fn corrections(&self) -> Vec<(Code, String)> {
        let report = self.report();
        let (Some(&code), Some(Some(hint))) = (report.codes.first(), report.hints.first()) else {
            return Vec::new();
        };
        let before = self.source.trim_end().rsplit_once('\n').map_or("", |(before, _)| before);
        let quoted = hint.split('`').skip(1).step_by(2);
        quoted
            .filter(|rule| rule.contains(" -> "))
            .map(|rule| (code, format!("{before}\n{rule}\n")))
            .collect()
    }
}

struct NoFiles;

impl lower::Imports for NoFiles {
    fn read(&self, _: &Path) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }
}

pub fn diagnose(source: &str) -> Report {
    let mut files = Files::default();
    let root = files.add(RuleFile { name: "case.om".into(), text: source.into(), folder: Some(".".into()) });
    let lowered = lower::program(&mut files, &[root], &Default::default(), &NoFiles);
    let problems = [lowered.problems.clone(), check::program(&lowered, &files)].concat();
    Report {
        codes: problems.iter().map(|problem| problem.code).collect(),
        hints: problems.iter().map(|problem| problem.hint.clone()).collect(),
        text: problems.iter().map(|problem| describe(problem, &files)).collect(),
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
