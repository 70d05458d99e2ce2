//! `omega run` on one document.

use serde_json::{Value, json};

use crate::shell::Shell;

fn page() -> Shell {
    Shell::renaming().with("p.xml", "<p>\n  <b>1</b>\n  <i/>\n</p>\n")
}

const RENAMED: &str = "<p>\n  <em>1</em>\n  <i/>\n</p>\n";

#[test]
fn reads_a_file_or_standard_input() {
    for input in ["p.xml", "< p.xml", "- < p.xml", "p.xml -o -", "p.xml -j 1"] {
        page().prints(&format!("omega run r.om {input}"), RENAMED);
    }
}

#[test]
fn each_inline_rule_is_a_phase_and_all_share_declarations() {
    let script =
        "echo '<a><c/></a>' | omega run -e 'param n; a[?x] -> b[?x]' -e 'c[?x] -> a[?x][@n = $n]' -p n=x=y";
    Shell::new().prints(script, "<b><a n=\"x=y\"/></b>\n");
}

#[test]
fn names_can_be_bound_from_outside() {
    let shell = Shell::new().with("n.xml", "<r><x:a xmlns:x='urn:1'/><a/><k/></r>");
    shell.prints("omega run --ns n=urn:1 -e 'n:a -> .' n.xml", "<r><a/><k/></r>");
    shell.prints("omega run --default-ns urn:1 -e 'a -> .' n.xml", "<r><a/><k/></r>");
    shell.prints("omega run --default-ns urn:1 --default-ns '' -e 'a -> .' n.xml", "<r><k/></r>");
}

#[test]
fn layout_can_be_turned_off() {
    page().prints("omega run -e 'b -> .' p.xml", "<p>\n  <i/>\n</p>\n");
    page().prints("omega run -e 'b -> .' p.xml --layout none", "<p>\n  \n  <i/>\n</p>\n");
}

#[test]
fn the_output_file_may_be_new_the_input_a_dangling_link_or_a_device() {
    let shell = page();
    shell.prints("umask 027; omega run r.om p.xml -o new.xml && ls -l new.xml | cut -c1-10", "-rw-r-----\n");
    shell.prints("ln -s target.xml link.xml; omega run r.om p.xml -o link.xml && test -L link.xml", "");
    shell.prints("mkfifo pipe; omega run r.om p.xml -o pipe & cat pipe; wait; test -p pipe", RENAMED);
    shell.prints("omega run r.om p.xml -o p.xml", "");
    for name in ["new.xml", "target.xml", "p.xml"] {
        assert_eq!(shell.read(name), RENAMED);
    }
}

#[test]
fn in_place_keeps_mode_and_links_and_leaves_an_unchanged_file_alone() {
    let shell = page();
    shell.prints("chmod 640 p.xml; mkdir d; ln -s ../p.xml d/link.xml; omega run r.om -i d/link.xml", "");
    shell.prints("test -L d/link.xml && ls -l p.xml | cut -c1-10", "-rw-r-----\n");
    assert_eq!(shell.read("p.xml"), RENAMED);

    let identity = shell.run("ls -i p.xml").out;
    shell.prints("omega run -e 'em[?x] -> b[?x]' -e 'b[?x] -> em[?x]' -i p.xml; ls -i p.xml", &identity);
    assert_eq!(shell.list("."), ["d", "p.xml", "r.om"]);
}

#[test]
fn check_and_diff_write_nothing() {
    let shell = page();
    let diff =
        "--- a/p.xml\n+++ b/p.xml\n@@ -1,4 +1,4 @@\n <p>\n-  <b>1</b>\n+  <em>1</em>\n   <i/>\n </p>\n";
    shell.expect("omega run r.om --check p.xml", 1, "p.xml\n", "");
    shell.expect("omega run r.om --diff ./p.xml", 0, diff, "");
    shell.expect("omega run r.om --diff --check \"$PWD/p.xml\"", 1, diff, "");
    shell.prints("omega run -e 'u -> .' --check --diff p.xml", "");
}

#[test]
fn a_rule_that_never_matched_can_stop_the_output() {
    let shell = page();
    for destination in ["", "-i", "-o new.xml"] {
        let outcome =
            shell.run(&format!("omega run -e 'b -> .' -e 'u -> .' --require-match p.xml {destination}"));
        assert_eq!((outcome.status, &*outcome.out), (1, ""));
        assert!(
            outcome.err.starts_with("error[unmatched]: ") && outcome.err.contains("<rules 2>:1:1"),
            "{outcome:?}"
        );
    }
    assert_eq!(shell.list("."), ["p.xml", "r.om"]);
    shell.prints("omega run -e 'b[?x] -> b[?x][. = 1]' --require-match p.xml", &shell.read("p.xml"));
    assert!(shell.read("p.xml").contains("<b>"));
}

#[test]
fn warnings_can_be_denied() {
    let shell = page();
    for (rule, code) in [("once b -> warn(\"bold\")", "warn"), ("p/b[?v] -> p/*[?v]", "no-effect")] {
        let outcome = shell.run(&format!("omega run -e '{rule}' p.xml"));
        assert_eq!((outcome.status, outcome.out), (0, shell.read("p.xml")));
        assert!(outcome.err.starts_with(&format!("warning[{code}]: ")), "{}", outcome.err);
        shell.refuses(&format!("omega run -e '{rule}' p.xml --deny-warnings"), code);
    }
}

#[test]
fn stats_and_trace_go_to_standard_error() {
    let shell = page().with("r.om", "bold: b[?x] -> em[?x]\nu -> .\n");
    let stats = "  fired  rule\n      1  r.om:1  bold\n      0  r.om:2  u -> .  (never matched)\n";
    shell.expect("omega run r.om p.xml --stats", 0, RENAMED, stats);
    let trace = shell.run("omega run r.om p.xml --trace").err;
    assert!(trace.starts_with("step 1 at p.xml:2 by r.om:1  bold\n  <b>.name("), "{trace}");

    let json = |options: &str| -> Vec<Value> {
        let text = shell.run(&format!("omega run r.om p.xml {options}")).err;
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let both = json("--json");
    assert_eq!(
        (&both[0]["type"], &both[0]["line"], &both[0]["rule"]),
        (&json!("step"), &json!(2), &json!(1))
    );
    let second = json!({
        "type": "rule", "rule": 2, "label": null, "rule_file": "r.om", "rule_line": 2, "matched": false, "fired": 0
    });
    assert_eq!(both[2], second);
    assert_eq!([json("--json --trace"), json("--json --stats")].concat(), both);
}

#[test]
fn wrong_usage_is_an_error() {
    let shell = page();
    for arguments in [
        "",
        "r.om p.xml p.xml",
        "r.om .",
        "r.om -i",
        "r.om --out-dir o -",
        "r.om p.xml -i -o x",
        "r.om p.xml -i --diff",
        "r.om p.xml -p n",
        "r.om p.xml -p unknown=1",
        "r.om p.xml -j 0",
        "r.om . -i --glob '['",
        "r.om p.xml --no-such-option",
    ] {
        shell.refuses(&format!("omega run {arguments}"), "usage");
    }
    assert!(shell.refuses("omega run r.om missing.xml", "io").contains("missing.xml"));
    assert!(shell.refuses("omega run 'b -> .' p.xml", "io").contains("-e"));
    assert!(shell.refuses("omega run r.om p.xml -o no/folder.xml", "io").contains("no/folder.xml"));
}
