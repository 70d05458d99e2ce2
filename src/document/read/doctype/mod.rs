//! Reading a DOCTYPE and its internal subset. Nothing external is ever opened.

mod entity_file;
mod expansion;
mod grammar;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::check::{References, asides};
use super::cursor::{Cursor, misplaced_parameter};
use super::dtd::{Dtd, Entity, EntityKind, Expansion, Meaning};
use super::reference::Reference;
use super::refusal::{brief, ill_formed, inside_entity, less_than_in_value, unclosed};
use super::tolerated::{Fault, Faults};
use super::value::{self, Context};
use crate::diagnostic::Result;
use crate::limits::Limits;

/// Reads the DOCTYPE, if one comes next, and adds the entities of the caller's files.
pub fn read(
    cursor: &mut Cursor,
    is_standalone: bool,
    references: &mut References,
    limits: &Limits,
) -> Result<Dtd> {
    let mut subset = Subset { is_standalone, ..Subset::default() };
    if cursor.eat("<!DOCTYPE") {
        if external_id(cursor)?.is_some() && !is_standalone {
            (subset.dtd.is_partial, subset.dtd.tolerates_undeclared) = (true, true);
        }
        cursor.skip_spaces();
        if cursor.eat("[") {
            subset.read(cursor, references)?;
            cursor.skip_spaces();
        }
        cursor.expect(">")?;
    }
    subset.dtd.own_entities = subset.dtd.entities.len();
    entity_file::declare_all(&mut subset.dtd, limits)?;
    subset.finish(references)
}

/// Reads the name after `<!DOCTYPE` and the external id. Gives the span of that id with the blanks before it.
pub fn external_id(cursor: &mut Cursor) -> Result<Option<Range<usize>>> {
    cursor.expect_spaces()?;
    cursor.name()?;
    let start = cursor.at;
    Ok((cursor.skip_spaces() && grammar::external_id(cursor)?).then_some(start..cursor.at))
}

#[derive(Default)]
struct Subset {
    dtd: Dtd,
    is_standalone: bool,
    /// A parameter entity was referred to, but not read.
    has_unread: bool,
    parameters: HashMap<Box<str>, Parameter>,
    /// While a parameter entity is being read: where the document refers to it.
    inclusion: Option<usize>,
    defaults: Vec<WrittenDefault>,
}

struct Parameter {
    /// The replacement text. An external entity has none.
    text: Option<Rc<str>>,
    is_open: bool,
}

/// An attribute's default, which is checked and expanded once all entities are known.
struct WrittenDefault {
    /// The number of the list and the name of the attribute, unless the declaration has no effect.
    owner: Option<(usize, Box<str>)>,
    raw: String,
    at: usize,
    entities_before: usize,
}

impl Subset {
    /// Reads up to and with the closing bracket.
    fn read(&mut self, cursor: &mut Cursor, references: &mut References) -> Result<()> {
        let open = cursor.at - 1;
        loop {
            cursor.skip_spaces();
            if cursor.eat("]") {
                return Ok(());
            }
            if cursor.is_at_end() {
                return Err(unclosed(open, "internal subset"));
            }
            let at = cursor.at;
            if let Some(name) = self.declaration(cursor, references)? {
                self.inclusion = Some(at);
                self.include(name, at, references)?;
                self.inclusion = None;
            }
        }
    }

    /// Reads the declarations in the parameter entity that is referred to at `at`.
    fn include(&mut self, name: &str, at: usize, references: &mut References) -> Result<()> {
        let mut open = Vec::from_iter(self.enter(name, at, references)?);
        while let Some((name, text, progress)) = open.last_mut() {
            let text = Rc::clone(text);
            let mut cursor = Cursor { text: &text, at: *progress };
            cursor.skip_spaces();
            if cursor.is_at_end() {
                self.parameters.entry(std::mem::take(name)).and_modify(|parameter| parameter.is_open = false);
                open.pop();
                continue;
            }
            let inner = self
                .declaration(&mut cursor, references)
                .map_err(|problem| inside_entity(problem, name, at))?;
            *progress = cursor.at;
            if let Some(inner) = inner {
                open.extend(self.enter(inner, at, references)?);
            }
        }
        Ok(())
    }

    /// The name and text of a parameter entity, and the offset to read from; `None` if it cannot be read.
    fn enter(&mut self, name: &str, at: usize, references: &mut References) -> Result<Option<Inclusion>> {
        self.dtd.tolerates_undeclared = !self.is_standalone;
        match self.parameters.get_mut(name) {
            Some(Parameter { is_open: true, .. }) => {
                Err(ill_formed(at, format!("the parameter entity `{}` refers to itself", brief(name))))
            }
            Some(Parameter { text: Some(text), is_open }) => {
                references.spend(text.len(), at)?;
                *is_open = true;
                Ok(Some((name.into(), Rc::clone(text), 0)))
            }
            None if self.is_standalone && !self.has_unread => {
                Err(ill_formed(at, format!("the parameter entity `{}` is not declared", brief(name))))
            }
            Some(_) | None => {
                self.has_unread = true;
                self.dtd.is_partial = !self.is_standalone;
                Ok(None)
            }
        }
    }

    /// Reads one declaration, comment or instruction; or a reference to a parameter entity, and gives its
    /// name.
    fn declaration<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        references: &mut References,
    ) -> Result<Option<&'a str>> {
        if cursor.eat("%") {
            let name = cursor.name()?;
            return cursor.expect(";").map(|()| Some(name));
        }
        let mut faults = Faults::default();
        if let Some(end) = asides::either(cursor.text, cursor.at, &mut faults)? {
            // The offsets of a parameter entity's text are not those of the document.
            if faults.has(Fault::Hyphens) {
                references.faults.note(Fault::Hyphens, "", self.inclusion.unwrap_or(cursor.at));
            }
            cursor.at = end;
            return Ok(None);
        }
        if cursor.sees("<![") {
            return Err(ill_formed(
                cursor.at,
                "the internal subset cannot hold a conditional or CDATA section",
            ));
        }
        if !cursor.eat("<!") {
            return Err(cursor.expected("a declaration or `]`"));
        }
        let keyword = cursor.keyword(&["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"]);
        let keyword =
            keyword.ok_or_else(|| cursor.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"))?;
        cursor.expect_spaces()?;
        match keyword {
            "ELEMENT" => grammar::element(cursor)?,
            "ATTLIST" => self.attribute_list(cursor)?,
            "ENTITY" => self.entity(cursor)?,
            _ => grammar::notation(cursor)?,
        }
        cursor.skip_spaces();
        cursor.expect(">").map(|()| None)
    }

    /// What was not read might override the declarations after it, so they are only checked (XML 1.0, 5.1).
    fn is_suspended(&self) -> bool {
        self.has_unread && !self.is_standalone
    }

    fn entity(&mut self, cursor: &mut Cursor) -> Result<()> {
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.expect_spaces()?;
        }
        let name = cursor.ncname()?;
        cursor.expect_spaces()?;
        let (kind, text) = if !grammar::external_id(cursor)? {
            let span = cursor.literal()?;
            (EntityKind::Internal, self.replacement_text(cursor.text, span)?)
        } else if !is_parameter && cursor.skip_spaces() && cursor.keyword(&["NDATA"]).is_some() {
            cursor.expect_spaces()?;
            cursor.name()?;
            (EntityKind::Unparsed, String::new())
        } else {
            (EntityKind::External, String::new())
        };
        if self.is_suspended() {
            return Ok(());
        }
        if is_parameter {
            let text = (kind == EntityKind::Internal).then(|| text.into());
            self.parameters.entry(name.into()).or_insert(Parameter { text, is_open: false });
        } else if !(self.is_standalone && self.inclusion.is_some()) {
            self.dtd.declare_entity(Entity {
                name: name.into(),
                kind,
                text,
                expansion: Expansion::default(),
            });
        }
        Ok(())
    }

    /// Expands character references, and leaves entity references for when the entity is used (XML 1.0, 4.5).
    fn replacement_text(&self, text: &str, span: Range<usize>) -> Result<String> {
        let (text, mut at) = (&text[..span.end], span.start);
        let mut replacement = String::new();
        loop {
            let stop = text[at..].find(['&', '%']).map_or(span.end, |found| at + found);
            match self.inclusion {
                Some(_) => replacement.push_str(&text[at..stop]),
                None => replacement.push_str(&value::normalize_line_ends(&text[at..stop])),
            }
            match text.as_bytes().get(stop) {
                None => return Ok(replacement),
                Some(b'%') => return Err(misplaced_parameter(stop).hint("write `&#37;` for a percent sign")),
                Some(_) => {}
            }
            let reference;
            (reference, at) = Reference::read_conforming(text, stop)?;
            match reference {
                Reference::Character(c) => replacement.push(c),
                _ => replacement.push_str(&text[stop..at]),
            }
        }
    }

    fn attribute_list(&mut self, cursor: &mut Cursor) -> Result<()> {
        let list = self.dtd.declare_list(cursor.name()?);
        while cursor.skip_spaces() && !cursor.sees(">") {
            let name = cursor.name()?;
            cursor.expect_spaces()?;
            let declared = grammar::attribute_type(cursor)?;
            cursor.expect_spaces()?;
            let counts = !self.is_suspended() && self.dtd.attribute_lists[list].declare(name, declared);
            if let Some(span) = default_value(cursor)? {
                self.defaults.push(WrittenDefault {
                    owner: counts.then(|| (list, name.into())),
                    at: self.inclusion.unwrap_or(span.start),
                    raw: cursor.text[span].into(),
                    entities_before: self.dtd.entities.len(),
                });
            }
        }
        Ok(())
    }

    fn finish(self, references: &mut References) -> Result<Dtd> {
        let Subset { mut dtd, defaults, .. } = self;
        expansion::work_out(&mut dtd);
        for WrittenDefault { owner, raw, at, entities_before } in defaults {
            for name in Reference::entities_in(&raw) {
                references.check_entity(&dtd, name, at, Context::Attribute)?;
                if let Meaning::Declared(_, entity) = dtd.meaning(name)
                    && (entities_before..dtd.own_entities).contains(&entity.expansion.latest)
                    && !dtd.tolerates_undeclared
                {
                    let late = brief(&dtd.entities[entity.expansion.latest].name);
                    return Err(ill_formed(
                        at,
                        format!("the entity `{late}` must be declared before this default"),
                    ));
                }
            }
            if let Some((list, name)) = owner {
                let value = value::attribute(&dtd, &raw, dtd.attribute_type(Some(list), &name)).into();
                dtd.attribute_lists[list].defaults.push((name, value));
            }
        }
        Ok(dtd)
    }
}

/// An open parameter entity: its name, its text, and how far that has been read.
type Inclusion = (Box<str>, Rc<str>, usize);

fn default_value(cursor: &mut Cursor) -> Result<Option<Range<usize>>> {
    if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
        return Ok(None);
    }
    if cursor.eat("#FIXED") {
        cursor.expect_spaces()?;
    } else if !cursor.sees_quote() {
        return Err(cursor.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes"));
    }
    let span = cursor.literal()?;
    for (index, sign) in cursor.text[span.clone()].match_indices(['&', '<']) {
        match sign {
            "&" => Reference::read_conforming(cursor.text, span.start + index).map(drop)?,
            _ => return Err(less_than_in_value(span.start + index)),
        }
    }
    Ok(Some(span))
}
