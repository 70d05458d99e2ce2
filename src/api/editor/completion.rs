//! The words that can stand at an offset.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Inside};
use super::glossary::{ENTRIES, Section};
use super::hover::summary;
use super::names::Declared;
use super::{Draft, OWN};
use crate::api::{Compiler, standard_library};

/// What [`Draft::completions`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// What has been typed of the word, and is replaced by the choice.
    pub range: Range<usize>,
    /// All the choices, also those that do not start so.
    pub words: Vec<Completion>,
}

/// A word that can be chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// What is inserted. A variable comes without its `$`, and an axis with its colons.
    pub text: String,
    /// What sort of word it is.
    pub kind: WordKind,
    /// Its declaration, or how it is used.
    pub code: String,
    /// Markdown, which may be empty.
    pub meaning: String,
}

/// The sorts of [`Completion`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WordKind {
    /// A function, or a node test that is written like one.
    Function,
    /// An axis.
    Axis,
    /// A binder, parameter, constant or local variable.
    Variable,
    /// A keyword, or an operator that is a word.
    Keyword,
    /// A module of the standard library, or a rule file.
    Module,
    /// A mode of a conversion.
    Mode,
}

impl Draft {
    /// The words that fit at an offset. There are none in comments, strings and the text of literals.
    pub fn completions(&self, offset: usize) -> Completions {
        let cursor = self.cursor(offset);
        let (start, mut words) = match cursor.imported_name() {
            Some(name) => (name.start, self.modules_to_import(&self.text()[name])),
            None if cursor.inside == Inside::Code => (cursor.word.start, self.words(&cursor)),
            None => (cursor.offset, Vec::new()),
        };
        let mut seen = FxHashSet::default();
        words.retain(|word| word.text != "_" && seen.insert(word.text.clone()));
        Completions { range: start.min(cursor.offset)..cursor.offset, words }
    }

    fn words(&self, cursor: &Cursor) -> Vec<Completion> {
        let declared = |kind| {
            move |declared: Declared| {
                let (code, meaning) = self.describe(&declared);
                Completion { text: declared.name.text, kind, code, meaning }
            }
        };
        let before = cursor.before();
        if before.ends_with(['$', '?']) {
            let is_elsewhere =
                |it: &Declared| it.name.span.file != OWN || it.name.span.end as usize != cursor.word.end;
            let variables = self.variables(cursor).into_iter().filter(is_elsewhere);
            let variables = variables.filter(|it| before.ends_with('$') || it.is_binder());
            return variables.map(declared(WordKind::Variable)).collect();
        }
        if cursor.follows_word("as") {
            return self.modes().map(declared(WordKind::Mode)).collect();
        }
        let opening = cursor.opening();
        if opening == ["output"] {
            let format = |text: &str| Completion {
                text: text.to_owned(),
                kind: WordKind::Keyword,
                code: format!("output {text}"),
                meaning: String::new(),
            };
            return ["xml", "html", "text"].map(format).into();
        }
        if before.ends_with('@') || matches!(opening[..], ["param" | "function" | "namespace"]) {
            return Vec::new();
        }
        if before.ends_with("::") {
            return built_in(|section| section == Section::Tests).collect();
        }
        let in_path = before.ends_with('/');
        // These statements go on with words that can also start one, such as `once` and `except`.
        let allows_statements = matches!(opening[..], [] | ["phase" | "convert" | "within" | "default", ..]);
        let fits = |section| match section {
            Section::Statements => allows_statements && !in_path,
            Section::Keywords => !in_path,
            Section::Binders => false,
            Section::Axes | Section::Tests | Section::Functions => true,
        };
        self.functions().map(declared(WordKind::Function)).chain(built_in(fits)).collect()
    }

    /// The standard library, and the rule files and folders where the path that is `typed` so far leads.
    fn modules_to_import(&self, typed: &str) -> Vec<Completion> {
        let module = |text: String, meaning| Completion {
            code: format!("import \"{text}\""),
            text,
            kind: WordKind::Module,
            meaning,
        };
        let (own, folder) = (self.files.get(OWN), &typed[..typed.rfind('/').map_or(0, |at| at + 1)]);
        let place = own.folder.clone().unwrap_or_default().join(folder);
        let listed = self.lists_files.then(|| Compiler::new().reader().list(&place).ok()).flatten();
        let mut files: Vec<_> = (listed.unwrap_or_default().into_iter())
            .filter(|(name, is_folder)| !name.starts_with('.') && (*is_folder || name.ends_with(".om")))
            .filter(|(name, _)| !(folder.is_empty() && Path::new(&own.name).ends_with(name)))
            .map(|(name, is_folder)| format!("{folder}{name}{}", if is_folder { "/" } else { "" }))
            .collect();
        files.sort();
        let standard = standard_library().map(|(name, text)| module(name.to_owned(), summary(text)));
        files.into_iter().map(|path| module(path, String::new())).chain(standard).collect()
    }
}

fn built_in(fits: impl Fn(Section) -> bool) -> impl Iterator<Item = Completion> {
    ENTRIES.iter().filter(move |entry| fits(entry.section)).map(|entry| Completion {
        text: if entry.section == Section::Axes { entry.form.clone() } else { entry.word.to_owned() },
        kind: entry.kind(),
        code: entry.form.clone(),
        meaning: entry.meaning.clone(),
    })
}
