//! The join-free equations of Olteanu et al., as corrected and as printed.

use crate::ask::{Pair, Question, expect};

/// With `.` for the paper's `p`, an equation is proved for every context node, and so for every `p`.
fn equation(line: &str) -> Pair {
    let att = "not(self::* | self::text() | self::comment() | self::processing-instruction())";
    let short = [
        ("p/", "./"),
        ("p[", "self::node()["),
        ("::N", "::node()"),
        ("[att]", &format!("[{att}]")),
        ("(att)", &format!("({att})")),
    ];
    let axes = [
        ("par::", "parent::"),
        ("aos::", "anc-or-self::"),
        ("dos::", "desc-or-self::"),
        ("psib::", "p-s::"),
        ("fsib::", "f-s::"),
        ("prec::", "preceding::"),
        ("foll::", "following::"),
    ];
    let (_, sides) = line.split_once(' ').unwrap();
    let sides =
        short.iter().chain(&axes).fold(sides.to_owned(), |text, (short, long)| text.replace(short, long));
    let (left, right) = sides.split_once(" = ").unwrap();
    Pair::new(Question::Equivalent, left, right)
}

/// Each equation with two names, and with tests that nodes of every kind pass or, as elements, fail.
fn instances(text: &str) -> impl Iterator<Item = [Pair; 2]> {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| {
        [
            equation(line),
            equation(&line.replace("::n", "::N[not self::a]").replace("::m", "::N[not self::b]")),
        ]
    })
}

#[test]
fn the_corrected_equations_are_proved() {
    expect(instances(include_str!("corrected.txt")).map(|[_, wide]| (wide, Some(true))));
}

#[test]
fn the_printed_equations_are_refuted() {
    for pairs in instances(include_str!("printed.txt")) {
        assert!(pairs.iter().any(|pair| pair.answer() == Some(false)), "{}", pairs[0].name);
    }
}
