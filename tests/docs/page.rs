//! Running the examples of one page, in order, in a scratch folder.

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use crate::fences::{Fence, fences};

const OMEGA: &str = env!("CARGO_BIN_EXE_omega");
/// Printed between the commands of a transcript, to tell their outputs apart.
const SEPARATOR: char = '\u{1E}';

type Outcome = Result<(), String>;

/// Each example that fails, with its line.
pub fn failures(page: &str) -> Vec<(usize, String)> {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let fences = fences(page);
    let mut rules = None;
    let mut failures = Vec::new();
    for (index, fence) in fences.iter().enumerate() {
        let next = |info: &[&str]| fences.get(index + 1).filter(|next| next.is(info));
        let outcome = match (fence.setting("file"), fence.info.first().map_or("", String::as_str)) {
            (Some(name), language) => {
                rules = if language == "omega" { Some(fence) } else { rules };
                write(&folder.join(name), &fence.text);
                Ok(())
            }
            (_, "console") => transcript(folder, &fence.text),
            (_, "omega") => {
                rules = Some(fence);
                if next(&["xml", "input"]).is_some() { Ok(()) } else { run_rules(folder, fence, None, None) }
            }
            _ if fence.is(&["xml", "input"]) => match rules {
                Some(rules) => run_rules(folder, rules, Some(fence), next(&["xml", "output"])),
                None => Err("no rules come before this input".into()),
            },
            _ if fence.is(&["xml", "output"])
                && !fences[..index].last().is_some_and(|f| f.is(&["xml", "input"])) =>
            {
                Err("no input comes directly before this output".into())
            }
            (_, "" | "bash" | "shell") => {
                Err("mark this block `console` to run it, or `text` or `sh`".into())
            }
            _ => Ok(()),
        };
        failures.extend(outcome.err().map(|why| (fence.line, why)));
    }
    failures
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

pub fn run(folder: &Path, program: &str, arguments: &[&str]) -> Output {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path =
        Path::new(OMEGA).parent().map(Path::to_path_buf).into_iter().chain(env::split_paths(&inherited));
    let program = if program == "omega" { OMEGA } else { program };
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder).stdin(Stdio::null());
    command.env("PATH", env::join_paths(path).unwrap()).env("NO_COLOR", "1").output().unwrap()
}

/// Checks `rules`, or runs them if there is an input. They must report what their fence names, or nothing.
fn run_rules(folder: &Path, rules: &Fence, input: Option<&Fence>, output: Option<&Fence>) -> Outcome {
    write(&folder.join("example.om"), &rules.text);
    let result = match input {
        Some(input) => {
            write(&folder.join("example.xml"), &input.text);
            run(folder, "omega", &["run", "example.om", "example.xml"])
        }
        None => run(folder, "omega", &["check", "example.om"]),
    };
    let (stdout, stderr) = (String::from_utf8_lossy(&result.stdout), String::from_utf8_lossy(&result.stderr));
    let report =
        ["error", "warning"].into_iter().find_map(|kind| Some(format!("{kind}[{}]", rules.setting(kind)?)));
    let status = if rules.setting("error").is_some() { 2 } else { 0 };
    if result.status.code() != Some(status)
        || !report.as_ref().map_or(stderr.is_empty(), |report| stderr.contains(report))
    {
        let report = report.as_deref().unwrap_or("no message");
        return Err(format!(
            "expected {report} and exit status {status}, but got {}:\n{stderr}",
            result.status
        ));
    }
    match output {
        Some(output) if output.text != stdout => {
            Err(format!("the output differs:\n{}", diff(&output.text, &stdout)))
        }
        _ => Ok(()),
    }
}

/// Runs the `$` lines in one shell, so that `cd` and `$?` work.
fn transcript(folder: &Path, text: &str) -> Outcome {
    let mut commands: Vec<(String, String)> = Vec::new();
    for line in text.lines() {
        match (commands.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if command.ends_with('\\') => command.extend(["\n", line]),
            (_, Some(command)) => commands.push((command.into(), String::new())),
            (Some((_, expected)), None) => expected.extend([line, "\n"]),
            (None, None) => return Err("a transcript starts with a `$ command` line".into()),
        }
    }
    let between = format!("\nstatus_=$?; printf '{SEPARATOR}'; (exit $status_)\n");
    let script: String =
        commands.iter().flat_map(|(command, _)| [command, &between]).map(String::as_str).collect();
    let stdout = run(folder, "sh", &["-c", &format!("exec 2>&1\n{script}")]).stdout;
    let stdout = String::from_utf8_lossy(&stdout);
    let mut outputs = stdout.split(SEPARATOR);
    for (command, expected) in &commands {
        let found = outputs.next().ok_or_else(|| format!("the shell ended before `{command}`"))?;
        if !fits(&lines(expected), &lines(found)) {
            return Err(format!("the output of `{command}` differs:\n{}", diff(expected, found)));
        }
    }
    Ok(())
}

/// A page cannot show blanks at the end of a line or of the output.
fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

/// A line `...` stands for any lines.
fn fits(expected: &[&str], found: &[&str]) -> bool {
    match expected.split_first() {
        None => found.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=found.len()).any(|skip| fits(rest, &found[skip..]))
        }
        Some((line, rest)) => found.first() == Some(line) && fits(rest, &found[1..]),
    }
}

fn diff(expected: &str, found: &str) -> String {
    similar::TextDiff::from_lines(expected, found).unified_diff().header("page", "program").to_string()
}
