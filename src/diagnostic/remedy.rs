//! The settings with which a caller can cure a problem.

/// A setting that would cure a problem. Messages do not spell it, since each interface has its own name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// A higher limit on the steps of a run.
    Steps,
    /// A higher limit on the growth of the tree and of strings.
    Growth,
    /// A higher limit on the nesting of elements.
    Depth,
    /// A higher limit on the attributes of one tag.
    Attributes,
    /// A higher limit on what entities expand to.
    EntityExpansion,
    /// A higher limit on the nesting of expressions.
    Nesting,
    /// A higher limit on what an archive expands to.
    Unpacked,
    /// Naming the document's encoding.
    Encoding,
    /// Supplying a file of entity declarations.
    Entities,
    /// Allowing documents to name the files of another folder.
    AllowRead,
    /// Giving a parameter a value.
    Param,
    /// Binding a prefix.
    Namespace,
    /// Answering the query in one pass.
    Stream,
    /// Reading the whole document before answering the query.
    WholeDocument,
}
