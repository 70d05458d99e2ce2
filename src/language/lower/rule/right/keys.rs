//! `[? by K, …]`: the keys by which a right step finds its node.

use super::Right;
use super::literal::outermost;
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{
    Assertion, Attribute, Axis, Binary, Content, Expr, ExprKind, Hole, Key, Kinds, Naming, RightStepId,
    Sought, Subject, Test, Type,
};
use crate::language::lower::rule::written::{Head, Path, Step};
use crate::language::syntax::ast::{self, QualifierKind};

impl Right<'_, '_, '_> {
    /// The keys and span of a step's `[? by …]`. A literal is sought by a plain `[?]` too.
    pub(super) fn sought_by<'a>(&self, step: &Step<'a>) -> Option<(&'a [ast::Expr], Span)> {
        let is_literal = || matches!(step.head, Head::Primary(written) if self.is_literal(written));
        step.qualifiers.iter().find_map(|qualifier| match &qualifier.kind {
            QualifierKind::Ensure(keys) if !keys.is_empty() || is_literal() => {
                Some((&keys[..], qualifier.span))
            }
            _ => None,
        })
    }

    /// To be called when all else has been said of the right step. `is_child` says that it is put into a parent.
    pub(super) fn keys(&mut self, step: &Step, id: RightStepId, is_child: bool) {
        let Some((written, span)) = self.sought_by(step) else { return };
        let kinds = self.spots[id.0].kinds;
        if kinds == Kinds::empty()
            || matches!(self.right_step(id).subject, Subject::One(_) | Subject::List(_))
        {
            return;
        }
        if !is_child || kinds == Kinds::TEXT {
            let problem = Problem::error(
                Code::NotConstructible,
                "`[? by …]` is for a child element, comment or instruction",
            )
            .label(span, "on another kind of step")
            .hint(
                "an attribute or a text has one place anyway, and a position puts a child among its siblings",
            );
            return self.report(problem);
        }
        let keys: Vec<Key> = written.iter().filter_map(|key| self.key(key, id)).collect();
        let is_equal = |key: &Key| {
            let steps = key.path.iter().map(|(axis, test)| Expr::step(*axis, test.clone(), Vec::new(), span));
            let path = match steps.collect::<Vec<_>>() {
                steps if steps.len() > 1 => Expr::new(ExprKind::Path(steps), span),
                mut steps => steps.pop().unwrap_or_else(|| Expr::context(span)),
            };
            Expr::binary(Binary::Equal, path, Expr::variable(&key.var, span))
        };
        let test = self.test_of(step, id);
        let lookup = Expr::step(Axis::Child, test, keys.iter().map(is_equal).collect(), span);
        self.right_step(id).sought = Some(Sought { keys, lookup });
    }

    /// A test that the node of the step passes.
    fn test_of(&mut self, step: &Step, id: RightStepId) -> Test {
        let names = |said: &&Assertion<Expr>| matches!(said, Assertion::Name(_) | Assertion::If(..));
        let is_named_once = self.right_step(id).assertions.iter().filter(names).count() <= 1;
        match step.head {
            Head::Axis(axis, test) if is_named_once => self.scope.test(axis, test, step.head_span),
            _ if is_named_once => self.counted_by_literal(step, id).map_or(Test::Node, |(_, test)| test),
            _ => Test::Node,
        }
    }

    fn key(&mut self, written: &ast::Expr, id: RightStepId) -> Option<Key> {
        let mut plain_step = |step: &Step| match step.head {
            Head::Axis(axis @ (Axis::Child | Axis::Attribute), test)
                if !step.deep && step.qualifiers.is_empty() =>
            {
                Some((axis, self.scope.test(axis, test, step.head_span)))
            }
            _ => None,
        };
        let path = Path::of(written).filter(|path| !path.absolute);
        let path: Option<Vec<_>> = path.and_then(|path| path.steps.iter().map(&mut plain_step).collect());
        let problem = match path {
            Some(path) if self.may_give(id, id, &path) => {
                return Some(Key { path, var: self.scope.fresh("key", Type::String) });
            }
            Some(_) => {
                let key = self.scope.source(written.span);
                Problem::error(Code::NotConstructible, format!("the step gives its key `{key}` no value"))
                    .label(written.span, "has no value to look for")
                    .hint(format!("give it one in the literal, or in a qualifier such as `[{key} = …]`"))
            }
            None => Problem::error(
                Code::NotConstructible,
                "a key is `.`, or a path of child and attribute steps",
            )
            .label(written.span, "not such a path")
            .hint("name the key here and give its value in a qualifier, as in `p[? by @id][@id = \"a\"]`"),
        };
        self.report(problem);
        None
    }

    /// Whether right step `id`, which is `top` or lies in its qualifiers, may give a value to what `path` selects.
    fn may_give(&self, top: RightStepId, id: RightStepId, path: &[(Axis, Test)]) -> bool {
        let step = &self.right_side.right_steps[id.0];
        !matches!(step.subject, Subject::New | Subject::Ensure(_))
            || step
                .literal
                .as_ref()
                .is_some_and(|literal| outermost(literal).is_none_or(|it| holds(it, path)))
            || self.says(top, &step.assertions, path)
    }

    fn says(&self, top: RightStepId, assertions: &[Assertion<Expr>], path: &[(Axis, Test)]) -> bool {
        let steps = &self.right_side.right_steps;
        let gives = |child: RightStepId, axis: Axis| {
            let may_pass = |test: &Test| {
                steps[child.0].assertions.iter().all(|said| match (said, test) {
                    (Assertion::Name(Naming::Written(own)), Test::Name(name)) => {
                        own.local.is_none() || name.local.is_none() || own.local == name.local
                    }
                    _ => true,
                })
            };
            let is_new = matches!(steps[child.0].subject, Subject::New | Subject::Ensure(_));
            steps[top.0].span.contains(steps[child.0].span)
                && match path.split_first() {
                    None => axis == Axis::Child,
                    Some(((own, test), rest)) => {
                        (*own == axis || !is_new) && may_pass(test) && self.may_give(top, child, rest)
                    }
                }
        };
        assertions.iter().any(|assertion| match assertion {
            Assertion::Value(_) => matches!(path, [] | [(Axis::Child, Test::Text)]),
            Assertion::Attribute(child) => gives(*child, Axis::Attribute),
            Assertion::Row(row) => row.members.iter().any(|member| gives(member.right_step, Axis::Child)),
            Assertion::If(_, inner) => self.says(top, inner, path),
            Assertion::Name(_) | Assertion::Visit(_) => false,
        })
    }
}

/// Whether a part of a literal may hold what `path` selects from it. A hole may give anything.
fn holds(content: &Content<Hole<Expr>>, path: &[(Axis, Test)]) -> bool {
    let (Content::Element(element), Some(((axis, test), rest))) = (content, path.split_first()) else {
        return path.is_empty();
    };
    let may_pass = |name: &[Content<_>]| match (name, test) {
        ([Content::Text(name)], Test::Name(test)) => {
            test.local.as_deref().is_none_or(|local| name.rsplit(':').next() == Some(local))
        }
        _ => true,
    };
    if *axis == Axis::Attribute {
        return element.attributes.iter().any(|attribute| match attribute {
            Attribute::Written { name, .. } => may_pass(name),
            Attribute::Hole(_) => true,
        });
    }
    element.content.iter().any(|child| match child {
        Content::Element(inner) => may_pass(&inner.name) && holds(child, rest),
        Content::Hole(_) => true,
        _ => !matches!(test, Test::Name(_)),
    })
}
