//! What the internal subset declares: entities, and the types and defaults of attributes.

use std::collections::HashMap;

use html_escape::NAMED_ENTITIES;

use super::fault::brief;

#[derive(Debug, Default)]
pub struct Dtd {
    /// General entities, in the order of their declarations.
    pub entities: Vec<Entity>,
    pub entity_numbers: HashMap<Box<str>, usize>,
    pub attribute_lists: HashMap<Box<str>, AttributeList>,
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
    pub types: HashMap<Box<str>, AttributeType>,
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

    /// Says whether this is the attribute's first declaration, which is the one that counts.
    pub fn declare_attribute(&mut self, element: &str, name: &str, declared: AttributeType) -> bool {
        let types = &mut self.attribute_lists.entry(element.into()).or_default().types;
        !types.contains_key(name) && types.insert(name.into(), declared).is_none()
    }

    pub fn meaning(&self, name: &str) -> Meaning<'_> {
        match self.entity_numbers.get(name) {
            Some(&number) => Meaning::Declared(number, &self.entities[number]),
            None => html_entity(name).map_or(Meaning::Unknown, Meaning::Html),
        }
    }

    #[inline]
    pub fn attribute_list(&self, element: &str) -> Option<&AttributeList> {
        if self.attribute_lists.is_empty() { None } else { self.attribute_lists.get(element) }
    }

    #[inline]
    pub fn attribute_type(&self, element: &str, attribute: &str) -> AttributeType {
        let declared = self.attribute_list(element).and_then(|list| list.types.get(attribute));
        declared.copied().unwrap_or(AttributeType::Cdata)
    }

    #[inline]
    pub fn defaults(&self, element: &str) -> &[(Box<str>, Box<str>)] {
        self.attribute_list(element).map_or(&[], |list| &list.defaults)
    }
}

fn html_entity(name: &str) -> Option<&'static str> {
    let index = NAMED_ENTITIES.binary_search_by_key(&name.as_bytes(), |&(known, _)| known).ok()?;
    Some(NAMED_ENTITIES[index].1)
}
