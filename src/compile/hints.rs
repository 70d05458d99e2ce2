//! Trying each corrected rule before a hint shows it, since a hint that does harm is worse than none.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Compiled, Effort, Failure, Unit, pipeline};
use crate::check;
use crate::diagnostic::{Code, Files, Fix, Problem, Span};
use crate::language::lower::Imports;

/// How many bytes of rules the trials of one compilation may read. Fixes beyond that are left out untried.
const BUDGET: usize = 4 << 20;
/// What a trial costs besides its text, in the same bytes.
const TRIAL_COST: usize = 32 << 10;

/// By the place and text of a fix: the corrected program, if it is sound.
type Trials = FxHashMap<(Span, String), Option<Arc<Trial>>>;

/// What a program keeps in order to try the fixes for the problems of its runs.
#[derive(Default)]
pub struct Hints {
    units: Vec<Unit>,
    trials: Mutex<Trials>,
}

/// A program with one fix made.
pub struct Trial {
    pub compiled: Compiled,
    edit: Edit,
}

/// A rule file before and after a fix.
pub(super) struct Edit {
    before: String,
    after: String,
    /// The lines that the fix touches, before and after it.
    old_lines: Range<usize>,
    new_lines: Range<usize>,
}

/// Reads imports, with an edit made to the one that it is for.
pub(super) struct Edited<'a>(pub &'a dyn Imports, pub Option<&'a Edit>);

/// Compiles the units, and keeps only the sound fixes of their problems.
pub(super) fn compile(units: Vec<Unit>, effort: Effort) -> Result<Compiled, Failure> {
    let mut outcome = pipeline(units.clone(), effort, None);
    let (files, problems) = match &mut outcome {
        Ok(compiled) => (&compiled.files, &mut compiled.warnings),
        Err(failure) => (&failure.files, &mut failure.problems),
    };
    let (known, mut budget) = (problems.clone(), BUDGET);
    let cost = TRIAL_COST + files.iter().map(|file| file.text.len()).sum::<usize>();
    for (index, problem) in problems.iter_mut().enumerate() {
        let others = || known[..index].iter().chain(&known[index + 1..]);
        problem.revise_fixes(|fix| {
            let mut text = fix.text.clone();
            loop {
                budget = budget.checked_sub(cost)?;
                let edit = Edit::of(fix.span, &text, files);
                match edit.new_problem(&edit.compile(&units), others(), files) {
                    None => return Some(text),
                    // The corrected rule is right but for matching its own result.
                    Some(Code::Endless) if text == fix.text => text.insert_str(0, "once "),
                    Some(_) => return None,
                }
            }
        });
    }
    outcome.map(|compiled| Compiled { hints: Hints { units, ..Hints::default() }, ..compiled })
}

impl Compiled {
    /// A problem of a run, with the corrected rules that compile cleanly in its hint.
    pub fn corrected(&self, problem: Problem) -> Problem {
        let units = self.units.iter().map(|unit| &unit.lowered).collect();
        let mut problem = check::Corrector { units, files: &self.files }.correct(problem);
        problem.revise_fixes(|fix| self.trial(fix).map(|_| fix.text.clone()));
        problem
    }

    /// This program with a fix made, if that compiles cleanly. A program that is itself a trial has none.
    pub fn trial(&self, fix: &Fix) -> Option<Arc<Trial>> {
        let Hints { units, trials } = &self.hints;
        let attempt = || {
            let edit = Some(Edit::of(fix.span, &fix.text, &self.files)).filter(|_| !units.is_empty())?;
            let outcome = edit.compile(units);
            let is_sound = edit.new_problem(&outcome, self.warnings.iter(), &self.files).is_none();
            Some(Arc::new(Trial { compiled: outcome.ok().filter(|_| is_sound)?, edit }))
        };
        let mut trials = trials.lock().unwrap_or_else(PoisonError::into_inner);
        trials.entry((fix.span, fix.text.clone())).or_insert_with(attempt).clone()
    }
}

impl Trial {
    /// Whether a problem of the corrected program points at the corrected rule.
    pub fn is_to_blame(&self, problem: &Problem) -> bool {
        points_into(problem, &self.compiled.files, &self.edit.after, &self.edit.new_lines)
    }
}

impl Edit {
    fn of(span: Span, text: &str, files: &Files) -> Edit {
        let (before, start, end) = (&files.get(span.file).text, span.start as usize, span.end as usize);
        let first = before[..start].rfind('\n').map_or(0, |at| at + 1);
        let rest = before[end..].find('\n').unwrap_or(before.len() - end);
        Edit {
            before: before.clone(),
            after: [&before[..start], text, &before[end..]].concat(),
            old_lines: first..end + rest,
            new_lines: first..start + text.len() + rest,
        }
    }

    fn applied_to(&self, text: String) -> String {
        if text == self.before { self.after.clone() } else { text }
    }

    fn compile(&self, units: &[Unit]) -> Result<Compiled, Failure> {
        let mut units = units.to_vec();
        for root in units.iter_mut().flat_map(|unit| &mut unit.roots) {
            root.text = self.applied_to(std::mem::take(&mut root.text));
        }
        pipeline(units, Effort::Quick, Some(self))
    }

    /// The first problem of the edited lines that is none of the `others` which they had before.
    fn new_problem<'p>(
        &self,
        outcome: &Result<Compiled, Failure>,
        others: impl Iterator<Item = &'p Problem>,
        old_files: &Files,
    ) -> Option<Code> {
        let (files, problems) = match outcome {
            Ok(compiled) => (&compiled.files, &compiled.warnings),
            Err(failure) => (&failure.files, &failure.problems),
        };
        let known = others.filter(|problem| points_into(problem, old_files, &self.before, &self.old_lines));
        let mut known: Vec<_> = known.map(|problem| problem.code).collect();
        let found =
            problems.iter().filter(|problem| points_into(problem, files, &self.after, &self.new_lines));
        let mut is_known =
            |code| known.iter().position(|&it| it == code).map(|at| known.remove(at)).is_some();
        found.map(|problem| problem.code).find(|&code| !is_known(code))
    }
}

/// Whether a label of the problem lies on these lines of the file that has this text.
fn points_into(problem: &Problem, files: &Files, text: &str, lines: &Range<usize>) -> bool {
    problem.labels.iter().any(|(span, _)| {
        span.start as usize <= lines.end
            && lines.start <= span.end as usize
            && files.get(span.file).text == text
    })
}

impl Imports for Edited<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        let text = self.0.read(path)?;
        Ok(if let Some(edit) = self.1 { edit.applied_to(text) } else { text })
    }
}
