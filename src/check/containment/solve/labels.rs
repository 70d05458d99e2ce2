//! One label for each way in which a node can answer the kind and name tests of a question.

use rustc_hash::FxHashSet;

use super::Trees;
use crate::check::containment::logic::{Atom, Kind};
use crate::check::containment::sketch::{Label, XML_URI};
use crate::document::read::chars::is_ncname;
use crate::language::ir::{NameTest, Space};

impl Label {
    /// `None` for an atom that is not about kinds or names.
    pub fn satisfies(&self, atom: &Atom) -> Option<bool> {
        Some(match atom {
            Atom::Kind(kind) => self.kind == *kind,
            Atom::Cdata => self.cdata,
            Atom::Name(kind, name) => self.kind == *kind && self.is_called(name),
            _ => return None,
        })
    }

    fn is_called(&self, name: &NameTest) -> bool {
        name.local.as_ref().is_none_or(|local| *local == self.local)
            && match &name.space {
                Space::AsWritten => name.prefix.as_deref() == Some(&*self.prefix).filter(|it| !it.is_empty()),
                Space::Any => true,
                Space::Uris(uris) => uris.contains(&self.uri),
            }
    }

    fn can_occur(&self, trees: Trees) -> bool {
        let (prefixed, in_namespace) = (!self.prefix.is_empty(), !self.uri.is_empty());
        let well_placed = match self.kind {
            Kind::Element => true,
            Kind::Attribute => prefixed || !in_namespace,
            _ => !prefixed && !in_namespace,
        };
        let bound = (!prefixed || in_namespace) && (self.prefix == "xml") == (self.uri == XML_URI);
        let well_formed = is_ncname(&self.local) && (!prefixed || is_ncname(&self.prefix));
        well_placed && (trees == Trees::InRun || bound && well_formed)
    }
}

/// `first`, the mentioned words, and a word that is none of them.
fn with_another<'a>(first: &[&'a str], mentioned: impl Iterator<Item = &'a str>, stem: &str) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let words = first.iter().copied().chain(mentioned).filter(|word| seen.insert(*word));
    let mut words: Vec<_> = words.map(str::to_owned).collect();
    let mut others = std::iter::once(stem.to_owned()).chain((2..).map(|n| format!("{stem}{n}")));
    words.extend(others.find(|other| !words.contains(other)));
    words
}

/// The first is an element with a name that no test mentions.
pub fn labels(atoms: &[Atom], trees: Trees) -> Vec<Label> {
    let atoms: Vec<_> =
        atoms.iter().filter(|atom| Label::plain(Kind::Root).satisfies(atom).is_some()).collect();
    let mut candidates = Vec::new();
    for (kind, stem) in [(Kind::Element, "z"), (Kind::Attribute, "y"), (Kind::Instruction, "pi")] {
        let names = atoms.iter().filter_map(|atom| match atom {
            Atom::Name(named, name) if *named == kind => Some(name),
            _ => None,
        });
        let mut locals = with_another(&[], names.clone().filter_map(|name| name.local.as_deref()), stem);
        locals.rotate_right(1);
        let written = names.clone().filter(|name| name.space == Space::AsWritten);
        let mut prefixes = with_another(&[""], written.filter_map(|name| name.prefix.as_deref()), "n");
        prefixes.push("xml".to_owned());
        let uris = names.flat_map(|name| if let Space::Uris(uris) = &name.space { &uris[..] } else { &[] });
        let mut uris = with_another(&[""], uris.map(String::as_str), "urn:x");
        uris.push(XML_URI.to_owned());
        for (prefix, uri) in prefixes.iter().flat_map(|prefix| uris.iter().map(move |uri| (prefix, uri))) {
            let named = locals.iter().map(|local| Label {
                prefix: prefix.clone(),
                local: local.clone(),
                uri: uri.clone(),
                arbitrary: *local == locals[0],
                ..Label::plain(kind)
            });
            candidates.extend(named.filter(|label| label.can_occur(trees)));
        }
    }
    // In a witness, text is plainer than a comment, and either is plainer than an instruction.
    let instructions = candidates.partition_point(|label| label.kind != Kind::Instruction);
    let cdata = Label { cdata: true, ..Label::plain(Kind::Text) };
    candidates
        .splice(instructions..instructions, [Label::plain(Kind::Text), cdata, Label::plain(Kind::Comment)]);
    candidates.push(Label::plain(Kind::Root));

    let mut seen = FxHashSet::default();
    candidates
        .retain(|label| seen.insert(atoms.iter().map(|atom| label.satisfies(atom)).collect::<Vec<_>>()));
    candidates
}
