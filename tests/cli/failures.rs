//! A closed pipe, a full disk or a kill leaves each file wholly old or wholly new.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::shell::{OMEGA, Shell};

fn document(name: &str, padding: usize) -> String {
    format!("<{name}>{}</{name}>", "x".repeat(padding))
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let shell = Shell::renaming().with("big.xml", document("b", 300_000));
    for command in ["run r.om", "run r.om --diff", "query /"] {
        shell.expect(&format!("{{ omega {command} big.xml; echo $? >&2; }} | true"), 0, "", "0\n");
    }
    shell.expect("{ omega run r.om --diff --check big.xml; echo $? >&2; } | true", 0, "", "1\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let shell = Shell::renaming().with("d.xml", "<b/>");
    for command in ["run r.om d.xml", "run r.om --diff d.xml", "query / d.xml", "explain r.om"] {
        assert!(shell.refuses(&format!("omega {command} > /dev/full"), "io").contains("No space left"));
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    for size in [100_000, 1_500_000] {
        let shell = Shell::renaming().with("d/big.xml", document("b", size)).with("d/small.xml", "<b/>");
        let message = shell.refuses("ulimit -f 8; omega run r.om -i d", "io");
        assert!(
            message.contains("d/big.xml") && message.ends_with("1 changed, 0 unchanged, 1 failed\n"),
            "{message}"
        );
        shell.refuses("ulimit -f 8; omega run r.om d/big.xml -o d/small.xml", "io");
        assert_eq!(shell.list("d"), ["big.xml", "small.xml"]);
        assert_eq!(
            [shell.read("d/big.xml"), shell.read("d/small.xml")],
            [document("b", size), "<em/>".into()]
        );
    }
}

#[test]
fn a_late_error_writes_nothing() {
    let old = format!("<?xml version='1.0' encoding='US-ASCII'?><p>{}<b/></p>", document("i", 200_000));
    let shell = Shell::new()
        .with("d.xml", &old)
        .with("name.om", "b[?x] -> é[?x]")
        .with("fail.om", "once b -> fail('no')");
    for rules in ["name.om", "fail.om"] {
        for destination in ["", "-i", "-o new.xml"] {
            let outcome = shell.run(&format!("omega run {rules} d.xml {destination}"));
            assert_eq!((outcome.status, outcome.out.len()), (2, 0), "{}", outcome.err);
        }
    }
    assert_eq!((shell.list(".").len(), shell.read("d.xml")), (3, old));
}

/// Sends a signal to a run once it has staged a file. Gives the names in the folder that it writes to.
fn interrupt(signal: i32) -> Vec<String> {
    let shell = Shell::renaming().with("d/a.xml", "<b/>").with("out/a.xml", "old");
    // The run cannot end by itself, since it goes on to a pipe that nobody writes to.
    shell.prints("mkfifo never.xml", "");
    let arguments = ["run", "r.om", "--out-dir", "out", "d", "never.xml"];
    let mut child = Command::new(OMEGA).args(arguments).current_dir(shell.path(".")).spawn().unwrap();
    let start = Instant::now();
    while shell.list("out").len() < 2 && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(1));
    }
    shell.prints(&format!("kill -{signal} {}", child.id()), "");
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
    assert_eq!(shell.read("out/a.xml"), "old");
    shell.list("out")
}

#[test]
fn a_kill_leaves_the_old_file() {
    assert_eq!(interrupt(9).len(), 2);
}

#[test]
fn a_request_to_stop_also_leaves_no_temporary_file() {
    assert_eq!(interrupt(15), ["a.xml"]);
}
