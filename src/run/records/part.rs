//! Running one part as a small document of its own.

use std::sync::Arc;

use super::seams::{Seams, SharedFacts};
use super::split::Tag;
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem, Site};
use crate::document::read::{Faults, Lines, Output, Prolog, Source};
use crate::document::tree::{Store, Tree};
use crate::document::write::{self, Habits};
use crate::limits::Limits;
use crate::run::engine::{self, Options, Outcome};

/// A run of the input's bytes. The first has no `start`, and the last no `end`.
pub struct Part {
    pub start: Option<Seam>,
    pub body: Vec<u8>,
    pub end: Option<Seam>,
}

/// Where two parts meet. Both see all the blanks there; those up to the last line break are the earlier one's to write.
#[derive(Clone)]
pub struct Seam {
    pub open: Vec<Tag>,
    pub blanks: Vec<u8>,
}

impl Seam {
    /// How many of the blanks belong to the earlier part.
    pub fn own_blanks(&self) -> usize {
        self.last_break().map_or(self.blanks.len(), |at| at + 1)
    }

    fn last_break(&self) -> Option<usize> {
        self.blanks.iter().rposition(|byte| b"\r\n".contains(byte))
    }

    fn line_break(&self) -> &'static [u8] {
        if self.last_break().is_some() { b"\n" } else { b"" }
    }

    /// What the later part is given before its body.
    fn opening(&self, placeholder: &str) -> Vec<u8> {
        let tags = self.open.iter().map(|tag| &tag.markup[..]);
        let indent = &self.blanks[self.own_blanks()..];
        let rest = [
            self.line_break(),
            indent,
            b"<",
            placeholder.as_bytes(),
            b"/>",
            &self.blanks[..self.own_blanks()],
        ];
        tags.chain(rest).collect::<Vec<_>>().concat()
    }

    /// A placeholder, and the end tags of all that is open.
    pub fn closing(&self, placeholder: &str) -> Vec<u8> {
        let end_tags = self.open.iter().rev().flat_map(|tag| [self.line_break(), b"</", &tag.name, b">"]);
        [&b"<"[..], placeholder.as_bytes(), b"/>"].into_iter().chain(end_tags).collect::<Vec<_>>().concat()
    }
}

/// The element that stands in for the siblings in other parts.
const POST: &str = "_other-part";

pub struct Job<'a> {
    compiled: &'a Compiled,
    options: &'a Options,
    prolog: Arc<Prolog>,
    habits: Habits,
    reading: Limits,
}

pub struct Finished {
    pub input: Vec<u8>,
    written: Vec<u8>,
    own: std::ops::Range<usize>,
    pub changed: bool,
    pub outcome: Outcome,
    pub faults: Faults,
    pub nodes: usize,
    /// How many line breaks the body has, and how many characters after the last.
    pub extent: (usize, usize),
    pub shared: Vec<SharedFacts>,
}

impl Finished {
    pub fn output(&self) -> &[u8] {
        &self.written[self.own.clone()]
    }
}

pub enum Failure {
    Io(std::io::Error),
    Crossed,
    Unreadable,
    Rule(Problem),
}

impl<'a> Job<'a> {
    pub fn new(compiled: &'a Compiled, options: &'a Options, head: &Source) -> Self {
        // The allowance for entities is the whole document's; a part gets only its share by size.
        let reading = Limits { entity_expansion: 0, ..options.limits.clone() };
        Job { compiled, options, reading, prolog: head.prolog().clone(), habits: Habits::of(head) }
    }

    /// All places in the result count lines and columns from the start of the body.
    pub fn run(&self, part: Part) -> Result<Finished, Failure> {
        let opening = part.start.as_ref().map_or(Vec::new(), |seam| seam.opening(POST));
        let closing = part
            .end
            .as_ref()
            .map_or(Vec::new(), |seam| [&seam.blanks[seam.own_blanks()..], &seam.closing(POST)].concat());
        let (bytes, limits) = ([&opening[..], &part.body, &closing].concat(), &self.reading);
        let source = if part.start.is_some() {
            Source::parse_chunk(bytes, &self.prolog, limits)
        } else {
            Source::parse(bytes, limits)
        };
        let source = source.map_err(|_| Failure::Unreadable)?;

        let store = Store::new();
        let mut tree = Tree::new(&store, &source, &self.compiled.names);
        let seams = Seams::find(&tree, &part, POST).ok_or(Failure::Crossed)?;
        let mut places = Places::new(&source, seams.body.start);
        let mut output = Output::new(&source, Vec::with_capacity(source.text().len() * 5 / 4));
        let result =
            engine::rewrite(self.compiled, self.options, &mut tree, Some(&seams.fence)).and_then(|outcome| {
                write::write_with(&tree, self.options.layout, Some(self.habits.clone()), &mut |piece| {
                    output.push(piece)
                })?;
                Ok((outcome, output.finish()?))
            });
        if !seams.hold(&tree) {
            return Err(Failure::Crossed);
        }
        let (mut outcome, written) = result.map_err(|mut problem| {
            places.locate(&mut problem);
            Failure::Rule(problem)
        })?;
        let body = written
            .strip_prefix(&opening[..])
            .and_then(|rest| rest.strip_suffix(&closing[..]))
            .ok_or(Failure::Crossed)?;

        // Only the part with an ancestor's start tag knows where that stands, for a message on it or on a new child.
        let is_in_opening =
            |problem: &Problem| matches!(problem.site, Some(Site::Offset(at)) if at < seams.body.start);
        if outcome
            .problems_mut()
            .any(|problem| problem.code != Code::NameNeverMatched && is_in_opening(problem))
        {
            return Err(Failure::Crossed);
        }

        let mut faults = source.faults().clone();
        outcome.problems_mut().chain(&mut faults.warnings).for_each(|problem| places.locate(problem));
        let (line, column) = places.relative(source.lines().line_and_column(seams.body.end));
        let (own, changed) = (opening.len()..opening.len() + body.len(), body != part.body);
        let (nodes, shared) = (source.node_count(), seams.shared_facts(&tree));
        Ok(Finished {
            input: part.body,
            written,
            own,
            changed,
            outcome,
            faults,
            nodes,
            extent: (line - 1, column - 1),
            shared,
        })
    }
}

struct Places<'a> {
    lines: Lines<'a>,
    body: (usize, usize),
}

impl<'a> Places<'a> {
    fn new(source: &'a Source, body_start: usize) -> Self {
        let mut lines = source.lines();
        Places { body: lines.line_and_column(body_start), lines }
    }

    fn relative(&self, (line, column): (usize, usize)) -> (usize, usize) {
        match line.saturating_sub(self.body.0) {
            0 => (1, column.saturating_sub(self.body.1) + 1),
            breaks => (breaks + 1, column),
        }
    }

    fn locate(&mut self, problem: &mut Problem) {
        if let Some(Site::Offset(offset)) = problem.site {
            problem.site = Some(Site::Located(self.lines.place(offset)));
        }
        if let Some(Site::Located(place)) = &mut problem.site
            && place.file.is_none()
        {
            (place.line, place.column) = self.relative((place.line, place.column));
        }
    }
}
