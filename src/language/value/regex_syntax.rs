//! XPath 3.1's regular expressions, respelt for the regex crate.

use std::iter::Peekable;
use std::str::Chars;

use regex::{Regex, RegexBuilder};

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// Bytes of compiled program. `\w` is a large class, and `\w{1,100}` should fit.
const SIZE_LIMIT: usize = 64 << 20;

pub fn compile(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("the flag {flag:?} is none of s, m, i, x and q"));
    }
    let describe =
        |why: &str| format!("bad regular expression \"{}\": {why}", super::string::excerpt(pattern));
    let respelt = if flags.contains('q') {
        regex::escape(pattern)
    } else {
        let (dot_all, spaced) = (flags.contains('s'), flags.contains('x'));
        let reader = Reader { input: pattern.chars().peekable(), output: String::new(), dot_all, spaced };
        reader.pattern().map_err(|why| describe(&why))?
    };
    let mut builder = RegexBuilder::new(&respelt);
    builder.case_insensitive(flags.contains('i')).multi_line(flags.contains('m')).size_limit(SIZE_LIMIT);
    builder.build().map_err(|error| {
        // The lines before the last draw the respelt pattern, which the user never wrote.
        let message = error.to_string();
        describe(message.lines().last().unwrap_or_default().trim_start_matches("error: "))
    })
}

struct Reader<'a> {
    input: Peekable<Chars<'a>>,
    output: String,
    dot_all: bool,
    spaced: bool,
}

impl Reader<'_> {
    fn pattern(mut self) -> Result<String, String> {
        while let Some(c) = self.input.next() {
            match c {
                ' ' | '\t' | '\n' | '\r' if self.spaced => {}
                '.' => self.output.push_str(if self.dot_all { "(?s:.)" } else { r"[^\n\r]" }),
                '\\' => match self.input.next_if(|c| matches!(c, 'b' | 'B')) {
                    Some(boundary) => self.output.extend(['\\', boundary]),
                    None => self.escape()?,
                },
                '[' => self.class()?,
                '(' if self.eat('?') => self.group()?,
                _ => self.output.push(c),
            }
        }
        Ok(self.output)
    }

    fn eat(&mut self, c: char) -> bool {
        self.input.next_if_eq(&c).is_some()
    }

    fn literal(&mut self, c: char) {
        self.output.push_str(&regex::escape(c.encode_utf8(&mut [0; 4])));
    }

    /// After `(?`.
    fn group(&mut self) -> Result<(), String> {
        match (self.input.next(), self.input.peek()) {
            (Some(':'), _) => {
                self.output.push_str("(?:");
                Ok(())
            }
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
            'w' | 'W' => format!(r"[{negation}\p{{L}}\p{{M}}\p{{N}}\p{{S}}]"),
            'i' | 'I' => format!("[{negation}{NAME_START}]"),
            'c' | 'C' => format!("[{negation}{NAME_START}{NAME_REST}]"),
            'p' | 'P' => format!("[{negation}{}]", self.property()?),
            '1'..='9' => return Err(format!("back-references such as \\{c} are not supported")),
            _ if c.is_ascii_alphanumeric() => return Err(format!("\\{c} is no escape of XPath")),
            _ => regex::escape(c.encode_utf8(&mut [0; 4])),
        };
        self.output.push_str(&respelt);
        Ok(())
    }

    /// After `\p`: a category or a block, as the inside of a class.
    fn property(&mut self) -> Result<String, String> {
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
    fn class(&mut self) -> Result<(), String> {
        let mut levels = 1;
        while self.class_members()? {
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
    fn class_members(&mut self) -> Result<bool, String> {
        let opening = if self.eat('^') { "[[^" } else { "[[" };
        self.output.push_str(opening);
        let (mut is_empty, mut may_start_range, mut in_range) = (true, false, false);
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
                    self.literal(c);
                }
            }
            (is_empty, in_range) = (false, false);
        };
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
