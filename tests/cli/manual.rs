//! The commands that the README and `docs/` show, run page by page and in order.
//!
//! Each line of an `sh` block must succeed. In a `console` block, what follows a `$` line is what
//! it prints, where `...` is any text, or alone on a line any lines. A `toml NAME` block is saved
//! as that file. `$URL` is a node. Lines that call other tools, such as `cargo install`, are not
//! run, and those marked `# runs solc` only where there is one.

use std::fs;
use std::path::Path;

use crate::node::Node;
use crate::sandbox::{Sandbox, finish};

const OTHER_TOOLS: [&str; 7] = [
    "cargo add",
    "cargo install",
    "cargo test",
    "cargo xtask",
    "fuzz/run",
    "git ",
    "spark-submit",
];

/// Runs every page, and gives the number of commands run.
pub(crate) fn run_pages(solc: Option<&Path>) -> usize {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap();
    let pages = docs.map(|entry| entry.unwrap().path());
    let pages = pages.chain([root.join("README.md")]);
    pages.map(|page| run_page(&page, solc)).sum()
}

fn run_page(page: &Path, solc: Option<&Path>) -> usize {
    let node = Node::start();
    let binaries = Path::new(env!("CARGO_BIN_EXE_abide")).parent().unwrap();
    let mut path = format!("{0}:{0}/examples:/usr/bin:/bin", binaries.display());
    let mut sandbox = Sandbox::new().with_variable("URL", &node.url);
    if let Some(solc) = solc {
        path = format!("{path}:{}", std::env::var("PATH").unwrap());
        sandbox = sandbox.with_variable("SOLC", solc.to_str().unwrap());
    }
    let sandbox = sandbox.with_variable("PATH", &path);
    for example in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap() {
        let example = example.unwrap();
        if let Ok(content) = fs::read(example.path()) {
            sandbox.write(
                &format!("examples/{}", example.file_name().display()),
                content,
            );
        }
    }

    let mut count = 0;
    let mut run = |line: &str, shown: Option<&str>| {
        let is_other = OTHER_TOOLS.iter().any(|tool| line.starts_with(tool));
        if line.starts_with('#') || is_other || (line.contains("# runs solc") && solc.is_none()) {
            return;
        }
        let line = line.replace("cargo run --release --", "abide");
        let line = match line.strip_prefix("cargo run --example ") {
            Some(rest) => rest.replacen(" --", "", 1),
            None => line,
        };
        let mut shell = sandbox.command_of("/bin/sh".as_ref(), "-c");
        let run = finish(shell.arg(format!("exec 2>&1; {line}")), b"");
        let fails = shown.is_some_and(|shown| {
            let mut ends = shown.lines().next().into_iter().chain(shown.lines().last());
            ends.any(|line| line.starts_with("error"))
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
    let text = fs::read_to_string(page).unwrap();
    for block in text.split("\n```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split_once(' ') {
            Some(("toml", name)) => sandbox.write(name, body),
            _ if kind == "sh" => body.lines().for_each(|line| run(line, None)),
            _ if kind == "console" => {
                for step in format!("\n{body}\n").split("\n$ ").skip(1) {
                    let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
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
