//! Answering a query in one pass over a reader.

use std::fmt;
use std::io::{self, Read, Write};

use super::diagnostic::{Setting, UNNAMED};
use super::query::no_context;
use super::{Compiler, Diagnostic, Error, Location, Options, Result, Value};
use crate::diagnostic::{Code, Files, Problem};
use crate::document::read::unread;
use crate::language::ir::{Expr, ExprKind, Function, Type, Variables};
use crate::language::value::Numbers;
use crate::run::stream::{self, Detail, Found, Plan};

/// A query that is answered in one pass, holding only the open elements and the undecided candidates.
///
/// It gives the answers of [`Query`](crate::Query) in the same order, each as soon as it is decided, and so
/// perhaps before a mistake in the document is met. It is `Send + Sync`.
///
/// ```
/// let stream = omega::Compiler::new().stream("//price/preceding-sibling::name")?;
/// let document = "<r><a><name>tea</name><price>3</price></a><a><name>air</name></a></r>";
/// let mut output = Vec::new();
/// stream.write(document.as_bytes(), &mut output, &omega::Options::new())?;
/// assert_eq!(output, b"<name>tea</name>\n");
/// # Ok::<(), omega::Error>(())
/// ```
pub struct Stream {
    question: Question,
    plan: Plan,
}

struct Question {
    compiler: Compiler,
    files: Files,
    variables: Variables,
    expr: Expr,
    context: Option<Expr>,
}

/// A node that was selected, apart from its document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// The node as it is written; an attribute as `name="value"`.
    pub markup: String,
    /// Its string value.
    pub value: String,
    /// A path from the root that selects just this node.
    pub path: String,
    /// Where it starts, unless it is a namespace node.
    pub location: Option<Location>,
}

/// What one pass of a [`Stream`] came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Streamed {
    /// How many nodes were selected.
    pub nodes: u64,
    /// The string, number or boolean of a query that gives no nodes.
    pub value: Option<Value<'static>>,
    /// The warnings about the document.
    pub warnings: Vec<Diagnostic>,
}

impl Compiler {
    /// Compiles an expression for one pass, or fails with [`Code::NotStreamable`] and the reason.
    pub fn stream(&self, expression: &str) -> Result<Stream> {
        self.check_variables()?;
        let (mut files, mut variables) = Default::default();
        let expr = self
            .settings
            .limits
            .with_stack(|| self.lower("<query>", expression, &mut files, &mut variables))?;
        Question { compiler: self.clone(), files, variables, expr, context: None }.planned()
    }
}

impl Question {
    fn planned(mut self) -> Result<Stream> {
        let numbers = Numbers::of(self.compiler.settings.xpath1);
        let plan = || stream::translate(&self.expr, self.context.as_ref(), &mut self.variables, numbers);
        match self.compiler.settings.limits.with_stack(plan) {
            Ok(plan) => Ok(Stream { question: self, plan }),
            Err(problem) => Err(Setting { files: Some(&self.files), ..Setting::default() }.fail(problem)),
        }
    }
}

impl Stream {
    /// Evaluates at the node that `path` selects, and not at the root. A second such node is an error.
    pub fn context(self, path: &str) -> Result<Stream> {
        let mut question = self.question;
        let Question { compiler, files, variables, .. } = &mut question;
        let context =
            compiler.settings.limits.with_stack(|| compiler.lower("<context>", path, files, variables))?;
        if context.ty() != Type::Nodes {
            return Err(no_context());
        }
        Question { context: Some(context), ..question }.planned()
    }

    /// Counts the nodes instead, which needs none of their markup to be kept.
    pub fn count(self) -> Result<Stream> {
        let Question { expr, .. } = self.question;
        if expr.ty() != Type::Nodes {
            return Err(Error::new(Code::Type, "only an expression that selects nodes can be counted"));
        }
        let span = expr.span;
        Question { expr: Expr::new(ExprKind::Call(Function::Count, vec![expr]), span), ..self.question }
            .planned()
    }

    /// Writes each node as it is written in the document, and a line feed. A large one is not held whole.
    pub fn write(&self, input: impl Read, mut output: impl Write, options: &Options) -> Result<Streamed> {
        self.run(input, options, Detail::Markup, |mut found| {
            let ending = if found.is_unfinished { "" } else { "\n" };
            [&found.take_standalone(), ending]
                .iter()
                .try_for_each(|text| output.write_all(text.as_bytes()))
                .map_err(unwritten)
        })
    }

    /// Calls `visit` with each node. This is slower than [`write`](Stream::write), as every path is kept track of.
    pub fn for_each(
        &self,
        input: impl Read,
        options: &Options,
        mut visit: impl FnMut(Match) -> io::Result<()>,
    ) -> Result<Streamed> {
        let file = options.name.as_deref().unwrap_or(UNNAMED);
        self.run(input, options, Detail::Everything, |mut found| {
            let (markup, Found { value, path, line_and_column, .. }) = (found.take_standalone(), found);
            let location =
                line_and_column.map(|(line, column)| Location { file: file.to_owned(), line, column });
            visit(Match { markup, value: unread::printed(value).into_owned(), path, location })
                .map_err(unwritten)
        })
    }

    pub(super) fn run(
        &self,
        input: impl Read,
        options: &Options,
        detail: Detail,
        mut receive: impl FnMut(Found) -> Result<(), Problem>,
    ) -> Result<Streamed> {
        let mut nodes = 0;
        let mut receiver = |found: Found| {
            nodes += u64::from(!found.is_unfinished);
            receive(found)
        };
        let mut input = options.watched(input);
        let run = || stream::run(&self.plan, &mut input, &options.engine.limits, detail, &mut receiver);
        let setting =
            Setting { files: Some(&self.question.files), source: None, document: options.name.as_deref() };
        let outcome = self
            .question
            .compiler
            .settings
            .limits
            .with_stack(run)
            .map_err(|problem| setting.fail(problem))?;
        let value = outcome
            .value
            .map(|value| Value::of(value, &|_| unreachable!("a stream's nodes go to its receiver")));
        let warnings = setting.describe_all(outcome.warnings);
        options.deny(&warnings)?;
        Ok(Streamed { nodes, value, warnings })
    }
}

fn unwritten(error: io::Error) -> Problem {
    Problem::error(Code::Io, format!("cannot write the output: {error}"))
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}
