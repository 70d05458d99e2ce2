//! Expressions as text that reads back with the same meaning, with or without `--xpath1`.

use std::fmt::{self, Display, Formatter};

use super::{
    Axis, Binary, Binding, Dialect, Each, EachKind, Expr, ExprKind, Position, Precedence, Space, Step, Test,
    Var,
};

impl<D: Dialect> Display for Expr<D> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { out, names: Vec::new() };
        printer.name_free_variables(self, &mut Vec::new());
        printer.expression(self, Precedence::Open)
    }
}

/// A part of a larger expression, whose variables have their names already.
struct InScope<'a, D: Dialect> {
    expr: &'a Expr<D>,
    names: &'a [(u32, String)],
}

impl<D: Dialect> Display for InScope<'_, D> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Printer { out, names: self.names.to_vec() }.expression(self.expr, Precedence::Or)
    }
}

impl Display for Test {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Test::Node => out.write_str("node()"),
            Test::Any => out.write_str("*"),
            Test::Element => out.write_str("element()"),
            Test::Text => out.write_str("text()"),
            Test::Cdata => out.write_str("cdata()"),
            Test::Comment => out.write_str("comment()"),
            Test::Instruction(None) => out.write_str("processing-instruction()"),
            Test::Instruction(Some(target)) => write!(out, "processing-instruction({})", quoted(target)),
            Test::Name(name) => {
                let local = name.local.as_deref().unwrap_or("*");
                match (&name.space, &name.prefix) {
                    (Space::Any, _) => write!(out, "*:{local}"),
                    (_, Some(prefix)) => write!(out, "{prefix}:{local}"),
                    (_, None) => out.write_str(local),
                }
            }
        }
    }
}

struct Printer<'a, 'f> {
    out: &'a mut Formatter<'f>,
    /// The variables in scope, by id, each with a name that no other one has.
    names: Vec<(u32, String)>,
}

impl Printer<'_, '_> {
    fn name_free_variables<D: Dialect>(&mut self, expr: &Expr<D>, bound: &mut Vec<u32>) {
        match &expr.kind {
            ExprKind::Variable(var) => {
                if !bound.contains(&var.id) && self.names.iter().all(|(id, _)| *id != var.id) {
                    self.introduce(var);
                }
            }
            _ => {
                // Ids are unique, so a variable that is bound here is free nowhere below.
                bound.extend(expr.bound_variables().iter().map(|var| var.id));
                expr.for_each_child(|child, _| self.name_free_variables(child, bound));
            }
        }
    }

    fn unused_name(&self, var: &Var) -> String {
        let is_name = var.name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && var.name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        let stem = if is_name { &*var.name } else { "v" };
        let mut name = stem.to_owned();
        let mut number = 1;
        while self.names.iter().any(|(_, taken)| *taken == name) {
            number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    fn introduce(&mut self, var: &Var) {
        self.names.push((var.id, self.unused_name(var)));
    }

    fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }

    /// Prints `expr`, in brackets if it binds more loosely than `floor`.
    fn expression<D: Dialect>(&mut self, expr: &Expr<D>, floor: Precedence) -> fmt::Result {
        if precedence(expr) < floor { self.bracketed(expr) } else { self.bare(expr) }
    }

    fn bracketed<D: Dialect>(&mut self, expr: &Expr<D>) -> fmt::Result {
        self.text("(")?;
        self.bare(expr)?;
        self.text(")")
    }

    fn bare<D: Dialect>(&mut self, expr: &Expr<D>) -> fmt::Result {
        use ExprKind::*;
        match &expr.kind {
            Number(n) if n.is_nan() => self.text("0 div 0"),
            Number(n) if n.is_infinite() => write!(self.out, "{} div 0", n.signum()),
            Number(n) => write!(self.out, "{n}"),
            String(text) => self.text(&quoted(text)),
            Variable(var) if self.names.iter().any(|(id, name)| *id == var.id && name.ends_with("()")) => {
                write!(self.out, "{}()", var.name)
            }
            Variable(var) => {
                let named = self.names.iter().rfind(|(id, _)| *id == var.id);
                write!(self.out, "${}", named.map_or(&*var.name, |(_, name)| name))
            }
            Root => self.text("/"),
            Empty => self.text("()"),
            Step(step) => self.step(step),
            Path(parts) => self.path(parts),
            Filter(base, predicates) => {
                self.expression(base, Precedence::Primary)?;
                self.predicates(predicates)
            }
            Union(parts) if parts.is_empty() => self.text("()"),
            And(parts) if parts.is_empty() => self.text("true()"),
            Or(parts) if parts.is_empty() => self.text("false()"),
            And(parts) | Or(parts) if parts.len() == 1 => self.call("boolean", parts),
            Union(parts) => self.joined(parts, " | ", Precedence::Union),
            And(parts) => self.joined(parts, " and ", Precedence::And),
            Or(parts) => self.joined(parts, " or ", Precedence::Or),
            Not(inner) => self.call("not", std::slice::from_ref(&**inner)),
            Negate(inner) => {
                self.text("-")?;
                self.expression(inner, Precedence::Negation)
            }
            Binary(operator, operands) => self.binary(*operator, operands),
            If(parts) => {
                self.text("if ")?;
                self.bracketed(&parts[0])?;
                self.text(" then ")?;
                self.expression(&parts[1], Precedence::Or)?;
                self.text(" else ")?;
                self.expression(&parts[2], Precedence::Open)
            }
            Let(binding) => self.binding("let", ":=", binding),
            For(binding) => self.binding("for", "in", binding),
            Sequence(parts) => self.call("", parts),
            Each(each) => self.each(each),
            Markup(markup) => {
                let names = self.names.clone();
                let text = |part: &Expr<D>| InScope { expr: part, names: &names }.to_string();
                write!(self.out, "{}", markup.map(&mut |part| text(part)))
            }
            Call(function, arguments) => self.call(function.name(), arguments),
            Position(position) => self.text(match D::position(*position) {
                self::Position::Current => "position()",
                self::Position::Last => "last()",
            }),
        }
    }

    fn joined<D: Dialect>(&mut self, parts: &[Expr<D>], separator: &str, floor: Precedence) -> fmt::Result {
        for (index, part) in parts.iter().enumerate() {
            self.text(if index == 0 { "" } else { separator })?;
            self.expression(part, floor)?;
        }
        Ok(())
    }

    fn call<D: Dialect>(&mut self, name: &str, arguments: &[Expr<D>]) -> fmt::Result {
        write!(self.out, "{name}(")?;
        self.joined(arguments, ", ", Precedence::Open)?;
        self.text(")")
    }

    fn binary<D: Dialect>(&mut self, operator: Binary, [left, right]: &[Expr<D>; 2]) -> fmt::Result {
        self.expression(left, operator.precedence())?;
        write!(self.out, " {} ", operator.symbol())?;
        let counts_from_end = operator == Binary::Equal
            && matches!(left.kind, ExprKind::Position(_))
            && is_negative_literal(right);
        if counts_from_end || precedence(right) <= operator.precedence() {
            self.bracketed(right)
        } else {
            self.bare(right)
        }
    }

    fn binding<D: Dialect>(&mut self, word: &str, sign: &str, binding: &Binding<D>) -> fmt::Result {
        let name = self.unused_name(&binding.var);
        write!(self.out, "{word} ${name} {sign} ")?;
        self.expression(&binding.value, Precedence::Or)?;
        self.text(" return ")?;
        self.names.push((binding.var.id, name));
        self.expression(&binding.body, Precedence::Open)?;
        self.names.pop();
        Ok(())
    }

    /// Its two variables are printed as the calls that they stand for.
    fn each<D: Dialect>(&mut self, each: &Each<D>) -> fmt::Result {
        let is_map = each.kind == EachKind::Map;
        self.expression(&each.items, if is_map { Precedence::Path } else { Precedence::Primary })?;
        self.names.extend(each.ranks.iter().map(|var| (var.id, format!("{}()", var.name))));
        if is_map {
            self.text("/")?;
            self.expression(&each.body, Precedence::Primary)?;
        } else {
            self.predicates(std::slice::from_ref(&each.body))?;
        }
        self.names.truncate(self.names.len() - each.ranks.len());
        Ok(())
    }

    fn path<D: Dialect>(&mut self, parts: &[Expr<D>]) -> fmt::Result {
        let mut after_double_slash = false;
        for (index, part) in parts.iter().enumerate() {
            self.text(if index == 0 { "" } else { "/" })?;
            let inner = index + 1 < parts.len();
            after_double_slash = index > 0 && inner && !after_double_slash && is_every_descendant(part);
            match part.kind {
                _ if after_double_slash => {}
                ExprKind::Root if index == 0 && inner => {}
                ExprKind::Path(_) | ExprKind::Each(_) if index > 0 => self.bracketed(part)?,
                _ => self.expression(part, Precedence::Path)?,
            }
        }
        self.text(if parts.is_empty() { "." } else { "" })
    }

    fn step<D: Dialect>(&mut self, step: &Step<D>) -> fmt::Result {
        let test = &step.test;
        let plain = *test == Test::Node && step.predicates.is_empty();
        // A bare `not` before a word would be read as the operator.
        let is_not =
            matches!(test, Test::Name(name) if name.prefix.is_none() && name.local.as_deref() == Some("not"));
        match step.axis.into() {
            Axis::Itself if plain => self.text("."),
            Axis::Parent if plain => self.text(".."),
            Axis::Child if !is_not => write!(self.out, "{test}"),
            Axis::Attribute => write!(self.out, "@{test}"),
            axis => write!(self.out, "{}::{test}", axis.name()),
        }?;
        self.predicates(&step.predicates)
    }

    fn predicates<D: Dialect>(&mut self, predicates: &[Expr<D>]) -> fmt::Result {
        for predicate in predicates {
            self.text("[")?;
            if is_negative_literal(predicate) { self.bracketed(predicate) } else { self.bare(predicate) }?;
            self.text("]")?;
        }
        Ok(())
    }
}

fn precedence<D: Dialect>(expr: &Expr<D>) -> Precedence {
    use ExprKind::*;
    match &expr.kind {
        // A word after the lone root would be read as its step.
        If(_) | Let(_) | For(_) | Root => Precedence::Open,
        Or(parts) if parts.len() > 1 => Precedence::Or,
        And(parts) if parts.len() > 1 => Precedence::And,
        Binary(operator, _) => operator.precedence(),
        Number(n) if !n.is_finite() => Precedence::Product,
        Number(n) if n.is_sign_negative() => Precedence::Negation,
        Negate(_) => Precedence::Negation,
        Union(_) => Precedence::Union,
        Step(_) | Path(_) | Filter(..) | Each(_) => Precedence::Path,
        _ => Precedence::Primary,
    }
}

/// Without brackets, this would be read back as a position from the end.
fn is_negative_literal<D: Dialect>(expr: &Expr<D>) -> bool {
    match &expr.kind {
        ExprKind::Number(n) => *n < 0.0,
        ExprKind::Negate(inner) => matches!(inner.kind, ExprKind::Number(_)),
        _ => false,
    }
}

fn is_every_descendant<D: Dialect>(expr: &Expr<D>) -> bool {
    matches!(&expr.kind, ExprKind::Step(Step { axis, test: Test::Node, predicates })
        if (*axis).into() == Axis::DescendantOrSelf && predicates.is_empty())
}

/// Strings have no escapes, so one with both kinds of quote is put together from pieces.
fn quoted(text: &str) -> String {
    match (text.contains('"'), text.contains('\'')) {
        (false, _) => format!("\"{text}\""),
        (true, false) => format!("'{text}'"),
        (true, true) => format!("concat(\"{}\")", text.replace('"', "\", '\"', \"")),
    }
}
