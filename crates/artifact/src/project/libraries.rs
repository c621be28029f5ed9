//! The remappings that Foundry infers from the folders in `lib/`.

use std::collections::VecDeque;
use std::fs;
use std::path::Path;

use super::{Foundry, Remapping, remapping};

/// How far libraries of libraries are followed. A link could otherwise lead round for ever.
pub(super) const MAX_DEPTH: usize = 4;

/// Every remapping that could be meant, those of the nearest libraries first.
pub(super) fn infer(root: &Path, foundry: &Foundry) -> Vec<Remapping> {
    let mut remappings = Vec::new();
    let libs = foundry
        .libs()
        .into_iter()
        .filter(|folder| !folder.contains("node_modules"));
    let mut waiting: VecDeque<_> = libs
        .map(|folder| (folder.trim_end_matches('/').to_owned(), 1))
        .collect();
    while let Some((libs, depth)) = waiting.pop_front() {
        for name in folders_in(&root.join(&libs)) {
            let library = format!("{libs}/{name}/");
            // Another project's broken configuration only means that nothing is inferred from it.
            let own = Foundry::read(&root.join(&library)).unwrap_or_default();
            for source in own
                .folder("src")
                .into_iter()
                .chain(["src", "contracts", ""])
            {
                let target = format!("{library}{}/", source.trim_matches('/')).replace("//", "/");
                remappings.push(Remapping {
                    context: String::new(),
                    prefix: format!("{name}/"),
                    target,
                });
            }
            let declared = [remapping::listed_in(&root.join(&library)), own.remappings()];
            for Remapping { prefix, target, .. } in declared.into_iter().flatten().flatten() {
                let target = format!("{library}{target}");
                for context in [library.clone(), String::new()] {
                    remappings.push(Remapping {
                        context,
                        prefix: prefix.clone(),
                        target: target.clone(),
                    });
                }
            }
            if depth < MAX_DEPTH {
                waiting.push_back((format!("{library}lib"), depth + 1));
            }
        }
    }
    remappings
}

fn folders_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.path().is_dir());
    let mut names: Vec<String> = folders
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}
