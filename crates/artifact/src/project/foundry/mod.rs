//! What `foundry.toml` says about imports and the compiler.

mod detection;
mod remappings;
mod restrictions;
mod settings;

use std::path::Path;

use toml::{Table, Value};

use self::settings::Profile;
use super::Remapping;
use crate::error::{ArtifactError, Result};
use crate::file::{self, MIB};

/// A `foundry.toml`, merged with the file that it extends. It is empty where there is no such file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Foundry {
    file: String,
    profiles: Table,
    /// The tables outside any profile, such as `rpc_endpoints`.
    sections: Table,
}

impl Foundry {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("foundry.toml");
        if !path.is_file() {
            return Ok(Self::default());
        }
        let mut foundry = Self::parse(&path)?;
        let profiles = foundry.profiles.iter();
        let bases =
            profiles.filter_map(|(name, own)| Some((name.clone(), own.get("extends")?.clone())));
        for (profile, extends) in bases.collect::<Vec<_>>() {
            foundry.extend(folder, &profile, &extends)?;
        }
        Ok(foundry)
    }

    fn parse(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let text = file::read_text(path, MIB)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let parsed = text.trim_end_matches('\u{1a}').parse();
        let mut sections: Table = parsed.map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            ArtifactError::at(&file, &text, offset, error.message().to_owned())
        })?;
        // Early projects have `[default]` where later ones have `[profile.default]`.
        let profiles = match sections.remove("profile") {
            Some(Value::Table(profiles)) => profiles,
            _ => sections.clone(),
        };
        Ok(Self {
            file,
            profiles,
            sections,
        })
    }

    /// Applies a profile's `extends`, which is a path or `{ path, strategy }`.
    fn extend(&mut self, folder: &Path, profile: &str, extends: &Value) -> Result<()> {
        let path = extends.get("path").unwrap_or(extends).as_str();
        let path = path.ok_or_else(|| self.invalid("`extends` must be a file's path"))?;
        let base = match Self::parse(&folder.join(path)) {
            // Only Foundry's own `FOUNDRY_PROFILE` would need another profile's base.
            Err(_) if profile != "default" => return Ok(()),
            Err(error @ ArtifactError::Read(_)) => {
                return Err(self.invalid(format!("`extends` names {error}")));
            }
            base => base?,
        };
        let strategy = extends.get("strategy").and_then(Value::as_str);
        let joins_arrays = strategy != Some("replace-arrays");
        let mut inherited = base.profiles;
        if profile == "default" {
            inherit(&mut self.sections, base.sections, joins_arrays);
        } else {
            inherited.retain(|name, _| name == profile);
        }
        inherit(&mut self.profiles, inherited, joins_arrays);
        Ok(())
    }

    /// Whether the project has a `foundry.toml`.
    pub(crate) fn exists(&self) -> bool {
        !self.file.is_empty()
    }

    /// A profile falls back on the default one, and a key may be written with dashes.
    fn get(&self, profile: Option<&str>, key: &str) -> Option<&Value> {
        profile.into_iter().chain(["default"]).find_map(|profile| {
            let profile = self.profiles.get(profile)?;
            profile
                .get(key)
                .or_else(|| profile.get(key.replace('_', "-")))
        })
    }

    fn strings(&self, key: &str) -> Result<Option<Vec<&str>>> {
        let Some(value) = self.get(None, key) else {
            return Ok(None);
        };
        let strings = value
            .as_array()
            .and_then(|items| items.iter().map(Value::as_str).collect());
        let invalid = || self.invalid(format!("`{key}` must be a list of strings"));
        strings.map(Some).ok_or_else(invalid)
    }

    fn invalid(&self, message: impl Into<String>) -> ArtifactError {
        ArtifactError::unusable(&self.file, message)
    }

    pub(super) fn remappings(&self) -> Result<Vec<Remapping>> {
        let texts = self.strings("remappings")?.into_iter().flatten();
        let remappings = texts.map(|text| text.parse().map(Remapping::with_foundry_slashes));
        remappings
            .collect::<std::result::Result<_, _>>()
            .map_err(|error| self.invalid(error.to_string()))
    }

    /// The folders that hold libraries.
    pub(super) fn libs(&self) -> Vec<&str> {
        let stated = self.strings("libs").ok().flatten();
        let libs = stated.unwrap_or_else(|| vec!["lib", "node_modules"]);
        libs.into_iter().map(super::paths::tidy_folder).collect()
    }

    /// The folder that a key such as `src` or `out` names.
    pub(super) fn folder(&self, key: &str) -> Option<&str> {
        self.get(None, key)?.as_str().map(super::paths::tidy_folder)
    }

    /// A table outside the profiles. The default profile may hold it too.
    pub(super) fn section(&self, name: &str) -> Option<&Table> {
        let section = self.sections.get(name).or_else(|| self.get(None, name));
        section?.as_table()
    }

    /// The compiler's version, or its path.
    pub(crate) fn solc(&self, profile: Option<&str>) -> Option<&str> {
        self.get(profile, "solc")
            .or_else(|| self.get(profile, "solc_version"))?
            .as_str()
    }
}

/// Fills `own` with what only `base` has.
fn inherit(own: &mut Table, base: Table, joins_arrays: bool) {
    for (key, inherited) in base {
        match (own.get_mut(&key), inherited) {
            (Some(Value::Table(own)), Value::Table(base)) => inherit(own, base, joins_arrays),
            (Some(Value::Array(own)), Value::Array(base)) if joins_arrays => {
                own.splice(0..0, base);
            }
            (Some(_), _) => {}
            (None, inherited) => drop(own.insert(key, inherited)),
        }
    }
}
