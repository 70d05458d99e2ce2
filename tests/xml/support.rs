//! Short forms for the tests' expectations.

use omega::internals::diagnostic::{Place, Problem, Site};
use omega::internals::limits::Limits;
use omega::internals::read::Source;

use crate::model::{Item, from_events, from_source, read_both_ways};

pub fn accept(document: impl AsRef<[u8]>) -> Source {
    let bytes = document.as_ref();
    read_both_ways(bytes, &Limits::default())
        .unwrap_or_else(|problem| panic!("{}: {problem:?}", start(bytes)))
}

/// The problem, which the scan and the event reader must word and place alike.
pub fn refuse_under(limits: &Limits, document: impl AsRef<[u8]>) -> Problem {
    let bytes = document.as_ref();
    let Err(problem) = Source::parse(bytes.into(), limits) else { panic!("accepted: {}", start(bytes)) };
    let Err(streamed) = from_events(bytes, limits) else { panic!("streamed: {}", start(bytes)) };
    assert_eq!((&problem.message, position(&problem)), (&streamed.message, position(&streamed)));
    problem
}

pub fn refuse(document: impl AsRef<[u8]>) -> Problem {
    refuse_under(&Limits::default(), document)
}

fn start(bytes: &[u8]) -> String {
    bytes[..bytes.len().min(200)].escape_ascii().to_string()
}

pub fn place(problem: &Problem) -> &Place {
    let Some(Site::Located(place)) = &problem.site else { panic!("no place: {problem:?}") };
    place
}

pub fn position(problem: &Problem) -> (usize, usize) {
    (place(problem).line, place(problem).column)
}

/// The nodes in one line: `a(b="1" "text" #"comment" ?target"data")`.
pub fn outline(source: &Source) -> String {
    let words = from_source(source).into_iter().map(|item| match item {
        Item::Start(name, attributes, _) => {
            attributes.iter().fold(format!("{name}("), |tag, (name, value)| format!("{tag} {name}={value:?}"))
        }
        Item::End => ")".into(),
        Item::Text(text) => format!("{text:?}"),
        Item::Comment(text) => format!("#{text:?}"),
        Item::Instruction(target, data) => format!("?{target}{data:?}"),
    });
    words.collect::<Vec<_>>().join(" ").replace("( ", "(").replace(" )", ")")
}
