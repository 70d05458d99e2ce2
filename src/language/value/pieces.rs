//! `tokenize` and `mark`: new nodes cut from a text, which keep the spelling that it had in its source.

use std::ops::Range;

use super::{Nodes, Value};
use crate::document::tree::{Kind, Name, Node, Spelling, Tree};

/// The non-empty pieces between the matches, as `token` elements.
pub fn tokenize<'s>(value: &Value<'s>, matches: Vec<Range<usize>>, tree: &Tree<'s>) -> Nodes {
    let text = Cuttable::new(value, tree);
    let token = Some(tree.intern("token"));
    let mut start = 0;
    let separators = matches.into_iter().chain([text.end()]);
    text.cut(separators.map(|next| (token, std::mem::replace(&mut start, next.end)..next.start)), tree)
}

/// The text, with each non-empty match in an element.
pub fn mark<'s>(value: &Value<'s>, matches: Vec<Range<usize>>, name: Name, tree: &Tree<'s>) -> Nodes {
    let text = Cuttable::new(value, tree);
    let mut start = 0;
    let matches = matches.into_iter().filter(|range| !range.is_empty());
    let pieces = matches
        .chain([text.end()])
        .flat_map(|next| [(None, std::mem::replace(&mut start, next.end)..next.start), (Some(name), next)]);
    text.cut(pieces, tree)
}

struct Cuttable<'s> {
    value: &'s str,
    spelling: Option<&'s Spelling<'s>>,
}

impl<'s> Cuttable<'s> {
    fn new(value: &Value<'s>, tree: &Tree<'s>) -> Self {
        let spelling = match value {
            Value::Nodes(nodes) => nodes.first().and_then(|&node| spelling_of(node, tree)),
            _ => None,
        };
        Cuttable { value: tree.hold(spelling.map_or_else(|| value.string(tree), Spelling::value)), spelling }
    }

    fn end(&self) -> Range<usize> {
        self.value.len()..self.value.len()
    }

    fn cut(&self, pieces: impl Iterator<Item = (Option<Name>, Range<usize>)>, tree: &Tree<'s>) -> Nodes {
        let texts = pieces.filter(|(_, range)| !range.is_empty()).map(|(name, range)| {
            let (start, value) = (range.start, &self.value[range]);
            let cut = self.spelling.map(|of| Spelling::Cut { of, start, value });
            (name, cut.unwrap_or(Spelling::New { value, cdata: false }))
        });
        tree.children(tree.new_texts(texts)).collect()
    }
}

/// `None` for comments and instructions, whose spelling would not be that of text.
fn spelling_of<'s>(node: Node, tree: &Tree<'s>) -> Option<&'s Spelling<'s>> {
    match tree.kind(node) {
        Kind::Text | Kind::Attribute => Some(tree.spelling(node)),
        Kind::Element | Kind::Root => {
            let texts = tree.descendants(node).filter(|&inner| tree.kind(inner) == Kind::Text);
            texts
                .map(|text| tree.spelling(text))
                .reduce(|left, right| tree.spell(Spelling::joined(left, right)))
        }
        Kind::Comment | Kind::Instruction | Kind::Namespace => None,
    }
}
