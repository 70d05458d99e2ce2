//! Seeded random rule files over the few names of [`document`], so that most compile, fire and feed each other.

use fastrand::Rng;

use super::random_xpath::{Grammar, pick};

const NAMES: [&str; 3] = ["a", "b", "c"];
const ELEMENTS: [&str; 7] = ["a", "a", "b", "b", "c", "*", "(a | b)"];

/// The axes after a spine's first step, as they are written between two steps.
const LINKS: [&str; 20] = [
    "/",
    "/",
    "/",
    "/",
    "/",
    "/",
    "//",
    "//",
    "/f-s::",
    "/f-s::",
    "/f-s::",
    "/p-s::",
    "/p-s::",
    "/desc::",
    "/desc-or-self::",
    "/following::",
    "/preceding::",
    "/parent::",
    "/anc::",
    "/anc-or-self::",
];

pub const CONDITIONS: [&str; 48] = [
    "@x",
    "not @x",
    "@x = 1",
    "@x != 2",
    "@id",
    "@k = 1",
    "@k = @x",
    "a",
    "not b",
    "not *",
    "not node()",
    "text()",
    ". = '1'",
    ". != ''",
    "b = 1",
    "*[1]/self::a",
    "*[last()]/self::b",
    "count(*) = 2",
    "count(*) < 2",
    ".//c",
    "not .//a",
    "parent::a",
    "not parent::b",
    "../@x",
    "anc::b",
    "not anc::c",
    "p-s::a",
    "not p-s::b",
    "f-s::b",
    "not f-s::*",
    "p-s::*[1]/self::a",
    "f-s::node()[1]/self::text()",
    "preceding::c",
    "not following::a",
    "@id = p-s::a/@id",
    "not @id = p-s::*/@id",
    "@k = f-s::*/@id",
    "@k = //b/@id",
    "not @id = preceding::*/@k",
    ". = p-s::*",
    "count(p-s::*) = 1",
    "count(//b) > 1",
    "count(preceding::a) mod 2 = 0",
    "/*/@x",
    "lang('1')",
    "id('1')",
    "id('2')/self::a",
    "number(@k) = p-s::*/@id",
];

const POSITIONS: [&str; 6] = ["1", "1", "2", "last()", "-2", "position() > 1"];

pub const VALUES: [&str; 22] = [
    "1",
    "2",
    "'t'",
    "''",
    "@x",
    "@id",
    "@k",
    "name()",
    "name(..)",
    "count(*)",
    "count(node())",
    "count(p-s::*)",
    "count(preceding::a | anc::a)",
    "count(//c)",
    "string(p-s::*[1]/@id)",
    "string(preceding::b[1]/@k)",
    "name(f-s::*[1])",
    "string(anc::*[@x][1]/@x)",
    "substring(string(text()), 1, 1)",
    "sum(*/@x)",
    "(let $v := @k return sum(//*[@id = $v]/@x))",
    "(let $v := . return count(preceding::*[deep-equal(., $v)]))",
];

pub const SCOPES: [&str; 9] = ["a", "b", "c", "*[@x]", "*[@x = 1]", "a/b", "*[c]", "b[1]", "*[p-s::a]"];

/// Steps that do several things to one node, or to a node and one around it. None matches its own result.
const COMPOUND_EDITS: [&str; 30] = [
    "a -> a/d[? by @x][@x = 1][@k = 2]",
    "b[?x] -> $x/../<d k='{@x}'><e>1</e></d>[? by @k]",
    "a -> a/b[?]/<c x='1'><d/></c>[? by @x]",
    "a/b[?x] -> a/d[? by @k][@k = string($x/@k)]/$x",
    "a/@k[?] := count(../p-s::*)",
    "b[not d]/d[?]/@x[?] := name(../../..)",
    "@x[?a] -> @xml:lang[?a]",
    "@id[?a] -> @xml:id[?a]",
    "@id[?a] -> @xml:id[?a]\nb[?_x][@seen] -> c/*[copy($_x/*)]",
    "@id[?a] -> @xml:id[?a]\n@xml:id[?a][. = 1][../@seen] -> $a[. = 2]",
    "b[?x] -> d/c[?x]",
    "a[?x] -> d/b[?x][@id = 2]",
    "*[?p]/b[?x] -> *[?p], c[?x]",
    "*[?p]/a[?x] -> b[?x]/$p",
    "a[?p]/*[?x] -> c[?p], a[?x][. = '']",
    "a[?p]/node()[?k*] -> $k, c[?p]",
    "a[?_p]/*[?k+] -> b[?k+]",
    "a[?p]//b[?x] -> d/c[?p], c[?x]",
    "a[?x]/f-s::*[?y] -> *[?y]/c[?x]",
    "b[?x]/p-s::*[?y] -> c[?x]/a[?y]",
    "b[?x]/following::*[?y] -> *[?y][.]/c[?x]",
    "*[?p][@x[?a]]/*[?y] -> *[?p]/*[?y][@k[?a]]",
    "*[?p]/*[?y][@k[?a]] -> *[?p][@id[?a][. = 1]]/*[?y]",
    "b[?x][@id[?a]] -> c[?x], d[@x[?a]]",
    "a[?p]/text()[?t] -> $t[. = 1], c[?p]",
    "b[?p]/text()[?t][. = 1] -> b[?p]/c/text()[?t][. = 2]",
    "a[?p]/*[?k+] -> c[?p]/*[?k+ by name() descending][@k = position()]",
    "b[?_x] -> c/*[copy($_x/*)][self::a]",
    "b[?x] -> c[?x][@xmlns = 'u']",
    "a[?x][b[?_y]] -> d/c[?x][. = 1]",
];

/// A rule that marks each element once a condition holds there, and one whose steps may make it hold.
pub fn reader_and_editor(rng: &mut Rng) -> String {
    let condition = match rng.u8(..4) {
        0 => Grammar { positions: true, functions: true, depth: 1 }.relative(rng),
        1 => format!(
            "{}{}[{}]",
            pick(rng, &["../", "..//", "//", "f-s::", "following::", "anc::*/"]),
            pick(rng, &ELEMENTS),
            pick(rng, &CONDITIONS)
        ),
        2 => format!(
            "{}{}",
            pick(rng, &["../", "../*/", "//", "f-s::*/", "following::*/"]),
            pick(rng, &["a", "b", "c", "@x", "@k", "@id", "text()", "b[last()]"])
        ),
        _ => pick(rng, &CONDITIONS).to_owned(),
    };
    let test = pick(rng, &["not", "not", "boolean"]);
    format!("*[?e][not @seen][{test}({condition})] -> *[?e][@seen = 1]\n{}\n", pick(rng, &COMPOUND_EDITS))
}

/// One to three rules in each of one or two phases.
pub fn program(rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..[1, 1, 2][rng.usize(..3)] {
        let once = rng.u8(..3) == 0;
        text += if once { "phase once" } else { "phase" };
        for keyword in ["within", "except"] {
            if rng.u8(..8) == 0 {
                text += &format!(" {keyword} {}", pick(rng, &SCOPES));
            }
        }
        for _ in 0..rng.usize(1..=3) {
            text += &format!("\n{}", rule(rng, once));
        }
        text += "\n";
    }
    text
}

/// An element `r` with about `size` nodes in it. Some documents have a line for each tag, and some have namespaces.
pub fn document(rng: &mut Rng, size: usize) -> String {
    let (line, declares) = (pick(rng, &["", "", "\n"]), rng.u8(..5) == 0);
    let (mut text, mut open) = ("<r>".to_owned(), Vec::new());
    for _ in 0..size {
        while !open.is_empty() && rng.bool() {
            text.extend(open.pop().map(|name| format!("</{name}>")));
        }
        if rng.u8(..4) == 0 {
            text += pick(rng, &["1", "1", "2", "t", "&#49;", "<![CDATA[2]]>", "<!--1-->", "<?p 1?>"]);
            continue;
        }
        let name = pick(rng, &["a", "a", "b", "b", "c"]);
        text += &format!("{line}{}<{name}", " ".repeat(line.len() * (open.len() + 1)));
        for attribute in ["x", "id", "k"] {
            if rng.u8(..5) < 2 {
                text += &format!(" {attribute}=\"{}\"", rng.u8(1..=2));
            }
        }
        if declares {
            text += pick(rng, &["", "", " xmlns='u'", " xmlns=''", " xmlns:p='v' p:x='1'"]);
        }
        text += ">";
        open.push(name);
    }
    text.extend(open.into_iter().rev().map(|name| format!("</{name}>")));
    text + line + "</r>"
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Element,
    Attribute,
    Text,
    Elements,
    Nodes,
}

#[derive(Clone, Copy)]
struct Variable {
    /// Starts with `_`, so that no check objects to its deletion.
    name: &'static str,
    holds: Holds,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    variables: Vec<Variable>,
    /// What values can read besides the context node.
    readable: Vec<String>,
}

pub fn rule(rng: &mut Rng, once: bool) -> String {
    let mut writer = Writer { rng, variables: Vec::new(), readable: Vec::new() };
    // Most rules that repeat take a mark or a name that keeps them from matching again.
    let (first, exit) = match writer.rng.u8(..if once { 12 } else { 7 }) {
        0 | 1 => ("a".to_owned(), pick(writer.rng, &["[self::b]", "[self::c]"])),
        2 => ("b".to_owned(), "[self::c]"),
        3 => (format!("{}[not @x]", pick(writer.rng, &ELEMENTS)), "[@x = 1]"),
        4 => (format!("{}[@k = 1]", pick(writer.rng, &ELEMENTS)), "[@k = 2]"),
        _ => (pick(writer.rng, &ELEMENTS).to_owned(), ""),
    };
    let (left, repeated) = writer.left(&first);
    let right = match writer.rng.u8(..24) {
        0 if once => format!("warn({})", writer.value(false)),
        _ => writer.right(exit, repeated, once),
    };
    format!("{left} -> {right}")
}

impl Writer<'_> {
    fn chance(&mut self, one_in: u8) -> bool {
        self.rng.u8(..one_in) == 0
    }

    fn bind(&mut self, holds: Holds, clause: &str) -> String {
        let name = ["_x", "_y", "_z", "_v", "_w", "_u"][self.variables.len()];
        self.variables.push(Variable { name, holds });
        self.readable.push(format!("${name}"));
        match holds {
            Holds::Elements | Holds::Nodes => format!("[?{name}{clause}]"),
            _ => format!("[?{name}]"),
        }
    }

    fn condition(&mut self) -> String {
        match (self.rng.u8(..12), self.readable.first()) {
            (0, _) => Grammar { positions: true, functions: true, depth: 1 }.relative(self.rng),
            (1, Some(bound)) => {
                format!("{} = {bound}/{}", pick(self.rng, &["@k", "@id"]), pick(self.rng, &["@k", "@id"]))
            }
            (2, Some(bound)) => format!("{}//a[@k = {bound}/@k]", pick(self.rng, &["", "not ", "."])),
            (3, _) => format!("{} or {}", pick(self.rng, &CONDITIONS), pick(self.rng, &CONDITIONS)),
            _ => pick(self.rng, &CONDITIONS).to_owned(),
        }
    }

    fn qualifiers(&mut self, one_in: u8) -> String {
        let mut text = String::new();
        while self.chance(one_in) {
            let inside =
                if self.chance(4) { pick(self.rng, &POSITIONS).to_owned() } else { self.condition() };
            text += &format!("[{inside}]");
        }
        text
    }

    /// With the first step as the right side may repeat it, if it has no binder.
    fn left(&mut self, first: &str) -> (String, Option<String>) {
        let above = pick(self.rng, &["", "", "", "", "", "", "/r/", "*/", "a/", "r//"]);
        let mut text = match self.rng.u8(..14) {
            0 => format!("{}{}", pick(self.rng, &["@x", "@k", "@*"]), self.bind(Holds::Attribute, "")),
            1 => format!("text(){}", self.bind(Holds::Text, "")),
            2 => format!("{above}{first}{}{}", self.qualifiers(3), self.bind(Holds::Elements, "+")),
            _ => format!("{above}{first}{}", self.qualifiers(3)),
        };
        let repeated = Some(above.to_owned()).filter(|above| text.starts_with(above) && !above.is_empty());
        if self.variables.is_empty() {
            text += &format!("{}{}", self.bind(Holds::Element, ""), self.qualifiers(6));
            if self.chance(4) {
                text += &format!("[{}]", self.onward(true).replacen("//", "/.//", 1).trim_start_matches('/'));
            }
            if self.chance(2) {
                text += &self.onward(false);
            }
        }
        if self.chance(8) {
            let value =
                pick(self.rng, &["//a[@id = $_x/@k]", "p-s::*[1]", "preceding::*[@x][1]", "*[@x]", "anc::a"]);
            text +=
                &format!(" let $t := {value}{}", pick(self.rng, &["", " where $t", " where count($t) < 2"]));
            self.readable.push("$t".to_owned());
        } else if self.chance(10) {
            text += &format!(" where {}", self.condition());
        }
        (text, repeated)
    }

    /// One or two further steps, of which the last has a binder.
    fn onward(&mut self, in_qualifier: bool) -> String {
        let mut text = String::new();
        if self.chance(5) {
            text += &format!(
                "{}{}{}",
                pick(self.rng, &LINKS),
                pick(self.rng, &["a", "b", "*"]),
                self.qualifiers(5)
            );
            if !in_qualifier && self.chance(2) {
                text += &self.bind(Holds::Element, "");
            }
        }
        let (link, name) = (pick(self.rng, &LINKS), pick(self.rng, &["a", "b", "*", "*"]));
        let mut count = pick(self.rng, &["*", "+"]).to_owned();
        if self.chance(4) {
            count +=
                &format!(" while {}", pick(self.rng, &["@x", "not self::b", "not @k = 2", "@k = $_x/@k"]));
        }
        text + &match self.rng.u8(..10) {
            0 => format!("/{}{}", pick(self.rng, &["@x", "@id", "@*"]), self.bind(Holds::Attribute, "")),
            1 => format!("{}text(){}", pick(self.rng, &["/", "//", "/f-s::"]), self.bind(Holds::Text, "")),
            2 | 3 => {
                format!("{}node(){}", pick(self.rng, &["/", "/", "/f-s::"]), self.bind(Holds::Nodes, &count))
            }
            4..7 => format!("{link}{name}{}{}", self.qualifiers(4), self.bind(Holds::Elements, &count)),
            _ => format!("{link}{name}{}{}", self.qualifiers(4), self.bind(Holds::Element, "")),
        }
    }

    fn value(&mut self, in_list: bool) -> String {
        match self.rng.u8(..8) {
            0 | 1 if in_list => pick(self.rng, &["position()", "last()"]).to_owned(),
            0..3 => {
                let variable = &self.readable[self.rng.usize(..self.readable.len())];
                let forms =
                    ["count($)", "name($)", "$/@k", "string(//*[@id = $/@k]/@x)", "string-length($) mod 3"];
                pick(self.rng, &forms).replace('$', variable)
            }
            _ => pick(self.rng, &VALUES).to_owned(),
        }
    }

    /// What is said of a node.
    fn says(&mut self, holds: Holds) -> String {
        let value = self.value(holds == Holds::Elements);
        match (holds, self.rng.u8(..12)) {
            (Holds::Nodes, _) | (_, 7..) => String::new(),
            (Holds::Attribute, 0..3) => format!("[name() = '{}']", pick(self.rng, &["id", "k"])),
            (Holds::Attribute | Holds::Text, _) | (_, 0) => format!("[. = {value}]"),
            (_, 1) => format!("[self::{}]", pick(self.rng, &["b", "c", "c"])),
            (_, 2) => format!("[if ({}) then @id = {value}]", pick(self.rng, &CONDITIONS)),
            (_, 3) => format!("[c[?]{}/@id = {value}]", pick(self.rng, &["", "[1]"])),
            _ => format!("[@{} = {value}]", pick(self.rng, &["id", "id", "k", "x"])),
        }
    }

    fn new_node(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => format!("text()[. = {}]", self.value(false)),
            1 => format!("comment()[. = {}]", self.value(false)),
            2 => format!(
                "node()[copy({})]",
                pick(self.rng, &["text()", "c[not *][1]", "p-s::c[not *][1]", "(//c[not *])[1]"])
            ),
            _ => format!(
                "{}{}",
                pick(self.rng, &["c", "c", "d"]),
                pick(self.rng, &["", "", "", "[1]", "[-1]", "[@k = 1]"])
            ),
        }
    }

    fn reused(&mut self, variable: Variable, exit: &str) -> String {
        let Variable { name, holds } = variable;
        let clause = pick(self.rng, &["", "", "", "", " by @id", " by name() descending", " by count(*), ."]);
        let step = match holds {
            _ if self.chance(2) => format!("${name}"),
            Holds::Attribute => format!("@*[?{name}]"),
            Holds::Elements | Holds::Nodes => format!("node()[?{name}*{clause}]"),
            _ => format!("*[?{name}]{}", pick(self.rng, &["", "", "", "", "", "[1]", "[-1]"]))
                .replace('*', if holds == Holds::Text { "text()" } else { "*" }),
        };
        let exit = if matches!(holds, Holds::Element | Holds::Elements) { exit } else { "" };
        format!("{step}{}{exit}", self.says(holds))
    }

    fn right(&mut self, exit: &str, repeated: Option<String>, once: bool) -> String {
        let variables = self.variables.clone();
        let keeps_first = if exit.is_empty() && !once { self.chance(2) } else { !self.chance(5) };
        let ends = once || !exit.is_empty() || !keeps_first;
        let (mut row, mut inner, mut standing) = (Vec::new(), Vec::new(), Vec::new());
        for &variable in &variables[1..] {
            match self.rng.u8(..if ends { 8 } else { 4 }) {
                0 | 1 => {}
                2 | 3 => standing.push(format!("${}[.]{}", variable.name, self.says(variable.holds))),
                4 | 5 => row.push(self.reused(variable, "")),
                _ => inner.push(self.reused(variable, "")),
            }
        }
        let can_hold = keeps_first && variables[0].holds == Holds::Element;
        if ends && can_hold && self.chance(4) {
            inner.push(self.new_node());
        }
        let first = keeps_first.then(|| self.reused(variables[0], exit));
        let inside = if inner.is_empty() { String::new() } else { format!("[{}]", inner.join(", ")) };
        match first {
            Some(first) if can_hold => row.push(first + &inside),
            first if inner.is_empty() => row.extend(first),
            first => {
                row.extend(first.into_iter().chain([format!("{}{inside}", pick(self.rng, &NAMES[1..]))]))
            }
        }
        if ends && self.chance(5) {
            row.push(self.new_node());
        }
        self.rng.shuffle(&mut row);
        let row = match (row.join(", "), repeated.as_deref()) {
            (row, _) if row.is_empty() => None,
            (row, Some("r//")) => Some(format!("r[{row}]")),
            (row, Some(above)) => Some(format!("{}[{row}]", above.trim_end_matches('/'))),
            (row, None) if ends && self.chance(8) => Some(format!("d[{row}]")),
            (row, None) => Some(row),
        };
        let paths: Vec<String> = row.into_iter().chain(standing).collect();
        if paths.is_empty() { ".".to_owned() } else { paths.join(", ") }
    }
}
