//! What `foundry.toml` says about imports and the compiler.

use std::path::Path;

use serde_json::{Map, json};
use toml::{Table, Value};

use super::Remapping;
use crate::error::{ArtifactError, Result};
use crate::file::{self, MIB};

/// Each setting that goes to solc as it is, with its place in standard JSON.
const SETTINGS: &[(&str, &[&str])] = &[
    ("optimizer", &["optimizer", "enabled"]),
    ("optimizer_runs", &["optimizer", "runs"]),
    ("optimizer_details", &["optimizer", "details"]),
    ("evm_version", &["evmVersion"]),
    ("via_ir", &["viaIR"]),
    ("bytecode_hash", &["metadata", "bytecodeHash"]),
    ("cbor_metadata", &["metadata", "appendCBOR"]),
    ("use_literal_content", &["metadata", "useLiteralContent"]),
    ("revert_strings", &["debug", "revertStrings"]),
];

/// The file's profiles. It is empty where there is no such file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Foundry {
    file: String,
    profiles: Table,
}

impl Foundry {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("foundry.toml");
        if !path.is_file() {
            return Ok(Self::default());
        }
        let file = path.display().to_string();
        let text = file::read_text(&path, MIB)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let mut table: Table =
            text.trim_end_matches('\u{1a}')
                .parse()
                .map_err(|error: toml::de::Error| {
                    let offset = error.span().map_or(0, |span| span.start);
                    ArtifactError::at(&file, &text, offset, error.message().to_owned())
                })?;
        // Early projects have `[default]` where later ones have `[profile.default]`.
        let profiles = match table.remove("profile") {
            Some(Value::Table(profiles)) => profiles,
            _ => table,
        };
        Ok(Self { file, profiles })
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
        strings.map(Some).ok_or_else(|| {
            ArtifactError::unusable(&self.file, format!("`{key}` must be a list of strings"))
        })
    }

    pub(super) fn remappings(&self) -> Result<Vec<Remapping>> {
        let texts = self.strings("remappings")?.into_iter().flatten();
        let remappings = texts.map(|text| text.parse().map(Remapping::with_foundry_slashes));
        remappings
            .collect::<std::result::Result<_, _>>()
            .map_err(|error| ArtifactError::unusable(&self.file, error.to_string()))
    }

    /// The folders that hold libraries.
    pub(super) fn libs(&self) -> Vec<&str> {
        self.strings("libs")
            .ok()
            .flatten()
            .unwrap_or_else(|| vec!["lib"])
    }

    /// The folder that holds the project's own source.
    pub(super) fn src(&self) -> Option<&str> {
        self.get(None, "src")?.as_str()
    }

    /// The compiler's version, or its path.
    pub(crate) fn solc(&self, profile: Option<&str>) -> Option<&str> {
        self.get(profile, "solc")
            .or_else(|| self.get(profile, "solc_version"))?
            .as_str()
    }

    /// The `settings` of solc's standard JSON.
    pub(crate) fn settings(&self, profile: Option<&str>) -> serde_json::Value {
        let mut settings = serde_json::Value::Object(Map::new());
        for (key, place) in SETTINGS {
            if let Some(value) = self.get(profile, key) {
                *place
                    .iter()
                    .fold(&mut settings, |object, key| &mut object[key]) = json!(value);
            }
        }
        // To Foundry, a count of runs alone turns the optimiser on.
        if let Some(optimizer) = settings.get_mut("optimizer") {
            if optimizer["enabled"].is_null() {
                optimizer["enabled"] =
                    json!(optimizer["runs"].as_u64().is_some_and(|runs| runs > 0));
            }
            if optimizer["runs"].is_null() {
                optimizer["runs"] = json!(200);
            }
        }
        if let Some(name) = settings.get("evmVersion").and_then(|name| name.as_str()) {
            let name = name
                .to_ascii_lowercase()
                .replace("whistle", "Whistle")
                .replace("dragon", "Dragon");
            settings["evmVersion"] = json!(name);
        }
        settings
    }
}
