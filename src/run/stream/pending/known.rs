//! Values that are decided, and computing with them.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::Lazy;
use crate::diagnostic::{Problem, Span};
use crate::document::read::unread;
use crate::document::tree::Tree;
use crate::language::ir::Binary;
use crate::language::value::{Library, Value};
use crate::run::stream::formula::{Monoid, Operation};

#[derive(Clone)]
pub enum Known {
    /// `false` is also nothing: no count, no first value, an empty list.
    Boolean(bool),
    Number(f64),
    Text(Rc<String>),
    List(Rc<Vec<Known>>),
    /// A value is worked out before the conditions around it are decided. Its error counts only if it is used.
    Failed(Rc<Problem>),
}

impl Known {
    pub fn text(text: impl Into<String>) -> Known {
        Known::Text(Rc::new(text.into()))
    }

    #[inline]
    pub fn is_nothing(&self) -> bool {
        matches!(self, Known::Boolean(false))
    }

    #[inline]
    pub fn is_failed(&self) -> bool {
        matches!(self, Known::Failed(_))
    }

    pub(super) fn negated(&self) -> Known {
        if self.is_failed() { self.clone() } else { Known::Boolean(self.is_nothing()) }
    }

    #[inline]
    pub(super) fn neutral(monoid: Monoid) -> Known {
        Known::Boolean(monoid == Monoid::All)
    }

    #[inline]
    pub(super) fn is_neutral(&self, monoid: Monoid) -> bool {
        matches!(*self, Known::Boolean(truth) if truth == (monoid == Monoid::All))
    }

    #[inline]
    pub fn count(&self) -> f64 {
        match *self {
            Known::Number(number) => number,
            _ => f64::from(!self.is_nothing()),
        }
    }

    pub fn items(&self) -> &[Known] {
        match self {
            Known::Boolean(false) => &[],
            Known::List(items) => items,
            item => std::slice::from_ref(item),
        }
    }

    /// Joins `next` to this, and tells whether nothing more can change the result.
    #[inline]
    pub(super) fn take_in(&mut self, monoid: Monoid, next: &Known) -> bool {
        if next.is_neutral(monoid) {
            return false;
        }
        match monoid {
            Monoid::Any | Monoid::All if next.is_failed() => {
                *self = if self.is_failed() { self.clone() } else { next.clone() };
                return false;
            }
            Monoid::Any | Monoid::All | Monoid::First => *self = next.clone(),
            Monoid::Count(cap) => {
                *self = Known::Number(self.count() + next.count());
                return self.count() >= cap as f64;
            }
            Monoid::Total(numbers) => {
                let add = |sum, item: &Known| numbers.arithmetic(Binary::Add, sum, item.count());
                *self = Known::Number(next.items().iter().fold(self.count(), add));
            }
            Monoid::List => match self {
                Known::List(items) => Rc::make_mut(items).extend_from_slice(next.items()),
                Known::Boolean(false) => *self = next.clone(),
                _ => *self = Known::List(Rc::new([self.items(), next.items()].concat())),
            },
        }
        !matches!(monoid, Monoid::Total(_) | Monoid::List)
    }

    pub fn to_value<'s>(&self) -> Value<'s> {
        match self {
            Known::Boolean(truth) => Value::Boolean(*truth),
            Known::Number(number) => Value::Number(*number),
            Known::Text(text) => Value::String(String::clone(text).into()),
            Known::List(_) => unreachable!("lists are only added up or compared"),
            Known::Failed(_) => unreachable!("an error is passed on or raised before a value is asked for"),
        }
    }
}

/// The tree evaluator's operators and functions. They are given no nodes, so any tree will do for them.
pub struct Calculator<'a> {
    tree: &'a Tree<'a>,
    library: RefCell<Library<'a>>,
    /// The first thing that went wrong in the run. It is raised once the current node is done.
    pub failure: OnceCell<Problem>,
    /// Whether errors become values. Otherwise they are too rare to pay for that, and are raised at once.
    pub defers_errors: bool,
}

impl<'a> Calculator<'a> {
    pub fn new(tree: &'a Tree<'a>, library: Library<'a>, defers_errors: bool) -> Self {
        Calculator { tree, library: RefCell::new(library), failure: OnceCell::new(), defers_errors }
    }

    pub fn fail(&self, problem: Problem) {
        self.failure.get_or_init(|| problem);
    }

    /// `None` while an argument is pending.
    pub(super) fn apply(&self, operation: Operation, arguments: &[Lazy], span: Span) -> Option<Known> {
        let arguments: SmallVec<[&Known; 4]> = arguments.iter().map(Lazy::known).collect::<Option<_>>()?;
        if let Some(&failed @ Known::Failed(problem)) = arguments.iter().find(|known| known.is_failed()) {
            if operation != Operation::Raise {
                return Some(failed.clone());
            }
            self.fail(Problem::clone(problem));
            return Some(Known::Boolean(false));
        }
        Some(match operation {
            Operation::Raise => arguments[0].clone(),
            Operation::Counted => Known::Number(arguments[0].count()),
            Operation::Binary(operator) => self.binary(operator, arguments[0], arguments[1], span),
            Operation::SomePair(operator) => {
                let mut any = Known::Boolean(false);
                let pairs = arguments[0]
                    .items()
                    .iter()
                    .flat_map(|left| arguments[1].items().iter().map(move |right| (left, right)));
                pairs
                    .into_iter()
                    .any(|(left, right)| any.take_in(Monoid::Any, &self.binary(operator, left, right, span)));
                any
            }
            Operation::Call(function) => {
                let values: SmallVec<[_; 4]> = arguments.iter().map(|known| self.value(known)).collect();
                self.known(self.library.borrow_mut().call(
                    function,
                    &values,
                    self.tree,
                    self.tree.root(),
                    span,
                ))
            }
        })
    }

    fn binary(&self, operator: Binary, left: &Known, right: &Known, span: Span) -> Known {
        let (left, right) = (self.value(left), self.value(right));
        self.known(self.library.borrow_mut().binary(operator, &left, &right, self.tree, span))
    }

    /// The functions look for unread references only on a tree that has been told of one.
    fn value(&self, known: &Known) -> Value<'a> {
        if matches!(known, Known::Text(text) if !self.tree.has_unread() && unread::is_in(text)) {
            self.tree.reference("unread");
        }
        known.to_value()
    }

    pub fn take_warnings(&self) -> Vec<Problem> {
        self.library.borrow_mut().take_warnings()
    }

    fn known(&self, outcome: Result<Value<'a>, Problem>) -> Known {
        match outcome {
            Ok(Value::Boolean(truth)) => Known::Boolean(truth),
            Ok(Value::Number(number)) => Known::Number(number),
            Ok(text) => Known::text(text.into_string(self.tree)),
            Err(problem) if self.defers_errors => Known::Failed(Rc::new(problem)),
            Err(problem) => {
                self.fail(problem);
                Known::Boolean(false)
            }
        }
    }
}
