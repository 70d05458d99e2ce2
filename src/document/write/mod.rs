//! Writing a tree so that only what was edited differs from its source, with new and moved nodes laid out.

mod align;
pub mod html;
mod layout;
mod lines;
mod literal;
mod prolog;
mod shift;
mod sink;
mod spacing;
mod splices;
mod standalone;
mod style;
mod survey;
mod tags;
pub mod text;
mod top;
mod unmade;
mod value;
mod walk;

use std::borrow::Cow;

use bumpalo::Bump;

use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::{Piece, Prolog};
use crate::document::tree::{Flags, Kind, Node, Tree};
use prolog::{Replacement, Swapper};
pub use shift::Shifted;
pub use sink::Receiver;
use sink::{Sink, Target};
pub use splices::{NewTag, PlainEdit, Splices};
pub use standalone::with_declarations;
pub use style::Habits;
pub use survey::is_layout;
pub use unmade::leave_to_writer;
pub use walk::is_preserved;
use walk::walk;

/// Whether the writer may add and remove whitespace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Nodes take their lines with them, and get lines where they arrive.
    #[default]
    Keep,
    None,
}

/// The kind of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Xml,
    Html,
    Text,
}

/// Writes the main document in any format. HTML and text come as one [`Piece::File`].
pub fn write_as(tree: &Tree, format: Format, layout: Layout, emit: &mut impl Receiver) -> Result<()> {
    match format {
        Format::Xml => write(tree, layout, emit),
        Format::Html | Format::Text => emit.take(Piece::File(&file(tree, tree.root(), format, layout)?)),
    }
}

/// Writes the main document as XML. A [`Piece::Source`] is a range of its source.
///
/// It fails, part of the way through, on a name, comment or instruction that the encoding cannot hold.
pub fn write(tree: &Tree, layout: Layout, emit: &mut impl Receiver) -> Result<()> {
    write_with(tree, layout, None, emit)
}

/// Like [`write`], but with the habits of a larger document that the source is a part of.
pub fn write_with(
    tree: &Tree,
    layout: Layout,
    habits: Option<Habits>,
    emit: &mut impl Receiver,
) -> Result<()> {
    let (source, doctype) = (tree.source(), prolog::doctype(tree));
    check_roots(tree)?;
    // The files of a merged document may have had DTDs for references that the result cannot have.
    let needs_refit = tree.has_new_prolog() || source.is_merged() && tree.has_unread();
    if !needs_refit && matches!(doctype, Cow::Borrowed(_)) {
        return walk(tree, tree.root(), layout, &Bump::new(), Sink::new(source, Target::File, habits, emit));
    }
    let habits = habits.unwrap_or_else(|| Habits::of(source));
    let swapped = |prolog: Option<&Prolog>, emit: &mut dyn Receiver| {
        let mut swapper =
            Swapper::new(source, tree.xml_declaration(), &doctype, habits.line_end.unwrap_or("\n"));
        let mut pass = |piece: Piece| swapper.pass(piece, &mut |piece| emit.take(piece));
        let sink = Sink::new(source, Target::File, Some(habits.clone()), &mut pass).under(prolog);
        walk(tree, tree.root(), layout, &Bump::new(), sink)
    };
    if !needs_refit {
        return swapped(None, emit);
    }
    let (replacement, mut text) = (Replacement::of(tree, &doctype)?, String::new());
    swapped(Some(&replacement.prolog), &mut |piece: Piece| {
        source.spell(piece, &mut text);
        Ok(())
    })?;
    match replacement.refit(source, &text)? {
        Some(bytes) => emit.take(Piece::File(&bytes)),
        None => swapped(Some(&replacement.prolog), emit),
    }
}

/// Several files that are merged must be given one root element, even if no rule applies to them.
fn check_roots(tree: &Tree) -> Result<()> {
    let roots = || tree.children(tree.root()).filter(|&node| tree.kind(node) == Kind::Element).count();
    match tree.source().is_merged().then(roots) {
        None | Some(1) => Ok(()),
        Some(count) => {
            Err(Problem::error(Code::InvalidResult, format!("the result has {count} root elements"))
                .hint("wrap them in one, as `/*[?k+] -> /all/$k` does under `once`"))
        }
    }
}

/// A file of its own in UTF-8, for the children of a root. As XML it has no DOCTYPE, so entities are
/// written as their text.
pub fn file(tree: &Tree, root: Node, format: Format, layout: Layout) -> Result<Vec<u8>> {
    match format {
        Format::Html => return html::write(tree, root, layout).map(String::into_bytes),
        Format::Text => return text::write(tree, root).map(String::into_bytes),
        Format::Xml => {}
    }
    let (source, replacement, mut text) = (tree.source(), Replacement::none(), String::new());
    let mut gather = |piece: Piece| {
        source.spell(piece, &mut text);
        Ok(())
    };
    let habits = Habits::of(source);
    let line_end = habits.line_end.unwrap_or("\n");
    let sink = Sink::new(source, Target::File, Some(habits), &mut gather).under(Some(&replacement.prolog));
    walk(tree, root, layout, &Bump::new(), sink)?;
    if !text.ends_with(['\n', '\r']) {
        text += line_end;
    }
    Ok(replacement.refit(source, &text)?.unwrap_or(text.into_bytes()))
}

/// A node's markup. An element gets the declarations that its prefixes need, so that it can stand alone.
pub fn standalone<'s>(tree: &Tree<'s>, node: Node) -> Cow<'s, str> {
    if tree.kind(node) != Kind::Element || !tree.has_declarations() {
        return markup(tree, node);
    }
    with_declarations(markup(tree, node), |prefix| {
        Some(tree.value(tree.declaration(node, tree.intern(prefix))?))
    })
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
        markup.push_str(piece.text(source));
        Ok(())
    };
    walk(tree, node, Layout::None, &Bump::new(), Sink::new(source, Target::String, None, &mut gather))
        .expect("a string takes every character");
    Cow::Owned(markup)
}
