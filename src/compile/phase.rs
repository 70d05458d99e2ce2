//! Compiling one phase: a search and operations for each rule, and an index of the rules by their focus.

use super::conversion::{self, CompiledConversion};
use super::independence::Independence;
use super::settling::settles_at_once;
use super::target_reads::{TargetRead, content_reads, target_reads};
use crate::document::tree::NameSet;
use crate::language::ir::{Expr, ExprKind, Forward, Phase, Rule, Strategy};
use crate::rewrite::building::{self, Operations};
use crate::rewrite::matching::{Dispatch, Search, Selection, constraints, search};
use crate::rewrite::plan::{Plan, Planner};

pub struct CompiledPhase {
    pub once: bool,
    /// No step can make another possible, so nothing is watched or revisited.
    pub settles_at_once: bool,
    /// Its steps may all be plain edits that leave each other alone.
    pub may_splice: bool,
    /// What tells that of each step, if such a phase repeats.
    pub independence: Option<Independence>,
    pub within: Vec<Selection>,
    pub except: Vec<Selection>,
    /// The local names of all that `within` can select, if they are known and only elements have them.
    pub within_names: Option<NameSet>,
    /// The local names of all that `except` can select, if they are known.
    pub except_names: Option<NameSet>,
    pub rules: Vec<CompiledRule>,
    pub dispatch: Dispatch,
    /// If it is one, this has its rules, and `dispatch` is for those of the main mode.
    pub conversion: Option<CompiledConversion>,
}

pub struct CompiledRule {
    /// An index into [`Compiled::rules`](super::Compiled::rules).
    pub number: usize,
    pub search: Search,
    pub operations: Operations<Plan>,
    /// What decides whether an application would change anything.
    pub target_reads: Vec<TargetRead>,
    /// Those of them that may lie outside the subtree of the focus.
    pub outer_reads: Vec<TargetRead>,
    /// What an application needs all the content of.
    pub content_reads: Vec<TargetRead>,
}

pub type Passes<'a> = &'a mut dyn FnMut(&Expr) -> Expr<Forward>;

fn branches(path: &Expr) -> &[Expr] {
    match &path.kind {
        ExprKind::Union(branches) => branches,
        _ => std::slice::from_ref(path),
    }
}

pub fn compile(phase: &Phase<Expr>, passes: Passes, planner: &mut Planner) -> CompiledPhase {
    let mut selection = |path: &Expr| Selection::new(&passes(path), planner);
    let within: Vec<_> = phase.within.iter().map(&mut selection).collect();
    // A branch can mostly be tested on the node alone, where the whole union would be evaluated from its parent.
    let except: Vec<_> = phase.except.iter().flat_map(branches).map(&mut selection).collect();
    let names = |paths: &[Selection]| {
        let each = paths.iter().map(|path| path.test.locals(&planner.catalog)).collect::<Option<Vec<_>>>()?;
        Some(each.into_iter().flatten().collect())
    };
    let except_names = names(&except);
    let within_names = names(&within).filter(|_| within.iter().all(|path| path.test.is_for_elements()));
    let (conversion, rules, dispatch) = match &phase.strategy {
        Strategy::Convert(modes) => {
            let conversion = conversion::compile(phase, modes, passes, planner);
            let dispatch = conversion::dispatch(&modes[0], &conversion.rules, planner);
            (Some(conversion), Vec::new(), dispatch)
        }
        Strategy::Repeat | Strategy::Once => {
            let rules: Vec<_> = phase.rules.iter().map(|own| rule(own, passes, planner)).collect();
            let dispatch = Dispatch::new(rules.iter().map(|rule| &rule.search), &planner.catalog);
            (None, rules, dispatch)
        }
    };
    let once = phase.is_once();
    let is_plain = conversion.is_none() && rules.iter().all(|rule| rule.operations.may_be_plain());
    let independence =
        (is_plain && !once).then(|| Independence::of(phase, &mut planner.catalog.names)).flatten();
    CompiledPhase {
        once,
        settles_at_once: !once && settles_at_once(phase, &rules),
        may_splice: is_plain && (once || independence.is_some()),
        independence,
        within,
        except,
        within_names,
        except_names,
        rules,
        dispatch,
        conversion,
    }
}

fn rule(rule: &Rule<Expr>, mut passes: Passes, planner: &mut Planner) -> CompiledRule {
    let search = search(&constraints(&rule.pattern.map(&mut passes)), planner);
    let operations = building::operations(rule, &mut planner.catalog.names);
    let operations = operations.map(&mut |value| planner.plan(&passes(value)));
    let target_reads = target_reads(rule);
    let outer_reads = target_reads.iter().copied().filter(|read| read.leaves_focus(planner)).collect();
    CompiledRule {
        number: rule.number,
        search,
        operations,
        target_reads,
        outer_reads,
        content_reads: content_reads(rule),
    }
}
