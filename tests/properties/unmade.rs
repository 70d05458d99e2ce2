//! A conversion whose content is written without nodes gives what the reference, which makes them all, gives.

use fastrand::Rng;

use crate::laid_out::document;
use crate::random_xpath::{pick, seeds};
use crate::rules::{Job, Ran};

const RIGHT_SIDES: [&str; 21] = [
    "<p>{node()}</p>",
    "<p>{node()}</p>",
    "<p>{node()}</p>",
    "<p><q><s>{node()}</s></q></p>",
    "<p n='{@x}' m='{@k}-{b}'>{node()}</p>",
    "<p {@*}>t&amp; {node()}{@id}</p>",
    "<pre>{node()}</pre>",
    "<p>\n  <q/>\n  {node()}\n</p>",
    "<p>\n  {*}\n  <q>{text()}</q>\n</p>",
    "<p>a\n  {node()}\n  <q></q></p>",
    "<p>{node()}{node() as m}</p>",
    "<p>{*/node()}</p>",
    "<p>{copy(node())}<!--n--></p>",
    "<p xmlns='http://www.w3.org/1999/xhtml'><br/><q/>{node()}</p>",
    "<p xml:space='preserve'>{node()}</p>",
    "<p>{h}<![CDATA[x]]></p>",
    "<p><q>{h}</q><q n='{.}'/></p>",
    "<p>{f-s::text()[1]}</p>",
    "{node()}",
    "{.}",
    ".",
];

fn conversion(rng: &mut Rng) -> String {
    let mut text =
        pick(rng, &["", "", "", "", "default namespace 'u' ''\n", "h[?h] -> $h[@y = 1]\n"]).to_owned();
    text += "convert\nh as m -> <m>{node()}</m>\n";
    for left in ["r", "a", "b", "c", "text()[. = 1]"] {
        let among = if left == "r" { 10 } else { RIGHT_SIDES.len() };
        if left == "r" || rng.u8(..5) < if left.len() == 1 { 4 } else { 1 } {
            text += &format!("{left} -> {}\n", pick(rng, &RIGHT_SIDES[..among]));
        }
    }
    text
}

#[test]
fn content_without_nodes_is_written_as_with_them() {
    let (mut rounds, mut converted) = (0, 0);
    for mut rng in seeds(150) {
        let (rules, input) = (conversion(&mut rng), document(&mut rng));
        let job = Job { keeps_layout: rng.u8(..6) > 0, steps: Some(5000), ..Job::new(&rules, &input) };
        // An empty section is no node, and the two differ in which elements around it they copy whole.
        let text = |ran: Ran| String::from_utf8(ran.output).unwrap().replace("<![CDATA[]]>", "");
        let (expected, found) = (job.by_reference().map(text), job.by_engine().map(text));
        rounds += 1;
        converted += usize::from(found.as_ref().is_ok_and(|output| *output != input));
        assert_eq!(
            found.map_err(|error| error.code),
            expected.map_err(|error| error.code),
            "{rules}{input:?}"
        );
    }
    assert!(converted * 4 > rounds * 3, "only {converted} of {rounds} documents were converted");
}
