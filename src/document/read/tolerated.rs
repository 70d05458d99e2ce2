//! The faults that have only one possible meaning. The reader accepts them, and warns once of each kind.

use rustc_hash::FxHashSet;

use super::refusal::brief;
use crate::diagnostic::{Code, Problem, Remedy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Blanks or comments stand before the XML declaration.
    LateDeclaration,
    /// The declaration names an encoding that the first bytes rule out.
    FalseEncoding,
    SeveralRoots,
    UndeclaredEntity,
    UndeclaredPrefix,
    /// A comment holds `--`.
    Hyphens,
    /// A reference to a control character, outside XML 1.1.
    ControlCharacter,
    /// Two references to surrogates, which together spell one character.
    SurrogatePair,
}

/// The faults of one document. Rules may keep and copy these, but add no others.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    /// The kind of each warning.
    pub kinds: Vec<Fault>,
    pub warnings: Vec<Problem>,
    /// The prefixes that are used where nothing declares them.
    pub prefixes: FxHashSet<Box<str>>,
    /// The entities that are referred to although nothing can declare them.
    pub entities: FxHashSet<Box<str>>,
    /// A bit for each control character that a reference spells.
    pub controls: u32,
}

impl Faults {
    #[inline]
    pub fn has(&self, fault: Fault) -> bool {
        self.kinds.contains(&fault)
    }

    /// Notes a fault at the offset `at`. `subject` is what the message quotes, if it quotes anything.
    #[inline(never)]
    pub fn note(&mut self, fault: Fault, subject: &str, at: usize) {
        match fault {
            Fault::UndeclaredPrefix if !self.prefixes.contains(subject) => {
                self.prefixes.insert(subject.into());
            }
            Fault::UndeclaredEntity if !self.entities.contains(subject) => {
                self.entities.insert(subject.into());
            }
            _ => {}
        }
        if !self.has(fault) {
            self.add(fault, warning(fault, &brief(subject)).at(Some(at)));
        }
    }

    /// Keeps a warning, unless there is one of its kind.
    pub fn add(&mut self, fault: Fault, warning: Problem) {
        if !self.has(fault) {
            self.kinds.push(fault);
            self.warnings.push(warning);
        }
    }

    /// Turns the offsets of the warnings into places.
    pub fn locate(&mut self, locate: impl FnMut(Problem) -> Problem) {
        self.warnings = std::mem::take(&mut self.warnings).into_iter().map(locate).collect();
    }
}

fn warning(fault: Fault, subject: &str) -> Problem {
    let (message, cure) = match fault {
        Fault::LateDeclaration => (
            "the XML declaration is not at the very start of the file".to_owned(),
            "remove what stands before it".to_owned(),
        ),
        Fault::FalseEncoding => (
            format!("the file is in {subject}, and not in the encoding that it declares"),
            format!("make the declaration say {subject}"),
        ),
        Fault::SeveralRoots => {
            ("the document has more than one root element".to_owned(), "wrap them in one".to_owned())
        }
        Fault::UndeclaredEntity if super::html_entity(subject).is_some() => (
            format!("the entity `{subject}` is not declared, and is read as in HTML and MathML"),
            "declare such entities, or use character references".to_owned(),
        ),
        Fault::UndeclaredEntity => {
            let message = format!("the entity `{subject}` is not declared, so its text is not known");
            let hint = "the reference is kept; for rules to see its text, supply a file that declares it";
            return Problem::warning(Code::Tolerated, message).hint(hint).remedy(Remedy::Entities);
        }
        Fault::UndeclaredPrefix => (
            format!("the prefix `{subject}` is not declared, so its names are in no namespace"),
            format!("add `xmlns:{subject}=\"…\"` to this element or one around it"),
        ),
        Fault::Hyphens => ("a comment holds `--`".to_owned(), "put a space between the hyphens".to_owned()),
        Fault::ControlCharacter => (
            format!("`{subject}` is a control character, which XML 1.0 does not allow"),
            "remove such characters, or declare version 1.1".to_owned(),
        ),
        Fault::SurrogatePair => (
            format!("`{subject}` is a pair of surrogates, and is read as one character"),
            "write one reference to that character".to_owned(),
        ),
    };
    Problem::warning(Code::Tolerated, message)
        .hint(format!("other XML tools may refuse the document; {cure}"))
}
