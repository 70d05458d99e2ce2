//! Tests of a node's name or string value.

use super::Translator;
use crate::check::containment::logic::{Atom, Comparison, Formula, Kind};
use crate::check::containment::probe::{evaluate, holds_of, of_context, subjects};
use crate::language::ir::{Binary, Expr, ExprKind, Function, NameTest, Space, Type};
use crate::language::value::parse_number;

pub enum Constant {
    Text(String),
    Number(f64),
}

impl Constant {
    pub fn of(expr: &Expr) -> Option<Constant> {
        match &expr.kind {
            ExprKind::String(text) => return Some(Constant::Text(text.clone())),
            ExprKind::Number(number) => return Some(Constant::Number(*number)),
            _ if !matches!(subjects(expr).as_deref(), Some([])) => return None,
            _ => {}
        }
        match expr.ty() {
            Type::String => {
                evaluate(expr, "", |value, tree| value.string(tree).into_owned()).map(Constant::Text)
            }
            Type::Number => evaluate(expr, "", |value, tree| value.number(tree)).map(Constant::Number),
            _ => None,
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Constant::Text(text) => parse_number(text),
            Constant::Number(number) => *number,
        }
    }
}

impl Translator<'_> {
    /// A test that reads one string value, or none.
    pub fn probe(&mut self, expr: &Expr) -> Option<Formula> {
        let subjects = subjects(expr)?;
        if subjects.iter().any(|other| *other != subjects[0]) {
            return None;
        }
        let test = of_context(expr);
        let if_empty = holds_of(&test, "")?;
        let Some(nodes) = subjects.first() else { return Some(if_empty.into()) };
        let index = self.logic.add_construct(test);
        let holds = self.logic.atom(Atom::Probe(index));
        Some(self.first(nodes, holds, if_empty))
    }

    pub fn compare_value(&mut self, operator: Binary, left: &Expr, constant: &Constant) -> Option<Formula> {
        if left.ty() == Type::Nodes {
            let (holds, _) = self.value_test(operator, constant)?;
            return Some(self.reach(left, holds));
        }
        let ExprKind::Call(function, arguments) = &left.kind else { return None };
        let nodes = arguments.first().filter(|nodes| nodes.ty() == Type::Nodes)?;
        let (holds, if_empty) = match (function, operator, constant) {
            (Function::String, ..) => self.value_test(operator, constant)?,
            (Function::Number, ..) => self.value_test(operator, &Constant::Number(constant.number()))?,
            (_, Binary::Equal, Constant::Text(text)) => (self.name_test(*function, text)?, text.is_empty()),
            _ => return None,
        };
        Some(self.first(nodes, holds, if_empty))
    }

    /// The test of a node's value, and whether it holds of the empty string.
    fn value_test(&mut self, operator: Binary, constant: &Constant) -> Option<(Formula, bool)> {
        let negated = operator == Binary::NotEqual;
        let operator = if negated { Binary::Equal } else { operator };
        let comparison = match (constant, constant.number()) {
            (Constant::Text(text), _) if operator == Binary::Equal => Comparison::Is(text.clone()),
            (_, number) if number.is_nan() => return Some((negated.into(), negated)),
            (_, number) if number.abs() < 1e300 => Comparison::Number(operator, number.to_bits()),
            _ => return None,
        };
        let if_empty = comparison.holds("");
        let holds = self.logic.atom(Atom::Compare(comparison));
        Some(if negated { (!holds, !if_empty) } else { (holds, if_empty) })
    }

    /// `function(.) = text`, for the three functions that give a part of a name.
    fn name_test(&mut self, function: Function, text: &str) -> Option<Formula> {
        let (prefix, local, space) = match (function, text.split_once(':')) {
            (Function::Name, Some((prefix, local))) => (Some(prefix), Some(local), Space::AsWritten),
            (Function::Name, None) => (None, Some(text), Space::AsWritten),
            (Function::LocalName, _) => (None, Some(text), Space::Any),
            (Function::NamespaceUri, _) => (None, None, Space::Uris([text.to_owned()].into())),
            _ => return None,
        };
        let name = NameTest { prefix: prefix.map(str::to_owned), local: local.map(str::to_owned), space };
        let named = [Kind::Element, Kind::Attribute, Kind::Instruction];
        let mut cases = named.map(|kind| self.logic.atom(Atom::Name(kind, name.clone()))).to_vec();
        if text.is_empty() {
            cases.extend([Kind::Text, Kind::Comment, Kind::Root].map(|kind| self.logic.kind(kind)));
        }
        Some(self.logic.any(cases))
    }
}
