//! One error or warning, joined with the source text that it points at.

use std::fmt::{self, Display};
use std::ops::Range;

use super::excerpt::{Excerpts, place_in_rules, printable, printable_line};
use crate::diagnostic::{self, Code, Files, Place, Problem, Remedy, Severity, Site, Span};
use crate::document::read::{Source, unread};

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

/// An edit of a rule file that cures a [`Diagnostic`].
///
/// ```
/// # fn apply(rules: &mut String, fix: &omega::Fix) {
/// rules.replace_range(fix.range.clone(), &fix.text);
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// The file, line and column at which `range` starts.
    pub location: Location,
    /// The place just after `range`.
    pub end: Location,
    /// The bytes of the file's text that are replaced.
    pub range: Range<usize>,
    /// What takes their place.
    pub text: String,
    /// What it does, in a few words. It may be empty.
    pub title: String,
}

impl Fix {
    fn of(fix: &diagnostic::Fix, files: &Files) -> Fix {
        let locate = |span: Span| Location::of(&place_in_rules(files.get(span.file), span), None);
        let (location, end) = (locate(fix.span), locate(fix.span.after()));
        Fix {
            location,
            end,
            range: bytes(fix.span),
            text: fix.text.clone(),
            title: printable_line(&fix.advice),
        }
    }
}

fn bytes(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// One error, warning or finding.
///
/// It prints as `error[code]: message`, followed by its places. Through [`miette::Diagnostic`] it
/// also has excerpts of the rule and the document. None of its texts holds a control character
/// other than a tab or a line feed, and text from a document never starts a line of its message.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    code: Code,
    /// What a finding is called in place of its code.
    label: Option<String>,
    severity: Severity,
    message: String,
    /// The message with its control characters, for the formats that can escape them.
    pub(super) exact_message: String,
    hint: Option<String>,
    remedy: Option<Remedy>,
    fixes: Vec<Fix>,
    rule: Option<(Location, Range<usize>)>,
    is_from_standard_library: bool,
    document: Option<Location>,
    document_name: Option<String>,
    excerpts: Excerpts,
}

impl Diagnostic {
    /// The kind of error or warning.
    pub fn code(&self) -> Code {
        self.code
    }

    /// What stands in its brackets: the code, or for a finding its rule's label, else `warn`, `fail` or `rewrite`.
    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(self.code.as_str())
    }

    /// `error` or `warning`.
    pub fn level(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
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

    /// The same with another hint, such as one that spells its [`remedy`](Diagnostic::remedy).
    #[must_use]
    pub fn with_hint(self, hint: &str) -> Diagnostic {
        Diagnostic { hint: Some(printable(hint)), ..self }
    }

    /// The setting of the caller that would cure it.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    /// The corrections that the hint offers. Each is a choice of its own.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The place in the document if there is one, else the place in the rules.
    pub fn location(&self) -> Option<&Location> {
        self.document.as_ref().or(self.rule_location())
    }

    /// The file of its [`location`](Diagnostic::location), or else the document that it is about.
    pub fn file(&self) -> Option<&str> {
        self.location().map(|at| at.file.as_str()).or(self.document_name.as_deref())
    }

    /// The place in the rules or the query.
    pub fn rule_location(&self) -> Option<&Location> {
        self.rule.as_ref().map(|(location, _)| location)
    }

    /// The bytes of the rules or the query that it marks, from its [`rule_location`](Diagnostic::rule_location) on.
    pub fn rule_range(&self) -> Option<Range<usize>> {
        self.rule.as_ref().map(|(_, range)| range.clone())
    }

    /// Whether its rule belongs to a module of the standard library.
    pub fn is_from_standard_library(&self) -> bool {
        self.is_from_standard_library
    }

    /// The place in the document.
    pub fn document_location(&self) -> Option<&Location> {
        self.document.as_ref()
    }

    /// The same as an error, for a caller that does not accept this warning.
    #[must_use]
    pub fn into_error(self) -> Diagnostic {
        Diagnostic { severity: Severity::Error, ..self }
    }

    /// The warning for a file that is passed over, from the error that reading it gave.
    pub(super) fn into_not_xml(self) -> Diagnostic {
        let exact_message = format!("this file is skipped, as it is no XML: {}", self.exact_message);
        let (code, severity, message) = (Code::NotXml, Severity::Warning, printable_line(&exact_message));
        Diagnostic { code, severity, message, exact_message, hint: None, remedy: None, ..self }
    }

    pub(super) fn labelled(self, label: Option<String>) -> Diagnostic {
        Diagnostic { label, ..self }
    }
}

/// The texts that problems point into, which turning them into diagnostics needs.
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
        let place = match &problem.site {
            Some(Site::Located(place)) => Some(place),
            _ => None,
        };
        let mut excerpts = Excerpts::default();
        let (mut rule, mut fixes, mut is_from_standard_library) = (None, Vec::new(), false);
        if let Some(files) = self.files {
            let main_label = problem.labels.first();
            is_from_standard_library = main_label.is_some_and(|(span, _)| files.get(span.file).is_built_in());
            // A module's message speaks for itself, and its rule would mean nothing to the module's user.
            let is_message = !problem.is_error() || problem.code == Code::Fail;
            let shows_rule = !(is_from_standard_library && is_message && place.is_some());
            for (span, label) in &problem.labels {
                let place = place_in_rules(files.get(span.file), *span);
                let location = Location::of(&place, None);
                if shows_rule {
                    excerpts.add(&location, &place, label);
                }
                rule.get_or_insert((location, bytes(*span)));
            }
            fixes.extend(problem.fixes.iter().map(|fix| Fix::of(fix, files)));
        }

        let document = place.map(|place| Location::of(place, self.document));
        if let (Some(location), Some(place)) = (&document, place) {
            excerpts.add(location, place, "");
        }
        let mut exact_message = unread::printed(&*problem.message).into_owned();
        let is_named = document.as_ref().is_some_and(|at| Some(at.file.as_str()) == self.document);
        if let (Some(name), false) = (self.document, is_named) {
            exact_message = format!("{name}: {exact_message}");
        }
        Diagnostic {
            code: problem.code,
            label: None,
            severity: problem.severity,
            message: printable_line(&exact_message),
            exact_message,
            hint: problem.hint.as_deref().map(|hint| printable(&unread::printed(hint))),
            remedy: problem.remedy,
            fixes,
            rule,
            is_from_standard_library,
            document,
            document_name: self.document.map(str::to_owned),
            excerpts,
        }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]: {}", self.level(), self.name(), self.message)?;
        match (self.document_location(), self.rule_location()) {
            (Some(document), Some(rule)) => write!(f, " (at {document}, by the rule at {rule})"),
            (Some(place), None) | (None, Some(place)) => write!(f, " (at {place})"),
            (None, None) => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}

impl miette::Diagnostic for Diagnostic {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.name()))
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
