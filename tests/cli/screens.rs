//! Whole screens: each file in `screens/` is a transcript, replayed in a folder of its own.
//!
//! A line that starts with `$ ` is a shell command, and one that starts with `#` is a comment.
//! The rest is what the command printed: standard error after `! `, then standard output after two
//! spaces, then `? N` for an exit status other than 0. `[..]` stands for text that differs between
//! runs. `$URL` is a node on loopback, and the folder holds `Token` and `Lab` as `.json` and `.sol`,
//! and `Protocol.json`.
//!
//! To add a screen, write its `$ ` line. To renew them all, or with `SCREENS=WORD` only the files
//! whose names have that word:
//!
//! ```sh
//! SNAPSHOTS=overwrite cargo test --workspace --test cli screens
//! ```

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use snapbox::{Assert, Data};

use crate::node::Node;
use crate::sandbox::{Sandbox, finish};

#[test]
#[cfg_attr(not(unix), ignore = "the commands are a POSIX shell's")]
fn every_screen_is_as_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/screens");
    let word = std::env::var("SCREENS").unwrap_or_default();
    let files: Vec<PathBuf> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "txt"))
        .filter(|path| path.file_name().unwrap().to_string_lossy().contains(&word))
        .collect();
    assert!(!files.is_empty(), "no transcript is named like {word:?}");

    let (queue, differences) = (Mutex::new(files), Mutex::new(String::new()));
    let next = || queue.lock().unwrap().pop();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for file in std::iter::from_fn(next) {
                    if let Err(difference) = compare(&file) {
                        writeln!(differences.lock().unwrap(), "{difference}").unwrap();
                    }
                }
            });
        }
    });
    let differences = differences.into_inner().unwrap();
    assert!(differences.is_empty(), "{differences}");
}

fn compare(file: &Path) -> snapbox::assert::Result<()> {
    let printed = replay(&fs::read_to_string(file).unwrap());
    Assert::new()
        .action_env(snapbox::assert::DEFAULT_ACTION_ENV)
        .normalize_paths(false)
        .try_eq(None, Data::text(printed), Data::read_from(file, None))
}

/// The commands and comments of `transcript`, with what each command prints today.
fn replay(transcript: &str) -> String {
    let node = Node::start();
    let binaries = Path::new(env!("CARGO_BIN_EXE_abide")).parent().unwrap();
    let sandbox = Sandbox::new()
        .with_variable("URL", &node.url)
        .with_variable("COLUMNS", "80")
        .with_variable("PATH", &format!("{}:/usr/bin:/bin", binaries.display()));
    sandbox.write("Token.sol", include_str!("../../examples/Token.sol"));
    sandbox.write("Protocol.json", include_str!("../fixtures/Protocol.json"));
    sandbox.write("Lab.sol", include_str!("../fixtures/Lab.sol"));
    sandbox.write("SafeTx.json", include_str!("../fixtures/SafeTx.json"));

    let mut printed = String::new();
    let mut follows_comment = true;
    for line in transcript.lines() {
        let command = line.strip_prefix("$ ");
        if command.is_none() && !line.starts_with('#') {
            continue;
        }
        if !std::mem::replace(&mut follows_comment, command.is_none()) {
            printed.push('\n');
        }
        writeln!(printed, "{line}").unwrap();
        let Some(command) = command else { continue };
        let mut shell = sandbox.command_of("/bin/sh".as_ref(), "-c");
        let run = finish(shell.arg(command), b"");
        for (mark, stream) in [("!", &run.err), (" ", &run.out)] {
            for line in stream.lines() {
                writeln!(printed, "{}", format!("{mark} {line}").trim_end()).unwrap();
            }
        }
        if run.status != 0 {
            writeln!(printed, "? {}", run.status).unwrap();
        }
    }
    let folder = sandbox.path("").canonicalize().unwrap();
    printed
        .replace(folder.to_str().unwrap(), "/FOLDER")
        .replace(node.url.split('/').nth(2).unwrap(), "NODE")
}
