//! Whether each entity reference may stand where it does, and how much all of them expand to.

use crate::diagnostic::{Remedy, Result};
use crate::document::read::dtd::{Dtd, EntityKind, Meaning};
use crate::document::read::reference::Reference;
use crate::document::read::refusal::{ill_formed, over_limit};
use crate::document::read::tolerated::{Fault, Faults};
use crate::document::read::value::Context;
use crate::limits::Limits;

/// How many times its own size a document may expand to before the limit starts to count.
const FREE_EXPANSION: usize = 10;

#[derive(Default)]
pub struct References {
    limit: usize,
    /// How many more bytes may come of expansion.
    pub allowance: usize,
    /// For each entity, whether the references in its own text have been noted.
    noted: Vec<bool>,
    /// Whether a reference was met whose text is not known.
    pub has_unread: bool,
    /// Whether one of HTML's names was met under a DTD that was not read.
    pub assumes_html: bool,
    /// XML 1.1 allows references to control characters.
    pub is_version_1_1: bool,
    /// What was tolerated so far, here and by the checker.
    pub faults: Faults,
}

impl References {
    /// The state for a document of `length` bytes, or for a stream of which so many have been read.
    pub fn new(limits: &Limits, length: usize) -> References {
        let mut references = References {
            limit: limits.entity_expansion,
            allowance: limits.entity_expansion,
            ..References::default()
        };
        references.grant(length);
        references
    }

    /// Allows for `length` more bytes of document.
    pub fn grant(&mut self, length: usize) {
        self.allowance = self.allowance.saturating_add(length.saturating_mul(FREE_EXPANSION));
    }

    pub fn spend(&mut self, size: usize, at: usize) -> Result<()> {
        // A size that has saturated is too much for any limit.
        let left = self.allowance.checked_sub(size).filter(|_| size < usize::MAX);
        self.allowance = left.ok_or_else(|| {
            let excess = format!("more than {} bytes beyond ten times the document's size", self.limit);
            let message = format!("entities and attribute defaults expand to {excess}");
            over_limit(at, message, Remedy::EntityExpansion)
        })?;
        Ok(())
    }

    /// Checks the reference at `at`, and gives its end.
    pub fn check(&mut self, dtd: &Dtd, text: &str, at: usize, context: Context) -> Result<usize> {
        let (reference, end) = Reference::read(text, at)?;
        match reference {
            Reference::Entity(name) => self.check_entity(dtd, name, at, context)?,
            Reference::Control(c) => {
                self.faults.controls |= 1 << u32::from(c);
                if !self.is_version_1_1 {
                    self.faults.note(Fault::ControlCharacter, &text[at..end], at);
                }
            }
            Reference::Surrogates(_) => self.faults.note(Fault::SurrogatePair, &text[at..end], at),
            Reference::Character(_) | Reference::Predefined(_) => {}
        }
        Ok(end)
    }

    pub fn check_entity(&mut self, dtd: &Dtd, name: &str, at: usize, context: Context) -> Result<()> {
        match dtd.meaning(name) {
            Meaning::Declared(number, entity) => {
                let expansion = &entity.expansion;
                let fault = if context == Context::Attribute {
                    &expansion.not_in_value
                } else {
                    &expansion.not_in_content
                };
                if let Some(fault) = fault {
                    return Err(ill_formed(at, fault));
                }
                self.spend(expansion.size, at)?;
                if self.noted.get(number) == Some(&true) {
                    return Ok(());
                }
            }
            undeclared => {
                self.note_undeclared(dtd, name, &undeclared, at);
                return Ok(());
            }
        }
        self.note_inside(dtd, name, at);
        Ok(())
    }

    /// Notes the unread and the undeclared entities behind a reference to a declared one.
    fn note_inside(&mut self, dtd: &Dtd, name: &str, at: usize) {
        self.noted.resize(dtd.entities.len(), false);
        let mut pending = vec![name];
        while let Some(name) = pending.pop() {
            match dtd.meaning(name) {
                Meaning::Declared(number, _) if std::mem::replace(&mut self.noted[number], true) => {}
                Meaning::Declared(_, entity) if entity.kind == EntityKind::Internal => {
                    pending.extend(Reference::entities_in(&entity.text));
                }
                Meaning::Declared(..) => self.has_unread = true,
                undeclared => self.note_undeclared(dtd, name, &undeclared, at),
            }
        }
    }

    fn note_undeclared(&mut self, dtd: &Dtd, name: &str, meaning: &Meaning, at: usize) {
        let is_html = matches!(meaning, Meaning::Html(_));
        self.has_unread |= !is_html;
        self.assumes_html |= is_html && dtd.is_partial;
        if !dtd.tolerates_undeclared {
            self.faults.note(Fault::UndeclaredEntity, name, at);
        }
    }
}
