//! What a right step's node test says: the node's kind and name.

use super::{Right, Within};
use crate::diagnostic::Span;
use crate::language::ir::{
    self, Assertion, Axis, Expr, ExprKind, Kind, Kinds, NameTest, Naming, RightStepId, Space,
};
use crate::language::lower::rule::written::{Head, Step, demanded, selected};
use crate::language::syntax::ast::Test;

impl Right<'_, '_, '_> {
    /// The test of the step that made the right step.
    pub(super) fn head(&mut self, step: &Step, right_step: RightStepId) {
        let Head::Axis(axis, test) = step.head else { return };
        let kind = demanded(axis, test);
        if axis == Axis::Attribute && kind != Some(Kind::Attribute) {
            self.spots[right_step.0].nameless = false;
            self.report(self.not_an_attribute(step));
        } else if axis != Axis::Namespace {
            self.narrow(right_step, selected(Kinds::all(), axis, test), step);
            self.right_step(right_step).kind = kind;
            self.name_by_test(right_step, axis, test, step.head_span);
        }
    }

    /// The test of a step on the self axis, where a name may be an attribute's too.
    pub(super) fn self_test(&mut self, step: &Step, right_step: RightStepId, within: Within) {
        let Head::Axis(_, test) = step.head else { return };
        let (spot, conditional) = (self.spots[right_step.0], within.repeated_by == Some("if"));
        let axis = if spot.kinds == Kinds::ATTRIBUTE { Axis::Attribute } else { Axis::Itself };
        let Some(kind) = demanded(axis, test) else { return };
        let is_name = matches!(test, Test::Name { .. } | Test::AnyLocal { .. } | Test::AnyPrefix { .. });
        let kinds = if is_name { Kinds::TAKE_NAME_TESTS } else { Kinds::of(kind) };
        self.narrow(right_step, kinds, step);
        if !conditional && (!is_name || self.spots[right_step.0].kinds == Kinds::ELEMENT) {
            self.right_step(right_step).kind = Some(kind);
        } else if conditional && kind == Kind::Cdata {
            self.report(self.unconditional("the kind of a node", step.span));
        }
        self.name_by_test(right_step, axis, test, step.head_span);
    }

    /// `[name() = E]` or `[local-name() = E]`.
    pub(super) fn name_by_value(&mut self, right_step: RightStepId, naming: Naming<Expr>, span: Span) {
        let spot = self.spots[right_step.0];
        if spot.kinds.excludes(Kinds::NAMED) {
            self.report(self.has_no_name(spot.kinds, span));
        } else if spot.nameless {
            self.right_step(right_step).kind.get_or_insert(Kind::Element);
        }
        self.spots[right_step.0].nameless = false;
        self.assertion(right_step, Assertion::Name(naming));
    }

    fn narrow(&mut self, right_step: RightStepId, kinds: Kinds, step: &Step) {
        let spot = self.spots[right_step.0];
        if spot.kinds.excludes(kinds) {
            self.report(self.kind_change(spot, kinds, step));
        }
        self.spots[right_step.0].kinds = spot.kinds & kinds;
    }

    fn name_by_test(&mut self, right_step: RightStepId, axis: Axis, test: &Test, span: Span) {
        let spot = &mut self.spots[right_step.0];
        let left = spot.left.map(|index| self.outline.steps[index].written.head);
        spot.nameless &= !matches!(
            test,
            Test::Name { .. } | Test::Instruction(Some(_)) | Test::Text | Test::Cdata | Test::Comment
        );
        let renamed = self
            .right_step(right_step)
            .assertions
            .iter()
            .any(|assertion| matches!(assertion, Assertion::Name(_) | Assertion::If(..)));
        if !renamed && matches!(left, Some(Head::Axis(_, own)) if own == test) {
            return;
        }
        let naming = match self.scope.test(axis, test, span) {
            ir::Test::Name(NameTest { space: Space::Any, local: Some(local), .. }) => {
                Naming::LocalName(Expr::new(ExprKind::String(local), span))
            }
            ir::Test::Name(name) => Naming::Written(name),
            ir::Test::Instruction(local @ Some(_)) => {
                Naming::Written(NameTest { prefix: None, local, space: Space::AsWritten })
            }
            _ => return,
        };
        self.assertion(right_step, Assertion::Name(naming));
    }
}
