//! The settings that forge passes to solc.

use abide_solidity::{Version, VersionRange};
use serde_json::{Value, json};

use super::Foundry;

/// Each setting that goes to solc as it is, its place in standard JSON, and the first solc that
/// takes it, as minor and patch.
const SETTINGS: &[(&str, &[&str], (u32, u32))] = &[
    ("optimizer", &["optimizer", "enabled"], (0, 0)),
    ("optimizer_runs", &["optimizer", "runs"], (0, 0)),
    ("optimizer_details", &["optimizer", "details"], (5, 5)),
    ("via_ir", &["viaIR"], (7, 5)),
    ("bytecode_hash", &["metadata", "bytecodeHash"], (6, 0)),
    ("cbor_metadata", &["metadata", "appendCBOR"], (8, 18)),
    (
        "use_literal_content",
        &["metadata", "useLiteralContent"],
        (0, 0),
    ),
    ("revert_strings", &["debug", "revertStrings"], (6, 3)),
];

/// Each EVM version, oldest first, with the first solc that forge uses it with.
const EVM_VERSIONS: [(&str, (u32, u32)); 14] = [
    ("homestead", (4, 21)),
    ("tangerineWhistle", (4, 21)),
    ("spuriousDragon", (4, 21)),
    ("byzantium", (4, 21)),
    ("constantinople", (4, 22)),
    ("petersburg", (5, 5)),
    ("istanbul", (5, 14)),
    ("berlin", (8, 5)),
    ("london", (8, 7)),
    ("paris", (8, 18)),
    ("shanghai", (8, 20)),
    ("cancun", (8, 24)),
    ("prague", (8, 27)),
    ("osaka", (8, 29)),
];

/// The default of forge 1.7.
const DEFAULT_EVM_VERSION: &str = "osaka";
const DEFAULT_RUNS: u64 = 200;

/// The position of an EVM version in the order of hard forks.
pub(super) fn evm_rank(name: &str) -> Option<usize> {
    let is_named = |(known, _): &(&str, _)| known.eq_ignore_ascii_case(name);
    EVM_VERSIONS.iter().position(is_named)
}

/// The compiler settings for some sources.
pub(crate) struct Profile<'a> {
    pub(super) foundry: &'a Foundry,
    pub(super) name: Option<&'a str>,
    /// An item of `additional_compiler_profiles`, whose keys come first.
    pub(super) overrides: Option<&'a toml::Value>,
    /// The compilers that `compilation_restrictions` allow.
    pub(crate) versions: VersionRange,
}

impl<'a> Profile<'a> {
    pub(super) fn get(&self, key: &str) -> Option<&'a toml::Value> {
        let own = self.overrides.and_then(|overrides| overrides.get(key));
        own.or_else(|| self.foundry.get(self.name, key))
    }

    pub(super) fn evm_version(&self) -> &'a str {
        let stated = self.get("evm_version").and_then(toml::Value::as_str);
        stated.unwrap_or(DEFAULT_EVM_VERSION)
    }

    pub(super) fn runs(&self) -> u64 {
        let stated = self.get("optimizer_runs").and_then(toml::Value::as_integer);
        stated.map_or(DEFAULT_RUNS, i64::unsigned_abs)
    }

    /// The `settings` of standard JSON, less those that `compiler` is too old for.
    pub(crate) fn settings(&self, compiler: &Version) -> Value {
        let mut settings = json!({});
        if !self.foundry.exists() {
            return settings;
        }
        let has = |(minor, patch): (u32, u32)| *compiler >= Version::new(0, minor, patch);
        for (key, place, since) in SETTINGS {
            if let Some(value) = self.get(key).filter(|_| has(*since)) {
                *place
                    .iter()
                    .fold(&mut settings, |object, key| &mut object[key]) = json!(value);
            }
        }
        if settings["optimizer"]["enabled"].is_null() {
            // To Foundry, a count of runs alone turns the optimizer on.
            let runs = self.foundry.get(self.name, "optimizer_runs");
            let runs = runs.and_then(toml::Value::as_integer);
            settings["optimizer"]["enabled"] = json!(runs.is_some_and(|runs| runs > 0));
        }
        settings["optimizer"]["runs"] = json!(self.runs());

        // A name that is not in the table is left for the compiler to judge.
        let wanted = self.evm_version();
        let evm_version = evm_rank(wanted).map_or(Some(wanted), |rank| {
            let known = EVM_VERSIONS.iter().take(rank + 1);
            known
                .rev()
                .find(|(_, since)| has(*since))
                .map(|(name, _)| *name)
        });
        if let Some(name) = evm_version {
            settings["evmVersion"] = json!(name);
        }
        settings
    }

    /// The `libraries` to link, each as its file, name and address.
    pub(crate) fn libraries(&self) -> impl Iterator<Item = (&'a str, &'a str, &'a str)> + use<'a> {
        let listed = self.get("libraries").and_then(toml::Value::as_array);
        listed.into_iter().flatten().filter_map(|library| {
            let (library, address) = library.as_str()?.rsplit_once(':')?;
            let (file, name) = library.rsplit_once(':')?;
            Some((file.trim(), name.trim(), address.trim()))
        })
    }
}
