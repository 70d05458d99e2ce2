//! Options that several subcommands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::documents::Reading;
use super::messages::Messages;
use super::usage;
use crate::{Code, Compiler, Layout, Limits, Options, Program, Result};

/// How rules and expressions are read.
#[derive(Args)]
#[command(next_help_heading = "Names")]
pub struct Language {
    /// Bind a prefix, so that it matches by URI
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = pair)]
    namespaces: Vec<(String, String)>,

    /// Match unprefixed element names in this namespace only; may be repeated
    #[arg(long = "default-ns", value_name = "URI")]
    default_namespaces: Vec<String>,

    /// Read expressions as strict XPath 1.0: no `not q`, no negative positions, names by URI only
    #[arg(long)]
    xpath1: bool,

    /// How deeply an expression may nest
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
}

impl Language {
    pub fn compiler(&self) -> Compiler {
        let mut compiler = Compiler::new().xpath1(self.xpath1).limits(self.limits());
        for (prefix, uri) in &self.namespaces {
            compiler = compiler.namespace(prefix, uri);
        }
        self.default_namespaces.iter().fold(compiler, Compiler::default_namespace)
    }

    pub fn limits(&self) -> Limits {
        Limits { nesting: self.max_nesting, ..Limits::default() }
    }
}

/// Rules given on the command line, in place of a file.
#[derive(Args)]
pub struct Inline {
    /// A rule, in place of RULES; each -e is a phase of its own
    #[arg(short = 'e', long = "rule", id = "rule", value_name = "RULE", allow_hyphen_values = true)]
    pub rules: Vec<String>,
}

impl Inline {
    /// Compiles `file` if there is one, else the `-e` rules, and prints their warnings.
    pub fn compile(
        &self,
        compiler: &Compiler,
        file: Option<&Path>,
        messages: &mut Messages,
    ) -> Result<Program> {
        let program = match file {
            Some(file) => compiler.load(file).map_err(|error| {
                let is_rule = error.code() == Code::Io
                    && ["->", ":="].iter().any(|it| file.to_string_lossy().contains(it));
                if is_rule {
                    error.with_hint("this looks like a rule, not a file: put -e before it")
                } else {
                    error
                }
            })?,
            None if self.rules.is_empty() => {
                return Err(usage("no rules: name a rule file, or give a rule with -e"));
            }
            None => compiler.compile_phases(&self.rules)?,
        };
        messages.report(program.warnings());
        Ok(program)
    }
}

/// What `run` and `lint` share: the rules, the documents, and how both are read.
#[derive(Args)]
#[command(next_help_heading = None::<&str>)]
pub struct RulesAndDocuments {
    /// A rule file or a module of the standard library (unless -e is given), then the documents, archives and
    /// folders; with none, or -, standard input is read
    #[arg(value_name = "RULES|DOC")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    inline: Inline,

    #[command(flatten)]
    running: Running,

    /// Treat warnings as errors
    #[arg(long, help_heading = "Running")]
    pub deny_warnings: bool,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    language: Language,
}

impl RulesAndDocuments {
    fn rule_file(&self) -> Option<&Path> {
        self.paths.first().filter(|_| self.inline.rules.is_empty()).map(PathBuf::as_path)
    }

    pub fn documents(&self) -> &[PathBuf] {
        &self.paths[usize::from(self.rule_file().is_some())..]
    }

    pub fn compile(&self, messages: &mut Messages) -> Result<(&'static Program, Options)> {
        let (compiler, options) = self.running.prepare(&self.reading, &self.language)?;
        let program =
            self.inline.compile(&compiler.deny_warnings(self.deny_warnings), self.rule_file(), messages)?;
        // Freeing a large program would only delay the exit.
        Ok((Box::leak(Box::new(program)), options.deny_warnings(self.deny_warnings)))
    }
}

/// What shapes a run of rules.
#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct Running {
    /// Set a parameter of the rules; under -e it needs no declaration
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = pair)]
    params: Vec<(String, String)>,

    /// Whether new, moved and deleted nodes get and take their lines
    #[arg(long, value_enum, default_value_t = LayoutName::Keep)]
    layout: LayoutName,

    /// How many steps a run may take [default: 100000 + 20 for each node]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum LayoutName {
    Keep,
    None,
}

impl Running {
    pub fn prepare(&self, reading: &Reading, language: &Language) -> Result<(Compiler, Options)> {
        let layout = match self.layout {
            LayoutName::Keep => Layout::Keep,
            LayoutName::None => Layout::None,
        };
        let (mut compiler, mut options) = reading.prepare(language, self.max_steps)?;
        for (name, value) in &self.params {
            (compiler, options) = (compiler.imply_param(name), options.param(name, value));
        }
        Ok((compiler, options.layout(layout)))
    }
}

/// Takes off the space that [`protect_expressions`](super::protect_expressions) put on.
pub fn expression(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(text.strip_prefix(" -").map_or(text.to_owned(), |rest| format!("-{rest}")))
}

pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name, `=` and a value"),
    }
}
