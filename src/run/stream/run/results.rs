//! The candidates in document order, with their markup, until they and those before them are decided.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use super::node::{Node, declaration, declared_prefix};
use crate::diagnostic::Result;
use crate::document::read::Prolog;
use crate::document::read::events::{Event, EventKind};
use crate::document::tree::Kind;
use crate::document::write::with_declarations;
use crate::run::stream::formula::Kinds;
use crate::run::stream::pending::Lazy;

/// From this many bytes on, the markup of an element that is certain to come next is not held until its end.
const PART: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Only the markup, and that of a large element in several parts.
    Markup,
    /// The markup as it is written, with the place and the scope.
    Record,
    Everything,
}

/// A selected node. With [`Detail::Markup`] all but `markup` is empty.
#[derive(Clone, Default)]
pub struct Found {
    pub markup: String,
    pub value: String,
    pub path: String,
    pub line_and_column: Option<(usize, usize)>,
    /// This is only a part of the markup, and the next call goes on with it.
    pub is_unfinished: bool,
    /// The root and namespace nodes have none.
    pub scope: Option<Scope>,
    /// The prefixes that a whole element has from its ancestors.
    inherits: Option<Arc<[(String, String)]>>,
}

impl Found {
    /// Takes the markup, with the declarations that it needs to stand alone.
    pub fn take_standalone(&mut self) -> String {
        let markup = std::mem::take(&mut self.markup);
        let Some(inherits) = &self.inherits else { return markup };
        let uri = |wanted: &str| {
            inherits.iter().find(|(prefix, _)| prefix == wanted).map(|(_, uri)| Cow::from(&**uri))
        };
        with_declarations(markup.into(), uri).into_owned()
    }
}

/// What reading a node's markup apart from its document needs.
#[derive(Clone)]
pub struct Scope {
    pub kind: Kind,
    pub prolog: Arc<Prolog>,
    /// The namespaces in scope, as attributes with a space before each. Neighbours in one scope share it.
    pub declarations: Arc<str>,
}

/// The namespaces that are in scope at a candidate.
#[derive(Clone, Default)]
struct Bindings {
    /// Each prefix with its URI.
    pairs: Arc<[(String, String)]>,
    declarations: Arc<str>,
}

impl Bindings {
    fn update(&mut self, event: &Event) {
        let in_scope = || event.bindings().filter(|(prefix, _)| *prefix != "xml");
        let is_same = in_scope().count() == self.pairs.len()
            && in_scope().zip(&*self.pairs).all(|(now, known)| now.0 == known.0 && now.1 == known.1);
        if !is_same {
            self.pairs = in_scope().map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).collect();
            self.declarations = in_scope()
                .flat_map(|(prefix, uri)| [" ".into(), declaration(prefix, uri)])
                .collect::<String>()
                .into();
        }
    }
}

/// Declares all these prefixes in the start of a large element, since what its rest needs is not known yet.
fn declare_all(markup: &mut String, inherits: &[(String, String)]) {
    let after_name = markup.find([' ', '\t', '\r', '\n', '>']).unwrap_or(markup.len());
    let prefixed = inherits.iter().filter(|(prefix, _)| !prefix.is_empty());
    let declarations: String =
        prefixed.flat_map(|(prefix, uri)| [" ".into(), declaration(prefix, uri)]).collect();
    markup.insert_str(after_name, &declarations);
}

pub type Receiver<'a> = &'a mut dyn FnMut(Found) -> Result<()>;

pub struct Results<'a> {
    detail: Detail,
    receiver: Receiver<'a>,
    queue: VecDeque<Candidate>,
    /// The candidates that have not ended, outermost first.
    open: VecDeque<Open>,
    markup: Capture,
    value: Capture,
    bindings: Bindings,
    added: u64,
    /// How long the queue may grow before the failed candidates in its middle are dropped.
    due: usize,
}

struct Candidate {
    serial: u64,
    selected: Lazy,
    found: Found,
}

struct Open {
    serial: u64,
    depth: usize,
    selected: Lazy,
    /// Where its markup and its value start in the captures.
    starts: [usize; 2],
    /// The prefixes that it has from its ancestors, if any, until its start tag has been given out.
    inherits: Option<Arc<[(String, String)]>>,
}

/// The end of a text, with offsets from its beginning.
#[derive(Default)]
struct Capture {
    text: String,
    dropped: usize,
}

impl Capture {
    fn end(&self) -> usize {
        self.dropped + self.text.len()
    }

    fn since(&self, start: usize) -> String {
        self.text[start - self.dropped..].to_owned()
    }

    fn drop_before(&mut self, start: usize) {
        self.text.drain(..start - self.dropped);
        self.dropped = start;
    }
}

impl<'a> Results<'a> {
    pub fn new(detail: Detail, receiver: Receiver<'a>) -> Self {
        let (queue, open, markup, value, bindings) = Default::default();
        Results { detail, receiver, queue, open, markup, value, bindings, added: 0, due: 0 }
    }

    pub fn add(&mut self, node: &Node, depth: usize, selected: Lazy, path: &str) {
        let mut found = Found { is_unfinished: !node.is_leaf(), ..Found::default() };
        let event = node.event().filter(|_| !node.is_leaf() || self.detail != Detail::Markup);
        event.inspect(|event| self.bindings.update(event));
        if self.detail != Detail::Markup {
            found.line_and_column = node.line_and_column();
            found.scope = event.map(|event| Scope {
                kind: kind_of(node),
                prolog: event.prolog().clone(),
                declarations: self.bindings.declarations.clone(),
            });
        }
        if self.detail == Detail::Everything {
            (found.path, found.value) = (path.to_owned(), node.value().into_owned());
        }
        self.added += 1;
        if node.is_leaf() {
            found.markup = node.markup().into_owned();
        } else {
            let starts = [self.markup.end(), self.value.end()];
            let inherits = event.and_then(|tag| self.inherited(tag));
            self.open.push_back(Open {
                serial: self.added,
                depth,
                selected: selected.clone(),
                starts,
                inherits,
            });
        }
        self.queue.push_back(Candidate { serial: self.added, selected, found });
        if self.queue.len() > self.due {
            self.queue.retain(|candidate| !candidate.selected.is_nothing());
            self.due = 2 * self.queue.len() + 16;
        }
    }

    fn inherited(&self, tag: &Event) -> Option<Arc<[(String, String)]>> {
        let pairs = &self.bindings.pairs;
        if self.detail == Detail::Record || pairs.iter().all(|(prefix, _)| prefix.is_empty()) {
            return None;
        }
        let own: Vec<_> = tag.attributes().filter_map(|attribute| declared_prefix(attribute.name)).collect();
        let others = || pairs.iter().filter(|(prefix, _)| !own.contains(&&**prefix)).cloned().collect();
        Some(if own.is_empty() { pairs.clone() } else { others() })
    }

    #[inline(always)]
    pub fn capture(&mut self, event: &Event) -> Result<()> {
        if self.open.is_empty() { Ok(()) } else { self.keep(event) }
    }

    fn keep(&mut self, event: &Event) -> Result<()> {
        self.markup.text.push_str(event.raw());
        if self.detail == Detail::Everything && event.kind == EventKind::Text {
            self.value.text.push_str(&event.value());
        }
        let (outermost, end) = (&mut self.open[0], self.markup.end());
        let is_next = |first: &Candidate| first.serial == outermost.serial && first.selected.is_true();
        if self.detail == Detail::Markup
            && end >= outermost.starts[0] + PART
            && self.queue.front().is_some_and(is_next)
        {
            let mut markup = self.markup.since(std::mem::replace(&mut outermost.starts[0], end));
            if let Some(inherits) = outermost.inherits.take() {
                declare_all(&mut markup, &inherits);
            }
            (self.receiver)(Found { markup, is_unfinished: true, ..Found::default() })?;
            self.open.retain(|open| !open.selected.is_nothing());
            self.trim();
        }
        Ok(())
    }

    pub fn close(&mut self, depth: usize) {
        if self.open.back().is_none_or(|open| open.depth != depth) {
            return;
        }
        if let Some(open) = self.open.pop_back().filter(|open| !open.selected.is_nothing())
            && let Ok(at) = self.queue.binary_search_by_key(&open.serial, |candidate| candidate.serial)
        {
            let found = &mut self.queue[at].found;
            (found.markup, found.value) =
                (self.markup.since(open.starts[0]), self.value.since(open.starts[1]));
            found.inherits = open.inherits;
            found.is_unfinished = false;
        }
        if self.open.is_empty() {
            self.trim();
        }
    }

    /// Drops what no open candidate needs. After the outermost, they start in order.
    fn trim(&mut self) {
        for (index, capture) in [&mut self.markup, &mut self.value].into_iter().enumerate() {
            let needed = self.open.iter().take(2).map(|open| open.starts[index]).min();
            capture.drop_before(needed.unwrap_or(capture.end()));
        }
    }

    #[inline]
    pub fn deliver(&mut self) -> Result<()> {
        if self.open.front().is_some_and(|open| open.selected.is_nothing()) {
            let failed = self.open.iter().take_while(|open| open.selected.is_nothing()).count();
            self.open.drain(..failed);
            self.trim();
        }
        while let Some(first) = self.queue.front()
            && (first.selected.is_nothing() || first.selected.is_true() && !first.found.is_unfinished)
        {
            if let Some(first) = self.queue.pop_front().filter(|first| first.selected.is_true()) {
                (self.receiver)(first.found)?;
            }
        }
        Ok(())
    }
}

fn kind_of(node: &Node) -> Kind {
    match node.kind {
        Kinds::ELEMENT => Kind::Element,
        Kinds::TEXT => Kind::Text,
        Kinds::COMMENT => Kind::Comment,
        Kinds::INSTRUCTION => Kind::Instruction,
        _ => Kind::Attribute,
    }
}
