//! What a right step's node test says: the node's kind and name.

use super::{Right, Within};
use crate::diagnostic::Span;
use crate::ir::{self, Axis, Expr, ExprKind, Kind, NameTest, Naming, Say, ShapeId, Space};
use crate::lower::rule::kinds::{Kinds, demanded};
use crate::lower::rule::written::{Head, Step};
use crate::syntax::ast::Test;

impl Right<'_, '_, '_> {
    /// The test of the step that made the shape.
    pub(super) fn head(&mut self, step: &Step, shape: ShapeId) {
        let Head::Axis(axis, test) = step.head else { return };
        let kind = demanded(axis, test);
        if axis == Axis::Attribute && kind != Some(Kind::Attribute) {
            self.spots[shape.0].nameless = false;
            self.report(self.not_an_attribute(step));
        } else if axis != Axis::Namespace {
            self.narrow(shape, Kinds::ALL.along(axis, test), step);
            self.shape(shape).kind = kind;
            self.name_by_test(shape, axis, test, step.head_span);
        }
    }

    /// The test of a step on the self axis, where a name may be an attribute's too.
    pub(super) fn self_test(&mut self, step: &Step, shape: ShapeId, within: Within) {
        let Head::Axis(_, test) = step.head else { return };
        let (spot, conditional) = (self.spots[shape.0], within.repeated_by == Some("if"));
        let axis = if spot.kinds == Kinds::ATTRIBUTE { Axis::Attribute } else { Axis::Itself };
        let Some(kind) = demanded(axis, test) else { return };
        let is_name = matches!(test, Test::Name { .. } | Test::AnyLocal { .. } | Test::AnyPrefix { .. });
        let kinds = if is_name { Kinds::TAKE_NAME_TESTS } else { Kinds::of(kind) };
        self.narrow(shape, kinds, step);
        if !conditional && (!is_name || self.spots[shape.0].kinds == Kinds::ELEMENT) {
            self.shape(shape).kind = Some(kind);
        } else if conditional && kind == Kind::Cdata {
            self.report(self.unconditional("the kind of a node", step.span));
        }
        self.name_by_test(shape, axis, test, step.head_span);
    }

    /// `[name() = E]` or `[local-name() = E]`.
    pub(super) fn name_by_value(&mut self, shape: ShapeId, naming: Naming<Expr>, span: Span) {
        let spot = self.spots[shape.0];
        if spot.kinds.excludes(Kinds::NAMED) {
            self.report(self.has_no_name(spot.kinds, span));
        } else if spot.nameless {
            self.shape(shape).kind.get_or_insert(Kind::Element);
        }
        self.spots[shape.0].nameless = false;
        self.say(shape, Say::Name(naming));
    }

    fn narrow(&mut self, shape: ShapeId, kinds: Kinds, step: &Step) {
        let spot = self.spots[shape.0];
        if spot.kinds.excludes(kinds) {
            self.report(self.kind_change(spot, kinds, step));
        }
        self.spots[shape.0].kinds = spot.kinds.and(kinds);
    }

    fn name_by_test(&mut self, shape: ShapeId, axis: Axis, test: &Test, span: Span) {
        let spot = &mut self.spots[shape.0];
        let left = spot.left.map(|index| self.outline.steps[index].written.head);
        spot.nameless &= !matches!(
            test,
            Test::Name { .. } | Test::Instruction(Some(_)) | Test::Text | Test::Cdata | Test::Comment
        );
        let renamed = self.shape(shape).says.iter().any(|say| matches!(say, Say::Name(_) | Say::If(..)));
        if !renamed && matches!(left, Some(Head::Axis(_, own)) if own == test) {
            return;
        }
        let naming = match self.scope.test(axis, test, span) {
            ir::Test::Name(NameTest { space: Space::Any, local: Some(local), .. }) => {
                Naming::LocalName(Expr::new(ExprKind::Literal(local), span))
            }
            ir::Test::Name(name) => Naming::Written(name),
            ir::Test::Instruction(local @ Some(_)) => {
                Naming::Written(NameTest { prefix: None, local, space: Space::AsWritten })
            }
            _ => return,
        };
        self.say(shape, Say::Name(naming));
    }
}
