//! The survey of a document's root, where blanks, the XML declaration and the DOCTYPE are not in the tree.
//!
//! Nothing there tells which gap a node took, so those that arrived are dealt to the gaps in order.

use std::ops::Range;

use super::survey::{Item, Line, Survey};
use crate::document::read::Source;
use crate::document::tree::{Kind, Node, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Blank,
    /// The XML declaration or the DOCTYPE.
    Prolog,
    /// Nodes that have left.
    Element,
    Leaf,
}

type Parts = [(Part, Range<usize>)];

struct Top<'a, 'i, 't, 's> {
    survey: Survey<'a, 'i>,
    tree: &'t Tree<'s>,
    /// The parts of the prolog that are not written yet.
    prolog: &'a [Range<usize>],
    is_past_element: bool,
}

pub fn list(survey: Survey, tree: &Tree, root: Node) {
    let source = survey.content.source;
    let mut top = Top { survey, tree, prolog: source.prolog_parts(), is_past_element: false };
    let (mut arrived, mut at) = (Vec::new(), 0);
    for child in tree.children(root) {
        let Some(span) = top.survey.place(tree, child).filter(|_| tree.kind(child) != Kind::Text) else {
            arrived.push(child);
            continue;
        };
        top.between(&arrived, &parts(source, at..span.start));
        top.survey.anchor(span.clone(), Item::Kept(Some(child), span.clone()));
        top.is_past_element |= tree.kind(child) == Kind::Element;
        arrived.clear();
        at = span.end;
    }
    top.between(&arrived, &parts(source, at..source.text().len()));
}

/// Splits a stretch of the source, none of whose nodes is still there, into what it held.
fn parts(source: &Source, range: Range<usize>) -> Vec<(Part, Range<usize>)> {
    let root_at = |at: usize| {
        let index = source.elements().binary_search_by_key(&at, |element| element.start as usize).ok()?;
        Some(source.elements()[index].end as usize)
    };
    let mut parts = Vec::new();
    let mut at = range.start;
    while at < range.end {
        let after_blanks = range.end - source.text()[at..range.end].trim_ascii_start().len();
        let prolog = source.prolog_parts().iter().find(|part| part.start == at);
        let (part, end) = match prolog {
            Some(prolog) => (Part::Prolog, prolog.end),
            None if after_blanks > at => (Part::Blank, after_blanks),
            None => match root_at(at) {
                Some(end) => (Part::Element, end),
                None => {
                    let leaf = source.leaves(at..range.end, false).next();
                    (Part::Leaf, leaf.map_or(range.end, |leaf| leaf.span.end))
                }
            },
        };
        parts.push((part, at..end));
        at = end;
    }
    parts
}

impl Top<'_, '_, '_, '_> {
    fn between(&mut self, arrived: &[Node], parts: &Parts) {
        let Some(element) = arrived.iter().position(|&node| self.tree.kind(node) == Kind::Element) else {
            return self.deal(arrived, parts);
        };
        let gap = parts.iter().position(|(part, _)| *part == Part::Element);
        let (before, rest) = parts.split_at(gap.unwrap_or(parts.len()));
        self.deal(&arrived[..element], before);
        self.survey
            .items
            .extend(std::mem::take(&mut self.prolog).iter().map(|part| Item::Kept(None, part.clone())));
        self.arrive(&arrived[element..=element]);
        self.is_past_element = true;
        let after = rest.split_first().map_or(rest, |((_, gap), after)| {
            self.survey.reach(gap.end);
            after
        });
        self.deal(&arrived[element + 1..], after);
    }

    /// Each gap takes one node, and the last takes the rest. Without gaps they stay near the root element.
    fn deal(&mut self, mut arrived: &[Node], parts: &Parts) {
        let last_gap = parts.iter().rposition(|(part, _)| matches!(part, Part::Element | Part::Leaf));
        if last_gap.is_none() && self.is_past_element {
            self.arrive(std::mem::take(&mut arrived));
        }
        for (index, (part, span)) in parts.iter().enumerate() {
            match part {
                Part::Blank => self.survey.anchor(span.clone(), Item::Blank(span.clone())),
                Part::Prolog if self.prolog.first() == Some(span) => {
                    self.prolog = &self.prolog[1..];
                    self.survey.anchor(span.clone(), Item::Kept(None, span.clone()));
                }
                Part::Prolog => self.survey.anchor(span.clone(), Item::Gap { whole_lines: true }),
                Part::Element | Part::Leaf => {
                    let count = if Some(index) == last_gap { arrived.len() } else { arrived.len().min(1) };
                    self.arrive(&arrived[..count]);
                    arrived = &arrived[count..];
                    self.survey.reach(span.end);
                }
            }
        }
        self.arrive(arrived);
    }

    fn arrive(&mut self, nodes: &[Node]) {
        // Only comments and blanks are tolerated before a late declaration.
        if nodes.iter().any(|&node| self.tree.kind(node) == Kind::Instruction)
            && let Some((first, rest)) = self.prolog.split_first()
            && self.survey.content.source.declaration().as_ref() == Some(first)
        {
            self.survey.items.push(Item::Kept(None, first.clone()));
            self.prolog = rest;
        }
        let item = |&node: &Node| match self.tree.kind(node) {
            Kind::Text => Item::Text(node),
            _ => Item::Arrived(node, Line::Open),
        };
        self.survey.items.extend(nodes.iter().map(item));
    }
}
