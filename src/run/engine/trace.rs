//! Steps as `--trace` shows them: the primitives that the journal recorded.

use crate::document::tree::{Edit, Flags, Kind, Node, Spelling, Tree};

#[derive(Clone, Debug)]
pub struct TraceStep {
    /// An index into the program's written rules.
    pub rule: usize,
    /// The focus's line in the document.
    pub line: usize,
    pub primitives: Vec<String>,
}

/// The step whose edits begin at `start` in the journal. Its `line` is an offset until the run ends.
pub fn step(tree: &Tree, rule: usize, focus: Node, start: usize) -> TraceStep {
    let edits = &tree.journal()[start..];
    let merges =
        |edit: Option<&Edit>| matches!(edit, Some(Edit::Valued { new: Some(Spelling::Joined { .. }), .. }));
    let mut primitives = Vec::new();
    for (index, edit) in edits.iter().enumerate() {
        let node = label(tree, edit.node());
        match *edit {
            _ if merges(Some(edit)) || merges(edits.get(index + 1)) => {}
            Edit::Unbound { .. } => primitives.push(format!("{node}.unbind()")),
            Edit::Named { old, new, .. } => {
                primitives.push(format!(
                    "{}.name({:?})",
                    named(tree, edit.node(), tree.text_of(old)),
                    tree.text_of(new)
                ));
            }
            Edit::Valued { .. } => primitives.push(format!("{node}.value({})", excerpt(tree, edit.node()))),
            Edit::Bound { node: bound, parent, previous, had_arrived } => {
                primitives.extend(
                    creation(tree, bound).filter(|_| !had_arrived).map(|made| format!("{node} = {made}")),
                );
                primitives.push(format!("{node}.bind({})", label(tree, parent)));
                primitives
                    .extend(previous.map(|previous| format!("{node}.after({})", label(tree, previous))));
            }
        }
    }
    TraceStep { rule, line: tree.offset(focus).unwrap_or(0), primitives }
}

fn creation(tree: &Tree, node: Node) -> Option<String> {
    let flags = tree.flags(node);
    Some(match tree.kind(node) {
        _ if flags.contains(Flags::COPY) => "copy()".to_owned(),
        _ if !flags.contains(Flags::NEW) => return None,
        Kind::Attribute => format!("attribute({})", excerpt(tree, node)),
        Kind::Text => format!("text({})", excerpt(tree, node)),
        Kind::Comment => format!("comment({})", excerpt(tree, node)),
        Kind::Instruction => format!("pi({:?}, {})", tree.name_text(node), excerpt(tree, node)),
        _ => "element()".to_owned(),
    })
}

fn label(tree: &Tree, node: Node) -> String {
    named(tree, node, tree.name_text(node))
}

fn named(tree: &Tree, node: Node, name: &str) -> String {
    match tree.kind(node) {
        Kind::Root => "/".to_owned(),
        Kind::Element => format!("<{name}>"),
        Kind::Attribute | Kind::Namespace => format!("@{name}"),
        Kind::Text => "#text".to_owned(),
        Kind::Comment => "#comment".to_owned(),
        Kind::Instruction => format!("<?{name}?>"),
    }
}

fn excerpt(tree: &Tree, node: Node) -> String {
    let value = tree.value(node);
    match value.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &value[..end]),
        None => format!("{value:?}"),
    }
}
