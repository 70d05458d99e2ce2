//! Which nodes an expression reads, in a form that can be asked of one node without evaluating anything.
//!
//! The checks for lost content use this. A read path is a location path without its predicates, checked from the
//! node upwards. It may reach more nodes than the expression reads, never fewer. An exact one reaches no more.

use rustc_hash::FxHashMap;

use super::filter::Filter;
use crate::document::tree::{Kind, Names, Node, Tree};
use crate::language::ir::{
    AlsoReads, Axis, Binary, EachKind, Expr, ExprKind, Form, Function, Markup, Reads, Test, Type, Var,
};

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

    /// The read paths that end where these take a step down, after a step that `is_stop` picks.
    fn stopovers(&self, is_stop: impl Fn(&Down) -> bool) -> ReadPaths {
        let mut stopovers = ReadPaths::default();
        for path in &self.0 {
            let goes_on = |&at: &usize| {
                is_stop(&path.steps[at - 1])
                    && (path.steps[at - 1] == Down::Deep || !matches!(path.steps[at], Down::Itself(_)))
            };
            for length in (1..path.steps.len()).filter(goes_on) {
                stopovers
                    .add(ReadPaths(vec![ReadPath { steps: path.steps[..length].to_vec(), ..path.clone() }]));
            }
        }
        stopovers
    }

    /// Whether they reach the node, or go through it to something inside.
    pub fn enter(&self, tree: &Tree, starts: Starts, node: Node) -> bool {
        let enters = |path: &ReadPath| {
            // After `//`, a path would go through every node.
            let sure = path.steps.iter().position(|step| *step == Down::Deep).unwrap_or(path.steps.len());
            let lengths = (0..=sure).filter(|_| path.start != Start::Anywhere).chain([path.steps.len()]);
            lengths.into_iter().any(|length| path.reaches(tree, starts, &path.steps[..length], node))
        };
        self.0.iter().any(enters)
    }

    #[inline]
    pub fn reach(&self, tree: &Tree, starts: Starts, node: Node) -> bool {
        self.0.iter().any(|read_path| read_path.reaches(tree, starts, &read_path.steps, node))
    }
}

/// How a rule speaks of nodes without reading their values.
#[derive(Debug, Default)]
pub struct Mentions {
    /// Selected by a step that has a name and no binder, or asked for their name.
    pub named: ReadPaths,
    /// Required by a condition to equal a string that the rule spells out.
    pub pinned: ReadPaths,
    /// A condition names them on its way to something inside.
    pub searched: ReadPaths,
    /// A condition says that something is not inside them, by `//`.
    pub searched_deep: ReadPaths,
}

/// Where in a rule the expression that is being followed stands.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub in_condition: bool,
    /// In the step of a binder, outside its predicates.
    pub is_bound: bool,
    pub is_negated: bool,
    /// In a count that is compared with a number other than zero.
    pub is_counted: bool,
    /// In a count that must be zero.
    pub is_none: bool,
}

/// Follows expressions, and gathers what they read.
pub struct Reader<'a> {
    pub names: &'a mut Names,
    pub mentions: Mentions,
    pub place: Place,
    /// By variable: its nodes, and what computing it read.
    variables: FxHashMap<u32, (ReadPaths, ReadPaths)>,
    read: ReadPaths,
}

impl<'a> Reader<'a> {
    pub fn new(names: &'a mut Names) -> Self {
        let (mentions, place, variables, read) = Default::default();
        Reader { names, mentions, place, variables, read }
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
        self.within(Place { in_condition: true, ..Place::default() }, |this| this.selection(expr, context).1)
    }

    /// What it reads when it is taken as a string or a number.
    pub fn value(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        let (nodes, mut read) = self.selection(expr, context);
        read.add(nodes);
        read
    }

    /// What a value reads, from its own context node. That is no node of the rule, so nothing counts as mentioned.
    pub fn own_value(&mut self, expr: &Expr) -> ReadPaths {
        let mentions = std::mem::take(&mut self.mentions);
        let read = self.value(expr, &ReadPaths::from(Start::Own));
        self.mentions = mentions;
        read
    }

    pub fn within<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = outer;
        result
    }

    fn note_step(&mut self, test: &Test, nodes: &ReadPaths) {
        let Place { in_condition, is_bound, is_negated, is_counted, is_none } = self.place;
        if !is_bound && !is_negated && matches!(test, Test::Name(name) if name.local.is_some()) {
            self.mentions.named.add(nodes.clone());
        }
        if in_condition && !is_counted {
            self.mentions
                .searched
                .add(nodes.stopovers(|step| matches!(step, Down::Child(test) if test.has_name())));
        }
        if in_condition && (is_negated || is_none) {
            self.mentions.searched_deep.add(nodes.stopovers(|step| *step == Down::Deep));
        }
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
                let nodes = ReadPaths(context.0.iter().map(along).collect());
                self.note_step(&step.test, &nodes);
                self.filtered(nodes, &step.predicates)
            }
            ExprKind::Not(inner) => {
                let place = Place { is_negated: !self.place.is_negated, ..self.place };
                self.within(place, |this| this.follow(inner, context));
                ReadPaths::default()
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
            ExprKind::Let(binding) | ExprKind::For(binding) => {
                let nodes = self.follow(&binding.value, context);
                self.declare(&binding.var, nodes, ReadPaths::default());
                self.follow(&binding.body, context)
            }
            ExprKind::Sequence(parts) => self.union(parts, context),
            ExprKind::Each(each) => {
                let items = self.follow(&each.items, context);
                let results = self.follow(&each.body, &items);
                if each.kind == EachKind::Keep { items.loosened() } else { results }
            }
            ExprKind::Markup(markup) => self.markup(markup, context),
            _ => self.operands(expr, context),
        }
    }

    /// It reads all that its holes give. A literal or a copy stands for the nodes that it is made from.
    fn markup(&mut self, markup: &Markup<Expr>, context: &ReadPaths) -> ReadPaths {
        let (mut given, mut items) = (ReadPaths::default(), ReadPaths::default());
        markup.for_each_part(&mut |part, is_in_context| {
            let nodes = self.follow(part, if is_in_context { context } else { &items });
            self.read.add(nodes.clone());
            if is_in_context {
                given.add(nodes.clone());
                items = nodes;
            }
        });
        if matches!(markup.form, Form::Template(_)) { ReadPaths::default() } else { given.loosened() }
    }

    fn filtered(&mut self, nodes: ReadPaths, predicates: &[Expr]) -> ReadPaths {
        if predicates.is_empty() {
            return nodes;
        }
        let nodes = nodes.loosened();
        self.within(Place { is_bound: false, ..self.place }, |this| this.union(predicates, &nodes));
        nodes
    }

    fn union(&mut self, parts: &[Expr], context: &ReadPaths) -> ReadPaths {
        let mut nodes = ReadPaths::default();
        parts.iter().for_each(|part| nodes.add(self.follow(part, context)));
        nodes
    }

    /// An operator or call, whose result holds none of its operands' nodes.
    fn operands(&mut self, expr: &Expr, context: &ReadPaths) -> ReadPaths {
        let reads = expr.reads_of_operands();
        let (takes_values, takes_name) = (reads >= Reads::FirstValue, reads == Reads::Name);
        let (mut pins, mut place) = (false, self.place);
        if let ExprKind::Binary(operator, operands) = &expr.kind {
            let is_string = |operand: &Expr| matches!(operand.kind, ExprKind::String(_));
            pins = *operator == Binary::Equal
                && operands.iter().any(is_string)
                && place.in_condition
                && !place.is_negated;
            if matches!(operands[0].kind, ExprKind::Call(Function::Count, _)) {
                place.is_none = matches!(
                    (operator, &operands[1].kind),
                    (Binary::Equal, ExprKind::Number(0.0)) | (Binary::Less, ExprKind::Number(1.0))
                );
                place.is_counted |= !place.is_none;
            }
        }
        expr.for_each_child(|operand, _| {
            let nodes = self.within(place, |this| this.follow(operand, context));
            if takes_name {
                self.mentions.named.add(nodes.clone());
            }
            if pins {
                self.mentions.pinned.add(nodes.clone());
            }
            if takes_values {
                self.read.add(nodes);
            }
        });
        let searches = matches!(expr.kind, ExprKind::Call(function, _)
            if function.also_reads() == AlsoReads::Document && function.result() == Type::Nodes);
        ReadPaths(searches.then(ReadPath::anywhere).into_iter().collect())
    }
}

/// How much of a list of nodes an expression takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Taken {
    /// None of their values.
    Nothing,
    /// The value of the first.
    First,
    /// The first of some nodes that a path reaches from them.
    FirstBeyond,
    /// All their values, or those that the rule picks itself.
    All,
}

/// The most that `expr` takes of the list in `var`, if this much is taken of its own result.
pub fn taken(expr: &Expr, var: &Var, of_result: Taken) -> Taken {
    let of_operands = match &expr.kind {
        ExprKind::Variable(read) => return if read == var { of_result } else { Taken::Nothing },
        ExprKind::Path(parts)
            if of_result == Taken::First && parts[0].kind == ExprKind::Variable(var.clone()) =>
        {
            return Taken::FirstBeyond;
        }
        ExprKind::If(parts) => {
            let of_parts = parts.iter().zip([Taken::Nothing, of_result, of_result]);
            return of_parts.map(|(part, of_part)| taken(part, var, of_part)).fold(Taken::Nothing, Ord::max);
        }
        _ if expr.reads_of_operands() == Reads::FirstValue => Taken::First,
        ExprKind::Call(..) if expr.reads_of_operands() < Reads::FirstValue => Taken::Nothing,
        _ => Taken::All,
    };
    let mut most = Taken::Nothing;
    expr.for_each_child(|operand, _| most = most.max(taken(operand, var, of_operands)));
    most
}
