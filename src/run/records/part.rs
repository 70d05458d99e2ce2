//! Running one part as a small document of its own.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::seams::{Blanks, Seams};
use super::shared::SharedFacts;
use super::split::Tag;
use super::wide::widen;
use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem, Site};
use crate::document::read::{Encoding, Faults, Lines, Output, Piece, Prolog, Source};
use crate::document::tree::{Flags, Store, Tree};
use crate::document::write::{self, Habits, Splices};
use crate::limits::Limits;
use crate::rewrite::eval::Fence;
use crate::run::engine::{self, Options, Outcome};

/// A run of the input's bytes. The first has no `start`, and the last no `end`.
#[derive(Clone)]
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

    /// The last byte of the earlier part.
    pub fn last_byte(&self) -> &u8 {
        self.blanks[..self.own_blanks()].last().unwrap_or(&b'>')
    }

    fn last_break(&self) -> Option<usize> {
        self.blanks.iter().rposition(|byte| b"\r\n".contains(byte))
    }

    fn line_break(&self) -> &'static [u8] {
        if self.last_break().is_some() { b"\n" } else { b"" }
    }

    /// The start tags and the placeholder that the later part is given before its body.
    fn opening(&self, placeholder: &str, has_headers: bool) -> Vec<u8> {
        let tags =
            self.open.iter().flat_map(|tag| [&tag.markup[..], if has_headers { &tag.header } else { &[] }]);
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
pub const PLACEHOLDER: &str = "_other-part";

pub struct Job<'a> {
    compiled: &'a Compiled,
    options: &'a Options,
    prolog: Arc<Prolog>,
    habits: Habits,
    reading: Limits,
    /// If the parts are cut from decoded text: the encoding of the file, and whether it has a byte order mark.
    wide: Option<(Encoding, bool)>,
    /// Whether each part gets the first children of its ancestors.
    pub has_headers: bool,
    /// Rises with each part that could not be spliced, and falls with each that could.
    doubts: AtomicU32,
}

pub struct Finished {
    pub input: Vec<u8>,
    /// The bytes after the run, unless they are the same as the input.
    pub output: Option<Vec<u8>>,
    pub outcome: Outcome,
    pub faults: Faults,
    pub nodes: usize,
    /// How many line breaks the body has, and how many characters after the last.
    pub extent: (usize, usize),
    pub shared: Vec<SharedFacts>,
    /// What became of the blanks at its start, and of those at its end.
    pub blanks: [Blanks; 2],
    /// Whether a rule has found a child of an ancestor by looking from the first child on.
    pub wants_headers: bool,
}

pub enum Failure {
    Io(io::Error),
    Crossed,
    Unreadable,
    Rule(Problem),
}

impl<'a> Job<'a> {
    pub fn new(
        compiled: &'a Compiled,
        options: &'a Options,
        (head, limits): (&Source, Limits),
        wide: Option<(Encoding, bool)>,
    ) -> Self {
        // The allowance for entities is the whole document's; a part gets only its share by size.
        let reading = Limits { entity_expansion: 0, ..limits };
        Job {
            compiled,
            options,
            reading,
            prolog: head.prolog().clone(),
            habits: Habits::of(head),
            wide,
            has_headers: false,
            doubts: AtomicU32::new(0),
        }
    }

    /// All places in the result count lines and columns from the start of the body.
    pub fn run(&self, part: Part) -> Result<Finished, Failure> {
        let (source, store) = (self.read(&part)?, Store::new());
        let mut tree = Tree::new(&store, &source, &self.compiled.names);
        let seams = Seams::find(&tree, &part, self.has_headers)?;
        let (spliced, splices) = self.splice(&mut tree, &seams.fence).unzip();
        let result = spliced
            .map_or_else(|| engine::rewrite(self.compiled, self.options, &mut tree, Some(&seams.fence)), Ok);
        if !seams.hold(&tree) || result.is_err() && seams.fence.has_solved_shared() {
            return Err(Failure::Crossed);
        }
        let mut places = Places::new(&source, seams.body.start);
        let mut outcome = result.map_err(|problem| places.failure(problem))?;
        for &rule in &seams.fence.log.borrow().repeated_steps {
            // A conversion also counts the rules that gave the results inside its step.
            if self
                .compiled
                .units
                .iter()
                .flat_map(|unit| &unit.phases)
                .any(|phase| phase.conversion.is_some())
            {
                return Err(Failure::Crossed);
            }
            outcome.steps -= 1;
            outcome.rules[rule].fired -= 1;
        }

        // Only the part with an ancestor's start tag knows where that stands, for a message on it or on a new child.
        let is_in_opening = |problem: &Problem| {
            problem.code != Code::NameNeverMatched
                && matches!(problem.site, Some(Site::Offset(at)) if at < seams.body.start)
        };
        if outcome.problems_mut().any(|problem| is_in_opening(problem)) {
            return Err(Failure::Crossed);
        }
        let (shared, blanks) = (seams.shared_facts(&mut tree), seams.blanks(&tree));
        let mut output = None;
        if let Some(splices) = splices.filter(|splices| !splices.is_empty()) {
            let mut bytes = Vec::with_capacity(part.body.len() * 5 / 4);
            bytes.extend_from_slice(if source.has_bom() { "\u{FEFF}".as_bytes() } else { &[] });
            let mut gather = |piece: Piece| {
                bytes.extend_from_slice(piece.text(&source).as_bytes());
                Ok(())
            };
            splices.write(seams.body.clone(), &mut gather).map_err(Failure::Rule)?;
            output = Some(bytes).filter(|output| *output != part.body);
        } else if tree.flags(tree.root()).contains(Flags::TOUCHED) {
            let own = Own::new(&part, blanks);
            let written = self.write(&tree, &seams.inside, own).map_err(|problem| places.failure(problem))?;
            output = Some(written.finish().ok_or(Failure::Crossed)?).filter(|output| *output != part.body);
        }

        let mut faults = source.faults().clone();
        outcome.problems_mut().chain(&mut faults.warnings).for_each(|problem| places.locate(problem));
        let (line, column) = places.relative(source.lines().line_and_column(seams.body.end));
        let encode = |bytes: Vec<u8>| match &self.wide {
            Some((encoding, has_bom)) => widen(&bytes, encoding, *has_bom && part.start.is_none()),
            None => bytes,
        };
        let (input, output, extent) = (encode(part.body), output.map(encode), (line - 1, column - 1));
        Ok(Finished {
            input,
            output,
            outcome,
            faults,
            nodes: source.node_count(),
            extent,
            shared,
            blanks,
            wants_headers: seams.fence.log.borrow().has_read_first_children,
        })
    }

    /// Tries to splice the part, unless that has often been in vain.
    fn splice<'s>(&'s self, tree: &mut Tree<'s>, fence: &'s Fence) -> Option<(Outcome, Splices<'s>)> {
        if self.has_headers || self.doubts.load(Relaxed) > 32 {
            return None;
        }
        let spliced = engine::splice(self.compiled, self.options, tree, Some((fence, &self.habits)));
        let change = if spliced.is_some() { -1 } else { 8 };
        self.doubts.store(self.doubts.load(Relaxed).saturating_add_signed(change), Relaxed);
        spliced
    }

    /// The part as a document, inside the tags of its ancestors.
    fn read(&self, part: &Part) -> Result<Source, Failure> {
        let opening =
            part.start.as_ref().map_or(Vec::new(), |seam| seam.opening(PLACEHOLDER, self.has_headers));
        let closing = |seam: &Seam| [&seam.blanks[seam.own_blanks()..], &seam.closing(PLACEHOLDER)].concat();
        let bytes = [&opening[..], &part.body, &part.end.as_ref().map_or(Vec::new(), closing)].concat();
        let source = match part.start {
            Some(_) => Source::parse_chunk(bytes, &self.prolog, &self.reading),
            None => Source::parse(bytes, &self.reading),
        };
        source.map_err(|_| Failure::Unreadable)
    }

    /// The bytes that the writer gives between the placeholders. `inside` is that stretch of the source.
    fn write<'p>(&self, tree: &Tree, inside: &Range<usize>, own: Own<'p>) -> Result<Own<'p>, Problem> {
        let (source, habits) = (tree.source(), Some(self.habits.clone()));
        let mut output = Output::new(source, own);
        let (mut has_begun, mut has_ended) = (inside.start == 0, false);
        write::write_with(tree, self.options.layout, habits, &mut |piece: Piece| match piece {
            _ if has_ended => Ok(()),
            Piece::Source(mut range) => {
                if !has_begun && range.contains(&(inside.start - 1)) {
                    (has_begun, range.start) = (true, inside.start);
                }
                if has_begun && range.contains(&inside.end) {
                    (has_ended, range.end) = (true, inside.end);
                }
                if has_begun { output.push(Piece::Source(range)) } else { Ok(()) }
            }
            _ if !has_begun => Ok(()),
            piece => output.push(piece),
        })?;
        output.finish()
    }
}

/// Gathers a part's output, without the blanks at its seams that are its neighbours' to write.
struct Own<'p> {
    bytes: Vec<u8>,
    /// What the output must still start with. It is `None` once it has started otherwise.
    before: Option<&'p [u8]>,
    after: &'p [u8],
}

impl<'p> Own<'p> {
    fn new(part: &'p Part, blanks: [Blanks; 2]) -> Own<'p> {
        let kept = |seam: &'p Option<Seam>, side: usize| {
            let seam = seam.as_ref().filter(|_| !blanks[side].are_lost);
            seam.map_or_else(Default::default, |seam| seam.blanks.split_at(seam.own_blanks()))
        };
        let bytes = Vec::with_capacity(part.body.len() * 5 / 4);
        Own { bytes, before: Some(kept(&part.start, 0).0), after: kept(&part.end, 1).1 }
    }

    /// It is `None` if the writer has changed those blanks.
    fn finish(mut self) -> Option<Vec<u8>> {
        let length = self.bytes.strip_suffix(self.after).filter(|_| self.before == Some(&[]))?.len();
        self.bytes.truncate(length);
        Some(self.bytes)
    }
}

impl Write for Own<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, rest) = bytes.split_at(bytes.len().min(self.before.map_or(0, <[u8]>::len)));
        self.before = self.before.and_then(|before| before.strip_prefix(start));
        self.bytes.extend_from_slice(rest);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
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

    fn failure(&mut self, mut problem: Problem) -> Failure {
        self.locate(&mut problem);
        problem.earlier.iter_mut().for_each(|warning| self.locate(warning));
        Failure::Rule(problem)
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
