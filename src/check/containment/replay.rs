//! Running the sides of a question on a document with the evaluator, so that no "no" rests on the solver.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::side::{Branch, Side};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::Source;
use crate::document::tree::{Kind, Names, Node, Store, Tree};
use crate::language::ir::{
    Binds, Expr, ExprKind, NameTest, Origin, Pattern, Relation, Space, Step, Test, Variables,
};
use crate::language::normalize::positions::eliminate_positions;
use crate::language::normalize::reverse_axes::{Contexts, eliminate_reverse_axes};
use crate::language::value::{Documents, Evaluate, Library, Value};
use crate::limits::Limits;
use crate::rewrite::eval::Machine;
use crate::rewrite::plan::{Catalog, Locality, Plan, Planner, Yield};

/// How many nodes the steps of a pattern may be tried on, for one context node.
const MOST_TRIES: usize = 20_000;

/// A document and a node in it on which the evaluator has confirmed a "no".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub document: String,
    /// A path from the root to the context node.
    pub context: String,
    /// The paths of the nodes that each slot holds, in the tuple that shows it.
    pub shown: Vec<(Arc<str>, Vec<String>)>,
}

/// The nodes of each slot.
pub type Tuple = Vec<Vec<Node>>;

/// Given the tuples of each side, one of the first side's that shows the answer to be no.
pub type Shows<'a> = &'a dyn Fn(&[BTreeSet<Tuple>]) -> Option<Tuple>;

/// An analysis reads no files.
pub struct NoDocuments;

impl Documents for NoDocuments {
    fn load(&self, path: &str, call: Span) -> Result<Arc<Source>> {
        Err(Problem::error(Code::Io, format!("an analysis cannot read `{path}`")).label(call, "read here"))
    }
}

/// Only a well-formed document is a counterexample, whatever else the reader tolerates.
pub fn read(document: String) -> Option<Source> {
    Source::parse_text(document, &Limits::default()).ok().filter(|source| source.warnings().is_empty())
}

pub struct Replay<'a> {
    sides: &'a [&'a Side],
    plans: Vec<Vec<Branch<Plan>>>,
    catalog: Catalog,
}

impl<'a> Replay<'a> {
    pub fn new(sides: &'a [&'a Side]) -> Self {
        let supplies = sides.iter().map(|side| side.variables.clone());
        let mut variables = supplies.max_by_key(Variables::count).unwrap_or_default();
        let mut forward = |expr: &Expr| {
            eliminate_reverse_axes(&eliminate_positions(expr, &mut variables), Contexts::ALL, &mut variables)
        };
        let mut normalize = |side: &&Side| side.branches.iter().map(|it| it.map(&mut forward)).collect();
        let normal: Vec<Vec<_>> = sides.iter().map(&mut normalize).collect();

        let mut planner = Planner::new(variables.count(), Names::default());
        for Branch { pattern, .. } in normal.iter().flatten() {
            for var in pattern.steps.iter().map(|step| &step.var).chain([&pattern.context]) {
                planner.declare_variable(var, Yield::Ordered, Locality::Anywhere);
            }
        }
        let mut plan =
            |side: &Vec<Branch<_>>| side.iter().map(|it| it.map(&mut |expr| planner.plan(expr))).collect();
        Replay { sides, plans: normal.iter().map(&mut plan).collect(), catalog: planner.catalog }
    }

    /// The first context node, in document order, at which `shows` finds a tuple.
    pub fn witness(&self, document: String, shows: Shows) -> Option<Witness> {
        let (source, store) = (read(document)?, Store::new());
        let tree = Tree::new(&store, &source, &self.catalog.names);
        let mut machine = Machine::new(&self.catalog, Library::new(&NoDocuments, &Limits::default(), 0));
        let nodes =
            tree.descendants(tree.root()).flat_map(|node| [node].into_iter().chain(tree.attributes(node)));
        let contexts = [tree.root()].into_iter().chain(nodes).filter(|node| !tree.is_declaration(*node));
        let (context, tuple) = contexts.into_iter().find_map(|context| {
            let tuples = self.plans.iter().map(|branches| tuples(branches, &tree, &mut machine, context));
            Some((context, shows(&tuples.collect::<Option<Vec<_>>>()?)?))
        })?;
        let by_name =
            !self.sides.iter().flat_map(|side| side.expressions()).any(|expr| expr.any(&mut tests_uri));
        let paths = |nodes: &Vec<Node>| nodes.iter().map(|node| path(&tree, *node, by_name)).collect();
        let shown =
            self.sides[0].slots.iter().zip(&tuple).map(|(slot, nodes)| (slot.name.clone(), paths(nodes)));
        Some(Witness {
            document: source.text().to_owned(),
            context: path(&tree, context, by_name),
            shown: shown.collect(),
        })
    }
}

fn tests_uri(expr: &Expr) -> bool {
    matches!(
        &expr.kind,
        ExprKind::Step(Step { test: Test::Name(NameTest { space: Space::Uris(_), .. }), .. })
    )
}

/// A path that selects just this node, whatever prefixes are declared; with `by_name`, as long as there is
/// no default namespace.
fn path(tree: &Tree, node: Node, by_name: bool) -> String {
    let step = |node: Node| {
        let (kind, name) = (tree.kind(node), tree.name_text(node));
        let named = by_name && !name.contains(':');
        let test = match kind {
            Kind::Attribute if tree.is_declaration(node) || !name.contains(':') => {
                return format!("/@{name}");
            }
            Kind::Attribute => return format!("/@*[name() = '{name}']"),
            Kind::Namespace => return format!("/namespace::*[name() = '{name}']"),
            Kind::Root => return String::new(),
            Kind::Element if named => name,
            Kind::Element => "*",
            Kind::Text => "text()",
            Kind::Comment => "comment()",
            Kind::Instruction => "processing-instruction()",
        };
        let alike =
            |other: &Node| tree.kind(*other) == kind && (test != name || tree.name_text(*other) == name);
        let peers: Vec<_> =
            tree.parent(node).into_iter().flat_map(|parent| tree.children(parent)).filter(alike).collect();
        match peers.iter().position(|peer| *peer == node) {
            Some(index) if peers.len() > 1 => format!("/{test}[{}]", index + 1),
            _ => format!("/{test}"),
        }
    };
    let steps: Vec<_> = std::iter::successors(Some(node), |node| tree.parent(*node)).map(step).collect();
    let path: String = steps.into_iter().rev().collect();
    if path.is_empty() { "/".to_owned() } else { path }
}

/// `None` if evaluation fails or takes too long.
fn tuples<'s>(
    branches: &[Branch<Plan>],
    tree: &Tree<'s>,
    machine: &mut Machine<'s>,
    context: Node,
) -> Option<BTreeSet<Tuple>> {
    let mut tuples = BTreeSet::new();
    for Branch { pattern, binders } in branches {
        machine.set(&pattern.context, Value::node(context));
        let mut matcher =
            Matcher { pattern, tree, machine, context, held: Vec::new(), found: BTreeMap::new(), tries: 0 };
        matcher.extend()?;
        let slots = |held: &Vec<BTreeSet<Node>>| {
            binders.iter().map(|id| held[id.0].iter().copied().collect()).collect()
        };
        tuples.extend(matcher.found.values().map(slots));
    }
    Some(tuples)
}

/// Finds all the solutions of a pattern at one context node, by trying every node for every step.
struct Matcher<'a, 's> {
    pattern: &'a Pattern<Plan>,
    tree: &'a Tree<'s>,
    machine: &'a mut Machine<'s>,
    context: Node,
    /// The nodes of each step so far.
    held: Tuple,
    /// For the nodes of the standing steps, all the nodes that each step can have with them.
    found: BTreeMap<Tuple, Vec<BTreeSet<Node>>>,
    tries: usize,
}

impl Matcher<'_, '_> {
    fn extend(&mut self) -> Option<()> {
        let Some(step) = self.pattern.steps.get(self.held.len()) else {
            let standing = self.pattern.steps.iter().zip(&self.held).filter(|(step, _)| step.stands());
            let key = standing.map(|(_, nodes)| nodes.clone()).collect();
            let all = self.found.entry(key).or_insert_with(|| vec![BTreeSet::new(); self.held.len()]);
            all.iter_mut().zip(&self.held).for_each(|(all, nodes)| all.extend(nodes));
            return Some(());
        };
        let origin = match step.origin {
            Origin::Context => self.context,
            Origin::Root => self.tree.root(),
            Origin::Step(id) => self.held[id.0][0],
        };
        let mut nodes = Vec::new();
        for node in self
            .machine
            .evaluate(self.tree, &step.select, origin)
            .ok()?
            .into_node_set(self.tree, step.span)
            .ok()?
        {
            self.tries += 1;
            self.machine.set(&step.var, Value::node(node));
            nodes.extend(self.all_hold(&step.conditions, node)?.then_some(node));
        }
        let choices = match &step.binds {
            Binds::List { non_empty, until_not } => {
                let backwards =
                    matches!(step.relation, Relation::Axis(axis) | Relation::Deep(axis) if axis.is_reverse());
                let members = self.prefix(nodes, until_not.as_slice(), backwards)?;
                if *non_empty && members.is_empty() { Vec::new() } else { vec![members] }
            }
            _ => nodes.into_iter().map(|node| vec![node]).collect(),
        };
        for nodes in choices {
            self.machine.set(&step.var, Value::Nodes(nodes.iter().copied().collect()));
            self.held.push(nodes);
            self.extend()?;
            self.held.pop();
        }
        (self.tries <= MOST_TRIES).then_some(())
    }

    fn all_hold(&mut self, conditions: &[Plan], node: Node) -> Option<bool> {
        conditions.iter().try_fold(true, |so_far, condition| {
            Some(so_far && self.machine.evaluate(self.tree, condition, node).ok()?.boolean())
        })
    }

    fn prefix(&mut self, nodes: Vec<Node>, conditions: &[Plan], backwards: bool) -> Option<Vec<Node>> {
        let holding: Vec<_> =
            nodes.iter().map(|node| self.all_hold(conditions, *node)).collect::<Option<_>>()?;
        Some(match backwards {
            true => nodes[holding.iter().rposition(|holds| !holds).map_or(0, |last| last + 1)..].to_vec(),
            false => nodes[..holding.iter().take_while(|holds| **holds).count()].to_vec(),
        })
    }
}
