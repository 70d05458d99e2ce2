//! Axes as walks over the four moves, and counting along them.
//!
//! No walk comes back to a node in the same state. So the recursion through [`Atom::Beyond`] has exactly
//! one solution on a finite tree, and negation is plain `not`.

use super::{Atom, Formula, Kind, Logic, Move};
use crate::language::ir::Axis;

/// A sequence of nodes, in the order of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Walk {
    Here,
    Children,
    Descendants,
    Subtree,
    /// This node and its later siblings.
    Rightwards,
    /// The subtrees of this node and of its later siblings.
    Forest,
    LaterSiblings,
    Leftwards,
    EarlierSiblings,
    Parent,
    Ancestors,
    Upwards,
    Following,
    FollowingParent,
    Preceding,
    /// This node's subtree backwards, then what precedes it.
    Backwards,
}

#[derive(Clone, Copy)]
enum Leg {
    Stay,
    Go(Move, Walk),
    GoReversed(Move, Walk),
}

impl Walk {
    fn legs(self) -> &'static [Leg] {
        use Leg::*;
        use Move::*;
        use Walk::*;
        match self {
            Here => &[Stay],
            Children => &[Go(Down, Rightwards)],
            Descendants => &[Go(Down, Forest)],
            Subtree => &[Stay, Go(Down, Forest)],
            Rightwards => &[Stay, Go(Right, Rightwards)],
            Forest => &[Stay, Go(Down, Forest), Go(Right, Forest)],
            LaterSiblings => &[Go(Right, Rightwards)],
            Leftwards => &[Stay, Go(Left, Leftwards)],
            EarlierSiblings => &[Go(Left, Leftwards)],
            Parent => &[Go(Up, Here), Go(Left, Parent)],
            Ancestors => &[Go(Up, Upwards), Go(Left, Ancestors)],
            Upwards => &[Stay, Go(Up, Upwards), Go(Left, Ancestors)],
            Following => &[Go(Right, Forest), Go(Up, Following), Go(Left, FollowingParent)],
            FollowingParent => &[Go(Up, Following), Go(Left, FollowingParent)],
            Preceding => &[Go(Left, Backwards), Go(Up, Preceding)],
            Backwards => &[GoReversed(Down, Forest), Stay, Go(Left, Backwards), Go(Up, Preceding)],
        }
    }
}

/// Of the nodes of a walk that satisfy `counted`, the one at `rank` satisfies `wanted`; unless `exact`,
/// a later one will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Search {
    walk: Walk,
    reversed: bool,
    counted: Formula,
    rank: usize,
    exact: bool,
    wanted: Formula,
}

/// The nodes on an axis that satisfy a test. The axis is not `namespace`.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// Whether the axis starts at the root.
    pub absolute: bool,
    pub axis: Axis,
    pub test: Formula,
}

impl Selection {
    pub fn on(axis: Axis, test: Formula) -> Selection {
        Selection { absolute: false, axis, test }
    }
}

impl Logic {
    pub fn some(&mut self, nodes: Selection, wanted: Formula) -> Formula {
        self.ranked(nodes, false, 1, false, wanted)
    }

    pub fn at_least(&mut self, nodes: Selection, count: usize) -> Formula {
        if count == 0 { Formula::TRUE } else { self.ranked(nodes, false, count, false, Formula::TRUE) }
    }

    /// The node at `rank` along the axis, or against it if `reversed`, satisfies `wanted`; unless
    /// `exact`, a later one will do.
    pub fn ranked(
        &mut self,
        nodes: Selection,
        reversed: bool,
        rank: usize,
        exact: bool,
        wanted: Formula,
    ) -> Formula {
        let attribute = self.kind(Kind::Attribute);
        let mut along = |walk, guard| {
            let counted = self.and(nodes.test, guard);
            self.unfold(Search { walk, reversed, counted, rank, exact, wanted })
        };
        let found = match nodes.axis {
            Axis::Itself => along(Walk::Here, Formula::TRUE),
            Axis::Child => along(Walk::Children, !attribute),
            Axis::Attribute | Axis::Namespace => along(Walk::Children, attribute),
            Axis::Descendant => along(Walk::Descendants, !attribute),
            Axis::DescendantOrSelf => {
                let (alone, subtree) = (along(Walk::Here, attribute), along(Walk::Subtree, !attribute));
                self.or(alone, subtree)
            }
            Axis::FollowingSibling => {
                let later = along(Walk::LaterSiblings, !attribute);
                self.and(!attribute, later)
            }
            Axis::Following => along(Walk::Following, !attribute),
            Axis::Parent => along(Walk::Parent, Formula::TRUE),
            Axis::Ancestor => along(Walk::Ancestors, Formula::TRUE),
            Axis::AncestorOrSelf => along(Walk::Upwards, Formula::TRUE),
            Axis::PrecedingSibling => along(Walk::EarlierSiblings, !attribute),
            Axis::Preceding => along(Walk::Preceding, !attribute),
        };
        if nodes.absolute { self.at_root(found) } else { found }
    }

    /// At least `count` nodes on that side of this one, under its parent, satisfy `test`. Attributes count.
    pub fn beside(&mut self, side: Move, test: Formula, count: usize) -> Formula {
        self.count(if side == Move::Left { Walk::EarlierSiblings } else { Walk::LaterSiblings }, test, count)
    }

    /// At least `count` nodes of this subtree satisfy `test`. Attributes count.
    pub fn inside(&mut self, test: Formula, count: usize) -> Formula {
        self.count(Walk::Subtree, test, count)
    }

    fn count(&mut self, walk: Walk, counted: Formula, rank: usize) -> Formula {
        if rank == 0 {
            return Formula::TRUE;
        }
        self.unfold(Search { walk, reversed: false, counted, rank, exact: false, wanted: Formula::TRUE })
    }

    /// What a search comes to at one node, in terms of searches from its neighbours.
    pub fn unfold(&mut self, search: Search) -> Formula {
        let mut legs = search.walk.legs().to_vec();
        if search.reversed {
            legs.reverse();
        }
        self.along(&legs, search)
    }

    fn along(&mut self, legs: &[Leg], search: Search) -> Formula {
        let Some((&first, rest)) = legs.split_first() else { return Formula::FALSE };
        let mut found = self.leg(first, search);
        if rest.is_empty() {
            return found;
        }
        let mut enough = Formula::TRUE;
        for passed in 0..search.rank {
            let more = self.leg(first, Search { rank: passed + 1, wanted: Formula::TRUE, ..search });
            let later = self.along(rest, Search { rank: search.rank - passed, ..search });
            let here = self.all([enough, if search.exact { !more } else { Formula::TRUE }, later]);
            found = self.or(found, here);
            enough = more;
            if enough == Formula::FALSE {
                break;
            }
        }
        found
    }

    fn leg(&mut self, leg: Leg, search: Search) -> Formula {
        let (to, mut search) = match leg {
            Leg::Stay if search.rank == 1 => return self.and(search.counted, search.wanted),
            Leg::Stay => return Formula::FALSE,
            Leg::Go(to, walk) => (to, Search { walk, ..search }),
            Leg::GoReversed(to, walk) => (to, Search { walk, reversed: !search.reversed, ..search }),
        };
        // Searches that always have the same answer are made equal here, so that the solver needs one variable for them.
        let single = matches!(search.walk, Walk::Here | Walk::Parent);
        if search.rank == 1 && (single || !search.exact) {
            search.counted = self.and(search.counted, search.wanted);
            search.wanted = Formula::TRUE;
        }
        if search.wanted == Formula::TRUE {
            (search.exact, search.reversed) = (false, false);
        }
        if search.counted == Formula::FALSE || search.wanted == Formula::FALSE || single && search.rank > 1 {
            return Formula::FALSE;
        }
        self.atom(Atom::Beyond(to, search))
    }
}
