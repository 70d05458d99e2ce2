//! Evaluating an expression on a document.

use std::fmt;
use std::rc::Rc;
use std::sync::OnceLock;

use super::compiler::{failed, given};
use super::diagnostic::Setting;
use super::node::{Counterparts, View};
use super::{Compiler, Diagnostic, Document, Error, Node, Result};
use crate::compile::{self, Failure};
use crate::diagnostic::{Code, FileId, Problem, RuleFile};
use crate::document::read::unread;
use crate::document::tree;
use crate::language::ir::{Axis, ExprKind};
use crate::language::value;

/// A compiled expression: XPath 1.0, with Omega's additions. It is `Send + Sync`.
///
/// ```
/// use omega::{Document, Query, Value};
///
/// let document = Document::parse("<list><item id='a'>1</item><item id='b'>2</item></list>")?;
/// assert_eq!(Query::new("sum(//item)")?.evaluate(&document)?.to_string(), "3");
///
/// let last = Query::new("//item[-1]")?;
/// let Value::Nodes(nodes) = last.evaluate(&document)? else { unreachable!() };
/// assert_eq!(nodes[0].markup(), "<item id='b'>2</item>");
/// # Ok::<(), omega::Error>(())
/// ```
pub struct Query {
    pub(super) compiled: compile::Query,
    pub(super) compiler: Compiler,
    /// The same with `//` before it, if it is a relative path.
    anywhere: OnceLock<Option<Box<Query>>>,
}

/// What a [`Query`] gives. It prints as XPath's `string()` of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Nodes, in document order unless a sequence lists them.
    Nodes(Vec<Node<'a>>),
    /// A string.
    String(String),
    /// A number.
    Number(f64),
    /// A boolean.
    Boolean(bool),
    /// A sequence that holds more than nodes. Each item is one node, a string, a number or a boolean.
    Sequence(Vec<Value<'a>>),
}

/// What [`Query::answer`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers<'a> {
    /// One for each context node.
    pub values: Vec<Value<'a>>,
    /// The warnings of the evaluation. Those of reading are in [`Document::warnings`].
    pub warnings: Vec<Diagnostic>,
}

impl Compiler {
    /// Compiles an expression.
    pub fn query(&self, expression: &str) -> Result<Query> {
        self.query_by(|| compile::query(given("<query>", expression), &self.settings, self.reader()))
    }

    pub(super) fn query_with_fields(&self, expression: &str, fields: Vec<RuleFile>) -> Result<Query> {
        let expression = given("<query>", expression);
        self.query_by(|| compile::query_with_fields(expression, fields, &self.settings, self.reader()))
    }

    fn query_by(&self, compile: impl FnOnce() -> Result<compile::Query, Failure>) -> Result<Query> {
        self.check_variables()?;
        let compiled = self.settings.limits.with_stack(compile).map_err(failed)?;
        Ok(Query { compiled, compiler: self.clone(), anywhere: OnceLock::new() })
    }
}

impl Query {
    /// Compiles an expression with the default [`Compiler`].
    pub fn new(expression: &str) -> Result<Query> {
        Compiler::new().query(expression)
    }

    /// Evaluates it with the root as the context node.
    pub fn evaluate<'a>(&'a self, document: &'a Document) -> Result<Value<'a>> {
        Ok(self.answer(document, None)?.values.swap_remove(0))
    }

    /// Evaluates it with each of these nodes, which any query may have selected, as the context node.
    pub fn evaluate_at<'a>(&'a self, contexts: &[Node<'a>]) -> Result<Vec<Value<'a>>> {
        Ok(self.answer_at(contexts)?.values)
    }

    /// Evaluates it at the root, or at each node that `context` selects, and also gives the warnings.
    pub fn answer<'a>(&'a self, document: &'a Document, context: Option<&'a Query>) -> Result<Answers<'a>> {
        let Some(context) = context else {
            let view = View::open(self, document);
            let value = self.evaluate_in(&view, view.with_dependent(|_, opened| opened.tree.root()))?;
            return Ok(Answers { values: vec![value], warnings: view.take_warnings()? });
        };
        let Answers { mut values, warnings } = context.answer(document, None)?;
        let Value::Nodes(nodes) = values.swap_remove(0) else { return Err(no_context()) };
        let mut answers = self.answer_at(&nodes)?;
        answers.warnings.splice(0..0, warnings);
        Ok(answers)
    }

    /// For a relative path that selected nothing in this document: a warning, if `//` before it would select something.
    pub fn suggestion(&self, document: &Document) -> Option<Diagnostic> {
        let (expr, text) = (&self.compiled.lowered[0], self.compiled.files.get(FileId(0)).text.trim());
        let first = if let ExprKind::Path(parts) = &expr.kind { parts.first()? } else { expr };
        let is_relative =
            matches!(&first.kind, ExprKind::Step(step) if matches!(step.axis, Axis::Child | Axis::Attribute));
        let compile = || self.compiler.query(&format!("//{text}")).ok().map(Box::new);
        let anywhere = self.anywhere.get_or_init(|| is_relative.then(compile).flatten()).as_ref()?;
        if anywhere.evaluate(document).ok()?.is_empty() {
            return None;
        }
        let problem =
            Problem::warning(Code::Unmatched, "this path selected nothing, as it starts at the root")
                .label(expr.span, "")
                .hint(format!("to search the whole document: `//{text}`"))
                .fix(expr.span, format!("//{text}"));
        self.setting().describe_all(vec![problem]).pop()
    }

    /// Whether it calls `collection()` for the documents of [`Options::collection`](crate::Options::collection).
    pub fn reads_collection(&self) -> bool {
        self.compiled.catalog.reads_collection
    }

    fn answer_at<'a>(&'a self, contexts: &[Node<'a>]) -> Result<Answers<'a>> {
        let mut answers = Answers { values: Vec::with_capacity(contexts.len()), warnings: Vec::new() };
        for group in contexts.chunk_by(|a, b| Rc::ptr_eq(&a.view, &b.view)) {
            let view = View::open(self, group[0].view.borrow_owner().document);
            let handles: Option<Vec<_>> = group[0].view.with_dependent(|_, from| {
                view.with_dependent(|_, to| {
                    let mut counterparts = Counterparts::new(&from.tree, &to.tree);
                    group.iter().map(|node| counterparts.find(&from.tree, &to.tree, node.handle)).collect()
                })
            });
            for handle in
                handles.ok_or_else(|| Error::new(Code::Usage, "a context node must be in the document"))?
            {
                answers.values.push(self.evaluate_in(&view, handle)?);
            }
            answers.warnings.extend(view.take_warnings()?);
        }
        Ok(answers)
    }

    fn evaluate_in<'a>(&self, view: &Rc<View<'a>>, context: tree::Node) -> Result<Value<'a>> {
        view.with_dependent(|ground, opened| {
            let evaluate = || opened.evaluate(ground, &ground.query.compiled.plan, context);
            let value = self.with_stack(evaluate).map_err(|problem| ground.setting().fail(problem))?;
            Ok(Value::of(value, &|handle| Node { view: view.clone(), handle }))
        })
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting { files: Some(&self.compiled.files), ..Setting::default() }
    }

    pub(super) fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        self.compiler.settings.limits.with_stack_to_run(work)
    }
}

pub fn no_context() -> Error {
    Error::new(Code::Usage, "the context must be a path that selects nodes")
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").finish_non_exhaustive()
    }
}

impl<'a> Value<'a> {
    pub(super) fn of(value: value::Value, node: &dyn Fn(tree::Node) -> Node<'a>) -> Value<'a> {
        match value {
            value::Value::Nodes(nodes) => Value::Nodes(nodes.into_iter().map(node).collect()),
            value::Value::String(text) => Value::String(unread::printed(text).into_owned()),
            value::Value::Number(number) => Value::Number(number),
            value::Value::Boolean(truth) => Value::Boolean(truth),
            value::Value::Sequence(sequence)
                if sequence.items.iter().all(|item| item.as_node().is_some()) =>
            {
                Value::Nodes(sequence.items.iter().filter_map(|item| item.as_node()).map(node).collect())
            }
            value::Value::Sequence(sequence) => Value::Sequence(
                sequence.items.into_iter().map(|item| Value::of(item.into_value(), node)).collect(),
            ),
        }
    }

    /// Whether it has no item at all.
    pub fn is_empty(&self) -> bool {
        matches!(self, Value::Nodes(nodes) if nodes.is_empty())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Nodes(nodes) => f.write_str(&nodes.first().map(Node::value).unwrap_or_default()),
            Value::String(text) => f.write_str(text),
            Value::Number(number) => f.write_str(&value::format_number(*number)),
            Value::Boolean(truth) => truth.fmt(f),
            Value::Sequence(items) => items.first().map_or(Ok(()), |first| first.fmt(f)),
        }
    }
}
