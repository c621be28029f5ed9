//! A reply of Etherscan, Blockscout or Sourcify about one contract.

use abide_primitives::{Address, address};

use crate::contract::{Build, Contract};
use crate::error::{ArtifactError, Result};
use crate::json::{Json, Object};
use crate::name::{QualifiedName, stem};
use crate::verified::Verified;
use crate::{Artifact, Caveat, entries};

/// Reads a reply to `getabi` or `getsourcecode`.
pub(crate) fn read_etherscan(reply: &Object<'_>) -> Result<Artifact> {
    let file = reply.json.file();
    let message = |default: &str| {
        reply
            .string("message")
            .unwrap_or_else(|| default.to_owned())
    };
    let Some(result) = reply.get("result") else {
        return Err(no_abi(file, &message("the result is empty")));
    };
    let entry = source_entry(result)?;
    let implementation = entry.as_ref().and_then(|entry| {
        let recorded = entry.any(&["Implementation", "ImplementationAddress"]);
        recorded.and_then(nonzero_address)
    });
    let unverified = |reason: &str| match implementation {
        Some(address) => no_abi(file, &format!("{reason}; it is a proxy for {address}")),
        None => no_abi(file, reason),
    };
    let abi = match &entry {
        // Blockscout answers for an unverified contract with its address alone.
        Some(entry) => entry
            .get("ABI")
            .ok_or_else(|| unverified("the contract is not verified"))?,
        None => result,
    };
    // An error message stands where the ABI would, and `getsourcecode` calls even that a success.
    if let Some(reason) = abi
        .string()
        .filter(|text| !text.trim_start().starts_with('['))
    {
        return Err(unverified(&reason));
    }
    if reply.string("status").as_deref() == Some("0") {
        return Err(no_abi(file, &message("status 0")));
    }
    let name = entry
        .as_ref()
        .and_then(|entry| entry.string("ContractName"));
    let mut artifact = entries::artifact(name.as_deref().unwrap_or(stem(file)), abi)?;
    if let Some(verified) = entry.as_ref().and_then(Verified::in_etherscan) {
        verified.describe(&mut artifact);
    }
    Ok(with_proxy(artifact, file, implementation))
}

/// Whether `root` is a reply of Sourcify's or of Blockscout's own API.
pub(crate) fn is_verification(root: &Object<'_>) -> bool {
    root.has("runtimeMatch") || root.has("source_code") || root.has("proxy_type")
}

/// Reads such a reply. Both keep the compiler's outputs at the top.
pub(crate) fn read_verification(root: Object<'_>) -> Result<Artifact> {
    let file = root.json.file();
    let proxy = root.object("proxyResolution")?;
    let listed = proxy.as_ref().unwrap_or(&root).get("implementations");
    let implementation = listed.and_then(|listed| {
        let first = listed.items().ok()?.first()?.object().ok()?;
        nonzero_address(first.any(&["address", "address_hash"])?)
    });
    if root.get("abi").is_none() {
        return Err(no_abi(
            file,
            "the contract is not verified, or the `abi` field was not asked for",
        ));
    }
    let compilation = root.object("compilation")?;
    let named = compilation.as_ref().unwrap_or(&root);
    let label = named
        .any(&["fullyQualifiedName", "name"])
        .and_then(Json::string);
    let verified = Verified::in_verification(&root);
    let contract = match label {
        Some(label) => Contract {
            label: QualifiedName::from_key(&label),
            fields: root,
        },
        None => Contract::from_artifact(root)?,
    };
    let mut artifact = contract.artifact(&Build::default())?;
    if let Some(verified) = verified {
        verified.describe(&mut artifact);
    }
    Ok(with_proxy(artifact, file, implementation))
}

fn with_proxy(mut artifact: Artifact, file: &str, implementation: Option<Address>) -> Artifact {
    artifact
        .caveats
        .extend(implementation.map(|implementation| Caveat::Proxy {
            file: file.to_owned(),
            implementation,
        }));
    artifact
}

fn nonzero_address(json: Json<'_>) -> Option<Address> {
    address::parse(&json.string()?)
        .ok()
        .filter(|address| !address.is_zero())
}

/// The one entry of a `getsourcecode` result.
fn source_entry(result: Json<'_>) -> Result<Option<Object<'_>>> {
    if !result.is_array() {
        return Ok(None);
    }
    match result.items()?.as_slice() {
        [entry] if entry.is_object() => {
            Ok(Some(entry.object()?).filter(|entry| entry.has("ABI") || entry.has("Address")))
        }
        _ => Ok(None),
    }
}

fn no_abi(file: &str, reason: &str) -> ArtifactError {
    let reason: String = reason.chars().take(300).collect();
    ArtifactError::unusable(
        file,
        format!("this is an explorer's reply with no ABI: {reason}"),
    )
}
