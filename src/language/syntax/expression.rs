//! Tokens to expressions: precedence, paths, node tests and binders.

use super::ast::{Binder, Count, Expr, ExprKind, Head, Markup, Path, Qualifier, QualifierKind, Step, Test};
use super::reader::{Pair, Pairs, Reader, Token, next, next_if, too_deep};
use super::spelling::{Corrected, closest};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Axis, Binary, Content, Hole, Order, Precedence};

const SHORT_AXES: [(&str, Axis); 6] = [
    ("f-s", Axis::FollowingSibling),
    ("p-s", Axis::PrecedingSibling),
    ("desc", Axis::Descendant),
    ("desc-or-self", Axis::DescendantOrSelf),
    ("anc", Axis::Ancestor),
    ("anc-or-self", Axis::AncestorOrSelf),
];

pub const KIND_TESTS: [&str; 6] = ["node", "text", "comment", "processing-instruction", "element", "cdata"];

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    Union,
    Concat,
    Binary(Binary),
}

impl Operator {
    fn spelt(text: &str) -> Operator {
        match text {
            "or" => Operator::Or,
            "and" => Operator::And,
            "|" => Operator::Union,
            "||" => Operator::Concat,
            "<:" => Operator::Binary(Binary::Subset),
            _ => {
                let found = Binary::ALL.iter().copied().find(|operator| operator.symbol() == text);
                Operator::Binary(found.expect("the grammar has no other operator"))
            }
        }
    }

    fn precedence(self) -> Precedence {
        match self {
            Operator::Or => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Union => Precedence::Union,
            Operator::Concat => Precedence::Concat,
            Operator::Binary(operator) => operator.precedence(),
        }
    }

    /// The joined expression, and whether `left` has become a level deeper.
    fn join(self, mut left: Expr, right: Expr) -> (Expr, bool) {
        let span = left.span.to(right.span);
        let kind = match (self, &mut left.kind) {
            (Operator::Or, ExprKind::Or(parts))
            | (Operator::And, ExprKind::And(parts))
            | (Operator::Concat, ExprKind::Concat(parts))
            | (Operator::Union, ExprKind::Union(parts)) => {
                parts.push(right);
                left.span = span;
                return (left, false);
            }
            (Operator::Or, _) => ExprKind::Or(vec![left, right]),
            (Operator::And, _) => ExprKind::And(vec![left, right]),
            (Operator::Concat, _) => ExprKind::Concat(vec![left, right]),
            (Operator::Union, _) => ExprKind::Union(vec![left, right]),
            (Operator::Binary(operator), _) => ExprKind::Binary(operator, Box::new([left, right])),
        };
        (Expr { kind, span }, true)
    }
}

impl Reader<'_> {
    pub fn expression(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        self.climb(&mut pair.into_inner(), Precedence::Open, span)
    }

    pub fn expressions(&mut self, pairs: Pairs) -> Result<Vec<Expr>> {
        pairs.map(|pair| self.expression(pair)).collect()
    }

    /// An operand, and the operators after it that bind more tightly than `floor`.
    fn climb(&mut self, parts: &mut Pairs, floor: Precedence, start: Span) -> Result<Expr> {
        self.depth += 1;
        let outside = std::mem::replace(&mut self.deepest, self.depth);
        self.check_depth(start)?;
        let mut left = self.operand(parts)?;
        while let Some(pair) = parts.peek() {
            let (operator, span) = (Operator::spelt(pair.as_str()), self.span(&pair));
            if operator.precedence() <= floor {
                break;
            }
            parts.next();
            let in_left = self.deepest;
            let right = self.climb(parts, operator.precedence(), span)?;
            let sunk;
            (left, sunk) = operator.join(left, right);
            self.deepest = self.deepest.max(in_left + usize::from(sunk));
            self.check_depth(span)?;
        }
        self.depth -= 1;
        self.deepest = self.deepest.max(outside);
        Ok(left)
    }

    fn check_depth(&self, span: Span) -> Result<()> {
        if self.deepest > self.nesting { Err(too_deep(span, self.nesting)) } else { Ok(()) }
    }

    fn operand(&mut self, parts: &mut Pairs) -> Result<Expr> {
        let pair = next(parts);
        let span = self.span(&pair);
        let (floor, wrap): (_, fn(_) -> _) = match pair.as_rule() {
            Token::prefix if pair.as_str() == "-" => (Precedence::Negation, ExprKind::Negate),
            Token::prefix => (Precedence::Not, ExprKind::Not),
            Token::conditional => return self.conditional(pair.into_inner(), span),
            Token::binding => return self.binding(pair.into_inner(), span),
            _ => return self.path(pair.into_inner(), span),
        };
        let inner = self.climb(parts, floor, span)?;
        Ok(Expr { span: span.to(inner.span), kind: wrap(Box::new(inner)) })
    }

    fn conditional(&mut self, mut parts: Pairs, span: Span) -> Result<Expr> {
        let condition = match self.primary(next(&mut parts))? {
            Expr { kind: ExprKind::Bracketed(inner), .. } => inner,
            list @ Expr { kind: ExprKind::Sequence(_), .. } => {
                let problem = error("`if` takes one condition", list.span, "these are several");
                return Err(problem.hint("join them with `and` or `or`"));
            }
            empty => return Err(error("`if` needs a condition", empty.span, "nothing in these brackets")),
        };
        let then = Box::new(self.expression(next(&mut parts))?);
        let otherwise = parts.next().map(|pair| self.expression(pair)).transpose()?.map(Box::new);
        Ok(Expr { kind: ExprKind::If { condition, then, otherwise }, span })
    }

    fn binding(&mut self, mut parts: Pairs, span: Span) -> Result<Expr> {
        let name = self.name(&next(&mut parts));
        let is_for = next_if(&mut parts, Token::each_in).is_some();
        let value = Box::new(self.expression(next(&mut parts))?);
        let rest = next(&mut parts);
        let body = Box::new(match rest.as_rule() {
            Token::expression => self.expression(rest)?,
            _ => self.further_binding(rest)?,
        });
        let kind =
            if is_for { ExprKind::For { name, value, body } } else { ExprKind::Let { name, value, body } };
        Ok(Expr { kind, span })
    }

    /// One that shares its `return` with the binding before it.
    fn further_binding(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        self.check_depth(span)?;
        let binding = self.binding(pair.into_inner(), span);
        self.depth -= 1;
        binding
    }

    fn path(&mut self, parts: Pairs, span: Span) -> Result<Expr> {
        let mut absolute = self.source(span).starts_with('/');
        let mut steps = Vec::new();
        let mut deep = false;
        for pair in parts {
            match pair.as_rule() {
                Token::deep => deep = true,
                _ if steps.is_empty() && !absolute && pair.as_str() == "∧" => absolute = true,
                _ => steps.push(self.step(pair, std::mem::take(&mut deep))?),
            }
        }
        if let [Step { head: Head::Primary(primary), qualifiers, .. }] = &mut steps[..]
            && qualifiers.is_empty()
            && !absolute
        {
            return Ok(std::mem::replace(primary, Expr { kind: ExprKind::Empty, span }));
        }
        Ok(Expr { kind: ExprKind::Path(Path { absolute, steps }), span })
    }

    fn step(&mut self, pair: Pair, deep: bool) -> Result<Step> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let (head, end) = self.head(&mut parts)?;
        let qualifiers = parts.map(|pair| self.qualifier(pair)).collect::<Result<_>>()?;
        Ok(Step { deep, head, head_span: span.to(end), qualifiers, span })
    }

    /// A step's head, and a span that ends where it does.
    fn head(&mut self, parts: &mut Pairs) -> Result<(Head, Span)> {
        let first = next(parts);
        let span = self.span(&first);
        let (axis, name) = match first.as_rule() {
            Token::at => (Some(Axis::Attribute), next(parts)),
            Token::name => match next_if(parts, Token::name) {
                Some(name) => (Some(self.axis(span)?), name),
                None => (None, first),
            },
            Token::dots => {
                let axis = if first.as_str() == "." { Axis::Itself } else { Axis::Parent };
                return Ok((Head::Axis(axis, Test::Node), span));
            }
            _ => return Ok((Head::Primary(self.primary(first)?), span)),
        };
        let name_span = self.span(&name);
        let Some(arguments) = next_if(parts, Token::arguments) else {
            return Ok((Head::Axis(axis.unwrap_or(Axis::Child), self.name_test(name_span)?), name_span));
        };
        let whole = name_span.to(self.span(&arguments));
        let arguments = self.expressions(arguments.into_inner())?;
        let head = if axis.is_some() || KIND_TESTS.contains(&self.source(name_span)) {
            Head::Axis(axis.unwrap_or(Axis::Child), self.kind_test(name_span, &arguments)?)
        } else {
            Head::Primary(Expr { kind: ExprKind::Call(self.name(&name), arguments), span: whole })
        };
        Ok((head, whole))
    }

    fn primary(&mut self, pair: Pair) -> Result<Expr> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Token::variable => ExprKind::Variable(self.name(&pair).text),
            Token::literal => ExprKind::String(self.literal(&pair)),
            Token::number => ExprKind::Number(pair.as_str().parse().unwrap_or(f64::NAN)),
            Token::top => ExprKind::Path(Path { absolute: true, steps: Vec::new() }),
            Token::markup if self.source(span).starts_with('`') => ExprKind::Template(self.markup(pair)?),
            Token::markup => ExprKind::Literal(self.markup(pair)?),
            _ => match <[Expr; 1]>::try_from(self.expressions(pair.into_inner())?) {
                Ok([inner]) => ExprKind::Bracketed(Box::new(inner)),
                Err(parts) if parts.is_empty() => ExprKind::Empty,
                Err(parts) => ExprKind::Sequence(parts),
            },
        };
        Ok(Expr { kind, span })
    }

    /// Puts the holes that the grammar has read into what the scan found around them.
    fn markup(&mut self, pair: Pair) -> Result<Box<Markup>> {
        let scanned = self.markup[&(self.span(&pair).start as usize)].clone()?;
        let holes: Vec<_> = pair.into_inner().map(|hole| self.hole(hole)).collect::<Result<_>>()?;
        let mut holes = holes.into_iter();
        let mut next_hole = |(): &()| holes.next().expect("the scan and the grammar find the same holes");
        let content = Content::map_all(&scanned.content, &mut next_hole);
        Ok(Box::new(Markup { content, properties: scanned.properties }))
    }

    pub fn hole(&mut self, pair: Pair) -> Result<Hole<Expr>> {
        let (span, mut parts, mut items) = (self.span(&pair), pair.into_inner(), Vec::new());
        while let Some(item) = next_if(&mut parts, Token::expression) {
            items.push(self.expression(item)?);
        }
        let value = match <[Expr; 1]>::try_from(items) {
            Ok([value]) => value,
            Err(items) => {
                Expr { span: items[0].span.to(items[items.len() - 1].span), kind: ExprKind::Sequence(items) }
            }
        };
        let (mode, mut order) = (self.mode(&mut parts).map(|mode| mode.text.into()), Vec::new());
        for key in next_if(&mut parts, Token::by).into_iter().flat_map(Pair::into_inner) {
            let (key, descending) = self.key(key.into_inner())?;
            order.push(Order { key, descending });
        }
        Ok(Hole { value, mode, order, between: self.clause(&mut parts, Token::between)?, span })
    }

    fn axis(&self, span: Span) -> Result<Axis> {
        let written = self.source(span);
        let axes = || SHORT_AXES.into_iter().chain(Axis::ALL.map(|axis| (axis.name(), axis)));
        axes().find(|(name, _)| *name == written).map(|(_, axis)| axis).ok_or_else(|| {
            let problem = error(format!("there is no axis `{written}`"), span, "not an axis");
            match closest(written, axes().map(|(name, _)| name)) {
                Some(meant) => problem.did_you_mean(self.text, span, meant),
                None => problem.hint(format!("the axes are {}", Axis::ALL.map(Axis::name).join(", "))),
            }
        })
    }

    fn name_test(&self, span: Span) -> Result<Test> {
        let written = self.source(span);
        Ok(match written.split_once(':') {
            None if written == "*" => Test::Any,
            None => Test::Name { prefix: None, local: written.into() },
            Some(("*", "*")) => {
                let problem = error("`*:*` is not a name test", span, "`*` alone matches every name");
                return Err(problem.corrected(self.text, span, "*"));
            }
            Some(("*", local)) => Test::AnyPrefix { local: local.into() },
            Some((prefix, "*")) => Test::AnyLocal { prefix: prefix.into() },
            Some((prefix, local)) => Test::Name { prefix: Some(prefix.into()), local: local.into() },
        })
    }

    fn kind_test(&self, name: Span, arguments: &[Expr]) -> Result<Test> {
        let written = self.source(name);
        Ok(match (written, arguments) {
            ("node", []) => Test::Node,
            ("text", []) => Test::Text,
            ("comment", []) => Test::Comment,
            ("element", []) => Test::Element,
            ("cdata", []) => Test::Cdata,
            ("processing-instruction", []) => Test::Instruction(None),
            ("processing-instruction", [Expr { kind: ExprKind::String(target), .. }]) => {
                Test::Instruction(Some(target.clone()))
            }
            (_, [first, ..]) if KIND_TESTS.contains(&written) => {
                return Err(
                    self.test_with_arguments(name, first.span.to(arguments[arguments.len() - 1].span))
                );
            }
            _ => {
                let problem = error(format!("`{written}()` is not a node test"), name, "not a kind of node");
                return Err(match closest(written, KIND_TESTS) {
                    Some(meant) => problem.did_you_mean(self.text, name, meant),
                    None => problem.hint(format!("the kinds are {}()", KIND_TESTS.join("(), "))),
                });
            }
        })
    }

    fn test_with_arguments(&self, name: Span, arguments: Span) -> Problem {
        let (written, given) = (self.source(name), self.source(arguments));
        if written == "processing-instruction" {
            return error(
                "the target of `processing-instruction()` is one string",
                arguments,
                "not a string",
            )
            .corrected(self.text, arguments, &format!("\"{given}\""));
        }
        let value = if written == "element" && !given.starts_with(['"', '\'']) { "self::" } else { ". = " };
        let after = &self.text[arguments.end as usize..];
        let close = arguments.end as usize + after.find(')').map_or(0, |at| at + 1);
        let call = self.range(name.start as usize, close);
        error(format!("`{written}()` is a node test, and takes no argument"), arguments, "unexpected")
            .corrected(self.text, call, &format!("{written}()[{value}{given}]"))
    }

    fn qualifier(&mut self, pair: Pair) -> Result<Qualifier> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let kind = match next_if(&mut parts, Token::binder).map(Pair::into_inner) {
            Some(binder) if binder.peek().is_none_or(|first| first.as_rule() == Token::keys) => {
                let keys = binder.flat_map(Pair::into_inner).map(|key| self.expression(key));
                QualifierKind::Ensure(keys.collect::<Result<_>>()?)
            }
            Some(binder) => QualifierKind::Binder(Box::new(self.binder(binder)?)),
            None => QualifierKind::Parts(self.expressions(parts)?),
        };
        Ok(Qualifier { kind, span })
    }

    fn binder(&mut self, mut parts: Pairs) -> Result<Binder> {
        let name = self.name(&next(&mut parts));
        let count = match next_if(&mut parts, Token::count) {
            None => Count::One,
            Some(sign) if sign.as_str() == "*" => Count::Any,
            Some(_) => Count::Some,
        };
        let mut binder = Binder { name, count, while_true: None, by: Vec::new(), between: None };
        for clause in parts {
            let (span, token) = (self.span(&clause), clause.as_rule());
            let mut inner = clause.into_inner();
            let (word, repeated) = match token {
                Token::while_true => {
                    ("while", binder.while_true.replace(self.expression(next(&mut inner))?).is_some())
                }
                Token::between => {
                    ("between", binder.between.replace(self.expression(next(&mut inner))?).is_some())
                }
                _ => {
                    let keys = inner.map(|key| self.key(key.into_inner())).collect::<Result<_>>()?;
                    ("by", !std::mem::replace(&mut binder.by, keys).is_empty())
                }
            };
            if repeated {
                return Err(error(format!("a list has only one `{word}`"), span, "the second one"));
            }
            if count == Count::One {
                let list = format!("{}*", binder.name.text);
                return Err(error(format!("`{word}` belongs to a list"), span, "this binder holds one node")
                    .corrected(self.text, binder.name.span, &list));
            }
        }
        Ok(binder)
    }

    fn key(&mut self, mut parts: Pairs) -> Result<(Expr, bool)> {
        Ok((self.expression(next(&mut parts))?, parts.next().is_some()))
    }
}

pub fn error(message: impl Into<String>, span: Span, label: impl Into<String>) -> Problem {
    Problem::error(Code::Syntax, message).label(span, label)
}
