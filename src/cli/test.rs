//! `omega test`: run folders that hold rules, an input and the expected output.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::messages::Messages;
use super::options::{DocumentLimits, Jobs, Language, Running};
use super::replace::Replacement;
use super::{Status, cannot, diff, inputs, parallel, terminal, usage};
use crate::{Code, Compiler, Diagnostic, Error, Options, Result};

const RULES: &str = "rules.om";
const INPUT: &str = "input.xml";
const EXPECTED: &str = "expected.xml";

const EXAMPLES: &str = "\
Examples:
  omega test examples
  omega test --update cases/new-case";

/// Run every folder that has rules.om, input.xml and expected.xml, and compare the bytes
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// Folders to search, with all their subfolders
    #[arg(value_name = "DIR", default_value = ".")]
    folders: Vec<PathBuf>,

    /// Write each result to expected.xml, also where there is none yet
    #[arg(long)]
    update: bool,

    #[command(flatten)]
    jobs: Jobs,

    #[command(flatten)]
    running: Running,

    #[command(flatten)]
    language: Language,

    #[command(flatten)]
    limits: DocumentLimits,
}

enum Verdict {
    Passed,
    Updated,
    Differs { diff: Vec<u8>, warnings: Vec<Diagnostic> },
}

impl Test {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let cases = self.cases()?;
        let compiler = self.language.compiler();
        let options = self.running.options(self.limits.limits(&self.language));
        let mut out = terminal::Stdout::ending_with(Status::No);
        let (mut passed, mut failed, mut updated) = (0, 0, 0);
        let judge = |case: &PathBuf| {
            (terminal::escaped(&case.to_string_lossy()), self.judge(case, &compiler, &options))
        };
        parallel::in_order(&cases, self.jobs.threads(), judge, |(name, verdict)| {
            let (count, word, diff, diagnostics) = match verdict {
                Ok(Verdict::Passed) => (&mut passed, "ok", Vec::new(), Vec::new()),
                Ok(Verdict::Updated) => (&mut updated, "updated", Vec::new(), Vec::new()),
                Ok(Verdict::Differs { diff, warnings }) => (&mut failed, "FAILED", diff, warnings),
                Err(error) => (&mut failed, "FAILED", Vec::new(), error.diagnostics().to_vec()),
            };
            *count += 1;
            out.print(format!("{word:<7} {name}\n"))?;
            terminal::print_diff(&diff, &mut out)?;
            messages.report(&diagnostics);
            Ok(())
        })?;
        let updated = if self.update { format!(", {updated} updated") } else { String::new() };
        out.print(format!("{passed} passed, {failed} failed{updated}\n"))?;
        Ok(if failed > 0 { Status::No } else { Status::Done })
    }

    fn cases(&self) -> Result<Vec<PathBuf>> {
        let needed: &[_] = if self.update { &[RULES, INPUT] } else { &[RULES, INPUT, EXPECTED] };
        let mut cases = Vec::new();
        for folder in &self.folders {
            let real = fs::canonicalize(folder).map_err(|error| cannot("read", folder, &error))?;
            let before = cases.len();
            for entry in inputs::walk(folder, &real, None) {
                let path =
                    entry.map_err(|error| Error::new(Code::Io, format!("cannot read {error}")))?.into_path();
                if needed.iter().all(|name| path.join(name).is_file()) {
                    cases.push(path);
                }
            }
            if cases.len() == before {
                return Err(usage(format!("no folder in {} has {}", folder.display(), needed.join(", "))));
            }
        }
        Ok(cases)
    }

    fn judge(&self, case: &Path, compiler: &Compiler, options: &Options) -> Result<Verdict> {
        let read = |path: &Path| fs::read(path).map_err(|error| cannot("read", path, &error));
        let (input, expected_path) = (case.join(INPUT), case.join(EXPECTED));
        let program = compiler.load(case.join(RULES))?;
        let output = program.run_with(read(&input)?, &options.clone().name(input.to_string_lossy()))?;
        let actual = output.bytes();
        match read(&expected_path) {
            Ok(expected) if expected == actual => Ok(Verdict::Passed),
            _ if self.update => {
                let mut file = Replacement::new(&expected_path);
                (file.write_all(actual).and_then(|()| file.commit()))
                    .map_err(|error| cannot("write", &expected_path, &error))?;
                Ok(Verdict::Updated)
            }
            Ok(expected) => {
                let everything = std::iter::once((0..expected.len(), 0..actual.len()));
                let diff = diff::unified(&expected_path, &expected, actual, everything);
                Ok(Verdict::Differs {
                    diff,
                    warnings: [program.warnings(), output.report().warnings()].concat(),
                })
            }
            Err(error) => Err(error),
        }
    }
}
