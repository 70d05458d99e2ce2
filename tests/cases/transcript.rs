//! Reading and running one transcript.

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{env, fs};

const HEADINGS: [&str; 6] = ["file", "run", "stdout", "status", "says", "never"];

pub struct Case<'t> {
    pub name: &'t str,
    sections: Vec<Section<'t>>,
}

struct Section<'t> {
    heading: &'t str,
    argument: &'t str,
    text: String,
}

impl<'t> Case<'t> {
    pub fn all(transcripts: &'t str) -> impl Iterator<Item = Case<'t>> {
        transcripts.split("\n=== ").skip(1).map(Case::read)
    }

    fn read(text: &'t str) -> Case<'t> {
        let mut sections: Vec<Section> = Vec::new();
        for line in text.split('\n') {
            let words = line.strip_prefix("--- ").map(|rest| rest.split_once(' ').unwrap_or((rest, "")));
            match (words.filter(|(heading, _)| HEADINGS.contains(heading)), sections.last_mut()) {
                (Some((heading, argument)), _) => {
                    sections.push(Section { heading, argument, text: String::new() })
                }
                (None, Some(section)) => section.text += &format!("{line}\n"),
                (None, None) => {}
            }
        }
        for section in &mut sections {
            section.text.truncate(section.text.trim_end_matches('\n').len() + 1);
        }
        Case { name: text.split_whitespace().next().unwrap(), sections }
    }

    fn section(&self, heading: &str) -> Option<&Section<'t>> {
        self.sections.iter().find(|section| section.heading == heading)
    }

    fn lines(&self, heading: &str) -> Vec<&str> {
        let lines = self.section(heading).into_iter().flat_map(|section| section.text.lines());
        lines.filter(|line| !line.is_empty()).collect()
    }

    fn execute(&self) -> Output {
        let temp = tempfile::tempdir().unwrap();
        let folder = temp.path().join("work");
        fs::create_dir(&folder).unwrap();
        for file in self.sections.iter().filter(|section| section.heading == "file") {
            let path = folder.join(file.argument);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, &file.text).unwrap();
        }
        let programs = Path::new(env!("CARGO_BIN_EXE_omega")).parent().unwrap();
        Command::new("timeout")
            .args(["120", "bash", "-eo", "pipefail", "-c", &self.section("run").unwrap().text])
            .current_dir(folder)
            .env("PATH", format!("{}:{}", programs.display(), env::var("PATH").unwrap()))
            .envs([("NO_COLOR", "1"), ("LC_ALL", "C.UTF-8")])
            .stdin(Stdio::null())
            .output()
            .unwrap()
    }

    /// Fails with all that differs from the transcript, and with both outputs.
    pub fn run(&self) -> Result<(), String> {
        let output = self.execute();
        let (out, err) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        // A message may be wrapped over several lines of a frame.
        let said = err.replace('│', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        let (says, mut faults) = (self.lines("says"), Vec::new());

        let status = self.section("status").map_or(0, |status| status.argument.parse().unwrap());
        if output.status.code() != Some(status) {
            faults.push(format!("{}, not {status}", output.status));
        }
        if let Some(wanted) = self.section("stdout")
            && out.trim_end_matches('\n') != wanted.text.trim_end_matches('\n')
        {
            faults.push(format!("standard output should be:\n{}", wanted.text));
        }
        faults.extend(says.iter().filter(|&&line| !said.contains(line)).map(|line| format!("lacks {line}")));
        let forbidden = self.lines("never").into_iter().filter(|&l| out.contains(l) || said.contains(l));
        faults.extend(forbidden.map(|line| format!("says {line}")));
        if says.is_empty() && (err.contains("warning[") || err.contains("error[")) {
            faults.push("has a diagnostic".into());
        }
        match faults.is_empty() {
            true => Ok(()),
            false => {
                Err(format!("{}\n-- standard output:\n{out}-- standard error:\n{err}", faults.join("\n")))
            }
        }
    }
}
