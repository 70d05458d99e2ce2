//! What stands before the root element and governs the rest: the encoding and the DOCTYPE.

use std::sync::Arc;

use super::check::{Checker, References, asides, no_root};
use super::cursor::Cursor;
use super::declaration::Declaration;
use super::doctype;
use super::dtd::Dtd;
use super::encoding::Encoding;
use crate::diagnostic::Result;
use crate::limits::Limits;

#[derive(Debug, Default)]
pub struct Prolog {
    pub(super) encoding: Encoding,
    pub(super) dtd: Dtd,
}

impl Prolog {
    /// Reads the declaration and the DOCTYPE, and gives the checker for the document that they start.
    pub(super) fn read(text: &str, encoding: Encoding, limits: &Limits) -> Result<Checker> {
        let mut references = References::new(limits, text.len());
        let declaration = Declaration::read(text)?;
        let mut cursor = Cursor { text, at: declaration.end };
        skip_asides(&mut cursor)?;
        let start = cursor.at;
        let dtd = match cursor.eat("<!DOCTYPE") {
            true => doctype::read(&mut cursor, declaration.is_standalone, &mut references)?,
            false => Dtd::default(),
        };
        let mut checker = Checker::new(Arc::new(Prolog { encoding, dtd }), references, limits, false);
        checker
            .checked
            .extend([start..cursor.at, 0..declaration.end].into_iter().filter(|range| !range.is_empty()));
        Ok(checker)
    }
}

fn skip_asides(cursor: &mut Cursor) -> Result<()> {
    loop {
        cursor.skip_spaces();
        if cursor.is_at_end() {
            return Err(no_root(cursor.at));
        }
        match asides::either(cursor.text, cursor.at)? {
            Some(end) => cursor.at = end,
            None => return Ok(()),
        }
    }
}
