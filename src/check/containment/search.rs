//! Looking among small documents for a counterexample, and making it smaller still.

use fastrand::Rng;

use super::logic::Kind;
use super::sketch::{Item, Label, Sketch, XML_URI};
use super::solve::samples;
use crate::document::read::chars::is_ncname;
use crate::language::ir::{Axis, Expr, ExprKind, NameTest, Space, Test};

/// The most changes made to a seed to get one document.
const MOST_CHANGES: usize = 12;

/// The names and values that documents are made of.
pub struct Vocabulary {
    labels: Vec<Label>,
    values: Vec<String>,
}

fn label(kind: Kind, name: &NameTest) -> Label {
    let prefix = name.prefix.clone().unwrap_or_default();
    let uri = match &name.space {
        Space::Uris(uris) => uris.first().cloned().unwrap_or_default(),
        _ if prefix == "xml" => XML_URI.to_owned(),
        _ if prefix.is_empty() => String::new(),
        _ => format!("urn:{prefix}"),
    };
    let prefix = if uri.is_empty() { String::new() } else { prefix };
    Label { prefix, uri, ..Label::named(kind, name.local.as_deref().unwrap_or("z")) }
}

impl Vocabulary {
    pub fn of(expressions: &[&Expr]) -> Vocabulary {
        let mut labels = vec![Label::named(Kind::Element, "z"), Label::named(Kind::Attribute, "y")];
        labels.extend([Kind::Text, Kind::Text, Kind::Comment].map(Label::plain));
        for expr in expressions {
            expr.any(&mut |inner| {
                labels.extend(mentioned(inner));
                false
            });
        }
        Vocabulary { labels, values: samples(expressions) }
    }

    fn value(&self, rng: &mut Rng) -> String {
        // The first values are the constants themselves.
        let among = if rng.bool() { self.values.len().min(6) } else { self.values.len() };
        self.values[rng.usize(..among)].clone()
    }

    fn change(&self, sketch: &mut Sketch, rng: &mut Rng) {
        let index = rng.usize(1..sketch.items.len());
        let subtree = sketch.subtree(index);
        let Item { depth, label: Label { kind, .. }, .. } = sketch.items[index];
        let label = self.labels[rng.usize(..self.labels.len())].clone();
        let new = Item { depth, label, value: self.value(rng) };
        let items = &mut sketch.items;
        let is_content = |kind| kind != Kind::Attribute;
        match (rng.u8(..8), kind) {
            (0, _) if depth > 1 && is_content(kind) && items.len() < 40 => {
                items.splice(index..index, items[subtree].to_vec());
            }
            (1, _) if depth > 1 => drop(items.drain(subtree)),
            (2, _) if new.label.kind == kind => items[index].label = new.label,
            (3, _) if is_content(kind) && new.label.kind == Kind::Element => {
                items[subtree].iter_mut().for_each(|item| item.depth += 1);
                items.insert(index, new);
            }
            (4, Kind::Text) if is_content(new.label.kind) => {
                let middle = items[index].value.floor_char_boundary(rng.usize(..=items[index].value.len()));
                let value = items[index].value.split_off(middle);
                items.splice(subtree.end..subtree.end, [new, Item { value, ..items[index].clone() }]);
            }
            (4 | 5, _) if depth > 1 && is_content(kind) && is_content(new.label.kind) => {
                items.insert(if rng.bool() { index } else { subtree.end }, new);
            }
            (_, Kind::Element) => {
                let place = if is_content(new.label.kind) { subtree.end } else { index + 1 };
                items.insert(place, Item { depth: depth + 1, ..new });
                *sketch = if rng.bool() { sketch.filled() } else { return };
            }
            _ => items[index].value = new.value,
        }
    }

    /// Tries `attempts` random changes of the seeds. The generator is seeded, so the result repeats.
    pub fn search(
        &self,
        seeds: &[Sketch],
        attempts: usize,
        mut shows: impl FnMut(&Sketch) -> bool,
    ) -> Option<Sketch> {
        let mut rng = Rng::with_seed(1);
        (0..attempts).find_map(|attempt| {
            let mut sketch = seeds.get(rng.usize(..=seeds.len())).cloned().unwrap_or_else(Sketch::smallest);
            for _ in 0..=rng.usize(..=attempt * MOST_CHANGES / attempts) {
                self.change(&mut sketch, &mut rng);
            }
            let sketch = Sketch::new(sketch.items);
            shows(&sketch).then_some(sketch)
        })
    }
}

fn mentioned(expr: &Expr) -> Option<Label> {
    let step = match &expr.kind {
        ExprKind::Step(step) => step,
        ExprKind::String(text) => return is_ncname(text).then(|| Label::named(Kind::Element, text)),
        _ => return None,
    };
    match (&step.test, step.axis) {
        (_, Axis::Namespace) => {
            Some(Label { prefix: "n".into(), uri: "urn:n".into(), ..Label::named(Kind::Element, "z") })
        }
        (Test::Name(name), Axis::Attribute) => Some(label(Kind::Attribute, name)),
        (Test::Name(name), _) => Some(label(Kind::Element, name)),
        (Test::Instruction(target), _) => {
            Some(Label::named(Kind::Instruction, target.as_deref().unwrap_or("pi")))
        }
        (Test::Cdata, _) => Some(Label { cdata: true, ..Label::plain(Kind::Text) }),
        _ => None,
    }
}

/// Removes and unwraps nodes for as long as the document still shows it.
pub fn shrink(mut sketch: Sketch, mut shows: impl FnMut(&Sketch) -> bool) -> Sketch {
    let mut index = sketch.items.len();
    let mut attempts = 0..1000;
    while index > 1 && attempts.next().is_some() {
        index -= 1;
        let subtree = sketch.subtree(index);
        let mut removed = sketch.clone();
        removed.items.drain(subtree.clone());
        let unwrapped =
            (subtree.len() > 1 && sketch.items[index + 1].label.kind != Kind::Attribute).then(|| {
                let mut unwrapped = sketch.clone();
                unwrapped.items[subtree].iter_mut().for_each(|item| item.depth -= 1);
                unwrapped.items.remove(index);
                unwrapped
            });
        if let Some(smaller) = [removed].into_iter().chain(unwrapped).find(&mut shows) {
            sketch = smaller;
            index = sketch.items.len();
        }
    }
    sketch
}
