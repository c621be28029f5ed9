//! The compilers that a command may use.

use std::env;
use std::path::PathBuf;

use abide_artifact::Solc;

use super::Context;

/// All that a compiler sees besides `PATH`: what it, Node and version managers need to start.
const PASSED_ON: [&str; 8] = [
    "HOME",
    "USERPROFILE",
    "SystemRoot",
    "TMPDIR",
    "TEMP",
    "LD_LIBRARY_PATH",
    "SOLC_VERSION",
    "VIRTUAL_ENV",
];

impl Context {
    /// The compilers outside the project, or the one that `--solc` or `SOLC` names.
    ///
    /// `.env` is not read: it comes with the project, and must not choose a program to run.
    pub fn solc(&self) -> Solc {
        let mut solc =
            Solc::new().with_search_path(env::split_paths(&variable("PATH").unwrap_or_default()));
        if let Some(compiler) = self
            .flags
            .solc
            .clone()
            .or_else(|| variable("SOLC").map(PathBuf::from))
        {
            solc = solc.with_compiler(compiler);
        }
        // Not in the project either, where a file could pass for a compiler's output.
        if let Some(caches) = cache_folder() {
            solc = solc.with_cache(caches);
        }
        if let Some(home) = home_folder() {
            solc = solc.with_home(home);
        }
        if let Ok(profile) = env::var("FOUNDRY_PROFILE") {
            solc = solc.with_profile(profile);
        }
        let passed = PASSED_ON
            .into_iter()
            .filter_map(|name| Some((name, variable(name)?)));
        passed.fold(solc, |solc, (name, value)| solc.with_variable(name, value))
    }
}

/// abide's folder among the user's caches.
pub(super) fn cache_folder() -> Option<PathBuf> {
    let stated = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    let caches = stated
        .map(PathBuf::from)
        .or_else(|| Some(home_folder()?.join(".cache")));
    Some(caches?.join("abide"))
}

fn home_folder() -> Option<PathBuf> {
    variable("HOME")
        .or_else(|| variable("USERPROFILE"))
        .map(PathBuf::from)
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}
