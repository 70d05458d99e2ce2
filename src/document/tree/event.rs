//! New content as a flat list, in document order, before it has nodes or in place of them.

use std::borrow::Cow;
use std::cell::Ref;
use std::ops::Range;

use super::{Flags, Kind, Marks, Name, Node, Spelling, Tree};
use crate::document::read::chars::is_blank;

#[derive(Clone, Copy, Debug)]
pub struct Event<'s> {
    pub what: What<'s>,
    pub marks: Marks,
}

#[derive(Clone, Copy, Debug)]
pub enum What<'s> {
    /// A new element. The next `length` events are its attributes, and then its content.
    Element {
        name: Name,
        space: Space,
        length: u32,
    },
    /// Likewise, but with the tags of an existing element.
    Tags {
        original: Node,
        length: u32,
    },
    Attribute {
        name: Name,
        space: Space,
        value: &'s str,
    },
    /// An existing attribute with another value.
    Changed(Node, &'s str),
    Text(&'s str),
    Cdata(&'s str),
    Comment(&'s str),
    Instruction(Name, &'s str),
    /// An existing node, whole. A right side moves it if it would otherwise be deleted, unless it is
    /// [verbatim](Marks::VERBATIM). All else copies it.
    Node(Node),
    /// A text of the main source that has no node. Only the element of a conversion's literal holds one.
    Read {
        parent: Node,
        start: u32,
        end: u32,
    },
    /// Among the content of an unmade element: the node that was made of this event and the next `length`.
    Made {
        node: Node,
        length: u32,
    },
    /// A line end of a literal, until its element is complete.
    LineEnd,
    /// The start or the end of a hole that is alone on its line, until its element is complete.
    OwnLines(bool),
    Nothing,
}

/// The namespace that a new name must be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// Whatever its prefix means in its place.
    AsWritten,
    Uri(Name),
    /// It has no prefix, and the rule file with this index in the workshop has a `default namespace`.
    Listed(u16),
}

impl<'s> From<What<'s>> for Event<'s> {
    #[inline]
    fn from(what: What<'s>) -> Event<'s> {
        Event { what, marks: Marks::empty() }
    }
}

impl<'s> Event<'s> {
    /// How many events it takes, with all that is inside it.
    #[inline]
    pub fn width(&self) -> usize {
        match self.what {
            What::Element { length, .. } | What::Tags { length, .. } | What::Made { length, .. } => {
                1 + length as usize
            }
            _ => 1,
        }
    }

    /// The kind of node that it stands for, if any.
    #[inline]
    pub fn kind(&self, tree: &Tree) -> Option<Kind> {
        Some(match self.what {
            What::Element { .. } | What::Tags { .. } => Kind::Element,
            What::Attribute { .. } | What::Changed(..) => Kind::Attribute,
            What::Text(_) | What::Cdata(_) | What::Read { .. } => Kind::Text,
            What::Comment(_) => Kind::Comment,
            What::Instruction(..) => Kind::Instruction,
            What::Node(node) | What::Made { node, .. } => tree.kind(node),
            What::LineEnd | What::OwnLines(_) | What::Nothing => return None,
        })
    }

    /// What it adds to the string value of the element around it, apart from the events inside it.
    pub fn text(&self, tree: &Tree<'s>) -> Cow<'s, str> {
        match self.what {
            What::Text(text) | What::Cdata(text) => text.into(),
            What::Node(node) if matches!(tree.kind(node), Kind::Text | Kind::Element) => tree.value(node),
            What::Read { start, end, .. } => tree.source().text_value(start as usize..end as usize),
            _ => "".into(),
        }
    }

    /// Whether it is text that has more than blanks.
    #[inline]
    pub fn has_words(&self, tree: &Tree<'s>) -> bool {
        if let What::Read { start, end, .. } = self.what {
            match tree.source().text().as_bytes()[start as usize..end as usize].trim_ascii_start() {
                [] => return false,
                [b'&' | b'<', ..] => {}
                _ => return true,
            }
        }
        self.kind(tree) == Some(Kind::Text) && !is_blank(&self.text(tree))
    }
}

/// The indices of the events that lie inside no other.
pub fn outermost(events: &[Event]) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), |&at| Some(at + events.get(at)?.width()))
        .take_while(|&at| at < events.len())
}

pub fn string_value<'s>(events: &[Event<'s>], tree: &Tree<'s>) -> Cow<'s, str> {
    match events {
        [only] => only.text(tree),
        _ => events.iter().map(|event| event.text(tree)).collect::<String>().into(),
    }
}

/// How many events at the start make one text.
#[inline]
pub fn text_length(events: &[Event], tree: &Tree) -> usize {
    events.iter().take_while(|event| matches!(event.kind(tree), None | Some(Kind::Text))).count()
}

impl<'s> Tree<'s> {
    /// The one text of these events, unless it is empty, with the old parent of its first piece that has moved.
    /// `stays` tells which nodes have not.
    pub fn spell_events(
        &self,
        events: &[Event<'s>],
        stays: impl Fn(Node) -> bool,
    ) -> Option<(&'s Spelling<'s>, Option<Node>)> {
        let (mut whole, mut home) = (None, None);
        let is_new = |event: &Event| match event.what {
            What::Text(value) => self.assumed_references(value).is_empty(),
            what => matches!(what, What::Nothing),
        };
        for run in events.chunk_by(|a, b| is_new(a) && is_new(b)) {
            let piece = match run[0].what {
                // A spelling for each small piece would take many times the room of the text.
                _ if is_new(&run[0]) => {
                    self.spell(Spelling::New { value: self.hold(string_value(run, self)), cdata: false })
                }
                What::Text(value) => self.spell(Spelling::New { value, cdata: false }),
                What::Cdata(value) => self.spell(Spelling::New { value, cdata: true }),
                What::Node(text) if stays(text) && !self.flags(text).contains(Flags::ARRIVED) => {
                    self.spelling(text)
                }
                What::Node(text) => {
                    home = home.or(self.home(text)).or(self.parent(text));
                    self.spell(Spelling::Moved { of: self.spelling(text) })
                }
                What::Read { parent, start, end } => {
                    let (source, span) = (self.source(), start as usize..end as usize);
                    let value = self.hold(run[0].text(self));
                    home = home.or(Some(parent));
                    self.spell(Spelling::Moved { of: self.spell(Spelling::Source { source, span, value }) })
                }
                _ => continue,
            };
            if piece.length() > 0 {
                whole = Some(whole.map_or(piece, |whole| self.spell(Spelling::joined(whole, piece))));
            }
        }
        whole.map(|whole| (whole, home))
    }

    /// Leaves the content of a new element as events, which only the writer will see. The range is of the
    /// list that [`Tree::keep_events`] is given next.
    pub fn leave_unmade(&self, element: Node, content: Range<usize>) {
        let kept = self.events.borrow().len();
        self.update(element, |data| {
            data.flags |= Flags::UNMADE;
            (data.start, data.extent) = ((kept + content.start) as u32, (kept + content.end) as u32);
        });
    }

    /// Takes all the events out of a list.
    pub fn keep_events(&self, events: &mut Vec<Event<'s>>) {
        match &mut *self.events.borrow_mut() {
            kept if kept.is_empty() => std::mem::swap(kept, events),
            kept => kept.append(events),
        }
    }

    /// The content of an [unmade](Flags::UNMADE) element.
    pub fn unmade_content(&self, element: Node) -> Ref<'_, [Event<'s>]> {
        let data = self.data(element);
        Ref::map(self.events.borrow(), |events| &events[data.start as usize..data.extent as usize])
    }

    /// Gives `take` the children of an untouched element of the main source that has no comment or instruction,
    /// making no node for a text. It is `None`, with nothing given, for any other node.
    #[inline]
    pub fn each_child_as_read<E>(
        &self,
        parent: Node,
        mut take: impl FnMut(What<'s>) -> Result<(), E>,
    ) -> Option<Result<(), E>> {
        let (data, source) = (self.data(parent), self.source());
        if data.kind != Kind::Element
            || data.source != 0
            || !self.is_pristine(&data)
            || source.elements()[data.extent as usize].has_asides
        {
            return None;
        }
        let (content, mut children) = (source.content(data.extent), self.tape_inside(&data));
        let mut start = content.start;
        Some((|| loop {
            let next = (children.start < children.end).then(|| &source.elements()[children.start as usize]);
            let end = next.map_or(content.end, |child| child.start as usize);
            // References and CDATA sections may have no value, and then are no node.
            let may_be_empty = || matches!(source.text().as_bytes()[start], b'&' | b'<');
            if start < end && !(may_be_empty() && source.leaves(start..end, false).next().is_none()) {
                take(What::Read { parent, start: start as u32, end: end as u32 })?;
            }
            let Some(child) = next else { return Ok(()) };
            take(What::Node(self.child_at(parent, 0, children.start)))?;
            (children.start, start) = (child.next, child.end as usize);
        })())
    }
}
