//! The one pass over a whole text that checks it and fills the tape.

use std::ops::Range;

use super::ahead;
use super::check::{Checker, Tag, Token};
use super::place::Lines;
use super::refusal::brief;
use super::tape::{Element, NO_PARENT};
use crate::diagnostic::{Problem, Result};

pub struct Tape {
    pub elements: Vec<Element>,
    /// Texts, comments and instructions.
    pub leaves: usize,
    /// The innermost element that is open where the scan has got to.
    pub(super) open: u32,
}

/// Errors are located by `lines`. With several `threads`, each scans a stretch of the text.
pub fn scan(checker: &mut Checker, text: &str, threads: usize, mut lines: Lines) -> Result<Tape> {
    let (mut tape, mut at) = (Tape::for_length(text.len()), 0);
    let outcome = if threads > 1 { tape.scan_in_stretches(checker, text, &mut at, threads) } else { Ok(()) };
    match outcome
        .and_then(|()| tape.scan_to(checker, text, &mut at, text.len()))
        .and_then(|()| checker.finish(at))
    {
        Ok(()) => Ok(tape),
        Err(problem) if at == text.len() || text[at..].starts_with("</") => {
            Err(blame_open(problem, checker, tape.elements.get(tape.open as usize), lines))
        }
        Err(problem) => Err(lines.locate(problem)),
    }
}

impl Tape {
    pub(super) fn for_length(length: usize) -> Tape {
        Tape { elements: Vec::with_capacity(length / 32), leaves: 0, open: NO_PARENT }
    }

    fn scan_in_stretches(
        &mut self,
        checker: &mut Checker,
        text: &str,
        at: &mut usize,
        count: usize,
    ) -> Result<()> {
        while self.elements.is_empty() && *at < text.len() {
            self.scan_to(checker, text, at, *at + 1)?;
        }
        let Some(root) = self.elements.get(self.open as usize).map(|root| root.start as usize) else {
            return Ok(());
        };
        std::thread::scope(|scope| {
            for (start, thread) in ahead::start(scope, (checker, root), text, count) {
                self.scan_to(checker, text, at, start)?;
                if let Some(ahead) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                    ahead.join(checker, self, text, at)?;
                }
            }
            Ok(())
        })
    }

    /// Takes the tokens that start before `limit`. After an error, `at` is the start of the one at fault.
    pub(super) fn scan_to(
        &mut self,
        checker: &mut Checker,
        text: &str,
        at: &mut usize,
        limit: usize,
    ) -> Result<()> {
        self.scan_while::<false>(checker, text, at, limit)
    }

    /// Takes one whole node from the start of `range`, and gives its end unless it goes on beyond the range.
    pub(super) fn take_node(
        &mut self,
        checker: &mut Checker,
        text: &str,
        range: Range<usize>,
    ) -> Option<usize> {
        let mut at = range.start;
        self.scan_while::<true>(checker, text, &mut at, range.end).ok()?;
        (self.open == NO_PARENT && at <= range.end).then_some(at)
    }

    fn scan_while<const ONE_NODE: bool>(
        &mut self,
        checker: &mut Checker,
        text: &str,
        at: &mut usize,
        limit: usize,
    ) -> Result<()> {
        let limit = limit.min(text.len());
        while *at < limit {
            let (token, end) = checker.token(text, *at)?;
            match token {
                Token::Start(tag) => {
                    self.start(tag, *at..end);
                    if tag.is_empty {
                        checker.close();
                    }
                }
                Token::End => {
                    self.end(end);
                    checker.close();
                }
                Token::Text => self.leaves += 1,
                Token::Comment | Token::Instruction => {
                    self.leaves += 1;
                    if let Some(parent) = self.elements.get_mut(self.open as usize) {
                        parent.has_asides = true;
                    }
                }
                Token::Outside => {}
            }
            *at = self.take_familiar(checker, text, end..limit);
            if ONE_NODE && self.open == NO_PARENT {
                break;
            }
        }
        Ok(())
    }

    /// Takes the familiar tokens that start in `range`, as long as an element is open, and gives where they end.
    #[inline(never)]
    fn take_familiar(&mut self, checker: &mut Checker, text: &str, range: Range<usize>) -> usize {
        let (bytes, mut at, limit) = (text.as_bytes(), range.start, range.end.min(text.len()));
        while at < limit && self.open != NO_PARENT {
            if bytes[at] != b'<' {
                let Some(end) = Checker::familiar_text(bytes, at) else { break };
                (at, self.leaves) = (end, self.leaves + 1);
                if at >= limit {
                    break;
                }
            }
            if bytes.get(at + 1) == Some(&b'/') {
                let Some(end) = checker.familiar_end_tag(bytes, at) else { break };
                self.end(end);
                at = end;
            } else {
                let Some((tag, end)) = checker.familiar_start_tag(text, at) else { break };
                self.start(tag, at..end);
                at = end;
            }
        }
        at
    }

    #[inline(always)]
    fn start(&mut self, tag: Tag, span: Range<usize>) {
        let index = self.elements.len() as u32;
        self.elements.push(Element {
            start: span.start as u32,
            content: span.end as u32,
            end: span.end as u32,
            name: tag.name,
            parent: self.open,
            next: index + 1,
            has_attributes: tag.has_attributes,
            declares: tag.declares,
            has_asides: false,
        });
        if !tag.is_empty {
            self.open = index;
        }
    }

    #[inline(always)]
    fn end(&mut self, end: usize) {
        let next = self.elements.len() as u32;
        let element = &mut self.elements[self.open as usize];
        (element.end, element.next, self.open) = (end as u32, next, element.parent);
    }
}

/// A missing end tag shows only later, so say where its element started.
#[cold]
fn blame_open(mut problem: Problem, checker: &Checker, open: Option<&Element>, mut lines: Lines) -> Problem {
    if let (None, Some(element), Some(name)) = (&problem.hint, open, checker.open_name()) {
        let (line, column) = lines.line_and_column(element.start as usize);
        problem = problem.hint(format!("`<{}>` was opened at line {line}, column {column}", brief(name)));
    }
    lines.locate(problem)
}
