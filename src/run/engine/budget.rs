//! The limits on a run: how many steps it may take, and how far the tree may grow.

use super::Options;
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem, Remedy, Result, Span};
use crate::document::read::Source;
use crate::document::tree::{Node, Tree};
use crate::limits::{Cancel, Limits};

/// What a node or a pending application counts for, against the limit on growth.
const NODE_BYTES: usize = 32;
/// How many of the latest steps are looked at to tell which rules kept firing.
const RECENT: usize = 256;
/// How many nodes the searches at one focus may pass over, beyond the square of the input's size, while it grows.
const EFFORT: usize = 5_000_000;
/// By how many nodes, beyond the input's size, the tree must have grown meanwhile.
const GROWTH: usize = 1_000;

/// The steps at a focus that has had a good share of all the steps since they began.
struct Streak {
    focus: Node,
    /// Rises with each step at the focus, and falls with each other. The streak ends at zero.
    credit: u32,
    effort_at_start: usize,
    nodes_at_start: usize,
}

pub struct Budget<'s> {
    compiled: &'s Compiled,
    cancel: Cancel,
    steps: u64,
    growth: usize,
    bytes: usize,
    depth: usize,
    recent: [u32; RECENT],
    spent: u64,
    /// The size of the input, unless the caller has set the limit on steps and so vouches for the run.
    nodes: Option<usize>,
    streak: Option<Streak>,
}

/// For an input of this many nodes.
pub fn step_limit(limits: &Limits, nodes: usize) -> u64 {
    limits.steps.unwrap_or(100_000 + 20 * nodes as u64)
}

impl<'s> Budget<'s> {
    pub fn new(compiled: &'s Compiled, options: &Options, source: &Source) -> Self {
        let limits = &options.limits;
        Budget {
            compiled,
            cancel: options.surroundings.cancel.clone(),
            steps: step_limit(limits, source.node_count()),
            growth: limits.growth,
            bytes: source.text().len().max(1_000_000).saturating_mul(limits.growth),
            // Steps take time in their depth, so a rule that only ever nests must be stopped well before the others.
            depth: limits.growth.saturating_mul(200).saturating_add(2 * source.elements().len()),
            recent: [0; RECENT],
            spent: 0,
            nodes: limits.steps.is_none().then(|| source.node_count()),
            streak: None,
        }
    }

    pub fn span_of(&self, rule: usize) -> Span {
        self.compiled.rules[rule].span
    }

    #[inline]
    pub fn check_cancelled(&self) -> Result<()> {
        self.cancel.check()
    }

    /// After the step of this number, from 1.
    #[inline]
    pub fn spend(&mut self, tree: &Tree, step: u64, rule: usize, focus: Node) -> Result<()> {
        self.recent[self.spent as usize % RECENT] = rule as u32;
        self.spent += 1;
        if step > self.steps {
            let message = format!("the rules were still changing the document after {} steps", self.steps);
            return Err(self.runaway(message, Remedy::Steps, None).at(tree.offset(focus)));
        }
        self.check_size(tree, 0, rule, focus)
    }

    #[inline]
    pub fn check_size(&self, tree: &Tree, pending: usize, rule: usize, focus: Node) -> Result<()> {
        if (tree.node_count() + pending) * NODE_BYTES + tree.text_bytes() <= self.bytes {
            return Ok(());
        }
        let message = format!("the rules made the document more than {} times its size", self.growth);
        Err(self.runaway(message, Remedy::Growth, Some(rule)).at(tree.offset(focus)))
    }

    /// After a step of a repeating phase. A guard that never sees its rule's result has each step search through
    /// what all the earlier ones added, so the limit on steps alone would take minutes to reach.
    #[inline]
    pub fn check_effort(&mut self, tree: &Tree, effort: usize, focus: Node) -> Result<()> {
        let streak = match &mut self.streak {
            Some(streak) if streak.focus == focus => streak,
            Some(streak) if streak.credit > 0 => {
                streak.credit -= 1;
                return Ok(());
            }
            other => other.insert(Streak {
                focus,
                credit: 0,
                effort_at_start: effort,
                nodes_at_start: tree.node_count(),
            }),
        };
        streak.credit = (streak.credit + 8).min(64);
        let (spent, added) =
            (effort.saturating_sub(streak.effort_at_start), tree.node_count() - streak.nodes_at_start);
        match self.nodes {
            Some(nodes)
                if added > GROWTH + nodes && spent > nodes.saturating_mul(nodes).saturating_add(EFFORT) =>
            {
                let message = format!(
                    "the rules were still adding to one element after {} steps, each slower than the last",
                    self.spent
                );
                Err(self.runaway(message, Remedy::Steps, None).at(tree.offset(focus)))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn check_depth(&self, tree: &Tree, depth: usize, focus: Node) -> Result<()> {
        if depth <= self.depth {
            return Ok(());
        }
        let message = format!("the rules nested the document more than {} levels deep", self.depth);
        Err(self.runaway(message, Remedy::Growth, None).at(tree.offset(focus)))
    }

    #[cold]
    fn runaway(&self, message: String, remedy: Remedy, last: Option<usize>) -> Problem {
        let recent = self.recent.iter().take(self.spent as usize).map(|&rule| rule as usize);
        let mut rules: Vec<usize> = recent.chain(last).collect();
        rules.sort_unstable();
        rules.dedup();
        let problem = Problem::error(Code::StepLimit, message).remedy(remedy).hint(
            "if the run is just long, raise the limit; \
             if a rule matches its own result, give it a guard that its result fails",
        );
        rules.iter().take(8).map(|&rule| &self.compiled.rules[rule]).fold(problem, |problem, rule| {
            let name = rule.label.as_ref().map_or("this rule".to_owned(), |label| format!("`{label}`"));
            problem.label(rule.span, format!("{name} kept firing"))
        })
    }
}
