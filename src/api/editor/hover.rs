//! What the word at an offset means, and where it is declared.

use std::ops::Range;

use super::cursor::{Cursor, Inside};
use super::glossary::{self, Entry, Section};
use super::names::{Declared, comment, expressions};
use super::{Draft, bytes};
use crate::diagnostic::{FileId, Span};
use crate::language::syntax::ast::{ExprKind, Head};

/// What a word means.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The word.
    pub range: Range<usize>,
    /// Its declaration, or how it is used.
    pub code: String,
    /// Markdown, which may be empty.
    pub meaning: String,
}

/// Where a name is declared, or the start of an imported file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition<'d> {
    /// The file's path, or its name in the standard library.
    pub file: &'d str,
    /// Whether the file belongs to the standard library.
    pub is_standard: bool,
    /// The file's text.
    pub text: &'d str,
    /// The name in that text.
    pub range: Range<usize>,
}

enum Meaning {
    BuiltIn(&'static Entry),
    Declared(Declared),
    File(FileId),
}

impl Draft {
    /// Explains the function, axis, variable, keyword, mode or imported file at an offset.
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let cursor = self.cursor(offset);
        let (code, meaning) = match self.meaning(&cursor)? {
            Meaning::BuiltIn(entry) => (entry.form.clone(), entry.meaning.clone()),
            Meaning::Declared(declared) => self.describe(&declared),
            Meaning::File(file) => (self.files.get(file).name.clone(), summary(&self.files.get(file).text)),
        };
        Some(Hover { range: cursor.imported_name().unwrap_or(cursor.word), code, meaning })
    }

    /// Finds the declaration of the variable, function or mode at an offset, or the file that is imported there.
    pub fn definition(&self, offset: usize) -> Option<Definition<'_>> {
        let span = match self.meaning(&self.cursor(offset))? {
            Meaning::BuiltIn(_) => return None,
            Meaning::Declared(declared) => declared.name.span,
            Meaning::File(file) => Span { file, start: 0, end: 0 },
        };
        let file = self.files.get(span.file);
        Some(Definition {
            file: &file.name,
            is_standard: file.is_built_in(),
            text: &file.text,
            range: bytes(span),
        })
    }

    fn meaning(&self, cursor: &Cursor) -> Option<Meaning> {
        if cursor.imported_name().is_some() {
            let (_, module) =
                self.imports(self.own()).find(|(it, _)| bytes(it.span).contains(&cursor.offset))?;
            return self.file_of(module).map(Meaning::File);
        }
        if self.text()[cursor.offset..].starts_with(['$', '?']) {
            return self.meaning(&self.cursor(cursor.offset + 1));
        }
        if cursor.inside != Inside::Code || cursor.word.is_empty() {
            return None;
        }
        let is_named = |declared: &Declared| declared.name.text == cursor.name();
        let built_in = |sections: &[Section]| glossary::find(sections, cursor.name()).map(Meaning::BuiltIn);
        if cursor.before().ends_with(['$', '?']) || cursor.follows_word("param") {
            self.variables(cursor).into_iter().find(is_named).map(Meaning::Declared)
        } else if cursor.after().starts_with("::") {
            built_in(&[Section::Axes])
        } else if cursor.after().starts_with('(') {
            (self.functions().find(is_named).map(Meaning::Declared))
                .or_else(|| built_in(&[Section::Functions, Section::Tests, Section::Keywords]))
        } else if cursor.follows_word("as") {
            self.modes().find(is_named).map(Meaning::Declared)
        } else if is_name_test(cursor) {
            None
        } else if cursor.name() == "not" {
            built_in(&[Section::Functions])
        } else {
            built_in(&[Section::Statements, Section::Keywords])
        }
    }
}

/// No word is reserved, so only the parser can tell an element `div` from the operator.
fn is_name_test(cursor: &Cursor) -> bool {
    let Some(statement) = cursor.statement else { return cursor.before().ends_with(['@', '/', '[']) };
    expressions(statement).into_iter().any(|expr| {
        let ExprKind::Path(path) = &expr.kind else { return false };
        let mut tests = path.steps.iter().filter(|step| matches!(step.head, Head::Axis(..)));
        tests.any(|step| bytes(step.head_span).contains(&cursor.word.start))
    })
}

/// The comment at the top of a file.
pub fn summary(text: &str) -> String {
    text.lines().map_while(comment).collect::<Vec<_>>().join("\n")
}
