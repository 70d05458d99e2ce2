//! The tree's storage, and the plain facts about a node.

use std::cell::{Cell, RefCell, RefMut};
use std::num::{NonZeroU32, NonZeroUsize};
use std::sync::Arc;

use bumpalo::Bump;
use indextree::{Arena, NodeId};

use super::event::Event;
use super::names::Added;
use super::namespaces::Bindings;
use super::node::Data;
use super::prolog::NewProlog;
use super::references::Assumed;
use super::{Edit, Flags, Kind, Name, NameSet, Names, Node, Origin};
use crate::document::read::Source;

/// Owns the strings and further sources of a tree, so that values can borrow them while the tree changes.
#[derive(Default)]
pub struct Store {
    pub(super) bump: Bump,
    sources: typed_arena::Arena<Arc<Source>>,
}

impl Store {
    pub fn new() -> Store {
        Store::default()
    }
}

pub struct Tree<'s> {
    pub(super) store: &'s Store,
    pub(super) names: &'s Names,
    pub(super) added: RefCell<Added<'s>>,
    /// Attributes are chains of siblings without a parent here, linked to their owner by their data.
    pub(super) arena: RefCell<Arena<Data<'s>>>,
    pub(super) sources: RefCell<Vec<Attached<'s>>>,
    /// The local name of every element that there has been.
    pub(super) element_names: RefCell<NameSet>,
    pub(super) bindings: RefCell<Bindings>,
    /// Whether any node so far has had a namespace declaration.
    pub(super) declares: Cell<bool>,
    /// Whether any value so far may have held an unread reference.
    pub(super) has_unread: Cell<bool>,
    /// The length of the longest merged text. Its pieces may be shared, so the store does not show it.
    pub(super) longest_joined: Cell<usize>,
    /// Whether a node of the main source has moved, so that offsets no longer show document order.
    pub(super) reordered: bool,
    pub(super) journal: Vec<Edit<'s>>,
    /// The content of the elements that are left unmade.
    pub(super) events: RefCell<Vec<Event<'s>>>,
    pub(super) version: u64,
    /// The elements and attributes that were bound or changed, once someone has asked for them.
    pub(super) renewed: RefCell<Option<Vec<Node>>>,
    pub(super) assumed: Assumed<'s>,
    pub(super) prolog: NewProlog<'s>,
    pub(super) allows_any_top: bool,
    pub(super) is_thorough: bool,
    main: &'s Source,
}

pub(super) struct Attached<'s> {
    pub source: &'s Source,
    pub root: Node,
    /// The tree's name for each of the source's element names.
    pub names: Vec<Name>,
    /// For each element of the tape, its node, or zero while it has none.
    pub nodes: Vec<u32>,
}

/// Copies something out of a cell without counting a borrow, which spares a run some 7% of its instructions.
/// `read` is a plain function, so it captures nothing, and its `key` can hold no borrow of the tree.
#[inline(always)]
pub(super) fn peek<T, K: 'static, R: Copy>(cell: &RefCell<T>, key: K, read: fn(&T, K) -> R) -> R {
    // SAFETY: the call checks that no mutable borrow is live. None can begin before the reference ends: the
    // cell is neither static nor reachable from its own content, and `R` cannot borrow from that content.
    read(unsafe { cell.try_borrow_unguarded() }.expect("no read happens during an edit"), key)
}

#[inline(always)]
pub(super) fn handle(id: NodeId) -> Node {
    // Memory runs out long before 32-bit handles do: that many nodes would take 500 GB.
    Node(NonZeroU32::new(usize::from(id) as u32).unwrap_or(NonZeroU32::MAX))
}

#[inline(always)]
pub(super) fn id_of<T>(arena: &Arena<T>, node: Node) -> NodeId {
    let index = NonZeroUsize::MIN.saturating_add(node.index());
    arena.get_node_id_at(index).expect("nodes are never freed")
}

impl<'s> Tree<'s> {
    pub fn new(store: &'s Store, source: &'s Source, names: &'s Names) -> Tree<'s> {
        let tree = Tree {
            store,
            names,
            added: RefCell::new(Added::new(names)),
            arena: RefCell::new(Arena::with_capacity((source.node_count() * 5 / 4).min(1 << 16))),
            sources: RefCell::default(),
            element_names: RefCell::default(),
            bindings: RefCell::default(),
            declares: Cell::new(false),
            has_unread: Cell::new(false),
            longest_joined: Cell::new(0),
            reordered: false,
            journal: Vec::new(),
            events: RefCell::default(),
            version: 0,
            renewed: RefCell::default(),
            assumed: Assumed::default(),
            prolog: NewProlog::default(),
            allows_any_top: false,
            is_thorough: false,
            main: source,
        };
        tree.add_source(source);
        tree
    }

    /// Has edits take no shortcut, so that the journal tells the place of every node. The trace and the
    /// reference evaluator ask for this.
    pub fn be_thorough(&mut self) {
        self.is_thorough = true;
    }

    /// Adds another document or a fragment, and gives its root.
    pub fn attach(&self, source: Arc<Source>) -> Node {
        self.add_source(self.store.sources.alloc(source))
    }

    fn add_source(&self, source: &'s Source) -> Node {
        let index = self.sources.borrow().len() as u32;
        let root = self.allocate(Data::read(Kind::Root, Name::EMPTY, index, 0, source.text().len() as u32));
        let names = source.element_names().iter().map(|name| self.note_element(self.intern(name))).collect();
        self.has_unread.set(self.has_unread.get() || source.has_unread());
        self.assumed.is_possible.set(self.assumed.is_possible.get() || source.assumes_any());
        let nodes = vec![0; source.elements().len()];
        self.sources.borrow_mut().push(Attached { source, root, names, nodes });
        root
    }

    #[inline]
    pub(super) fn note_element(&self, name: Name) -> Name {
        self.element_names.borrow_mut().insert(self.local_of(name));
        name
    }

    /// False if no element has ever had one of these local names.
    pub fn may_have_element(&self, locals: &NameSet) -> bool {
        self.element_names.borrow().meets(locals)
    }

    /// The root of the document being run.
    #[inline]
    pub fn root(&self) -> Node {
        Node(NonZeroU32::MIN)
    }

    /// The source of the document being run.
    #[inline]
    pub fn source(&self) -> &'s Source {
        self.main
    }

    /// A copy of `text` that lives as long as the tree.
    #[inline]
    pub fn keep(&self, text: &str) -> &'s str {
        self.store.bump.alloc_str(text)
    }

    /// A number that rises with every edit.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version
    }

    /// The elements and attributes that were bound, named or given a value since the first call.
    pub fn renewed(&self) -> RefMut<'_, Vec<Node>> {
        RefMut::map(self.renewed.borrow_mut(), Option::get_or_insert_default)
    }

    /// How many nodes have been read or made, in the document or not.
    pub fn node_count(&self) -> usize {
        self.arena.borrow().len()
    }

    /// How many bytes of text have been decoded or made.
    pub fn text_bytes(&self) -> usize {
        self.store.bump.allocated_bytes().max(self.longest_joined.get())
    }

    #[inline(always)]
    pub fn kind(&self, node: Node) -> Kind {
        self.data(node).kind
    }

    /// A node's name as written, an instruction's target, or a namespace node's prefix. Others have [`Name::EMPTY`].
    #[inline(always)]
    pub fn name(&self, node: Node) -> Name {
        self.data(node).name
    }

    #[inline]
    pub fn name_text(&self, node: Node) -> &'s str {
        self.text_of(self.name(node))
    }

    #[inline(always)]
    pub fn flags(&self, node: Node) -> Flags {
        self.data(node).flags
    }

    /// Whether it is an attribute that declares a namespace.
    #[inline(always)]
    pub fn is_declaration(&self, node: Node) -> bool {
        let data = self.data(node);
        data.kind == Kind::Attribute && data.flags.contains(Flags::DECLARES)
    }

    /// The parent that a moved node had at first.
    pub fn home(&self, node: Node) -> Option<Node> {
        self.data(node).home
    }

    #[inline(always)]
    pub fn origin(&self, node: Node) -> Option<Origin<'s>> {
        let data = self.data(node);
        if data.flags.contains(Flags::NEW) {
            return None;
        }
        let source = self.source_of(&data);
        let element = (data.kind == Kind::Element).then_some(data.extent);
        let end = element.map_or(data.extent, |index| source.elements()[index as usize].end);
        Some(Origin { source, is_main: data.source == 0, span: data.start as usize..end as usize, element })
    }

    /// Where a message about this node should point in the main source: at it, else at what is around it.
    pub fn offset(&self, node: Node) -> Option<usize> {
        let read =
            |node: Node| self.origin(node).filter(|origin| origin.is_main).map(|origin| origin.span.start);
        std::iter::successors(Some(node), |&n| self.parent(n).or(self.home(n)))
            .take(self.node_count())
            .find_map(read)
    }

    #[inline(always)]
    pub(super) fn source_of(&self, data: &Data) -> &'s Source {
        if data.source == 0 {
            self.main
        } else {
            peek(&self.sources, data.source, |sources, source| sources[source as usize].source)
        }
    }

    #[inline(always)]
    pub(super) fn data(&self, node: Node) -> Data<'s> {
        peek(&self.arena, node, |arena, node| *arena.as_slice()[node.index()].get())
    }

    #[inline(always)]
    pub(super) fn update<R>(&self, node: Node, change: impl FnOnce(&mut Data<'s>) -> R) -> R {
        change(self.arena.borrow_mut().iter_mut().into_slice()[node.index()].get_mut())
    }

    /// Follows one of the arena's own links, opening nothing.
    #[inline(always)]
    pub(super) fn link(
        &self,
        node: Node,
        which: fn(&indextree::Node<Data<'_>>) -> Option<NodeId>,
    ) -> Option<Node> {
        let index = peek(&self.arena, (node, which), |arena, (node, which)| {
            which(&arena.as_slice()[node.index()]).map_or(0, usize::from)
        });
        NonZeroU32::new(index as u32).map(Node)
    }

    #[inline]
    pub(super) fn allocate(&self, data: Data<'s>) -> Node {
        handle(self.arena.borrow_mut().new_node(data))
    }

    /// Makes a node as the last child of `parent`.
    #[inline]
    pub(super) fn allocate_in(&self, parent: Node, data: Data<'s>) -> Node {
        let mut arena = self.arena.borrow_mut();
        handle(id_of(&arena, parent).append_value(data, &mut arena))
    }

    /// Makes an attribute of `owner`, after its last one so far.
    #[inline]
    pub(super) fn allocate_attribute(&self, owner: Node, last: Option<Node>, data: Data<'s>) -> Node {
        let data = Data { link: Some(owner), ..data };
        let Some(last) = last else {
            let first = self.allocate(data);
            self.update(owner, |owner| owner.link = Some(first));
            return first;
        };
        let mut arena = self.arena.borrow_mut();
        handle(id_of(&arena, last).insert_after_value(data, &mut arena))
    }
}
