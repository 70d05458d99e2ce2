//! What holds of every document and every series of edits. Set `OMEGA_SEEDS` to try more.

use fastrand::Rng;
use omega::internals::tree::{Kind, Tree};
use omega::internals::write::{Layout, markup};

use crate::random::{document, edit};
use crate::support::{
    assert_same, entries, parse, read_back, with_comments_last, with_tree, without_layout, written,
};

fn for_each_seed(check: impl Fn(&mut Rng, &mut Tree, &str)) {
    let seeds = std::env::var("OMEGA_SEEDS").map_or(400, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let text = document(&mut rng);
        let about = format!("seed {seed}: {text:?}");
        with_tree(&parse(text), |tree| check(&mut rng, tree, &about));
    }
}

fn edit_some(rng: &mut Rng, tree: &mut Tree) {
    for _ in 0..rng.u8(1..12) {
        tree.clear_journal();
        edit(rng, tree);
    }
}

#[test]
fn the_output_reads_back_as_the_tree_and_layout_changes_only_blank_text() {
    for_each_seed(|rng, tree, about| {
        edit_some(rng, tree);
        let (plain, laid_out) = (written(tree, Layout::None), written(tree, Layout::Keep));
        let expected = entries(tree);
        assert_same(&read_back(&plain), &expected, about, &plain);
        let [found, expected] = [read_back(&laid_out), expected].map(without_layout).map(with_comments_last);
        assert_same(&found, &expected, about, &laid_out);
    });
}

#[test]
fn edits_that_were_undone_leave_the_same_bytes() {
    for_each_seed(|rng, tree, about| {
        let input = written(tree, Layout::Keep);
        assert!(about.ends_with(&format!("{:?}", String::from_utf8_lossy(&input))), "{about}");
        for _ in 0..8 {
            edit(rng, tree);
            tree.undo(0);
        }
        for layout in [Layout::None, Layout::Keep] {
            assert_eq!(
                String::from_utf8_lossy(&written(tree, layout)),
                String::from_utf8_lossy(&input),
                "{about}"
            );
        }
    });
}

#[test]
fn renaming_every_element_and_renaming_it_back_leaves_the_same_bytes() {
    for_each_seed(|_, tree, about| {
        let input = written(tree, Layout::Keep);
        let is_element = |&node: &_| tree.kind(node) == Kind::Element;
        for element in tree.descendants(tree.root()).filter(is_element).collect::<Vec<_>>() {
            let name = tree.name(element);
            tree.set_name(element, tree.intern("other"));
            tree.set_name(element, name);
        }
        assert_eq!(written(tree, Layout::Keep), input, "{about}");
    });
}

#[test]
fn the_markup_of_the_root_element_reads_back_as_it() {
    for_each_seed(|rng, tree, about| {
        let is_plain = !tree.source().text().contains("<!DOCTYPE");
        edit_some(rng, tree);
        let element = tree.first_element(tree.root(), |_| true).unwrap();
        if is_plain && tree.origin(element).is_none_or(|origin| origin.is_main) {
            let mut expected = entries(tree);
            expected.retain(|entry| entry.depth > 1 || entry.kind == Kind::Element);
            let markup = markup(tree, element);
            assert_same(&read_back(markup.as_bytes()), &expected, about, markup.as_bytes());
        }
    });
}

#[test]
fn a_carriage_return_and_a_line_feed_that_meet_stay_two_line_ends() {
    with_tree(&parse("<r>a\r<b/>\nc</r>"), |tree| {
        let b = tree.descendants(tree.root()).find(|&node| tree.name_text(node) == "b");
        tree.unbind(b.unwrap());
        tree.merge_text();
        assert_eq!(written(tree, Layout::Keep), b"<r>a\r\n\nc</r>");
    });
}

#[test]
fn rules_that_match_nothing_leave_the_same_bytes() {
    let program =
        omega::Program::new("*[@k = 'none'] | text()[. = 'none'] | comment()[. = 'none'] -> .").unwrap();
    for seed in 0..300 {
        let text = document(&mut Rng::with_seed(seed));
        assert_eq!(program.run(text.clone().into_bytes()).unwrap().bytes(), text.as_bytes(), "seed {seed}");
    }
}
