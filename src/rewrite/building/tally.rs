//! The warnings of a run, counted, and its findings.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::compiled_right::CompiledRight;
use super::draft::Item;
use super::problems::{describe, never_selected};
use crate::diagnostic::{Code, Problem, Span};
use crate::document::tree::Tree;
use crate::language::ir::ValueForm;

/// The tallies of several parts of one document can be added up, in the order of the parts.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// From `warn`, in the order in which they were given.
    messages: Vec<Problem>,
    /// By rule or value: the first problem of each code, and how many there were.
    counted: BTreeMap<(Span, Code), (Problem, u64)>,
    /// The values that are paths, and have selected a node.
    selected: FxHashSet<Span>,
    /// What a run that only checks has found, each with the number of its rule.
    pub findings: Vec<(usize, Problem)>,
}

impl Tally {
    pub fn message(&mut self, problem: Problem) {
        self.messages.push(problem);
    }

    /// The messages of `warn` so far.
    pub fn messages_mut(&mut self) -> &mut Vec<Problem> {
        &mut self.messages
    }

    pub fn count(&mut self, span: Span, code: Code, first: impl FnOnce() -> Problem) {
        self.counted.entry((span, code)).or_insert_with(|| (first(), 0)).1 += 1;
    }

    #[inline]
    pub(super) fn selected(&mut self, span: Span) {
        self.selected.insert(span);
    }

    /// Counts the paths that selected nothing. That matters only if they never select anything in the whole run.
    #[inline]
    pub(super) fn count_missing_values(&mut self, right: &CompiledRight, items: &[Item], tree: &Tree) {
        for value in items.iter().filter_map(|item| item.value).filter(|value| value.is_missing) {
            let source = right.value(value.id);
            if matches!(source.form, ValueForm::Name | ValueForm::Path) {
                self.count(source.span, Code::EmptyValue, || {
                    never_selected(&describe(tree, value.context), source.form, source.span)
                        .at(tree.offset(value.context))
                });
            }
        }
    }

    /// Each problem so far, so that its place in a part can be turned into one in the whole.
    pub fn problems_mut(&mut self) -> impl Iterator<Item = &mut Problem> {
        let counted = self.counted.values_mut().map(|(problem, _)| problem);
        self.messages.iter_mut().chain(counted).chain(self.findings.iter_mut().map(|(_, problem)| problem))
    }

    pub fn add(&mut self, later: Tally) {
        self.messages.extend(later.messages);
        self.findings.extend(later.findings);
        self.selected.extend(later.selected);
        for (key, (problem, count)) in later.counted {
            self.counted.entry(key).or_insert((problem, 0)).1 += count;
        }
    }

    /// The error that only the whole document can show: a bare name, used as a value, that never selected a node.
    pub fn error(&self) -> Option<&Problem> {
        let standing = self.counted.iter().filter(|((span, _), _)| !self.selected.contains(span));
        standing.map(|(_, (problem, _))| problem).find(|problem| problem.is_error())
    }

    /// The warnings of a run that an error has cut short, where a path might yet have selected a node.
    pub fn into_warnings_so_far(mut self) -> Vec<Problem> {
        self.counted.retain(|(_, code), _| *code != Code::EmptyValue);
        self.into_warnings()
    }

    pub fn into_warnings(self) -> Vec<Problem> {
        let mut warnings = self.messages;
        for ((span, code), (mut problem, count)) in self.counted {
            if code == Code::EmptyValue && self.selected.contains(&span) {
                continue;
            }
            if count > 1 && code != Code::NotANumber {
                problem.message += &format!(" (the first of {count})");
            }
            warnings.push(problem);
        }
        warnings
    }
}
