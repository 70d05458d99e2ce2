//! Seeded random rules with literals, templates, sequences, settings and conversions.

use fastrand::Rng;

use super::random_rules::{CONDITIONS, SCOPES, VALUES};
use super::random_xpath::pick;

const INSIDE: [&str; 12] = [
    "node()",
    "node()",
    "node()",
    "*",
    "text()",
    "b",
    "*[1]",
    "*[last()]/node()",
    "c/*",
    "(c, a, comment(), comment())",
    "(@k, *, 'x')[2]",
    "copy(*[@x])",
];

/// In a conversion these can lead back to the node, so they are rare.
const OUTSIDE: [&str; 4] = ["p-s::comment()[1]", "(//c/@x)[1]", "../@x", "f-s::text()[1]"];

const CLAUSES: [&str; 8] =
    ["", "", "", "", " by @id", " by name() descending, .", " between ','", " between <e/>"];

struct Writer<'a> {
    rng: &'a mut Rng,
    /// What a hole may say after its value. Only a conversion has modes.
    modes: &'static [&'static str],
    /// What a hole may give besides the paths.
    variables: &'static [&'static str],
    /// How many more holes may give nodes. Rules that repeat and make copies would fill any limit.
    holes_left: usize,
}

impl Writer<'_> {
    fn value(&mut self) -> String {
        let value = pick(self.rng, &VALUES);
        match self.rng.u8(..8) {
            0 => format!("`{{{value}}}-{{@* between '+'}}`"),
            1 => format!("{value} || name()"),
            2 => format!("string-join(*/({value} || position()), ',')"),
            3 => format!("(@k, @x, {value})[1]"),
            _ => value.to_owned(),
        }
    }

    fn hole(&mut self, depth: usize) -> String {
        let Some(holes_left) = self.holes_left.checked_sub(1) else { return format!("{{{}}}", self.value()) };
        self.holes_left = holes_left;
        let nodes = pick(self.rng, &INSIDE);
        let value = match self.rng.u8(..16) {
            0 => pick(self.rng, &OUTSIDE).to_owned(),
            1 | 2 => self.value(),
            3 if depth > 0 => format!("for $i in {nodes} return <e>{{$i}}</e>"),
            4 if depth > 0 => format!("*/{}", self.literal(depth - 1)),
            5 if depth > 0 => {
                format!("if ({}) then {} else {nodes}", pick(self.rng, &CONDITIONS), self.literal(0))
            }
            6 if depth > 0 => format!("let $l := {} return ($l, $l/node())", self.literal(0)),
            7..10 => pick(self.rng, self.variables).to_owned(),
            _ => nodes.to_owned(),
        };
        format!("{{({value}){}{}}}", pick(self.rng, self.modes), pick(self.rng, &CLAUSES))
    }

    fn literal(&mut self, depth: usize) -> String {
        let name = pick(self.rng, &["d", "d", "e", "d{count(*)}"]);
        let attributes = match self.rng.u8(..8) {
            0 => " {@*}".to_owned(),
            1 => " k='1' {@k}".to_owned(),
            2 => format!(" id=\"{{{}}}\"", self.value()),
            3 => pick(self.rng, &[" xmlns='u'", " xmlns:p='w' p:k='1'", " x='{@x}'"]).to_owned(),
            _ => String::new(),
        };
        let line = pick(self.rng, &["", "", "\n"]);
        let mut part = |_| match self.rng.u8(..8) {
            0 => pick(self.rng, &["t", "<!--c-->", "<![CDATA[1]]>", " "]).to_owned(),
            1 | 2 if depth > 0 => self.literal(depth - 1),
            _ => self.hole(depth),
        };
        let content: Vec<String> = (0..[1, 1, 2, 3][name.len() % 3 + line.len()]).map(&mut part).collect();
        format!("<{name}{attributes}>{line}{}{line}</>", content.join(line))
    }

    fn condition(&mut self) -> String {
        if self.rng.bool() { format!("[{}]", pick(self.rng, &CONDITIONS)) } else { String::new() }
    }

    fn edit(&mut self) -> String {
        let (name, condition) = (pick(self.rng, &["a", "b", "c"]), self.condition());
        match self.rng.u8(..10) {
            0..3 => format!(
                "{}{name}[?_x]{condition} -> {}",
                pick(self.rng, &["", "", "*/", "r//"]),
                self.literal(1)
            ),
            3 => format!("{name}[?_x][not @seen]{condition} -> $_x[@seen = 1]/{}", self.literal(1)),
            4 => {
                format!("{name}[?_x][not @seen]{condition} -> <!--c-->, $_x[@seen = 1], {}", self.literal(0))
            }
            5 => format!("*[?p]{condition}/{name}[?_x+] -> $p/{}", self.literal(0)),
            6 => format!("{name}{condition} -> {name}/<d k='{{count(@*)}}'><e>1</e></d>[? by @k]"),
            7 => format!("{name}{condition}/@{} := {}", pick(self.rng, &["k", "id[?]"]), self.value()),
            8 => format!("{name}{condition}/e[?] := {}", self.value()),
            _ => format!("{name}[?_x][not @seen]{condition} -> $_x[@seen = {}]", self.value()),
        }
    }

    fn conversion_rule(&mut self, mode: &str) -> String {
        let left =
            pick(self.rng, &["a", "a", "b", "b", "c", "*[not self::r]", "a/*", "b//c", "a | c", "c/f-s::*"]);
        let condition = self.condition();
        let content = match self.rng.u8(..12) {
            0 => {
                return format!(
                    "{}{mode} -> {}",
                    pick(self.rng, &["@x", "b/@*"]),
                    pick(self.rng, &[".", "`{.}0`"])
                );
            }
            1 => {
                return format!(
                    "text()[. = 1]{mode} -> {}",
                    pick(self.rng, &[".", "<e>{.}</e>", "{position()}"])
                );
            }
            2 => ".".to_owned(),
            3 => self.hole(1),
            4 => format!("`[{{position()}}/{{last()}}`, {}, ']'", self.hole(0)),
            5 => "<d>{string-length(convert(node()))}{.}</d>".to_owned(),
            _ => self.literal(1),
        };
        format!("{left}{condition}{mode} -> {content}")
    }
}

/// One to three edit rules, none of which matches what it has made.
pub fn literal_edits(rng: &mut Rng) -> String {
    let (mut text, holes, variables): (String, _, &[&str]) = match rng.bool() {
        true => ("phase once\n".into(), 4, &["$_x", "$_x/node()", "$_x/*"]),
        false => (String::new(), 1, &["$_x/node()", "$_x/*"]),
    };
    let (count, mut writer) = (rng.usize(1..=3), Writer { rng, modes: &[""], variables, holes_left: 0 });
    text.extend((0..count).map(|_| {
        writer.holes_left = holes;
        writer.edit() + "\n"
    }));
    text
}

/// A conversion with the modes `main` and `m`, and at times an edit after it.
pub fn conversion(rng: &mut Rng) -> String {
    let mut text = "convert".to_owned();
    for keyword in ["within", "except"] {
        if rng.u8(..5) == 0 {
            text += &format!(" {keyword} {}", pick(rng, &SCOPES));
        }
    }
    let (count, after) = (rng.usize(1..=4), pick(rng, &["", "", "", "phase\nd[?x] -> c[?x]\n"]));
    let mut writer =
        Writer { rng, modes: &["", "", "", " as m", " as main"], variables: &[".", "node()"], holes_left: 8 };
    text.extend(
        (0..=count)
            .map(|index| format!("\n{}", writer.conversion_rule(if index == 0 { " as m" } else { "" }))),
    );
    text + "\n" + after
}
