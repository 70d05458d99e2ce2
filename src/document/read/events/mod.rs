//! A pull reader for documents of any size. Its memory grows only with the longest token and the depth.

mod event;
mod window;

use std::io::Read;

pub use event::{Event, EventKind};
use window::{Input, Window};

use super::check::{Checker, Token};
use super::prolog::Prolog;
use super::refusal::wants_more;
use super::value;
use crate::diagnostic::{Problem, Result};
use crate::limits::Limits;

/// Checks all that [`Source::parse`](super::Source::parse) does, but an error comes only when it is reached.
pub struct Events<R> {
    input: Input<R>,
    window: Window,
    checker: Checker,
    at: usize,
    owed: Owed,
}

/// What the last event left to do.
#[derive(Clone, Copy)]
enum Owed {
    Nothing,
    /// The end event of an empty tag.
    End,
    /// Its element stayed open, so that the event could tell its name and namespaces.
    Close,
}

impl<R: Read> Events<R> {
    /// Reads as far as the DOCTYPE. The reader needs no buffering.
    pub fn new(reader: R, limits: &Limits) -> Result<Events<R>> {
        let (mut input, detected) = Input::new(reader, limits.reading.encoding.as_deref())?;
        let mut window = Window::new();
        let mut checker = loop {
            window.grow(&mut input)?;
            match Prolog::read(&window.text[..window.safe], &detected, limits) {
                Ok(checker) => break checker,
                Err(problem) if !window.is_last && wants_more(&problem, window.safe) => {}
                Err(problem) => return Err(window.lines().locate(problem)),
            }
        };
        checker.references.grant(window.text.len() - window.safe);
        window.inline(&mut checker)?;
        Ok(Events { input, window, checker, at: 0, owed: Owed::Nothing })
    }

    /// The next event, or `None` after a well-formed document. Stop at the first error.
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        let (kind, end) = match std::mem::replace(&mut self.owed, Owed::Nothing) {
            Owed::End => (self.kind(Token::End, self.at), self.at),
            owed => {
                if matches!(owed, Owed::Close) {
                    self.checker.close();
                }
                let Some((token, end)) = self.token()? else { return Ok(None) };
                (self.kind(token, end), end)
            }
        };
        let start = std::mem::replace(&mut self.at, end);
        Ok(Some(Event { kind, start, end, window: &self.window, checker: &self.checker }))
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Vec<Problem> {
        let warnings = self.checker.references.faults.warnings.iter();
        warnings.map(|warning| self.window.lines().locate(warning.clone())).collect()
    }

    #[inline(always)]
    fn kind(&mut self, token: Token, end: usize) -> EventKind {
        match token {
            Token::Start(tag) => {
                self.owed = if tag.is_empty { Owed::End } else { Owed::Nothing };
                EventKind::Start
            }
            Token::End => {
                self.owed = Owed::Close;
                EventKind::End
            }
            Token::Text
                if !value::is_empty_text(&self.checker.prolog.dtd, &self.window.text, self.at..end) =>
            {
                EventKind::Text
            }
            Token::Comment => EventKind::Comment,
            Token::Instruction => EventKind::Instruction,
            Token::Text | Token::Outside => EventKind::Filler,
        }
    }

    #[inline(always)]
    fn token(&mut self) -> Result<Option<(Token, usize)>> {
        loop {
            let Window { text, safe, is_last, .. } = &self.window;
            if self.at < *safe {
                let allowance = self.checker.references.allowance;
                // Tags end before `safe`. A text, comment or instruction changes nothing else, so it can be
                // retried.
                match self.checker.token(text, self.at) {
                    Ok((token, end)) if end <= *safe || matches!(token, Token::Outside) => {
                        return Ok(Some((token, end)));
                    }
                    Err(problem) if *is_last || !wants_more(&problem, safe + 1) => {
                        return Err(self.window.lines().locate(problem));
                    }
                    _ => self.checker.references.allowance = allowance,
                }
            } else if *is_last {
                return self
                    .checker
                    .finish(self.at)
                    .map(|()| None)
                    .map_err(|fault| self.window.lines().locate(fault));
            }
            self.advance()?;
        }
    }

    #[inline(never)]
    fn advance(&mut self) -> Result<()> {
        self.checker.references.faults.locate(|warning| self.window.lines().locate(warning));
        self.checker.forget_names()?;
        if self.checker.checked.is_empty() {
            self.at -= self.window.discard(self.at);
        }
        let more = self.window.grow(&mut self.input)?;
        self.checker.references.grant(more);
        self.window.inline(&mut self.checker)
    }
}
