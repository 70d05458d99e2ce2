//! Plain text as output: the string value, and nothing else.

use std::borrow::Cow;

use crate::diagnostic::{Code, Problem, Remedy, Result};
use crate::document::read::unread::{self, Stretch};
use crate::document::tree::{Kind, Node, Tree};

pub fn write(tree: &Tree, node: Node) -> Result<String> {
    without_references(tree, tree.value(node)).map(Cow::into_owned).map_err(|problem| {
        let is_at_fault = |&text: &Node| {
            tree.kind(text) == Kind::Text && without_references(tree, tree.value(text)).is_err()
        };
        problem.at(tree.descendants(node).find(is_at_fault).and_then(|text| tree.offset(text)))
    })
}

/// A value with the text of each reference in its place. Only XML can have the references themselves.
pub(super) fn without_references<'v>(tree: &Tree, value: Cow<'v, str>) -> Result<Cow<'v, str>> {
    if !unread::is_in(&value) {
        return Ok(value);
    }
    let mut text = String::new();
    for stretch in unread::stretches(&value) {
        match stretch {
            Stretch::Text(characters) => text += characters,
            Stretch::Reference(reference) => {
                let name = unread::name(reference);
                let known = tree.source().entity_value(name).filter(|known| !unread::is_in(known));
                text += &known.ok_or_else(|| unknown(name))?;
            }
        }
    }
    Ok(text.into())
}

fn unknown(name: &str) -> Problem {
    Problem::error(
        Code::UnreadEntity,
        format!("the text of `&{name};` is not known, so it cannot be written"),
    )
    .hint("supply the file that declares the entity")
    .remedy(Remedy::Entities)
}
