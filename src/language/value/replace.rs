//! The replacement strings of `replace`.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::regexes::Compiled;

enum Part<'a> {
    Text(&'a str),
    Group(usize),
}

/// A replacement string, cut at its `$1` and its escapes.
pub struct Replacement<'a> {
    regex: &'a Compiled,
    parts: SmallVec<[Part<'a>; 4]>,
}

impl<'a> Replacement<'a> {
    pub fn new(regex: &'a Compiled, mut text: &'a str) -> Result<Self, String> {
        if regex.matches_nothing {
            return Err("the regular expression matches the empty string; use `+` for `*`".into());
        }
        let mut parts = SmallVec::new();
        while let Some(at) = text.find(['\\', '$']).filter(|_| !regex.flags.contains('q')) {
            let rest = &text[at + 1..];
            let (part, length) = match text.as_bytes()[at] {
                b'$' => group(rest, regex.groups())?,
                _ if rest.starts_with(['\\', '$']) => (Part::Text(&rest[..1]), 1),
                _ if rest.starts_with(|c: char| c.is_ascii_digit()) => {
                    return Err(format!("in a replacement, write ${0} for a group, not \\{0}", &rest[..1]));
                }
                _ => return Err("in a replacement, `\\` or `$` must follow a backslash".into()),
            };
            parts.extend([Part::Text(&text[..at]), part]);
            text = &rest[length..];
        }
        parts.push(Part::Text(text));
        Ok(Replacement { regex, parts })
    }

    /// `None` as soon as the result is longer than `limit`.
    pub fn apply<'s>(&self, text: Cow<'s, str>, limit: usize) -> Option<Cow<'s, str>> {
        let (mut result, mut done) = (String::new(), None);
        // Finding groups is several times slower than finding matches.
        let with_groups = self.parts.iter().any(|part| matches!(part, Part::Group(1..)));
        let fits = self.regex.each_match(&text, with_groups, |groups| {
            result.push_str(&text[done.replace(groups[0].end).unwrap_or(0)..groups[0].start]);
            self.parts.iter().all(|part| {
                result.push_str(match *part {
                    Part::Text(text) => text,
                    Part::Group(number) => &text[groups[number].clone()],
                });
                result.len() <= limit
            })
        });
        fits.then(|| match done {
            Some(done) => Cow::Owned(result + &text[done..]),
            None => text,
        })
    }
}

/// After a `$`: one digit, and more for as long as they name a group. Also gives how many it took.
fn group(text: &str, groups: usize) -> Result<(Part<'static>, usize), String> {
    const PLAIN: &str = "write \\$ for a dollar, or give the flag \"q\" for plain text";
    let mut digits = text.chars().map_while(|c| c.to_digit(10)).map(|digit| digit as usize);
    let first = digits.next().ok_or_else(|| format!("in a replacement, a digit must follow `$`; {PLAIN}"))?;
    let (mut number, mut length) = (first, 1);
    for digit in digits {
        if number * 10 + digit > groups.max(9) {
            break;
        }
        (number, length) = (number * 10 + digit, length + 1);
    }
    if number > groups {
        return Err(format!("the replacement names the group ${number}, which the pattern lacks; {PLAIN}"));
    }
    Ok((Part::Group(number), length))
}
