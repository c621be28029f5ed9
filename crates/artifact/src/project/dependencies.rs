//! Dependencies that a fresh clone has not fetched yet.

use std::path::Path;

use super::Project;
use crate::file::{self, MIB};

/// Each package manager's lock file, and its command.
const INSTALLERS: [(&str, &str); 4] = [
    ("pnpm-lock.yaml", "pnpm install"),
    ("yarn.lock", "yarn install"),
    ("bun.lock", "bun install"),
    ("bun.lockb", "bun install"),
];

impl Project {
    /// Returns the shell command that fetches the git submodules, npm packages and Soldeer
    /// dependencies that the project declares and lacks, if there are any.
    pub fn install_command(&self) -> Option<String> {
        let root = &self.root;
        // A project may be one folder of a repository, or one package of a workspace.
        let count = root
            .ancestors()
            .position(|folder| folder.join(".git").exists());
        let repository = || root.ancestors().take(count.unwrap_or(0) + 1);
        let mut commands = Vec::new();
        if repository().any(|folder| lacks_submodules(folder, 2)) {
            commands.push("git submodule update --init --recursive");
        }
        if self.lacks_packages() {
            let is_locked = |lock: &str| repository().any(|folder| folder.join(lock).is_file());
            let installer = INSTALLERS.iter().find(|(lock, _)| is_locked(lock));
            commands.push(installer.map_or("npm install", |(_, command)| command));
        }
        let soldeer = self.foundry.section("dependencies");
        if soldeer.is_some_and(|listed| !listed.is_empty()) && is_empty(&root.join("dependencies"))
        {
            commands.push("forge soldeer install");
        }
        (!commands.is_empty()).then(|| commands.join(" && "))
    }

    fn lacks_packages(&self) -> bool {
        let text = file::read_text(&self.root.join("package.json"), MIB).unwrap_or_default();
        let manifest: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        let lists = ["dependencies", "devDependencies"].map(|key| manifest[key].as_object());
        let is_installed = |name: &String| {
            let mut above = self.root.ancestors();
            above.any(|folder| folder.join("node_modules").join(name).exists())
        };
        !lists
            .into_iter()
            .flatten()
            .flat_map(|list| list.keys())
            .all(is_installed)
    }
}

/// Whether a submodule of `folder` is empty, down to `levels` of submodules.
fn lacks_submodules(folder: &Path, levels: usize) -> bool {
    let text = file::read_text(&folder.join(".gitmodules"), MIB).unwrap_or_default();
    let settings = text
        .split(['\n', '\r'])
        .filter_map(|line| line.split_once('='));
    let paths = settings.filter(|(key, _)| key.trim() == "path");
    paths
        .map(|(_, path)| folder.join(path.trim().trim_matches('"')))
        .any(|path| is_empty(&path) || levels > 1 && lacks_submodules(&path, levels - 1))
}

fn is_empty(folder: &Path) -> bool {
    folder
        .read_dir()
        .map_or(true, |mut entries| entries.next().is_none())
}
