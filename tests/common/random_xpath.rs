//! Seeded random documents and expressions over a few names, so that most expressions select something.

use fastrand::Rng;

pub const AXES: [&str; 11] = [
    "child",
    "descendant",
    "descendant-or-self",
    "self",
    "following-sibling",
    "following",
    "parent",
    "ancestor",
    "ancestor-or-self",
    "preceding-sibling",
    "preceding",
];

const TESTS: [&str; 10] = ["a", "a", "b", "b", "*", "*", "node()", "node()", "text()", "comment()"];

pub const POSITIONS: [&str; 22] = [
    "1",
    "1",
    "2",
    "3",
    "last()",
    "last()",
    "last() - 1",
    "-2",
    "position() > 1",
    "position() >= 3",
    "position() < 3",
    "2 >= position()",
    "position() != 2",
    "position() != last()",
    "position() > last() - 2",
    "position() mod 2 = 0",
    "last() = 2",
    "position() = 1 or position() = last()",
    "position() = 2 and @x",
    "not(position() = 1) or b",
    "position() <= last() div 2",
    "count(*)",
];

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// `OMEGA_ROUNDS` multiplies the rounds of every property test, for a longer search.
pub fn seeds(rounds: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("OMEGA_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    (0..rounds * factor).map(Rng::with_seed)
}

/// About `size` elements, texts, comments and instructions, with attributes, and comments outside the root.
pub fn document(rng: &mut Rng, size: usize) -> String {
    let outside = |rng: &mut Rng| pick(rng, &["", "", "", "<!--1-->"]);
    let mut text = outside(rng).to_owned();
    let mut open = vec![start_tag(rng, &mut text)];
    for _ in 0..size {
        while open.len() > 1 && rng.u8(..5) < 2 {
            text.extend(open.pop().map(|name| format!("</{name}>")));
        }
        match rng.u8(..10) {
            0..6 => open.push(start_tag(rng, &mut text)),
            6..9 => text += pick(rng, &["1", "2", "&#49;", "t", " ", "0.1"]),
            _ => text += pick(rng, &["<!--2-->", "<!--2-->", "<?p 1?>"]),
        }
    }
    text.extend(open.into_iter().rev().map(|name| format!("</{name}>")));
    text + outside(rng)
}

fn start_tag(rng: &mut Rng, text: &mut String) -> &'static str {
    let name = pick(rng, &["a", "a", "b", "b", "c"]);
    *text += &format!("<{name}{}>", pick(rng, &["", "", " x='1'", " x=\"2\" a='1'", " a='t' x='1'"]));
    name
}

/// What an expression may hold besides steps and tests of paths.
#[derive(Clone, Copy)]
pub struct Grammar {
    pub positions: bool,
    /// `not`, `count` and other functions.
    pub functions: bool,
    /// How deeply predicates nest.
    pub depth: usize,
}

impl Grammar {
    pub fn absolute(self, rng: &mut Rng) -> String {
        let path = format!(
            "{}{}",
            pick(rng, &["//", "//", "/descendant::node()/", "/*/", "//@*/", "/"]),
            self.relative(rng)
        );
        match rng.u8(..12) {
            0 => format!("{path} | //{}", self.step(rng)),
            1 if self.positions => format!("({path})[{}]", pick(rng, &POSITIONS)),
            2 if self.positions => format!("({path})[{}]/{}", pick(rng, &POSITIONS), self.step(rng)),
            _ => path,
        }
    }

    pub fn relative(self, rng: &mut Rng) -> String {
        let steps: Vec<_> = (0..[1, 1, 2, 2, 3][rng.usize(..5)]).map(|_| self.step(rng)).collect();
        steps.join("/")
    }

    fn step(self, rng: &mut Rng) -> String {
        let plain = |rng: &mut Rng| format!("{}::{}", pick(rng, &AXES), pick(rng, &TESTS));
        let mut step = match rng.u8(..16) {
            0 => pick(rng, &["@x", "@*", "@a", "attribute::node()"]).to_owned(),
            1 => format!("({} | {})", plain(rng), plain(rng)),
            2 => pick(rng, &["(a | b)", "(.//a)", "(*/b)", "(ancestor::*)", "(preceding-sibling::*)"])
                .to_owned(),
            _ => plain(rng),
        };
        while rng.u8(..3) == 0 {
            if self.positions && rng.bool() {
                step += &format!("[{}]", pick(rng, &POSITIONS));
            } else if self.depth > 0 {
                step += &format!("[{}]", Grammar { depth: self.depth - 1, ..self }.test(rng));
            }
        }
        step
    }

    fn test(self, rng: &mut Rng) -> String {
        let comparison =
            |rng: &mut Rng| pick(rng, &["= 1", "= '1'", "!= 't'", "> 1", "<= 1", "= ''", "!= 2", "= '12'"]);
        match rng.u8(..if self.functions { 14 } else { 9 }) {
            0 => format!("{} and {}", self.step(rng), self.step(rng)),
            1 => format!("{} or {}", self.step(rng), self.relative(rng)),
            2 | 3 => format!("{} {}", self.relative(rng), comparison(rng)),
            4 => format!("//{}", self.step(rng)),
            9 | 10 => format!("not({})", self.test(rng)),
            11 => format!("count({}) {}", self.step(rng), comparison(rng)),
            12 => format!(
                "{}({}) {}",
                pick(rng, &["sum", "string", "name", "count"]),
                self.relative(rng),
                comparison(rng)
            ),
            13 => pick(
                rng,
                &[
                    "contains(., '12')",
                    "starts-with(., '1')",
                    "@x = @a",
                    "a = @x",
                    "string-length() > 1",
                    "b = false()",
                ],
            )
            .into(),
            _ => self.relative(rng),
        }
    }
}
