//! Whatever string goes through a hole is read back as that string, or refused.

use fastrand::Rng;
use omega::internals::diagnostic::Code;
use omega::{Document, Query};

use crate::random_xpath::{pick, seeds};
use crate::rules::Job;

const PIECES: [&str; 28] = [
    "a", "b1", "é", "😀", " ", "\t", "\n", "\r", "\r\n", "<", ">", "&", "&amp;", "&#", ";", "\"", "'", "]]",
    "]]>", "--", "?>", "{", "}", "${", "`", ":", "\u{1}", "\u{85}",
];

/// Each rule, with the expression that reads the string back from its result.
const HOLES: [(&str, &str); 13] = [
    ("once r -> r/<t>{$v}</t>", "//t"),
    ("once r -> r/<t>]{$v}{$v}&gt;</t>", "substring(//t, 2, (string-length(//t) - 2) div 2)"),
    ("once r -> r/<t k=\"{$v}\"/>", "//@k"),
    ("once r -> r/<t k='{($v, '') between ''}'/>", "//@k"),
    ("once r -> r/<t {<u k='{$v}'/>/@k}/>", "//@k"),
    ("once r -> r/<{$v}/>", "name(/r/*[2])"),
    ("once r -> r/<t {$v}='1'/>", "name(//t/@*)"),
    ("o -> <t>{('', '') between $v}</t>", "//t"),
    ("o -> <t>{<u>{$v}</u>}</t>", "//u"),
    ("o := `{$v}`", "//o"),
    ("convert\no -> <t k='{$v}'>{$v}</t>", "if (//t = //@k) then //t else 0"),
    ("convert\no -> `{$v}`", "/r"),
    ("convert\n@a -> {$v}", "//@a"),
];

fn string(rng: &mut Rng) -> String {
    (0..rng.usize(1..5)).map(|_| pick(rng, &PIECES)).collect()
}

#[test]
fn any_string_is_read_back_or_refused() {
    for (rule, reader) in HOLES {
        let (query, mut accepted) = (Query::new(&format!("string({reader})")).unwrap(), 0);
        for mut rng in seeds(80) {
            let (value, mut job) =
                (string(&mut rng), Job::new(&format!("param v\n{rule}"), "<r a='0'><o/></r>"));
            (job.params, job.keeps_layout, job.skips_proofs) =
                (vec![("v".into(), value.clone())], rng.bool(), true);
            match job.by_engine() {
                Ok(ran) => {
                    let document = Document::parse(ran.output).unwrap();
                    assert_eq!(query.evaluate(&document).unwrap().to_string(), value, "{rule}");
                    accepted += 1;
                }
                Err(problem) => assert_eq!(problem.code, Code::InvalidResult, "{rule}: {value:?}"),
            }
        }
        assert!(accepted > 0, "{rule} refuses everything");
    }
}
