//! The candidates in document order, with their markup, until they and those before them are decided.

use std::collections::VecDeque;

use super::node::Node;
use crate::diagnostic::Result;
use crate::document::read::events::{Event, EventKind};
use crate::run::stream::pending::Lazy;

/// From this many bytes on, the markup of an element that is certain to come next is not held until its end.
const PART: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Only the markup, and that of a large element in several parts.
    Markup,
    Everything,
}

/// A selected node. With [`Detail::Markup`] all but `markup` is empty.
#[derive(Clone, Debug, Default)]
pub struct Found {
    pub markup: String,
    pub value: String,
    pub path: String,
    pub line_and_column: Option<(usize, usize)>,
    /// This is only a part of the markup, and the next call goes on with it.
    pub is_unfinished: bool,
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
        let (queue, open, markup, value) = Default::default();
        Results { detail, receiver, queue, open, markup, value, added: 0, due: 0 }
    }

    pub fn add(&mut self, node: &Node, depth: usize, selected: Lazy, path: &str) {
        let mut found = Found { is_unfinished: !node.is_leaf(), ..Found::default() };
        if self.detail == Detail::Everything {
            (found.path, found.line_and_column) = (path.to_owned(), node.line_and_column());
            found.value = node.value().into_owned();
        }
        self.added += 1;
        if node.is_leaf() {
            found.markup = node.markup().into_owned();
        } else {
            let starts = [self.markup.end(), self.value.end()];
            self.open.push_back(Open { serial: self.added, depth, selected: selected.clone(), starts });
        }
        self.queue.push_back(Candidate { serial: self.added, selected, found });
        if self.queue.len() > self.due {
            self.queue.retain(|candidate| !candidate.selected.is_nothing());
            self.due = 2 * self.queue.len() + 16;
        }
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
            let markup = self.markup.since(std::mem::replace(&mut outermost.starts[0], end));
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
