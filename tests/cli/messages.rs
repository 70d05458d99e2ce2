//! How errors and warnings look.

use crate::shell::Shell;

#[test]
fn a_message_shows_the_rule_and_the_document() {
    let shell =
        Shell::new().with("r.om", "# é\nonce b -> fail('no bold')\n").with("d.xml", "<p>\né <b/></p>");
    let expected = "\
error[fail]: no bold
   ╭─[r.om:2:1]
 2 │ once b -> fail('no bold')
   · ────────────┬────────────
   ·             ╰── this rule
   ╰────
   ╭─[d.xml:2:3]
 2 │ é <b/></p>
   ·   ─
   ╰────
";
    shell.expect("omega run r.om d.xml", 2, "", expected);
}

#[test]
fn all_the_errors_of_a_file_come_together() {
    let message = Shell::new()
        .with("r.om", "a[?x] -> $y\r\n\r\nb -> strong\r\n")
        .refuses("omega check r.om", "unbound-variable");
    assert!(message.contains("r.om:1:10") && message.contains("\nerror[rename-or-add]: "), "{message}");
}

#[test]
fn a_long_line_gives_a_short_excerpt_and_the_right_column() {
    let padding = "é".repeat(100_000);
    let shell = Shell::renaming()
        .with("long.xml", format!("<a>{padding}&{padding}</a>"))
        .with("long.om", format!("a[?x][. = '{padding}'] -> $y # {padding}"));
    let document = shell.refuses("omega run r.om long.xml", "ill-formed");
    assert!(document.contains("long.xml:1:100004") && document.len() < 1000, "{document}");
    let rules = shell.refuses("omega check long.om", "unbound-variable");
    let excerpt = rules.split("help:").next().unwrap();
    assert!(excerpt.contains("long.om:1:100018") && excerpt.len() < 1000, "{excerpt}");
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let shell = Shell::renaming()
        .with("bad.om", "a[?x][. = '\x1b[2J\x07'] -> $y \r")
        .with("d/\x1b[2J.xml", "<b>\x1b[2J</b>")
        .with("d/\x1b[1m.xml", "<b>&#x9b;2J&#13;\u{9b}</b>");
    for command in [
        "check bad.om",
        "run r.om --check --trace d",
        "run -e 'once b -> warn(.)' -e 'once b[?b] -> b[?b][@a = .]' --check --trace d",
    ] {
        let shown = shell.run(&format!("omega {command} 2>&1")).out;
        assert!(shown.contains("2J") && !shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    }
}
