//! `--diff` gives what `git apply` and `patch` turn into the result of a real run.

use crate::shell::Shell;

const LIST: &str = "<list>\n  <b n='2'>é</b>\n  <i/>\n  <b n='1'/>\n</list>";

/// Gives the diff.
#[track_caller]
fn assert_applies(name: &str, document: &[u8], rules: &str) -> String {
    let copies = ["old", "git", "patch"].map(|folder| format!("{folder}/{name}"));
    let shell =
        copies.iter().fold(Shell::new().with("r.om", rules), |shell, path| shell.with(path, document));
    let outcome = shell.run(
        "set -e; omega run -q r.om old --out-dir new; (cd old; omega run -q ../r.om --diff . > ../d); cat d
        export GIT_CEILING_DIRECTORIES=$PWD GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
        (cd git; git apply --whitespace=nowarn ../d); (cd patch; patch -s -F 0 -p1 < ../d)
        diff -r new git; diff -r new patch",
    );
    assert_eq!(outcome.status, 0, "{rules}\n{}{}", outcome.out, outcome.err);
    outcome.out
}

#[test]
fn any_encoding_and_line_end() {
    let declared = |encoding| format!("<?xml version='1.0' encoding='{encoding}'?>\n{LIST}\n");
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let documents: [Vec<u8>; 8] = [
        LIST.into(),
        format!("{LIST}\n").replace('\n', "\r\n").into(),
        LIST.replace('\n', "\r").into(),
        format!("\u{feff}{LIST}\n").into(),
        declared("ISO-8859-1").chars().map(|c| c as u8).collect(),
        utf16(format!("\u{feff}{LIST}\n"), u16::to_le_bytes),
        utf16(format!("\u{feff}{LIST}"), u16::to_be_bytes),
        format!("<!DOCTYPE list [<!ENTITY e '<u>\n<b/></u>'>]>\n{}", LIST.replace("<i/>", "&e;\n&e;")).into(),
    ];
    for document in documents {
        for rules in ["b[?x] -> em[?x]", "list[?l] -> set[?l]", "list/b[?k*] -> list/b[?k* by @n]"] {
            assert_applies("d.xml", &document, rules);
        }
    }
}

#[test]
fn any_file_name() {
    for name in ["a b/c d.xml", "é.xml", "quote\".xml", "tab\tand\nline.xml"] {
        assert_applies(name, LIST.as_bytes(), "i -> .");
    }
}

#[test]
fn random_edits() {
    let mut random = fastrand::Rng::with_seed(4);
    let rules = ["b -> .", "b[?x] -> em[?x]", "r/*[?k*] -> r/*[?k* by @n]", "once b[?x] -> w/b[?x]"];
    for rules in rules.iter().cycle().take(24) {
        let mut document = String::from("<r><b n='9'/>");
        for _ in 0..random.usize(1..60) {
            let (name, n) = (["b", "i", "i", "i", "i"][random.usize(..5)], random.u8(..9));
            let inside = ["", "x", "\n", "\n\n-\n"][random.usize(..4)];
            document +=
                &format!("{}<{name} n='{n}'>{inside}</{name}>", ["", "\n", "\n  "][random.usize(..3)]);
        }
        assert_applies("d.xml", (document + ["</r>", "\n</r>\n"][random.usize(..2)]).as_bytes(), rules);
    }
}

#[test]
fn a_diff_shows_only_the_lines_that_moved_or_changed() {
    let items: String =
        (1..=3000).map(|n| format!("  <é n='{}'/>\n", if n == 2000 { 0 } else { n })).collect();
    let document = format!("<?xml version='1.0' encoding='ISO-8859-1'?>\n<list>\n{items}</list>\n");
    let document: Vec<u8> = document.chars().map(|c| c as u8).collect();
    let diff = assert_applies("d.xml", &document, "list/*[?k*] -> list/*[?k* by number(@n)]");
    let changed: Vec<_> = diff.lines().skip(2).filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(
        changed,
        ["@@ -1,5 +1,6 @@", "+  <\u{fffd} n='0'/>", "@@ -1999,7 +2000,6 @@", "-  <\u{fffd} n='0'/>"]
    );
}
