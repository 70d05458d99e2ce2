//! Writing a tree so that only what was edited differs from its source, with new and moved nodes laid out.

mod align;
mod layout;
mod lines;
mod shift;
mod sink;
mod spacing;
mod style;
mod survey;
mod tags;
mod top;
mod value;
mod walk;

use std::borrow::Cow;

use bumpalo::Bump;

use crate::diagnostic::Result;
use crate::document::read::Piece;
use crate::document::tree::{Flags, Node, Tree};
use sink::{Sink, Target};
pub use style::Habits;
use walk::walk;

/// Whether the writer may add and remove whitespace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Nodes take their lines with them, and get lines where they arrive.
    #[default]
    Keep,
    None,
}

/// Writes the main document. A [`Piece::Source`] is a range of its source.
///
/// It fails, part of the way through, on a name, comment or instruction that the encoding cannot hold.
pub fn write(tree: &Tree, layout: Layout, emit: &mut impl FnMut(Piece) -> Result<()>) -> Result<()> {
    write_with(tree, layout, None, emit)
}

/// Like [`write`], but with the habits of a larger document that the source is a part of.
pub fn write_with(
    tree: &Tree,
    layout: Layout,
    habits: Option<Habits>,
    emit: &mut impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    walk(tree, tree.root(), layout, &Bump::new(), Sink::new(tree.source(), Target::File, habits, emit))
}

/// `name="value"`, from what stands between an attribute's quotes of either kind.
pub fn double_quoted(name: &str, written: &str) -> String {
    match written.contains('"') {
        true => [name, "=\"", &written.replace('"', "&quot;"), "\""].concat(),
        false => [name, "=\"", written, "\""].concat(),
    }
}

/// A node's markup, as written where it is untouched. An attribute gives `name="value"`.
pub fn markup<'s>(tree: &Tree<'s>, node: Node) -> Cow<'s, str> {
    let origin = tree.origin(node);
    let source = origin.as_ref().map_or(tree.source(), |origin| origin.source);
    if let Some(origin) = origin
        && !tree.flags(node).intersects(Flags::TOUCHED | Flags::DEFAULTED)
    {
        return Cow::Borrowed(&source.text()[origin.span]);
    }
    let mut markup = String::new();
    let mut gather = |piece: Piece| {
        markup.push_str(match piece {
            Piece::Source(range) => &source.text()[range],
            Piece::New(text) => text,
        });
        Ok(())
    };
    walk(tree, node, Layout::None, &Bump::new(), Sink::new(source, Target::String, None, &mut gather))
        .expect("a string takes every character");
    Cow::Owned(markup)
}
