//! Characters and notations from word processors, web pages and other languages.

use super::{Mistake, first_line, first_word, last_word};
use crate::diagnostic::{Problem, Span};
use crate::language::syntax::expression::error;
use crate::language::syntax::reader::Token;
use crate::language::syntax::spelling::Corrected;

/// Operators of other languages, each before any that it starts with, and what Omega has for them.
const FOREIGN_OPERATORS: [(&str, &str); 30] = [
    ("&amp;&amp;", "and"),
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&&", "and"),
    ("===", "="),
    ("!==", "!="),
    ("=<", "<="),
    ("<>", "!="),
    ("&", "and"),
    ("%", "mod"),
    ("≤", "<="),
    ("≥", ">="),
    ("×", "*"),
    ("÷", "div"),
    ("−", "-"),
    ("–", "-"),
    ("∧", "and"),
    ("∨", "or"),
    ("\\", "/"),
    ("AND", "and"),
    ("OR", "or"),
    ("eq", "="),
    ("ne", "!="),
    ("lt", "<"),
    ("le", "<="),
    ("gt", ">"),
    ("ge", ">="),
    ("is", "=="),
    ("union", "|"),
    (":=", "="),
];

const FOREIGN_ARROWS: [&str; 12] = ["==>", "-->", "=>", "- >", "–>", "—>", "−>", "~>", "⇒", "⟶", "↦", "⟹"];

const CURLY_DOUBLE: [char; 5] = ['“', '”', '„', '«', '»'];
const CURLY_SINGLE: [char; 4] = ['‘', '’', '‚', '´'];

impl Mistake<'_> {
    /// Another language's comment, or XML.
    pub fn foreign_text(&self) -> Option<Problem> {
        let (text, base) = (self.reader.text, self.reader.base);
        let statement = &text[base..];
        let opener =
            ["// ", "/* ", "-- ", "<!--", "(:"].into_iter().find(|opener| statement.starts_with(opener));
        if let Some(opener) = opener.filter(|_| self.reader.in_file && !first_line(statement).contains(" ->"))
        {
            let span = self.reader.range(base, base + opener.trim_end().len());
            return self.repair("a comment starts with `#`", span, "not a comment", "#");
        }
        let is_tag = self
            .line()
            .strip_prefix('<')
            .is_some_and(|tag| tag.starts_with(|c: char| c.is_alphabetic() || c == '?' || c == '!'));
        if !is_tag || self.missing != Token::no_operand {
            return None;
        }
        let problem = error("this is XML, where a path was expected", self.ahead(1), "a tag starts here");
        Some(problem.hint(if !self.before().is_empty() {
            "a literal is an element or a comment; the prolog is set with `declaration() := …` or `doctype() := …`"
        } else if self.line().contains("->") && !self.line().contains("-->") {
            "the left side is a path: `<a b=\"1\">text</a>` is found by `a[@b = \"1\"][. = \"text\"]`"
        } else {
            "the rules come first, then the document: `omega run rules.om doc.xml`"
        }))
    }

    pub fn odd_character(&self) -> Option<Problem> {
        let found = self.line().chars().next()?;
        let span = self.ahead(found.len_utf8());
        let code = format!("U+{:04X}", found as u32);
        let message = match found {
            _ if CURLY_DOUBLE.contains(&found) || CURLY_SINGLE.contains(&found) => {
                format!("`{found}` is a curly quote; strings take straight quotes")
            }
            '\u{A0}' | '\u{202F}' => format!("this is a no-break space ({code}), not an ordinary one"),
            _ if found.is_whitespace() => format!("this is a special space ({code}), not an ordinary one"),
            _ if is_invisible(found) => format!("there is an invisible character here ({code})"),
            _ => return None,
        };
        let plain: String = self.line().chars().filter_map(plain_character).collect();
        Some(error(message, span, "here").corrected(self.reader.text, self.ahead(self.line().len()), &plain))
    }

    pub fn bad_string(&self) -> Option<Problem> {
        let unclosed = |start: usize| {
            let line = first_line(&self.reader.text[start..]);
            error(
                "this string is never closed",
                self.reader.range(start, start + line.len()),
                "it starts here",
            )
            .hint(format!("end it with `{}`", &line[..1]))
        };
        let open_quote =
            self.rest().chars().next().filter(|&c| matches!(c, '"' | '\'') && !self.rest()[1..].contains(c));
        if let Some(string) = self.last_string {
            let (written, adjacent) = (self.reader.source(string), string.end as usize == self.at);
            if written.contains('\n') && (adjacent || open_quote.is_some()) {
                return Some(unclosed(string.start as usize));
            }
            let (content, quote) = written.split_at(written.len() - 1);
            if adjacent
                && (content.ends_with('\\') && !self.found().is_empty() || self.rest().starts_with(quote))
            {
                let problem = error("a string cannot hold its own quote", string, "the string ends here");
                return Some(problem.hint(
                    "there are no escapes: write 'say \"hi\"' or \"it's\", or join both kinds with concat()",
                ));
            }
        }
        open_quote.map(|_| unclosed(self.at))
    }

    pub fn foreign_arrow(&self) -> Option<Problem> {
        let (arrow, span) = self.around(FOREIGN_ARROWS)?;
        let arrow_follows = || self.line().contains("->") || self.before().contains("->");
        if arrow == "=>" && (self.open.is_some() || self.statement != Token::rewrite || arrow_follows()) {
            return self.repair("`=>` is not an operator", span, "\"at least\" is `>=`", ">=");
        }
        self.repair(format!("the arrow of a rule is `->`, not `{arrow}`"), span, "not an arrow", "->")
    }

    pub fn foreign_operator(&self) -> Option<Problem> {
        let (written, span) = self.around(FOREIGN_OPERATORS.map(|(written, _)| written))?;
        let (_, meant) = FOREIGN_OPERATORS.into_iter().find(|(other, _)| *other == written)?;
        let text = self.reader.text;
        let pad = |tight: bool| if tight && meant.starts_with(char::is_alphabetic) { " " } else { "" };
        let (left, right) = (
            pad(!text[..span.start as usize].ends_with(' ')),
            pad(!text[span.end as usize..].starts_with(' ')),
        );
        let message = format!("`{written}` is not an operator here; use `{meant}`");
        self.repair(message, span, "not an operator", &format!("{left}{meant}{right}"))
    }

    pub fn bad_operand(&self) -> Option<Problem> {
        let (rest, before, found) = (self.rest(), self.before(), self.found());
        let adjacent = self.after_before().end as usize == self.at;
        if self.missing == Token::no_operand && rest.starts_with('!') && !rest.starts_with("!=") {
            return self.repair(
                "`!` is not an operator; use `not`",
                self.ahead(1),
                "not an operator",
                "not ",
            );
        }
        if adjacent && before.ends_with(|c: char| c.is_ascii_digit()) && found.starts_with(['e', 'E']) {
            let digits =
                before.len() - before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').len();
            let signed =
                if rest[1..].starts_with('+') { 2 + first_word(&rest[2..]).len() } else { found.len() };
            let span = self.reader.range(self.at - digits, self.at + signed);
            let number = self.reader.source(span).parse::<f64>().ok().filter(|number| number.is_finite())?;
            return self.repair(
                "numbers have no exponent",
                span,
                "not an XPath 1.0 number",
                &number.to_string(),
            );
        }
        if self.after_operand() && last_word(before) == "not" && !found.is_empty() && !self.on_new_line() {
            let span = self.reader.range(self.after_before().start as usize, self.at + found.len());
            let problem = error("here `not` needs brackets around what it negates", span, "not in brackets");
            return Some(problem.hint(
                "write `not(…)`; they can be left out only before a path, and never in strict XPath 1.0",
            ));
        }
        if rest.starts_with('{') {
            let problem = error("a hole cannot stand here", self.ahead(1), "here");
            return Some(
                problem.hint("holes stand in literals, in templates, and between the commas of a conversion's right side; a value needs no braces, as in `a[@b = $x]`"),
            );
        }
        (self.missing == Token::no_operand && before.ends_with('[') && rest.starts_with(']')).then(|| {
            let span = self.reader.range(self.after_before().start as usize - 1, self.at + 1);
            self.repair("these square brackets are empty", span, "no condition and no binder", "")
        })?
    }

    /// One of `spellings` that the mistake is at or inside of: the grammar may have taken its start.
    fn around<'s>(&self, spellings: impl IntoIterator<Item = &'s str>) -> Option<(&'s str, Span)> {
        spellings.into_iter().find_map(|spelling| {
            if spelling.starts_with(char::is_alphabetic) {
                return (self.after_operand() && self.word() == spelling)
                    .then(|| (spelling, self.ahead(spelling.len())));
            }
            let mut starts = (self.at + 1).saturating_sub(spelling.len()).max(self.reader.base)..=self.at;
            let start = starts
                .find(|&at| self.reader.text.get(at..).is_some_and(|text| text.starts_with(spelling)))?;
            Some((spelling, self.reader.range(start, start + spelling.len())))
        })
    }
}

fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
}

/// What a character that came from a word processor or a web page stands for.
fn plain_character(c: char) -> Option<char> {
    match c {
        _ if CURLY_DOUBLE.contains(&c) => Some('"'),
        _ if CURLY_SINGLE.contains(&c) => Some('\''),
        _ if c.is_whitespace() => Some(' '),
        _ if is_invisible(c) => None,
        _ => Some(c),
    }
}
