//! A document that is read once, for any number of queries.

use std::fmt;

use super::diagnostic::{Setting, UNNAMED};
use super::{Diagnostic, Input, Options, Result};
use crate::document::read::Source;

/// A checked document, ready for any number of [`Query`](crate::Query)s, from any thread.
pub struct Document {
    pub(super) source: Source,
    pub(super) options: Options,
    warnings: Vec<Diagnostic>,
}

impl Document {
    /// Reads and checks a document.
    pub fn parse(document: impl Into<Input>) -> Result<Document> {
        Document::parse_with(document, &Options::new())
    }

    /// Like [`parse`](Document::parse), with options that also hold for the queries on it.
    pub fn parse_with(document: impl Into<Input>, options: &Options) -> Result<Document> {
        let source = document.into().parse(options);
        Document::of(source.map_err(|problem| options.cannot("read", problem))?, options)
    }

    /// One document in UTF-8, whose root holds the root elements and top-level comments of all these, in order.
    ///
    /// Each node remembers its file. [`Program::run_document`](crate::Program::run_document) must leave one root element.
    ///
    /// ```
    /// use omega::{Document, Options, Program};
    ///
    /// let parts = [Document::parse("<a/>")?, Document::parse("<b/>")?];
    /// let merged = Document::merge(parts, &Options::new())?;
    /// let output = Program::new("once /*[?k+] -> /all/$k")?.run_document(merged)?;
    /// assert!(output.text().is_some_and(|text| text.starts_with("<all>")));
    /// # Ok::<(), omega::Error>(())
    /// ```
    pub fn merge(documents: impl IntoIterator<Item = Document>, options: &Options) -> Result<Document> {
        let named = |it: Document| (it.options.name.unwrap_or_else(|| UNNAMED.to_owned()), it.source);
        let merged = Source::merge(documents.into_iter().map(named).collect(), &options.engine.limits);
        Document::of(merged.map_err(|problem| options.setting().fail(problem))?, options)
    }

    fn of(source: Source, options: &Options) -> Result<Document> {
        let warnings =
            Setting { source: Some(&source), ..options.setting() }.describe_all(source.warnings().to_vec());
        options.deny(&warnings)?;
        Ok(Document { source, options: options.clone(), warnings })
    }

    /// Some records of a stream, whose faults the stream reports.
    pub(super) fn of_records(source: Source, options: &Options) -> Document {
        Document { source, options: options.clone(), warnings: Vec::new() }
    }

    /// What was odd in the document, such as an entity that nothing declares.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.options.name).finish_non_exhaustive()
    }
}
