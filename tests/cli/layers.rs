//! The modules of `abide-cli` use each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Uses = BTreeMap<String, BTreeSet<String>>;

#[test]
fn no_top_level_modules_form_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/cli/src");
    let lib = fs::read_to_string(source.join("lib.rs")).unwrap();
    let modules = lib
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    let modules: Vec<&str> = modules.collect();
    // `crate::Context` is a use of `context`, from which lib.rs exports it.
    let mut homes: BTreeMap<&str, &str> = modules.iter().map(|&name| (name, name)).collect();
    for export in lib.split("pub use ").skip(1) {
        if let Some((module, names)) = export.split(';').next().unwrap().split_once("::") {
            homes.extend(first_segments(names).into_iter().map(|name| (name, module)));
        }
    }

    let mut uses = Uses::new();
    for module in modules {
        let code = code_in(&source.join(module)) + &code_in(&source.join(format!("{module}.rs")));
        let names = code.split("crate::").skip(1).flat_map(first_segments);
        let used = names
            .filter_map(|name| homes.get(name))
            .filter(|&&used| used != module);
        uses.insert(module.to_owned(), used.map(ToString::to_string).collect());
    }
    assert!(uses["verbs"].contains("context") && uses["context"].contains("settings"));
    assert_eq!(circles(uses), Uses::new());
}

#[test]
fn a_circle_is_found() {
    assert_eq!(first_segments("{a::{b, c}, D, e::f};"), ["a", "D", "e"]);
    let uses = |pairs: &[(&str, &str)]| -> Uses {
        pairs
            .iter()
            .map(|&(one, other)| (one.into(), [other.into()].into()))
            .collect()
    };
    let circle = [("a", "b"), ("b", "c"), ("c", "a")];
    assert_eq!(
        circles(uses(&[&circle[..], &[("d", "a")]].concat())),
        uses(&circle)
    );
}

/// The Rust code in a file or folder, without its comments, whose links may point anywhere.
fn code_in(path: &Path) -> String {
    if let Ok(entries) = fs::read_dir(path) {
        return entries
            .map(|entry| code_in(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap_or_default();
    text.split_inclusive('\n')
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect()
}

/// The first name of the path at the start of `text`, or of each path in `{…}`.
fn first_segments(text: &str) -> Vec<&str> {
    fn name(text: &str) -> &str {
        let mut words = text
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.next().unwrap()
    }
    if !text.starts_with('{') {
        return vec![name(text)];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for (at, c) in text.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        match (depth, c) {
            (0, _) => break,
            (1, '{' | ',') => names.push(name(&text[at + 1..])),
            _ => {}
        }
    }
    names
}

/// What is left once the modules that use none, or that none uses, are taken away again and again.
fn circles(mut uses: Uses) -> Uses {
    loop {
        let before = uses.clone();
        uses.retain(|module, used| {
            used.retain(|other| before.contains_key(other));
            !used.is_empty() && before.values().any(|others| others.contains(module))
        });
        if uses == before {
            return uses;
        }
    }
}
