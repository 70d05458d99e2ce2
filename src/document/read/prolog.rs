//! What stands before the root element and governs the rest: the encoding and the DOCTYPE.

use std::ops::Range;
use std::sync::Arc;

use super::check::{Checker, References, asides, no_root};
use super::cursor::Cursor;
use super::declaration::Declaration;
use super::doctype;
use super::dtd::Dtd;
use super::encoding::{Detected, Encoding};
use super::token::{name_end, skip_spaces};
use super::tolerated::{Fault, Faults};
use crate::diagnostic::Result;
use crate::limits::Limits;

#[derive(Debug, Default)]
pub struct Prolog {
    pub(super) encoding: Encoding,
    pub(super) dtd: Dtd,
    pub(super) is_version_1_1: bool,
    declaration: Box<str>,
    doctype: Box<str>,
    /// It replaces one under which references to the caller's entities and to HTML's were undeclared too.
    pub(super) keeps_supplied_entities: bool,
}

/// Refuses an unknown encoding or a broken file of entities, before any document is read.
pub fn check_settings(limits: &Limits) -> Result<()> {
    limits.reading.encoding.as_deref().map(Encoding::for_name).transpose()?;
    doctype::read(&mut Cursor { text: "", at: 0 }, false, &mut References::new(limits, 0), limits).map(drop)
}

impl Prolog {
    /// Reads the declaration and the DOCTYPE, and gives the checker for the document that they start.
    pub(super) fn read(text: &str, detected: &Detected, limits: &Limits) -> Result<Checker> {
        let mut references = References::new(limits, text.len());
        let Declaration { span, is_version_1_1, encoding: label, is_standalone } = Declaration::read(text)?;
        if span.start > 0 {
            references.faults.note(Fault::LateDeclaration, "", span.start);
        }
        if let Some(label) = label.filter(|_| detected.is_mislabelled) {
            references.faults.note(Fault::FalseEncoding, detected.encoding.name(), label.start);
        }
        let mut cursor = Cursor { text, at: span.end };
        skip_asides(&mut cursor)?;
        let start = cursor.at;
        let dtd = doctype::read(&mut cursor, is_standalone, &mut references, limits)?;
        let prolog = Prolog {
            encoding: detected.encoding.clone(),
            dtd,
            is_version_1_1,
            declaration: text[span.clone()].into(),
            doctype: text[start..cursor.at].into(),
            keeps_supplied_entities: false,
        };
        let mut checker = Checker::new(Arc::new(prolog), references, limits, false);
        checker.checked.extend([start..cursor.at, span].into_iter().filter(|range| !range.is_empty()));
        Ok(checker)
    }

    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// The text of the XML declaration, or nothing.
    pub fn declaration(&self) -> &str {
        &self.declaration
    }

    /// The text of the DOCTYPE, or nothing.
    pub fn doctype(&self) -> &str {
        &self.doctype
    }

    pub fn is_version_1_1(&self) -> bool {
        self.is_version_1_1
    }

    /// The prolog that takes the place of this one, with these texts. Each must be whole, or empty.
    pub fn replaced(&self, declaration: &str, doctype: &str, encoding: Encoding) -> Result<Prolog> {
        let limits = Limits::default();
        let declared = Declaration::read(declaration)?;
        let rest =
            Cursor { text: declaration, at: if declared.span.start > 0 { 0 } else { declared.span.end } };
        rest.expect_end(if rest.at == 0 { "`<?xml`" } else { "the end of the declaration" })?;
        let (mut cursor, mut references) = (Cursor { text: doctype, at: 0 }, References::new(&limits, 0));
        let dtd = doctype::read(&mut cursor, declared.is_standalone, &mut references, &limits)?;
        cursor.expect_end(if cursor.at == 0 { "`<!DOCTYPE`" } else { "the end of the DOCTYPE" })?;
        let keeps_supplied_entities = !self.dtd.tolerates_undeclared;
        Ok(Prolog {
            encoding,
            dtd,
            is_version_1_1: declared.is_version_1_1,
            declaration: declaration.into(),
            doctype: doctype.into(),
            keeps_supplied_entities,
        })
    }

    /// The name of the encoding in a declaration.
    pub fn encoding_label(declaration: &str) -> Option<&str> {
        Some(&declaration[Declaration::read(declaration).ok()?.encoding?])
    }

    /// Where the name of the root element stands in a DOCTYPE.
    pub fn root_name(doctype: &str) -> Range<usize> {
        let start = skip_spaces(doctype.as_bytes(), "<!DOCTYPE".len().min(doctype.len()));
        start..name_end(doctype.as_bytes(), start)
    }

    /// A DOCTYPE without its external id. Nothing is left of one that has no internal subset.
    pub fn without_external_id(doctype: &str) -> String {
        let mut cursor = Cursor { text: doctype, at: "<!DOCTYPE".len().min(doctype.len()) };
        let id = doctype::external_id(&mut cursor).ok().flatten().unwrap_or_default();
        match doctype[cursor.at..].contains('[') {
            true => [&doctype[..id.start], &doctype[id.end..]].concat(),
            false => String::new(),
        }
    }
}

/// The checker meets these comments and instructions again, and notes their faults then.
fn skip_asides(cursor: &mut Cursor) -> Result<()> {
    loop {
        cursor.skip_spaces();
        if cursor.is_at_end() {
            return Err(no_root(cursor.at));
        }
        match asides::either(cursor.text, cursor.at, &mut Faults::default())? {
            Some(end) => cursor.at = end,
            None => return Ok(()),
        }
    }
}
