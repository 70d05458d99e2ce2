//! A random expression, printed and read back, is the same expression.

use fastrand::Rng;
use omega::internals::diagnostic::{Code, Span};
use omega::internals::ir::{
    Axis, Binary, Binding, Expr, ExprKind, Function, NameTest, Position, Space, Test, Type, Var, Variables,
};

use crate::query;

/// Names that are also words of the language, or end where an operator could start.
const NAMES: [&str; 14] =
    ["a", "not", "div", "and", "or", "if", "for", "let", "else", "return", "text", "meets", "a-", "é.1"];

struct Generator {
    random: Rng,
    variables: Variables,
    scope: Vec<Var>,
}

fn new(kind: ExprKind) -> Expr {
    Expr::new(kind, Span::default())
}

impl Generator {
    fn several(&mut self, least: usize, depth: usize, make: fn(&mut Self, usize) -> Expr) -> Vec<Expr> {
        (0..least + self.random.usize(..2)).map(|_| make(self, depth)).collect()
    }

    fn step(&mut self, depth: usize) -> Expr {
        let local = self.random.choice(NAMES).map(String::from);
        let test = match self.random.usize(..8) {
            0 | 1 => Test::Node,
            2 => Test::Any,
            3 => Test::Instruction(local),
            4 => Test::Name(NameTest { prefix: None, local, space: Space::Any }),
            _ => Test::Name(NameTest { prefix: None, local, space: Space::AsWritten }),
        };
        let axis = if self.random.bool() { Axis::Child } else { self.random.choice(Axis::ALL).unwrap() };
        let predicates = if depth == 0 { Vec::new() } else { self.several(0, depth - 1, Self::value) };
        Expr::step(axis, test, predicates, Span::default())
    }

    fn binding(&mut self, depth: usize, body: fn(&mut Self, usize) -> Expr) -> Box<Binding> {
        let value = self.nodes(depth);
        let var = self.variables.fresh(self.random.choice(["v", "v2", ""]).unwrap(), Type::Nodes);
        self.scope.push(var.clone());
        let body = body(self, depth);
        self.scope.pop();
        Box::new(Binding { var, value, body })
    }

    fn nodes(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        new(match self.random.usize(..if depth == 0 { 5 } else { 12 }) {
            0 => ExprKind::Root,
            1 => self.random.choice(&self.scope).cloned().map_or(ExprKind::Empty, ExprKind::Variable),
            2..=4 => return self.step(depth),
            5 | 6 => ExprKind::Path(self.several(2, inner, Self::nodes)),
            7 => ExprKind::Union(self.several(2, inner, Self::nodes)),
            8 => ExprKind::Filter(Box::new(self.nodes(inner)), self.several(1, inner, Self::value)),
            9 => ExprKind::Let(self.binding(inner, Self::nodes)),
            10 => {
                let rounds = new(ExprKind::For(self.binding(inner, Self::value)));
                ExprKind::Union(vec![rounds, self.step(0)])
            }
            _ => ExprKind::If(Box::new([self.value(inner), self.nodes(inner), self.nodes(inner)])),
        })
    }

    fn value(&mut self, depth: usize) -> Expr {
        let inner = depth.saturating_sub(1);
        new(match self.random.usize(..if depth == 0 { 4 } else { 13 }) {
            0 => ExprKind::Number(self.random.choice([0.0, 2.0, 0.25, 1e21, 1e-7]).unwrap()),
            1 => ExprKind::String(self.random.choice(["", "it's", "\"", "# ]\r\n"]).unwrap().into()),
            2 => ExprKind::Position(Position::Current),
            3 | 4 => return self.nodes(depth),
            5 => ExprKind::And(self.several(2, inner, Self::value)),
            6 => ExprKind::Or(self.several(2, inner, Self::value)),
            7 => ExprKind::Not(Box::new(self.value(inner))),
            8 => ExprKind::Negate(Box::new(self.value(inner))),
            9 => {
                let argument = match self.random.u8(..3) {
                    0 => ExprKind::For(self.binding(inner, Self::value)),
                    1 => ExprKind::Sequence(self.several(2, inner, Self::value)),
                    _ => self.nodes(inner).kind,
                };
                ExprKind::Call(Function::StringJoin, vec![new(argument)])
            }
            _ => {
                let operator = *self.random.choice(Binary::ALL).unwrap();
                let operand = if operator.takes_nodes() { Self::nodes } else { Self::value };
                ExprKind::Binary(operator, Box::new([operand(self, inner), operand(self, inner)]))
            }
        })
    }
}

/// Without what printing need not keep: variables' identities, the resolution of names, and the grouping
/// of operators for which it makes no difference.
fn canonical(expr: &Expr, bound: &mut Vec<u32>) -> Expr {
    use ExprKind::*;
    let numbered = |id| Var { id, name: "v".into(), ty: Type::Any };
    if let Let(binding) | For(binding) = &expr.kind {
        let value = canonical(&binding.value, bound);
        bound.push(binding.var.id);
        let binding = Box::new(Binding { var: numbered(0), value, body: canonical(&binding.body, bound) });
        bound.pop();
        return new(if let For(_) = expr.kind { For(binding) } else { Let(binding) });
    }
    let mut expr = expr.map_children(|child| canonical(child, bound));
    let form = std::mem::discriminant(&expr.kind);
    match &mut expr.kind {
        Variable(var) => *var = numbered(bound.iter().rposition(|id| *id == var.id).unwrap() as u32),
        Step(step) => {
            if let Test::Name(NameTest { space: space @ Space::Uris(_), .. }) = &mut step.test {
                *space = Space::AsWritten;
            }
        }
        Path(parts) | Union(parts) | And(parts) | Or(parts) => {
            let opened = |part: Expr| match part.kind.clone() {
                Path(inner) | Union(inner) | And(inner) | Or(inner)
                    if std::mem::discriminant(&part.kind) == form =>
                {
                    inner
                }
                _ => vec![part],
            };
            *parts = parts.drain(..).flat_map(opened).collect();
        }
        _ => {}
    }
    expr
}

#[test]
fn printed_expressions_read_back() {
    for seed in 0..3000 {
        let mut generator =
            Generator { random: Rng::with_seed(seed), variables: Variables::default(), scope: Vec::new() };
        let expr = generator.value(1 + seed as usize % 4);
        let text = expr.to_string();
        for xpath1 in [false, true] {
            let read = match query(&text, xpath1) {
                // Outside XPath 1.0, such as `a or "b"` is refused as a slip.
                Err(problems) if !xpath1 && problems[0].code == Code::Type => continue,
                read => read.unwrap_or_else(|problems| panic!("seed {seed}: {text}\n{problems:?}")),
            };
            assert!(
                canonical(&read, &mut Vec::new()) == canonical(&expr, &mut Vec::new()),
                "seed {seed}: {text}\n{read}"
            );
        }
    }
}

#[test]
fn values_without_a_literal_are_spelt_out() {
    assert_eq!(new(ExprKind::String("a\"b'c".into())).to_string(), r#"concat("a", '"', "b'c")"#);
    let [nan, lowest] = [f64::NAN, f64::NEG_INFINITY].map(|n| new(ExprKind::Number(n)));
    assert_eq!(Expr::binary(Binary::Multiply, nan, lowest).to_string(), "0 div 0 * (-1 div 0)");
}

#[test]
fn what_makes_content_is_printed_as_it_is_read() {
    for text in [
        r#"<a k="x{@k}&quot;" {@*}>{{&lt;{b by @n descending between <br/>}<!--c--><![CDATA[<]]></a>"#,
        "<h{count(a)}>&#36;{a}</>",
        r"`a\\\`\n{{{b}\${c}`",
        r#"a/concat(b, "c")"#,
        "(a, 1)[2]",
    ] {
        let read = query(text, false).unwrap();
        let again = query(&read.to_string(), false).unwrap_or_else(|problems| panic!("{read}: {problems:?}"));
        assert_eq!(again.to_string(), read.to_string());
    }
}

#[test]
fn one_return_serves_several_variables() {
    let printed = |text| query(text, false).unwrap().to_string();
    let nested = printed("for $a in a return for $b in $a/b return let $c := $b/c return ($c, $c)");
    assert_eq!(printed("for $a in a, $b in $a/b, $c := $b/c return ($c, $c)"), nested);
    assert_eq!(printed("for $a in a for $b in $a/b\nlet $c := $b/c return ($c, $c)"), nested);
}
