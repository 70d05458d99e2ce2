//! Rule files and places in them.

use std::path::PathBuf;

/// An index into [`Files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A range of bytes in a rule file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The empty span at its end.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// The text of a rule file, an `-e` argument or a query.
#[derive(Clone, Debug)]
pub struct RuleFile {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// What `import` and `doc()` are relative to; `None` in the standard library.
    pub folder: Option<PathBuf>,
}

impl RuleFile {
    /// Whether it belongs to the standard library, and not to the user.
    pub fn is_built_in(&self) -> bool {
        self.folder.is_none()
    }
}

/// Every file that a program was compiled from.
#[derive(Clone, Debug, Default)]
pub struct Files(Vec<RuleFile>);

impl Files {
    pub fn add(&mut self, file: RuleFile) -> FileId {
        self.0.push(file);
        FileId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: FileId) -> &RuleFile {
        &self.0[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &RuleFile> {
        self.0.iter()
    }

    /// The source text of a span.
    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).text.get(span.start as usize..span.end as usize).unwrap_or("")
    }
}
