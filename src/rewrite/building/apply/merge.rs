//! `[? by …]`: finding the child that a step stands for, and bringing it into line with the step.
//!
//! The step is drafted as if it were new. Here the items that the child already has become its nodes, or are
//! dropped. What is left is placed like any other new node.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Application;
use super::marks::Is;
use super::values::is_aside;
use crate::diagnostic::Result;
use crate::document::tree::{Kind, Name, Node};
use crate::rewrite::building::compiled_right::{RightStepId, Sought};
use crate::rewrite::building::draft::{Item, ItemId, Link, NewValue, Source};
use crate::rewrite::building::problems::{self, describe};
use crate::rewrite::building::wish::{Layout, Part, Wish};

/// A parent, the name of a child, and the values of those of its keys that are plain strings.
type Address = (Node, Name, Vec<Option<String>>);

/// The nodes that `[? by …]` has made since the drafts were made, which their searches could not find.
#[derive(Default)]
pub struct Made {
    by_keys: FxHashMap<Address, SmallVec<[Node; 1]>>,
    nodes: FxHashSet<Node>,
    /// By parent and name: what a plain `[?]` has found while it was applied, so that it is not searched for again.
    pub ensured: FxHashMap<(Node, Name), Node>,
    /// The parents that have no other child of a name than these.
    searched: FxHashSet<(Node, Name)>,
    /// Those that the present application makes, with their items. They have no content yet.
    unbuilt: FxHashMap<Node, ItemId>,
    /// The sought items of the present application, in order.
    tops: Vec<ItemId>,
}

impl Made {
    pub fn begin_application(&mut self) {
        self.tops.clear();
        self.unbuilt.clear();
    }

    pub fn is_top(&self, item: usize) -> bool {
        self.tops.binary_search(&(item as ItemId)).is_ok()
    }
}

/// The step that is being brought into line.
#[derive(Clone, Copy)]
struct Merging<'m> {
    step: RightStepId,
    sought: &'m Sought,
    layout: &'m Layout,
}

impl<'s> Application<'_, 's> {
    fn wish<T>(&self, merging: Merging, ask: impl FnOnce(Wish<'_, 's>) -> T) -> T {
        let is_given = |item: &Item| self.compiled_right.gives(merging.step, item.right_step);
        ask(Wish {
            tree: self.tree,
            items: self.items,
            members: self.members,
            layout: merging.layout,
            is_given: &is_given,
        })
    }

    /// Finds or makes the node of item `id`. `searched` is the parent in which its draft has looked.
    pub(super) fn seek(
        &mut self,
        id: ItemId,
        owner: ItemId,
        searched: Option<Node>,
        layout: &Layout,
    ) -> Result<()> {
        let (item, right) = (*self.item(id), self.compiled_right);
        let (Some(sought), Some(parent)) = (&right.right_step(item.right_step).sought, self.item(owner).node)
        else {
            return Ok(());
        };
        let merging = Merging { step: item.right_step, sought, layout };
        self.memory.made.tops.push(id);
        let was_searched = searched == Some(parent);
        let drafted = item.node.filter(|&node| self.tree.parent(node) == Some(parent));
        let Some(node) = drafted.or_else(|| self.find_or_make(merging, id, parent, was_searched)) else {
            return Ok(());
        };
        let member = layout.members_of(owner).find(|&at| self.members[at].item == id);
        match self.memory.made.unbuilt.get(&node).copied() {
            Some(twin) => self.join_twin(merging, id, twin),
            None => self.merge(merging, id, node).map_err(|problem| problem.at(self.tree.offset(node)))?,
        }
        self.become_node(id, member, node);
        Ok(())
    }

    /// The child that has come since the item was drafted, or that its draft could not look for. Else it makes one.
    fn find_or_make(
        &mut self,
        merging: Merging,
        id: ItemId,
        parent: Node,
        was_searched: bool,
    ) -> Option<Node> {
        let key = self.wish(merging, |wish| {
            let values =
                merging.sought.keys.iter().map(|key| wish.plain_key(key, Part::Item(id)).map(String::from));
            (parent, wish.name(Part::Item(id)).0, values.collect())
        });
        let mut alike = self.memory.made.by_keys.get(&key).into_iter().flatten().copied();
        let made = alike.find(|&node| self.has_keys(merging, id, node));
        let found =
            made.or_else(|| if was_searched { None } else { self.search(merging, id, parent, key.1) });
        if found.is_none() {
            let node = self.make(self.item(id));
            self.items[id as usize].node = Some(node);
            let made = &mut self.memory.made;
            made.by_keys.entry(key).or_default().push(node);
            made.nodes.insert(node);
            made.unbuilt.insert(node, id);
        }
        found
    }

    fn has_keys(&self, merging: Merging, id: ItemId, node: Node) -> bool {
        let other = self.memory.made.unbuilt.get(&node).map_or(Part::Node(node), |&twin| Part::Item(twin));
        (other != Part::Node(node) || self.tree.parent(node).is_some())
            && self.wish(merging, |wish| wish.has_keys(&merging.sought.keys, Part::Item(id), other))
    }

    /// Looks through the children of a parent that was not known when the step was drafted.
    fn search(&mut self, merging: Merging, id: ItemId, parent: Node, name: Name) -> Option<Node> {
        let (tree, made) = (&*self.tree, &self.memory.made);
        if made.searched.contains(&(parent, name)) {
            return None;
        }
        let is_namesake =
            |&child: &Node| self.wish(merging, |wish| wish.are_namesakes(Part::Item(id), Part::Node(child)));
        let others: Vec<Node> =
            tree.children(parent).filter(is_namesake).filter(|n| !made.nodes.contains(n)).collect();
        if others.is_empty() {
            self.memory.made.searched.insert((parent, name));
        }
        let mut fitting = others.into_iter().filter(|&child| self.has_keys(merging, id, child));
        let is_met =
            |&child: &Node| self.wish(merging, |wish| wish.is_met_by(Part::Item(id), Part::Node(child)));
        fitting
            .clone()
            .find(|child| merging.sought.keys.is_empty() && is_met(child))
            .or_else(|| fitting.next())
    }

    /// Has an item stand for a node that is there. `member` is its place in a row.
    fn become_node(&mut self, id: ItemId, member: Option<usize>, node: Node) {
        let item = &mut self.items[id as usize];
        (item.source, item.node, item.name) = (Source::Reused, Some(node), None);
        let mark = self.memory.marks.edit(node);
        mark.is = (mark.is | Is::KEPT) - Is::DELETED;
        // Two steps may find the same node, which can still have only one place.
        let is_second =
            !self.memory.marks.set(node, Is::FOUND) || self.memory.made.unbuilt.contains_key(&node);
        if let Some(member) = member.filter(|_| is_second) {
            self.members[member].link = Link::Absent;
        }
    }

    /// The children that the step gives an item, each with its place in a row.
    fn given_children(&self, merging: Merging, id: ItemId) -> Vec<(ItemId, usize)> {
        let members = merging.layout.members_of(id).map(|at| (self.members[at].item, at));
        let is_child = |&(child, _): &(ItemId, usize)| {
            let item = self.item(child);
            item.kind != Kind::Attribute
                && item.source != Source::Dropped
                && self.compiled_right.gives(merging.step, item.right_step)
        };
        members.filter(is_child).collect()
    }

    /// Drops what an earlier item of this application already gives the node that it makes.
    fn join_twin(&mut self, merging: Merging, id: ItemId, twin: ItemId) {
        for (child, _) in self.given_children(merging, id) {
            let is_met = |wish: Wish| {
                wish.inside(Part::Item(twin))
                    .into_iter()
                    .any(|other| wish.is_met_by(Part::Item(child), other))
            };
            if !self.item(child).is_reused() && self.wish(merging, is_met) {
                self.drop_item(child);
            }
        }
    }

    /// Works out which children of item `id` the node has already.
    fn merge(&mut self, merging: Merging, id: ItemId, node: Node) -> Result<()> {
        let children = self.given_children(merging, id);
        if self.merge_text(merging, id, node, &children)? {
            return Ok(());
        }
        let name = |child: ItemId| self.wish(merging, |wish| wish.name(Part::Item(child)).0);
        let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
        let names: Vec<Name> = children.iter().map(|&(child, _)| name(child)).collect();
        names.iter().for_each(|&name| *counts.entry(name).or_default() += 1);
        for (&(child, member), name) in children.iter().zip(names) {
            let item = *self.item(child);
            let is_wished = matches!(item.source, Source::New | Source::Copy(_));
            if item.kind == Kind::Text || !is_wished && !self.is_moved_key(merging, id, child) {
                continue;
            }
            let (namesakes, equal) = self.wish(merging, |wish| {
                let is_namesake = |&other: &Node| wish.are_namesakes(Part::Item(child), Part::Node(other));
                let stays = |&other: &Node| !self.memory.marks.is(other, Is::DELETED);
                let namesakes: Vec<Node> =
                    self.tree.children(node).filter(is_namesake).filter(stays).collect();
                let equal = namesakes
                    .iter()
                    .copied()
                    .find(|&other| wish.is_met_by(Part::Item(child), Part::Node(other)));
                (namesakes, equal)
            });
            let is_alone = item.kind == Kind::Element && counts[&name] == 1;
            match (equal, &namesakes[..]) {
                (Some(equal), _) if item.is_reused() && item.node == Some(equal) => {}
                (Some(_), _) if item.is_reused() => self.leave_behind(child, node),
                (Some(equal), _) if item.source != Source::New => {
                    self.drop_item(child);
                    self.become_node(child, Some(member), equal);
                }
                (Some(other), _) | (None, &[other])
                    if item.source == Source::New && (is_alone || equal.is_some()) =>
                {
                    self.merge(merging, child, other)?;
                    self.become_node(child, Some(member), other);
                }
                (None, &[other]) if is_alone && is_wished && self.is_only_a_value(other) => {
                    self.memory.marks.set(other, Is::DELETED);
                    self.note_leaving(other);
                    self.items[child as usize].overwrites = true;
                }
                (None, &[other, ..]) if is_alone && is_wished => {
                    let span = self.span_of(child);
                    return Err(problems::replace_or_join(self.tree, other, namesakes.len(), span)
                        .at(self.tree.offset(other)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether a copy can take the place of an element without the loss of more than its value.
    fn is_only_a_value(&self, element: Node) -> bool {
        let tree = &*self.tree;
        tree.first_attribute(element).is_none()
            && tree.children(element).all(|child| tree.kind(child) == Kind::Text)
    }

    /// Whether a node that the rule moves into the step is one of the step's keys.
    fn is_moved_key(&self, merging: Merging, id: ItemId, child: ItemId) -> bool {
        let selects = |wish: Wish| {
            merging
                .sought
                .keys
                .iter()
                .any(|key| wish.along(key, Part::Item(id)).first() == Some(&Part::Item(child)))
        };
        self.item(child).is_reused() && self.wish(merging, selects)
    }

    /// Drops an item that `parent` has no need of. A node that would have moved there is deleted.
    fn leave_behind(&mut self, id: ItemId, parent: Node) {
        let item = *self.item(id);
        self.drop_item(id);
        if let Some(node) =
            item.node.filter(|&node| item.is_reused() && self.tree.parent(node) != Some(parent))
        {
            let mark = self.memory.marks.edit(node);
            (mark.is, mark.row) = ((mark.is - Is::KEPT) | Is::DELETED, None);
            self.note_leaving(node);
        }
    }

    /// Has the texts among `children` become the node's value. True if that settles all its content.
    fn merge_text(
        &mut self,
        merging: Merging,
        id: ItemId,
        node: Node,
        children: &[(ItemId, usize)],
    ) -> Result<bool> {
        let is_text = |&&(child, _): &&(ItemId, usize)| {
            self.item(child).kind == Kind::Text && self.item(child).source != Source::Content
        };
        let texts: Vec<(ItemId, usize)> = children.iter().filter(is_text).copied().collect();
        let Some(&(first, member)) = texts.first() else { return Ok(false) };
        let (wanted, present) = (Part::Item(id), Part::Node(node));
        let (is_mixed, has_text, value) = self.wish(merging, |wish| {
            (wish.has_elements(wanted), wish.has_text_of(wanted, present), wish.value(wanted))
        });
        let (text, id_of_value) = (self.tree.hold(value.unwrap_or_default()), merging.sought.text);
        let value =
            NewValue { text, id: id_of_value, context: self.focus, is_missing: false, passed_over: None };
        let own = self.tree.children(node).filter(|&child| !is_aside(self.tree.kind(child)));
        let only_text = match own.take(2).collect::<SmallVec<[Node; 2]>>()[..] {
            [text] if self.tree.kind(text) == Kind::Text => Some(text),
            _ => None,
        };
        if !has_text && (is_mixed || only_text.is_none()) {
            return self.replace_text(id, node, value, is_mixed).map(|()| is_mixed);
        }
        texts.iter().for_each(|&(text, _)| self.leave_behind(text, node));
        if let Some(old) = only_text.filter(|_| !has_text) {
            self.items[first as usize].value = Some(value);
            self.become_node(first, Some(member), old);
        }
        Ok(false)
    }

    /// Deletes the text of a node, for that of item `id`. Text has no name to be found by among elements.
    fn replace_text(&mut self, id: ItemId, node: Node, value: NewValue<'s>, is_mixed: bool) -> Result<()> {
        let (tree, span) = (&*self.tree, self.span_of(id));
        if let Some(child) = tree.first_element(node, |_| true) {
            let (node, child) = (describe(tree, node), describe(tree, child));
            return Err(match is_mixed {
                true => problems::other_mixed_content(&node, span),
                false => problems::flattening(&node, &child, false, span),
            });
        }
        for text in tree.children(node).filter(|&child| tree.kind(child) == Kind::Text).collect::<Vec<_>>() {
            self.overwrite(id as usize, text, value)?;
            self.memory.marks.set(text, Is::DELETED);
            self.note_leaving(text);
        }
        Ok(())
    }
}
