//! Questions about paths and patterns, and the overlaps between a program's rules.

use std::fmt;

use super::compiler::{failed, given};
use super::overlaps;
use super::{Compiler, Program, Result, Rule};
use crate::check::containment::{self, Side, Verdict};
use crate::compile::Failure;
use crate::diagnostic::{Code, FileId, Files, Problem};
use crate::language::ir::Variables;
use crate::language::lower;

/// The answer to a question about all documents and all context nodes. It is never wrong.
///
/// ```
/// use omega::{Answer, Compiler};
///
/// let compiler = Compiler::new();
/// assert!(compiler.equivalent("a/*//b", "a//*/b")?.is_yes());
///
/// let Answer::No(shown) = compiler.contains("a[b]", "a[b/c]")? else { unreachable!() };
/// assert_eq!((&*shown.document, &*shown.context), ("<a><b/></a>", "/"));
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// It is proved.
    #[non_exhaustive]
    Yes {
        /// For patterns, each variable of the first that corresponds to one of the second, and that one.
        /// A path's result is called `.`.
        renaming: Vec<(String, String)>,
    },
    /// The evaluator has confirmed this counterexample.
    No(Counterexample),
    /// There is neither a proof nor a counterexample.
    #[non_exhaustive]
    Unknown {
        /// The construct or limit that is responsible, for people to read.
        reason: String,
    },
}

/// A document, and a context node in it, that show an answer to be no.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// Its markup.
    pub document: String,
    /// A path from the root to the context node.
    pub context: String,
    /// The solution that shows it: each variable, or `.` for a path's result, with a path to each of its nodes.
    pub nodes: Vec<(String, Vec<String>)>,
    /// Whether that solution is the second expression's. Only `equivalent` gives such a one.
    pub of_second: bool,
}

/// Two rules of one phase that can fire at the same focus, as far as can be proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The earlier rule, which wins there.
    pub first: Rule,
    /// The later rule.
    pub second: Rule,
    /// A document on which their order matters, if one was found.
    pub example: Option<OrderExample>,
}

/// A document that a program rewrites differently when two of its rules change places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderExample {
    /// Its markup.
    pub document: String,
    /// The result of the program as it is written.
    pub result: String,
    /// The result with the two rules swapped.
    pub swapped: String,
}

impl Answer {
    /// Whether it is [`Answer::Yes`].
    pub fn is_yes(&self) -> bool {
        matches!(self, Answer::Yes { .. })
    }

    fn of(verdict: Verdict) -> Answer {
        match verdict {
            Verdict::Yes(pairs) => {
                Answer::Yes { renaming: pairs.iter().map(|(a, b)| (a.to_string(), b.to_string())).collect() }
            }
            Verdict::No(witness, of_second) => Answer::No(Counterexample {
                document: witness.document,
                context: witness.context,
                nodes: witness.shown.into_iter().map(|(name, paths)| (name.to_string(), paths)).collect(),
                of_second,
            }),
            Verdict::Unknown(why) => {
                Answer::Unknown { reason: format!("{why}, and no small counterexample was found") }
            }
        }
    }
}

/// `yes`, `no` or `unknown`.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Answer::Yes { .. } => "yes",
            Answer::No(_) => "no",
            Answer::Unknown { .. } => "unknown",
        })
    }
}

impl Compiler {
    /// Whether all that `first` selects is selected by `second`. Each is a path, or a pattern with binders.
    pub fn contains(&self, first: &str, second: &str) -> Result<Answer> {
        self.ask(&[first, second], |sides| containment::contains(&sides[0], &sides[1]))
    }

    /// Whether the two always select the same; for patterns, up to a renaming of their variables.
    pub fn equivalent(&self, first: &str, second: &str) -> Result<Answer> {
        self.ask(&[first, second], |sides| containment::equivalent(&sides[0], &sides[1]))
    }

    /// Whether the two never select the same node from one context node.
    pub fn disjoint(&self, first: &str, second: &str) -> Result<Answer> {
        self.ask(&[first, second], |sides| containment::disjoint(&sides[0], &sides[1]))
    }

    /// Whether it never selects anything.
    pub fn empty(&self, expression: &str) -> Result<Answer> {
        self.ask(&[expression], |sides| containment::empty(&sides[0]))
    }

    fn ask(&self, texts: &[&str], question: impl FnOnce(&[Side]) -> Verdict) -> Result<Answer> {
        let (mut files, mut variables) = (Files::default(), Variables::default());
        let ids: Vec<_> =
            texts.iter().zip(["<P>", "<Q>"]).map(|(text, name)| files.add(given(name, text))).collect();
        let answer = self.settings.limits.with_stack(|| {
            let sides: Result<Vec<_>, _> =
                ids.iter().map(|id| self.side(&files, *id, &mut variables)).collect();
            Ok(Answer::of(question(&sides?)))
        });
        answer.map_err(|problems| failed(Failure { files, problems }))
    }

    fn side(&self, files: &Files, file: FileId, variables: &mut Variables) -> Result<Side, Vec<Problem>> {
        let side = match lower::query(files, file, &self.settings, variables) {
            Err(problems) if problems.iter().any(|problem| problem.code == Code::BinderInCondition) => {
                Side::pattern(lower::pattern(files, file, &self.settings, variables)?, variables)
            }
            path => Side::path(path?, variables),
        };
        side.map_err(|problem| vec![problem])
    }
}

impl Program {
    /// The pairs of rules that can fire at the same focus. Imports from the standard library are left out.
    ///
    /// ```
    /// let program = omega::Program::new("a[?x][@k] -> b[?x]; a[?x][@j] -> c[?x]; d -> .")?;
    /// let [overlap] = &program.overlaps()?[..] else { unreachable!() };
    /// let example = overlap.example.as_ref().unwrap();
    /// assert!(example.result.starts_with("<b ") && example.swapped.starts_with("<c "));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn overlaps(&self) -> Result<Vec<Overlap>> {
        let mut scratch = self.compile_again()?;
        let describe = |overlaps::Overlap { rules, example }| {
            let [first, second] = rules.map(|number| self.rules()[number].clone());
            let example = example.map(|overlaps::Example { document, results: [result, swapped] }| {
                OrderExample { document, result, swapped }
            });
            Overlap { first, second, example }
        };
        Ok(self
            .limits()
            .with_stack(|| overlaps::overlaps(self.compiled(), &mut scratch))
            .into_iter()
            .map(describe)
            .collect())
    }
}
