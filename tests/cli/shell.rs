//! A scratch folder with a shell in it, and `omega` on its path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const OMEGA: &str = env!("CARGO_BIN_EXE_omega");

pub struct Shell(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    pub fn new() -> Shell {
        Shell(tempfile::tempdir().unwrap())
    }

    /// With `r.om`, which renames `b` to `em`.
    pub fn renaming() -> Shell {
        Shell::new().with("r.om", "b[?x] -> em[?x]\n")
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Shell {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones too.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn run(&self, script: &str) -> Outcome {
        let path =
            format!("{}:{}", Path::new(OMEGA).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path()).env("PATH", path).stdin(Stdio::null());
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code().unwrap_or(-1),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    /// The script must give this status, standard output and standard error.
    #[track_caller]
    pub fn expect(&self, script: &str, status: i32, out: &str, err: &str) {
        let outcome = self.run(script);
        assert_eq!((outcome.status, &*outcome.out, &*outcome.err), (status, out, err), "{script}");
    }

    /// The script must succeed with this output and no message.
    #[track_caller]
    pub fn prints(&self, script: &str, out: &str) {
        self.expect(script, 0, out, "");
    }

    /// The script must fail with this error and no output. Gives the message.
    #[track_caller]
    pub fn refuses(&self, script: &str, code: &str) -> String {
        let Outcome { status, out, err } = self.run(script);
        assert!(err.starts_with(&format!("error[{code}]: ")), "{script}\n{err}");
        assert_eq!((status, &*out), (2, ""), "{script}\n{err}");
        err
    }
}
