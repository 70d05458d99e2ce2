//! The edges of conversions, comparisons and functions.

use omega::internals::diagnostic::{Code, Problem};
use omega::internals::lower::Settings;

use crate::xpath::{evaluate, parse_with, with_tree};

const DOCUMENT: &str = r#"<!DOCTYPE r [<!ATTLIST e key ID #IMPLIED>]>
<r xml:lang="en-GB" xmlns:p="u" xmlns:q="u"><n>1</n><n>2</n><n>x</n><m>2</m><m>3</m>
<e key="k1">one</e><e xml:id="k2">two</e><p:d a="1">t<!--c--></p:d><q:d a="1">t</q:d><d a="1">t</d>
<t>a&#38;b, <i>c</i>&lt;</t></r>"#;

pub fn string_of(expression: &str) -> Result<String, Problem> {
    let (expr, _) = parse_with(expression, &Settings::default())?;
    with_tree(DOCUMENT, |tree| {
        let root = tree.first_element(tree.root(), |_| true).expect("a root element");
        Ok(evaluate(tree, &expr, root)?.into_string(tree).into_owned())
    })
}

pub fn check(cases: &[(&str, &str)]) {
    for &(expression, expected) in cases {
        assert_eq!(
            string_of(expression).map_err(|problem| problem.message.clone()),
            Ok(expected.into()),
            "{expression}"
        );
    }
}

fn refuses(cases: &[(&str, &str)]) {
    for &(expression, reason) in cases {
        let problem = string_of(expression).expect_err(expression);
        assert_eq!(problem.code, Code::Type, "{expression}");
        assert!(problem.message.contains(reason), "{expression}: {}", problem.message);
    }
}

#[test]
fn numbers_are_read_and_spelt() {
    check(&[
        ("number(' -1.50\n')", "-1.5"),
        ("concat(number('.5'), number('5.'))", "0.55"),
        ("concat(number('1e3'), number('+1'), number('.'), number('inf'), number(''))", "10001NaNNaNNaN"),
        ("0.1 + 0.2", "0.3"),
        ("1000000000000 * 1000000000000", "1000000000000000000000000"),
        ("-1 div 10000000", "-0.0000001"),
        ("-1 div 0", "-Infinity"),
        ("-0", "0"),
        ("1 div sum(none)", "Infinity"),
    ]);
}

#[test]
fn rounding_goes_by_the_decimal_digits_and_halves_go_up() {
    check(&[
        ("round(0.49999999999999994)", "0"),
        ("1 div round(-0.5)", "-Infinity"),
        ("round(4503599627370497)", "4503599627370497"),
        ("round(0.125, 2)", "0.13"),
        ("round(-0.125, 2)", "-0.12"),
        ("round(35.425, 2)", "35.43"),
        ("round(-1250, -2)", "-1200"),
        ("round(-1251, -2)", "-1300"),
        ("round(2.5, 0)", "3"),
        ("round(1.5, 999)", "1.5"),
        ("round(1.5, -999)", "0"),
    ]);
}

#[test]
fn sets_compare_by_some_pair() {
    check(&[
        ("concat(n = m, n != n, m[1] != n[2], n != none)", "truetruefalsefalse"),
        ("concat(n < m, n > m, n >= m, 3 > m, 2 > m)", "truefalsetruetruefalse"),
        (
            "concat(none = false(), n > false(), '2.0' = 2, '2' = '2.0', 'x' = true())",
            "truetruetruefalsetrue",
        ),
        ("concat(n[3] != 1, n[3] = n[3] + 0, true() < 2)", "truefalsetrue"),
        ("concat(* ⊑ node(), node() ⊑ *, * == *, * ⊏ *, node() meets d)", "truefalsetruefalsetrue"),
        ("concat(min(n), max(none), min(m, 5), max('9', '10'))", "NaNNaN210"),
    ]);
}

#[test]
fn strings_count_characters() {
    check(&[
        ("substring('aé😀z', 2, 2)", "é😀"),
        ("substring('12345', -42, 1 div 0)", "12345"),
        ("substring('12345', -1 div 0, 1 div 0)", ""),
        ("substring('12345', 4, -2)", ""),
        ("translate('aéb', 'éaa', 'xyz')", "yxb"),
        (
            "translate('aéb', 'ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞßàáéé', 'AAAAAAACEEEEIIIIDNOOOOOOUUUUYTsaae')",
            "aeb",
        ),
        ("normalize-space(' a \t\u{a0} b ')", "a \u{a0} b"),
        ("concat(upper-case('straße'), lower-case('ÀB'), compare('B', 'a'))", "STRASSEàb-1"),
        ("string-length(normalize-unicode('ﬁé', ' nfkd '))", "4"),
    ]);
    refuses(&[
        ("character(0)", "no character"),
        ("character(65.5)", "no character"),
        ("character(55296)", "no character"),
        ("normalize-unicode('a', 'NFX')", "none of"),
    ]);
}

#[test]
fn regular_expressions_are_those_of_xpath() {
    check(&[
        (r"replace('a_b c', '\w', 'x')", "x_x x"),
        ("matches('\u{a0}', '\\s')", "false"),
        ("matches(character(13), '.')", "false"),
        ("matches(character(10), '.', 's')", "true"),
        (r"replace('abcde', '[a-e-[b-d-[c]]]', '.')", ".b.d."),
        (r"replace('ab1-', '[^a-[\d]]', '.')", "a.1."),
        (r"replace('a&~-b', '[&&~~-]', '.')", "a...b"),
        (r"replace('+,-.', '[+--]', 'x')", "xxx."),
        (r"replace('1a:b-c', '\i\c*', '<$0>')", "1<a:b-c>"),
        (r"replace('aλ', '\p{IsGreek}|\P{IsBasicLatin}', '?')", "a?"),
        (r"replace('a b#', 'a [ ] b #', '!', 'x')", "!"),
        (r"replace('a.c', '.', '$1', 'q')", "a$1c"),
        (r"replace('<a>', '\<|\>', '')", "a"),
        (r"replace('ab', '(a)(x)?', '$2$1$10\$\\')", r"aa0$\b"),
        ("replace('a\nb', '^b$', 'c', 'm')", "a\nc"),
    ]);
    refuses(&[
        (r"matches('aa', '(a)\1')", "back-references"),
        ("matches('a', 'a(?=b)')", "look-ahead"),
        ("matches('a', '(?i)a')", "flags are an argument"),
        ("matches('a', '(a')", "unclosed group"),
        ("matches('a', '[a')", "never closed"),
        (r"matches('a', '\p{IsNowhere}')", "no Unicode block"),
        ("matches('a', concat('(', 'a'))", "unclosed group"),
        ("matches('a', 'a', 'g')", "flag"),
        ("replace('a', 'b*', 'c')", "matches the empty string"),
        ("replace('a', 'a', '$')", "a digit must follow"),
        (r"replace('a', 'a', '\n')", "must follow a backslash"),
        (r"replace('a', '(a)', '\1')", "write $1 for a group"),
    ]);
}

#[test]
fn pictures_are_those_of_xpath() {
    check(&[
        ("format-number(12345678.9, '9,999.99')", "12,345,678.90"),
        ("format-number(123456789, '#,##,###')", "1234,56,789"),
        ("format-number(0.15, '0.0')", "0.2"),
        ("format-number(0.25, '0.0')", "0.2"),
        ("format-number(999.996, '#,##0.00')", "1,000.00"),
        ("format-number(0.004, '0.0')", "0.0"),
        ("format-number(0.5, '#.##')", ".5"),
        ("format-number(0, '#')", "0"),
        ("format-number(0.07, '0%')", "7%"),
        ("format-number(0.4857, '###.###‰')", "485.7‰"),
        ("format-number(-6, '$0;($0)')", "($6)"),
        ("format-number(-6, 'EUR 0 net')", "-EUR 6 net"),
        ("format-number(1234.5678, '00.000e0')", "12.346e2"),
        ("format-number(0.234, '0.0e00')", "2.3e-01"),
        ("format-number(0.234, '#.00e0')", "0.23e0"),
        ("format-number(0.234, '.00e0')", ".23e0"),
        ("format-number(1.23456, '0.00,00')", "1.23,46"),
        ("concat(format-number(1 div 0, '0%'), format-number('x', '0%'))", "Infinity%NaN"),
    ]);
    refuses(&[
        ("format-number(1, 'x')", "no `0` or `#`"),
        ("format-number(1, '0.0.0')", "more than one point"),
        ("format-number(1, '0#')", "nearer to the point"),
        ("format-number(1, '0 0')", "between its digits"),
        ("format-number(1, '0;0;0')", "more than one `;`"),
    ]);
}

#[test]
fn a_date_keeps_its_spelling() {
    check(&[
        ("add-seconds('2024-03-01T00:00:00.250+02:00', -0.5)", "2024-02-29T23:59:59.750+02:00"),
        ("add-seconds('20231231T235959Z', 1)", "20240101T000000Z"),
        ("add-seconds('2024-01-01 10:00', 3600)", "2024-01-01 11:00"),
        ("add-seconds('2024-01-01T00:00:00,123456789012', 1)", "2024-01-01T00:00:01,123456789012"),
        ("add-seconds('2024-01-01T24:00:00', 0)", "2024-01-02T00:00:00"),
        ("add-seconds('2100-02-28', 86400)", "2100-03-01"),
    ]);
    refuses(&[
        ("add-seconds('2023-02-29T00:00:00', 1)", "no ISO 8601"),
        ("add-seconds('yesterday', 1)", "no ISO 8601"),
        ("add-seconds('2024-01-01', 60)", "too few fields"),
        ("add-seconds('9999-12-31T23:59:59', 1)", "no date in the years"),
        ("add-seconds('2024-01-01T00:00:00', 'x')", "no date in the years"),
    ]);
}

#[test]
fn functions_on_nodes() {
    check(&[
        ("string-join(id('k2 none k1 k2'), '+')", "one+two"),
        ("concat(lang('EN'), lang('en-gb'), lang('e'), count(n[lang('en')]))", "truetruefalse3"),
        ("concat(deep-equal(p:d, q:d), deep-equal(p:d, d), deep-equal(1, '1'))", "truefalsefalse"),
        ("string-join(tokenize(t, '[, ]'), '|')", "a&b|c<"),
        ("string-join(mark(t, 'b, c|x*', 'm'), '|')", "a&|b, c|<"),
        ("count(parse-xml-fragment('a<b/>c')/node())", "3"),
        ("string-join(for $n in n return '', '-')", "--"),
    ]);
    refuses(&[("parse-xml-fragment('<a>')", "not well-formed"), ("mark('a', 'a', '1')", "no element name")]);
}

#[test]
fn a_string_cannot_grow_without_bound() {
    let doubling = |call: &str| {
        format!("let $s := 'sixteen bytes ..' return {}$s", format!("let $s := {call} return ").repeat(30))
    };
    for call in ["concat($s, $s)", "string-join(n, $s)", "replace('aa', 'a', $s, 'q')"] {
        assert_eq!(
            string_of(&doubling(call)).map(drop).map_err(|problem| problem.code),
            Err(Code::StepLimit),
            "{call}"
        );
    }
}

#[test]
fn boundaries_lines_and_cases_follow_xpath() {
    check(&[
        (r"replace('a_b c+d é-ü', '\b(\w)', '[$1]')", "[a]_[b] [c]+d [é]-[ü]"),
        (
            r"concat(matches('+', '\B'), matches('_', '\B'), matches('_', '\b'), matches('x²', 'x\b'))",
            "falsetruefalsefalse",
        ),
        (
            "concat(matches('a\n', '^$', 'm'), matches('a\n\n', '^$', 'm'), matches('a\n', '\\n$', 'm'))",
            "falsetruefalse",
        ),
        ("replace('a\nb\n', '^(.)$', '<$1>', 'm')", "<a>\n<b>\n"),
        (
            r"concat(matches('k', '[\p{Lu}]', 'i'), matches('K', '[\p{Nd}j-l]', 'i'), matches('k', '[^\p{Lu}]', 'i'))",
            "falsetruetrue",
        ),
        (
            r"concat(matches('a b', 'a\ s b', 'x'), matches('a b', 'a[ ]b', 'x'), matches('aa', '^a+?$'))",
            "truetruetrue",
        ),
    ]);
    refuses(&[
        ("matches('a', 'a*+')", "quantifier"),
        ("matches('a', 'a{1}{2}')", "quantifier"),
        ("replace('a', 'a', '$1')", "lacks"),
    ]);
}

#[test]
fn an_unread_reference_is_one_unit() {
    let document = "<!DOCTYPE r SYSTEM 'r.dtd'><r>a &one; &amp;one; &two;</r>";
    for (expression, expected) in [
        ("string-length(r)", "11"),
        ("translate(r, 'oe&', 'OE+')", "a &one; +OnE; &two;"),
        (
            "concat(contains(r, 'two'), contains(r, '&tw'), ends-with(r, 'o;'), ends-with(r, ' &two;'))",
            "falsefalsefalsetrue",
        ),
        ("substring-before(r, 'one')", "a &one; &"),
        ("substring-after(r, '&one; ')", "&one; &two;"),
        ("replace(r, '&one;', '1')", "a 1 1 &two;"),
        ("replace(r, '^(.) (.).*(.)$', '$3$2$1')", "&two;&one;a"),
        ("string-join(tokenize(r, '[ o]'), '|')", "a|&one;|&|ne;|&two;"),
        ("concat(r = 'a &one; &one; &two;', r = ('b', 'a &one; &one; &two;'))", "truetrue"),
    ] {
        let (expr, _) = parse_with(expression, &Settings::default()).expect("it is valid");
        let found = with_tree(document, |tree| {
            let value = evaluate(tree, &expr, tree.root()).expect("no error");
            omega::internals::read::unread::printed(value.into_string(tree)).into_owned()
        });
        assert_eq!(found, expected, "{expression}");
    }
}
