//! The flat index of elements that the checking scan leaves behind.

/// The `parent` of an element at the top of a document or fragment.
pub const NO_PARENT: u32 = u32::MAX;

/// One element. Elements are stored in document order; offsets are bytes of the decoded text.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// The `<` of its start tag.
    pub start: u32,
    /// Just after its start tag. Equal to `end` in an empty tag.
    pub content: u32,
    /// Just after its end tag.
    pub end: u32,
    /// An index into the source's element names.
    pub name: u32,
    pub parent: u32,
    /// The index just after its last descendant.
    pub next: u32,
    /// It has attributes or namespace declarations, written or defaulted.
    pub has_attributes: bool,
    /// It has namespace declarations, written or defaulted.
    pub declares: bool,
    /// It has a comment or processing instruction as a child.
    pub has_asides: bool,
}
