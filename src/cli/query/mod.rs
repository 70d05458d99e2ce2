//! `omega query`: evaluate an expression on documents.

mod stream;

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::inputs::{Input, Selection};
use super::messages::Messages;
use super::options::{DocumentLimits, Jobs, Language};
use super::{Status, parallel, terminal, usage};
use crate::{Code, Diagnostic, Document, Error, Location, Node, Options, Result, Value};

const EXAMPLES: &str = "\
Examples:
  omega query '//dependency[scope = \"test\"]/artifactId' pom.xml
  omega query 'string(/project/version)' pom.xml
  omega query --count '//img[not @alt]' page.xhtml
  omega query --json '//link/@href' docs
  omega query --stream '//price/preceding-sibling::name' huge.xml
  omega query --context '//book' 'concat(@id, \" \", title)' books.xml";

/// Evaluate an expression, and print its nodes as they are written; status 1 if there are none
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Query {
    /// XPath 1.0, with Omega's additions
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,

    /// Documents and folders; with none, or -, standard input is read
    #[arg(value_name = "DOC")]
    paths: Vec<PathBuf>,

    /// Evaluate at each node that this path selects, and not at the root
    #[arg(long, value_name = "PATH")]
    context: Option<String>,

    /// Print how many nodes there are
    #[arg(long)]
    count: bool,

    /// Print a JSON line for each result, with its file, line, column, path and value
    #[arg(long)]
    json: bool,

    /// Read each document once, in little memory, and print each result as soon as it is decided
    #[arg(long)]
    stream: bool,

    /// Put the file's name, and a node's line and column, before each result
    #[arg(short = 'H', long, conflicts_with = "json")]
    with_filename: bool,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    jobs: Jobs,

    #[command(flatten)]
    language: Language,

    #[command(flatten)]
    limits: DocumentLimits,
}

/// What one document gave.
#[derive(Default)]
struct Answer {
    text: String,
    /// Whether there was anything but an empty set of nodes.
    is_found: bool,
    warnings: Vec<Diagnostic>,
}

impl Query {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        if self.stream {
            return self.execute_in_one_pass(messages);
        }
        let compiler = self.language.compiler();
        let query = compiler.query(&self.expression)?;
        let context = self.context.as_ref().map(|path| compiler.query(path)).transpose()?;
        let options = Options::new().limits(self.limits.limits(&self.language));
        let inputs = self.selection.list(&self.paths, None)?;

        let (mut is_found, mut has_failed) = (false, false);
        let ask = |input: &Input| self.ask(&query, context.as_ref(), input, &options);
        parallel::in_order(&inputs, self.jobs.threads(), ask, |answer| {
            let answer = answer.unwrap_or_else(|error| {
                has_failed = true;
                Answer { warnings: error.diagnostics().to_vec(), ..Answer::default() }
            });
            is_found |= answer.is_found;
            messages.report(&answer.warnings);
            terminal::print(answer.text)
        })?;
        Ok(status(has_failed, is_found))
    }

    fn ask(
        &self,
        query: &crate::Query,
        context: Option<&crate::Query>,
        input: &Input,
        options: &Options,
    ) -> Result<Answer> {
        let name = input.name();
        let document = Document::parse_with(input.read()?, &options.clone().name(&name))?;
        let values = match context.map(|path| path.evaluate(&document)).transpose()? {
            None => vec![query.evaluate(&document)?],
            Some(Value::Nodes(nodes)) => query.evaluate_at(&nodes)?,
            Some(_) => return Err(usage("--context must be a path that selects nodes")),
        };
        let mut answer = Answer { warnings: document.warnings().to_vec(), ..Answer::default() };
        for value in values {
            answer.is_found |= !matches!(&value, Value::Nodes(nodes) if nodes.is_empty());
            match value {
                Value::Nodes(nodes) if self.count => {
                    answer.text += &self.scalar(&name, &Value::Number(nodes.len() as f64))
                }
                Value::Nodes(nodes) => answer.text.extend(nodes.iter().map(|node| self.node(&name, node))),
                _ if self.count => {
                    return Err(Error::new(Code::Type, "--count needs an expression that selects nodes"));
                }
                scalar => answer.text += &self.scalar(&name, &scalar),
            }
        }
        Ok(answer)
    }

    fn node(&self, file: &str, node: &Node) -> String {
        match (self.json, self.with_filename) {
            (true, _) => json_line(file, node.location(), &node.path(), &node.value()),
            (_, true) => self.located(file, node.location(), node.markup()),
            _ => self.line(file, node.markup()),
        }
    }

    fn located(&self, file: &str, location: Option<Location>, markup: String) -> String {
        self.line(&location.map_or_else(|| file.to_owned(), |at| at.to_string()), markup)
    }

    fn scalar(&self, file: &str, value: &Value) -> String {
        if !self.json {
            return self.line(file, value.to_string());
        }
        let text = value.to_string();
        let value = match value {
            // XPath's spelling of a finite number, or of a boolean, is JSON too.
            Value::Number(_) | Value::Boolean(_) => serde_json::from_str(&text).unwrap_or(json!(text)),
            _ => json!(text),
        };
        format!("{}\n", json!({"file": file, "line": null, "column": null, "path": null, "value": value}))
    }

    fn line(&self, place: &str, text: String) -> String {
        if self.with_filename { format!("{}: {text}\n", terminal::escaped(place)) } else { text + "\n" }
    }
}

fn status(has_failed: bool, is_found: bool) -> Status {
    match (has_failed, is_found) {
        (true, _) => Status::Error,
        (false, true) => Status::Done,
        (false, false) => Status::No,
    }
}

fn json_line(file: &str, location: Option<Location>, path: &str, value: &str) -> String {
    let (line, column) = location.as_ref().map(|at| (at.line, at.column)).unzip();
    let file = location.as_ref().map_or(file, |at| &at.file);
    format!("{}\n", json!({"file": file, "line": line, "column": column, "path": path, "value": value}))
}
