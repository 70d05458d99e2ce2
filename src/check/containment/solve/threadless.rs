//! What `diagrams.rs` takes from oxidd, for builds that can start no thread, such as WebAssembly.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub struct OutOfMemory;
pub type Bounded<T> = Result<T, OutOfMemory>;

/// An index into [`Store::nodes`].
type Id = u32;
const FALSE: Id = 0;
const TRUE: Id = 1;
/// The constants come after every variable.
const NO_VARIABLE: u32 = u32::MAX;

/// What a question costs apart from its nodes, so that a budget also bounds how many are asked.
const START_COST: usize = 2_000;
const MOST_REMEMBERED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    variable: u32,
    low: Id,
    high: Id,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Choose,
    AndExists,
}

#[derive(Default)]
struct Store {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Id>,
    results: FxHashMap<(Operation, [Id; 3]), Id>,
    variables: usize,
    limit: usize,
}

impl Store {
    fn node(&mut self, node: Node) -> Bounded<Id> {
        if node.low == node.high {
            return Ok(node.low);
        }
        let id = *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        });
        if self.ids.len() > self.limit { Err(OutOfMemory) } else { Ok(id) }
    }

    /// The first variable of these diagrams, and what they are when it is false and when it is true.
    fn split<const N: usize>(&self, ids: [Id; N]) -> (u32, [Id; N], [Id; N]) {
        let nodes = ids.map(|id| (id, self.nodes[id as usize]));
        let first = nodes.iter().map(|(_, node)| node.variable).min().unwrap_or(NO_VARIABLE);
        let low = nodes.map(|(id, node)| if node.variable == first { node.low } else { id });
        (first, low, nodes.map(|(id, node)| if node.variable == first { node.high } else { id }))
    }

    fn remembered(
        &mut self,
        key: (Operation, [Id; 3]),
        work: impl FnOnce(&mut Store) -> Bounded<Id>,
    ) -> Bounded<Id> {
        if let Some(&known) = self.results.get(&key) {
            return Ok(known);
        }
        let result = work(self)?;
        if self.results.len() == MOST_REMEMBERED {
            self.results.clear();
        }
        self.results.insert(key, result);
        Ok(result)
    }

    /// If the first, then the second, else the third.
    fn choose(&mut self, ids: [Id; 3]) -> Bounded<Id> {
        match ids {
            [TRUE, result, _] | [FALSE, _, result] | [result, TRUE, FALSE] => Ok(result),
            [_, then, otherwise] if then == otherwise => Ok(then),
            _ => self.remembered((Operation::Choose, ids), |store| {
                let (variable, low, high) = store.split(ids);
                let (low, high) = (store.choose(low)?, store.choose(high)?);
                store.node(Node { variable, low, high })
            }),
        }
    }

    /// Whether both hold for some values of the variables of `cube`.
    fn and_exists(&mut self, both: [Id; 2], mut cube: Id) -> Bounded<Id> {
        let (variable, low, high) = self.split(both);
        while self.nodes[cube as usize].variable < variable {
            let Node { low, high, .. } = self.nodes[cube as usize];
            cube = if low == FALSE { high } else { low };
        }
        if cube == TRUE || both.contains(&FALSE) {
            return self.choose([both[0], both[1], FALSE]);
        }
        self.remembered((Operation::AndExists, [both[0], both[1], cube]), |store| {
            let (low, high) = (store.and_exists(low, cube)?, store.and_exists(high, cube)?);
            match store.nodes[cube as usize].variable == variable {
                true => store.choose([low, TRUE, high]),
                false => store.node(Node { variable, low, high }),
            }
        })
    }

    fn substitute(&mut self, id: Id, by: &Subst<Bdd>, done: &mut FxHashMap<Id, Id>) -> Bounded<Id> {
        if let Some(&known) = done.get(&id) {
            return Ok(known);
        }
        let Node { variable, low, high } = self.nodes[id as usize];
        let test = match by.0.get(&variable) {
            Some(replacement) => replacement.id,
            None => self.node(Node { variable, low: FALSE, high: TRUE })?,
        };
        let parts = [test, self.substitute(high, by, done)?, self.substitute(low, by, done)?];
        let result = self.choose(parts)?;
        done.insert(id, result);
        Ok(result)
    }
}

#[derive(Clone)]
pub struct Bdd {
    store: Rc<RefCell<Store>>,
    id: Id,
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Bdd) -> bool {
        self.id == other.id
    }
}

pub enum BooleanOperator {
    And,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OptBool {
    False,
    True,
}

/// What takes the place of each variable.
pub struct Subst<F>(FxHashMap<u32, F>);

impl<F> Subst<F> {
    pub fn new(variables: Vec<u32>, replacements: Vec<F>) -> Subst<F> {
        Subst(variables.into_iter().zip(replacements).collect())
    }
}

impl Bdd {
    fn made(&self, make: impl FnOnce(&mut Store) -> Bounded<Id>) -> Bounded<Bdd> {
        Ok(Bdd { id: make(&mut self.store.borrow_mut())?, store: self.store.clone() })
    }

    pub fn ite(&self, then: &Bdd, otherwise: &Bdd) -> Bounded<Bdd> {
        self.made(|store| store.choose([self.id, then.id, otherwise.id]))
    }

    pub fn not(&self) -> Bounded<Bdd> {
        self.made(|store| store.choose([self.id, FALSE, TRUE]))
    }

    pub fn and(&self, other: &Bdd) -> Bounded<Bdd> {
        self.made(|store| store.choose([self.id, other.id, FALSE]))
    }

    pub fn or(&self, other: &Bdd) -> Bounded<Bdd> {
        self.made(|store| store.choose([self.id, TRUE, other.id]))
    }

    pub fn imp(&self, other: &Bdd) -> Bounded<Bdd> {
        self.made(|store| store.choose([self.id, other.id, TRUE]))
    }

    pub fn equiv(&self, other: &Bdd) -> Bounded<Bdd> {
        self.ite(other, &other.not()?)
    }

    pub fn apply_exists(&self, _: BooleanOperator, other: &Bdd, variables: &Bdd) -> Bounded<Bdd> {
        self.made(|store| store.and_exists([self.id, other.id], variables.id))
    }

    pub fn restrict(&self, cube: &Bdd) -> Bounded<Bdd> {
        self.apply_exists(BooleanOperator::And, cube, cube)
    }

    pub fn substitute(&self, by: &Subst<Bdd>) -> Bounded<Bdd> {
        self.made(|store| {
            store.substitute(self.id, by, &mut [(FALSE, FALSE), (TRUE, TRUE)].into_iter().collect())
        })
    }

    pub fn node_count(&self) -> usize {
        let (store, mut seen, mut waiting) = (self.store.borrow(), FxHashSet::default(), vec![self.id]);
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                waiting.extend([store.nodes[id as usize].low, store.nodes[id as usize].high]);
            }
        }
        seen.len()
    }

    /// Values of all the variables that make it true. `prefers` picks where either would do.
    pub fn pick_cube(&self, prefers: impl Fn((), (), u32) -> bool) -> Option<Vec<OptBool>> {
        let store = self.store.borrow();
        let (mut values, mut id) = (vec![OptBool::False; store.variables], self.id);
        while id > TRUE {
            let Node { variable, low, high } = store.nodes[id as usize];
            let is_true = low == FALSE || high != FALSE && prefers((), (), variable);
            (values[variable as usize], id) =
                if is_true { (OptBool::True, high) } else { (OptBool::False, low) };
        }
        (id == TRUE).then_some(values)
    }
}

pub struct Diagrams(Rc<RefCell<Store>>);

impl Diagrams {
    pub fn constant(&self, truth: bool) -> Bdd {
        Bdd { store: self.0.clone(), id: truth.into() }
    }

    pub fn literal(&self, variable: u32, truth: bool) -> Bounded<Bdd> {
        self.cube([(variable, truth)].into_iter())
    }

    /// The conjunction of literals, which are given in the order of their variables.
    pub fn cube(&self, literals: impl DoubleEndedIterator<Item = (u32, bool)>) -> Bounded<Bdd> {
        self.constant(true).made(|store| {
            literals.rev().try_fold(TRUE, |rest, (variable, truth)| {
                let (low, high) = if truth { (FALSE, rest) } else { (rest, FALSE) };
                store.node(Node { variable, low, high })
            })
        })
    }

    /// How many nodes have been made. An operation that passes the limit has failed already.
    pub fn check(&self) -> Bounded<usize> {
        Ok(self.0.borrow().ids.len())
    }
}

/// The result of `work`, unless it needs more nodes than `budget` has left.
pub fn within<T>(
    budget: &mut usize,
    variables: usize,
    work: impl FnOnce(&Diagrams) -> Bounded<T>,
) -> Option<T> {
    *budget = budget.checked_sub(START_COST)?;
    let nodes = [FALSE, TRUE].map(|id| Node { variable: NO_VARIABLE, low: id, high: id }).into();
    let diagrams =
        Diagrams(Rc::new(RefCell::new(Store { nodes, variables, limit: *budget, ..Store::default() })));
    let result = work(&diagrams).ok();
    *budget = budget.saturating_sub(diagrams.0.borrow().ids.len());
    result
}
