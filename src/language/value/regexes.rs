//! Compiled regular expressions, their caches, and searching with them.
//!
//! The regex crate has other word characters than XPath, and starts a line after a final line feed. Where that
//! matters for a text, each of its characters is framed by two ASCII bytes that the crate classes as XPath
//! classes the character, and the expression steps over the frames. The search stays linear.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use regex::{Regex, RegexBuilder, bytes};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::regex_syntax::{self, Token, WORD};

/// Patterns can be computed from the document, so a full cache starts afresh.
const CAPACITY: usize = 512;

/// Bytes of compiled program. `\w` is a large class, and `\w{1,100}` should fit.
const SIZE_LIMIT: usize = 64 << 20;

/// A run over many small documents has a cache for each; this one spares them the compiling.
static SHARED: LazyLock<Mutex<Regexes>> = LazyLock::new(Mutex::default);

/// Follows the first byte of each frame. UTF-8 never has it, so no match can start inside a frame.
const FRAME: u8 = 0xFF;

pub struct Compiled {
    regex: Regex,
    tokens: Vec<Token>,
    framed: OnceLock<bytes::Regex>,
    has_boundaries: bool,
    has_line_anchors: bool,
    pub flags: Box<str>,
    pub matches_nothing: bool,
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
                let compiled = Arc::new(Compiled::new(pattern, flags)?);
                shared().insert(pattern, compiled)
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

impl Compiled {
    fn new(pattern: &str, flags: &str) -> Result<Compiled, String> {
        if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
            return Err(format!("the flag {flag:?} is none of s, m, i, x and q"));
        }
        let describe =
            |why: &str| format!("bad regular expression \"{}\": {why}", super::string::excerpt(pattern));
        let tokens = regex_syntax::tokens(pattern, flags).map_err(|why| describe(&why))?;
        let respelt = spell(&tokens, flags, str::to_owned);
        let regex = RegexBuilder::new(&respelt).size_limit(SIZE_LIMIT).build().map_err(|error| {
            // The lines before the last draw the respelt pattern, which the user never wrote.
            let message = error.to_string();
            describe(message.lines().last().unwrap_or_default().trim_start_matches("error: "))
        })?;
        Ok(Compiled {
            matches_nothing: regex.is_match(""),
            has_boundaries: tokens.iter().any(|token| matches!(token, Token::Boundary(_))),
            has_line_anchors: flags.contains('m') && tokens.iter().any(|t| matches!(t, Token::Anchor(_))),
            regex,
            tokens,
            framed: OnceLock::new(),
            flags: flags.into(),
        })
    }

    pub fn groups(&self) -> usize {
        self.regex.captures_len() - 1
    }

    pub fn is_match(&self, text: &str) -> bool {
        if self.needs_frames(text) {
            !self.each_match(text, false, |_| false)
        } else {
            self.regex.is_match(text)
        }
    }

    pub fn matches(&self, text: &str) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        self.each_match(text, false, |groups| {
            ranges.push(groups[0].clone());
            true
        });
        ranges
    }

    /// Gives `take` the range of each match, and then those of its groups if they are wanted, until it returns
    /// false. A group that took no part is empty.
    pub fn each_match(
        &self,
        text: &str,
        with_groups: bool,
        mut take: impl FnMut(&[Range<usize>]) -> bool,
    ) -> bool {
        type Groups = SmallVec<[Range<usize>; 8]>;
        if self.needs_frames(text) {
            let (framed, starts) = frame(text);
            let offset = |at: usize| starts.binary_search(&at).ok().map(|index| at - 3 * index);
            let range = |found: bytes::Match| Some(offset(found.start())?..offset(found.end())?);
            // An empty match can lie inside a frame, and is then none.
            self.framed().captures_iter(&framed).filter(|all| range(all.get_match()).is_some()).all(|all| {
                take(&all.iter().map(|group| group.and_then(range).unwrap_or(0..0)).collect::<Groups>())
            })
        } else if with_groups {
            self.regex.captures_iter(text).all(|all| {
                take(&all.iter().map(|group| group.map_or(0..0, |group| group.range())).collect::<Groups>())
            })
        } else {
            self.regex.find_iter(text).all(|found| take(&[found.range()]))
        }
    }

    fn needs_frames(&self, text: &str) -> bool {
        self.has_line_anchors && text.ends_with('\n')
            || self.has_boundaries
                && text.bytes().any(|byte| byte == b'_' || is_symbol(byte) || !byte.is_ascii())
    }

    fn framed(&self) -> &bytes::Regex {
        self.framed.get_or_init(|| {
            let step_over = |character: &str| format!(r"(?:(?s-u:.\x{FRAME:X}){character}(?s-u:.))");
            let mut builder = bytes::RegexBuilder::new(&spell(&self.tokens, &self.flags, step_over));
            builder.size_limit(usize::MAX).nest_limit(u32::MAX).build().expect("it compiled without frames")
        })
    }
}

fn spell(tokens: &[Token], flags: &str, character: impl Fn(&str) -> String) -> String {
    let mut spelt: String =
        ["i", "m"].iter().filter(|flag| flags.contains(**flag)).map(|f| format!("(?{f})")).collect();
    for token in tokens {
        match token {
            Token::Character(text) => spelt += &character(text),
            Token::Boundary(text) | Token::Structure(text) => spelt += text,
            Token::Anchor(anchor) => spelt.push(*anchor),
        }
    }
    spelt
}

fn is_symbol(byte: u8) -> bool {
    matches!(byte, b'$' | b'+' | b'<' | b'=' | b'>' | b'^' | b'`' | b'|' | b'~')
}

fn is_word(c: char) -> bool {
    static CLASS: LazyLock<Regex> = LazyLock::new(|| Regex::new(&format!("[{WORD}]")).expect("it is valid"));
    c.is_alphanumeric()
        || if c.is_ascii() { is_symbol(c as u8) } else { CLASS.is_match(c.encode_utf8(&mut [0; 4])) }
}

/// The framed text, and where each frame starts and the last one ends. A frame adds three bytes.
fn frame(text: &str) -> (Vec<u8>, Vec<usize>) {
    let (mut framed, mut starts) = (Vec::with_capacity(text.len() * 4), vec![0]);
    for c in text.chars() {
        let class = match c {
            '\n' => b'\n',
            _ if is_word(c) => b'w',
            _ => b' ',
        };
        framed.extend([class, FRAME]);
        framed.extend(c.encode_utf8(&mut [0; 4]).bytes());
        framed.push(class);
        starts.push(framed.len());
    }
    // After a final line feed no line starts or ends, so that place gets a blank on either side.
    if framed.pop_if(|class| *class == b'\n').is_some() {
        framed.extend(b"  ");
    }
    (framed, starts)
}
