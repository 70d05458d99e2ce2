//! Seeded documents with awkward spelling, and seeded edits to them.

use std::sync::Arc;

use fastrand::Rng;
use omega::internals::limits::Limits;
use omega::internals::read::Source;
use omega::internals::tree::{Kind, Name, Node, Spelling, Tree};

const DOCTYPE: &str = "<!DOCTYPE r SYSTEM 'r.dtd' [<!ENTITY e 'one two'><!ENTITY m '<b k=\"1\">m</b>'>\
                       <!ENTITY none ''><!ATTLIST d given CDATA 'so' list NMTOKENS #IMPLIED>]>";
const NAMES: &[&str] = &["a", "b", "c", "a", "b", "c", "pre"];
const ATTRIBUTES: &[&str] = &["k", "l", "m", "n"];
/// Spelt alike in text and in attributes.
const SPELLINGS: &[&str] = &[
    "x", "word", " ", "\n", "\r", "\r\n", "\t", "]", "]]", "&amp;", "&gt;", "&#233;", "&#x20AC;", "&#13;",
    "&#32;",
];
const ENTITIES: &[&str] = &["&e;", "&kept;", "&nbsp;", "&none;"];
const CHARACTERS: &[&str] =
    &["x", "word", " ", "\n", "\r", "\t", "]", "]]", ">", "]]>", "<", "& ", "'", "\"", "é", "€"];

fn pick<T: Copy>(rng: &mut Rng, from: &[T]) -> T {
    from[rng.usize(..from.len())]
}

struct Author<'r> {
    rng: &'r mut Rng,
    text: String,
    line_end: &'static str,
    step: &'static str,
    has_doctype: bool,
}

pub fn document(rng: &mut Rng) -> String {
    let (line_end, step) = (pick(rng, &["\n", "\n", "\r\n", "\r", ""]), pick(rng, &["  ", "\t", ""]));
    let mut author = Author { has_doctype: rng.bool(), rng, text: String::new(), line_end, step };
    author.one_of(&["", "<?xml version='1.0'?>", "<?xml version='1.0' encoding='ISO-8859-1'?>"]);
    let doctype = if author.has_doctype { DOCTYPE } else { "" };
    for part in ["", doctype] {
        author.text.push_str(part);
        author.asides();
    }
    author.element(0);
    author.asides();
    author.text
}

impl Author<'_> {
    fn one_of(&mut self, choices: &[&str]) {
        self.text.push_str(pick(self.rng, choices));
    }

    fn line(&mut self, depth: usize) {
        match self.rng.u8(..12) {
            0 => self.one_of(&["", " "]),
            roll => {
                self.text += &(self.line_end.repeat(1 + usize::from(roll == 1)) + &self.step.repeat(depth))
            }
        }
    }

    fn asides(&mut self) {
        self.line(0);
        for _ in 0..self.rng.u8(..3) {
            self.one_of(&["<!-- it's -->", "<?p  q?>", "<!--\n two\n-->"]);
            self.line(0);
        }
    }

    fn spelling(&mut self) {
        for _ in 0..self.rng.u8(1..5) {
            let from = if self.has_doctype && self.rng.u8(..4) == 0 { ENTITIES } else { SPELLINGS };
            self.one_of(from);
        }
    }

    fn element(&mut self, depth: usize) {
        let name = if self.has_doctype && self.rng.u8(..6) == 0 { "d" } else { pick(self.rng, NAMES) };
        self.text += &format!("<{name}");
        for attribute in &ATTRIBUTES[..self.rng.usize(..4)] {
            self.one_of(&[" ", "  ", "\n    "]);
            let quote = pick(self.rng, &["'", "\""]);
            self.text += &format!("{attribute}{}{quote}", pick(self.rng, &["=", " = "]));
            self.spelling();
            self.text.push_str(quote);
        }
        match self.rng.u8(..20) {
            0 => self.text.push_str(" xml:space='preserve'"),
            _ if name == "d" => self.text.push_str(" list=' p  q '"),
            _ => self.one_of(&["", "", " "]),
        }
        if depth > 3 || depth > 0 && self.rng.u8(..3) == 0 {
            return self.text.push_str("/>");
        }
        self.text.push('>');
        self.content(depth);
        self.text += &format!("</{name}{}>", pick(self.rng, &["", "", " "]));
    }

    fn content(&mut self, depth: usize) {
        let is_mixed = self.rng.u8(..3) == 0;
        for _ in 0..self.rng.u8(..5) {
            self.line(depth + 1);
            match self.rng.u8(..if is_mixed { 14 } else { 7 }) {
                0 => self.one_of(&["<!--c-->", "<?p?>", "<?p q\n r ?>", "<![CDATA[]]>"]),
                1 if self.has_doctype => self.text.push_str("&m;"),
                1..7 => self.element(depth + 1),
                7 => self.one_of(&["<![CDATA[<&\r\n]]]>", "<![CDATA[>]]>", "<c/>> y", "<c/>]> y"]),
                _ => self.spelling(),
            }
        }
        self.line(depth);
    }
}

fn characters(rng: &mut Rng) -> String {
    (0..rng.u8(..4)).map(|_| pick(rng, CHARACTERS)).collect()
}

/// Makes one edit that leaves a well-formed document, and merges text.
pub fn edit(rng: &mut Rng, tree: &mut Tree) {
    let nodes: Vec<Node> = tree.descendants(tree.root()).collect();
    let (node, other) = (pick(rng, &nodes), pick(rng, &nodes));
    let is_root_element = tree.kind(node) == Kind::Element && tree.parent(node) == Some(tree.root());
    match rng.u8(..11) {
        0 if !is_root_element => tree.unbind(node),
        1 | 2 if !is_root_element && !tree.contains(node, other) => put(rng, tree, node, other),
        3 => put(rng, tree, tree.copy(node), other),
        4 => {
            let new = make(rng, tree, node);
            put(rng, tree, new, other);
        }
        5 => wrap(rng, tree, node),
        6 if tree.kind(node) == Kind::Element && !is_root_element => {
            tree.children(node).collect::<Vec<_>>().into_iter().for_each(|child| tree.before(child, node));
            tree.unbind(node);
        }
        7 if tree.kind(node) == Kind::Element => tree.set_name(node, tree.intern(pick(rng, NAMES))),
        _ if tree.kind(node) == Kind::Element => edit_attribute(rng, tree, node, other),
        7 if tree.kind(node) == Kind::Text => tree.set_cdata(node),
        _ if tree.kind(node) == Kind::Text => change(rng, tree, node),
        _ => tree.set_value(node, pick(rng, &["", "v", "v\n w "])),
    }
    tree.merge_text();
}

/// Puts `node` beside or into `other`, if it may stand there.
fn put(rng: &mut Rng, tree: &mut Tree, node: Node, other: Node) {
    let may_be_at_top = matches!(tree.kind(node), Kind::Comment | Kind::Instruction);
    match rng.u8(..4) {
        0 if tree.kind(other) == Kind::Element => tree.bind(node, other),
        1 if tree.kind(other) == Kind::Element => tree.bind_at(node, other, None),
        _ if tree.parent(other) == Some(tree.root()) && !may_be_at_top => {}
        2 => tree.before(node, other),
        _ => tree.after(node, other),
    }
}

fn wrap(rng: &mut Rng, tree: &mut Tree, node: Node) {
    let is_at_top = tree.parent(node) == Some(tree.root());
    let siblings = std::iter::successors(Some(node), |&node| tree.next_sibling(node));
    let members: Vec<Node> = siblings.take(if is_at_top { usize::MAX } else { rng.usize(1..5) }).collect();
    if !is_at_top || members.iter().any(|&member| tree.kind(member) == Kind::Element) {
        let wrapper = tree.new_element(tree.intern("w"));
        tree.before(wrapper, node);
        members.into_iter().for_each(|member| tree.bind(member, wrapper));
    }
}

/// A new node, a piece of the value of `model`, or a copy from another source.
fn make<'s>(rng: &mut Rng, tree: &Tree<'s>, model: Node) -> Node {
    let new = |value: &str, cdata| Spelling::New { value: tree.keep(value), cdata };
    let leaf = if tree.kind(model) == Kind::Element { tree.first_attribute(model) } else { Some(model) };
    match (rng.u8(..7), leaf) {
        (0, _) => tree.new_leaf(Kind::Comment, Name::EMPTY, new("n", false)),
        (1, _) => tree.new_leaf(Kind::Text, Name::EMPTY, new(&characters(rng), rng.bool())),
        (2 | 3, Some(leaf)) => {
            let whole = tree.hold(tree.value(leaf));
            let range = some_range(rng, whole);
            let cut = Spelling::Cut { of: tree.spelling(leaf), start: range.start, value: &whole[range] };
            tree.new_leaf(Kind::Text, Name::EMPTY, cut)
        }
        (4, _) => {
            let text = "<!DOCTYPE f [<!ENTITY e 'other'><!ATTLIST f k CDATA 'v'>]>\r\n\
                        <f l='&e;\r\n &#65;'>\r\n <g>&e;&nbsp;\u{20ac}<![CDATA[\u{20ac}]]></g>\r\n <!--\r\n-->\r\n</f>";
            let root = tree.attach(Arc::new(Source::parse(text.into(), &Limits::default()).unwrap()));
            tree.copy(tree.first_child(root).unwrap())
        }
        _ => tree.new_element(tree.intern(pick(rng, NAMES))),
    }
}

fn some_range(rng: &mut Rng, text: &str) -> std::ops::Range<usize> {
    let ends: Vec<usize> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
    let (a, b) = (pick(rng, &ends), pick(rng, &ends));
    a.min(b)..a.max(b)
}

fn change(rng: &mut Rng, tree: &mut Tree, node: Node) {
    let mut value = tree.value(node).into_owned();
    for _ in 0..rng.u8(1..4) {
        value.replace_range(some_range(rng, &value), &characters(rng));
    }
    tree.set_value(node, tree.keep(&value));
}

fn edit_attribute(rng: &mut Rng, tree: &mut Tree, element: Node, other: Node) {
    // A default cannot be taken away, and a declared type would respell a new value.
    let is_free = |&attribute: &Node| ATTRIBUTES.contains(&tree.name_text(attribute));
    let attributes: Vec<Node> = tree.attributes(element).filter(is_free).collect();
    let name = tree.intern(pick(rng, ATTRIBUTES));
    let lacks =
        |tree: &Tree, node, name| tree.kind(node) == Kind::Element && tree.attribute(node, name).is_none();
    match (rng.u8(..6), rng.choice(attributes)) {
        (0, Some(attribute)) => tree.unbind(attribute),
        (1, Some(attribute)) if lacks(tree, element, name) => tree.set_name(attribute, name),
        (2, Some(attribute)) if other == element || lacks(tree, other, tree.name(attribute)) => {
            tree.bind(attribute, other);
        }
        (3, _) if lacks(tree, element, name) => {
            let value = Spelling::New { value: tree.keep(&characters(rng)), cdata: false };
            tree.bind(tree.new_leaf(Kind::Attribute, name, value), element);
        }
        (_, attribute) => {
            if let Some(attribute) = attribute.or(tree.attribute(element, tree.intern("given"))) {
                change(rng, tree, attribute);
            }
        }
    }
}
