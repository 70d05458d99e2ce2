//! Booleans, numbers and strings.

use super::{E, Meaning, Start, Translator};
use crate::diagnostic::{Result, Span};
use crate::language::ir::{AlsoReads, Binary, ExprKind, Function, Reads, Type};
use crate::language::value::{Numbers, mirrored};
use crate::rewrite::plan::recognise;
use crate::run::stream::formula::{FALSE, Id, Kinds, Monoid, NamePart, Operation, Probe, TRUE, Term};
use crate::run::stream::refusal;

impl Translator {
    pub(super) fn boolean(&mut self, expr: &E, start: Start) -> Result<Id> {
        if expr.ty() == Type::Nodes {
            let links = self.links_from(expr, start)?;
            return Ok(self.reaches(&links, TRUE));
        }
        let value = self.value(expr, start)?;
        Ok(match expr.ty() {
            Type::Boolean => value,
            _ => self.formulas.add(Term::Apply(Operation::Call(Function::Boolean), vec![value])),
        })
    }

    /// A value for arithmetic. A text that is no plain number stays a text, for the library to judge.
    fn operand(&mut self, expr: &E, start: Start) -> Result<Id> {
        match expr.ty() {
            Type::Nodes => {
                self.first(expr, start, Term::Text(Probe::Number), Term::Number(f64::NAN.to_bits()))
            }
            _ => self.value(expr, start),
        }
    }

    /// Of nodes, the string value of the first.
    pub(super) fn value(&mut self, expr: &E, start: Start) -> Result<Id> {
        if let Some((_, measure)) =
            recognise::measure(expr).filter(|(set, _)| self.ranked.last() == Some(&set.id))
        {
            return Ok(self.measure(measure));
        }
        match expr.ty() {
            Type::Nodes => {
                return self.first(expr, start, Term::Text(Probe::Whole), Term::String(String::new()));
            }
            Type::Sequence => {
                return Err(refusal(expr.span, "a sequence can only be one side of a comparison"));
            }
            Type::Any => {
                return Err(refusal(expr.span, "the type of this value is known only once it is computed"));
            }
            _ => {}
        }
        Ok(match &expr.kind {
            ExprKind::Number(number) => self.formulas.number(*number),
            ExprKind::String(text) => self.formulas.add(Term::String(text.clone())),
            ExprKind::And(parts) => self.connect(Monoid::All, parts, start)?,
            ExprKind::Or(parts) => self.connect(Monoid::Any, parts, start)?,
            ExprKind::Not(inner) => {
                let inner = self.boolean(inner, start)?;
                self.formulas.not(inner)
            }
            ExprKind::Negate(inner) => {
                let (inner, minus_one) = (self.operand(inner, start)?, self.formulas.number(-1.0));
                self.formulas.binary(Binary::Multiply, inner, minus_one)
            }
            ExprKind::Binary(operator, sides) => self.binary(*operator, sides, start, expr.span)?,
            ExprKind::If(parts) => {
                let condition = self.boolean(&parts[0], start)?;
                let (then, otherwise) = (self.value(&parts[1], start)?, self.value(&parts[2], start)?);
                self.formulas.choose(condition, then, otherwise)
            }
            ExprKind::Let(binding) => self.bind(binding, start, |this| this.value(&binding.body, start))?,
            ExprKind::Call(function, arguments) => self.call(*function, arguments, start, expr.span)?,
            ExprKind::Variable(var) => match self.variable(var.id, expr.span)? {
                Meaning::Value(id) => id,
                Meaning::Nodes(_) => unreachable!("nodes were dealt with above"),
            },
            _ => return Err(refusal(expr.span, "this needs the tree")),
        })
    }

    fn connect(&mut self, monoid: Monoid, parts: &[E], start: Start) -> Result<Id> {
        let parts: Result<Vec<_>> = parts.iter().map(|part| self.boolean(part, start)).collect();
        Ok(self.formulas.join(monoid, parts?))
    }

    fn first(&mut self, path: &E, start: Start, item: Term, otherwise: Term) -> Result<Id> {
        let parts = [self.gather(path, start, Monoid::First, item)?.0, self.formulas.add(otherwise)];
        Ok(self.formulas.join(Monoid::First, parts))
    }

    fn binary(&mut self, operator: Binary, [left, right]: &[E; 2], start: Start, span: Span) -> Result<Id> {
        let is_list = |side: &E| matches!(&side.kind, ExprKind::Sequence(_)) && operator.is_comparison();
        if is_list(left) || is_list(right) {
            let items = |side: &E| match &side.kind {
                ExprKind::Sequence(items) => items.clone(),
                _ => vec![side.clone()],
            };
            let (lefts, rights, mut pairs) = (items(left), items(right), Vec::new());
            for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
                pairs.push(self.binary(operator, &[left.clone(), right.clone()], start, span)?);
            }
            return Ok(self.formulas.join(Monoid::Any, pairs));
        }
        let is_text = |side: &E| {
            matches!(side.ty(), Type::Nodes | Type::String) && !matches!(side.kind, ExprKind::String(_))
        };
        let orders_texts = operator.is_comparison()
            && !matches!(operator, Binary::Equal | Binary::NotEqual)
            && is_text(left)
            && is_text(right);
        let result = self.operator(operator, left, right, start, span)?;
        if orders_texts && self.formulas.numbers == Numbers::Omega {
            self.failing(result, span)
        } else {
            Ok(result)
        }
    }

    fn operator(&mut self, operator: Binary, left: &E, right: &E, start: Start, span: Span) -> Result<Id> {
        let convert = match (left.ty(), right.ty()) {
            _ if operator.takes_nodes() => return Err(refusal(span, "this joins two sets of nodes")),
            _ if operator.is_arithmetic() => Self::operand,
            (Type::Nodes, Type::Boolean) | (Type::Boolean, Type::Nodes) => Self::boolean,
            (Type::Nodes, _) => return self.compare_nodes(operator, left, right, start, span),
            (_, Type::Nodes) => return self.compare_nodes(mirrored(operator), right, left, start, span),
            _ => Self::value,
        };
        let sides = [convert(self, left, start)?, convert(self, right, start)?];
        self.refuse_join(&sides, start, span)?;
        self.formulas.span = span;
        Ok(self.formulas.binary(operator, sides[0], sides[1]))
    }

    fn compare_nodes(
        &mut self,
        operator: Binary,
        nodes: &E,
        other: &E,
        start: Start,
        span: Span,
    ) -> Result<Id> {
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        let text =
            Term::Text(if is_equality && other.ty() != Type::Number { Probe::Whole } else { Probe::Number });
        let (others, is_single) = match other.ty() {
            Type::Nodes => self.gather(other, start, Monoid::List, text.clone())?,
            _ => (self.value(other, start)?, true),
        };
        if self.formulas.facts(others).is_constant && other.ty() != Type::Nodes {
            let links = self.links_from(nodes, start)?;
            self.formulas.span = span;
            let holds = self.compare_with_constant(operator, text, others);
            return Ok(self.reaches(&links, holds));
        }
        let (own, is_own_single) = self.gather(nodes, start, Monoid::List, text)?;
        if !is_single && !is_own_single {
            return Err(refusal(span, "this joins the values of two sets of nodes"));
        }
        self.refuse_join(&[own, others], start, span)?;
        self.formulas.span = span;
        Ok(self.formulas.add(Term::Apply(Operation::SomePair(operator), vec![own, others])))
    }

    fn compare_with_constant(&mut self, operator: Binary, text: Term, constant: Id) -> Id {
        if let (Term::Text(Probe::Whole), Term::String(wanted)) = (&text, self.formulas.term(constant)) {
            let equals = self.formulas.add(Term::Text(Probe::Equals(wanted.clone())));
            return if operator == Binary::Equal { equals } else { self.formulas.not(equals) };
        }
        let text = self.formulas.add(text);
        self.formulas.binary(operator, text, constant)
    }

    /// Each node would wait, with its own value, for one that may be anywhere.
    fn refuse_join(&self, operands: &[Id], start: Start, span: Span) -> Result<()> {
        let varying: Vec<_> =
            operands.iter().map(|&id| self.formulas.facts(id)).filter(|facts| !facts.is_constant).collect();
        match start.is_none() && varying.len() > 1 && varying.iter().any(|facts| facts.is_distant) {
            true => Err(refusal(span, "this joins the values of distant nodes")),
            false => Ok(()),
        }
    }

    fn call(&mut self, function: Function, arguments: &[E], start: Start, span: Span) -> Result<Id> {
        let name = |part| (Term::Name(part), Term::String(String::new()));
        let (item, otherwise) = match (function, arguments) {
            (Function::True, _) => return Ok(TRUE),
            (Function::False, _) => return Ok(FALSE),
            (Function::Boolean, [value]) => return self.boolean(value, start),
            (Function::Number, [value]) => {
                let operand = self.operand(value, start)?;
                return Ok(match value.ty() {
                    Type::Number => operand,
                    _ => self.formulas.add(Term::Apply(Operation::Call(Function::Number), vec![operand])),
                });
            }
            (Function::Count, [path]) => {
                let (count, _) = self.gather(path, start, Monoid::EXACT_COUNT, Term::Kinds(Kinds::all()))?;
                return Ok(self.formulas.counted(count));
            }
            (Function::Sum, [path]) => {
                let (total, zero) = (Monoid::Total(self.formulas.numbers), self.formulas.number(0.0));
                let text = self.formulas.add(Term::Text(Probe::Number));
                self.formulas.span = span;
                let item = Term::Apply(Operation::Binary(Binary::Add), vec![text, zero]);
                let parts = [zero, self.gather(path, start, total, item)?.0];
                return Ok(self.formulas.join(total, parts));
            }
            (Function::Name, _) => name(NamePart::Written),
            (Function::LocalName, _) => name(NamePart::Local),
            (Function::NamespaceUri, _) => name(NamePart::Uri),
            _ => return self.string_function(function, arguments, start, span),
        };
        self.first(&arguments[0], start, item, otherwise)
    }

    fn string_function(
        &mut self,
        function: Function,
        arguments: &[E],
        start: Start,
        span: Span,
    ) -> Result<Id> {
        use Function::*;
        let is_literal = |argument: &E| matches!(argument.kind, ExprKind::String(_));
        let reason = match (function, arguments) {
            (Contains | StartsWith, [text, E { kind: ExprKind::String(part), .. }])
                if text.is_context() && start.is_none() =>
            {
                let probe = if function == Contains { Probe::Contains } else { Probe::StartsWith };
                return Ok(self.formulas.add(Term::Text(probe(part.clone()))));
            }
            _ if function.also_reads() != AlsoReads::Nothing || function.reads() == Reads::Markup => {
                "needs the tree"
            }
            _ if function.reads() >= Reads::AllValues
                && arguments.iter().any(|argument| argument.ty() == Type::Nodes) =>
            {
                "needs all its nodes at once"
            }
            _ if function.result() == Type::Nodes => "makes nodes",
            _ => {
                let call = self.apply(Operation::Call(function), arguments, start, span)?;
                return if function.risky(arguments).iter().all(is_literal) {
                    Ok(call)
                } else {
                    self.failing(call, span)
                };
            }
        };
        Err(refusal(span, &format!("{}() {reason}", function.name())))
    }

    /// Takes note of a term that can raise an error.
    fn failing(&mut self, id: Id, span: Span) -> Result<Id> {
        self.formulas.may_fail = true;
        match self.formulas.facts(id).is_ranked {
            true => {
                Err(refusal(span, "this depends on a position, and may fail on a node that is not selected"))
            }
            false => Ok(id),
        }
    }

    fn apply(&mut self, operation: Operation, arguments: &[E], start: Start, span: Span) -> Result<Id> {
        let values =
            arguments.iter().map(|argument| self.value(argument, start)).collect::<Result<Vec<_>>>()?;
        self.refuse_join(&values, start, span)?;
        self.formulas.span = span;
        Ok(self.formulas.add(Term::Apply(operation, values)))
    }
}
