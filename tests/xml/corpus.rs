//! The W3C conformance suite and real files, from the folder `$OMEGA_CORPUS`.

use std::fs;
use std::path::PathBuf;

use omega::internals::limits::Limits;
use omega::internals::read::Source;
use omega::internals::tree::{Kind, Names, Node, Store, Tree};
use serde_json::Value;

use crate::model::read_both_ways;
use crate::support::accept;

fn folder(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("OMEGA_CORPUS").expect("OMEGA_CORPUS names the corpus")).join(name)
}

fn cases() -> Vec<Value> {
    let lines = fs::read_to_string(folder("xmlconf").join("cases.jsonl")).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn file(path: &Value) -> Vec<u8> {
    fs::read(folder("xmlconf").join(path.as_str().unwrap())).unwrap()
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn verdicts() {
    let cases = cases();
    let wrong = cases.iter().filter_map(|case| {
        // A document that is only tolerated must come back byte for byte too, and counts as refused.
        let verdict = read_both_ways(&file(&case["file"]), &Limits::default())
            .and_then(|source| source.warnings().first().cloned().map_or(Ok(()), Err));
        (verdict.is_ok() != (case["expect"] == "accept"))
            .then(|| format!("{}: {:?}", case["id"], verdict.err()))
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n"), "");
    assert!(cases.len() > 600);
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn canonical_outputs() {
    let cases: Vec<Value> = cases().into_iter().filter(|case| case["canonical"].is_string()).collect();
    for case in &cases {
        let expected = String::from_utf8(file(&case["canonical"])).unwrap();
        assert_eq!(canonical(&accept(file(&case["file"]))), without_doctype(&expected), "{}", case["id"]);
    }
    assert!(cases.len() > 50);
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn real_files() {
    let paths = fs::read_dir(folder("real")).unwrap().map(|entry| entry.unwrap().path());
    let documents: Vec<_> = paths.filter(|path| !path.ends_with("SOURCES.tsv")).collect();
    for path in &documents {
        assert_eq!(accept(fs::read(path).unwrap()).warnings(), [], "{path:?}");
    }
    assert!(documents.len() > 20);
}

/// The suite lists the internal subset's instructions and then its notations. Neither is a node in XPath.
fn without_doctype(canonical: &str) -> &str {
    canonical.split_once("]>\n").map_or(canonical, |(_, rest)| rest)
}

/// The suite's canonical form, from the tree that rules see.
fn canonical(source: &Source) -> String {
    let (store, names) = (Store::new(), Names::default());
    let tree = Tree::new(&store, source, &names);
    canonical_node(&tree, tree.root())
}

fn canonical_node(tree: &Tree, node: Node) -> String {
    let name = tree.name_text(node);
    let children = || tree.children(node).map(|child| canonical_node(tree, child)).collect::<String>();
    match tree.kind(node) {
        Kind::Root => children(),
        Kind::Element => {
            let mut attributes: Vec<Node> = tree.attributes(node).collect();
            attributes.sort_by_key(|&attribute| tree.name_text(attribute));
            let attributes: String =
                attributes.iter().map(|&attribute| canonical_node(tree, attribute)).collect();
            format!("<{name}{attributes}>{}</{name}>", children())
        }
        Kind::Attribute => format!(" {name}=\"{}\"", escape(&tree.value(node))),
        Kind::Text => escape(&tree.value(node)),
        Kind::Instruction => format!("<?{name} {}?>", tree.value(node)),
        Kind::Comment | Kind::Namespace => String::new(),
    }
}

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        c => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
