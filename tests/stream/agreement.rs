//! Streamed answers against those of the reference evaluator, and of the tree's `Query`.

use omega::internals::tree::{Kind, Node, Tree};
use omega::internals::value::Value as Reference;
use omega::internals::write::{double_quoted, standalone};
use omega::{Code, Compiler, Document, Options, Query, Stream, Value};

use crate::random::{self, AXES, Grammar, POSITIONS, pick};
use crate::xpath::{Case, elimination_cases, outside_cases, parse_with, with_tree};
use crate::{printed, stream};

fn line(tree: &Tree, node: Node) -> String {
    let written = standalone(tree, node);
    match written.find(['"', '\'']).filter(|_| tree.kind(node) == Kind::Attribute) {
        Some(quote) => double_quoted(tree.name_text(node), &written[quote + 1..written.len() - 1]) + "\n",
        None => format!("{written}\n"),
    }
}

/// What the command would print, by the reference evaluator.
fn expected(case: &Case) -> String {
    let (expr, _) = parse_with(&case.expression, &case.settings).expect("the expression is valid");
    with_tree(case.document.clone(), |tree| match case.evaluate(tree, &expr).expect("no error") {
        Reference::Nodes(nodes) => nodes.iter().map(|&node| line(tree, node)).collect(),
        value => format!("{}\n", value.string(tree)),
    })
}

fn assert_agrees(stream: &Stream, expression: &str, document: &str) {
    let case = Case::new(document, expression, None);
    assert_eq!(
        printed(stream, document.as_bytes()).expect("no error"),
        expected(&case),
        "{expression}\non {document}"
    );
}

/// Gives the share of the valid cases that stream.
fn check(cases: &[Case]) -> f64 {
    let streams = |case: &&Case| {
        let prefixes = case.settings.namespaces.prefixes.iter();
        let compiler = prefixes
            .fold(Compiler::new().xpath1(case.settings.xpath1), |c, (prefix, uri)| c.namespace(prefix, uri));
        match compiler.stream(&case.expression).and_then(|stream| stream.context(&case.context)) {
            Ok(stream) => assert_eq!(
                printed(&stream, &case.document[..]).expect("no error"),
                expected(case),
                "{}",
                case.id
            ),
            Err(error) if error.code() == Code::NotStreamable => return false,
            Err(error) => panic!("{}: {error}", case.id),
        }
        true
    };
    let valid: Vec<_> = cases.iter().filter(|case| case.answer.is_some()).collect();
    valid.iter().copied().filter(streams).count() as f64 / valid.len() as f64
}

#[test]
fn elimination_cases_agree() {
    let share = check(&elimination_cases());
    assert!(share > 0.96, "only {share} stream");
}

#[test]
#[ignore = "reads $OMEGA_CORPUS"]
fn outside_suites_agree() {
    let share = check(&outside_cases());
    assert!(share > 0.96, "only {share} stream");
}

#[test]
fn every_position_streams_on_every_axis() {
    for mut rng in random::seeds(1) {
        for axis in AXES.into_iter().chain(["attribute"]) {
            for position in POSITIONS {
                let test = pick(&mut rng, &["*", "node()", "*[. != '']", "node()[following-sibling::b]"]);
                let step = format!("{axis}::{test}[{position}]");
                for expression in [
                    format!("(//b | //@a)/{step}"),
                    format!("//node()[{step}/self::b]"),
                    format!("//node()[count({step}/@*) = 1]"),
                ] {
                    assert_agrees(&stream(&expression), &expression, &random::document(&mut rng, 14));
                }
            }
        }
    }
}

#[test]
fn random_queries_agree() {
    let (mut asked, mut refused) = (0, 0);
    for mut rng in random::seeds(600) {
        let grammar = Grammar { positions: rng.bool(), functions: true, depth: rng.usize(1..3) };
        let path = grammar.absolute(&mut rng);
        let expression = pick(&mut rng, &["P", "P", "P", "P", "count(P)", "sum(P)", "string(P)", "P = 1"])
            .replace('P', &path);
        asked += 1;
        match Compiler::new().stream(&expression) {
            Ok(stream) => [6, 14, 40]
                .into_iter()
                .for_each(|size| assert_agrees(&stream, &expression, &random::document(&mut rng, size))),
            Err(error) if error.code() == Code::NotStreamable => refused += 1,
            Err(error) => panic!("{expression}: {error}"),
        }
    }
    assert!(refused * 5 < asked, "{refused} of {asked} were refused");
}

/// Only with this many nodes are the pending values compacted while they wait.
#[test]
fn long_waits_agree() {
    let waits = [
        "following::z",
        "not(following::z)",
        "count(following::c) > 20",
        "count(following-sibling::*[b]) = 3",
        "string(following::c[a]) = 1",
    ];
    for mut rng in random::seeds(30) {
        let [first, second] = [0; 2].map(|_| pick(&mut rng, &waits));
        let (step, test) = (pick(&mut rng, &AXES), pick(&mut rng, &["[@x]", "[b]", "[2]", "[last()]"]));
        let expression = format!("//a[@x or {first}]/{step}::b{test}[{second}]");
        let expression = if rng.bool() {
            expression
        } else {
            format!("//b[count(preceding::a[{first}]) > 9 or {second}]")
        };
        let parts: String = (0..12).map(|_| random::document(&mut rng, 20)).collect();
        let document = format!("<r>{parts}{}</r>", pick(&mut rng, &["", "<z/>"]));
        let tree = Document::parse(document.as_str()).expect("well-formed");
        let query = Query::new(&format!("count({expression})")).expect("valid");
        let streamed =
            printed(&stream(&expression).count().expect("a path"), document.as_bytes()).expect("no error");
        assert_eq!(
            streamed.trim(),
            query.evaluate(&tree).expect("no error").to_string(),
            "{expression}\non {document}"
        );
    }
}

const RICH: &str = "<?xml version='1.0'?>\n<!DOCTYPE r [<!ENTITY e 'x<i>y</i>'><!ATTLIST d k CDATA 'a&amp;b'>]>\r\n<?p q?>\
    <r xmlns=\"u\" xmlns:p=\"v\">\n <p:a p:k = '\"' k=\"&#50;\">é&e;<![CDATA[<]]></p:a><!--c-->\n <d xmlns=\"\" xmlns:q=\"w\"><![CDATA[z]]></d><d/></r>\n";

#[test]
fn matches_have_the_details_of_nodes() {
    let (document, all) = (
        Document::parse(RICH).expect("well-formed"),
        "/ | //node() | //@* | //@xmlns | //@xmlns:* | //namespace::*",
    );
    let query = Query::new(all).expect("valid");
    let Ok(Value::Nodes(nodes)) = query.evaluate(&document) else { panic!("nodes") };
    let mut nodes = nodes.iter();
    let compare = |found: omega::Match| {
        let node = nodes.next().expect("no more than the tree has");
        assert_eq!(
            (found.path, found.markup, found.value, found.location),
            (node.path(), node.markup(), node.value(), node.location())
        );
        Ok(())
    };
    stream(all).for_each(RICH.as_bytes(), &Options::new(), compare).expect("no error");
    assert!(nodes.next().is_none());
}

#[test]
fn names_and_functions_agree() {
    for expression in [
        "//*:a/@p:*",
        "//*[namespace-uri() = 'u'][local-name() != 'r']",
        "//cdata() | //processing-instruction('p')",
        "//namespace::q/.. | //@xmlns:*[. = 'v']/..",
        "concat(name(/*/*), ' ', count(//i) * -2, ' ', upper-case(//d))",
        "//*[matches(., '^é') and not(replace(@k, '2', '') != '')]",
        "//*[name(preceding-sibling::*[1]) = 'd' or following::*[2]/@k = @k]",
        "let $all := //d return count($all[@k]) div count($all)",
        "//*[@k = ('2', 'a&b')] | //*[(1, 2) = count(*)]",
        "//*[if (@k) then @k > 1 else boolean(i)]",
    ] {
        assert_agrees(&stream(expression), expression, RICH);
    }
}

#[test]
fn numbers_and_references_agree() {
    let document =
        "<!DOCTYPE r SYSTEM 'r.dtd'><r><n>0.1</n><n>2e-1</n><n>+3</n><p>a &name; b</p><p>name</p></r>";
    for expression in [
        "sum(//n)",
        "//n[. * 3 = 0.3 or . > 2]",
        "//p[contains(., 'name')]",
        "//p[contains(., '&name;') and . = 'a &name; b' and string-length() = 5]",
        "count(//p[starts-with(., 'a &na')])",
    ] {
        assert_agrees(&stream(expression), expression, document);
    }
}

#[test]
fn an_error_counts_only_at_a_node_that_its_conditions_let_through() {
    let document = "<r><e d='soon' t='later'><no/></e><e d='2024-01-05' t='2024-02-01'><ok/></e></r>";
    for guarded in ["//e[ok][date(@d) > 0]", "count(//e[ok and not(date(@d) < 0)])", "//e[none][@d < @t]"] {
        assert_agrees(&stream(guarded), guarded, document);
    }
    for failing in ["//e[no][date(@d) > 0]", "count(//e[not(@d < @t)])", "date(//@d)", "//e[date(@d) > 0][1]"]
    {
        let error = printed(&stream(failing), document.as_bytes()).expect_err(failing);
        assert_eq!(error.code(), Code::Type, "{failing}");
    }
}
