//! Binders, brackets and arrows that are missing or out of place.

use super::{Mistake, first_line, first_word};
use crate::diagnostic::Problem;
use crate::language::syntax::expression::error;
use crate::language::syntax::reader::Token;
use crate::language::syntax::spelling::Corrected;

impl Mistake<'_> {
    pub fn bad_binder(&self) -> Option<Problem> {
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

    pub fn bad_bracket(&self) -> Option<Problem> {
        let found = self.found();
        let Some((token, start)) = self.open else {
            let stray = matches!(found, ")" | "]") && self.after_operand();
            return stray.then(|| {
                self.repair(format!("this `{found}` closes nothing"), self.ahead(1), "no bracket is open", "")
            })?;
        };
        let (opener, closer) = match token {
            Token::qualifier => ("[", "]"),
            Token::hole => ("{", "}"),
            _ => ("(", ")"),
        };
        let ended = matches!(found, "" | "->" | "→" | ";" | ")" | "]" | "}" | "where" | "then" | ":")
            || self.on_new_line();
        if !ended || !matches!(self.missing, Token::no_round | Token::no_square | Token::no_brace) {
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
        Some(problem.label(span, format!("expected `{closer}`")).corrected(self.reader.text, span, closer))
    }

    pub fn bad_rule(&self) -> Option<Problem> {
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
            Token::no_arrow if matches!(found, "" | ";") && before.contains("] > ") => {
                let at = self.reader.base + before.find("] > ")? + 2;
                self.repair(
                    "the arrow of a rule is `->`, not `>`",
                    self.reader.range(at, at + 1),
                    "not an arrow",
                    "->",
                )
            }
            Token::no_arrow
                if matches!(found, "" | ";") && before.contains(" = ") && !before.ends_with(']') =>
            {
                let at = self.reader.base + before.rfind(" = ")? + 1;
                self.repair(
                    "a value is set with `:=`",
                    self.reader.range(at, at + 1),
                    "this only compares",
                    ":=",
                )
            }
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
                Some(problem.corrected(self.reader.text, self.after_before(), " ->"))
            }
            _ => None,
        }
    }
}
