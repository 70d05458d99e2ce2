//! `omega run` on many documents.

use crate::shell::Shell;

fn site() -> Shell {
    let shell = Shell::renaming().with("s/same.xml", "<p/>").with("s/.gitignore", "built/\n");
    let names =
        ["s/a.xml", "s/.hidden/h.svg", "s/sub/b.XHTML", "s/sub/c.txt", "s/built/d.xml", "s/.git/e.xml"];
    names.iter().fold(shell, |shell, name| shell.with(name, "<b/>"))
}

#[test]
fn a_folder_gives_its_xml_files_that_git_would_not_ignore() {
    let listed = "s/.hidden/h.svg\ns/a.xml\ns/sub/b.XHTML\n";
    let shell = site();
    shell.expect("omega run r.om --check s", 1, listed, "3 would change, 1 unchanged, 0 failed\n");
    shell.expect("mv s/.git s/.hg; omega run r.om --check -q .", 1, listed, "");
    shell.expect("omega run r.om --check s/built/d.xml", 1, "s/built/d.xml\n", "");
}

#[test]
fn globs_choose_among_the_files_of_a_folder() {
    for (globs, listed) in [
        ("--glob '*.txt'", "s/sub/c.txt\n"),
        ("--glob '*.xml'", "s/a.xml\n"),
        ("--glob 'sub/*' --glob '!*.txt'", "s/sub/b.XHTML\n"),
        ("--glob '!sub' --glob '!.*'", "s/a.xml\n"),
    ] {
        site().expect(&format!("omega run r.om --check -q s {globs}"), 1, listed, "");
    }
}

#[test]
fn a_failure_leaves_its_file_and_the_rest_go_on() {
    let shell = site().with("s/broken.xml", "<b>");
    let outcome = shell.run("omega run r.om -i s missing.xml");
    assert_eq!(outcome.status, 2);
    assert!(
        outcome.err.starts_with("error[ill-formed]: ") && outcome.err.contains("s/broken.xml:1:"),
        "{outcome:?}"
    );
    assert!(outcome.err.ends_with("\n3 changed, 1 unchanged, 2 failed\n"), "{outcome:?}");
    assert_eq!([shell.read("s/broken.xml"), shell.read("s/sub/b.XHTML")], ["<b>", "<em/>"]);
}

#[test]
fn a_wrong_parameter_is_reported_once() {
    let message = site().refuses("omega run -e 'param n; b[?b] -> b[?b][@n = $n]' -i s", "missing-param");
    assert_eq!(message.matches("error[").count(), 1);
}

#[test]
fn a_file_is_rewritten_once_however_it_is_reached() {
    let shell = Shell::new().with("d/n.xml", "<n>1</n>").with("outside.xml", "<n>1</n>");
    let script = "ln -s n.xml d/link.xml; ln -s ../outside.xml d/out.xml
        omega run -j 1 -e 'once n[?n] -> n[?n][. = . + 1]' -i d d/n.xml d/link.xml ./d";
    shell.expect(script, 0, "", "1 changed, 0 unchanged, 0 failed\n");
    assert_eq!([shell.read("d/n.xml"), shell.read("outside.xml")], ["<n>2</n>", "<n>1</n>"]);
}

#[test]
fn an_output_folder_mirrors_the_input_and_is_not_read_again() {
    let shell = site();
    for _ in 0..2 {
        shell.expect("omega run r.om s --out-dir s/out", 0, "", "3 changed, 1 unchanged, 0 failed\n");
    }
    assert_eq!(shell.list("s/out"), [".hidden", "a.xml", "same.xml", "sub"]);
    assert_eq!([shell.read("s/out/sub/b.XHTML"), shell.read("s/sub/b.XHTML")], ["<em/>", "<b/>"]);
    shell.refuses("omega run r.om s/a.xml s/out/a.xml --out-dir clash", "usage");
}

#[test]
fn results_come_in_the_same_order_on_any_number_of_threads() {
    let document = |number: usize| match number % 7 {
        0 => "<b>".to_owned(),
        size => format!("<p>{}</p>", "<b/>\n".repeat(size.pow(3))),
    };
    let shell = (0..60).fold(Shell::renaming(), |shell, n| shell.with(&format!("d/{n:02}.xml"), document(n)));
    let serial = shell.run("omega run r.om --diff --stats d -j 1 2>&1").out;
    assert!(serial.ends_with("51 would change, 0 unchanged, 9 failed\n"));
    assert_eq!(shell.run("omega run r.om --diff --stats d -j 8 2>&1").out, serial);
}
