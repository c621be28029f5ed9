//! hardhat-deploy's `deployments/NETWORK/Name.json`.

use std::path::Path;

use serde_json::Value;

use super::{Reader, Record, children, file_name, read_address};

impl Reader<'_> {
    pub(super) fn read_hardhat_deploy(&mut self) {
        for folder in children(&self.root.join("deployments")) {
            let mut files = children(&folder);
            files.retain(|file| {
                file_name(file).ends_with(".json") && !file_name(file).starts_with('.')
            });
            if files.is_empty() {
                continue;
            }
            let stated = match self.json(&folder.join(".chainId")) {
                Value::Null => self.json(&folder.join(".chain"))["chainId"].take(),
                id => id,
            };
            let stated = stated.as_u64().or_else(|| stated.as_str()?.parse().ok());
            if let Some(chain_id) = self.lasting_chain(&folder, stated) {
                for file in files {
                    self.read_record(chain_id, file_name(&folder), &file);
                }
            }
        }
    }

    /// A proxied contract has three files: `Name.json` and `Name_Proxy.json` with the proxy's
    /// address, and `Name_Implementation.json`.
    fn read_record(&mut self, chain_id: u64, network: &str, path: &Path) -> Option<()> {
        let name = file_name(path).strip_suffix(".json")?;
        let beside = |name: &str| path.with_file_name(format!("{name}.json"));
        let is_part = |suffix| {
            name.strip_suffix(suffix)
                .is_some_and(|main| beside(main).is_file())
        };
        if is_part("_Proxy") {
            return None;
        }
        let json = self.json(path);
        let mut record = Record {
            chain_id,
            network: Some(network.to_owned()),
            address: read_address(&json["address"])?,
            contract: name.to_owned(),
            artifact: json["abi"].is_array().then(|| self.shown(path)),
            ..Record::default()
        };
        if is_part("_Implementation") {
            self.notes.leave_out(record, "it is an implementation");
            return None;
        }
        let implementation = self.json(&beside(&format!("{name}_Implementation")));
        record.is_proxy = json["implementation"].is_string() || implementation.is_object();
        if let Some((file, contract)) = compiled_from(if record.is_proxy {
            &implementation
        } else {
            &json
        }) {
            record.id = (contract != name).then(|| name.to_owned());
            (record.file, record.contract) = (Some(file), contract);
        }
        let arguments = json["args"].as_array().filter(|_| !record.is_proxy);
        self.add_creation(record, arguments.map_or(&[], Vec::as_slice));
        Some(())
    }
}

/// The source file and contract that a record's metadata names.
fn compiled_from(record: &Value) -> Option<(String, String)> {
    let metadata: Value = serde_json::from_str(record["metadata"].as_str()?).ok()?;
    let (file, contract) = metadata["settings"]["compilationTarget"]
        .as_object()?
        .iter()
        .next()?;
    Some((file.clone(), contract.as_str()?.to_owned()))
}
