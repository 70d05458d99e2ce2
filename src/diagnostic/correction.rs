//! Corrected rules for hints, made by editing the text that the user wrote.

use super::{Files, Problem, Span};

/// The text of a rule, addressed by the spans of its file.
#[derive(Clone, Copy)]
pub struct Correction<'t> {
    text: &'t str,
    span: Span,
}

impl<'t> Correction<'t> {
    /// `text` is the source of `span`.
    pub fn new(text: &'t str, span: Span) -> Correction<'t> {
        Correction { text, span }
    }

    /// The stretch of a file from the first of these rules to the last, if nothing else stands between them.
    pub fn of_neighbours(files: &'t Files, mut rules: Vec<Span>) -> Option<Correction<'t>> {
        rules.sort();
        rules.dedup();
        let are_neighbours = |pair: &[Span]| {
            let between = || files.text(Span { start: pair[0].end, end: pair[1].start, ..pair[0] });
            pair[0].file == pair[1].file && between().chars().all(|c| c.is_whitespace() || c == ';')
        };
        let span = rules.first()?.to(*rules.last()?);
        rules.windows(2).all(are_neighbours).then(|| Correction::new(files.text(span), span))
    }

    /// Has the problem offer `corrected` in place of this whole text.
    pub fn offer(
        &self,
        problem: Problem,
        advice: impl Into<String>,
        corrected: impl Into<String>,
    ) -> Problem {
        let blank = |trimmed: &str| (self.text.len() - trimmed.len()) as u32;
        let start = self.span.start + blank(self.text.trim_start());
        let end = (self.span.end - blank(self.text.trim_end())).max(start);
        problem.offer(advice, Span { start, end, ..self.span }, corrected)
    }

    /// The rule with `once` before it.
    pub fn once(&self) -> String {
        format!("once {}", self.text.trim())
    }

    /// Empty for a span outside the rule, such as one in a function that it calls.
    pub fn text(&self, span: Span) -> &'t str {
        let offset = |at: u32| at.checked_sub(self.span.start).map(|offset| offset as usize);
        let range = offset(span.start).zip(offset(span.end)).filter(|_| span.file == self.span.file);
        range.and_then(|(start, end)| self.text.get(start..end)).unwrap_or("")
    }

    /// A stretch of the rule, to be corrected alone.
    pub fn part(&self, span: Span) -> Correction<'t> {
        Correction::new(self.text(span), span)
    }

    /// The first `word` at or after `start`.
    pub fn find(&self, word: &str, start: u32) -> Option<Span> {
        let offset = self.text(Span { start, ..self.span }).find(word)?;
        Some(self.word_at(start + offset as u32, word))
    }

    /// The last `word` that ends at or before `end`.
    pub fn find_before(&self, word: &str, end: u32) -> Option<Span> {
        let offset = self.text(Span { end, ..self.span }).rfind(word)?;
        Some(self.word_at(self.span.start + offset as u32, word))
    }

    pub fn is_blank_between(&self, first: Span, second: Span) -> bool {
        self.text(Span { start: first.end, end: second.start, ..first }).trim().is_empty()
    }

    pub fn replace(&self, span: Span, with: &str) -> String {
        self.apply([(span, with.to_string())])
    }

    /// The rule with each span replaced. An edit that overlaps an earlier one is left out.
    pub fn apply(&self, edits: impl IntoIterator<Item = (Span, String)>) -> String {
        let mut edits: Vec<_> = edits.into_iter().collect();
        edits.sort_by_key(|(span, _)| *span);
        let (mut corrected, mut rest) = (String::new(), self.span);
        for (span, with) in edits {
            if span.start >= rest.start {
                corrected += self.text(Span { end: span.start, ..rest });
                corrected += &with;
                rest.start = span.end;
            }
        }
        corrected += self.text(rest);
        corrected.trim().to_string()
    }

    fn word_at(&self, start: u32, word: &str) -> Span {
        Span { start, end: start + word.len() as u32, ..self.span }
    }
}
