//! One pass gives the answers of the tree, as early as they are decided and in bounded memory.

mod agreement;
mod behaviour;
mod memory;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/random_xpath.rs"]
mod random;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/xpath.rs"]
mod xpath;

use omega::{Compiler, Options, Result, Stream};

fn stream(expression: &str) -> Stream {
    Compiler::new().stream(expression).unwrap_or_else(|error| panic!("{expression}: {error}"))
}

/// What the command would print.
fn printed(stream: &Stream, input: impl std::io::Read) -> Result<String> {
    let mut output = Vec::new();
    let value = stream.write(input, &mut output, &Options::new())?.value;
    Ok(String::from_utf8(output).expect("output is UTF-8")
        + &value.map_or(String::new(), |value| format!("{value}\n")))
}
