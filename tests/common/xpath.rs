//! Evaluating expressions with the reference evaluator, and the cases that come with answers.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use omega::internals::diagnostic::{Code, Files, Problem, RuleFile, Span};
use omega::internals::ir::{Expr, Variables};
use omega::internals::limits::Limits;
use omega::internals::lower::{self, Settings};
use omega::internals::read::Source;
use omega::internals::reference::Evaluator;
use omega::internals::tree::{Kind, Names, Node, Store, Tree};
use omega::internals::value::{Documents, Evaluate, Library, Numbers, Value};
use serde_json::{Value as Json, json};

pub struct NoDocuments;

impl Documents for NoDocuments {
    fn load(&self, path: &str, _: Span) -> Result<Arc<Source>, Problem> {
        Err(Problem::error(Code::Io, format!("no file {path}")))
    }
}

pub fn rule_file(text: &str) -> RuleFile {
    RuleFile { name: "query".into(), text: text.into(), folder: None }
}

pub fn parse_with(text: &str, settings: &Settings) -> Result<(Expr, Variables), Problem> {
    let (mut files, mut variables) = (Files::default(), Variables::default());
    let file = files.add(rule_file(text));
    let expr =
        lower::query(&files, file, settings, &mut variables).map_err(|mut problems| problems.remove(0))?;
    Ok((expr, variables))
}

pub fn parse(text: &str) -> (Expr, Variables) {
    parse_with(text, &Settings::default()).unwrap_or_else(|problem| panic!("{text}: {}", problem.message))
}

pub fn source(document: impl Into<Vec<u8>>) -> Source {
    Source::parse(document.into(), &Limits::default()).expect("the document is well-formed")
}

pub fn with_tree<T>(document: impl Into<Vec<u8>>, body: impl for<'s> FnOnce(&Tree<'s>) -> T) -> T {
    let (store, source, names) = (Store::new(), source(document), Names::default());
    body(&Tree::new(&store, &source, &names))
}

pub fn evaluate<'s>(tree: &Tree<'s>, expr: &Expr, context: Node) -> Result<Value<'s>, Problem> {
    Evaluator::new(Library::new(&NoDocuments, &Limits::default(), 0)).evaluate(tree, expr, context)
}

/// Every node in document order, with the attributes but not the namespace declarations.
pub fn all_nodes(tree: &Tree) -> Vec<Node> {
    let nodes = [tree.root()].into_iter().chain(tree.descendants(tree.root()));
    let with_attributes = nodes.flat_map(|node| [node].into_iter().chain(tree.attributes(node)));
    with_attributes.filter(|&node| !tree.is_declaration(node)).collect()
}

/// As the cases spell it: `/`, `/node()[1]/node()[3]` or `/node()[1]/@id`.
pub fn path_of(tree: &Tree, node: Node) -> String {
    let Some(parent) = tree.parent(node) else { return "/".into() };
    let step = match tree.kind(node) {
        Kind::Attribute => format!("@{}", tree.name_text(node)),
        Kind::Namespace => format!("namespace::{}", tree.name_text(node)),
        _ => format!("node()[{}]", tree.children(parent).take_while(|&child| child != node).count() + 1),
    };
    format!("{}/{step}", path_of(tree, parent).trim_end_matches('/'))
}

/// As the cases spell it, such as `{"number": "3"}`.
pub fn answer<'s>(tree: &Tree<'s>, value: &Value<'s>) -> Json {
    match value {
        Value::Nodes(nodes) => {
            json!({"nodes": nodes.iter().map(|&node| path_of(tree, node)).collect::<Vec<_>>()})
        }
        Value::String(text) => json!({"string": text}),
        Value::Number(_) => json!({"number": value.string(tree)}),
        Value::Boolean(truth) => json!({"boolean": truth}),
        Value::Sequence(_) => {
            let items = value.clone().into_items().into_iter().map(|item| answer(tree, &item.into_value()));
            json!({"sequence": items.collect::<Vec<_>>()})
        }
    }
}

#[derive(Clone)]
pub struct Case {
    pub id: String,
    pub expression: String,
    pub settings: Settings,
    pub document: Vec<u8>,
    pub context: String,
    /// `None` if the expression must be refused.
    pub answer: Option<Json>,
}

impl Case {
    /// With the root as the context node.
    pub fn new(document: &str, expression: &str, answer: Option<Json>) -> Case {
        let (id, document, expression) = (document.into(), document.into(), expression.into());
        Case { id, expression, settings: Settings::default(), document, context: "/".into(), answer }
    }

    pub fn context(&self, tree: &Tree) -> Node {
        let found = evaluate(tree, &parse(&self.context).0, tree.root()).expect("the context is a path");
        found.into_nodes(Span::default()).expect("the context is a path")[0]
    }

    /// By the reference evaluator, with the numbers that the case's settings ask for.
    pub fn evaluate<'s>(&self, tree: &Tree<'s>, expr: &Expr) -> Result<Value<'s>, Problem> {
        let library =
            Library::without_files(&Limits::default()).with_numbers(Numbers::of(self.settings.xpath1));
        Evaluator::new(library).evaluate(tree, expr, self.context(tree))
    }

    pub fn by_reference(&self, expr: &Expr) -> Json {
        with_tree(self.document.clone(), |tree| match self.evaluate(tree, expr) {
            Ok(value) => answer(tree, &value),
            Err(problem) => json!({"error": problem.message}),
        })
    }
}

fn read_cases(lines: &str, document: impl Fn(&str) -> Vec<u8>) -> Vec<Case> {
    let read = |line| {
        let case: Json = serde_json::from_str(line).expect("a case is JSON");
        let text = |value: &Json| value.as_str().expect("a string").to_owned();
        let mut settings = Settings { xpath1: true, ..Settings::default() };
        let prefixes = case["namespaces"].as_object().into_iter().flatten();
        settings.namespaces.prefixes = prefixes.map(|(prefix, uri)| (prefix.clone(), text(uri))).collect();
        let kinds = ["nodes", "string", "number", "boolean"];
        Case {
            id: text(&case["id"]),
            expression: text(&case["expr"]),
            settings,
            document: document(&text(&case["doc"])),
            context: text(&case["context"]),
            answer: kinds.into_iter().find_map(|kind| Some(json!({kind: case.get(kind)?}))),
        }
    };
    lines.lines().map(read).collect()
}

/// The model-written cases for the passes. One that counts from the end comes in both spellings.
pub fn elimination_cases() -> Vec<Case> {
    let mut cases = read_cases(include_str!("../xpath/elimination.jsonl"), |text| text.into());
    let short = cases.iter().filter(|case| case.id.starts_with("negative")).map(|case| Case {
        expression: case.expression.replace("position() = last() + 1 - ", "-"),
        settings: Settings::default(),
        ..case.clone()
    });
    cases.extend(short.collect::<Vec<_>>());
    cases
}

/// The cases from the suites of libxml2, Jaxen and Xalan.
pub fn outside_cases() -> Vec<Case> {
    let corpus = std::env::var_os("OMEGA_CORPUS").expect("OMEGA_CORPUS names the folder of outside data");
    let folder = PathBuf::from(corpus).join("xpath");
    let read = |path: &Path| std::fs::read(folder.join(path)).expect("the corpus is whole");
    read_cases(&String::from_utf8_lossy(&read("cases.jsonl".as_ref())), |path| read(path.as_ref()))
}

/// Fails with all the cases for which `answer` differs. It gives `None` to refuse an expression.
pub fn check_cases(cases: &[Case], mut answer: impl FnMut(&Case) -> Option<Json>) {
    let describe = |case: &Case| {
        let found = answer(case);
        (found != case.answer)
            .then(|| format!("{}: {}\n  gave {found:?}\n  not  {:?}", case.id, case.expression, case.answer))
    };
    let failures: Vec<_> = cases.iter().filter_map(describe).collect();
    assert!(!cases.is_empty());
    assert!(
        failures.is_empty(),
        "{} of {} cases fail:\n{}",
        failures.len(),
        cases.len(),
        failures.join("\n")
    );
}
