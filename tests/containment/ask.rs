//! Asking questions in text, and checking the answers with the reference evaluator.

use std::sync::Arc;

use omega::internals::containment::{self, Side, Verdict, Witness};
use omega::internals::diagnostic::{Code, Files, Problem, Result, RuleFile, Span};
use omega::internals::ir::{Expr, Variables};
use omega::internals::limits::Limits;
use omega::internals::lower::{self, Settings};
use omega::internals::read::Source;
use omega::internals::reference::Evaluator;
use omega::internals::tree::{Names, Node, Store, Tree};
use omega::internals::value::{Documents, Evaluate, Library};

struct NoFiles;

impl Documents for NoFiles {
    fn load(&self, path: &str, _: Span) -> Result<Arc<Source>> {
        Err(Problem::error(Code::Io, path))
    }
}

/// The prefixes `u` and `uu` are declared for one namespace, and `v` for another.
pub fn expression(text: &str, variables: &mut Variables) -> Expr {
    let mut settings = Settings::default();
    let prefixes = [("u", "urn:u"), ("uu", "urn:u"), ("v", "urn:v")];
    settings.namespaces.prefixes = prefixes.map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())).to_vec();
    let mut files = Files::default();
    let file = files.add(RuleFile { name: "test".into(), text: text.into(), folder: None });
    lower::query(&files, file, &settings, variables).unwrap_or_else(|problems| panic!("{text}: {problems:?}"))
}

pub fn parse(document: &str) -> Source {
    Source::parse_text(document.to_owned(), &Limits::default())
        .unwrap_or_else(|it| panic!("{document}: {it:?}"))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Contains,
    Equivalent,
    Disjoint,
}

pub struct Pair {
    question: Question,
    paths: [Expr; 2],
    sides: [Side; 2],
    pub name: String,
}

impl Pair {
    pub fn new(question: Question, p: &str, q: &str) -> Pair {
        let mut variables = Variables::default();
        let paths = [p, q].map(|text| expression(text, &mut variables));
        let sides = paths.clone().map(|path| Side::path(path, &mut variables).unwrap());
        Pair { question, paths, sides, name: format!("{question:?} `{p}` `{q}`") }
    }

    /// `None` for unknown. A "no" is replayed from its text.
    pub fn answer(&self) -> Option<bool> {
        let [p, q] = &self.sides;
        match match self.question {
            Question::Contains => containment::contains(p, q),
            Question::Equivalent => containment::equivalent(p, q),
            Question::Disjoint => containment::disjoint(p, q),
        } {
            Verdict::Yes(_) => Some(true),
            Verdict::No(witness, _) => {
                self.replay(&witness);
                Some(false)
            }
            Verdict::Unknown(_) => None,
        }
    }

    fn replay(&self, witness: &Witness) {
        let (source, store, names) = (parse(&witness.document), Store::new(), Names::default());
        let tree = Tree::new(&store, &source, &names);
        let path = expression(&witness.context, &mut Variables::default());
        let [context] = select(&tree, &path, tree.root())[..] else { panic!("{}: {witness:?}", self.name) };
        assert!(!self.holds_at(&tree, context), "{}: {witness:?} shows nothing", self.name);
    }

    pub fn holds_in(&self, tree: &Tree) -> bool {
        let nodes =
            tree.descendants(tree.root()).flat_map(|node| [node].into_iter().chain(tree.attributes(node)));
        nodes
            .chain([tree.root()])
            .filter(|node| !tree.is_declaration(*node))
            .all(|node| self.holds_at(tree, node))
    }

    fn holds_at(&self, tree: &Tree, context: Node) -> bool {
        let p = select(tree, &self.paths[0], context);
        if p.is_empty() && self.question != Question::Equivalent {
            return true;
        }
        let q = select(tree, &self.paths[1], context);
        match self.question {
            Question::Contains => p.iter().all(|node| q.contains(node)),
            Question::Equivalent => p == q,
            Question::Disjoint => !p.iter().any(|node| q.contains(node)),
        }
    }
}

fn select(tree: &Tree, path: &Expr, context: Node) -> Vec<Node> {
    let mut evaluator = Evaluator::new(Library::new(&NoFiles, &Limits::default(), 0));
    evaluator.evaluate(tree, path, context).unwrap().into_nodes(path.span).unwrap().to_vec()
}

/// Fails with all the pairs that are not answered as expected.
pub fn expect(cases: impl IntoIterator<Item = (Pair, Option<bool>)>) {
    let wrong = cases.into_iter().filter_map(|(pair, expected)| {
        let answer = pair.answer();
        (answer != expected).then(|| format!("{}: {answer:?}", pair.name))
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
