//! What expressions mean, shown by how they print.

use omega::internals::diagnostic::{Code, FileId};
use omega::internals::ir::{ExprKind, GlobalValue, Space, Test, Type};
use omega::internals::limits::Limits;
use omega::internals::syntax::{parse_expression, same_expression};

use crate::{program, query};

#[track_caller]
fn assert_prints(xpath1: bool, cases: &[(&str, &str)]) {
    for (text, printed) in cases {
        assert_eq!(query(text, xpath1).unwrap().to_string(), *printed, "{text}");
    }
}

#[test]
fn words_are_operators_only_after_an_operand() {
    let cases = [
        ("div div div", "div div div"),
        ("***", "* * *"),
        ("and or or and mod", "and or or and mod"),
        ("a-b -c", "a-b - c"),
        ("a->b", "a- > b"),
        ("if | for | let | text | node", "if | for | let | text | node"),
        ("child :: a / @ b [ 1 ] / text ( )", "a/@b[1]/text()"),
        ("1. + .5 - -.", "1 + 0.5 - -."),
        ("/ | /and", "(/) | /and"),
    ];
    assert_prints(false, &cases);
    assert_prints(true, &cases);
}

#[test]
fn precedence_and_grouping() {
    assert_prints(
        false,
        &[
            ("(1 - 2) - (3 - 4)", "1 - 2 - (3 - 4)"),
            ("((1 * 2) + 3 < 4) = (5 > 6)", "1 * 2 + 3 < 4 = 5 > 6"),
            ("(a or b) and (c and d) or e", "(a or b) and c and d or e"),
            ("-(a | b) * 2", "-a | b * 2"),
            ("not a = 1 and not //b", "not(a = 1) and not(//b)"),
            ("not (a) = 1", "not(a) = 1"),
            ("not = not/not", "child::not = child::not/child::not"),
            ("1 + if (a) then 2 else 3 + 4", "1 + (if (a) then 2 else 3 + 4)"),
            ("(a)[1]/(b | c)//..", "(a)[1]/(b | c)//.."),
        ],
    );
}

#[test]
fn short_spellings() {
    assert_prints(
        false,
        &[
            ("f-s::a | anc-or-self::*:b", "following-sibling::a | ancestor-or-self::*:b"),
            ("∧/a <: ∧//b | ⊥ | ∧", "/a ⊑ //b | () | (/)"),
            ("name()", "name(.)"),
            ("a # the rest is a comment\n/b", "a/b"),
        ],
    );
}

#[test]
fn xpath1_has_no_not_operator_and_no_negative_positions() {
    let from_end = "a[position() = last() + 1 - 2]";
    assert_prints(false, &[("a[-2]", from_end), ("a[position() = -2]", from_end), ("not div", "not(div)")]);
    assert_prints(true, &[("a[-2]", "a[(-2)]"), ("a[position() = -2]", "a[position() = (-2)]")]);
    assert_prints(true, &[("not div 2", "child::not div 2"), ("not(note) = 'not'", "not(note) = \"not\"")]);
}

#[test]
fn xpath1_matches_names_by_namespace() {
    let space = |text, xpath1| match query(text, xpath1).unwrap().kind {
        ExprKind::Step(step) => match step.test {
            Test::Name(name) => name.space,
            other => panic!("{other:?}"),
        },
        other => panic!("{other:?}"),
    };
    assert_eq!(space("m:a", false), Space::AsWritten);
    assert_eq!(space("a", true), Space::Uris([String::new()].into()));
    assert_eq!(space("@xml:id", true), Space::Uris(["http://www.w3.org/XML/1998/namespace".into()].into()));
    assert_eq!(query("m:a", true).unwrap_err()[0].code, Code::Syntax);
}

#[test]
fn functions_are_inlined() {
    let functions = "function twice($n) := $n + $n\nfunction first($a, $b) := $a\nfunction has($k) := *[@k = $k]\n\
        function size($x) := if (is-number($x)) then $x else count($x)\n\
        function wrap($v) := let $w := $v * 2 return $w * $v";
    for (call, inlined, ty) in [
        ("twice(1)", "1 + 1", Type::Number),
        ("twice(1 + 2)", "let $n := 1 + 2 return $n + $n", Type::Number),
        ("first('a', 1 div 0)", "\"a\"", Type::String),
        ("size(3)", "3", Type::Number),
        ("doc('t')/has(@k)", "doc(\"t\")/(let $k := @k return *[@k = $k])", Type::Nodes),
        ("let $w := 1 return wrap($w)", "let $w := 1 return let $w2 := $w * 2 return $w2 * $w", Type::Number),
    ] {
        let lowered = program(&[&format!("let $c := {call}\n{functions}")], &[]);
        assert_eq!(lowered.problems, []);
        let global = &lowered.program.globals[0];
        let GlobalValue::Constant(value) = &global.value else { panic!("{global:?}") };
        assert_eq!((value.to_string(), global.var.ty), (inlined.into(), ty));
    }
}

#[test]
fn sameness_is_word_for_word() {
    let parse = |text| parse_expression(text, FileId(0), false, &Limits::default()).unwrap();
    assert!(same_expression(&parse("a[@k='1']/f-s::b"), &parse("a[ @k = \"1\" ]/following-sibling::b")));
    for other in ["a[@k = 1]/f-s::b", "a['1' = @k]/f-s::b", "a[@k = '1']//f-s::b", "/a[@k = '1']/f-s::b"] {
        assert!(!same_expression(&parse("a[@k = '1']/f-s::b"), &parse(other)), "{other}");
    }
}
