//! What HTML's parser knows about each element name (HTML Standard, "Tree construction").

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Is: u16 {
        /// It has no content and no end tag.
        const VOID = 1;
        /// Its content is text in which nothing is escaped.
        const RAW = 1 << 1;
        /// Its content is text, with references.
        const TEXT_ONLY = 1 << 2;
        /// Its start tag closes an open `p`.
        const BLOCK = 1 << 3;
        /// What is inside it closes no `p` or `button` around it.
        const BOUNDARY = 1 << 4;
        /// An `li`, `dd` or `dt` inside it closes none around it.
        const SPECIAL = 1 << 5;
        /// It may stand in `head`.
        const METADATA = 1 << 6;
        /// Its start tag closes the MathML or SVG around it.
        const BREAKOUT = 1 << 7;
        const HEADING = 1 << 8;
        /// A line end at the start of its content is dropped.
        const SKIPS_LINE = 1 << 9;
    }
}

/// The facts about a name in lower case, or `None` if HTML lacks it.
pub fn facts(name: &str) -> Option<Is> {
    let block = Is::BLOCK | Is::SPECIAL;
    let void = Is::VOID | Is::SPECIAL;
    Some(match name {
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => block | Is::HEADING | Is::BREAKOUT,
        "p" | "div" => Is::BLOCK | Is::BREAKOUT,
        "address" | "dialog" => Is::BLOCK,
        "blockquote" | "center" | "dd" | "dl" | "dt" | "li" | "menu" | "ol" | "ul" => block | Is::BREAKOUT,
        "pre" | "listing" => block | Is::BREAKOUT | Is::SKIPS_LINE,
        "article" | "aside" | "details" | "dir" | "fieldset" | "figcaption" | "figure" | "footer"
        | "form" | "header" | "hgroup" | "main" | "nav" | "search" | "section" | "summary" => block,
        "table" => block | Is::BOUNDARY | Is::BREAKOUT,
        "hr" => block | void | Is::BREAKOUT,
        "xmp" => block | Is::RAW,
        "br" | "embed" | "img" => void | Is::BREAKOUT,
        "meta" => void | Is::METADATA | Is::BREAKOUT,
        "base" | "basefont" | "bgsound" | "link" => void | Is::METADATA,
        "area" | "col" | "frame" | "input" | "keygen" | "param" | "source" | "track" | "wbr" => void,
        "script" | "style" | "noframes" => Is::RAW | Is::METADATA,
        "iframe" | "noembed" => Is::RAW,
        "title" => Is::TEXT_ONLY | Is::METADATA,
        "textarea" => Is::TEXT_ONLY | Is::SKIPS_LINE,
        "noscript" => Is::SPECIAL | Is::METADATA,
        "template" => Is::SPECIAL | Is::BOUNDARY | Is::METADATA,
        "applet" | "button" | "caption" | "html" | "marquee" | "object" | "select" | "td" | "th" => {
            Is::SPECIAL | Is::BOUNDARY
        }
        "body" | "head" => Is::SPECIAL | Is::BREAKOUT,
        "colgroup" | "frameset" | "tbody" | "tfoot" | "thead" | "tr" => Is::SPECIAL,
        "b" | "big" | "code" | "em" | "i" | "nobr" | "ruby" | "s" | "small" | "span" | "strike"
        | "strong" | "sub" | "sup" | "tt" | "u" | "var" => Is::BREAKOUT,
        "a" | "abbr" | "acronym" | "audio" | "bdi" | "bdo" | "canvas" | "cite" | "data" | "datalist"
        | "del" | "dfn" | "font" | "ins" | "kbd" | "label" | "legend" | "map" | "mark" | "math" | "meter"
        | "optgroup" | "option" | "output" | "picture" | "progress" | "q" | "rb" | "rp" | "rt" | "rtc"
        | "samp" | "slot" | "svg" | "time" | "video" => Is::empty(),
        _ => return None,
    })
}

/// The only parents under which the parser keeps an element. It is empty if any will do.
pub fn parents(name: &str) -> &'static [&'static str] {
    match name {
        "html" => &[""],
        "head" | "body" => &["html"],
        "frameset" => &["html", "frameset"],
        "frame" => &["frameset"],
        "caption" | "colgroup" | "tbody" | "tfoot" | "thead" => &["table"],
        "col" => &["colgroup", "table"],
        "tr" => &["table", "tbody", "tfoot", "thead"],
        "td" | "th" => &["tr"],
        _ => &[],
    }
}

/// Whether the parser moves text, and elements that do not belong there, out of this element.
pub fn holds_only_its_parts(name: &str) -> bool {
    matches!(name, "table" | "tbody" | "tfoot" | "thead" | "tr" | "colgroup" | "head" | "frameset")
}

/// Whether the start tag of `child` closes a `parent` that it stands directly in.
pub fn closes_parent(child: &str, parent: &str) -> bool {
    match child {
        "option" => parent == "option",
        "optgroup" => matches!(parent, "option" | "optgroup"),
        "rb" | "rtc" => matches!(parent, "rb" | "rp" | "rt" | "rtc"),
        "rp" | "rt" => matches!(parent, "rb" | "rp" | "rt"),
        "input" | "select" | "textarea" => matches!(parent, "select" | "option" | "optgroup"),
        _ => false,
    }
}
