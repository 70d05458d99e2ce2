//! Drafting: evaluates all that a right side says of one solution, on the tree as it is.

mod finding;
mod lists;
mod literal;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::finding::Finding;
use self::literal::Holes;
use super::Operations;
use super::apply::has_value;
use super::compiled_right::{
    self, Assertion, CompiledRight, ExprId, Held, NameSpec, Naming, Outcome, RightStepId, Subject, ValueId,
};
use super::draft::{Buffers, Draft, Item, ItemId, Link, Member, NewValue, Row, RowKind, Source};
use super::naming::{Namer, Qualified};
use super::problems;
use super::tally::Tally;
use crate::diagnostic::{Result, Span};
use crate::document::tree::{Kind, Node, Tree};
use crate::language::ir::{self, Attach, Setting, ValueForm};
use crate::language::value::Value;
use crate::rewrite::construct::Construct;
use crate::rewrite::construct::legal;

/// What drafting keeps from one solution to the next. The vectors are stacks, since steps nest.
#[derive(Default)]
pub struct Scratch {
    pub qualified: Qualified,
    members: Vec<Member>,
    listed: Vec<Node>,
    pub handed_over: HandedOver,
    holes: Holes,
}

/// By rule and node: what the first rule of a setting has found or made, with the nodes of its variables.
pub type HandedOver = FxHashMap<(usize, Node), Vec<(Arc<str>, Node)>>;

pub struct Drafting<'a, 's, E, V> {
    operations: &'a Operations<E>,
    compiled_right: &'a CompiledRight,
    tree: &'a Tree<'s>,
    evaluator: &'a mut V,
    buffers: &'a mut Buffers<'s>,
    scratch: &'a mut Scratch,
    tally: &'a mut Tally,
    draft: Draft,
    /// The rank and length that the evaluator has been given.
    ranks: [usize; 2],
    finding: Finding,
}

/// An item whose step is being drafted.
#[derive(Clone, Copy)]
struct Frame<'a> {
    up: Option<&'a Frame<'a>>,
    item: ItemId,
    /// Its node as far as it is known by now.
    node: Option<Node>,
    /// The context of values on it.
    context: Node,
    /// The context of values on a new node under it.
    member: Node,
}

impl<'a, 's, E, V: Construct<'s, E>> Drafting<'a, 's, E, V> {
    #[inline]
    pub fn new(
        operations: &'a Operations<E>,
        tree: &'a Tree<'s>,
        evaluator: &'a mut V,
        buffers: &'a mut Buffers<'s>,
        scratch: &'a mut Scratch,
        tally: &'a mut Tally,
    ) -> Self {
        let compiled_right = &*operations.compiled_right;
        let from = |length: usize| length as u32..length as u32;
        let draft = Draft {
            context: one(evaluator.get(&compiled_right.context)),
            focus: one(evaluator.get(&compiled_right.focus)),
            standing: from(buffers.standing.len()),
            deleted: from(buffers.deleted.len()),
            items: from(buffers.items.len()),
            rows: from(buffers.rows.len()),
            members: from(buffers.members.len()),
        };
        Drafting {
            operations,
            compiled_right,
            tree,
            evaluator,
            buffers,
            scratch,
            tally,
            draft,
            ranks: [0, 0],
            finding: Finding::default(),
        }
    }

    #[inline]
    pub fn run(mut self) -> Result<Draft> {
        self.fill().map_err(|problem| problem.at(self.tree.offset(self.draft.focus)))?;
        let (mut draft, buffers) = (self.draft, self.buffers);
        draft.standing.end = buffers.standing.len() as u32;
        draft.deleted.end = buffers.deleted.len() as u32;
        draft.items.end = buffers.items.len() as u32;
        draft.rows.end = buffers.rows.len() as u32;
        draft.members.end = buffers.members.len() as u32;
        Ok(draft)
    }

    fn fill(&mut self) -> Result<()> {
        let (compiled_right, focus) = (self.compiled_right, self.draft.focus);
        self.scratch.members.clear();
        self.buffers.foci.push(focus);
        self.buffers.standing.extend(compiled_right.standing.iter().map(|var| one(self.evaluator.get(var))));
        if let Outcome::Warn(message) | Outcome::Fail(message) | Outcome::Write(message) =
            compiled_right.outcome
        {
            let text = self.string(message, focus)?;
            let value = Some(NewValue { text, id: 0, context: focus, is_missing: false, passed_over: None });
            self.push(Item { value, ..Item::new(Source::Content, None, Kind::Text, 0) });
            return Ok(());
        }
        if let Outcome::Prolog(_, id) = compiled_right.outcome {
            let item = self.push(Item::new(Source::Content, None, Kind::Text, 0));
            return self.value(id, &Frame { up: None, item, node: None, context: focus, member: focus });
        }
        if let Some(Setting::SetsCreated(variables)) = &compiled_right.setting {
            let Some(nodes) = self.scratch.handed_over.remove(&(compiled_right.number, focus)) else {
                return Ok(());
            };
            for (var, (_, node)) in
                variables.iter().filter_map(|var| Some((var, nodes.iter().find(|it| it.0 == var.name)?)))
            {
                self.evaluator.set(var, Value::node(*node));
            }
        }
        for (index, deleted) in (0..).zip(&compiled_right.deleted) {
            for &node in self.evaluator.get(&deleted.held.var).nodes(deleted.span)? {
                check_held(self.tree, &deleted.held, node, deleted.span)?;
                if self.tree.kind(node) == Kind::Root {
                    return Err(problems::deleted_root(deleted.span));
                }
                self.buffers.deleted.push((node, index));
            }
        }
        self.right_step(0, &Frame { up: None, item: 0, node: None, context: focus, member: focus }, false)?;
        if !self.scratch.holes.is_empty() {
            self.move_or_copy();
        }
        Ok(())
    }

    #[inline]
    fn evaluate(&mut self, expr: ExprId, context: Node) -> Result<Value<'s>> {
        self.evaluator.evaluate(self.tree, &self.operations.expressions[expr.0], context)
    }

    /// The node of a `[?]`, unless it is to be made.
    fn first_in(&mut self, path: ExprId, up: &Frame, span: Span) -> Result<Option<Node>> {
        if let Some(chosen) = self.finding.chosen.take() {
            return Ok(Some(chosen));
        }
        let Some(owner) = self.known_node(up) else { return Ok(None) };
        Ok(self.evaluate(path, owner)?.nodes(span)?.first().copied())
    }

    fn string(&mut self, expr: ExprId, context: Node) -> Result<&'s str> {
        Ok(self.tree.hold(self.evaluate(expr, context)?.into_string(self.tree)))
    }

    #[inline]
    fn next_item(&self) -> ItemId {
        self.buffers.items.len() as u32 - self.draft.items.start
    }

    #[inline]
    fn push(&mut self, item: Item<'s>) -> ItemId {
        let id = self.next_item();
        self.buffers.items.push(Item { end: id + 1, ..item });
        id
    }

    #[inline]
    fn item(&mut self, id: ItemId) -> &mut Item<'s> {
        &mut self.buffers.items[(self.draft.items.start + id) as usize]
    }

    /// Drafts a step. If it is `placed`, its nodes join the row that is being drafted.
    #[inline]
    fn right_step(&mut self, id: RightStepId, up: &Frame, placed: bool) -> Result<()> {
        let step = self.compiled_right.right_step(id);
        match &step.subject {
            _ if step.sought.is_some() => self.sought(id, up, placed),
            Subject::Ensure(filter, _) if step.takes_all || step.leads_on => {
                self.each_that_fits(id, filter, up, placed)
            }
            _ => self.as_written(id, up, placed),
        }
    }

    /// Drafts a step without regard to its keys.
    fn as_written(&mut self, id: RightStepId, up: &Frame, placed: bool) -> Result<()> {
        let (tree, right_step) = (self.tree, self.compiled_right.right_step(id));
        let (source, node) = match &right_step.subject {
            Subject::List(_) | Subject::Copy(_) => return self.list(id, up, placed),
            Subject::Context => (Source::Context, Some(self.draft.context)),
            Subject::Root => (Source::Root, Some(tree.root())),
            Subject::Parent => (Source::Parent(up.item), up.node.and_then(|node| tree.parent(node))),
            Subject::FocusParent => (Source::FocusParent, tree.parent(self.draft.focus)),
            Subject::One(held) => {
                let node = one(self.evaluator.get(&held.var));
                check_held(tree, held, node, right_step.span)?;
                (Source::Reused, Some(node))
            }
            Subject::New => (Source::New, None),
            Subject::Ensure(filter, first) => match self.first_in(*first, up, right_step.span)? {
                None if filter.selects_attributes() => (Source::New, None),
                None => (Source::Ensure(up.item), None),
                found => (Source::Reused, found),
            },
        };
        let context = node.unwrap_or(up.member);
        let frame = Frame { up: Some(up), item: self.next_item(), node, context, member: up.member };
        self.node(id, source, &frame)?;
        if placed {
            self.join(frame.item, id, up.item);
        }
        Ok(())
    }

    /// Drafts one node of a step, with all that is said of it.
    fn node(&mut self, id: RightStepId, source: Source, frame: &Frame) -> Result<()> {
        let (tree, right_step) = (self.tree, self.compiled_right.right_step(id));
        if let Some(literal) = &right_step.literal {
            self.literal(id, literal, frame.context)?;
            return self.qualify_literal(&right_step.assertions, frame);
        }
        let kind = frame.node.map(|node| tree.kind(node)).or(right_step.kind).unwrap_or(Kind::Element);
        if let Some(wanted) = right_step.kind.filter(|&wanted| wanted != kind) {
            return Err(problems::kind_change(kind, wanted, right_step.span).at(tree.offset(frame.context)));
        }
        self.push(Item::new(source, frame.node.filter(|_| !matches!(source, Source::Parent(_))), kind, id));
        let mut name_spec = None;
        let is_unsettled = kind == Kind::Element && source == Source::Copy(None);
        if is_unsettled {
            name_spec = Some(NameSpec::of(tree, tree.name(frame.context)));
        }
        self.assertions(&right_step.assertions, frame, &mut name_spec)?;
        let old = frame.node.filter(|_| !is_unsettled).map(|_| frame.context);
        if name_spec.is_some() || old.is_none() {
            self.name(frame.item, name_spec, old)?;
        }
        self.item(frame.item).end = self.next_item();
        Ok(())
    }

    /// Drafts what is said of a literal's node after the literal.
    fn qualify_literal(&mut self, assertions: &[Assertion], frame: &Frame) -> Result<()> {
        let mut name_spec = None;
        self.assertions(assertions, frame, &mut name_spec)?;
        if name_spec.is_some() {
            self.name(frame.item, name_spec, None)?;
        }
        self.item(frame.item).end = self.next_item();
        Ok(())
    }

    #[inline]
    fn namer(&mut self) -> Namer<'_, 's> {
        let (tree, compiled_right, focus) = (self.tree, self.compiled_right, self.draft.focus);
        Namer { tree, compiled_right, qualified: &mut self.scratch.qualified, focus }
    }

    fn name(&mut self, id: ItemId, name_spec: Option<NameSpec>, old: Option<Node>) -> Result<()> {
        let Item { kind, right_step, source, .. } = *self.item(id);
        let (tree, span) = (self.tree, self.compiled_right.right_step(right_step).span);
        let has_name = matches!(kind, Kind::Element | Kind::Attribute | Kind::Instruction);
        if name_spec.is_some() && !has_name {
            return Err(problems::nameless_kind(kind, span));
        }
        let old = old
            .filter(|_| !matches!(source, Source::Parent(_)) || name_spec.is_some_and(|s| s.whole.is_none()));
        let name = name_spec.and_then(|name_spec| self.namer().name(name_spec, kind, old));
        match name {
            Some(new) => legal::name(tree, kind, new.name, span)?,
            None if has_name && old.is_none() && !matches!(source, Source::Parent(_)) => {
                return Err(problems::no_name(span));
            }
            None => {}
        }
        self.item(id).name = name;
        Ok(())
    }

    fn assertions(
        &mut self,
        assertions: &[Assertion],
        frame: &Frame,
        name_spec: &mut Option<NameSpec>,
    ) -> Result<()> {
        for assertion in assertions {
            match assertion {
                Assertion::Name(naming) => {
                    *name_spec = Some(name_spec.unwrap_or_default().and(self.name_spec(*naming, frame)?))
                }
                Assertion::Value(id) => self.value(*id, frame)?,
                Assertion::Attribute(id) => self.right_step(*id, frame, true)?,
                Assertion::Row(row) => self.row(row, frame)?,
                Assertion::Visit(id) => self.right_step(*id, frame, false)?,
                Assertion::If(condition, assertions) => {
                    if self.evaluate(*condition, frame.context)?.boolean() {
                        self.assertions(assertions, frame, name_spec)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn name_spec(&mut self, naming: Naming, frame: &Frame) -> Result<NameSpec> {
        let (expr, is_local) = match naming {
            Naming::Written(name_spec) => return Ok(name_spec),
            Naming::Name(expr) => (expr, false),
            Naming::LocalName(expr) => (expr, true),
        };
        let span = self.compiled_right.right_step(self.item(frame.item).right_step).span;
        let name = self.evaluate(expr, frame.context)?;
        let text = self.evaluator.library().written(name, self.tree, span)?;
        legal::computed_name(&text, is_local, span)?;
        let name = self.tree.intern(&text);
        Ok(if is_local {
            NameSpec { local: Some(name), ..NameSpec::default() }
        } else {
            NameSpec::of(self.tree, name)
        })
    }

    fn value(&mut self, id: ValueId, frame: &Frame) -> Result<()> {
        let (tree, source) = (self.tree, self.compiled_right.value(id));
        let owner = std::iter::successors(Some(frame), |frame| frame.up).nth(source.context_up);
        let context = owner.unwrap_or(frame).context;
        let (mut is_missing, mut passed_over) = (false, None);
        let text = tree.new_value(|| {
            if let Some(text) =
                self.evaluator.only_value(tree, &self.operations.expressions[source.expr.0], context)
            {
                return Ok(text);
            }
            let result = self.evaluate(source.expr, context)?.into_single(source.span)?;
            is_missing = source.form != ValueForm::Other && !result.boolean();
            if let (Value::Nodes(nodes), true) = (&result, self.compiled_right.watches) {
                passed_over = other_value(tree, nodes);
            }
            self.evaluator.library().written(result, tree, source.span)
        })?;
        if matches!(source.form, ValueForm::Name | ValueForm::Path) && !is_missing {
            self.tally.selected(source.span);
        }
        let Item { kind, right_step, .. } = *self.item(frame.item);
        let text = legal::value(tree, kind, frame.node, text, source.span)?;
        let value = Some(NewValue { text, id, context, is_missing, passed_over });
        if matches!(kind, Kind::Element | Kind::Root) {
            let item = self.push(Item { value, ..Item::new(Source::Content, None, Kind::Text, right_step) });
            self.row_of_one(RowKind::Content, frame.item, Member { item, right_step, link: Link::Comma });
        } else {
            self.item(frame.item).value = value;
        }
        Ok(())
    }

    /// Puts an item into the row that is being drafted under `owner`; an attribute gets a row of its own.
    #[inline]
    fn join(&mut self, item: ItemId, right_step: RightStepId, owner: ItemId) {
        let link = match self.compiled_right.right_step(right_step).attach {
            Attach::Comma => Link::Comma,
            Attach::Sibling => Link::Sibling,
            Attach::IfOrphaned => Link::Absent,
        };
        if self.item(item).kind == Kind::Attribute && link != Link::Sibling {
            self.row_of_one(RowKind::Attribute, owner, Member { item, right_step, link });
        } else {
            self.scratch.members.push(Member { item, right_step, link });
        }
    }

    #[inline]
    fn row_of_one(&mut self, kind: RowKind, owner: ItemId, member: Member) {
        let row = self.begin_row(kind, owner);
        self.scratch.members.push(member);
        self.end_row(row);
    }

    /// Gives the row's index, and where its members begin on the stack.
    #[inline]
    fn begin_row(&mut self, kind: RowKind, owner: ItemId) -> (usize, usize) {
        self.buffers.rows.push(Row {
            kind,
            owner,
            members: 0..0,
            permutes: false,
            parent: None,
            is_open: false,
        });
        (self.buffers.rows.len() - 1, self.scratch.members.len())
    }

    #[inline]
    fn end_row(&mut self, (row, first): (usize, usize)) {
        let (members, base) = (&mut self.buffers.members, self.draft.members.start);
        let start = members.len() as u32 - base;
        members.extend(self.scratch.members.drain(first..));
        self.buffers.rows[row].members = start..members.len() as u32 - base;
    }

    fn row(&mut self, written: &compiled_right::Row, owner: &Frame) -> Result<()> {
        let kind = match written.kind {
            ir::RowKind::Children => RowKind::Children,
            ir::RowKind::After => RowKind::After,
            ir::RowKind::Before => RowKind::Before,
        };
        let row = self.begin_row(kind, owner.item);
        self.buffers.rows[row.0].permutes = written.permutes;
        written.members.iter().try_for_each(|&id| self.right_step(id, owner, true))?;
        self.end_row(row);
        Ok(())
    }
}

/// A node after the first whose value differs from the first one's.
#[inline]
fn other_value(tree: &Tree, nodes: &[Node]) -> Option<Node> {
    let [first, _, ..] = nodes else { return None };
    let first = tree.value(*first);
    nodes[1..].iter().copied().find(|&node| !tree.value_is(node, &first) && has_value(tree, node))
}

#[inline]
fn one(value: &Value) -> Node {
    match value {
        Value::Nodes(nodes) if !nodes.is_empty() => nodes[0],
        _ => unreachable!("a solution has a node for the context and for each standing step"),
    }
}

#[inline]
fn check_held(tree: &Tree, held: &Held, node: Node, span: Span) -> Result<()> {
    if tree.kind(node) == Kind::Namespace {
        return Err(problems::namespace_node(span));
    }
    if held.may_be_foreign && !tree.is_in_document(node) {
        return Err(problems::foreign_node(&held.var, span));
    }
    Ok(())
}
