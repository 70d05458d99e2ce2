//! Small documents as flat lists, which are easy to make, change and write.

use std::ops::Range;

use quick_xml::escape::{escape, partial_escape};

use super::logic::Kind;

pub const XML_URI: &str = "http://www.w3.org/XML/1998/namespace";

/// A node's kind and name. The parts that it lacks are empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub kind: Kind,
    pub cdata: bool,
    pub prefix: String,
    pub local: String,
    pub uri: String,
    /// Whether any local name that no test mentions would do as well.
    pub arbitrary: bool,
}

impl Label {
    pub fn plain(kind: Kind) -> Label {
        Label {
            kind,
            cdata: false,
            prefix: String::new(),
            local: String::new(),
            uri: String::new(),
            arbitrary: false,
        }
    }

    pub fn named(kind: Kind, local: &str) -> Label {
        Label { local: local.to_owned(), ..Label::plain(kind) }
    }

    fn name(&self) -> String {
        if self.prefix.is_empty() { self.local.clone() } else { format!("{}:{}", self.prefix, self.local) }
    }
}

#[derive(Clone, Debug)]
pub struct Item {
    /// The root has the depth 0.
    pub depth: usize,
    pub label: Label,
    /// Of an element, the value that the solver took it to have; it is not written.
    pub value: String,
}

/// The root and the nodes under it, in document order. It need not be well-formed.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub items: Vec<Item>,
}

impl Sketch {
    /// Gives text without a value one, and names of their own to attributes that share one.
    pub fn new(mut items: Vec<Item>) -> Sketch {
        for index in 0..items.len() {
            let (before, [item, ..]) = items.split_at_mut(index) else { continue };
            if item.label.kind == Kind::Text && item.value.is_empty() {
                item.value.push('w');
            }
            let mut peers = before.iter().rev().take_while(|peer| peer.label.kind == Kind::Attribute);
            if item.label.kind == Kind::Attribute && peers.any(|peer| peer.label == item.label) {
                match &mut item.label {
                    Label { arbitrary: true, local, .. } => *local += &index.to_string(),
                    Label { prefix, uri, .. } => {
                        (*prefix, *uri) = (format!("n{index}"), format!("urn:{index}"))
                    }
                }
            }
        }
        Sketch { items }
    }

    /// The document `<z/>`.
    pub fn smallest() -> Sketch {
        let labels = [Label::plain(Kind::Root), Label::named(Kind::Element, "z")].into_iter().enumerate();
        Sketch { items: labels.map(|(depth, label)| Item { depth, label, value: String::new() }).collect() }
    }

    /// The item at `index` and those inside it.
    pub fn subtree(&self, index: usize) -> Range<usize> {
        let inside = self.items[index + 1..].iter().take_while(|item| item.depth > self.items[index].depth);
        index..index + 1 + inside.count()
    }

    /// With the value of each element that has one but holds no text put in as text.
    pub fn filled(&self) -> Sketch {
        let mut filled = self.clone();
        for (index, item) in self.items.iter().enumerate().rev() {
            let inside = filled.subtree(index);
            let has_text = filled.items[inside.clone()].iter().any(|inner| inner.label.kind == Kind::Text);
            if item.label.kind == Kind::Element && !item.value.is_empty() && !has_text {
                let text = Item {
                    depth: item.depth + 1,
                    label: Label::plain(Kind::Text),
                    value: item.value.clone(),
                };
                filled.items.insert(inside.end, text);
            }
        }
        filled
    }

    /// The markup, on one line.
    pub fn write(&self) -> String {
        let mut writer = Writer::default();
        for (index, item) in self.items.iter().enumerate().skip(1) {
            writer.close_to(item.depth - 1);
            let (label, value) = (&item.label, &item.value);
            let markup = match label.kind {
                Kind::Element => writer.start_tag(&self.items[self.subtree(index)]),
                Kind::Text if label.cdata => format!("<![CDATA[{value}]]>"),
                Kind::Text => with_references(&partial_escape(value)),
                Kind::Comment => format!("<!--{value}-->"),
                Kind::Instruction if value.is_empty() => format!("<?{}?>", label.local),
                Kind::Instruction => format!("<?{} {value}?>", label.local),
                Kind::Attribute | Kind::Root => continue,
            };
            writer.markup += &markup;
        }
        writer.close_to(0);
        writer.markup
    }
}

/// Control characters would be normalised away, or reach the terminal.
fn with_references(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { format!("&#{};", c as u32) } else { c.to_string() }).collect()
}

#[derive(Default)]
struct Writer {
    markup: String,
    /// The end tag of each open element, and how many bindings there were outside it.
    open: Vec<(String, usize)>,
    bindings: Vec<(String, String)>,
}

impl Writer {
    fn close_to(&mut self, depth: usize) {
        while let Some((end_tag, bindings)) = (self.open.len() > depth).then(|| self.open.pop()).flatten() {
            self.markup += &end_tag;
            self.bindings.truncate(bindings);
        }
    }

    fn start_tag(&mut self, subtree: &[Item]) -> String {
        let outside = self.bindings.len();
        let attributes = subtree[1..].iter().take_while(|item| item.label.kind == Kind::Attribute);
        let name = self.bind(&subtree[0].label, outside);
        let mut pairs: Vec<_> =
            attributes.map(|it| (self.bind(&it.label, outside), it.value.clone())).collect();
        let is_empty = pairs.len() + 1 == subtree.len();
        pairs.extend(self.bindings[outside..].iter().map(|(prefix, uri)| {
            (if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") }, uri.clone())
        }));
        let pairs =
            pairs.iter().map(|(name, value)| format!(" {name}=\"{}\"", with_references(&escape(value))));
        self.open.push((if is_empty { String::new() } else { format!("</{name}>") }, outside));
        format!("<{name}{}{}>", pairs.collect::<String>(), if is_empty { "/" } else { "" })
    }

    /// The name to write, with its prefix bound. One that this tag already uses otherwise is replaced.
    fn bind(&mut self, label: &Label, outside: usize) -> String {
        let mut label = label.clone();
        if matches!(&*label.prefix, "xml" | "xmlns")
            || label.prefix.is_empty() && label.kind == Kind::Attribute
        {
            return label.name();
        }
        while self.bindings[outside..]
            .iter()
            .any(|(prefix, uri)| *prefix == label.prefix && *uri != label.uri)
        {
            label.prefix.push('n');
        }
        let bound = self.bindings.iter().rposition(|(prefix, _)| *prefix == label.prefix);
        let in_scope = bound.map_or("", |index| &self.bindings[index].1) == label.uri;
        // A prefix is declared on each tag that uses it, so that no other name of the tag can rebind it.
        if !in_scope || !label.prefix.is_empty() && bound.is_some_and(|index| index < outside) {
            self.bindings.push((label.prefix.clone(), label.uri.clone()));
        }
        label.name()
    }
}
