//! The nodes that a query gives, and the tree that stays alive behind them.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::diagnostic::{Setting, UNNAMED};
use super::{Diagnostic, Document, Location, Match, Query, Result};
use crate::diagnostic::Problem;
use crate::document::read::{Lines, unread};
use crate::document::tree::{self, Kind, Name, Store, Tree};
use crate::document::write;
use crate::language::value::{Evaluate, Library, Value};
use crate::rewrite::eval::Machine;
use crate::rewrite::plan::Plan;

/// What the tree of a [`View`] borrows from.
pub struct Ground<'a> {
    pub store: Store,
    pub query: &'a Query,
    pub document: &'a Document,
}

impl Ground<'_> {
    pub fn setting(&self) -> Setting<'_> {
        let Document { source, options, .. } = self.document;
        Setting { files: Some(&self.query.compiled.files), source: Some(source), ..options.setting() }
    }
}

/// The tree of a [`View`], and what has been worked out about it.
pub struct Opened<'s> {
    pub tree: Tree<'s>,
    /// One machine serves all context nodes, so that they share its indexes.
    machine: RefCell<Machine<'s>>,
    pub lines: RefCell<Lines<'s>>,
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
        Rc::new(View::new(Ground { store: Store::new(), query, document }, |ground| {
            let (query, Document { source, options, .. }) = (&ground.query.compiled, ground.document);
            let library = Library::new(&query.documents, &options.engine.limits, source.text().len())
                .surrounded_by(&options.engine.surroundings);
            Opened {
                tree: Tree::new(&ground.store, source, &query.catalog.names),
                machine: RefCell::new(Machine::new(&query.catalog, library)),
                lines: RefCell::new(source.lines()),
                ranks: RefCell::default(),
            }
        }))
    }

    /// The warnings of the evaluations so far, or an error if the document's options deny them.
    pub fn take_warnings(&self) -> Result<Vec<Diagnostic>> {
        self.with_dependent(|ground, opened| {
            let warnings = ground.setting().describe_all(opened.take_warnings());
            ground.document.options.deny(&warnings).map(|()| warnings)
        })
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
        self.view.with_dependent(|_, opened| opened.value(self.handle))
    }

    /// The node as it is written in the document, an element with the declarations that its prefixes need.
    /// An attribute is `name="value"`, whatever its quotes there.
    pub fn markup(&self) -> String {
        self.view.with_dependent(|_, opened| opened.markup(self.handle))
    }

    /// A path from the root that selects just this node, such as `/list[1]/item[3]/@id`.
    pub fn path(&self) -> String {
        self.view.with_dependent(|_, opened| opened.path_below(None, self.handle))
    }

    /// Where it starts, unless it comes from `doc()` or was made by the query.
    pub fn location(&self) -> Option<Location> {
        self.view.with_dependent(|ground, opened| opened.location(ground, self.handle))
    }

    /// Its markup, value, path and place, which then no longer need the document.
    pub fn to_match(&self) -> Match {
        self.view.with_dependent(|ground, opened| opened.describe(ground, self.handle))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.path()).finish()
    }
}

impl<'s> Opened<'s> {
    pub fn evaluate(&self, ground: &Ground, plan: &Plan, context: tree::Node) -> Result<Value<'s>, Problem> {
        ground.document.options.check_cancelled()?;
        let value = self.machine.borrow_mut().evaluate(&self.tree, plan, context);
        value.map_err(|problem| problem.at(self.tree.offset(context).filter(|_| context != self.tree.root())))
    }

    pub fn take_warnings(&self) -> Vec<Problem> {
        self.machine.borrow_mut().library().take_warnings()
    }

    pub fn value(&self, node: tree::Node) -> String {
        let value = self.tree.value(node);
        if self.tree.has_unread() { unread::printed(value) } else { value }.into_owned()
    }

    fn markup(&self, node: tree::Node) -> String {
        let markup = write::standalone(&self.tree, node);
        match markup.find(['"', '\'']).filter(|_| self.tree.kind(node) == Kind::Attribute) {
            Some(quote) => {
                write::double_quoted(self.tree.name_text(node), &markup[quote + 1..markup.len() - 1])
            }
            None => markup.into_owned(),
        }
    }

    /// The steps to a node from its ancestor `top`, or else from the root.
    pub fn path_below(&self, top: Option<tree::Node>, node: tree::Node) -> String {
        let lineage = std::iter::once(node).chain(self.tree.ancestors(node));
        let steps: Vec<_> =
            lineage.take_while(|&node| Some(node) != top).filter_map(|node| self.step_to(node)).collect();
        match steps.is_empty() && top.is_none() {
            true => "/".to_owned(),
            false => steps.iter().rev().flat_map(|step| ["/", step]).collect(),
        }
    }

    pub fn line_and_column(&self, node: tree::Node) -> Option<(usize, usize)> {
        let origin = self.tree.origin(node).filter(|origin| origin.is_main)?;
        Some(self.lines.borrow_mut().line_and_column(origin.span.start))
    }

    fn location(&self, ground: &Ground, node: tree::Node) -> Option<Location> {
        let (line, column) = self.line_and_column(node)?;
        let merged = ground.document.source.file_at(self.tree.origin(node)?.span.start);
        let file = merged.or(ground.document.options.name.as_deref()).unwrap_or(UNNAMED).to_owned();
        Some(Location { file, line, column })
    }

    pub fn describe(&self, ground: &Ground, node: tree::Node) -> Match {
        let (path, location) = (self.path_below(None, node), self.location(ground, node));
        Match { markup: self.markup(node), value: self.value(node), path, location }
    }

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
