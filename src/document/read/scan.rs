//! The one pass over a whole text that checks it and fills the tape.

use super::check::{Checker, Token};
use super::place::Lines;
use super::refusal::brief;
use super::tape::{Element, NO_PARENT};
use crate::diagnostic::{Problem, Result};

#[derive(Default)]
pub struct Tape {
    pub elements: Vec<Element>,
    /// Texts, comments and instructions.
    pub leaves: usize,
}

/// Errors are located by `lines`.
pub fn scan(checker: &mut Checker, text: &str, mut lines: Lines) -> Result<Tape> {
    let mut tape = Tape { elements: Vec::with_capacity(text.len() / 32), leaves: 0 };
    let (mut at, mut open) = (0, NO_PARENT);
    while at < text.len() {
        let (token, end) = match checker.token(text, at) {
            Ok(found) => found,
            Err(problem) if text[at..].starts_with("</") => {
                return Err(blame_open(problem, checker, tape.elements.get(open as usize), lines));
            }
            Err(problem) => return Err(lines.locate(problem)),
        };
        let elements = &mut tape.elements;
        match token {
            Token::Start(tag) => {
                let index = elements.len() as u32;
                elements.push(Element {
                    start: at as u32,
                    content: end as u32,
                    end: end as u32,
                    name: tag.name,
                    parent: open,
                    next: index + 1,
                    has_attributes: tag.has_attributes,
                    declares: tag.declares,
                    has_asides: false,
                });
                if tag.is_empty { checker.close() } else { open = index }
            }
            Token::End => {
                let next = elements.len() as u32;
                let element = &mut elements[open as usize];
                (element.end, element.next, open) = (end as u32, next, element.parent);
                checker.close();
            }
            Token::Text => tape.leaves += 1,
            Token::Comment | Token::Instruction => {
                tape.leaves += 1;
                if let Some(parent) = elements.get_mut(open as usize) {
                    parent.has_asides = true;
                }
            }
            Token::Outside => {}
        }
        at = end;
    }
    match checker.finish(at) {
        Ok(()) => Ok(tape),
        Err(problem) => Err(blame_open(problem, checker, tape.elements.get(open as usize), lines)),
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
