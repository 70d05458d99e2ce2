//! Writing a document whose XML declaration or DOCTYPE is not the one that was read.

use std::borrow::Cow;
use std::ops::Range;

use super::lines::indent_before;
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::refit::{self, Refit};
use crate::document::read::{Encoding, Fault, Markup, Piece, Prolog, Source};
use crate::document::tree::{Flags, Tree};
use crate::limits::Limits;

/// The DOCTYPE to write. If it named the root element, it goes on doing so.
pub fn doctype<'s>(tree: &Tree<'s>) -> Cow<'s, str> {
    let (source, text) = (tree.source(), tree.doctype());
    if text.is_empty() || !tree.flags(tree.root()).contains(Flags::TOUCHED) {
        return text.into();
    }
    let name = Prolog::root_name(text);
    let old = source.elements().first().map(|root| &*source.element_names()[root.name as usize]);
    match tree.first_element(tree.root(), |_| true).map(|root| tree.name_text(root)) {
        Some(new) if old == Some(&text[name.clone()]) && old != Some(new) => {
            [&text[..name.start], new, &text[name.end..]].concat().into()
        }
        _ => text.into(),
    }
}

/// Puts new texts in the places of the declaration and the DOCTYPE, as the writer's pieces pass through.
pub struct Swapper<'a> {
    source: &'a Source,
    /// The spans that are still to be replaced, the last one first, and their texts.
    swaps: Vec<(Range<usize>, String)>,
    /// What goes before all else.
    first: String,
    /// A part was removed from the start of a line, and the rest of that line may be blank.
    takes_line: bool,
}

impl<'a> Swapper<'a> {
    pub fn new(source: &'a Source, declaration: &str, doctype: &str, line_end: &str) -> Swapper<'a> {
        let with_line_ends = |text: &str| match text.contains('\r') {
            true => text.to_owned(),
            false => text.replace('\n', line_end),
        };
        let (mut declaration, doctype) = (with_line_ends(declaration), with_line_ends(doctype));
        let mut swaps = Vec::new();
        match source.doctype() {
            Some(span) if source.text()[span.clone()] == doctype => {}
            Some(span) => swaps.push((span, doctype)),
            None if declaration.is_empty() => declaration = doctype,
            None if doctype.is_empty() => {}
            None => declaration = [&declaration, line_end, &doctype].concat(),
        }
        let mut first = String::new();
        match source.declaration() {
            Some(span) if source.text()[span.clone()] == declaration => {}
            Some(span) => swaps.push((span, declaration)),
            None if declaration.is_empty() => {}
            None => first = declaration + line_end,
        }
        Swapper { source, swaps, first, takes_line: false }
    }

    pub fn pass(&mut self, mut piece: Piece, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        if !self.first.is_empty() {
            emit(Piece::New(&std::mem::take(&mut self.first)))?;
        }
        while let Piece::Source(range) = piece.clone()
            && let Some((span, text)) = self.swaps.pop_if(|(span, _)| range.contains(&span.start))
        {
            self.pass_on(Piece::Source(range.start..span.start), emit)?;
            self.takes_line = text.is_empty() && indent_before(self.source.text(), span.start).is_some();
            self.pass_on(Piece::New(&text), emit)?;
            piece = Piece::Source(span.end..range.end);
        }
        self.pass_on(piece, emit)
    }

    fn pass_on(&mut self, piece: Piece, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let text = match &piece {
            Piece::Source(range) => &self.source.text()[range.clone()],
            Piece::New(text) => text,
            Piece::File(_) => return emit(piece),
        };
        if text.is_empty() {
            return Ok(());
        }
        let mut rest = text;
        if std::mem::take(&mut self.takes_line) {
            rest = rest.trim_start_matches([' ', '\t']);
            rest = rest.strip_prefix("\r\n").or(rest.strip_prefix(['\r', '\n'])).unwrap_or(rest);
        }
        emit(match piece {
            Piece::Source(range) => Piece::Source(range.end - rest.len()..range.end),
            _ => Piece::New(rest),
        })
    }
}

/// The prolog that rules gave to a document.
pub struct Replacement {
    pub prolog: Prolog,
    is_transcoded: bool,
}

impl Replacement {
    pub fn of(tree: &Tree, doctype: &str) -> Result<Replacement> {
        let (source, declaration) = (tree.source(), tree.xml_declaration());
        let labels = [source.prolog().declaration(), declaration].map(Prolog::encoding_label);
        let old = source.encoding();
        let encoding = match labels {
            _ if source.is_text() => old.clone(),
            [Some(before), Some(after)] if before.eq_ignore_ascii_case(after) => old.clone(),
            [_, Some(label)] => {
                old.renamed(label).map_err(|problem| Problem::error(Code::InvalidResult, &problem.message))?
            }
            // A byte order mark tells UTF-16 as well as a label does.
            [Some(_), None] if !source.has_bom() => Encoding::default(),
            [_, None] => old.clone(),
        };
        let is_transcoded = !encoding.is_same(old);
        let prolog = source.prolog().replaced(declaration, doctype, encoding);
        Ok(Replacement {
            prolog: prolog.map_err(|fault| ill_formed("the new prolog", fault))?,
            is_transcoded,
        })
    }

    /// The replacement for a file in UTF-8 that gets no prolog.
    pub fn none() -> Replacement {
        Replacement { prolog: Prolog::default(), is_transcoded: false }
    }

    /// The file for a document that was written as `text`, with this prolog in place already.
    /// `None` if that is just what the source's own encoding makes of the text.
    pub fn refit(&self, source: &Source, text: &str) -> Result<Option<Vec<u8>>> {
        let keeps_unread = |name: &str| source.faults().entities.contains(name);
        let transcodes = self.is_transcoded;
        let refit =
            Refit { old: source.prolog(), new: &self.prolog, transcodes, keeps_unread: &keeps_unread };
        let edits = refit.edits(text, body_start(text, self.prolog.doctype())..text.len())?;
        let text = refit::apply(text, &edits);
        let (encoding, mut bytes) = (self.prolog.encoding(), Vec::new());
        if encoding.is_unicode() && (source.has_bom() && !transcodes || !encoding.is_utf8()) {
            bytes = encoding.bom();
        }
        let is_rewritten = transcodes || !edits.is_empty();
        if is_rewritten {
            encoding.encode(&text, &mut bytes)?;
        }
        check_result(source, text)?;
        Ok(is_rewritten.then_some(bytes))
    }
}

/// Where the DOCTYPE ends, or zero if there is none.
fn body_start(text: &str, doctype: &str) -> usize {
    let mut at = 0;
    while !doctype.is_empty()
        && let Some(start) = text[at..].find('<').map(|found| at + found)
    {
        if text[start..].starts_with("<!DOCTYPE") {
            // Only its line ends can differ from those of `doctype`.
            let mut ends = text[start..].match_indices('>').map(|(index, _)| start + index + 1);
            return ends.nth(doctype.matches('>').count() - 1).unwrap_or(text.len());
        }
        at = Markup::at(text.as_bytes(), start).end(text.as_bytes(), start).unwrap_or(text.len());
    }
    0
}

/// Reads a result back, and refuses it if it is ill-formed or has a kind of fault that the source lacks.
fn check_result(source: &Source, text: String) -> Result<()> {
    let limits = Limits { depth: usize::MAX, attributes: usize::MAX, ..Limits::default() };
    let result = Source::parse_text(text, &limits).map_err(|fault| ill_formed("the result", fault))?;
    let mut faults = result.faults().kinds.iter().zip(result.warnings());
    // Refitting has judged each reference, and it knows the caller's entities, which this reading lacks.
    let is_new = |fault| !source.faults().has(fault) && fault != Fault::UndeclaredEntity;
    match faults.find(|(fault, _)| is_new(**fault)) {
        Some((_, warning)) => Err(ill_formed("the result", warning.clone())),
        None => Ok(()),
    }
}

/// The place of `fault` is in a text that the user never sees, so it is left out.
fn ill_formed(what: &str, fault: Problem) -> Problem {
    Problem::error(Code::InvalidResult, format!("{what} is not well-formed: {}", fault.message))
}
