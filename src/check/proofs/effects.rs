//! What applying a rule may change, and when it is sure to change something.

use super::sorts::{ATTRIBUTE, ELEMENT, Sorts, TEXT};
use super::study::step;
use crate::analysis::rewrite::{all, any, call, not};
use crate::ir::{
    Action, Attach, Axis, Binary, Expr, ExprKind, Function, Hold, Kind, NameTest, Naming, Origin, Pattern,
    Relation, Row, RowKind, Rule, Say, Shape, ShapeId, Space, StepId, Subject, Template, Test,
};
use crate::value::format_number;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Added,
    /// It stays under its parent, with another name, value or rank.
    Edited,
    Moved,
    Removed,
}

pub struct Touch {
    pub change: Change,
    pub sorts: Sorts,
    /// The left step whose node this is, or lies in.
    pub step: Option<StepId>,
}

pub enum Sureness {
    /// A solution may be passed over because it gives a node two places.
    Unsure,
    Always,
    /// It changes the tree if one of these conditions holds at its step.
    When(Vec<(Option<StepId>, Expr)>),
}

pub struct Effects {
    pub touches: Vec<Touch>,
    /// It may change anything, as by a namespace declaration.
    pub wild: bool,
    /// Nothing that it says is conditional, or can be overruled by something else that it says.
    pub plain: bool,
    pub sureness: Sureness,
}

impl Effects {
    pub fn of(rule: &Rule<Expr>) -> Effects {
        let Action::Rewrite(template) = &rule.action else {
            return Effects { touches: Vec::new(), wild: false, plain: false, sureness: Sureness::Always };
        };
        let sides = Sides { pattern: &rule.pattern, template };
        let mut survey = Survey {
            sides,
            effects: Effects { touches: Vec::new(), wild: false, plain: true, sureness: Sureness::Unsure },
            attributes: Vec::new(),
            always: false,
            cases: Vec::new(),
        };
        survey.shape(ShapeId(0), true);
        survey.always |= template.deleted.iter().any(|&id| survey.is_lost(id));
        template.deleted.iter().for_each(|&id| survey.touch(Change::Removed, sides.sorts(id), Some(id)));
        let Survey { mut effects, always, cases, .. } = survey;
        effects.wild |= rule.pattern.steps.iter().any(|step| step.select.any(&mut reads_declarations));
        let is_sure = sides.places_each_once();
        effects.plain &= is_sure && !effects.wild;
        effects.sureness = match cases.into_iter().collect::<Option<Vec<_>>>() {
            _ if !is_sure => Sureness::Unsure,
            _ if always => Sureness::Always,
            _ if !effects.plain => Sureness::When(Vec::new()),
            cases => cases.map_or(Sureness::Always, Sureness::When),
        };
        effects
    }
}

pub fn reads_declarations(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Step(step)
        if step.axis == Axis::Namespace || matches!(&step.test, Test::Name(name) if name.selects_declarations()))
}

/// The string that `[. = E]` sets, if the shape says so with a constant.
pub fn constant_value(shape: &Shape<Expr>) -> Option<Expr> {
    shape.says.iter().find_map(|say| match say {
        Say::Value(source) => match &source.value.kind {
            ExprKind::Literal(_) => Some(source.value.clone()),
            ExprKind::Number(number) => {
                Some(Expr::new(ExprKind::Literal(format_number(*number)), source.span))
            }
            _ => None,
        },
        _ => None,
    })
}

pub fn has_value(value: Expr) -> Expr {
    Expr::binary(Binary::Equal, Expr::context(value.span), value)
}

pub fn naming(shape: &Shape<Expr>) -> Option<&Naming<Expr>> {
    shape.says.iter().find_map(|say| if let Say::Name(naming) = say { Some(naming) } else { None })
}

pub fn has_children(shape: &Shape<Expr>) -> bool {
    shape.says.iter().any(|say| matches!(say, Say::Row(Row { kind: RowKind::Children, .. })))
}

#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub pattern: &'a Pattern<Expr>,
    pub template: &'a Template<Expr>,
}

impl Sides<'_> {
    pub fn step_of(&self, id: ShapeId) -> Option<StepId> {
        let (Subject::One(var) | Subject::List(var)) = &self.template.shapes[id.0].subject else {
            return None;
        };
        self.pattern.steps.iter().position(|step| step.var.id == var.id).map(StepId)
    }

    pub fn sorts(&self, id: StepId) -> Sorts {
        Sorts::of(&self.pattern.steps[id.0].select)
    }

    pub fn is_never_empty(&self, id: StepId) -> bool {
        !matches!(self.pattern.steps[id.0].hold, Hold::List { non_empty: false, .. })
    }

    /// The left node that a shape is.
    pub fn origin_of(&self, id: ShapeId) -> Option<Origin> {
        match self.template.shapes[id.0].subject {
            _ if id.0 == 0 => Some(Origin::Context),
            Subject::Root => Some(Origin::Root),
            _ => self.step_of(id).map(Origin::Step),
        }
    }

    fn reused(&self) -> impl Iterator<Item = StepId> + Clone {
        (0..self.template.shapes.len()).filter_map(|id| self.step_of(ShapeId(id)))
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
        follows(a, b) || follows(b, a) || !self.sorts(a).overlaps(&self.sorts(b))
    }

    /// Whether the nodes that it reuses or deletes surely follow the context node, and none is reused twice.
    fn places_each_once(&self) -> bool {
        let starts_well = |id: StepId| {
            let first = self.chain(id).last().unwrap_or(id);
            self.goes_forward(first)
                && (first.0 == 0 || self.pattern.steps[first.0].origin == Origin::Context)
        };
        let is_foreign = |(id, shape): (usize, &Shape<Expr>)| {
            matches!(shape.subject, Subject::List(_)) && self.step_of(ShapeId(id)).is_none()
        };
        !self.template.shapes.iter().enumerate().any(is_foreign)
            && self.reused().chain(self.template.deleted.iter().copied()).all(starts_well)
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

    /// Before any renaming.
    pub fn sorts_of_shape(&self, id: ShapeId) -> Sorts {
        let shape = &self.template.shapes[id.0];
        match (self.step_of(id), &shape.subject) {
            (Some(step), _) => self.sorts(step),
            (_, Subject::Ensure(path)) => Sorts::of(path),
            (_, Subject::New) => self.renamed(id, &Sorts::of_kind(shape.kind)),
            _ => Sorts::all(),
        }
    }

    fn renamed(&self, id: ShapeId, sorts: &Sorts) -> Sorts {
        let says = &self.template.shapes[id.0].says;
        match says.iter().filter(|say| matches!(say, Say::Name(_) | Say::If(..))).collect::<Vec<_>>()[..] {
            [] => sorts.clone(),
            [Say::Name(Naming::Written(name))] => Sorts::named(sorts.kinds(), name),
            _ => Sorts::new(sorts.kinds(), None),
        }
    }
}

/// One walk over a template.
struct Survey<'a> {
    sides: Sides<'a>,
    effects: Effects,
    /// The old and new names of each shape so far that may be an attribute.
    attributes: Vec<Sorts>,
    always: bool,
    /// Conditions for a change, which count if the template is plain; `None` for one that always holds.
    cases: Vec<Option<(Option<StepId>, Expr)>>,
}

impl Survey<'_> {
    fn touch(&mut self, change: Change, sorts: Sorts, step: Option<StepId>) {
        self.effects.touches.push(Touch { change, sorts, step });
    }

    /// Whether deleting the step's nodes is sure to be a change. Equal text, or an equal attribute, is none.
    fn is_lost(&self, id: StepId) -> bool {
        let (sides, sorts) = (self.sides, self.sides.sorts(id));
        let replaces = |touch: &Touch| {
            touch.sorts.kinds() & sorts.kinds() & (TEXT | ATTRIBUTE) != 0 && touch.sorts.overlaps(&sorts)
        };
        sides.is_never_empty(id)
            && sides.reused().all(|kept| sides.are_distinct(id, kept))
            && !self.effects.touches.iter().any(replaces)
    }

    /// With `certain`, whatever the shape is said of exists in every solution.
    fn shape(&mut self, id: ShapeId, certain: bool) {
        let (shape, step) = (&self.sides.template.shapes[id.0], self.sides.step_of(id));
        let before = self.sides.sorts_of_shape(id);
        let mut sorts = self.sides.renamed(id, &before);
        sorts.add(&before);
        let is_owner = id.0 == 0 || matches!(shape.subject, Subject::Root | Subject::Parent);
        let is_made = matches!(shape.subject, Subject::New | Subject::Copy(_) | Subject::Ensure(_));
        if is_made {
            self.touch(Change::Added, sorts.clone(), None);
        }
        if !is_owner && sorts.may_be(ATTRIBUTE) {
            self.effects.plain &= !self.attributes.iter().any(|other| other.overlaps(&sorts));
            self.attributes.push(sorts.clone());
            if is_made {
                // It takes the place of one with its name.
                self.touch(Change::Edited, sorts.clone(), None);
            }
        }
        let is_new = matches!(shape.subject, Subject::New);
        self.always |= certain
            && is_new
            && matches!(shape.kind, Some(Kind::Element | Kind::Comment | Kind::Instruction));
        self.effects.wild |= matches!(shape.subject, Subject::List(_)) && step.is_none()
            || matches!(shape.subject, Subject::Copy(_)) && shape.kind != Some(Kind::Element);
        let count = |test: fn(&Say<Expr>) -> bool| shape.says.iter().filter(|say| test(say)).count();
        self.effects.plain &= count(|say| matches!(say, Say::Name(_))) <= 1
            && count(|say| matches!(say, Say::Value(_))) <= 1
            && !matches!(shape.subject, Subject::Parent | Subject::Ensure(_));

        let certain = certain
            && !matches!(shape.subject, Subject::Copy(_))
            && step.is_none_or(|it| self.sides.is_never_empty(it));
        shape.says.iter().for_each(|say| self.say(id, say, &sorts, certain));
        shape.between.into_iter().for_each(|between| self.shape(between, false));
        if certain && (id.0 == 0 || matches!(shape.subject, Subject::One(_))) {
            self.note_cases(id, step, &before);
        }
    }

    fn say(&mut self, owner: ShapeId, say: &Say<Expr>, sorts: &Sorts, certain: bool) {
        let step = self.sides.step_of(owner);
        let is_new = matches!(self.sides.template.shapes[owner.0].subject, Subject::New);
        match say {
            Say::Name(naming) => {
                self.effects.wild |= sorts.may_be(ATTRIBUTE)
                    && !matches!(naming, Naming::Written(name) if !name.selects_declarations());
                if !is_new {
                    self.touch(Change::Edited, sorts.clone(), step);
                }
            }
            Say::Value(_) if sorts.kinds() == ATTRIBUTE => self.touch(Change::Edited, sorts.clone(), step),
            Say::Value(_) if is_new => self.touch(Change::Added, Sorts::new(TEXT, None), None),
            Say::Value(_) => self.touch(Change::Removed, Sorts::all(), step),
            Say::Attribute(id) => self.place(*id, Some(owner), false, certain),
            Say::Row(row) => {
                for member in &row.members {
                    let parent =
                        (row.kind == RowKind::Children && member.attach == Attach::Comma).then_some(owner);
                    self.place(member.shape, parent, row.members.len() > 1 || member.rank.is_some(), certain);
                }
            }
            Say::Visit(id) => self.shape(*id, certain),
            Say::If(_, says) => {
                self.effects.plain = false;
                says.iter().for_each(|say| self.say(owner, say, sorts, false));
            }
        }
    }

    fn place(&mut self, id: ShapeId, parent: Option<ShapeId>, ranked: bool, certain: bool) {
        if let Some(step) = self.sides.step_of(id) {
            if !self.sides.hangs_from(step, parent.and_then(|parent| self.sides.origin_of(parent))) {
                self.touch(Change::Moved, self.sides.sorts(step), Some(step));
            } else if ranked || !self.sides.template.shapes[id.0].order.is_empty() {
                self.touch(Change::Edited, self.sides.sorts(step), Some(step));
            }
        }
        self.shape(id, certain);
    }

    /// The node changes if it lacks a name, value or attribute that the shape gives it.
    fn note_cases(&mut self, id: ShapeId, at: Option<StepId>, before: &Sorts) {
        let shapes = &self.sides.template.shapes;
        let shape = &shapes[id.0];
        if let Some(Naming::Written(name)) = naming(shape) {
            let may_have_it = self.sides.renamed(id, before).overlaps(before);
            self.cases.push(may_have_it.then(|| (at, not(is_called(name, before)))));
        }
        // Text that is put beside changed text may make up for the change.
        let is_alone = |other| other == id.0 || !self.sides.sorts_of_shape(ShapeId(other)).may_be(TEXT);
        let is_final = !has_children(shape) && (!before.may_be(TEXT) || (1..shapes.len()).all(is_alone));
        if let Some(value) = constant_value(shape).filter(|_| is_final) {
            self.cases.push(Some((at, not(has_value(value)))));
        }
        for say in &shape.says {
            if let Say::Attribute(attribute) = say
                && let attribute @ Shape { subject: Subject::New, .. } = &shapes[attribute.0]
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
fn is_called(name: &NameTest, sorts: &Sorts) -> Expr {
    let part_is = |function, text: &str| {
        let context = Expr::context(Default::default());
        let text = Expr::new(ExprKind::Literal(text.to_owned()), context.span);
        Expr::binary(Binary::Equal, call(function, vec![context]), text)
    };
    match (&name.space, &name.local) {
        _ if sorts.kinds() == ELEMENT => step(Axis::Itself, Test::Name(name.clone())),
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
