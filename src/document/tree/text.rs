//! The values of nodes.

use std::borrow::Cow;

use super::node::Data;
use super::open::{is_plain, quoted};
use super::{Flags, Kind, Name, Node, Spelling, Tree};

impl<'s> Tree<'s> {
    /// XPath's string value.
    #[inline]
    pub fn value(&self, node: Node) -> Cow<'s, str> {
        if self.assumed.is_noting.get() {
            self.note_read(node);
        }
        self.unnoted_value(node)
    }

    #[cold]
    fn note_read(&self, node: Node) {
        self.assumed.read.borrow_mut().push(node);
    }

    #[inline]
    fn unnoted_value(&self, node: Node) -> Cow<'s, str> {
        let data = self.data(node);
        match data.kind {
            Kind::Root | Kind::Element => self.content_value(node, &data),
            _ => self.leaf_value(&data),
        }
    }

    #[inline]
    fn leaf_value(&self, data: &Data<'s>) -> Cow<'s, str> {
        if let Some(spelling) = data.spelling {
            return spelling.value();
        }
        let (source, span) = (self.source_of(data), data.start as usize..data.extent as usize);
        match data.kind {
            Kind::Attribute => Cow::Borrowed(quoted(source, data)),
            Kind::Comment => source.comment_value(span),
            Kind::Instruction => source.instruction(span).1,
            _ if is_plain(source, span.clone()) => Cow::Borrowed(&source.text()[span]),
            _ => source.text_value(span),
        }
    }

    #[inline]
    fn content_value(&self, node: Node, data: &Data<'s>) -> Cow<'s, str> {
        if is_untouched_element(data) {
            return self.source_of(data).string_value(data.extent);
        }
        let mut value = Cow::Borrowed("");
        self.each_text(node, usize::MAX, |text| {
            match value.is_empty() {
                true => value = text,
                false => value.to_mut().push_str(&text),
            }
            true
        });
        value
    }

    /// Gives `take` the text inside `scope` until it returns false. An untouched element
    /// comes whole if its markup is at most `whole` bytes long.
    fn each_text(&self, scope: Node, whole: usize, mut take: impl FnMut(Cow<'s, str>) -> bool) -> bool {
        let mut next = self.first_child(scope);
        while let Some(node) = next {
            let data = self.data(node);
            let is_whole = is_untouched_element(&data) && self.markup_length(&data) <= whole;
            if (is_whole || data.kind == Kind::Text) && !take(self.unnoted_value(node)) {
                return false;
            }
            next = if is_whole { self.next_beyond(scope, node) } else { self.next_inside(scope, node) };
        }
        true
    }

    fn markup_length(&self, element: &Data) -> usize {
        (self.source_of(element).elements()[element.extent as usize].end - element.start) as usize
    }

    /// Whether the string value is `expected`, without building a long one.
    #[inline]
    pub fn value_is(&self, node: Node, expected: &str) -> bool {
        const SHORT: usize = 256;
        let data = self.data(node);
        if !matches!(data.kind, Kind::Root | Kind::Element) {
            return data.spelling.is_none_or(|s| s.length() == expected.len())
                && self.leaf_value(&data) == expected;
        }
        if is_untouched_element(&data) && self.markup_length(&data) <= SHORT {
            let source = self.source_of(&data);
            let content = source.content(data.extent);
            return if is_plain(source, content.clone()) {
                source.text()[content] == *expected
            } else {
                self.content_value(node, &data) == expected
            };
        }
        let mut rest = expected;
        self.each_text(node, SHORT, |text| rest.strip_prefix(&*text).map(|after| rest = after).is_some())
            && rest.is_empty()
    }

    /// Whether the string value has only blanks, without building it.
    pub fn is_blank(&self, node: Node) -> bool {
        let data = self.data(node);
        match (data.kind, data.spelling) {
            (Kind::Root | Kind::Element, _) => {
                self.each_text(node, 256, |text| crate::document::read::chars::is_blank(&text))
            }
            (_, Some(spelling)) => spelling.is_blank(),
            // Most text shows at its first byte that it is not blank, however long it is.
            (Kind::Text, None)
                if !matches!(
                    self.source_of(&data).text().as_bytes()[data.start as usize],
                    0..=b' ' | b'&' | b'<'
                ) =>
            {
                false
            }
            (_, None) => crate::document::read::chars::is_blank(&self.leaf_value(&data)),
        }
    }

    /// The value of the attribute with this name as written, making no node for it.
    #[inline]
    pub fn attribute_value(&self, node: Node, name: Name) -> Option<Cow<'s, str>> {
        let data = self.data(node);
        if data.kind != Kind::Element
            || data.flags.contains(Flags::ATTRIBUTES_OPEN)
            || self.assumed.is_noting.get()
        {
            return self.attribute(node, name).map(|attribute| self.value(attribute));
        }
        let read = self.source_of(&data).value_of_attribute(data.extent, self.text_of(name));
        read.or_else(|| Some(self.value(self.appended_attributes(node).find(|&own| self.name(own) == name)?)))
    }

    /// Whether it is text that is written as CDATA.
    pub fn is_cdata(&self, node: Node) -> bool {
        let data = self.data(node);
        let (source, span) = (self.source_of(&data), data.start as usize..data.extent as usize);
        data.kind == Kind::Text
            && data.spelling.unwrap_or(&Spelling::Source { source, span, value: "" }).is_cdata()
    }

    /// The spelling of a node that is no root or element. `None` means: just as at its origin.
    #[inline]
    pub fn own_spelling(&self, node: Node) -> Option<&'s Spelling<'s>> {
        self.data(node).spelling
    }

    /// The spelling of a node that is no root or element.
    #[inline]
    pub fn spelling(&self, node: Node) -> &'s Spelling<'s> {
        let data = self.data(node);
        data.spelling.unwrap_or_else(|| {
            let (source, span) = (self.source_of(&data), data.start as usize..data.extent as usize);
            self.spell(Spelling::Source { source, span, value: self.hold(self.leaf_value(&data)) })
        })
    }

    #[inline]
    pub fn spell(&self, spelling: Spelling<'s>) -> &'s Spelling<'s> {
        if let Spelling::Joined { length, .. } = spelling {
            self.longest_joined.set(self.longest_joined.get().max(length));
        }
        self.store.bump.alloc(spelling)
    }

    /// Makes a string live as long as the tree, copying only an owned one.
    #[inline]
    pub fn hold(&self, text: Cow<'s, str>) -> &'s str {
        match text {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.keep(&text),
        }
    }
}

#[inline]
fn is_untouched_element(data: &Data) -> bool {
    data.kind == Kind::Element && !data.flags.intersects(Flags::TOUCHED | Flags::NEW)
}
