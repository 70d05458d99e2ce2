//! A whole tree gives the same on several threads as on one.

use std::io::{Seek, Write};

use omega::{Options, Program};

use crate::laid_out::document;
use crate::random_xpath::seeds;

/// Each needs the whole tree, a table of keys, or the moved lines of many records.
const RULES: [&str; 3] = [
    "i[@id = p-s::i/@id] -> .",
    "i[?i] let $t := //i[k = $i/@id][1] where $t -> $i[@to = $t/@id]",
    "once i[?i][not k = p-s::i/k]/f-s::i[?k*][k = $i/k] -> g[$i, $k]",
];

#[test]
fn threads_change_no_byte() {
    let mut rng = seeds(1).next().unwrap();
    let odd: Vec<String> =
        (0..50).map(|_| document(&mut rng)).filter(|text| text.starts_with("<r")).collect();
    let padding = "x".repeat(220);
    let record = |index: usize| {
        let inside = if index.is_multiple_of(40) { &odd[index / 40 % odd.len()] } else { "" };
        let (id, key) = (rng.u32(..15_000), rng.u32(..300));
        format!("  <i id='{id}'>\n    <k>{key}</k>{inside}\n    <t>{padding}</t>\n  </i>\n")
    };
    let mut file = tempfile::tempfile().unwrap();
    write!(file, "<all>\n{}</all>\n", (0..17_000).map(record).collect::<String>()).unwrap();
    for rules in RULES {
        let program = Program::new(rules).unwrap();
        let [alone, together] = [1, 3].map(|threads| {
            let mut output = Vec::new();
            file.rewind().unwrap();
            assert!(
                program.pipe_file(&file, &mut output, &Options::new().threads(threads)).unwrap().changed()
            );
            output
        });
        assert!(alone == together, "{rules}");
    }
}
