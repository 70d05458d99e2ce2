//! Node tests, with their prefixes resolved.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// `node()`. On the attribute axis it passes over namespace declarations, as `*` does.
    Node,
    /// `*`: the axis's principal kind, which is attribute, namespace or element.
    Any,
    /// `element()`.
    Element,
    Text,
    /// `cdata()`: text that is written as a CDATA section.
    Cdata,
    Comment,
    /// `processing-instruction()`, perhaps with a target.
    Instruction(Option<String>),
    /// A name of the axis's principal kind. `@xmlns`, `@xmlns:p` and `@xmlns:*` are names as written.
    Name(NameTest),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NameTest {
    /// As the rule spells it.
    pub prefix: Option<String>,
    /// `None` in `p:*`.
    pub local: Option<String>,
    pub space: Space,
}

/// What a name test asks of a node's prefix or namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    /// The node has the same prefix, or like the test none.
    AsWritten,
    /// `*:n`.
    Any,
    /// The node is in one of these namespaces; `""` is none.
    Uris(Arc<[String]>),
}

impl NameTest {
    /// Whether, on the attribute axis, it selects namespace declarations. No other test does.
    pub fn selects_declarations(&self) -> bool {
        self.space == Space::AsWritten && self.prefix.as_deref().or(self.local.as_deref()) == Some("xmlns")
    }
}
