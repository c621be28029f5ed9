//! Foundry's `broadcast/SCRIPT/CHAIN/run-*.json`.

use std::path::PathBuf;

use serde_json::Value;

use super::{Reader, Record, children, file_name, items, read_address};

struct Run {
    path: PathBuf,
    json: Value,
    is_latest: bool,
}

impl Reader<'_> {
    pub(super) fn read_foundry(&mut self) {
        let mut runs = self.runs();
        // Newer versions count milliseconds.
        let seconds = |time: u64| {
            if time > 100_000_000_000 {
                time / 1000
            } else {
                time
            }
        };
        runs.sort_by_key(|run| (run.json["timestamp"].as_u64().map(seconds), run.is_latest));
        for run in &runs {
            let Some(chain_id) = self.lasting_chain(&run.path, run.json["chain"].as_u64()) else {
                continue;
            };
            for transaction in items(&run.json["transactions"]) {
                self.read_transaction(run, chain_id, transaction);
            }
        }
    }

    fn runs(&mut self) -> Vec<Run> {
        let scripts = children(&self.root.join("broadcast"));
        let folders = scripts.iter().flat_map(|script| children(script));
        let mut runs = Vec::new();
        for path in folders.flat_map(|folder| children(&folder)) {
            let name = file_name(&path);
            // A script that is run with `--sig` leaves `FUNCTION-latest.json`.
            let is_named_latest = name.ends_with("-latest.json");
            if !(is_named_latest || name.starts_with("run") && name.ends_with(".json")) {
                continue;
            }
            // A script that spans chains is in `multi/SCRIPT-latest/run.json`.
            let folder = path.parent().map(file_name).unwrap_or_default();
            let is_latest = is_named_latest || folder.ends_with("-latest");
            let parts = match self.json(&path) {
                Value::Null => Vec::new(),
                json if json["deployments"].is_array() => items(&json["deployments"]).to_vec(),
                json => vec![json],
            };
            runs.extend(parts.into_iter().map(|json| Run {
                path: path.clone(),
                json,
                is_latest,
            }));
        }
        runs
    }

    fn read_transaction(&mut self, run: &Run, chain_id: u64, transaction: &Value) {
        let record = |made: &Value, address: &Value| {
            Some(Record {
                chain_id,
                address: read_address(address)?,
                contract: made["contractName"].as_str().unwrap_or_default().to_owned(),
                is_superseded: !run.is_latest,
                ..Record::default()
            })
        };
        let kind = transaction["transactionType"].as_str().unwrap_or_default();
        let to = &transaction["contractAddress"];
        let created = record(transaction, to).filter(|_| kind.starts_with("CREATE"));

        // A run that was cut short lists transactions that have no receipt.
        let receipts = &run.json["receipts"];
        let receipt = items(receipts)
            .iter()
            .find(|receipt| receipt["transactionHash"] == transaction["hash"]);
        if receipts.is_array()
            && receipt.is_none_or(|receipt| receipt["status"] == "0x0" || receipt["status"] == 0)
        {
            if let Some(record) = created.filter(|_| run.is_latest) {
                self.notes
                    .leave_out(record, "its transaction failed or was not mined");
            }
            return;
        }
        let arguments = items(&transaction["arguments"]);
        if let Some(function) = transaction["function"].as_str() {
            self.proxies.note_call(chain_id, to, function, arguments);
        }
        let inner = items(&transaction["additionalContracts"]).iter();
        let inner = inner.filter_map(|made| record(made, &made["address"]));
        let created = created.map(|record| (record, arguments));
        for (record, arguments) in created
            .into_iter()
            .chain(inner.map(|record| (record, &[][..])))
        {
            // The latest run is also kept under its time, and a restarted testnet reuses addresses.
            self.records
                .retain(|other| (other.chain_id, other.address) != (chain_id, record.address));
            let record = self.with_foundry_artifact(record);
            self.add_creation(record, arguments);
        }
        self.proxies
            .note_logs(chain_id, receipt.unwrap_or(&Value::Null));
    }

    /// A contract of a library, such as a timelock, is described by what forge built.
    fn with_foundry_artifact(&self, record: Record) -> Record {
        let name = &record.contract;
        let artifact = self.forge_output.join(format!("{name}.sol/{name}.json"));
        let is_own = self.contracts.iter().any(|contract| contract.name == *name);
        Record {
            artifact: (!is_own && artifact.is_file()).then(|| self.shown(&artifact)),
            ..record
        }
    }
}
