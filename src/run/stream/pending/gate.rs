//! One pending value, and how a decision spreads to those that wait for it.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

use smallvec::SmallVec;

use super::{Gates, Known, Lazy};
use crate::diagnostic::Span;
use crate::run::stream::formula::{Monoid, Operation};

pub struct Gate {
    pub(super) rule: Rule,
    pub(super) value: OnceCell<Known>,
    pub(super) state: RefCell<State>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Join(Monoid),
    Not,
    Choose,
    Apply(Operation, Span),
}

pub struct State {
    /// A join that does not care for order has here only what was pending when it came.
    pub inputs: SmallVec<[Lazy; 2]>,
    /// How many inputs such a join is waiting for. An ordered join has taken in this many.
    pub progress: usize,
    /// The join of the inputs that have been taken in.
    pub sum: Known,
    pub is_sealed: bool,
    /// One entry for each time that this is an input.
    pub watchers: SmallVec<[Weak<Gate>; 2]>,
}

pub enum News {
    /// An input has been decided; this is what it has not yet told.
    Decided(Known),
    /// An input's count has risen by this much.
    Risen(f64),
}

impl Rule {
    /// Whether the gate is a join that takes in its inputs in any order.
    #[inline]
    pub fn is_unordered(self) -> bool {
        matches!(self, Rule::Join(monoid) if !monoid.is_ordered())
    }

    /// Whether a gate with this rule hears of each rise in an input with the rule `input`. It can then reach its
    /// cap while the input still counts. A rise passes through as many gates as the cap, so that must be low.
    #[inline]
    pub fn follows(self, input: Rule) -> bool {
        self == input && matches!(self, Rule::Join(Monoid::Count(..=4096)))
    }
}

impl Gate {
    pub(super) fn new(rule: Rule) -> Gate {
        let sum = Known::Boolean(rule == Rule::Join(Monoid::All));
        let state =
            State { inputs: SmallVec::new(), progress: 0, sum, is_sealed: false, watchers: SmallVec::new() };
        Gate { rule, value: OnceCell::new(), state: RefCell::new(state) }
    }

    pub(super) fn is_unfed(&self) -> bool {
        let state = self.state.borrow();
        state.inputs.is_empty() && state.sum.is_nothing()
    }
}

/// Without recursion, as gates form long chains.
impl Drop for Gate {
    fn drop(&mut self) {
        let mut inputs = std::mem::take(&mut self.state.get_mut().inputs);
        while let Some(input) = inputs.pop() {
            if let Lazy::Pending(gate) = input
                && let Some(mut last) = Rc::into_inner(gate)
            {
                inputs.append(&mut last.state.get_mut().inputs);
            }
        }
    }
}

impl Gates<'_> {
    pub(super) fn connect(&self, gate: &Rc<Gate>, input: Lazy) {
        if gate.value.get().is_some() {
            return;
        }
        let mut counted = Known::Boolean(false);
        match (&input, input.known()) {
            (_, Some(known)) if gate.rule.is_unordered() => return self.take_in(gate, known),
            (Lazy::Pending(source), None) => {
                let mut source_state = source.state.borrow_mut();
                source_state.watchers.push(Rc::downgrade(gate));
                if gate.rule.follows(source.rule) {
                    counted = source_state.sum.clone();
                }
            }
            _ => {}
        }
        let mut state = gate.state.borrow_mut();
        state.inputs.push(input);
        state.progress += usize::from(gate.rule.is_unordered());
        drop(state);
        if counted.is_nothing() { self.review(gate) } else { self.take_in(gate, &counted) }
    }

    pub(super) fn close(&self, gate: &Gate) {
        gate.state.borrow_mut().is_sealed = true;
        self.review(gate);
    }

    pub(super) fn spread_news(&self) {
        let next = || self.news.borrow_mut().pop_front();
        while let Some((gate, news)) = next() {
            match news {
                _ if gate.value.get().is_some() => {}
                News::Risen(amount) => self.take_in(&gate, &Known::Number(amount)),
                News::Decided(known) if gate.rule.is_unordered() => {
                    gate.state.borrow_mut().progress -= 1;
                    self.take_in(&gate, &known);
                    self.review(&gate);
                }
                News::Decided(_) => self.review(&gate),
            }
        }
    }

    /// For a join that does not care for order.
    fn take_in(&self, gate: &Gate, known: &Known) {
        let Rule::Join(monoid) = gate.rule else { return };
        let mut state = gate.state.borrow_mut();
        let is_final = state.sum.take_in(monoid, known);
        if gate.rule.follows(gate.rule) && !known.is_nothing() {
            let followers =
                state.watchers.iter().filter_map(Weak::upgrade).filter(|watcher| watcher.rule == gate.rule);
            self.news.borrow_mut().extend(followers.map(|watcher| (watcher, News::Risen(known.count()))));
        }
        if is_final {
            let sum = state.sum.clone();
            self.decide(gate, &mut state, sum);
        }
    }

    /// Decides a gate if its inputs allow that.
    fn review(&self, gate: &Gate) {
        let state = &mut *gate.state.borrow_mut();
        let value = match gate.rule {
            _ if gate.value.get().is_some() => None,
            Rule::Join(monoid) => state.advance(monoid).then(|| state.sum.clone()),
            _ if !state.is_sealed => None,
            Rule::Not => state.inputs[0].known().map(Known::negated),
            Rule::Choose => {
                let branch = state.inputs[0].known().map(|condition| match condition {
                    Known::Failed(_) => 0,
                    Known::Boolean(false) => 2,
                    _ => 1,
                });
                branch.and_then(|branch| state.inputs[branch].known().cloned())
            }
            Rule::Apply(operation, span) => self.calculator.apply(operation, &state.inputs, span),
        };
        if let Some(value) = value {
            self.decide(gate, state, value);
        }
    }

    fn decide(&self, gate: &Gate, state: &mut State, value: Known) {
        for watcher in state.watchers.iter().filter_map(Weak::upgrade) {
            let untold = if watcher.rule.follows(gate.rule) { Known::Boolean(false) } else { value.clone() };
            self.news.borrow_mut().push_back((watcher, News::Decided(untold)));
        }
        state.watchers.clear();
        gate.value.get_or_init(|| value);
        state.inputs = SmallVec::new();
    }
}

impl State {
    /// Takes in what it can, and tells whether the sum is final.
    fn advance(&mut self, monoid: Monoid) -> bool {
        while monoid.is_ordered()
            && let Some(known) = self.inputs.get(self.progress).and_then(Lazy::known)
        {
            if self.sum.take_in(monoid, known) {
                return true;
            }
            self.progress += 1;
        }
        let is_idle = self.progress == if monoid.is_ordered() { self.inputs.len() } else { 0 };
        if is_idle {
            self.inputs.clear();
            self.progress = 0;
        }
        is_idle && self.is_sealed
    }
}
