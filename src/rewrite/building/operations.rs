//! Φ: from a rule's right side to its operations.

use std::sync::Arc;

use super::compiled_right::{
    Assertion, CompiledRight, Deleted, ExprId, Held, Key, Literal, NameSpec, Naming, Outcome, Position,
    RightStep, RightStepId, Row, Sought, Subject, Value, ValueId,
};
use super::filter::Filter;
use super::reads::{Mentions, Place, ReadPaths, Reader, Start, Taken, taken};
use crate::diagnostic::Span;
use crate::document::tree::{Kind, Names};
use crate::language::ir::{
    self, Action, Attach, Axis, Binds, Expr, ExprKind, NameTest, Origin, Pattern, PatternStep, Relation,
    RightSide, RowKind, Rule, Type, ValueForm, Var,
};

/// What a rule does with a solution.
#[derive(Clone, Debug)]
pub struct Operations<E> {
    pub(super) expressions: Vec<E>,
    pub(super) compiled_right: Arc<CompiledRight>,
}

impl<E> Operations<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Operations<T> {
        Operations {
            expressions: self.expressions.iter().map(f).collect(),
            compiled_right: self.compiled_right.clone(),
        }
    }

    /// Whether the rule only warns or fails.
    pub fn only_reports(&self) -> bool {
        matches!(self.compiled_right.outcome, Outcome::Warn(_) | Outcome::Fail(_) | Outcome::Write(_))
    }

    /// Whether a solution shows that the written rule has matched. The second rule of a setting matches more.
    pub fn counts_as_match(&self) -> bool {
        !matches!(self.compiled_right.setting, Some(ir::Setting::SetsCreated(_)))
    }

    /// The values, keys, conditions and copied paths of the right side.
    pub fn expressions(&self) -> &[E] {
        &self.expressions
    }
}

/// The result is for trees that are made with `names`.
pub fn operations(rule: &Rule<Expr>, names: &mut Names) -> Operations<Expr> {
    let mut phi = Phi::new(rule, names);
    phi.read_pattern();
    phi.compiled_right.outcome = match &rule.action {
        Action::Write(call) => Outcome::Write(phi.expression(call)),
        Action::Convert(_) => unreachable!("the rules of a conversion have content, and no operations"),
        Action::Prolog(part, text) => {
            let expr = phi.expression(text);
            let form = if text.ty() == Type::Nodes { ValueForm::Nodes } else { ValueForm::Other };
            Outcome::Prolog(*part, phi.plain_value(expr, form, text.span))
        }
        Action::Warn(message) => Outcome::Warn(phi.expression(message)),
        Action::Fail(message) => Outcome::Fail(phi.expression(message)),
        Action::Rewrite(right_side) => {
            phi.right_side(right_side);
            Outcome::Rewrite
        }
    };
    let right = &mut phi.compiled_right;
    right.mentions = phi.reader.mentions;
    let is_searched = !right.mentions.searched.is_empty() || !right.mentions.searched_deep.is_empty();
    right.may_double = is_searched && right.right_steps.iter().any(|step| step.is_container);
    Operations { expressions: phi.expressions, compiled_right: Arc::new(phi.compiled_right) }
}

struct Phi<'a> {
    pattern: &'a Pattern<Expr>,
    reader: Reader<'a>,
    compiled_right: CompiledRight,
    expressions: Vec<Expr>,
    /// The rule's variables whose nodes are surely those of the document being run.
    native: Vec<&'a Var>,
}

/// What is known of a right step and of those that own it.
struct Owner<'a> {
    up: Option<&'a Owner<'a>>,
    /// The context of values on it.
    context: ReadPaths,
    /// The context of values on a new node under it.
    member: ReadPaths,
    /// The variable that holds its node, and the one that holds its parent afterwards.
    node: Option<&'a Var>,
    parent: Option<&'a Var>,
}

impl<'a> Phi<'a> {
    fn new(rule: &'a Rule<Expr>, names: &'a mut Names) -> Self {
        let (pattern, namespaces) = (&rule.pattern, &rule.namespaces);
        let first = pattern.steps.first().filter(|step| step.stands());
        let defaults = namespaces.defaults.as_deref().unwrap_or_default();
        let compiled_right = CompiledRight {
            number: rule.number,
            span: rule.span,
            outcome: Outcome::Rewrite,
            context: pattern.context.clone(),
            focus: pattern.focus_var().clone(),
            standing: pattern
                .steps
                .iter()
                .filter(|step| step.stands())
                .map(|step| step.var.clone())
                .collect(),
            first_stands: first.is_some(),
            first_is_child: first.is_some_and(|step| step.origin == Origin::Context && is_child(step)),
            right_steps: Vec::new(),
            values: Vec::new(),
            deleted: Vec::new(),
            replaces_focus: false,
            deletes_inside: true,
            finds_late: false,
            ranks: None,
            prefixes: namespaces
                .prefixes
                .iter()
                .map(|(p, uri)| (names.intern(p), names.intern(uri)))
                .collect(),
            defaults: defaults.iter().map(|uri| names.intern(uri)).collect(),
            has_binder: pattern.steps.iter().any(|step| step.named),
            guarded: ReadPaths::default(),
            setting: None,
            seeks: false,
            watches: false,
            may_double: false,
            read: Vec::new(),
            copied: ReadPaths::default(),
            mentions: Mentions::default(),
        };
        Phi {
            pattern,
            reader: Reader::new(names),
            compiled_right,
            expressions: Vec::new(),
            native: Vec::new(),
        }
    }

    fn read_pattern(&mut self) {
        let pattern = self.pattern;
        self.reader.declare(&pattern.context, ReadPaths::from(Start::Context), ReadPaths::default());
        self.native.push(&pattern.context);
        pattern.steps.iter().for_each(|step| self.read_step(step));
        let focus = self.reader.nodes_of(pattern.focus_var());
        for (var, value) in &pattern.lets {
            let in_guard = pattern.guard.as_ref().is_some_and(|guard| guard.mentions(var));
            let place = Place { in_condition: in_guard, ..Place::default() };
            let (nodes, read) = self.reader.within(place, |reader| reader.selection(value, &focus));
            self.reader.declare(var, nodes, read);
            if self.native.contains(&pattern.focus_var()) && !self.may_be_foreign(value) {
                self.native.push(var);
            }
        }
        if let Some(guard) = &pattern.guard {
            self.compiled_right.guarded.add(self.reader.condition(guard, &focus));
        }
    }

    fn read_step(&mut self, step: &'a PatternStep<Expr>) {
        let from = self.origin(step);
        let origin = from.map_or_else(|| ReadPaths::from(Start::Root), |var| self.reader.nodes_of(var));
        let place = Place { is_bound: step.named, ..Place::default() };
        let (nodes, read) = self.reader.within(place, |reader| reader.selection(&step.select, &origin));
        self.compiled_right.guarded.add(read);
        let rank = self.compiled_right.standing.iter().position(|var| *var == step.var);
        let own = rank.map_or_else(|| nodes.clone().loosened(), |rank| ReadPaths::from(Start::Node(rank)));
        self.reader.declare(&step.var, own, ReadPaths::default());
        let until_not =
            if let Binds::List { until_not, .. } = &step.binds { until_not.as_ref() } else { None };
        let nodes = if rank.is_some() { self.reader.nodes_of(&step.var) } else { nodes };
        for condition in step.conditions.iter().chain(until_not) {
            self.compiled_right.guarded.add(self.reader.condition(condition, &nodes));
        }
        if from.is_none_or(|var| self.native.contains(&var)) && !self.may_be_foreign(&step.select) {
            self.native.push(&step.var);
        }
    }

    fn origin(&self, step: &PatternStep<Expr>) -> Option<&'a Var> {
        match step.origin {
            Origin::Context => Some(&self.pattern.context),
            Origin::Root => None,
            Origin::Step(id) => Some(&self.pattern.steps[id.0].var),
        }
    }

    fn may_be_foreign(&self, nodes: &Expr) -> bool {
        !matches!(nodes.kind, ExprKind::Step(_))
            && nodes.any(&mut |part| match &part.kind {
                ExprKind::Call(function, _) => function.gives_other_trees(),
                ExprKind::Variable(var) => !self.native.contains(&var),
                kind => matches!(kind, ExprKind::For { .. }),
            })
    }

    /// The variable that holds the parent of a step's nodes.
    fn parent_of(&self, var: &Var) -> Option<&'a Var> {
        let step = self.pattern.steps.iter().find(|step| step.var == *var)?;
        match step.relation {
            Relation::Axis(Axis::FollowingSibling | Axis::PrecedingSibling) => {
                self.parent_of(self.origin(step)?)
            }
            _ => self.origin(step).filter(|_| is_child(step)),
        }
    }

    fn is_inside_context(&self, step: &PatternStep<Expr>) -> bool {
        let goes_down = is_child(step)
            || matches!(
                step.relation,
                Relation::Axis(Axis::Descendant) | Relation::Deep(Axis::Child | Axis::Attribute)
            );
        let goes_aside =
            matches!(step.relation, Relation::Axis(Axis::FollowingSibling | Axis::PrecedingSibling));
        match step.origin {
            Origin::Context => goes_down,
            Origin::Root => false,
            Origin::Step(id) => {
                (goes_down || goes_aside) && self.is_inside_context(&self.pattern.steps[id.0])
            }
        }
    }

    fn held(&self, var: &Var) -> Held {
        Held { var: var.clone(), may_be_foreign: !self.native.contains(&var) }
    }

    fn expression(&mut self, expr: &Expr) -> ExprId {
        self.expressions.push(expr.clone());
        ExprId(self.expressions.len() - 1)
    }

    /// An expression whose result is used as a string, a number or a copy.
    fn value(&mut self, expr: &Expr, context: &ReadPaths) -> ExprId {
        self.value_taking(expr, context, Taken::First)
    }

    fn value_taking(&mut self, expr: &Expr, context: &ReadPaths, of_result: Taken) -> ExprId {
        let read = self.reader.value(expr, context);
        if !read.is_empty() {
            self.compiled_right.read.push((expr.span, read));
        }
        for deleted in &mut self.compiled_right.deleted {
            deleted.taken = deleted.taken.max((taken(expr, &deleted.held.var, of_result), expr.span));
        }
        self.expression(expr)
    }

    /// A value of which no check needs to know what it reads.
    fn plain_value(&mut self, expr: ExprId, form: ValueForm, span: Span) -> ValueId {
        let (reads, may_read) = Default::default();
        self.compiled_right.values.push(Value {
            expr,
            context_up: 0,
            form,
            span,
            reads,
            may_read,
            read_by: span,
        });
        self.compiled_right.values.len() as ValueId - 1
    }

    fn sought(&mut self, sought: &ir::Sought<Expr>, span: Span) -> Sought {
        let mut key = |key: &ir::Key| {
            let path = key.path.iter().map(|(axis, test)| Filter::new(*axis, test, self.reader.names));
            Key { path: path.collect(), var: key.var.clone() }
        };
        let (keys, lookup) = (sought.keys.iter().map(&mut key).collect(), self.expression(&sought.lookup));
        (self.compiled_right.seeks, self.compiled_right.finds_late) = (true, true);
        Sought { keys, lookup, text: self.plain_value(lookup, ValueForm::Other, span) }
    }

    /// Whether an assertion puts a step into its owner that is sought, takes all, or leads on to such a one.
    fn leads_on(&self, assertion: &Assertion) -> bool {
        let is_goal = |&id: &RightStepId| {
            let step = self.compiled_right.right_step(id);
            step.sought.is_some()
                || step.takes_all
                || step.leads_on && matches!(step.subject, Subject::Ensure(..))
        };
        match assertion {
            Assertion::Attribute(id) => is_goal(id),
            Assertion::Row(row) => row.kind == RowKind::Children && row.members.iter().any(is_goal),
            Assertion::If(_, inner) => inner.iter().any(|assertion| self.leads_on(assertion)),
            Assertion::Name(_) | Assertion::Value(_) | Assertion::Visit(_) => false,
        }
    }

    fn right_side(&mut self, right_side: &RightSide<Expr>) {
        self.compiled_right.setting = right_side.setting.clone();
        for step in right_side.deleted.iter().map(|id| &self.pattern.steps[id.0]) {
            let watched = step.named && !step.var.name.starts_with('_');
            let is_read_by_let = self.pattern.lets.iter().any(|(_, value)| value.mentions(&step.var));
            self.compiled_right.watches |= watched;
            self.compiled_right.deleted.push(Deleted {
                held: self.held(&step.var),
                watched,
                taken: (
                    if is_read_by_let || !step.is_list() { Taken::All } else { Taken::Nothing },
                    step.span,
                ),
                span: step.span,
            });
            self.compiled_right.deletes_inside &= self.is_inside_context(step);
        }
        self.compiled_right.replaces_focus = right_side.replaces_focus;
        let focus = self.reader.nodes_of(self.pattern.focus_var());
        let top = Owner { up: None, context: focus.clone(), member: focus, node: None, parent: None };
        self.right_step(right_side, ir::RightStepId(0), &top, None);
        self.leave_first_step_in_place();
        let ranks = [right_side.rank.clone(), right_side.length.clone()];
        let is_read = self.expressions.iter().any(|expr| ranks.iter().any(|var| expr.mentions(var)));
        self.compiled_right.ranks = is_read.then_some(ranks);
    }

    /// The first step's node is in the context node by definition. If it is alone in its row there,
    /// and no other step could take it away, that row has nothing to do.
    fn leave_first_step_in_place(&mut self) {
        let CompiledRight { right_steps, standing, first_is_child, finds_late, .. } =
            &mut self.compiled_right;
        let may_move = |right_step: &RightStep| {
            matches!(right_step.subject, Subject::One(_) | Subject::List(_)) && !right_step.keeps_parent
        };
        if !*first_is_child || *finds_late || right_steps.iter().any(may_move) {
            return;
        }
        let [Assertion::Row(Row { kind: RowKind::Children, members, .. })] = &right_steps[0].assertions[..]
        else {
            return;
        };
        let &[id] = &members[..] else { return };
        let right_step = &right_steps[id as usize];
        if right_step.position.is_none()
            && matches!(&right_step.subject, Subject::One(held) if held.var == standing[0])
        {
            right_steps[0].assertions = vec![Assertion::Visit(id)];
        }
    }

    /// `parent` holds the node that the right step is put into.
    fn right_step(
        &mut self,
        right_side: &RightSide<Expr>,
        id: ir::RightStepId,
        up: &Owner,
        parent: Option<&Var>,
    ) -> RightStepId {
        let written = &right_side.right_steps[id.0];
        let node = match &written.subject {
            ir::Subject::One(var) | ir::Subject::List(var) => Some(var),
            _ => None,
        };
        let (subject, context) = self.subject(&written.subject, up);
        self.compiled_right.finds_late |= matches!(subject, Subject::Parent | Subject::Ensure(..));
        let right_step = RightStep {
            kind: written.kind.map(tree_kind),
            cdata: written.kind == Some(ir::Kind::Cdata),
            order: written.order.iter().map(|by| (self.value(&by.key, &context), by.descending)).collect(),
            keeps_parent: parent.is_some() && node.and_then(|var| self.parent_of(var)) == parent,
            is_container: written.is_container,
            sought: written.sought.as_ref().map(|sought| self.sought(sought, written.span)),
            takes_all: matches!(right_side.setting, Some(ir::Setting::Creates(target)) if target == id),
            ..RightStep::bare(subject, written.span)
        };
        let (index, is_list) = (self.compiled_right.right_steps.len(), right_step.is_list());
        self.compiled_right.right_steps.push(right_step);
        let literal = written.literal.as_ref().map(|expr| self.literal(expr, &context));
        let own = &mut self.compiled_right.right_steps[index];
        if let (Some(sought), Some(literal)) = (&mut own.sought, &literal) {
            sought.text = literal.value;
        }
        own.literal = literal;
        let member = if is_list { context.clone() } else { up.member.clone() };
        let each = Owner { up: Some(up), context, member, node, parent };
        let whole = Owner { context: up.member.clone(), member: up.member.clone(), ..each };
        for assertion in &written.assertions {
            match assertion {
                ir::Assertion::Row(row) if is_list && row.kind != RowKind::Children => {
                    let row = self.row(right_side, row, &whole);
                    self.compiled_right.right_steps[index].around.push(row);
                }
                _ => {
                    let assertion = self.assertion(right_side, assertion, &each);
                    self.compiled_right.right_steps[index].leads_on |= self.leads_on(&assertion);
                    self.compiled_right.right_steps[index].assertions.push(assertion);
                }
            }
        }
        self.compiled_right.right_steps[index].between =
            written.between.map(|id| self.right_step(right_side, id, &each, None));
        index as RightStepId
    }

    fn literal(&mut self, literal: &Expr, context: &ReadPaths) -> Literal {
        let (span, inner) = (literal.span, self.compiled_right.right_steps.len() as RightStepId);
        let steps = [false, true].map(|cdata| RightStep { cdata, ..RightStep::bare(Subject::New, span) });
        self.compiled_right.right_steps.extend(steps);
        let given = self.reader.selection(literal, context).0;
        self.compiled_right.copied.add(given);
        let expr = self.value_taking(literal, context, Taken::All);
        let (value, may_read) =
            (self.plain_value(expr, ValueForm::Other, span), self.reader.own_value(literal));
        self.compiled_right.values[value as usize].may_read = may_read;
        Literal { expr, inner, value }
    }

    /// With the context of the values on it.
    fn subject(&mut self, subject: &ir::Subject<Expr>, up: &Owner) -> (Subject, ReadPaths) {
        match subject {
            ir::Subject::One(var) if *var == self.pattern.context => {
                (Subject::Context, self.reader.nodes_of(var))
            }
            ir::Subject::One(var) => (Subject::One(self.held(var)), self.reader.nodes_of(var)),
            ir::Subject::List(var) => (Subject::List(self.held(var)), self.reader.nodes_of(var)),
            ir::Subject::Root => (Subject::Root, ReadPaths::from(Start::Root)),
            ir::Subject::Parent => (Subject::Parent, up.context.clone().parent()),
            ir::Subject::FocusParent => (Subject::FocusParent, up.member.clone().parent()),
            ir::Subject::New => (Subject::New, up.member.clone()),
            ir::Subject::Copy(nodes) => {
                let originals = self.reader.selection(nodes, &up.member).0;
                self.compiled_right.copied.add(originals.clone());
                (Subject::Copy(self.value_taking(nodes, &up.member, Taken::All)), originals)
            }
            ir::Subject::Ensure(path) => {
                let ExprKind::Step(step) = &path.kind else { unreachable!("`[?]` stands on one step") };
                let mut context = self.reader.selection(path, &up.context).0;
                context.add(up.member.clone());
                let first = vec![Expr::new(ExprKind::Number(1.0), path.span)];
                let first = self.expression(&Expr::step(step.axis, step.test.clone(), first, path.span));
                (Subject::Ensure(Filter::new(step.axis, &step.test, self.reader.names), first), context)
            }
        }
    }

    fn assertion(
        &mut self,
        right_side: &RightSide<Expr>,
        assertion: &ir::Assertion<Expr>,
        owner: &Owner,
    ) -> Assertion {
        match assertion {
            ir::Assertion::Name(ir::Naming::Written(name)) => {
                Assertion::Name(Naming::Written(self.name_spec(name)))
            }
            ir::Assertion::Name(ir::Naming::Name(name)) => {
                Assertion::Name(Naming::Name(self.value(name, &owner.context)))
            }
            ir::Assertion::Name(ir::Naming::LocalName(name)) => {
                Assertion::Name(Naming::LocalName(self.value(name, &owner.context)))
            }
            ir::Assertion::Value(source) => {
                let at = std::iter::successors(Some(owner), |owner| owner.up).nth(source.context_up);
                let may_read = self.reader.own_value(&source.value);
                let value = Value {
                    expr: self.value(&source.value, &at.unwrap_or(owner).context),
                    context_up: source.context_up,
                    form: source.form,
                    span: source.span,
                    reads: may_read.clone().only_exact(),
                    may_read,
                    read_by: source.value.span,
                };
                self.compiled_right.values.push(value);
                Assertion::Value(self.compiled_right.values.len() as u32 - 1)
            }
            ir::Assertion::Attribute(id) => {
                let id = self.right_step(right_side, *id, owner, owner.node);
                self.compiled_right.right_steps[id as usize].kind = Some(Kind::Attribute);
                Assertion::Attribute(id)
            }
            ir::Assertion::Row(row) => Assertion::Row(self.row(right_side, row, owner)),
            ir::Assertion::Visit(id) => Assertion::Visit(self.right_step(right_side, *id, owner, None)),
            ir::Assertion::If(condition, assertions) => {
                self.compiled_right.guarded.add(self.reader.condition(condition, &owner.context));
                let condition = self.expression(condition);
                Assertion::If(
                    condition,
                    assertions.iter().map(|assertion| self.assertion(right_side, assertion, owner)).collect(),
                )
            }
        }
    }

    fn row(&mut self, right_side: &RightSide<Expr>, row: &ir::Row, owner: &Owner) -> Row {
        let parent = if row.kind == RowKind::Children { owner.node } else { owner.parent };
        let (mut members, mut swappable) = (Vec::new(), 0);
        for member in &row.members {
            let id = self.right_step(right_side, member.right_step, owner, parent);
            let right_step = &mut self.compiled_right.right_steps[id as usize];
            right_step.attach = member.attach;
            right_step.position = member.rank.as_ref().map(|rank| Position {
                index: rank.index,
                axis: rank.axis,
                filter: Filter::new(rank.axis, &rank.test, self.reader.names),
            });
            let is_reused = !matches!(right_step.subject, Subject::New | Subject::Copy(_));
            swappable += usize::from(is_reused && member.attach != Attach::Sibling);
            self.compiled_right.finds_late |= member.attach == Attach::IfOrphaned;
            members.push(id);
        }
        Row { kind: row.kind, members, permutes: swappable > 1 }
    }

    fn name_spec(&mut self, name: &NameTest) -> NameSpec {
        let (names, prefix) = (&mut *self.reader.names, name.prefix.as_deref().unwrap_or(""));
        let whole =
            |local: &String| if prefix.is_empty() { local.clone() } else { format!("{prefix}:{local}") };
        NameSpec {
            prefix: Some(names.intern(prefix)),
            local: name.local.as_ref().map(|local| names.intern(local)),
            whole: name.local.as_ref().map(|local| names.intern(&whole(local))),
        }
    }
}

fn is_child(step: &PatternStep<Expr>) -> bool {
    matches!(step.relation, Relation::Axis(Axis::Child | Axis::Attribute) | Relation::ChildOrAttribute)
}

fn tree_kind(kind: ir::Kind) -> Kind {
    match kind {
        ir::Kind::Element => Kind::Element,
        ir::Kind::Attribute => Kind::Attribute,
        ir::Kind::Text | ir::Kind::Cdata => Kind::Text,
        ir::Kind::Comment => Kind::Comment,
        ir::Kind::Instruction => Kind::Instruction,
    }
}
