//! The language, sentence by sentence, in both evaluators. All cases here are model-written.
//!
//! A case runs `rules` on `input` without layout. It expects the tree `expected`, the bytes `output`,
//! or the code `error`; the codes in `warnings` must be given, and those in `no_warnings` must not.

#[path = "../common/rules.rs"]
mod rules;

mod keys;

use std::fs;
use std::path::Path;

use omega::internals::diagnostic::Result;
use rules::{Job, Ran, canonical};
use serde_json::Value;

/// The reference evaluator runs without the proofs, and does not look for names that never matched.
const ENGINE_ONLY: [&str; 4] = ["void-pattern", "endless", "shadowed", "name-never-matched"];

fn pairs<T: FromIterator<(String, String)>>(object: &Value) -> T {
    let pairs = object.as_object().into_iter().flatten();
    pairs.map(|(key, value)| (key.clone(), value.as_str().unwrap().to_owned())).collect()
}

fn codes(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn fault(case: &Value, result: Result<Ran>) -> Option<String> {
    let ran = match result {
        Ok(ran) => ran,
        Err(error) if case["error"] == error.code.as_str() => return None,
        Err(error) => return Some(format!("{}: {}", error.code, error.message)),
    };
    let output = String::from_utf8_lossy(&ran.output);
    let is_right = match case["expected"].as_str() {
        Some(expected) => canonical(&ran.output) == canonical(expected.as_bytes()),
        None => case["output"] == *output,
    };
    let warnings: Vec<&str> = ran.warnings.iter().map(|warning| warning.code.as_str()).collect();
    let warns_rightly = codes(&case["warnings"]).all(|code| warnings.contains(&code))
        && codes(&case["no_warnings"]).all(|code| !warnings.contains(&code));
    (!is_right || !warns_rightly).then(|| format!("{output} with {warnings:?}"))
}

fn check_cases(lines: &str, left_out: &[&str], run: fn(&Job) -> Result<Ran>) {
    let mut faults = Vec::new();
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        if codes(&case["warnings"]).chain(case["error"].as_str()).any(|code| left_out.contains(&code)) {
            continue;
        }
        let job = Job::new(case["rules"].as_str().unwrap(), case["input"].as_str().unwrap());
        let job = Job { params: pairs(&case["params"]), files: pairs(&case["files"]), ..job };
        faults.extend(fault(&case, run(&job)).map(|fault| format!("{line}\n  gave {fault}")));
    }
    assert!(faults.is_empty(), "{} cases fail:\n{}", faults.len(), faults.join("\n"));
}

fn check_jobs(run: fn(&Job) -> Result<Ran>) {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/jobs")).unwrap();
    let mut faults = Vec::new();
    for folder in folders.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let read = |name: &str| fs::read(folder.join(name)).unwrap();
        let text = |name: String| (name.clone(), String::from_utf8_lossy(&read(&name)).into_owned());
        let names =
            fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let job = Job {
            input: read("input.xml"),
            files: names.map(text).collect(),
            keeps_layout: true,
            ..Job::default()
        };
        match run(&Job { rules: job.files["rules.om"].clone(), ..job }) {
            Ok(ran) if ran.output == read("expected.xml") => {}
            Ok(ran) => {
                faults.push(format!("{}:\n{}", folder.display(), String::from_utf8_lossy(&ran.output)))
            }
            Err(error) => faults.push(format!("{}: {error:?}", folder.display())),
        }
    }
    assert!(faults.is_empty(), "{} jobs fail:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn sentences_by_reference() {
    check_cases(include_str!("language.jsonl"), &ENGINE_ONLY, Job::by_reference);
}

#[test]
fn variants_by_reference() {
    check_cases(include_str!("variants.jsonl"), &ENGINE_ONLY, Job::by_reference);
}

#[test]
fn pairing_by_reference() {
    check_cases(include_str!("pairing.jsonl"), &ENGINE_ONLY, Job::by_reference);
}

#[test]
fn jobs_by_reference() {
    check_jobs(Job::by_reference);
}

#[test]
fn sentences_by_engine() {
    check_cases(include_str!("language.jsonl"), &[], Job::by_engine);
}

#[test]
fn variants_by_engine() {
    check_cases(include_str!("variants.jsonl"), &[], Job::by_engine);
}

#[test]
fn pairing_by_engine() {
    check_cases(include_str!("pairing.jsonl"), &[], Job::by_engine);
}

#[test]
fn jobs_by_engine() {
    check_jobs(Job::by_engine);
}
