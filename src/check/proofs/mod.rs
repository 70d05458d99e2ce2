//! The diagnostics that rest on a proof about a whole phase: `void-pattern`, `endless` and `shadowed`.
//!
//! Cheap comparisons of outlines pick the suspects. They may err either way, since only the solver's
//! proof leads to a report.

mod after;
mod classes;
mod effects;
mod endless;
mod footprint;
mod outline;
mod rule_facts;
mod shadowed;
mod void;

pub use self::rule_facts::{RuleFacts, focus_mark, in_region};
use crate::check::containment::{Claim, Prover};
use crate::diagnostic::{FileId, Files, Problem};
use crate::language::ir::{Expr, Phase, Program};

/// How much to spend on proofs. The budgets count work and not time, so the reports repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For rules that have been checked already.
    None,
    /// For a run: only what is plain from the rules' outlines, and not the standard library.
    Quick,
    /// The standard library is left out here too, unless it is what was asked for.
    Deep,
}

pub fn proofs(program: &Program<Expr>, files: &Files, effort: Effort) -> Vec<Problem> {
    let (prover, comparisons) = match effort {
        Effort::None => return Vec::new(),
        Effort::Quick => (Prover::new(60_000, 25_000), 400_000),
        Effort::Deep => (Prover::new(20_000_000, 600_000), 50_000_000),
    };
    let mut proof_run = ProofRun { files, effort, prover, comparisons };
    let mut problems = Vec::new();
    for phase in &program.phases {
        let is_own = phase.rules.iter().any(|rule| !files.get(rule.span.file).is_built_in());
        if is_own || effort == Effort::Deep && files.get(FileId(0)).is_built_in() {
            problems.extend(proof_run.phase(phase));
        }
    }
    problems
}

struct ProofRun<'a> {
    files: &'a Files,
    effort: Effort,
    prover: Prover,
    /// How many more pairs of rules may be compared.
    comparisons: usize,
}

impl ProofRun<'_> {
    /// Each kind of proof takes it for granted that those before it found nothing.
    fn phase(&mut self, phase: &Phase<Expr>) -> Vec<Problem> {
        let rules: Vec<_> = phase.rules.iter().map(|rule| RuleFacts::new(rule, phase)).collect();
        let written = || rules.chunk_by(|a, b| a.rule.number == b.rule.number);
        let mut reports: Vec<_> = written().filter_map(|branches| self.void(branches, phase)).collect();
        if reports.is_empty() && !phase.is_once() {
            reports = self.endless(&rules, phase);
        }
        if reports.is_empty() {
            reports.extend(written().filter_map(|branches| self.shadowed(branches, &rules, phase)));
        }
        reports
    }

    /// Whether `condition` is false everywhere, wherever the focus is marked.
    fn never(&mut self, condition: Expr) -> bool {
        self.prover.proves(&Claim { condition, marked: vec![focus_mark().clone()], single_marks: false })
    }

    fn may_compare(&mut self, pairs: usize) -> bool {
        self.comparisons = self.comparisons.saturating_sub(pairs);
        self.comparisons > 0 && !self.prover.is_spent()
    }

    /// The rule as its author wrote it, on one line.
    fn text(&self, rule_facts: &RuleFacts) -> String {
        let text = self.files.text(rule_facts.rule.span).trim();
        if text.contains('#') {
            text.to_owned()
        } else {
            text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
        }
    }
}
