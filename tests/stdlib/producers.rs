//! The MathML that publishers and converters really write, from the corpus.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use omega::Options;
use regex::{Captures, Regex};
use serde_json::Value;

use crate::cases::corpus;
use crate::{load, settle, text};

const PRODUCERS: [&str; 3] = ["katex", "mathjax", "temml"];
const MARK: &str = "<?formula?>";

/// The given fields of each line of a file.
fn fields(path: &str, keys: &[&str]) -> Vec<String> {
    let of_line = |line: &str| {
        let case: Value = serde_json::from_str(line).unwrap();
        keys.iter().map(|key| case[key].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    fs::read_to_string(corpus(path)).unwrap().lines().flat_map(of_line).collect()
}

fn results(module: &str, formulas: &[String]) -> Vec<String> {
    let document = format!("<all>{MARK}{}{MARK}</all>", formulas.join(MARK));
    let output = settle(&load(module), &document, &Options::new());
    text(&output).split(MARK).skip(1).take(formulas.len()).map(String::from).collect()
}

/// Gives equal trees equal texts.
fn respelt(formulas: &[String]) -> Vec<String> {
    let reference = Regex::new("&#x([0-9A-Fa-f]+);|&gt;").unwrap();
    let layout = Regex::new(r">\s+<").unwrap();
    let empty = Regex::new(r"<(\w+)\s*/>").unwrap();
    let character = |found: &Captures| match found.get(1) {
        Some(code) => char::from_u32(u32::from_str_radix(code.as_str(), 16).unwrap()).unwrap().to_string(),
        None => ">".to_owned(),
    };
    let respell = |formula: &String| {
        let formula = layout.replace_all(formula, "><");
        reference.replace_all(&empty.replace_all(&formula, "<$1></$1>"), character).into_owned()
    };
    formulas.iter().map(respell).collect()
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn producers_give_one_tree_for_one_formula_and_two_for_two() {
    let path = "mathml/producers.jsonl";
    let (sources, trees) = (fields(path, &["tex"]), results("mathml/canonical", &fields(path, &PRODUCERS)));
    let (mut differing, mut sources_of) = (Vec::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for (source, trees) in sources.iter().zip(respelt(&trees).chunks(PRODUCERS.len())) {
        if trees.iter().any(|tree| *tree != trees[0]) {
            differing.push(source);
        }
        for tree in trees {
            sources_of.entry(tree.clone()).or_default().insert(source);
        }
    }
    let colliding: Vec<_> = sources_of.values().filter(|sources| sources.len() > 1).collect();
    assert!(colliding.is_empty(), "{colliding:?}");
    // Temml writes this as one number, and so it may be.
    assert_eq!(differing, ["1,2"]);
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn a_second_run_of_any_module_changes_no_formula() {
    let mut formulas = [
        fields("mathml/producers.jsonl", &PRODUCERS),
        fields("mathml/cases.jsonl", &["input"]),
        fields("convert/latex.jsonl", &["input"]),
    ]
    .concat();
    // A cycle of shares stops `present`.
    formulas.retain(|formula| !formula.contains("#badid") && !formula.contains("#baz"));
    for module in ["normalize", "strict", "present", "simplify", "core", "canonical"] {
        assert_ne!(results(&format!("mathml/{module}"), &formulas), formulas, "{module} does nothing");
    }
}
