//! Messages for text that the grammar could not go on with: what is wrong, and how to put it right.

use super::expression::error;
use super::reader::{Pair, Reader, Token, next};
use super::spelling::{closest, corrected};
use crate::diagnostic::{Problem, Span};

const STATEMENT_WORDS: [&str; 10] =
    ["once", "phase", "within", "except", "namespace", "default", "param", "let", "function", "import"];

/// Operators of other languages, each before any that it starts with, and what Omega has for them.
const FOREIGN_OPERATORS: [(&str, &str); 31] = [
    ("&amp;&amp;", "and"),
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&&", "and"),
    ("||", "or"),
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

/// The first place in a statement or expression where the grammar found something missing.
pub struct Mistake<'t> {
    reader: &'t Reader<'t>,
    missing: Token,
    /// What was expected there, in words.
    expected: &'static str,
    at: usize,
    /// The kind of statement.
    statement: Token,
    /// The innermost bracket that is open there, and its offset.
    open: Option<(Token, usize)>,
    /// The last string before it.
    last_string: Option<Span>,
}

fn expectation(token: Token) -> Option<&'static str> {
    Some(match token {
        Token::no_operand => "a path or a value",
        Token::no_step => "a step after the slash",
        Token::no_test => "a name or a node test",
        Token::no_round => "`)`",
        Token::no_square => "`]`",
        Token::no_then => "`then`",
        Token::no_in => "`in`",
        Token::no_return => "`return`",
        Token::no_assign => "`:=`",
        Token::no_equals => "`=`",
        Token::no_arrow => "`->`",
        Token::no_name => "a name",
        Token::no_namespace => "`namespace`",
        Token::no_string => "a string in quotes",
        Token::no_parameters => "the function's parameters in round brackets",
        Token::no_variable => "a variable",
        Token::no_end => "an operator or the end",
        _ => return None,
    })
}

impl<'t> Mistake<'t> {
    pub fn find(reader: &'t Reader<'t>, whole: &Pair) -> Option<Mistake<'t>> {
        let tokens = || whole.clone().into_inner().flatten();
        let (index, marker, expected) = tokens()
            .enumerate()
            .find_map(|(index, pair)| expectation(pair.as_rule()).map(|expected| (index, pair, expected)))?;
        let at = reader.span(&marker).start as usize;
        let (mut open, mut last_string) = (None, None);
        for pair in tokens().take(index) {
            let (token, span) = (pair.as_rule(), reader.span(&pair));
            let unclosed = || {
                pair.clone()
                    .into_inner()
                    .any(|part| matches!(part.as_rule(), Token::no_round | Token::no_square))
            };
            match token {
                Token::literal => last_string = Some(span),
                Token::bracket | Token::arguments | Token::qualifier | Token::parameters
                    if span.end as usize > at || unclosed() =>
                {
                    open = Some((token, span.start as usize));
                }
                _ => {}
            }
        }
        let kind = next(&mut whole.clone().into_inner()).as_rule();
        Some(Mistake { reader, missing: marker.as_rule(), expected, at, statement: kind, open, last_string })
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn problem(&self) -> Problem {
        let diagnoses = [
            Self::foreign_text,
            Self::odd_character,
            Self::bad_string,
            Self::foreign_arrow,
            Self::bad_declaration,
            Self::bad_binder,
            Self::foreign_operator,
            Self::bad_operand,
            Self::misplaced_word,
            Self::misspelt_word,
            Self::bad_bracket,
            Self::bad_rule,
        ];
        diagnoses.iter().find_map(|diagnose| diagnose(self)).unwrap_or_else(|| self.unexpected())
    }

    fn rest(&self) -> &'t str {
        &self.reader.text[self.at..]
    }

    fn line(&self) -> &'t str {
        self.rest().split(['\n', '\r']).next().unwrap_or("")
    }

    /// The statement up to the mistake, without the blanks at its end.
    fn before(&self) -> &'t str {
        self.reader.text[self.reader.base..self.at].trim_end()
    }

    /// The empty span after the last thing that was understood.
    fn after_before(&self) -> Span {
        let end = self.reader.base + self.before().len();
        self.reader.range(end, end)
    }

    fn ahead(&self, length: usize) -> Span {
        self.reader.range(self.at, self.at + length)
    }

    fn word(&self) -> &'t str {
        first_word(self.rest())
    }

    /// The word, string or character at the mistake.
    fn found(&self) -> &'t str {
        let line = self.line();
        let length = match line.chars().next() {
            None | Some('#') => 0,
            Some('$' | '@') => 1 + first_word(&line[1..]).len(),
            Some(quote @ ('"' | '\'')) => line[1..].find(quote).map_or(1, |at| at + 2),
            Some(_) if line.starts_with("->") => 2,
            Some(first) => self.word().len().max(first.len_utf8()),
        };
        &line[..length]
    }

    fn on_new_line(&self) -> bool {
        self.reader.text[self.after_before().end as usize..self.at].contains(['\n', '\r'])
    }

    /// Whether an operand has just ended.
    fn after_operand(&self) -> bool {
        use Token::*;
        matches!(self.missing, no_round | no_square | no_arrow | no_end | no_return)
    }

    fn repair(
        &self,
        message: impl Into<String>,
        span: Span,
        label: &str,
        replacement: &str,
    ) -> Option<Problem> {
        Some(error(message, span, label).hint(corrected(self.reader.text, span, replacement)))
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

    /// Another language's comment, or XML.
    fn foreign_text(&self) -> Option<Problem> {
        let (text, base) = (self.reader.text, self.reader.base);
        let statement = &text[base..];
        let opener =
            ["// ", "/* ", "-- ", "<!--", "(:"].into_iter().find(|opener| statement.starts_with(opener));
        if let Some(opener) = opener.filter(|_| self.reader.in_file && !first_line(statement).contains("->"))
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
        Some(problem.hint(if self.before().is_empty() {
            "the rules come first, then the document: `omega run rules.om doc.xml`"
        } else {
            "describe elements with paths: `<a b=\"1\">text</a>` is `a[@b = \"1\"][. = \"text\"]`"
        }))
    }

    fn odd_character(&self) -> Option<Problem> {
        let found = self.line().chars().next()?;
        let span = self.ahead(found.len_utf8());
        let code = format!("U+{:04X}", found as u32);
        let message = match found {
            _ if CURLY_DOUBLE.contains(&found) || CURLY_SINGLE.contains(&found) => {
                format!("`{found}` is a curly quote; strings take straight quotes")
            }
            '`' => "strings take the quotes `\"` or `'`, not backticks".to_owned(),
            '\u{A0}' | '\u{202F}' => format!("this is a no-break space ({code}), not an ordinary one"),
            _ if found.is_whitespace() => format!("this is a special space ({code}), not an ordinary one"),
            _ if is_invisible(found) => format!("there is an invisible character here ({code})"),
            _ => return None,
        };
        let plain: String = self.line().chars().filter_map(plain_character).collect();
        let hint = corrected(self.reader.text, self.ahead(self.line().len()), &plain);
        Some(error(message, span, "here").hint(hint))
    }

    fn bad_string(&self) -> Option<Problem> {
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

    fn foreign_arrow(&self) -> Option<Problem> {
        let (arrow, span) = self.around(FOREIGN_ARROWS)?;
        let arrow_follows = || self.line().contains("->") || self.before().contains("->");
        if arrow == "=>" && (self.open.is_some() || self.statement != Token::rewrite || arrow_follows()) {
            return self.repair("`=>` is not an operator", span, "\"at least\" is `>=`", ">=");
        }
        self.repair(format!("the arrow of a rule is `->`, not `{arrow}`"), span, "not an arrow", "->")
    }

    fn bad_declaration(&self) -> Option<Problem> {
        let (rest, word) = (self.rest(), self.word());
        let here = self.ahead(self.found().len());
        match self.missing {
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

    fn bad_binder(&self) -> Option<Problem> {
        let (rest, before) = (self.rest(), self.before());
        if before.ends_with('?') && rest.starts_with('$') {
            return self.repair(
                "a binder names its variable without `$`",
                self.ahead(1),
                "leave this out",
                "",
            );
        }
        if before.ends_with('?') && rest.starts_with(['*', '+']) {
            return self.repair(
                "a list needs a name",
                self.ahead(0),
                "`_` deletes its nodes; any other keeps them at hand",
                "k",
            );
        }
        if let Some(name) = rest.strip_prefix('?').map(first_word).filter(|name| !name.is_empty()) {
            let span =
                self.ahead(1 + name.len() + usize::from(rest[1 + name.len()..].starts_with(['*', '+'])));
            let binder = self.reader.source(span);
            return match self.missing {
                Token::no_operand => {
                    self.repair("a variable is read with `$`", span, "`?` only binds", &format!("${name}"))
                }
                Token::no_step => {
                    self.repair("a binder needs a step", span, "it binds nothing", &format!("*[{binder}]"))
                }
                _ => {
                    let span = self.after_before().to(span);
                    self.repair(
                        "a binder stands in square brackets of its own",
                        span,
                        "here",
                        &format!("[{binder}]"),
                    )
                }
            };
        }
        let (_, start) = self.open.filter(|&(_, start)| self.reader.text[start..].starts_with("[?"))?;
        let joint =
            if rest.starts_with(',') { "," } else { Some(self.word()).filter(|word| *word == "and")? };
        let end = self.at + rest.len() - rest[joint.len()..].trim_start().len();
        let span = self.reader.range(self.after_before().start as usize, end);
        (!self.reader.text[start..self.at].trim_end().contains(' '))
            .then(|| self.repair("a binder stands in square brackets of its own", span, "here", "]["))?
    }

    fn foreign_operator(&self) -> Option<Problem> {
        let (written, span) = self.around(FOREIGN_OPERATORS.map(|(written, _)| written))?;
        let (_, meant) = FOREIGN_OPERATORS.into_iter().find(|(other, _)| *other == written)?;
        let text = self.reader.text;
        let pad = |tight: bool| if tight && meant.starts_with(char::is_alphabetic) { " " } else { "" };
        let (left, right) = (
            pad(!text[..span.start as usize].ends_with(' ')),
            pad(!text[span.end as usize..].starts_with(' ')),
        );
        let also = if written == "||" { "; strings are joined with concat()" } else { "" };
        let message = format!("`{written}` is not an operator here; use `{meant}`{also}");
        self.repair(message, span, "not an operator", &format!("{left}{meant}{right}"))
    }

    fn bad_operand(&self) -> Option<Problem> {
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
            return Some(
                problem.hint(
                    "write `not(…)`; they can be left out only before a path, and never under --xpath1",
                ),
            );
        }
        if rest.starts_with('{') {
            let problem = error("braces have no meaning in Omega", self.ahead(1), "here");
            return Some(
                problem.hint("a value needs none, as in `a[@b = $x]`, and statements are not grouped"),
            );
        }
        if rest.starts_with(',') && self.missing == Token::no_round && self.open?.0 == Token::bracket {
            let span = self.after_before().to(self.ahead(1));
            return self.repair(
                "there are no sequences; node sets are joined with `|`",
                span,
                "a comma in brackets",
                " |",
            );
        }
        (self.missing == Token::no_operand && before.ends_with('[') && rest.starts_with(']')).then(|| {
            let span = self.reader.range(self.after_before().start as usize - 1, self.at + 1);
            self.repair("these square brackets are empty", span, "no condition and no binder", "")
        })?
    }

    /// A word of the language, in a place where it cannot stand.
    fn misplaced_word(&self) -> Option<Problem> {
        if !self.after_operand() {
            return None;
        }
        let in_rule = self.statement == Token::rewrite && self.open.is_none();
        let (message, hint) = match (self.word(), self.missing) {
            ("where" | "let", Token::no_end) if in_rule => {
                let clause = self.line().split(['#', ';']).next()?.trim_end();
                let (left, right) = self.before().rsplit_once("->")?;
                ("this clause comes before the arrow", format!("write `{left}{clause} ->{right}`"))
            }
            ("let", Token::no_arrow) => {
                ("`let` comes before `where`", "the order is `LEFT let $v := E where E -> RIGHT`".into())
            }
            ("where", Token::no_arrow) => {
                ("a rule has only one `where`", corrected(self.reader.text, self.ahead(5), "and"))
            }
            ("if" | "when", Token::no_arrow) => (
                "the condition of a rule starts with `where`",
                corrected(self.reader.text, self.ahead(self.word().len()), "where"),
            ),
            ("let" | "for", Token::no_return) if !self.on_new_line() || self.open.is_some() => (
                "each `let` and `for` has its own `return`",
                corrected(self.reader.text, self.ahead(0), "return "),
            ),
            ("ascending", Token::no_square) => {
                let span = self.after_before().to(self.ahead("ascending".len()));
                ("ascending order is the default, and has no keyword", corrected(self.reader.text, span, ""))
            }
            ("within" | "except", Token::no_arrow | Token::no_end) if in_rule => (
                "this confines a phase, not a rule",
                format!("put `phase {} …` on a line above the rule", self.word()),
            ),
            ("once" | "within", Token::no_end) if matches!(self.statement, Token::phase | Token::region) => {
                ("this is out of order", "the order is `phase NAME once within P except P`".into())
            }
            ("except", _) => {
                ("`except` is not an operator", "write `p[not(. meets $q)]`, with `$q` from a `let`".into())
            }
            ("intersect", _) => {
                ("`intersect` is not an operator", "write `p[. meets $q]`, with `$q` from a `let`".into())
            }
            _ => return None,
        };
        Some(error(message, self.ahead(self.word().len()), "here").hint(hint))
    }

    fn misspelt_word(&self) -> Option<Problem> {
        let suggest = |span: Span, words: &[&str]| {
            let written = self.reader.source(span);
            let meant = closest(written, words.iter().copied()).filter(|_| written.len() > 1)?;
            let hint = format!("did you mean `{meant}`? {}", corrected(self.reader.text, span, meant));
            Some(error(format!("`{written}` is not a keyword"), span, "not understood").hint(hint))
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

    fn bad_bracket(&self) -> Option<Problem> {
        let found = self.found();
        let Some((token, start)) = self.open else {
            let stray = matches!(found, ")" | "]") && self.after_operand();
            return stray.then(|| {
                self.repair(format!("this `{found}` closes nothing"), self.ahead(1), "no bracket is open", "")
            })?;
        };
        let (opener, closer) = if token == Token::qualifier { ("[", "]") } else { ("(", ")") };
        let ended =
            matches!(found, "" | "->" | "→" | ";" | ")" | "]" | "where" | "then" | ":") || self.on_new_line();
        if !ended || !matches!(self.missing, Token::no_round | Token::no_square) {
            return None;
        }
        let count =
            |bracket: &str| self.before().matches(bracket).count() + self.line().matches(bracket).count();
        let swapped = found == ")" && count(")") > count("(") || found == "]" && count("]") > count("[");
        let span = if swapped { self.ahead(1) } else { self.after_before() };
        let problem = error(
            format!("this `{opener}` is never closed"),
            self.reader.range(start, start + 1),
            "opened here",
        );
        Some(problem.label(span, format!("expected `{closer}`")).hint(corrected(
            self.reader.text,
            span,
            closer,
        )))
    }

    fn bad_rule(&self) -> Option<Problem> {
        let (before, found) = (self.before(), self.found());
        let here = self.ahead(found.len());
        let is_arrow = matches!(found, "->" | "→");
        let no_right = |end: usize| {
            self.repair(
                "the rule has no right side",
                self.reader.range(end, end),
                "to delete, write `.` here",
                " .",
            )
        };
        match self.missing {
            Token::no_operand if before.ends_with("->") || before.ends_with('→') => {
                no_right(self.after_before().end as usize).filter(|_| matches!(found, "" | ";"))
            }
            Token::no_operand
                if before.is_empty() && self.reader.in_file && (is_arrow || found == "[" || found == ",") =>
            {
                let problem =
                    error(format!("a statement cannot start with `{found}`"), here, "nothing before this");
                Some(if is_arrow {
                    problem
                } else {
                    problem.hint("to continue the line above, indent this one")
                })
            }
            Token::no_end if is_arrow && !self.reader.in_file => Some(
                error("this is a rule, where an expression was expected", here, "an arrow")
                    .hint("rules are run with `omega run`"),
            ),
            Token::no_end if is_arrow && self.statement == Token::rewrite => {
                let arrow = before.find("->").filter(|at| first_line(&before[at + 2..]).trim().is_empty());
                arrow.and_then(|at| no_right(self.reader.base + at + 2)).or_else(|| {
                    let problem = error("a rule has only one arrow", here, "a second arrow");
                    Some(problem.hint("start each rule on a line of its own, or after `;`"))
                })
            }
            Token::no_end if self.reader.in_file && self.line().contains("->") && !is_arrow => self.repair(
                "two statements on one line need a `;` between them",
                self.after_before(),
                "here",
                ";",
            ),
            Token::no_arrow if matches!(found, "" | ";") => {
                let span = self.reader.range(self.reader.base, self.after_before().end as usize);
                let problem = error("this rule has no arrow", span, "only a left side");
                Some(
                    problem
                        .hint("a rule is `LEFT -> RIGHT`; to continue it on the next line, indent that line"),
                )
            }
            Token::no_arrow if found == "," && self.line().contains("->") => {
                let span = self.after_before().to(here);
                self.repair(
                    "the left side is one path; alternatives are joined with `|`",
                    span,
                    "a comma",
                    " |",
                )
            }
            Token::no_arrow if before.ends_with(": once") => {
                let span = self.reader.range(self.reader.base, self.after_before().end as usize);
                self.repair(
                    "`once` comes before the label",
                    span,
                    "here",
                    &format!("once {}", before.strip_suffix(" once")?),
                )
            }
            Token::no_arrow if !self.line().contains("->") && !found.starts_with(':') => {
                let problem = self.unexpected();
                Some(problem.hint(corrected(self.reader.text, self.after_before(), " ->")))
            }
            _ => None,
        }
    }

    fn unexpected(&self) -> Problem {
        let (expected, found) = (self.expected, self.found());
        if found.is_empty() {
            let message = format!(
                "expected {expected}, but the {} ends",
                if self.reader.in_file { "statement" } else { "expression" }
            );
            return error(message, self.after_before(), format!("expected {expected}"));
        }
        let shown: String = found.chars().take(40).collect();
        let problem =
            error(format!("expected {expected}, found `{shown}`"), self.ahead(found.len()), "unexpected");
        match self.open {
            Some((_, start)) if self.after_operand() => {
                problem.label(self.reader.range(start, start + 1), "opened here")
            }
            _ => problem,
        }
    }
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_')
}

fn first_word(text: &str) -> &str {
    let word = &text[..text.len() - text.trim_start_matches(is_word_character).len()];
    word.trim_end_matches('-')
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word_character).len()..]
}

fn first_line(text: &str) -> &str {
    text.split(['\n', '\r']).next().unwrap_or("")
}

fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
}

/// What a character that came from a word processor or a web page stands for.
fn plain_character(c: char) -> Option<char> {
    match c {
        _ if CURLY_DOUBLE.contains(&c) || c == '`' => Some('"'),
        _ if CURLY_SINGLE.contains(&c) => Some('\''),
        _ if c.is_whitespace() => Some(' '),
        _ if is_invisible(c) => None,
        _ => Some(c),
    }
}
