//! What the internal subset declares: entities, and the types and defaults of attributes.

use std::collections::HashMap;

use html_escape::NAMED_ENTITIES;

use super::refusal::brief;

#[derive(Debug, Default)]
pub struct Dtd {
    /// General entities, in the order of their declarations.
    pub entities: Vec<Entity>,
    /// How many of them the document declares itself. The rest are from the caller's files.
    pub own_entities: usize,
    entity_numbers: HashMap<Box<str>, usize>,
    pub attribute_lists: Vec<AttributeList>,
    /// The index in `attribute_lists` for each element's name.
    list_numbers: HashMap<Box<str>, usize>,
    /// A reference to an entity that is not declared here is no error (XML 1.0, "Entity Declared").
    pub tolerates_undeclared: bool,
    /// Declarations that were not read may apply.
    pub is_partial: bool,
    /// Some entity holds markup.
    pub has_markup: bool,
}

#[derive(Debug)]
pub struct Entity {
    pub name: Box<str>,
    pub kind: EntityKind,
    /// The replacement text; empty unless the entity is internal.
    pub text: String,
    pub expansion: Expansion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntityKind {
    Internal,
    External,
    Unparsed,
}

/// What an entity comes to, with all the entities that it refers to.
#[derive(Clone, Debug, Default)]
pub struct Expansion {
    /// The bytes of replacement text that expanding it reads.
    pub size: usize,
    pub has_markup: bool,
    /// The highest number among those entities.
    pub latest: usize,
    /// Why it cannot stand in content.
    pub not_in_content: Option<String>,
    /// Why it cannot stand in an attribute value.
    pub not_in_value: Option<String>,
}

/// The attributes declared for one element name.
#[derive(Debug, Default)]
pub struct AttributeList {
    types: HashMap<Box<str>, AttributeType>,
    /// Names with their normalised values, in the order of their declarations.
    pub defaults: Vec<(Box<str>, Box<str>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeType {
    Cdata,
    Id,
    /// Any other type. As in an ID, spaces are collapsed.
    Tokens,
}

/// What the name in an entity reference stands for.
pub enum Meaning<'a> {
    Declared(usize, &'a Entity),
    /// An HTML or MathML name.
    Html(&'static str),
    Unknown,
}

impl Entity {
    pub fn refers_to_itself(&self) -> String {
        format!("the entity `{}` refers to itself", brief(&self.name))
    }
}

impl Dtd {
    /// The first declaration of a name counts.
    pub fn declare_entity(&mut self, entity: Entity) {
        if !self.entity_numbers.contains_key(&entity.name) {
            self.has_markup |= entity.text.contains('<');
            self.entity_numbers.insert(entity.name.clone(), self.entities.len());
            self.entities.push(entity);
        }
    }

    /// The number of an element's attribute list, which is made if need be.
    pub fn declare_list(&mut self, element: &str) -> usize {
        *self.list_numbers.entry(element.into()).or_insert_with(|| {
            self.attribute_lists.push(AttributeList::default());
            self.attribute_lists.len() - 1
        })
    }

    pub fn meaning(&self, name: &str) -> Meaning<'_> {
        match self.entity_numbers.get(name) {
            Some(&number) => Meaning::Declared(number, &self.entities[number]),
            None => html_entity(name).map_or(Meaning::Unknown, Meaning::Html),
        }
    }

    #[inline]
    pub fn list_number(&self, element: &str) -> Option<usize> {
        if self.list_numbers.is_empty() { None } else { self.list_numbers.get(element).copied() }
    }

    #[inline]
    pub fn attribute_type(&self, list: Option<usize>, attribute: &str) -> AttributeType {
        let declared = list.and_then(|list| self.attribute_lists[list].types.get(attribute));
        declared.copied().unwrap_or(AttributeType::Cdata)
    }

    #[inline]
    pub fn defaults(&self, list: Option<usize>) -> &[(Box<str>, Box<str>)] {
        list.map_or(&[], |list| &self.attribute_lists[list].defaults)
    }
}

impl AttributeList {
    /// Says whether this is the attribute's first declaration, which is the one that counts.
    pub fn declare(&mut self, name: &str, declared: AttributeType) -> bool {
        !self.types.contains_key(name) && self.types.insert(name.into(), declared).is_none()
    }
}

/// The characters that HTML and MathML give to `&name;`.
pub fn html_entity(name: &str) -> Option<&'static str> {
    let index = NAMED_ENTITIES.binary_search_by_key(&name.as_bytes(), |&(known, _)| known).ok()?;
    Some(NAMED_ENTITIES[index].1)
}
