//! The further files that `write` makes.

use crate::diagnostic::{Result, Span};
use crate::document::tree::Tree;
use crate::document::write::{self, Format, Layout};
use crate::rewrite::construct;

/// A further file. Whether its path is allowed is for the caller to judge.
#[derive(Clone, Debug)]
pub struct File {
    pub path: String,
    pub format: Format,
    pub bytes: Vec<u8>,
    /// The call that made it, and where in the document its context node is.
    pub span: Span,
    pub offset: Option<usize>,
}

pub fn written(file: construct::File, tree: &Tree, layout: Layout) -> Result<File> {
    let construct::File { path, root, span, context } = file;
    let format = match path.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).as_deref() {
        Some("html" | "htm") => Format::Html,
        _ if tree.first_element(root, |_| true).is_none() => Format::Text,
        _ => Format::Xml,
    };
    let offset = tree.offset(context);
    let bytes = write::file(tree, root, format, layout)
        .map_err(|problem| problem.label(span, "writes this file").at(offset))?;
    Ok(File { path, format, bytes, span, offset })
}
