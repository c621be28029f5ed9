//! One installed compiler, and running it.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use abide_primitives::excerpt;
use abide_solidity::Version;

use super::SolcError;

/// solc-js's own command line loses output to a pipe in some versions, and lacks standard JSON in others.
const DRIVER: &str = include_str!("driver.cjs");

pub(super) struct Compiler {
    /// The program, or solc-js's folder.
    pub(super) path: PathBuf,
    pub(super) version: Version,
}

/// All that a compiler sees of its surroundings.
pub(super) struct Launcher<'a> {
    pub(super) search_path: Vec<PathBuf>,
    pub(super) variables: &'a [(String, OsString)],
}

impl Compiler {
    /// Finds out the version of the compiler at an absolute path. That of solc-js takes no run.
    pub(super) fn at(path: &Path, launcher: &Launcher<'_>) -> Result<Self, SolcError> {
        let real = path
            .canonicalize()
            .map_err(|error| SolcError::failed(path, crate::file::describe_io_error(&error)))?;
        let is_script = real.is_dir()
            || real.extension().is_some_and(|extension| extension == "js")
            || real.ends_with("solcjs");
        if let Some(package) = real
            .ancestors()
            .take(2)
            .find(|folder| is_script && folder.join("soljson.js").is_file())
        {
            let version = package_version(package)
                .ok_or_else(|| SolcError::failed(package, "its package.json gives no version"))?;
            return Ok(Self {
                path: package.to_owned(),
                version,
            });
        }
        let printed = launcher.run(path, &["--version".as_ref()], "")?;
        let version = printed
            .split_whitespace()
            .find_map(|word| word.parse().ok());
        let version = version.ok_or_else(|| {
            SolcError::failed(
                path,
                format!("this is not solc: its version is {}", excerpt(&printed)),
            )
        })?;
        Ok(Self {
            path: path.to_owned(),
            version,
        })
    }

    /// Standard JSON in, and out.
    pub(super) fn compile(
        &self,
        launcher: &Launcher<'_>,
        input: &str,
    ) -> Result<String, SolcError> {
        if !self.path.is_dir() {
            return launcher.run(&self.path, &["--standard-json".as_ref()], input);
        }
        let node = launcher.programs("node").next();
        let node = node.ok_or_else(|| {
            SolcError::failed(&self.path, "solc-js needs Node, and no `node` is on PATH")
        })?;
        launcher.run(
            &node,
            &[
                "--no-warnings".as_ref(),
                "-e".as_ref(),
                DRIVER.as_ref(),
                self.path.as_os_str(),
            ],
            input,
        )
    }
}

/// What follows a dash there numbers the package, not the compiler.
fn package_version(package: &Path) -> Option<Version> {
    let manifest: serde_json::Value =
        serde_json::from_slice(&std::fs::read(package.join("package.json")).ok()?).ok()?;
    manifest["version"]
        .as_str()?
        .split('-')
        .next()?
        .parse()
        .ok()
}

impl Launcher<'_> {
    /// The programs of one name on the search path.
    pub(super) fn programs(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let name = format!("{name}{}", std::env::consts::EXE_SUFFIX);
        self.search_path
            .iter()
            .map(move |folder| folder.join(&name))
            .filter(|path| path.is_file())
    }

    fn run(
        &self,
        program: &Path,
        arguments: &[&std::ffi::OsStr],
        input: &str,
    ) -> Result<String, SolcError> {
        let failed = |error| SolcError::failed(program, format!("cannot run it: {error}"));
        let mut child = Command::new(program)
            .args(arguments)
            // A version manager's shim would obey the files of the project's folder.
            .current_dir(program.parent().unwrap_or(program))
            .env_clear()
            .envs(self.variables.iter().cloned())
            .env(
                "PATH",
                std::env::join_paths(&self.search_path).unwrap_or_default(),
            )
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(failed)?;
        let stdin = child.stdin.take();
        let output = std::thread::scope(|scope| {
            // A compiler that stops reading says why in its status.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
            child.wait_with_output()
        });
        let output = output.map_err(failed)?;
        if !output.status.success() {
            let printed = String::from_utf8_lossy(&output.stderr);
            return Err(SolcError::failed(
                program,
                format!(
                    "it ended with {}: {}",
                    output.status,
                    excerpt(printed.trim())
                ),
            ));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}
