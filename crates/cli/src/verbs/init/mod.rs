//! `abide init`.

mod hardhat;
mod records;

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use abide_artifact::Project;
use abide_solidity::{Program, Sources};
use clap::Args;
use serde_json::json;

use self::records::{Network, Record};
use super::source_files::walk;
use crate::{Context, Error, Result, Verb};

/// Write a first abide.toml for the Foundry or Hardhat project in this folder
#[derive(Args)]
pub(super) struct Init {}

/// A contract's name in Solidity, and its CONTRACT argument.
type Found = (String, String);

impl Verb for Init {
    fn run(self, context: &Context) -> Result<()> {
        let is_foundry = Path::new("foundry.toml").exists();
        let foundry = match is_foundry {
            true => context
                .read_text("foundry.toml")?
                .replace('\r', "\n")
                .parse::<toml::Table>(),
            false => Ok(toml::Table::new()),
        };
        let foundry = toml::Value::from(
            foundry.map_err(|error| Error::input(error.message()).within("foundry.toml"))?,
        );
        let stated = ["profile", "default", "src"]
            .iter()
            .try_fold(&foundry, |table, key| table.get(key));
        let mut folders = stated
            .and_then(toml::Value::as_str)
            .into_iter()
            .chain(is_foundry.then_some("src"))
            .chain(["contracts", "src"])
            .map(Path::new);
        let folder = folders.find(|folder| folder.is_dir()).ok_or_else(|| {
            Error::input("there is no src or contracts folder here")
                .with_hint("run it in the project's root")
        })?;

        let contracts = contracts(context, folder)?;
        let mut networks = hardhat::networks();
        for (name, network) in records::endpoints(&foundry) {
            networks.entry(name).or_insert(network);
        }
        let records = records::deployments(&mut networks);
        let text = file(context, &networks, &contracts, &records);
        let created = std::fs::File::create_new("abide.toml")
            .and_then(|mut file| file.write_all(text.as_bytes()));
        created.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Error::input("abide.toml exists, and is never overwritten"),
            _ => Error::failed(error).within("cannot write abide.toml"),
        })?;
        if contracts.is_empty() {
            context.warn(format!(
                "{} has no contract that can be deployed",
                folder.display()
            ));
        }
        if !records.is_empty() {
            context.warn(
                "the addresses are the latest in the project's deployment records; check them",
            );
        }
        context.dump(
            "Wrote abide.toml",
            &json!({"contracts": contracts.len(), "networks": networks.len()}),
        )
    }
}

/// The contracts under `folder` that can be deployed, less tests, scripts and mocks.
fn contracts(context: &Context, folder: &Path) -> Result<Vec<Found>> {
    let mut files = Vec::new();
    walk(folder, &mut files)?;
    let is_aside = |part: &str| {
        ["test", "tests", "mock", "mocks"].contains(&part)
            || part.ends_with(".t.sol")
            || part.ends_with(".s.sol")
    };
    files.retain(|file| !file.split(['/', '\\']).any(is_aside));
    let (project, mut found) = (Project::at(".")?, Vec::new());
    for file in files {
        let origin = project.origin(&file);
        let names = Sources::load(std::slice::from_ref(&origin), &project).and_then(|sources| {
            let program = Program::new(&sources)?;
            let own = program
                .contracts()
                .filter(|c| c.is_concrete() && c.file().origin() == &origin);
            Ok(own
                .map(|contract| contract.name().to_owned())
                .collect::<Vec<_>>())
        });
        let names = names
            .inspect_err(|error| context.warn(format!("{file} is left out: {error}")))
            .unwrap_or_default();
        let (stem, path) = (
            PathBuf::from(&file).file_stem().map(ToOwned::to_owned),
            file.replace('\\', "/"),
        );
        let source = |name: &str| {
            if stem.as_deref() == Some(name.as_ref()) {
                path.clone()
            } else {
                format!("{path}:{name}")
            }
        };
        found.extend(names.into_iter().map(|name| (name.clone(), source(&name))));
    }
    Ok(found)
}

fn file(
    context: &Context,
    networks: &BTreeMap<String, Network>,
    contracts: &[Found],
    records: &[Record],
) -> String {
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let mut text =
        "# Networks and contracts for abide. Run `abide` to list them.\nversion = 1\n".to_owned();
    // Writing to a string cannot fail.
    for (name, network) in networks {
        let _ = write!(
            text,
            "\n[networks.{name}]\nrpc-url = {}\n",
            quoted(&network.url)
        );
        let _ = network.chain_id.map(|id| writeln!(text, "chain-id = {id}"));
    }
    let mut taken: Vec<String> = context.commands().to_vec();
    for (contract, source) in contracts {
        let plain = word(contract);
        let numbered = (2..).map(|number: u32| format!("{plain}-{number}"));
        let mut choices = [plain.clone(), format!("{plain}-contract")]
            .into_iter()
            .chain(numbered);
        let name = choices
            .find(|name| !taken.contains(name) && crate::settings::is_name(name))
            .unwrap_or_default();
        let _ = write!(text, "\n[contracts.{name}]\nsource = {}\n", quoted(source));
        taken.push(name);
        // A record has only a name, which says nothing where two contracts share it.
        let is_unique = contracts
            .iter()
            .filter(|(other, _)| other == contract)
            .count()
            == 1;
        let own = records
            .iter()
            .filter(|record| is_unique && record.contract == *contract);
        // An upgrade deploys the contract again, and its users stay with the proxy.
        let (proxies, plain): (Vec<_>, Vec<_>) = own.partition(|record| record.is_proxy);
        let latest: BTreeMap<_, _> = plain
            .into_iter()
            .chain(proxies)
            .map(|record| (&record.network, record.address))
            .collect();
        for (network, address) in latest {
            let _ = writeln!(text, "address.{network} = \"{address}\"");
        }
    }
    text
}

/// A name as it is typed on a command line: `MyERC20Vault` is `my-erc20-vault`.
fn word(name: &str) -> String {
    let (chars, mut word): (Vec<char>, _) = (name.chars().collect(), String::new());
    for (at, &c) in chars.iter().enumerate() {
        let (before, after) = (
            at.checked_sub(1).and_then(|at| chars.get(at)),
            chars.get(at + 1),
        );
        let starts_word = c.is_ascii_uppercase()
            && (before.is_some_and(|c| !c.is_ascii_uppercase())
                || after.is_some_and(char::is_ascii_lowercase));
        if (starts_word || !c.is_ascii_alphanumeric()) && !word.is_empty() && !word.ends_with('-') {
            word.push('-');
        }
        word.extend(c.is_ascii_alphanumeric().then(|| c.to_ascii_lowercase()));
    }
    if word.starts_with(char::is_alphabetic) {
        word
    } else {
        format!("x{word}")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_become_words() {
        let words = ["MyERC20Vault", "USDCPool", "base_sepolia", "$", "1inch"].map(super::word);
        assert_eq!(
            words,
            ["my-erc20-vault", "usdc-pool", "base-sepolia", "x", "x1inch"]
        );
    }
}
