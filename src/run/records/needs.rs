//! What the rules of a phase need in one piece.
//!
//! A run finds that out by watching what each rule reads. Here each expression is followed instead from the
//! rule's focus, to find the elements whose content it reads or edits.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use crate::language::ir::{
    Action, AlsoReads, Assertion, Axis, Binary, Binds, Expr, ExprKind, Full, Kind, Naming, Origin, Pattern,
    PatternStep, Phase, Position, Reads, Relation, RightSide, RightStep, Row, RowKind, Rule, Step, Subject,
    Test,
};

/// What a run in parts depends on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// It cannot be had: this reaches across the document.
    WholeTree(String),
    /// What the rules read around their foci lies inside the phase's region, which has this name.
    Confined(String),
    /// No parent of such a node is long enough to be cut.
    ShortParent(String),
    /// No element of this name, other than a focus, is long enough to be cut.
    ShortOuter(String),
    /// The rule may read or edit the content of any element, and has nothing to do with that of a long one.
    Uninvolved,
    /// The children that this step takes from the root element are among its first.
    Header(String),
    /// The node that this step takes lies in the same record, or is the blanks beside that.
    Near(String),
    /// The rule leaves the blanks between records as they are, or deletes them all.
    Blanks,
    /// No focus of this name is long enough to be cut.
    ShortFocus(String),
}

/// Each need of a phase, with the number of the rule that has it.
pub fn needs(phase: &Phase<Expr>) -> Vec<(Need, Option<usize>)> {
    let mut all = Vec::new();
    for path in phase.within.iter().chain(&phase.except) {
        let mut reader = Reader::new(last_name(path));
        reader.above(path, &Place::Outer(None), Place::Focus);
        all.extend(reader.needs.into_iter().map(|need| (need, None)));
    }
    let region = phase.within.first().and_then(last_name).filter(|name| !name.ends_with('*'));
    for rule in &phase.rules {
        let pattern = &rule.pattern;
        let focus = pattern.focus.map(|id| &pattern.steps[id.0]).or(pattern.steps.first());
        let mut reader = Reader::new(focus.and_then(|step| last_name(&step.select)));
        reader.rule(rule);
        // Inside a region that is in one piece, only what may be the region itself can reach out of it.
        all.extend(reader.needs.into_iter().map(|need| match (need, &region) {
            (Need::ShortParent(name), Some(region)) if is_plain_name(&name) && name != *region => {
                (Need::ShortFocus(region.clone()), None)
            }
            (Need::ShortFocus(_) | Need::Blanks, Some(region)) => (Need::ShortFocus(region.clone()), None),
            (Need::ShortOuter(name), Some(region)) if name == *region => (Need::ShortFocus(name), None),
            (Need::ShortParent(_) | Need::ShortOuter(_) | Need::Uninvolved | Need::Near(_), Some(region)) => {
                (Need::Confined(region.clone()), None)
            }
            (need, _) => (need, Some(rule.number)),
        }));
    }
    all
}

/// Where some nodes lie, seen from the focus. The further cases reach further.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// They are in another tree, or have no content.
    Elsewhere,
    /// At least so many levels inside the focus.
    Inside(u32),
    Focus,
    /// Inside something that is already needed in one piece.
    Beside,
    /// An ancestor of the focus, with its name if that is known.
    Outer(Option<String>),
    RootElement,
    Root,
}

/// The test of the last step of a path, as it prints.
fn last_name(path: &Expr) -> Option<String> {
    match &path.kind {
        ExprKind::Step(step) => {
            let axis = if step.axis == Axis::Attribute { Axis::Attribute } else { Axis::Child };
            Some(Expr::<Full>::step(axis, step.test.clone(), Vec::new(), path.span).to_string())
        }
        ExprKind::Path(parts) => last_name(parts.last()?),
        ExprKind::Filter(base, _) => last_name(base),
        ExprKind::Union(branches) => {
            Some(branches.iter().map(last_name).collect::<Option<Vec<_>>>()?.join(" | "))
        }
        _ => None,
    }
}

/// Whether a printed test passes only elements of certain names.
fn is_plain_name(test: &str) -> bool {
    test.split(" | ").all(|name| !name.starts_with('@') && !name.ends_with(['*', ')']))
}

fn is_downward(axis: Axis) -> bool {
    matches!(axis, Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf | Axis::Itself)
}

/// Whether a step starts with `[n]` or `[position() <= n]`, so that it stops early.
fn is_first_few(step: &Step) -> bool {
    let is_number = |expr: &Expr| matches!(expr.kind, ExprKind::Number(_));
    step.predicates.first().is_some_and(|first| match &first.kind {
        ExprKind::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal, sides) => {
            sides[0].kind == ExprKind::Position(Position::Current) && is_number(&sides[1])
        }
        _ => is_number(first),
    })
}

/// The left step whose node a right step stands for.
fn left_step<'p>(pattern: &'p Pattern<Expr>, step: &RightStep<Expr>) -> Option<&'p PatternStep<Expr>> {
    let (Subject::One(var) | Subject::List(var)) = &step.subject else { return None };
    pattern.steps.iter().find(|left| left.var.id == var.id)
}

/// Follows the expressions of one rule.
struct Reader {
    /// The test of the focus, as it prints.
    focus: String,
    /// Where the focus's parent lies.
    parent: Place,
    /// Where the nodes of each variable lie, by the variable's id.
    variables: FxHashMap<u32, Place>,
    needs: Vec<Need>,
}

impl Reader {
    fn new(focus: Option<String>) -> Reader {
        let focus = focus.unwrap_or("node()".into());
        Reader { focus, parent: Place::Outer(None), variables: FxHashMap::default(), needs: Vec::new() }
    }

    fn focus_is_leaf(&self) -> bool {
        ["@", "text()", "cdata()", "comment()", "processing-instruction("]
            .iter()
            .any(|s| self.focus.starts_with(s))
    }

    /// Notes that all that is inside some nodes is read or edited.
    fn need_content(&mut self, place: &Place, what: &dyn Display) {
        self.needs.extend(match place {
            Place::Elsewhere | Place::Inside(_) | Place::Beside => None,
            Place::Focus if self.focus_is_leaf() => None,
            Place::Focus if !is_plain_name(&self.focus) => Some(Need::Uninvolved),
            Place::Focus => Some(Need::ShortFocus(self.focus.clone())),
            Place::Outer(Some(name)) if !is_plain_name(name) => Some(Need::Uninvolved),
            Place::Outer(Some(name)) => Some(Need::ShortOuter(name.clone())),
            Place::Outer(None) => Some(Need::ShortParent(self.focus.clone())),
            Place::RootElement | Place::Root => Some(Need::WholeTree(match what.to_string().as_str() {
                "/" | "[. = …]" => "works on the content of the root element".to_owned(),
                what => format!("reaches across the document with `{what}`"),
            })),
        });
    }

    fn parent_of(&self, place: &Place) -> Place {
        match place {
            Place::Inside(1) => Place::Focus,
            Place::Inside(depth) => Place::Inside(depth - 1),
            Place::Focus => self.parent.clone(),
            Place::Elsewhere => Place::Elsewhere,
            Place::Beside | Place::Outer(_) => Place::Outer(Some("*".into())),
            Place::RootElement | Place::Root => Place::Root,
        }
    }

    /// Where an expression's nodes lie. What it reads on the way is noted.
    fn follow(&mut self, expr: &Expr, context: &Place) -> Place {
        match &expr.kind {
            ExprKind::Root if *context == Place::Elsewhere => Place::Elsewhere,
            ExprKind::Root => Place::Root,
            ExprKind::Variable(var) => self.variables.get(&var.id).cloned().unwrap_or(Place::Elsewhere),
            ExprKind::Step(step) => {
                let place = self.step(step, expr, context);
                step.predicates.iter().for_each(|predicate| _ = self.follow(predicate, &place));
                place
            }
            ExprKind::Path(parts) => {
                let (known, place) =
                    (self.needs.len(), parts.iter().fold(context.clone(), |at, p| self.follow(p, &at)));
                for need in &mut self.needs[known..] {
                    if matches!(need, Need::WholeTree(_)) && matches!(parts[0].kind, ExprKind::Root) {
                        *need = Need::WholeTree(format!("reaches across the document with `{expr}`"));
                    }
                }
                place
            }
            ExprKind::Call(function, _) if function.also_reads() == AlsoReads::Document => {
                self.needs.push(Need::WholeTree(format!("calls `{}()`", function.name())));
                Place::Beside
            }
            _ => self.operands(expr, context),
        }
    }

    /// Follows any other form. If its result has nodes, they are among those of its operands.
    fn operands(&mut self, expr: &Expr, context: &Place) -> Place {
        let (mut first, mut places) = (None::<Place>, Vec::new());
        expr.for_each_child(|child, same_context| {
            let inner = first.clone().filter(|_| !same_context);
            let place = self.follow(child, inner.as_ref().unwrap_or(context));
            if expr.reads_of_operands() >= Reads::FirstValue && child.ty().may_be_nodes() {
                self.need_content(&place, child);
            }
            if first.is_none() {
                self.variables.extend(expr.bound_variables().iter().map(|var| (var.id, place.clone())));
            }
            if same_context || matches!(expr.kind, ExprKind::Each(_)) {
                places.extend(child.ty().may_be_nodes().then(|| place.clone()));
            }
            if first.is_none() || same_context && matches!(expr.kind, ExprKind::Markup(_)) {
                first = Some(place);
            }
        });
        match &expr.kind {
            ExprKind::Call(function, _) if function.gives_other_trees() => Place::Elsewhere,
            ExprKind::Markup(_) => Place::Elsewhere,
            _ => places.into_iter().max().unwrap_or(Place::Elsewhere),
        }
    }

    fn step(&mut self, step: &Step, expr: &Expr, from: &Place) -> Place {
        let is_named = matches!(&step.test, Test::Name(name) if name.local.is_some());
        let is_for_elements = is_named || matches!(step.test, Test::Any | Test::Element);
        match (step.axis, from) {
            (_, Place::Elsewhere) => Place::Elsewhere,
            (Axis::Itself, _) => from.clone(),
            (Axis::Attribute, Place::Focus) => Place::Inside(1),
            (Axis::Attribute, Place::Inside(depth)) => Place::Inside(depth + 1),
            (Axis::Attribute, _) => Place::Beside,
            (Axis::Parent, _) => self.parent_of(from),
            (Axis::Ancestor | Axis::AncestorOrSelf, _) => Place::Outer(last_name(expr)),
            (Axis::Following | Axis::Preceding, _) if matches!(&step.predicates[..], [only] if only.kind == ExprKind::Number(1.0)) =>
            {
                self.needs.push(Need::Near(expr.to_string()));
                Place::Beside
            }
            (Axis::Following | Axis::Preceding | Axis::Namespace, _) => {
                self.need_content(&Place::Root, expr);
                Place::Beside
            }
            (Axis::FollowingSibling | Axis::PrecedingSibling, Place::Inside(_)) => from.clone(),
            (Axis::FollowingSibling | Axis::PrecedingSibling, _) => {
                self.need_content(&self.parent_of(from), expr);
                Place::Beside
            }
            (Axis::Child, Place::Root) if is_for_elements => Place::RootElement,
            (Axis::Child, Place::RootElement) if is_named || is_for_elements && is_first_few(step) => {
                self.needs.push(Need::Header(expr.to_string()));
                Place::Beside
            }
            (Axis::Child | Axis::Descendant | Axis::DescendantOrSelf, _) => {
                self.need_content(from, expr);
                match from {
                    Place::Focus if step.axis == Axis::DescendantOrSelf => Place::Focus,
                    Place::Focus => Place::Inside(1),
                    Place::Inside(depth) => {
                        Place::Inside(depth + u32::from(step.axis != Axis::DescendantOrSelf))
                    }
                    _ => Place::Beside,
                }
            }
        }
    }

    /// Follows a path that is checked backwards from its node, which lies at `own`. Gives that place.
    fn above(&mut self, select: &Expr, origin: &Place, own: Place) -> Place {
        match &select.kind {
            ExprKind::Root => Place::Root,
            ExprKind::Path(parts) => {
                let (outer, last) = parts.split_at(parts.len() - 1);
                let above = |at, part| self.above(part, &at, Place::Outer(last_name(part)));
                let origin = outer.iter().fold(origin.clone(), above);
                self.above(&last[0], &origin, own)
            }
            ExprKind::Union(branches) => {
                branches.iter().map(|branch| self.above(branch, origin, own.clone())).max().unwrap_or(own)
            }
            ExprKind::Filter(base, predicates) if !predicates.iter().any(Expr::is_positional) => {
                let own = self.above(base, origin, own);
                predicates.iter().for_each(|predicate| _ = self.follow(predicate, &own));
                own
            }
            ExprKind::Step(step) if is_downward(step.axis) => {
                let own =
                    if *origin == Place::Root && step.axis == Axis::Child { Place::RootElement } else { own };
                if step.predicates.iter().any(Expr::is_positional) && step.axis != Axis::Attribute {
                    match origin {
                        Place::RootElement if step.axis == Axis::Child && is_first_few(step) => {
                            self.needs.push(Need::Header(select.to_string()))
                        }
                        _ => self.need_content(origin, select),
                    }
                }
                step.predicates.iter().for_each(|predicate| _ = self.follow(predicate, &own));
                own
            }
            _ => {
                let is_sideways = matches!(&select.kind, ExprKind::Step(step)
                    if matches!(step.axis, Axis::FollowingSibling | Axis::PrecedingSibling));
                self.follow(select, origin);
                self.need_content(&if is_sideways { self.parent_of(&own) } else { Place::Root }, select);
                own
            }
        }
    }

    fn rule(&mut self, rule: &Rule<Expr>) {
        let pattern = &rule.pattern;
        let chain = pattern.way_from_focus();
        let is_absolute = pattern.steps.first().is_some_and(|step| step.origin == Origin::Root);
        let context = match pattern.focus {
            _ if is_absolute || pattern.steps.is_empty() => Place::Root,
            Some(_) => Place::Outer(if chain.len() > 1 { Some("*".into()) } else { None }),
            None => Place::Outer(None),
        };
        self.variables.insert(pattern.context.id, context.clone());
        let mut focus = context.clone();
        for (index, step) in pattern.steps.iter().enumerate() {
            let origin = match step.origin {
                Origin::Context => context.clone(),
                Origin::Root => Place::Root,
                Origin::Step(id) => self.variables[&pattern.steps[id.0].var.id].clone(),
            };
            let place = match chain.iter().position(|id| id.0 == index) {
                Some(0) => {
                    if matches!(step.relation, Relation::Axis(Axis::Child | Axis::Attribute)) {
                        self.parent = origin.clone();
                    }
                    focus = self.above(&step.select, &origin, Place::Focus);
                    focus.clone()
                }
                Some(_) => self.above(&step.select, &origin, Place::Outer(last_name(&step.select))),
                None => {
                    if step.is_list() && origin == Place::RootElement {
                        self.need_content(&origin, &step.select);
                    }
                    self.follow(&step.select, &origin)
                }
            };
            self.variables.insert(step.var.id, place.clone());
            step.conditions.iter().for_each(|condition| _ = self.follow(condition, &place));
            if let Binds::List { until_not: Some(condition), .. } = &step.binds {
                self.follow(condition, &place);
            }
        }
        for (var, value) in &pattern.lets {
            let place = self.follow(value, &focus);
            self.variables.insert(var.id, place);
        }
        pattern.guard.iter().for_each(|guard| _ = self.follow(guard, &focus));
        if self.focus.contains("text()") || self.focus.contains("node()") {
            self.needs.push(Need::Blanks);
        }
        if let Action::Rewrite(right) = &rule.action {
            return self.rewrite(pattern, right, &focus);
        }
        // A message on a long element, or on its tag, would be given by each of its parts.
        let holder = if self.focus.starts_with('@') { self.parent.clone() } else { focus.clone() };
        self.need_content(&holder, &"/");
        if matches!(rule.action, Action::Convert(_)) {
            self.need_content(&self.parent_of(&focus), &"/");
        }
        rule.action.map(&mut |value| self.value(value, &focus));
    }

    fn value(&mut self, value: &Expr, context: &Place) {
        let place = self.follow(value, context);
        if value.ty().may_be_nodes() {
            self.need_content(&place, value);
        }
    }

    fn place_of(&self, step: &RightStep<Expr>) -> Option<Place> {
        match &step.subject {
            Subject::One(var) | Subject::List(var) => self.variables.get(&var.id).cloned(),
            Subject::Root => Some(Place::Root),
            _ => None,
        }
    }

    fn rewrite(&mut self, pattern: &Pattern<Expr>, right: &RightSide<Expr>, focus: &Place) {
        for step in right.deleted.iter().map(|id| &pattern.steps[id.0]) {
            self.moved(&self.variables[&step.var.id].clone(), &step.select);
        }
        // Each right step, with the contexts of the values on its owners, the outermost first.
        let mut pending = vec![(0, vec![focus.clone()])];
        while let Some((index, mut contexts)) = pending.pop() {
            let (step, owner) = (&right.right_steps[index], contexts[contexts.len() - 1].clone());
            let mut place = self.place_of(step).unwrap_or(Place::Elsewhere);
            match &step.subject {
                Subject::Parent => self.need_content(&Place::Outer(Some("*".into())), &".."),
                Subject::Ensure(path) => place = self.follow(path, &owner),
                Subject::Copy(nodes) => self.value(nodes, focus),
                _ => {}
            }
            let context = if place == Place::Elsewhere { focus.clone() } else { place.clone() };
            contexts.push(context.clone());
            step.order.iter().for_each(|by| self.value(&by.key, &context));
            let (mut inner, mut assertions) =
                (Vec::from_iter(step.between), Vec::from_iter(&step.assertions));
            while let Some(assertion) = assertions.pop() {
                match assertion {
                    Assertion::Name(Naming::Name(name) | Naming::LocalName(name)) => {
                        self.value(name, &context);
                        self.retagged(&place, focus);
                    }
                    Assertion::Name(Naming::Written(name)) => {
                        let written =
                            Expr::step(Axis::Child, Test::Name(name.clone()), Vec::new(), step.span);
                        if left_step(pattern, step).and_then(|left| last_name(&left.select))
                            != last_name(&written)
                        {
                            self.retagged(&place, focus);
                        }
                    }
                    Assertion::Value(source) => {
                        self.value(
                            &source.value,
                            contexts.iter().rev().nth(source.context_up).unwrap_or(focus),
                        );
                        self.need_content(&place, &"[. = …]");
                    }
                    Assertion::Attribute(id) => {
                        self.retagged(&place, focus);
                        inner.push(*id);
                    }
                    Assertion::Row(row) => {
                        self.row(pattern, right, (step, &place), row);
                        inner.extend(row.members.iter().map(|member| member.right_step));
                    }
                    Assertion::Visit(id) => inner.push(*id),
                    Assertion::If(condition, more) => {
                        self.follow(condition, &context);
                        assertions.extend(more);
                    }
                }
            }
            pending.extend(inner.into_iter().map(|id| (id.0, contexts.clone())));
        }
    }

    /// Any part may change the tag of its focus, or of its focus's element, but not that of another ancestor.
    fn retagged(&mut self, place: &Place, focus: &Place) {
        if place != focus && !(self.focus.starts_with('@') && *place == self.parent) {
            self.need_content(place, &"/");
        }
    }

    /// A node that is deleted or moved must be whole, and one outside the focus changes its own parent.
    fn moved(&mut self, place: &Place, what: &dyn Display) {
        self.need_content(place, what);
        if matches!(place, Place::Outer(_) | Place::Beside) {
            self.needs.push(Need::Uninvolved);
        }
    }

    fn row(
        &mut self,
        pattern: &Pattern<Expr>,
        right: &RightSide<Expr>,
        owner: (&RightStep<Expr>, &Place),
        row: &Row,
    ) {
        let (owner, place) = owner;
        let members = || row.members.iter().map(|member| &right.right_steps[member.right_step.0]);
        let has_ranks = row.members.iter().any(|member| member.rank.is_some());
        let is_at_home = |member: &RightStep<Expr>| {
            left_step(pattern, member).is_some_and(|left| {
                let is_owned = match (left.origin, &owner.subject) {
                    (Origin::Step(id), Subject::One(var)) => pattern.steps[id.0].var.id == var.id,
                    (Origin::Context, Subject::One(var)) => pattern.context.id == var.id,
                    (origin, _) => origin == Origin::Root && *place == Place::Root,
                };
                is_owned && matches!(left.relation, Relation::Axis(Axis::Child | Axis::Attribute))
            })
        };
        let stays = |member: &RightStep<Expr>| is_at_home(member) && member.order.is_empty();
        if row.kind == RowKind::Children && !has_ranks && row.members.len() == 1 && members().all(stays) {
            return;
        }
        members()
            .filter_map(|member| self.place_of(member))
            .collect::<Vec<_>>()
            .iter()
            .for_each(|at| self.moved(at, &"/"));

        // Elements may take the place of the focus, or stand beside it, without a look at its other siblings.
        let is_focus = |step: &RightStep<Expr>| self.place_of(step) == Some(Place::Focus);
        let wraps_focus = |step: &RightStep<Expr>| {
            let holds = |assertion: &Assertion<Expr>| {
                matches!(assertion, Assertion::Row(inner)
                if inner.members.iter().any(|member| is_focus(&right.right_steps[member.right_step.0])))
            };
            matches!(step.subject, Subject::New) && step.assertions.iter().any(holds)
        };
        let is_markup = |member: &RightStep<Expr>| match left_step(pattern, member) {
            Some(left) => last_name(&left.select).is_some_and(|name| is_plain_name(&name) || name == "*"),
            None => {
                matches!(member.subject, Subject::New)
                    && matches!(member.kind, Some(Kind::Element | Kind::Comment))
            }
        };
        let is_anchored = right.deleted.iter().any(|&id| Some(id) == pattern.focus)
            || members().any(is_focus)
            || row.kind != RowKind::Children && is_focus(owner)
            || right.right_steps.iter().any(wraps_focus);
        let parent = if row.kind == RowKind::Children { place.clone() } else { self.parent_of(place) };
        if !(parent == self.parent && is_anchored && !has_ranks && members().all(is_markup))
            || self.focus_is_leaf()
        {
            self.need_content(&parent, &"/");
        } else {
            self.need_content(&Place::Focus, &"/");
        }
    }
}
