//! Whether a browser would read a node at the place where it stands, and in which language.

use std::borrow::Cow;

use super::elements::{self, Is};
use super::{MATHML, SVG, XHTML};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Name, Node, Tree};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Html,
    MathMl,
    Svg,
}

bitflags::bitflags! {
    /// The elements around a place that a start tag there could close.
    #[derive(Clone, Copy, Debug, Default)]
    struct Around: u8 {
        const A = 1;
        const FORM = 1 << 1;
        const BUTTON = 1 << 2;
        const NOBR = 1 << 3;
        const LIST_ITEM = 1 << 4;
        const DEFINITION = 1 << 5;
    }
}

/// An element as a browser sees it. The default stands for the top of the page.
#[derive(Clone, Default)]
pub struct Element<'s> {
    /// As it is written.
    pub name: &'s str,
    /// In lower case, as the parser compares it.
    pub key: Cow<'s, str>,
    pub language: Language,
    /// Empty in MathML and SVG.
    pub is: Is,
    /// It is HTML, or one of the elements of MathML and SVG that may hold HTML.
    holds_html: bool,
    /// Itself included.
    around: Around,
    /// Whether `head`, or the body, has begun among its children.
    has_head: bool,
    has_body: bool,
    /// Its `html` or `body` child has ended, and the parser would move into the body what comes after that.
    is_over: bool,
}

/// The name that an element is written with. XHTML, MathML and SVG have no prefixes.
pub fn written_name<'s>(tree: &Tree<'s>, node: Node) -> &'s str {
    let name = tree.name(node);
    let has_prefix = tree.prefix_of(name) != Name::EMPTY;
    match has_prefix && matches!(tree.text_of(tree.uri(node)), XHTML | MATHML | SVG | "") {
        true => tree.text_of(tree.local_of(name)),
        false => tree.text_of(name),
    }
}

pub fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    }
}

impl<'s> Element<'s> {
    fn is_top(&self) -> bool {
        self.name.is_empty()
    }

    fn is_html(&self, key: &str) -> bool {
        self.language == Language::Html && self.key == key
    }

    pub fn is_paragraph(&self) -> bool {
        self.is_html("p")
    }

    /// Takes in a child element, or refuses one that a browser would not read as this one's child.
    pub fn child(&mut self, tree: &Tree<'s>, node: Node) -> Result<Element<'s>> {
        let name = written_name(tree, node);
        let key = lower_case(name);
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(refusal(
                format!("HTML has no tags like `<{name}>`"),
                "start the name with an ASCII letter",
            ));
        }
        let is = elements::facts(&key).unwrap_or_default();
        let is_foreign = !(self.holds_html || self.is_top() || self.key == "annotation-xml" && key == "svg")
            || self.language == Language::MathMl && matches!(&*key, "mglyph" | "malignmark");
        let language = match &*key {
            _ if is_foreign => self.language,
            "math" => Language::MathMl,
            "svg" => Language::Svg,
            _ => Language::Html,
        };
        let mut child = Element { name, key, language, around: self.around, ..Element::default() };
        self.check_language(tree, node, &child, is_foreign && is.contains(Is::BREAKOUT))?;
        if !is_foreign {
            child.is = is;
            self.check_place(tree, node, &child)?;
        }
        child.open(tree, node);
        Ok(child)
    }

    fn check_language(&self, tree: &Tree, node: Node, child: &Element, breaks_out: bool) -> Result<()> {
        let own = match tree.has_declarations().then(|| tree.text_of(tree.uri(node))) {
            Some(XHTML) => Some(Language::Html),
            Some(MATHML) => Some(Language::MathMl),
            Some(SVG) => Some(Language::Svg),
            _ => None,
        };
        // A page's own default namespace reaches the literals in it, so XHTML's says nothing about a formula.
        let wrapper = match own {
            _ if breaks_out && self.language == Language::MathMl => "mtext",
            _ if breaks_out => "foreignObject",
            Some(Language::MathMl) if child.language != Language::MathMl => "math",
            Some(Language::Svg) if child.language != Language::Svg => "svg",
            _ => return Ok(()),
        };
        // The literals below a formula take its default namespace too, and a fragment may be put anywhere.
        if !breaks_out
            && (self.is_top() || self.language != Language::Html || elements::facts(&child.key).is_some())
        {
            return Ok(());
        }
        Err(self.misplaced(child).hint(format!("put it inside `<{wrapper}>`")))
    }

    fn check_place(&mut self, tree: &Tree, node: Node, child: &Element) -> Result<()> {
        let (key, parent) = (&*child.key, if self.language == Language::Html { &*self.key } else { "?" });
        let parents = elements::parents(key);
        let is_part = parents.contains(&parent);
        if self.is.intersects(Is::RAW | Is::TEXT_ONLY) {
            return Err(self.misplaced(child).hint("it holds only text: put `string(…)` around the content"));
        }
        if self.is.contains(Is::VOID) {
            return Err(self.not_empty());
        }
        if key == "title" && parent != "head" && (parent != "html" || self.has_body) && is_copied(tree, node)
        {
            let message = "a `title` outside `head` is hidden by browsers".to_owned();
            return Err(refusal(message, "write `{title/node()}` for its content, or give `title` a rule"));
        }
        if let Some(outer) = self.closed_by(key) {
            let message = format!("HTML cannot hold `<{}>` inside {outer}", child.name);
            return Err(refusal(
                message,
                "leave one of them out; a mode can give the inner one another rule",
            ));
        }
        if matches!(key, "image" | "plaintext") {
            return Err(refusal(
                format!("a browser does not read `<{key}>` as it is written"),
                "give it a rule",
            ));
        }
        // A fragment, or the content of a template, may be meant for any place.
        let is_free = self.is_top() && key != "html"
            || parent == "template" && !matches!(key, "html" | "head" | "body");
        let is_allowed = match parent {
            "head" => child.is.contains(Is::METADATA),
            _ if elements::holds_only_its_parts(parent) => {
                is_part
                    || key == "template"
                    || matches!(key, "script" | "style" | "noframes") && parent != "colgroup"
            }
            _ => parents.is_empty() || is_part || is_free,
        };
        let is_late = match key {
            "html" | "head" => self.has_head || self.has_body,
            "body" => self.has_body,
            _ => false,
        };
        if !is_allowed
            || is_late
            || self.is_over
            || elements::closes_parent(key, parent)
            || (self.is & child.is).contains(Is::HEADING)
        {
            let hint = match parents {
                _ if is_late || self.is_over => {
                    "a page has one `html`, with one `head` and then one `body`".into()
                }
                [first, ..] if !first.is_empty() => format!("it belongs in `<{first}>`"),
                _ => "a browser would move it elsewhere".to_owned(),
            };
            return Err(self.misplaced(child).hint(hint));
        }
        let is_head = key == "head" || child.is.contains(Is::METADATA);
        (self.has_head, self.has_body) = (self.has_head || is_head, self.has_body || !is_head);
        self.is_over = key == "html" || key == "body";
        Ok(())
    }

    /// The element around this place that a start tag would close.
    fn closed_by(&self, key: &str) -> Option<&'static str> {
        let (outer, words) = match key {
            "a" => (Around::A, "another `<a>`"),
            "form" => (Around::FORM, "another `<form>`"),
            "button" => (Around::BUTTON, "another `<button>`"),
            "nobr" => (Around::NOBR, "another `<nobr>`"),
            "li" => (Around::LIST_ITEM, "an `<li>`, without a list between them"),
            "dd" | "dt" => (Around::DEFINITION, "a `<dd>` or `<dt>`, without a list between them"),
            _ => return None,
        };
        self.around.contains(outer).then_some(words)
    }

    /// Works out what holds inside it.
    fn open(&mut self, tree: &Tree, node: Node) {
        self.holds_html = holds_html(tree, node, self.language, &self.key);
        let is_gate = self.holds_html && self.language != Language::Html;
        if is_gate || self.is.contains(Is::SPECIAL) {
            self.around -= Around::LIST_ITEM | Around::DEFINITION;
        }
        if is_gate || self.is.contains(Is::BOUNDARY) {
            self.around -= Around::BUTTON | Around::NOBR;
        }
        match &*self.key {
            _ if self.language != Language::Html => {}
            "template" => self.around = Around::empty(),
            "a" => self.around |= Around::A,
            "form" => self.around |= Around::FORM,
            "button" => self.around |= Around::BUTTON,
            "nobr" => self.around |= Around::NOBR,
            "li" => self.around |= Around::LIST_ITEM,
            "dd" | "dt" => self.around |= Around::DEFINITION,
            _ => {}
        }
    }

    /// Takes in text that is not blank, or refuses it where a browser would move it.
    pub fn text(&mut self) -> Result<()> {
        self.has_body = true;
        if self.is.contains(Is::VOID) {
            return Err(self.not_empty());
        }
        if self.is_over || self.language == Language::Html && elements::holds_only_its_parts(&self.key) {
            let message = format!("HTML cannot hold text {}", self.place());
            return Err(refusal(message, "a browser would move it elsewhere"));
        }
        Ok(())
    }

    fn place(&self) -> String {
        match self.name {
            "" => "beside `<html>`".to_owned(),
            _ if self.is_over => "after `<body>`".to_owned(),
            name => format!("directly inside `<{name}>`"),
        }
    }

    fn misplaced(&self, child: &Element) -> Problem {
        Problem::error(Code::InvalidResult, format!("HTML cannot hold `<{}>` {}", child.name, self.place()))
    }

    fn not_empty(&self) -> Problem {
        refusal(
            format!("`<{}>` can have no content in HTML", self.name),
            "give it a rule that makes another element",
        )
    }
}

fn holds_html(tree: &Tree, node: Node, language: Language, key: &str) -> bool {
    match (language, key) {
        (Language::Html, _) | (Language::Svg, "foreignobject" | "desc" | "title") => true,
        (Language::MathMl, "mi" | "mn" | "mo" | "ms" | "mtext") => true,
        (Language::MathMl, "annotation-xml") => {
            let encoding = tree.attribute_value(node, tree.intern("encoding"));
            encoding.is_some_and(|name| matches!(&*lower_case(&name), "text/html" | "application/xhtml+xml"))
        }
        _ => false,
    }
}

/// Whether an element comes from a document, and not from the rules.
fn is_copied(tree: &Tree, node: Node) -> bool {
    tree.origin(node).is_some_and(|origin| !origin.source.is_fragment())
}

/// Whether this child of a `p` is, or holds, an element whose start tag would close that `p`.
pub fn closes_paragraph(tree: &Tree, child: Node) -> bool {
    let mut next = Some(child);
    while let Some(node) = next {
        let key = lower_case(written_name(tree, node));
        let is = elements::facts(&key).unwrap_or_default();
        if is.contains(Is::BLOCK) {
            return true;
        }
        let enters = !is.contains(Is::BOUNDARY) && !matches!(&*key, "math" | "svg");
        next = tree.next_element_inside(child, node, enters, |_| true);
    }
    false
}

pub fn refusal(message: String, hint: &str) -> Problem {
    Problem::error(Code::InvalidResult, message).hint(hint)
}
