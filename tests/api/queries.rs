//! Parsing once, and querying.

use omega::{Code, Document, Node, Options, Query, Value};

fn nodes<'a>(query: &'a Query, document: &'a Document) -> Vec<Node<'a>> {
    match query.evaluate(document).unwrap() {
        Value::Nodes(nodes) => nodes,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_node_tells_its_name_value_markup_path_and_place() {
    let document =
        Document::parse_with("<l><i/>\né<i >a&amp;b</i></l>", &Options::new().name("l.xml")).unwrap();
    let query = Query::new("//i[2]").unwrap();
    let node = &nodes(&query, &document)[0];
    let told = [node.name(), node.value(), node.markup(), node.path(), node.location().unwrap().to_string()];
    assert_eq!(told, ["i", "a&b", "<i >a&amp;b</i>", "/l[1]/i[2]", "l.xml:2:2"]);
}

#[test]
fn the_nodes_of_one_query_are_contexts_for_another() {
    let document = Document::parse("<l><i n='1'>a</i><!--b--><i n='2'/></l>").unwrap();
    let (all, describe) =
        (Query::new("//@n | //text() | //comment()").unwrap(), Query::new("concat(name(..), .)").unwrap());
    let values = describe.evaluate_at(&nodes(&all, &document)).unwrap();
    assert_eq!(values.iter().map(Value::to_string).collect::<Vec<_>>(), ["i1", "ia", "lb", "i2"]);

    let tokens = Query::new("tokenize('a b', ' ')").unwrap();
    let made = nodes(&tokens, &document);
    assert_eq!((made[1].value(), made[1].location()), ("b".to_owned(), None));
    assert_eq!(describe.evaluate_at(&made).unwrap_err().code(), Code::Usage);
}

#[test]
fn a_document_has_its_own_warnings() {
    let document = Document::parse("<a>&nbsp;</a>").unwrap();
    assert_eq!(document.warnings()[0].code(), Code::Tolerated);
    assert!(matches!(Query::new("codepoint(/)").unwrap().evaluate(&document), Ok(Value::Number(160.0))));
}
