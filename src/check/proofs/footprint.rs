//! What a condition reads, and so which changes cannot make it false.

use super::classes::NodeClasses;
use super::effects::{Change, Touch, reads_declarations};
use crate::language::ir::{Axis, Expr, ExprKind, Function, Kinds, Pattern, Reads};

#[derive(Default)]
pub struct Footprint {
    classes: NodeClasses,
    /// Whether one of its steps goes more than one level down.
    deep: bool,
    /// Whether it reads ancestors or siblings.
    pub around: bool,
    names: bool,
    /// Whether any change may affect it: it reads the value of an element or a text, or something unknown.
    anything: bool,
    /// Whether adding nodes may make it false.
    pub counts: bool,
}

impl Footprint {
    pub fn of(condition: &Expr, pattern: &Pattern<Expr>) -> Footprint {
        let mut footprint =
            Footprint { anything: pattern.reads_variables(condition), ..Footprint::default() };
        footprint.read(condition);
        footprint
    }

    fn read(&mut self, expr: &Expr) {
        use Function::{Boolean, Count, True};
        let (mut takes_values, mut grows) = (false, true);
        match &expr.kind {
            ExprKind::Step(step) => {
                self.anything |= reads_declarations(expr);
                self.deep |= matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf);
                self.around |=
                    step.axis.is_reverse() || matches!(step.axis, Axis::FollowingSibling | Axis::Following);
                if !expr.is_context() {
                    self.classes.add(&NodeClasses::of(expr));
                }
                grows = !step.predicates.iter().any(Expr::is_positional);
            }
            ExprKind::Filter(_, predicates) => grows = !predicates.iter().any(Expr::is_positional),
            ExprKind::Root => self.around = true,
            ExprKind::Path(_) | ExprKind::Union(_) | ExprKind::And(_) | ExprKind::Or(_) => {}
            ExprKind::Call(Boolean | True, _) | ExprKind::String(_) | ExprKind::Number(_) => {}
            ExprKind::Not(_) | ExprKind::Call(Count, _) => grows = false,
            ExprKind::Call(function, _) if function.reads() == Reads::Name => {
                (self.names, grows) = (true, false)
            }
            ExprKind::Call(function, _)
                if function.reads_context() || function.reads() >= Reads::Subtrees =>
            {
                self.anything = true
            }
            _ => (takes_values, grows) = (true, false),
        }
        self.counts |= !grows;
        expr.for_each_child(|child, _| {
            let gives_nodes = child.ty().may_be_nodes();
            self.anything |=
                takes_values && gives_nodes && NodeClasses::of(child).kinds() != Kinds::ATTRIBUTE;
            self.read(child);
        });
    }

    /// Whether the change may make the condition false at a node that is itself neither moved nor removed.
    pub fn is_hit_by(&self, touch: &Touch) -> bool {
        // Text nodes merge and part when their siblings come and go.
        let near = self.classes.overlaps(&touch.classes)
            || self.classes.may_be(Kinds::TEXT) && touch.classes.kinds() != Kinds::ATTRIBUTE;
        self.anything
            || match touch.change {
                Change::Added => self.counts && near,
                Change::Edited => near || self.names || self.around || self.deep && self.counts,
                Change::Moved | Change::Removed => near || self.deep || self.around,
            }
    }
}
