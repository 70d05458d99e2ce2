//! Turns the formulas of articles into MathML that a browser shows, and marks each article with an edition.
//!
//!     cargo run --example pipeline -- examples/articles/roots.xml

use std::io::Write;
use std::{env, fs, io};

use omega::{Document, Options, Program, Query};

const STAMP: &str = "param edition; article[?a] -> article[?a][@edition = $edition]";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    pipeline(env::args().skip(1), &mut io::stdout())
}

/// Writes each article to `out`, followed by a comment on what was done to it.
pub fn pipeline(
    paths: impl Iterator<Item = String>,
    out: &mut impl Write,
) -> Result<(), Box<dyn std::error::Error>> {
    // Compile once. No XML is written between the two programs of the chain.
    let program = Program::load("mathml/present")?.then(&Program::new(STAMP)?)?;
    let formulas = Query::new("count(//math)")?;

    for path in paths {
        let output = program.run_with(fs::read(&path)?, &Options::new().name(&path).param("edition", 2))?;
        for warning in output.report().warnings() {
            eprintln!("{warning}");
        }
        out.write_all(output.bytes())?;

        let article = Document::parse(output.bytes())?;
        writeln!(
            out,
            "<!-- formulas: {}, steps: {} -->",
            formulas.evaluate(&article)?,
            output.report().steps()
        )?;
    }
    Ok(())
}
