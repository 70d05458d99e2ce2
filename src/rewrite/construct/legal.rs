//! Refusing the names, values and declarations that XML does not allow.

use super::wording::{describe, excerpt, invalid};
use crate::diagnostic::{Result, Span};
use crate::document::read::{XMLNS_NAMESPACE, chars};
use crate::document::tree::{Kind, Name, Node, Tree, XML_NAMESPACE};

pub fn computed_name(text: &str, is_local: bool, span: Span) -> Result<()> {
    if if is_local { chars::is_ncname(text) } else { chars::is_qname(text) } {
        return Ok(());
    }
    let what = if is_local { "local name" } else { "name" };
    Err(invalid(format!("{} is not a valid {what}", excerpt(text)), span, "is given this name")
        .hint(r#"a name starts with a letter or `_` and has no blanks: try `replace(…, "\W+", "-")`"#))
}

/// Refuses the names that XML reserves.
#[inline]
pub fn name(tree: &Tree, kind: Kind, name: Name, span: Span) -> Result<()> {
    let fault = match kind {
        Kind::Element if tree.prefix_of(name) == Name::XMLNS => "an element cannot have the prefix `xmlns`",
        Kind::Instruction if tree.prefix_of(name) != Name::EMPTY => {
            "an instruction's target cannot have a colon"
        }
        Kind::Instruction if tree.text_of(name).eq_ignore_ascii_case("xml") => "the target `xml` is reserved",
        Kind::Instruction if !chars::is_name(tree.text_of(name)) => "an instruction's target must be a name",
        _ => return Ok(()),
    };
    Err(invalid(
        format!("{} cannot be used: {fault}", excerpt(tree.text_of(name))),
        span,
        "is given this name",
    )
    .hint("choose another name"))
}

/// The value that a node of this kind gets from `text`. `old` is the node, if it is there already.
#[inline]
pub fn value<'t>(tree: &Tree, kind: Kind, old: Option<Node>, text: &'t str, span: Span) -> Result<&'t str> {
    if let Some(bad) = tree.find_unwritable(text) {
        return Err(invalid(
            format!("XML does not allow the character U+{:04X}", bad as u32),
            span,
            "has it",
        )
        .hint(format!(r#"remove it with `translate(…, character({}), "")`"#, bad as u32)));
    }
    let (message, hint) = match kind {
        // The reader tolerates `--` in a comment, so one that has it may keep it.
        Kind::Comment
            if text.contains("-->")
                || text.contains("--") && !old.is_some_and(|old| tree.value(old).contains("--")) =>
        {
            ("a comment cannot hold `--`", r#"write `replace(…, "-", "- ")`"#)
        }
        Kind::Comment if text.ends_with('-') => {
            ("a comment cannot end with `-`", r#"write `concat(…, " ")`"#)
        }
        Kind::Instruction if text.contains("?>") => {
            ("an instruction cannot hold `?>`", r#"write `replace(…, "\?>", "? >")`"#)
        }
        Kind::Instruction => return Ok(text.trim_ascii_start()),
        _ => return Ok(text),
    };
    Err(invalid(message, span, &format!("is {}", excerpt(text))).hint(hint))
}

/// Refuses a declaration that Namespaces in XML 1.0 forbids.
pub fn declaration(tree: &Tree, node: Node, span: Span) -> Result<()> {
    let (Some(prefix), uri) = (tree.declared_prefix(tree.name(node)), tree.value(node)) else {
        return Ok(());
    };
    let (fault, hint) = if prefix != Name::EMPTY && uri.is_empty() {
        ("a prefix cannot be bound to no namespace", "to remove a declaration, delete it: `@xmlns:p -> .`")
    } else if prefix == Name::XMLNS
        || uri == XMLNS_NAMESPACE
        || (prefix == Name::XML) != (uri == XML_NAMESPACE)
    {
        ("`xml`, `xmlns` and their namespaces cannot be bound anew", "`xml:` needs no declaration")
    } else {
        return Ok(());
    };
    let message = format!("{} cannot be {}: {fault}", describe(tree, node), excerpt(&uri));
    Err(invalid(message, span, "this rule").hint(hint).at(tree.offset(node)))
}
