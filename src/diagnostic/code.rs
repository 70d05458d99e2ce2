//! The stable codes of errors and warnings.

use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $text:literal,)*) => {
        /// The kind of an error or warning. Of several errors in one rule, the lowest comes first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            /// The code as it is printed, such as `unbound-variable`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Code::$variant => $text,)*
                }
            }
        }
    };
}

codes! {
    /// The rule file or expression cannot be parsed.
    Syntax = "syntax",
    /// A value has the wrong type, or a function has a bad argument.
    Type = "type",
    /// No function has this name.
    UnknownFunction = "unknown-function",
    /// A function or constant is defined through itself.
    RecursiveFunction = "recursive-function",
    /// A parameter has neither a value nor a default.
    MissingParam = "missing-param",
    /// An import is missing, forbidden or circular.
    Import = "import",
    /// A binder stands in a place that is only a condition.
    BinderInCondition = "binder-in-condition",
    /// A variable is bound or placed twice.
    DuplicateVariable = "duplicate-variable",
    /// A variable is read but never bound.
    UnboundVariable = "unbound-variable",
    /// A list binder stands where no list can.
    BadList = "bad-list",
    /// A reused node would have to become another kind of node.
    KindChange = "kind-change",
    /// A node is put where it cannot stand.
    IllegalBinding = "illegal-binding",
    /// The left side can never match.
    VoidPattern = "void-pattern",
    /// The right side does not say what to build.
    NotConstructible = "not-constructible",
    /// The left side is absolute and the right side is not.
    MixedRoots = "mixed-roots",
    /// The rule could mean a rename as well as an addition.
    RenameOrAdd = "rename-or-add",
    /// The rule has two readings on this document.
    Ambiguous = "ambiguous",
    /// A variable that is only read would be deleted.
    UnplacedVariable = "unplaced-variable",
    /// The next node would take the matched position and be rewritten too.
    ShiftingPosition = "shifting-position",
    /// The result always matches and changes again.
    Endless = "endless",
    /// The rule changes nothing.
    NoEffect = "no-effect",
    /// The right side leaves out the first step, so the node moves up.
    Hoist = "hoist",
    /// Another rule always takes or destroys this rule's matches first.
    Shadowed = "shadowed",
    /// A value computed from itself keeps changing.
    SelfFeeding = "self-feeding",
    /// Setting a value would drop child elements.
    Flattening = "flattening",
    /// The result would not be well-formed XML.
    InvalidResult = "invalid-result",
    /// The run passed its limit on steps or growth.
    StepLimit = "step-limit",
    /// A deleted element still held text.
    DroppedContent = "dropped-content",
    /// A path used as a value never selected a node.
    EmptyValue = "empty-value",
    /// NaN or Infinity would be written, or a text that is no number was ordered against a number.
    NotANumber = "not-a-number",
    /// An integer has more digits than a number can hold.
    Precision = "precision",
    /// A document or a rule names a file that it may not read or write.
    ForbiddenPath = "forbidden-path",
    /// A reference whose value is unknown would be written as HTML or text.
    UnreadEntity = "unread-entity",
    /// An element that HTML lacks was copied for want of a rule.
    Unconverted = "unconverted",
    /// A rule called `fail`.
    Fail = "fail",
    /// A rule called `warn`.
    Warn = "warn",
    /// A solution of a `once` phase lost one of its nodes to an earlier one.
    Skipped = "skipped",
    /// A name matched nothing, but the document has it with another prefix or namespace.
    NameNeverMatched = "name-never-matched",
    /// The document is not well-formed, but has only one meaning, and was read.
    Tolerated = "tolerated",
    /// A file that a folder gave is not XML, and was passed over.
    NotXml = "not-xml",
    /// A folder gave no document.
    NoDocuments = "no-documents",
    /// The document is not well-formed XML.
    IllFormed = "ill-formed",
    /// The document's bytes do not fit its encoding, or the encoding is unknown.
    Encoding = "encoding",
    /// A limit on the size of a document or expression was passed.
    Limit = "limit",
    /// The expression cannot be answered in one pass.
    NotStreamable = "not-streamable",
    /// A rule never matched, though every rule was required to.
    Unmatched = "unmatched",
    /// The join-free route had no rule for a reverse step.
    JoinKept = "join-kept",
    /// The caller stopped the run.
    Cancelled = "cancelled",
    /// Reading or writing failed.
    Io = "io",
    /// The options or parameters are wrong.
    Usage = "usage",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
