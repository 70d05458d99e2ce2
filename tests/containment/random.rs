//! Random pairs of paths. Each "yes" is checked on all small documents, and each "no" is replayed.

use fastrand::Rng;
use omega::internals::tree::{Names, Store, Tree};

use crate::ask::{Pair, Question, parse};

/// `OMEGA_ROUNDS` multiplies the number of random cases.
pub fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("OMEGA_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Every sequence of `size` nodes, attributes included, that can be the content of an element.
fn contents(size: usize) -> Vec<String> {
    if size == 0 {
        return vec![String::new()];
    }
    let mut all = Vec::new();
    for first in 1..=size {
        let leaves = ["1", "x", "<!--x-->"].map(str::to_owned).into_iter().filter(|_| first == 1);
        let rests = contents(size - first);
        for head in elements(first).into_iter().chain(leaves) {
            all.extend(rests.iter().map(|rest| format!("{head}{rest}")));
        }
    }
    all
}

/// Every element of `size` nodes.
pub fn elements(size: usize) -> Vec<String> {
    let mut all = Vec::new();
    for (attributes, count) in [("", 0), (" k='1'", 1), (" k='x'", 1), (" j='1' k='1'", 2)] {
        for content in size.checked_sub(1 + count).map(contents).unwrap_or_default() {
            all.extend(["a", "b"].map(|name| format!("<{name}{attributes}>{content}</{name}>")));
        }
    }
    all
}

/// Makes paths. Two with the same `shape` differ only where `noise` steps in, so they are often related.
struct Paths {
    shape: Rng,
    noise: Rng,
    /// Whether to use what the logic cannot express.
    beyond: bool,
}

impl Paths {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        let usual = pick(&mut self.shape, choices);
        if self.noise.u8(..8) == 0 { pick(&mut self.noise, choices) } else { usual }
    }

    fn path(&mut self, depth: u32) -> String {
        let steps: Vec<_> = (0..self.shape.u32(1..=depth.max(1))).map(|_| self.step(depth)).collect();
        let path = self.pick(&["", "", "", "", "", "", "", "/", ".//"]).to_owned() + &steps.join("/");
        match self.shape.u8(..10) {
            0 => format!("({path} | {})", self.step(0)),
            1 if self.beyond => format!("({path})[{}]", self.position()),
            _ => path,
        }
    }

    fn step(&mut self, depth: u32) -> String {
        let axis = self.pick(&[
            "",
            "",
            "",
            "",
            "@",
            "self::",
            "parent::",
            "desc::",
            "desc-or-self::",
            "anc::",
            "anc-or-self::",
            "f-s::",
            "p-s::",
            "following::",
            "preceding::",
        ]);
        let tests = if axis == "@" {
            ["k", "k", "*", "*", "j", "node()"]
        } else {
            ["a", "b", "*", "*", "text()", "node()"]
        };
        let mut step = format!("{axis}{}", self.pick(&tests));
        let mut positions = 0;
        for _ in 0..self.shape.u32(..=depth) {
            let positional = self.shape.u8(..3) == 0 && (self.beyond || positions == 0);
            positions += u32::from(positional);
            let qualifier = if positional { self.position().to_owned() } else { self.condition(depth - 1) };
            if self.noise.u8(..6) > 0 {
                step += &format!("[{qualifier}]");
            }
        }
        step
    }

    fn position(&mut self) -> &'static str {
        let plain = self.pick(&[
            "1",
            "2",
            "last()",
            "-2",
            "position() > 1",
            "position() != last()",
            "position() < 3 and @k",
            "last() = 2",
        ]);
        let other = self.pick(&["position() mod 2 = 0", "count(*)", "position() = 1 or position() = last()"]);
        if self.beyond && self.shape.u8(..3) == 0 { other } else { plain }
    }

    fn condition(&mut self, depth: u32) -> String {
        let comparison = self.pick(&["=", "=", "!=", "<", ">="]);
        match self.shape.u8(..if self.beyond { 14 } else { 8 }) {
            0 | 1 => format!("not({})", self.condition(depth)),
            2 => format!("({} {} {})", self.path(depth), self.pick(&["and", "or"]), self.path(0)),
            3 => format!(
                "{} {comparison} {}",
                self.pick(&["@k", "@*", "text()"]),
                self.pick(&["1", "'1'", "'x'"])
            ),
            4 => format!("count({}) {comparison} {}", self.step(0), self.pick(&["0", "1", "2"])),
            8 => {
                format!("{} {comparison} {}", self.path(0), self.pick(&["1", "'x'", "''", "'1x'", "true()"]))
            }
            9 => format!(
                "{} {} {}",
                self.path(0),
                self.pick(&["=", "<", "meets", "<:", "==", "<<"]),
                self.path(0)
            ),
            10 => format!("count({}) {comparison} count({})", self.path(0), self.path(0)),
            11 => format!(
                "{}({}, {})",
                self.pick(&["contains", "starts-with"]),
                self.path(0),
                self.pick(&["'x'", "'1x'", "''"])
            ),
            12 => format!(
                "{}({}) {comparison} {}",
                self.pick(&["name", "string", "number", "count"]),
                self.path(0),
                self.pick(&["'a'", "''", "1"])
            ),
            13 => {
                format!("let $v := {} return {}", self.path(0), self.pick(&["$v/a", "*[. = $v]", "not($v)"]))
            }
            _ => self.path(depth),
        }
    }
}

/// Returns how many answers were yes, no and unknown.
fn check(beyond: bool, cases: u64) -> [u64; 3] {
    let mut documents: Vec<_> = (1..=4).flat_map(elements).collect();
    documents.extend(elements(2).iter().flat_map(|it| [format!("<!--1-->{it}"), format!("{it}<?p x?>")]));
    let sources: Vec<_> = documents.iter().map(|document| parse(document)).collect();
    let (store, names) = (Store::new(), Names::default());
    let trees: Vec<_> = sources.iter().map(|source| Tree::new(&store, source, &names)).collect();
    let mut tally = [0; 3];
    for seed in rounds(cases) {
        let [p, q] = [1, 2].map(|side| {
            Paths { shape: Rng::with_seed(seed), noise: Rng::with_seed(seed * 3 + side), beyond }.path(2)
        });
        let question = [Question::Contains, Question::Contains, Question::Equivalent, Question::Disjoint]
            [seed as usize % 4];
        let pair = Pair::new(question, &p, &q);
        let answer = pair.answer();
        assert!(beyond || answer.is_some(), "{} is unknown", pair.name);
        for (tree, document) in trees.iter().zip(&documents).filter(|_| answer == Some(true)) {
            assert!(pair.holds_in(tree), "{} is yes, but not in {document}", pair.name);
        }
        tally[answer.map_or(2, |yes| usize::from(!yes))] += 1;
    }
    println!("yes, no, unknown: {tally:?}");
    tally
}

#[test]
fn the_fragment_is_decided_rightly() {
    let [yes, no, _] = check(false, 24);
    assert!(yes >= 6 && no >= 6);
}

#[test]
fn no_answer_beyond_the_fragment_is_wrong() {
    let [yes, no, unknown] = check(true, 16);
    assert!(yes >= 4 && no >= 4 && unknown * 5 < yes + no);
}
