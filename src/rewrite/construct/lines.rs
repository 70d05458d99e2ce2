//! What the line ends of a literal become, once the content of its element is known.

use crate::document::tree::event::{Event, What, outermost};
use crate::document::tree::{Kind, Marks, Tree};

/// Turns the line ends among an element's `children` into marks, and gives the marks of the element.
///
/// Beside text a line end is one space, since layout adds nothing there and two words must stay apart.
/// In an element with `own_text`, it is so between elements too.
pub fn settle<'s>(children: &mut [Event<'s>], own_text: bool, tree: &Tree<'s>) -> Marks {
    let indices: Vec<usize> = outermost(children).collect();
    let is_text = |event: &Event| event.kind(tree) == Some(Kind::Text);
    let is_mixed = indices.iter().any(|&at| children[at].has_words(tree));
    let (mut previous, mut line_end, mut own_lines) = (None::<Event>, None, false);
    for at in indices {
        let event = children[at];
        match event.what {
            What::LineEnd => line_end = Some(at),
            What::OwnLines(starts) => own_lines = starts && !is_mixed,
            _ if matches!(event.kind(tree), None | Some(Kind::Attribute)) => continue,
            _ if is_text(&event) && !is_mixed => continue,
            _ => {
                let has_line_end = line_end.is_some() && (previous.is_some() || !is_mixed);
                let is_space = own_text || is_text(&event) || previous.as_ref().is_some_and(is_text);
                match (line_end.take(), previous.replace(event)) {
                    (Some(gap), Some(previous)) if is_space => {
                        let edges = [(previous, true), (event, false)];
                        let is_spaced = edges
                            .iter()
                            .any(|(side, at_end)| is_text(side) && has_blank_edge(&side.text(tree), *at_end));
                        children[gap].what = if is_spaced { What::Nothing } else { What::Text(" ") };
                    }
                    _ if (has_line_end || own_lines) && !is_text(&event) => {
                        children[at].marks |= Marks::STARTS_LINE
                    }
                    _ => {}
                }
                continue;
            }
        }
        children[at].what = What::Nothing;
    }
    if line_end.is_some() && previous.is_some() && !is_mixed { Marks::ENDS_ON_A_LINE } else { Marks::empty() }
}

fn has_blank_edge(text: &str, at_end: bool) -> bool {
    let is_space = |c: char| c.is_ascii_whitespace();
    if at_end { text.ends_with(is_space) } else { text.starts_with(is_space) }
}
