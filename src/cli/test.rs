//! `omega test`: run folders that hold rules, an input and the expected output.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::documents::Reading;
use super::messages::Messages;
use super::options::{Language, Running};
use super::{Status, cannot, interrupt, terminal, usage};
use crate::{Compiler, Diagnostic, Finder, Options, Result, in_order, unified_diff, write_file};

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
    running: Running,

    #[command(flatten)]
    language: Language,

    #[command(flatten)]
    reading: Reading,
}

enum Verdict {
    Passed,
    Updated,
    Differs { diff: Vec<u8>, warnings: Vec<Diagnostic> },
}

impl Test {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let cases = self.cases()?;
        let (compiler, options) = self.running.prepare(&self.reading, &self.language)?;
        if self.update {
            interrupt::watch();
        }
        let mut out = terminal::Stdout::ending_with(Status::No);
        let (mut passed, mut failed, mut updated) = (0, 0, 0);
        let judge = |case: &PathBuf| {
            (terminal::escaped(&case.to_string_lossy()), self.judge(case, &compiler, &options))
        };
        in_order(&cases, self.reading.threads(), judge, |(name, verdict)| {
            let (count, word, diff, diagnostics) = match verdict {
                Ok(Verdict::Passed) => (&mut passed, "ok", Vec::new(), Vec::new()),
                Ok(Verdict::Updated) => (&mut updated, "updated", Vec::new(), Vec::new()),
                Ok(Verdict::Differs { diff, warnings }) => (&mut failed, "FAILED", diff, warnings),
                Err(error) => (&mut failed, "FAILED", Vec::new(), error.diagnostics().to_vec()),
            };
            *count += 1;
            out.print(format!("{word:<7} {name}\n"))?;
            terminal::print_diff(&diff[..], &mut out)?;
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
            folder.metadata().map_err(|error| cannot("read", folder, &error))?;
            let (found, before) = (Finder::new().glob(RULES).glob(INPUT).find(&[folder])?, cases.len());
            found.errors.into_iter().next().map_or(Ok(()), Err)?;
            let folders = found.entries.iter().filter_map(|entry| entry.relative_path().parent());
            let folders = folders.map(|inner| folder.join(inner).components().collect::<PathBuf>());
            cases.extend(folders.filter(|case| needed.iter().all(|name| case.join(name).is_file())));
            cases[before..].sort();
            cases.dedup();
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
        let output = program.run_with(read(&input)?, &options.clone().path(&input))?;
        let actual = output.bytes();
        match read(&expected_path) {
            Ok(expected) if expected == actual => Ok(Verdict::Passed),
            _ if self.update => {
                write_file(&expected_path, actual)?;
                Ok(Verdict::Updated)
            }
            Ok(expected) => {
                let diff = unified_diff(&expected_path, &expected, actual);
                Ok(Verdict::Differs {
                    diff,
                    warnings: [program.warnings(), output.report().warnings()].concat(),
                })
            }
            Err(error) => Err(error),
        }
    }
}
