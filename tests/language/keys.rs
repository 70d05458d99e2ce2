//! Random `[? by …]` rules on random documents: the node is there afterwards, and a second run changes no byte.

use fastrand::Rng;
use omega::internals::diagnostic::Code;

use crate::rules::Job;

const VALUES: [&str; 4] = ["1", "2", "a b", "é>"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// An element over few names and values, so that those of rules and documents often meet.
struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, &'static str)>,
    text: Option<&'static str>,
    children: Vec<Element>,
}

impl Element {
    fn random(rng: &mut Rng, name: &'static str, depth: usize) -> Element {
        let attributes =
            ["k", "x"].into_iter().filter_map(|name| Some((name, pick(rng, &VALUES))).filter(|_| rng.bool()));
        let attributes = attributes.collect();
        let count = if depth == 0 { 0 } else { rng.usize(..4) };
        let child = |_| {
            let name = pick(rng, &["id", "v", "w"]);
            Element::random(rng, name, if name == "w" { depth - 1 } else { 0 })
        };
        let children: Vec<_> = (0..count).map(child).collect();
        let text = (name != "w" && name != "e").then(|| pick(rng, &VALUES));
        Element { name, attributes, text, children }
    }

    /// With each child on a line of its own, if there is an `indent`.
    fn markup(&self, indent: Option<usize>) -> String {
        let line =
            |depth: Option<usize>| depth.map_or(String::new(), |depth| format!("\n{}", "  ".repeat(depth)));
        let inner = indent.map(|depth| depth + 1);
        let attributes: String =
            self.attributes.iter().map(|(name, value)| format!(" {name}='{value}'")).collect();
        let mut content: String =
            self.children.iter().map(|child| line(inner) + &child.markup(inner)).collect();
        content += &if self.children.is_empty() { self.text.unwrap_or("").to_owned() } else { line(indent) };
        format!("<{0}{attributes}>{content}</{0}>", self.name)
    }

    /// The same as qualifiers. They build it on a right side, and test for it on a left side.
    fn qualifiers(&self) -> String {
        let attributes = self.attributes.iter().map(|(name, value)| format!("[@{name} = '{value}']"));
        let children = self.children.iter().map(|child| format!("[{}{}]", child.name, child.qualifiers()));
        attributes.chain(self.text.map(|text| format!("[. = '{text}']"))).chain(children).collect()
    }
}

/// A rule, and one that fails if a `list` lacks what the first one asks for.
fn rules(rng: &mut Rng) -> (String, String) {
    let mut wanted = Element::random(rng, "e", 2);
    wanted.attributes.retain(|(name, _)| *name != "k");
    wanted.attributes.push(("k", pick(rng, &VALUES[..2])));
    let has_id = wanted.children.iter().any(|child| child.name == "id");
    let keys = pick(rng, if has_id { &["@k", "id", "@k, id", "."] } else { &["@k"] });
    let step = match rng.u8(..3) {
        0 => format!("e[? by {keys}]{}", wanted.qualifiers()),
        form => format!("{}[? by {keys}]", wanted.markup((form == 1).then_some(0))),
    };
    let (once, way) = (pick(rng, &["", "", "once "]), pick(rng, &["list -> list", "r -> r/list[?]"]));
    let check = format!("once r[not list/e{}] -> fail('missing')", wanted.qualifiers());
    (format!("{once}{way}/{step}"), check)
}

fn document(rng: &mut Rng) -> String {
    let mut list = |_| {
        let children = (0..rng.usize(..4)).map(|_| Element::random(rng, "e", 2)).collect();
        Element { name: "list", attributes: Vec::new(), text: None, children }
    };
    let children = vec![list(0), list(1)];
    Element { name: "r", attributes: Vec::new(), text: None, children }.markup(rng.bool().then_some(0))
}

#[test]
fn a_second_run_changes_no_byte() {
    let rounds = 300 * std::env::var("OMEGA_ROUNDS").map_or(1, |factor| factor.parse().unwrap());
    let mut changed = 0;
    for mut rng in (0..rounds).map(Rng::with_seed) {
        let ((rule, check), input) = (rules(&mut rng), document(&mut rng));
        let job = |rules: &str, input: &[u8]| Job {
            input: input.to_vec(),
            keeps_layout: true,
            ..Job::new(rules, "")
        };
        let first = job(&rule, input.as_bytes());
        let (by_engine, by_reference) = (first.by_engine(), first.by_reference());
        let output = match by_engine {
            Ok(ran) => ran.output,
            Err(error) => {
                assert_eq!(error.code, Code::Ambiguous, "{rule}\n{input}\n{error}");
                continue;
            }
        };
        let about = format!("{rule}\n{input}\n{}", String::from_utf8_lossy(&output));
        assert_eq!(by_reference.map(|ran| ran.output), Ok(output.clone()), "{about}");
        assert_eq!(job(&check, &output).by_engine().map(|ran| ran.steps), Ok(0), "{about}");
        let second = job(&rule, &output).by_engine().map(|ran| (ran.steps, ran.output));
        assert_eq!(second, Ok((0, output.clone())), "{about}");
        changed += u64::from(output != input.as_bytes());
    }
    assert!(changed * 2 > rounds, "only {changed} of {rounds} rules changed their document");
}
