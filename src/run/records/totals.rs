//! Adding up the parts' counts and warnings, in the order of the parts.

use rustc_hash::FxHashMap;

use super::Attempt;
use super::part::{Failure, Finished};
use super::seams::Blanks;
use super::shared::SharedFacts;
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem, Site};
use crate::document::read::Faults;
use crate::limits::Limits;
use crate::run::engine::{self, Outcome};

pub struct Totals {
    outcome: Outcome,
    faults: Faults,
    changed: bool,
    nodes: usize,
    /// How many line breaks the parts so far have, and how many characters after the last.
    extent: (usize, usize),
    shared: FxHashMap<u64, SharedFacts>,
    /// What became of the blanks at the end of the last part.
    blanks: Blanks,
}

impl Totals {
    pub fn new(compiled: &Compiled) -> Totals {
        let (faults, shared) = Default::default();
        Totals {
            outcome: Outcome::new(compiled),
            faults,
            changed: false,
            nodes: 0,
            extent: (0, 0),
            shared,
            blanks: Blanks::default(),
        }
    }

    /// Gives back the part's input and output. Fails if the part contradicts what an earlier one assumed.
    pub fn add(&mut self, mut part: Finished) -> Result<(Vec<u8>, Option<Vec<u8>>), Failure> {
        part.outcome.problems_mut().chain(&mut part.faults.warnings).for_each(|problem| self.place(problem));
        for (fault, warning) in part.faults.kinds.into_iter().zip(part.faults.warnings) {
            self.faults.add(fault, warning);
        }
        self.outcome.add(part.outcome);
        self.changed |= part.output.is_some();
        self.nodes += part.nodes;
        self.extent = match part.extent {
            (0, characters) => (self.extent.0, self.extent.1 + characters),
            (breaks, characters) => (self.extent.0 + breaks, characters),
        };
        let meets = std::mem::replace(&mut self.blanks, part.blanks[1]).agree_with(part.blanks[0]);
        let agrees =
            part.shared.into_iter().all(|facts| self.shared.entry(facts.id).or_default().join(facts));
        if meets && agrees { Ok((part.input, part.output)) } else { Err(Failure::Crossed) }
    }

    /// The messages of `warn` so far.
    pub fn messages(&mut self) -> &mut Vec<Problem> {
        self.outcome.tally.messages_mut()
    }

    /// Turns a place in the next part into one in the whole input.
    fn place(&self, problem: &mut Problem) {
        if let Some(Site::Located(place)) = &mut problem.site
            && place.file.is_none()
        {
            place.column += if place.line == 1 { self.extent.1 } else { 0 };
            place.line += self.extent.0;
        }
    }

    pub fn place_failure(&mut self, failure: Failure) -> Failure {
        match failure {
            // A part's limits are lower than the whole document's.
            Failure::Rule(problem) if problem.code == Code::StepLimit => Failure::Crossed,
            Failure::Rule(mut problem) => {
                self.place(&mut problem);
                problem.earlier.iter_mut().for_each(|warning| self.place(warning));
                let earlier = std::mem::take(&mut self.outcome.tally).into_warnings_so_far();
                problem.earlier.splice(0..0, self.faults.warnings.drain(..).chain(earlier));
                Failure::Rule(problem)
            }
            other => other,
        }
    }

    pub fn finish(self, compiled: &Compiled, limits: &Limits) -> Attempt {
        // A conversion's limit is on all the rules that it applies, of which only the outermost are steps.
        let applied: u64 = self.outcome.rules.iter().map(|count| count.fired).sum();
        if applied.max(self.outcome.steps) > engine::step_limit(limits, self.nodes)
            || self.outcome.fails()
            || !self.shared.values().all(SharedFacts::were_assumed)
        {
            return Attempt::NeedsWholeTree;
        }
        Attempt::Done {
            report: self.outcome.into_report(compiled, self.faults.warnings),
            changed: self.changed,
        }
    }
}
