//! Hints: the name that was probably meant, and the user's own text with a correction made.

use crate::diagnostic::{Problem, Span};

/// How many characters of a long line a hint shows on each side of its correction.
const WINDOW: usize = 100;

/// The candidate that `written` is most likely a misspelling of, if any is near enough.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let wanted = plain(written);
    let allowed = (wanted.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != written && candidate.len().abs_diff(written.len()) <= 4 * allowed)
        .map(|candidate| (strsim::osa_distance(&wanted, &plain(candidate)), candidate))
        .filter(|(distance, _)| *distance <= allowed && *distance < wanted.chars().count())
        .min()
        .map(|(_, candidate)| candidate)
}

/// A hint that shows the line of `span` in `text`, with `replacement` in its place.
pub fn corrected(text: &str, span: Span, replacement: &str) -> String {
    let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
    let before = before.rsplit(['\n', '\r']).next().unwrap_or("").trim_start_matches([' ', '\t', '\u{FEFF}']);
    let after = after.split(['\n', '\r']).next().unwrap_or("").trim_end();
    let (lead, before) =
        before.char_indices().nth_back(WINDOW).map_or(("", before), |(at, _)| ("…", &before[at..]));
    let (after, trail) = after.char_indices().nth(WINDOW).map_or((after, ""), |(at, _)| (&after[..at], "…"));
    format!("write `{lead}{}{trail}`", format!("{before}{replacement}{after}").trim())
}

/// Gives a problem a correction, both as its hint and as a fix.
pub trait Corrected: Sized {
    /// The hint is `advice`, and then the corrected line of `text`.
    fn advised(self, advice: &str, text: &str, span: Span, replacement: &str) -> Problem;

    fn corrected(self, text: &str, span: Span, replacement: &str) -> Problem {
        self.advised("", text, span, replacement)
    }

    fn did_you_mean(self, text: &str, span: Span, meant: &str) -> Problem {
        self.advised(&format!("did you mean `{meant}`? "), text, span, meant)
    }
}

impl Corrected for Problem {
    fn advised(self, advice: &str, text: &str, span: Span, replacement: &str) -> Problem {
        self.hint(format!("{advice}{}", corrected(text, span, replacement))).fix(span, replacement)
    }
}
