//! Each limit refuses under a cap on memory, names its option, and can be moved.

use crate::shell::Shell;

/// Half a gigabyte of address space, and a minute of CPU time as a net under a runaway.
const CAPPED: &str = "ulimit -v 512000; ulimit -t 60; omega";

#[track_caller]
fn assert_refused(shell: &Shell, arguments: &str, code: &str, option: &str) {
    let message = shell.refuses(&format!("{CAPPED} {arguments}"), code);
    assert!(message.contains(option) && message.len() < 3000, "{message}");
}

#[test]
fn depth() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    let shell = Shell::renaming().with("deep.xml", nested(100_001)).with("fine.xml", nested(10_000));
    assert_refused(&shell, "run r.om deep.xml", "limit", "--max-depth");
    assert_refused(&shell, "query / fine.xml --max-depth 9999", "limit", "--max-depth");
    shell.prints(&format!("{CAPPED} run r.om --check deep.xml --max-depth 100001"), "");
    shell.prints(&format!("{CAPPED} run -e 'a[?x] -> c[?x]' fine.xml"), &nested(10_000).replace('a', "c"));
}

#[test]
fn entity_expansion() {
    let laughs = |levels: usize| {
        let level = |n: usize| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
        format!(
            "<!DOCTYPE a [<!ENTITY e0 'ha'>{}]><a>&e{levels};</a>",
            (0..levels).map(level).collect::<String>()
        )
    };
    let shell = Shell::renaming().with("billion.xml", laughs(9)).with("some.xml", laughs(4));
    assert_refused(&shell, "run r.om billion.xml", "limit", "--max-entity-expansion");
    assert_refused(&shell, "run r.om some.xml --max-entity-expansion 100", "limit", "--max-entity-expansion");
    shell.prints("omega query 'string-length(/)' some.xml", "20000\n");
}

#[test]
fn attributes() {
    let attributes: String = (0..10_001).map(|n| format!(" a{n}=''")).collect();
    let shell = Shell::renaming().with("wide.xml", format!("<a{attributes}/>"));
    assert_refused(&shell, "run r.om wide.xml", "limit", "--max-attributes");
    shell.prints(&format!("{CAPPED} query --count '//@*' wide.xml --max-attributes 10001"), "10001\n");
}

#[test]
fn nesting() {
    let rule = |depth| format!("b[{}.{}] -> .", "boolean(".repeat(depth), ")".repeat(depth));
    let shell =
        Shell::new().with("d.xml", "<p><b/>x</p>").with("huge.om", rule(100_000)).with("deep.om", rule(1000));
    assert_refused(&shell, "check huge.om", "limit", "--max-nesting");
    assert_refused(&shell, "run deep.om d.xml", "limit", "--max-nesting");
    // The stack follows the limit, however little the thread has of its own.
    shell.prints("ulimit -s 512; omega run deep.om d.xml --max-nesting 2500", "<p>x</p>");
}

#[test]
fn an_endless_rule_set() {
    let shell = Shell::new().with("d.xml", "<r><a n='1'/></r>");
    let rules = "-e 'a[?x][@n > 0] -> b[?x]; b[?x][@n < 2] -> a[?x]'";
    assert_refused(&shell, &format!("run {rules} d.xml"), "step-limit", "--max-steps");
    // Each step adds to one text, and must not read all of it.
    assert_refused(&shell, "run -e 'a -> a/text()[. = 1]' d.xml", "step-limit", "--max-steps");
}

#[test]
fn steps() {
    let shell = Shell::renaming().with("d.xml", "<b><b/><b/></b>");
    assert_refused(&shell, "run r.om d.xml --max-steps 2", "step-limit", "--max-steps");
    shell.prints("omega run r.om d.xml --max-steps 3", "<em><em/><em/></em>");
}

#[test]
fn growth() {
    let shell = Shell::new().with("d.xml", format!("<r><a>{}</a></r>", "x".repeat(1000)));
    let doubling = |times| "-e 'once a[?a] -> a[?a][. = concat(., .)]' ".repeat(times);
    assert_refused(&shell, &format!("run {} d.xml", doubling(40)), "step-limit", "--max-growth");
    assert_refused(
        &shell,
        &format!("run {} d.xml --max-growth 1", doubling(11)),
        "step-limit",
        "--max-growth",
    );
    shell.prints(&format!("omega run {} d.xml | omega query 'string-length(/)'", doubling(11)), "2048000\n");

    let copying = "-e 'once r[?r] -> r[?r]/*[copy(/r)]' ".repeat(40);
    assert_refused(&shell, &format!("run {copying} d.xml --max-growth 2"), "step-limit", "--max-growth");
}
