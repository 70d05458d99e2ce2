//! The warnings of a run, counted.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Problem, Span};

/// The tallies of several parts of one document can be added up, in the order of the parts.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// From `warn`, in the order in which they were given.
    messages: Vec<Problem>,
    /// By rule or value: the first warning of each code, and how many there were.
    counted: BTreeMap<(Span, Code), (Problem, u64)>,
    /// The values that are paths, and have selected a node.
    selected: FxHashSet<Span>,
}

impl Tally {
    pub(super) fn message(&mut self, problem: Problem) {
        self.messages.push(problem);
    }

    pub(super) fn count(&mut self, span: Span, code: Code, first: impl FnOnce() -> Problem) {
        self.counted.entry((span, code)).or_insert_with(|| (first(), 0)).1 += 1;
    }

    #[inline]
    pub(super) fn selected(&mut self, span: Span) {
        self.selected.insert(span);
    }

    /// Each warning so far, so that its place in a part can be turned into one in the whole.
    pub fn problems_mut(&mut self) -> impl Iterator<Item = &mut Problem> {
        self.messages.iter_mut().chain(self.counted.values_mut().map(|(problem, _)| problem))
    }

    pub fn add(&mut self, later: Tally) {
        self.messages.extend(later.messages);
        self.selected.extend(later.selected);
        for (key, (problem, count)) in later.counted {
            self.counted.entry(key).or_insert((problem, 0)).1 += count;
        }
    }

    pub fn into_warnings(self) -> Vec<Problem> {
        let mut warnings = self.messages;
        for ((span, code), (mut problem, count)) in self.counted {
            if code == Code::EmptyValue && self.selected.contains(&span) {
                continue;
            }
            if count > 1 {
                problem.message += &format!(" (the first of {count})");
            }
            warnings.push(problem);
        }
        warnings
    }
}
