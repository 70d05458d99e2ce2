//! What an editor needs to know of rules that are still being typed, and of the document beside them.

mod completion;
mod cursor;
mod document;
mod glossary;
mod hover;
mod names;
mod outline;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use completion::{Completion, Completions, WordKind};
pub use document::DecodedText;
pub use hover::{Definition, Hover};
pub use outline::{Heading, HeadingKind, Parameter};

use super::Compiler;
use crate::compile::Reader;
use crate::diagnostic::{FileId, Files, RuleFile, Span};
use crate::language::lower::{self, Imports, Module};
use crate::language::stdlib::TABLES;
use crate::language::syntax::ast::{Statement, StatementKind};

/// The text of a rule file, which may have any mistakes, with what it imports. Offsets count its bytes.
///
/// ```
/// let rules = "param rate = 2\nonce price[?p] -> $p[. = . * $ra";
/// let draft = omega::editor::Draft::new(&omega::Compiler::new(), rules, "sale.om");
/// let words: Vec<_> = draft.completions(rules.len()).words.into_iter().map(|word| word.text).collect();
/// assert_eq!(words, ["p", "rate"]);
/// ```
pub struct Draft {
    compiler: Compiler,
    files: Files,
    /// Each after those that it imports, so the last is the text itself.
    modules: Vec<Module>,
    lists_files: bool,
}

/// The first of a draft's files.
const OWN: FileId = FileId(0);

struct Texts<'a>(&'a dyn Reader);

impl Imports for Texts<'_> {
    fn read(&self, path: &Path) -> std::io::Result<String> {
        std::io::read_to_string(&self.0.read(path)?[..])
    }
}

impl Draft {
    /// Reads `rules` as the content of the file at `path`. Its imports come from where `compiler` finds them.
    pub fn new(compiler: &Compiler, rules: &str, path: impl AsRef<Path>) -> Draft {
        let (path, settings, mut files) = (path.as_ref(), &compiler.settings, Files::default());
        files.add(RuleFile {
            name: path.to_string_lossy().into_owned(),
            text: rules.to_owned(),
            folder: Some(path.parent().map(PathBuf::from).unwrap_or_default()),
        });
        let load = || lower::modules(&mut files, &[OWN], settings, &Texts(&*compiler.reader()));
        let (modules, _) = settings.limits.with_stack(load);
        Draft { compiler: compiler.clone(), files, modules, lists_files: false }
    }

    /// Lets the completion of an `import` also offer the rule files on the disk.
    #[must_use]
    pub fn list_files(self) -> Draft {
        Draft { lists_files: true, ..self }
    }

    /// The `import` through which the file of this name comes in, directly or not.
    pub fn import_of(&self, file: &str) -> Option<Range<usize>> {
        let is_it = |&module: &usize| self.file_of(module).is_some_and(|id| self.files.get(id).name == file);
        let mut imports = self.imports(self.own());
        imports.find(|(_, module)| self.reached_from(*module).iter().any(is_it)).map(|(it, _)| bytes(it.span))
    }

    fn text(&self) -> &str {
        &self.files.get(OWN).text
    }

    fn own(&self) -> usize {
        self.modules.len() - 1
    }

    fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.modules[self.own()].statements()
    }

    /// A module's imports that were found, each with the module that it brings.
    fn imports(&self, module: usize) -> impl Iterator<Item = (&Statement, usize)> {
        let module = &self.modules[module];
        let statements = module.statements().filter(|it| matches!(it.kind, StatementKind::Import { .. }));
        statements.zip(&module.imports).filter_map(|(statement, found)| Some((statement, (*found)?)))
    }

    /// A module and all that it imports, the nearest first.
    fn reached_from(&self, module: usize) -> Vec<usize> {
        let (mut reached, mut next) = (vec![module], 0);
        while let Some(&module) = reached.get(next) {
            for (_, imported) in self.imports(module) {
                if !reached.contains(&imported) {
                    reached.push(imported);
                }
            }
            next += 1;
        }
        reached
    }

    /// Files are numbered as they are opened and modules as they are finished, by one walk over the imports.
    fn file_of(&self, module: usize) -> Option<FileId> {
        let (mut opened, mut waiting) = (Vec::new(), vec![self.own()]);
        while let Some(next) = waiting.pop() {
            if !opened.contains(&next) {
                opened.push(next);
                waiting.extend(self.modules[next].imports.iter().rev().flatten());
            }
        }
        opened.iter().position(|&other| other == module).map(|index| FileId(index as u32))
    }

    /// The statements of the text and of all that it imports. A nearer declaration hides a farther one.
    fn visible_statements(&self) -> impl Iterator<Item = &Statement> {
        self.reached_from(self.own()).into_iter().flat_map(|module| self.modules[module].statements())
    }
}

/// The path and the text of every file of the standard library, for an editor that can only show files.
pub fn standard_files() -> impl Iterator<Item = (String, &'static str)> {
    let modules = super::standard_library().map(|(name, text)| (format!("{name}.om"), text));
    modules.chain(TABLES.iter().map(|(name, text)| ((*name).to_owned(), *text)))
}

fn bytes(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}
