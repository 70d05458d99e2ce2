//! The namespace declarations in scope, and the constraints of Namespaces in XML on them.

use super::names::Names;
use crate::diagnostic::Result;
use crate::document::read::refusal::{brief, ill_formed};

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

#[derive(Default)]
pub struct Scope {
    /// For each prefix, its innermost binding. The default namespace goes by `xmlns`, which nothing can
    /// declare.
    prefixes: Names<Option<usize>>,
    bindings: Vec<Binding>,
    /// Numbered, so that comparing two costs the same however long they are.
    uris: Names<()>,
}

struct Binding {
    prefix: u32,
    shadowed: Option<usize>,
    /// How many elements are open around the one that declares it.
    depth: usize,
    /// The number of the namespace. `xmlns=""` has none.
    uri: Option<u32>,
}

impl Scope {
    /// The number of a prefix that is not empty.
    pub fn number(&mut self, prefix: &str) -> u32 {
        self.prefixes.intern(prefix)
    }

    /// Takes in the attribute `name`, which is `xmlns` or `xmlns:prefix` and stands at `at`.
    pub fn declare(&mut self, name: &str, uri: &str, depth: usize, at: usize) -> Result<()> {
        let prefix = name.strip_prefix("xmlns:");
        let fault = match (prefix, uri) {
            (Some("xml"), XML_NAMESPACE) => return Ok(()),
            (Some("xml"), _) => format!("the prefix `xml` can only be bound to {XML_NAMESPACE}"),
            (Some("xmlns"), _) => "the prefix `xmlns` cannot be declared".into(),
            (_, XML_NAMESPACE | XMLNS_NAMESPACE) => format!("the namespace {uri} is reserved"),
            (Some(prefix), "") => format!("the prefix `{}` cannot be bound to an empty name", brief(prefix)),
            _ => {
                self.bind(prefix.unwrap_or(name), uri, depth);
                return Ok(());
            }
        };
        Err(ill_formed(at, fault))
    }

    fn bind(&mut self, prefix: &str, uri: &str, depth: usize) {
        let prefix = self.number(prefix);
        let shadowed = self.prefixes.facts(prefix).replace(self.bindings.len());
        let uri = (!uri.is_empty()).then(|| self.uris.intern(uri));
        self.bindings.push(Binding { prefix, shadowed, depth, uri });
    }

    /// Drops the declarations of the element that was open at `depth`.
    #[inline]
    pub fn leave(&mut self, depth: usize) {
        while let Some(binding) = self.bindings.pop_if(|binding| binding.depth == depth) {
            *self.prefixes.facts(binding.prefix) = binding.shadowed;
        }
    }

    #[inline]
    pub fn is_bound(&mut self, prefix: u32) -> bool {
        self.prefixes.facts(prefix).is_some()
    }

    /// The namespace of a prefix; the empty prefix is the default namespace.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        let uri = match prefix {
            "xml" => return Some(XML_NAMESPACE),
            "xmlns" => None,
            "" => self.identity("xmlns"),
            prefix => self.identity(prefix),
        };
        uri.map(|uri| self.uris.text(uri))
    }

    /// Each prefix that is in scope, with its namespace. The default namespace has the empty prefix.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings.iter().enumerate().filter_map(|(index, binding)| {
            let prefix = self.prefixes.text(binding.prefix);
            let uri = binding.uri.filter(|_| self.prefixes.facts_of(prefix) == Some(&Some(index)))?;
            Some((if prefix == "xmlns" { "" } else { prefix }, self.uris.text(uri)))
        })
    }

    /// A number that is equal for prefixes of the same namespace.
    pub fn identity(&self, prefix: &str) -> Option<u32> {
        self.bindings[(*self.prefixes.facts_of(prefix)?)?].uri
    }

    /// Whether no element but a root has a declaration in scope.
    pub fn is_all_from_the_root(&self) -> bool {
        self.bindings.last().is_none_or(|binding| binding.depth == 0)
    }

    /// How many prefixes and namespaces are remembered.
    pub fn name_count(&self) -> usize {
        self.prefixes.count() + self.uris.count()
    }

    /// The same scope, without the prefixes that are no longer bound. Their numbers change.
    pub fn compacted(&self) -> Scope {
        let mut scope = Scope::default();
        for binding in &self.bindings {
            let uri = binding.uri.map_or("", |uri| self.uris.text(uri));
            scope.bind(self.prefixes.text(binding.prefix), uri, binding.depth);
        }
        scope
    }
}
