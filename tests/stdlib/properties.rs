//! Random arithmetic keeps its value through `simplify`, and through `present` when that is read back.

use fastrand::Rng;
use omega::Options;

use crate::{load, settle, text};

const FORMULAS: usize = 150;
/// Values are exact: the integers modulo this prime, where all but zero can divide.
const PRIME: i64 = 1_000_000_007;

/// `None` is undefined.
type Number = Option<i64>;

fn raise(base: i64, exponent: i64) -> i64 {
    (0..32)
        .rev()
        .fold(1, |result, bit| result * result % PRIME * [1, base][(exponent >> bit & 1) as usize] % PRIME)
}

fn operate(operator: &str, left: Number, right: Number) -> Number {
    let (left, right) = (left?, right?);
    let result = match operator {
        "plus" | "+" => left + right,
        "minus" | "−" => left - right,
        "times" | "×" | "\u{2062}" => left * right,
        "divide" | "/" if right != 0 => left * raise(right, PRIME - 2),
        "power" if (left, right) != (0, 0) => raise(left, right),
        _ => return None,
    };
    Some(result.rem_euclid(PRIME))
}

/// It stands in for the square root and the sine, since any function will show where an argument ends.
fn scramble(argument: Number) -> Number {
    argument.map(|argument| (argument * argument + 31 * argument + 7) % PRIME)
}

fn token(text: &str) -> Number {
    let variable = || raise(5, 1000 + i64::from(text.as_bytes()[0]));
    Some(text.parse::<i128>().map_or_else(|_| variable(), |number| number.rem_euclid(PRIME.into()) as i64))
}

fn formula(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        let leaves = ["x", "y", "z", "0", "1", "1", "2", "6", "-1", "-3", "94906267", "9007199254740993"];
        let leaf = rng.choice(leaves).unwrap();
        return if leaf.as_bytes()[0].is_ascii_alphabetic() {
            format!("<ci>{leaf}</ci>")
        } else {
            format!("<cn>{leaf}</cn>")
        };
    }
    let (operator, count) = match rng.u8(..14) {
        0..3 => ("plus", rng.usize(1..4)),
        3..6 => ("times", rng.usize(1..4)),
        6..10 => ("minus", rng.usize(1..3)),
        10..12 => ("divide", 2),
        12 => (rng.choice(["root", "sin"]).unwrap(), 1),
        _ => return format!("<apply><power/>{}<cn>{}</cn></apply>", formula(rng, depth - 1), rng.u8(..4)),
    };
    let arguments: String = (0..count).map(|_| formula(rng, depth - 1)).collect();
    format!("<apply><{operator}/>{arguments}</apply>")
}

#[derive(Default)]
struct Element<'a> {
    name: &'a str,
    text: &'a str,
    children: Vec<Element<'a>>,
}

/// The formulas of a document that has only tags and tokens.
fn parse(document: &str) -> Vec<Element<'_>> {
    let mut open = vec![Element::default()];
    for (tag, text) in document.split('<').filter_map(|piece| piece.split_once('>')) {
        if !tag.starts_with('/') {
            open.push(Element { name: tag.split([' ', '/']).next().unwrap(), text, children: Vec::new() });
        }
        if tag.starts_with('/') || tag.ends_with('/') {
            let element = open.pop().unwrap();
            open.last_mut().unwrap().children.push(element);
        }
    }
    open.remove(0).children.remove(0).children.into_iter().flat_map(|math| math.children).collect()
}

fn content_value(element: &Element) -> Number {
    let [head, arguments @ ..] = &element.children[..] else { return token(element.text) };
    let mut values = arguments.iter().map(content_value);
    match (head.name, arguments.len()) {
        ("minus", 1) => operate("minus", Some(0), values.next()?),
        ("root" | "sin", _) => scramble(values.next()?),
        (operator, _) => values.reduce(|left, right| operate(operator, left, right))?,
    }
}

/// What a reader sees: rows are invisible, and anything that is laid out is one item.
enum Item<'a> {
    Sign(&'a str),
    Value(Number),
    /// A number, or a power of one, which must not follow another factor without a visible sign.
    Digits(Number),
}

fn items<'a>(element: &Element<'a>) -> Vec<Item<'a>> {
    let part = |index: usize| read(&element.children[index]);
    vec![match element.name {
        "mrow" => return element.children.iter().flat_map(items).collect(),
        "mo" => Item::Sign(element.text),
        "mi" if element.text == "sin" => Item::Sign("sin"),
        "mi" => Item::Value(token(element.text)),
        "mn" => Item::Digits(token(element.text)),
        "msqrt" => Item::Value(scramble(part(0))),
        "mfrac" => Item::Value(operate("divide", part(0), part(1))),
        "msup" => {
            // A script belongs to the last item before it.
            let base = &element.children[0];
            let mut reader = Reader::new(base);
            assert!(matches!(reader.0[..], [_] | [Item::Sign(")"), ..]), "a base lacks brackets");
            let value = operate("power", reader.factor(), part(1));
            assert!(
                reader.0.is_empty() && base.name != "msup" && base.name != "mfrac",
                "a base lacks brackets"
            );
            if base.name == "mn" { Item::Digits(value) } else { Item::Value(value) }
        }
        other => panic!("<{other}> is not expected"),
    }]
}

fn read(element: &Element) -> Number {
    let mut reader = Reader::new(element);
    let value = reader.sum();
    assert!(reader.0.is_empty(), "items are left over");
    value
}

/// Reads by the usual precedence. The next item is the last.
struct Reader<'a>(Vec<Item<'a>>);

impl<'a> Reader<'a> {
    fn new(element: &Element<'a>) -> Self {
        Reader(items(element).into_iter().rev().collect())
    }

    fn sign(&mut self, signs: &[&str]) -> Option<&'a str> {
        let &Item::Sign(sign) = self.0.last()? else { return None };
        self.0.pop_if(|_| signs.contains(&sign)).map(|_| sign)
    }

    fn sum(&mut self) -> Number {
        let mut value =
            if matches!(self.0.last(), Some(Item::Sign("−"))) { Some(0) } else { self.product() };
        while let Some(sign) = self.sign(&["+", "−"]) {
            value = operate(sign, value, self.product());
        }
        value
    }

    fn product(&mut self) -> Number {
        let mut value = self.factor();
        while let Some(sign) = self.sign(&["×", "\u{2062}", "/"]) {
            assert!(
                sign != "\u{2062}" || !matches!(self.0.last(), Some(Item::Digits(_))),
                "digits run together"
            );
            value = operate(sign, value, self.factor());
        }
        value
    }

    fn factor(&mut self) -> Number {
        match self.sign(&["sin"]).and_then(|_| self.sign(&["\u{2061}"])) {
            Some(_) => scramble(self.atom()),
            None => self.atom(),
        }
    }

    fn atom(&mut self) -> Number {
        match self.0.pop() {
            Some(Item::Value(value) | Item::Digits(value)) => value,
            Some(Item::Sign("(")) => {
                let value = self.sum();
                assert!(self.sign(&[")"]).is_some(), "a bracket is not closed");
                value
            }
            _ => panic!("an operand is missing"),
        }
    }
}

/// Runs a module on random formulas, compares the values of those that have one, and gives both documents.
fn keeps_values(module: &str, options: &Options, seed: u64, value: fn(&Element) -> Number) -> [String; 2] {
    let mut rng = Rng::with_seed(seed);
    let formulas: Vec<_> = (0..FORMULAS).map(|_| format!("<math>{}</math>", formula(&mut rng, 4))).collect();
    let input = format!("<all>{}</all>", formulas.concat());
    let output = text(&settle(&load(module), &input, options)).to_owned();
    let (before, after) = (parse(&input), parse(&output));
    assert_eq!(after.len(), FORMULAS);
    let pairs = before.iter().map(content_value).zip(after.iter().map(value)).zip(&formulas);
    let defined = pairs.filter(|((before, _), _)| before.is_some());
    let compared =
        defined.inspect(|((before, after), formula)| assert_eq!(before, after, "{formula}")).count();
    assert!(compared > FORMULAS * 3 / 4);
    [input, output]
}

#[test]
fn simplify_keeps_values() {
    for seed in 0..3 {
        let [input, output] = keeps_values("mathml/simplify", &Options::new(), seed, content_value);
        assert!(output.len() < input.len() * 4 / 5);
    }
}

#[test]
fn present_reads_back_with_slashes() {
    keeps_values("mathml/present", &Options::new(), 3, read);
}

#[test]
fn present_reads_back_with_fractions() {
    keeps_values("mathml/present", &Options::new().param("divide", "fraction"), 4, read);
}
