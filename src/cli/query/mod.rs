//! `omega query`: evaluate an expression on documents.

mod print;
mod stream;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;

use self::print::{Printed, Style};
use super::documents::{self, Reading, Selection};
use super::messages::Messages;
use super::options::{Language, expression, pair};
use super::{Status, terminal, usage};
use crate::{Compiler, Diagnostic, Document, Entry, Fate, Handled, Options, Result, Stored, Table, in_order};

const EXAMPLES: &str = "\
Examples:
  omega query '//dependency[scope = \"test\"]/artifactId' pom.xml
  omega query -r -p id=junit '//dependency[artifactId = $id]/version' pom.xml
  omega query --count '//img[not @alt]' page.xhtml
  omega query //dependency --field id=artifactId --field 'file=file-path()' .
  omega query --stream /log/entry --field at=@time --field text=. --json huge.xml.gz
  omega query --merge 'sum(//testsuite/@tests)' reports
  omega query --context '//book' 'concat(@id, \" \", title)' books.xml";

/// Evaluate an expression, and print its nodes as they are written; status 1 if there are none
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Query {
    /// XPath 1.0, with Omega's additions; one that starts with - and a letter goes after --
    #[arg(value_name = "EXPR", value_parser = expression)]
    expression: String,

    /// Documents, archives and folders; with none, or -, standard input is read
    #[arg(value_name = "DOC")]
    paths: Vec<PathBuf>,

    /// Evaluate at each node that this path selects, and not at the root
    #[arg(long, value_name = "PATH")]
    context: Option<String>,

    /// Make $NAME this string
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = pair)]
    params: Vec<(String, String)>,

    /// Print a record for each selected node, with this field evaluated there; may be repeated
    #[arg(long = "field", id = "field", value_name = "NAME=EXPR", value_parser = pair)]
    #[arg(conflicts_with_all = ["count", "with_filename"])]
    fields: Vec<(String, String)>,

    /// Read each document once, in little memory, and print each result as soon as it is decided
    #[arg(long)]
    stream: bool,

    /// Evaluate once, on one document whose root holds the root elements of all
    #[arg(long, conflicts_with = "stream")]
    merge: bool,

    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,

    #[command(flatten)]
    style: Style,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    language: Language,
}

/// What is asked of each whole document.
#[allow(clippy::large_enum_variant, reason = "a command has only one")]
enum Question {
    Values { query: crate::Query, context: Option<crate::Query> },
    Records(Table),
}

/// What one document gave.
#[derive(Default)]
struct Answer {
    printed: Printed,
    warnings: Vec<Diagnostic>,
    /// A better path, in case no document gives anything.
    suggestion: Option<Diagnostic>,
}

/// What all the documents have come to so far.
#[derive(Default)]
struct Outcome {
    has_failed: bool,
    is_hit: bool,
    suggestion: Option<Diagnostic>,
}

impl Query {
    pub fn execute(self, messages: &mut Messages) -> Result<Status> {
        let (compiler, options) = self.reading.prepare(&self.language, None)?;
        let (compiler, options) = (self.with_params(compiler)?, options.deny_warnings(self.deny_warnings));
        let mut outcome = Outcome::default();
        if self.stream {
            self.execute_in_one_pass(&compiler, options, &mut outcome, messages)?;
        } else {
            self.execute_on_trees(&compiler, options, &mut outcome, messages)?;
        }
        messages.report(outcome.suggestion.filter(|_| !outcome.is_hit).as_slice());
        Ok(match (outcome.has_failed, outcome.is_hit) {
            (true, _) => Status::Error,
            (false, true) => Status::Done,
            (false, false) => Status::No,
        })
    }

    /// A parameter that nothing reads is most likely misspelt.
    fn with_params(&self, mut compiler: Compiler) -> Result<Compiler> {
        let texts = self.fields.iter().map(|(_, text)| text).chain(&self.context).chain([&self.expression]);
        let is_in_name = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        let mentioned: Vec<_> = texts
            .flat_map(|text| text.split('$').skip(1).filter_map(|rest| rest.split(|c| !is_in_name(c)).next()))
            .collect();
        for (name, value) in &self.params {
            if !mentioned.contains(&name.as_str()) {
                return Err(usage(format!("the query does not read the parameter `{name}`"))
                    .with_hint(&format!("write `${name}` in it")));
            }
            compiler = compiler.variable(name, value);
        }
        Ok(compiler)
    }

    fn table(&self, compiler: &Compiler) -> Result<Table> {
        let mut records = self.expression.clone();
        if let Some(context) = &self.context {
            // A mistake is best shown in the text that the user wrote.
            compiler.query(context).and(compiler.query(&records))?;
            records = format!("({context})/({records})");
        }
        Ok(compiler.table(&records, &self.fields)?.flat(!self.style.json))
    }

    fn entries(&self, outcome: &mut Outcome, messages: &mut Messages) -> Result<Vec<Entry>> {
        let if_empty = if self.deny_warnings { Status::Error } else { Status::Done };
        let (entries, status) = documents::find(&self.selection.finder(), &self.paths, if_empty, messages)?;
        outcome.has_failed = status == Status::Error;
        Ok(entries)
    }

    fn execute_on_trees(
        &self,
        compiler: &Compiler,
        mut options: Options,
        outcome: &mut Outcome,
        messages: &mut Messages,
    ) -> Result<()> {
        let question = if self.fields.is_empty() {
            let context = self.context.as_ref().map(|path| compiler.query(path)).transpose()?;
            Question::Values { query: compiler.query(&self.expression)?, context }
        } else {
            Question::Records(self.table(compiler)?)
        };
        let entries = self.entries(outcome, messages)?;
        if question.reads_collection() {
            options = options.among(&entries);
        }
        if let Question::Records(table) = &question {
            terminal::print(self.style.header(table))?;
        }

        let wants_suggestion = AtomicBool::new(true);
        if self.merge {
            let (merged, left_out) = Document::merge_entries(&entries, &options);
            outcome.add(left_out, messages)?;
            // An answer about only some of the documents would be wrong.
            let Some(merged) = merged.filter(|_| !outcome.has_failed) else { return Ok(()) };
            return outcome.take(self.ask(&question, &merged, "<merged>", &wants_suggestion)?, messages);
        }
        // Several documents keep the cores busy by themselves.
        let options = options.threads(self.reading.threads() / entries.len().max(1));
        let ask =
            |stored: &mut Stored| self.ask(&question, &stored.parse()?, stored.name(), &wants_suggestion);
        let work = |entry: &Entry| entry.each_document(&options, ask);
        in_order(&entries, self.reading.threads(), work, |answers| {
            outcome.add(answers, messages)?;
            wants_suggestion.store(!outcome.is_hit && outcome.suggestion.is_none(), Ordering::Relaxed);
            Ok(())
        })
    }

    fn ask(
        &self,
        question: &Question,
        document: &Document,
        name: &str,
        wants_suggestion: &AtomicBool,
    ) -> Result<Answer> {
        let (mut printed, mut warnings) = (Printed::default(), document.warnings().to_vec());
        match question {
            Question::Values { query, context } => {
                let answers = query.answer(document, context.as_ref())?;
                answers.values.iter().try_for_each(|value| self.style.value(name, value, &mut printed))?;
                warnings.extend(answers.warnings);
            }
            Question::Records(table) => {
                let rows = table.rows(document)?;
                printed = self.style.records(table, &rows.rows);
                warnings.extend(rows.warnings);
            }
        }
        let is_wanted = !printed.is_hit && wants_suggestion.load(Ordering::Relaxed);
        let suggestion = is_wanted.then(|| question.outermost().suggestion(document)).flatten();
        Ok(Answer { printed, warnings, suggestion })
    }
}

impl Question {
    /// The query that is evaluated at the root.
    fn outermost(&self) -> &crate::Query {
        match self {
            Question::Values { query, context } => context.as_ref().unwrap_or(query),
            Question::Records(table) => table.query(),
        }
    }

    fn reads_collection(&self) -> bool {
        self.outermost().reads_collection()
            || matches!(self, Question::Values { query, .. } if query.reads_collection())
    }
}

impl Outcome {
    fn add(&mut self, documents: Vec<Handled<Answer>>, messages: &mut Messages) -> Result<()> {
        for document in documents {
            match document.fate {
                Fate::Done(answer) => self.take(answer, messages)?,
                Fate::Skipped(warning) => messages.report(&[warning]),
                Fate::Failed(error) => {
                    self.has_failed = true;
                    messages.report(error.diagnostics());
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, answer: Answer, messages: &mut Messages) -> Result<()> {
        self.is_hit |= answer.printed.is_hit;
        self.suggestion = self.suggestion.take().or(answer.suggestion);
        messages.report(&answer.warnings);
        terminal::print(answer.printed.text)
    }
}
