//! Rules, phases and whole programs.

use std::sync::Arc;

use super::{Hole, Pattern, RightSide, Var};
use crate::diagnostic::Span;
use crate::document::write::Format;

/// A rule file with its imports in place.
#[derive(Clone, Debug)]
pub struct Program<E> {
    /// Each reads only those before it.
    pub globals: Vec<Global<E>>,
    pub phases: Vec<Phase<E>>,
    pub output: Format,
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
    pub strategy: Strategy,
    /// Paths, tried from the root and each element. The focus must be in or inside what each one selects.
    pub within: Vec<E>,
    /// Likewise; the focus must be in or inside what none of them selects.
    pub except: Vec<E>,
    pub rules: Vec<Rule<E>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Strategy {
    /// Leftmost-innermost, until nothing changes.
    Repeat,
    Once,
    /// A conversion. The first of its modes is the main one.
    Convert(Arc<[Mode]>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    /// Empty for the main mode. Inside a file that is imported `as x`, the mode `m` is `x/m`.
    pub name: Arc<str>,
    /// The rules to try, in order, as indices into those of the phase.
    pub rules: Vec<usize>,
}

/// The right side of a rule in a conversion (Vion-Dury, section 5).
#[derive(Clone, Debug)]
pub struct Conversion<E> {
    /// The name of a [`Mode`].
    pub mode: Arc<str>,
    /// The mode that its file's rules without a mode have. That is the main one, unless the file is imported as a mode.
    pub main_mode: Arc<str>,
    /// What `position()` and `last()` have become in the content.
    pub ranks: [Var; 2],
    /// It is empty if the rule drops its node.
    pub content: Vec<Hole<E>>,
    /// The limits of the conversion that it was imported from. Those of its own phase hold as well.
    pub regions: Vec<Region<E>>,
}

/// One `within` or `except`.
#[derive(Clone, Debug, PartialEq)]
pub struct Region<E> {
    pub path: E,
    pub is_excepted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prolog {
    Declaration,
    Doctype,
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
    /// `doctype() := E` or `declaration() := E`
    Prolog(Prolog, E),
    /// `write(…)`, which is evaluated for the file that it makes.
    Write(E),
    Convert(Conversion<E>),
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

impl Mode {
    /// The mode that a hole means: the one of that name, else one that an imported file calls so.
    pub fn find(modes: &[Mode], name: &str) -> Option<usize> {
        let imported = || modes.iter().position(|mode| Mode::is_inner_name(&mode.name, name));
        modes.iter().position(|mode| &*mode.name == name).or_else(imported)
    }

    /// Whether `whole` is the mode `name` of a file that is imported as a mode.
    pub fn is_inner_name(whole: &str, name: &str) -> bool {
        whole.strip_suffix(name).is_some_and(|import| import.ends_with('/'))
    }
}

impl<E> Phase<E> {
    /// Whether its rules look at the tree as it was when the phase began.
    pub fn is_once(&self) -> bool {
        self.strategy != Strategy::Repeat
    }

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
            Action::Prolog(part, text) => Action::Prolog(*part, f(text)),
            Action::Write(call) => Action::Write(f(call)),
            Action::Convert(Conversion { mode, main_mode, ranks, content, regions }) => {
                Action::Convert(Conversion {
                    mode: mode.clone(),
                    main_mode: main_mode.clone(),
                    ranks: ranks.clone(),
                    content: content.iter().map(|hole| hole.map(f)).collect(),
                    regions: regions
                        .iter()
                        .map(|r| Region { path: f(&r.path), is_excepted: r.is_excepted })
                        .collect(),
                })
            }
        }
    }
}
