//! Compiled rules, and what they can tell without a document.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::compiler::failed;
use super::diagnostic::Setting;
use super::excerpt::place_in_rules;
use super::explain;
use super::files::snapshot::{Known, Snapshot};
use super::{Compiler, Diagnostic, Format, Location, Options, Result};
use crate::compile::Effort;
use crate::compile::{self, Compiled};
use crate::diagnostic::RuleFile;
use crate::language::lower::Settings;
use crate::limits::Limits;
use crate::run::engine;

/// Compiled rules. A program is `Send + Sync` and cheap to clone: compile it once, and run it on any
/// number of documents from any number of threads.
///
/// ```
/// let program = omega::Program::new("item[?i][@id[?a]] -> item[?i][id = $a]")?;
/// assert_eq!(program.run("<item id='7'/>")?.text(), Some("<item><id>7</id></item>"));
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone)]
pub struct Program(Arc<Shared>);

struct Shared {
    units: Vec<Unit>,
    compiled: Compiled,
    /// The limits of the unit that allows the deepest nesting.
    limits: Limits,
    warnings: Vec<Diagnostic>,
    rules: OnceLock<Vec<Rule>>,
}

/// What one program of a chain is compiled from.
#[derive(Clone)]
pub struct Unit {
    pub compiler: Compiler,
    pub roots: Vec<RuleFile>,
    pub snapshot: Arc<Snapshot>,
}

impl Unit {
    pub fn new(compiler: &Compiler, roots: Vec<RuleFile>, known: Known) -> Unit {
        Unit {
            compiler: compiler.clone(),
            roots,
            snapshot: Arc::new(Snapshot::new(compiler.reader(), known)),
        }
    }

    fn source(&self) -> compile::Unit {
        // Variables are for queries; rules have parameters.
        let settings = Settings { constants: Vec::new(), ..self.compiler.settings.clone() };
        compile::Unit { roots: self.roots.clone(), settings, reader: self.snapshot.clone() }
    }
}

/// A rule of a [`Program`], as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The name before its colon.
    pub label: Option<String>,
    /// Its source text.
    pub text: String,
    /// Where it starts.
    pub location: Location,
}

impl Program {
    /// Compiles the text of a rule file with the default [`Compiler`].
    pub fn new(rules: &str) -> Result<Program> {
        Compiler::new().compile(rules)
    }

    /// Compiles a rule file or, if there is no such file, the module of the standard library with that name.
    pub fn load(file_or_module: impl AsRef<Path>) -> Result<Program> {
        Compiler::new().load(file_or_module)
    }

    /// A program that runs this one and then `next` on the same tree, with no XML written between them.
    ///
    /// Each keeps its own declarations and its own access to files. A parameter goes to each that declares it.
    ///
    /// ```
    /// use omega::Program;
    ///
    /// let swap = Program::new("a[?x] -> b[?x]")?.then(&Program::new("c[?x] -> a[?x]")?)?;
    /// assert_eq!(swap.run("<a><c/></a>")?.text(), Some("<b><a/></b>"));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn then(&self, next: &Program) -> Result<Program> {
        Program::build([&self.0.units[..], &next.0.units].concat())
    }

    /// Its rules in the order in which their phases run, those of its imports included.
    pub fn rules(&self) -> &[Rule] {
        let Compiled { files, rules, .. } = self.compiled();
        let describe = |rule: &compile::RuleInfo| Rule {
            label: rule.label.clone(),
            text: files.text(rule.span).to_owned(),
            location: Location::of(&place_in_rules(files.get(rule.span.file), rule.span), None),
        };
        self.0.rules.get_or_init(|| rules.iter().map(describe).collect())
    }

    /// The warnings about its rules.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The paths of its rule files and their imports, apart from the standard library.
    pub fn rule_files(&self) -> Vec<PathBuf> {
        let is_file = |file: &&RuleFile| !file.is_built_in() && !file.name.starts_with('<');
        self.compiled().files.iter().filter(is_file).map(|file| PathBuf::from(&file.name)).collect()
    }

    /// Whether its results are XML, HTML or text. In a chain, the last program says.
    pub fn format(&self) -> Format {
        Format::of(self.compiled().output())
    }

    /// Whether its rules can make [further files](crate::Output::files) with `write`.
    pub fn writes_files(&self) -> bool {
        self.limits().with_stack(|| self.compiled().writes_files())
    }

    /// Whether its rules can read other files, with `doc()` and its like.
    pub fn reads_files(&self) -> bool {
        self.compiled().units.iter().any(|unit| unit.catalog.reads_files || unit.catalog.reads_collection)
    }

    /// Whether its rules call `collection()` for the documents of [`Options::collection`].
    pub fn reads_collection(&self) -> bool {
        self.compiled().units.iter().any(|unit| unit.catalog.reads_collection)
    }

    /// Fails as any run with these options would: on a parameter that is missing, unknown or of the wrong type,
    /// and on what [`Options::check`] finds.
    pub fn check_params(&self, options: &Options) -> Result<()> {
        options.check()?;
        engine::check_params(self.compiled(), &options.engine.params)
            .map_err(|problem| self.setting().fail(problem))
    }

    /// Each rule after each pass of the compiler, for people to read. The wording may change.
    pub fn explain(&self) -> String {
        self.limits().with_stack(|| explain::explain(self.compiled()))
    }

    pub(super) fn build(units: Vec<Unit>) -> Result<Program> {
        let limits =
            units.iter().map(|unit| &unit.compiler.settings.limits).max_by_key(|limits| limits.nesting);
        let limits = limits.cloned().unwrap_or_default();
        let effort =
            if units.iter().any(|unit| unit.compiler.thorough) { Effort::Deep } else { Effort::Quick };
        let compiled = limits
            .with_stack(|| compile::compile(units.iter().map(Unit::source).collect(), effort))
            .map_err(failed)?;
        let setting = Setting { files: Some(&compiled.files), ..Setting::default() };
        let warnings = setting.describe_all(compiled.warnings.clone());
        Ok(Program(Arc::new(Shared { units, compiled, limits, warnings, rules: OnceLock::new() })))
    }

    /// A second copy of what it was compiled to.
    pub(super) fn compile_again(&self) -> Result<Compiled> {
        let units = self.0.units.iter().map(Unit::source).collect();
        self.limits().with_stack(|| compile::compile(units, Effort::None)).map_err(failed)
    }

    pub(super) fn compiled(&self) -> &Compiled {
        &self.0.compiled
    }

    pub(super) fn setting(&self) -> Setting<'_> {
        Setting { files: Some(&self.compiled().files), ..Setting::default() }
    }

    pub(super) fn units(&self) -> &[Unit] {
        &self.0.units
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.0.limits
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("rules", &self.rules()).finish_non_exhaustive()
    }
}
