//! From constraints to a search that starts at the focus: backward along the spine to the context node,
//! then forward in writing order, with each check as early as its variables allow.

use super::children::Children;
use super::membership::last_test;
use super::schedule::{Schedule, required, slot_of};
use super::{Constraint, Constraints};
use crate::language::ir::{Forward, Var};
use crate::rewrite::plan::{Catalog, Locality, NodeTest, Plan, Planner, Slot, Yield};

#[derive(Debug)]
pub struct Search {
    pub focus: Slot,
    /// The node test that a focus must pass.
    pub test: NodeTest,
    pub children: Children,
    pub(super) goals: Vec<Goal>,
    /// The goals of `let` and `where`, which run after all the others.
    pub(super) closing: Vec<Goal>,
    /// Set where the goals can reach a solution twice or out of order, so that they are gathered first.
    pub(super) gather: Option<Gather>,
}

#[derive(Debug)]
pub(super) struct Gather {
    pub standing: Vec<Slot>,
    pub lists: Vec<Slot>,
    pub context: Slot,
}

/// Each plan is evaluated at the node in `at`, or without one at the root.
#[derive(Debug)]
pub(super) struct Goal {
    pub at: Option<Slot>,
    pub plan: Plan,
    pub kind: GoalKind,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum GoalKind {
    Check,
    /// Go on with each node in turn.
    Choose(Slot),
    List {
        slot: Slot,
        non_empty: bool,
    },
    Let(Slot),
}

pub fn search(constraints: &Constraints<Forward>, planner: &mut Planner) -> Search {
    let way_back = way_back(constraints);
    declare(constraints, &way_back, planner);
    let focus = Slot(constraints.focus.id);
    let mut schedule =
        Schedule { planner, goals: Vec::new(), checks: Vec::new(), known: vec![focus], in_order: true };
    for item in &constraints.items {
        if let Constraint::Holds { at, condition } = item {
            let condition = schedule.planner.draft(condition);
            schedule.check(slot_of(at), condition);
        }
    }
    let mut test = NodeTest::CONTEXT;
    let links: Vec<_> =
        way_back.iter().filter_map(|&index| schedule.link(&constraints.items[index])).collect();
    if let Some(link) = links.first() {
        test = last_test(&link.path, &mut schedule.planner.catalog);
    }
    let forward = constraints.items.iter().enumerate().filter(|(index, _)| !way_back.contains(index));
    let forward: Vec<_> = forward.filter_map(|(_, item)| schedule.link(item)).collect();
    let children =
        Children::required_by(required(focus, &forward, &schedule.checks), &schedule.planner.catalog);
    let context = Slot(constraints.context.id);
    schedule.run(links, forward, context);

    let Schedule { planner, goals, in_order, .. } = schedule;
    let lets = constraints.lets.iter().map(|(var, value)| (Some(var), value));
    let closing = lets.chain(constraints.guard.iter().map(|guard| (None, guard))).map(|(var, value)| {
        let draft = planner.draft(value);
        let plan = planner.tune(draft, Locality::AtOrBelow);
        let slot =
            var.map(|var| planner.declare_variable(var, plan.yields.min(Yield::Ordered), plan.locality));
        var.inspect(|var| planner.define(var, &plan));
        Goal { at: Some(focus), plan, kind: slot.map_or(GoalKind::Check, GoalKind::Let) }
    });
    let gather = (!in_order).then(|| gather(constraints));
    Search { focus, test, children, goals, closing: closing.collect(), gather }
}

/// The items that lead from the focus back to the context or the root.
fn way_back(constraints: &Constraints<Forward>) -> Vec<usize> {
    let member = |wanted: &Var| {
        constraints.items.iter().enumerate().find_map(|(index, item)| match item {
            Constraint::Member { var, from, .. } if var == wanted => Some((index, from.as_ref())),
            _ => None,
        })
    };
    std::iter::successors(member(&constraints.focus), |(_, from)| member((*from)?))
        .map(|(index, _)| index)
        .collect()
}

/// Until a forward link says otherwise, only the focus is known to lie in its own subtree.
fn declare(constraints: &Constraints<Forward>, way_back: &[usize], planner: &mut Planner) {
    planner.declare_variable(&constraints.context, Yield::AtMostOne, Locality::Anywhere);
    for (index, item) in constraints.items.iter().enumerate() {
        match item {
            Constraint::Member { var, .. } if way_back.first() != Some(&index) => {
                planner.declare_variable(var, Yield::AtMostOne, Locality::Anywhere);
            }
            Constraint::List { var, .. } => {
                _ = planner.declare_variable(var, Yield::Ordered, Locality::Anywhere)
            }
            _ => {}
        }
    }
    planner.declare_variable(&constraints.focus, Yield::AtMostOne, Locality::AtOrBelow);
}

fn gather(constraints: &Constraints<Forward>) -> Gather {
    let mut gather =
        Gather { standing: Vec::new(), lists: Vec::new(), context: Slot(constraints.context.id) };
    for item in &constraints.items {
        match item {
            Constraint::Member { var, stands: true, .. } => gather.standing.push(Slot(var.id)),
            Constraint::List { var, .. } => gather.lists.push(Slot(var.id)),
            _ => {}
        }
    }
    gather
}

impl Search {
    /// As `explain` shows it, a goal a line.
    pub fn describe(&self, catalog: &Catalog) -> Vec<String> {
        let slot = |slot| catalog.describe_slot(slot);
        let goal = |goal: &Goal| {
            let (at, plan) = (goal.at.map_or("the root".to_owned(), slot), catalog.describe(&goal.plan));
            match goal.kind {
                GoalKind::Check => format!("check at {at}: {plan}"),
                GoalKind::Choose(to) => format!("for each {} from {at}: {plan}", slot(to)),
                GoalKind::List { slot: to, .. } => format!("list {} from {at}: {plan}", slot(to)),
                GoalKind::Let(to) => format!("let {} at {at}: {plan}", slot(to)),
            }
        };
        let mut lines = vec![format!("focus {}: {}", slot(self.focus), self.test.describe(catalog))];
        lines.extend(self.goals.iter().map(goal));
        lines.extend(self.gather.iter().map(|_| "sort the solutions, and drop repeats".to_owned()));
        lines.extend(self.closing.iter().map(goal));
        lines
    }

    /// Whether one focus can have several solutions.
    pub fn branches(&self) -> bool {
        self.goals
            .iter()
            .any(|goal| matches!(goal.kind, GoalKind::Choose(_)) && goal.plan.yields != Yield::AtMostOne)
    }

    /// Why an attempt may take time in the size of the document.
    pub fn long_scans(&self, catalog: &Catalog) -> Vec<String> {
        let mut reasons = Vec::new();
        for goal in self.goals.iter().chain(&self.closing) {
            catalog.long_scans(
                &goal.plan,
                matches!(goal.kind, GoalKind::List { .. } | GoalKind::Let(_)),
                &mut reasons,
            );
        }
        reasons
    }
}
