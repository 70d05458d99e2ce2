//! One error or warning, joined with the source text that it points at.

use std::fmt::{self, Display};

use super::excerpt::{Excerpts, place_in_rules, printable, printable_line};
use crate::diagnostic::{Code, Files, Place, Problem, Severity, Site};
use crate::document::read::Source;

/// What messages call a document that was given no name.
pub const UNNAMED: &str = "<input>";

/// A place in a rule file or a document. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path, or a stand-in such as `<rules>` or `<input>`.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Location {
    pub(super) fn of(place: &Place, document: Option<&str>) -> Location {
        let file = place.file.as_deref().or(document).unwrap_or(UNNAMED).to_owned();
        Location { file, line: place.line, column: place.column }
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable_line(&self.file), self.line, self.column)
    }
}

/// One error or warning.
///
/// It prints as `error[code]: message`, followed by its places. Through [`miette::Diagnostic`] it
/// also has excerpts of the rule and the document. None of its texts holds a control character
/// other than a tab or a line feed.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    code: Code,
    severity: Severity,
    message: String,
    hint: Option<String>,
    rule: Option<Location>,
    document: Option<Location>,
    excerpts: Excerpts,
}

impl Diagnostic {
    /// The kind of error or warning.
    pub fn code(&self) -> Code {
        self.code
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// What is wrong, without code or place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it, often a corrected rule.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The place in the document if there is one, else the place in the rules.
    pub fn location(&self) -> Option<&Location> {
        self.document.as_ref().or(self.rule.as_ref())
    }

    /// The place in the rules or the query.
    pub fn rule_location(&self) -> Option<&Location> {
        self.rule.as_ref()
    }

    /// The place in the document.
    pub fn document_location(&self) -> Option<&Location> {
        self.document.as_ref()
    }

    pub(super) fn into_error(self) -> Diagnostic {
        Diagnostic { severity: Severity::Error, ..self }
    }
}

/// What is needed to turn the stages' problems into diagnostics.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    pub files: Option<&'a Files>,
    pub source: Option<&'a Source>,
    pub document: Option<&'a str>,
}

impl Setting<'_> {
    pub fn describe_all(&self, mut problems: Vec<Problem>) -> Vec<Diagnostic> {
        self.locate(&mut problems);
        problems.iter().map(|problem| self.describe(problem)).collect()
    }

    /// Counts lines in one pass over the document, however many problems there are.
    fn locate(&self, problems: &mut [Problem]) {
        let Some(source) = self.source else { return };
        let mut waiting: Vec<_> = (problems.iter_mut())
            .filter_map(|problem| match problem.site {
                Some(Site::Offset(offset)) => Some((offset, problem)),
                _ => None,
            })
            .collect();
        waiting.sort_by_key(|(offset, _)| *offset);
        let mut lines = source.lines();
        for (offset, problem) in waiting {
            problem.site = Some(Site::Located(lines.place(offset)));
        }
    }

    fn describe(&self, problem: &Problem) -> Diagnostic {
        let mut excerpts = Excerpts::default();
        let mut rule = None;
        if let Some(files) = self.files {
            for (span, label) in &problem.labels {
                let place = place_in_rules(files.get(span.file), *span);
                let location = Location::of(&place, None);
                excerpts.add(&location, &place, label);
                rule.get_or_insert(location);
            }
        }

        let mut message = printable(&problem.message);
        let mut document = None;
        if let Some(Site::Located(place)) = &problem.site {
            excerpts.add(document.insert(Location::of(place, self.document)), place, "");
        }
        let is_named = document.as_ref().is_some_and(|at| Some(at.file.as_str()) == self.document);
        if let (Some(name), false) = (self.document, is_named) {
            message = format!("{}: {message}", printable_line(name));
        }
        let hint = problem.hint.as_deref().map(printable);
        Diagnostic { code: problem.code, severity: problem.severity, message, hint, rule, document, excerpts }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_error() { "error" } else { "warning" };
        write!(f, "{severity}[{}]: {}", self.code, self.message)?;
        match (&self.document, &self.rule) {
            (Some(document), Some(rule)) => write!(f, " (at {document}, by the rule at {rule})"),
            (Some(place), None) | (None, Some(place)) => write!(f, " (at {place})"),
            (None, None) => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.code))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.is_error() { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.hint.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&self.excerpts)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        Some(Box::new(self.excerpts.labels()))
    }
}
