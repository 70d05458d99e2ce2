//! Φ: from a rule's template to its operations.

use std::sync::Arc;

use super::filter::Filter;
use super::reads::{Reader, Start, Trails};
use super::recipe::{
    Deleted, ExprId, Held, Naming, Outcome, Position, Recipe, Row, Say, Shape, ShapeId, Spoken, Subject,
    Value,
};
use crate::ir::{
    self, Action, Attach, Axis, Expr, ExprKind, Function, Hold, NameTest, Origin, Pattern, PatternStep,
    Relation, RowKind, Rule, Template, Var,
};
use crate::tree::{Kind, Names};

/// What a rule does with a solution.
#[derive(Clone, Debug)]
pub struct Operations<E> {
    pub(super) expressions: Vec<E>,
    pub(super) recipe: Arc<Recipe>,
}

impl<E> Operations<E> {
    pub fn map<T>(&self, f: &mut impl FnMut(&E) -> T) -> Operations<T> {
        Operations { expressions: self.expressions.iter().map(f).collect(), recipe: self.recipe.clone() }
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
    phi.recipe.outcome = match &rule.action {
        Action::Warn(message) => Outcome::Warn(phi.expression(message)),
        Action::Fail(message) => Outcome::Fail(phi.expression(message)),
        Action::Rewrite(template) => {
            phi.template(template);
            Outcome::Rewrite
        }
    };
    phi.recipe.read.add(phi.recipe.guarded.clone());
    Operations { expressions: phi.expressions, recipe: Arc::new(phi.recipe) }
}

struct Phi<'a> {
    pattern: &'a Pattern<Expr>,
    reader: Reader<'a>,
    recipe: Recipe,
    expressions: Vec<Expr>,
    /// The rule's variables whose nodes are surely those of the document being run.
    native: Vec<&'a Var>,
}

/// What is known of a shape and of those that own it.
struct Owner<'a> {
    up: Option<&'a Owner<'a>>,
    /// The context of values on it.
    context: Trails,
    /// The context of values on a new node under it.
    member: Trails,
    /// The variable that holds its node, and the one that holds its parent afterwards.
    node: Option<&'a Var>,
    parent: Option<&'a Var>,
}

impl<'a> Phi<'a> {
    fn new(rule: &'a Rule<Expr>, names: &'a mut Names) -> Self {
        let (pattern, namespaces) = (&rule.pattern, &rule.namespaces);
        let first = pattern.steps.first().filter(|step| step.stands());
        let defaults = namespaces.defaults.as_deref().unwrap_or_default();
        let recipe = Recipe {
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
            shapes: Vec::new(),
            values: Vec::new(),
            deleted: Vec::new(),
            deletes_inside: true,
            finds_late: false,
            ranks: None,
            prefixes: namespaces
                .prefixes
                .iter()
                .map(|(p, uri)| (names.intern(p), names.intern(uri)))
                .collect(),
            defaults: defaults.iter().map(|uri| names.intern(uri)).collect(),
            guarded: Trails::default(),
            read: Trails::default(),
        };
        Phi { pattern, reader: Reader::new(names), recipe, expressions: Vec::new(), native: Vec::new() }
    }

    fn read_pattern(&mut self) {
        let pattern = self.pattern;
        self.reader.declare(&pattern.context, Trails::from(Start::Context), Trails::default());
        self.native.push(&pattern.context);
        pattern.steps.iter().for_each(|step| self.read_step(step));
        let focus = self.reader.nodes_of(pattern.focus_var());
        for (var, value) in &pattern.lets {
            let (nodes, read) = self.reader.selection(value, &focus);
            self.reader.declare(var, nodes, read);
            if self.native.contains(&pattern.focus_var()) && !self.may_be_foreign(value) {
                self.native.push(var);
            }
        }
        if let Some(guard) = &pattern.guard {
            self.recipe.guarded.add(self.reader.condition(guard, &focus));
        }
    }

    fn read_step(&mut self, step: &'a PatternStep<Expr>) {
        let from = self.origin(step);
        let origin = from.map_or_else(|| Trails::from(Start::Root), |var| self.reader.nodes_of(var));
        let (nodes, read) = self.reader.selection(&step.select, &origin);
        self.recipe.guarded.add(read);
        let rank = self.recipe.standing.iter().position(|var| *var == step.var);
        let own = rank.map_or_else(|| nodes.clone().loosened(), |rank| Trails::from(Start::Standing(rank)));
        self.reader.declare(&step.var, own, Trails::default());
        let until_not = if let Hold::List { until_not, .. } = &step.hold { until_not.as_ref() } else { None };
        for condition in step.conditions.iter().chain(until_not) {
            self.recipe.guarded.add(self.reader.condition(condition, &nodes));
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
                ExprKind::Call(function, _) => function.makes_nodes() || *function == Function::Doc,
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
    fn value(&mut self, expr: &Expr, context: &Trails) -> ExprId {
        if self.recipe.deleted.iter().any(|deleted| deleted.watched) {
            self.recipe.read.add(self.reader.value(expr, context));
        }
        self.expression(expr)
    }

    fn template(&mut self, template: &Template<Expr>) {
        for step in template.deleted.iter().map(|id| &self.pattern.steps[id.0]) {
            let watched = step.named && !step.var.name.starts_with('_');
            self.recipe.deleted.push(Deleted { held: self.held(&step.var), watched, span: step.span });
            self.recipe.deletes_inside &= self.is_inside_context(step);
        }
        let focus = self.reader.nodes_of(self.pattern.focus_var());
        let top = Owner { up: None, context: focus.clone(), member: focus, node: None, parent: None };
        self.shape(template, ir::ShapeId(0), &top, None);
        self.leave_first_step_in_place();
        let ranks = [template.rank.clone(), template.length.clone()];
        let is_read = self.expressions.iter().any(|expr| ranks.iter().any(|var| expr.mentions(var)));
        self.recipe.ranks = is_read.then_some(ranks);
    }

    /// The first step's node is in the context node by definition. If it is alone in its row there,
    /// and no other step could take it away, that row has nothing to do.
    fn leave_first_step_in_place(&mut self) {
        let Recipe { shapes, standing, first_is_child, finds_late, .. } = &mut self.recipe;
        let may_move = |shape: &Shape| {
            matches!(shape.subject, Subject::One(_) | Subject::List(_)) && !shape.keeps_parent
        };
        if !*first_is_child || *finds_late || shapes.iter().any(may_move) {
            return;
        }
        let [Say::Row(Row { kind: RowKind::Children, members, .. })] = &shapes[0].says[..] else { return };
        let &[id] = &members[..] else { return };
        let shape = &shapes[id as usize];
        if shape.position.is_none() && matches!(&shape.subject, Subject::One(held) if held.var == standing[0])
        {
            shapes[0].says = vec![Say::Visit(id)];
        }
    }

    /// `parent` holds the node that the shape is put into.
    fn shape(
        &mut self,
        template: &Template<Expr>,
        id: ir::ShapeId,
        up: &Owner,
        parent: Option<&Var>,
    ) -> ShapeId {
        let written = &template.shapes[id.0];
        let node = match &written.subject {
            ir::Subject::One(var) | ir::Subject::List(var) => Some(var),
            _ => None,
        };
        let (subject, context) = self.subject(&written.subject, up);
        self.recipe.finds_late |= matches!(subject, Subject::Parent | Subject::Ensure(..));
        let shape = Shape {
            subject,
            kind: written.kind.map(tree_kind),
            cdata: written.kind == Some(ir::Kind::Cdata),
            says: Vec::new(),
            around: Vec::new(),
            order: written.order.iter().map(|by| (self.value(&by.key, &context), by.descending)).collect(),
            between: None,
            attach: Attach::Comma,
            position: None,
            keeps_parent: parent.is_some() && node.and_then(|var| self.parent_of(var)) == parent,
            span: written.span,
        };
        let (index, is_list) = (self.recipe.shapes.len(), shape.is_list());
        self.recipe.shapes.push(shape);
        let member = if is_list { context.clone() } else { up.member.clone() };
        let each = Owner { up: Some(up), context, member, node, parent };
        let whole = Owner { context: up.member.clone(), member: up.member.clone(), ..each };
        for say in &written.says {
            match say {
                ir::Say::Row(row) if is_list && row.kind != RowKind::Children => {
                    let row = self.row(template, row, &whole);
                    self.recipe.shapes[index].around.push(row);
                }
                _ => {
                    let say = self.say(template, say, &each);
                    self.recipe.shapes[index].says.push(say);
                }
            }
        }
        self.recipe.shapes[index].between = written.between.map(|id| self.shape(template, id, &each, None));
        index as ShapeId
    }

    /// With the context of the values on it.
    fn subject(&mut self, subject: &ir::Subject<Expr>, up: &Owner) -> (Subject, Trails) {
        match subject {
            ir::Subject::One(var) if *var == self.pattern.context => {
                (Subject::Context, self.reader.nodes_of(var))
            }
            ir::Subject::One(var) => (Subject::One(self.held(var)), self.reader.nodes_of(var)),
            ir::Subject::List(var) => (Subject::List(self.held(var)), self.reader.nodes_of(var)),
            ir::Subject::Root => (Subject::Root, Trails::from(Start::Root)),
            ir::Subject::Parent => (Subject::Parent, up.context.clone().parent()),
            ir::Subject::New => (Subject::New, up.member.clone()),
            ir::Subject::Copy(nodes) => {
                (Subject::Copy(self.value(nodes, &up.member)), self.reader.selection(nodes, &up.member).0)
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

    fn say(&mut self, template: &Template<Expr>, say: &ir::Say<Expr>, owner: &Owner) -> Say {
        match say {
            ir::Say::Name(ir::Naming::Written(name)) => Say::Name(Naming::Written(self.spoken(name))),
            ir::Say::Name(ir::Naming::Name(name)) => {
                Say::Name(Naming::Name(self.value(name, &owner.context)))
            }
            ir::Say::Name(ir::Naming::LocalName(name)) => {
                Say::Name(Naming::LocalName(self.value(name, &owner.context)))
            }
            ir::Say::Value(source) => {
                let at = std::iter::successors(Some(owner), |owner| owner.up).nth(source.context_up);
                let value = Value {
                    expr: self.value(&source.value, &at.unwrap_or(owner).context),
                    context_up: source.context_up,
                    is_path: source.is_path,
                    span: source.span,
                    reads: self.reader.value(&source.value, &Trails::from(Start::Own)).only_exact(),
                };
                self.recipe.values.push(value);
                Say::Value(self.recipe.values.len() as u32 - 1)
            }
            ir::Say::Attribute(id) => {
                let id = self.shape(template, *id, owner, owner.node);
                self.recipe.shapes[id as usize].kind = Some(Kind::Attribute);
                Say::Attribute(id)
            }
            ir::Say::Row(row) => Say::Row(self.row(template, row, owner)),
            ir::Say::Visit(id) => Say::Visit(self.shape(template, *id, owner, None)),
            ir::Say::If(condition, says) => {
                self.recipe.guarded.add(self.reader.condition(condition, &owner.context));
                let condition = self.expression(condition);
                Say::If(condition, says.iter().map(|say| self.say(template, say, owner)).collect())
            }
        }
    }

    fn row(&mut self, template: &Template<Expr>, row: &ir::Row, owner: &Owner) -> Row {
        let parent = if row.kind == RowKind::Children { owner.node } else { owner.parent };
        let (mut members, mut swappable) = (Vec::new(), 0);
        for member in &row.members {
            let id = self.shape(template, member.shape, owner, parent);
            let shape = &mut self.recipe.shapes[id as usize];
            shape.attach = member.attach;
            shape.position = member.rank.as_ref().map(|rank| Position {
                index: rank.index,
                axis: rank.axis,
                filter: Filter::new(rank.axis, &rank.test, self.reader.names),
            });
            let is_reused = !matches!(shape.subject, Subject::New | Subject::Copy(_));
            swappable += usize::from(is_reused && member.attach != Attach::Sibling);
            self.recipe.finds_late |= member.attach == Attach::IfOrphaned;
            members.push(id);
        }
        Row { kind: row.kind, members, permutes: swappable > 1 }
    }

    fn spoken(&mut self, name: &NameTest) -> Spoken {
        let (names, prefix) = (&mut *self.reader.names, name.prefix.as_deref().unwrap_or(""));
        let whole =
            |local: &String| if prefix.is_empty() { local.clone() } else { format!("{prefix}:{local}") };
        Spoken {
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
