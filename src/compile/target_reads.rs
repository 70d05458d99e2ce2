//! A solution is passed over while applying it would change nothing. That depends on the nodes that the
//! right side speaks of, so those outside the focus's subtree must be watched like the left side's reads.

use crate::language::ir::{
    Action, Assertion, Attach, Axis, Expr, Member, Rank, RightSide, RightStep, Row, RowKind, Rule, Subject,
};
use crate::rewrite::eval::Interest;
use crate::rewrite::plan::{Locality, NodeTest, Planner, Slot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TargetRead {
    /// What the interest names, of each node in the slot.
    Own(Slot, Interest),
    /// The siblings of each node in the slot.
    Siblings(Slot),
    /// It cannot be told beforehand which nodes matter.
    Everything,
}

impl TargetRead {
    pub fn leaves_focus(self, planner: &Planner) -> bool {
        match self {
            TargetRead::Own(slot, _) => planner.locality(slot) == Locality::Anywhere,
            TargetRead::Siblings(slot) => planner.locality(slot) != Locality::Below,
            TargetRead::Everything => true,
        }
    }
}

pub fn target_reads(rule: &Rule<Expr>) -> Vec<TargetRead> {
    let Action::Rewrite(right_side) = &rule.action else { return Vec::new() };
    let mut reads = Vec::new();
    for right_step in &right_side.right_steps {
        match &right_step.subject {
            Subject::One(var) | Subject::List(var) => {
                of_reused(right_side, right_step, Slot(var.id), &mut reads)
            }
            Subject::Root
                if right_step
                    .assertions
                    .iter()
                    .any(|assertion| reads_owner(right_side, assertion).is_some()) =>
            {
                reads.push(TargetRead::Everything)
            }
            Subject::Parent => reads.push(TargetRead::Everything),
            _ => {}
        }
    }
    let deleted = right_side.deleted.iter().map(|id| Slot(rule.pattern.steps[id.0].var.id));
    reads.extend(deleted.map(TargetRead::Siblings));
    reads.dedup();
    reads
}

fn of_reused(
    right_side: &RightSide<Expr>,
    right_step: &RightStep<Expr>,
    slot: Slot,
    reads: &mut Vec<TargetRead>,
) {
    reads.push(TargetRead::Own(slot, Interest::Itself));
    if !right_step.order.is_empty() {
        reads.push(TargetRead::Siblings(slot));
    }
    for assertion in &right_step.assertions {
        match assertion {
            Assertion::Row(row) if row.kind != RowKind::Children => reads.push(TargetRead::Siblings(slot)),
            Assertion::If(..) => {
                reads.extend([TargetRead::Own(slot, Interest::Anything), TargetRead::Siblings(slot)])
            }
            _ => reads
                .extend(reads_owner(right_side, assertion).map(|interest| TargetRead::Own(slot, interest))),
        }
    }
}

fn reads_owner(right_side: &RightSide<Expr>, assertion: &Assertion<Expr>) -> Option<Interest> {
    match assertion {
        Assertion::Name(_) | Assertion::Visit(_) => None,
        Assertion::Attribute(_) => Some(Interest::Children(NodeTest::ANY_ATTRIBUTE)),
        Assertion::Row(row) if only_keeps_a_child(right_side, row) => None,
        Assertion::Row(_) | Assertion::Value(_) | Assertion::If(..) => Some(Interest::Anything),
    }
}

/// Such a row holds as long as its one member has the same parent, which is watched on the member.
fn only_keeps_a_child(right_side: &RightSide<Expr>, row: &Row) -> bool {
    let [member] = &row.members[..] else { return false };
    let right_step = &right_side.right_steps[member.right_step.0];
    let is_reused = matches!(right_step.subject, Subject::One(_) | Subject::List(_));
    is_reused && member.rank.is_none() && right_step.between.is_none() && member.attach != Attach::Sibling
}

/// The nodes whose whole content an application reads, by counting or searching among their children.
pub fn content_reads(rule: &Rule<Expr>) -> Vec<TargetRead> {
    let Action::Rewrite(right_side) = &rule.action else { return Vec::new() };
    let mut reads = Vec::new();
    for right_step in &right_side.right_steps {
        let counts_on =
            |axis: Axis| right_step.assertions.iter().any(|assertion| counts(right_side, assertion, axis));
        match &right_step.subject {
            Subject::One(var) | Subject::List(var) => {
                reads.extend(
                    counts_on(Axis::Child).then_some(TargetRead::Own(Slot(var.id), Interest::Anything)),
                );
                reads.extend(counts_on(Axis::FollowingSibling).then_some(TargetRead::Siblings(Slot(var.id))));
            }
            Subject::Root | Subject::Parent if counts_on(Axis::Child) => reads.push(TargetRead::Everything),
            _ => reads.extend(counts_on(Axis::FollowingSibling).then_some(TargetRead::Everything)),
        }
    }
    reads
}

/// Whether an assertion looks through all its owner's children, or with any other axis, all its siblings.
fn counts(right_side: &RightSide<Expr>, assertion: &Assertion<Expr>, axis: Axis) -> bool {
    let looks_through = |member: &Member| {
        let step = &right_side.right_steps[member.right_step.0];
        let is_adjacent = |rank: &Rank| rank.axis != Axis::Child && rank.index == 1;
        member.rank.as_ref().is_some_and(|rank| !is_adjacent(rank))
            || matches!(step.subject, Subject::Ensure(_))
            || step.sought.is_some()
    };
    match assertion {
        Assertion::Value(_) => axis == Axis::Child,
        Assertion::Row(row) => {
            (row.kind == RowKind::Children) == (axis == Axis::Child) && row.members.iter().any(looks_through)
        }
        Assertion::If(_, assertions) => {
            assertions.iter().any(|assertion| counts(right_side, assertion, axis))
        }
        Assertion::Name(_) | Assertion::Attribute(_) | Assertion::Visit(_) => false,
    }
}
