//! Comments and processing instructions, which may stand in content and in the internal subset alike.

use crate::diagnostic::Result;
use crate::document::read::chars::is_space;
use crate::document::read::refusal::{check_ncname, expected, ill_formed, unclosed};
use crate::document::read::token::{Markup, name_end};
use crate::document::read::tolerated::{Fault, Faults};

/// Checks the comment or instruction at `at`, if there is one, and gives its end.
pub fn either(text: &str, at: usize, faults: &mut Faults) -> Result<Option<usize>> {
    match text[at..].starts_with('<').then(|| Markup::at(text.as_bytes(), at)) {
        Some(Markup::Comment) => comment(text, at, faults).map(Some),
        Some(Markup::Instruction) => instruction(text, at).map(Some),
        _ => Ok(None),
    }
}

/// Checks the comment at `at`, and gives its end.
pub fn comment(text: &str, at: usize, faults: &mut Faults) -> Result<usize> {
    let bytes = text.as_bytes();
    let end = Markup::Comment.end(bytes, at).ok_or_else(|| unclosed(at, "comment"))?;
    let inside = at + "<!--".len();
    // The first hyphen of `-->` is taken in, since `--->` is not allowed either.
    let mut hyphens = memchr::memchr_iter(b'-', &bytes[inside..end - 3]).map(|found| inside + found);
    if let Some(found) = hyphens.find(|found| bytes[found + 1] == b'-') {
        faults.note(Fault::Hyphens, "", found);
    }
    Ok(end)
}

/// Checks the processing instruction at `at`, and gives its end.
pub fn instruction(text: &str, at: usize) -> Result<usize> {
    let (bytes, start) = (text.as_bytes(), at + "<?".len());
    let after = name_end(bytes, start);
    match &text[start..after] {
        "" => return Err(expected(text, start, "the name of a processing instruction")),
        "xml" => {
            let hint = "a document has one declaration, and nothing may stand before it";
            return Err(
                ill_formed(at, "the XML declaration must be at the very start of the file").hint(hint)
            );
        }
        target if target.eq_ignore_ascii_case("xml") => {
            let problem = ill_formed(start, format!("the name `{target}` is reserved"));
            return Err(problem.hint("the XML declaration starts with `<?xml`, in lower case"));
        }
        target => check_ncname(target, start)?,
    }
    let end = Markup::Instruction.end(bytes, at).ok_or_else(|| unclosed(at, "processing instruction"))?;
    if after + "?>".len() != end && !is_space(bytes[after]) {
        return Err(expected(text, after, "a space or `?>`"));
    }
    Ok(end)
}
