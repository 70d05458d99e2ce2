//! Compiling a conversion: a search and content for each rule, and for each mode an index of its rules.

use std::sync::Arc;

use super::phase::Passes;
use crate::language::ir::{Action, Expr, Hole, Mode, Phase, Region, Rule};
use crate::rewrite::matching::{Dispatch, Search, Selection, constraints, search};
use crate::rewrite::plan::{Locality, Plan, Planner, Slot, Yield};

pub struct CompiledConversion {
    pub modes: Arc<[Mode]>,
    /// By mode. Each numbers the rules as that mode lists them.
    pub dispatches: Vec<Dispatch>,
    pub rules: Vec<ConversionRule>,
    /// Every `within` and `except` path that limits a rule.
    pub regions: Vec<Selection>,
    /// Whether a rule reads `position()` or `last()`.
    pub counts_items: bool,
}

pub struct ConversionRule {
    /// Its number, place and namespaces. Its expressions are left out.
    pub written: Rule<()>,
    pub search: Search,
    pub content: Vec<Hole<Plan>>,
    /// The slots of `position()` and `last()`, if it reads either.
    pub ranks: Option<[Slot; 2]>,
    /// The slots that its search sets and its content reads, and those that its content sets.
    /// They are put aside while the rule is tried inside its own content.
    pub found: Vec<Slot>,
    pub own: Vec<Slot>,
    /// The regions that its node must be in, and those that it must not be in, as indices.
    pub within: Vec<usize>,
    pub except: Vec<usize>,
}

pub fn compile(
    phase: &Phase<Expr>,
    modes: &Arc<[Mode]>,
    mut passes: Passes,
    planner: &mut Planner,
) -> CompiledConversion {
    let region = |is_excepted| move |path: &Expr| Region { path: path.clone(), is_excepted };
    let of_phase: Vec<_> =
        phase.within.iter().map(region(false)).chain(phase.except.iter().map(region(true))).collect();
    let (mut paths, mut rules) = (Vec::<Expr>::new(), Vec::new());
    for rule in &phase.rules {
        let Action::Convert(conversion) = &rule.action else { continue };
        let pattern = rule.pattern.map(&mut passes);
        let search = search(&constraints(&pattern), planner);
        let first_slot = planner.catalog.slots.len();
        let ranks = conversion
            .ranks
            .each_ref()
            .map(|var| planner.declare_variable(var, Yield::Ordered, Locality::Below));
        let steps = pattern.steps.iter().map(|step| &step.var);
        let variables: Vec<_> =
            steps.chain(pattern.lets.iter().map(|(var, _)| var)).chain([&pattern.context]).collect();
        let (mut reads_ranks, mut found) = (false, Vec::new());
        let mut plan = |part: &Expr, same_context: bool| {
            reads_ranks |= conversion.ranks.iter().any(|var| part.mentions(var));
            // The plan of what reads a `let` may read the steps that it was computed from.
            let reads_let = pattern.lets.iter().any(|(var, _)| part.mentions(var));
            found.extend(
                variables.iter().filter(|var| reads_let || part.mentions(var)).map(|var| Slot(var.id)),
            );
            let draft = planner.draft(&passes(part));
            planner.tune(draft, if same_context { Locality::AtOrBelow } else { Locality::Anywhere })
        };
        let content = conversion.content.iter().map(|hole| hole.map_with_context(&mut plan)).collect();
        found.sort_by_key(|slot| slot.0);
        found.dedup();
        let own = (first_slot..planner.catalog.slots.len()).map(|slot| Slot(slot as u32));
        let own = own.chain(ranks.into_iter().filter(|_| reads_ranks)).collect();
        let (mut within, mut except) = (Vec::new(), Vec::new());
        for Region { path, is_excepted } in of_phase.iter().chain(&conversion.regions) {
            let index = paths.iter().position(|known| known == path).unwrap_or_else(|| {
                paths.push(path.clone());
                paths.len() - 1
            });
            if *is_excepted { &mut except } else { &mut within }.push(index);
        }
        let (written, ranks) = (rule.map(&mut |_| ()), reads_ranks.then_some(ranks));
        rules.push(ConversionRule { written, search, content, ranks, found, own, within, except });
    }
    let regions = paths.iter().map(|path| Selection::new(&passes(path), planner)).collect();
    let dispatches = modes.iter().map(|mode| dispatch(mode, &rules, planner)).collect();
    let counts_items = rules.iter().any(|rule| rule.ranks.is_some());
    CompiledConversion { modes: modes.clone(), dispatches, rules, regions, counts_items }
}

pub fn dispatch(mode: &Mode, rules: &[ConversionRule], planner: &Planner) -> Dispatch {
    Dispatch::new(mode.rules.iter().map(|&rule| &rules[rule].search), &planner.catalog)
}
