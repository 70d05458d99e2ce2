//! `omega contains`, `equivalent`, `disjoint` and `empty`: questions about all documents.

use clap::Args;
use serde_json::json;

use super::Status;
use super::options::Language;
use super::terminal::{Stdout, escaped};
use crate::{Answer, Compiler, Counterexample, Result};

pub const EXAMPLES: &str = "\
Examples:
  omega contains 'a[b/c]' 'a[b]'
  omega equivalent 'a[?v]/b/c[?w]' 'a[?u]/b/c[?r]'
  omega disjoint 'td[1]' 'td[last()]'
  omega empty 'table[not tr]/tr'

Exit status: 0 yes, 1 no (with a document that shows it), 2 an error, 3 unknown.";

#[derive(Args)]
pub struct One {
    /// A path, or a pattern with binders
    #[arg(value_name = "P")]
    first: String,

    /// Print one JSON object: answer, document, context, nodes, renaming and reason
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    language: Language,
}

#[derive(Args)]
pub struct Two {
    #[command(flatten)]
    common: One,

    /// A second path or pattern
    #[arg(value_name = "Q", help_heading = None)]
    second: String,
}

impl Two {
    pub fn contains(self) -> Result<Status> {
        self.ask(Compiler::contains, ["only P gives", "only Q gives"])
    }

    pub fn equivalent(self) -> Result<Status> {
        self.ask(Compiler::equivalent, ["only P gives", "only Q gives"])
    }

    pub fn disjoint(self) -> Result<Status> {
        self.ask(Compiler::disjoint, ["both give"; 2])
    }

    fn ask(
        self,
        question: fn(&Compiler, &str, &str) -> Result<Answer>,
        headings: [&str; 2],
    ) -> Result<Status> {
        let answer = question(&self.common.language.compiler(), &self.common.first, &self.second)?;
        self.common.print(&answer, headings)
    }
}

impl One {
    pub fn empty(self) -> Result<Status> {
        self.print(&self.language.compiler().empty(&self.first)?, ["P gives"; 2])
    }

    /// `headings` introduce a counterexample's nodes, if they are the first expression's or the second's.
    fn print(&self, answer: &Answer, headings: [&str; 2]) -> Result<Status> {
        let (status, lines) = match answer {
            Answer::Yes { renaming } if renaming.is_empty() => (Status::Done, Vec::new()),
            Answer::Yes { renaming } => {
                let pairs: Vec<_> = renaming
                    .iter()
                    .map(|(own, other)| format!("{} is {}", variable(own), variable(other)))
                    .collect();
                (Status::Done, vec![format!("renaming: {}", pairs.join(", "))])
            }
            Answer::No(shown) => (Status::No, counterexample(shown, headings[usize::from(shown.of_second)])),
            Answer::Unknown { reason } => (Status::Unknown, vec![format!("reason: {reason}")]),
        };
        let details: String = lines.iter().map(|line| escaped(line) + "\n").collect();
        let text = if self.json { format!("{}\n", as_json(answer)) } else { format!("{answer}\n{details}") };
        Stdout::ending_with(status).print(text)?;
        Ok(status)
    }
}

fn variable(name: &str) -> String {
    if name == "." { "the result".to_owned() } else { format!("${name}") }
}

fn counterexample(shown: &Counterexample, heading: &str) -> Vec<String> {
    let held = |(name, paths): &(String, Vec<String>)| match &paths[..] {
        [path] if name == "." => path.clone(),
        [path] => format!("${name} = {path}"),
        _ => format!("${name} = ({})", paths.join(" | ")),
    };
    let nodes: Vec<_> = shown.nodes.iter().map(held).collect();
    vec![
        format!("document: {}", shown.document),
        format!("context: {}", shown.context),
        format!("{heading}: {}", nodes.join(", ")),
    ]
}

fn as_json(answer: &Answer) -> serde_json::Value {
    let mut object = json!({ "answer": answer.to_string(), "document": null, "context": null });
    match answer {
        Answer::Yes { renaming } if renaming.is_empty() => {}
        Answer::Yes { renaming } => object["renaming"] = renaming.iter().cloned().collect(),
        Answer::No(shown) => {
            (object["document"], object["context"]) = (json!(shown.document), json!(shown.context));
            object["nodes"] = shown.nodes.iter().cloned().collect();
        }
        Answer::Unknown { reason } => object["reason"] = json!(reason),
    }
    object
}
