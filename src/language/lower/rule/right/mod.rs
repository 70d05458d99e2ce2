//! From the right side of a rule to its [`RightSide`], pairing its steps with the left side's on the way.

mod expressions;
mod faults;
mod identity;
mod keys;
mod literal;
mod mentions;
mod naming;
mod pairing;
mod qualifiers;
mod steps;
mod unconstructible;

pub use self::literal::replace_focus;
pub use self::mentions::Mentions;
use super::left::position_free;
use super::outline::{Node, Outline};
use super::written::Path;
use crate::diagnostic::{Correction, Problem, Span};
use crate::language::ir::{
    Assertion, Expr, Kinds, Origin, RightSide, RightStep, RightStepId, Subject, Type, Var,
};
use crate::language::lower::Scope;
use crate::language::syntax::ast;

const CONTEXT: RightStepId = RightStepId(0);

/// The right side, without its `deleted`. Paired steps of the outline get their variables.
pub fn right_side<'a>(
    scope: &mut Scope,
    rule: &'a ast::Rule,
    outline: &mut Outline<'a>,
    mentions: &Mentions<'a>,
    context: &Var,
) -> RightSide<Expr> {
    let (rank, length) = (scope.fresh("position", Type::Number), scope.fresh("last", Type::Number));
    let right_side = RightSide {
        right_steps: Vec::new(),
        deleted: Vec::new(),
        replaces_focus: false,
        rank,
        length,
        setting: None,
    };
    let (spots, placed, fresh) = (Vec::new(), Vec::new(), Vec::new());
    let mut right = Right { scope, rule, outline, mentions, right_side, spots, placed, fresh };
    let spot = Spot::standing(right.outline, right.outline.node(Origin::Context));
    right.add(Subject::One(context.clone()), spot, rule.left.span);
    right.top_level();
    right.right_side
}

struct Right<'r, 's, 'a> {
    scope: &'r mut Scope<'s>,
    rule: &'a ast::Rule,
    outline: &'r mut Outline<'a>,
    mentions: &'r Mentions<'a>,
    right_side: RightSide<Expr>,
    /// By right step.
    spots: Vec<Spot>,
    /// The variables that have been given their place, and where.
    placed: Vec<(&'a str, Span)>,
    fresh: Vec<(&'a str, RightStepId)>,
}

/// What is known of a right step before the run.
#[derive(Clone, Copy)]
struct Spot {
    node: Node,
    kinds: Kinds,
    /// The left step that it reuses.
    left: Option<usize>,
    /// The parent that it has afterwards, and the right step that stands for that, if one does.
    parent: Node,
    parent_right_step: Option<RightStepId>,
    /// How many owners it has.
    depth: usize,
    /// Whether its values have a list member's rank, and whether those of its siblings do.
    in_list: bool,
    among_list: bool,
    /// Whether it may be a new node that nothing has named yet.
    nameless: bool,
}

impl Spot {
    /// A node that is spoken of where it stands.
    fn standing(outline: &Outline, node: Node) -> Spot {
        Spot {
            node,
            kinds: outline.kinds(node),
            left: None,
            parent: outline.parent(node),
            parent_right_step: None,
            depth: 0,
            in_list: false,
            among_list: false,
            nameless: false,
        }
    }
}

/// The part of the right side that a step is written in.
#[derive(Clone, Copy, Default)]
struct Within {
    /// The right step that the nearest qualifier stands on; `None` in a top-level path.
    qualifier: Option<usize>,
    /// The keyword, inside `if` or `between`, where no variable is reused.
    repeated_by: Option<&'static str>,
}

/// A row, by the right step that owns it and its index among that step's assertions.
#[derive(Clone, Copy)]
struct RowId(RightStepId, usize);

/// The rows that the next of several paths with commas between them would join.
#[derive(Default)]
struct Commas {
    children: Option<RowId>,
    after: Option<RowId>,
}

impl<'a> Right<'_, '_, 'a> {
    fn top_level(&mut self) {
        let (mut commas, mut relative) = (Commas::default(), None);
        for part in &self.rule.right {
            match Path::at_top(part).filter(|_| !matches!(part.kind, ast::ExprKind::Call(..))) {
                _ if self.is_literal(part) => {
                    if self.rule.right.len() == 1 {
                        self.outline.stand_on_last_step(self.scope);
                        self.right_side.replaces_focus = true;
                    } else if self.outline.absolute {
                        relative.get_or_insert(part.span);
                    }
                    self.path(&Path::of_one(part), part.span, CONTEXT, Within::default(), &mut commas);
                }
                Some(path) if path.is_dot() && self.rule.right.len() == 1 => self.delete_unnamed(part.span),
                Some(path) => {
                    let starts_at_context = !path.absolute && path.leading_variable().is_none();
                    if self.outline.absolute && starts_at_context && !path.is_dot() {
                        relative.get_or_insert(part.span);
                    }
                    self.path(&path, part.span, CONTEXT, Within::default(), &mut commas);
                }
                None => self.refuse(part, None),
            }
        }
        if let Some(span) = relative {
            self.report(self.mixed_roots(span));
        }
        for (right_step, spot) in
            self.right_side.right_steps.iter().zip(&self.spots).filter(|(_, spot)| spot.nameless)
        {
            let problem = self.nameless(right_step, spot);
            self.scope.report(problem);
        }
    }

    fn delete_unnamed(&mut self, span: Span) {
        self.outline.delete_last_step(self.scope);
        if self.outline.steps.iter().any(|step| step.named && step.node == Node::Root) {
            self.report(self.root_deleted(span));
        }
    }

    fn add(&mut self, subject: Subject<Expr>, spot: Spot, span: Span) -> RightStepId {
        let (assertions, order) = (Vec::new(), Vec::new());
        let right_step = RightStep {
            subject,
            kind: None,
            assertions,
            order,
            between: None,
            is_container: false,
            sought: None,
            literal: None,
            span,
        };
        self.right_side.right_steps.push(right_step);
        self.spots.push(spot);
        RightStepId(self.spots.len() - 1)
    }

    fn right_step(&mut self, id: RightStepId) -> &mut RightStep<Expr> {
        &mut self.right_side.right_steps[id.0]
    }

    fn assertion(&mut self, id: RightStepId, assertion: Assertion<Expr>) {
        self.right_step(id).assertions.push(assertion);
    }

    /// Lowers a value, a key or a condition, in which positions are those of the nearest list.
    fn value(&mut self, written: &ast::Expr, in_list: bool) -> Expr {
        if !in_list {
            return position_free(self.scope, written);
        }
        let value = self.scope.expression(written);
        if value.reads_position() {
            value.with_ranks([&self.right_side.rank, &self.right_side.length])
        } else {
            value
        }
    }

    fn fix(&self) -> Correction<'_> {
        Correction::new(self.scope.source(self.rule.span), self.rule.span)
    }

    fn report(&mut self, problem: Problem) {
        self.scope.report(problem);
    }
}
