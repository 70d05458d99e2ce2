//! A document that is read once, for any number of queries.

use std::fmt;

use super::diagnostic::Setting;
use super::{Diagnostic, Input, Options, Result};
use crate::document::read::Source;
use crate::limits::Limits;

/// A well-formed document, ready for any number of [`Query`](crate::Query)s, from any thread.
pub struct Document {
    pub(super) source: Source,
    pub(super) name: Option<String>,
    pub(super) limits: Limits,
    warnings: Vec<Diagnostic>,
}

impl Document {
    /// Reads and checks a document.
    pub fn parse(document: impl Into<Input>) -> Result<Document> {
        Document::parse_with(document, &Options::new())
    }

    /// Like [`parse`](Document::parse), with the name and the limits of `options`.
    pub fn parse_with(document: impl Into<Input>, options: &Options) -> Result<Document> {
        let limits = options.engine.limits.clone();
        let source = document.into().parse(&limits).map_err(|problem| options.setting().fail(problem))?;
        let warnings =
            Setting { source: Some(&source), ..options.setting() }.describe_all(source.warnings().to_vec());
        Ok(Document { source, name: options.name.clone(), limits, warnings })
    }

    /// What was odd in the document, such as an entity that nothing declares.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.name).finish_non_exhaustive()
    }
}
