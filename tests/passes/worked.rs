//! The worked examples of the papers, corrected where they are wrong, with `a`, `b` and `c` for their names.

use omega::internals::normalize::{Pass, Route};

use crate::xpath::parse;
use crate::{COUNTING, JOIN_FREE, LINEAR, assert_equivalent, documents, normalized};

/// An input, and the result that the paper gives.
const RESULTS: [(&str, &str); 16] = [
    // Olteanu et al.: section 3.1, Examples 1 to 3, Figure 5.
    ("*[preceding::b]", "*[/desc::b/following::node() meets .]"),
    ("/desc::a/preceding::b", "/desc::b[following::a meets /desc::a]"),
    ("/desc::c[b]/desc::a/preceding::b", "/desc::b[following::a meets /desc::c[b]/desc::a]"),
    ("/desc::a[parent::b]", "/desc-or-self::b/a"),
    ("/desc::a/preceding::b", "/desc::b[following::a]"),
    ("/desc::a/preceding::b[anc::c]", "/desc::b[/desc::c/desc::node() meets .][following::a meets /desc::a]"),
    ("/desc::a/preceding::b[anc::c]", "/desc::c/desc::b[following::a]"),
    // Genevès and Rose: (3) to (14), section 10, and the slides.
    ("/*/*/a[2]", "/*/*/a[count(p-s::a) + 1 = 2]"),
    ("*/desc::a[@x][last() < 2]", "*/(let $v := . return desc::a[@x][count($v/desc::a[@x]) < 2])"),
    ("*/desc::a[@x][last() < 2]", "*/(let $v := desc::a[@x] return $v[count($v) < 2])"),
    ("*[@x][@a][position() = 2]", "*[@x][@a][count(p-s::*[@x][@a]) + 1 = 2]"),
    ("//a[b][last()]", "/desc-or-self::node()/a[b][position() = last()]"),
    ("//a[b][last()]", "//a[b][count(p-s::a[b]) + 1 = count(../a[b])]"),
    ("//a[b][last()]", "//(let $v := a[b] return $v[count(p-s::a[b]) + 1 = count($v)])"),
    (
        "a/(b | c)[position() = 2]",
        "a/(let $v := (b | c) return $v[let $w := . return count($v[. << $w]) + 1 = 2])",
    ),
    (
        "/desc::a/anc::b[1]",
        "/desc::a/(let $x := . return let $all := /desc-or-self::b[desc::node() meets $x] \
         return $all[let $c := . return count($all) - (count($all[. << $c]) + 1) + 1 = 1])",
    ),
];

#[test]
fn our_results_are_equivalent_to_those_of_the_papers() {
    let documents = documents(8);
    for (input, result) in RESULTS {
        for route in [LINEAR, COUNTING, JOIN_FREE] {
            assert_equivalent(&normalized(input, route).expr, &parse(result).0, &documents);
        }
    }
}

fn prints(route: Route, cases: &[(&str, &str)]) {
    for &(input, expected) in cases {
        assert_eq!(normalized(input, route).expr.to_string(), expected);
    }
}

#[test]
fn join_free_prints_the_results_of_olteanu() {
    prints(
        JOIN_FREE,
        &[
            ("/desc::editor[parent::journal]", "/descendant-or-self::journal/editor"),
            ("/desc::price/preceding::name", "/descendant::name[following::price]"),
            (
                "/desc::name/preceding::title[anc::journal]",
                "/descendant::journal/descendant::title[following::name]",
            ),
            ("//price/preceding-sibling::name", "/descendant::name[following-sibling::price]"),
        ],
    );
    let figure_5 =
        normalized("/desc::name/preceding::title[anc::journal]", Route { steps: true, ..JOIN_FREE });
    assert_eq!(figure_5.rewrites.iter().map(|rewrite| rewrite.equation).collect::<Vec<_>>(), ["36a", "21a"]);
}

#[test]
fn the_other_routes_print_what_a_person_would_write() {
    prints(
        LINEAR,
        &[
            ("/desc::price/preceding::name", "/descendant::name[following::price meets /descendant::price]"),
            ("//a[parent::b]", "//a[/descendant::b/node() meets .]"),
            ("a[last()]", "a[not(following-sibling::a)]"),
            ("a[1]", "let $s := a return $s[not($s << .)]"),
        ],
    );
    prints(
        Route { pass: Pass::Position, ..COUNTING },
        &[
            (
                "/company/personnel/employee[2]",
                "/company/personnel/employee[count(preceding-sibling::employee) + 1 = 2]",
            ),
            ("//a[b][last()]", "//a[b][count(preceding-sibling::a[b]) + 1 = count(../a[b])]"),
        ],
    );
}
