//! What is kept about the open elements only if it is asked for: their paths, and their namespaces.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::node::{Node, declared_prefix};
use crate::document::read::XML_NAMESPACE;
use crate::document::read::events::Event;
use crate::run::stream::formula::Kinds;

/// The path of the current node, such as `/list[1]/item[3]/@id`.
#[derive(Default)]
pub struct Trail {
    path: String,
    /// For each open node, where its step starts, and how many children it has had with each test.
    open: Vec<(usize, FxHashMap<String, u64>)>,
}

impl Trail {
    pub fn path(&self) -> &str {
        if self.path.is_empty() { "/" } else { &self.path }
    }

    pub fn enter(&mut self, node: &Node) {
        let (start, name) = (self.path.len(), node.name);
        let step = match node.kind {
            Kinds::ROOT => [""; 3],
            Kinds::ELEMENT => ["/", name, ""],
            Kinds::TEXT => ["/text()", "", ""],
            Kinds::COMMENT => ["/comment()", "", ""],
            Kinds::INSTRUCTION => ["/processing-instruction(\"", name, "\")"],
            Kinds::NAMESPACE => ["/namespace::*[name() = \"", name, "\"]"],
            _ => ["/@", name, ""],
        };
        self.path.extend(step);
        if let Some((_, counts)) = self.open.last_mut().filter(|_| !Kinds::ATTACHED.contains(node.kind)) {
            let count = counts.entry(self.path[start..].to_owned()).or_default();
            *count += 1;
            write!(self.path, "[{count}]").expect("a string takes all that is written");
        }
        self.open.push((start, FxHashMap::default()));
    }

    pub fn leave(&mut self) {
        self.path.truncate(self.open.pop().map_or(0, |(start, _)| start));
    }
}

/// The declarations in scope, each with the depth of its element.
#[derive(Default)]
pub struct Scopes(Vec<(usize, String, String)>);

impl Scopes {
    /// The prefixes and URIs of an element's namespace nodes: `xml`, then the others from the outermost inwards.
    pub fn enter(&mut self, tag: &Event, depth: usize) -> Vec<(String, String)> {
        self.0.truncate(self.0.partition_point(|(outer, ..)| *outer < depth));
        for attribute in tag.attributes() {
            if let Some(prefix) = declared_prefix(attribute.name).filter(|&prefix| prefix != "xml") {
                self.0.push((depth, prefix.to_owned(), tag.attribute_value(&attribute).into_owned()));
            }
        }
        let innermost: FxHashMap<_, _> = self.0.iter().map(|(depth, prefix, _)| (prefix, depth)).collect();
        let in_force =
            self.0.iter().filter(|(depth, prefix, uri)| innermost[prefix] == depth && !uri.is_empty());
        let declared = in_force.map(|(_, prefix, uri)| (prefix.clone(), uri.clone()));
        [("xml".into(), XML_NAMESPACE.into())].into_iter().chain(declared).collect()
    }
}
