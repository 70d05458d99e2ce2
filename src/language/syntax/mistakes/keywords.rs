//! Keywords that are misspelt or misplaced, and declarations of the wrong form.

use super::{Mistake, first_word, last_word};
use crate::diagnostic::{Problem, Span};
use crate::language::syntax::expression::error;
use crate::language::syntax::reader::Token;
use crate::language::syntax::spelling::{Corrected, closest};

const STATEMENT_WORDS: [&str; 12] = [
    "once",
    "phase",
    "within",
    "except",
    "namespace",
    "default",
    "param",
    "let",
    "function",
    "import",
    "convert",
    "output",
];

impl Mistake<'_> {
    pub fn bad_declaration(&self) -> Option<Problem> {
        let (rest, word) = (self.rest(), self.word());
        let here = self.ahead(self.found().len());
        match self.missing {
            Token::no_arrow if self.before() == "output" && !word.is_empty() => {
                let problem =
                    error(format!("there is no output `{word}`"), here, "not `xml`, `html` or `text`");
                let plain = if word.to_lowercase().contains("htm") { "html" } else { "text" };
                Some(problem.corrected(self.reader.text, here, plain))
            }
            Token::no_assign if rest.starts_with('=') => {
                self.repair("a definition takes `:=`", here, "not `=`", ":=")
            }
            Token::no_in if rest.starts_with(":=") => {
                self.repair("`for` takes `in`", self.ahead(2), "not `:=`", "in")
            }
            Token::no_name if rest.starts_with('$') => {
                self.repair("this name is declared without `$`", self.ahead(1), "leave this out", "")
            }
            Token::no_variable if !word.is_empty() => {
                self.repair("a variable starts with `$`", here, "no `$`", &format!("${word}"))
            }
            Token::no_parameters if rest.starts_with(":=") => self.repair(
                "a function without parameters still has brackets",
                self.after_before(),
                "here",
                "()",
            ),
            Token::no_equals if rest.starts_with(['"', '\'']) => {
                self.repair("`=` is missing after the prefix", self.after_before(), "here", " =")
            }
            Token::no_name if self.statement == Token::namespace && rest.starts_with(['"', '\'']) => {
                let keyword = self.reader.range(self.reader.base, self.reader.base + "namespace".len());
                self.repair(
                    "`namespace` needs a prefix, or `default` before it",
                    keyword,
                    "no prefix",
                    "default namespace",
                )
            }
            Token::no_string if rest.starts_with('=') => {
                let length = rest.len() - rest[1..].trim_start_matches(' ').len();
                self.repair("there is no `=` here", self.ahead(length), "leave this out", "")
            }
            Token::no_string if !self.found().is_empty() && !self.on_new_line() => {
                let bare = rest.split([' ', '\t', '\n', '\r', ';', ',']).next()?;
                self.repair(
                    "this needs quotes",
                    self.ahead(bare.len()),
                    "not a string",
                    &format!("\"{bare}\""),
                )
            }
            _ => None,
        }
    }

    /// `[@href = http://a.org]`, `[. = 1.2.3]` or `[. = two words]`
    pub fn unquoted_value(&self) -> Option<Problem> {
        let (Token::qualifier, open) = self.open? else { return None };
        let start = open + self.reader.text.get(open..self.at)?.find('=')? + 1;
        let (value, _) = self.reader.text[start..].split_once(']')?;
        let is_plain = |c: char| c.is_alphanumeric() || " .:/-_".contains(c);
        let words = value.trim();
        if words.is_empty() || !words.chars().all(is_plain) || start + value.len() <= self.at {
            return None;
        }
        let start = start + value.len() - value.trim_start().len();
        let span = self.reader.range(start, start + words.len());
        self.repair("this value needs quotes", span, "not a string", &format!("\"{words}\""))
    }

    /// A word of the language, in a place where it cannot stand.
    pub fn misplaced_word(&self) -> Option<Problem> {
        if !self.after_operand() {
            return None;
        }
        let in_rule = self.statement == Token::rewrite && self.open.is_none();
        let word = self.ahead(self.word().len());
        let correct = |message: &str, span, with| {
            Some(error(message, word, "here").corrected(self.reader.text, span, with))
        };
        let (message, hint) = match (self.word(), self.missing) {
            ("where" | "let", Token::no_end) if in_rule => {
                let clause = self.line().split(['#', ';']).next()?.trim_end();
                let (left, right) = self.before().rsplit_once("->")?;
                ("this clause comes before the arrow", format!("write `{left}{clause} ->{right}`"))
            }
            ("let", Token::no_arrow) => {
                ("`let` comes before `where`", "the order is `LEFT let $v := E where E -> RIGHT`".into())
            }
            ("where", Token::no_arrow) => return correct("a rule has only one `where`", word, "and"),
            ("if" | "when", Token::no_arrow) => {
                return correct("the condition of a rule starts with `where`", word, "where");
            }
            ("let" | "for", Token::no_return) if !self.on_new_line() || self.open.is_some() => {
                return correct("each `let` and `for` has its own `return`", self.ahead(0), "return ");
            }
            ("desc" | "DESC" | "reverse", Token::no_square | Token::no_brace) => {
                return correct("the keyword for the reverse order is `descending`", word, "descending");
            }
            ("ascending" | "asc" | "ASC", Token::no_square | Token::no_brace) => {
                return correct(
                    "ascending order is the default, and has no keyword",
                    self.after_before().to(word),
                    "",
                );
            }
            ("as" | "by" | "between", Token::no_brace) => {
                ("this clause is out of order", "the order is `{E as MODE by KEY between E}`".into())
            }
            ("within" | "except", Token::no_arrow | Token::no_end) if in_rule => (
                "this confines a phase, not a rule",
                format!("put `phase {} …` on a line above the rule", self.word()),
            ),
            ("once" | "within", Token::no_end) if matches!(self.statement, Token::phase | Token::region) => {
                ("this is out of order", "the order is `phase NAME once within P except P`".into())
            }
            (name, Token::no_end)
                if !name.is_empty() && self.before() == "phase once" && self.line().trim_end() == name =>
            {
                ("a phase's name comes before `once`", format!("write `phase {name} once`"))
            }
            ("except", _) => {
                ("`except` is not an operator", "write `p[not(. meets $q)]`, with `$q` from a `let`".into())
            }
            ("intersect", _) => {
                ("`intersect` is not an operator", "write `p[. meets $q]`, with `$q` from a `let`".into())
            }
            _ => return None,
        };
        Some(error(message, word, "here").hint(hint))
    }

    pub fn misspelt_word(&self) -> Option<Problem> {
        let suggest = |span: Span, words: &[&str]| {
            let written = self.reader.source(span);
            let meant = closest(written, words.iter().copied()).filter(|_| written.len() > 1)?;
            let problem = error(format!("`{written}` is not a keyword"), span, "not understood");
            Some(problem.did_you_mean(self.reader.text, span, meant))
        };
        let base = self.reader.base;
        let first = first_word(self.before());
        // `fucntion f(…)` stops after the first word, and so does a lone `phsae`.
        if self.missing == Token::no_arrow
            && first == self.before()
            && let Some(problem) = suggest(self.reader.range(base, base + first.len()), &STATEMENT_WORDS)
        {
            return Some(problem);
        }
        let words: &[&str] = match self.missing {
            Token::no_then => &["then"],
            Token::no_in => &["in"],
            Token::no_return => &["return"],
            Token::no_namespace => &["namespace"],
            Token::no_arrow => &["where", "let", "and", "div", "mod", "meets"],
            Token::no_end if self.statement == Token::phase => &["once", "within", "except"],
            Token::no_square => {
                &["while", "by", "between", "descending", "else", "and", "or", "div", "mod", "meets"]
            }
            Token::no_brace => &["as", "by", "between", "descending", "else", "and", "or", "div", "mod"],
            Token::no_round | Token::no_end => &["else", "except", "and", "or", "div", "mod", "meets"],
            _ => &[],
        };
        // In `phase witin s`, the misspelling was taken for the phase's name.
        let previous = last_word(self.before());
        let previous =
            self.reader.range(base + self.before().len() - previous.len(), base + self.before().len());
        let here = suggest(self.ahead(self.word().len()), words)
            .filter(|_| !self.on_new_line() || !self.after_operand());
        here.or_else(|| suggest(previous, words).filter(|_| self.statement == Token::phase))
    }
}
