//! The XML declaration and the DOCTYPE. They are no nodes, but rules can read and replace their texts.

use super::Tree;
use crate::document::read::Prolog;

/// The texts that rules gave. The writer checks them.
#[derive(Clone, Copy, Default)]
pub(super) struct NewProlog<'s> {
    declaration: Option<&'s str>,
    doctype: Option<&'s str>,
}

impl<'s> Tree<'s> {
    /// The text of the XML declaration, or nothing.
    pub fn xml_declaration(&self) -> &'s str {
        self.prolog.declaration.unwrap_or(self.source().prolog().declaration())
    }

    /// The text of the DOCTYPE, or nothing.
    pub fn doctype(&self) -> &'s str {
        self.prolog.doctype.unwrap_or(self.source().prolog().doctype())
    }

    /// An empty text removes it.
    pub fn set_xml_declaration(&mut self, text: &str) {
        self.prolog.declaration = Some(self.keep(text.trim_ascii()));
    }

    /// An empty text removes it.
    pub fn set_doctype(&mut self, text: &str) {
        self.prolog.doctype = Some(self.keep(text.trim_ascii()));
    }

    /// Removes the DOCTYPE's external id, since that DTD does not describe a document in another vocabulary.
    pub fn drop_external_dtd(&mut self) {
        self.set_doctype(&Prolog::without_external_id(self.doctype()));
    }

    /// Whether the declaration or the DOCTYPE differs from the one that was read.
    pub fn has_new_prolog(&self) -> bool {
        let read = self.source().prolog();
        self.prolog.declaration.is_some_and(|text| text != read.declaration())
            || self.prolog.doctype.is_some_and(|text| text != read.doctype())
    }

    /// Lets the root hold any nodes, blank text among them, as it may in a result that is HTML or text.
    pub fn allow_any_top(&mut self) {
        self.allows_any_top = true;
    }

    #[inline]
    pub fn allows_any_top(&self) -> bool {
        self.allows_any_top
    }
}
