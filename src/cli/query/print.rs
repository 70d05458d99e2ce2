//! How `omega query` prints its results, and which of them count as a hit.

use clap::Args;
use serde_json::json;

use crate::cli::terminal;
use crate::{Cell, Code, Error, Location, Match, Node, Result, Row, Table, Value};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// Print string values, not markup; in CSV, put no ' before what a spreadsheet takes for a formula
    #[arg(short, long)]
    raw: bool,

    /// Print how many nodes there are
    #[arg(long)]
    pub count: bool,

    /// Print a JSON line for each record, or for each result with its file, line, column, path and value
    #[arg(long)]
    pub json: bool,

    /// Print the records as CSV, which is the default
    #[arg(long, requires = "field", conflicts_with = "json")]
    csv: bool,

    /// Put the file's name, and a node's line and column, before each result
    #[arg(short = 'H', long, conflicts_with = "json")]
    with_filename: bool,

    /// Give status 1 also if all results are false, empty strings or NaN
    #[arg(long)]
    exit_status: bool,
}

/// Lines for standard output.
#[derive(Default)]
pub struct Printed {
    pub text: String,
    /// Whether a result among them makes the status 0.
    pub is_hit: bool,
}

impl Style {
    /// Whether a node is printed as its markup alone.
    pub fn is_plain(&self) -> bool {
        !(self.raw || self.json || self.with_filename)
    }

    pub fn header(&self, table: &Table) -> String {
        if self.json { String::new() } else { table.csv_header() }
    }

    pub fn records(&self, table: &Table, rows: &[Row]) -> Printed {
        let text = if self.json { table.to_json_lines(rows) } else { table.to_csv(rows, !self.raw) };
        Printed { text, is_hit: !rows.is_empty() }
    }

    pub fn value(&self, file: &str, value: &Value, out: &mut Printed) -> Result<()> {
        match value {
            Value::Nodes(nodes) if self.count => self.number_of(file, nodes.len(), out),
            Value::Sequence(items) if self.count => self.number_of(file, items.len(), out),
            _ if self.count => return Err(uncountable()),
            Value::Nodes(nodes) => nodes.iter().for_each(|node| self.node(file, node, out)),
            Value::Sequence(items) => items.iter().try_for_each(|item| self.value(file, item, out))?,
            Value::Number(number) => self.scalar(file, &Cell::Number(*number), out),
            Value::Boolean(truth) => self.scalar(file, &Cell::Boolean(*truth), out),
            Value::String(text) => self.scalar(file, &Cell::String(text.clone()), out),
        }
        Ok(())
    }

    /// The same for the value of an expression at a record of a stream.
    pub fn cell(&self, file: &str, cell: &Cell, out: &mut Printed) -> Result<()> {
        match cell {
            Cell::Missing if self.count => self.number_of(file, 0, out),
            Cell::Node(_) if self.count => self.number_of(file, 1, out),
            Cell::List(items) if self.count => self.number_of(file, items.len(), out),
            _ if self.count => return Err(uncountable()),
            Cell::Missing => {}
            Cell::Node(found) => self.matched(file, found, out),
            Cell::List(items) => items.iter().try_for_each(|item| self.cell(file, item, out))?,
            scalar => self.scalar(file, scalar, out),
        }
        Ok(())
    }

    pub fn number_of(&self, file: &str, count: usize, out: &mut Printed) {
        let was_hit = out.is_hit;
        self.scalar(file, &Cell::Number(count as f64), out);
        out.is_hit = was_hit || count > 0;
    }

    pub fn matched(&self, file: &str, found: &Match, out: &mut Printed) {
        match self.json {
            true => json_node(file, found.location.as_ref(), &found.path, &found.value, out),
            false => self.line(
                file,
                found.location.as_ref(),
                if self.raw { &found.value } else { &found.markup },
                out,
            ),
        }
        out.is_hit = true;
    }

    /// It works out only what is printed, as a node's path and place are slow to find.
    fn node(&self, file: &str, node: &Node, out: &mut Printed) {
        let location = (self.json || self.with_filename).then(|| node.location()).flatten();
        match self.json {
            true => json_node(file, location.as_ref(), &node.path(), &node.value(), out),
            false => {
                self.line(file, location.as_ref(), &if self.raw { node.value() } else { node.markup() }, out)
            }
        }
        out.is_hit = true;
    }

    fn scalar(&self, file: &str, cell: &Cell, out: &mut Printed) {
        let is_false = match cell {
            Cell::Number(number) => number.is_nan(),
            Cell::Boolean(truth) => !truth,
            _ => cell.text().is_empty(),
        };
        out.is_hit |= !(self.exit_status && is_false);
        if !self.json {
            return self.line(file, None, &cell.text(), out);
        }
        // JSON has no NaN and no Infinity, so those stay strings.
        let value = serde_json::from_str(&cell.to_json()).ok().flatten().unwrap_or(json!(cell.text()));
        out.text += &format!(
            "{}\n",
            json!({"file": file, "line": null, "column": null, "path": null, "value": value})
        );
    }

    fn line(&self, file: &str, location: Option<&Location>, text: &str, out: &mut Printed) {
        if self.with_filename {
            out.text += &terminal::file_name(&location.map_or_else(|| file.to_owned(), Location::to_string));
            out.text += ": ";
        }
        out.text.extend([text, "\n"]);
    }
}

fn uncountable() -> Error {
    Error::new(Code::Type, "--count needs an expression that selects nodes")
}

fn json_node(file: &str, location: Option<&Location>, path: &str, value: &str, out: &mut Printed) {
    let (line, column) = location.map(|at| (at.line, at.column)).unzip();
    let file = location.map_or(file, |at| &at.file);
    out.text +=
        &format!("{}\n", json!({"file": file, "line": line, "column": column, "path": path, "value": value}));
}
