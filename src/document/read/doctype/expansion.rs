//! What each entity comes to, found without expanding any: a billion laughs cost ten additions here.

use crate::document::read::dtd::{Dtd, Entity, EntityKind, Expansion, Meaning};
use crate::document::read::reference::Reference;
use crate::document::read::refusal::brief;
use crate::document::read::token::CDATA_CLOSE;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    New,
    Open,
    Done,
}

/// Fills in the expansion of every entity, depth first.
pub fn work_out(dtd: &mut Dtd) {
    let mut states = vec![State::New; dtd.entities.len()];
    // Each open entity, with what is known of it and the entities that it has yet to take in.
    let mut open: Vec<(usize, Expansion, Vec<usize>)> = Vec::new();
    for root in 0..states.len() {
        let mut next = (states[root] == State::New).then_some(root);
        loop {
            if let Some(number) = next.take() {
                states[number] = State::Open;
                let (expansion, inner) = alone(dtd, number);
                open.push((number, expansion, inner));
            }
            let Some((number, expansion, inner)) = open.last_mut() else { break };
            match inner.last().map(|&other| (other, states[other])) {
                Some((other, State::New)) => next = Some(other),
                Some((other, state)) => {
                    let other = &dtd.entities[other];
                    match state {
                        State::Open => expansion.refuse(other.refers_to_itself()),
                        _ => expansion.take_in(&other.expansion),
                    }
                    inner.pop();
                }
                None => {
                    states[*number] = State::Done;
                    dtd.entities[*number].expansion = std::mem::take(expansion);
                    open.pop();
                }
            }
        }
    }
}

/// What an entity's own text says, and the declared entities that it refers to.
fn alone(dtd: &Dtd, number: usize) -> (Expansion, Vec<usize>) {
    let Entity { name, kind, text, .. } = &dtd.entities[number];
    let says = |fault: &str| format!("the entity `{}` {fault}", brief(name));
    let mut expansion = Expansion { size: text.len(), latest: number, ..Expansion::default() };
    let mut inner = Vec::new();
    match kind {
        EntityKind::External => {
            expansion.not_in_value = Some(says("is external, and cannot stand in an attribute"))
        }
        EntityKind::Unparsed => expansion.refuse(says("is unparsed, and cannot be referred to")),
        EntityKind::Internal if text.contains('<') => {
            // Where markup may stand, it has been inlined before the checker meets the reference.
            expansion.has_markup = true;
            expansion.refuse(says("holds a `<`, which cannot stand here"));
        }
        EntityKind::Internal => {
            expansion.not_in_content =
                text.contains(CDATA_CLOSE).then(|| says("holds `]]>`, which text cannot"));
            for (at, _) in text.match_indices('&') {
                match Reference::read_conforming(text, at) {
                    Ok((Reference::Entity(name), _)) => {
                        if let Meaning::Declared(other, _) = dtd.meaning(name) {
                            inner.push(other);
                        }
                    }
                    Ok(_) => {}
                    Err(problem) => expansion.refuse(says(&format!("is ill-formed: {}", problem.message))),
                }
            }
        }
    }
    (expansion, inner)
}

impl Expansion {
    fn refuse(&mut self, fault: String) {
        self.not_in_content.get_or_insert_with(|| fault.clone());
        self.not_in_value.get_or_insert(fault);
    }

    fn take_in(&mut self, inner: &Expansion) {
        self.size = self.size.saturating_add(inner.size);
        self.has_markup |= inner.has_markup;
        self.latest = self.latest.max(inner.latest);
        self.not_in_content = self.not_in_content.take().or_else(|| inner.not_in_content.clone());
        self.not_in_value = self.not_in_value.take().or_else(|| inner.not_in_value.clone());
    }
}
