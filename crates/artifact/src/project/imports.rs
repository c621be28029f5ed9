//! From an import to a file.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use abide_solidity::{Loader, Origin, Sources};

use super::remapping::remap;
use super::{Project, Remapping, libraries, paths};
use crate::file;

impl Loader for Project {
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String> {
        let name = importer.import_name(import);
        let remapped = remap(&self.remappings, importer.name(), &name);
        let importer_path = self.current_folder.join(importer.path());
        let folder = importer_path.parent().unwrap_or(&self.root);
        let is_relative = matches!(import.split('/').next(), Some("." | ".."));
        if is_relative {
            // solc's name is wrong for a path that climbs out of the folder that names start from.
            let top = importer.name().matches('/').count();
            let climbs_out = import
                .split('/')
                .take_while(|part| matches!(*part, "." | ".."))
                .filter(|part| *part == "..")
                .count()
                > top;
            let path = paths::join(folder, import);
            if climbs_out {
                return Ok(self.origin(path));
            }
            if remapped.is_none() {
                return Ok(self.located(name, &path));
            }
        }
        let wanted = remapped.as_deref().unwrap_or(&name);
        let under =
            |base: &Path, name: &str| Some(paths::join(base, name)).filter(|path| path.is_file());
        let mut bases = [&self.root].into_iter().chain(&self.include_paths);
        if let Some(path) = bases.find_map(|base| under(base, wanted)) {
            return Ok(self.located(wanted.to_owned(), &path));
        }
        if remapped.is_none() {
            let inferred = self.inferred_names(importer.name(), wanted);
            // forge knows a package's files by their path from the root.
            let is_library = self.foundry.exists() && self.foundry.libs().contains(&"node_modules");
            let installed = is_library.then(|| format!("node_modules/{wanted}"));
            let mut found = inferred
                .chain(installed)
                .filter_map(|name| Some((under(&self.root, &name)?, name)));
            if let Some(first) = found.next() {
                let is_ambiguous = self.foundry.exists() && found.any(|(path, _)| path != first.0);
                let forge = is_ambiguous
                    .then(|| remap(self.forge_remappings(), importer.name(), wanted))
                    .flatten();
                let (path, name) = forge
                    .and_then(|name| Some((under(&self.root, &name)?, name)))
                    .unwrap_or(first);
                return Ok(self.located(name, &path));
            }
        }
        if let Some(path) = in_node_modules(folder, wanted) {
            return Ok(self.located(wanted.to_owned(), &path));
        }
        match (
            folder.ancestors().find_map(|base| under(base, wanted)),
            remapped.as_ref(),
        ) {
            (Some(path), None) => Ok(self.origin(path)),
            _ if let Some(command) = self.install_command() => Err(format!(
                "the project's dependencies are missing; run `{command}`"
            )),
            (_, Some(name)) => Err(format!(
                "it is remapped to `{name}`, and {} has no such file",
                self.root.display()
            )),
            (None, None) => Err(format!(
                "no such file is in {}, its libraries or node_modules; install it, or add a line to remappings.txt",
                self.root.display()
            )),
        }
    }

    fn read(&self, file: &Origin) -> Result<Vec<u8>, String> {
        let bytes = file::read_bytes(
            &self.current_folder.join(file.path()),
            Sources::MAX_FILE_SIZE,
        );
        bytes.map_err(|error| file::describe_io_error(&error))
    }
}

impl Project {
    /// What Foundry's inferred remappings could make of an import, the closest match first.
    fn inferred_names(&self, importer: &str, import: &str) -> impl Iterator<Item = String> + use<> {
        let inferred = self
            .inferred
            .get_or_init(|| libraries::infer(&self.root, &self.foundry));
        let mut names: Vec<_> = inferred
            .iter()
            .filter_map(|remapping| remapping.apply(importer, import))
            .collect();
        names.sort_by_key(|(_, specificity)| Reverse(*specificity));
        names.into_iter().map(|(name, _)| name)
    }

    fn forge_remappings(&self) -> &[Remapping] {
        self.forge_remappings
            .get_or_init(|| self.foundry.all_remappings(&self.root))
    }

    /// A file of `foundry.toml`'s `libraries`, by the name that solc knows it by.
    pub(crate) fn library_file(&self, file: &str) -> String {
        remap(self.forge_remappings(), "", file).unwrap_or_else(|| file.to_owned())
    }

    /// The remappings with which solc comes to the same file for each import as this project did.
    pub(crate) fn remappings_for(&self, sources: &Sources) -> Vec<String> {
        let (stated, added) = self.remappings.split_at(self.stated);
        let own = if self.foundry.exists() {
            self.forge_remappings()
        } else {
            stated
        };
        let mut all = [own, added].concat();
        for file in sources.files() {
            let importer = file.origin();
            for (import, target) in file.imports() {
                let name = importer.import_name(import);
                let Some(target) = sources.files().get(target).map(|file| file.origin().name())
                else {
                    continue;
                };
                if remap(&all, importer.name(), &name)
                    .as_deref()
                    .unwrap_or(&name)
                    != target
                {
                    all.push(Remapping {
                        context: importer.name().to_owned(),
                        prefix: name,
                        target: target.to_owned(),
                    });
                }
            }
        }
        all.iter().map(Remapping::to_string).collect()
    }
}

/// As Node does, this follows links, so that a package that pnpm links to twice is one package.
fn in_node_modules(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut paths = folder
        .ancestors()
        .map(|base| base.join("node_modules").join(name));
    paths.find(|path| path.is_file())?.canonicalize().ok()
}
