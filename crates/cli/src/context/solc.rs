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
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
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
        let home = variable("HOME")
            .or_else(|| variable("USERPROFILE"))
            .map(PathBuf::from);
        let caches = variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .map(PathBuf::from);
        // Not in the project either, where a file could pass for a compiler's output.
        if let Some(caches) = caches.or_else(|| Some(home.as_ref()?.join(".cache"))) {
            solc = solc.with_cache(caches.join("abide"));
        }
        if let Some(home) = home {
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
