//! Putting a search's goals in order, and turning each constraint into one that can run at its turn.

use super::Constraint;
use super::membership::{last_test, meets, own_conditions, rankless_conditions};
use super::search::{Goal, GoalKind};
use crate::language::ir::{Axis, Forward, Var};
use crate::rewrite::plan::{
    Locality, NodeTest, Op, Plan, Planner, Predicate, Slot, Yield, origins, paths, search_by_key,
};

/// A constraint between two variables, with its path drafted.
pub struct Link {
    to: Slot,
    from: Option<Slot>,
    pub path: Plan,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Node,
    Nothing,
    List { non_empty: bool },
}

pub struct Schedule<'a> {
    pub planner: &'a mut Planner,
    pub goals: Vec<Goal>,
    /// The checks that cannot run yet, since a variable that they read has no value so far.
    pub checks: Vec<(Option<Slot>, Plan)>,
    pub known: Vec<Slot>,
    pub in_order: bool,
}

impl Schedule<'_> {
    pub fn link(&mut self, item: &Constraint<Forward>) -> Option<Link> {
        let (var, from, path, role) = match item {
            Constraint::Holds { .. } => return None,
            Constraint::Member { var, from, path, stands, .. } => {
                (var, from, self.planner.nodes(path), if *stands { Role::Node } else { Role::Nothing })
            }
            Constraint::List { var, from, path, last, non_empty, until_not } => {
                let (path, mut last) = (self.planner.nodes(path), self.planner.nodes(last));
                if let Some(condition) = until_not {
                    let condition = self.planner.draft(condition);
                    last = self.planner.until_not(last, condition);
                }
                (var, from, paths::then(path, last), Role::List { non_empty: *non_empty })
            }
        };
        Some(Link { to: Slot(var.id), from: slot_of(from), path, role })
    }

    pub fn check(&mut self, at: Option<Slot>, condition: Plan) {
        match condition.op {
            Op::And(parts) => parts.into_iter().for_each(|part| self.check(at, part)),
            op => self.checks.push((at, Plan { op, ..condition })),
        }
    }

    pub fn run(&mut self, back: Vec<Link>, forward: Vec<Link>, context: Slot) {
        // Most attempts fail on the focus's own subtree, and those leave nothing to watch.
        let focus = self.known[0];
        if !back.is_empty() {
            let is_test = |link: &&Link| {
                link.from == Some(focus)
                    && link.path.is_closed()
                    && link.role != Role::List { non_empty: false }
            };
            self.checks.extend(forward.iter().filter(is_test).map(|link| (link.from, link.path.clone())));
        }
        let standing: Vec<Slot> =
            back.iter().filter(|link| link.role == Role::Node).map(|link| link.to).collect();
        let links = back.len();
        for (index, link) in back.into_iter().enumerate() {
            // Several origins come in the order of solutions only if nothing written earlier can vary.
            let is_first_step = index + 2 == links && link.from.is_some_and(|from| standing.contains(&from));
            self.backward(link, is_first_step, context);
        }
        if !self.known.contains(&context) {
            self.push(None, Plan::new(Op::Context), GoalKind::Choose(context));
        }
        forward.into_iter().for_each(|link| self.forward(link));
        self.run_ready_checks();
    }

    /// Finds the link's origin, given its node.
    fn backward(&mut self, link: Link, is_first_step: bool, context: Slot) {
        let exact = own_conditions(&link.path).or_else(|| rankless_conditions(&link.path));
        let mut from = origins(&link.path);
        if link.to != self.known[0] {
            let test = last_test(&link.path, &mut self.planner.catalog);
            self.checks.insert(0, (Some(link.to), Plan::scan(Axis::Itself, test, Vec::new())));
        }
        let is_child_step =
            matches!(&link.path.op, Op::Scan(scan) if matches!(scan.axis, Axis::Child | Axis::Attribute));
        match exact {
            Some(conditions) => {
                conditions.into_iter().for_each(|condition| self.check(Some(link.to), condition))
            }
            None => {
                let keeps_all = link.path.yields != Yield::AtMostOne && link.path.free.is_empty();
                let path = if keeps_all { self.planner.remember(link.path) } else { link.path };
                self.checks.push((link.from, meets(path, link.to)));
                if link.from.is_none() {
                    return;
                }
            }
        }
        self.run_ready_checks();
        let Some(origin) = link.from else {
            let at_root = paths::then(from, Plan::scan(Axis::Itself, NodeTest::ROOT, Vec::new()));
            return self.check(Some(link.to), at_root);
        };
        if origin == context && !is_child_step {
            from = paths::then(from, Plan::scan(Axis::Itself, NodeTest::CONTEXT, Vec::new()));
        }
        self.in_order &= from.yields == Yield::AtMostOne || is_first_step;
        let from = in_document_order(from, link.to);
        self.push(Some(link.to), from, GoalKind::Choose(origin));
    }

    fn forward(&mut self, link: Link) {
        self.run_ready_checks();
        self.in_order &= link.role != Role::Nothing;
        if let Role::List { non_empty } = link.role {
            return self.push(link.from, link.path, GoalKind::List { slot: link.to, non_empty });
        }
        let mut path = link.path;
        if !self.knows(&path) {
            // Its qualifiers read its own node or a later one: try all on its axis, and check afterwards.
            let loose = paths::without_predicates(&path);
            self.checks.push((link.from, meets(std::mem::replace(&mut path, loose), link.to)));
        }
        // As predicates, the node's own conditions can be answered by an index.
        for (at, condition) in std::mem::take(&mut self.checks) {
            match at == Some(link.to) && self.knows(&condition) {
                true => path = self.planner.condition(path, condition),
                false => self.checks.push((at, condition)),
            }
        }
        self.push(link.from, search_by_key(path, link.from.is_none()).ordered(), GoalKind::Choose(link.to));
    }

    fn knows(&self, plan: &Plan) -> bool {
        plan.free.iter().all(|slot| self.known.contains(slot))
    }

    fn run_ready_checks(&mut self) {
        for (at, condition) in std::mem::take(&mut self.checks) {
            match at.is_none_or(|at| self.known.contains(&at)) && self.knows(&condition) {
                true => self.push(at, condition, GoalKind::Check),
                false => self.checks.push((at, condition)),
            }
        }
    }

    fn push(&mut self, at: Option<Slot>, plan: Plan, kind: GoalKind) {
        let context = at.map_or(Locality::Anywhere, |at| self.planner.locality(at));
        let plan = self.planner.tune(plan, context);
        if let GoalKind::Choose(slot) | GoalKind::List { slot, .. } = kind {
            self.planner.set_locality(slot, plan.locality);
            self.known.push(slot);
        }
        self.goals.push(Goal { at, plan, kind });
    }
}

/// The origins in document order. Earlier siblings are taken from the first on, so that a search can stop early.
fn in_document_order(origins: Plan, of: Slot) -> Plan {
    match &origins.op {
        Op::Scan(scan) if scan.axis == Axis::PrecedingSibling && scan.predicates.is_empty() => {
            let is_other = Plan::new(Op::Not(Box::new(meets(Plan::new(Op::Context), of))));
            let earlier = Plan::scan(Axis::Child, NodeTest::ANY_CHILD, vec![Predicate::While(is_other)]);
            paths::then(Plan::scan(Axis::Parent, NodeTest::ANY, Vec::new()), earlier)
        }
        _ => origins.ordered(),
    }
}

/// The plans that must hold at the focus.
pub fn required<'p>(
    focus: Slot,
    links: &'p [Link],
    checks: &'p [(Option<Slot>, Plan)],
) -> impl Iterator<Item = &'p Plan> {
    let links = links
        .iter()
        .filter(|link| link.role != Role::List { non_empty: false })
        .map(|link| (link.from, &link.path));
    links
        .chain(checks.iter().map(|(at, plan)| (*at, plan)))
        .filter(move |(at, _)| *at == Some(focus))
        .map(|(_, plan)| plan)
}

pub fn slot_of(var: &Option<Var>) -> Option<Slot> {
    var.as_ref().map(|var| Slot(var.id))
}
