//! From constraints to a search that starts at the focus: backward along the spine to the context node,
//! then forward in writing order, with each check as early as its variables allow.

use super::children::Children;
use super::{Constraint, Constraints};
use crate::ir::{Axis, Binary, Expr, Forward, Type, Var};
use crate::plan::{
    Catalog, Locality, NodeTest, Op, Plan, Planner, Scan, Sieve, Slot, Yield, origins, paths, search_by_key,
};

#[derive(Debug)]
pub struct Search {
    pub focus: Slot,
    /// What a focus must pass.
    pub test: NodeTest,
    pub children: Children,
    pub(super) goals: Vec<Goal>,
    /// `let` and `where`.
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

/// Whether `within` or `except` selects a node: a search for any context from which its path does.
#[derive(Debug)]
pub struct Selection {
    pub test: NodeTest,
    /// Evaluated at the node, which is also put in the slot.
    pub check: Option<(Slot, Plan)>,
}

impl Selection {
    pub fn new(path: &Expr<Forward>, planner: &mut Planner) -> Selection {
        let path = planner.draft(path);
        let test = last_test(&path, &mut planner.catalog);
        if matches!(&path.op, Op::Scan(scan) if matches!(scan.axis, Axis::Child | Axis::Attribute) && scan.sieves.is_empty())
        {
            return Selection { test, check: None };
        }
        let slot = planner.fresh_slot();
        let check = match own_conditions(&path) {
            Some(conditions) => Plan::new(Op::And(conditions)),
            None => {
                let contexts =
                    paths::then(origins(&path), Plan::scan(Axis::Itself, NodeTest::CONTEXT, Vec::new()));
                paths::filter(contexts, Sieve::Holds(meets(path, slot)))
            }
        };
        Selection { test, check: Some((slot, planner.tune(check, Locality::Anywhere))) }
    }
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
        Goal { at: Some(focus), plan, kind: slot.map_or(GoalKind::Check, GoalKind::Let) }
    });
    let gather = (!in_order).then(|| gather(constraints));
    Search { focus, test, children, goals, closing: closing.collect(), gather }
}

fn slot_of(var: &Option<Var>) -> Option<Slot> {
    var.as_ref().map(|var| Slot(var.id))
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

/// A constraint between two variables, with its path drafted.
struct Link {
    to: Slot,
    from: Option<Slot>,
    path: Plan,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Standing,
    Passing,
    List { non_empty: bool },
}

struct Schedule<'a> {
    planner: &'a mut Planner,
    goals: Vec<Goal>,
    /// Those that still wait for a variable.
    checks: Vec<(Option<Slot>, Plan)>,
    known: Vec<Slot>,
    in_order: bool,
}

impl Schedule<'_> {
    fn link(&mut self, item: &Constraint<Forward>) -> Option<Link> {
        let (var, from, path, role) = match item {
            Constraint::Holds { .. } => return None,
            Constraint::Member { var, from, path, stands, .. } => {
                (var, from, self.planner.nodes(path), if *stands { Role::Standing } else { Role::Passing })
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

    fn check(&mut self, at: Option<Slot>, condition: Plan) {
        match condition.op {
            Op::And(parts) => parts.into_iter().for_each(|part| self.check(at, part)),
            op => self.checks.push((at, Plan { op, ..condition })),
        }
    }

    fn run(&mut self, back: Vec<Link>, forward: Vec<Link>, context: Slot) {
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
            back.iter().filter(|link| link.role == Role::Standing).map(|link| link.to).collect();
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
        self.in_order &= link.role != Role::Passing;
        if let Role::List { non_empty } = link.role {
            return self.push(link.from, link.path, GoalKind::List { slot: link.to, non_empty });
        }
        let mut path = link.path;
        if !self.knows(&path) {
            // Its qualifiers read its own node or a later one: try all on its axis, and check afterwards.
            let loose = paths::without_sieves(&path);
            self.checks.push((link.from, meets(std::mem::replace(&mut path, loose), link.to)));
        }
        // As sieves, the node's own conditions can be answered by an index.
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
        Op::Scan(scan) if scan.axis == Axis::PrecedingSibling && scan.sieves.is_empty() => {
            let is_other = Plan::new(Op::Not(Box::new(meets(Plan::new(Op::Context), of))));
            let earlier = Plan::scan(Axis::Child, NodeTest::ANY_CHILD, vec![Sieve::While(is_other)]);
            paths::then(Plan::scan(Axis::Parent, NodeTest::ANY, Vec::new()), earlier)
        }
        _ => origins.ordered(),
    }
}

fn meets(nodes: Plan, slot: Slot) -> Plan {
    Plan::binary(
        Binary::Meets,
        nodes,
        Plan::variable(slot, Type::Nodes, Yield::AtMostOne),
        Default::default(),
    )
}

/// For one child or attribute step without ranks: what a node must satisfy besides the test.
fn own_conditions(path: &Plan) -> Option<Vec<Plan>> {
    let is_near = matches!(&path.op, Op::Scan(scan) if matches!(scan.axis, Axis::Child | Axis::Attribute));
    rankless_conditions(path).filter(|_| is_near)
}

/// The same for any one step whose [`origins`] are exact.
fn rankless_conditions(path: &Plan) -> Option<Vec<Plan>> {
    use Axis::*;
    let is_exact = |scan: &Scan| {
        matches!(scan.axis, Itself | Child | Attribute | Descendant | FollowingSibling | PrecedingSibling)
    };
    match &path.op {
        Op::Context => Some(Vec::new()),
        Op::Scan(scan) if is_exact(scan) && scan.is_rankless() => {
            Some(scan.sieves.iter().filter_map(Sieve::condition).cloned().collect())
        }
        _ => None,
    }
}

/// A test that all the nodes of a path pass.
fn last_test(path: &Plan, catalog: &mut Catalog) -> NodeTest {
    match &path.op {
        Op::Scan(scan) | Op::Spread(_, scan) => scan.test,
        Op::Then(parts) => last_test(&parts[1], catalog),
        Op::Gather(inner) | Op::Filter(inner, ..) => last_test(inner, catalog),
        Op::Union(branches) => {
            let tests = branches.iter().map(|branch| last_test(branch, catalog)).collect();
            NodeTest::one_of(tests, catalog)
        }
        Op::Root => NodeTest::ROOT,
        _ => NodeTest::ANY,
    }
}

/// The plans that must hold at the focus.
fn required<'p>(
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
