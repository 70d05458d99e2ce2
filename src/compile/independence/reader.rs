//! Following the expressions of a phase from each rule's focus, to note which names and content they read.

use rustc_hash::FxHashMap;

use super::{Independence, OwnReads, Tester};
use crate::document::tree::Names;
use crate::language::ir::{
    Action, AlsoReads, Assertion, Axis, Binary, Binds, Expr, ExprKind, NameTest, Naming, Origin, Pattern,
    PatternStep, Phase, Reads, Relation, RightSide, RightStep, Rule, Step, StepId, Subject, Test,
};

impl Independence {
    /// `None` if the rules read too much to tell.
    pub fn of(phase: &Phase<Expr>, names: &mut Names) -> Option<Independence> {
        let (found, places) = Default::default();
        let mut reader =
            Reader { names, found, places, own: OwnReads::default(), is_opaque: false, filters: None };
        phase.within.iter().chain(&phase.except).for_each(|path| _ = reader.follow(path, Place::Far));
        for rule in &phase.rules {
            let Action::Rewrite(right) = &rule.action else { return None };
            reader.left(rule, right);
            reader.right(right);
            reader.found.rules.push(std::mem::take(&mut reader.own));
        }
        // A try that is sure to give up at its first step would only build the indexes twice.
        let is_in_vain = reader.found.looks_far && phase.rules.iter().any(deletes_a_child);
        (!reader.is_opaque && !is_in_vain).then_some(reader.found)
    }
}

/// Where some nodes lie, seen from the focus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    /// They are attributes, whose names have been noted.
    Tag,
    /// The attribute of a step that tests its name alone.
    OwnAttribute,
    Focus,
    Inside,
    Above,
    Far,
}

struct Reader<'a> {
    names: &'a mut Names,
    found: Independence,
    /// By variable. Any other may hold any node.
    places: FxHashMap<u32, Place>,
    own: OwnReads,
    is_opaque: bool,
    /// The rule, while the expression at hand can only reject its solutions.
    filters: Option<usize>,
}

/// The step that `select` is, if that has no qualifiers.
fn bare(select: &Expr) -> Option<&Step> {
    if let ExprKind::Step(step) = &select.kind { step.predicates.is_empty().then_some(step) } else { None }
}

fn deletes_a_child(rule: &Rule<Expr>) -> bool {
    let is_child = |id: &StepId| {
        !matches!(
            rule.pattern.steps[id.0].relation,
            Relation::Axis(Axis::Attribute) | Relation::Deep(Axis::Attribute)
        )
    };
    matches!(&rule.action, Action::Rewrite(right) if right.deleted.iter().any(is_child))
}

fn may_complain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(function, arguments) => {
            function.risky(arguments).iter().any(|argument| !matches!(argument.kind, ExprKind::String(_)))
        }
        ExprKind::Binary(operator, _) => !matches!(operator, Binary::Equal | Binary::NotEqual),
        kind => matches!(kind, ExprKind::Negate(_)),
    }
}

fn local_name(step: &Step) -> Option<&str> {
    if let Test::Name(NameTest { local, .. }) = &step.test { local.as_deref() } else { None }
}

impl Reader<'_> {
    fn test(&mut self, step: &Step, tester: Tester) {
        let is_attribute = step.axis == Axis::Attribute;
        let tests = if is_attribute { &mut self.found.attributes } else { &mut self.found.elements };
        match local_name(step) {
            Some(local) => tests.add(self.names.intern(local), tester),
            // Among other elements a wildcard finds the same ones, whatever their names.
            None => tests.has_wildcard |= is_attribute || tester == Tester::Foci,
        }
    }

    fn read_content(&mut self, place: Place) {
        match place {
            Place::Tag => {}
            Place::OwnAttribute => self.own.rereads |= self.filters.is_none(),
            Place::Focus | Place::Inside => self.own.looks_inside = true,
            Place::Above | Place::Far => self.found.looks_far = true,
        }
    }

    /// Where an expression's nodes lie. What it reads on the way is noted.
    fn follow(&mut self, expr: &Expr, context: Place) -> Place {
        match &expr.kind {
            ExprKind::Root => Place::Far,
            ExprKind::Variable(var) => self.places.get(&var.id).copied().unwrap_or(Place::Far),
            ExprKind::Step(step) => {
                let place = self.step(step, context);
                step.predicates.iter().for_each(|predicate| _ = self.follow(predicate, place));
                place
            }
            ExprKind::Path(parts) => parts.iter().fold(context, |at, part| self.follow(part, at)),
            ExprKind::Filter(base, predicates) => {
                let place = self.follow(base, context);
                predicates.iter().for_each(|predicate| _ = self.follow(predicate, place));
                place
            }
            _ => self.operands(expr, context, expr.reads_of_operands()),
        }
    }

    fn operands(&mut self, expr: &Expr, context: Place, reads: Reads) -> Place {
        expr.for_each_child(|child, same_context| {
            let place = self.follow(child, if same_context { context } else { Place::Far });
            if child.ty().may_be_nodes() {
                self.found.reads_names |= reads == Reads::Name;
                self.is_opaque |= reads >= Reads::Subtrees;
                // Nodes that are handed on are taken to be read.
                if reads >= Reads::FirstValue
                    || expr.ty().may_be_nodes()
                    || !expr.bound_variables().is_empty()
                {
                    self.read_content(place);
                }
            }
        });
        self.is_opaque |= matches!(&expr.kind, ExprKind::Call(function, _)
            if matches!(function.also_reads(), AlsoReads::Ancestors | AlsoReads::Document));
        Place::Far
    }

    fn step(&mut self, step: &Step, from: Place) -> Place {
        let own = self.filters.filter(|_| step.axis == Axis::Attribute && from == Place::Focus);
        self.test(step, own.map_or(Tester::Others, Tester::Own));
        let place = match (step.axis, from) {
            (Axis::Itself, _) => return from,
            (Axis::Attribute, _) => return Place::Tag,
            (Axis::Child | Axis::Descendant | Axis::DescendantOrSelf, Place::Focus | Place::Inside) => {
                Place::Inside
            }
            (Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf, Place::Focus | Place::Above) => {
                self.found.looks_up = true;
                return Place::Above;
            }
            _ => Place::Far,
        };
        self.read_content(place);
        place
    }

    fn left(&mut self, rule: &Rule<Expr>, right: &RightSide<Expr>) {
        let (pattern, number) = (&rule.pattern, self.found.rules.len());
        let spine = pattern.way_from_focus();
        self.places.insert(pattern.context.id, if spine.is_empty() { Place::Focus } else { Place::Above });
        self.found.elements.has_wildcard |= spine.is_empty();
        let is_simple = has_only_own_steps(pattern, &spine);
        for (index, step) in pattern.steps.iter().enumerate() {
            let origin = match step.origin {
                Origin::Context => self.places[&pattern.context.id],
                Origin::Root => Place::Far,
                Origin::Step(id) => self.places[&pattern.steps[id.0].var.id],
            };
            let place = match (spine.iter().position(|id| id.0 == index), bare(&step.select)) {
                (Some(rank), _) => self.spine_step(step, rank == 0),
                _ if takes_the_place_of_the_focus(rule, right, step) => Place::Inside,
                (None, Some(own)) if is_simple => {
                    self.test(own, Tester::Own(number));
                    self.own.looks_inside |= own.axis == Axis::Child;
                    if own.axis == Axis::Child { Place::Inside } else { Place::OwnAttribute }
                }
                _ => self.follow(&step.select, origin),
            };
            self.places.insert(step.var.id, place);
            self.filters = Some(number).filter(|_| is_simple || Some(StepId(index)) == pattern.focus);
            step.conditions.iter().for_each(|condition| _ = self.follow(condition, place));
            self.filters = None;
            self.own.may_complain |= step.conditions.iter().any(|condition| condition.any(&mut may_complain));
            if let Binds::List { until_not: Some(condition), .. } = &step.binds {
                self.follow(condition, place);
            }
        }
        for (var, value) in &pattern.lets {
            let place = self.follow(value, Place::Focus);
            self.places.insert(var.id, place);
        }
        pattern.guard.iter().for_each(|guard| _ = self.follow(guard, Place::Focus));
    }

    /// A step on the way to the focus, which is checked backwards from there.
    fn spine_step(&mut self, step: &PatternStep<Expr>, is_focus: bool) -> Place {
        let last = match (&step.select.kind, step.relation) {
            (ExprKind::Path(parts), Relation::Deep(_)) if parts.len() == 2 && bare(&parts[0]).is_some() => {
                &parts[1]
            }
            _ => &step.select,
        };
        self.found.looks_up |=
            !is_focus || step.origin == Origin::Root || step.relation != Relation::Axis(Axis::Child);
        match bare(last).filter(|own| matches!(own.axis, Axis::Child | Axis::Attribute | Axis::Descendant)) {
            Some(own) if is_focus => {
                self.test(own, Tester::Foci);
                self.found.looks_far |= !matches!(own.test, Test::Name(_) | Test::Any | Test::Element);
                // The focus of such a rule has a value of its own.
                if own.axis == Axis::Attribute { Place::OwnAttribute } else { Place::Focus }
            }
            Some(own) => {
                self.test(own, Tester::Others);
                Place::Above
            }
            None => {
                self.found.elements.has_wildcard |= is_focus;
                self.found.looks_far = true;
                self.follow(&step.select, Place::Far)
            }
        }
    }

    /// A value may be computed at the focus, or at any node that the right side says more of than its name.
    fn right(&mut self, right: &RightSide<Expr>) {
        // What a literal says is computed at the focus, or at the member of a list.
        let asks_owner = |owner: &RightStep<Expr>, step: &RightStep<Expr>| {
            let is_literal = step.literal.is_some()
                && step.assertions.iter().all(|said| matches!(said, Assertion::Name(_)));
            matches!(step.subject, Subject::New) && (!is_literal || matches!(owner.subject, Subject::List(_)))
        };
        let has_values = |step: &&RightStep<Expr>| {
            step.assertions.iter().any(|said| match said {
                Assertion::Name(naming) => !matches!(naming, Naming::Written(_)),
                Assertion::Row(row) => {
                    row.members.iter().any(|member| asks_owner(step, &right.right_steps[member.right_step.0]))
                }
                Assertion::Visit(_) => false,
                Assertion::Value(_) | Assertion::Attribute(_) | Assertion::If(..) => true,
            })
        };
        let place_of = |step: &RightStep<Expr>| match &step.subject {
            Subject::One(var) | Subject::List(var) => {
                Some(self.places.get(&var.id).copied().unwrap_or(Place::Far))
            }
            Subject::New | Subject::FocusParent => None,
            _ => Some(Place::Far),
        };
        let mut contexts: Vec<Place> =
            right.right_steps.iter().filter(has_values).filter_map(place_of).collect();
        contexts.push(Place::Focus);
        let literals: Vec<&Expr> =
            right.right_steps.iter().filter_map(|step| step.literal.as_ref()).collect();
        right.map(&mut |value| {
            for &context in &contexts {
                // The nodes in the holes of such a literal are moved or copied, and the latter is no plain edit.
                if matches!(value.kind, ExprKind::Markup(_))
                    && literals.iter().any(|&own| std::ptr::eq(own, value))
                {
                    self.operands(value, context, Reads::AllValues);
                    continue;
                }
                let place = self.follow(value, context);
                if value.ty().may_be_nodes() {
                    self.read_content(place);
                }
            }
        });
    }
}

/// Whether each step off the spine takes a child or attribute of the focus by its name, whatever the others take.
fn has_only_own_steps(pattern: &Pattern<Expr>, spine: &[StepId]) -> bool {
    let others = || pattern.steps.iter().enumerate().filter(|(index, _)| !spine.contains(&StepId(*index)));
    let is_own = |step: &PatternStep<Expr>| {
        let mut conditions = pattern.steps.iter().flat_map(|step| &step.conditions).chain(&pattern.guard);
        step.stands()
            && pattern.focus.is_some_and(|focus| step.origin == Origin::Step(focus))
            && !conditions.any(|condition| condition.mentions(&step.var))
            && !pattern.lets.iter().any(|(_, value)| value.mentions(&step.var))
            && bare(&step.select).is_some_and(|own| {
                local_name(own).is_some()
                    && (own.axis == Axis::Attribute || own.axis == Axis::Child && step.conditions.is_empty())
            })
    };
    others().all(|(_, step)| is_own(step))
}

/// Whether a step lists all the children of a focus that is deleted, only for the right side to place them.
fn takes_the_place_of_the_focus(
    rule: &Rule<Expr>,
    right: &RightSide<Expr>,
    step: &PatternStep<Expr>,
) -> bool {
    let Some(focus) = rule.pattern.focus.filter(|&focus| right.deleted == [focus]) else { return false };
    let is_bare = |own: &RightStep<Expr>| {
        !matches!(&own.subject, Subject::List(var) if *var == step.var) || own.assertions.is_empty()
    };
    let mut is_read = false;
    rule.map(&mut |expr| is_read |= expr.mentions(&step.var));
    step.origin == Origin::Step(focus)
        && matches!(step.binds, Binds::List { non_empty: false, until_not: None })
        && bare(&step.select).is_some_and(|own| (own.axis, &own.test) == (Axis::Child, &Test::Node))
        && (step.conditions.is_empty() && !is_read && right.right_steps.iter().all(is_bare))
}
