//! What a Safe's transaction does, shown before it is signed as typed data.

use abide_abi::TypedData;
use abide_explain::Warning;
use abide_primitives::Address;
use abide_safe::{Safe, SafeFile};
use serde_json::Value;

use crate::safe::{Review, check_batch, read_safe};
use crate::{Context, Error, Result};

/// Shows typed data that is a Safe's transaction, and returns its warnings. It is simulated only on a
/// node of its own chain. `text` is its file, which may enclose the transaction that it approves.
pub(super) fn show(
    context: &Context,
    data: &TypedData,
    text: &str,
    signer: Address,
) -> Result<Vec<Warning>> {
    if data.primary_type() != "SafeTx" {
        return Ok(Vec::new());
    }
    let (mut json, whole) = (data.to_json(), text.parse::<Value>().unwrap_or_default());
    if let Some(approved) = whole.get("approves") {
        json["approves"] = approved.clone();
    }
    let file: SafeFile = match json.to_string().parse() {
        Ok(file) => file,
        Err(error) => {
            let doubt = format!(
                "this is not the SafeTx of Safe 1.0.0 to 1.5.0, so it is not explained: {error}"
            );
            if context.denies_warnings() {
                return Err(Error::failed(format!(
                    "--deny-warnings refuses it: {doubt}"
                )));
            }
            context.warn(doubt);
            return Ok(Vec::new());
        }
    };
    check_batch(&file.transaction().call)?;
    let safe = safe_on_node(context, &file);
    let mut review = Review::new(context, file, safe, None, Some(signer))?;
    // They are shown once, with any others, just above the question.
    let warnings = std::mem::take(&mut review.explanation.warnings);
    context.note(review.render(context, true)?);
    if review
        .safe
        .is_some_and(|safe| !safe.owners.contains(&signer))
    {
        context.warn(format_args!("{signer} is not an owner of this Safe"));
    }
    Ok(warnings)
}

fn safe_on_node(context: &Context, file: &SafeFile) -> Option<Safe> {
    let domain = file.transaction().domain;
    if !context.names_a_node() && context.network().ok()?.is_local() {
        return None;
    }
    let actual = context.provider().ok()?.chain_id().ok()?;
    if domain.chain_id.is_some_and(|meant| meant != actual) {
        return None;
    }
    read_safe(context, domain.safe)
        .inspect_err(|error| context.warn(error))
        .ok()
}
