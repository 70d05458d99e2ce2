//! Binary decision diagrams under a budget of nodes.

use oxidd::bdd::{BDDFunction, BDDManagerRef, new_manager};
pub use oxidd::util::{OptBool, OutOfMemory};
use oxidd::{BooleanFunction, Manager, ManagerRef};
pub use oxidd::{BooleanOperator, Subst};

pub type Bdd = BDDFunction;
pub type Bounded<T> = Result<T, OutOfMemory>;

/// Nodes, and cache entries. A large cache takes longer to clear than most questions take to answer,
/// so each question is tried with a small one first.
const TIERS: [(usize, usize); 3] = [(50_000, 1 << 13), (600_000, 1 << 17), (usize::MAX, 1 << 20)];

/// Starting a manager costs about as much as making this many nodes.
const START_COST: usize = 2_000;

pub struct Diagrams {
    manager: BDDManagerRef,
    limit: usize,
}

impl Diagrams {
    pub fn constant(&self, truth: bool) -> Bdd {
        self.manager.with_manager_shared(|manager| if truth { Bdd::t(manager) } else { Bdd::f(manager) })
    }

    pub fn literal(&self, variable: u32, truth: bool) -> Bounded<Bdd> {
        self.manager.with_manager_shared(|manager| {
            if truth { Bdd::var(manager, variable) } else { Bdd::not_var(manager, variable) }
        })
    }

    /// The conjunction of literals, which are given in the order of their variables.
    pub fn cube(&self, literals: impl DoubleEndedIterator<Item = (u32, bool)>) -> Bounded<Bdd> {
        literals.rev().try_fold(self.constant(true), |cube, (variable, truth)| {
            self.literal(variable, truth)?.and(&cube)
        })
    }

    /// How many nodes have been made. The collector runs on a thread of its own, but only far past the
    /// limit; so whether this fails does not depend on timing.
    pub fn check(&self) -> Bounded<usize> {
        let (made, collections) =
            self.manager.with_manager_shared(|it| (it.num_inner_nodes(), it.gc_count()));
        if made > self.limit || collections > 0 { Err(OutOfMemory) } else { Ok(made) }
    }
}

/// The result of `work`, unless it needs more nodes than `budget` has left.
pub fn within<T>(
    budget: &mut usize,
    variables: usize,
    mut work: impl FnMut(&Diagrams) -> Bounded<T>,
) -> Option<T> {
    for (nodes, cache) in TIERS {
        *budget = budget.checked_sub(START_COST)?;
        let limit = nodes.min(*budget);
        // It panics where the system refuses it a thread.
        let manager = std::panic::catch_unwind(|| new_manager(limit + limit / 4 + 100, cache, 1)).ok()?;
        manager.with_manager_exclusive(|manager| manager.add_vars(variables as u32));
        let diagrams = Diagrams { manager, limit };
        // Holding the lock throughout saves taking it, and a share of the node store, for each operation.
        match diagrams
            .manager
            .with_manager_shared(|_| Ok::<_, OutOfMemory>((work(&diagrams)?, diagrams.check()?)))
        {
            Ok((result, made)) => {
                *budget -= made;
                return Some(result);
            }
            Err(OutOfMemory) => *budget -= limit,
        }
    }
    None
}
