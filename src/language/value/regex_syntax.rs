//! XPath 3.1's regular expressions, respelt for the regex crate.

use std::iter::Peekable;
use std::ops::RangeInclusive;
use std::str::Chars;

use super::string::is_space;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// What `\w` takes, as the inside of a class.
pub const WORD: &str = r"\p{L}\p{M}\p{N}\p{S}";

/// A piece of a regular expression, as the regex crate spells it.
pub enum Token {
    /// It matches one character.
    Character(String),
    /// `\b` or `\B`. The crate is told to go by ASCII; see [`super::regexes`] for other texts.
    Boundary(String),
    /// `^` or `$`.
    Anchor(char),
    /// A bracket, a bar or a quantifier.
    Structure(String),
}

/// The flags must be valid.
pub fn tokens(pattern: &str, flags: &str) -> Result<Vec<Token>, String> {
    if flags.contains('q') {
        return Ok(pattern.chars().map(|c| Token::Character(escaped(c))).collect());
    }
    let pattern = if flags.contains('x') { &without_blanks(pattern) } else { pattern };
    let (dot_all, ignores_case) = (flags.contains('s'), flags.contains('i'));
    Reader {
        input: pattern.chars().peekable(),
        output: String::new(),
        dot_all,
        ignores_case,
        has_property: false,
    }
    .pattern()
}

fn escaped(c: char) -> String {
    regex::escape(c.encode_utf8(&mut [0; 4]))
}

/// Blanks stay only in classes.
fn without_blanks(pattern: &str) -> String {
    let (mut classes, mut is_escaped) = (0usize, false);
    let keeps = |&c: &char| {
        if classes == 0 && is_space(c) {
            return false;
        }
        match c {
            '[' if !is_escaped => classes += 1,
            ']' if !is_escaped => classes = classes.saturating_sub(1),
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
        true
    };
    pattern.chars().filter(keeps).collect()
}

struct Reader<'a> {
    input: Peekable<Chars<'a>>,
    /// The token that is being read.
    output: String,
    dot_all: bool,
    ignores_case: bool,
    /// Whether the token has a `\p` or `\P`.
    has_property: bool,
}

impl Reader<'_> {
    fn pattern(mut self) -> Result<Vec<Token>, String> {
        let mut tokens = Vec::new();
        while let Some(c) = self.input.next() {
            tokens.push(match c {
                '^' | '$' => Token::Anchor(c),
                '(' if self.eat('?') => Token::Structure(self.group()?.into()),
                '(' | ')' | '|' => Token::Structure(c.into()),
                '*' | '+' | '?' | '{' => Token::Structure(self.quantifier(c)?),
                '\\' if self.eat('b') => Token::Boundary(r"(?-u:\b)".into()),
                '\\' if self.eat('B') => Token::Boundary(r"(?-u:\B)".into()),
                _ => Token::Character(self.character(c)?),
            });
        }
        Ok(tokens)
    }

    fn character(&mut self, first: char) -> Result<String, String> {
        let start = self.input.clone();
        self.has_property = false;
        match first {
            '.' => self.output.push_str(if self.dot_all { "(?s:.)" } else { r"[^\n\r]" }),
            '\\' => self.escape()?,
            '[' => self.class(false)?,
            _ => self.literal(first),
        }
        // The flag `i` leaves categories alone, so it is switched off around them.
        if self.ignores_case && self.has_property {
            if first == '[' {
                (self.input, self.output) = (start, String::new());
                self.class(true)?;
            }
            self.output = format!("(?-i:{})", self.output);
        }
        Ok(std::mem::take(&mut self.output))
    }

    fn quantifier(&mut self, first: char) -> Result<String, String> {
        let mut quantifier = String::from(first);
        if first == '{' {
            quantifier.extend(std::iter::from_fn(|| self.input.next_if(|&c| c != '}')));
            quantifier.extend(self.input.next());
        }
        quantifier.extend(self.input.next_if_eq(&'?'));
        match self.input.peek() {
            Some(next @ ('*' | '+' | '?' | '{')) => {
                Err(format!("`{next}` follows the quantifier `{quantifier}`"))
            }
            _ => Ok(quantifier),
        }
    }

    fn eat(&mut self, c: char) -> bool {
        self.input.next_if_eq(&c).is_some()
    }

    fn literal(&mut self, c: char) {
        self.output.push_str(&escaped(c));
    }

    /// After `(?`.
    fn group(&mut self) -> Result<&'static str, String> {
        match (self.input.next(), self.input.peek()) {
            (Some(':'), _) => Ok("(?:"),
            (Some('=' | '!'), _) | (Some('<'), Some('=' | '!')) => {
                Err("look-ahead and look-behind are not supported; capture the context, or use \\b".into())
            }
            _ => Err("only `:` may follow `(?`; flags are an argument of their own, and groups have numbers"
                .into()),
        }
    }

    /// After `\`.
    fn escape(&mut self) -> Result<(), String> {
        let c = self.input.next().ok_or("it ends with a backslash")?;
        let negation = if c.is_ascii_uppercase() { "^" } else { "" };
        let respelt = match c {
            'n' | 'r' | 't' | 'd' | 'D' => format!("\\{c}"),
            's' | 'S' => format!(r"[{negation} \t\n\r]"),
            'w' | 'W' => format!("[{negation}{WORD}]"),
            'i' | 'I' => format!("[{negation}{NAME_START}]"),
            'c' | 'C' => format!("[{negation}{NAME_START}{NAME_REST}]"),
            'p' | 'P' => format!("[{negation}{}]", self.property()?),
            '1'..='9' => return Err(format!("back-references such as \\{c} are not supported")),
            _ if c.is_ascii_alphanumeric() => return Err(format!("\\{c} is no escape of XPath")),
            _ => escaped(c),
        };
        self.output.push_str(&respelt);
        Ok(())
    }

    /// After `\p`: a category or a block, as the inside of a class.
    fn property(&mut self) -> Result<String, String> {
        self.has_property = true;
        let opened = self.eat('{');
        let name: String = std::iter::from_fn(|| self.input.next_if(|&c| c != '}')).collect();
        if !(opened && self.eat('}')) {
            return Err("\\p needs a name in braces, such as \\p{Lu}".into());
        }
        match name.strip_prefix("Is") {
            Some(block) => block_range(block).ok_or_else(|| format!("no Unicode block is called {block}")),
            None => Ok(format!(r"\p{{{name}}}")),
        }
    }

    /// After `[`. XPath's `[^a-z-[m]]` negates before it subtracts, so each level has two brackets.
    /// With `spells_cases`, the other case of each letter is added.
    fn class(&mut self, spells_cases: bool) -> Result<(), String> {
        let mut levels = 1;
        while self.class_members(spells_cases)? {
            levels += 1;
            self.output.push_str("--");
        }
        if !(1..levels).all(|_| self.eat(']')) {
            return Err("a subtracted class must be the last thing in its class".into());
        }
        self.output.push_str(&"]".repeat(levels));
        Ok(())
    }

    /// Reads to the `]`, or to a `-[`, which gives true.
    fn class_members(&mut self, spells_cases: bool) -> Result<bool, String> {
        let opening = if self.eat('^') { "[[^" } else { "[[" };
        self.output.push_str(opening);
        let (mut is_empty, mut may_start_range, mut in_range) = (true, false, false);
        let mut ranges: Vec<RangeInclusive<char>> = Vec::new();
        let subtracts = loop {
            match self.input.next().ok_or("a `[` is never closed")? {
                ']' if is_empty => return Err("a class is empty; write \\] for a bracket".into()),
                ']' => break false,
                '-' if !is_empty && self.eat('[') => break true,
                '-' if may_start_range && self.input.peek() != Some(&']') => {
                    self.output.push('-');
                    (may_start_range, in_range) = (false, true);
                    continue;
                }
                '[' => return Err("write \\[ for a bracket inside a class".into()),
                '\\' => {
                    let is_set = self.input.peek().is_some_and(|&c| "dDsSwWiIcCpP".contains(c));
                    if is_set && in_range {
                        return Err("a range must end in a single character".into());
                    }
                    may_start_range = !is_set && !in_range;
                    self.escape()?;
                }
                c => {
                    may_start_range = !in_range;
                    match ranges.last_mut().filter(|_| in_range) {
                        Some(range) => *range = *range.start()..=c,
                        None => ranges.push(c..=c),
                    }
                    self.literal(c);
                }
            }
            (is_empty, in_range) = (false, false);
        };
        for c in ranges.into_iter().flatten().filter(|_| spells_cases) {
            let cases = [c.to_lowercase().collect::<Vec<_>>(), c.to_uppercase().collect()];
            self.output.extend(cases.iter().filter(|case| case.len() == 1 && case[0] != c).flatten());
        }
        self.output.push(']');
        Ok(subtracts)
    }
}

fn block_range(name: &str) -> Option<String> {
    // XML Schema keeps the names that Unicode 3.1 had.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        _ => name,
    };
    // Every block starts at a multiple of 16.
    let starts = (0..=char::MAX as u32).step_by(16).filter_map(char::from_u32);
    let block = starts
        .filter_map(unicode_blocks::find_unicode_block)
        .find(|block| block.name().chars().filter(|&c| c != ' ').eq(name.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
}
