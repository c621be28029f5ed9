//! Hardhat Ignition's `ignition/deployments/ID/`.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use super::{Reader, Record, children, file_name, items, read_address};

impl Reader<'_> {
    pub(super) fn read_ignition(&mut self) {
        for folder in children(&self.root.join("ignition/deployments")) {
            self.read_deployment(&folder);
        }
    }

    fn read_deployment(&mut self, folder: &Path) -> Option<()> {
        let addresses = self.json(&folder.join("deployed_addresses.json"));
        let addresses = addresses.as_object()?;
        let text =
            abide_artifact::read_text(&folder.join("journal.jsonl"), 512 << 20).unwrap_or_default();
        let journal: Vec<Value> = text
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect();
        let stated = journal
            .iter()
            .find_map(|message| message["chainId"].as_u64());
        let by_name = || file_name(folder).strip_prefix("chain-")?.parse().ok();
        let chain_id = self.lasting_chain(folder, stated.or_else(by_name))?;

        // The message that starts each future, with its contract or function and its arguments.
        let started = journal.iter().filter(|message| {
            message["type"]
                .as_str()
                .is_some_and(|kind| kind.ends_with("_EXECUTION_STATE_INITIALIZE"))
        });
        let started: HashMap<&str, &Value> = started
            .filter_map(|message| Some((message["futureId"].as_str()?, message)))
            .collect();
        let first = self.records.len();
        for (future, address) in addresses {
            let start = started
                .get(future.as_str())
                .copied()
                .unwrap_or(&Value::Null);
            if let Some(address) = read_address(address) {
                let record = self.describe_future(folder, future, start);
                self.add_creation(
                    Record {
                        chain_id,
                        address,
                        ..record
                    },
                    items(&start["constructorArgs"]),
                );
            }
        }
        for message in &journal {
            let start = message["futureId"]
                .as_str()
                .and_then(|future| started.get(future));
            if message["type"] == "CALL_EXECUTION_STATE_COMPLETE"
                && message["result"]["type"] == "SUCCESS"
                && let Some(call) = start
                && let Some(function) = call["functionName"].as_str()
            {
                self.proxies.note_call(
                    chain_id,
                    &call["contractAddress"],
                    function,
                    items(&call["args"]),
                );
            }
            self.proxies.note_logs(chain_id, &message["receipt"]);
        }
        self.pair_lone_proxy(first);
        Some(())
    }

    /// `Module#Id` names a contract only if the future was given no id of its own.
    fn describe_future(&mut self, folder: &Path, future: &str, start: &Value) -> Record {
        let id = future.rsplit('#').next().unwrap_or(future);
        let path = folder.join(format!("artifacts/{future}.json"));
        let artifact = self.json(&path);
        let contract = artifact["contractName"]
            .as_str()
            .or(start["contractName"].as_str());
        let contract = contract
            .and_then(|name| name.rsplit(':').next())
            .unwrap_or(id);
        Record {
            contract: contract.to_owned(),
            id: (id != contract).then(|| id.to_owned()),
            file: artifact["sourceName"].as_str().map(str::to_owned),
            artifact: artifact["abi"].is_array().then(|| self.shown(&path)),
            ..Record::default()
        }
    }

    /// With no journal, a deployment of one proxy and one of the project's contracts can mean only one thing.
    fn pair_lone_proxy(&mut self, first: usize) {
        let own = self.records.iter().skip(first);
        let (proxies, others): (Vec<_>, Vec<_>) =
            own.partition(|record| self.is_named_proxy(record));
        let mut candidates = others
            .into_iter()
            .filter(|record| record.source_among(self.contracts).is_some());
        if let ([proxy], Some(only), None) = (&proxies[..], candidates.next(), candidates.next())
            && !self.proxies.is_resolved(proxy)
            && proxy.address != only.address
        {
            self.notes.warn(format!(
                "{proxy} is taken for the proxy of {}, the only contract deployed with it",
                only.contract
            ));
            self.proxies
                .point(proxy.chain_id, proxy.address, only.address);
        }
    }
}
