//! Whether each entity reference may stand where it does, and how much all of them expand to.

use std::collections::HashSet;

use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::dtd::{Dtd, EntityKind, Meaning};
use crate::document::read::fault::{brief, ill_formed, over_limit};
use crate::document::read::reference::Reference;
use crate::document::read::value::Context;
use crate::limits::Limits;

/// How many times its own size a document may expand to before the limit starts to count.
const FREE_EXPANSION: usize = 10;

pub struct References {
    limit: usize,
    /// How many more bytes may come of expansion.
    pub allowance: usize,
    /// By number, the entities whose own references have been noted.
    noted: Vec<bool>,
    /// The names that were met and stay unexpanded.
    pub kept: HashSet<Box<str>>,
    /// For the first HTML name that nothing declares.
    pub warning: Option<Problem>,
}

impl References {
    /// For a document of `length` bytes, or that many so far.
    pub fn new(limits: &Limits, length: usize) -> References {
        let (limit, noted, kept) = (limits.entity_expansion, Vec::new(), HashSet::new());
        let mut references = References { limit, allowance: limit, noted, kept, warning: None };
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
            over_limit(at, message, "--max-entity-expansion")
        })?;
        Ok(())
    }

    /// Checks the reference at `at`, and gives its end.
    pub fn check(&mut self, dtd: &Dtd, text: &str, at: usize, context: Context) -> Result<usize> {
        let (reference, end) = Reference::read(text, at)?;
        if let Reference::Entity(name) = reference {
            self.check_entity(dtd, name, at, context)?;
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
            Meaning::Unknown if !dtd.tolerates_undeclared => {
                let hint = "declare it in the DOCTYPE, or write `&amp;` for an ampersand";
                return Err(
                    ill_formed(at, format!("the entity `{}` is not declared", brief(name))).hint(hint)
                );
            }
            Meaning::Html(_) if dtd.is_partial || self.warning.is_some() => return Ok(()),
            Meaning::Html(_) | Meaning::Unknown => {}
        }
        self.note(dtd, name, at);
        Ok(())
    }

    /// Finds the kept and the undeclared names behind a reference.
    fn note(&mut self, dtd: &Dtd, name: &str, at: usize) {
        self.noted.resize(dtd.entities.len(), false);
        let mut pending = vec![name];
        while let Some(name) = pending.pop() {
            match dtd.meaning(name) {
                Meaning::Declared(number, _) if std::mem::replace(&mut self.noted[number], true) => {}
                Meaning::Declared(_, entity) if entity.kind == EntityKind::Internal => {
                    pending.extend(Reference::entities_in(&entity.text));
                }
                Meaning::Html(_) if dtd.is_partial => {}
                Meaning::Html(_) => _ = self.warning.get_or_insert_with(|| undeclared(name, at)),
                Meaning::Declared(..) | Meaning::Unknown => _ = self.kept.insert(name.into()),
            }
        }
    }
}

fn undeclared(name: &str, at: usize) -> Problem {
    let message = format!("the entity `{name}` is not declared, and is read as in HTML and MathML");
    Problem::warning(Code::UndeclaredEntity, message)
        .hint("other XML tools will refuse the document; declare such entities, or use character references")
        .at(Some(at))
}
