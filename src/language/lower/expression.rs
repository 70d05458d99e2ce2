//! Surface expressions to core expressions.

use super::markup::only_in_a_conversion;
use super::{Constant, Scope};
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Axis, Binary, Binding, Expr, ExprKind, Function, Position, Test, Type};
use crate::language::syntax::ast::{self, Head, Name, QualifierKind};
use crate::language::syntax::too_deep;

impl Scope<'_> {
    /// Resolves names, inlines functions and checks types. What has an error becomes `()`.
    pub fn expression(&mut self, written: &ast::Expr) -> Expr {
        // The parser has bounded each expression; this bounds a chain of declarations that need each other.
        if self.depth > 2 * self.settings.limits.nesting {
            return self.refuse(too_deep(written.span, self.settings.limits.nesting), written.span);
        }
        self.depth += 1;
        let expr = self.form(written);
        self.depth -= 1;
        expr
    }

    /// The same for the inside of a qualifier, where `-i` counts from the end.
    pub fn predicate(&mut self, written: &ast::Expr) -> Expr {
        let span = written.span;
        if let Some(from_end) = self.position_from_end(written) {
            let current = Expr::new(ExprKind::Position(Position::Current), span);
            return Expr::binary(Binary::Equal, current, from_end);
        }
        if self.place.in_rule && matches!(written.kind, ast::ExprKind::String(_)) {
            let problem = Problem::error(Code::Type, "a string alone is not a qualifier")
                .label(span, "this neither tests nor sets anything");
            let problem = self.advise(problem, "", span, &format!(". = {}", self.source(span)));
            return self.refuse(problem, span);
        }
        if let Some(problem) = self.bars_for_or(written, true) {
            return self.refuse(problem, span);
        }
        let predicate = self.expression(written);
        if matches!(predicate.kind, ExprKind::Sequence(_)) && predicate.item_type() == Type::Number {
            let problem = Problem::error(Code::Type, "a sequence of numbers is no position")
                .label(span, "this is always true");
            return self.refuse(
                problem.offer("for these positions", span, format!("position() = {}", self.source(span))),
                span,
            );
        }
        predicate
    }

    /// Refuses a `||` that joins conditions: a whole qualifier, or one between two comparisons.
    fn bars_for_or(&self, written: &ast::Expr, is_qualifier: bool) -> Option<Problem> {
        fn compared(expr: &ast::Expr) -> &[ast::Expr] {
            match &expr.kind {
                ast::ExprKind::Binary(operator, sides) if operator.is_comparison() => &sides[..],
                _ => &[],
            }
        }
        let inner = compared(written).iter().flat_map(compared);
        let between =
            is_qualifier.then_some(written).into_iter().chain(inner).find_map(|part| match &part.kind {
                ast::ExprKind::Concat(parts) => {
                    Some(Span { start: parts[0].span.end, end: parts[1].span.start, ..part.span })
                }
                _ => None,
            })?;
        let problem =
            Problem::error(Code::Type, "`||` joins strings, and not conditions").label(between, "here");
        Some(self.advise(problem, "", between, " or "))
    }

    pub fn refuse(&mut self, problem: Problem, span: Span) -> Expr {
        self.report(problem);
        Expr::new(ExprKind::Empty, span)
    }

    pub fn expressions(&mut self, written: &[ast::Expr]) -> Vec<Expr> {
        written.iter().map(|part| self.expression(part)).collect()
    }

    fn form(&mut self, written: &ast::Expr) -> Expr {
        use ast::ExprKind as Written;
        let span = written.span;
        if let Some(problem) = self.bars_for_or(written, false) {
            return self.refuse(problem, span);
        }
        let kind = match &written.kind {
            Written::Bracketed(inner) => return self.expression(inner),
            Written::Call(name, arguments) => return self.call(name, arguments, span),
            Written::Path(path) => return self.path(path, span),
            Written::Number(n) => ExprKind::Number(*n),
            Written::String(text) => ExprKind::String(text.clone()),
            Written::Variable(name) => self.lookup(name).map(ExprKind::Variable).unwrap_or_else(|| {
                if let Some((_, value)) = self.settings.constants.iter().rfind(|(given, _)| given == name) {
                    return constant(value, span);
                }
                self.unbound(name, span);
                ExprKind::Empty
            }),
            Written::Empty => ExprKind::Empty,
            Written::Sequence(parts) => ExprKind::Sequence(self.expressions(parts)),
            Written::Concat(parts) => ExprKind::Call(Function::Concat, self.expressions(parts)),
            Written::Literal(markup) => self.literal(markup),
            Written::Template(markup) => self.template(markup),
            Written::Hole(_) => return self.refuse(only_in_a_conversion("a hole by itself", span), span),
            Written::Union(parts) => ExprKind::Union(self.expressions(parts)),
            Written::And(parts) => ExprKind::And(self.expressions(parts)),
            Written::Or(parts) => ExprKind::Or(self.expressions(parts)),
            Written::Not(inner) => ExprKind::Not(Box::new(self.expression(inner))),
            Written::Negate(inner) => ExprKind::Negate(Box::new(self.expression(inner))),
            Written::Binary(operator, operands) => self.binary(*operator, operands),
            Written::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), span)
            }
            Written::Let { name, value, body } => ExprKind::Let(self.binding(name, value, body, Expr::ty)),
            Written::For { name, value, body } => {
                ExprKind::For(self.binding(name, value, body, Expr::round_type))
            }
        };
        self.checked(Expr::new(kind, span))
    }

    fn binary(&mut self, operator: Binary, [left, right]: &[ast::Expr; 2]) -> ExprKind {
        let is_position = matches!(&left.kind, ast::ExprKind::Call(name, _) if name.text == "position");
        let from_end = self.position_from_end(right).filter(|_| is_position && operator == Binary::Equal);
        let left = self.expression(left);
        ExprKind::Binary(operator, Box::new([left, from_end.unwrap_or_else(|| self.expression(right))]))
    }

    /// `last() + 1 - i`, if `written` is the literal `-i`.
    fn position_from_end(&self, written: &ast::Expr) -> Option<Expr> {
        let ast::ExprKind::Negate(inner) = &written.kind else { return None };
        let ast::ExprKind::Number(i) = inner.kind else { return None };
        let new = |kind| Expr::new(kind, written.span);
        (!self.environment().xpath1).then(|| {
            let past_last = Expr::binary(
                Binary::Add,
                new(ExprKind::Position(Position::Last)),
                new(ExprKind::Number(1.0)),
            );
            Expr::binary(Binary::Subtract, past_last, new(ExprKind::Number(i)))
        })
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
    ) -> ExprKind {
        let (condition, then) = (self.expression(condition), self.expression(then));
        let otherwise = otherwise.map(|otherwise| self.expression(otherwise)).unwrap_or_else(|| {
            let nothing = if then.ty() == Type::String { " else \"\"" } else { " else ()" };
            let problem = Problem::error(Code::Syntax, "this `if` has no `else`")
                .label(span, "only a whole qualifier of the right side may leave it out");
            let problem = self.advise(problem, "", Span { start: span.end, ..span }, nothing);
            self.refuse(problem, span)
        });
        ExprKind::If(Box::new([condition, then, otherwise]))
    }

    fn binding(
        &mut self,
        name: &Name,
        value: &ast::Expr,
        body: &ast::Expr,
        ty: fn(&Expr) -> Type,
    ) -> Box<Binding> {
        let value = self.expression(value);
        let var = self.fresh(&name.text, ty(&value));
        let mark = self.mark();
        self.declare(var.clone());
        let body = self.expression(body);
        self.restore(mark);
        Box::new(Binding { var, value, body })
    }

    fn path(&mut self, path: &ast::Path, span: Span) -> Expr {
        let mut parts = Vec::with_capacity(path.steps.len() + 1);
        if path.absolute {
            parts.push(Expr::new(ExprKind::Root, span));
        }
        for step in &path.steps {
            if step.deep {
                parts.push(Expr::step(Axis::DescendantOrSelf, Test::Node, Vec::new(), step.span));
            }
            parts.push(self.step(step));
        }
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let path = self.joined_path(parts, span);
        self.checked(Expr::new(path, span))
    }

    fn step(&mut self, step: &ast::Step) -> Expr {
        match &step.head {
            Head::Axis(axis, test) => {
                let test = self.test(*axis, test, step.head_span);
                Expr::step(*axis, test, self.conditions(&step.qualifiers), step.span)
            }
            Head::Primary(primary) if step.qualifiers.is_empty() => self.expression(primary),
            Head::Primary(primary) => {
                let (base, predicates) = (self.expression(primary), self.conditions(&step.qualifiers));
                let filter = self.filter(base, predicates);
                self.checked(Expr::new(filter, step.span))
            }
        }
    }

    fn conditions(&mut self, qualifiers: &[ast::Qualifier]) -> Vec<Expr> {
        qualifiers.iter().map(|qualifier| self.condition(qualifier)).collect()
    }

    /// A qualifier in a place where it can only be a condition.
    pub fn condition(&mut self, qualifier: &ast::Qualifier) -> Expr {
        let span = qualifier.span;
        let problem = match &qualifier.kind {
            QualifierKind::Parts(parts) if parts.len() == 1 => return self.predicate(&parts[0]),
            QualifierKind::Parts(parts) => {
                let separate: Vec<_> = parts.iter().map(|part| self.source(part.span)).collect();
                let problem = Problem::error(Code::Syntax, "a condition cannot hold commas")
                    .label(span, "commas make a row of nodes, on the right side only");
                self.advise(problem, "", span, &format!("[{}]", separate.join("][")))
            }
            QualifierKind::Ensure(_) => {
                Problem::error(Code::Syntax, "`[?]` belongs on a step that the right side builds")
                    .label(span, "a binder needs a name here, such as `[?x]`")
            }
            QualifierKind::Binder(binder) => {
                self.place.excused.push(binder.name.text.clone());
                let (label, advice) = if self.place.in_rule {
                    (
                        "this place is only tested",
                        "binders stand on the left side's steps, and in its qualifiers `path`, `path = E` and `q and q`",
                    )
                } else {
                    ("only a rule binds nodes", "an expression names nodes with `let` or `for`")
                };
                let problem = Problem::error(
                    Code::BinderInCondition,
                    format!("`?{}` cannot be bound here", binder.name.text),
                )
                .label(span, label);
                self.advise(problem, &format!("{advice}; without the binder, "), span, "")
            }
        };
        self.refuse(problem, span)
    }
}

fn constant(value: &Constant, span: Span) -> ExprKind {
    match value {
        Constant::String(text) => ExprKind::String(text.clone()),
        Constant::Number(number) => ExprKind::Number(*number),
        Constant::Boolean(truth) => {
            ExprKind::Call(if *truth { Function::True } else { Function::False }, Vec::new())
        }
        Constant::Sequence(items) => match &items[..] {
            [] => ExprKind::Empty,
            [only] => constant(only, span),
            _ => ExprKind::Sequence(items.iter().map(|item| Expr::new(constant(item, span), span)).collect()),
        },
    }
}
