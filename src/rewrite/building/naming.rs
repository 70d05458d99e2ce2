//! From what a rule says of a name to the name and namespace that the node gets.

use rustc_hash::FxHashMap;

use super::compiled_right::{CompiledRight, NameSpec};
use super::draft::NewName;
use crate::document::read::chars;
use crate::document::tree::{Kind, Name, Node, Tree};

/// Joins prefixes and local names without building the same string twice.
#[derive(Default)]
pub struct Qualified(FxHashMap<(Name, Name), Name>);

impl Qualified {
    #[inline]
    pub fn get(&mut self, tree: &Tree, prefix: Name, local: Name) -> Name {
        if prefix == Name::EMPTY {
            return local;
        }
        *self.0.entry((prefix, local)).or_insert_with(|| tree.qualified(prefix, local))
    }
}

impl NameSpec {
    pub fn of(tree: &Tree, whole: Name) -> NameSpec {
        NameSpec {
            prefix: Some(tree.prefix_of(whole)),
            local: Some(tree.local_of(whole)),
            whole: Some(whole),
        }
    }

    /// This name, with the parts that `later` gives replaced.
    #[inline]
    pub fn and(self, later: NameSpec) -> NameSpec {
        NameSpec {
            prefix: later.prefix.or(self.prefix),
            local: later.local.or(self.local),
            whole: later.whole,
        }
    }
}

pub struct Namer<'a, 's> {
    pub tree: &'a Tree<'s>,
    pub compiled_right: &'a CompiledRight,
    pub qualified: &'a mut Qualified,
    pub focus: Node,
}

impl Namer<'_, '_> {
    /// `old` is the node that is reused or copied. `None` if it keeps its name, or if a new node gets none.
    #[inline]
    pub fn name(&mut self, name_spec: NameSpec, kind: Kind, old: Option<Node>) -> Option<NewName> {
        let tree = self.tree;
        let old_name = old.map(|old| tree.name(old));
        let local = name_spec.local.or_else(|| Some(tree.local_of(old_name?)))?;
        let wish = match (name_spec.prefix, old_name) {
            (None, Some(name)) => (tree.prefix_of(name), None, false),
            (prefix, _) => self.namespace(prefix.unwrap_or(Name::EMPTY), kind, local, old),
        };
        let (prefix, uri, insists) = match (wish, old) {
            ((_, Some(uri), _), Some(old)) if tree.uri(old) == uri => {
                (tree.prefix_of(tree.name(old)), None, false)
            }
            _ => wish,
        };
        let whole = name_spec.whole.filter(|_| name_spec.prefix == Some(prefix));
        let name = whole.unwrap_or_else(|| self.qualified.get(tree, prefix, local));
        (uri.is_some() || Some(name) != old_name).then_some(NewName { name, uri, insists })
    }

    /// The prefix to use, the namespace if the rule file gives one, and whether that prefix is a must.
    #[inline]
    fn namespace(
        &self,
        prefix: Name,
        kind: Kind,
        local: Name,
        old: Option<Node>,
    ) -> (Name, Option<Name>, bool) {
        let (tree, defaults) = (self.tree, &self.compiled_right.defaults);
        if prefix != Name::EMPTY {
            let declared = self.compiled_right.prefixes.iter().find(|(declared, _)| *declared == prefix);
            return (prefix, declared.map(|&(_, uri)| uri).filter(|&uri| uri != Name::XML_NAMESPACE), false);
        }
        if kind != Kind::Element || defaults.is_empty() {
            return (prefix, None, false);
        }
        let is_listed =
            |node: &Node| tree.kind(*node) == Kind::Element && defaults.contains(&tree.uri(*node));
        let focus =
            if tree.kind(self.focus) == Kind::Element { Some(self.focus) } else { tree.parent(self.focus) };
        let has_the_name = old.filter(|&old| tree.local_of(tree.name(old)) == local);
        match has_the_name.filter(is_listed).or(focus.filter(is_listed)) {
            Some(model) => (tree.prefix_of(tree.name(model)), Some(tree.uri(model)), true),
            None => (prefix, Some(defaults[0]), false),
        }
    }
}

/// The prefixes that an attribute's value uses, each with its offset: if it is a list of qualified names, or one of
/// the attributes that list bare prefixes.
pub fn prefixes_in_value<'v>(
    tree: &Tree,
    attribute: Node,
    value: &'v str,
) -> impl Iterator<Item = (usize, &'v str)> + use<'v> {
    let is_bare = lists_prefixes(tree, attribute);
    let are_names = || {
        value.contains(':')
            && !tree.is_declaration(attribute)
            && value.split_ascii_whitespace().all(chars::is_qname)
    };
    let words = (is_bare || are_names()).then(|| value.split_ascii_whitespace()).into_iter().flatten();
    words.filter_map(move |word| {
        let prefix = word.split_once(':').map(|(prefix, _)| prefix).or(is_bare.then_some(word))?;
        Some((word.as_ptr().addr() - value.as_ptr().addr(), prefix))
    })
}

fn lists_prefixes(tree: &Tree, attribute: Node) -> bool {
    const COMPATIBILITY: &str = "http://schemas.openxmlformats.org/markup-compatibility/2006";
    const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
    let vocabulary = match tree.text_of(tree.local_of(tree.name(attribute))) {
        "Ignorable" | "MustUnderstand" | "Requires" => COMPATIBILITY,
        "exclude-result-prefixes" | "extension-element-prefixes" => XSLT,
        _ => return false,
    };
    let is_prefixed = tree.prefix_of(tree.name(attribute)) != Name::EMPTY;
    let named = if is_prefixed { Some(attribute) } else { tree.parent(attribute) };
    named.is_some_and(|named| tree.text_of(tree.uri(named)) == vocabulary)
}
