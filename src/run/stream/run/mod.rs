//! The pass over the events: which nodes are visited, and in what order things happen to them.

mod classes;
mod evaluator;
mod folds;
mod node;
mod pairs;
mod probes;
mod results;
mod trail;

use std::io::Read;

pub use results::{Detail, Found};

use super::Plan;
use super::formula::Kinds;
use super::pending::{Calculator, Gates};
use crate::diagnostic::{Problem, Result};
use crate::document::read::Source;
use crate::document::read::events::{Event, EventKind, Events};
use crate::document::tree::{Names, Store, Tree};
use crate::language::value::{Library, Value};
use crate::limits::Limits;
use classes::Classes;
use evaluator::Evaluator;
use node::Node;
use results::{Receiver, Results};
use trail::{Scopes, Trail};

pub struct Outcome {
    /// The value of a query that gives no nodes, if there was a context node.
    pub value: Option<Value<'static>>,
    pub warnings: Vec<Problem>,
}

/// Gives `receiver` each selected node as soon as it and those before it are decided.
pub fn run(
    plan: &Plan,
    input: &mut dyn Read,
    limits: &Limits,
    detail: Detail,
    receiver: Receiver,
) -> Result<Outcome> {
    let (store, names, source) = (Store::new(), Names::default(), Source::fragment(String::new(), limits)?);
    let tree = Tree::new(&store, &source, &names);
    let gates = Gates::new(Calculator::new(
        &tree,
        Library::without_files(limits).with_numbers(plan.formulas.numbers),
        plan.formulas.may_fail,
    ));
    let mut events = Events::new(input, limits)?;
    let evaluator = Evaluator::new(plan, &gates);
    let mut pass = Pass {
        classes: Classes::new(plan, &evaluator.inputs()),
        waits_for_tags: evaluator.waits_for_tags(),
        evaluator,
        results: Results::new(detail, receiver),
        trail: (detail == Detail::Everything).then(Trail::default),
        scopes: plan.kinds.contains(Kinds::NAMESPACE).then(Scopes::default),
        touched: vec![false],
    };
    pass.open(&Node::root())?;
    loop {
        // Moving each event out of its `Result` would cost a quarter of the time of reading.
        match events.next_event() {
            Ok(Some(ref event)) => pass.event(event)?,
            Ok(None) => break,
            Err(problem) => return Err(problem),
        }
    }
    pass.close()?;
    let value = pass.evaluator.finish()?;
    pass.results.deliver()?;
    Ok(Outcome { value, warnings: [events.warnings(), gates.calculator.take_warnings()].concat() })
}

struct Pass<'a> {
    classes: Classes,
    waits_for_tags: bool,
    evaluator: Evaluator<'a>,
    results: Results<'a>,
    trail: Option<Trail>,
    scopes: Option<Scopes>,
    /// For each open node, after one entry for what is around the root: whether it or a child was visited.
    touched: Vec<bool>,
}

impl Pass<'_> {
    #[inline(always)]
    fn event(&mut self, event: &Event) -> Result<()> {
        match event.kind {
            EventKind::Start => self.start_tag(event),
            EventKind::End => {
                self.results.capture(event)?;
                self.close()
            }
            EventKind::Text => {
                if self.evaluator.reads_text() {
                    self.evaluator.text(&event.value());
                    self.settle()?;
                }
                self.leaf(Kinds::TEXT, event)
            }
            EventKind::Comment => self.leaf(Kinds::COMMENT, event),
            EventKind::Instruction => self.leaf(Kinds::INSTRUCTION, event),
            EventKind::Filler => self.results.capture(event),
        }
    }

    #[inline(always)]
    fn start_tag(&mut self, event: &Event) -> Result<()> {
        let element = Node::new(Kinds::ELEMENT, event);
        let class = self.open(&element)?;
        self.results.capture(event)?;
        if self.classes.has_attached_work(class) || self.scopes.is_some() {
            self.attached(event)?;
        }
        if self.waits_for_tags && self.touched.last() == Some(&true) {
            self.evaluator.end_attributes(self.touched.len() as u32 - 1);
            self.settle()?;
        }
        Ok(())
    }

    fn attached(&mut self, event: &Event) -> Result<()> {
        let depth = self.touched.len();
        for (prefix, uri) in self.scopes.as_mut().map(|scopes| scopes.enter(event, depth)).unwrap_or_default()
        {
            self.open(&Node::namespace(&prefix, &uri))?;
            self.close()?;
        }
        for attribute in event.attributes() {
            let node = Node::attribute(&attribute, event);
            if !self.classes.work(self.classes.of(&node)).is_idle() {
                self.open(&node)?;
                self.close()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, kind: Kinds, event: &Event) -> Result<()> {
        self.results.capture(event)?;
        if self.classes.kinds.contains(kind) || self.trail.is_some() {
            self.open(&Node::new(kind, event))?;
            self.close()?;
        }
        Ok(())
    }

    /// Gives the node's class.
    #[inline(always)]
    fn open(&mut self, node: &Node) -> Result<usize> {
        self.touched.push(false);
        if let Some(trail) = &mut self.trail {
            trail.enter(node);
        }
        let class = self.classes.of(node);
        if !self.classes.work(class).is_idle() {
            self.visit(node, class)?;
        }
        Ok(class)
    }

    #[inline(never)]
    fn visit(&mut self, node: &Node, class: usize) -> Result<()> {
        let depth = self.touched.len() - 1;
        self.touched[depth - 1..].fill(true);
        let selected = self.evaluator.visit(node, depth as u32, self.classes.work(class));
        if !selected.is_nothing() {
            self.results.add(node, depth, selected, self.trail.as_ref().map_or("", Trail::path));
        }
        self.settle()
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        if let Some(trail) = &mut self.trail {
            trail.leave();
        }
        if self.touched.pop() == Some(true) { self.close_visited() } else { Ok(()) }
    }

    #[inline(never)]
    fn close_visited(&mut self) -> Result<()> {
        let depth = self.touched.len();
        self.evaluator.close(depth as u32);
        self.results.close(depth);
        self.settle()
    }

    #[inline]
    fn settle(&mut self) -> Result<()> {
        self.evaluator.check()?;
        self.results.deliver()
    }
}
