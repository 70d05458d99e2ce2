//! Classes of string values that the tests of a question cannot tell apart.

use rustc_hash::FxHashSet;

use crate::check::containment::logic::{Atom, Comparison, Logic};
use crate::check::containment::probe::holds_of;
use crate::language::ir::{Expr, ExprKind, Function};

/// A string that no test is likely to care for.
pub const FILLER: &str = "w";

/// How many strings are tried on the tests that are no comparisons.
const SAMPLES: usize = 300;

pub struct Class {
    pub sample: String,
    /// Whether the sample stands only for itself.
    pub alone: bool,
}

impl Class {
    /// `None` if the class does not settle it, or the atom is not about values.
    pub fn satisfies(&self, logic: &Logic, atom: &Atom) -> Option<bool> {
        match atom {
            Atom::Compare(comparison) => Some(comparison.holds(&self.sample)),
            Atom::Probe(index) if self.alone => holds_of(logic.construct(*index), &self.sample),
            _ => None,
        }
    }
}

fn constants(atoms: &[Atom]) -> (Vec<String>, Vec<f64>) {
    let (mut strings, mut numbers) = (vec![String::new()], Vec::new());
    for atom in atoms {
        match atom {
            Atom::Compare(Comparison::Is(text)) if !text.is_empty() => strings.push(text.clone()),
            Atom::Compare(Comparison::Number(_, bits)) => numbers.push(f64::from_bits(*bits)),
            _ => {}
        }
    }
    (strings, numbers)
}

/// Each number, one in each gap between them, and one beyond each end.
fn around(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    let (Some(&least), Some(&greatest)) = (numbers.first(), numbers.last()) else { return numbers };
    let between = numbers.windows(2).map(|pair| {
        let whole = pair[0].floor() + 1.0;
        if pair[0] < whole && whole < pair[1] { whole } else { pair[0].midpoint(pair[1]) }
    });
    let ends = [(greatest + 1.0).max(greatest.next_up()), (least - 1.0).min(least.next_down())];
    numbers.iter().copied().chain(between).chain(ends).collect()
}

/// Classes that hold every string between them. The first is the empty string.
pub fn all_strings(atoms: &[Atom]) -> Vec<Class> {
    let (strings, numbers) = constants(atoms);
    let unlike_constants = |mut sample: String, padding: char| {
        while strings.contains(&sample) {
            sample.insert(usize::from(sample.starts_with('-')), padding);
        }
        Class { sample, alone: false }
    };
    let mut classes: Vec<_> =
        strings.iter().map(|text| Class { sample: text.clone(), alone: true }).collect();
    classes.insert(1, unlike_constants(FILLER.to_owned(), 'w'));
    classes.extend(around(numbers).into_iter().map(|number| unlike_constants(number.to_string(), '0')));
    classes
}

/// Single strings, on which every test has an answer.
pub fn some_strings(logic: &Logic, atoms: &[Atom]) -> Vec<Class> {
    let probes = atoms.iter().filter_map(|atom| match atom {
        Atom::Probe(index) => Some(logic.construct(*index)),
        _ => None,
    });
    let known = all_strings(atoms).into_iter().map(|class| class.sample);
    let strings = known.chain(samples(&probes.collect::<Vec<_>>()));
    let mut seen = FxHashSet::default();
    let classes = strings.map(|sample| Class { sample, alone: true });
    classes
        .filter(|class| seen.insert(atoms.iter().map(|it| class.satisfies(logic, it)).collect::<Vec<_>>()))
        .collect()
}

/// Strings that are likely to pass or narrowly fail the tests in these expressions.
pub fn samples(expressions: &[&Expr]) -> Vec<String> {
    let (mut words, mut numbers) = (Vec::new(), vec![1.0]);
    for expr in expressions {
        expr.any(&mut |inner| {
            match &inner.kind {
                ExprKind::String(text) if !words.contains(text) => words.push(text.clone()),
                ExprKind::Number(number) if number.is_finite() => numbers.push(*number),
                _ => {}
            }
            false
        });
    }
    words.truncate(12);
    let numbers = around(numbers);
    let mut all = [&words[..], &[FILLER, "", " ", "W"].map(str::to_owned)].concat();
    all.extend(numbers.iter().flat_map(|n| [format!("{n}"), format!("{}", n + 0.5), format!("{}", -n)]));
    all.extend(numbers.iter().filter(|n| (2.0..=100.0).contains(*n)).map(|n| FILLER.repeat(*n as usize)));
    for word in &words {
        let (head, tail) = word.split_at(word.floor_char_boundary(word.len() / 2));
        let letters = word.chars().filter(|c| c.is_alphanumeric()).collect();
        all.extend([head.to_owned(), tail.to_owned(), letters, word.to_uppercase(), word.to_lowercase()]);
        all.extend([format!("{word}{FILLER}"), format!("{FILLER}{word}"), format!("{FILLER}{word}{FILLER}")]);
        all.extend([format!(" {word}"), format!("{word} "), format!("0{word}")]);
    }
    all.extend(words.iter().flat_map(|first| words.iter().map(move |second| format!("{first}{second}"))));
    let mut seen = FxHashSet::default();
    all.retain(|sample| seen.insert(sample.clone()));
    all.truncate(SAMPLES);
    all
}

/// What `premise` says about `conclusion`, where both look for a literal in a string.
pub fn entails(premise: &Expr, conclusion: &Expr) -> Option<bool> {
    fn search(expr: &Expr) -> Option<(Function, &Expr, &str)> {
        use Function::{Contains, EndsWith, StartsWith};
        let ExprKind::Call(function @ (Contains | StartsWith | EndsWith), arguments) = &expr.kind else {
            return None;
        };
        let [within, Expr { kind: ExprKind::String(text), .. }] = &arguments[..] else { return None };
        Some((*function, within, text))
    }
    let ((known_at, haystack, known), (asked_at, other, asked)) = (search(premise)?, search(conclusion)?);
    let fits: fn(&str, &str) -> bool = match asked_at {
        _ if haystack != other => return None,
        Function::Contains => return known.contains(asked).then_some(true),
        _ if asked.is_empty() => return Some(true),
        _ if known_at != asked_at => return None,
        Function::StartsWith => |whole, part| whole.starts_with(part),
        _ => |whole, part| whole.ends_with(part),
    };
    if fits(known, asked) { Some(true) } else { (!fits(asked, known)).then_some(false) }
}
