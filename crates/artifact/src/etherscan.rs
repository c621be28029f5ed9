//! A block explorer's reply to `getabi` or `getsourcecode`.

use crate::error::{ArtifactError, Result};
use crate::json::{Json, Object};
use crate::name::stem;
use crate::{Artifact, contract};

pub(crate) fn read(reply: &Object<'_>) -> Result<Artifact> {
    let file = reply.json.file();
    let Some(result) = reply.get("result") else {
        let reason = reply
            .string("message")
            .unwrap_or_else(|| "the result is empty".to_owned());
        return Err(no_abi(file, &reason));
    };
    let (name, abi) = match source_entry(result)? {
        Some(entry) => {
            // Blockscout answers for an unverified contract with its address alone.
            let abi = entry
                .get("ABI")
                .ok_or_else(|| no_abi(file, "the contract is not verified"))?;
            (entry.string("ContractName"), abi)
        }
        None => (None, result),
    };
    // An error message stands where the ABI would, and `getsourcecode` calls even that a success.
    if let Some(reason) = abi
        .string()
        .filter(|text| !text.trim_start().starts_with('['))
    {
        return Err(no_abi(file, &reason));
    }
    if reply.string("status").as_deref() == Some("0") {
        return Err(no_abi(
            file,
            &reply
                .string("message")
                .unwrap_or_else(|| "status 0".to_owned()),
        ));
    }
    Ok(Artifact::new(
        name.as_deref().unwrap_or(stem(file)),
        contract::interface(abi)?,
    ))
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
