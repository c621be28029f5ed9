//! A scratch folder in which `abide` runs with a bare environment and no terminal.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// anvil's first two accounts.
pub(crate) const DEV0: &str = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
pub(crate) const DEV1: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
/// The key of EIP-155's example, which is no dev account's.
pub(crate) const KEY: &str = "0x4646464646464646464646464646464646464646464646464646464646464646";

pub(crate) struct Sandbox {
    folder: TempDir,
    variables: Vec<(String, String)>,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Run {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }
}

impl Sandbox {
    /// A folder with `Token.json` and `Lab.json`.
    pub(crate) fn new() -> Self {
        let sandbox = Self {
            folder: tempfile::tempdir().unwrap(),
            variables: Vec::new(),
        };
        sandbox.write("Token.json", include_str!("../../examples/Token.json"));
        sandbox.write("Lab.json", include_str!("../fixtures/Lab.json"));
        sandbox
    }

    pub(crate) fn with_variable(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.to_owned(), value.to_owned()));
        self
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `abide` with the words of `line`, where single quotes keep spaces inside a word.
    pub(crate) fn command(&self, line: &str) -> Command {
        self.command_of(env!("CARGO_BIN_EXE_abide").as_ref(), line)
    }

    pub(crate) fn command_of(&self, program: &Path, line: &str) -> Command {
        let parts = line.split('\'').enumerate();
        let words = parts.flat_map(|(i, part)| match i % 2 {
            0 => part.split(' ').filter(|word| !word.is_empty()).collect(),
            _ => vec![part],
        });
        let mut command = Command::new(program);
        command
            .args(words)
            .current_dir(self.folder.path())
            .env_clear()
            .env("HOME", self.folder.path())
            // No test may reach a public service.
            .env("SOURCIFY_URL", "")
            .env("ETHERSCAN_API_URL", "")
            .envs(self.variables.iter().cloned())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.run_with_input(line, "")
    }

    pub(crate) fn run_with_input(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        finish(&mut self.command(line), input.as_ref())
    }

    /// The output of a run that must succeed, less its last line end.
    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.status, 0, "{line}: {run:?}");
        run.out.strip_suffix('\n').unwrap_or(&run.out).to_owned()
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Runs `deploy` with the words of `line`, and gives the new address.
    #[track_caller]
    pub(crate) fn deploy(&self, line: &str) -> String {
        self.json(&format!("deploy {line}"))["contractAddress"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// A run that must end with `status`, and say each of `words` on standard error.
    #[track_caller]
    pub(crate) fn refused(&self, line: &str, status: i32, words: &[&str]) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, status, "{line}: {run:?}");
        assert_says(&run.err, words);
        run
    }
}

/// Runs a [`Sandbox::command`] to its end.
pub(crate) fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command that reads no input may have ended already.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().expect("abide was killed"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

#[track_caller]
pub(crate) fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}
