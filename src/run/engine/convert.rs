//! A conversion phase. The results of the outermost nodes that have a rule are made on the tree as it is,
//! and then take the places of those nodes. All around them is its own copy already, and stays untouched.

use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::Visit;
use super::phase::PhaseRun;
use crate::compile::{CompiledConversion, ConversionRule};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::event::string_value;
use crate::document::tree::{Flags, Kind, Marks, Node, Tree};
use crate::document::write::html;
use crate::language::value::{Nodes, Value};
use crate::rewrite::construct::{self, Applied, Construct, Content, Frame, Goal};
use crate::rewrite::eval::{Converter, Converting, Machine, Mark};

/// What takes the place of a node.
enum Replacement<'s> {
    Nodes(Nodes),
    /// The new value of an attribute.
    Value(&'s str),
}

impl<'s> PhaseRun<'_, 's> {
    /// With `is_final`, only the XML writer sees the result.
    pub fn convert(&mut self, conversion: &'s CompiledConversion, is_final: bool) -> Result<()> {
        let count = conversion.rules.len();
        let steps = super::step_limit(&self.options.limits, self.tree.source().node_count());
        self.machine.converting =
            Some(Converting { rules: conversion, applied: vec![0; count], open: vec![0; count] });
        self.machine.workshop().begin_conversion(&conversion.modes, conversion.counts_items, steps);
        let limits = &self.options.limits;
        let replacements = limits.with_stack_to_convert(|| self.results(conversion, is_final))?;
        self.machine.workshop().end_conversion();
        let applied = self.machine.converting.take().into_iter().flat_map(|converting| converting.applied);
        for (rule, times) in conversion.rules.iter().zip(applied) {
            let count = &mut self.outcome.rules[rule.written.number];
            (count.matched, count.fired) = (count.matched || times > 0, count.fired + times);
        }

        let root_name = |tree: &Tree| tree.first_element(tree.root(), |_| true).map(|root| tree.name(root));
        let old_name = root_name(self.tree);
        for (node, rule, replacement) in replacements {
            let start = self.tree.journal().len();
            if self.tree.parent(node).is_none_or(|parent| parent == self.tree.root()) {
                self.builder.suspects().top = Some((rule.written.span, node));
            }
            replace(self.tree, node, replacement);
            self.record_step(rule.written.number, node, start);
        }
        self.tree.merge_text();
        if root_name(self.tree) != old_name {
            self.tree.drop_external_dtd();
        }
        Ok(())
    }

    fn results(
        &mut self,
        conversion: &'s CompiledConversion,
        is_final: bool,
    ) -> Result<Vec<(Node, &'s ConversionRule, Replacement<'s>)>> {
        let (mut agenda, mut replacements, mut ranks) = (self.start(false), Vec::new(), FxHashMap::default());
        while let Some(visit) = agenda.next(self.tree, self.machine) {
            let Visit::Enter(node) = visit else {
                agenda.leave();
                continue;
            };
            self.budget.check_cancelled()?;
            let is_whole = self.approach(node);
            if self.phase.dispatch.rules(self.tree, node, is_whole).next().is_some() {
                let tree = &*self.tree;
                let own_ranks = if conversion.counts_items {
                    construct::ranks_in_parent(tree, node, &mut ranks)
                } else {
                    [1, 1]
                };
                if let Some((rule, replacement)) = self.result(conversion, node, own_ranks, is_final)? {
                    replacements.push((node, rule, replacement));
                    agenda.leave();
                }
            }
        }
        self.machine.check().map(|()| replacements)
    }

    fn result(
        &mut self,
        conversion: &'s CompiledConversion,
        node: Node,
        ranks: [usize; 2],
        is_final: bool,
    ) -> Result<Option<(&'s ConversionRule, Replacement<'s>)>> {
        let tree = &*self.tree;
        let (applied, rule) = Content::new(&mut *self.machine, tree).outermost_result(node, ranks)?;
        if applied == Applied::NoRule {
            return Ok(None);
        }
        let rule = &conversion.rules[conversion.modes[0].rules[rule]];
        if let Some(fence) = self.machine.fence() {
            let is_shared = |node| fence.mark_of(node) != Mark::Whole;
            fence.cross_if(is_shared(node) || fence.is_edge_text(tree, node));
            fence.cross_if(conversion.counts_items && tree.parent(node).is_some_and(is_shared));
        }
        let workshop = self.machine.workshop();
        let replacement = if tree.kind(node) == Kind::Attribute && applied == Applied::Content {
            Replacement::Value(tree.hold(string_value(&workshop.events, tree)))
        } else {
            let goal = Goal {
                root: None,
                outer: tree.parent(node),
                is_provisional: false,
                is_final,
                span: rule.written.span,
            };
            let made = construct::assemble(tree, workshop, 0, goal)?;
            self.builder
                .suspects()
                .prefixes
                .extend(made.unbound.iter().map(|&prefix| (prefix, rule.written.span)));
            Replacement::Nodes(made.nodes)
        };
        workshop.events.clear();
        if tree.is_declaration(node) {
            self.builder
                .suspects()
                .prefixes
                .extend(tree.declared_prefix(tree.name(node)).map(|prefix| (prefix, rule.written.span)));
        }
        Ok(Some((rule, replacement)))
    }
}

fn replace<'s>(tree: &mut Tree<'s>, node: Node, replacement: Replacement<'s>) {
    match replacement {
        Replacement::Value(value) => tree.set_value(node, value),
        Replacement::Nodes(nodes) if node == tree.root() => {
            tree.children(node).collect::<Nodes>().into_iter().for_each(|child| tree.unbind(child));
            nodes.into_iter().for_each(|new| tree.bind(new, node));
        }
        Replacement::Nodes(nodes) => {
            nodes.into_iter().for_each(|new| tree.before(new, node));
            tree.unbind(node);
        }
    }
}

impl Converter for CompiledConversion {
    fn takes_text(&self, mode: usize) -> bool {
        self.dispatches[mode].takes_text
    }

    fn apply_rule<'s>(&self, machine: &mut Machine<'s>, tree: &Tree<'s>) -> Result<Applied> {
        let depth = machine.workshop().frames.len() - 1;
        let Frame { node, mode, rule: first, ranks, .. } = machine.workshop().frames[depth];
        let is_whole = machine.fence().is_none_or(|fence| fence.mark_of(node) == Mark::Whole);
        for rank in self.dispatches[mode].rules(tree, node, is_whole).filter(|&rank| rank >= first) {
            let index = self.modes[mode].rules[rank];
            let rule = &self.rules[index];
            if !self.regions.is_empty() && !allows(rule, self.regions_at(depth, machine, tree)) {
                continue;
            }
            machine.workshop().frames[depth].rule = rank;
            let is_open = open(machine, index, 1) > 1;
            let (found, own) = if is_open { (&rule.found[..], &rule.own[..]) } else { Default::default() };
            machine.put_aside(found);
            let has_solution = rule.search.has_solution(&mut machine.on(tree), node);
            machine.check().map_err(|problem| problem.at(tree.offset(node)))?;
            let mut applied = Applied::NoRule;
            if has_solution {
                machine.put_aside(own);
                for (slot, number) in rule.ranks.into_iter().flatten().zip(ranks) {
                    machine.set_slot(slot, Value::Number(number as f64));
                }
                machine.converting.iter_mut().for_each(|converting| converting.applied[index] += 1);
                applied = Content::new(machine, tree).content_of(&rule.written, &rule.content, node)?;
                machine.take_back(own);
            }
            open(machine, index, -1);
            machine.take_back(found);
            if has_solution {
                return Ok(applied);
            }
        }
        Ok(Applied::NoRule)
    }
}

/// Changes the number of a rule's results that are being made, and gives it.
#[inline]
fn open(machine: &mut Machine, rule: usize, change: i32) -> u32 {
    let Some(converting) = &mut machine.converting else { return 0 };
    converting.open[rule] = converting.open[rule].saturating_add_signed(change);
    converting.open[rule]
}

fn allows(rule: &ConversionRule, regions: u64) -> bool {
    let is_inside = |region: &usize| regions >> region & 1 == 1;
    rule.within.iter().all(is_inside) && !rule.except.iter().any(is_inside)
}

impl CompiledConversion {
    /// The regions of the node of the frame at `depth`. A frame for its parent, or for itself, spares the way up.
    fn regions_at<'s>(&self, depth: usize, machine: &mut Machine<'s>, tree: &Tree<'s>) -> u64 {
        let frames = &machine.workshop().frames;
        let (node, mut outer) = (frames[depth].node, frames[..=depth].iter().rev().peekable());
        let (mut regions, mut unknown) = (0, Nodes::new());
        for own in std::iter::successors(Some(node), |&own| tree.parent(own)) {
            let mut known = None;
            while let Some(frame) = outer.next_if(|frame| frame.node == own) {
                known = known.or(frame.regions);
            }
            if let Some(known) = known {
                regions = known;
                break;
            }
            unknown.push(own);
        }
        for own in unknown {
            for (bit, region) in self.regions.iter().enumerate() {
                if regions >> bit & 1 == 0 && region.selects(&mut machine.on(tree), own) {
                    regions |= 1 << bit;
                }
            }
        }
        machine.workshop().frames[depth].regions = Some(regions);
        regions
    }
}

/// A warning for each name that HTML lacks, if a conversion copied an element of that name for want of a rule.
pub fn unconverted(tree: &Tree) -> Vec<Problem> {
    let (root, mut seen, mut warnings) = (tree.root(), FxHashSet::default(), Vec::new());
    let mut next = tree.next_element_inside(root, root, true, |_| true);
    while let Some(element) = next {
        let marks = tree.marks(element);
        let is_meant =
            tree.flags(element).contains(Flags::NEW) || marks.intersects(Marks::ASKED_FOR | Marks::VERBATIM);
        if !is_meant && !html::knows(tree, element) && seen.insert(tree.name(element)) {
            let name = tree.name_text(element);
            let problem = Problem::warning(
                Code::Unconverted,
                format!("<{name}> has no rule, and is no element of HTML"),
            );
            let hint = format!(
                "give it a rule, such as `{name} -> <span>{{node()}}</span>`, or keep it with `{name} -> {{.}}`"
            );
            warnings.push(problem.hint(hint).at(tree.offset(element)));
        }
        next = tree.next_element_inside(root, element, !marks.contains(Marks::VERBATIM), |_| true);
    }
    warnings
}
