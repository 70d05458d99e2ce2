//! The built-in functions, with all that the rest of the crate may assume about each.
//! `not`, `position` and `last` are forms of their own.

use std::ops::RangeInclusive;

use super::Type;

/// What a function reads of an argument that is nodes. Each variant reads no less than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    /// Only which nodes there are.
    Identity,
    /// The name of the first node.
    Name,
    /// The string value of the first node.
    FirstValue,
    /// The string value of every node.
    AllValues,
    /// The names, attributes and content of every node and of all that is inside it.
    Subtrees,
    /// The subtrees as they are spelt, and the namespace declarations around them.
    Markup,
}

/// What a function reads besides its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlsoReads {
    Nothing,
    /// The context node and its ancestors.
    Ancestors,
    /// Any part of the document that holds the context node.
    Document,
    /// The document's XML declaration or DOCTYPE, which change only after all phases.
    Prolog,
    /// Other files, or the paths of files, which do not change during a command.
    Files,
}

/// When a call can end the run with an error, apart from the limits on the length of a string and of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fails {
    Never,
    /// Only for a bad argument after the first, so a call in which those are literals is checked before the run.
    OnPattern,
    /// Likewise, for a bad argument after the second.
    OnOption,
    /// For some values of any argument.
    OnValue,
}

/// What the first argument must be, and whether it is `.` when it is left out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum First {
    Any,
    AnyOrContext,
    Nodes,
    NodesOrContext,
}

/// One row of the table.
struct Facts {
    name: &'static str,
    parameters: &'static str,
    description: &'static str,
    arity: RangeInclusive<usize>,
    result: Type,
    first: First,
    reads: Reads,
    also_reads: AlsoReads,
    makes_nodes: bool,
    fails: Fails,
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($(
        $variant:ident $name:literal ($parameters:literal) $description:literal
        $arity:expr => $result:ident, first: $first:ident, reads: $reads:ident, also: $also:ident,
        makes_nodes: $makes:literal, fails: $fails:ident;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($variant,)*
        }

        impl Function {
            pub const ALL: &[Function] = &[$(Function::$variant,)*];
        }

        static TABLE: &[Facts] = &[$(Facts {
            name: $name,
            parameters: $parameters,
            description: $description,
            arity: $arity,
            result: Type::$result,
            first: First::$first,
            reads: Reads::$reads,
            also_reads: AlsoReads::$also,
            makes_nodes: $makes,
            fails: Fails::$fails,
        },)*];
    };
}

functions! {
    Count "count" ("nodes") "how many nodes there are"
        1..=1 => Number, first: Nodes, reads: Identity, also: Nothing, makes_nodes: false, fails: Never;
    Id "id" ("ids") "the elements with those IDs"
        1..=1 => Nodes, first: Any, reads: AllValues, also: Document, makes_nodes: false, fails: Never;
    LocalName "local-name" ("[node]") "its name without the prefix"
        0..=1 => String, first: NodesOrContext, reads: Name, also: Nothing, makes_nodes: false, fails: Never;
    NamespaceUri "namespace-uri" ("[node]") "the namespace of its name"
        0..=1 => String, first: NodesOrContext, reads: Name, also: Nothing, makes_nodes: false, fails: Never;
    Name "name" ("[node]") "its name as written"
        0..=1 => String, first: NodesOrContext, reads: Name, also: Nothing, makes_nodes: false, fails: Never;
    String "string" ("[value]") "the value as a string"
        0..=1 => String, first: AnyOrContext, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Concat "concat" ("a, b, …") "the strings, one after another"
        2..=MANY => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    StartsWith "starts-with" ("s, start") "whether `s` starts so"
        2..=2 => Boolean, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Contains "contains" ("s, part") "whether `part` occurs in `s`"
        2..=2 => Boolean, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    SubstringBefore "substring-before" ("s, part") "what precedes the first `part`, or `\"\"`"
        2..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    SubstringAfter "substring-after" ("s, part") "what follows the first `part`, or `\"\"`"
        2..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Substring "substring" ("s, start [, length]") "that part of `s`; the first character is number 1"
        2..=3 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    StringLength "string-length" ("[s]") "how many characters it has"
        0..=1 => Number, first: AnyOrContext, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    NormalizeSpace "normalize-space" ("[s]") "its words, with one space between them"
        0..=1 => String, first: AnyOrContext, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Translate "translate" ("s, from, to") "`s` with each character of `from` replaced by that of `to`, or dropped"
        3..=3 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Boolean "boolean" ("value") "false for no node, `\"\"`, 0 and NaN"
        1..=1 => Boolean, first: Any, reads: Identity, also: Nothing, makes_nodes: false, fails: Never;
    True "true" ("") "true"
        0..=0 => Boolean, first: Any, reads: Identity, also: Nothing, makes_nodes: false, fails: Never;
    False "false" ("") "false"
        0..=0 => Boolean, first: Any, reads: Identity, also: Nothing, makes_nodes: false, fails: Never;
    Lang "lang" ("language") "whether the nearest `xml:lang` is that language, or a variety of it"
        1..=1 => Boolean, first: Any, reads: FirstValue, also: Ancestors, makes_nodes: false, fails: Never;
    Number "number" ("[value]") "the value as a number, or NaN"
        0..=1 => Number, first: AnyOrContext, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Sum "sum" ("nodes") "the sum of their values"
        1..=1 => Number, first: Nodes, reads: AllValues, also: Nothing, makes_nodes: false, fails: Never;
    Floor "floor" ("x") "the greatest integer that is not above `x`"
        1..=1 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Ceiling "ceiling" ("x") "the least integer that is not below `x`"
        1..=1 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Round "round" ("x [, digits]") "to that many decimals, or to tens and hundreds if it is negative; a half goes up"
        1..=2 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Matches "matches" ("s, regex [, flags]") "whether some part of `s` matches"
        2..=3 => Boolean, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnPattern;
    Replace "replace" ("s, regex, replacement [, flags]") "`s` with each match replaced"
        3..=4 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnPattern;
    LowerCase "lower-case" ("s") "in small letters, by Unicode's rules"
        1..=1 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    UpperCase "upper-case" ("s") "in capitals, by Unicode's rules"
        1..=1 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    EndsWith "ends-with" ("s, end") "whether `s` ends so"
        2..=2 => Boolean, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    StringJoin "string-join" ("items [, separator]") "their values, one after another"
        1..=2 => String, first: Any, reads: AllValues, also: Nothing, makes_nodes: false, fails: Never;
    Compare "compare" ("a, b [, \"version\"]") "-1, 0 or 1, by code point or as versions"
        2..=3 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnOption;
    DeepEqual "deep-equal" ("a, b") "whether the nodes are alike one by one"
        2..=2 => Boolean, first: Any, reads: Subtrees, also: Nothing, makes_nodes: false, fails: Never;
    Abs "abs" ("x") "the absolute value"
        1..=1 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Min "min" ("a, …") "the least of all the nodes and other values, as numbers"
        1..=MANY => Number, first: Any, reads: AllValues, also: Nothing, makes_nodes: false, fails: Never;
    Max "max" ("a, …") "the greatest of all the nodes and other values, as numbers"
        1..=MANY => Number, first: Any, reads: AllValues, also: Nothing, makes_nodes: false, fails: Never;
    FormatNumber "format-number" ("x, picture") "`x` by a picture of XPath 3.1, such as `#,##0.00`"
        2..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnPattern;
    NormalizeUnicode "normalize-unicode" ("s [, form]") "in NFC, or in `NFD`, `NFKC` or `NFKD`"
        1..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnPattern;
    ParseXmlFragment "parse-xml-fragment" ("s") "a root whose children are the nodes that `s` spells"
        1..=1 => Nodes, first: Any, reads: FirstValue, also: Nothing, makes_nodes: true, fails: OnValue;
    Trim "trim" ("[s]") "`s` without spaces, tabs and line ends at either end"
        0..=1 => String, first: AnyOrContext, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Codepoint "codepoint" ("s") "the number of the first character, or NaN"
        1..=1 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Character "character" ("n") "the character with that number"
        1..=1 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnValue;
    AddSeconds "add-seconds" ("date-time, n") "an ISO 8601 date-time, moved"
        2..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnValue;
    Serialize "serialize" ("nodes") "their markup, as written where it is untouched"
        1..=1 => String, first: Nodes, reads: Markup, also: Nothing, makes_nodes: false, fails: Never;
    Doc "doc" ("path [, node]") "the root of a local file"
        1..=2 => Nodes, first: Any, reads: FirstValue, also: Files, makes_nodes: false, fails: OnValue;
    Tokenize "tokenize" ("s, regex [, flags]") "the non-empty pieces between the matches, as `token` elements"
        2..=3 => Nodes, first: Any, reads: FirstValue, also: Nothing, makes_nodes: true, fails: OnPattern;
    Mark "mark" ("s, regex, name [, flags]") "`s` as text nodes, with each non-empty match in an element `name`"
        3..=4 => Nodes, first: Any, reads: FirstValue, also: Nothing, makes_nodes: true, fails: OnPattern;
    IsNumber "is-number" ("value") "whether it has the type number; the string `\"1\"` has not"
        1..=1 => Boolean, first: Any, reads: Identity, also: Nothing, makes_nodes: false, fails: Never;
    Date "date" ("s") "the seconds since 1970 of an ISO 8601 or RFC 822 date"
        1..=1 => Number, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnValue;
    FormatDate "format-date" ("seconds, pattern") "that time in UTC, by the letters of `strftime`, such as `%Y-%m-%d`"
        2..=2 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: OnValue;
    VersionKey "version-key" ("s") "a string by which `by` sorts versions"
        1..=1 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    Json "json" ("value") "a string, number or boolean as JSON, and `null` for NaN or no node"
        1..=1 => String, first: Any, reads: FirstValue, also: Nothing, makes_nodes: false, fails: Never;
    GenerateId "generate-id" ("[node]") "its `id` or `xml:id`, or else a name that no other node has"
        0..=1 => String, first: NodesOrContext, reads: Name, also: Document, makes_nodes: false, fails: Never;
    Doctype "doctype" ("") "the text of the document's DOCTYPE, or `\"\"`"
        0..=0 => String, first: Any, reads: Identity, also: Prolog, makes_nodes: false, fails: Never;
    Declaration "declaration" ("") "the text of the document's XML declaration, or `\"\"`"
        0..=0 => String, first: Any, reads: Identity, also: Prolog, makes_nodes: false, fails: Never;
    FilePath "file-path" ("[node]") "the path of its file as that was given, or `\"\"`"
        0..=1 => String, first: NodesOrContext, reads: Identity, also: Files, makes_nodes: false, fails: Never;
    FileName "file-name" ("[node]") "the last part of that path"
        0..=1 => String, first: NodesOrContext, reads: Identity, also: Files, makes_nodes: false, fails: Never;
    DocAvailable "doc-available" ("path [, node]") "whether that file is there, and is XML"
        1..=2 => Boolean, first: Any, reads: FirstValue, also: Files, makes_nodes: false, fails: OnValue;
    UnparsedText "unparsed-text" ("path [, node]") "the text of a file in UTF-8"
        1..=2 => String, first: Any, reads: FirstValue, also: Files, makes_nodes: false, fails: OnValue;
    UnparsedTextAvailable "unparsed-text-available" ("path [, node]") "whether that file is there, and is such a text"
        1..=2 => Boolean, first: Any, reads: FirstValue, also: Files, makes_nodes: false, fails: OnValue;
    Collection "collection" ("[glob]") "the roots of the files that match, or of all the command's documents"
        0..=1 => Nodes, first: Any, reads: FirstValue, also: Files, makes_nodes: false, fails: OnValue;
}

impl Function {
    #[inline]
    fn facts(self) -> &'static Facts {
        &TABLE[self as usize]
    }

    pub fn named(name: &str) -> Option<Function> {
        Function::ALL.iter().copied().find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// The call as the manual shows it, such as `substring(s, start [, length])`.
    pub fn signature(self) -> String {
        format!("{}({})", self.name(), self.facts().parameters)
    }

    /// What it gives, in one line of Markdown.
    pub fn description(self) -> &'static str {
        self.facts().description
    }

    /// How many arguments a call may be written with.
    pub fn arity(self) -> RangeInclusive<usize> {
        self.facts().arity.clone()
    }

    pub fn result(self) -> Type {
        self.facts().result
    }

    /// Whether its first argument must be nodes.
    pub fn needs_nodes(self) -> bool {
        matches!(self.facts().first, First::Nodes | First::NodesOrContext)
    }

    /// Whether a call with no argument is given `.`.
    pub fn defaults_to_context(self) -> bool {
        matches!(self.facts().first, First::AnyOrContext | First::NodesOrContext)
    }

    #[inline]
    pub fn reads(self) -> Reads {
        self.facts().reads
    }

    #[inline]
    pub fn also_reads(self) -> AlsoReads {
        self.facts().also_reads
    }

    /// Whether it reads the context node without being given it.
    #[inline]
    pub fn reads_context(self) -> bool {
        matches!(self.also_reads(), AlsoReads::Ancestors | AlsoReads::Document)
    }

    /// Whether each call makes nodes of its own, so that two equal calls give different nodes.
    pub fn makes_nodes(self) -> bool {
        self.facts().makes_nodes
    }

    /// Whether it can give nodes that are not in the document: new ones, or those of another file.
    pub fn gives_other_trees(self) -> bool {
        self.makes_nodes() || self.also_reads() == AlsoReads::Files && self.result() == Type::Nodes
    }

    pub fn fails(self) -> Fails {
        self.facts().fails
    }

    /// The arguments on which a call can fail.
    pub fn risky<A>(self, arguments: &[A]) -> &[A] {
        match self.fails() {
            Fails::Never => &[],
            Fails::OnOption => &arguments[2..],
            Fails::OnPattern => &arguments[1..],
            Fails::OnValue => arguments,
        }
    }

    /// Whether it opens files.
    pub fn opens_files(self) -> bool {
        self.also_reads() == AlsoReads::Files && !self.needs_nodes()
    }

    /// Whether its result is not nodes, and depends on nothing but the string or number of each argument.
    pub fn is_of_strings(self) -> bool {
        self.reads() == Reads::FirstValue
            && self.also_reads() == AlsoReads::Nothing
            && self.result() != Type::Nodes
    }

    /// Whether it makes one value of all the nodes that it is given, as `count` and `sum` do.
    pub fn is_aggregate(self) -> bool {
        self == Function::Count || self.reads() == Reads::AllValues && self.result() != Type::Nodes
    }
}
