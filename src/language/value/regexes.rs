//! Compiled regular expressions, their caches, and `replace`.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use regex::Regex;
use rustc_hash::FxHashMap;

use super::regex_syntax;

/// Patterns can be computed from the document, so a full cache starts afresh.
const CAPACITY: usize = 512;

/// A run over many small documents has a cache for each; this one spares them the compiling.
static SHARED: LazyLock<Mutex<Regexes>> = LazyLock::new(Mutex::default);

pub struct Compiled {
    pub regex: Regex,
    flags: Box<str>,
    matches_nothing: bool,
}

#[derive(Default)]
pub struct Regexes(FxHashMap<Box<str>, Vec<Arc<Compiled>>>);

impl Regexes {
    pub fn get(&mut self, pattern: &str, flags: &str) -> Result<Arc<Compiled>, String> {
        if let Some(known) = self.find(pattern, flags) {
            return Ok(known);
        }
        let shared = || SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shared().find(pattern, flags);
        let compiled = match known {
            Some(known) => known,
            None => {
                let regex = regex_syntax::compile(pattern, flags)?;
                let compiled = Compiled { matches_nothing: regex.is_match(""), regex, flags: flags.into() };
                shared().insert(pattern, Arc::new(compiled))
            }
        };
        Ok(self.insert(pattern, compiled))
    }

    fn find(&self, pattern: &str, flags: &str) -> Option<Arc<Compiled>> {
        self.0.get(pattern)?.iter().find(|known| &*known.flags == flags).cloned()
    }

    fn insert(&mut self, pattern: &str, compiled: Arc<Compiled>) -> Arc<Compiled> {
        if self.0.len() >= CAPACITY {
            self.0.clear();
        }
        self.0.entry(pattern.into()).or_default().push(compiled.clone());
        compiled
    }
}

enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

/// A replacement string, cut at its `$1` and its escapes.
pub struct Replacement<'a> {
    regex: &'a Regex,
    parts: smallvec::SmallVec<[Part<'a>; 4]>,
}

impl Compiled {
    pub fn replacement<'a>(&'a self, mut text: &'a str) -> Result<Replacement<'a>, String> {
        if self.matches_nothing {
            return Err("the regular expression matches the empty string; use `+` for `*`".into());
        }
        let mut parts = smallvec::SmallVec::new();
        while let Some(at) = text.find(['\\', '$']).filter(|_| !self.flags.contains('q')) {
            let rest = &text[at + 1..];
            let (part, length) = match text.as_bytes()[at] {
                b'$' => self
                    .group(rest)
                    .ok_or("in a replacement, a digit must follow `$`; write \\$ for a dollar")?,
                _ if rest.starts_with(['\\', '$']) => (Part::Text(&rest[..1]), 1),
                _ if rest.starts_with(|c: char| c.is_ascii_digit()) => {
                    return Err(format!("in a replacement, write ${0} for a group, not \\{0}", &rest[..1]));
                }
                _ => return Err("in a replacement, `\\` or `$` must follow a backslash".into()),
            };
            parts.extend([Part::Text(&text[..at]), part]);
            text = &rest[length..];
        }
        parts.push(Part::Text(text));
        Ok(Replacement { regex: &self.regex, parts })
    }

    /// Takes one digit, and more for as long as they name a group.
    fn group(&self, text: &str) -> Option<(Part<'static>, usize)> {
        let mut digits = text.chars().map_while(|c| c.to_digit(10)).map(|digit| digit as usize);
        let (mut number, mut length) = (digits.next()?, 1);
        for digit in digits {
            if number * 10 + digit >= self.regex.captures_len().max(10) {
                break;
            }
            (number, length) = (number * 10 + digit, length + 1);
        }
        Some((Part::Group(number), length))
    }
}

impl Replacement<'_> {
    /// `None` as soon as the result is longer than `limit`.
    pub fn apply<'s>(&self, text: Cow<'s, str>, limit: usize) -> Option<Cow<'s, str>> {
        let (mut result, mut done) = (String::new(), None);
        let mut substitute = |whole: regex::Match, groups: Option<&regex::Captures>| {
            result.push_str(&text[done.replace(whole.end()).unwrap_or(0)..whole.start()]);
            self.parts.iter().all(|part| {
                result.push_str(match *part {
                    Part::Text(text) => text,
                    Part::Group(0) => whole.as_str(),
                    Part::Group(n) => {
                        groups.and_then(|groups| groups.get(n)).map_or("", |group| group.as_str())
                    }
                });
                result.len() <= limit
            })
        };
        // Finding groups is several times slower than finding matches.
        let fits = if self.parts.iter().any(|part| matches!(part, Part::Group(1..))) {
            self.regex.captures_iter(&text).all(|groups| substitute(groups.get_match(), Some(&groups)))
        } else {
            self.regex.find_iter(&text).all(|whole| substitute(whole, None))
        };
        fits.then(|| match done {
            Some(done) => Cow::Owned(result + &text[done..]),
            None => text,
        })
    }
}
