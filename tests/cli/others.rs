//! The commands other than `run`.

use serde_json::{Value, json};

use crate::shell::Shell;

fn books() -> Shell {
    Shell::new().with(
        "b.xml",
        "<l xmlns:p='u'>\n <b id='1'>A &amp; B</b><!--c-->\n <b id='2'><p:i/>C<?t d?></b>\n</l>",
    )
}

#[test]
fn query_prints_nodes_as_written_and_values_as_strings() {
    for (arguments, out) in [
        ("'//b[1]'", "<b id='1'>A &amp; B</b>\n"),
        ("//@id", "id=\"1\"\nid=\"2\"\n"),
        ("'string(//b)'", "A & B\n"),
        ("'1 div 0'", "Infinity\n"),
        ("'1 = 2'", "false\n"),
        ("'-1 - 1'", "-2\n"),
        ("'--1'", "1\n"),
        ("--xpath1 -- '-count(//b)'", "-2\n"),
        ("--count //b", "2\n"),
        ("--context //b 'concat(@id, .)'", "1A & B\n2C\n"),
        ("-H '//b[2]/@id'", "b.xml:3:5: id=\"2\"\n"),
        ("--ns q=u --count //q:i", "1\n"),
    ] {
        books().prints(&format!("omega query {arguments} b.xml"), out);
    }
}

#[test]
fn query_prints_an_attribute_in_double_quotes() {
    let shell = Shell::new().with("d.xml", "<a b = '\"&#33;' c=\"'\"/>");
    shell.prints("omega query //@* d.xml", "b=\"&quot;&#33;\"\nc=\"'\"\n");
}

#[test]
fn query_tells_no_node_from_an_error() {
    let shell = books().with("empty.xml", "<e/>");
    shell.expect("omega query //x < b.xml", 1, "", "");
    shell.expect("omega query --count //x b.xml", 1, "0\n", "");
    shell.prints("omega query --count //b .", "2\n0\n");
    shell.refuses("omega query '//b[' b.xml", "syntax");
    shell.refuses("omega query --count 1 b.xml", "type");
    shell.refuses("omega query --context 1 . b.xml", "usage");
    let outcome = shell.run("omega query --count //b missing.xml b.xml");
    assert_eq!((outcome.status, &*outcome.out), (2, "2\n"));
}

#[test]
fn the_path_of_each_node_selects_it_again() {
    let shell = books();
    let json = |arguments: &str| -> Vec<Value> {
        let out = shell.run(&format!("omega query --json {arguments} b.xml")).out;
        out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let first = json!({"file": "b.xml", "line": 2, "column": 2, "path": "/l[1]/b[1]", "value": "A & B"});
    assert_eq!(json("//b")[0], first);
    assert_eq!(json("'count(//b)'")[0]["value"], 2);
    let nodes = json("'/ | //node() | //@* | /l/@xmlns:p | /l/namespace::*'");
    assert_eq!(nodes.len(), 17);
    for node in nodes {
        assert_eq!(json(&format!("--context '{}' .", node["path"].as_str().unwrap())), [node]);
    }
}

#[test]
fn check_is_silent_on_good_rules() {
    let shell = Shell::renaming().with("bad.om", "b -> strong");
    shell.prints("omega check r.om && omega check -e 'param p; b[. = $p] -> .'", "");
    shell.refuses("omega check bad.om r.om", "rename-or-add");
    shell.refuses("omega check --deny-warnings -e 'a/b[?v] -> a/*[?v]'", "no-effect");
    shell.refuses("omega check", "usage");
}

#[test]
fn explain_shows_the_rule() {
    let outcome = Shell::renaming().run("omega explain r.om");
    assert_eq!((outcome.status, &*outcome.err), (0, ""));
    assert!(outcome.out.contains("b[?x] -> em[?x]"), "{}", outcome.out);
}

#[test]
fn explain_numbers_the_steps_without_a_binder() {
    let outcome = Shell::new().run("omega explain -e 'a/b[?x]/c -> a/b[?x]/c[. = 1]'");
    assert!(outcome.out.contains("$x from $step1: b\n    $step3 from $x: c\n"), "{}", outcome.out);
}

#[test]
fn test_compares_bytes_and_can_update() {
    let case = |shell: Shell, name: &str| {
        shell
            .with(&format!("t/{name}/rules.om"), "b[?x] -> em[?x]")
            .with(&format!("t/{name}/input.xml"), "<b/>\n")
    };
    let shell = ["good", "new", "wrong"].into_iter().fold(Shell::new(), case);
    let shell = shell.with("t/good/expected.xml", "<em/>\n").with("t/wrong/expected.xml", "<em />\n");
    let diff = "--- a/t/wrong/expected.xml\n+++ b/t/wrong/expected.xml\n@@ -1 +1 @@\n-<em />\n+<em/>\n";
    shell.expect(
        "omega test t",
        1,
        &format!("ok      t/good\nFAILED  t/wrong\n{diff}1 passed, 1 failed\n"),
        "",
    );
    shell.prints(
        "omega test --update t",
        "ok      t/good\nupdated t/new\nupdated t/wrong\n1 passed, 0 failed, 2 updated\n",
    );
    shell.prints("omega test t/new", "ok      t/new\n1 passed, 0 failed\n");
    shell.refuses("mkdir none; omega test none", "usage");

    let outcome = shell.with("t/new/rules.om", "b ->").run("omega test t");
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.out.contains("FAILED  t/new\n") && outcome.err.starts_with("error[syntax]"),
        "{outcome:?}"
    );
}

#[test]
fn stdlib_lists_and_prints_the_modules() {
    let shell = Shell::new();
    let names: String = omega::standard_library().map(|(name, _)| format!("{name}\n")).collect();
    shell.prints("omega stdlib", &names);
    for (name, text) in omega::standard_library() {
        shell.prints(&format!("omega stdlib {name}"), text);
    }
    shell.refuses("omega stdlib nothing", "usage");
}

#[test]
fn every_command_has_examples_and_completions() {
    let shell = Shell::new();
    let help = shell.run("omega --help").out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"run"));
    let completions = ["bash", "zsh", "fish"].map(|name| shell.run(&format!("omega completions {name}")).out);
    for command in commands {
        let help = shell.run(&format!("omega {command} --help")).out;
        let examples = help.split_once("Examples:").map_or("", |(_, examples)| examples);
        // Nobody types the language server's command, so its help shows an editor's settings.
        assert!(examples.contains(&format!("omega {command}")) || command == "lsp", "{help}");
        assert!(completions.iter().all(|script| script.contains(command)));
    }
    assert_eq!(shell.run("omega").status, 2);
}
