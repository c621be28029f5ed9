//! What Hardhat and hardhat-deploy keep in files beside an artifact.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use crate::compilation::Compilation;
use crate::contract::{self, Contract};
use crate::error::Result;
use crate::file::{MIB, read_text};
use crate::json::{Json, Object};
use crate::references;
use crate::related::Related;
use crate::{Artifact, Caveat};

/// A larger build-info would slow every command, for the sake of help texts alone.
const MAX_BUILD_INFO: u64 = 64 * MIB;

/// Records a deployment's `address`, only if its folder says which chain that is on.
pub(crate) fn add_address(artifact: &mut Artifact, fields: &Object<'_>, path: &Path) -> Result<()> {
    let Some(address) = fields.get("address").filter(|_| !fields.has("chainId")) else {
        return Ok(());
    };
    // A link into another network's folder must not take on that folder's chain.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let Some(record) = [".chainId", ".chain"]
        .map(|name| path.with_file_name(name))
        .into_iter()
        .find(|file| file.is_file())
    else {
        return Ok(());
    };
    let (name, text) = (record.display().to_string(), read_text(&record, MIB)?);
    let json = Json::root(&name, &text);
    let id = if json.is_object() {
        json.object()?.get("chainId")
    } else {
        Some(json)
    };
    let chain_id = id
        .and_then(contract::chain_id)
        .ok_or_else(|| json.error("expected a chain's id, such as 1"))?;
    artifact
        .addresses
        .insert(chain_id, contract::read_address(address)?);
    Ok(())
}

/// For a proxied contract, hardhat-deploy's `Name.json` has the proxy's layout and NatSpec. Those of
/// the contract are in `Name_Implementation.json`, if that is still the recorded implementation.
pub(crate) fn add_implementation(
    artifact: &mut Artifact,
    fields: &Object<'_>,
    path: &Path,
) -> Option<()> {
    let implementation = contract::read_address(fields.get("implementation")?).ok()?;
    let sibling = path.with_file_name(format!(
        "{}_Implementation.json",
        path.file_stem()?.to_str()?
    ));
    let read = || {
        let text = read_regular_file(&sibling, MAX_BUILD_INFO)?;
        let fields = Json::root("implementation", &text).object().ok()?;
        let is_current = contract::read_address(fields.get("address")?).ok()? == implementation;
        let contract = Contract::from_artifact(fields)
            .ok()
            .filter(|_| is_current)?;
        contract.artifact(&Default::default()).ok()
    };
    let Some(behind) = read() else {
        let file = path.display().to_string();
        artifact.caveats.push(Caveat::Proxy {
            file,
            implementation,
        });
        return None;
    };
    let own = artifact.interface().fragments();
    let added = behind
        .interface()
        .fragments()
        .filter(|fragment| fragment.signature().is_some());
    artifact.interface = own.chain(added).cloned().collect();
    *artifact.natspec_mut() = behind.natspec().clone();
    artifact.storage_layout = behind.storage_layout;
    Some(())
}

/// Adds NatSpec, layout and the siblings' errors from the build that made a Hardhat artifact.
///
/// The artifact is whole without them, so a build-info that is gone, broken or stale is passed over.
pub(crate) fn add_build_info(
    artifact: &mut Artifact,
    contract: &Contract<'_>,
    path: &Path,
) -> Option<()> {
    contract
        .fields
        .string("_format")
        .filter(|format| format.starts_with("hh"))?;
    let text = read_regular_file(&build_info_path(&contract.fields, path)?, MAX_BUILD_INFO)?;
    let compilation = Compilation::read(&Json::root("build-info", &text).object().ok()?).ok()??;

    let source = contract
        .fields
        .string("inputSourceName")
        .or_else(|| contract.label.path.clone());
    let (built, others): (Vec<_>, Vec<_>) =
        compilation.build.contracts.iter().partition(|built| {
            built.label.name == contract.label.name && built.label.path == source
        });
    let built = built.first()?;
    let code = |contract: &Contract<'_>| {
        Some(
            contract
                .code()
                .ok()??
                .hex
                .string()?
                .trim_start_matches("0x")
                .to_owned(),
        )
    };
    if code(built)? != code(contract)? {
        return None;
    }
    if *artifact.natspec() == Default::default() {
        *artifact.natspec_mut() = built.natspec().ok()?;
    }
    references::follow_among(artifact, &compilation.build.contracts);
    artifact.related = Arc::new(Related::in_json(
        others.into_iter().filter_map(Contract::abi_text).collect(),
    ));
    if artifact.storage_layout.is_none() {
        artifact.storage_layout = built.storage_layout().ok()?;
    }
    Some(())
}

fn build_info_path(fields: &Object<'_>, path: &Path) -> Option<PathBuf> {
    // Hardhat 3 names the build in the artifact, and Hardhat 2 in a file beside it.
    if let Some(id) = fields.string("buildInfoId") {
        let output = format!("build-info/{id}.output.json");
        return path::absolute(path)
            .ok()?
            .ancestors()
            .map(|folder| folder.join(&output))
            .find(|file| file.is_file());
    }
    let debug = read_regular_file(&path.with_extension("dbg.json"), MIB)?;
    let relative = Json::root("debug file", &debug)
        .object()
        .ok()?
        .string("buildInfo")?;
    Some(path.parent()?.join(relative.replace('\\', "/")))
}

/// Nobody asked for these files, so one that is a pipe or a device must not be waited for.
fn read_regular_file(path: &Path, limit: u64) -> Option<String> {
    path.is_file().then(|| read_text(path, limit).ok())?
}
