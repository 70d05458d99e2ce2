//! A document's nodes as a list, read through the tape and through the events, so that the two can be
//! compared. The fuzz targets use this file too.

use omega::internals::diagnostic::{Problem, Result, Site};
use omega::internals::limits::Limits;
use omega::internals::read::events::{EventKind, Events};
use omega::internals::read::{Leaf, LeafKind, NO_PARENT, Output, Piece, Source};

#[derive(Debug, PartialEq)]
pub enum Item {
    /// The name, the attributes, and the line and column.
    Start(String, Vec<(String, String)>, (usize, usize)),
    End,
    Text(String),
    Comment(String),
    Instruction(String, String),
}

pub fn from_source(source: &Source) -> Vec<Item> {
    let (elements, mut lines) = (source.elements(), source.lines());
    let mut items = Vec::new();
    let (mut at, mut open, mut next) = (0, NO_PARENT, 0);
    loop {
        let child = elements.get(next as usize).filter(|element| element.parent == open);
        let end = match child {
            Some(child) => child.start as usize,
            None if open == NO_PARENT => source.text().len(),
            None => source.content(open).end,
        };
        items.extend(source.leaves(at..end, open == NO_PARENT).map(|leaf| leaf_item(source, leaf)));
        if let Some(child) = child {
            let name = source.element_names()[child.name as usize].to_string();
            let attributes =
                source.attributes(next).map(|a| (a.name.into(), source.attribute_value(next, &a).into()));
            items.push(Item::Start(name, attributes.collect(), lines.line_and_column(end)));
            (at, open, next) = (child.content as usize, next, next + 1);
        } else if let Some(element) = elements.get(open as usize) {
            assert_eq!(element.next, next);
            items.push(Item::End);
            (at, open) = (element.end as usize, element.parent);
        } else {
            return items;
        }
    }
}

fn leaf_item(source: &Source, Leaf { kind, span }: Leaf) -> Item {
    match kind {
        LeafKind::Text => Item::Text(source.text_value(span).into()),
        LeafKind::Comment => Item::Comment(source.comment_value(span).into()),
        LeafKind::Instruction => {
            let (target, data) = source.instruction(span);
            Item::Instruction(target.into(), data.into())
        }
    }
}

/// The items, the joined source texts of the events, and the warnings.
pub fn from_events(bytes: &[u8], limits: &Limits) -> Result<(Vec<Item>, String, Vec<Problem>)> {
    let mut events = Events::new(bytes, limits)?;
    let (mut items, mut text) = (Vec::new(), String::new());
    while let Some(event) = events.next_event()? {
        text.push_str(event.raw());
        items.push(match event.kind {
            EventKind::Start => {
                let attributes =
                    event.attributes().map(|a| (a.name.into(), event.attribute_value(&a).into()));
                Item::Start(event.name().into(), attributes.collect(), event.line_and_column(0))
            }
            EventKind::End => Item::End,
            EventKind::Text => Item::Text(event.value().into()),
            EventKind::Comment => Item::Comment(event.value().into()),
            EventKind::Instruction => Item::Instruction(event.name().into(), event.value().into()),
            EventKind::Filler => continue,
        });
    }
    Ok((items, text, events.warnings()))
}

pub fn write<'a>(source: &Source, pieces: impl IntoIterator<Item = Piece<'a>>) -> Result<Vec<u8>> {
    let mut output = Output::new(source, Vec::new());
    pieces.into_iter().try_for_each(|piece| output.push(piece))?;
    output.finish()
}

/// Parses a document. Panics unless the event reader, and a scan on several threads, give the same verdict and nodes, and the bytes come
/// back.
pub fn read_both_ways(bytes: &[u8], limits: &Limits) -> Result<Source> {
    let facts = |source: Source| (from_source(&source), source.node_count(), source.warnings().to_vec());
    let threaded = Source::parse_on_threads(bytes.into(), limits, 2 + bytes.len() % 3).map(facts);
    assert!(threaded == Source::parse(bytes.into(), limits).map(facts), "threads change the result");
    let (source, (items, text, warnings)) =
        match (Source::parse(bytes.into(), limits), from_events(bytes, limits)) {
            (Ok(source), Ok(streamed)) => (source, streamed),
            (Err(problem), Err(_)) => {
                assert!(matches!(problem.site, Some(Site::Located(_))), "no place: {problem:?}");
                return Err(problem);
            }
            (Err(problem), Ok(_)) => panic!("only the scan refuses: {problem:?}"),
            (Ok(_), Err(problem)) => panic!("only the event reader refuses: {problem:?}"),
        };
    assert_eq!(from_source(&source), items);
    assert_eq!(source.text(), text);
    let words = |all: &[Problem]| all.iter().map(|warning| warning.message.clone()).collect::<Vec<_>>();
    assert_eq!(words(source.warnings()), words(&warnings));
    let texts =
        items.iter().filter_map(|item| if let Item::Text(text) = item { Some(text.as_str()) } else { None });
    let roots = (0..).zip(source.elements()).filter(|(_, element)| element.parent == NO_PARENT);
    assert_eq!(
        roots.map(|(root, _)| source.string_value(root)).collect::<String>(),
        texts.collect::<String>()
    );
    assert!(write(&source, [Piece::Source(0..text.len())]).unwrap() == bytes, "the bytes do not come back");
    Ok(source)
}
