//! A solution is passed over while applying it would change nothing. That depends on the nodes that the
//! right side speaks of, so those outside the focus's subtree must be watched like the left side's reads.

use crate::ir::{
    Action, Attach, Axis, Expr, Member, Rank, Row, RowKind, Rule, Say, Shape, Subject, Template,
};
use crate::machine::Interest;
use crate::plan::{Locality, NodeTest, Planner, Slot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TargetRead {
    /// Something of each node in the slot.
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
    let Action::Rewrite(template) = &rule.action else { return Vec::new() };
    let mut reads = Vec::new();
    for shape in &template.shapes {
        match &shape.subject {
            Subject::One(var) | Subject::List(var) => of_reused(template, shape, Slot(var.id), &mut reads),
            Subject::Root if shape.says.iter().any(|say| reads_owner(template, say).is_some()) => {
                reads.push(TargetRead::Everything)
            }
            Subject::Parent => reads.push(TargetRead::Everything),
            _ => {}
        }
    }
    let deleted = template.deleted.iter().map(|id| Slot(rule.pattern.steps[id.0].var.id));
    reads.extend(deleted.map(TargetRead::Siblings));
    reads.dedup();
    reads
}

fn of_reused(template: &Template<Expr>, shape: &Shape<Expr>, slot: Slot, reads: &mut Vec<TargetRead>) {
    reads.push(TargetRead::Own(slot, Interest::Itself));
    if !shape.order.is_empty() {
        reads.push(TargetRead::Siblings(slot));
    }
    for say in &shape.says {
        match say {
            Say::Row(row) if row.kind != RowKind::Children => reads.push(TargetRead::Siblings(slot)),
            Say::If(..) => {
                reads.extend([TargetRead::Own(slot, Interest::Anything), TargetRead::Siblings(slot)])
            }
            _ => reads.extend(reads_owner(template, say).map(|interest| TargetRead::Own(slot, interest))),
        }
    }
}

fn reads_owner(template: &Template<Expr>, say: &Say<Expr>) -> Option<Interest> {
    match say {
        Say::Name(_) | Say::Visit(_) => None,
        Say::Attribute(_) => Some(Interest::Children(NodeTest::ANY_ATTRIBUTE)),
        Say::Row(row) if only_keeps_a_child(template, row) => None,
        Say::Row(_) | Say::Value(_) | Say::If(..) => Some(Interest::Anything),
    }
}

/// Such a row holds as long as its one member has the same parent, which is watched on the member.
fn only_keeps_a_child(template: &Template<Expr>, row: &Row) -> bool {
    let [member] = &row.members[..] else { return false };
    let shape = &template.shapes[member.shape.0];
    let is_reused = matches!(shape.subject, Subject::One(_) | Subject::List(_));
    is_reused && member.rank.is_none() && shape.between.is_none() && member.attach != Attach::Sibling
}

/// The nodes whose whole content an application reads, by counting or searching among their children.
pub fn content_reads(rule: &Rule<Expr>) -> Vec<TargetRead> {
    let Action::Rewrite(template) = &rule.action else { return Vec::new() };
    let mut reads = Vec::new();
    for shape in &template.shapes {
        let counts_on = |axis: Axis| shape.says.iter().any(|say| counts(template, say, axis));
        match &shape.subject {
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

/// Whether a say looks through all its owner's children, or with any other axis, all its siblings.
fn counts(template: &Template<Expr>, say: &Say<Expr>, axis: Axis) -> bool {
    let looks_through = |member: &Member| {
        let is_adjacent = |rank: &Rank| rank.axis != Axis::Child && rank.index == 1;
        member.rank.as_ref().is_some_and(|rank| !is_adjacent(rank))
            || matches!(template.shapes[member.shape.0].subject, Subject::Ensure(_))
    };
    match say {
        Say::Value(_) => axis == Axis::Child,
        Say::Row(row) => {
            (row.kind == RowKind::Children) == (axis == Axis::Child) && row.members.iter().any(looks_through)
        }
        Say::If(_, says) => says.iter().any(|say| counts(template, say, axis)),
        Say::Name(_) | Say::Attribute(_) | Say::Visit(_) => false,
    }
}
