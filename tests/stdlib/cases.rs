//! Formulas with an expected result, judged by `compare.py`: the model-written ones here, and the corpus.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use omega::{Options, Program};
use regex::Regex;
use serde_json::{Value, json};

use crate::{FOLDER, load, settle, text};

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

struct Case {
    id: String,
    input: String,
    expected: String,
}

fn by_module(lines: &str) -> BTreeMap<String, Vec<Case>> {
    let mut modules = BTreeMap::<_, Vec<_>>::new();
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let [module, id, input, expected] =
            ["module", "id", "input", "expected"].map(|key| case[key].as_str().unwrap().to_owned());
        modules.entry(module).or_default().push(Case { id, input, expected });
    }
    modules
}

pub fn corpus(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("OMEGA_CORPUS").expect("OMEGA_CORPUS names the corpus")).join(path)
}

fn own_cases() -> BTreeMap<String, Vec<Case>> {
    by_module(include_str!("cases.jsonl"))
}

fn corpus_cases() -> BTreeMap<String, Vec<Case>> {
    by_module(&fs::read_to_string(corpus("mathml/cases.jsonl")).unwrap())
}

/// The reason for each result that fails, by the id of its case.
fn judge<'a>(module: &str, results: impl Iterator<Item = (&'a Case, String)>) -> BTreeMap<String, String> {
    let mut file = tempfile::tempfile().unwrap();
    for (case, actual) in results {
        writeln!(file, "{}", json!([case.id, module, case.expected, actual])).unwrap();
    }
    file.rewind().unwrap();
    let verdicts = Command::new("python3").arg(format!("{FOLDER}/compare.py")).stdin(file).output();
    let verdicts = verdicts.expect("python3 runs the comparison");
    assert!(verdicts.status.success(), "{}", String::from_utf8_lossy(&verdicts.stderr));
    let verdicts = String::from_utf8(verdicts.stdout).unwrap();
    verdicts
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(id, why)| (id.into(), why.into()))
        .collect()
}

/// A way to write MathML's names.
#[derive(Clone, Copy)]
enum Spelling {
    Default,
    Prefixed,
    NoNamespace,
}

impl Spelling {
    fn write(self, formula: &str) -> String {
        let declaration = format!(" xmlns=\"{MATHML}\"");
        match self {
            Spelling::Default => formula.to_owned(),
            Spelling::NoNamespace => formula.replace(&declaration, ""),
            Spelling::Prefixed => Regex::new("<(/?)([a-z][-a-z]*[ />])")
                .unwrap()
                .replace_all(&formula.replace(" xmlns=", " xmlns:mml="), "<${1}mml:$2")
                .into_owned(),
        }
    }

    /// The formula, so that it is in MathML's namespace only if it is spelt throughout in this way.
    fn read(self, formula: &str) -> String {
        match self {
            Spelling::NoNamespace => formula.replacen("<math", &format!("<math xmlns=\"{MATHML}\""), 1),
            _ => formula.to_owned(),
        }
    }
}

/// Sets all the cases into a host at `place`, checks that the host keeps its bytes, and gives the new formulas.
fn run_in_host(
    program: &Program,
    cases: &[Case],
    spelling: Spelling,
    host: &str,
    place: usize,
) -> Vec<String> {
    const MARK: &str = "<?formula?>";
    let formulas: String = cases.iter().map(|case| spelling.write(&case.input) + MARK).collect();
    let (before, after) = host.split_at(place);
    let output = settle(program, &format!("{before}{MARK}{formulas}{after}"), &Options::new());
    assert!(output.report().warnings().is_empty(), "{:?}", output.report().warnings());
    let pieces: Vec<_> = text(&output).split(MARK).collect();
    let [new_before, formulas @ .., new_after] = &pieces[..] else { panic!("the marks are gone") };
    assert_eq!((*new_before, *new_after, formulas.len()), (before, after, cases.len()));
    formulas.iter().map(|formula| spelling.read(formula)).collect()
}

fn failures_in_host(
    module: &str,
    cases: &[Case],
    spelling: Spelling,
    host: &str,
) -> BTreeMap<String, String> {
    let place = host.rfind("</p>").or(host.rfind("</para>")).expect("the host has a paragraph");
    judge(module, cases.iter().zip(run_in_host(&load(module), cases, spelling, host, place)))
}

fn own_cases_pass(spelling: Spelling, host: &str) {
    for (module, cases) in own_cases() {
        assert_eq!(failures_in_host(&module, &cases, spelling, host), BTreeMap::new());
    }
}

#[test]
fn prefixed_in_jats() {
    let host = "<article>\r\n<list  list-type = 'order'><fn><annotation><p>&#x41; </p></annotation></fn></list>\r\n</article>";
    own_cases_pass(Spelling::Prefixed, host);
}

#[test]
fn in_a_default_namespace_in_xhtml() {
    let host =
        "<html xmlns='http://www.w3.org/1999/xhtml'>\n  <body><!-- c --><p><br /></p></body>\n</html>\n";
    own_cases_pass(Spelling::Default, host);
}

#[test]
fn in_no_namespace_in_docbook() {
    let host = "<set><book><para type='fn'><cn> 1 </cn><mfenced/><![CDATA[<]]></para></book></set>";
    own_cases_pass(Spelling::NoNamespace, host);
}

#[test]
fn a_wrong_result_is_noticed() {
    let (module, cases) = own_cases().pop_last().unwrap();
    let failures =
        judge(&module, cases.iter().map(|case| (case, format!("<math xmlns='{MATHML}'><mi/></math>"))));
    assert_eq!(failures.len(), cases.len());
}

fn assert_known(failures: BTreeMap<String, String>, cases: &[Case]) {
    let known = include_str!("known-failures.txt").lines().filter_map(|line| line.split(' ').next());
    let mut known: Vec<_> = known.filter(|id| cases.iter().any(|case| case.id == *id)).collect();
    known.sort();
    assert!(failures.keys().eq(known), "{failures:#?}");
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn corpus_alone() {
    for (module, cases) in corpus_cases() {
        let program = load(&module);
        let result = |case: &Case| text(&settle(&program, &case.input, &Options::new())).to_owned();
        assert_known(judge(&module, cases.iter().map(|case| (case, result(case)))), &cases);
    }
}

/// The stretches of a text that lie outside its formulas.
fn around_formulas(document: &str) -> Vec<String> {
    let formula = Regex::new(r"(?s)<(\w+:)?math[\s>].*?</(\w+:)?math>").unwrap();
    formula.split(document).map(String::from).collect()
}

#[test]
#[ignore = "needs $OMEGA_CORPUS"]
fn corpus_in_real_articles() {
    for name in ["cr-only", "crlf", "oasis-table"] {
        let article = fs::read_to_string(corpus(&format!("real/jats-mathml-{name}.xml"))).unwrap();
        for (module, cases) in corpus_cases() {
            // The article's own formulas may change too, but only they.
            let host = text(&settle(&load(&module), &article, &Options::new())).to_owned();
            assert_eq!(around_formulas(&host), around_formulas(&article));
            assert_known(failures_in_host(&module, &cases, Spelling::Prefixed, &host), &cases);
        }
    }
}
