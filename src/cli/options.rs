//! Options that several subcommands share.

use std::num::NonZeroUsize;
use std::path::Path;

use clap::{Args, ValueEnum};

use super::messages::Messages;
use super::usage;
use crate::{Compiler, Layout, Limits, Options, Program, Result};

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

    fn limits(&self) -> Limits {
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
            Some(file) => compiler.load(file)?,
            None if self.rules.is_empty() => {
                return Err(usage("no rules: name a rule file, or give a rule with -e"));
            }
            None => compiler.compile_phases(&self.rules)?,
        };
        messages.report(program.warnings());
        Ok(program)
    }
}

/// The limits on documents, and on what is made of them.
#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct DocumentLimits {
    /// How deeply elements may nest
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth)]
    max_depth: usize,

    /// How many bytes entities may expand to, beyond ten times the document's size
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().entity_expansion)]
    max_entity_expansion: usize,

    /// How many attributes one tag may have
    #[arg(long, value_name = "N", default_value_t = Limits::default().attributes)]
    max_attributes: usize,

    /// How many times the input's size the tree or a string may grow to
    #[arg(long, value_name = "TIMES", default_value_t = Limits::default().growth)]
    max_growth: usize,
}

impl DocumentLimits {
    pub fn limits(&self, language: &Language) -> Limits {
        Limits {
            depth: self.max_depth,
            entity_expansion: self.max_entity_expansion,
            attributes: self.max_attributes,
            growth: self.max_growth,
            ..language.limits()
        }
    }
}

/// What shapes a run of rules.
#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct Running {
    /// Set a parameter of the rules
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
    pub fn options(&self, limits: Limits) -> Options {
        let layout = match self.layout {
            LayoutName::Keep => Layout::Keep,
            LayoutName::None => Layout::None,
        };
        let options = Options::new().layout(layout).limits(Limits { steps: self.max_steps, ..limits });
        self.params.iter().fold(options, |options, (name, value)| options.param(name, value))
    }
}

#[derive(Args)]
pub struct Jobs {
    /// How many threads to use [default: enough for all cores]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    pub fn threads(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    /// A thread that replaces a small file waits for the disk about as long as it works, so by default
    /// a few more are started to fill those waits.
    pub fn threads_to_write(&self) -> usize {
        let threads = self.threads();
        if self.jobs.is_some() { threads } else { threads + (2 * threads).min(8) }
    }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name, `=` and a value"),
    }
}
