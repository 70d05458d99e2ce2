//! Deep and wide documents. Recursion would overflow the stack here, and quadratic work would not end.

use omega::internals::tree::{Kind, Name, Node, Spelling, Tree};
use omega::internals::write::Layout;

use crate::support::{parse, with_tree, written};

const MANY: usize = 30_000;

fn assert_edit(input: String, edit: impl FnOnce(&mut Tree, Node), expected: String) {
    with_tree(&parse(input), |tree| {
        edit(tree, tree.first_element(tree.root(), |_| true).unwrap());
        tree.merge_text();
        assert!(written(tree, Layout::Keep) == expected.as_bytes());
    });
}

fn child_elements(tree: &Tree, parent: Node) -> Vec<Node> {
    tree.children(parent).filter(|&child| tree.kind(child) == Kind::Element).collect()
}

#[test]
fn an_edit_at_the_bottom_of_a_deep_document() {
    let nested = |inner: &str| "<a>\n".repeat(MANY) + inner + &"</a>\n".repeat(MANY);
    let delete = |tree: &mut Tree, root| {
        let deepest = std::iter::successors(Some(root), |&node| tree.first_element(node, |_| true)).last();
        tree.unbind(deepest.unwrap());
    };
    assert_edit(nested("<!--c-->\n<b/>\n"), delete, nested("<!--c-->\n"));
}

#[test]
fn many_siblings_move_into_one_element() {
    let gather = |tree: &mut Tree, root| {
        let (members, group) = (child_elements(tree, root), tree.new_element(tree.intern("g")));
        tree.before(group, members[0]);
        members.into_iter().for_each(|member| tree.bind(member, group));
    };
    let input = format!("<r>\n{}</r>\n", " <a>\n  <b/>\n </a>\n".repeat(MANY));
    assert_edit(
        input,
        gather,
        format!("<r>\n <g>\n{} </g>\n</r>\n", "  <a>\n   <b/>\n  </a>\n".repeat(MANY)),
    );
}

#[test]
fn many_siblings_on_one_line_each_get_a_neighbour() {
    let add = |tree: &mut Tree, root| {
        for child in tree.children(root).collect::<Vec<_>>() {
            tree.after(tree.new_element(tree.intern("n")), child);
        }
    };
    let on_one_line = |item: &str| format!("<r>{}<z/></r>\n", item.repeat(MANY));
    let expected = on_one_line("<!--c--><n/>").replace("<z/>", "<z/><n/>");
    assert_edit(on_one_line("<!--c-->"), add, expected);
}

#[test]
fn a_long_text_is_changed_all_over_and_then_cut_up() {
    let change_and_cut = |tree: &mut Tree, root| {
        let text = tree.first_child(root).unwrap();
        let value = tree.keep(&tree.value(text).replace("old", "newer"));
        tree.set_value(text, value);
        for (start, value) in value.match_indices("newer \u{e9}") {
            let cut = Spelling::Cut { of: tree.spelling(text), start, value };
            tree.bind(tree.new_leaf(Kind::Text, Name::EMPTY, cut), root);
        }
        tree.unbind(text);
    };
    let repeated = |piece: &str| format!("<r>{}</r>", piece.repeat(MANY / 10));
    assert_edit(repeated("old &#233;, "), change_and_cut, repeated("newer &#233;"));
}
