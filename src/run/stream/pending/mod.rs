//! Values that wait for later events.
//!
//! A pending value is a gate. It owns the inputs that it still needs, and is told by each when that is decided.
//! So what nobody waits for any more is freed, and no longer computed.

mod compact;
mod gate;
mod known;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use smallvec::SmallVec;

pub use known::{Calculator, Known};

use super::formula::{Id, Monoid, Operation, Term};
use crate::diagnostic::Span;
use gate::{Gate, Rule};

#[derive(Clone)]
pub enum Lazy {
    Known(Known),
    Pending(Rc<Gate>),
}

impl Lazy {
    pub const NOTHING: Lazy = Lazy::truth(false);

    pub const fn truth(truth: bool) -> Lazy {
        Lazy::Known(Known::Boolean(truth))
    }

    #[inline]
    pub fn known(&self) -> Option<&Known> {
        match self {
            Lazy::Known(known) => Some(known),
            Lazy::Pending(gate) => gate.value.get(),
        }
    }

    #[inline]
    pub fn is_nothing(&self) -> bool {
        self.known().is_some_and(Known::is_nothing)
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self.known(), Some(Known::Boolean(true)))
    }
}

/// The giving end of a join that takes inputs until it is sealed. The default is one that nobody waits for.
#[derive(Clone, Default)]
pub struct Promise(Weak<Gate>);

impl Promise {
    #[inline]
    fn gate(&self) -> Option<Rc<Gate>> {
        self.0.upgrade().filter(|gate| gate.value.get().is_none())
    }

    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.gate().is_some()
    }
}

/// All the gates of one run.
pub struct Gates<'a> {
    pub calculator: Calculator<'a>,
    made: RefCell<Vec<Weak<Gate>>>,
    /// How long `made` may grow before the next compaction.
    due: Cell<usize>,
    /// What gates have yet to be told. A queue, as chains of gates are too long to recurse through.
    news: RefCell<VecDeque<(Rc<Gate>, gate::News)>>,
}

impl<'a> Gates<'a> {
    pub fn new(calculator: Calculator<'a>) -> Self {
        Gates { calculator, made: RefCell::default(), due: Cell::new(0), news: RefCell::default() }
    }

    pub fn promise(&self, monoid: Monoid) -> (Promise, Lazy) {
        let gate = self.gate(Rule::Join(monoid));
        (Promise(Rc::downgrade(&gate)), Lazy::Pending(gate))
    }

    pub fn feed(&self, promise: &Promise, value: Lazy) {
        if let Some(gate) = promise.gate().filter(|_| !value.is_nothing()) {
            self.connect(&gate, value);
            self.spread_news();
        }
    }

    pub fn seal(&self, promise: &Promise) {
        if let Some(gate) = promise.gate() {
            self.close(&gate);
            self.spread_news();
        }
    }

    /// Makes `next` the promise that is fed, and passes all that it gets on to the one before it.
    pub fn hand_over(&self, current: &mut Promise, next: Promise) {
        if let Some(gate) = next.gate() {
            self.feed(current, Lazy::Pending(gate));
            self.seal(&std::mem::replace(current, next));
        }
    }

    /// The join of all that `current` is fed from now on.
    pub fn since_now(&self, current: &mut Promise, monoid: Monoid) -> Lazy {
        if let Some(gate) = current.gate().filter(|gate| gate.is_unfed()) {
            return Lazy::Pending(gate);
        }
        let (next, value) = self.promise(monoid);
        self.hand_over(current, next);
        value
    }

    /// Takes no more values than it needs.
    #[inline]
    pub fn join(&self, monoid: Monoid, values: impl IntoIterator<Item = Lazy>) -> Lazy {
        let mut sum = Known::neutral(monoid);
        let mut waiting: SmallVec<[Lazy; 4]> = SmallVec::new();
        for value in values {
            match value.known() {
                Some(known) if waiting.is_empty() || !monoid.is_ordered() => {
                    if sum.take_in(monoid, known) {
                        return Lazy::Known(sum);
                    }
                }
                _ => waiting.push(value),
            }
        }
        match waiting.len() {
            0 => Lazy::Known(sum),
            1 if sum.is_neutral(monoid) && !monoid.is_total() => waiting.remove(0),
            _ => self.sealed(Rule::Join(monoid), [Lazy::Known(sum)].into_iter().chain(waiting)),
        }
    }

    /// The same value for a use that cannot pass an error on, so that the error ends the run.
    #[inline]
    pub fn raising(&self, value: Lazy) -> Lazy {
        if !self.calculator.defers_errors {
            return value;
        }
        match self.calculator.apply(Operation::Raise, std::slice::from_ref(&value), Span::default()) {
            Some(known) => Lazy::Known(known),
            None => self.sealed(Rule::Apply(Operation::Raise, Span::default()), [value]),
        }
    }

    /// A value as an input of a join. Only those that take one of their inputs as it is can pass an error on.
    #[inline]
    pub fn for_join(&self, monoid: Monoid, value: Lazy) -> Lazy {
        if matches!(monoid, Monoid::Any | Monoid::All | Monoid::First) { value } else { self.raising(value) }
    }

    /// The value if the condition holds, and else nothing.
    pub fn when(&self, condition: Lazy, value: Lazy) -> Lazy {
        match condition {
            _ if value.is_true() || condition.is_nothing() => condition,
            _ if value.is_nothing() || condition.is_true() => value,
            _ => self.sealed(Rule::Choose, [condition, value, Lazy::NOTHING]),
        }
    }

    /// The value of a term that only combines others, which `part` gives.
    #[inline]
    pub fn combine(
        &self,
        term: &Term,
        span: impl FnOnce() -> Span,
        mut part: impl FnMut(Id) -> Lazy,
    ) -> Lazy {
        match term {
            Term::Join(monoid, parts) => {
                self.join(*monoid, parts.iter().map(|&id| self.for_join(*monoid, part(id))))
            }
            Term::Not(inner) => {
                let inner = part(*inner);
                inner.known().map(Known::negated).map_or_else(|| self.sealed(Rule::Not, [inner]), Lazy::Known)
            }
            &Term::Choose([condition, then, otherwise]) => match part(condition) {
                condition if condition.known().is_some_and(Known::is_failed) => condition,
                condition if condition.known().is_some() => {
                    part(if condition.is_true() { then } else { otherwise })
                }
                condition => self.sealed(Rule::Choose, [condition, part(then), part(otherwise)]),
            },
            Term::Apply(operation, parts) => {
                let (arguments, span): (SmallVec<[Lazy; 2]>, _) =
                    (parts.iter().map(|&id| part(id)).collect(), span());
                match self.calculator.apply(*operation, &arguments, span) {
                    Some(known) => Lazy::Known(known),
                    None => self.sealed(Rule::Apply(*operation, span), arguments),
                }
            }
            _ => unreachable!("the other terms read the node"),
        }
    }

    fn sealed(&self, rule: Rule, inputs: impl IntoIterator<Item = Lazy>) -> Lazy {
        let gate = self.gate(rule);
        inputs.into_iter().for_each(|input| self.connect(&gate, input));
        self.close(&gate);
        Lazy::Pending(gate)
    }

    fn gate(&self, rule: Rule) -> Rc<Gate> {
        let gate = Rc::new(Gate::new(rule));
        self.made.borrow_mut().push(Rc::downgrade(&gate));
        gate
    }
}
