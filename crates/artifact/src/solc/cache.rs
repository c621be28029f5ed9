//! A compiler's outputs, kept by content. A cache that cannot be used only costs time.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use abide_primitives::keccak256;

use super::compiler::Compiler;

/// The folder's name holds the format's version.
const FOLDER: &str = "solc-1";
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The place of one output.
pub(super) struct Cache(PathBuf);

impl Cache {
    /// The path is part of the key, so that one project's compiler never answers for another's.
    pub(super) fn new(folder: &Path, compiler: &Compiler, input: &str) -> Self {
        let stamp = fs::metadata(&compiler.path)
            .ok()
            .map(|about| (about.len(), about.modified().ok()));
        let key = keccak256(format!(
            "{:?} {} {stamp:?} {input}",
            compiler.path, compiler.version
        ));
        Self(folder.join(FOLDER).join(format!("{key:x}.json")))
    }

    pub(super) fn read(&self) -> Option<String> {
        fs::read_to_string(&self.0).ok()
    }

    pub(super) fn write(&self, output: &str) {
        let Some(folder) = self.0.parent() else {
            return;
        };
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let written = entry.metadata().and_then(|about| about.modified());
            if written.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LIFETIME)) {
                let _ = fs::remove_file(entry.path());
            }
        }
        // Another process may read it at any moment, so it appears whole or not at all.
        let draft = self.0.with_extension(std::process::id().to_string());
        let _ = fs::create_dir_all(folder)
            .and_then(|()| fs::write(&draft, output))
            .and_then(|()| fs::rename(&draft, &self.0));
    }
}
