//! Patterns with binders, compared up to a renaming of their variables.

use omega::internals::containment::{self, Side, Verdict};
use omega::internals::diagnostic::{Files, RuleFile};
use omega::internals::ir::Variables;
use omega::internals::lower;

fn sides(texts: [&str; 2]) -> [Side; 2] {
    let (mut files, mut variables) = (Files::default(), Variables::default());
    texts.map(|text| {
        let file = files.add(RuleFile { name: "pattern".into(), text: text.into(), folder: None });
        let patterns = lower::pattern(&files, file, &Default::default(), &mut variables).unwrap();
        Side::pattern(patterns, &variables).unwrap()
    })
}

fn answer(question: fn(&Side, &Side) -> Verdict, p: &str, q: &str) -> String {
    let [p, q] = sides([p, q]);
    match question(&p, &q) {
        Verdict::Yes(renaming) => {
            renaming.iter().fold("yes".into(), |text, (own, other)| format!("{text} {own}={other}"))
        }
        Verdict::No(..) => "no".into(),
        Verdict::Unknown(_) => "unknown".into(),
    }
}

#[test]
fn equivalence_gives_its_renaming() {
    for (p, q, expected) in [
        ("a[?v]/b/c[?w]", "a[?u]/b/c[?r]", "yes v=u w=r"),
        ("a[?x][b[?y]][c[?z]]", "a[?x][c[?y]]/b[?z]", "yes x=x y=z z=y"),
        ("a/b[?x]/f-s::c[?y]", "a/c[?p]/p-s::b[?q]", "yes x=q y=p"),
        ("a[?x] | b[?x]", "(a | b)[?y]", "yes x=y"),
        ("a[?x]/b[?y][@k = $x/@k]", "a[?p]/b[?q][@k = $p/@k]", "yes x=p y=q"),
        ("a[b[?y] = c]", "a[b[?z] = c]", "yes y=z"),
        ("a/b[?k+]", "a[b]/*[?m*][self::b]", "yes k=m"),
        ("a[?x]/f-s::*[?k* while self::b]", "a[?y]/f-s::*[?m* while self::b]", "yes x=y k=m"),
        ("a/b[?x]", "a/b", "yes x=."),
        ("a[?v]/b/c[?w]", "a/b[?u]/c[?r]", "no"),
        ("a[?x]/b[?y]", "a[?x][b]", "no"),
        ("a/b[?k+]", "a/b[?k*]", "no"),
        ("a/b[?k+]", "a/b[?k]", "no"),
        ("a[?x]/f-s::*[?k* while self::b]", "a[?y]/f-s::b[?m*]", "no"),
        ("//a[?x]", "a[?x]", "no"),
    ] {
        assert_eq!(answer(containment::equivalent, p, q), expected, "{p} and {q}");
    }
}

#[test]
fn containment_may_forget_variables() {
    for (p, q, expected) in [
        ("a[?x]/b[?y]", "*[?p]//b[?q]", "yes x=p y=q"),
        ("a[?x]/b[?y]", "a/*[?q]", "yes y=q"),
        ("b/a[?x]", "//a[?x]", "yes x=x"),
        ("a[?x]/b[?k+]", "*/b[?m*]", "yes k=m"),
        ("*[?p]//b[?q]", "a[?x]/b[?y]", "no"),
        ("a[?x][b]", "a[?x]/b[?y]", "no"),
        ("a[?x]/b[?k+]", "a[?x]/*[?k+]", "no"),
        ("a[?x][b[?y]][b[?z]]", "a[?x]/b[?y]/f-s::b[?z]", "no"),
    ] {
        assert_eq!(answer(containment::contains, p, q), expected, "{p} in {q}");
    }
}

#[test]
fn disjoint_patterns_share_no_solution() {
    assert_eq!(answer(containment::disjoint, "a[?x]/b[?y]", "a[?x]/c[?y]"), "yes x=x y=y");
    assert_eq!(answer(containment::disjoint, "a[?x]/b[?y]", "*[?p]/*[?q][@k]"), "no");
}
