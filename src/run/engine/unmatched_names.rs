//! The warning `name-never-matched`: the document has a name of the rules only with another prefix or namespace.

use crate::compile::{Compiled, TestedName};
use crate::diagnostic::{Code, Problem};
use crate::document::tree::{Node, Store, Tree};
use crate::language::ir::Space;
use crate::rewrite::plan::Catalog;

/// How a document has a name that the rules test.
#[derive(Clone, Debug)]
pub enum Sighting {
    Absent,
    /// Only with another prefix or namespace.
    Otherwise(Problem),
    Matched,
}

impl Sighting {
    /// Takes in what a later part of the document has.
    pub fn add(&mut self, later: Sighting) {
        if matches!((&*self, &later), (Sighting::Absent, _) | (_, Sighting::Matched)) {
            *self = later;
        }
    }
}

/// Looks at the input, which the rules may have changed in `rewritten`.
pub fn survey(compiled: &Compiled, rewritten: &Tree) -> Vec<Sighting> {
    let (store, source, input) = (Store::new(), rewritten.source(), std::cell::OnceCell::new());
    let input = || input.get_or_init(|| Tree::new(&store, source, &compiled.names));
    let sight = |tested: &TestedName, catalog: &Catalog| {
        let names = if tested.is_attribute { source.attribute_names() } else { source.element_names() };
        let alike: Vec<&str> =
            names.iter().map(|n| &**n).filter(|n| n.rsplit(':').next() == Some(&tested.local)).collect();
        let is_as_written =
            |name: &&str| name.split_once(':').map(|(prefix, _)| prefix) == tested.name.prefix.as_deref();
        match &tested.name.space {
            _ if alike.is_empty() => Sighting::Absent,
            Space::AsWritten if alike.iter().any(is_as_written) => Sighting::Matched,
            _ => search(input(), tested, catalog),
        }
    };
    compiled
        .units
        .iter()
        .flat_map(|unit| unit.tested_names.iter().map(|name| sight(name, &unit.catalog)))
        .collect()
}

/// The warnings for the names that a left side needs, where the document has all its other names in some form.
pub fn warnings(compiled: &Compiled, mut sightings: &[Sighting]) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for unit in &compiled.units {
        let Some((own, later)) = sightings.split_at_checked(unit.tested_names.len()) else { break };
        let is_there = |&index: &usize| !matches!(own[index], Sighting::Absent);
        for (tested, sighting) in unit.tested_names.iter().zip(own) {
            if let Sighting::Otherwise(warning) = sighting
                && tested.uses.iter().any(|at| at.companions.iter().all(is_there))
            {
                warnings.push(warning.clone());
            }
        }
        sightings = later;
    }
    warnings
}

fn search(tree: &Tree, tested: &TestedName, catalog: &Catalog) -> Sighting {
    let (root, local) = (tree.root(), tree.intern(&tested.local));
    let is_alike = |name| tree.local_of(name) == local;
    let next =
        |node| tree.next_element_inside(root, node, true, |name| tested.is_attribute || is_alike(name));
    let elements = std::iter::successors(next(root), |&node| next(node));
    let own = |element: Node| {
        let first = if tested.is_attribute { tree.first_attribute(element) } else { Some(element) };
        std::iter::successors(first, |&node| tested.is_attribute.then(|| tree.next_attribute(node))?)
    };
    let mut alike =
        elements.flat_map(own).filter(|&node| is_alike(tree.name(node)) && !tree.is_declaration(node));
    if tested.name.space != Space::AsWritten
        && alike.clone().any(|node| tested.test.passes(tree, node, catalog))
    {
        return Sighting::Matched;
    }
    let fits = |&node: &Node| {
        let parent = tree.parent(node).map(|parent| tree.text_of(tree.local_of(tree.name(parent))));
        tested.uses.iter().any(|at| at.parent.is_none() || at.parent.as_deref() == parent)
    };
    let Some(first) = alike.find(fits) else { return Sighting::Absent };
    Sighting::Otherwise(
        warning(tested, tree.name_text(first), tree.text_of(tree.uri(first))).at(tree.offset(first)),
    )
}

fn warning(tested: &TestedName, written: &str, uri: &str) -> Problem {
    let (at, local) = (if tested.is_attribute { "@" } else { "" }, &tested.local);
    let own = tested.name.prefix.as_ref().map_or(local.clone(), |prefix| format!("{prefix}:{local}"));
    let place =
        if uri.is_empty() { "in no namespace".to_owned() } else { format!("in the namespace {uri:?}") };
    let hint = match (&tested.name.space, &tested.name.prefix) {
        (Space::AsWritten, _) => format!("write `{at}{written}`, or `{at}*:{local}` for any prefix"),
        (_, Some(prefix)) if !uri.is_empty() => format!("declare: namespace {prefix} = {uri:?}"),
        (_, Some(_)) => format!("write `{at}{local}`"),
        (_, None) => format!("add {uri:?} to the default namespaces, or write `{at}*:{local}`"),
    };
    let message = format!("`{at}{own}` matched nothing, but the document has `{at}{written}` {place}");
    Problem::warning(Code::NameNeverMatched, message).label(tested.span, "never matched").hint(hint)
}
