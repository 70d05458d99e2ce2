//! From rule text to a program or a query.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::diagnostic::Setting;
use super::files::disk::Access;
use super::files::snapshot::Known;
use super::options::check_value;
use super::program::Unit;
use super::{Error, Program, Result, Value};
use crate::compile::{Failure, Reader, rule_text};
use crate::diagnostic::{Code, Problem, RuleFile};
use crate::language::lower::{Constant, Settings};
use crate::language::stdlib::{MODULES, TABLES};
use crate::limits::Limits;

/// The name and the text of each module of the standard library.
pub fn standard_library() -> impl Iterator<Item = (&'static str, &'static str)> {
    MODULES.iter().copied()
}

/// The text of a module of the standard library, or of a table that a module reads.
pub fn standard_file(name: &str) -> Option<&'static str> {
    MODULES.iter().chain(TABLES).find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// Compiles rules and queries, for callers who need more than [`Program::new`] and [`Query::new`](super::Query::new).
///
/// ```
/// let compiler = omega::Compiler::new().namespace("s", "http://www.w3.org/2000/svg").forbid_files();
/// let program = compiler.compile("s:metadata -> .")?;
/// let output = program.run(r#"<svg xmlns="http://www.w3.org/2000/svg"><metadata/><g/></svg>"#)?;
/// assert_eq!(output.text(), Some(r#"<svg xmlns="http://www.w3.org/2000/svg"><g/></svg>"#));
///
/// assert_eq!(compiler.compile(r#"import "other.om""#).unwrap_err().code(), omega::Code::Import);
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Compiler {
    pub(super) settings: Settings,
    pub(super) access: Access,
    pub(super) thorough: bool,
    deny_warnings: bool,
    /// The parameters that rules given as text need not declare.
    implied: Vec<String>,
}

impl Default for Compiler {
    fn default() -> Compiler {
        let (settings, implied) = Default::default();
        Compiler { settings, access: Access::Disk, thorough: false, deny_warnings: false, implied }
    }
}

impl Compiler {
    /// Names match as they are written, and `import` and `doc()` read local files.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Binds a prefix, as `namespace p = "uri"` does in a rule file. Imported files keep their own names.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Compiler {
        let (prefix, prefixes) = (prefix.into(), &mut self.settings.namespaces.prefixes);
        prefixes.retain(|(other, _)| *other != prefix);
        prefixes.push((prefix, uri.into()));
        self
    }

    /// Adds a namespace in which unprefixed element names match, as `default namespace "uri"` does.
    pub fn default_namespace(mut self, uri: impl Into<String>) -> Compiler {
        let defaults = &mut self.settings.namespaces.defaults;
        *defaults =
            Some(defaults.as_deref().unwrap_or_default().iter().cloned().chain([uri.into()]).collect());
        self
    }

    /// Gives `not`, negative positions and names the meaning that they have in XPath 1.0.
    pub fn xpath1(mut self, yes: bool) -> Compiler {
        self.settings.xpath1 = yes;
        self
    }

    /// The bounds on the rules, and on the documents that they read with `doc()` and its like.
    pub fn limits(mut self, limits: Limits) -> Compiler {
        self.settings.limits =
            Limits { reading: std::mem::take(&mut self.settings.limits.reading), ..limits };
        self
    }

    /// As [`Options::entities`](crate::Options::entities), for the documents that the rules read.
    pub fn entities(mut self, name: impl Into<String>, declarations: impl Into<Vec<u8>>) -> Compiler {
        self.settings.limits.reading.entities.push((name.into(), declarations.into().into()));
        self
    }

    /// Makes `$name` this string in queries. The value is never parsed.
    pub fn variable(self, name: impl Into<String>, value: impl Into<String>) -> Compiler {
        self.variable_value(name, &Value::String(value.into()))
    }

    /// Makes `$name` this value in queries. A node stands for its string value.
    pub fn variable_value(mut self, name: impl Into<String>, value: &Value) -> Compiler {
        self.settings.constants.push((name.into(), constant(value)));
        self
    }

    /// Lets rules that are given as text read `$name` without `param name`. If they do, it is a string parameter.
    pub fn imply_param(mut self, name: impl Into<String>) -> Compiler {
        self.implied.push(name.into());
        self
    }

    /// Spends more time on proving rules void, shadowed or endless, as `omega check` does.
    pub fn thorough(mut self, yes: bool) -> Compiler {
        self.thorough = yes;
        self
    }

    /// Makes the warnings about the rules errors.
    pub fn deny_warnings(mut self, yes: bool) -> Compiler {
        self.deny_warnings = yes;
        self
    }

    /// Supplies the files that `import` and `doc()` name, in place of the file system.
    ///
    /// `read` gets each path joined to the folder of the rule file that names it. The standard library
    /// needs no file.
    pub fn files(mut self, read: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static) -> Compiler {
        self.access = Access::Supplied(Arc::new(read));
        self
    }

    /// Lets `import` reach only the standard library, and `doc()` and its like no file at all.
    pub fn forbid_files(mut self) -> Compiler {
        self.access = Access::Forbidden;
        self
    }

    /// Compiles the text of a rule file. `import` and `doc()` are relative to the working folder.
    pub fn compile(&self, rules: &str) -> Result<Program> {
        self.compile_phases(&[rules])
    }

    /// Compiles `rules` as the content of the file at `path`, which is not read.
    pub fn compile_as(&self, rules: &str, path: impl AsRef<Path>) -> Result<Program> {
        self.compile_files(vec![rule_file(path.as_ref(), rules.to_owned())])
    }

    /// Compiles texts that share their declarations and each start a phase, as several `-e` do.
    pub fn compile_phases(&self, texts: &[impl AsRef<str>]) -> Result<Program> {
        let name = |number| if texts.len() == 1 { "<rules>".to_owned() } else { format!("<rules {number}>") };
        let mut files: Vec<_> =
            (1..).zip(texts).map(|(number, text)| given(&name(number), text.as_ref())).collect();
        if self.implied.is_empty() {
            return self.compile_files(files);
        }
        // Only what would be unbound is declared, so that a misspelt parameter is still refused.
        let error = match self.compile_files(files.clone()) {
            Ok(program) => return Ok(program),
            Err(error) => error,
        };
        let unbound = error.diagnostics().iter().filter(|it| it.code() == Code::UnboundVariable);
        let unbound = unbound.filter_map(|it| {
            let file = files.iter().find(|file| it.file() == Some(&file.name))?;
            file.text.get(it.rule_range()?)?.strip_prefix('$')
        });
        let names: BTreeSet<_> =
            unbound.filter(|name| self.implied.iter().any(|implied| implied == name)).collect();
        if names.is_empty() {
            return Err(error);
        }
        let declarations: String = names.iter().map(|name| format!("param {name}\n")).collect();
        files.insert(0, given("<parameters>", &declarations));
        self.compile_files(files)
    }

    /// Compiles a rule file or, if there is no such file, the module of the standard library with that name.
    ///
    /// This file itself is always read from the file system, whatever [`files`](Compiler::files) says.
    pub fn load(&self, file_or_module: impl AsRef<Path>) -> Result<Program> {
        self.compile_files(vec![find(file_or_module.as_ref())?])
    }

    pub(super) fn reader(&self) -> Arc<dyn Reader> {
        self.access.reader(self.settings.limits.unpacked)
    }

    pub(super) fn check_variables(&self) -> Result<()> {
        self.settings.constants.iter().try_for_each(|(name, value)| check_constant(name, value))
    }

    fn compile_files(&self, files: Vec<RuleFile>) -> Result<Program> {
        let program = Program::build(vec![Unit::new(self, files, Known::default())])?;
        if self.deny_warnings {
            Error::deny(program.warnings())?;
        }
        Ok(program)
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiler").field("settings", &self.settings).finish_non_exhaustive()
    }
}

fn constant(value: &Value) -> Constant {
    match value {
        Value::String(text) => Constant::String(text.clone()),
        Value::Number(number) => Constant::Number(*number),
        Value::Boolean(truth) => Constant::Boolean(*truth),
        Value::Sequence(items) => Constant::Sequence(items.iter().map(constant).collect()),
        Value::Nodes(nodes) => {
            Constant::Sequence(nodes.iter().map(|node| Constant::String(node.value())).collect())
        }
    }
}

fn check_constant(name: &str, value: &Constant) -> Result<()> {
    match value {
        Constant::String(text) => check_value(name, text),
        Constant::Sequence(items) => items.iter().try_for_each(|item| check_constant(name, item)),
        Constant::Number(_) | Constant::Boolean(_) => Ok(()),
    }
}

pub fn failed(failure: Failure) -> Error {
    Error::of(Setting { files: Some(&failure.files), ..Setting::default() }.describe_all(failure.problems))
}

pub fn given(name: &str, text: &str) -> RuleFile {
    RuleFile { name: name.to_owned(), text: text.to_owned(), folder: Some(PathBuf::new()) }
}

fn rule_file(path: &Path, text: String) -> RuleFile {
    let folder = Some(path.parent().unwrap_or(path).to_owned());
    RuleFile { name: path.to_string_lossy().into_owned(), text, folder }
}

fn find(path: &Path) -> Result<RuleFile> {
    let name = path.to_string_lossy().into_owned();
    let module = standard_library().find(|(module, _)| *module == name.strip_suffix(".om").unwrap_or(&name));
    let error = match (fs::read(path).and_then(|bytes| rule_text(&bytes)), module) {
        (Ok(text), _) => return Ok(rule_file(path, text)),
        (Err(_), Some((name, text))) if !path.is_file() => {
            return Ok(RuleFile { name: name.to_owned(), text: text.to_owned(), folder: None });
        }
        (Err(error), _) => error,
    };
    let problem = Problem::error(Code::Io, format!("cannot read the rules {name}: {error}"));
    Err(Setting::default().fail(match error.kind() {
        _ if name.contains("->") => problem.hint("this looks like a rule, not the name of a file"),
        io::ErrorKind::NotFound if path.extension().is_none() => {
            let names: Vec<_> = standard_library().map(|(name, _)| name).collect();
            problem.hint(format!("nor is it in the standard library, which has: {}", names.join(", ")))
        }
        _ => problem,
    }))
}
