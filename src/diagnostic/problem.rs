//! An error or warning as the stages raise it, before it is joined with its source text.

use std::ops::{Deref, DerefMut, Range};

use super::{Code, Remedy, Span};

pub type Result<T, E = Problem> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Boxed, so that a `Result` stays small on hot paths.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    /// Places in rule files, the main one first.
    pub labels: Vec<(Span, String)>,
    pub hint: Option<String>,
    /// The corrections that the hint offers, each a choice of its own.
    pub fixes: Vec<Fix>,
    pub site: Option<Site>,
    /// The caller's setting that the hint speaks of.
    pub remedy: Option<Remedy>,
    /// The warnings that the run gave before this error ended it.
    pub earlier: Vec<Problem>,
}

/// An edit of a rule file that cures a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub span: Span,
    /// What takes the place of `span`.
    pub text: String,
    /// What it does, in the hint's words. Empty if the hint does not quote `text`.
    pub advice: String,
}

impl Fix {
    fn clause(&self) -> String {
        format!("{}: `{}`", self.advice, self.text)
    }
}

/// A place in a document.
#[derive(Clone, Debug, PartialEq)]
pub enum Site {
    /// A byte of the decoded text of the document being run. Counting lines waits until it is reported.
    Offset(usize),
    Located(Place),
}

/// A line and column, with a short window of the text around them.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// Set when this is not the document being run, but one that `doc()` read.
    pub file: Option<String>,
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// Part of that line only.
    pub excerpt: String,
    /// The bytes of `excerpt` to point at.
    pub mark: Range<usize>,
}

impl Problem {
    pub fn error(code: Code, message: impl Into<String>) -> Problem {
        let (severity, message) = (Severity::Error, message.into());
        let (labels, hint, fixes, site, remedy, earlier) = Default::default();
        Problem(Box::new(Details { code, severity, message, labels, hint, fixes, site, remedy, earlier }))
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Problem {
        let mut problem = Problem::error(code, message);
        problem.severity = Severity::Warning;
        problem
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Problem {
        self.labels.push((span, text.into()));
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Problem {
        self.hint = Some(text.into());
        self
    }

    /// Offers to put `text` in the place of `span`, and says so at the end of the hint.
    pub fn offer(mut self, advice: impl Into<String>, span: Span, text: impl Into<String>) -> Problem {
        let fix = Fix { span, text: text.into(), advice: advice.into() };
        self.hint = Some(self.hint.take().map_or(fix.clause(), |hint| format!("{hint}; {}", fix.clause())));
        self.fixes.push(fix);
        self
    }

    /// Gives each fix the text that `revised` gives, or takes it back, and has the hint follow.
    pub fn revise_fixes(&mut self, mut revised: impl FnMut(&Fix) -> Option<String>) {
        let Details { fixes, hint, .. } = &mut *self.0;
        let mut clauses = hint.as_ref().map_or(String::new(), |hint| format!("; {hint}"));
        // Advice that is a purpose, such as "to rename it", says nothing without its rule.
        let is_order = |advice: &&String| {
            !["", "to", "for", "if", "or"].contains(&advice.split(' ').next().unwrap_or(""))
        };
        let order = fixes.iter().map(|fix| &fix.advice).find(is_order).cloned();
        fixes.retain_mut(|fix| {
            let old = format!("; {}", fix.clause());
            let is_kept = revised(fix).map(|text| fix.text = text).is_some();
            clauses = clauses.replacen(
                &old,
                &if is_kept { format!("; {}", fix.clause()) } else { String::new() },
                1,
            );
            is_kept
        });
        *hint = clauses.strip_prefix("; ").map(str::to_owned).or(order);
    }

    /// Offers to put `text` in the place of `span`. The hint says in words what that does.
    pub fn fix(mut self, span: Span, text: impl Into<String>) -> Problem {
        self.fixes.push(Fix { span, text: text.into(), advice: String::new() });
        self
    }

    /// Names the setting that the hint speaks of, so that each interface can add its own name for it.
    pub fn remedy(mut self, remedy: Remedy) -> Problem {
        self.remedy = Some(remedy);
        self
    }

    /// Points into the document, unless the problem already does.
    pub fn at(mut self, offset: Option<usize>) -> Problem {
        if self.site.is_none() {
            self.site = offset.map(Site::Offset);
        }
        self
    }

    pub fn located(mut self, place: Place) -> Problem {
        self.site = Some(Site::Located(place));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Problem {
        // A reader can fail with a problem of its own.
        error.downcast().unwrap_or_else(|error| Problem::error(Code::Io, error.to_string()))
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

impl Deref for Problem {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Problem {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}
