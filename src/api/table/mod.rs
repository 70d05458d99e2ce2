//! Records: one row for each node that a path selects, with a cell for each field.

mod stream;
mod text;

use std::fmt;

pub use self::stream::RowStream;
use super::compiler::given;
use super::node::{Ground, Opened, View};
use super::{Compiler, Diagnostic, Document, Error, Match, Query, Result};
use crate::diagnostic::{Code, Problem};
use crate::document::read::unread;
use crate::document::tree::Node;
use crate::language::ir::Type;
use crate::language::value::Value;

/// A path that selects records, and named expressions that are evaluated at each. It is `Send + Sync`.
///
/// ```
/// use omega::{Cell, Compiler, Document};
///
/// let table = Compiler::new().table("//good", &[("name", "@name"), ("half", ". div 2")])?;
/// let rows = table.rows(&Document::parse("<r><good name='Rope, long'>4</good></r>")?)?.rows;
/// assert_eq!(rows, [[Cell::String("Rope, long".into()), Cell::Number(2.0)]]);
/// assert_eq!(table.csv_header() + &table.to_csv(&rows, true), "name,half\n\"Rope, long\",2\n");
/// # Ok::<(), omega::Error>(())
/// ```
#[must_use]
pub struct Table {
    query: Query,
    names: Vec<String>,
    is_flat: bool,
    keeps_nodes: bool,
}

/// A cell for each field.
pub type Row = Vec<Cell>;

/// The value of a field for one record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// The field selected nothing.
    Missing,
    /// A string, or the string value of a node.
    String(String),
    /// A number.
    Number(f64),
    /// A boolean.
    Boolean(bool),
    /// A node, under [`Table::keep_nodes`].
    Node(Box<Match>),
    /// Several nodes or items.
    List(Vec<Cell>),
}

/// What [`Table::rows`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rows {
    /// In the order of the records.
    pub rows: Vec<Row>,
    /// The warnings of the evaluation. Those of reading are in [`Document::warnings`].
    pub warnings: Vec<Diagnostic>,
}

impl Compiler {
    /// Compiles the path that selects the records, and each field's name and expression.
    pub fn table(&self, records: &str, fields: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Table> {
        let names: Vec<_> = fields.iter().map(|(name, _)| name.as_ref().to_owned()).collect();
        if let Some((_, name)) = names.iter().enumerate().find(|(index, name)| names[..*index].contains(name))
        {
            return Err(Error::new(Code::Usage, format!("two fields are called `{name}`")));
        }
        let files =
            fields.iter().map(|(name, text)| given(&format!("<field {}>", name.as_ref()), text.as_ref()));
        let table = Table {
            query: self.query_with_fields(records, files.collect())?,
            names,
            is_flat: false,
            keeps_nodes: false,
        };
        match table.query.compiled.lowered[0].ty() {
            Type::String | Type::Number | Type::Boolean => {
                Err(table.query.setting().fail(table.no_records()))
            }
            _ => Ok(table),
        }
    }
}

impl Table {
    /// Makes a field with several items a [`Code::Type`] error, and not a [`Cell::List`], as CSV needs.
    pub fn flat(mut self, yes: bool) -> Table {
        self.is_flat = yes;
        self
    }

    /// Gives a node as a [`Cell::Node`], with its markup and place, and not as its string value.
    pub fn keep_nodes(mut self, yes: bool) -> Table {
        self.keeps_nodes = yes;
        self
    }

    /// The names of the fields.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The query that selects the records.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The rows of a document.
    pub fn rows(&self, document: &Document) -> Result<Rows> {
        let view = View::open(&self.query, document);
        let rows = view.with_dependent(|ground, opened| {
            let describe = |node| opened.describe(ground, node);
            let rows = || {
                let records = opened.evaluate(ground, &ground.query.compiled.plan, opened.tree.root())?;
                let records = records
                    .into_node_list(&opened.tree, self.query.compiled.lowered[0].span)
                    .map_err(|_| self.no_records())?;
                records
                    .into_iter()
                    .map(|record| self.row(ground, opened, record, &describe))
                    .collect::<Result<Vec<_>, _>>()
            };
            self.query.with_stack(rows).map_err(|problem| ground.setting().fail(problem))
        })?;
        Ok(Rows { rows, warnings: view.take_warnings()? })
    }

    fn no_records(&self) -> Problem {
        Problem::error(Code::Type, "records must be nodes")
            .label(self.query.compiled.lowered[0].span, "this gives none")
    }

    fn row<'s>(
        &self,
        ground: &'s Ground,
        opened: &Opened<'s>,
        record: Node,
        describe: &dyn Fn(Node) -> Match,
    ) -> Result<Row, Problem> {
        let node = |node| match self.keeps_nodes {
            true => Cell::Node(Box::new(describe(node))),
            false => Cell::String(opened.value(node)),
        };
        let mut row = Row::with_capacity(self.names.len());
        for (index, plan) in ground.query.compiled.fields.iter().enumerate() {
            match Cell::of(opened.evaluate(ground, plan, record)?, &node) {
                Cell::List(items) if self.is_flat => {
                    return Err(self.several(index, items.len()).at(opened.tree.offset(record)));
                }
                cell => row.push(cell),
            }
        }
        Ok(row)
    }

    #[cold]
    fn several(&self, field: usize, count: usize) -> Problem {
        let span = self.query.compiled.lowered[field + 1].span;
        let (name, text) = (&self.names[field], self.query.compiled.files.get(span.file).text.trim());
        Problem::error(
            Code::Type,
            format!("the field `{name}` has {count} values here, and a cell holds one"),
        )
        .label(span, "")
        .hint(format!("join them: `string-join({text}, \";\")`, or take the first: `({text})[1]`"))
    }
}

impl Cell {
    fn of(value: Value, node: &dyn Fn(Node) -> Cell) -> Cell {
        match value {
            Value::Nodes(nodes) => match nodes[..] {
                [] => Cell::Missing,
                [only] => node(only),
                _ => Cell::List(nodes.into_iter().map(node).collect()),
            },
            Value::String(text) => Cell::String(unread::printed(text).into_owned()),
            Value::Number(number) => Cell::Number(number),
            Value::Boolean(truth) => Cell::Boolean(truth),
            Value::Sequence(sequence) if sequence.items.len() <= 1 => Cell::of(sequence.first(), node),
            Value::Sequence(sequence) => {
                Cell::List(sequence.items.into_iter().map(|item| Cell::of(item.into_value(), node)).collect())
            }
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("names", &self.names).finish_non_exhaustive()
    }
}
