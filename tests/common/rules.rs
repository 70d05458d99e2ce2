//! Runs a rule file on a document, with its other files held in memory.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use omega::internals::compile::{self, Effort, Reader, Unit};
use omega::internals::diagnostic::{Code, Files, Problem, Result, RuleFile, Span};
use omega::internals::limits::Limits;
use omega::internals::lower::{self, Imports, Settings};
use omega::internals::read::{Output, Source};
use omega::internals::tree::{Kind, Names, Store, Tree};
use omega::internals::value::Documents;
use omega::internals::write::{Layout, write};
use omega::internals::{check, engine, reference};

/// Low, so that a run without an end stops soon.
const STEPS: u64 = 300;

#[derive(Clone, Default)]
pub struct Job {
    pub rules: String,
    pub input: Vec<u8>,
    pub params: Vec<(String, String)>,
    /// What `import` and `doc()` can read, by path.
    pub files: BTreeMap<String, String>,
    pub keeps_layout: bool,
    /// The step limit, if it is not [`STEPS`].
    pub steps: Option<u64>,
    pub indexes_eagerly: bool,
    /// Whether the engine runs rules that could be proved void or endless.
    pub skips_proofs: bool,
}

/// A run that succeeded.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub output: Vec<u8>,
    pub steps: u64,
    /// Those of the rules, and then those of the run.
    pub warnings: Vec<Problem>,
}

impl Job {
    pub fn new(rules: &str, input: &str) -> Job {
        Job { rules: rules.to_owned(), input: input.into(), ..Job::default() }
    }

    /// With the checks that need no proof.
    pub fn by_reference(&self) -> Result<Ran> {
        let (mut files, limits) = (Files::default(), self.limits());
        let root = files.add(self.rule_file());
        let lowered = lower::program(&mut files, &[root], &Settings::default(), self);
        let mut warnings = [lowered.problems.clone(), check::program(&lowered, &files)].concat();
        if let Some(error) = warnings.iter().find(|problem| problem.is_error()) {
            return Err(error.clone());
        }
        let source = Source::parse(self.input.clone(), &limits)?;
        let inputs = reference::Inputs { params: &self.params, documents: self, limits: &limits };
        let outcome = reference::run(&lowered.program, &source, &inputs, |tree| {
            let mut output = Output::new(&source, Vec::new());
            write(tree, self.layout(), &mut output)?;
            output.finish()
        })?;
        warnings.extend(source.warnings().iter().cloned().chain(outcome.warnings));
        Ok(Ran { output: outcome.result, steps: outcome.steps, warnings })
    }

    pub fn by_engine(&self) -> Result<Ran> {
        let (compiled, options) = self.compiled()?;
        let source = Source::parse(self.input.clone(), &options.limits)?;
        let mut output = Output::new(&source, Vec::new());
        let report = engine::run(&compiled, &options, &source, &mut output)?;
        let warnings = [compiled.warnings, report.warnings].concat();
        Ok(Ran { output: output.finish()?, steps: report.steps, warnings })
    }

    pub fn compiled(&self) -> Result<(compile::Compiled, engine::Options)> {
        let unit = Unit {
            roots: vec![self.rule_file()],
            settings: Settings::default(),
            reader: Arc::new(self.clone()),
        };
        let compiled =
            compile::compile(vec![unit], if self.skips_proofs { Effort::None } else { Effort::Quick })
                .map_err(|failure| failure.problems.into_iter().find(Problem::is_error).unwrap())?;
        let options = engine::Options {
            params: self.params.clone(),
            limits: self.limits(),
            layout: self.layout(),
            index_eagerly: self.indexes_eagerly,
            ..engine::Options::default()
        };
        Ok((compiled, options))
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.steps, limits.growth) = (self.steps.or(Some(STEPS)), 2);
        limits
    }

    fn rule_file(&self) -> RuleFile {
        RuleFile { name: "rules.om".to_owned(), text: self.rules.clone(), folder: Some(PathBuf::new()) }
    }

    fn layout(&self) -> Layout {
        if self.keeps_layout { Layout::Keep } else { Layout::None }
    }
}

impl Reader for Job {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Imports::read(self, path).map(String::into_bytes)
    }
}

impl Imports for Job {
    fn read(&self, path: &Path) -> io::Result<String> {
        let file = self.files.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, text)| text.clone()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

impl Documents for Job {
    fn load(&self, path: &str, _: Span) -> Result<Arc<Source>> {
        // An imported file names its documents from its own folder.
        let file = self.files.iter().find(|(name, _)| Path::new(name).ends_with(path));
        let (_, text) = file.ok_or_else(|| Problem::error(Code::Io, path))?;
        Ok(Arc::new(Source::parse(text.clone().into_bytes(), &Limits::default())?))
    }
}

/// A document as a tree: names by URI, attributes in order of name, text and CDATA merged, no declarations.
pub fn canonical(document: &[u8]) -> Result<String> {
    let (source, store, names) =
        (Source::parse(document.to_vec(), &Limits::default())?, Store::new(), Names::default());
    let tree = Tree::new(&store, &source, &names);
    let name = |node| {
        format!("{{{}}}{}", tree.text_of(tree.uri(node)), tree.text_of(tree.local_of(tree.name(node))))
    };
    let line = |node| {
        let attributes = tree.attributes(node).filter(|&attribute| !tree.is_declaration(attribute));
        let attributes: BTreeMap<_, _> =
            attributes.map(|attribute| (name(attribute), tree.value(attribute))).collect();
        let value = if tree.kind(node) == Kind::Element { "".into() } else { tree.value(node) };
        format!(
            "{} {:?} {} {attributes:?} {value:?}\n",
            tree.ancestors(node).count(),
            tree.kind(node),
            name(node)
        )
    };
    Ok(tree.descendants(tree.root()).map(line).collect())
}
