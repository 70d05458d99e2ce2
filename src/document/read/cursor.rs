//! A place in the prolog, with the small productions that its grammar is made of.

use std::ops::Range;

use super::refusal::{check_name, check_ncname, expected, ill_formed, unclosed};
use super::token::{name_end, skip_spaces};
use crate::diagnostic::{Problem, Result};

pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn sees(&self, what: &str) -> bool {
        self.text[self.at..].starts_with(what)
    }

    pub fn sees_quote(&self) -> bool {
        self.sees("\"") || self.sees("'")
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.text.len()
    }

    pub fn eat(&mut self, what: &str) -> bool {
        let found = self.sees(what);
        self.at += if found { what.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, what: &str) -> Result<()> {
        if self.eat(what) { Ok(()) } else { Err(self.expected(&format!("`{what}`"))) }
    }

    /// `what` is what the message says was expected.
    pub fn expect_end(&self, what: &str) -> Result<()> {
        if self.is_at_end() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Problem {
        if self.sees("%") && name_end(self.text.as_bytes(), self.at + 1) > self.at + 1 {
            return misplaced_parameter(self.at);
        }
        expected(self.text, self.at, what)
    }

    /// Passes over blanks, and says whether there were any.
    pub fn skip_spaces(&mut self) -> bool {
        let start = self.at;
        self.at = skip_spaces(self.text.as_bytes(), start);
        self.at > start
    }

    pub fn expect_spaces(&mut self) -> Result<()> {
        if self.skip_spaces() { Ok(()) } else { Err(self.expected("a space")) }
    }

    /// A run of name characters, not yet checked. Messages call it `what`.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let start = self.at;
        self.at = name_end(self.text.as_bytes(), start);
        if self.at > start { Ok(&self.text[start..self.at]) } else { Err(self.expected(what)) }
    }

    /// Takes the next word if it is one of these.
    pub fn keyword(&mut self, keywords: &[&str]) -> Option<&'a str> {
        let word = &self.text[self.at..name_end(self.text.as_bytes(), self.at)];
        (keywords.contains(&word) && self.eat(word)).then_some(word)
    }

    pub fn name(&mut self) -> Result<&'a str> {
        let name = self.word("a name")?;
        check_name(name, self.at - name.len()).map(|()| name)
    }

    pub fn ncname(&mut self) -> Result<&'a str> {
        let name = self.word("a name")?;
        check_ncname(name, self.at - name.len()).map(|()| name)
    }

    /// What stands between quotes.
    pub fn literal(&mut self) -> Result<Range<usize>> {
        if !self.sees_quote() {
            return Err(self.expected("a value in quotes"));
        }
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        let length =
            memchr::memchr(bytes[self.at], &bytes[start..]).ok_or_else(|| unclosed(self.at, "quote"))?;
        self.at = start + length + 1;
        Ok(start..start + length)
    }
}

pub fn misplaced_parameter(at: usize) -> Problem {
    ill_formed(at, "in the internal subset, a parameter entity can only stand between declarations")
}
