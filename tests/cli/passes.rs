//! `omega normalize` and `omega query --stream`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::shell::{OMEGA, Shell};

fn shop() -> Shell {
    Shell::new()
        .with("s.xml", "<r>\n <a id='1'><n>tea</n><p>3</p></a>\n <a id='2'><n>a &amp; b</n></a>\n</r>")
}

#[test]
fn query_reads_what_normalize_prints() {
    for route in ["", "--counting", "--join-free", "--pass position", "--xpath1"] {
        let normalized = format!("$(omega normalize {route} '//p/ancestor::*[1]/@id' 2>/dev/null)");
        shop().prints(&format!("omega query \"{normalized}\" s.xml"), "id=\"1\"\n");
    }
}

#[test]
fn normalize_keeps_its_announcements_out_of_the_result() {
    let outcome = shop().run("omega normalize --join-free ..");
    assert_eq!((outcome.status, outcome.out.lines().count()), (0, 1));
    assert!(outcome.err.starts_with("warning[join-kept]"), "{}", outcome.err);
    shop().refuses("omega normalize --join-free --pass position a", "usage");
}

#[test]
fn streaming_changes_neither_output_nor_status() {
    let shop = shop();
    for arguments in [
        "'//p/preceding-sibling::n | //@id' s.xml",
        "//z s.xml",
        "--count //a s.xml",
        "--count //z s.xml",
        "--json '//a[last()]//node()' s.xml",
        "--json 'sum(//p)' s.xml",
        "-H //n s.xml s.xml",
        "--context '/r/a[2]' 'string(n)' < s.xml",
        "//p missing.xml s.xml",
    ] {
        let whole = shop.run(&format!("omega query {arguments}"));
        shop.expect(&format!("omega query --stream {arguments}"), whole.status, &whole.out, &whole.err);
    }
    shop.refuses("omega query --stream '//a[@id = //p]' s.xml", "not-streamable");
    shop.refuses("omega query --stream --count 1 s.xml", "type");
}

#[test]
fn a_result_is_printed_while_the_pipe_is_still_open() {
    let mut command = Command::new(OMEGA);
    command.args(["query", "--stream", "//a"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(output.lines().next()));
    input.write_all(b"<r><a>1</a>").unwrap();
    let first = lines.recv_timeout(std::time::Duration::from_secs(60));
    input.write_all(b"</r>").unwrap();
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(first.unwrap().unwrap().unwrap(), "<a>1</a>");
}
