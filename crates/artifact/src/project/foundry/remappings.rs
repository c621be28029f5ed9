//! The whole list of remappings that forge passes to solc, as `forge remappings` prints it.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Foundry, detection};
use crate::project::remapping::{self, Remapping};
use crate::project::{libraries, paths};

impl Foundry {
    /// The project's own remappings, then its libraries', then the detected ones. This walks all
    /// of `libs`, so it is for compiling and for imports that could mean several files.
    pub(crate) fn all_remappings(&self, root: &Path) -> Vec<Remapping> {
        let all = self.remappings_at(root, 0).into_iter();
        all.map(Remapping::without_leading_dot).collect()
    }

    fn remappings_at(&self, root: &Path, depth: usize) -> Vec<Remapping> {
        let stated = [remapping::listed_in(root), self.remappings()];
        let stated = stated.into_iter().flatten().flatten();
        let detects = self.get(None, "auto_detect_remappings");
        let detected = match detects.and_then(toml::Value::as_bool) {
            Some(false) => Vec::new(),
            _ => self.detected(root, depth),
        };
        let own_folders = ["src", "test", "script"].map(|key| self.folder(key).unwrap_or(key));

        let mut all: Vec<Remapping> = Vec::new();
        let stated = stated.map(|remapping| (remapping.with_forge_slashes(), true));
        for (remapping, is_stated) in stated.chain(detected.into_iter().map(|found| (found, false)))
        {
            // A stated remapping, or one of a single file, may narrow an earlier one.
            let may_narrow = is_stated || remapping.prefix.ends_with(".sol");
            let is_shadowed = all.iter().any(|earlier| {
                earlier.context == remapping.context
                    && (earlier.prefix.starts_with(&remapping.prefix)
                        || !may_narrow && remapping.prefix.starts_with(&earlier.prefix))
            });
            let folder = remapping.prefix.trim_end_matches('/');
            if !is_shadowed
                && !own_folders
                    .iter()
                    .any(|own| own.eq_ignore_ascii_case(folder))
            {
                all.push(remapping);
            }
        }
        all
    }

    /// For each prefix that the libraries suggest, the shortest path.
    fn detected(&self, root: &Path, depth: usize) -> Vec<Remapping> {
        let from_root = |path: &Path| paths::with_slashes(path.strip_prefix(root).unwrap_or(path));
        let folders: Vec<_> = self.libs().iter().map(|libs| root.join(libs)).collect();
        let mut suggested = Vec::new();
        // Of two equal suggestions forge keeps the first in the file system's order, so this does not sort.
        let libraries = folders
            .iter()
            .flat_map(|libs| libs.read_dir().into_iter().flatten().flatten());
        for library in libraries.map(|entry| entry.path()) {
            let own = Self::read(&library).unwrap_or_default();
            if !own.exists() || depth > libraries::MAX_DEPTH {
                continue;
            }
            let base = from_root(&library);
            for mut remapping in own.remappings_at(&library, depth + 1) {
                if !remapping.target.starts_with('/') {
                    remapping.target = format!("{base}/{}", remapping.target);
                }
                suggested.push(remapping);
            }
            let has_contracts = !library.join("src").exists() && library.join("contracts").exists();
            let src = own
                .folder("src")
                .unwrap_or(if has_contracts { "contracts" } else { "src" });
            let name = library.file_name().unwrap_or_default().to_string_lossy();
            suggested.push(Remapping::of_folder(&name, &format!("{base}/{src}")));
        }
        for (name, sources) in folders.iter().flat_map(|libs| detection::packages(libs)) {
            if !["src", "contracts", "lib"].contains(&name.as_str()) {
                suggested.push(Remapping::of_folder(&name, &from_root(&sources)));
            }
        }

        let length = |remapping: &Remapping| Path::new(&remapping.target).components().count();
        let mut shortest = BTreeMap::new();
        for remapping in suggested {
            let key = (remapping.context.clone(), remapping.prefix.clone());
            let known = shortest.entry(key).or_insert_with(|| remapping.clone());
            if length(&remapping) < length(known) {
                *known = remapping;
            }
        }
        shortest.into_values().collect()
    }
}
