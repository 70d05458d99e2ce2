//! The engine and the reference evaluator give the same bytes, steps, warnings and errors.

use omega::internals::diagnostic::{Code, Result};

use crate::random_content::{conversion, literal_edits};
use crate::random_rules::{document, program, reader_and_editor};
use crate::random_xpath::seeds;
use crate::rules::{Job, Ran};

/// The output, the steps and the warnings, or the error.
type Comparable = Result<(String, u64, Vec<(Code, String)>), Code>;

/// Only the engine looks for names that never matched, and has steps in a conversion. Whether a text that is no
/// number gets compared at all depends on the order in which an evaluator searches.
fn comparable(job: &Job, result: Result<Ran>) -> Comparable {
    let ran = result.map_err(|error| error.code)?;
    let warnings = ran
        .warnings
        .iter()
        .filter(|warning| ![Code::NameNeverMatched, Code::NotANumber].contains(&warning.code));
    let mut warnings: Vec<_> = warnings.map(|warning| (warning.code, warning.message.clone())).collect();
    warnings.sort_by_key(|(code, _)| *code);
    let steps = if job.rules.starts_with("convert") { u64::from(ran.output != job.input) } else { ran.steps };
    Ok((String::from_utf8(ran.output).unwrap(), steps, warnings))
}

/// How the engine differs on a job from what the reference evaluator gave, if it does.
fn difference_from(expected: &Comparable, job: &Job) -> Option<String> {
    [false, true].into_iter().find_map(|indexes_eagerly| {
        let found = comparable(job, Job { indexes_eagerly, skips_proofs: true, ..job.clone() }.by_engine());
        (found != *expected).then(|| format!("reference: {expected:?}\nengine:    {found:?}"))
    })
}

pub fn difference(job: &Job) -> Option<String> {
    difference_from(&comparable(job, job.by_reference()), job)
}

/// Leaves out lines of the rules, and tries smaller documents, for as long as the two still differ.
fn shrunk(mut job: Job) -> Job {
    for line in (0..job.rules.lines().count()).rev() {
        let others = job.rules.lines().enumerate().filter(|(index, _)| *index != line);
        let smaller = Job { rules: others.map(|(_, line)| format!("{line}\n")).collect(), ..job.clone() };
        job = if difference(&smaller).is_some() { smaller } else { job };
    }
    let inputs = (0..120).map(|seed| document(&mut fastrand::Rng::with_seed(seed), 1 + seed as usize / 15));
    let mut smaller = inputs.map(|input| Job { input: input.into(), ..job.clone() });
    smaller.find(|job| difference(job).is_some()).unwrap_or(job.clone())
}

fn assert_agreement(program: fn(&mut fastrand::Rng) -> String, steps: u64) {
    let (mut rounds, mut fired, mut faults) = (0, 0, Vec::new());
    for mut rng in seeds(300) {
        let (rules, size) = (program(&mut rng), rng.usize(6..18));
        let job = Job {
            keeps_layout: rng.bool(),
            steps: Some(steps),
            ..Job::new(&rules, &document(&mut rng, size))
        };
        let expected = comparable(&job, job.by_reference());
        if difference_from(&expected, &job).is_some() {
            // Shrinking takes long, and one small case is enough to start from.
            let job = if faults.is_empty() { shrunk(job.clone()) } else { job.clone() };
            faults.extend(
                difference(&job)
                    .map(|how| format!("{}{}\n{how}\n", job.rules, String::from_utf8_lossy(&job.input))),
            );
        }
        rounds += 1;
        fired += usize::from(expected.is_ok_and(|(_, steps, _)| steps > 0));
        if faults.len() == 8 {
            break;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(fired * 5 > rounds * 2, "only {fired} of {rounds} programs changed their document");
}

#[test]
fn the_engine_agrees_with_the_reference() {
    assert_agreement(program, 24);
}

#[test]
fn a_step_wakes_all_who_read_what_it_changed() {
    assert_agreement(reader_and_editor, 60);
}

#[test]
fn literals_templates_and_settings_agree_with_the_reference() {
    assert_agreement(literal_edits, 40);
}

#[test]
fn conversions_agree_with_the_reference() {
    assert_agreement(conversion, 150);
}
