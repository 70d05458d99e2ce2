//! Drafting: evaluates all that a right side says of one solution, on the tree as it is.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::Operations;
use super::draft::{Buffers, Draft, Item, ItemId, Link, Member, NewValue, Row, RowKind, Source};
use super::naming::{Namer, Qualified};
use super::recipe::{self, ExprId, Held, Naming, Outcome, Recipe, Say, ShapeId, Spoken, Subject, ValueId};
use super::tally::Tally;
use super::{problems, validate};
use crate::diagnostic::{Result, Span};
use crate::ir::{self, Attach, Var};
use crate::tree::{Flags, Kind, Node, Tree};
use crate::value::{Evaluate, Value};

/// What drafting keeps from one solution to the next. The vectors are stacks, since steps nest.
#[derive(Default)]
pub struct Scratch {
    pub qualified: Qualified,
    members: Vec<Member>,
    listed: Vec<Node>,
}

pub struct Drafting<'a, 's, E, V> {
    operations: &'a Operations<E>,
    recipe: &'a Recipe,
    tree: &'a Tree<'s>,
    evaluator: &'a mut V,
    buffers: &'a mut Buffers<'s>,
    scratch: &'a mut Scratch,
    tally: &'a mut Tally,
    draft: Draft,
    /// The rank and length that the evaluator has been given.
    ranks: [usize; 2],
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

/// A key of `by`.
#[derive(PartialEq, PartialOrd)]
enum Key<'s> {
    NotANumber,
    Number(f64),
    Text(Cow<'s, str>),
}

impl<'a, 's, E, V: Evaluate<'s, E>> Drafting<'a, 's, E, V> {
    #[inline]
    pub fn new(
        operations: &'a Operations<E>,
        tree: &'a Tree<'s>,
        evaluator: &'a mut V,
        buffers: &'a mut Buffers<'s>,
        scratch: &'a mut Scratch,
        tally: &'a mut Tally,
    ) -> Self {
        let recipe = &*operations.recipe;
        let from = |length: usize| length as u32..length as u32;
        let draft = Draft {
            context: one(evaluator.get(&recipe.context)),
            focus: one(evaluator.get(&recipe.focus)),
            standing: from(buffers.standing.len()),
            deleted: from(buffers.deleted.len()),
            items: from(buffers.items.len()),
            rows: from(buffers.rows.len()),
            members: from(buffers.members.len()),
        };
        Drafting { operations, recipe, tree, evaluator, buffers, scratch, tally, draft, ranks: [0, 0] }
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
        let (recipe, focus) = (self.recipe, self.draft.focus);
        self.scratch.members.clear();
        self.buffers.standing.extend(recipe.standing.iter().map(|var| one(self.evaluator.get(var))));
        if let Outcome::Warn(message) | Outcome::Fail(message) = recipe.outcome {
            let text = self.string(message, focus)?;
            let value = Some(NewValue { text, id: 0, context: focus, is_missing: false });
            self.push(Item { value, ..Item::new(Source::Content, None, Kind::Text, 0) });
            return Ok(());
        }
        for (index, deleted) in (0..).zip(&recipe.deleted) {
            for &node in self.evaluator.get(&deleted.held.var).nodes(deleted.span)? {
                check_held(self.tree, &deleted.held, node, deleted.span)?;
                if self.tree.kind(node) == Kind::Root {
                    return Err(problems::deleted_root(deleted.span));
                }
                self.buffers.deleted.push((node, index));
            }
        }
        self.shape(0, &Frame { up: None, item: 0, node: None, context: focus, member: focus }, false)
    }

    #[inline]
    fn evaluate(&mut self, expr: ExprId, context: Node) -> Result<Value<'s>> {
        self.evaluator.evaluate(self.tree, &self.operations.expressions[expr.0], context)
    }

    fn first_in(&mut self, path: ExprId, owner: Option<Node>, span: Span) -> Result<Option<Node>> {
        let Some(owner) = owner else { return Ok(None) };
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
    fn shape(&mut self, id: ShapeId, up: &Frame, placed: bool) -> Result<()> {
        let (tree, shape) = (self.tree, self.recipe.shape(id));
        let (source, node) = match &shape.subject {
            Subject::List(_) | Subject::Copy(_) => return self.list(id, up, placed),
            Subject::Context => (Source::Context, Some(self.draft.context)),
            Subject::Root => (Source::Root, Some(tree.root())),
            Subject::Parent => (Source::Parent(up.item), up.node.and_then(|node| tree.parent(node))),
            Subject::One(held) => {
                let node = one(self.evaluator.get(&held.var));
                check_held(tree, held, node, shape.span)?;
                (Source::Reused, Some(node))
            }
            Subject::New => (Source::New, None),
            Subject::Ensure(filter, first) => match self.first_in(*first, up.node, shape.span)? {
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
    fn node(&mut self, id: ShapeId, source: Source, frame: &Frame) -> Result<()> {
        let (tree, shape) = (self.tree, self.recipe.shape(id));
        let kind = frame.node.map(|node| tree.kind(node)).or(shape.kind).unwrap_or(Kind::Element);
        if let Some(wanted) = shape.kind.filter(|&wanted| wanted != kind) {
            return Err(problems::kind_change(kind, wanted, shape.span).at(tree.offset(frame.context)));
        }
        self.push(Item::new(source, frame.node.filter(|_| !matches!(source, Source::Parent(_))), kind, id));
        let mut spoken = None;
        let is_unsettled = kind == Kind::Element && source == Source::Copy(None);
        if is_unsettled {
            spoken = Some(Spoken::of(tree, tree.name(frame.context)));
        }
        self.says(&shape.says, frame, &mut spoken)?;
        let old = frame.node.filter(|_| !is_unsettled).map(|_| frame.context);
        if spoken.is_some() || old.is_none() {
            self.name(frame.item, spoken, old)?;
        }
        self.item(frame.item).end = self.next_item();
        Ok(())
    }

    fn name(&mut self, id: ItemId, spoken: Option<Spoken>, old: Option<Node>) -> Result<()> {
        let Item { kind, shape, source, .. } = *self.item(id);
        let (tree, recipe, span) = (self.tree, self.recipe, self.recipe.shape(shape).span);
        let has_name = matches!(kind, Kind::Element | Kind::Attribute | Kind::Instruction);
        if spoken.is_some() && !has_name {
            return Err(problems::nameless_kind(kind, span));
        }
        let mut namer =
            Namer { tree, recipe, qualified: &mut self.scratch.qualified, focus: self.draft.focus };
        let old =
            old.filter(|_| !matches!(source, Source::Parent(_)) || spoken.is_some_and(|s| s.whole.is_none()));
        let name = spoken.and_then(|spoken| namer.name(spoken, kind, old));
        match name {
            Some(new) => validate::name(tree, kind, new.name, span)?,
            None if has_name && old.is_none() && !matches!(source, Source::Parent(_)) => {
                return Err(problems::no_name(span));
            }
            None => {}
        }
        self.item(id).name = name;
        Ok(())
    }

    fn says(&mut self, says: &[Say], frame: &Frame, spoken: &mut Option<Spoken>) -> Result<()> {
        for say in says {
            match say {
                Say::Name(naming) => {
                    *spoken = Some(spoken.unwrap_or_default().and(self.spoken(*naming, frame)?))
                }
                Say::Value(id) => self.value(*id, frame)?,
                Say::Attribute(id) => self.shape(*id, frame, true)?,
                Say::Row(row) => self.row(row, frame)?,
                Say::Visit(id) => self.shape(*id, frame, false)?,
                Say::If(condition, says) => {
                    if self.evaluate(*condition, frame.context)?.boolean() {
                        self.says(says, frame, spoken)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn spoken(&mut self, naming: Naming, frame: &Frame) -> Result<Spoken> {
        let (expr, is_local) = match naming {
            Naming::Written(spoken) => return Ok(spoken),
            Naming::Name(expr) => (expr, false),
            Naming::LocalName(expr) => (expr, true),
        };
        let text = self.evaluate(expr, frame.context)?.into_string(self.tree);
        validate::computed_name(&text, is_local, self.recipe.shape(self.item(frame.item).shape).span)?;
        let name = self.tree.intern(&text);
        Ok(if is_local {
            Spoken { local: Some(name), ..Spoken::default() }
        } else {
            Spoken::of(self.tree, name)
        })
    }

    fn value(&mut self, id: ValueId, frame: &Frame) -> Result<()> {
        let (tree, source) = (self.tree, self.recipe.value(id));
        let owner = std::iter::successors(Some(frame), |frame| frame.up).nth(source.context_up);
        let context = owner.unwrap_or(frame).context;
        let result = self.evaluate(source.expr, context)?;
        let is_missing = source.is_path && !result.boolean();
        if source.is_path && !is_missing {
            self.tally.selected(source.span);
        }
        let Item { kind, shape, .. } = *self.item(frame.item);
        let text = validate::value(kind, tree.hold(result.into_string(tree)), source.span)?;
        let value = Some(NewValue { text, id, context, is_missing });
        if matches!(kind, Kind::Element | Kind::Root) {
            let item = self.push(Item { value, ..Item::new(Source::Content, None, Kind::Text, shape) });
            self.row_of_one(RowKind::Content, frame.item, Member { item, shape, link: Link::Comma });
        } else {
            self.item(frame.item).value = value;
        }
        Ok(())
    }

    /// Puts an item into the row that is being drafted under `owner`; an attribute gets a row of its own.
    #[inline]
    fn join(&mut self, item: ItemId, shape: ShapeId, owner: ItemId) {
        let link = match self.recipe.shape(shape).attach {
            Attach::Comma => Link::Comma,
            Attach::Sibling => Link::Sibling,
            Attach::IfOrphaned => Link::Absent,
        };
        if self.item(item).kind == Kind::Attribute && link != Link::Sibling {
            self.row_of_one(RowKind::Attribute, owner, Member { item, shape, link });
        } else {
            self.scratch.members.push(Member { item, shape, link });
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

    fn row(&mut self, written: &recipe::Row, owner: &Frame) -> Result<()> {
        let kind = match written.kind {
            ir::RowKind::Children => RowKind::Children,
            ir::RowKind::After => RowKind::After,
            ir::RowKind::Before => RowKind::Before,
        };
        let row = self.begin_row(kind, owner.item);
        self.buffers.rows[row.0].permutes = written.permutes;
        written.members.iter().try_for_each(|&id| self.shape(id, owner, true))?;
        self.end_row(row);
        Ok(())
    }

    fn list(&mut self, id: ShapeId, up: &Frame, placed: bool) -> Result<()> {
        let (shape, start, outer) = (self.recipe.shape(id), self.scratch.listed.len(), self.ranks);
        self.gather(id, up)?;
        if !shape.order.is_empty() {
            self.sort(&shape.order, start)?;
        }
        let (length, first) = (self.scratch.listed.len() - start, self.next_item());
        let in_row = placed && shape.attach != Attach::IfOrphaned;
        let mut last = first;
        for rank in 1..=length {
            self.set_ranks([rank, length]);
            let frame = self.member(id, self.scratch.listed[start + rank - 1], up)?;
            last = frame.item;
            if placed {
                self.join(last, id, up.item);
            }
            if let Some(between) = shape.between.filter(|_| rank < length) {
                self.separator(between, id, &frame, in_row)?;
            }
        }
        self.scratch.listed.truncate(start);
        self.set_ranks(outer);
        if !shape.order.is_empty() && length > 1 {
            self.sorted_row(id, first, last);
        }
        self.around(id, up, (length > 0).then_some([first, last]), in_row)
    }

    /// Puts the members of a list on the stack.
    fn gather(&mut self, id: ShapeId, up: &Frame) -> Result<()> {
        let (tree, shape) = (self.tree, self.recipe.shape(id));
        if let Subject::List(held) = &shape.subject {
            let nodes = self.evaluator.get(&held.var).nodes(shape.span)?;
            nodes.iter().try_for_each(|&node| check_held(tree, held, node, shape.span))?;
            self.scratch.listed.extend_from_slice(nodes);
        } else if let Subject::Copy(nodes) = shape.subject {
            for node in self.evaluate(nodes, up.member)?.into_nodes(shape.span)? {
                match tree.kind(node) {
                    Kind::Root => self.scratch.listed.extend(tree.children(node)),
                    Kind::Namespace => return Err(problems::namespace_node(shape.span)),
                    _ => self.scratch.listed.push(node),
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn member<'f>(&mut self, id: ShapeId, member: Node, up: &'f Frame<'f>) -> Result<Frame<'f>> {
        let tree = self.tree;
        let (source, node) = match self.recipe.shape(id).subject {
            Subject::Copy(_) => {
                let is_settled = !tree.flags(member).contains(Flags::UNSETTLED);
                (Source::Copy(tree.parent(member).filter(|_| is_settled)), tree.copy(member))
            }
            _ => (Source::Listed, member),
        };
        let frame = Frame { up: Some(up), item: self.next_item(), node: Some(node), context: member, member };
        self.node(id, source, &frame)?;
        Ok(frame)
    }

    /// The separator counts as built under the member before it, so that the two are dropped together.
    fn separator(&mut self, id: ShapeId, list: ShapeId, before: &Frame, in_row: bool) -> Result<()> {
        let own_row = (!in_row).then(|| self.begin_row(RowKind::DirectlyAfter, before.item));
        let first = self.scratch.members.len();
        self.shape(id, before, true)?;
        for member in &mut self.scratch.members[first..] {
            (member.shape, member.link) = (list, Link::Separator);
        }
        own_row.into_iter().for_each(|row| self.end_row(row));
        self.item(before.item).end = self.next_item();
        Ok(())
    }

    fn sorted_row(&mut self, shape: ShapeId, mut item: ItemId, last: ItemId) {
        let row = self.begin_row(RowKind::Sorted, 0);
        while item <= last {
            self.scratch.members.push(Member { item, shape, link: Link::Comma });
            item = self.item(item).end;
        }
        self.end_row(row);
    }

    /// The sibling rows of a list. Those of an empty one take its place in the row, if it has one.
    fn around(&mut self, id: ShapeId, up: &Frame, ends: Option<[ItemId; 2]>, in_row: bool) -> Result<()> {
        let rows = &self.recipe.shape(id).around;
        let frame = |item| Frame { up: Some(up), item, node: None, context: up.member, member: up.member };
        if let Some([first, last]) = ends {
            let anchor = |row: &recipe::Row| if row.kind == ir::RowKind::Before { first } else { last };
            return rows.iter().try_for_each(|row| self.row(row, &frame(anchor(row))));
        }
        let of_kind = |kind| rows.iter().filter(move |row| in_row && row.kind == kind);
        let rows = of_kind(ir::RowKind::Before).chain(of_kind(ir::RowKind::After));
        rows.flat_map(|row| &row.members).try_for_each(|&id| self.shape(id, &frame(up.item), true))
    }

    /// Orders the members on the stack from `start` on.
    fn sort(&mut self, order: &[(ExprId, bool)], start: usize) -> Result<()> {
        let members = self.scratch.listed.split_off(start);
        let mut keys = Vec::with_capacity(members.len() * order.len());
        for (rank, &member) in (1..).zip(&members) {
            self.set_ranks([rank, members.len()]);
            for &(key, _) in order {
                keys.push(match self.evaluate(key, member)? {
                    Value::Number(number) if number.is_nan() => Key::NotANumber,
                    Value::Number(number) => Key::Number(number),
                    other => Key::Text(other.into_string(self.tree)),
                });
            }
        }
        let mut keyed: Vec<(&[Key], Node)> = keys.chunks(order.len()).zip(members).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let compare = |((a, b), &(_, descending)): ((&Key, &Key), &(ExprId, bool))| {
                if descending { b.partial_cmp(a) } else { a.partial_cmp(b) }
            };
            a.iter().zip(*b).zip(order).filter_map(compare).find(|o| o.is_ne()).unwrap_or(Ordering::Equal)
        });
        self.scratch.listed.extend(keyed.into_iter().map(|(_, member)| member));
        Ok(())
    }

    #[inline]
    fn set_ranks(&mut self, ranks: [usize; 2]) {
        let Some(variables): Option<&[Var; 2]> = self.recipe.ranks.as_ref() else { return };
        self.ranks = ranks;
        for (var, number) in variables.iter().zip(ranks) {
            self.evaluator.set(var, Value::Number(number as f64));
        }
    }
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
