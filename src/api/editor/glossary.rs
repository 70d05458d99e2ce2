//! The words of the language with their meanings, from the manual's glossary and the table of functions.

use std::sync::LazyLock;

use super::WordKind;
use crate::language::ir::Function;

const PAGE: &str = include_str!("../../../spec/glossary.md");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Statements,
    Keywords,
    Binders,
    Axes,
    Tests,
    Functions,
}

pub struct Entry {
    pub section: Section,
    /// The name alone, or a whole binder.
    pub word: &'static str,
    /// How it is used, such as `where E`.
    pub form: String,
    /// A sentence or two of Markdown.
    pub meaning: String,
}

impl Entry {
    pub fn kind(&self) -> WordKind {
        match self.section {
            Section::Statements | Section::Keywords | Section::Binders => WordKind::Keyword,
            Section::Axes => WordKind::Axis,
            Section::Tests | Section::Functions => WordKind::Function,
        }
    }
}

pub static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let function = |function: &Function| Entry {
        section: Section::Functions,
        word: function.name(),
        form: function.signature(),
        meaning: format!("Result: {}.", function.description()),
    };
    PAGE.split("\n## ").skip(1).flat_map(rows).chain(Function::ALL.iter().map(function)).collect()
});

pub fn find(sections: &[Section], word: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.word == word && sections.contains(&entry.section))
}

/// The entries of one heading and its table. A row may give several forms.
fn rows(text: &'static str) -> Vec<Entry> {
    let section = match text.lines().next() {
        Some("Statements") => Section::Statements,
        Some("Binders") => Section::Binders,
        Some("Axes") => Section::Axes,
        Some("Node tests") => Section::Tests,
        Some("Written like functions") => Section::Functions,
        _ => Section::Keywords,
    };
    let mut entries: Vec<Entry> = Vec::new();
    for (forms, meaning) in text.lines().filter_map(|row| row.strip_prefix("| `")?.split_once("` | ")) {
        for form in forms.split("`, `") {
            let word = form.split([' ', '(', ':']).next().unwrap_or(form);
            match entries.last_mut().filter(|last| last.word == word) {
                Some(last) => last.form += &format!(" | {form}"),
                None => {
                    let meaning = meaning.trim_end_matches([' ', '|']).to_owned();
                    entries.push(Entry { section, word, form: form.to_owned(), meaning });
                }
            }
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::ir::Axis;
    use crate::language::syntax::KIND_TESTS;

    #[test]
    fn every_axis_and_node_test_has_an_entry() {
        for axis in Axis::ALL {
            assert!(find(&[Section::Axes], axis.name()).is_some(), "{}", axis.name());
        }
        for test in KIND_TESTS {
            assert!(find(&[Section::Tests], test).is_some(), "{test}");
        }
    }

    #[test]
    fn every_axis_of_the_glossary_compiles() {
        for entry in ENTRIES.iter().filter(|entry| entry.section == Section::Axes) {
            assert!(crate::Query::new(&format!("{}*", entry.form)).is_ok(), "{}", entry.form);
        }
    }
}
