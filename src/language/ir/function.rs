//! The built-in functions and their signatures. `not`, `position` and `last` are forms of their own.

use std::ops::RangeInclusive;

use super::Type;

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($variant:ident $name:literal $arity:expr => $result:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($variant,)*
        }

        impl Function {
            pub const ALL: &[Function] = &[$(Function::$variant,)*];

            pub fn named(name: &str) -> Option<Function> {
                match name {
                    $($name => Some(Function::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Function::$variant => $name,)*
                }
            }

            /// How many arguments a call may be written with. Where that is `0..=1`, the default is `.`.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Function::$variant => $arity,)*
                }
            }

            pub fn result(self) -> Type {
                match self {
                    $(Function::$variant => Type::$result,)*
                }
            }
        }
    };
}

functions! {
    Count "count" 1..=1 => Number,
    Id "id" 1..=1 => Nodes,
    LocalName "local-name" 0..=1 => String,
    NamespaceUri "namespace-uri" 0..=1 => String,
    Name "name" 0..=1 => String,
    String "string" 0..=1 => String,
    Concat "concat" 2..=MANY => String,
    StartsWith "starts-with" 2..=2 => Boolean,
    Contains "contains" 2..=2 => Boolean,
    SubstringBefore "substring-before" 2..=2 => String,
    SubstringAfter "substring-after" 2..=2 => String,
    Substring "substring" 2..=3 => String,
    StringLength "string-length" 0..=1 => Number,
    NormalizeSpace "normalize-space" 0..=1 => String,
    Translate "translate" 3..=3 => String,
    Boolean "boolean" 1..=1 => Boolean,
    True "true" 0..=0 => Boolean,
    False "false" 0..=0 => Boolean,
    Lang "lang" 1..=1 => Boolean,
    Number "number" 0..=1 => Number,
    Sum "sum" 1..=1 => Number,
    Floor "floor" 1..=1 => Number,
    Ceiling "ceiling" 1..=1 => Number,
    Round "round" 1..=2 => Number,
    Matches "matches" 2..=3 => Boolean,
    Replace "replace" 3..=4 => String,
    LowerCase "lower-case" 1..=1 => String,
    UpperCase "upper-case" 1..=1 => String,
    EndsWith "ends-with" 2..=2 => Boolean,
    StringJoin "string-join" 1..=2 => String,
    Compare "compare" 2..=2 => Number,
    DeepEqual "deep-equal" 2..=2 => Boolean,
    Abs "abs" 1..=1 => Number,
    Min "min" 1..=MANY => Number,
    Max "max" 1..=MANY => Number,
    FormatNumber "format-number" 2..=2 => String,
    NormalizeUnicode "normalize-unicode" 1..=2 => String,
    ParseXmlFragment "parse-xml-fragment" 1..=1 => Nodes,
    Trim "trim" 0..=1 => String,
    Codepoint "codepoint" 1..=1 => Number,
    Character "character" 1..=1 => String,
    AddSeconds "add-seconds" 2..=2 => String,
    Serialize "serialize" 1..=1 => String,
    Doc "doc" 1..=1 => Nodes,
    Tokenize "tokenize" 2..=3 => Nodes,
    Mark "mark" 3..=4 => Nodes,
    IsNumber "is-number" 1..=1 => Boolean,
}

impl Function {
    /// Whether its first argument must be a node set.
    pub fn needs_nodes(self) -> bool {
        use Function::*;
        matches!(self, Count | LocalName | NamespaceUri | Name | Sum | Serialize)
    }

    /// Whether it reads the context node without being given it.
    pub fn reads_context(self) -> bool {
        matches!(self, Function::Id | Function::Lang)
    }

    /// Whether each call makes nodes of its own.
    pub fn makes_nodes(self) -> bool {
        matches!(self, Function::ParseXmlFragment | Function::Tokenize | Function::Mark)
    }
}
