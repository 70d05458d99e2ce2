//! HTML as output. A browser reads the page as it was built, or the page is refused.

mod elements;
mod nesting;

use std::borrow::Cow;

use self::elements::Is;
use self::nesting::{Element, Language, closes_paragraph, lower_case, refusal, written_name};
use super::Layout;
use super::text::without_references;
use crate::diagnostic::Result;
use crate::document::read::chars::is_blank;
use crate::document::tree::{Kind, Marks, Name, Node, Tree};

pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The page for the children of a root.
pub fn write(tree: &Tree, root: Node, layout: Layout) -> Result<String> {
    let mut page = Page { tree, layout, out: String::new(), frames: Vec::new() };
    if tree.children(root).any(|node| tree.kind(node) == Kind::Element && written_name(tree, node) == "html")
    {
        page.out += "<!DOCTYPE html>\n";
    }
    page.open(root, Element::default());
    while let Some(frame) = page.frames.last_mut() {
        let (parent, child) = (frame.node, frame.next);
        frame.next = child.and_then(|child| tree.next_sibling(child));
        match child {
            Some(child) => page.node(child).map_err(|problem| problem.at(tree.offset(child)))?,
            None => page.close().map_err(|problem| problem.at(tree.offset(parent)))?,
        }
    }
    if !page.out.is_empty() && !page.out.ends_with('\n') {
        page.out.push('\n');
    }
    Ok(page.out)
}

/// Whether HTML, MathML or SVG has this element.
pub fn knows(tree: &Tree, element: Node) -> bool {
    let is_foreign = |node| matches!(written_name(tree, node), "math" | "svg");
    elements::facts(&lower_case(written_name(tree, element))).is_some()
        || matches!(tree.text_of(tree.uri(element)), MATHML | SVG)
        || tree.uri(element) == Name::EMPTY && tree.ancestors(element).any(is_foreign)
}

/// Whether an element of this name has no end tag in HTML.
pub fn is_void(name: &str) -> bool {
    elements::facts(name).is_some_and(|is| is.contains(Is::VOID))
}

struct Page<'a, 's> {
    tree: &'a Tree<'s>,
    layout: Layout,
    out: String,
    frames: Vec<Frame<'s>>,
}

/// The root, or an element whose start tag is written.
struct Frame<'s> {
    node: Node,
    element: Element<'s>,
    /// The child to write next.
    next: Option<Node>,
    /// Where its content starts in the output.
    content: usize,
    /// It is a `p` that was closed before a block, and has not been opened again.
    is_interrupted: bool,
    /// How many of the elements around its content start lines. `None` where blanks are content.
    level: Option<usize>,
}

impl<'s> Page<'_, 's> {
    fn open(&mut self, node: Node, element: Element<'s>) {
        let (next, content) = (self.tree.first_child(node), self.out.len());
        let starts_line = self.frames.len() == 1 || self.tree.marks(node).contains(Marks::STARTS_LINE);
        let level = match self.frames.last() {
            _ if element.is.intersects(Is::SKIPS_LINE | Is::RAW | Is::TEXT_ONLY) => None,
            Some(outer) => outer.level.map(|level| level + usize::from(starts_line)),
            None => (self.layout == Layout::Keep).then_some(0),
        };
        self.frames.push(Frame { node, element, next, content, is_interrupted: false, level });
    }

    /// Starts a line where a literal has a line end, in place of any that the document's blanks gave there.
    fn start_line(&mut self, level: Option<usize>) {
        /// Indentation grows no deeper, or the output of deep nesting would be quadratic.
        const DEEPEST: usize = 64;
        let Some(level) = level else { return };
        let kept = self.out.trim_end_matches([' ', '\t', '\n']).len();
        self.out.truncate(if self.out[kept..].contains('\n') { kept } else { self.out.len() });
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", level.min(DEEPEST)));
    }

    fn parent(&mut self) -> &mut Frame<'s> {
        self.frames.last_mut().expect("every node is written inside the root's frame")
    }

    fn node(&mut self, node: Node) -> Result<()> {
        if self.tree.marks(node).contains(Marks::STARTS_LINE) {
            let level = self.parent().level;
            self.start_line(level);
        }
        match self.tree.kind(node) {
            Kind::Element => self.element(node),
            Kind::Text => self.text(&without_references(self.tree, self.tree.value(node))?),
            Kind::Comment => self.comment(node),
            Kind::Root | Kind::Attribute | Kind::Instruction | Kind::Namespace => Ok(()),
        }
    }

    fn element(&mut self, node: Node) -> Result<()> {
        let tree = self.tree;
        let element = self.parent().element.child(tree, node)?;
        if self.parent().element.is_paragraph() && closes_paragraph(tree, node) {
            // Outside its paragraph it is a child of the element around that.
            self.frames[self.frames.len() - 2].element.clone().child(tree, node)?;
            if !std::mem::replace(&mut self.parent().is_interrupted, true) {
                self.out += "</p>";
            }
        } else {
            self.resume_paragraph()?;
        }
        self.start_tag(node, &element, true)?;
        self.open(node, element);
        Ok(())
    }

    fn resume_paragraph(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.parent().is_interrupted) {
            return Ok(());
        }
        let (node, element) = (self.parent().node, self.parent().element.clone());
        self.start_tag(node, &element, false)
    }

    fn start_tag(&mut self, node: Node, element: &Element, keeps_id: bool) -> Result<()> {
        let tree = self.tree;
        self.out.extend(["<", element.name]);
        let mut keys = smallvec::SmallVec::<[Cow<str>; 4]>::new();
        for attribute in tree.attributes(node).filter(|&attribute| !tree.is_declaration(attribute)) {
            let name = attribute_name(tree, attribute);
            if !keeps_id && matches!(&*lower_case(&name), "id" | "xml:id") {
                continue;
            }
            let mut value = without_references(tree, tree.value(attribute))?;
            if element.key == "meta" {
                value = with_true_charset(tree, node, &name, value);
            }
            self.out.extend([" ", &name, "=\""]);
            escape(&value, true, &mut self.out);
            self.out.push('"');
            keys.push(if name.bytes().any(|b| b.is_ascii_uppercase()) {
                name.to_ascii_lowercase().into()
            } else {
                name
            });
        }
        self.out.push('>');
        keys.sort_unstable();
        match keys.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(refusal(
                format!("`<{}>` has two attributes that HTML reads as `{}`", element.name, pair[0]),
                "HTML ignores case in names: delete or rename one of them",
            )),
            None => Ok(()),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if !is_blank(text) {
            self.parent().element.text()?;
            self.resume_paragraph()?;
        }
        let (is, content) = (self.parent().element.is, self.parent().content);
        if is.contains(Is::SKIPS_LINE) && self.out.len() == content && text.starts_with('\n') {
            self.out.push('\n');
        }
        if is.contains(Is::RAW) {
            self.out += text;
        } else if !is.contains(Is::VOID) {
            escape(text, false, &mut self.out);
        }
        Ok(())
    }

    fn comment(&mut self, node: Node) -> Result<()> {
        // Inside such an element, a browser would read a comment as text, or put it after the element.
        if self.parent().element.is.intersects(Is::RAW | Is::TEXT_ONLY | Is::VOID) {
            return Ok(());
        }
        let text = crate::document::read::unread::printed(self.tree.value(node));
        let ends_early = text.starts_with('>') || text.starts_with("->") || text.contains("-->");
        if ends_early || text.contains("--!>") || lower_case(&text).contains("</noscript") {
            let message = "a browser would end this comment early, and read the rest as markup".to_owned();
            return Err(refusal(message, "drop comments with the rule `comment() -> .`"));
        }
        self.out.extend(["<!--", &text, "-->"]);
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let Some(Frame { node, element, content, is_interrupted, level, .. }) = self.frames.pop() else {
            return Ok(());
        };
        if element.is.contains(Is::RAW) {
            check_raw(&element.key, &self.out[content..])?;
        }
        let is_void = element.language == Language::Html && element.is.contains(Is::VOID);
        if !(self.frames.is_empty() || is_void || is_interrupted) {
            if self.tree.marks(node).contains(Marks::ENDS_ON_A_LINE) {
                self.start_line(level.map(|level| level.saturating_sub(1)));
            }
            self.out.extend(["</", element.name, ">"]);
        }
        Ok(())
    }
}

/// The parser knows XLink's attributes only by the prefix `xlink`.
fn attribute_name<'s>(tree: &Tree<'s>, attribute: Node) -> Cow<'s, str> {
    let name = tree.name(attribute);
    match tree.prefix_of(name) != Name::EMPTY && tree.text_of(tree.uri(attribute)) == XLINK {
        true => format!("xlink:{}", tree.text_of(tree.local_of(name))).into(),
        false => tree.text_of(name).into(),
    }
}

/// The page is in UTF-8, so a `meta` that names another encoding would make a browser misread it.
fn with_true_charset<'v>(tree: &Tree, meta: Node, name: &str, value: Cow<'v, str>) -> Cow<'v, str> {
    let is_content_type = || {
        let header = tree.attribute_value(meta, tree.intern("http-equiv"));
        header.is_some_and(|header| header.eq_ignore_ascii_case("content-type"))
    };
    let start = match &*lower_case(name) {
        "charset" => Some(0),
        "content" if is_content_type() => lower_case(&value).find("charset=").map(|at| at + "charset=".len()),
        _ => None,
    };
    match start.filter(|&start| !value[start..].eq_ignore_ascii_case("utf-8")) {
        Some(start) => format!("{}utf-8", &value[..start]).into(),
        None => value,
    }
}

/// Nothing can be escaped in a script or a style sheet, so text that would end one early is refused.
fn check_raw(name: &str, text: &str) -> Result<()> {
    if !text.contains('<') {
        return Ok(());
    }
    let text = text.to_ascii_lowercase();
    let has_tag = |text: &str, open: &str| {
        let ends_name = |rest: &str| rest.starts_with(['>', '/', ' ', '\t', '\n', '\r', '\u{C}']);
        text.match_indices(open).any(|(at, _)| ends_name(&text[at + open.len()..]))
    };
    // After `<!--` and `<script`, the parser passes over the real end tag, unless `-->` comes first.
    let open_comment = || {
        let tail = text.rsplit("-->").next().unwrap_or_default();
        tail.find("<!--").map(|start| &tail[start..])
    };
    let found = match name {
        _ if has_tag(&text, &format!("</{name}")) => format!("</{name}>"),
        _ if has_tag(&text, "</noscript") => "</noscript>".to_owned(),
        "script" if open_comment().is_some_and(|comment| has_tag(comment, "<script")) => {
            "<!-- <script>".to_owned()
        }
        _ => return Ok(()),
    };
    let message = format!("HTML cannot hold `{found}` inside `<{name}>`");
    Err(refusal(message, r"in a string of JavaScript or JSON, write `\u003C` for `<`"))
}

fn escape(mut text: &str, in_attribute: bool, out: &mut String) {
    let is_special = |byte: u8| match byte {
        b'&' | b'<' | b'>' => true,
        b'"' => in_attribute,
        _ => byte < b' ' && !matches!(byte, b'\t' | b'\n'),
    };
    while let Some(at) = text.bytes().position(is_special) {
        *out += &text[..at];
        match text.as_bytes()[at] {
            b'&' => *out += "&amp;",
            b'<' => *out += "&lt;",
            b'>' => *out += "&gt;",
            b'"' => *out += "&quot;",
            control => *out += &format!("&#{control};"),
        }
        text = &text[at + 1..];
    }
    *out += text;
}
