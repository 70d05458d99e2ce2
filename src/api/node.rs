//! The nodes that a query gives, and the tree that stays alive behind them.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::diagnostic::UNNAMED;
use super::{Document, Location, Query};
use crate::document::read::Lines;
use crate::document::tree::{self, Kind, Name, Store, Tree};
use crate::document::write;

pub struct Ground<'a> {
    pub store: Store,
    pub query: &'a Query,
    pub document: &'a Document,
}

pub struct Opened<'s> {
    pub tree: Tree<'s>,
    lines: RefCell<Lines<'s>>,
    /// A node's position among the siblings that its step selects. Filled for a whole parent at once.
    ranks: RefCell<FxHashMap<tree::Node, u32>>,
}

self_cell::self_cell!(
    /// A document's tree, with the names of one query.
    pub struct View<'a> {
        owner: Ground<'a>,
        #[not_covariant]
        dependent: Opened,
    }
);

impl<'a> View<'a> {
    pub fn open(query: &'a Query, document: &'a Document) -> Rc<View<'a>> {
        Rc::new(View::new(Ground { store: Store::new(), query, document }, |ground| Opened {
            tree: Tree::new(&ground.store, &ground.document.source, &ground.query.compiled.catalog.names),
            lines: RefCell::new(ground.document.source.lines()),
            ranks: RefCell::default(),
        }))
    }
}

/// A node that a [`Query`] selected.
#[derive(Clone)]
pub struct Node<'a> {
    pub(super) view: Rc<View<'a>>,
    pub(super) handle: tree::Node,
}

impl Node<'_> {
    /// Its name as written, or an instruction's target; empty for a node that has neither.
    pub fn name(&self) -> String {
        self.view.with_dependent(|_, opened| opened.tree.name_text(self.handle).to_owned())
    }

    /// Its string value: of an element, all the text inside it.
    pub fn value(&self) -> String {
        self.view.with_dependent(|_, opened| opened.tree.value(self.handle).into_owned())
    }

    /// The node as it is written in the document; an attribute as `name="value"`, whatever its quotes there.
    pub fn markup(&self) -> String {
        self.view.with_dependent(|_, Opened { tree, .. }| {
            let markup = write::markup(tree, self.handle);
            match markup.find(['"', '\'']).filter(|_| tree.kind(self.handle) == Kind::Attribute) {
                Some(quote) => {
                    write::double_quoted(tree.name_text(self.handle), &markup[quote + 1..markup.len() - 1])
                }
                None => markup.into_owned(),
            }
        })
    }

    /// A path from the root that selects just this node, such as `/list[1]/item[3]/@id`.
    pub fn path(&self) -> String {
        self.view.with_dependent(|_, opened| {
            let mut steps: Vec<_> = (std::iter::once(self.handle).chain(opened.tree.ancestors(self.handle)))
                .filter_map(|node| opened.step_to(node))
                .collect();
            steps.reverse();
            format!("/{}", steps.join("/"))
        })
    }

    /// Where it starts, unless it comes from `doc()` or was made by the query.
    pub fn location(&self) -> Option<Location> {
        self.view.with_dependent(|ground, opened| {
            let origin = opened.tree.origin(self.handle).filter(|origin| origin.is_main)?;
            let (line, column) = opened.lines.borrow_mut().line_and_column(origin.span.start);
            Some(Location {
                file: ground.document.name.as_deref().unwrap_or(UNNAMED).to_owned(),
                line,
                column,
            })
        })
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.path()).finish()
    }
}

impl Opened<'_> {
    fn step_to(&self, node: tree::Node) -> Option<String> {
        let name = self.tree.name_text(node);
        let test = match self.tree.kind(node) {
            Kind::Root => return None,
            Kind::Attribute => return Some(format!("@{name}")),
            Kind::Namespace => return Some(format!("namespace::*[name() = \"{name}\"]")),
            Kind::Element => name,
            Kind::Text => "text()",
            Kind::Comment => "comment()",
            Kind::Instruction => &format!("processing-instruction(\"{name}\")"),
        };
        Some(format!("{test}[{}]", self.rank(node)))
    }

    fn rank(&self, node: tree::Node) -> u32 {
        let mut ranks = self.ranks.borrow_mut();
        if let (false, Some(parent)) = (ranks.contains_key(&node), self.tree.parent(node)) {
            let mut counts: FxHashMap<(Kind, Name), u32> = FxHashMap::default();
            for sibling in self.tree.children(parent) {
                let count = counts.entry((self.tree.kind(sibling), self.tree.name(sibling))).or_default();
                *count += 1;
                ranks.insert(sibling, *count);
            }
        }
        ranks.get(&node).copied().unwrap_or(1)
    }
}

/// Finds the nodes of one tree in another tree of the same document.
pub struct Counterparts(FxHashMap<tree::Node, tree::Node>);

impl Counterparts {
    pub fn new(from: &Tree, to: &Tree) -> Counterparts {
        Counterparts([(from.root(), to.root())].into_iter().collect())
    }

    /// `None` for a node that is not in the document.
    pub fn find(&mut self, from: &Tree, to: &Tree, node: tree::Node) -> Option<tree::Node> {
        let lineage = std::iter::once(node).chain(from.ancestors(node));
        let unknown: Vec<_> = lineage.take_while(|node| !self.0.contains_key(node)).collect();
        for &next in unknown.iter().rev() {
            let parent = from.parent(next)?;
            let other = *self.0.get(&parent)?;
            match from.kind(next) {
                Kind::Attribute => self.0.extend(from.attributes(parent).zip(to.attributes(other))),
                Kind::Namespace => {
                    self.0.extend(from.namespace_nodes(parent).into_iter().zip(to.namespace_nodes(other)))
                }
                _ => self.0.extend(from.children(parent).zip(to.children(other))),
            }
        }
        self.0.get(&node).copied()
    }
}
