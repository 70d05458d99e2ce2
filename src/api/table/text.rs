//! Rows as CSV and as JSON lines.

use std::borrow::Cow;

use super::{Cell, Row, Table};
use crate::language::value::{format_number, parse_number};

impl Table {
    /// The names of the fields, as a line of CSV.
    pub fn csv_header(&self) -> String {
        self.to_csv(&[self.names.iter().cloned().map(Cell::String).collect()], false)
    }

    /// Lines of CSV. Use a [`flat`](Table::flat) table, or a list is written as its JSON.
    ///
    /// With `guards_formulas`, a cell that a spreadsheet could take for a formula gets a `'` before it.
    pub fn to_csv(&self, rows: &[Row], guards_formulas: bool) -> String {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for row in rows {
            let cells = row.iter().map(|cell| match cell.text() {
                text if guards_formulas && is_formula(&text) => Cow::Owned(format!("'{text}").into_bytes()),
                Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
                Cow::Owned(text) => Cow::Owned(text.into_bytes()),
            });
            writer.write_record(cells).expect("a vector takes any write");
        }
        let bytes = writer.into_inner().expect("a vector takes any write");
        String::from_utf8(bytes).expect("quoting keeps text valid")
    }

    /// A line of JSON for each row: an object with a member for each field, in their order.
    pub fn to_json_lines(&self, rows: &[Row]) -> String {
        let keys: Vec<_> = self.names.iter().map(|name| quoted(name)).collect();
        let mut lines = String::new();
        for row in rows {
            lines.push('{');
            for (index, (key, cell)) in keys.iter().zip(row).enumerate() {
                lines.extend([if index == 0 { "" } else { "," }, key, ":", &cell.to_json()]);
            }
            lines.push_str("}\n");
        }
        lines
    }
}

fn is_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !parse_number(text).is_finite()
}

fn quoted(text: &str) -> String {
    serde_json::to_string(text).expect("JSON holds any string")
}

impl Cell {
    /// Its value as XPath prints it. A missing one is empty, and a list is its JSON.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Missing => "".into(),
            Cell::String(text) => text.into(),
            Cell::Node(node) => node.value.as_str().into(),
            Cell::Number(number) => format_number(*number).into(),
            Cell::Boolean(_) | Cell::List(_) => self.to_json().into(),
        }
    }

    /// Its value as JSON, which has `null` for a missing one, NaN and Infinity.
    pub fn to_json(&self) -> String {
        match self {
            Cell::String(_) | Cell::Node(_) => quoted(&self.text()),
            Cell::Number(number) if number.is_finite() => format_number(*number),
            Cell::Missing | Cell::Number(_) => "null".to_owned(),
            Cell::Boolean(truth) => truth.to_string(),
            Cell::List(items) => {
                format!("[{}]", items.iter().map(Cell::to_json).collect::<Vec<_>>().join(","))
            }
        }
    }
}
