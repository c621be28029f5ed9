//! A real solc, for what only a compiler can give: bytecode, the syntax tree and metadata.

mod cache;
mod compiler;
mod discovery;
mod error;

use std::ffi::OsString;
use std::path::PathBuf;

use abide_solidity::{Sources, Version};
use serde_json::{Map, Value, json};

pub use error::SolcError;

use crate::Project;
use cache::Cache;

/// Where compilers are looked for and how they are run. Native solc and solc-js both serve.
///
/// Nothing is read from the environment, and a compiler sees only the variables that it is given.
///
/// ```no_run
/// use abide_artifact::{Artifact, Solc};
///
/// let solc = Solc::new().with_search_path(["/usr/local/bin".into()]);
/// let bytecode = Artifact::load("Shop.sol", None)?.compile(&solc)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solc {
    chosen: Option<PathBuf>,
    home: Option<PathBuf>,
    search_path: Vec<PathBuf>,
    trusts_project: bool,
    variables: Vec<(String, OsString)>,
    profile: Option<String>,
    cache: Option<PathBuf>,
}

/// What a compiler made of some sources.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The compiler's version.
    pub version: Version,
    /// The compiler's standard JSON output, which has no errors.
    pub output: String,
}

impl Solc {
    /// Creates a configuration with no search path, so it finds no compiler until one is added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this compiler and no other: a program, solc-js's script or folder, or a version to find.
    #[must_use]
    pub fn with_compiler(mut self, compiler: impl Into<PathBuf>) -> Self {
        self.chosen = Some(compiler.into());
        self
    }

    /// Looks among the compilers that svm and Foundry keep under this home folder.
    #[must_use]
    pub fn with_home(mut self, home: impl Into<PathBuf>) -> Self {
        self.home = Some(home.into());
        self
    }

    /// Looks for `solc`, `solcjs` and `node` in these folders.
    #[must_use]
    pub fn with_search_path(mut self, folders: impl IntoIterator<Item = PathBuf>) -> Self {
        self.search_path = folders.into_iter().collect();
        self
    }

    /// Sets whether a compiler that came with the project may run: one in its folder or in
    /// `node_modules`, or one that `foundry.toml` names by path. It is code from the project's author.
    #[must_use]
    pub fn with_project_compilers(mut self, are_trusted: bool) -> Self {
        self.trusts_project = are_trusted;
        self
    }

    /// Sets a variable in the compiler's environment.
    #[must_use]
    pub fn with_variable(mut self, name: impl Into<String>, value: impl Into<OsString>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Takes settings from this profile of `foundry.toml` before the default one.
    #[must_use]
    pub fn with_profile(mut self, profile: impl Into<String>) -> Self {
        self.profile = Some(profile.into());
        self
    }

    /// Keeps outputs in this folder, by the hash of the compiler and all its input.
    #[must_use]
    pub fn with_cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.cache = Some(folder.into());
        self
    }

    /// Compiles with a compiler that the pragmas allow. `selection` is solc's `outputSelection`.
    pub fn compile(
        &self,
        project: &Project,
        sources: &Sources,
        selection: Value,
    ) -> Result<Compiled, SolcError> {
        let profile = project.foundry.profile(self.profile.as_deref(), sources);
        let profile = profile.map_err(|message| SolcError::Settings { message })?;
        let compiler = self.choose(project, &sources.versions().intersection(&profile.versions))?;
        let texts = sources.files().iter().map(|file| {
            (
                file.origin().name().to_owned(),
                json!({ "content": file.text() }),
            )
        });
        let mut settings = profile.settings(&compiler.version);
        for (file, name, address) in profile.libraries() {
            settings["libraries"][project.library_file(file)][name] = json!(address);
        }
        settings["remappings"] = json!(project.remappings_for(sources));
        settings["outputSelection"] = selection;
        let input = json!({ "language": "Solidity", "sources": Map::from_iter(texts), "settings": settings }).to_string();

        let cache = self
            .cache
            .as_ref()
            .map(|folder| Cache::new(folder, &compiler, &input));
        let version = compiler.version.clone();
        if let Some(output) = cache
            .as_ref()
            .and_then(Cache::read)
            .filter(|kept| errors_in(kept).is_some())
        {
            return Ok(Compiled { version, output });
        }
        let output = compiler.compile(&self.launcher(project), &input)?;
        let errors = errors_in(&output)
            .ok_or_else(|| SolcError::failed(&compiler.path, "its output is not standard JSON"))?;
        if !errors.is_empty() {
            return Err(SolcError::Refused { version, errors });
        }
        cache.inspect(|cache| cache.write(&output));
        Ok(Compiled { version, output })
    }
}

/// The messages of the errors, or nothing if this is not a compiler's whole output.
fn errors_in(output: &str) -> Option<Vec<String>> {
    #[derive(serde::Deserialize)]
    struct Output {
        #[serde(default)]
        errors: Vec<Value>,
        sources: Option<serde::de::IgnoredAny>,
    }
    let output: Output = serde_json::from_str(output).ok()?;
    let errors = output
        .errors
        .iter()
        .filter(|diagnostic| diagnostic["severity"] == "error");
    let message = |error: &Value| {
        error["formattedMessage"]
            .as_str()
            .or(error["message"].as_str())
            .unwrap_or("")
            .trim()
            .to_owned()
    };
    let errors: Vec<String> = errors.map(message).collect();
    (output.sources.is_some() || !errors.is_empty()).then_some(errors)
}
