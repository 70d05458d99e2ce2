//! Rules, phases and whole programs.

use std::sync::Arc;

use super::{Pattern, RightSide, Var};
use crate::diagnostic::Span;

/// A rule file with its imports in place.
#[derive(Clone, Debug)]
pub struct Program<E> {
    /// Each reads only those before it.
    pub globals: Vec<Global<E>>,
    pub phases: Vec<Phase<E>>,
}

#[derive(Clone, Debug)]
pub struct Global<E> {
    pub var: Var,
    pub value: GlobalValue<E>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum GlobalValue<E> {
    Constant(E),
    /// With its default. A value from outside is converted to the variable's type.
    Param(Option<E>),
}

#[derive(Clone, Debug)]
pub struct Phase<E> {
    pub name: Option<String>,
    pub once: bool,
    /// Paths, tried from the root and each element. The focus must be in or inside what each one selects.
    pub within: Vec<E>,
    /// Likewise; the focus must be in or inside what none of them selects.
    pub except: Vec<E>,
    pub rules: Vec<Rule<E>>,
}

/// One branch of a written rule.
#[derive(Clone, Debug)]
pub struct Rule<E> {
    /// Counts the written rules of the program from 0; the branches of a union share it.
    pub number: usize,
    pub label: Option<String>,
    pub pattern: Pattern<E>,
    pub action: Action<E>,
    pub namespaces: Arc<Namespaces>,
    pub span: Span,
    pub left_span: Span,
    pub right_span: Span,
}

#[derive(Clone, Debug)]
pub enum Action<E> {
    Rewrite(RightSide<E>),
    Warn(E),
    Fail(E),
}

/// The namespace declarations of a rule file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Namespaces {
    /// Prefix and URI.
    pub prefixes: Vec<(String, String)>,
    /// `default namespace`; `None` when unprefixed names match as written.
    pub defaults: Option<Arc<[String]>>,
}

impl<E> Global<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Global<T> {
        let value = match &self.value {
            GlobalValue::Constant(value) => GlobalValue::Constant(f(value)),
            GlobalValue::Param(default) => GlobalValue::Param(default.as_ref().map(f)),
        };
        Global { var: self.var.clone(), value, span: self.span }
    }
}

impl<E> Phase<E> {
    pub fn for_each_expression(&self, visit: &mut impl FnMut(&E)) {
        self.within.iter().chain(&self.except).for_each(&mut *visit);
        self.rules.iter().for_each(|rule| drop(rule.map(visit)));
    }
}

impl<E> Rule<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Rule<T> {
        Rule {
            number: self.number,
            label: self.label.clone(),
            pattern: self.pattern.map(f),
            action: self.action.map(f),
            namespaces: self.namespaces.clone(),
            span: self.span,
            left_span: self.left_span,
            right_span: self.right_span,
        }
    }
}

impl<E> Action<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Action<T> {
        match self {
            Action::Rewrite(right_side) => Action::Rewrite(right_side.map(f)),
            Action::Warn(message) => Action::Warn(f(message)),
            Action::Fail(message) => Action::Fail(f(message)),
        }
    }
}
