//! The primitives (Vion-Dury, figure 4), with `value` and `copy`. Nothing else changes a tree.
//!
//! They do not check what they are told: the caller knows which kinds may hold which, and that
//! no node goes inside itself. Making a node changes no tree, so it needs no `&mut`.

use super::arena::id_of;
use super::node::Data;
use super::{Edit, Flags, Kind, Marks, Name, Node, Spelling, Tree};

impl<'s> Tree<'s> {
    #[inline]
    pub fn new_element(&self, name: Name) -> Node {
        self.allocate(Data::new(Kind::Element, self.note_element(name)))
    }

    /// A new attribute, text, comment or instruction. Text and comments are named [`Name::EMPTY`].
    #[inline]
    pub fn new_leaf(&self, kind: Kind, name: Name, spelling: Spelling<'s>) -> Node {
        let mut data = Data { spelling: Some(self.spell(spelling)), ..Data::new(kind, name) };
        data.flags.set(Flags::DECLARES, kind == Kind::Attribute && self.declared_prefix(name).is_some());
        self.allocate(data)
    }

    /// A tree of its own for the results of `mark`, `tokenize` or `for`: a root with new nodes in this order.
    /// Each is a text, inside an [unsettled](Flags::UNSETTLED) element if it has a name.
    pub fn new_texts(&self, texts: impl IntoIterator<Item = (Option<Name>, Spelling<'s>)>) -> Node {
        let root = self.allocate(Data::new(Kind::Root, Name::EMPTY));
        for (label, (name, spelling)) in (0..).zip(texts) {
            let parent = name.map_or(root, |name| {
                let data = Data::new(Kind::Element, self.note_element(name));
                self.allocate_in(root, Data { label, flags: data.flags | Flags::UNSETTLED, ..data })
            });
            let spelling = Some(self.spell(spelling));
            self.allocate_in(parent, Data { label, spelling, ..Data::new(Kind::Text, Name::EMPTY) });
        }
        root
    }

    /// A deep copy without a parent. It keeps the origin, and so the spelling, of each node.
    pub fn copy(&self, original: Node) -> Node {
        self.copy_into(original, None)
    }

    /// Like [`Tree::copy`], but as the last child of a node that is being assembled, if there is one.
    pub fn copy_into(&self, original: Node, parent: Option<Node>) -> Node {
        let (top, home) = (self.copy_one(original, parent), self.parent(original));
        self.update(top, |data| {
            data.flags.remove(Flags::ARRIVED);
            data.marks.remove(Marks::PLACED | Marks::STARTS_LINE);
            data.home = data.home.or(home);
        });
        parent.into_iter().for_each(|parent| self.update(parent, |data| data.flags |= Flags::LABELS_STALE));
        if !matches!(self.kind(original), Kind::Root | Kind::Element) {
            return top;
        }
        let mut pending = vec![(original, top)];
        while let Some((from, to)) = pending.pop() {
            for child in self.children(from) {
                let copy = self.copy_one(child, Some(to));
                if self.kind(child) == Kind::Element {
                    pending.push((child, copy));
                }
            }
        }
        top
    }

    fn copy_one(&self, original: Node, parent: Option<Node>) -> Node {
        let duplicate = |node: Node| {
            let data = self.data(node);
            let flags = (data.flags | Flags::COPY | Flags::OPEN | Flags::ATTRIBUTES_OPEN) - Flags::UNSORTED;
            Data { flags, link: None, ..data }
        };
        let data = duplicate(original);
        let copy = match parent {
            Some(parent) => self.allocate_in(parent, data),
            None => self.allocate(data),
        };
        // A literal's element takes the default namespace of the place that it is copied to.
        let is_kept = |&a: &Node| {
            !(self.marks(a).contains(Marks::PROVISIONAL)
                && self.name(a) == Name::XMLNS
                && data.flags.contains(Flags::UNSETTLED))
        };
        self.attributes(original)
            .filter(is_kept)
            .fold(None, |last, a| Some(self.allocate_attribute(copy, last, duplicate(a))));
        copy
    }

    /// Detaches a node from its parent, if it has one.
    #[inline]
    pub fn unbind(&mut self, node: Node) {
        let Some(parent) = self.parent(node) else { return };
        if self.kind(node) == Kind::Attribute {
            self.open_attributes(parent)
        } else {
            self.open(parent)
        }
        let (previous, next) =
            (self.link(node, |n| n.previous_sibling()), self.link(node, |n| n.next_sibling()));
        let is_blank =
            |side: Option<Node>| side.is_some_and(|n| self.kind(n) == Kind::Text && self.is_blank(n));
        if self.flags(node).contains(Flags::ARRIVED) && (is_blank(previous) || is_blank(next)) {
            self.update(node, |data| data.flags |= Flags::HAD_LINE);
        }
        self.perform(Edit::Unbound { node, parent, previous, next });
        self.update(node, |data| data.home = data.home.or(Some(parent)));
    }

    /// Makes a node the last child, or last attribute, of `parent`.
    #[inline]
    pub fn bind(&mut self, node: Node, parent: Node) {
        self.unbind(node);
        let is_attribute = self.kind(node) == Kind::Attribute;
        if is_attribute
            && self.flags(node) & (Flags::NEW | Flags::ARRIVED | Flags::DECLARES) == Flags::NEW
            && self.appends_unopened(parent)
        {
            // Such an edit is a change for certain, so it is never taken back and then repeated.
            let previous = self.appended_attributes(parent).last();
            return self.perform(Edit::Bound { node, parent, previous, had_arrived: false });
        }
        let last = if is_attribute { self.attributes(parent).last() } else { self.last_child(parent) };
        self.bind_at(node, parent, last);
    }

    /// Whether a new attribute can be put last without making nodes for the others.
    #[inline]
    pub fn appends_unopened(&self, element: Node) -> bool {
        !self.is_thorough && self.has_unopened_attributes(element)
    }

    /// Puts a node directly after another of its class, child or attribute, that has a parent.
    #[inline]
    pub fn after(&mut self, node: Node, anchor: Node) {
        if let Some(parent) = self.parent(anchor).filter(|_| node != anchor) {
            self.bind_at(node, parent, Some(anchor));
        }
    }

    /// Puts a node directly before another of its class, child or attribute, that has a parent.
    #[inline]
    pub fn before(&mut self, node: Node, anchor: Node) {
        let Some(parent) = self.parent(anchor).filter(|_| node != anchor) else { return };
        self.unbind(node);
        let is_attribute = self.kind(anchor) == Kind::Attribute;
        let previous =
            if is_attribute { self.previous_attribute(anchor) } else { self.previous_sibling(anchor) };
        self.bind_at(node, parent, previous);
    }

    /// Puts a node into `parent` directly after `previous`, or else first.
    #[inline]
    pub fn bind_at(&mut self, node: Node, parent: Node, previous: Option<Node>) {
        self.unbind(node);
        let data = self.data(node);
        if data.kind == Kind::Attribute {
            self.open_attributes(parent)
        } else {
            self.open(parent)
        }
        self.reordered |= !data.flags.intersects(Flags::NEW | Flags::COPY);
        if let (Kind::Text, Some(home)) = (data.kind, data.home) {
            self.update(home, |home| home.flags |= Flags::TEXT_MOVED_OUT);
        }
        let had_arrived = data.flags.contains(Flags::ARRIVED);
        self.perform(Edit::Bound { node, parent, previous, had_arrived });
    }

    /// Names an element, attribute or instruction, unless it has that name. This settles an element.
    #[inline]
    pub fn set_name(&mut self, node: Node, new: Name) {
        let old = self.update(node, |data| {
            data.flags.remove(Flags::UNSETTLED);
            data.name
        });
        if old != new {
            self.perform(Edit::Named { node, old, new });
        }
    }

    /// Gives an attribute, text, comment or instruction a value, unless it has that value.
    #[inline]
    pub fn set_value(&mut self, node: Node, value: &'s str) {
        if self.value_is(node, value) {
            return;
        }
        self.respell(node, self.changed_spelling(node, value));
    }

    #[inline]
    pub(super) fn changed_spelling(&self, node: Node, value: &'s str) -> &'s Spelling<'s> {
        match *self.spelling(node) {
            Spelling::New { cdata, .. } => self.spell(Spelling::New { value, cdata }),
            Spelling::Changed { from, .. } if from.length() == value.len() && from.value() == value => from,
            Spelling::Changed { from, .. } => self.spell(Spelling::Changed { from, value }),
            _ => self.spell(Spelling::Changed { from: self.spelling(node), value }),
        }
    }

    /// Has a text written as a CDATA section, unless it is one.
    pub fn set_cdata(&mut self, node: Node) {
        if !self.is_cdata(node) {
            let value = self.hold(self.value(node));
            self.respell(node, self.spell(Spelling::New { value, cdata: true }));
        }
    }

    #[inline]
    pub(super) fn respell(&mut self, node: Node, new: &'s Spelling<'s>) {
        self.perform(Edit::Valued { node, old: self.own_spelling(node), new: Some(new) });
    }

    #[inline]
    fn perform(&mut self, edit: Edit<'s>) {
        self.execute(edit);
        self.journal.push(edit);
    }

    #[inline]
    pub(super) fn execute(&mut self, edit: Edit<'s>) {
        self.version += 1;
        if self.renewed.get_mut().is_some()
            && !matches!(edit, Edit::Unbound { .. })
            && matches!(self.kind(edit.node()), Kind::Element | Kind::Attribute)
        {
            self.renewed.get_mut().get_or_insert_default().push(edit.node());
        }
        match edit {
            Edit::Unbound { node, parent, .. } => {
                self.touch_place(node, parent);
                self.unlink(node, parent);
            }
            Edit::Bound { node, parent, previous, .. } => {
                self.relink(node, parent, previous);
                self.update(node, |data| data.flags |= Flags::ARRIVED);
            }
            Edit::Named { node, new, .. } => {
                self.touch_leaf(node);
                let declares = self.kind(node) == Kind::Attribute && self.declared_prefix(new).is_some();
                self.update(node, |data| {
                    data.name = new;
                    data.flags |= Flags::TAG_EDITED;
                    if data.kind == Kind::Attribute {
                        data.flags.set(Flags::DECLARES, declares);
                    }
                });
                if self.kind(node) == Kind::Element {
                    self.note_element(new);
                }
                self.bindings.get_mut().forget(node);
                if declares {
                    self.touch_leaf(node);
                }
            }
            Edit::Valued { node, new, .. } => {
                self.update(node, |data| data.spelling = new);
                self.touch_leaf(node);
            }
        }
    }

    #[inline]
    fn unlink(&mut self, node: Node, parent: Node) {
        if self.kind(node) == Kind::Attribute {
            let next = self.next_attribute(node);
            self.update(parent, |owner| {
                owner.link = if owner.link == Some(node) { next } else { owner.link }
            });
            self.update(node, |attribute| attribute.link = None);
        }
        let arena = self.arena.get_mut();
        id_of(arena, node).detach(arena);
    }

    #[inline]
    pub(super) fn relink(&mut self, node: Node, parent: Node, previous: Option<Node>) {
        let mut next = None;
        let is_attribute = self.kind(node) == Kind::Attribute;
        if is_attribute {
            self.update(node, |attribute| attribute.link = Some(parent));
            if previous.is_none() {
                next = self.update(parent, |owner| owner.link.replace(node));
            }
        }
        let arena = self.arena.get_mut();
        let id = id_of(arena, node);
        match (previous, next) {
            (Some(previous), _) => id_of(arena, previous).insert_after(id, arena),
            (None, Some(next)) => id_of(arena, next).insert_before(id, arena),
            (None, None) if is_attribute => {}
            (None, None) => id_of(arena, parent).prepend(id, arena),
        }
        self.label(node, parent);
        self.touch_place(node, parent);
        self.bindings.get_mut().forget(node);
        self.bindings.get_mut().forget_scopes();
    }

    /// Notes that a node's own name or value changes.
    #[inline]
    fn touch_leaf(&mut self, node: Node) {
        match self.parent(node) {
            Some(owner) if self.kind(node) == Kind::Attribute => {
                self.touch_place(node, owner);
                self.update(node, |data| data.flags |= Flags::TOUCHED);
            }
            _ => self.touch(node),
        }
    }

    /// Notes that `node` comes to, leaves or changes in `parent`.
    #[inline]
    fn touch_place(&mut self, node: Node, parent: Node) {
        let mut flags =
            if self.kind(node) == Kind::Attribute { Flags::TAG_EDITED } else { Flags::CHILDREN_EDITED };
        if self.is_declaration(node) {
            flags |= Flags::DECLARES;
            self.declares.set(true);
            self.bindings.get_mut().forget_all();
        }
        self.update(parent, |data| data.flags |= flags);
        self.touch(parent);
    }

    #[inline]
    fn touch(&mut self, node: Node) {
        let mut next = Some(node);
        while let Some(node) = next.filter(|&node| !self.flags(node).contains(Flags::TOUCHED)) {
            self.update(node, |data| data.flags |= Flags::TOUCHED);
            next = self.parent(node);
        }
    }
}
