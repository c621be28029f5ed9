//! The source in an explorer's reply, which adds NatSpec, enum names and a layout to its ABI.
//!
//! The source is a stranger's text. It stays in memory, its paths are only names, and the artifact
//! keeps no [`Source`](crate::source::Source), so that no compiler is ever run on it.

use std::collections::BTreeMap;

use abide_abi::{Format, Fragment, Interface};
use abide_solidity::{Contract, Loader, Origin, Program, Sources};
use serde_json::Value;

use crate::json::{Json, Object};
use crate::project::remap;
use crate::{Artifact, Remapping, namespace};

pub(crate) struct Verified {
    files: BTreeMap<String, String>,
    remappings: Vec<Remapping>,
    /// The file that declares the contract, if the reply says.
    main: Option<String>,
}

impl Verified {
    /// Reads `SourceCode`: plain source, files by path, or standard JSON in doubled braces.
    pub(crate) fn in_etherscan(entry: &Object<'_>) -> Option<Self> {
        let code = entry.string("SourceCode")?;
        let main = entry
            .any(&["ContractFileName", "FileName"])
            .and_then(Json::string);
        let code = code.trim();
        let undoubled = code
            .strip_prefix('{')
            .filter(|rest| rest.trim_start().starts_with('{'));
        let json = undoubled
            .and_then(|rest| rest.strip_suffix('}'))
            .unwrap_or(code);
        Some(match serde_json::from_str::<Value>(json) {
            Ok(input) => Self::new(
                input.get("sources").unwrap_or(&input),
                &input["settings"],
                main,
            ),
            Err(_) => {
                let settings = tree(entry.get("CompilerSettings"));
                let others = tree(entry.get("AdditionalSources"));
                Self::new(&Value::Null, &settings, main).with_files(
                    code,
                    &others,
                    ["Filename", "SourceCode"],
                )
            }
        })
    }

    /// Reads Sourcify's `sources`, or Blockscout's `source_code` and `additional_sources`.
    pub(crate) fn in_verification(root: &Object<'_>) -> Option<Self> {
        if let Some(code) = root.string("source_code") {
            let (settings, others) = (
                tree(root.get("compiler_settings")),
                tree(root.get("additional_sources")),
            );
            let verified = Self::new(&Value::Null, &settings, root.string("file_path"));
            return Some(verified.with_files(&code, &others, ["file_path", "source_code"]));
        }
        let settings = &tree(root.get("compilation"))["compilerSettings"];
        Some(Self::new(&tree(Some(root.get("sources")?)), settings, None))
    }

    fn new(sources: &Value, settings: &Value, main: Option<String>) -> Self {
        let files = sources.as_object().into_iter().flatten();
        let files = files
            .filter_map(|(path, file)| Some((path.clone(), file["content"].as_str()?.to_owned())));
        let remappings = settings["remappings"].as_array().into_iter().flatten();
        Self {
            files: files.collect(),
            remappings: remappings
                .filter_map(|text| text.as_str()?.parse().ok())
                .collect(),
            main,
        }
    }

    fn with_files(mut self, main: &str, others: &Value, [path, content]: [&str; 2]) -> Self {
        let others = others.as_array().into_iter().flatten();
        let others = others.filter_map(|file| {
            Some((
                file[path].as_str()?.to_owned(),
                file[content].as_str()?.to_owned(),
            ))
        });
        self.files.extend(others);
        let name = self
            .main
            .clone()
            .unwrap_or_else(|| "Contract.sol".to_owned());
        self.files.insert(name, main.to_owned());
        self
    }

    /// Adds what the source says to `artifact`. Source that does not parse, such as Vyper, or whose
    /// functions are not those of the ABI, adds nothing.
    pub(crate) fn describe(&self, artifact: &mut Artifact) -> Option<()> {
        let name = artifact.name().rsplit(':').next()?.to_owned();
        let stated = artifact.source_path.as_ref().or(self.main.as_ref());
        let stated = stated.and_then(|path| self.files.get_key_value(path));
        let declaring = self
            .files
            .iter()
            .filter(|(_, text)| crate::source::declares(text, &name));
        let candidates: Vec<_> = stated.into_iter().chain(declaring).take(8).collect();
        candidates.into_iter().find_map(|(path, _)| {
            let sources = Sources::load(&[Origin::new(path, path)], self).ok()?;
            let program = Program::new(&sources).ok()?;
            let contract = program
                .contracts()
                .find(|contract| contract.name() == name)?;
            let interface = merged(artifact.interface(), &contract)?;
            *artifact.natspec_mut() = contract.natspec().ok()?;
            artifact.interface = interface;
            artifact.related = crate::related::Related::known(program.errors_and_events()).into();
            if let Ok(layout) = contract.storage_layout() {
                artifact
                    .caveats
                    .extend(namespace::unconfirmed(&layout, &sources));
                artifact.storage_layout = Some(layout);
            }
            Some(())
        })
    }
}

/// The verified ABI, with each entry replaced by the source's equal one, which knows enum members.
fn merged(verified: &Interface, contract: &Contract<'_, '_>) -> Option<Interface> {
    let own = contract.interface().ok()?;
    if contract.kind() == abide_solidity::ContractKind::Library {
        return Some(own);
    }
    let signatures = |abi: &Interface| {
        let mut all: Vec<String> = abi.functions().map(|f| f.signature().to_owned()).collect();
        all.sort_unstable();
        all
    };
    let by_text: BTreeMap<String, &Fragment> = own
        .fragments()
        .map(|f| (f.format(Format::Full), f))
        .collect();
    let richer = |fragment: &Fragment| {
        by_text
            .get(&fragment.format(Format::Full))
            .map_or_else(|| fragment.clone(), |own| (*own).clone())
    };
    (signatures(verified) == signatures(&own)).then(|| verified.fragments().map(richer).collect())
}

fn tree(json: Option<Json<'_>>) -> Value {
    let tree = json.and_then(|json| json.unquoted(|json| json.tree("reply")).ok());
    tree.unwrap_or_default()
}

impl Loader for Verified {
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String> {
        let name = importer.import_name(import);
        let name = remap(&self.remappings, importer.name(), &name).unwrap_or(name);
        // Etherscan's older uploads keep only each file's name.
        let file_name = |path: &str| path.rsplit('/').next().map(str::to_owned);
        let mut namesakes = self
            .files
            .keys()
            .filter(|path| file_name(path) == file_name(&name));
        let found = match self.files.get_key_value(&name) {
            Some((path, _)) => Some(path),
            None => namesakes.next().filter(|_| namesakes.next().is_none()),
        };
        found
            .map(|path| Origin::new(path, path))
            .ok_or_else(|| "it is not in the reply".to_owned())
    }

    fn read(&self, file: &Origin) -> Result<Vec<u8>, String> {
        let text = self
            .files
            .get(file.name())
            .ok_or("it is not in the reply")?;
        Ok(text.clone().into_bytes())
    }
}
