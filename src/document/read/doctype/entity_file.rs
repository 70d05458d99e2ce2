//! A file of entity declarations that the caller supplies: an `.ent` file, or a whole DTD.

use std::collections::HashMap;

use super::grammar;
use crate::diagnostic::{Problem, Result, Site};
use crate::document::read::check::References;
use crate::document::read::cursor::Cursor;
use crate::document::read::dtd::{Dtd, Entity, EntityKind, Expansion};
use crate::document::read::encoding::decode_entity_file;
use crate::document::read::place::Lines;
use crate::document::read::reference::Reference;
use crate::document::read::refusal::{check_characters, ill_formed, unclosed};
use crate::document::read::token::Markup;
use crate::document::read::value::normalize_line_ends;
use crate::limits::Limits;

/// Adds the entities of the caller's files to `dtd`. Their other declarations are passed over.
pub fn declare_all(dtd: &mut Dtd, limits: &Limits) -> Result<()> {
    let mut parameters = HashMap::new();
    for (name, bytes) in &limits.reading.entities {
        let in_file = |mut problem: Problem| {
            if let Some(Site::Located(place)) = &mut problem.site {
                place.file = Some(name.clone());
            }
            problem
        };
        let text = decode_entity_file(bytes.to_vec()).map_err(in_file)?;
        let references = References::new(limits, text.len());
        let mut file = File { dtd, parameters: &mut parameters, references, open_sections: 0 };
        check_characters(&text, 0)
            .and_then(|()| file.read(&mut Cursor { text: &text, at: 0 }))
            .map_err(|problem| in_file(Lines::of(&text).locate(problem)))?;
    }
    Ok(())
}

struct File<'a> {
    dtd: &'a mut Dtd,
    /// The texts of the internal parameter entities.
    parameters: &'a mut HashMap<Box<str>, String>,
    references: References,
    /// How many `INCLUDE` sections are open.
    open_sections: usize,
}

impl File<'_> {
    fn read(&mut self, cursor: &mut Cursor) -> Result<()> {
        loop {
            cursor.skip_spaces();
            let (bytes, start) = (cursor.text.as_bytes(), cursor.at);
            if cursor.is_at_end() {
                return Ok(());
            } else if cursor.eat("<!ENTITY") {
                self.entity(cursor)?;
            } else if cursor.eat("<![") {
                self.section(cursor)?;
            } else if self.open_sections > 0 && cursor.eat("]]>") {
                self.open_sections -= 1;
            } else if cursor.eat("%") {
                cursor.name()?;
                cursor.expect(";")?;
            } else if cursor.sees("<!") || cursor.sees("<?") {
                let end = Markup::at(bytes, start).end(bytes, start);
                cursor.at = end.ok_or_else(|| unclosed(start, "declaration"))?;
            } else {
                return Err(cursor.expected("a declaration"));
            }
        }
    }

    /// Opens a conditional section, or passes over one that is ignored.
    fn section(&mut self, cursor: &mut Cursor) -> Result<()> {
        let start = cursor.at;
        let length = cursor.text[start..].find('[').ok_or_else(|| unclosed(start, "section"))?;
        cursor.at += length + 1;
        let written = cursor.text[start..start + length].trim_ascii();
        let name = written.strip_prefix('%').and_then(|rest| rest.strip_suffix(';'));
        if name.and_then(|name| self.parameters.get(name)).map_or(written, |text| text.trim_ascii())
            == "INCLUDE"
        {
            self.open_sections += 1;
            return Ok(());
        }
        let mut depth = 1;
        while depth > 0 {
            cursor.at +=
                cursor.text[cursor.at..].find(['<', ']']).ok_or_else(|| unclosed(start, "section"))?;
            match (cursor.eat("<!["), cursor.eat("]]>")) {
                (false, false) => cursor.at += 1,
                (opens, closes) => depth += i32::from(opens) - i32::from(closes),
            }
        }
        Ok(())
    }

    fn entity(&mut self, cursor: &mut Cursor) -> Result<()> {
        cursor.expect_spaces()?;
        let is_parameter = cursor.eat("%");
        cursor.skip_spaces();
        let name = cursor.name()?.into();
        cursor.expect_spaces()?;
        let (kind, text) = if !grammar::external_id(cursor)? {
            let span = cursor.literal()?;
            match self.replacement_text(&cursor.text[..span.end], span.start)? {
                Some(text) => (EntityKind::Internal, text),
                None => (EntityKind::External, String::new()),
            }
        } else if cursor.skip_spaces() && cursor.keyword(&["NDATA"]).is_some() {
            cursor.expect_spaces()?;
            cursor.name()?;
            (EntityKind::Unparsed, String::new())
        } else {
            (EntityKind::External, String::new())
        };
        cursor.skip_spaces();
        cursor.expect(">")?;
        if !is_parameter {
            self.dtd.declare_entity(Entity { name, kind, text, expansion: Expansion::default() });
        } else if kind == EntityKind::Internal {
            self.parameters.entry(name).or_insert(text);
        }
        Ok(())
    }

    /// Expands character references and parameter entities. `None` if the text of one of those is unknown.
    fn replacement_text(&mut self, text: &str, mut at: usize) -> Result<Option<String>> {
        let mut replacement = String::new();
        loop {
            let stop = text[at..].find(['&', '%']).map_or(text.len(), |found| at + found);
            replacement.push_str(&normalize_line_ends(&text[at..stop]));
            let mut cursor = Cursor { text, at: stop };
            if cursor.is_at_end() {
                return Ok(Some(replacement));
            } else if cursor.eat("%") {
                let name = cursor.name().and_then(|name| cursor.expect(";").map(|()| name));
                let bare = |_| ill_formed(stop, "a bare `%` is not allowed").hint("write `&#37;`");
                let Some(inner) = self.parameters.get(name.map_err(bare)?) else { return Ok(None) };
                self.references.spend(inner.len(), stop)?;
                replacement.push_str(inner);
                at = cursor.at;
            } else {
                let reference;
                (reference, at) = Reference::read_conforming(text, stop)?;
                match reference {
                    Reference::Character(c) => replacement.push(c),
                    _ => replacement.push_str(&text[stop..at]),
                }
            }
        }
    }
}
