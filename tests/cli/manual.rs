//! The commands that the README and `docs/` show, run page by page and in order.
//!
//! Each line of an `sh` block must succeed. In a `console` block, what follows a `$` line is what
//! it prints, where `...` is any text, or alone on a line any lines. A `toml NAME` block is saved
//! as that file. `$URL` is a node. The folder and the variables last from one line to the next.
//! Lines that call other tools, such as `cargo install`, are not run, and those marked
//! `# runs solc` only where there is one.

use std::fs;
use std::path::{Path, PathBuf};

use crate::node::Node;
use crate::sandbox::{Sandbox, finish};

const OTHER_TOOLS: [&str; 8] = [
    "cargo add",
    "cargo install",
    "cargo test",
    "cargo xtask",
    "fuzz/run",
    "git ",
    "npm ",
    "spark-submit",
];

/// The pages that need anvil, solc or Safe's contracts throughout. The interop tests run them.
const NEED_PEERS: [&str; 3] = ["guide/first-send.md", "guide/safe.md", "guide/stuck.md"];

/// What a line runs between, so that the next one starts with its folder and variables.
const RESTORE: &str = r#"exec 2>&1; set -a; [ ! -f ~/.shell ] || . ~/.shell"#;
const SAVE: &str = r#"status=$?; { export -p; echo "cd '$PWD'"; } > ~/.shell; exit $status"#;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Every page of the manual.
pub(crate) fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs", "docs/guide"].map(|folder| root().join(folder));
    let entries = folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension() == Some("md".as_ref()))
        .collect()
}

/// Runs every page that needs no peer, and gives the number of commands run.
pub(crate) fn run_pages(solc: Option<&Path>) -> usize {
    let mut pages = pages();
    pages.retain(|page| !NEED_PEERS.iter().any(|name| page.ends_with(name)));
    let run = |page: &PathBuf| run_page(page, Sandbox::new(), &Node::start().url, solc);
    pages.iter().map(run).sum()
}

fn copy_folder(sandbox: &Sandbox, folder: &str) {
    for entry in fs::read_dir(root().join(folder)).unwrap() {
        let entry = entry.unwrap();
        let name = format!("{folder}/{}", entry.file_name().display());
        if !entry.path().is_dir() {
            sandbox.write(&name, fs::read(entry.path()).unwrap());
        } else if entry.file_name() != ".abide" {
            copy_folder(sandbox, &name);
        }
    }
}

/// Runs one page in `sandbox`, with the node at `url`, and gives the number of commands run.
pub(crate) fn run_page(page: &Path, sandbox: Sandbox, url: &str, solc: Option<&Path>) -> usize {
    let binaries = Path::new(env!("CARGO_BIN_EXE_abide")).parent().unwrap();
    let mut path = format!("{0}:{0}/examples:/usr/bin:/bin", binaries.display());
    let mut sandbox = sandbox.with_variable("URL", url);
    if let Some(solc) = solc {
        path = format!("{path}:{}", std::env::var("PATH").unwrap());
        sandbox = sandbox.with_variable("SOLC", solc.to_str().unwrap());
    }
    let sandbox = sandbox.with_variable("PATH", &path);
    copy_folder(&sandbox, "examples");

    let mut count = 0;
    let mut run = |line: &str, shown: Option<&str>| {
        let is_other = OTHER_TOOLS.iter().any(|tool| line.starts_with(tool));
        if line.starts_with('#') || is_other || (line.contains("# runs solc") && solc.is_none()) {
            return;
        }
        let line = line.replace("cargo run -- ", "abide ");
        let line = match line.strip_prefix("cargo run --example ") {
            Some(rest) => rest.replacen(" --", "", 1),
            None => line,
        };
        let mut shell = sandbox.command_of("/bin/sh".as_ref(), "-c");
        let run = finish(shell.arg(format!("{RESTORE}\n{line}\n{SAVE}")), b"");
        let fails = shown.is_some_and(|shown| {
            shown.lines().any(|line| line.starts_with("error")) && !line.contains("||")
        });
        let agrees = shown.is_none_or(|shown| agree(&lines(shown), &lines(&run.out)));
        assert!(
            agrees && fails == (run.status != 0),
            "{}: {line}\nexited with {}, and printed:\n{}",
            page.display(),
            run.status,
            run.out
        );
        count += 1;
    };
    let text = fs::read_to_string(root().join(page)).unwrap();
    for block in text.split("\n```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(' ') {
            Some(("toml", name)) => sandbox.write(name, body),
            _ if kind == "sh" => body.lines().for_each(|line| run(line, None)),
            _ if kind == "console" => {
                for step in format!("\n{body}\n").split("\n$ ").skip(1) {
                    let step = step.replace("\\\n", "");
                    let (line, shown) = step.split_once('\n').unwrap_or((&step, ""));
                    run(line, Some(shown));
                }
            }
            _ => assert!(!body.contains("$ abide"), "{}: {body}", page.display()),
        }
    }
    count
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().collect()
}

fn agree(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], []) => true,
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skip| agree(rest, &printed[skip..])),
        ([a, shown @ ..], [b, printed @ ..]) => fits(a, b) && agree(shown, printed),
        _ => false,
    }
}

fn fits(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once("...") else {
        return shown == printed;
    };
    printed.strip_prefix(start).is_some_and(|after| {
        (0..=after.len()).any(|skip| after.get(skip..).is_some_and(|end| fits(rest, end)))
    })
}
