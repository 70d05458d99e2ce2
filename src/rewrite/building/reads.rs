//! Whose string values an expression reads, as read paths that can be checked from a node upwards.
//!
//! A read path may reach more nodes than the expression reads, never fewer. An exact one reaches no more.

use rustc_hash::FxHashMap;

use super::filter::Filter;
use crate::document::tree::{Kind, Names, Node, Tree};
use crate::language::ir::{AlsoReads, Axis, Expr, ExprKind, Reads, Type, Var};

/// Past this many, a set of read paths becomes the one that reaches everything.
const MANY: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The context node of the expression.
    Own,
    /// The context node of the rule.
    Context,
    /// The node of the standing step with this rank.
    Node(usize),
    Root,
    Anywhere,
}

#[derive(Clone, Debug, PartialEq)]
enum Down {
    /// To a child or attribute.
    Child(Filter),
    Itself(Filter),
    /// To the node or a descendant.
    Deep,
}

/// From a start, up some levels, then only down.
#[derive(Clone, Debug, PartialEq)]
struct ReadPath {
    start: Start,
    up: usize,
    steps: Vec<Down>,
    exact: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ReadPaths(Vec<ReadPath>);

/// The nodes that read paths start from in one application.
#[derive(Clone, Copy)]
pub struct Starts<'a> {
    pub own: Node,
    pub context: Node,
    pub standing: &'a [Node],
}

impl ReadPath {
    fn anywhere() -> ReadPath {
        ReadPath { start: Start::Anywhere, up: 0, steps: Vec::new(), exact: false }
    }

    fn then(mut self, step: Down) -> ReadPath {
        // A second search of the ancestors would multiply the cost of a check.
        if step == Down::Deep && self.steps.contains(&Down::Deep) {
            return ReadPath::anywhere();
        }
        self.steps.push(step);
        self
    }

    fn parent(mut self) -> ReadPath {
        loop {
            match self.steps.pop() {
                Some(Down::Itself(_)) => {}
                Some(Down::Child(_)) => return self,
                Some(Down::Deep) => return ReadPath::anywhere(),
                None => return ReadPath { up: self.up + 1, ..self },
            }
        }
    }

    fn along(self, axis: Axis, filter: Filter) -> ReadPath {
        match axis {
            Axis::Itself => self.then(Down::Itself(filter)),
            Axis::Child | Axis::Attribute => self.then(Down::Child(filter)),
            Axis::Descendant => self.then(Down::Deep).then(Down::Child(filter)),
            Axis::DescendantOrSelf => self.then(Down::Deep).then(Down::Itself(filter)),
            Axis::Parent => self.parent().then(Down::Itself(filter)),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                ReadPath { exact: false, ..self.parent().then(Down::Child(filter)) }
            }
            _ => ReadPath::anywhere().then(Down::Itself(filter)),
        }
    }

    fn reaches(&self, tree: &Tree, starts: Starts, steps: &[Down], node: Node) -> bool {
        let Some((last, rest)) = steps.split_last() else {
            let start = match self.start {
                Start::Own => starts.own,
                Start::Context => starts.context,
                Start::Node(rank) => starts.standing[rank],
                Start::Root => tree.root(),
                Start::Anywhere => return true,
            };
            return outwards(tree, start).nth(self.up) == Some(node);
        };
        let before = |node| self.reaches(tree, starts, rest, node);
        match last {
            Down::Itself(filter) => filter.matches(tree, node) && before(node),
            Down::Child(filter) => {
                filter.selects_attributes() == (tree.kind(node) == Kind::Attribute)
                    && filter.matches(tree, node)
                    && tree.parent(node).is_some_and(before)
            }
            Down::Deep => outwards(tree, node).any(before),
        }
    }
}

/// A node and its ancestors.
pub fn outwards<'a>(tree: &'a Tree, node: Node) -> impl Iterator<Item = Node> + 'a {
    std::iter::successors(Some(node), move |&node| tree.parent(node))
}

impl ReadPaths {
    pub fn from(start: Start) -> ReadPaths {
        ReadPaths(vec![ReadPath { start, up: 0, steps: Vec::new(), exact: true }])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, other: ReadPaths) {
        for read_path in other.0 {
            if !self.0.contains(&read_path) {
                self.0.push(read_path);
            }
        }
        if self.0.len() > MANY {
            self.0 = vec![ReadPath::anywhere()];
        }
    }

    pub fn parent(self) -> ReadPaths {
        ReadPaths(self.0.into_iter().map(ReadPath::parent).collect())
    }

    /// The same read paths, known to reach too much.
    pub fn loosened(self) -> ReadPaths {
        ReadPaths(self.0.into_iter().map(|read_path| ReadPath { exact: false, ..read_path }).collect())
    }

    pub fn only_exact(mut self) -> ReadPaths {
        self.0.retain(|read_path| read_path.exact);
        self
    }

    pub fn reach(&self, tree: &Tree, starts: Starts, node: Node) -> bool {
        self.0.iter().any(|read_path| read_path.reaches(tree, starts, &read_path.steps, node))
    }
}

/// Follows expressions, and gathers what they read.
pub struct Reader<'a> {
    pub names: &'a mut Names,
    /// By variable: its nodes, and what computing it read.
    variables: FxHashMap<u32, (ReadPaths, ReadPaths)>,
    read: ReadPaths,
}

impl<'a> Reader<'a> {
    pub fn new(names: &'a mut Names) -> Self {
        Reader { names, variables: FxHashMap::default(), read: ReadPaths::default() }
    }

    pub fn declare(&mut self, var: &Var, nodes: ReadPaths, read: ReadPaths) {
        self.variables.insert(var.id, (nodes, read));
    }

    pub fn nodes_of(&self, var: &Var) -> ReadPaths {
        self.variables.get(&var.id).map(|(nodes, _)| nodes.clone()).unwrap_or_default()
    }

    /// The nodes that it gives, and what it reads to find them.
    pub fn selection(&mut self, expr: &Expr, context: &ReadPaths) -> (ReadPaths, ReadPaths) {
        let outer = std::mem::take(&mut self.read);
        let nodes = self.follow(expr, context);
        (nodes, std::mem::replace(&mut self.read, outer))
    }

    /// What it reads when it is taken as a boolean.
    pub fn condition(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        self.selection(expr, context).1
    }

    /// What it reads when it is taken as a string or a number.
    pub fn value(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        let (nodes, mut read) = self.selection(expr, context);
        read.add(nodes);
        read
    }

    fn follow(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        match &expr.kind {
            ExprKind::Root => ReadPaths::from(Start::Root),
            ExprKind::Variable(var) => {
                let (nodes, read) = self.variables.get(&var.id).cloned().unwrap_or_default();
                self.read.add(read);
                nodes
            }
            ExprKind::Step(step) if step.axis == Axis::Namespace => ReadPaths::default(),
            ExprKind::Step(step) => {
                let filter = Filter::new(step.axis, &step.test, self.names);
                let along = |read_path: &ReadPath| read_path.clone().along(step.axis, filter.clone());
                self.filtered(ReadPaths(context.0.iter().map(along).collect()), &step.predicates)
            }
            ExprKind::Path(parts) => parts.iter().fold(context.clone(), |at, part| self.follow(part, &at)),
            ExprKind::Filter(base, predicates) => {
                let nodes = self.follow(base, context);
                self.filtered(nodes, predicates)
            }
            ExprKind::Union(parts) => self.union(parts, context),
            ExprKind::If(parts) => {
                self.follow(&parts[0], context);
                self.union(&parts[1..], context)
            }
            ExprKind::Let(binding) | ExprKind::For { binding, .. } => {
                let nodes = self.follow(&binding.value, context);
                self.declare(&binding.var, nodes, ReadPaths::default());
                self.follow(&binding.body, context)
            }
            _ => self.operands(expr, context),
        }
    }

    fn filtered(&mut self, nodes: ReadPaths, predicates: &[Expr]) -> ReadPaths {
        if predicates.is_empty() {
            return nodes;
        }
        let nodes = nodes.loosened();
        self.union(predicates, &nodes);
        nodes
    }

    fn union(&mut self, parts: &[Expr], context: &ReadPaths) -> ReadPaths {
        let mut nodes = ReadPaths::default();
        parts.iter().for_each(|part| nodes.add(self.follow(part, context)));
        nodes
    }

    /// An operator or call, whose result holds none of its operands' nodes.
    fn operands(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        let takes_values = match &expr.kind {
            ExprKind::Binary(operator, _) => !operator.takes_nodes(),
            ExprKind::Call(function, _) => function.reads() >= Reads::FirstValue,
            kind => matches!(kind, ExprKind::Negate(_)),
        };
        expr.for_each_child(|operand, _| {
            let nodes = self.follow(operand, context);
            if takes_values {
                self.read.add(nodes);
            }
        });
        let searches = matches!(expr.kind, ExprKind::Call(function, _)
            if function.also_reads() == AlsoReads::Document && function.result() == Type::Nodes);
        ReadPaths(searches.then(ReadPath::anywhere).into_iter().collect())
    }
}
