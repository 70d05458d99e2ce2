//! Running a search at one focus. Solutions come one at a time, in order, as the values of the machine's slots.

use std::cmp::Ordering;

use super::Search;
use super::search::{Gather, Goal, GoalKind};
use crate::document::tree::{Node, Tree};
use crate::language::value::{Nodes, Value};
use crate::rewrite::eval::{Eval, Machine};
use crate::rewrite::plan::{Slot, Yield};

/// Takes the solution that is in the slots, and returns false to stop.
type Solutions<'f, 'a, 's> = &'f mut dyn FnMut(&mut Eval<'a, 's>) -> bool;

/// The values of a solution's variables, kept so that it can be applied after the search has ended.
pub struct Saved<'s>(Vec<Value<'s>>);

impl Search {
    /// Leaves the first solution, if there is one, in the slots.
    #[inline]
    pub fn has_solution(&self, eval: &mut Eval, focus: Node) -> bool {
        !self.solve(eval, focus, &mut |_| false)
    }

    pub fn solutions<'s>(&self, eval: &mut Eval<'_, 's>, focus: Node) -> Vec<Saved<'s>> {
        let mut solutions = Vec::new();
        self.solve(eval, focus, &mut |eval| {
            solutions.push(Saved(self.slots().map(|slot| eval.machine().slot(slot).clone()).collect()));
            true
        });
        solutions
    }

    pub fn restore<'s>(&self, machine: &mut Machine<'s>, focus: Node, solution: &Saved<'s>) {
        machine.set_node(self.focus, focus);
        self.slots().zip(&solution.0).for_each(|(slot, value)| machine.set_slot(slot, value.clone()));
    }

    fn slots(&self) -> impl Iterator<Item = Slot> {
        self.goals.iter().chain(&self.closing).filter_map(|goal| match goal.kind {
            GoalKind::Check => None,
            GoalKind::Choose(slot) | GoalKind::List { slot, .. } | GoalKind::Let(slot) => Some(slot),
        })
    }

    /// Gives `found` each solution with this focus. False if it stopped the search.
    #[inline]
    pub fn solve<'a, 's>(&self, eval: &mut Eval<'a, 's>, focus: Node, found: Solutions<'_, 'a, 's>) -> bool {
        if !self.test.passes(eval.tree, focus, eval.catalog()) {
            return true;
        }
        eval.machine().set_node(self.focus, focus);
        match &self.gather {
            None if self.closing.is_empty() => pursue(eval, &self.goals, found),
            None => pursue(eval, &self.goals, &mut |eval| pursue(eval, &self.closing, found)),
            Some(gather) => gather.all(eval, &self.goals).into_iter().all(|solution| {
                gather.load(eval, solution);
                pursue(eval, &self.closing, found)
            }),
        }
    }
}

fn pursue<'a, 's>(eval: &mut Eval<'a, 's>, goals: &[Goal], found: Solutions<'_, 'a, 's>) -> bool {
    for (index, goal) in goals.iter().enumerate() {
        let at = goal.at.map_or(eval.tree.root(), |slot| eval.machine().nodes_in(slot)[0]);
        match goal.kind {
            GoalKind::Check if eval.boolean(&goal.plan, at) => {}
            GoalKind::Check => return true,
            GoalKind::Choose(slot) if goal.plan.yields == Yield::AtMostOne => {
                match eval.first(&goal.plan, at) {
                    Some(node) => eval.machine().set_node(slot, node),
                    None => return true,
                }
            }
            GoalKind::Choose(slot) => {
                return eval.each(&goal.plan, at, &mut |eval, node| {
                    eval.machine().set_node(slot, node);
                    pursue(eval, &goals[index + 1..], found)
                });
            }
            GoalKind::List { slot, non_empty } => match eval.collect(&goal.plan, at) {
                nodes if nodes.is_empty() && non_empty => return true,
                nodes => eval.machine().set_slot(slot, Value::Nodes(nodes)),
            },
            GoalKind::Let(slot) => eval.bind(slot, &goal.plan, at),
        }
    }
    found(eval)
}

struct Solution {
    standing: Nodes,
    lists: Vec<Nodes>,
    context: Node,
}

impl Gather {
    /// Where several context nodes lead to the same standing nodes, only the first in post-order makes a solution.
    /// The lists that one context reaches in several ways are united.
    fn all(&self, eval: &mut Eval, goals: &[Goal]) -> Vec<Solution> {
        let (tree, mut all) = (eval.tree, Vec::new());
        pursue(eval, goals, &mut |eval| {
            let machine = eval.machine();
            all.push(Solution {
                standing: self.standing.iter().map(|&slot| machine.nodes_in(slot)[0]).collect(),
                lists: self.lists.iter().map(|&slot| machine.nodes_in(slot).into()).collect(),
                context: machine.nodes_in(self.context)[0],
            });
            true
        });
        all.sort_by(|a, b| {
            in_order(tree, &a.standing, &b.standing).then_with(|| tree.post_order(a.context, b.context))
        });
        all.dedup_by(|later, kept| {
            let same = later.standing == kept.standing;
            if same && later.context == kept.context {
                kept.lists.iter_mut().zip(&later.lists).for_each(|(list, more)| list.extend_from_slice(more));
            }
            same
        });
        all
    }

    fn load(&self, eval: &mut Eval, solution: Solution) {
        let tree = eval.tree;
        let machine = eval.machine();
        machine.set_node(self.context, solution.context);
        self.standing.iter().zip(solution.standing).for_each(|(&slot, node)| machine.set_node(slot, node));
        for (&slot, mut list) in self.lists.iter().zip(solution.lists) {
            let length = tree.sort_distinct(&mut list);
            list.truncate(length);
            machine.set_slot(slot, Value::Nodes(list));
        }
    }
}

fn in_order(tree: &Tree, first: &[Node], second: &[Node]) -> Ordering {
    first.iter().zip(second).find(|(a, b)| a != b).map_or(Ordering::Equal, |(&a, &b)| tree.order(a, b))
}
