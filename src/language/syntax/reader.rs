//! The grammar, and the state shared by the functions that turn its tokens into the syntax tree.

use pest::Parser;
use rustc_hash::FxHashMap;

use super::ast::Name;
use super::markup::Scanned;
use crate::diagnostic::{Code, FileId, Problem, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "language/syntax/grammar.pest"]
struct Grammar;

pub use self::Rule as Token;
pub type Pair<'t> = pest::iterators::Pair<'t, Token>;
pub type Pairs<'t> = pest::iterators::Pairs<'t, Token>;

pub struct Reader<'t> {
    pub text: &'t str,
    pub file: FileId,
    /// Where in `text` the tokens at hand count their offsets from.
    pub base: usize,
    /// Whether `text` is a rule file, and not a lone expression.
    pub in_file: bool,
    pub nesting: usize,
    /// How deep the expression being read stands.
    pub depth: usize,
    /// The greatest depth inside the operand being read.
    pub deepest: usize,
    /// What the scan found in each literal and template, by its offset.
    pub markup: FxHashMap<usize, Result<Scanned>>,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str, file: FileId, in_file: bool, nesting: usize) -> Reader<'t> {
        let base = if text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
        Reader { text, file, base, in_file, nesting, depth: 0, deepest: 0, markup: FxHashMap::default() }
    }

    /// The `token` at the start of `input`, which is the text from `base`.
    pub fn tokens<'i>(&mut self, token: Token, input: &'i str) -> Result<Pair<'i>> {
        (self.depth, self.deepest) = (0, 0);
        // The grammar accepts any text, so only pest's guard on the stack can stop it.
        let pair = Grammar::parse(token, input).ok().and_then(|mut pairs| pairs.next());
        pair.ok_or_else(|| too_deep(self.range(self.base, self.base), self.nesting))
    }

    pub fn range(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    pub fn span(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        self.range(self.base + span.start(), self.base + span.end())
    }

    pub fn source(&self, span: Span) -> &'t str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// A word, or a variable's name without its `$`.
    pub fn name(&self, pair: &Pair) -> Name {
        let span = self.span(pair);
        Name { text: self.source(span).trim_start_matches('$').to_owned(), span }
    }

    /// A file's strings mean the same whichever line ends it was saved with.
    pub fn literal(&self, pair: &Pair) -> String {
        let quoted = self.source(self.span(pair));
        let content = &quoted[1..quoted.len() - 1];
        if self.in_file && content.contains('\r') {
            content.replace("\r\n", "\n")
        } else {
            content.to_owned()
        }
    }
}

/// The next token, where the grammar guarantees one.
pub fn next<'t>(pairs: &mut Pairs<'t>) -> Pair<'t> {
    pairs.next().expect("the grammar yields this token")
}

/// The next token, if it is of this kind.
pub fn next_if<'t>(pairs: &mut Pairs<'t>, token: Token) -> Option<Pair<'t>> {
    pairs.peek().filter(|pair| pair.as_rule() == token).and_then(|_| pairs.next())
}

pub fn too_deep(span: Span, nesting: usize) -> Problem {
    Problem::error(
        Code::Limit,
        format!("this expression is nested too deeply (the limit is {nesting} levels)"),
    )
    .label(Span { end: span.start, ..span }, "the limit is passed here")
    .hint("split it with `let`, or raise the limit on nesting")
    .remedy(crate::diagnostic::Remedy::Nesting)
}
