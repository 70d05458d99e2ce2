//! Evaluating an expression on a document.

use std::fmt;
use std::rc::Rc;

use super::diagnostic::Setting;
use super::node::{Counterparts, View};
use super::{Compiler, Document, Error, Node, Result};
use crate::compile;
use crate::diagnostic::Code;
use crate::document::tree;
use crate::language::value;
use crate::limits::Limits;
use crate::run::engine;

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
    pub(super) limits: Limits,
}

/// What a [`Query`] gives. It prints as XPath's `string()` of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Nodes, in document order.
    Nodes(Vec<Node<'a>>),
    /// A string.
    String(String),
    /// A number.
    Number(f64),
    /// A boolean.
    Boolean(bool),
}

impl Query {
    /// Compiles an expression with the default [`Compiler`].
    pub fn new(expression: &str) -> Result<Query> {
        Compiler::new().query(expression)
    }

    /// Evaluates it with the root as the context node.
    pub fn evaluate<'a>(&'a self, document: &'a Document) -> Result<Value<'a>> {
        let view = View::open(self, document);
        self.evaluate_in(&view, view.with_dependent(|_, opened| opened.tree.root()))
    }

    /// Evaluates it with each of these nodes, which any query may have selected, as the context node.
    pub fn evaluate_at<'a>(&'a self, contexts: &[Node<'a>]) -> Result<Vec<Value<'a>>> {
        let mut values = Vec::with_capacity(contexts.len());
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
                values.push(self.evaluate_in(&view, handle)?);
            }
        }
        Ok(values)
    }

    fn evaluate_in<'a>(&self, view: &Rc<View<'a>>, context: tree::Node) -> Result<Value<'a>> {
        view.with_dependent(|ground, opened| {
            let Document { source, name, limits, .. } = ground.document;
            let setting = Setting {
                files: Some(&self.compiled.files),
                source: Some(source),
                document: name.as_deref(),
            };
            let evaluate = || engine::evaluate(&ground.query.compiled, &opened.tree, context, limits);
            Ok(match self.limits.with_stack_to_run(evaluate).map_err(|problem| setting.fail(problem))? {
                value::Value::Nodes(nodes) => Value::Nodes(
                    nodes.into_iter().map(|handle| Node { view: view.clone(), handle }).collect(),
                ),
                value::Value::Sequence(sequence) => Value::Nodes(
                    sequence
                        .to_nodes(&opened.tree)
                        .into_iter()
                        .map(|handle| Node { view: view.clone(), handle })
                        .collect(),
                ),
                value::Value::String(text) => Value::String(text.into_owned()),
                value::Value::Number(number) => Value::Number(number),
                value::Value::Boolean(truth) => Value::Boolean(truth),
            })
        })
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").finish_non_exhaustive()
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Nodes(nodes) => f.write_str(&nodes.first().map(Node::value).unwrap_or_default()),
            Value::String(text) => f.write_str(text),
            Value::Number(number) => f.write_str(&value::format_number(*number)),
            Value::Boolean(truth) => truth.fmt(f),
        }
    }
}
