//! Whose string values an expression reads, as trails that can be checked from a node upwards.
//!
//! A trail may reach more nodes than the expression reads, never fewer. An exact one reaches no more.

use rustc_hash::FxHashMap;

use super::filter::Filter;
use crate::ir::{Axis, Expr, ExprKind, Function, Var};
use crate::tree::{Kind, Names, Node, Tree};

/// Past this many, a set of trails becomes the one that reaches everything.
const MANY: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The context node of the expression.
    Own,
    /// The context node of the rule.
    Context,
    /// The node of the standing step with this rank.
    Standing(usize),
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
struct Trail {
    start: Start,
    up: usize,
    steps: Vec<Down>,
    exact: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Trails(Vec<Trail>);

/// The nodes that trails start from in one application.
#[derive(Clone, Copy)]
pub struct Starts<'a> {
    pub own: Node,
    pub context: Node,
    pub standing: &'a [Node],
}

impl Trail {
    fn anywhere() -> Trail {
        Trail { start: Start::Anywhere, up: 0, steps: Vec::new(), exact: false }
    }

    fn then(mut self, step: Down) -> Trail {
        // A second search of the ancestors would multiply the cost of a check.
        if step == Down::Deep && self.steps.contains(&Down::Deep) {
            return Trail::anywhere();
        }
        self.steps.push(step);
        self
    }

    fn parent(mut self) -> Trail {
        loop {
            match self.steps.pop() {
                Some(Down::Itself(_)) => {}
                Some(Down::Child(_)) => return self,
                Some(Down::Deep) => return Trail::anywhere(),
                None => return Trail { up: self.up + 1, ..self },
            }
        }
    }

    fn along(self, axis: Axis, filter: Filter) -> Trail {
        match axis {
            Axis::Itself => self.then(Down::Itself(filter)),
            Axis::Child | Axis::Attribute => self.then(Down::Child(filter)),
            Axis::Descendant => self.then(Down::Deep).then(Down::Child(filter)),
            Axis::DescendantOrSelf => self.then(Down::Deep).then(Down::Itself(filter)),
            Axis::Parent => self.parent().then(Down::Itself(filter)),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                Trail { exact: false, ..self.parent().then(Down::Child(filter)) }
            }
            _ => Trail::anywhere().then(Down::Itself(filter)),
        }
    }

    fn reaches(&self, tree: &Tree, starts: Starts, steps: &[Down], node: Node) -> bool {
        let Some((last, rest)) = steps.split_last() else {
            let start = match self.start {
                Start::Own => starts.own,
                Start::Context => starts.context,
                Start::Standing(rank) => starts.standing[rank],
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

impl Trails {
    pub fn from(start: Start) -> Trails {
        Trails(vec![Trail { start, up: 0, steps: Vec::new(), exact: true }])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, other: Trails) {
        for trail in other.0 {
            if !self.0.contains(&trail) {
                self.0.push(trail);
            }
        }
        if self.0.len() > MANY {
            self.0 = vec![Trail::anywhere()];
        }
    }

    pub fn parent(self) -> Trails {
        Trails(self.0.into_iter().map(Trail::parent).collect())
    }

    /// The same trails, known to reach too much.
    pub fn loosened(self) -> Trails {
        Trails(self.0.into_iter().map(|trail| Trail { exact: false, ..trail }).collect())
    }

    pub fn only_exact(mut self) -> Trails {
        self.0.retain(|trail| trail.exact);
        self
    }

    pub fn reach(&self, tree: &Tree, starts: Starts, node: Node) -> bool {
        self.0.iter().any(|trail| trail.reaches(tree, starts, &trail.steps, node))
    }
}

/// Follows expressions, and gathers what they read.
pub struct Reader<'a> {
    pub names: &'a mut Names,
    /// By variable: its nodes, and what computing it read.
    variables: FxHashMap<u32, (Trails, Trails)>,
    read: Trails,
}

impl<'a> Reader<'a> {
    pub fn new(names: &'a mut Names) -> Self {
        Reader { names, variables: FxHashMap::default(), read: Trails::default() }
    }

    pub fn declare(&mut self, var: &Var, nodes: Trails, read: Trails) {
        self.variables.insert(var.id, (nodes, read));
    }

    pub fn nodes_of(&self, var: &Var) -> Trails {
        self.variables.get(&var.id).map(|(nodes, _)| nodes.clone()).unwrap_or_default()
    }

    /// The nodes that it gives, and what it reads to find them.
    pub fn selection(&mut self, expr: &Expr, context: &Trails) -> (Trails, Trails) {
        let outer = std::mem::take(&mut self.read);
        let nodes = self.follow(expr, context);
        (nodes, std::mem::replace(&mut self.read, outer))
    }

    /// What it reads when it is taken as a boolean.
    pub fn condition(&mut self, expr: &Expr, context: &Trails) -> Trails {
        self.selection(expr, context).1
    }

    /// What it reads when it is taken as a string or a number.
    pub fn value(&mut self, expr: &Expr, context: &Trails) -> Trails {
        let (nodes, mut read) = self.selection(expr, context);
        read.add(nodes);
        read
    }

    fn follow(&mut self, expr: &Expr, context: &Trails) -> Trails {
        match &expr.kind {
            ExprKind::Root => Trails::from(Start::Root),
            ExprKind::Variable(var) => {
                let (nodes, read) = self.variables.get(&var.id).cloned().unwrap_or_default();
                self.read.add(read);
                nodes
            }
            ExprKind::Step(step) if step.axis == Axis::Namespace => Trails::default(),
            ExprKind::Step(step) => {
                let filter = Filter::new(step.axis, &step.test, self.names);
                let along = |trail: &Trail| trail.clone().along(step.axis, filter.clone());
                self.filtered(Trails(context.0.iter().map(along).collect()), &step.predicates)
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
                self.declare(&binding.var, nodes, Trails::default());
                self.follow(&binding.body, context)
            }
            _ => self.operands(expr, context),
        }
    }

    fn filtered(&mut self, nodes: Trails, predicates: &[Expr]) -> Trails {
        if predicates.is_empty() {
            return nodes;
        }
        let nodes = nodes.loosened();
        self.union(predicates, &nodes);
        nodes
    }

    fn union(&mut self, parts: &[Expr], context: &Trails) -> Trails {
        let mut nodes = Trails::default();
        parts.iter().for_each(|part| nodes.add(self.follow(part, context)));
        nodes
    }

    /// An operator or call, whose result holds none of its operands' nodes.
    fn operands(&mut self, expr: &Expr, context: &Trails) -> Trails {
        use Function::{Boolean, Count, Id, LocalName, Name, NamespaceUri};
        let takes_values = match &expr.kind {
            ExprKind::Binary(operator, _) => !operator.takes_nodes(),
            ExprKind::Call(function, _) => {
                !matches!(function, Boolean | Count | LocalName | Name | NamespaceUri)
            }
            kind => matches!(kind, ExprKind::Negate(_)),
        };
        expr.for_each_child(|operand, _| {
            let nodes = self.follow(operand, context);
            if takes_values {
                self.read.add(nodes);
            }
        });
        Trails(matches!(expr.kind, ExprKind::Call(Id, _)).then(Trail::anywhere).into_iter().collect())
    }
}
