//! Messages for text that the grammar could not go on with: what is wrong, and how to put it right.

mod foreign;
mod keywords;
mod structure;

use super::expression::error;
use super::reader::{Pair, Reader, Token, next};
use super::spelling::Corrected;
use crate::diagnostic::{Problem, Span};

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
        Token::no_brace => "`}`",
        Token::faulty => "a literal or a template",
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
                pair.clone().into_inner().any(|part| {
                    matches!(part.as_rule(), Token::no_round | Token::no_square | Token::no_brace)
                })
            };
            match token {
                Token::literal => last_string = Some(span),
                Token::bracket | Token::arguments | Token::qualifier | Token::parameters | Token::hole
                    if span.end as usize > at || unclosed() =>
                {
                    open = Some((token, span.start as usize));
                }
                _ => {}
            }
        }
        let kind = next(&mut whole.clone().into_inner()).as_rule();
        let mistake =
            Mistake { reader, missing: marker.as_rule(), expected, at, statement: kind, open, last_string };
        // An indented line looked like more of a statement that cannot have more, such as an `import`.
        let ended = mistake.missing == Token::no_end && reader.in_file && mistake.on_new_line();
        (!ended).then_some(mistake)
    }

    pub fn offset(&self) -> usize {
        self.fault_of_markup().map_or(self.at, |fault| self.at.max(fault.labels[0].0.start as usize))
    }

    /// The scan has already said what is wrong with a literal or a template.
    fn fault_of_markup(&self) -> Option<&Problem> {
        self.reader.markup.get(&self.at)?.as_ref().err().filter(|_| self.missing == Token::faulty)
    }

    pub fn problem(&self) -> Problem {
        if let Some(fault) = self.fault_of_markup() {
            return fault.clone();
        }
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
            Self::unquoted_value,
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
        matches!(self.missing, no_round | no_square | no_brace | no_arrow | no_end | no_return)
    }

    fn repair(
        &self,
        message: impl Into<String>,
        span: Span,
        label: &str,
        replacement: &str,
    ) -> Option<Problem> {
        Some(error(message, span, label).corrected(self.reader.text, span, replacement))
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
