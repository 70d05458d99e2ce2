//! Parsing a program's files, and finding their imports on disk or in the standard library.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::Settings;
use crate::diagnostic::{Code, FileId, Files, Problem, Result, RuleFile, Span};
use crate::language::stdlib::{MODULES, TABLES};
use crate::language::syntax::ast::{Statement, StatementKind};
use crate::language::syntax::{closest, corrected, parse_file};

/// Reads the files that `import` names.
pub trait Imports {
    fn read(&self, path: &Path) -> io::Result<String>;
}

/// Texts that share their declarations: an imported file, or all the roots.
pub struct Module {
    pub texts: Vec<Vec<Statement>>,
    /// For each `import` in order, the index of its module, if it was found.
    pub imports: Vec<Option<usize>>,
}

impl Module {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.texts.iter().flatten()
    }
}

/// Every module once, after those that it imports. The last holds the roots.
pub fn modules(
    files: &mut Files,
    roots: &[FileId],
    settings: &Settings,
    imports: &dyn Imports,
) -> (Vec<Module>, Vec<Problem>) {
    let mut loader = Loader {
        files,
        settings,
        imports,
        modules: Vec::new(),
        loaded: Vec::new(),
        open: Vec::new(),
        problems: Vec::new(),
    };
    loader.load(roots, settings.xpath1);
    (loader.modules, loader.problems)
}

struct Loader<'a> {
    files: &'a mut Files,
    settings: &'a Settings,
    imports: &'a dyn Imports,
    modules: Vec<Module>,
    /// The file of each of `modules`.
    loaded: Vec<FileId>,
    /// The chain of files that are waiting for an import.
    open: Vec<FileId>,
    problems: Vec<Problem>,
}

impl Loader<'_> {
    fn load(&mut self, files: &[FileId], xpath1: bool) {
        let mut module = Module { texts: Vec::new(), imports: Vec::new() };
        for &file in files {
            let (statements, problems) =
                parse_file(&self.files.get(file).text, file, xpath1, &self.settings.limits);
            self.problems.extend(problems);
            self.open.push(file);
            for statement in &statements {
                if let StatementKind::Import { name, .. } = &statement.kind {
                    let found = self.import(name, statement.span);
                    module.imports.push(found.map_err(|problem| self.problems.push(problem)).ok());
                }
            }
            self.open.pop();
            module.texts.push(statements);
        }
        self.modules.push(module);
    }

    fn import(&mut self, name: &str, span: Span) -> Result<usize> {
        let found = self.find(name, span)?;
        let is_found = |file: &FileId| same_file(self.files.get(*file), &found);
        if let Some(index) = self.loaded.iter().position(is_found) {
            return Ok(index);
        }
        if let Some(start) = self.open.iter().position(is_found) {
            let chain: Vec<_> = self.open[start..].iter().map(|file| &*self.files.get(*file).name).collect();
            let message = format!("the imports form a cycle: {} -> {}", chain.join(" -> "), found.name);
            return Err(Problem::error(Code::Import, message)
                .label(span, "this closes the cycle")
                .hint("move what the files share into a third one, and import that from each"));
        }
        let most = self.settings.limits.nesting;
        if self.open.len() > most {
            return Err(Problem::error(Code::Limit, format!("imports are nested more than {most} deep"))
                .label(span, "the limit is passed here")
                .hint("raise the limit on nesting")
                .remedy(crate::diagnostic::Remedy::Nesting));
        }
        let file = self.files.add(found);
        self.load(&[file], false);
        self.loaded.push(file);
        Ok(self.modules.len() - 1)
    }

    fn find(&self, name: &str, span: Span) -> Result<RuleFile> {
        let importer = self.files.get(span.file);
        let mut failure = None;
        let mut library_names = vec![PathBuf::from(name)];
        match &importer.folder {
            Some(folder) => {
                let path = folder.join(name);
                match self.imports.read(&path) {
                    Ok(text) => {
                        let folder = path.parent().map(Path::to_path_buf);
                        return Ok(RuleFile { name: tidy(&path).display().to_string(), text, folder });
                    }
                    Err(error) => failure = Some((path, error)),
                }
            }
            None => library_names.insert(0, tidy(&Path::new(&importer.name).with_file_name(name))),
        }
        let in_library = library_names.iter().find_map(|wanted| {
            MODULES.iter().chain(TABLES).find(|(name, _)| {
                Path::new(name) == wanted || Path::new(name).with_extension("om") == *wanted
            })
        });
        match in_library {
            Some((name, text)) => Ok(RuleFile { name: (*name).into(), text: (*text).into(), folder: None }),
            None => Err(self.not_found(name, span, failure)),
        }
    }

    fn not_found(&self, name: &str, span: Span, failure: Option<(PathBuf, io::Error)>) -> Problem {
        let (message, beside) = match failure {
            Some((path, error)) if error.kind() != ErrorKind::NotFound => {
                let message = format!("cannot import `{}`: {error}", tidy(&path).display());
                return Problem::error(Code::Import, message).label(span, "imported here");
            }
            Some((path, _)) => (
                format!(
                    "there is no file `{}`, and no module `{name}` in the standard library",
                    tidy(&path).display()
                ),
                self.imports.read(&path.with_extension("om")).is_ok(),
            ),
            None => (format!("there is no module `{name}` in the standard library"), false),
        };
        let meant = if beside {
            Some(Path::new(name).with_extension("om").display().to_string())
        } else {
            closest(name, MODULES.iter().map(|(name, _)| *name)).map(String::from)
        };
        let hint = match meant {
            Some(meant) => {
                let fixed = corrected(&self.files.get(span.file).text, span, &format!("import \"{meant}\""));
                format!("did you mean `{meant}`? {fixed}")
            }
            None => "a path is relative to the file that imports it; `omega stdlib` lists the modules".into(),
        };
        Problem::error(Code::Import, message).label(span, "imported here").hint(hint)
    }
}

/// Paths are compared as text, which a symbolic link could mislead, so the contents must agree too.
fn same_file(a: &RuleFile, b: &RuleFile) -> bool {
    a.text == b.text
        && Path::new(&a.name).file_name() == Path::new(&b.name).file_name()
        && a.folder.as_deref().map(tidy) == b.folder.as_deref().map(tidy)
}

/// The path without `.`, and without a `..` that follows a name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => drop(tidy.pop()),
            _ => tidy.push(component),
        }
    }
    tidy
}
