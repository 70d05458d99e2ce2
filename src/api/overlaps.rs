//! Pairs of rules that can fire at one focus, and documents on which their order matters.

use crate::check::containment::rewrite::{all, any};
use crate::check::containment::{Claim, Prover, anywhere};
use crate::check::{RuleFacts, focus_mark, in_region};
use crate::compile::Compiled;
use crate::diagnostic::Span;
use crate::document::read::{Output, Source};
use crate::document::write::Layout;
use crate::language::ir::{Expr, Phase};
use crate::limits::Limits;
use crate::rewrite::matching::Dispatch;
use crate::run::engine::{self, Options};

/// How many documents are tried for one pair, after the solver's own.
const ATTEMPTS: usize = 300;

/// Enough for any run that ends on a document of a few nodes.
const STEPS: u64 = 500;

pub struct Overlap {
    /// The numbers of the earlier rule and of the later.
    pub rules: [usize; 2],
    pub example: Option<Example>,
}

pub struct Example {
    pub document: String,
    /// What the program makes of it as it is written, and with the two rules swapped.
    pub results: [String; 2],
}

/// The pairs that are not proved never to share a focus. `scratch` is a second copy of the program, to
/// swap rules in. The standard library is left out, unless the program has no other rules.
pub fn overlaps(compiled: &Compiled, scratch: &mut Compiled) -> Vec<Overlap> {
    let is_own = |span: Span| !compiled.files.get(span.file).is_built_in();
    let has_own = compiled.rules.iter().any(|rule| is_own(rule.span));
    let mut finder = Finder { compiled, scratch, prover: Prover::new(200_000_000, 600_000) };
    let mut overlaps = Vec::new();
    for (unit, compiled_unit) in compiled.units.iter().enumerate() {
        for (index, phase) in compiled_unit.lowered.program.phases.iter().enumerate() {
            if !has_own || phase.rules.iter().any(|rule| is_own(rule.span)) {
                overlaps.extend(finder.in_phase(phase, (unit, index)));
            }
        }
    }
    overlaps
}

struct Finder<'a> {
    compiled: &'a Compiled,
    scratch: &'a mut Compiled,
    prover: Prover,
}

impl Finder<'_> {
    /// `place` is the index of the phase's unit, and its own.
    fn in_phase(&mut self, phase: &Phase<Expr>, place: (usize, usize)) -> Vec<Overlap> {
        let studies: Vec<_> = phase.rules.iter().map(|rule| RuleFacts::new(rule, phase)).collect();
        let rules: Vec<_> = studies.chunk_by(|a, b| a.rule.number == b.rule.number).collect();
        let mut overlaps = Vec::new();
        for (index, &first) in rules.iter().enumerate() {
            for &second in &rules[index + 1..] {
                if first.iter().any(|a| second.iter().any(|b| a.may_share_focus(b))) {
                    let numbers = [first[0].rule.number, second[0].rule.number];
                    self.swap(place, numbers);
                    overlaps.extend(
                        self.pair(phase, [first, second]).map(|example| Overlap { rules: numbers, example }),
                    );
                    self.swap(place, numbers);
                }
            }
        }
        overlaps
    }

    fn swap(&mut self, (unit, phase): (usize, usize), numbers: [usize; 2]) {
        let unit = &mut self.scratch.units[unit];
        let phase = &mut unit.phases[phase];
        let order =
            |number| numbers.iter().position(|it| *it == number).map_or(number, |index| numbers[1 - index]);
        let is_written_order = phase.rules.is_sorted_by_key(|rule| rule.number);
        phase.rules.sort_by_key(|rule| if is_written_order { order(rule.number) } else { rule.number });
        phase.dispatch = Dispatch::new(phase.rules.iter().map(|rule| &rule.search), &unit.catalog);
    }

    /// `None` if the two rules, each given by its branches, never share a focus.
    fn pair(&mut self, phase: &Phase<Expr>, rules: [&[RuleFacts]; 2]) -> Option<Option<Example>> {
        let matches = |rule_facts: &RuleFacts| {
            all(vec![anywhere(rule_facts.at_mark().assumed()), in_region(rule_facts, phase)])
        };
        let [first, second] = rules.map(|branches| any(branches.iter().map(matches).collect()));
        let related = [&first, &second];
        let condition = all(vec![first.clone(), second.clone()]);
        let claim = Claim { condition, marked: vec![focus_mark().clone()], single_marks: true };
        let (written, swapped) = (self.compiled, &*self.scratch);
        let differs = |document: String| {
            let source = Source::parse_text(document.clone(), &Limits::default())
                .ok()
                .filter(|source| source.warnings().is_empty())?;
            let results = [result(written, &source)?, result(swapped, &source)?];
            (results[0] != results[1]).then_some(Example { document, results })
        };
        match self.prover.refute(&claim, &related, ATTEMPTS, differs) {
            Ok(example) => example.map(Some),
            Err(_) => Some(None),
        }
    }
}

fn result(compiled: &Compiled, source: &Source) -> Option<String> {
    let limits = Limits { steps: Some(STEPS), growth: 1, ..Limits::default() };
    let options = Options { limits, layout: Layout::Keep, ..Options::default() };
    let mut output = Output::new(source, Vec::new());
    engine::run(compiled, &options, source, &mut output).ok()?;
    String::from_utf8(output.finish().ok()?).ok()
}
