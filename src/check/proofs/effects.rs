//! What applying a rule may change, and when it is sure to change something.

use super::classes::NodeClasses;
use super::rule_facts::step;
use crate::check::containment::rewrite::{all, any, call, not};
use crate::language::ir::{
    Action, Assertion, Attach, Axis, Binary, Binds, Expr, ExprKind, Function, Kind, Kinds, NameTest, Naming,
    Origin, Pattern, Relation, RightSide, RightStep, RightStepId, Row, RowKind, Rule, Space, StepId, Subject,
    Test,
};
use crate::language::value::format_number;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Added,
    /// The node stays under its parent, with another name, value or rank.
    Edited,
    Moved,
    Removed,
}

pub struct Touch {
    pub change: Change,
    pub classes: NodeClasses,
    /// The left step whose node this is, or lies in.
    pub step: Option<StepId>,
}

pub enum MustChange {
    /// A solution may be passed over because it gives a node two places.
    Unsure,
    Always,
    /// The rule changes the tree if one of these conditions holds at its step.
    When(Vec<(Option<StepId>, Expr)>),
}

pub struct Effects {
    pub touches: Vec<Touch>,
    /// Whether the rule may change anything at all, as by a namespace declaration.
    pub wild: bool,
    /// Whether none of its assertions is conditional, or can be overruled by another.
    pub plain: bool,
    pub must_change: MustChange,
}

impl Effects {
    pub fn of(rule: &Rule<Expr>) -> Effects {
        let Action::Rewrite(right_side) = &rule.action else {
            return Effects {
                touches: Vec::new(),
                wild: false,
                plain: false,
                must_change: MustChange::Always,
            };
        };
        // What such a rule finds, and so what it changes, is beyond the logic.
        let is_sought = |step: &RightStep<Expr>| step.sought.is_some();
        if right_side.right_steps.iter().any(is_sought) {
            return Effects {
                touches: Vec::new(),
                wild: true,
                plain: false,
                must_change: MustChange::Unsure,
            };
        }
        let sides = Sides { pattern: &rule.pattern, right_side };
        let mut survey = Survey {
            sides,
            effects: Effects {
                touches: Vec::new(),
                wild: false,
                plain: true,
                must_change: MustChange::Unsure,
            },
            attributes: Vec::new(),
            always: false,
            cases: Vec::new(),
        };
        survey.right_step(RightStepId(0), true);
        survey.always |= right_side.deleted.iter().any(|&id| survey.is_lost(id));
        right_side.deleted.iter().for_each(|&id| survey.touch(Change::Removed, sides.classes(id), Some(id)));
        let Survey { mut effects, always, cases, .. } = survey;
        effects.wild |= rule.pattern.steps.iter().any(|step| step.select.any(&mut reads_declarations));
        let is_sure = sides.places_each_once();
        effects.plain &= is_sure && !effects.wild;
        effects.must_change = match cases.into_iter().collect::<Option<Vec<_>>>() {
            _ if !is_sure => MustChange::Unsure,
            _ if always => MustChange::Always,
            _ if !effects.plain => MustChange::When(Vec::new()),
            cases => cases.map_or(MustChange::Always, MustChange::When),
        };
        effects
    }
}

pub fn reads_declarations(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Step(step)
        if step.axis == Axis::Namespace || matches!(&step.test, Test::Name(name) if name.selects_declarations()))
}

/// The string that `[. = E]` sets, if the right step says so with a constant.
pub fn constant_value(right_step: &RightStep<Expr>) -> Option<Expr> {
    right_step.assertions.iter().find_map(|assertion| match assertion {
        Assertion::Value(source) => match &source.value.kind {
            ExprKind::String(_) => Some(source.value.clone()),
            ExprKind::Number(number) => {
                Some(Expr::new(ExprKind::String(format_number(*number)), source.span))
            }
            _ => None,
        },
        _ => None,
    })
}

pub fn has_value(value: Expr) -> Expr {
    Expr::binary(Binary::Equal, Expr::context(value.span), value)
}

pub fn naming(right_step: &RightStep<Expr>) -> Option<&Naming<Expr>> {
    right_step
        .assertions
        .iter()
        .find_map(|assertion| if let Assertion::Name(naming) = assertion { Some(naming) } else { None })
}

pub fn has_children(right_step: &RightStep<Expr>) -> bool {
    right_step
        .assertions
        .iter()
        .any(|assertion| matches!(assertion, Assertion::Row(Row { kind: RowKind::Children, .. })))
}

#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub pattern: &'a Pattern<Expr>,
    pub right_side: &'a RightSide<Expr>,
}

impl Sides<'_> {
    pub fn step_of(&self, id: RightStepId) -> Option<StepId> {
        let (Subject::One(var) | Subject::List(var)) = &self.right_side.right_steps[id.0].subject else {
            return None;
        };
        self.pattern.steps.iter().position(|step| step.var.id == var.id).map(StepId)
    }

    pub fn classes(&self, id: StepId) -> NodeClasses {
        NodeClasses::of(&self.pattern.steps[id.0].select)
    }

    pub fn is_never_empty(&self, id: StepId) -> bool {
        !matches!(self.pattern.steps[id.0].binds, Binds::List { non_empty: false, .. })
    }

    /// The left node that a right step is.
    pub fn origin_of(&self, id: RightStepId) -> Option<Origin> {
        match self.right_side.right_steps[id.0].subject {
            _ if id.0 == 0 => Some(Origin::Context),
            Subject::Root => Some(Origin::Root),
            _ => self.step_of(id).map(Origin::Step),
        }
    }

    fn reused(&self) -> impl Iterator<Item = StepId> + Clone {
        (0..self.right_side.right_steps.len()).filter_map(|id| self.step_of(RightStepId(id)))
    }

    /// Whether the step's nodes come after its origin's in document order.
    fn goes_forward(&self, id: StepId) -> bool {
        use Axis::*;
        match self.pattern.steps[id.0].relation {
            Relation::Axis(axis) | Relation::Deep(axis) => {
                matches!(axis, Child | Attribute | Descendant | FollowingSibling | Following)
            }
            relation => relation == Relation::ChildOrAttribute,
        }
    }

    /// The step, and those that it starts from as long as each goes forward.
    fn chain(&self, id: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(id), |&id| match self.pattern.steps[id.0].origin {
            Origin::Step(origin) if self.goes_forward(id) => Some(origin),
            _ => None,
        })
    }

    pub fn are_distinct(&self, a: StepId, b: StepId) -> bool {
        let follows = |later, earlier| self.chain(later).skip(1).any(|id| id == earlier);
        follows(a, b) || follows(b, a) || !self.classes(a).overlaps(&self.classes(b))
    }

    /// Whether the nodes that it reuses or deletes surely follow the context node, and none is reused twice.
    fn places_each_once(&self) -> bool {
        let starts_well = |id: StepId| {
            let first = self.chain(id).last().unwrap_or(id);
            self.goes_forward(first)
                && (first.0 == 0 || self.pattern.steps[first.0].origin == Origin::Context)
        };
        let is_foreign = |(id, right_step): (usize, &RightStep<Expr>)| {
            matches!(right_step.subject, Subject::List(_)) && self.step_of(RightStepId(id)).is_none()
        };
        !self.right_side.right_steps.iter().enumerate().any(is_foreign)
            && self.reused().chain(self.right_side.deleted.iter().copied()).all(starts_well)
            && self
                .reused()
                .enumerate()
                .all(|(index, a)| self.reused().take(index).all(|b| a != b && self.are_distinct(a, b)))
    }

    /// Whether the step's nodes are children or attributes of that origin.
    pub fn hangs_from(&self, id: StepId, origin: Option<Origin>) -> bool {
        let step = &self.pattern.steps[id.0];
        let direct = matches!(
            step.relation,
            Relation::Axis(Axis::Child | Axis::Attribute) | Relation::ChildOrAttribute
        );
        direct && Some(step.origin) == origin
    }

    /// The classes of a right step's node before the rule renames it.
    pub fn classes_of_right_step(&self, id: RightStepId) -> NodeClasses {
        let right_step = &self.right_side.right_steps[id.0];
        match (self.step_of(id), &right_step.subject) {
            (Some(step), _) => self.classes(step),
            (_, Subject::Ensure(path)) => NodeClasses::of(path),
            (_, Subject::New) => self.renamed(id, &NodeClasses::of_kind(right_step.kind)),
            _ => NodeClasses::all(),
        }
    }

    fn renamed(&self, id: RightStepId, classes: &NodeClasses) -> NodeClasses {
        let assertions = &self.right_side.right_steps[id.0].assertions;
        match assertions
            .iter()
            .filter(|assertion| matches!(assertion, Assertion::Name(_) | Assertion::If(..)))
            .collect::<Vec<_>>()[..]
        {
            [] => classes.clone(),
            [Assertion::Name(Naming::Written(name))] => NodeClasses::named(classes.kinds(), name),
            _ => NodeClasses::new(classes.kinds(), None),
        }
    }
}

/// One walk over a right side.
struct Survey<'a> {
    sides: Sides<'a>,
    effects: Effects,
    /// The old and new names of each right step so far that may be an attribute.
    attributes: Vec<NodeClasses>,
    always: bool,
    /// Conditions for a change, which count if the right side is plain; `None` for one that always holds.
    cases: Vec<Option<(Option<StepId>, Expr)>>,
}

impl Survey<'_> {
    fn touch(&mut self, change: Change, classes: NodeClasses, step: Option<StepId>) {
        self.effects.touches.push(Touch { change, classes, step });
    }

    /// Whether deleting the step's nodes is sure to be a change. Equal text, or an equal attribute, is none.
    fn is_lost(&self, id: StepId) -> bool {
        let (sides, classes) = (self.sides, self.sides.classes(id));
        let replaces = |touch: &Touch| {
            (touch.classes.kinds() & classes.kinds()).intersects(Kinds::TEXT | Kinds::ATTRIBUTE)
                && touch.classes.overlaps(&classes)
        };
        sides.is_never_empty(id)
            && sides.reused().all(|kept| sides.are_distinct(id, kept))
            && !self.effects.touches.iter().any(replaces)
    }

    /// Notes the effects of a right step. With `certain`, its owner exists in every solution.
    fn right_step(&mut self, id: RightStepId, certain: bool) {
        let (right_step, step) = (&self.sides.right_side.right_steps[id.0], self.sides.step_of(id));
        let before = self.sides.classes_of_right_step(id);
        let mut classes = self.sides.renamed(id, &before);
        classes.add(&before);
        let is_owner =
            id.0 == 0 || matches!(right_step.subject, Subject::Root | Subject::Parent | Subject::FocusParent);
        let is_made = matches!(right_step.subject, Subject::New | Subject::Copy(_) | Subject::Ensure(_));
        if is_made {
            self.touch(Change::Added, classes.clone(), None);
        }
        if let Some(literal) = &right_step.literal {
            // Its holes may give any node, and move it out of a deleted one.
            self.effects.wild |= literal.any(&mut |part| !matches!(part.kind, ExprKind::Markup(_)));
            self.touch(Change::Added, NodeClasses::all(), None);
        }
        if !is_owner && classes.may_be(Kinds::ATTRIBUTE) {
            self.effects.plain &= !self.attributes.iter().any(|other| other.overlaps(&classes));
            self.attributes.push(classes.clone());
            if is_made {
                // An attribute displaces any other of its name.
                self.touch(Change::Edited, classes.clone(), None);
            }
        }
        let is_new = matches!(right_step.subject, Subject::New);
        self.always |= certain
            && is_new
            && matches!(right_step.kind, Some(Kind::Element | Kind::Comment | Kind::Instruction));
        self.effects.wild |= matches!(right_step.subject, Subject::List(_)) && step.is_none()
            || matches!(right_step.subject, Subject::Copy(_)) && right_step.kind != Some(Kind::Element);
        let count = |test: fn(&Assertion<Expr>) -> bool| {
            right_step.assertions.iter().filter(|assertion| test(assertion)).count()
        };
        self.effects.plain &= count(|assertion| matches!(assertion, Assertion::Name(_))) <= 1
            && count(|assertion| matches!(assertion, Assertion::Value(_))) <= 1
            && !matches!(right_step.subject, Subject::Parent | Subject::Ensure(_));

        let certain = certain
            && !matches!(right_step.subject, Subject::Copy(_))
            && step.is_none_or(|it| self.sides.is_never_empty(it));
        right_step.assertions.iter().for_each(|assertion| self.assertion(id, assertion, &classes, certain));
        right_step.between.into_iter().for_each(|between| self.right_step(between, false));
        if certain && (id.0 == 0 || matches!(right_step.subject, Subject::One(_))) {
            self.note_cases(id, step, &before);
        }
    }

    fn assertion(
        &mut self,
        owner: RightStepId,
        assertion: &Assertion<Expr>,
        classes: &NodeClasses,
        certain: bool,
    ) {
        let step = self.sides.step_of(owner);
        let is_new = matches!(self.sides.right_side.right_steps[owner.0].subject, Subject::New);
        match assertion {
            Assertion::Name(naming) => {
                self.effects.wild |= classes.may_be(Kinds::ATTRIBUTE)
                    && !matches!(naming, Naming::Written(name) if !name.selects_declarations());
                if !is_new {
                    self.touch(Change::Edited, classes.clone(), step);
                }
            }
            Assertion::Value(_) if classes.kinds() == Kinds::ATTRIBUTE => {
                self.touch(Change::Edited, classes.clone(), step)
            }
            Assertion::Value(_) if is_new => {
                self.touch(Change::Added, NodeClasses::new(Kinds::TEXT, None), None)
            }
            Assertion::Value(_) => self.touch(Change::Removed, NodeClasses::all(), step),
            Assertion::Attribute(id) => self.place(*id, Some(owner), false, certain),
            Assertion::Row(row) => {
                for member in &row.members {
                    let parent =
                        (row.kind == RowKind::Children && member.attach == Attach::Comma).then_some(owner);
                    self.place(
                        member.right_step,
                        parent,
                        row.members.len() > 1 || member.rank.is_some(),
                        certain,
                    );
                }
            }
            Assertion::Visit(id) => self.right_step(*id, certain),
            Assertion::If(_, assertions) => {
                self.effects.plain = false;
                assertions.iter().for_each(|assertion| self.assertion(owner, assertion, classes, false));
            }
        }
    }

    fn place(&mut self, id: RightStepId, parent: Option<RightStepId>, ranked: bool, certain: bool) {
        if let Some(step) = self.sides.step_of(id) {
            if !self.sides.hangs_from(step, parent.and_then(|parent| self.sides.origin_of(parent))) {
                self.touch(Change::Moved, self.sides.classes(step), Some(step));
            } else if ranked || !self.sides.right_side.right_steps[id.0].order.is_empty() {
                self.touch(Change::Edited, self.sides.classes(step), Some(step));
            }
        }
        self.right_step(id, certain);
    }

    /// The node changes if it lacks a name, value or attribute that the right step gives it.
    fn note_cases(&mut self, id: RightStepId, at: Option<StepId>, before: &NodeClasses) {
        let right_steps = &self.sides.right_side.right_steps;
        let right_step = &right_steps[id.0];
        if let Some(Naming::Written(name)) = naming(right_step) {
            let may_have_it = self.sides.renamed(id, before).overlaps(before);
            self.cases.push(may_have_it.then(|| (at, not(is_called(name, before)))));
        }
        // Text that is put beside changed text may make up for the change.
        let is_alone = |other| {
            other == id.0 || !self.sides.classes_of_right_step(RightStepId(other)).may_be(Kinds::TEXT)
        };
        let is_final = !has_children(right_step)
            && (!before.may_be(Kinds::TEXT) || (1..right_steps.len()).all(is_alone));
        if let Some(value) = constant_value(right_step).filter(|_| is_final) {
            self.cases.push(Some((at, not(has_value(value)))));
        }
        for assertion in &right_step.assertions {
            if let Assertion::Attribute(attribute) = assertion
                && let attribute @ RightStep { subject: Subject::New, .. } = &right_steps[attribute.0]
                && let Some(Naming::Written(name)) = naming(attribute)
            {
                let value = constant_value(attribute).map(has_value).into_iter().collect();
                let present = Expr::step(Axis::Attribute, Test::Name(name.clone()), value, attribute.span);
                self.cases.push(Some((at, not(present))));
            }
        }
    }
}

/// True of a node that giving it this name may leave as it is.
fn is_called(name: &NameTest, classes: &NodeClasses) -> Expr {
    let part_is = |function, text: &str| {
        let context = Expr::context(Default::default());
        let text = Expr::new(ExprKind::String(text.to_owned()), context.span);
        Expr::binary(Binary::Equal, call(function, vec![context]), text)
    };
    match (&name.space, &name.local) {
        _ if classes.kinds() == Kinds::ELEMENT => step(Axis::Itself, Test::Name(name.clone())),
        (Space::AsWritten, Some(local)) => part_is(
            Function::Name,
            &name.prefix.as_ref().map_or(local.clone(), |prefix| format!("{prefix}:{local}")),
        ),
        (Space::Uris(uris), None) => {
            any(uris.iter().map(|uri| part_is(Function::NamespaceUri, uri)).collect())
        }
        (_, local) => all(local.iter().map(|local| part_is(Function::LocalName, local)).collect()),
    }
}
